//! A step of a whole field as the sweeps of a splitting, and the few buffers that they share.

use std::borrow::Cow;

use equation::{Error, Model, Tally};
use lanes::{all_finite, map_chunks};
use line_step::{Balance, Weno};
use splitting::{Across, Splitting};

/// Some equal steps.
#[derive(Clone, Copy)]
pub(crate) struct Steps {
    pub(crate) start: f64,
    pub(crate) length: f64,
    pub(crate) count: usize,
    /// The axis that is swept first and last. The others follow it in turn.
    pub(crate) first_axis: usize,
}

/// One sweep, in the equation's units.
#[derive(Clone, Copy)]
pub(crate) struct Sweep {
    pub(crate) axis: usize,
    /// The time that each axis has reached. That of the swept axis is when the sweep starts.
    pub(crate) clocks: [f64; 3],
    pub(crate) duration: f64,
}

impl Sweep {
    /// How the sweep gets its lines from the cell averages.
    pub(crate) fn across(&self, model: &Model, weno: Weno<f64>) -> Across {
        let ends = [0, 1, 2].map(|axis| model.extensions_across(axis.min(model.dimensions() - 1)));
        Across::new(weno, ends).uniform_along(model.uniform_across(&model.directions[self.axis]))
    }
}

/// The mass let in through the lower side and the upper side, and that from the source.
pub(crate) type Gains = [f64; 3];

/// The gains of a line whose cells have this `width`.
#[inline]
pub(crate) fn gains(balance: Balance, width: f64) -> Gains {
    let [lower, upper] = balance.boundary_fluxes;
    [lower, -upper, balance.source].map(|mass| width * mass)
}

/// A field after some steps, and the mass that entered in them.
pub(crate) struct Advanced {
    pub(crate) values: Vec<f64>,
    pub(crate) tally: Tally,
}

impl Advanced {
    /// Refuses a result of a step from `old` at `time` that is not finite.
    pub(crate) fn finite(self, model: &Model, old: &[f64], time: f64) -> Result<Self, Error> {
        let is_finite = map_chunks(&self.values, all_finite).into_iter().all(|finite| finite);
        if !model.whole.any(!is_finite) && self.tally.net().is_finite() {
            return Ok(self);
        }
        let cell = model.whole.own_cells(old.len()).find(|&cell| !self.values[cell].is_finite());
        let cell = model.whole.first_cell(cell).unwrap_or_else(|| model.whole.peak(old).1);
        Err(Error::unstable(model.place_of(cell), time))
    }
}

/// Runs the schedule of a splitting.
#[derive(Default)]
pub(crate) struct SplitStep {
    spare: Vec<Vec<f64>>,
}

/// What makes one sweep, from the old values to the new.
type MakeSweep<'a> = dyn FnMut(Sweep, &[f64], &mut Vec<f64>) -> Result<Gains, Error> + 'a;

impl SplitStep {
    pub(crate) fn recycle(&mut self, buffer: Vec<f64>) {
        self.spare.push(buffer);
    }

    /// `values`, in a buffer that may be changed.
    pub(crate) fn own(&mut self, values: Cow<'_, [f64]>) -> Vec<f64> {
        match values {
            Cow::Owned(values) => values,
            Cow::Borrowed(values) => {
                let mut copy = self.spare.pop().unwrap_or_default();
                values.clone_into(&mut copy);
                copy
            }
        }
    }

