//! A coefficient that is known only at sample points, such as a measured velocity.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use crate::{Error, Evaluate, Points, Term, Variable};
use lanes::Span;

/// The samples that give the slope at one of them. Five make it exact for quartics.
const SLOPE_POINTS: usize = 5;
/// The samples that the slopes at both ends of an interval use between them.
const STENCIL: usize = SLOPE_POINTS + 1;
/// The copies added beyond each end of a periodic axis, so that every stencil is centred.
const GHOSTS: usize = STENCIL / 2;
const NAMES: [&str; 4] = ["t", "x", "y", "z"];

/// Samples on a rectilinear grid, and perhaps at several times, with smooth interpolation.
///
/// Along every axis and in time the interpolant is a piecewise cubic with a continuous slope,
/// accurate to fourth order. The samples need not be evenly spaced, nor lie on the solver's grid.
/// Beyond the first and last it is continued for one spacing, and is constant from there. A solver
/// refuses to advance outside the sampled times. Samples that all have one sign give results no
/// nearer 0 than half the nearest of them, so ringing at a jump cannot stop a flow.
///
/// ```
/// use equation::{Equation, Flux, Sampled};
///
/// let speeds = Sampled::new([vec![0.0, 0.2, 0.5, 1.0]], vec![1.0, 1.1, 1.4, 1.2])?;
/// let channel = Equation::new().flux(0, Flux::linear(speeds));
/// # Ok::<(), equation::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sampled {
    /// Time, x, y and z.
    axes: [Knots; 4],
    values: Vec<f64>,
    time_span: RangeInclusive<f64>,
    /// What the result is kept within.
    limits: Span,
}

impl Sampled {
    /// `values`, indexed `[x, y, z]` with the last axis fastest, at the increasing `coordinates` of
    /// one to three axes. Along an axis with one coordinate the result is constant.
    pub fn new(
        coordinates: impl IntoIterator<Item = Vec<f64>>,
        values: Vec<f64>,
    ) -> Result<Self, Error> {
        let steady = Self::in_time(vec![0.0], coordinates, values)?;
        Ok(Self { time_span: f64::NEG_INFINITY..=f64::INFINITY, ..steady })
    }

    /// As [`Sampled::new`], with `values` indexed `[t, x, y, z]`.
    pub fn in_time(
        times: Vec<f64>,
        coordinates: impl IntoIterator<Item = Vec<f64>>,
        values: Vec<f64>,
    ) -> Result<Self, Error> {
        let mut all: Vec<Vec<f64>> = [times].into_iter().chain(coordinates).collect();
        if !(2..=4).contains(&all.len()) {
            return Err(invalid(format!("there must be one to three axes, not {}", all.len() - 1)));
        }
        all.resize(4, vec![0.0]);
        for (name, positions) in NAMES.iter().zip(&all) {
            let rises = positions.array_windows().all(|[a, b]| b > a && (b - a).is_normal());
            if !(rises && positions.first().is_some_and(|first| first.is_finite())) {
                return Err(invalid(format!(
                    "the {name} coordinates must be finite and strictly increasing"
                )));
            }
        }
        let count =
            all.iter().fold(1_usize, |count, positions| count.saturating_mul(positions.len()));
        if count != values.len() {
            return Err(invalid(format!(
                "the coordinates call for {count} values, not {}",
                values.len()
            )));
        }
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            return Err(invalid(format!("value number {index} is {}", values[index])));
        }
        let time_span = all[0][0]..=all[0][all[0].len() - 1];
        let mut stride = count;
        let axes = std::array::from_fn(|axis| {
            let block = stride;
            stride /= all[axis].len();
            // An axis along which nothing changes is dropped, which spares the solver much work.
            let varies =
                values.chunks(block).any(|block| block[stride..] != block[..block.len() - stride]);
            let kept = if varies { all[axis].len() } else { 1 };
            Knots::new(
                all[axis][..kept].to_vec(),
                (0..kept).map(|sample| sample * stride).collect(),
            )
        });
        let Span { low, high } = Span::of(&values);
        let limits = Span {
            low: if low >= 0.0 { low / 2.0 } else { f64::NEG_INFINITY },
            high: if high <= 0.0 { high / 2.0 } else { f64::INFINITY },
        };
        Ok(Self { axes, values, time_span, limits })
    }

    /// Makes the samples along `axis` repeat with `period`. A last sample one period after the
    /// first is taken to be a copy of it.
    pub fn periodic(mut self, axis: usize, period: f64) -> Result<Self, Error> {
        let knots = self.axes[1..].get_mut(axis).filter(|knots| knots.period.is_none());
        let knots = knots
            .ok_or_else(|| invalid(format!("axis {axis} does not exist or is already periodic")))?;
        let [first, .., last] = knots.positions[..] else { return Ok(self) };
        let gap = period - (last - first);
        let rounding = 1e-3 * (last - first) / (knots.positions.len() - 1) as f64;
        if !(gap.is_finite() && gap >= -rounding) {
            return Err(invalid(format!(
                "the {} coordinates do not fit in a period of {period}",
                NAMES[axis + 1]
            )));
        }
        let distinct = (knots.positions.len() - usize::from(gap <= rounding)) as isize;
        let repeated = (-(GHOSTS as isize)..distinct + GHOSTS as isize).map(|knot| {
            let (turns, sample) = (knot.div_euclid(distinct), knot.rem_euclid(distinct) as usize);
            (knots.positions[sample] + turns as f64 * period, knots.offsets[sample])
        });
        let (positions, offsets) = repeated.unzip();
        *knots = Knots { period: Some(period), ..Knots::new(positions, offsets) };
        Ok(self)
    }
}

