//! Species whose terms follow the solution.
//!
//! Over a cycle of three stages, each coupling is the cubic in time through its four values. The cycle is
//! solved as any other problem would be, the couplings are computed from the result, and that is repeated
//! until they settle. So every engine and safeguard works as it is, and the order in time is four.

use control::{Controller, Estimate, Memory};
use equation::Error;
use lanes::{Span, largest_magnitude};
use mesh::Field;
use survey::Surveyor;

use crate::builder::SolverBuilder;
use crate::coupling::{Coupling, InUse};
use crate::look_ahead::TINY_STEP;
use crate::progress::Progress;
use crate::species::Species;
use crate::system::System;

const STAGES: usize = 3;

/// With no step or tolerance given, the error from the couplings in a cycle, as a part of the change in u.
const TOLERANCE: f64 = 1e-5;

/// The first pass extrapolates the last cycle's cubic, which errs this many times as much as interpolation.
const EXTRAPOLATION: f64 = 50.0;

/// A coupling that changes by the part θ of itself in a cycle is interpolated to about θ⁴ over this.
const INTERPOLATION: f64 = 2000.0;
const MOST_PASSES: usize = 12;

/// When errors set the cycles, an event between two stages would go unseen. So a cycle is at most this
/// part of the run, and a stage at most this CFL number.
const LONGEST_SHARE: f64 = 1.0 / 32.0;
const STAGE_CFL: f64 = 4.0;

/// Errors are measured against at least this part of the greatest change in any cycle tried, so that a
/// start from nothing, or a jump in time, can be passed.
const LEAST_CHANGE: f64 = 0.03;

/// So many cycles in a row that are under this part of the run mean that it will not finish.
const CRAWL: (u32, f64) = (200, 1e-5);

/// The most by which a cycle may be longer than the one that it extrapolates from.
const MOST_GROWTH: f64 = 5.0;

/// A CFL number sets a cycle by the speeds at its start. It is taken again if they grow by more than this.
const QUICKENING: f64 = 1.25;

/// The values of every coupling at the start of a cycle and at the end of each stage.
type Frames = Vec<Vec<Vec<f64>>>;

/// Advances species whose equations hold [`Coupling`]s.
///
/// A step or a CFL number that is given sets the length of a stage. Otherwise errors do.
///
/// ```
/// use elrkfv::{Axis, Boundary, CoupledSystem, Coupling, Equation, Field, Grid, Solver};
///
/// // Everywhere, u falls as fast as its own mass.
/// let loss = Coupling::new(&[], |fields, _time| Ok(vec![-fields[0].mass()]));
/// let equation = Equation::new().diffusivity(0.1).source(loss.term()).boundaries(Boundary::wall());
/// let ramp = Field::average(&Grid::new([Axis::new(0.0..1.0, 20)])?, |[x]| 2.0 * x)?;
/// let mut coupled = CoupledSystem::new([("u", Solver::builder(equation, ramp))], [loss])?;
/// coupled.advance_to(1.0)?;
/// assert!((coupled.system().species()[0].mass() - (-1.0_f64).exp()).abs() < 1e-5);
/// # Ok::<(), elrkfv::Error>(())
/// ```
#[derive(Debug)]
pub struct CoupledSystem {
    system: System,
    builders: Vec<(String, SolverBuilder)>,
    couplings: Vec<Coupling>,
    is_ring: [bool; 3],
    /// The time at which the run is expected to end.
    end: Option<f64>,
    history: History,
}

/// What the cycles so far have shown.
#[derive(Debug, Default)]
struct History {
    /// The length of the last cycle, and its couplings.
    last: Option<(f64, Frames)>,
    /// That of the error controller, whose steps are cycles.
    memory: Memory,
    greatest_change: f64,
    tiny_cycles: u32,
}

/// What came of a cycle.
enum Outcome {
    /// The system after it and its couplings, with its error.
    Done(System, Frames, Estimate),
    /// The couplings did not settle, or the flow outran the CFL number.
    Failed,
}

impl From<System> for CoupledSystem {
    /// With no couplings, it takes the system's own steps.
    fn from(system: System) -> Self {
        let (builders, couplings) = Default::default();
        Self {
            system,
            builders,
            couplings,
            is_ring: [false; 3],
            end: None,
            history: History::default(),
        }
    }
}

