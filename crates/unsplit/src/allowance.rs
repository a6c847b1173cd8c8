//! The error that a step may make, judged by what will be left of it at the next output time.

use control::{Bounds, Context, DEFAULT_TOLERANCE, Goal, Run, SAFE_ERROR, Size};
use equation::{Model, differences};

use crate::engine::Unsplit;

/// Each stage finds u from what is stored to eight times the storage's resolution, and the estimate multiplies that.
const RESOLUTIONS: f64 = 64.0;

/// The grid's error is about this part of the fourth differences. With no tolerance given, the time
/// error may be as large, up to the second part of the solution.
const GRID_ERROR: f64 = 0.005;
const LOOSEST: f64 = 3e-5;

/// The relative error that a step of a linear equation may make if it will all be damped.
const PASSING_ERROR: f64 = 1e-2;

/// The part of the allowed error to which stages are solved, and their precision with a given step.
const ITERATION_SHARE: f64 = 0.1;
const FIXED_PRECISION: f64 = 1e-10;

/// The estimate for u′ = λu is this times (λ Δt)³ times the change in u.
const ESTIMATE_CONSTANT: f64 = 9.2e-4;

/// How fast coupled species forget an error is not known. A wave among them is taken to last this many
/// times as long as the run has so far, and to turn through at most this many radians.
const COUPLED_LIFETIMES: f64 = 10.0;
const COUPLED_RADIANS: f64 = 300.0;

/// The cells that an excess over a bound is passed to, on either side.
const REPAIR_REACH: usize = 3;

/// The ripples of fourth-order diffusion are about this part of the change in a step, however short that is.
const RIPPLE_SHARE: f64 = 0.01;

/// The part of the solution by which its mean may pass a bound.
const SLACK: f64 = 1e-12;

/// What a field may be wrong by. Sizes are means over the cells.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub(crate) norm: f64,
    /// As [`Size`] has it.
    pub(crate) largest_variation: f64,
    /// The error allowed, as a part of the norm.
    tolerance: f64,
    /// The error that no shorter step would remove.
    floor: f64,
    /// How far the mean is from the nearer bound, and by how much it may pass one.
    room: f64,
    slack: f64,
}

impl Allowance {
    pub(crate) fn of(context: &Context<'_>, [values, stored]: [&[f64]; 2]) -> Self {
        let (model, cells) = (&context.run.model, context.run.model.whole.count(values));
        let memory = &*context.memory;
        let Size { net, content, norm, largest_variation } = context.size_to_come(values);
        // Errors are measured in what the cells store. Where the storage is steep, that is far more than u shows.
        let storage =
            context.run.storage().filter(|storage| !storage.is_linear() && !stored.is_empty());
        let of_stores = storage.map_or(0.0, |storage| {
            let mut beyond = storage.at_level(model.whole.span(values).low);
            beyond
                .iter_mut()
                .zip(stored)
                .zip(storage.capacity())
                .for_each(|((level, stored), capacity)| *level = (stored - *level) / capacity);
            model.whole.sum_of_distances(&beyond, model.whole.sum(&beyond) / cells) / 2.0
        });
        let norm = norm.max(of_stores) / cells;
        let tolerance = match context.run.request.goal {
            Goal::Tolerance(tolerance) => tolerance,
            Goal::Safe => SAFE_ERROR,
            Goal::Balanced(least) => {
                let along = |axis| differences(model, values, axis, 4).sum;
                let roughness: f64 = (0..model.dimensions()).map(along).sum();
                least.max((GRID_ERROR * roughness / cells / norm).min(LOOSEST))
            }
        };
        let bounds = match context.run.bounds {
            Bounds::Given(bounds) => bounds,
            _ if model.coupling.is_some() => context.outlook.trusted_bounds(),
            _ => context.outlook.guaranteed,
        };
        let rounding = 64.0 * f64::EPSILON * content / cells;
        Self {
            norm,
            largest_variation,
            tolerance,
            floor: rounding
                + RESOLUTIONS * storage.map_or(0.0, |storage| storage.resolution())
                + memory.repaired,
            room: (net / cells - bounds.low).min(bounds.high - net / cells),
            slack: SLACK * largest_variation / cells + rounding,
        }
    }

    /// The relative precision to which the stages from this field are solved, and the size that it is
    /// relative to.
    pub(crate) fn precision(&self, goal: Goal) -> (f64, f64) {
        let precision =
            if goal == Goal::Safe { FIXED_PRECISION } else { ITERATION_SHARE * self.tolerance };
        // In a box that is all but full or empty, an error past the bound would have nowhere to go.
        let near_bound = (1e-4 * self.room.abs()).max(0.1 * self.slack) / precision;
        (precision, if self.room == 0.0 { self.norm } else { self.norm.min(near_bound) })
    }

