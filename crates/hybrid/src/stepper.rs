//! A step: on lines alone if they take every term, and otherwise split.
//!
//! The split step is Strang's, with the implicit part first and last, so that stiff terms have the last
//! word. It is taken whole and in halves. Their difference is its error, and extrapolating from it gives
//! fourth order.

use cells::CellState;
use control::{
    Attempt, Context, Estimate, Goal, Rejection, Run, SAFE_ERROR, Step, Stepper, Update,
};
use equation::{Error, Tally};
use lanes::{add_scaled, combine};
use lines::{Choices, Plan, Scheme};

use crate::carrier::Carrier;
use crate::rest::{Partial, Rest};

/// With no tolerance given, the relative error of the run before it is extrapolated is this times the
/// root of the one aimed at.
const SPLIT_TOLERANCE: f64 = 0.1;

/// The relative precision of the implicit stages.
const PRECISION: f64 = 1e-8;

/// The line engine for equations that are not plain.
pub struct Hybrid {
    carriers: Vec<Carrier>,
    rest: Option<Rest>,
}

impl Hybrid {
    /// The stepper for some species that are solved together, each with its initial values and what its
    /// cells store.
    pub fn new(species: &[(&Run, [&[f64]; 2])], choices: &Choices) -> Result<Self, Error> {
        Self::with_own_choices(species, &vec![choices.clone(); species.len()])
    }

    /// The same, with `choices` for each species. It is internal to elrkfv.
    #[doc(hidden)]
    pub fn with_own_choices(
        species: &[(&Run, [&[f64]; 2])],
        choices: &[Choices],
    ) -> Result<Self, Error> {
        let is_coupled = species.len() > 1 || species[0].0.model.coupling.is_some();
        let parts = species
            .iter()
            .zip(choices)
            .map(|(&(run, state), choices)| Carrier::new(run, state, choices, is_coupled));
        let (carriers, models) = parts.collect::<Result<(Vec<_>, Vec<_>), _>>()?;
        Ok(Self { carriers, rest: Rest::of(models) })
    }

    /// Whether it leaves any terms to the unsplit engine.
    pub fn splits(&self) -> bool {
        self.rest.is_some()
    }

    /// The scheme on lines of the species in this `place`.
    pub fn scheme(&self, place: usize) -> &Scheme {
        &self.carriers[place].scheme
    }

    /// The whole step of a species that lines take all of, with their own control.
    fn try_on_lines(carrier: &mut Carrier, context: &mut Context<'_>) -> Result<Attempt, Error> {
        let carried = carrier.carried(context.stored);
        let (engine, inner) = carrier.context(context, &carried);
        let mut attempt = engine.try_step(&mut [inner])?;
        attempt.outcome = attempt.outcome.and_then(|mut step| {
            let Update { values: mut stored, tally, .. } = step.updates.swap_remove(0);
            let tally =
                carrier.restore(context, [context.time, step.arrival], &mut stored, tally)?;
            step.updates.push(update(
                context,
                CellState { values: context.values.to_vec(), stored },
                tally,
            ));
            Ok(step)
        });
        Ok(attempt)
    }