fn invalid(reason: String) -> Error {
    Error::invalid("sampled data", reason)
}

/// The positions of the samples along one axis.
#[derive(Clone, Debug)]
struct Knots {
    positions: Vec<f64>,
    /// What each knot adds to an index into the values.
    offsets: Vec<usize>,
    /// For each knot, the weights of those from [`Knots::window`] on in its slope.
    slopes: Vec<[f64; SLOPE_POINTS]>,
    period: Option<f64>,
}

impl Knots {
    fn new(positions: Vec<f64>, offsets: Vec<usize>) -> Self {
        let mut knots = Self { positions, offsets, slopes: Vec::new(), period: None };
        knots.slopes = (0..knots.positions.len()).map(|knot| knots.slope_weights(knot)).collect();
        knots
    }

    /// The knots that give the slope at `knot`: centred on it, except near an end.
    fn window(&self, knot: usize) -> std::ops::Range<usize> {
        let width = SLOPE_POINTS.min(self.positions.len());
        let first = knot.saturating_sub(SLOPE_POINTS / 2).min(self.positions.len() - width);
        first..first + width
    }

    /// The slopes at `knot` of the window's Lagrange polynomials.
    fn slope_weights(&self, knot: usize) -> [f64; SLOPE_POINTS] {
        let (x, window) = (&self.positions, self.window(knot));
        let others = || window.clone().filter(|&other| other != knot);
        let mut weights = [0.0; SLOPE_POINTS];
        for j in others() {
            let ratios = others().filter(|&k| k != j).map(|k| (x[knot] - x[k]) / (x[j] - x[k]));
            let weight = ratios.product::<f64>() / (x[j] - x[knot]);
            weights[j - window.start] = weight;
            weights[knot - window.start] -= weight;
        }
        weights
    }

    /// The interval that holds `position`, and the fraction of the way across it. `guess` is tried
    /// first. There must be two knots or more.
    fn locate(&self, mut position: f64, guess: usize) -> (usize, f64) {
        let x = &self.positions;
        if let Some(period) = self.period {
            position -= period * ((position - x[GHOSTS]) / period).floor();
        }
        let holds = |&interval: &usize| {
            x.get(interval + 1).is_some_and(|&end| x[interval] <= position && position < end)
        };
        let search = || x[1..x.len() - 1].partition_point(|&knot| knot <= position);
        let interval = [guess, guess + 1].into_iter().find(holds).unwrap_or_else(search);
        (interval, ((position - x[interval]) / (x[interval + 1] - x[interval])).clamp(-1.0, 2.0))
    }

    /// The Hermite weights of the rise across an interval and of the slopes at its two ends.
    fn hermite(&self, interval: usize, s: f64) -> [f64; 3] {
        let bend = (self.positions[interval + 1] - self.positions[interval]) * s * (1.0 - s);
        [s * s * (3.0 - 2.0 * s), bend * (1.0 - s), -bend * s]
    }

