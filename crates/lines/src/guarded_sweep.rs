//! Steps of a whole field whose lines have the safeguards.

use std::borrow::Cow;

use control::SweepHook;
use equation::{Error, Model};
use lanes::Span;
use line_step::{Batch, Method, Order, Weno};
use safeguards::{Guard, GuardedStep, LineReport, SplitCorrections};
use splitting::{LineOperator, Splitting, Sweeper};
use survey::{Survey, side_flows};

use crate::scheme::{Characteristics, Scheme};
use crate::split_step::{Advanced, Gains, SplitStep, Steps, Sweep, gains, lines_in_a_batch};
use crate::step_limits::paths;
use crate::through_shocks::has_varying_side;
use crate::traced_lines;

/// What the sweeps of some steps solve, and how.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub(crate) model: &'a Model,
    pub(crate) scheme: &'a Scheme,
    pub(crate) survey: &'a Survey,
    /// The times at which terms may be read.
    pub(crate) times: Span,
    /// The time of the initial data.
    pub(crate) start: f64,
    pub(crate) before_sweep: Option<&'a SweepHook>,
    /// See [`Guard::substep_factor`].
    pub(crate) substep_factor: f64,
    /// See [`Guard::is_controlled`].
    pub(crate) is_controlled: bool,
}

/// The memory of the sweeps, and counts of what they have done since those were last reset.
pub(crate) struct GuardedSweeps {
    pub(crate) split: SplitStep,
    sweeper: Sweeper<GuardedStep>,
    /// The steps taken on a line, for each cell of the field.
    pub(crate) line_steps: f64,
    pub(crate) took_substeps: bool,
}

impl GuardedSweeps {
    pub(crate) fn new(model: &Model) -> Self {
        let (split, sweeper) = (SplitStep::default(), Sweeper::new(&model.grid));
        Self { split, sweeper, line_steps: 0.0, took_substeps: false }
    }

    pub(crate) fn advance(
        &mut self,
        setting @ Setting { model, scheme, survey, times, .. }: Setting<'_>,
        corrections: &mut SplitCorrections,
        steps: Steps,
        mut old: Cow<'_, [f64]>,
    ) -> Result<Advanced, Error> {
        let Self { split, sweeper, line_steps, took_substeps } = self;
        let end = steps.start + steps.count as f64 * steps.length;
        corrections.update(
            model,
            survey.range,
            [steps.start, end].map(|time| times.clamp(time)),
        )?;
        if survey.level != 0.0 {
            old = Cow::Owned(split.own(old));
            old.to_mut().iter_mut().for_each(|value| *value -= survey.level);
        }
        let mut sweep = |sweep: Sweep, old: &[f64], new: &mut Vec<f64>| {
            let [lower, upper, source, substepped, steps] =
                setting.sweep(sweeper, corrections, (sweep, steps.length), old, new)?;
            *took_substeps |= substepped > 0.0;
            *line_steps += steps;
            Ok::<Gains, Error>([lower, upper, source])
        };
        let mut result = split.advance(
            (scheme.splitting_for(model, survey), model.dimensions()),
            steps,
            old,
            &mut sweep,
        )?;
        if survey.level != 0.0 {
            result.values.iter_mut().for_each(|value| *value += survey.level);
            result.tally.add(survey.level, &side_flows(model, [steps.start, end], times, true));
        }
        Ok(result)
    }
}

/// The sixth difference, as a part of the range, up to which centre lines are as good as Gauss lines. It
/// is that of a Gaussian whose deviation is under two cells, or of a jump of 3%.
const RESOLVED: f64 = 0.3;

/// A line's [`Gains`], then 1 if it took substeps, and then its steps.
const TALLIES: usize = 5;

