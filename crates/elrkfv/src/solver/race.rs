//! The choice of engine: by the equation at first, and then by counts of work, never by a clock.
//!
//! Now and then the other engine is given a step long enough to make it the faster. If that step is
//! accurate enough, it keeps the run. Each try waits for work of several times its own cost, and twice
//! as long after each loss, so tries cost little.

use equation::{Direction, Model, differences};

use super::{Attempt, Setup};
use crate::control::{Goal, SHOCK_PECLET, Survey};
use crate::line::Reach;
use crate::progress::Race;
use crate::{Engine, Error};

/// Nominal nanoseconds for each cell: a step on one line of pure transport, with implicit stages, and
/// with Newton's method; and a preconditioned product of the unsplit engine, with the work about it.
const TRANSPORT_STEP: f64 = 15.0;
const STIFF_STEP: f64 = 60.0;
const NEWTON_STEP: f64 = 250.0;
const PASS: f64 = 20.0;

/// The fixed cost of a line, in cells.
const LINE_OVERHEAD: f64 = 30.0;

/// The passes of a typical unsplit step, by the number of axes.
const TYPICAL_PASSES: [f64; 3] = [7.0, 22.0, 26.0];

/// The cell Péclet number up to which diffusion soon smooths what the unsplit engine would ring at.
const SMOOTHING_PECLET: f64 = 10.0;

/// The fourth difference, as a part of the range, that marks a feature too sharp for that engine.
const SHARP: f64 = 0.1;

/// How many times as fast each engine must be to take over.
const UNSPLIT_MARGIN: f64 = 2.0;
const LINES_MARGIN: f64 = 1.2;

/// How many times more the unsplit engine must be, where lines are the more accurate: with no real
/// sides, and where a sharp feature is carried with little diffusion.
const PERIODIC_HANDICAP: f64 = 3.0;
const SHARP_HANDICAP: f64 = 10.0;

/// While each step is this much better value than the last, a start is still wearing off, and its
/// work says nothing of what is to come.
const SPEEDING_UP: f64 = 1.5;

/// The least CFL number at which lines may take over. Below it they are no more accurate at an inlet.
const LARGE_STEP: f64 = 2.0;

/// A try waits for this many times its own work.
const PATIENCE: f64 = 6.0;

pub(super) fn line_work(model: &Model, line_steps: f64) -> f64 {
    let step = match (model.has_nonlinear_source(), model.has_diffusion() || model.source.is_some())
    {
        (true, _) => NEWTON_STEP,
        (_, true) => STIFF_STEP,
        _ => TRANSPORT_STEP,
    };
    let line = (model.grid.cells() as f64).powf(1.0 / model.dimensions() as f64);
    line_steps * step * (1.0 + LINE_OVERHEAD / line)
}

pub(super) fn unsplit_work(passes: u64) -> f64 {
    PASS * passes as f64
}

impl Race {
    pub(super) fn restart(&mut self) {
        (self.work, self.time, self.steps) = (0.0, 0.0, 0);
    }

    /// Adds the `work` of an attempt that started at `time`.
    pub(super) fn count(&mut self, work: f64, outcome: &Result<Attempt, Error>, time: f64) {
        self.work += work;
        let Ok(Attempt::Taken(taken)) = outcome else { return };
        self.time += taken.arrival - time;
        self.steps += taken.steps;
        let rate = (work / (taken.arrival - time)).min(f64::MAX);
        let before = std::mem::replace(&mut self.last_rate, rate);
        if before == 0.0 || before > SPEEDING_UP * rate {
            self.restart();
        }
    }
}

impl Setup {
    /// The engine to start with. `source_jumps` is whether the source jumps with u.
    pub(super) fn first_engine(&self, source_jumps: bool) -> Engine {
        let Self { model, first_survey: survey, request, .. } = self;
        let peclet = survey.cell_peclet(model);
        let suits_unsplit = if request.names_step() && model.has_convection() {
            // Steps of many cells are the paper's, unless diffusion would unbalance the sweeps.
            peclet <= SHOCK_PECLET && model.dimensions() > 1
        } else {
            peclet <= SMOOTHING_PECLET
        };
        let is_bounded = model.has_physical_side() && model.has_diffusion();
        let is_unsplit = suits_unsplit && (is_bounded || source_jumps) && !survey.may_shock(model);
        self.fixed_engine.unwrap_or(if is_unsplit { Engine::Unsplit } else { Engine::Lines })
    }

