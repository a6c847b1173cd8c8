//! A step of the unsplit engine, judged by the error that it leaves at the next output time.

use equation::{Model, Variable, differences};
use lanes::{Span, sum_of_distances};
use unsplit::{Step, Stepped, Unsplit};

use super::proposal::land;
use super::{Attempt, NEGLIGIBLE, Setup, Solver, Stretch, Taken};
use crate::control::{DEFAULT_TOLERANCE, Goal, SAFE_ERROR, Size, Survey};
use crate::{Error, Progress};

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

/// The first step spans at most this many passages of the flow. A longer one would damp a wave so
/// thoroughly that its estimate took it for gone.
const FIRST_PASSAGES: f64 = 4.0;

/// The part of the solution by which its mean may pass a bound.
const SLACK: f64 = 1e-12;

/// The part of the time to the target that the first step tries, and the power of the step that its
/// error goes as when the data do not fit the sides.
const FIRST_SHARE: f64 = 0.015;
const ROUGH_ORDER: f64 = 1.5;

/// The factors by which a step may change, and those by which it is not worth changing.
const CHANGE: Span = Span { low: 0.03, high: 5.0 };
const HELD: Span = Span { low: 0.95, high: 1.2 };

/// The next step for the unsplit engine to try.
pub(super) struct Plan {
    pub(super) survey: Survey,
    pub(super) step: f64,
    pub(super) arrival: f64,
    wanted: f64,
    /// Whether it starts the run, or follows a jump in time.
    is_fresh: bool,
}

impl Solver {
    pub(super) fn plan(&mut self, stretch: &Stretch, next: &mut Progress) -> Result<Plan, Error> {
        let Self { setup, surveyor, outlook, field, .. } = self;
        let (model, time, outlook) =
            (&setup.model, next.time, outlook.as_mut().expect("it is guarded"));
        let mut survey = surveyor.begin(model, field.values(), stretch.times.clamp(time))?;
        outlook.examine_source(&survey, stretch.times.clamp(time));
        let left = stretch.stop - time;
        let is_fresh = next.steps == 0 || time < stretch.times.low;
        let mut longest = next.control.ceiling.unwrap_or(f64::INFINITY);
        if is_fresh || setup.request.cfl.is_some() {
            let ahead = setup.wanted(&survey, next.control.fastest).min(longest).min(left);
            surveyor.include(model, &mut survey, stretch.times.clamp(time + ahead / 2.0))?;
        }
        if is_fresh {
            longest = longest.min(FIRST_PASSAGES / survey.passages_per_time(model));
            if setup.request.goal != Goal::Safe {
                longest = longest.min(FIRST_SHARE * (stretch.target - time));
            }
        }
        let wanted = setup.wanted(&survey, next.control.fastest);
        next.control.fastest = next.control.fastest.max(survey.cells_per_time(model)).min(f64::MAX);
        let mut step = outlook.signals.limit(time, longest.min(wanted).min(left)).0;
        // Two equal steps make less error than a long one and a stub.
        if step < wanted && step < left && left < 2.0 * step {
            step = left / 2.0;
        }
        let (step, arrival) = land(time, step, 1, stretch.stop);
        Ok(Plan { survey, step, arrival, wanted, is_fresh })
    }

    /// Tries the step planned. If it is too inaccurate, lowers the ceiling.
    pub(super) fn attempt_unsplit(
        &mut self,
        plan: &Plan,
        stretch: &Stretch,
        next: &mut Progress,
    ) -> Result<Attempt, Error> {
        let Self { setup, outlook, field, .. } = self;
        let (model, old, outlook) =
            (&setup.model, field.values(), outlook.as_mut().expect("it is guarded"));
        let &Plan { step, arrival, .. } = plan;
        let judge = Judge {
            setup,
            bounds: setup.chosen_bounds.unwrap_or(outlook.guaranteed),
            forcing: outlook.signals.forcing,
        };
        let mut wait = stretch.target - arrival;
        if damping_varies(model) {
            wait = outlook.signals.limit(arrival, wait.min(stretch.stop - arrival)).0;
        }
        let smooth = outlook.signals.limit(next.time, stretch.stop - next.time).0;
        let engine = outlook.unsplit(model, setup.first_survey.range);

        if plan.is_fresh && next.control.foreseen.is_none() && setup.request.goal != Goal::Safe {
            // A start from nothing is alike at every scale, and its errors matter beside what is to come.
            let forecast = engine.forecast(old, Step::new(next.time, smooth).within(stretch.times));
            let norm = forecast.map_or(0.0, |values| judge.allowance(&values, next).norm);
            let grows = norm > judge.allowance(old, next).norm;
            next.control.foreseen = Some([if grows { norm } else { 0.0 }, next.time + smooth]);
        }
        let before = judge.allowance(old, next);
        let is_rough_start = plan.is_fresh;
        next.control.largest_variation = before.largest_variation;
        let precision = match setup.request.goal {
            Goal::Safe => FIXED_PRECISION,
            _ => ITERATION_SHARE * before.tolerance,
        };
        // In a box that is all but full or empty, an error past the bound would have nowhere to go.
        let slack = SLACK * before.largest_variation / old.len() as f64 + before.rounding;
        let scale = if before.room == 0.0 {
            before.norm
        } else {
            before.norm.min((1e-4 * before.room.abs()).max(0.1 * slack) / precision)
        };
        let stepped = engine.step(
            old,
            Step::new(next.time, step).within(stretch.times).solved_to(precision, scale),
        )?;
        let after = judge.allowance(&stepped.values, next);
        let ratio = judge.ratio(engine, (old, &stepped), &after, [step, wait, stretch.run]);
        let overfills = before.room > 0.0 && after.room < -slack;
        let ratio = if overfills { ratio.max(8.0) } else { ratio };
        let ratio = if step <= NEGLIGIBLE * stretch.run { ratio.min(0.1) } else { ratio };

        let control = &mut next.control;
        control.ceiling.take_if(|_| plan.is_fresh);
        let factor = if ratio.is_nan() {
            CHANGE.low
        } else {
            CHANGE.clamp(
                0.85 * ratio.powf(if is_rough_start && ratio > 1.0 {
                    -1.0 / ROUGH_ORDER
                } else {
                    -0.25
                }),
            )
        };
        if ratio.is_nan() || ratio > 1.0 {
            (control.ceiling, control.wary) = (Some(factor * step), control.wary.max(1));
            if plan.is_fresh && stepped.error < after.norm && after.norm > before.norm {
                control.foreseen = Some([after.norm, arrival]);
            }
            return Ok(Attempt::TooInaccurate);
        }
        let factor =
            if control.wary > 0 && !plan.is_fresh { factor.min(HELD.high + 0.01) } else { factor };
        control.wary = control.wary.saturating_sub(1);
        control.ceiling =
            Some(control.earned(step, if HELD.clamp(factor) == factor { 1.0 } else { factor }));
        control.largest_variation = after.largest_variation;
        control.foreseen.take_if(|[_, until]| arrival >= *until);
        Ok(Attempt::Taken(Taken {
            values: stepped.values,
            tally: stepped.tally,
            range: plan.survey.range,
            length: step,
            arrival,
            steps: 1,
            is_shortened: setup.request.names_step()
                && arrival != stretch.stop
                && step < plan.wanted * (1.0 - 1e-9),
            took_substeps: false,
        }))
    }
}

