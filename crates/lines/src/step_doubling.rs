//! The time error of a step, from comparing it with two half steps.
//!
//! An embedded pair would be cheaper, but would not see the splitting, the tracing or the substeps.

use control::{Context, Goal, SAFE_ERROR, Size};
use equation::{Condition, differences};
use lanes::Whole;
use line_step::Order;
use survey::reaction_rates;

use crate::guarded_sweep::Setting;
use crate::scheme::{Characteristics, Scheme};
use crate::split_step::SplitStep;

/// An error is taken to last this many times as long as diffusion needs to damp its typical wave.
const LIFETIMES: f64 = 2.5;

/// How much the closures at the sides add to the stencil's error; measured, it is 4 to 10 times.
const ONE_SIDED: f64 = 4.0;

/// A field of more cells than this is compared on a sample, which saves a copy of it.
const SAMPLED_CELLS: usize = 1 << 21;
const SAMPLE_SPACING: usize = 31;

/// A step that has been taken both ways.
pub(crate) struct Trial<'a, 'b> {
    pub(crate) context: &'a Context<'b>,
    pub(crate) setting: Setting<'a>,
    pub(crate) step: f64,
    /// The order of the step in time.
    pub(crate) order: usize,
    pub(crate) new: &'a [f64],
    /// The error allowed to it, if it is a [block](crate::blocks) of steps.
    pub(crate) block_allowance: Option<f64>,
}

pub(crate) struct Verdict {
    /// The step's error over the error allowed it.
    pub(crate) ratio: f64,
    /// The power of the step that the error goes as.
    pub(crate) order: usize,
    pub(crate) largest_variation: f64,
}

/// One of the two results of a step, held until the other is known.
pub(crate) struct Comparison {
    values: Vec<f64>,
    spacing: usize,
    /// Whether it has the same order of sweeps as the other, and steps twice or half as long.
    is_doubling: bool,
}

impl Comparison {
    /// Holds `values`, or a sample of them, in which case `buffers` gets them back.
    pub(crate) fn hold(
        whole: &Whole,
        values: Vec<f64>,
        is_doubling: bool,
        buffers: &mut SplitStep,
    ) -> Self {
        if whole.count(&values) <= SAMPLED_CELLS as f64 {
            return Self { values, spacing: 1, is_doubling };
        }
        let sample = whole.every(SAMPLE_SPACING, values.len()).map(|cell| values[cell]).collect();
        buffers.recycle(values);
        Self { values: sample, spacing: SAMPLE_SPACING, is_doubling }
    }

    /// Errors here are sums of magnitudes over the cells.
    pub(crate) fn judge(mut self, trial: &Trial<'_, '_>, buffers: &mut SplitStep) -> Verdict {
        let (&Trial { context, setting, new, .. }, goal) = (trial, trial.context.run.request.goal);
        let gap = self.subtract(&setting.model.whole, new);
        // Error control keeps the halves, whose error is a fraction of the gap. Stiffness can reduce
        // a high order, so no more than 3 is counted on.
        let most = if trial.block_allowance.is_some() { 4 } else { 3 };
        let order = if goal == Goal::Safe || !self.is_doubling { 1 } else { trial.order.min(most) };
        let error = gap / f64::from((1 << order) - 1);

        let Size { content: size, norm, largest_variation: largest, .. } =
            context.size_of(setting.model, new);
        let allowance = match goal {
            Goal::Tolerance(tolerance) => tolerance * norm,
            Goal::Balanced(least) => (least * norm).max(trial.diffusion_error()),
            Goal::Safe => SAFE_ERROR * norm,
        };
        let share = if goal == Goal::Safe { 1.0 } else { self.share(trial, gap) };
        let carried = size + setting.survey.level.abs() * setting.model.whole.count(new);
        let mut allowed = share * allowance + 16.0 * f64::EPSILON * carried;
        if error > 0.01 * allowed {
            // On one line the splitting's errors add up, where those of the remaps at a shock do not.
            let model = setting.model;
            let is_shared = setting.scheme.is_through_shocks
                && model.dimensions() == 1
                && (model.source.is_some() || model.has_diffusion());
            let of_remaps = || trial.remap_error() * if is_shared { share } else { 1.0 };
            allowed = allowed.max(trial.block_allowance.unwrap_or_else(of_remaps));
        }

        if self.spacing == 1 {
            buffers.recycle(self.values);
        }
        Verdict {
            order: trial.order,
            ratio: if error == 0.0 { 0.0 } else { error / allowed },
            largest_variation: largest,
        }
    }