impl Setting<'_> {
    /// Fills `new` from `old`, in a part of a `step`. The last of the tallies is the steps on a line for each cell.
    fn sweep(
        self,
        sweeper: &Sweeper<GuardedStep>,
        corrections: &SplitCorrections,
        (sweep @ Sweep { axis, clocks, duration }, step): (Sweep, f64),
        old: &[f64],
        new: &mut Vec<f64>,
    ) -> Result<[f64; TALLIES], Error> {
        let Self {
            model,
            scheme,
            survey,
            times,
            substep_factor,
            is_controlled,
            before_sweep,
            start,
        } = self;
        before_sweep.iter().for_each(|hook| hook.call(axis, clocks, duration, old));
        let corrections = corrections.for_sweep(model, axis, clocks, (times, survey.level));
        let (smooth, uniform) =
            (self.smooth_across(axis), model.uniform_across(&model.directions[axis]));
        let has_two_lines = scheme.characteristics == Characteristics::Entropy
            && scheme.splitting == Splitting::Strang;
        let gauss_lines = if has_two_lines { 2 } else { scheme.reconstruction.radius() + 1 };
        let lines_per_cell = [0, 1, 2].map(|other| {
            let is_spread =
                other != axis && other < model.dimensions() && !uniform[other] && !smooth[other];
            if is_spread { gauss_lines } else { 1 }
        });
        let feet = traced_lines::feet(self, sweep, step, lines_per_cell);
        let mut equation = Guard::equation(model, axis, survey);
        equation.feet = feet.as_ref();
        equation.times = times;
        equation.corrections = Some(&corrections);
        let weno = Weno::new(scheme.reconstruction).with_scale(survey.range.width());
        let paths = paths((model, scheme, survey), axis, duration, substep_factor);
        let method = Method::on_moving_cells(&scheme.integrator, weno).along(paths);
        let mut guard =
            Guard::new(&equation, survey, (method, scheme.limits), [clocks[axis], duration]);
        (guard.substep_factor, guard.is_controlled) = (substep_factor, is_controlled);
        guard.takes_entropy_steps = scheme.characteristics == Characteristics::Entropy;
        guard.is_split_coarsely =
            scheme.is_through_shocks || (has_two_lines && model.dimensions() > 1);
        guard.is_through_shocks = scheme.is_through_shocks;
        guard.is_start = clocks[axis] == start;
        guard.splitting = scheme.splitting.name();

        let cells = equation.direction.axis;
        let batch = if scheme.is_through_shocks && !equation.direction.is_linear() {
            1
        } else {
            lines_in_a_batch(&equation)
        };
        let lines = GuardedLines { guard, width: cells.width(), batch };
        let across = sweep.across(model, weno).smooth_along(smooth).resolved_within(RESOLVED);

        let across = match has_two_lines {
            true if scheme.is_through_shocks || !has_varying_side(equation.direction) => {
                across.straddling_shocks()
            }
            true => across.with_two_lines(),
            false => across,
        };
        let mut tallies = model.agree_to_go_on(sweeper.sweep(axis, &across, &lines, old, new))?;

        // Tallies are integrals across the lines, and a cell may have several Gauss lines.
        let section = model.grid.cell_volume() / cells.width()
            * (model.grid.total_cells() / cells.cells()) as f64;
        tallies[TALLIES - 1] =
            tallies[TALLIES - 1] / section * lines_per_cell.iter().product::<usize>() as f64;
        Ok(tallies)
    }

    /// The axes along which a sweep of `swept` may use centre lines. Corrections for sides and narrow
    /// sources belong to the Gauss lines, and the lower-order scheme is chosen for rough solutions.
    fn smooth_across(self, swept: usize) -> [bool; 3] {
        let Self { model, scheme, survey, .. } = self;
        let is_allowed = scheme.reconstruction == Order::Ao753 && !model.has_side_data();
        let has_source =
            |axis| model.source.as_ref().is_some_and(|source| source.varies_along(axis));
        let is_narrow = survey.speeds[swept].has_narrow_terms;
        [0, 1, 2].map(|axis| is_allowed && !is_narrow[axis] && !has_source(axis))
    }
}

/// The lines of one sweep.
struct GuardedLines<'a> {
    guard: Guard<'a>,
    width: f64,
    batch: usize,
}

impl GuardedLines<'_> {
    fn tallies(&self, report: LineReport) -> [f64; TALLIES] {
        let [lower, upper, source] = gains(report.balance, self.width);
        [lower, upper, source, f64::from(report.took_substeps), report.steps]
    }
}

impl LineOperator<TALLIES> for GuardedLines<'_> {
    type Scratch = GuardedStep;
    type Error = Error;

    fn apply(
        &self,
        position: [f64; 3],
        old: &[f64],
        new: &mut [f64],
        step: &mut GuardedStep,
    ) -> Result<[f64; TALLIES], Error> {
        step.advance(&self.guard, &[position], old, new).map(|[report]| self.tallies(report))
    }

    fn batch(&self) -> usize {
        self.batch
    }

    fn apply_batch(
        &self,
        positions: &[[f64; 3]],
        old: &[f64],
        new: &mut [f64],
        tallies: &mut [f64],
        step: &mut GuardedStep,
    ) -> Result<(), Error> {
        let reports = step.advance::<{ Batch::LINES }>(&self.guard, positions, old, new)?;
        for (tally, report) in tallies.as_chunks_mut().0.iter_mut().zip(reports) {
            *tally = self.tallies(report);
        }
        Ok(())
    }
}
