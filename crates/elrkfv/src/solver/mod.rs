//! The solver: it proposes a step, tries it, and changes its state only when one succeeds.

mod attempt;
mod diagnosis;
mod proposal;
mod rest;

use std::fmt;

use mesh::Field;

use crate::control::{Goal, Survey, Surveyor};
use crate::stepper::Stepper;
use crate::{Error, Progress, Scheme};
use equation::Model;
use equation::Signals;

/// The steps that the user asked for.
pub(crate) struct Request {
    pub(crate) cfl: Option<f64>,
    pub(crate) step: f64,
    pub(crate) goal: Goal,
}

/// All that stays the same through a run.
pub(crate) struct Setup {
    pub(crate) model: Model,
    pub(crate) scheme: Scheme,
    pub(crate) request: Request,
    pub(crate) start: f64,
    pub(crate) end: Option<f64>,
    pub(crate) first_survey: Survey,
    pub(crate) background: f64,
}

impl Setup {
    pub(crate) fn check_time(&self, time: f64) -> Result<(), Error> {
        let spans = self.model.terms().into_iter().map(|named| named.term.function().time_span());
        match spans.into_iter().find(|span| !span.contains(&time)) {
            Some(span) => Err(Error::outside_data(time, *span.start(), *span.end())),
            None => Ok(()),
        }
    }
}

/// Advances a field under an equation. Make one with [`Solver::builder`].
pub struct Solver {
    pub(crate) setup: Setup,
    pub(crate) field: Field,
    pub(crate) progress: Progress,
    pub(crate) stepper: Stepper,
    pub(crate) surveyor: Surveyor,
    pub(crate) signals: Option<Signals>,
}

impl Solver {
    /// Advances to exactly `time`. After an error the solver is at its last good state.
    pub fn advance_to(&mut self, time: f64) -> Result<(), Error> {
        while self.time() != time {
            self.step_toward(time)?;
        }
        Ok(())
    }

    /// Takes one step toward `time`, or a few whose sweeps merge, and never passes it.
    pub fn step_toward(&mut self, time: f64) -> Result<(), Error> {
        if !((time - self.setup.start).is_finite() && time >= self.time()) {
            return Err(Error::invalid(
                "time",
                format!("the solver cannot go from {} to {time}", self.time()),
            ));
        }
        if time == self.time() {
            return Ok(());
        }
        self.setup.check_time(time)?;
        let mut next = self.progress.clone();
        loop {
            let proposal =
                self.propose(time, &mut next).map_err(|error| self.diagnose(error, 0.0))?;
            let failure = match self.attempt(&proposal, &mut next) {
                Ok(None) => {
                    self.progress = next;
                    return Ok(());
                }
                Ok(Some(too_inaccurate)) => too_inaccurate,
                Err(error)
                    if error.may_pass_with_shorter_step() && self.setup.scheme.is_guarded =>
                {
                    next.control.ceiling = Some(proposal.step / 2.0);
                    error
                }
                Err(error) => return Err(self.diagnose(error, proposal.step)),
            };
            next.rejected_steps += 1;
            if next.control.ceiling.is_none_or(|step| step < proposal.shortest) {
                return Err(self.diagnose(failure, proposal.step));
            }
        }
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.progress.time
    }

    /// The solution at [`Solver::time`].
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The solution, with the solver's other memory freed.
    pub fn into_field(self) -> Field {
        self.field
    }

    /// The scheme in use.
    pub fn scheme(&self) -> &Scheme {
        &self.setup.scheme
    }

    /// The counts of steps and the mass budget.
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// Takes up the state of another solver that was built alike. Given the same targets, this one
    /// goes on to the same bits as that one would.
    pub fn restore(&mut self, progress: Progress, field: Field) -> Result<(), Error> {
        if field.grid() != self.field.grid() {
            return Err(mesh::Error::GridMismatch.into());
        }
        if !(progress.time.is_finite() && progress.time >= self.setup.start) {
            return Err(Error::invalid(
                "saved state",
                format!("its time {} is not in this run", progress.time),
            ));
        }
        (self.progress, self.field) = (progress, field);
        Ok(())
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (cells, time, steps) = (self.field.grid().shape(), self.time(), self.progress.steps);
        let cells = &cells[..self.setup.model.dimensions()];
        write!(
            out,
            "Solver on {cells:?} cells at t = {time} after {steps} steps: {}",
            self.scheme()
        )
    }
}
