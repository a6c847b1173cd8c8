//! The time error that error control achieves, against the tolerance that it was given.

use anyhow::{Result, ensure};
use output::{LineChart, Series};
use problems::Problem;

use super::jobs::Jobs;
use super::measure::{default_cost, l1_norm};
use super::{Options, PICTURE, Part, WriteUp, problem};
use crate::report::Section;
use crate::table::{Table, Verdict, scientific};

const TOLERANCES: [f64; 5] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];
/// How many times the tolerance the error may be.
const ALLOWANCE: f64 = 10.0;
/// How many times as many steps the reference takes as the run with the most. At fourth order that
/// leaves it over 600 times less time error.
const REFERENCE_REFINEMENT: f64 = 5.0;

/// The smooth problems, and their cells.
const PROBLEMS: [(&str, usize); 21] = [
    ("transport-1d", 200),
    ("variable-speed-1d", 200),
    ("time-dependent-speed-1d", 200),
    ("advection-diffusion-1d", 200),
    ("variable-speed-diffusion-1d", 200),
    ("viscous-burgers-1d", 200),
    ("fokker-planck-1d", 200),
    ("transport-2d", 48),
    ("rotation-2d", 100),
    ("swirl-2d", 128),
    ("blob-2d", 100),
    ("advection-diffusion-2d", 48),
    ("rotation-diffusion-2d", 80),
    ("swirl-diffusion-2d", 64),
    ("viscous-burgers-2d", 48),
    ("fokker-planck-2d", 64),
    ("blob-diffusion-2d", 80),
    ("value-1d", 200),
    ("wall-1d", 200),
    ("value-2d", 100),
    ("robin-2d", 100),
];

struct Sample {
    tolerance: f64,
    steps: f64,
    /// Relative to the solution's L1 norm, like the tolerance.
    time_error: f64,
}

struct Outcome {
    grid_error: f64,
    samples: Vec<Sample>,
}

pub fn queue(options: &Options, jobs: &mut Jobs) -> WriteUp {
    let outcomes: Vec<_> = PROBLEMS
        .into_iter()
        .filter(|&(name, cells)| options.selects(Part::Tolerance, problem(name), cells))
        .map(|(name, cells)| {
            let cost = default_cost(problem(name), cells, 200.0);
            let label = format!("{name}, tolerances");
            (name, cells, jobs.add(label, cost, move || study(problem(name), cells)))
        })
        .collect();

    Box::new(move || {
        let mut section = Section::new(
            "Time error against the tolerance",
            "The time error is the L1 distance from a run on the same grid with at least five times \
             as many steps, relative to the solution's L1 norm. It must be within 10 times the \
             tolerance. Tolerances run from 1e-2 down to 1e-6 or the grid's own error, below which \
             the two errors cannot be told apart.",
            &["Problem", "Cells", "Grid's error", "Tolerances", "Greatest error / tolerance"],
        );
        let mut all =
            Table::new(&["Problem", "Tolerance", "Steps", "Time error", "Error / tolerance"]);
        let mut points = Vec::new();
        for (name, cells, outcome) in outcomes {
            let Outcome { grid_error, samples } = match outcome.get() {
                Ok(outcome) => outcome,
                Err(reason) => {
                    all.push([name.into()], Verdict::Failed(reason.clone()));
                    section.table.push([name.into(), cells.to_string()], Verdict::Failed(reason));
                    continue;
                }
            };
            let mut greatest: f64 = 0.0;
            for &Sample { tolerance, steps, time_error } in samples {
                let ratio = time_error / tolerance;
                let (tolerance_text, error_text) =
                    (format!("{tolerance:e}"), scientific(time_error));
                let row = [
                    name.into(),
                    tolerance_text,
                    steps.to_string(),
                    error_text,
                    format!("{ratio:.2}"),
                ];
                all.push(row, ratio <= ALLOWANCE);
                points.push((tolerance, time_error));
                greatest = greatest.max(ratio);
            }
            let span =
                format!("{:e} to {:e}", samples[0].tolerance, samples[samples.len() - 1].tolerance);
            let row = [
                name.into(),
                cells.to_string(),
                scientific(*grid_error),
                span,
                format!("{greatest:.2}"),
            ];
            section.table.push(row, greatest <= ALLOWANCE);
        }
        let multiple =
            |label, factor: f64| Series::line(label, TOLERANCES.map(|x| (x, factor * x)));
        let chart = LineChart::new()
            .title("Time error, all problems")
            .x_label("tolerance")
            .y_label("relative L1 time error")
            .log_x()
            .log_y()
            .size(PICTURE.0, PICTURE.1)
            .series(Series::markers("achieved", points))
            .series(multiple("tolerance", 1.0).dashed())
            .series(multiple("limit", ALLOWANCE));
        section.pictures.push(("tolerance".into(), chart.draw()));
        section.details.push(("Every run".into(), all));
        section
    })
}

fn study(problem: &Problem, cells: usize) -> Result<Outcome> {
    let solve = |builder: elrkfv::SolverBuilder| -> Result<_> {
        let mut solver = builder.build()?;
        solver.advance_to(problem.end())?;
        Ok((solver.field().clone(), solver.progress().steps() as f64))
    };
    let runs =
        TOLERANCES.iter().map(|&tolerance| solve(problem.builder(cells)?.tolerance(tolerance)));
    let runs = runs.collect::<Result<Vec<_>>>()?;

    let most_steps = runs.iter().map(|(_, steps)| *steps).fold(4.0, f64::max);
    let small_step = problem.end() / (REFERENCE_REFINEMENT * most_steps);
    let (reference, _) = solve(problem.builder(cells)?.step(small_step))?;
    let truth = match problem.exact(cells, problem.end())? {
        Some(exact) => exact,
        None => {
            let (finer, _) = solve(problem.builder(2 * cells)?.step(2.0 * small_step))?;
            finer.coarsen(reference.grid())?
        }
    };
    let size = l1_norm(&reference);
    let grid_error = reference.distance(&truth)?.l1 / size;

    let mut samples = Vec::new();
    for (tolerance, (field, steps)) in TOLERANCES.into_iter().zip(runs) {
        if tolerance > grid_error {
            samples.push(Sample {
                tolerance,
                steps,
                time_error: field.distance(&reference)?.l1 / size,
            });
        }
    }
    ensure!(!samples.is_empty(), "the grid's error, {grid_error:.1e}, is above every tolerance");
    Ok(Outcome { grid_error, samples })
}
