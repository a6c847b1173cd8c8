//! The settings of a solver. `assembly` puts its parts together from them.

use control::{Bounds, Engine, Goal, Request, SweepHook, SweepStart};
use equation::{Equation, Error, Model, Term};
use lanes::Span;
use lines::{Characteristics, Choices};
use mesh::Field;
use splitting::Splitting;
use survey::Survey;
use timestepping::Tableau;
use weno_ao::Order as Reconstruction;

/// The settings of a [`Solver`](crate::Solver). Whatever is left out is chosen to suit the equation.
///
/// [`cfl`](Self::cfl), [`step`](Self::step) and [`tolerance`](Self::tolerance) each limit the step.
/// With none of them, error control aims at 1e-6 or the grid's own error, whichever is larger.
#[derive(Clone, Debug)]
#[must_use]
pub struct SolverBuilder {
    pub(crate) equation: Equation,
    pub(crate) initial: Field,
    pub(crate) initial_function: Option<Term>,
    pub(crate) start: f64,
    pub(crate) end: Option<f64>,
    pub(crate) cfl: Option<f64>,
    pub(crate) step: Option<f64>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) least_error: f64,
    pub(crate) engine: Option<Engine>,
    pub(crate) choices: Choices,
    pub(crate) bounds: Option<(f64, f64)>,
    pub(crate) is_guarded: bool,
    pub(crate) before_sweep: Option<SweepHook>,
}

impl SolverBuilder {
    pub(crate) fn new(equation: Equation, initial: Field) -> Self {
        Self {
            equation,
            initial,
            initial_function: None,
            start: 0.0,
            end: None,
            cfl: None,
            step: None,
            tolerance: None,
            least_error: control::DEFAULT_TOLERANCE,
            engine: None,
            choices: Choices::default(),
            bounds: None,
            is_guarded: true,
            before_sweep: None,
        }
    }

    /// The function that the initial field is the averages of. A nonlinear storage then starts with the true mass of
    /// that function, which the averages alone do not tell where it has a front.
    pub fn initial_function(mut self, function: impl Into<Term>) -> Self {
        self.initial_function = Some(function.into());
        self
    }

    /// The time of the initial data, 0 by default.
    pub fn start(self, time: f64) -> Self {
        Self { start: time, ..self }
    }

    /// The time at which the run is expected to end, so that the tolerance can be shared over all
    /// of it. The default is the target of each call to advance.
    pub fn end(self, time: f64) -> Self {
        Self { end: Some(time), ..self }
    }

    /// Takes steps with Δt Σ max |∂F/∂u|/Δx = `cfl`, unless safety needs shorter ones.
    pub fn cfl(self, cfl: f64) -> Self {
        Self { cfl: Some(cfl), ..self }
    }

    /// Takes steps of this length, unless safety needs shorter ones.
    pub fn step(self, step: f64) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Chooses steps so that the run's L1 time error, relative to the solution, is about this.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// With no step or tolerance given, the time error follows the grid's own error down to 1e-6. This
    /// lets it follow down to 1e-11, as a study of convergence needs.
    pub fn follow_grid_error(self) -> Self {
        Self { least_error: 1e-11, ..self }
    }