impl CoupledSystem {
    /// As [`System::new`], with every coupling whose term is in any of the equations.
    pub fn new(
        species: impl IntoIterator<Item = (impl Into<String>, SolverBuilder)>,
        couplings: impl IntoIterator<Item = Coupling>,
    ) -> Result<Self, Error> {
        // Nothing is known of a coupling past its cycle, so nothing may look further.
        let mut builders: Vec<(String, SolverBuilder)> =
            species.into_iter().map(|(name, builder)| (name.into(), builder)).collect();
        if builders.iter().any(|(_, builder)| builder.initial.grid().whole().is_divided()) {
            return Err(Error::invalid(
                "coupling",
                "it is computed from a whole field, so the grid must have one owner",
            ));
        }
        let end = builders.iter_mut().fold(None, |end, (_, builder)| builder.end.take().or(end));
        let couplings: Vec<Coupling> = couplings.into_iter().collect();
        let _in_use = InUse::new(&couplings);
        let system = System::new(builders.clone())?;
        let directions = &system.species()[0].run.model.directions;
        let is_ring =
            [0, 1, 2].map(|axis| directions.get(axis).is_some_and(|each| each.is_periodic()));
        let mut this = Self { builders, couplings, is_ring, end, ..system.into() };
        this.set(&[this.time()], &vec![this.compute(&this.system)?])?;
        this.system = System::new(this.builders.clone())?;
        Ok(this)
    }

