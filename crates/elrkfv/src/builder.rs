use mesh::Field;

use crate::control::{Goal, Survey, Surveyor, background};
use crate::scheme::Choices;
use crate::solver::{Request, Setup};
use crate::{
    Characteristics, Engine, Equation, Error, Reconstruction, Scheme, Solver, Splitting, Tableau,
};
use equation::Condition;
use equation::Model;
use lanes::Span;

/// The settings of a [`Solver`]. Whatever is left out is chosen to suit the equation.
///
/// [`cfl`](Self::cfl), [`step`](Self::step) and [`tolerance`](Self::tolerance) each limit the step.
/// With none of them, error control aims at 1e-6 or the grid's own error, whichever is larger.
#[derive(Clone, Debug)]
#[must_use]
pub struct SolverBuilder {
    equation: Equation,
    initial: Field,
    start: f64,
    end: Option<f64>,
    cfl: Option<f64>,
    step: Option<f64>,
    tolerance: Option<f64>,
    choices: Choices,
}

impl Solver {
    /// Starts to set up a solver for `equation`, from the cell averages `initial`.
    pub fn builder(equation: Equation, initial: Field) -> SolverBuilder {
        let choices = Choices::default();
        SolverBuilder {
            equation,
            initial,
            start: 0.0,
            end: None,
            cfl: None,
            step: None,
            tolerance: None,
            choices,
        }
    }
}

impl SolverBuilder {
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

    /// Keeps to one engine. Otherwise the faster is chosen, and may change during the run. Naming an
    /// integrator, a splitting or the characteristics means [`Engine::Lines`].
    pub fn engine(mut self, engine: Engine) -> Self {
        self.choices.engine = Some(engine);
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
        self.choices.bounds = Some((lower, upper));
        self
    }

    /// Runs the method as published, with no safety net: a step that is too long for the problem
    /// can give a wrong answer.
    ///
    /// Every step but the last has the length given, or that of the CFL number at the start. Sides
    /// must be periodic or zero. The defaults become straight lines, `ao53`, `strang`, and `rk4`
    /// or `imex443`.
    pub fn unguarded(mut self) -> Self {
        self.choices.is_unguarded = true;
        self
    }

    /// Checks everything and makes the solver.
    pub fn build(mut self) -> Result<Solver, Error> {
        self.check_numbers()?;
        let model = Model::new(&self.equation, self.initial.grid())?;
        self.initial = within_bounds(self.initial, self.choices.bounds)?;
        let values = self.initial.values();
        let mut surveyor = Surveyor::default();
        let survey = surveyor.begin(&model, values, self.start)?;
        if !survey.range.width().is_finite() || !self.initial.mass().is_finite() {
            return Err(Error::invalid("initial data", "their range or their mass overflows"));
        }
        check_derivatives(&model, &survey, self.start)?;
        check_gradients(&model, &survey, self.start)?;
        let request = self.request(&model, &survey)?;
        let choices = Choices { is_controlled: request.goal != Goal::Safe, ..self.choices.clone() };
        let scheme = Scheme::choose(choices, &model, &survey, values)?;
        let setup = Setup {
            background: if scheme.is_guarded { background(&model, values) } else { 0.0 },
            fixed_engine: self.choices.fixed_engine()?,
            chosen_bounds: scheme.bounds.map(|(low, high)| Span { low, high }),
            implies_bounds: self.choices.implies_bounds(&model),
            explicit_scheme: scheme.explicit_stand_in(&self.choices, &model),
            first_survey: survey,
            start: self.start,
            end: self.end,
            request,
            scheme,
            model,
        };
        setup.check_time(self.start)?;
        self.end.map_or(Ok(()), |end| setup.check_time(end))?;
        Solver::new(setup, surveyor, self.initial)
    }

