//! The loop over steps. A group changes its state only once a step has succeeded.

use cells::CellState;
use control::{Attempt, Controller, Engine, Interval, Race, Rejection, Step, Update};
use equation::Error;

use crate::engine_choice::{count_work, other};
use crate::group::Group;
use crate::look_ahead::TINY_STEP;
use crate::progress::Progress;

/// The steps in a row that may be tiny. A stiff start needs some.
const MOST_TINY_STEPS: u64 = 5000;

impl Group {
    /// One step of a run: look ahead, try steps until one is good, bound it, and accept it.
    pub(crate) fn step_toward(&mut self, time: f64) -> Result<(), Error> {
        if !((time - self.members[0].run.start).is_finite() && time >= self.time()) {
            return Err(Error::invalid(
                "time",
                format!("the solver cannot go from {} to {time}", self.time()),
            ));
        }
        if time == self.time() {
            return Ok(());
        }
        let mut next = self.draft();
        let interval = self.look_ahead(time, &mut next)?;
        self.engines.abandon_lines_if_they_crawl(&self.members, &mut next[0]);
        let mut step = match self.try_other_engine(interval, &mut next)? {
            Some(step) => step,
            None => self.step_on_either_engine(interval, &mut next)?,
        };
        let bounded = self.bound(&mut step, interval, &mut next);
        let mut updated = self.members.iter().zip(&step.updates);
        let bounded =
            bounded.and_then(|()| updated.try_for_each(|(member, new)| member.check_storage(new)));
        self.unless_a_term_failed(bounded)?;
        self.accept(step, interval, next)
    }

    /// The time ahead of a step toward `target`, in which no term of any species jumps.
    fn look_ahead(&mut self, target: f64, next: &mut [Progress]) -> Result<Interval, Error> {
        let mut ahead =
            Interval { target, stop: target, times: lanes::Span::EVERYTHING, run_length: 0.0 };
        for (member, next) in self.members.iter_mut().zip(next) {
            member.run.check_time(target)?;
            let own = member.look_ahead(target, &mut next.memory)?;
            ahead = Interval {
                stop: own.stop.min(ahead.stop),
                times: own.times.meet(ahead.times),
                ..own
            };
        }
        Ok(ahead)
    }

    /// Gives the other engine one step, if it is time to. If it wins, the run is now its own.
    fn try_other_engine(
        &mut self,
        interval: Interval,
        next: &mut Vec<Progress>,
    ) -> Result<Option<Step>, Error> {
        if !self.engines.is_time_to_race(&self.members, interval, &next[0].memory) {
            return Ok(None);
        }
        let Some(challenge) = self.engines.challenge(&mut self.members, interval, next) else {
            return Ok(None);
        };
        let mut trial = next.clone();
        challenge.prepare(&mut trial[0].memory);
        let attempt = match self.attempt(challenge.engine, interval, &mut trial) {
            Err(error @ Error::TermFailed { .. }) => return Err(error),
            outcome => outcome.ok(),
        };
        Ok(challenge
            .judge(attempt, &trial[0].memory, &mut next[0].memory)
            .inspect(|_| *next = trial))
    }

    /// Takes a step on the engine in use. If that can take none, and neither was named, on the other.
    fn step_on_either_engine(
        &mut self,
        interval: Interval,
        next: &mut [Progress],
    ) -> Result<Step, Error> {
        let (engine, before) = (self.engines.in_use(&next[0].memory), next.to_vec());
        match self.step_on(engine, interval, next) {
            Err(error) if error.may_pass_with_shorter_step() && self.engines.fixed.is_none() => {
                next.iter_mut().zip(before).for_each(|(next, before)| next.memory = before.memory);
                (next[0].memory.ceiling, next[0].memory.race) = (None, Race::led_by(other(engine)));
                self.step_on(other(engine), interval, next).map_err(|_| error)
            }
            outcome => outcome,
        }
    }

    /// Tries ever shorter steps on `engine` until one is good.
    fn step_on(
        &mut self,
        engine: Engine,
        interval: Interval,
        next: &mut [Progress],
    ) -> Result<Step, Error> {
        loop {
            let attempt = self.attempt(engine, interval, next);
            let Attempt { length, outcome, .. } =
                attempt.map_err(|error| self.diagnose(Some(error), 0.0))?;
            let (memory, run_length) = (&mut next[0].memory, interval.run_length);
            let mut controller = Controller { memory, run_length, is_step_chosen: false };
            let failure = match outcome {
                Ok(step) => return Ok(step),
                Err(Rejection::Inaccurate) => None,
                Err(Rejection::Unstable(error)) => {
                    controller.failed(length);
                    Some(error)
                }
                Err(Rejection::Fatal(error)) => return Err(self.diagnose(Some(error), length)),
            };
            if !controller.has_room(self.time()) {
                return Err(self.diagnose(failure, length));
            }
            next.iter_mut().for_each(|next| next.rejected_steps += 1);
        }
    }

    /// Has `engine` try one step, and counts its work.
    fn attempt(
        &mut self,
        engine: Engine,
        interval: Interval,
        next: &mut [Progress],
    ) -> Result<Attempt, Error> {
        let (engines, mut contexts) = self.contexts(interval, next);
        let attempt = if contexts[0].memory.tiny_steps > MOST_TINY_STEPS {
            Err(contexts[0].unstable())
        } else {
            engines.get(engine).try_step(&mut contexts)
        };
        let attempt = self.unless_a_term_failed(attempt)?;
        count_work(&mut next[0].memory.race, &attempt, self.time());
        Ok(attempt)
    }

    /// The most telling error that any member has for a `step` that ended in `error`.
    fn diagnose(&self, error: Option<Error>, step: f64) -> Error {
        let mut all: Vec<Error> =
            self.members.iter().map(|member| member.diagnose(error.clone(), step)).collect();
        all.swap_remove(
            all.iter().position(|each| !matches!(each, Error::Unstable { .. })).unwrap_or(0),
        )
    }

    fn accept(
        &mut self,
        mut step: Step,
        interval: Interval,
        mut next: Vec<Progress>,
    ) -> Result<(), Error> {
        let (engine, memory) = (self.engines.in_use(&next[0].memory), &mut next[0].memory);
        let is_tiny = step.length < TINY_STEP * interval.run_length;
        memory.tiny_steps = if is_tiny { memory.tiny_steps + 1 } else { 0 };
        let updates = std::mem::take(&mut step.updates);
        for ((member, mut next), Update { mut values, stored, tally, .. }) in
            self.members.iter_mut().zip(next).zip(updates)
        {
            next.count(&step, &tally, engine);
            next.memory.range = Some(member.run.model.whole.span(&values).into());
            if member.run.general.is_some() {
                member.show(
                    CellState { values, stored },
                    member.bounds_at(step.arrival == interval.target),
                    &mut next,
                )?;
            } else {
                member.swap_field(&mut values)?;
                self.engines.get(engine).recycle(values);
            }
            (member.progress, member.steady) = (next, None);
        }
        self.update_schemes();
        Ok(())
    }
}
