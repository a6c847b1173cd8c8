//! The unsplit engine as a [`Stepper`]: the length of each step, from the error of the last.

use control::{Attempt, Context, Estimate, Goal, Rejection, Stepper, Update, end_to_end};
use equation::{Error, Model, Variable};
use survey::Survey;

use crate::allowance::Allowance;
use crate::engine::{PASS, Unsplit};
use crate::member::Member;
use crate::steady::Steady;
use crate::step::Step;

/// The first step spans at most this many passages of the flow. A longer one would damp a wave so
/// thoroughly that its estimate took it for gone.
const FIRST_PASSAGES: f64 = 4.0;

/// The part of the time to the target that the first step tries, and the power of the step that its
/// error goes as when the data do not fit the sides.
const FIRST_SHARE: f64 = 0.015;
const ROUGH_ORDER: f64 = 1.5;

/// The power of the step that the embedded estimate otherwise goes as.
const ORDER: f64 = 4.0;

/// The passes of a typical step, by the number of axes.
const TYPICAL_PASSES: [f64; 3] = [7.0, 22.0, 26.0];

/// [`Unsplit`] under error control.
#[derive(Debug)]
pub struct AdaptiveUnsplit {
    /// The engine, and the horizon whose probe times it was made for.
    engine: Option<(Box<Unsplit>, [f64; 2])>,
    refuses_shocks: bool,
}

struct Proposal {
    /// One for each species.
    surveys: Vec<Survey>,
    step: f64,
    arrival: f64,
    is_shortened: bool,
    /// Whether it starts the run, or follows a jump in time.
    is_first: bool,
}

