//! When the terms change quickly in time, and when they jump.
//!
//! No error estimate can see a pulse that a step leaps over, so the whole run is scanned first.

use crate::model::{Model, NamedTerm};
use crate::slices::{Span, largest_magnitude};
use crate::{Points, Term, Variable};

/// A pulse shorter than one of these parts of the run can be missed.
const INTERVALS: usize = 1024;

/// Points on a line of probes.
const PROBES: usize = 8;

/// The radians of the fastest variation that one step may cover.
const MOST_PHASE: f64 = 1.0;

#[derive(Debug)]
pub(crate) struct Signals {
    pub(crate) horizon: [f64; 2],
    /// The angular frequency in each interval; none if nothing depends on time.
    rates: Vec<f64>,
    /// The first instant after each jump, ascending.
    jumps: Vec<f64>,
}

/// A term watched at a few points of one line.
struct Probe<'a> {
    term: &'a Term,
    axis: usize,
    along: Vec<f64>,
    position: [f64; 3],
    u: [f64; PROBES],
}

impl Probe<'_> {
    fn read(&self, time: f64, out: &mut [f64]) {
        self.term.evaluate(
            &Points::new(self.axis, &self.along, self.position, time, &self.u[..out.len()]),
            out,
        );
    }

    /// The instant in `span` at which point `index` jumps, if it is more than steep there.
    fn find_jump(&self, index: usize, mut span: [f64; 2]) -> Option<f64> {
        let mut values = [0.0; PROBES];
        let mut at = |time| {
            self.read(time, &mut values[..self.along.len()]);
            values[index]
        };
        let mut ends = span.map(&mut at);
        let size = (ends[1] - ends[0]).abs();
        for _ in 0..80 {
            let middle = span[0].midpoint(span[1]);
            let value = at(middle);
            let side = usize::from((value - ends[0]).abs() > (value - ends[1]).abs());
            (span[side], ends[side]) = (middle, value);
        }
        ((ends[1] - ends[0]).abs() > size / 2.0).then_some(span[1])
    }
}

impl Signals {
    /// `range` is that of the solution.
    pub(crate) fn scan(model: &Model, horizon: [f64; 2], range: Span) -> Self {
        let mut signals = Self { horizon, rates: Vec::new(), jumps: Vec::new() };
        for named in model.terms().iter().filter(|named| named.term.depends_on(Variable::T)) {
            signals.rates.resize(INTERVALS, 0.0);
            // Only the stages sample a source, and its errors are errors in the mass.
            let urgency = if named.name == "source" { 2.0 } else { 1.0 };
            let factors = named.term.function().time_factors();
            for term in &factors {
                let probe =
                    Probe { term, axis: 0, along: vec![0.0], position: [0.0; 3], u: [0.0; PROBES] };
                signals.watch(&[probe], INTERVALS, None, urgency);
            }
            // Boundary data are values of u, whose mean says nothing of what matters.
            let scale = named.side.map(|_| range.width());
            let intervals = if factors.is_empty() { INTERVALS } else { INTERVALS / 8 };
            signals.watch(&probes(model, named, range.high), intervals, scale, urgency);
        }
        signals.jumps.sort_unstable_by(f64::total_cmp);
        signals.jumps.dedup();
        signals
    }