    /// About the work of one step of `engine`.
    fn typical_work(&self, engine: Engine) -> f64 {
        let (model, axes) = (&self.model, self.model.dimensions());
        match engine {
            Engine::Lines => self.work_on_lines(|_| 0.0),
            Engine::Unsplit => {
                let is_linear = model.is_linear() && !model.has_nonlinear_source();
                PASS * TYPICAL_PASSES[axes - 1] * if is_linear { 1.0 } else { 5.0 }
            }
        }
    }

    /// Whether it is time to try the engine other than the one in use, with `left` of the run to go.
    pub(super) fn is_try_due(&self, race: &Race, left: f64) -> bool {
        let cost = self.typical_work(other(self.scheme.engine));
        self.fixed_engine.is_none()
            && race.work >= PATIENCE * cost * 2.0_f64.powi(race.losses as i32)
            && race.work * left >= 2.0 * PATIENCE * cost * race.time
    }

    /// The step with which the other engine would be worth changing to, if it may be tried at all.
    pub(super) fn winning_step(&self, race: &Race, survey: &Survey, values: &[f64]) -> Option<f64> {
        let (model, other) = (&self.model, other(self.scheme.engine));
        let is_sharp = |axis: usize| {
            differences(model, values, axis, 4).largest > SHARP * survey.range.width()
        };
        let handicap = if survey.cell_peclet(model) > SMOOTHING_PECLET
            && (0..model.dimensions()).any(is_sharp)
        {
            SHARP_HANDICAP
        } else if model.has_physical_side() {
            1.0
        } else {
            PERIODIC_HANDICAP
        };
        let rate = race.work / race.time;
        if other == Engine::Unsplit {
            return (!survey.has_shock(model, values))
                .then(|| UNSPLIT_MARGIN * handicap * self.typical_work(other) / rate);
        }
        // Lines do not go below the error of their own remap, so they would win by missing the tolerance.
        if matches!(self.request.goal, Goal::Tolerance(_))
            && survey.cell_peclet(model) <= SMOOTHING_PECLET
        {
            return None;
        }
        // Lines gain from the flow alone, and only until a sweep would flush or balance its line.
        let longest = self.safe(survey).min(1.0 / survey.relaxation_rate(model));
        let affordable = handicap / LINES_MARGIN * rate;
        let first =
            (self.typical_work(other) / affordable).max(LARGE_STEP / survey.cells_per_time(model));
        // A longer step is better value and likelier to fail, so tries take turns.
        let steps = (2 * (race.losses % 3)..8).map(|doublings| first * f64::from(1 << doublings));
        let wins = |&step: &f64| {
            self.work_on_lines(|axis| self.substeps(survey, axis, step)) <= affordable * step
        };
        steps.take_while(|&step| model.has_convection() && step <= longest).find(wins)
    }

    /// The work of a checked step on lines, whose sweeps along each axis take so many `substeps`.
    fn work_on_lines(&self, substeps: impl Fn(usize) -> f64) -> f64 {
        let (model, axes) = (&self.model, self.model.dimensions());
        let along = |direction: &Direction| {
            let uniform = model.uniform_across(direction);
            let spread =
                (0..axes).filter(|&axis| axis != direction.index && !uniform[axis]).count();
            // The step and its halves have two sweeps of most axes, and cover the time twice.
            let sweeps = if direction.index + 1 == axes { 3.0 } else { 6.0 };
            3.0_f64.powi(spread as i32) * (2.0 * substeps(direction.index)).max(sweeps)
        };
        line_work(model, model.directions.iter().map(along).sum())
    }

    /// About how many substeps a line takes in a step, where the flow crosses a side.
    fn substeps(&self, survey: &Survey, axis: usize, step: f64) -> f64 {
        let (Direction { axis: cells, .. }, speeds) =
            (&self.model.directions[axis], &survey.speeds[axis]);
        let courant = step * lanes::largest_magnitude(&speeds.at_sides) / cells.width();
        let near_sides =
            4.0 * Reach::new(&self.scheme, speeds, cells, step).halo as f64 / cells.cells() as f64;
        let is_open = !self.model.directions[axis].is_periodic();
        f64::from(is_open) * near_sides.min(1.0) * courant / self.scheme.smooth_courant
    }
}

pub(super) fn other(engine: Engine) -> Engine {
    if engine == Engine::Lines { Engine::Unsplit } else { Engine::Lines }
}
