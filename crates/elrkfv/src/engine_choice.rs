//! The choice of engine: by the equation at first, and then by counts of work, never by a clock.
//!
//! Now and then the other engine is given a step long enough to make it the faster. If that step is
//! accurate enough, it keeps the run. Each try waits for work of several times its own cost, and twice
//! as long after each loss, so tries cost little.

use control::{Attempt, Context, Engine, Goal, Interval, Memory, Race, Run, Step, Stepper};
use equation::{Jump, Model};
use survey::{SHOCK_PECLET, Survey};
use unsplit::AdaptiveUnsplit;

use crate::progress::Progress;
use crate::species::Species;

/// The cell Péclet number up to which diffusion soon smooths what the unsplit engine would ring at.
const SMOOTHING_PECLET: f64 = 10.0;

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

/// The attempts in which a rough start may keep the steps short.
const TRIES_OF_A_START: u64 = 10;

/// The unsplit steps in a split step and its two halves.
const IMPLICIT_PARTS: f64 = 5.0;

pub(crate) struct Engines {
    /// There is none if lines cannot take the equation, or have nothing to offer it.
    pub(crate) lines: Option<Box<dyn Stepper>>,
    /// Whether those leave some terms to the unsplit engine.
    pub(crate) splits: bool,
    pub(crate) unsplit: AdaptiveUnsplit,
    /// The one that must be used, and the one that suits the equation.
    pub(crate) fixed: Option<Engine>,
    pub(crate) first: Engine,
}

impl Engines {
    pub(crate) fn in_use(&self, memory: &Memory) -> Engine {
        self.fixed.or(memory.race.engine).unwrap_or(self.first)
    }

    pub(crate) fn get(&mut self, engine: Engine) -> &mut dyn Stepper {
        match &mut self.lines {
            Some(lines) if engine == Engine::Lines => &mut **lines,
            _ => &mut self.unsplit,
        }
    }

    /// Gives the run to the unsplit engine for good, if split steps on lines have come to cross less than a
    /// cell. They then cost many times what it would, even at a shock.
    pub(crate) fn abandon_lines_if_they_crawl(&self, members: &[Species], progress: &mut Progress) {
        let Progress { steps, rejected_steps, memory, .. } = progress;
        let is_split = self.fixed.is_none() && self.splits && self.in_use(memory) == Engine::Lines;
        let speeds =
            members.iter().map(|each| each.run.first_survey.cells_per_time(each.run.surveyed()));
        let fastest = speeds.fold(memory.fastest, f64::max);
        let is_held_back = memory.ceiling.is_some_and(|ceiling| {
            ceiling * fastest < 1.0 && ceiling < members[0].run.request.step
        });
        if is_split && is_held_back && *steps + *rejected_steps >= TRIES_OF_A_START {
            (memory.ceiling, memory.race) = (None, Race::led_by(Engine::Unsplit));
            memory.race.is_over = true;
        }
    }

    /// Whether the engine in use has done enough work, and has enough left, for a try of the other to pay.
    pub(crate) fn is_time_to_race(
        &self,
        members: &[Species],
        interval: Interval,
        memory: &Memory,
    ) -> bool {
        let (race, left) =
            (&memory.race, members[0].run.start + interval.run_length - members[0].time());
        self.fixed.is_none() && !race.is_over && {
            let cost = typical_work(members, other(self.in_use(memory)));
            race.work >= PATIENCE * cost * 2.0_f64.powi(race.losses as i32)
                && race.work * left >= 2.0 * PATIENCE * cost * race.time
        }
    }

