//! Solving for a steady state.

use lanes::Span;

use super::{Outlook, Solver};
use crate::{Engine, Error, MassBudget, bounds};

/// What is known of a steady state, besides its field.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SteadyState {
    /// Σ |∂u/∂t| over the cells, as a part of the terms that cancel in it.
    pub residual: f64,
    /// The mass that enters in unit time, through the lower and the upper side of each axis.
    pub sides: [[f64; 2]; 3],
    /// The mass that the source gives in unit time.
    pub source: f64,
    /// Whether the domain is closed, so that the first guess set the mass.
    pub is_closed: bool,
    pub(crate) is_stable: bool,
    pub(crate) other: Option<Span>,
}

impl Solver {
    /// What [`Solver::solve_steady`] found, for as long as the field is that state.
    pub fn steady_state(&self) -> Option<&SteadyState> {
        self.steady.as_ref()
    }

    /// Replaces the field by the steady state, of which it is the first guess. The time stays, and
    /// the mass budget starts anew.
    ///
    /// A problem that has no steady state, or no single one, is an error. Where a nonlinear one has
    /// several, the guess decides, and [`Solver::warnings`] says so. A term that can vary in time is
    /// read at [`Solver::time`].
    pub fn solve_steady(&mut self) -> Result<SteadyState, Error> {
        let Self { setup, field, progress, surveyor, .. } = self;
        if setup.fixed_engine == Some(Engine::Lines) {
            let reason = "a steady state is solved by unsplit, which is always guarded, and takes no integrator, splitting or characteristics";
            return Err(Error::invalid("engine", reason));
        }
        let (model, time) = (&setup.model, progress.time);
        let survey = surveyor.begin(model, field.values(), time)?;
        let kept = progress.control.guaranteed.map_or(Span::EVERYTHING, Span::from);
        let mut outlook = Outlook::new(setup, [time; 2], kept, None);
        outlook.review(model, time, 1.0 / survey.relaxation_rate(model));
        let states = [survey.source_domain, outlook.trusted_states(&survey)];
        let steady = outlook.unsplit(model, survey.range).steady(field.values(), time, states);
        let mut steady = steady.map_err(|error| match error {
            Error::NoSteadyState { .. } if survey.may_shock(model) => Error::invalid(
                "steady run",
                "no steady state was found, and the flux can make a shock thinner than a cell, which a steady run cannot hold: run to an end time",
            ),
            error => error,
        })?;

        let values = &mut steady.values;
        if let Some(chosen) = setup.chosen_bounds {
            let length = 1.0 / survey.relaxation_rate(model);
            let step =
                bounds::After { model, length, middle: time, end: time, range: survey.range };
            bounds::enforce(step, outlook.source(), chosen, values, &mut 0.0)?;
        } else if steady.is_stable {
            bounds::keep_guaranteed(model, outlook.guaranteed, values);
        }
        field.swap_values(values)?;
        progress.mass = MassBudget { initial: field.mass(), ..MassBudget::default() };
        progress.steps += steady.steps;
        progress.unsplit_steps += steady.steps;
        progress.control.race.engine = Some(Engine::Unsplit);
        progress.control.guaranteed =
            Some(outlook.guaranteed.join(Span::of(field.values())).into());
        progress.control.range = Some(Span::of(field.values()).into());
        let state = SteadyState {
            residual: steady.residual,
            sides: steady.rates.sides,
            source: steady.rates.source,
            is_closed: steady.is_closed,
            is_stable: steady.is_stable,
            other: steady.other,
        };
        (self.steady, self.outlook) = (Some(state.clone()), None);
        self.report_choices();
        Ok(state)
    }
}
