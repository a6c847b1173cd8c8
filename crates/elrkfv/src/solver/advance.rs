//! One step of a run: look ahead, try steps until one is good, bound it, and accept it.

use lanes::{Span, index_of_largest};

use super::race::{line_work, other, unsplit_work};
use super::{Attempt, Outlook, Solver, Stretch, Taken};
use crate::progress::Race;
use crate::{Engine, Error, Progress, bounds};

/// A run cannot finish with steps shorter than this part of it.
const CRAWL: f64 = 1e-10;

/// The steps in a row that may be that short. A stiff start needs some.
const MOST_CRAWLING: u64 = 5000;

/// The steps after a failure in which the step grows only slowly.
const WARY_STEPS: u8 = 4;

/// A run must span this many of the least differences of its times.
const COARSEST_CLOCK: f64 = 1e4;

impl Solver {
    pub(super) fn advance(&mut self, target: f64) -> Result<(), Error> {
        let mut next = self.progress.clone();
        let stretch = self.look_ahead(target, &mut next)?;
        let taken = match self.try_other_engine(&stretch, &mut next) {
            Some(taken) => taken,
            None => self.step_on_either_engine(&stretch, &mut next)?,
        };
        self.accept(taken, &stretch, next)
    }

    /// Finds how far the next step may go, and examines the equation if that is past the horizon.
    pub(super) fn look_ahead(
        &mut self,
        target: f64,
        next: &mut Progress,
    ) -> Result<Stretch, Error> {
        let (setup, time) = (&self.setup, next.time);
        let horizon = match (setup.end, next.control.horizon) {
            (Some(end), _) if target <= end => [setup.start, end],
            (_, Some(horizon)) if target <= horizon[1] => horizon,
            _ => *next.control.horizon.insert([time, target]),
        };
        let run = horizon[1] - setup.start;
        if run < COARSEST_CLOCK * f64::EPSILON * time.abs()
            && setup.scheme.is_guarded
            && setup.start == time
        {
            let reason = format!(
                "t = {time:e} has too few digits left for a run of {run:e}: measure time from the start of the run"
            );
            return Err(Error::invalid("time", reason));
        }
        if setup.request.step < CRAWL * (target - time) {
            let reason =
                format!("{:e} is too short ever to reach t = {target}", setup.request.step);
            return Err(Error::invalid("step", reason));
        }
        let shortest = (4.0 * f64::EPSILON * time.abs()).max(1e-20 * run);
        let mut stretch = Stretch { target, stop: target, times: Span::EVERYTHING, run, shortest };
        if setup.scheme.is_guarded {
            let outlook = self.outlook_over(horizon);
            (stretch.stop, stretch.times) = outlook.signals.smooth_stretch(time, target);
            next.control.guaranteed = Some(outlook.guaranteed.into());
        }
        Ok(stretch)
    }

    pub(super) fn outlook_over(&mut self, horizon: [f64; 2]) -> &mut Outlook {
        let last = self.outlook.take_if(|outlook| outlook.signals.horizon != horizon);
        let kept = self.progress.control.guaranteed.map_or(Span::EVERYTHING, Span::from);
        self.outlook.get_or_insert_with(|| Outlook::new(&self.setup, horizon, kept, last))
    }