    fn watch(&mut self, probes: &[Probe<'_>], intervals: usize, scale: Option<f64>, urgency: f64) {
        let [start, end] = self.horizon;
        let length = (end - start) / intervals as f64;
        let time = |sample: usize| (start + sample as f64 * length).min(end);
        let count = probes[0].along.len();
        let width = count * probes.len();
        let mut values = vec![0.0; (intervals + 1) * width];
        for (sample, row) in values.chunks_exact_mut(width).enumerate() {
            probes
                .iter()
                .zip(row.chunks_exact_mut(count))
                .for_each(|(probe, out)| probe.read(time(sample), out));
        }
        // A singular instant is left out; comparisons pass over NaNs.
        values.iter_mut().filter(|value| value.is_infinite()).for_each(|value| *value = f64::NAN);
        let span = Span::of(&values);
        let size = scale
            .map_or(span.magnitude(), |scale| scale.max(span.width()).max(1e-9 * span.magnitude()));

        let mut changes: Vec<f64> =
            values[width..].iter().zip(&values).map(|(after, before)| after - before).collect();
        for at in 0..changes.len() {
            let [before, after] =
                [at.wrapping_sub(width), at + width].map(|at| changes.get(at).copied());
            let beside = [before.or(after).unwrap_or(0.0), after.or(before).unwrap_or(0.0)];
            let smooth = beside[0].midpoint(beside[1]);
            let stands_out =
                (changes[at] - smooth).abs() > 4.0 * (beside[1] - beside[0]).abs() + 1e-5 * size;
            if stands_out {
                let (interval, column) = (at / width, at % width);
                if let Some(jump) = probes[column / count]
                    .find_jump(column % count, [time(interval), time(interval + 1)])
                {
                    self.jumps.push(jump);
                    changes[at] = smooth;
                }
            }
        }
        let spread = INTERVALS / intervals;
        let mut third = vec![0.0; width];
        for interval in 0..intervals - 2 {
            let row = |offset: usize| &changes[(interval + offset) * width..][..width];
            for (column, third) in third.iter_mut().enumerate() {
                *third = row(0)[column] - 2.0 * row(1)[column] + row(2)[column];
            }
            let rate = urgency * (largest_magnitude(&third) / size).cbrt() / length;
            self.rates[interval * spread..(interval + 3) * spread]
                .iter_mut()
                .for_each(|known| *known = known.max(rate));
        }
    }

    /// The longest step from `time`, up to `step`, that follows the terms; and their rate over it.
    pub(crate) fn limit(&self, time: f64, step: f64) -> (f64, f64) {
        let [start, end] = self.horizon;
        let length = (end - start) / INTERVALS as f64;
        let first = (((time - start) / length) as usize).min(INTERVALS - 1);
        let mut fastest: f64 = 0.0;
        for (interval, &rate) in self.rates.iter().enumerate().skip(first) {
            let opens = start + interval as f64 * length - time;
            let allowed = MOST_PHASE / fastest.max(rate);
            if opens >= step.min(allowed) {
                return (step.min(opens), fastest);
            }
            fastest = fastest.max(rate);
            if allowed < opens + length {
                return (step.min(allowed), fastest);
            }
        }
        (step, fastest)
    }

    /// Where a step from `time` toward `target` must stop, and the times that it may look at.
    pub(crate) fn smooth_stretch(&self, time: f64, target: f64) -> (f64, Span) {
        let margin = 16.0 * f64::EPSILON * self.horizon[0].abs().max(self.horizon[1].abs());
        let next = self.jumps.partition_point(|&jump| jump <= time + 2.0 * margin);
        let passed = next.checked_sub(1).map_or(f64::NEG_INFINITY, |last| self.jumps[last]);
        let coming = self.jumps.get(next).copied().unwrap_or(f64::INFINITY);
        let stop = if coming < target - 2.0 * margin { coming } else { target };
        (stop, Span { low: passed + margin, high: coming - margin })
    }
}

/// A line of probes along each axis that the term varies on.
fn probes<'a>(model: &Model, named: &NamedTerm<'a>, u: f64) -> Vec<Probe<'a>> {
    let mut position = model.point([0.41, 0.57, 0.33]);
    let mut normal = None;
    if let Some((direction, side)) = named.side {
        (position, normal) = (direction.on_side(side, position), Some(direction.index));
    }
    let probe = |axis, along| Probe { term: named.term, axis, along, position, u: [u; PROBES] };
    let line = |axis: usize| {
        let coordinate = |index| model.point([(index as f64 + 0.382) / PROBES as f64; 3])[axis];
        probe(axis, (0..PROBES).map(coordinate).collect())
    };
    let axes = (0..model.dimensions())
        .filter(|&axis| named.term.varies_along(axis) && Some(axis) != normal);
    let lines: Vec<_> = axes.map(line).collect();
    if lines.is_empty() { vec![probe(0, vec![position[0]])] } else { lines }
}