/// The engine, while it has the outlooks' sources. They go back even if a term panics.
struct Loan<'a, 'b>(&'a mut Unsplit, &'a mut [Context<'b>]);

impl Loan<'_, '_> {
    fn swap_sources(&mut self) {
        for (member, context) in self.1.iter_mut().enumerate() {
            std::mem::swap(self.0.source(member), &mut context.outlook.source);
        }
    }
}

impl Drop for Loan<'_, '_> {
    fn drop(&mut self) {
        self.swap_sources();
    }
}

impl AdaptiveUnsplit {
    /// One that takes no step through a shock if it `refuses_shocks`, so that another engine can.
    pub fn new(refuses_shocks: bool) -> Self {
        Self { engine: None, refuses_shocks }
    }

    /// About the work of one step of `model`, which is harder if it `is_coupled` to other species.
    pub fn typical_work(model: &Model, is_coupled: bool) -> f64 {
        let is_linear = model.is_wholly_linear() && !is_coupled;
        PASS * TYPICAL_PASSES[model.dimensions() - 1] * if is_linear { 1.0 } else { 5.0 }
    }

    /// The steady state that the fields lead to. `survey` is that of the first.
    pub fn steady(
        &mut self,
        contexts: &mut [Context<'_>],
        survey: &Survey,
    ) -> Result<Steady, Error> {
        let states = [survey.source_domain, contexts[0].outlook.trusted_states(survey)];
        let ([values, stored], time) = (end_to_end(contexts), contexts[0].time);
        self.borrow(contexts).0.steady([&values, &stored], time, states)
    }

    fn borrow<'a, 'b>(&'a mut self, contexts: &'a mut [Context<'b>]) -> Loan<'a, 'b> {
        let horizon = contexts[0].outlook.signals.horizon;
        self.engine.take_if(|(_, known)| {
            *known != horizon && contexts.iter().any(|each| each.run.model.varies_in_time())
        });
        let (engine, _) = self.engine.get_or_insert_with(|| {
            let times: Vec<_> =
                contexts.iter().map(|context| context.outlook.signals.probe_times()).collect();
            let members =
                contexts.iter().zip(&times).map(|(&Context { run, .. }, probe_times)| Member {
                    model: &run.model,
                    number: run.number,
                    storage: run.storage(),
                    range: run.first_survey.range,
                    probe_times,
                });
            (Box::new(Unsplit::without_sources(&members.collect::<Vec<_>>())), horizon)
        });
        contexts
            .iter()
            .enumerate()
            .for_each(|(member, context)| engine.confine(member, context.trusted_values()));
        let mut loan = Loan(engine, contexts);
        loan.swap_sources();
        loan
    }
}

impl Stepper for AdaptiveUnsplit {
    fn prepare(&mut self, contexts: &mut [Context<'_>]) -> Result<(), Error> {
        self.borrow(contexts);
        Ok(())
    }

    fn try_step(&mut self, contexts: &mut [Context<'_>]) -> Result<Attempt, Error> {
        let proposal = propose(contexts)?;
        let refuses_shocks = self.refuses_shocks && !contexts[0].memory.race.is_over;
        let has_shock = |(context, survey): &(&Context<'_>, &Survey)| {
            survey.has_shock(context.run.surveyed(), context.values)
        };
        if let Some((context, _)) =
            contexts.iter().zip(&proposal.surveys).filter(|_| refuses_shocks).find(has_shock)
        {
            return Err(context.unstable());
        }
        let Loan(engine, contexts) = &mut self.borrow(contexts);
        let outcome = take(engine, contexts, &proposal);
        Ok(Attempt { length: proposal.step, work: engine.take_work(), outcome })
    }
}

fn propose(contexts: &mut [Context<'_>]) -> Result<Proposal, Error> {
    let &mut Context { run, time, interval, .. } = &mut contexts[0];
    let (left, is_first) =
        (interval.stop - time, contexts[0].steps == 0 || contexts[0].is_at_jump());
    let (mut longest, mut wanted) =
        (contexts[0].memory.ceiling.unwrap_or(f64::INFINITY), f64::INFINITY);
    let mut surveys = Vec::with_capacity(contexts.len());
    for context in contexts.iter_mut() {
        let (mut survey, model) = (context.survey()?, context.run.surveyed());
        if is_first || run.request.cfl.is_some() {
            let ahead = context.wanted_step(&survey).min(longest).min(left);
            context.survey_ahead(&mut survey, ahead / 2.0)?;
        }
        if is_first {
            longest = longest.min(FIRST_PASSAGES / survey.passages_per_time(model));
        }
        wanted = wanted.min(context.wanted_step(&survey));
        context.remember_speeds(&survey);
        surveys.push(survey);
    }
    if is_first && run.request.goal != Goal::Safe {
        longest = longest.min(FIRST_SHARE * (interval.target - time));
    }
    let mut step = smooth_time(contexts, time, longest.min(wanted).min(left));
    // Two equal steps make less error than a long one and a short one.
    if step < wanted && step < left && left < 2.0 * step {
        step = left / 2.0;
    }
    let (step, arrival) = contexts[0].land(step, 1)?;
    let is_shortened = contexts[0].is_shortened(step, arrival, wanted);
    Ok(Proposal { surveys, step, arrival, is_shortened, is_first })
}

/// The longest step from `time`, up to `step`, that follows the terms of every species.
fn smooth_time(contexts: &[Context<'_>], time: f64, step: f64) -> f64 {
    contexts.iter().fold(step, |step, context| context.outlook.signals.limit(time, step).0)
}

/// Takes the step proposed and judges it. Either way, sets the ceiling for the next.
fn take(
    engine: &mut Unsplit,
    contexts: &mut [Context<'_>],
    proposal: &Proposal,
) -> Result<control::Step, Rejection> {
    let &Proposal { step, arrival, is_shortened, is_first, .. } = proposal;
    let &mut Context { run, time, interval, .. } = &mut contexts[0];
    let ([values, stored], goal) = (end_to_end(contexts), run.request.goal);
    if is_first && contexts[0].memory.forecast.is_none() && goal != Goal::Safe {
        forecast(engine, contexts, &values);
    }
    let before: Vec<_> = contexts
        .iter()
        .map(|context| Allowance::of(context, [context.values, context.stored]))
        .collect();
    contexts
        .iter_mut()
        .zip(&before)
        .for_each(|(context, before)| context.memory.largest_variation = before.largest_variation);
    let precisions = before.iter().map(|before| before.precision(goal)).collect();
    let mut asked = Step::new(time, step).within(interval.times).solved_to(precisions);
    asked.follows_grid_error = matches!(goal, Goal::Balanced(_));
    let stepped = engine.step([&values, &stored], &asked)?;

    let (mut worst, mut after) = (0.0_f64, Vec::with_capacity(contexts.len()));
    for (member, (context, new)) in
        contexts.iter().zip(stepped.values.chunks(run.model.grid.cells())).enumerate()
    {
        let (allowance, times) = (
            Allowance::of(
                context,
                [
                    new,
                    stepped
                        .stored
                        .get(member * new.len()..(member + 1) * new.len())
                        .unwrap_or_default(),
                ],
            ),
            [step, time_to_damp(context, arrival), arrival - run.start, interval.run_length],
        );
        let ratio = allowance.ratio(
            (context.run, engine, member),
            [context.values, new],
            stepped.errors[member],
            times,
        );
        let ratio = match engine.is_linear() {
            true => ratio,
            false => Estimate::worse(
                ratio,
                allowance.ratio_of_repair(context, new, engine.error_of_fallback(member)),
            ),
        };
        let ratio = if before[member].is_overfilled(&allowance) { ratio.max(8.0) } else { ratio };
        worst = Estimate::worse(worst, ratio);
        after.push(allowance);
    }
    if is_first {
        contexts[0].memory.forget_ceiling();
    }
    let order = if is_first && worst > 1.0 { ROUGH_ORDER } else { ORDER };
    let is_good = contexts[0].controller().judge(Estimate { step, ratio: worst, order });
    for (member, (Context { memory, .. }, after)) in contexts.iter_mut().zip(after).enumerate() {
        if is_good {
            memory.arrive(arrival, after.largest_variation);
        } else if is_first
            && stepped.errors[member] < after.norm
            && after.norm > before[member].norm
        {
            memory.forecast = Some([after.norm, arrival]);
        }
    }
    is_good.then_some(()).ok_or(Rejection::Inaccurate)?;
    let ranges = proposal.surveys.iter().map(|survey| survey.range);
    let updates =
        Update::split([stepped.values, stepped.stored], stepped.tallies.into_iter().zip(ranges));
    Ok(control::Step {
        updates,
        length: step,
        arrival,
        count: 1,
        is_shortened,
        took_substeps: false,
    })
}

/// Notes the size to which each species will grow, if it does, and when. A start from nothing is
/// self-similar, so its errors can be judged only against what is to come.
fn forecast(engine: &mut Unsplit, contexts: &mut [Context<'_>], values: &[f64]) {
    let &mut Context { time, interval, .. } = &mut contexts[0];
    let length = smooth_time(contexts, time, interval.stop - time);
    let later = engine
        .forecast(values, &Step::new(time, length).within(interval.times))
        .unwrap_or_default();
    let mut later = later.chunks(contexts[0].values.len());
    for context in contexts {
        let norm = later.next().map_or(0.0, |later| Allowance::of(context, [later, &[]]).norm);
        let grows = norm > Allowance::of(context, [context.values, context.stored]).norm;
        context.memory.forecast = Some([if grows { norm } else { 0.0 }, time + length]);
    }
}

/// The time after `arrival` for which the present damping can be counted on, up to the next output.
fn time_to_damp(context: &Context<'_>, arrival: f64) -> f64 {
    let (model, wait) = (&context.run.model, context.interval.target - arrival);
    let diffusivities = model.directions.iter().flat_map(|direction| &direction.diffusivity);
    let reaction = model.source.iter().filter(|_| model.has_reaction());
    if diffusivities.chain(reaction).any(|term| term.depends_on(Variable::T)) {
        context.outlook.signals.limit(arrival, wait.min(context.interval.stop - arrival)).0
    } else {
        wait
    }
}