    /// Gives the other engine one step, if that is due. With a good one, the run is now its own.
    fn try_other_engine(&mut self, stretch: &Stretch, next: &mut Progress) -> Option<Taken> {
        let Self { setup, surveyor, field, .. } = self;
        let (race, engine) = (next.control.race.clone(), other(setup.scheme.engine));
        if !setup.is_try_due(&race, setup.start + stretch.run - next.time) {
            return None;
        }
        next.control.race.restart();
        let survey =
            surveyor.begin(&setup.model, field.values(), stretch.times.clamp(next.time)).ok()?;
        let step = setup.winning_step(&race, &survey, field.values())?;
        // Steps that are as long as the user asked for are no crawl.
        let wanted = setup.wanted(&survey, next.control.fastest);
        if step > wanted
            || (engine == Engine::Unsplit && race.time >= 0.9 * wanted * race.steps as f64)
        {
            return None;
        }
        next.control.race.losses += 1;
        let mut trial = next.clone();
        (trial.control.ceiling, trial.control.next_check) = (Some(step), 0);
        trial.control.race = Race { engine: Some(engine), ..Race::default() };
        let Ok((_, Ok(Attempt::Taken(taken)))) = self.attempt(engine, stretch, &mut trial) else {
            // A try that was far off is not worth repeating soon.
            next.control.race.losses +=
                u32::from(trial.control.ceiling.is_some_and(|left| left < 0.5 * step));
            return None;
        };
        // Substeps, or a stop in the way, may have made the step dearer than was thought.
        let rate = trial.control.race.last_rate;
        (taken.length >= 0.45 * step && (engine == Engine::Unsplit || rate * race.time < race.work))
            .then(|| {
                *next = trial;
                taken
            })
    }

    /// Takes a step on the engine in use. If that can take none, and neither was named, on the other.
    fn step_on_either_engine(
        &mut self,
        stretch: &Stretch,
        next: &mut Progress,
    ) -> Result<Taken, Error> {
        let (engine, before) = (self.setup.scheme.engine, next.clone());
        let error = match self.step_on(engine, stretch, next) {
            Err(error)
                if error.may_pass_with_shorter_step() && self.setup.fixed_engine.is_none() =>
            {
                error
            }
            outcome => return outcome,
        };
        *next = Progress { rejected_steps: next.rejected_steps, ..before };
        next.control.ceiling = None;
        next.control.race = Race { engine: Some(other(engine)), ..Race::default() };
        self.step_on(other(engine), stretch, next).map_err(|_| error)
    }

    fn step_on(
        &mut self,
        engine: Engine,
        stretch: &Stretch,
        next: &mut Progress,
    ) -> Result<Taken, Error> {
        loop {
            let (step, outcome) = self.attempt(engine, stretch, next)?;
            let failure = match outcome {
                Ok(Attempt::Taken(taken)) => return Ok(taken),
                Ok(Attempt::TooInaccurate) => self.unstable_at_peak(),
                Err(error)
                    if error.may_pass_with_shorter_step() && self.setup.scheme.is_guarded =>
                {
                    (next.control.ceiling, next.control.wary) = (Some(step / 2.0), WARY_STEPS);
                    error
                }
                Err(error) => return Err(self.diagnose(error, step)),
            };
            next.rejected_steps += 1;
            if next.control.ceiling.is_none_or(|step| step < stretch.shortest) {
                return Err(self.diagnose(failure, step));
            }
        }
    }

    /// The length of the next step of `engine`, and what came of it. Its work is added to the race.
    fn attempt(
        &mut self,
        engine: Engine,
        stretch: &Stretch,
        next: &mut Progress,
    ) -> Result<(f64, Result<Attempt, Error>), Error> {
        let is_stuck = |arrival: f64, next: &Progress| {
            arrival == next.time || next.control.crawling > MOST_CRAWLING
        };
        if engine == Engine::Lines {
            let proposal =
                self.propose(stretch, next).map_err(|error| self.diagnose(error, 0.0))?;
            if is_stuck(proposal.arrival, next) {
                return Err(self.diagnose(self.unstable_at_peak(), proposal.step));
            }
            let outcome = self.attempt_on_lines(&proposal, stretch, next);
            let work = line_work(&self.setup.model, self.steppers.take_line_steps());
            next.control.race.count(work, &outcome, next.time);
            return Ok((proposal.step, outcome));
        }
        let plan = self.plan(stretch, next).map_err(|error| self.diagnose(error, 0.0))?;
        let has_shocks = self.setup.fixed_engine.is_none()
            && plan.survey.has_shock(&self.setup.model, self.field.values());
        if is_stuck(plan.arrival, next) || has_shocks {
            return Err(self.diagnose(self.unstable_at_peak(), plan.step));
        }
        let outcome = self.attempt_unsplit(&plan, stretch, next);
        let Self { outlook, setup, .. } = self;
        let passes = outlook
            .as_mut()
            .map(|all| all.unsplit(&setup.model, setup.first_survey.range).take_passes());
        next.control.race.count(unsplit_work(passes.unwrap_or_default()), &outcome, next.time);
        Ok((plan.step, outcome))
    }