    /// Keeps to one engine. Otherwise the faster is chosen, and may change during the run. Naming an
    /// integrator, a splitting or the characteristics means [`Engine::Lines`].
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = Some(engine);
        self
    }

    /// The Runge-Kutta method. Diffusion needs an implicit-explicit pair.
    pub fn integrator(mut self, integrator: Tableau) -> Self {
        self.choices.integrator = Some(integrator);
        self
    }

    /// The splitting in two and three dimensions.
    pub fn splitting(mut self, splitting: Splitting) -> Self {
        self.choices.splitting = Some(splitting);
        self
    }

    /// The reconstruction.
    pub fn reconstruction(mut self, reconstruction: Reconstruction) -> Self {
        self.choices.reconstruction = Some(reconstruction);
        self
    }

    /// The paths of the nodes.
    pub fn characteristics(mut self, characteristics: Characteristics) -> Self {
        self.choices.characteristics = Some(characteristics);
        self
    }

    /// Holds u between `lower` and `upper`, either of which may be infinite, and keeps the mass.
    ///
    /// The default is what the equation itself guarantees, unless the run is unguarded or its scheme
    /// fully named. Two infinite bounds turn that off.
    pub fn bounds(mut self, lower: f64, upper: f64) -> Self {
        self.bounds = Some((lower, upper));
        self
    }

    /// Runs the method as published, with no safety net: a step that is too long for the problem
    /// can give a wrong answer.
    ///
    /// Every step but the last has the length given, or that of the CFL number at the start. Sides
    /// must be periodic or zero. The defaults become straight lines, `ao53`, `strang`, and `rk4`
    /// or `imex443`.
    pub fn unguarded(mut self) -> Self {
        self.is_guarded = false;
        self
    }

    /// Calls `hook` before each sweep, with the field as that will find it, and so means [`Engine::Lines`].
    /// A term that the hook recomputes must depend on time. The sweeps of steps that are only tried call
    /// it too. The equation must have no storage, metric or species.
    pub fn before_sweep(mut self, hook: impl Fn(&SweepStart<'_>) + Send + Sync + 'static) -> Self {
        self.before_sweep = Some(SweepHook::new(hook));
        self
    }

    /// The steps that are asked for. `survey` is that of the initial data.
    pub(crate) fn request(&self, model: &Model, survey: &Survey) -> Result<Request, Error> {
        let (cfl, step) =
            (self.cfl.filter(|_| model.has_convection()), self.step.unwrap_or(f64::INFINITY));
        if self.is_guarded {
            let default = if cfl.is_none() && self.step.is_none() {
                Goal::Balanced(self.least_error)
            } else {
                Goal::Safe
            };
            return Ok(Request {
                cfl,
                step,
                goal: self.tolerance.map_or(default, Goal::Tolerance),
            });
        }
        let step = cfl.map_or(step, |cfl| step.min(cfl / survey.cells_per_time(model)));
        let refusals = [
            (
                !model.is_plain(),
                "it solves only the paper's equation, for one species on equal cells",
            ),
            (model.has_physical_side(), "its sides must be periodic or zero"),
            (self.tolerance.is_some(), "its steps are fixed, so it takes no tolerance"),
            (step.is_infinite(), "it needs a step, or a CFL number and a flow at the start"),
        ];
        match refusals.into_iter().find(|refusal| refusal.0) {
            Some((_, reason)) => Err(Error::invalid("unguarded run", reason)),
            None => Ok(Request { cfl: None, step, goal: Goal::Safe }),
        }
    }

    /// The engine that is named, or that the other choices imply.
    pub(crate) fn fixed_engine(&self) -> Result<Option<Engine>, Error> {
        let Choices { integrator, splitting, characteristics, .. } = &self.choices;
        let names_lines = !self.is_guarded
            || self.before_sweep.is_some()
            || integrator.is_some()
            || splitting.is_some()
            || characteristics.is_some();
        if names_lines && self.engine == Some(Engine::Unsplit) {
            let reason =
                "unsplit is always guarded, and takes no integrator, splitting or characteristics";
            return Err(Error::invalid("engine", reason));
        }
        Ok(self.engine.or(names_lines.then_some(Engine::Lines)))
    }

    /// A fully named scheme is left as it is, with no bounds but those given.
    pub(crate) fn bounds_to_keep(&self, model: &Model) -> Bounds {
        let is_fully_named = self.choices.integrator.is_some()
            && self.choices.reconstruction.is_some()
            && self.choices.characteristics.is_some()
            && (self.choices.splitting.is_some() || model.dimensions() == 1);
        match self.bounds {
            Some((low, high)) if low.is_finite() || high.is_finite() => {
                Bounds::Given(Span { low, high })
            }
            None if self.is_guarded && !is_fully_named => Bounds::Guaranteed,
            _ => Bounds::None,
        }
    }

    pub(crate) fn check_numbers(&self) -> Result<(), Error> {
        for (what, value) in
            [("CFL number", self.cfl), ("step", self.step), ("tolerance", self.tolerance)]
        {
            if let Some(value) = value.filter(|value| !(value.is_finite() && *value > 0.0)) {
                return Err(Error::invalid(what, format!("{value} is not a positive number")));
            }
        }
        let end = self.end.unwrap_or(self.start);
        if !((end - self.start).is_finite() && end >= self.start) {
            return Err(Error::invalid(
                "time",
                format!("a run cannot go from {} to {end}", self.start),
            ));
        }
        Ok(())
    }
}
