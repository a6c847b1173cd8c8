//! Watching one term at a few points through time.

use equation::{Model, NamedTerm, Points, Term, boundary_between};
use lanes::Span;

/// Points on a line of probes, and in all.
const PER_LINE: usize = 8;
const POINTS: usize = 3 * PER_LINE;

/// A piece is halved while a third difference of its quarters is above this part of the signal.
const UNRESOLVED: f64 = 0.05;

/// Third differences below this part of the signal may be rounding.
const NOISE: f64 = 1e-10;

/// The samples after which a scan stops halving.
const MOST_SAMPLES: usize = 1 << 21;

type Reading = [f64; POINTS];

/// A stretch of time, and the signal's angular frequency in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) rate: f64,
}

#[derive(Default)]
pub(crate) struct Scan {
    /// Those with any rate, in order.
    pub(crate) pieces: Vec<Piece>,
    pub(crate) jumps: Vec<f64>,
    /// Where the signal at a single point changes sign.
    pub(crate) zeros: Vec<f64>,
    /// When the signal is least and greatest, and its values then.
    pub(crate) extremes: [(f64, f64); 2],
    /// The greatest mean magnitude that the points' time integrals reach.
    pub(crate) integral: f64,
    /// What the signal's changes were measured against.
    pub(crate) size: f64,
    integrals: Reading,
    samples: usize,
}

pub(crate) struct Probe<'a> {
    term: &'a Term,
    /// An axis, and coordinates on it, for each line.
    lines: Vec<(usize, Vec<f64>)>,
    position: [f64; 3],
    u: [f64; PER_LINE],
    count: usize,
}

/// What stays the same through a scan.
struct Gauge {
    size: f64,
    shortest: f64,
    urgency: f64,
}

impl<'a> Probe<'a> {
    pub(crate) fn at(term: &'a Term, position: [f64; 3]) -> Self {
        Self { term, lines: vec![(0, vec![position[0]])], position, u: [0.0; PER_LINE], count: 1 }
    }

    /// A line of points along each axis that the term varies on.
    pub(crate) fn across(model: &Model, named: &NamedTerm<'a>, u: f64) -> Self {
        let centre = model.point([0.41, 0.57, 0.33]);
        let position =
            named.side.map_or(centre, |(direction, side)| direction.on_side(side, centre));
        let normal = named.side.map(|(direction, _)| direction.index);
        let line = |axis: usize| {
            let coordinate =
                |index| model.point([(index as f64 + 0.382) / PER_LINE as f64; 3])[axis];
            (axis, (0..PER_LINE).map(coordinate).collect())
        };
        let axes = (0..model.dimensions())
            .filter(|&axis| named.term.varies_along(axis) && Some(axis) != normal);
        let mut lines: Vec<(usize, Vec<f64>)> = axes.map(line).collect();
        if lines.is_empty() {
            lines.push((0, vec![position[0]]));
        }
        let count = lines.iter().map(|line| line.1.len()).sum();
        Self { term: named.term, lines, position, u: [u; PER_LINE], count }
    }

    /// Whether this one point shows all that the term does.
    pub(crate) fn sees_all(&self) -> bool {
        self.count == 1 && !self.term.depends_on_state()
    }

    /// A singular value is read as NaN, which comparisons pass over.
    fn read(&self, time: f64) -> Reading {
        let mut reading = [0.0; POINTS];
        for ((axis, along), out) in self.lines.iter().zip(reading.chunks_mut(PER_LINE)) {
            let points = Points::new(*axis, along, self.position, time, &self.u[..along.len()]);
            self.term.evaluate(&points, &mut out[..along.len()]);
        }
        reading[..self.count].iter_mut().for_each(|value| *value += 0.0 * *value);
        reading
    }

    /// Scans between the first and last of `cuts`. The signal's size is its magnitude, or its range
    /// if a `scale` is given that it may not fall below.
    pub(crate) fn scan(&self, cuts: &[f64], scale: Option<f64>, urgency: f64) -> Scan {
        let readings: Vec<Reading> = cuts.iter().map(|&time| self.read(time)).collect();
        let values = readings.iter().flat_map(|reading| &reading[..self.count]);
        let span = values.fold(Span::EMPTY, |span, &value| span.with(value));
        let peak = span.magnitude();
        let size = scale.map_or(peak, |scale| scale.max(span.width()).max(1e-4 * peak));
        let shortest = 4.0 * f64::EPSILON * cuts[0].abs().max(cuts[cuts.len() - 1].abs());
        let gauge = Gauge { size, shortest, urgency };
        let extremes = [f64::INFINITY, f64::NEG_INFINITY].map(|value| (cuts[0], value));
        let mut scan = Scan { size, extremes, ..Scan::default() };
        for (&[start, end], [first, last]) in cuts.array_windows().zip(readings.array_windows()) {
            // Two cuts with nothing between them are the sides of a jump that is already known.
            if start.next_up() == end {
                continue;
            }
            self.refine(
                &gauge,
                [start, end],
                [first, &self.read(start.midpoint(end)), last],
                &mut scan,
            );
        }
        scan
    }

    fn refine(&self, gauge: &Gauge, [start, end]: [f64; 2], known: [&Reading; 3], scan: &mut Scan) {
        let middle = start.midpoint(end);
        let times = [start, start.midpoint(middle), middle, middle.midpoint(end), end];
        let quarters = [self.read(times[1]), self.read(times[3])];
        let readings = [known[0], &quarters[0], known[1], &quarters[1], known[2]];
        scan.samples += 2;
        let (mut third, mut largest) = (0.0_f64, 0.0_f64);
        for point in 0..self.count {
            let [a, b, c, d, e] = readings.map(|reading| reading[point]);
            third = third.max((d - a + 3.0 * (b - c)).abs()).max((e - b + 3.0 * (c - d)).abs());
            largest = largest.max(c.abs());
        }
        // A jump too small to halve for gets short steps around it instead.
        let roughness = third / gauge.size.max(largest);
        if roughness > UNRESOLVED && scan.samples < MOST_SAMPLES {
            if end - start <= gauge.shortest {
                return scan.jumps.push(end);
            }
            self.refine(gauge, [start, middle], [readings[0], readings[1], readings[2]], scan);
            return self.refine(
                gauge,
                [middle, end],
                [readings[2], readings[3], readings[4]],
                scan,
            );
        }

        let integrals = &mut scan.integrals[..self.count];
        for (point, integral) in integrals.iter_mut().enumerate() {
            *integral += (end - start) * quarters[0][point].midpoint(quarters[1][point]);
        }
        scan.integral = scan
            .integral
            .max(integrals.iter().map(|each| each.abs()).sum::<f64>() / self.count as f64);
        let (Span { low, high }, [least, greatest]) =
            (Span::of(&readings[2][..self.count]), &mut scan.extremes);
        if low < least.1 {
            *least = (middle, low);
        }
        if high > greatest.1 {
            *greatest = (middle, high);
        }
        if roughness > NOISE {
            let rate = gauge.urgency * roughness.cbrt() * 4.0 / (end - start);
            scan.pieces.push(Piece { start, end, rate });
        }
        if self.count == 1 {
            for (&span, [before, after]) in times.array_windows().zip(readings.array_windows()) {
                if before[0] * after[0].signum() < 0.0 {
                    scan.zeros.push(self.zero(span, before[0]));
                }
            }
        }
    }

    fn zero(&self, [start, end]: [f64; 2], before: f64) -> f64 {
        let has_turned = |time: f64| self.read(time)[0] * before.signum() < 0.0;
        boundary_between(end, start, has_turned)[0]
    }
}