    fn check_numbers(&self) -> Result<(), Error> {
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

    fn request(&self, model: &Model, survey: &Survey) -> Result<Request, Error> {
        let cfl = self.cfl.filter(|_| model.has_convection());
        if !self.choices.is_unguarded {
            let is_free = cfl.is_none() && self.step.is_none();
            let goal = self
                .tolerance
                .map_or(if is_free { Goal::Balanced } else { Goal::Safe }, Goal::Tolerance);
            return Ok(Request { cfl, step: self.step.unwrap_or(f64::INFINITY), goal });
        }
        let by_cfl = cfl.map_or(f64::INFINITY, |cfl| cfl / survey.cells_per_time(model));
        let step = by_cfl.min(self.step.unwrap_or(f64::INFINITY));
        let refusals = [
            (model.has_physical_side(), "its sides must be periodic or zero"),
            (self.tolerance.is_some(), "its steps are fixed, so it takes no tolerance"),
            (step.is_infinite(), "it needs a step, or a CFL number and a flow at the start"),
        ];
        match refusals.into_iter().find(|refusal| refusal.0) {
            Some((_, reason)) => Err(Error::invalid("unguarded run", reason)),
            None => Ok(Request { cfl: None, step, goal: Goal::Safe }),
        }
    }
}

/// `initial`, with any rounding past the bounds taken off.
fn within_bounds(initial: Field, bounds: Option<(f64, f64)>) -> Result<Field, Error> {
    let Some((low, high)) = bounds else { return Ok(initial) };
    if low.partial_cmp(&high) != Some(std::cmp::Ordering::Less) {
        return Err(Error::invalid("bounds", format!("{low} is not below {high}")));
    }
    let data = Span::of(initial.values());
    let rounding = 1e-13 * data.magnitude();
    if data.low < low - rounding || data.high > high + rounding {
        let reason = format!(
            "the initial data run from {:?} to {:?}, outside [{low:?}, {high:?}]",
            data.low, data.high
        );
        return Err(Error::invalid("bounds", reason));
    }
    let grid = initial.grid().clone();
    Ok(Field::new(
        grid,
        initial.into_values().into_iter().map(|value| value.clamp(low, high)).collect(),
    )?)
}

/// A derivative that does not belong to its flux would misjudge every wave.
fn check_derivatives(model: &Model, survey: &Survey, time: f64) -> Result<(), Error> {
    let (range, position) = (survey.range, model.point([0.41, 0.57, 0.33]));
    let step = 1e-4 * range.width();
    for (direction, speeds) in model.directions.iter().zip(&survey.speeds) {
        let Some(flux) = direction.flux.as_ref().filter(|flux| !flux.is_linear() && step > 0.0)
        else {
            continue;
        };
        let disagrees = |part: &f64| {
            let u = range.low + part * range.width();
            let [below, above] = [u - step, u + step].map(|u| flux.at(u, position, time));
            let rounding =
                1e-13 * (below.abs() / step + speeds.span.magnitude() * (1.0 + u.abs() / step));
            ((above - below) / (2.0 * step) - flux.speed().at(u, position, time)).abs()
                > 1e-3 * speeds.span.magnitude() + rounding
        };
        // One point may sit on a kink.
        if [0.11, 0.37, 0.59, 0.73, 0.91].into_iter().filter(disagrees).count() > 1 {
            return Err(Error::invalid("flux", "the derivative given is not its derivative in u"));
        }
    }
    Ok(())
}

/// Refuses at once a gradient at an inlet that is one from the start.
fn check_gradients(model: &Model, survey: &Survey, time: f64) -> Result<(), Error> {
    for (direction, speeds) in model.directions.iter().zip(&survey.speeds) {
        let Some(flux) = direction
            .flux
            .as_ref()
            .filter(|flux| flux.is_linear() && direction.diffusivity.is_none())
        else {
            continue;
        };
        for (side, condition) in direction.sides.iter().enumerate() {
            let Condition::Robin { b, .. } = condition else { continue };
            let mut points = model
                .lines(direction.index, 1, |_| true)
                .into_iter()
                .map(|line| direction.on_side(side, line));
            let enters = |point: &[f64; 3]| {
                [1.0, -1.0][side] * flux.speed().at(0.0, *point, time)
                    > 1e-9 * speeds.span.magnitude()
            };
            if let Some(point) =
                points.find(|point| enters(point) && b.at(0.0, *point, time) != 0.0)
            {
                return Err(Error::gradient_at_inlet(model.place(point), time));
            }
        }
    }
    Ok(())
}