    /// Takes `new` off what is held, and gives the sum over the cells of the magnitudes left.
    fn subtract(&mut self, whole: &Whole, new: &[f64]) -> f64 {
        if self.spacing == 1 {
            lanes::combine(&mut self.values, 1.0, &[(-1.0, new)]);
            return whole.sum_of_distances(&self.values, 0.0);
        }
        let mut gaps = whole.plane_sums();
        for (held, cell) in self.values.iter().zip(whole.every(self.spacing, new.len())) {
            gaps.add(cell, (held - new[cell]).abs());
        }
        self.spacing as f64 * gaps.total()
    }

    /// The part of the run's allowance that this step may use.
    fn share(&self, trial: &Trial<'_, '_>, gap: f64) -> f64 {
        let &Trial { context, setting: Setting { model, .. }, step, .. } = trial;
        // Errors add up only for as long as they last, and diffusion soon removes a rough one.
        let damping =
            |(axis, rate): (usize, f64)| rate * differences(model, &self.values, axis, 2).sum / gap;
        let damping: f64 =
            if self.spacing == 1 { trial.diffusion_rates().map(damping).sum() } else { 0.0 };
        let damping = damping + trial.reaction_damping();
        context.share_of_run(step).max((step * damping).min(1.0) / LIFETIMES)
    }
}

impl Trial<'_, '_> {
    /// The least D/Δx² along each axis that has diffusion.
    fn diffusion_rates(&self) -> impl Iterator<Item = (usize, f64)> {
        let Setting { model, survey, .. } = self.setting;
        let diffusive = model.directions.iter().filter(|direction| direction.diffusivity.is_some());
        diffusive.map(|each| {
            (
                each.index,
                survey.speeds[each.index].diffusivities.low / each.axis.width() / each.axis.width(),
            )
        })
    }

    /// How much faster than the solution itself a reaction damps an error, wherever it lies.
    fn reaction_damping(&self) -> f64 {
        let (Setting { model, times, .. }, start, step) =
            (self.setting, self.context.time, self.step);
        let rate = -reaction_rates(model, self.new, times.clamp(start + step)).high;
        if rate <= 0.0 {
            return 0.0;
        }
        let [old, new] =
            [self.context.values, self.new].map(|values| model.whole.sum_of_distances(values, 0.0));
        (rate - (old / new).ln().max(0.0) / step).max(0.0)
    }

    /// The lesser of the fields before and after, so that a bad step cannot excuse itself. An entropy step
    /// makes no roughness but a true shock's.
    fn roughness(&self, axis: usize, order: usize) -> f64 {
        let of = |values| differences(self.setting.model, values, axis, order).sum;
        if self.setting.scheme.is_through_shocks {
            of(self.new)
        } else {
            of(self.new).min(of(self.context.values))
        }
    }

    /// The error of the diffusion stencil over the run. It grows until diffusion itself limits it.
    fn diffusion_error(&self) -> f64 {
        let (order, constant) = match self.setting.scheme.reconstruction {
            Order::Ao53 => (4, 1.0 / 90.0),
            _ => (6, 1.0 / 560.0),
        };
        let along = |(axis, rate): (usize, f64)| {
            let settled = constant * self.roughness(axis, order);
            if self.setting.model.directions[axis].sides.iter().any(Condition::is_physical) {
                return ONE_SIDED * settled;
            }
            settled.min(
                constant
                    * rate
                    * self.context.interval.run_length
                    * self.roughness(axis, order + 2),
            )
        };
        self.diffusion_rates().map(along).sum()
    }

    /// The two results differ by this however short the step, because one is remapped more often.
    pub(crate) fn remap_error(&self) -> f64 {
        let (Setting { model, scheme, survey, .. }, step) = (self.setting, self.step);
        let convective = model.directions.iter().filter(|direction| direction.flux.is_some());
        let errors = convective.map(|direction| {
            let courant = step * survey.speeds[direction.index].relative() / direction.axis.width();
            // In a shock's substeps the error grows with every cell crossed.
            let remaps =
                courant.min(if direction.is_linear() { 1.0 } else { 4.0 }).min(most_remaps(scheme));
            remaps * self.roughness(direction.index, scheme.reconstruction.width() + 1)
        });
        remap_constant(scheme.reconstruction) * errors.sum::<f64>()
    }
}

/// The greatest error of one remap, for each unit of the first difference that the reconstruction misses.
pub(crate) fn remap_constant(reconstruction: Order) -> f64 {
    if reconstruction == Order::Ao53 { 3.0 / 256.0 } else { 5.0 / 2048.0 }
}

/// How many remaps' worth of error can build up. A shock swallows its own, and an entropy step leaves it sharp.
pub(crate) fn most_remaps(scheme: &Scheme) -> f64 {
    if scheme.characteristics == Characteristics::Entropy { 0.4 } else { f64::INFINITY }
}