    /// Takes `steps` from `old`. `sweep` fills its last argument from the one before. An owned `old`
    /// is used again as soon as the last branch has read it, which saves a buffer.
    pub(crate) fn advance(
        &mut self,
        (splitting, dimensions): (Splitting, usize),
        steps: Steps,
        old: Cow<'_, [f64]>,
        sweep: &mut MakeSweep<'_>,
    ) -> Result<Advanced, Error> {
        let mut run = |sweeps: &[splitting::Sweep], mut current: Cow<'_, [f64]>| {
            let mut tally = Tally::default();
            for &splitting::Sweep { axis, mut clocks, length, .. } in sweeps {
                let axis = (axis + steps.first_axis) % dimensions;
                clocks[..dimensions].rotate_right(steps.first_axis);
                let clocks = clocks.map(|clock| steps.start + clock * steps.length);
                let (duration, mut next) =
                    (length * steps.length, self.spare.pop().unwrap_or_default());
                let [lower, upper, source] =
                    sweep(Sweep { axis, clocks, duration }, &current, &mut next)?;
                tally.sides[axis][0] += lower;
                tally.sides[axis][1] += upper;
                tally.source += source;
                if let Cow::Owned(used) = std::mem::replace(&mut current, Cow::Owned(next)) {
                    self.spare.push(used);
                }
            }
            Ok::<_, Error>(Advanced { values: current.into_owned(), tally })
        };
        let mut branches = splitting.schedule(dimensions, steps.count);
        let last = branches.pop().expect("a schedule has a branch");
        let mut others = Vec::new();
        for branch in &branches {
            others.push((branch.weight, run(&branch.sweeps, Cow::Borrowed(&old))?));
        }
        let mut result = run(&last.sweeps, old)?;
        // The weights sum to 1, and adding differences makes that exact.
        for (weight, other) in others {
            let pairs = result.values.iter_mut().zip(&other.values);
            pairs.for_each(|(own, other)| *own += weight * (other - *own));
            result.tally = result.tally.times(1.0 - weight);
            result.tally.add(weight, &other.tally);
            self.recycle(other.values);
        }
        Ok(result)
    }
}

/// How many lines of `equation` to advance side by side. Only implicit solves gain from that, and
/// long lines would crowd each other out of the cache.
pub(crate) fn lines_in_a_batch(equation: &line_step::LineEquation<'_>) -> usize {
    const LONGEST: usize = 4096;
    let direction = equation.direction;
    let gains = direction.diffusivity.is_some() && direction.axis.cells() <= LONGEST;
    if gains { line_step::Batch::LINES } else { 1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error after a quarter turn of the point (1, 0) by shears, each the exact flow of one axis.
    fn error(splitting: Splitting, count: usize, first_axis: usize) -> f64 {
        let mut reached = [0.0; 2];
        let mut shear =
            |Sweep { axis, clocks, duration }: Sweep, old: &[f64], new: &mut Vec<f64>| {
                assert!(clocks[axis] == 5.0 || (clocks[axis] - reached[axis]).abs() < 1e-12);
                reached[axis] = clocks[axis] + duration;
                old.clone_into(new);
                new[axis] += [-1.0, 1.0][axis] * duration * old[1 - axis];
                Ok([duration, 2.0 * duration, 3.0 * duration])
            };
        let quarter = std::f64::consts::FRAC_PI_2;
        let steps = Steps { start: 5.0, length: quarter / count as f64, count, first_axis };
        let turned = SplitStep::default().advance(
            (splitting, 2),
            steps,
            Cow::Borrowed(&[1.0, 0.0]),
            &mut shear,
        );
        let Advanced { values, tally } = turned.unwrap();
        assert!(
            (tally.sides[1][1] - 2.0 * quarter).abs() < 1e-12
                && (tally.net() - 12.0 * quarter).abs() < 1e-12
        );
        values[0].hypot(values[1] - 1.0)
    }

    #[test]
    fn each_splitting_has_its_order_whichever_axis_is_first() {
        for splitting in Splitting::NAMES.iter().filter_map(|name| Splitting::named(name)) {
            for first_axis in 0..2 {
                let order =
                    (error(splitting, 16, first_axis) / error(splitting, 32, first_axis)).log2();
                assert!((order - splitting.order() as f64).abs() < 0.1, "{splitting:?}: {order}");
            }
        }
    }
}
