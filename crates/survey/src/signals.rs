//! When the terms change quickly in time, and when they jump.
//!
//! No error estimate can see a pulse that a step leaps over, so the whole run is scanned first.

use equation::{CellSource, Condition, Flux, Model, NamedTerm, Record, Role, Slope, Variable};
use lanes::Span;

use crate::probe::{Piece, Probe, Scan};

/// The pieces that a scan starts from. Each is sampled in quarters, and halved until it is smooth.
const PIECES: usize = 256;

/// The radians of the fastest variation that one step may cover.
const MOST_PHASE: f64 = 1.0;

/// Times that differ by this part of themselves are one, found twice.
const SAME_TIME: f64 = 1e-13;

/// The intervals of a streamed record that one step may span, so that its frames fit in memory.
const MOST_INTERVALS: f64 = 3.0;

/// A reaction may be stronger elsewhere than where it is probed, so this part of its forcing is counted on.
const LEFT_BY_REACTION: f64 = 1e-3;

/// How the terms of a model vary over a stretch of time.
#[derive(Debug)]
#[non_exhaustive]
pub struct Signals {
    /// The stretch that was scanned.
    pub horizon: [f64; 2],
    /// For each thing watched, its pieces in order.
    tracks: Vec<Vec<Piece>>,
    /// The first instant after each jump, ascending.
    jumps: Vec<f64>,
    /// When each thing watched is least and greatest. A pulse has no pieces where it is a polynomial.
    extremes: Vec<f64>,
    /// A low estimate of the size that sources and sides which vary in time will give u.
    pub forcing: f64,
    /// About how much u changes for each unit of the time integral of the source.
    source_response: f64,
}

impl Signals {
    /// As if no term varied.
    pub(crate) fn none(horizon: [f64; 2]) -> Self {
        Self {
            horizon,
            tracks: Vec::new(),
            jumps: Vec::new(),
            extremes: Vec::new(),
            forcing: 0.0,
            source_response: 0.0,
        }
    }

    /// `range` is that of the solution, and `damping` the fastest rate at which it can relax.
    pub(crate) fn scan(model: &Model, horizon: [f64; 2], range: Span, damping: f64) -> Self {
        let run = horizon[1] - horizon[0];
        let source_response = source_response(model, range, horizon, damping);
        let mut signals = Self { source_response, ..Self::none(horizon) };
        for named in
            model.terms().iter().filter(|named| named.term.depends_on(Variable::T) && run > 0.0)
        {
            let factors = named.term.time_factors();
            let (mut cuts, mut zeros) = (first_cuts(horizon), Vec::new());
            for record in named.term.function().records() {
                signals.follow(&record, &mut cuts);
            }
            // Only the stages sample a source, and its errors are errors in the mass.
            let urgency = if named.role == Role::Source { 2.0 } else { 1.0 };
            let first_factor = signals.tracks.len();
            // Where one factor jumps or changes sign, the factors built on it may have a pulse.
            for factor in &factors {
                let scan =
                    signals.watch(&Probe::at(factor, [0.0; 3]), (&cuts, &zeros), None, urgency);
                merge(&mut cuts, scan.jumps.iter().chain(&scan.zeros).copied());
                merge(&mut zeros, scan.zeros);
            }
            // Boundary data are values of u, whose mean says nothing of what matters.
            let (probe, own_track) =
                (Probe::across(model, named, range.high), signals.tracks.len());
            let scan =
                signals.watch(&probe, (&cuts, &zeros), named.side.map(|_| range.width()), urgency);
            if probe.sees_all() {
                let (of_factors, own) =
                    signals.tracks[first_factor..].split_at_mut(own_track - first_factor);
                // A factor may go on swinging while another has switched it off.
                of_factors.iter_mut().for_each(|track| {
                    track.retain(|piece| own.iter().any(|own| overlaps(own, piece)))
                });
            }
            // Only at u = 0 is a reaction's value all forcing.
            let is_forcing =
                named.role == Role::Source && (!model.has_reaction() || range.magnitude() == 0.0);
            let response = if is_forcing {
                source_response
            } else {
                side_response(model, named, run, damping)
            };
            signals.forcing = signals.forcing.max(scan.integral * response);
        }
        // With diffusion, an inlet's flux jumps when the flow there turns.
        for direction in
            model.directions.iter().filter(|each| each.diffusivity.is_some() && run > 0.0)
        {
            let speed = direction.flux.as_ref().filter(|flux| flux.is_linear()).map(Flux::speed);
            let Some(speed) = speed.filter(|speed| speed.depends_on(Variable::T)) else { continue };
            let cuts = first_cuts(horizon);
            for side in (0..2).filter(|&side| matches!(direction.sides[side], Condition::Inflow(_)))
            {
                let point = direction.on_side(side, model.point([0.41, 0.57, 0.33]));
                signals.jumps.extend(Probe::at(speed, point).scan(&cuts, None, 1.0).zeros);
            }
        }
        signals.jumps.sort_unstable_by(f64::total_cmp);
        signals.jumps.dedup();
        signals
    }