    /// The state after `pieces` equal Strang steps that together have this `length`.
    fn split(
        &mut self,
        contexts: &mut [Context<'_>],
        plans: &[Plan],
        length: f64,
        pieces: usize,
    ) -> Result<Vec<Partial>, Error> {
        let start = |context: &Context<'_>| {
            let state =
                CellState { values: context.values.to_vec(), stored: context.stored.to_vec() };
            Partial { state, tally: Tally::default(), error: 0.0 }
        };
        let mut partials: Vec<Partial> = contexts.iter().map(start).collect();
        let scale = |context: &Context<'_>| {
            (
                PRECISION,
                context.size_to_come(context.values).norm
                    / context.run.model.whole.count(context.values),
            )
        };
        let (precisions, &mut Context { time, interval, .. }): (Vec<_>, _) =
            (contexts.iter().map(scale).collect(), &mut contexts[0]);
        let piece = length / pieces as f64;
        for done in 0..=pieces {
            let [from, to] =
                [-0.5, 0.5].map(|part| (done as f64 + part).clamp(0.0, pieces as f64) * piece);
            let implicit = unsplit::Step::new(time + from, to - from)
                .within(interval.times)
                .solved_to(precisions.clone());
            self.rest.as_mut().map_or(Ok(()), |rest| rest.advance(&implicit, &mut partials))?;
            let times = [time + done as f64 * piece, piece];
            let all =
                self.carriers.iter_mut().zip(&mut *contexts).zip(plans.iter().zip(&mut partials));
            for ((carrier, context), (plan, partial)) in
                all.filter(|((carrier, _), _)| done < pieces && !carrier.is_idle())
            {
                let (old, mut carried) =
                    (carrier.carried(context.stored), carrier.carried(&partial.state.stored));
                let (engine, mut inner) = carrier.context(context, &old);
                let tally = engine.carry(&mut inner, plan, (times, pieces > 1), &mut carried)?;
                partial.tally.add(
                    1.0,
                    &carrier.restore(context, [times[0], times[0] + piece], &mut carried, tally)?,
                );
                partial.state.stored = carried;
                settle(context, &mut partial.state);
            }
        }
        Ok(partials)
    }

    /// Takes the split step and judges it. Either way, sets the ceiling for the next.
    fn take(
        &mut self,
        contexts: &mut [Context<'_>],
        plans: &[Plan],
        length: f64,
    ) -> Result<Vec<Update>, Rejection> {
        let [whole, halves] =
            [self.split(contexts, plans, length, 1)?, self.split(contexts, plans, length, 2)?];
        let (mut worst, mut updates) = (0.0_f64, Vec::new());
        let all = self
            .carriers
            .iter_mut()
            .zip(&mut *contexts)
            .zip(plans)
            .zip(whole.into_iter().zip(halves));
        for (((carrier, context), plan), (mut whole, mut halves)) in all {
            let (old, new) =
                (carrier.carried(context.stored), carrier.carried(&halves.state.stored));
            let (engine, mut inner) = carrier.context(context, &old);
            let remap_error = engine.remap_error(&mut inner, plan, length, &new)?;
            let gap = &mut whole.state.stored;
            combine(gap, -1.0, &[(1.0, &halves.state.stored)]);
            let ratio = error_ratio(context, length, (gap, &halves), remap_error);
            worst = Estimate::worse(worst, ratio);

            add_scaled(&mut halves.state.stored, 1.0 / 3.0, gap);
            let mut tally = halves.tally.times(4.0 / 3.0);
            tally.add(-1.0 / 3.0, &whole.tally);
            updates.push(update(context, halves.state, tally));
        }
        if !contexts[0].controller().judge(Estimate { step: length, ratio: worst, order: 2.0 }) {
            for (context, update) in contexts.iter_mut().zip(&updates) {
                forecast(context, &update.values, context.time + length);
            }
            return Err(Rejection::Inaccurate);
        }
        for (context, update) in contexts.iter_mut().zip(&updates) {
            let size = context.size_of(&context.run.model, &update.values);
            context.memory.arrive(context.time + length, size.largest_variation);
        }
        Ok(updates)
    }
}