    /// Whether the step from this field to the one `after` has taken the mean past a bound.
    pub(crate) fn is_overfilled(&self, after: &Self) -> bool {
        self.room > 0.0 && after.room < -self.slack
    }

    /// The excess of the `new` values over the bounds of the equation that finds no room in the cells near it, over what
    /// is allowed. Repairing it would move mass far. The grid makes the error `of_fallback` anyway.
    pub(crate) fn ratio_of_repair(
        &self,
        context: &Context<'_>,
        new: &[f64],
        of_fallback: f64,
    ) -> f64 {
        let (bounds, model) = (context.outlook.trusted_bounds(), &context.run.model);
        let stranded = |values: &[f64]| {
            let of_cell = |cell: usize| {
                let (bound, excess) =
                    (bounds.clamp(values[cell]), values[cell] - bounds.clamp(values[cell]));
                let distances = (1..=REPAIR_REACH).filter(|_| excess != 0.0);
                let near = distances.flat_map(|distance| {
                    model
                        .directions
                        .iter()
                        .flat_map(move |each| model.neighbours(cell, each, distance))
                });
                let room: f64 =
                    near.map(|other| ((bound - values[other]) * excess.signum()).max(0.0)).sum();
                (excess.abs() - room).max(0.0)
            };
            model.whole.total(model.whole.own_cells(values.len()).map(of_cell).sum())
                / model.whole.count(values)
        };
        let is_within = bounds.join(model.whole.span(new)) == bounds;
        let added = if is_within { 0.0 } else { stranded(new) - stranded(context.values) };
        if added <= 0.0 {
            return 0.0;
        }
        let allowed = self.tolerance.max(DEFAULT_TOLERANCE) * self.norm + self.floor + of_fallback;
        added / (allowed + RIPPLE_SHARE * mean_change(model, [context.values, new]))
    }

    /// The `error` of a step from `old` to this field, `new`, over the error allowed it. `wait` is the
    /// time left for errors to be damped.
    pub(crate) fn ratio(
        &self,
        (run, engine, member): (&Run, &mut Unsplit, usize),
        [old, new]: [&[f64]; 2],
        error: f64,
        [step, wait, elapsed, run_length]: [f64; 4],
    ) -> f64 {
        let (&Self { norm, tolerance, floor, .. }, goal) = (self, run.request.goal);
        if error == 0.0 {
            return 0.0;
        }
        let floor = floor
            + if let Goal::Balanced(_) = goal { engine.error_of_fallback(member) } else { 0.0 };
        let floor = floor + engine.leftover(member);
        let is_linear = engine.is_linear();
        let passing_error =
            if is_linear && goal != Goal::Safe { PASSING_ERROR } else { SAFE_ERROR };
        let passing = error / (passing_error.max(tolerance) * norm + floor);
        if goal == Goal::Safe || passing >= 10.0 {
            return passing;
        }
        let change = mean_change(&run.model, [old, new]);
        // The step turns the solution's main wave through about this angle. The error is made again
        // in each step, and adds up for as long as the wave lasts, but never past the wave's own size.
        let radians = (error / (ESTIMATE_CONSTANT * change)).cbrt().min(1.0);
        let lifetime = run_length.min(1.0 / engine.damping_rate(member));
        let turns = match engine.is_coupled() {
            true => {
                (radians * lifetime.min(COUPLED_LIFETIMES * elapsed) / step).min(COUPLED_RADIANS)
            }
            false => radians * lifetime / step,
        };
        let repeats = turns.min(change / (radians * error)).max(1.0);
        let per_error = repeats / (tolerance * norm + repeats * floor);
        // Where a storage is shallow, an error in what is stored comes to be a larger one in u.
        let may_grow = run.model.has_nonlinear_storage();
        let is_last = wait <= 0.5 * step;
        let is_damped = !is_last && error * per_error > passing.max(0.01);
        // Rounded down, the wait stays the same for several steps, which then share a matrix.
        let wait = run_length
            * ((2.0 * (wait.max(0.5 * step) / run_length).log2() - 0.01).floor() / 2.0).exp2();
        let lasting = match (may_grow, is_damped) {
            (true, _) => engine.lasting_error(member, wait).max(if is_last { error } else { 0.0 }),
            (false, true) => engine.lasting_error(member, wait).min(error),
            (false, false) => error,
        };
        passing.max(lasting * per_error)
    }
}

fn mean_change(model: &Model, [old, new]: [&[f64]; 2]) -> f64 {
    let mut change = new.to_vec();
    lanes::add_scaled(&mut change, -1.0, old);
    model.whole.mean_magnitude(&change)
}