    /// Scans a `probe` between `cuts`, and keeps its jumps and pieces. Some of the cuts are `zeros` of its factors, where it may bend.
    fn watch(
        &mut self,
        probe: &Probe<'_>,
        (cuts, zeros): (&[f64], &[f64]),
        scale: Option<f64>,
        urgency: f64,
    ) -> Scan {
        let mut scan = probe.scan(cuts, scale, urgency);
        self.jumps.extend(&scan.jumps);
        self.extremes.extend(scan.extremes.map(|(time, _)| time));
        self.tracks.push(std::mem::take(&mut scan.pieces));
        if !zeros.is_empty() {
            let mut cuts = cuts.to_vec();
            let is_near = |a: f64, b: f64| {
                (a - b).abs() <= SAME_TIME * self.horizon[0].abs().max(self.horizon[1].abs())
            };
            let mut later = zeros.iter().copied().peekable();
            cuts.retain(|&cut| {
                while later.next_if(|&zero| zero < cut && !is_near(zero, cut)).is_some() {}
                self.horizon.contains(&cut) || !later.peek().is_some_and(|&zero| is_near(zero, cut))
            });
            merge(&mut cuts, zeros.array_windows().filter(|&&[a, b]| !is_near(a, b)).map(between));
            self.tracks.push(probe.scan(&cuts, Some(scan.size), urgency).pieces);
        }
        scan
    }

    /// Ends steps on the breaks of a `record`, and adds the `cuts` with which a scan sees all of it.
    fn follow(&mut self, record: &Record, cuts: &mut Vec<f64>) {
        let [first, last] = self.horizon;
        let is_inside = |time: &f64| first < *time && *time <= last;
        let breaks = record.breaks.iter().copied().filter(is_inside);
        self.jumps.extend(breaks.clone());
        cuts.extend(breaks.flat_map(|time| [time.next_down(), time]));
        let intervals = record.times.array_windows();
        merge(cuts, intervals.clone().map(between).filter(is_inside));
        if record.is_streamed {
            let piece = |&[start, end]: &[f64; 2]| Piece {
                start,
                end,
                rate: MOST_PHASE / MOST_INTERVALS / (end - start),
            };
            self.tracks.push(intervals.map(piece).collect());
        }
    }

    /// The longest step from `time`, up to `step`, that follows the terms; and their rate over it.
    pub fn limit(&self, time: f64, mut step: f64) -> (f64, f64) {
        let mut overall: f64 = 0.0;
        for track in &self.tracks {
            let mut fastest: f64 = 0.0;
            for piece in &track[track.partition_point(|piece| piece.end <= time)..] {
                let (opens, allowed) = (piece.start - time, MOST_PHASE / fastest.max(piece.rate));
                if opens >= step.min(allowed) {
                    step = step.min(opens);
                    break;
                }
                fastest = fastest.max(piece.rate);
                if allowed < piece.end - time {
                    step = step.min(allowed);
                    break;
                }
            }
            // A stretch with no rate lies between pieces, or after the last.
            (step, overall) = (step.min(MOST_PHASE / fastest), overall.max(fastest));
        }
        (step, overall)
    }

    /// Widens `forcing` by what is known of the source in the cells. The scan's few probes can miss a
    /// narrow one.
    pub(crate) fn include_source(&mut self, source: &CellSource) {
        self.forcing =
            self.forcing.max(self.source_response * source.unsteady_gain(&self.sample_times()));
    }

    /// Enough times, in order, to see all that the terms do.
    pub(crate) fn sample_times(&self) -> Vec<f64> {
        let ([start, end], margin) = (self.horizon, 1e-12 * (self.horizon[1] - self.horizon[0]));
        if self.tracks.is_empty() {
            return vec![end];
        }
        let mut times: Vec<f64> = (0..PIECES).map(|piece| cut(self.horizon, piece)).collect();
        let is_fine =
            |piece: &&Piece| 2.0 * PIECES as f64 * (piece.end - piece.start) < end - start;
        let pieces = self.tracks.iter().flatten().filter(is_fine);
        times.extend(pieces.map(|piece| piece.start.midpoint(piece.end)));
        times.extend(self.jumps.iter().flat_map(|jump| [jump - margin, jump + margin]));
        times.extend(self.extremes.iter().chain([&end]));
        // Data may be singular at the very start.
        times.iter_mut().for_each(|time| *time = time.max(start + margin).min(end));
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        times
    }

