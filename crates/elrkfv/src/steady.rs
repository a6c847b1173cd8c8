//! Solving for a steady state.

use cells::CellState;
use control::{Bounds, Engine, Interval, Update};
use equation::{Error, Tally};
use lanes::Span;
use safeguards::BoundedStep;
use survey::{Outlook, Survey};
use unsplit::{AdaptiveUnsplit, Steady};

use crate::group::Group;
use crate::progress::MassBudget;
use crate::steady_state::SteadyState;

impl Group {
    /// Replaces the fields by the steady state, and gives what is known of each.
    pub(crate) fn solve_steady(&mut self) -> Result<Vec<SteadyState>, Error> {
        if self.engines.fixed == Some(Engine::Lines) {
            let reason = "a steady state is solved by unsplit, which is always guarded, and takes no integrator, splitting or characteristics";
            return Err(Error::invalid("engine", reason));
        }
        let outcome = self.search().and_then(|(steady, surveys)| self.settle_on(steady, &surveys));
        // The outlooks were those of one instant.
        self.members.iter_mut().for_each(|member| member.outlook = None);
        self.update_schemes();
        self.unless_a_term_failed(outcome)
    }

    /// The steady state, and the survey of each first guess.
    fn search(&mut self) -> Result<(Steady, Vec<Survey>), Error> {
        let (time, mut surveys) = (self.time(), Vec::new());
        for member in &mut self.members {
            let values = member.state()[0].to_vec();
            let survey = member.surveyor.begin(member.run.surveyed(), &values, time)?;
            member.outlook =
                Some(Outlook::new(&member.run.model, &member.run.first_survey, [time; 2], None));
            member.renew_guarantee();
            let relaxation = 1.0 / survey.relaxation_rate(&member.run.model);
            member
                .outlook
                .iter_mut()
                .for_each(|outlook| outlook.review(&member.run.model, time, relaxation));
            surveys.push(survey);
        }
        let (instant, mut draft) = (
            Interval { target: time, stop: time, times: Span::EVERYTHING, run_length: 0.0 },
            self.draft(),
        );
        let steady = AdaptiveUnsplit::new(false)
            .steady(&mut self.contexts(instant, &mut draft).1, &surveys[0]);
        Ok((steady?, surveys))
    }

    /// Bounds `steady`, and makes it the state.
    fn settle_on(&mut self, steady: Steady, surveys: &[Survey]) -> Result<Vec<SteadyState>, Error> {
        let (time, mut next) = (self.time(), self.draft());
        let mut updates = Update::split(
            [steady.values, steady.stored],
            surveys.iter().map(|survey| (Tally::default(), survey.range)),
        );
        self.review_couplings(&updates, [time; 3]);
        let mut kept = Vec::new();
        for ((member, update), survey) in self.members.iter_mut().zip(&mut updates).zip(surveys) {
            let holds = steady.is_stable || matches!(member.run.bounds, Bounds::Given(_));
            let bounds = if holds { member.bounds_at(true) } else { Span::EVERYTHING };
            let step = BoundedStep::new(
                1.0 / survey.relaxation_rate(&member.run.model),
                [time; 2],
                survey.range,
            );
            member.hold_within(bounds, step, update, &mut 0.0)?;
            kept.push(bounds);
        }
        next[0].memory.race.engine = Some(Engine::Unsplit);
        for (place, ((member, mut next), Update { values, stored, .. })) in
            self.members.iter_mut().zip(next).zip(updates).enumerate()
        {
            let (range, guaranteed) = (
                member.run.model.whole.span(&values),
                member.outlook.as_ref().map_or(Span::EVERYTHING, |outlook| outlook.guaranteed),
            );
            (next.memory.range, next.memory.guaranteed) =
                (Some(range.into()), Some(guaranteed.join(range).into()));
            (next.steps, next.unsplit_steps) =
                (next.steps + steady.steps, next.unsplit_steps + steady.steps);
            member.show(CellState { values, stored }, kept[place], &mut next)?;
            member.progress = next;
            member.progress.mass = MassBudget { initial: member.mass(), ..MassBudget::default() };
            let (Tally { sides, solid, source, .. }, residual) =
                (steady.rates[place], steady.residuals[place]);
            let Steady { is_closed, is_stable, other, .. } = steady;
            member.steady =
                Some(SteadyState { residual, sides, solid, source, is_closed, is_stable, other });
        }
        Ok(self.members.iter().filter_map(|member| member.steady.clone()).collect())
    }
}