    /// Replaces each tap, an offset into the values with its weight, by its stencil at `position`.
    fn spread(&self, position: f64, taps: &mut Vec<(usize, f64)>) {
        if self.positions.len() == 1 {
            return;
        }
        let (interval, fraction) = self.locate(position, 0);
        let [rise, left, right] = self.hermite(interval, fraction);
        let stencil = self.window(interval).start..self.window(interval + 1).end;
        let mut weights = [0.0; STENCIL];
        weights[interval - stencil.start] = 1.0 - rise;
        weights[interval + 1 - stencil.start] = rise;
        for (knot, factor) in [(interval, left), (interval + 1, right)] {
            for (other, slope) in self.window(knot).zip(self.slopes[knot]) {
                weights[other - stencil.start] += factor * slope;
            }
        }
        let earlier = taps.len();
        for tap in 0..earlier {
            let (offset, weight) = taps[tap];
            let parts =
                self.offsets[stencil.clone()].iter().zip(weights).filter(|part| part.1 != 0.0);
            taps.extend(parts.map(|(shift, factor)| (offset + shift, weight * factor)));
        }
        taps.drain(..earlier);
    }
}

#[derive(Default)]
struct Scratch {
    taps: Vec<(usize, f64)>,
    places: Vec<(usize, f64)>,
    line: Vec<f64>,
    slopes: Vec<f64>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

impl Evaluate for Sampled {
    /// Interpolates across the line onto its knots, once, and then along it to each point.
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        SCRATCH.with_borrow_mut(|Scratch { taps, places, line, slopes }| {
            taps.clear();
            taps.push((0, 1.0));
            self.axes[0].spread(at.time, taps);
            for axis in (0..3).filter(|&axis| axis != at.axis) {
                self.axes[axis + 1].spread(at.position[axis], taps);
            }
            let across = |shift: usize| -> f64 {
                taps.iter().map(|(offset, weight)| weight * self.values[offset + shift]).sum()
            };
            let knots = &self.axes[at.axis + 1];
            if knots.positions.len() == 1 || out.is_empty() {
                return out.fill(across(0));
            }

            places.clear();
            let (mut lowest, mut highest) = (usize::MAX, 0);
            for &position in at.along {
                let place = knots.locate(position, places.last().map_or(0, |place| place.0));
                (lowest, highest) = (lowest.min(place.0), highest.max(place.0 + 1));
                places.push(place);
            }
            let first = knots.window(lowest).start;
            line.clear();
            line.extend(
                knots.offsets[first..knots.window(highest).end].iter().map(|&shift| across(shift)),
            );
            slopes.clear();
            slopes.extend((lowest..=highest).map(|knot| {
                let terms = knots.window(knot).zip(knots.slopes[knot]);
                terms.map(|(other, weight)| weight * line[other - first]).sum::<f64>()
            }));
            for (out, &(interval, fraction)) in out.iter_mut().zip(&*places) {
                let [rise, left, right] = knots.hermite(interval, fraction);
                let (values, slopes) = (&line[interval - first..], &slopes[interval - lowest..]);
                *out = values[0]
                    + rise * (values[1] - values[0])
                    + left * slopes[0]
                    + right * slopes[1];
            }
        });
        out.iter_mut().for_each(|value| *value = self.limits.clamp(*value));
    }

    fn depends_on(&self, variable: Variable) -> bool {
        let axis = [Variable::T, Variable::X, Variable::Y, Variable::Z]
            .iter()
            .position(|&other| other == variable);
        axis.is_some_and(|axis| self.axes[axis].positions.len() > 1)
    }

    fn time_span(&self) -> RangeInclusive<f64> {
        self.time_span.clone()
    }
}