    /// The species, at the time reached.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.system.time()
    }

    /// As [`System::set_field`].
    pub fn set_field(&mut self, species: usize, field: Field) -> Result<(), Error> {
        self.system.set_field(species, field).map(|()| self.history = History::default())
    }

    /// As [`System::restore`]. The cycles that follow are chosen afresh.
    pub fn restore(&mut self, states: Vec<(Progress, Field)>) -> Result<(), Error> {
        self.system.restore(states).map(|()| self.history = History::default())
    }

    /// Advances to exactly `time`. After an error the system is at its last good state.
    pub fn advance_to(&mut self, time: f64) -> Result<(), Error> {
        while self.time() != time {
            self.step_toward(time)?;
        }
        Ok(())
    }

    /// Takes one cycle toward `time`, and never passes it.
    pub fn step_toward(&mut self, time: f64) -> Result<(), Error> {
        let (start, left) = (self.time(), time - self.time());
        // The system itself refuses a time that is past, or is no number.
        if self.couplings.is_empty() || !(left > 0.0 && left.is_finite()) {
            return self.system.step_toward(time);
        }
        let _in_use = InUse::new(&self.couplings);
        let run_length = self.end.unwrap_or(time).max(time) - self.builders[0].1.start;
        let now = self.compute(&self.system)?;
        self.set(&[start], &vec![now.clone()])?;
        let speeds = speeds(&self.system)?;
        let wanted = self.wanted_step(&speeds);
        let most = match wanted {
            f64::INFINITY => (STAGES as f64 * STAGE_CFL / largest_magnitude(&speeds))
                .min(LONGEST_SHARE * run_length),
            step => STAGES as f64 * step,
        };
        let History { memory, tiny_cycles, .. } = &mut self.history;
        let is_tiny =
            memory.ceiling.is_some_and(|ceiling| ceiling < (CRAWL.1 * run_length).min(0.1 * most));
        *tiny_cycles = if is_tiny { *tiny_cycles + 1 } else { 0 };
        if *tiny_cycles > CRAWL.0 {
            return Err(Error::unsettled_coupling(start));
        }
        loop {
            let longest = *self.history.memory.ceiling.get_or_insert(most);
            let count = (left / longest.min(most) - 1e-9).ceil().max(1.0);
            let end = if count == 1.0 { time } else { start + left / count };
            let outcome = self.try_cycle(end, &now, wanted.is_finite())?;
            let mut controller =
                Controller { memory: &mut self.history.memory, run_length, is_step_chosen: false };
            match outcome {
                Outcome::Done(system, frames, estimate) if controller.judge(estimate) => {
                    (self.system, self.history.last) = (system, Some((end - start, frames)));
                    return Ok(());
                }
                _ if count > 1.0 / TINY_STEP => return Err(Error::unsettled_coupling(start)),
                Outcome::Failed => controller.failed(end - start),
                Outcome::Done(..) => {}
            }
        }
    }

    /// The step that the user asked for, or infinity, where each species has its one of `speeds`.
    fn wanted_step(&self, speeds: &[f64]) -> f64 {
        let wanted = self.builders.iter().zip(speeds).map(|((_, builder), speed)| {
            builder
                .cfl
                .map_or(f64::INFINITY, |cfl| cfl / speed)
                .min(builder.step.unwrap_or(f64::INFINITY))
        });
        wanted.fold(f64::INFINITY, f64::min)
    }

    /// A cycle to `end`, from the couplings as they are `now`. It `has_wanted_step` if the user's set its length.
    fn try_cycle(
        &mut self,
        end: f64,
        now: &[Vec<f64>],
        has_wanted_step: bool,
    ) -> Result<Outcome, Error> {
        let times: [f64; STAGES + 1] = Span { low: self.time(), high: end }.samples();
        let times = std::array::from_fn(|stage| if stage == STAGES { end } else { times[stage] });
        let (guess, is_extrapolated) = self.guess(now, end - times[0]);
        let (has_cfl, mut wanted) =
            (self.builders.iter().any(|(_, each)| each.cfl.is_some()), f64::INFINITY);
        let (first, mut frames) = self.pass((&times, has_wanted_step), &guess, |system| {
            if has_cfl {
                wanted = wanted.min(self.wanted_step(&speeds(system)?));
            }
            Ok(())
        })?;
        if times[1] - times[0] > QUICKENING * wanted {
            return Ok(Outcome::Failed);
        }
        let (first_miss, mut last_miss) = (misses(&frames, &guess), f64::INFINITY);
        let rounding = 1e-13 * content(&first);
        let is_controlled = !has_wanted_step;
        let tolerance = self.builders[0].1.tolerance.or(is_controlled.then_some(TOLERANCE));
        // The part of its first miss that a coupling may keep, since interpolation errs by as much.
        let turns = first_miss
            .iter()
            .zip(&frames[STAGES])
            .map(|(miss, last)| miss / largest_magnitude(last));
        let held = turns.fold(0.0, f64::max).powi(3) / INTERPOLATION;
        let enough = if is_extrapolated || is_controlled { 1.0 } else { held.max(1e-10) }
            .min(1.0 / EXTRAPOLATION);
        let mut previous = None;
        for _ in 0..MOST_PASSES {
            let (system, next) = self.pass((&times, has_wanted_step), &frames, |_| Ok(()))?;
            let error = distance(&system, &first) / EXTRAPOLATION;
            let change = distance(&system, &self.system);
            self.history.greatest_change = self.history.greatest_change.max(change);
            let allowed = tolerance.map_or(f64::INFINITY, |tolerance| {
                tolerance * change.max(LEAST_CHANGE * self.history.greatest_change) + rounding
            });
            let (ratio, order) = (
                if error == 0.0 { 0.0 } else { error / allowed },
                if is_extrapolated { 4.0 } else { 1.0 },
            );
            let shares = misses(&next, &frames)
                .into_iter()
                .zip(&first_miss)
                .map(|(miss, first)| miss / first);
            let miss = shares.fold(0.0, f64::max);
            let is_still = distance(&system, previous.as_ref().unwrap_or(&first))
                <= if is_controlled { allowed } else { rounding };
            if error > allowed || miss <= enough || is_still {
                return Ok(Outcome::Done(
                    system,
                    next,
                    Estimate { step: end - times[0], ratio, order },
                ));
            } else if miss > last_miss {
                break;
            }
            (frames, previous, last_miss) = (next, Some(system), miss);
        }
        Ok(Outcome::Failed)
    }

    /// The couplings over a cycle of this `length`, and whether they are extrapolated or only held.
    fn guess(&self, now: &[Vec<f64>], length: f64) -> (Frames, bool) {
        let mut frames = vec![now.to_vec(); STAGES + 1];
        let Some((last_length, last)) =
            self.history.last.as_ref().filter(|last| length <= 1.01 * MOST_GROWTH * last.0)
        else {
            return (frames, false);
        };
        for (stage, frame) in frames.iter_mut().enumerate().skip(1) {
            let x = STAGES as f64 + stage as f64 * length / last_length;
            let lagrange = |own: usize| {
                (0..=STAGES)
                    .filter(|&other| other != own)
                    .map(|other| (x - other as f64) / (own as f64 - other as f64))
                    .product()
            };
            let weights: [f64; STAGES + 1] = std::array::from_fn(lagrange);
            for (number, values) in frame.iter_mut().enumerate() {
                // A guess must not make a diffusivity negative.
                let least = if Span::of(values).low >= 0.0 { 0.0 } else { f64::NEG_INFINITY };
                for (cell, value) in values.iter_mut().enumerate() {
                    *value = last
                        .iter()
                        .zip(weights)
                        .map(|(old, weight)| weight * old[number][cell])
                        .sum::<f64>()
                        .max(least);
                }
            }
        }
        (frames, true)
    }

    /// Solves a cycle with these couplings, and gives those that its own fields call for. `watch` sees the
    /// end of each stage.
    fn pass(
        &self,
        (times, has_wanted_step): (&[f64; STAGES + 1], bool),
        frames: &Frames,
        mut watch: impl FnMut(&System) -> Result<(), Error>,
    ) -> Result<(System, Frames), Error> {
        self.set(times, frames)?;
        let stage = has_wanted_step.then_some((times[1] - times[0]) * (1.0 + 1e-6));
        let staged = |(name, builder): &(String, SolverBuilder)| {
            (name.clone(), SolverBuilder { cfl: None, step: stage, ..builder.clone() })
        };
        // A new system has kept nothing from other values of the couplings.
        let mut system = System::new(self.builders.iter().map(staged))?;
        let mut states = self.system.states();
        states
            .iter_mut()
            .for_each(|(progress, _)| progress.memory.horizon = Some([times[0], times[STAGES]]));
        system.restore(states)?;
        let mut next = vec![frames[0].clone()];
        for &time in &times[1..] {
            system.advance_to(time)?;
            watch(&system)?;
            next.push(self.compute(&system)?);
        }
        Ok((system, next))
    }

    fn compute(&self, system: &System) -> Result<Vec<Vec<f64>>, Error> {
        let fields: Vec<&Field> = system.species().into_iter().map(|each| each.field()).collect();
        self.couplings
            .iter()
            .map(|each| each.compute(&fields, system.time(), self.is_ring))
            .collect()
    }

    fn set(&self, times: &[f64], frames: &Frames) -> Result<(), Error> {
        let grid = self.builders[0].1.initial.grid();
        self.couplings.iter().enumerate().try_for_each(|(number, coupling)| {
            coupling.set(
                grid,
                self.is_ring,
                times,
                frames.iter().flat_map(|frame| &frame[number]).copied().collect(),
            )
        })
    }
}

