//! The `run` command.

mod plan;
mod recorder;
mod series;
mod series_chart;

use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};

use case::Case;
use elrkfv::{Field, Progress, System, View};
use output::Checkpoint;

use crate::arguments::RunArguments;
use crate::failure::{Failure, INTERRUPTED};
use crate::interrupt::Interrupt;
use crate::outcome::distance;
use crate::report::{Report, table};
use crate::stepping::{self, Stepper};
use crate::team::Team;
use crate::terminal;
use plan::Plan;
use recorder::Recorder;
use series::{Quantity, TimeSeries};

/// Up to this size the exact solution is found before the solve, so that a mistake in it is reported
/// at once. On larger grids it is found afterwards, when the solver's memory has been freed.
const MOST_CELLS_FOR_EARLY_EXACT: usize = 1 << 20;
/// The intervals of a series when the case records only its end: enough to draw a smooth curve.
const SERIES_INTERVALS: u32 = 200;

pub fn run(arguments: &RunArguments, team: &Team) -> Result<(), Failure> {
    let interrupt = team.agree(Interrupt::install(team))?;
    // One process that left at once would leave the others waiting.
    if team.is_several() {
        interrupt.defer();
    }
    let case = team.agree(arguments.case.load(team))?;
    terminal::warn(case.warnings());
    let plan = team.agree(Plan::new(arguments, &case, team.is_first()))?;
    let checkpoint = team
        .agree(arguments.resume.as_deref().map(|path| open_checkpoint(path, &case)).transpose())?;
    let (mut system, steady_seconds) =
        stepping::start(&case).map_err(|failure| unless_cancelled(team, failure, case.start()))?;
    let is_small = case.grid().cells() <= MOST_CELLS_FOR_EARLY_EXACT;
    let early_exact = is_small.then(|| stepping::exact(&case, case.end())).transpose()?;

    if !team.is_several() {
        interrupt.defer();
    }
    let mut recorder = team.agree(Recorder::new(&plan, &case, arguments, team))?;
    let resumed =
        checkpoint.map(|checkpoint| resume(&checkpoint, (&case, team), &mut system, &mut recorder));
    let resumed_at = match resumed.transpose() {
        Ok(time) => time,
        // The system may still be at the start, so its state must not replace the checkpoint.
        Err(failure) => return Err(recorder.stop(failure, None)),
    };
    let mut report = match solve(arguments, (&case, team), &mut system, &mut recorder, &interrupt) {
        Ok(seconds) => {
            let processes = team.take_sent();
            let mut report = Report::new(&system, steady_seconds + seconds);
            report.processes = processes;
            report
        }
        Err(failure) => {
            return Err(recorder.stop(failure, Some(&system)));
        }
    };
    add_readings(&mut report, &recorder.series, &system);
    report.warn();
    report.warnings.splice(..0, case.warnings().iter().cloned());

    // From here on one failure does not keep the other results from being written.
    let mut outcomes = vec![recorder.finish(&system)];
    let fields = system.into_fields();
    let exact = early_exact.map_or_else(|| stepping::exact(&case, case.end()), Ok);
    let exact = exact.unwrap_or_else(|failure| {
        outcomes.push(Err(failure));
        vec![None; fields.len()]
    });
    let write =
        |fields: &[View<'_>]| plan.write_final(&arguments.case.name(), &case, fields, &exact);
    outcomes.push(team.write(&Vec::from_iter(&fields), write));
    Failure::of_all(outcomes)?;

    for (species, (field, exact)) in fields.iter().zip(exact).enumerate() {
        report.species.get_mut(species).error =
            exact.map(|exact| distance(field, &exact)).transpose()?;
    }
    if arguments.case.json {
        return terminal::print_json(&report);
    }
    terminal::print(&summary(arguments, &case, &report, resumed_at))
}

/// A signal reaches several processes as a `failure` of their solver, which is then at `time`.
fn unless_cancelled(team: &Team, failure: Failure, time: f64) -> Failure {
    if team.is_several() && team.any(team.stop.load(Ordering::SeqCst)) {
        Failure::interrupted(time)
    } else {
        failure
    }
}

/// The columns of the time series, each with its present value.
pub fn readings(case: &Case, system: &System) -> Vec<(String, f64)> {
    let series = TimeSeries::new(case);
    let row = series.measure(system);
    series.names.into_iter().zip(row.numbers()).collect()
}

/// What `--json` prints, for the time that `system` has reached.
pub fn report(case: &Case, system: &System, solve_seconds: f64) -> Result<String, case::Error> {
    let mut report = Report::new(system, solve_seconds);
    add_readings(&mut report, &TimeSeries::new(case), system);
    report.warnings.splice(..0, case.warnings().iter().cloned());
    for (species, field) in stepping::fields(system).into_iter().enumerate() {
        let exact = case.exact_of(species, system.time())?;
        report.species.get_mut(species).error =
            exact.and_then(|exact| distance(field, &exact).ok());
    }
    Ok(serde_json::to_string(&report).expect("a report has only numbers and text"))
}

fn open_checkpoint(path: &Path, case: &Case) -> Result<Checkpoint, Failure> {
    let checkpoint =
        Checkpoint::open(path, case.part(), &case.fingerprint()).map_err(Failure::bad_input)?;
    if checkpoint.time() > case.end() {
        let (path, time, end) = (path.display(), checkpoint.time(), case.end());
        let cause = format!("the checkpoint {path} is at t = {time}, after time.end = {end}");
        return Err(Failure::bad_input(cause));
    }
    Ok(checkpoint)
}

/// Puts the system and the files where the saved run left off, and returns that time.
fn resume(
    checkpoint: &Checkpoint,
    (case, team): (&Case, &Team),
    system: &mut System,
    recorder: &mut Recorder,
) -> Result<f64, Failure> {
    let states = team.agree(saved_states(checkpoint, system))?;
    system.restore(states)?;
    let (time, end) = (furthest(system), case.end());
    if time > end {
        let cause = format!("the checkpoint has a species at t = {time}, after time.end = {end}");
        return Err(Failure::bad_input(cause));
    }
    recorder.resume(checkpoint, system)?;
    Ok(system.time())
}

/// This process's part of each species in `checkpoint`.
fn saved_states(
    checkpoint: &Checkpoint,
    system: &System,
) -> Result<Vec<(Progress, Field)>, Failure> {
    let fields = checkpoint.fields().map_err(Failure::bad_input)?;
    let progress = match fields.len() {
        1 => checkpoint.progress().map(|only| vec![only]),
        _ => checkpoint.progress(),
    };
    let mut progress: Vec<Progress> = progress.map_err(Failure::bad_input)?;
    let mut arrays = checkpoint.arrays().map_err(Failure::bad_input)?.into_iter();
    for (progress, _) in progress
        .iter_mut()
        .zip(system.species())
        .filter(|(_, species)| species.progress().has_arrays())
    {
        arrays
            .next()
            .zip(arrays.next())
            .into_iter()
            .for_each(|pair| progress.put_arrays(pair.into()));
    }
    Ok(progress.into_iter().zip(fields).collect())
}

/// The latest time of any species. Between frames, those that do not read each other drift apart.
fn furthest(system: &System) -> f64 {
    system.species().iter().map(|species| species.time()).fold(system.time(), f64::max)
}

/// The times at which steps must end, each with whether it is a frame's.
fn stops(arguments: &RunArguments, case: &Case) -> Vec<(f64, bool)> {
    let mut stops = Vec::new();
    if !arguments.series.is_empty() && case.frame_times().len() == 1 {
        let (start, length) = (case.start(), case.end() - case.start());
        let times = (0..SERIES_INTERVALS)
            .map(|row| start + length * f64::from(row) / f64::from(SERIES_INTERVALS));
        stops.extend(times.filter(|&time| time < case.end()).map(|time| (time, false)));
    }
    stops.extend(case.frame_times().iter().map(|&time| (time, true)));
    stops
}

/// Steps to each remaining stop in turn, and returns the seconds spent stepping. The steps depend
/// on the stops alone, never on when a checkpoint falls due.
fn solve(
    arguments: &RunArguments,
    (case, team): (&Case, &Team),
    system: &mut System,
    recorder: &mut Recorder,
    interrupt: &Interrupt,
) -> Result<f64, Failure> {
    let mut stepper = Stepper::new(arguments.case.name(), system, case.end());
    let (start, bar) = (furthest(system), stepper.bar());
    // The time of the last step, and the files. They are free during a step, so that it can be abandoned.
    let shared = Mutex::new((system.time(), recorder));
    let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
    let abandon = || {
        let (time, recorder) = &mut *lock();
        bar.finish_and_clear();
        terminal::tell(recorder.stop(Failure::interrupted(*time), None));
        std::process::exit(INTERRUPTED.into())
    };
    let work = || {
        for (stop, is_frame) in
            stops(arguments, case).into_iter().filter(|&(time, _)| time >= start)
        {
            loop {
                let mut guard = lock();
                let (time, recorder) = &mut *guard;
                *time = system.time();
                if *time >= stop {
                    recorder.record(system, is_frame)?;
                }
                recorder.save_if_due(system)?;
                recorder.keep_spare(system);
                if *time >= stop {
                    break;
                } else if team.any(interrupt.is_requested()) {
                    return Err(Failure::interrupted(*time));
                }
                drop(guard);
                stepper
                    .step_toward(system, stop)
                    .map_err(|failure| unless_cancelled(team, failure, system.time()))?;
            }
        }
        Ok(stepper.finish())
    };
    if team.is_several() { work() } else { interrupt.during(abandon, work) }
}

/// Gives the report the last value of each probe and integral.
fn add_readings(report: &mut Report, series: &TimeSeries, system: &System) {
    let (case, last) = (series.case, series.measure(system));
    for (&quantity, &value) in series.quantities.iter().zip(&last.values) {
        match quantity {
            Quantity::Probe { species, probe } => {
                report
                    .species
                    .get_mut(species)
                    .probes
                    .0
                    .push((case.probes()[probe].0.clone(), value));
            }
            Quantity::Integral(place) => {
                report.integrals.0.push((case.integrals()[place].0.clone(), value))
            }
            Quantity::Mass { .. } | Quantity::Inflow { .. } => {}
        }
    }
    report.warnings.extend(series.warnings(&last));
}

fn summary(
    arguments: &RunArguments,
    case: &Case,
    report: &Report,
    resumed_at: Option<f64>,
) -> String {
    let mut rows =
        vec![("solved", format!("{}\n{}", arguments.case.path.display(), case.describe()))];
    rows.extend(resumed_at.map(|time| ("resumed", format!("at t = {time}"))));
    rows.extend(report.rows());
    let files = arguments
        .out
        .iter()
        .chain(&arguments.plot)
        .chain(&arguments.series)
        .chain(&arguments.checkpoint);
    let files: Vec<_> = files.map(|path| path.display().to_string()).collect();
    if !files.is_empty() {
        rows.push(("wrote", files.join(", ")));
    }
    table(&rows)
}
