//! The solver: it proposes a step, tries it, and changes its state only when one succeeds.

mod advance;
mod diagnosis;
mod implicit;
mod lines;
mod outlook;
mod proposal;
mod race;
mod steady;

use std::fmt;

use equation::{CellSource, Model, Tally, envelope};
use lanes::Span;
use mesh::Field;

use self::lines::Steppers;
use self::outlook::Outlook;
pub use self::steady::SteadyState;
use crate::control::{Goal, Survey, Surveyor};
use crate::{Engine, Error, MassBudget, Progress, Scheme};

/// A start from a jump is self-similar, so its error ratio does not fall with the step. A step is
/// accepted once it is this part of the run.
const NEGLIGIBLE: f64 = 1e-13;

/// The steps that the user asked for.
pub(crate) struct Request {
    pub(crate) cfl: Option<f64>,
    pub(crate) step: f64,
    pub(crate) goal: Goal,
}

impl Request {
    fn names_step(&self) -> bool {
        self.cfl.is_some() || self.step.is_finite()
    }
}

/// All that stays the same through a run.
pub(crate) struct Setup {
    pub(crate) model: Model,
    pub(crate) scheme: Scheme,
    /// The same with an explicit integrator, if that may stand in.
    pub(crate) explicit_scheme: Option<Scheme>,
    pub(crate) request: Request,
    pub(crate) start: f64,
    pub(crate) end: Option<f64>,
    pub(crate) first_survey: Survey,
    pub(crate) background: f64,
    pub(crate) fixed_engine: Option<Engine>,
    pub(crate) chosen_bounds: Option<Span>,
    /// Whether to keep the bounds that the equation guarantees.
    pub(crate) implies_bounds: bool,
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

/// The time ahead of a step.
struct Stretch {
    /// When the caller will look at the result.
    target: f64,
    /// Where a step must stop: at the target, or at a jump in a term before it.
    stop: f64,
    /// The times at which terms may be read, all on one side of any jump.
    times: Span,
    /// The length of the run, and the shortest step worth trying in it.
    run: f64,
    shortest: f64,
}

enum Attempt {
    Taken(Taken),
    TooInaccurate,
}

/// A good step of either engine, or a few equal ones.
struct Taken {
    values: Vec<f64>,
    tally: Tally,
    /// The range of u before it.
    range: Span,
    length: f64,
    arrival: f64,
    steps: u64,
    is_shortened: bool,
    took_substeps: bool,
}

/// Advances a field under an equation. Make one with [`Solver::builder`].
pub struct Solver {
    pub(crate) setup: Setup,
    pub(crate) field: Field,
    pub(crate) progress: Progress,
    /// What is known of the field, if it is a steady state.
    pub(crate) steady: Option<SteadyState>,
    first_engine: Engine,
    steppers: Steppers,
    surveyor: Surveyor,
    /// An unguarded run has no outlook, and needs the source in the cells only for its bounds.
    pub(crate) outlook: Option<Outlook>,
    unguarded_source: Option<CellSource>,
}

impl Solver {
    pub(crate) fn new(setup: Setup, surveyor: Surveyor, field: Field) -> Result<Self, Error> {
        let mass = MassBudget { initial: field.mass(), ..MassBudget::default() };
        let mut solver = Self {
            progress: Progress { time: setup.start, mass, ..Progress::default() },
            setup,
            field,
            steady: None,
            first_engine: Engine::Lines,
            steppers: Steppers::default(),
            surveyor,
            outlook: None,
            unguarded_source: None,
        };
        solver.adopt_field();
        let Setup { start, end, .. } = solver.setup;
        let survey = solver.setup.first_survey.clone();
        let end = end.filter(|&end| end > start && solver.setup.scheme.is_guarded);
        let source_jumps =
            end.is_some_and(|end| solver.outlook_over([start, end]).examine_source(&survey, start));
        solver.first_engine = solver.setup.first_engine(source_jumps);
        solver.report_choices();
        // With an end known, the engine is made now, so that what is wrong with the equation shows now.
        let Self { setup, steppers, outlook, .. } = &mut solver;
        match (setup.scheme.engine, outlook) {
            (Engine::Lines, _) if !source_jumps => _ = steppers.get(setup, &setup.model)?,
            (Engine::Unsplit, Some(outlook)) => _ = outlook.unsplit(&setup.model, survey.range),
            _ => {}
        }
        Ok(solver)
    }

    /// Takes the field as new data, from which bounds are guaranteed.
    fn adopt_field(&mut self) {
        let (values, control) = (self.field.values(), &mut self.progress.control);
        control.range = Some(Span::of(values).into());
        control.guaranteed =
            self.setup.implies_bounds.then(|| envelope(&self.setup.model, values).into());
    }

    /// Brings the scheme up to date with the engine and the bounds in use.
    fn report_choices(&mut self) {
        let Self { setup, progress, outlook, .. } = self;
        setup.scheme.engine =
            setup.fixed_engine.or(progress.control.race.engine).unwrap_or(self.first_engine);
        if setup.implies_bounds {
            let stored = progress.control.guaranteed.filter(|_| progress.steps > 0).map(Span::from);
            let guaranteed = outlook.as_ref().map(|outlook| outlook.guaranteed).or(stored);
            let guaranteed = guaranteed.filter(|&span| span != Span::EVERYTHING);
            setup.scheme.bounds = guaranteed.map(|Span { low, high }| (low, high));
        }
    }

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
        self.advance(time)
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
        self.steady.take_if(|_| field != self.field);
        (self.progress, self.field) = (progress, field);
        let Progress { time, mass, control, .. } = &mut self.progress;
        if mass.boundary != 0.0 && mass.sides == [[0.0; 2]; 3] {
            control.sides_since = Some(*time);
        }
        // Bounds that were guaranteed to another field say nothing of this one.
        if control.range != Some(Span::of(self.field.values()).into()) {
            self.adopt_field();
        }
        if let Some(outlook) = &mut self.outlook {
            outlook.guarantee(
                &self.setup,
                self.progress.control.guaranteed.map_or(Span::EVERYTHING, Span::from),
            );
        }
        self.report_choices();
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