    /// The step for the other engine to try, if there is one that would win.
    pub(crate) fn challenge(
        &self,
        members: &mut [Species],
        interval: Interval,
        next: &mut [Progress],
    ) -> Option<Challenge> {
        let (engine, race) = (other(self.in_use(&next[0].memory)), next[0].memory.race.clone());
        let (cost, rate, count) =
            (typical_work(members, engine), race.work / race.time, members.len() as f64);
        next[0].memory.race.restart();
        // The species that asks the most of the challenger decides.
        let mut step: f64 = 0.0;
        for (member, next) in members
            .iter_mut()
            .zip(&mut *next)
            .filter(|(member, _)| count == 1.0 || member.run.model.has_convection())
        {
            let scheme = member.scheme.lines.clone();
            let Context { run, values, time, surveyor, memory, .. } =
                member.context(interval, &mut next.memory);
            let model = run.surveyed();
            let survey = surveyor.begin(model, values, interval.times.clamp(time)).ok()?;
            let (handicap, wanted) = (
                unsplit_handicap(model, &survey, values),
                run.wanted_step(&survey, memory.fastest),
            );
            let own = if engine == Engine::Lines {
                winning_step_on_lines(
                    (run, &scheme),
                    &survey,
                    handicap / LINES_MARGIN * rate / count,
                    race.losses,
                )?
            } else {
                // Lines that take the steps which the user asked for keep the run.
                let is_held_back = race.time < 0.9 * wanted * race.steps as f64;
                let would_ring = run.general.is_none() && would_smear(model, &survey, values);
                (is_held_back && !would_ring && !survey.has_shock(model, values))
                    .then_some(UNSPLIT_MARGIN * handicap * cost / rate)?
            };
            step = step.max((own <= wanted).then_some(own)?);
        }
        next[0].memory.race.losses += 1;
        Some(Challenge { engine, step, race })
    }
}

/// One step for the engine that is not in use.
pub(crate) struct Challenge {
    pub(crate) engine: Engine,
    step: f64,
    /// What it must beat.
    race: Race,
}

impl Challenge {
    /// Makes `memory` what the challenger starts from.
    pub(crate) fn prepare(&self, memory: &mut Memory) {
        (memory.ceiling, memory.next_check, memory.race) =
            (Some(self.step), 0, Race::led_by(self.engine));
    }

    /// The challenger's step, if it has won. `after` is its memory, and `present` that of the run.
    pub(crate) fn judge(
        self,
        attempt: Option<Attempt>,
        after: &Memory,
        present: &mut Memory,
    ) -> Option<Step> {
        let Some(Attempt { outcome: Ok(step), .. }) = attempt else {
            // A try that was far off is not worth repeating soon.
            present.race.losses +=
                u32::from(after.ceiling.is_some_and(|left| left < 0.5 * self.step));
            return None;
        };
        // Substeps, or a stop in the way, may have made the step dearer than was thought.
        let is_faster = self.engine == Engine::Unsplit
            || after.race.last_rate * self.race.time < self.race.work;
        (step.length >= 0.45 * self.step && is_faster).then_some(step)
    }
}

/// The engine for these species to start with. `source_jumps` is whether a source jumps with u.
pub(crate) fn first_engine(members: &[Species], source_jumps: bool) -> Engine {
    let suits_unsplit = |member @ Species { run, .. }: &Species| {
        let (model, survey) = (run.surveyed(), &run.first_survey);
        let peclet = survey.cell_peclet(model);
        let is_smoothed = if run.request.names_step() && model.has_convection() {
            // Steps of many cells are the paper's, unless diffusion would unbalance the sweeps.
            peclet <= SHOCK_PECLET && (model.dimensions() > 1 || run.general.is_some())
        } else {
            // Between sides, a step on lines that leaves diffusion to the unsplit engine costs many of its
            // own. Only a front is worth that from the start.
            let is_dear = run.general.is_some()
                && model.dimensions() > 1
                && model.has_physical_side()
                && model.has_diffusion();
            peclet <= SMOOTHING_PECLET || (is_dear && !has_front(model, survey, member.state()[0]))
        };
        // Beyond the paper's equation, lines have no diffusion of their own to be faster at.
        let is_bounded =
            run.general.is_some() || (model.has_physical_side() && model.has_diffusion());
        is_smoothed && (is_bounded || source_jumps) && !survey.may_shock(model)
    };
    if members.iter().all(suits_unsplit) { Engine::Unsplit } else { Engine::Lines }
}