    fn unstable_at_peak(&self) -> Error {
        let model = &self.setup.model;
        Error::unstable(
            model.place(model.grid.centre(index_of_largest(self.field.values()))),
            self.time(),
        )
    }

    /// Holds the new values within bounds, and gives the mass that this adds.
    fn bound(
        &mut self,
        taken: &mut Taken,
        stretch: &Stretch,
        next: &mut Progress,
    ) -> Result<f64, Error> {
        let Self { setup, outlook, .. } = self;
        let model = &setup.model;
        if let Some(chosen) = setup.chosen_bounds {
            let middle = stretch.times.clamp(next.time.midpoint(taken.arrival));
            let step = bounds::After {
                model,
                length: taken.length,
                middle,
                end: taken.arrival,
                range: taken.range,
            };
            let source = match outlook {
                Some(outlook) => outlook.source(),
                None => self.unguarded_source.get_or_insert_with(|| {
                    equation::CellSource::new(model, taken.range, &[middle])
                }),
            };
            return bounds::enforce(
                step,
                source,
                chosen,
                &mut taken.values,
                &mut next.control.forced,
            );
        }
        if let Some(outlook) = outlook {
            for part in [0.0, 0.5, 1.0] {
                let time = stretch.times.clamp(next.time + part * (taken.arrival - next.time));
                outlook.review(model, time, stretch.run);
            }
            next.control.guaranteed = Some(outlook.guaranteed.into());
        }
        // An excess does a linear equation no harm, and most of it is gone by the next output time.
        let is_due =
            taken.arrival == stretch.target || model.has_nonlinear_source() || !model.is_linear();
        let guaranteed = outlook.as_ref().filter(|_| is_due).map(|outlook| outlook.guaranteed);
        Ok(guaranteed.map_or(0.0, |kept| bounds::keep_guaranteed(model, kept, &mut taken.values)))
    }

    fn accept(
        &mut self,
        mut taken: Taken,
        stretch: &Stretch,
        mut next: Progress,
    ) -> Result<(), Error> {
        let engine = next.control.race.engine.unwrap_or(self.setup.scheme.engine);
        let unbounded = (engine == Engine::Unsplit).then(|| taken.values.clone());
        next.mass.bounds += self.bound(&mut taken, stretch, &mut next)?;
        let moved =
            unbounded.iter().flatten().zip(&taken.values).map(|(old, new)| (new - old).abs());
        next.control.repaired = moved.sum::<f64>() / taken.values.len() as f64;
        next.control.range = Some(
            lanes::map_chunks(&taken.values, Span::of)
                .into_iter()
                .fold(Span::EMPTY, Span::join)
                .into(),
        );
        self.field.swap_values(&mut taken.values)?;
        if engine == Engine::Lines {
            self.steppers.recycle(taken.values);
        } else {
            next.unsplit_steps += taken.steps;
        }
        next.control.crawling =
            if taken.length < CRAWL * stretch.run { next.control.crawling + 1 } else { 0 };
        next.time = taken.arrival;
        next.steps += taken.steps;
        next.shortened_steps += taken.steps * u64::from(taken.is_shortened);
        next.substepped_steps += taken.steps * u64::from(taken.took_substeps);
        next.mass.add(&taken.tally);
        (self.progress, self.steady) = (next, None);
        self.report_choices();
        Ok(())
    }
}