    /// A few times at which the terms show their shapes: some scattered ones, one after each of the
    /// first jumps, and where each term changes fastest.
    pub fn probe_times(&self) -> Vec<f64> {
        let [start, end] = self.horizon;
        let mut times =
            [0.381_966, 0.071_3, 0.853_7].map(|part| start + part * (end - start)).to_vec();
        let edges = || [start].into_iter().chain(self.jumps.iter().copied()).chain([end]);
        let stretches = edges().zip(edges().skip(1)).filter(|_| !self.jumps.is_empty());
        let fastest = self.tracks.iter().rev().filter_map(|track| {
            let piece = track.iter().max_by(|a, b| a.rate.total_cmp(&b.rate))?;
            (piece.rate * (end - start) > 50.0).then_some((piece.start, piece.end))
        });
        for (early, late) in stretches.take(6).chain(fastest.take(6)) {
            if !times.iter().any(|time| (early..late).contains(time)) {
                times.push(early.midpoint(late));
            }
        }
        times
    }

    /// Where a step from `time` toward `target` must stop, and the times that it may look at.
    pub fn smooth_interval(&self, time: f64, target: f64) -> (f64, Span) {
        let margin = 16.0 * f64::EPSILON * self.horizon[0].abs().max(self.horizon[1].abs());
        let next = self.jumps.partition_point(|&jump| jump <= time + 2.0 * margin);
        let passed = next.checked_sub(1).map_or(f64::NEG_INFINITY, |last| self.jumps[last]);
        let coming = self.jumps.get(next).copied().unwrap_or(f64::INFINITY);
        let stop = if coming < target - 2.0 * margin { coming } else { target };
        (stop, Span { low: passed + margin, high: coming - margin })
    }
}

/// Where a piece of a scan starts. The cuts are uneven, so that no periodic signal hides between them.
fn cut([start, end]: [f64; 2], piece: usize) -> f64 {
    start + (end - start) * (piece as f64 + 0.3 * (piece as f64).sin()) / PIECES as f64
}

fn overlaps(track: &[Piece], piece: &Piece) -> bool {
    track
        .get(track.partition_point(|each| each.end <= piece.start))
        .is_some_and(|each| each.start < piece.end)
}

fn first_cuts(horizon: [f64; 2]) -> Vec<f64> {
    (0..PIECES).map(|piece| cut(horizon, piece)).chain([horizon[1]]).collect()
}

/// A cut between two times at which a term may bend. A cut on a bend would hide it, and so would one that halving takes there.
fn between(&[start, end]: &[f64; 2]) -> f64 {
    start + 0.382 * (end - start)
}

fn merge(times: &mut Vec<f64>, more: impl IntoIterator<Item = f64>) {
    times.extend(more);
    times.sort_unstable_by(f64::total_cmp);
    times.dedup();
}

fn source_response(model: &Model, range: Span, [start, end]: [f64; 2], damping: f64) -> f64 {
    let Some(source) = model.source.as_ref().filter(|_| model.has_reaction()) else {
        return 1.0 / (1.0 + damping * (end - start));
    };
    let (point, slope) =
        (model.point([0.41, 0.57, 0.33]), source.slope(Slope::in_u(range.scale())));
    let slope = |time: f64| slope.at(range.high, point, time);
    let rate =
        [start, start.midpoint(end), end].map(slope).into_iter().filter(|rate| rate.is_finite());
    LEFT_BY_REACTION
        / (1.0 + (damping + rate.fold(0.0, |most, rate| rate.abs().max(most))) * (end - start))
}

/// About how much u changes for each unit of the time integral of a side's datum.
fn side_response(model: &Model, named: &NamedTerm<'_>, run: f64, damping: f64) -> f64 {
    match named.side.map(|(direction, side)| (direction, &direction.sides[side])) {
        Some((_, Condition::Value(_) | Condition::Inflow(_))) => {
            1.0 / run / model.grid.total_cells() as f64
        }
        // A flux that depends on u falls off as u follows it, however large it is at first.
        Some((direction, Condition::Flux(_))) if !named.term.depends_on_state() => {
            1.0 / (direction.axis.upper() - direction.axis.lower()) / (1.0 + damping * run)
        }
        _ => 0.0,
    }
}