/// Whether lines are worth trying, for species whose equations are not plain. They gain from a flow alone.
/// Where its speed jumps they are first order, which only a front or the user's own step makes up for.
pub(crate) fn lines_have_something_to_offer(members: &[Species]) -> bool {
    let is_rough =
        |member: &Species| member.run.first_survey.speeds.iter().any(|speeds| speeds.is_rough);
    let wants_lines = |member @ Species { run, .. }: &Species| {
        let (model, survey) = (run.surveyed(), &run.first_survey);
        run.request.names_step()
            || !model.is_linear()
            || has_front(model, survey, member.state()[0])
    };
    members.iter().any(|member| member.run.model.has_convection())
        && (!members.iter().any(is_rough) || members.iter().any(wants_lines))
}

/// Whether `values` jump, or a side brings in others far from them.
fn has_front(model: &Model, survey: &Survey, values: &[f64]) -> bool {
    survey.range.width() > 1.5 * model.whole.span(values).width()
        || Jump::SHARP.is_in_field(model, values, survey.range)
}

/// Whether a front a few cells wide has next to no diffusion to smooth it. The unsplit engine would
/// fall back there, and smear it more than lines do.
fn would_smear(model: &Model, survey: &Survey, values: &[f64]) -> bool {
    const PECLET: f64 = 20.0;
    const FOURTH_DIFFERENCE: f64 = 0.05;
    let mut convective = model.directions.iter().filter(|each| each.flux.is_some());
    survey.cell_peclet(model) > PECLET
        && convective.any(|each| {
            equation::differences(model, values, each.index, 4).largest
                > FOURTH_DIFFERENCE * survey.range.width()
        })
}

/// Adds the work of an `attempt` that started at `time`.
pub(crate) fn count_work(race: &mut Race, attempt: &Attempt, time: f64) {
    race.work += attempt.work;
    let Ok(step) = &attempt.outcome else { return };
    race.time += step.arrival - time;
    race.steps += step.count;
    let rate = (attempt.work / (step.arrival - time)).min(f64::MAX);
    let before = std::mem::replace(&mut race.last_rate, rate);
    if before == 0.0 || before > SPEEDING_UP * rate {
        race.restart();
    }
}

pub(crate) fn other(engine: Engine) -> Engine {
    if engine == Engine::Lines { Engine::Unsplit } else { Engine::Lines }
}

fn typical_work(members: &[Species], engine: Engine) -> f64 {
    let work = |Species { run, .. }: &Species| match engine {
        Engine::Lines if run.general.is_none() => lines::typical_work(&run.model),
        Engine::Lines => {
            lines::typical_work(run.surveyed())
                + IMPLICIT_PARTS * AdaptiveUnsplit::typical_work(&run.model, members.len() > 1)
        }
        _ => AdaptiveUnsplit::typical_work(&run.model, members.len() > 1),
    };
    members.iter().map(work).sum()
}

fn unsplit_handicap(model: &Model, survey: &Survey, values: &[f64]) -> f64 {
    if survey.cell_peclet(model) > SMOOTHING_PECLET
        && Jump::SHARP.is_in_field(model, values, survey.range)
    {
        SHARP_HANDICAP
    } else if model.has_physical_side() {
        1.0
    } else {
        PERIODIC_HANDICAP
    }
}

/// A step with which lines would do no more than the `affordable` work in unit time.
fn winning_step_on_lines(
    (run, scheme): (&Run, &lines::Scheme),
    survey: &Survey,
    affordable: f64,
    losses: u32,
) -> Option<f64> {
    let (model, request) = (run.surveyed(), run.request);
    // Lines do not go below the error of their own remap, so they would win by missing the tolerance.
    if matches!(request.goal, Goal::Tolerance(_)) && survey.cell_peclet(model) <= SMOOTHING_PECLET {
        return None;
    }
    // Lines gain from the flow alone, and only until a sweep would flush or balance its line.
    let longest =
        lines::longest_safe_step(model, scheme, survey).min(1.0 / survey.relaxation_rate(model));
    let first =
        (lines::typical_work(model) / affordable).max(LARGE_STEP / survey.cells_per_time(model));
    // A longer step is better value and likelier to fail, so tries start from different lengths in turn.
    let steps = (2 * (losses % 3)..8).map(|doublings| first * f64::from(1 << doublings));
    let wins = |&step: &f64| lines::work_of_step(model, scheme, survey, step) <= affordable * step;
    steps.take_while(|&step| model.has_convection() && step <= longest).find(wins)
}