fn damping_varies(model: &Model) -> bool {
    let diffusivities = model.directions.iter().flat_map(|direction| &direction.diffusivity);
    let reaction = model.source.iter().filter(|_| model.has_reaction());
    diffusivities.chain(reaction).any(|term| term.depends_on(Variable::T))
}

struct Judge<'a> {
    setup: &'a Setup,
    bounds: Span,
    forcing: f64,
}

/// What a field may be wrong by. All but the last are means over the cells.
struct Allowance {
    norm: f64,
    /// The error allowed, as a part of the norm.
    tolerance: f64,
    /// The error that no shorter step would remove.
    floor: f64,
    rounding: f64,
    /// How far the mean is from the nearer bound.
    room: f64,
    largest_variation: f64,
}

impl Judge<'_> {
    fn passing_error(&self) -> f64 {
        let Setup { model, request, .. } = self.setup;
        let is_linear = model.is_linear() && !model.has_nonlinear_source();
        if is_linear && request.goal != Goal::Safe { PASSING_ERROR } else { SAFE_ERROR }
    }

    fn allowance(&self, values: &[f64], progress: &Progress) -> Allowance {
        let (model, cells) = (&self.setup.model, values.len() as f64);
        let Size { net, content, norm, largest_variation } =
            Size::of(model, values, progress, self.forcing);
        let norm = (norm / cells).max(progress.control.foreseen.map_or(0.0, |[norm, _]| norm));
        let tolerance = match self.setup.request.goal {
            Goal::Tolerance(tolerance) => tolerance,
            Goal::Safe => SAFE_ERROR,
            Goal::Balanced => {
                let roughness: f64 = (0..model.dimensions())
                    .map(|axis| differences(model, values, axis, 4).sum)
                    .sum();
                DEFAULT_TOLERANCE.max(GRID_ERROR * roughness / cells / norm).min(LOOSEST)
            }
        };
        let rounding = 64.0 * f64::EPSILON * content / cells;
        let room = (net / cells - self.bounds.low).min(self.bounds.high - net / cells);
        Allowance {
            norm,
            tolerance,
            floor: rounding + progress.control.repaired,
            rounding,
            room,
            largest_variation,
        }
    }

    /// The error of a step over the error allowed it. `wait` is the time left for errors to be damped.
    fn ratio(
        &self,
        engine: &mut Unsplit,
        (old, stepped): (&[f64], &Stepped),
        allowance: &Allowance,
        [step, wait, run]: [f64; 3],
    ) -> f64 {
        let &Allowance { norm, tolerance, floor, .. } = allowance;
        let error = stepped.error;
        if error == 0.0 {
            return 0.0;
        }
        let passing = error / (self.passing_error().max(tolerance) * norm + floor);
        if self.setup.request.goal == Goal::Safe {
            return passing;
        }
        let mut change = stepped.values.clone();
        lanes::add_scaled(&mut change, -1.0, old);
        let change = sum_of_distances(&change, 0.0) / old.len() as f64;
        // The error is made anew with each radian, and adds up for as long as it lasts.
        let radians = (error / (ESTIMATE_CONSTANT * change)).cbrt().min(1.0);
        let lifetime = run.min(1.0 / engine.damping_rate());
        // No wave can be wrong by more than its own size.
        let repeats = (radians * lifetime / step).min(change / (radians * error)).max(1.0);
        let per_error = repeats / (tolerance * norm + repeats * floor);
        let is_damped =
            wait > 0.5 * step && error * per_error > passing.max(0.01) && passing < 10.0;
        // Rounded down, the wait stays the same for several steps.
        let wait = run * ((2.0 * (wait / run).log2() - 0.01).floor() / 2.0).exp2();
        let lasting = if is_damped { engine.lasting_error(wait).min(error) } else { error };
        if passing >= 10.0 { passing } else { passing.max(lasting * per_error) }
    }
}