impl Stepper for Hybrid {
    fn prepare(&mut self, contexts: &mut [Context<'_>]) -> Result<(), Error> {
        for (carrier, context) in self.carriers.iter_mut().zip(contexts) {
            let carried = carrier.carried(context.stored);
            let (engine, mut inner) = carrier.context(context, &carried);
            inner.survey()?;
            engine.prepare(&mut [inner])?;
        }
        Ok(())
    }

    fn try_step(&mut self, contexts: &mut [Context<'_>]) -> Result<Attempt, Error> {
        let Some(rest) = &mut self.rest else {
            return Self::try_on_lines(&mut self.carriers[0], &mut contexts[0]);
        };
        rest.begin(contexts)?;
        let (ceiling, mut plans) = (contexts[0].memory.ceiling, Vec::new());
        for (carrier, context) in self.carriers.iter_mut().zip(&mut *contexts) {
            let carried = carrier.carried(context.stored);
            context.memory.ceiling = ceiling;
            let (engine, mut inner) = carrier.context(context, &carried);
            plans.push(engine.plan(&mut inner)?);
        }
        let [longest, wanted] = [Plan::length, Plan::wanted]
            .map(|of| plans.iter().map(of).fold(f64::INFINITY, f64::min));
        let smooth = contexts
            .iter()
            .fold(longest, |step, context| context.outlook.signals.limit(context.time, step).0);
        let (length, arrival) = contexts[0].land(smooth, 1)?;
        let updates = self.take(contexts, &plans, length);

        let (mut work, mut took_substeps) =
            (self.rest.as_mut().map_or(0.0, Rest::take_work), false);
        for (carrier, context) in self.carriers.iter_mut().zip(&*contexts) {
            let (on_lines, has_substeps) = carrier.engine.take_work(context.run.surveyed());
            (work, took_substeps) = (work + on_lines, took_substeps || has_substeps);
        }
        let is_shortened = contexts[0].is_shortened(length, arrival, wanted);
        let outcome = updates.map(|updates| Step {
            updates,
            length,
            arrival,
            count: 1,
            is_shortened,
            took_substeps,
        });
        Ok(Attempt { length, work, outcome })
    }
}

/// A start from nothing is self-similar, so its errors can be judged only against what is to come. A first
/// step that was too long, and led to `new` at `arrival`, tells what that is.
fn forecast(context: &mut Context<'_>, new: &[f64], arrival: f64) {
    let model = &context.run.model;
    let [before, after] = [context.values, new].map(|values| context.size_of(model, values).norm);
    if (context.steps == 0 || context.is_at_jump()) && after > before && after.is_finite() {
        context.memory.forecast.get_or_insert([after / model.whole.count(new), arrival]);
    }
}

/// Makes the values of `state` go with what it stores.
fn settle(context: &Context<'_>, state: &mut CellState) {
    match &context.run.general {
        Some(general) => general.contents.settle(state),
        None => state.values.clone_from(&state.stored),
    }
}

fn update(context: &Context<'_>, mut state: CellState, tally: Tally) -> Update {
    settle(context, &mut state);
    Update {
        values: state.values,
        stored: state.stored,
        tally,
        range: context.run.model.whole.span(context.values),
    }
}

/// The error of the `halves` of a step of this `length`, over the error allowed it. What they store is `gap`
/// more than the whole step does, and would be `remap_error` in all however short the step.
fn error_ratio(
    context: &Context<'_>,
    length: f64,
    (gap, halves): (&[f64], &Partial),
    remap_error: f64,
) -> f64 {
    let Run { model, request, first_survey, .. } = context.run;
    let mut in_u = gap.to_vec();
    if let Some(storage) = context.run.storage() {
        in_u.iter_mut().zip(storage.capacity()).for_each(|(gap, capacity)| *gap /= capacity);
    }
    let [gap, gap_in_u] = [gap, &in_u].map(|values| model.whole.sum_of_distances(values, 0.0));
    let size = context.size_to_come(&halves.state.values);
    // Errors add up only until the flow has taken them out.
    let flushed = if model.has_physical_side() {
        length * first_survey.passages_per_time(model)
    } else {
        0.0
    };
    let share = context.share_of_run(length).max(flushed.min(1.0));
    let tolerance = match request.goal {
        Goal::Tolerance(tolerance) => share * tolerance,
        Goal::Balanced(least) => share * SPLIT_TOLERANCE * least.sqrt(),
        Goal::Safe => SAFE_ERROR,
    };
    let allowed = tolerance * size.norm + 64.0 * f64::EPSILON * size.content;
    let splitting = gap_in_u / 3.0 / allowed.max(remap_error * gap_in_u / gap);
    let implicit = halves.error * model.whole.count(&in_u) / (allowed + gap_in_u);
    if gap == 0.0 && halves.error == 0.0 { 0.0 } else { splitting.max(implicit) }
}