/// For each species, the CFL number of a unit step at its present speeds.
fn speeds(system: &System) -> Result<Vec<f64>, Error> {
    let speed = |each: &Species| {
        let survey = Surveyor::default().begin(each.run.surveyed(), each.state()[0], each.time());
        let survey = each.run.model.take_failure().map_or(survey, Err)?;
        Ok(survey.cells_per_time(each.run.surveyed()))
    };
    system.species().into_iter().map(speed).collect()
}

/// The greatest difference in each coupling, less its rounding.
fn misses(one: &Frames, other: &Frames) -> Vec<f64> {
    let miss = |number: usize| {
        let pairs = one.iter().zip(other).flat_map(|(a, b)| a[number].iter().zip(&b[number]));
        let rounding = 1e-13 * largest_magnitude(&one[STAGES][number]);
        pairs.map(|(a, b)| (a - b).abs() - rounding).fold(0.0, f64::max)
    };
    (0..one[0].len()).map(miss).collect()
}

/// The sum of |u| over the cells of all species, but for solid ones.
fn content(system: &System) -> f64 {
    system
        .species()
        .into_iter()
        .flat_map(|each| each.field().values())
        .map(|u| u.abs().max(0.0))
        .sum()
}

/// The same for the difference between two systems.
fn distance(one: &System, other: &System) -> f64 {
    let pairs = one.species().into_iter().zip(other.species());
    pairs
        .flat_map(|(a, b)| a.field().values().iter().zip(b.field().values()))
        .map(|(a, b)| (a - b).abs().max(0.0))
        .sum()
}