impl From<Sampled> for Term {
    fn from(sampled: Sampled) -> Self {
        Self::custom(sampled)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// `count` uneven positions from 0 to `length`.
    fn uneven(count: usize, length: f64) -> Vec<f64> {
        let fractions = (0..count).map(|i| i as f64 / (count - 1) as f64);
        fractions.map(|s| length * (s + 0.3 * s * (1.0 - s))).collect()
    }

    fn sample(axes: [Vec<f64>; 4], function: impl Fn([f64; 4]) -> f64) -> Sampled {
        let mut values = Vec::new();
        for (&t, &x) in axes[0].iter().flat_map(|t| axes[1].iter().map(move |x| (t, x))) {
            for &y in &axes[2] {
                values.extend(axes[3].iter().map(|&z| function([t, x, y, z])));
            }
        }
        let [times, space @ ..] = axes;
        Sampled::in_time(times, space, values).unwrap()
    }

    /// The largest error on lines along `axis` at the given coordinates, through the unit box.
    fn error(
        sampled: &Sampled,
        axis: usize,
        along: &[f64],
        function: impl Fn([f64; 4]) -> f64,
    ) -> f64 {
        let mut out = vec![0.0; along.len()];
        let mut largest = 0.0_f64;
        for line in 0..40 {
            let mut point = [0.37, 0.61, 0.83, 0.29].map(|step| (step * f64::from(line)).fract());
            let position = [point[1], point[2], point[3]];
            sampled.evaluate(&Points::new(axis, along, position, point[0], &[]), &mut out);
            for (&coordinate, found) in along.iter().zip(&out) {
                point[axis + 1] = coordinate;
                assert!(found.is_finite());
                largest = largest.max((found - function(point)).abs());
            }
        }
        largest
    }

    #[test]
    fn cubics_are_reproduced_along_every_axis() {
        let cubic =
            |[t, x, y, z]: [f64; 4]| (1.0 + t.powi(3)) * (x.powi(3) - x * y * y) + y.powi(3) * z;
        let sampled = sample([4, 9, 6, 2].map(|count| uneven(count, 1.0)), cubic);
        for axis in 0..3 {
            assert!(error(&sampled, axis, &[1.05, 0.0, 0.4, 0.41, 1.0, -0.05], cubic) < 1e-13);
        }
    }

    #[test]
    fn periodic_samples_converge_at_fourth_order_in_any_period() {
        let wave = |[t, x, y, _]: [f64; 4]| (x - 2.0 * t).sin() * (2.0 * y).cos();
        let along: Vec<f64> = (-100..100).map(|i| 0.137 * f64::from(i)).collect();
        for repeats_the_first in [false, true] {
            let [coarse, fine] = [16, 32].map(|count| {
                let mut ring = uneven(count + 1, TAU);
                ring.truncate(count + usize::from(repeats_the_first));
                let sampled =
                    sample([uneven(count, 1.0), ring, uneven(count, 1.0), vec![0.0]], wave);
                error(&sampled.periodic(0, TAU).unwrap(), 0, &along, wave)
            });
            assert!(fine < 1e-4 && coarse / fine > 13.0, "{coarse} {fine}");
        }
    }

    #[test]
    fn the_slope_is_continuous_at_the_samples() {
        let knots = uneven(8, 1.0);
        let sampled =
            Sampled::new([knots.clone()], vec![0.0, 3.0, -1.0, 2.0, 2.0, 7.0, 0.0, 1.0]).unwrap();
        for x in knots {
            let mut out = [0.0; 3];
            sampled
                .evaluate(&Points::new(0, &[x - 1e-7, x, x + 1e-7], [0.0; 3], 0.0, &[]), &mut out);
            assert!((out[0] - 2.0 * out[1] + out[2]).abs() < 1e-10, "{x}");
        }
    }

    #[test]
    fn dependence_is_exact() {
        let sampled = sample([3, 4, 5, 6].map(|count| uneven(count, 1.0)), |[_, _, y, _]| y);
        let variables = [Variable::U, Variable::T, Variable::X, Variable::Y, Variable::Z];
        assert_eq!(variables.map(|v| sampled.depends_on(v)), [false, false, false, true, false]);
    }

    #[test]
    fn bad_samples_are_refused() {
        for (result, cause) in [
            (Sampled::new([vec![0.0, 1.0, 1.0]], vec![0.0; 3]), "increasing"),
            (Sampled::new([vec![]], vec![]), "increasing"),
            (Sampled::new([], vec![1.0]), "one to three axes"),
            (Sampled::new([vec![0.0, 1.0]], vec![0.0; 3]), "2 values, not 3"),
            (Sampled::new([vec![0.0, 1.0]], vec![0.0, f64::NAN]), "NaN"),
            (Sampled::new([vec![0.0, 2.0]], vec![0.0, 1.0]).unwrap().periodic(0, 1.0), "period"),
        ] {
            assert!(result.unwrap_err().to_string().contains(cause), "{cause}");
        }
    }
}
