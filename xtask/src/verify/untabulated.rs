//! The paper's three runs that have pictures and no table.

use std::f64::consts::PI;

use anyhow::Result;
use elrkfv::{Field, Tableau};
use output::{HeatMap, LineChart, Picture, Series};
use problems::FixedRun;

use super::jobs::Jobs;
use super::measure::exact_at_end;
use super::paper_runs::{cost, label};
use super::{Options, PICTURE, Part, WriteUp, problem};
use crate::report::Section;
use crate::table::{Verdict, scientific};

const SNAPSHOT_TIMES: [f64; 7] = [0.0, 0.15, 0.3, 0.45, 0.6, 0.75, 3.0];
const GAS_CONSTANT: f64 = 1.0 / 6.0;

/// A figure from an independent implementation of the scheme, with the unit of its last digit.
#[derive(Clone, Copy)]
struct Quoted {
    value: f64,
    last_digit: f64,
}

impl Quoted {
    const fn new(value: f64, last_digit: f64) -> Self {
        Self { value, last_digit }
    }

    /// 5%, as for a row of a table, on top of the figure's own rounding.
    fn margin(self) -> f64 {
        0.05 * self.value + self.last_digit / 2.0
    }
}

struct Finding {
    quantity: String,
    ours: f64,
    quoted: Quoted,
    met: bool,
}

impl Finding {
    /// A defect, of which less is welcome.
    fn at_most(quantity: &str, ours: f64, quoted: Quoted) -> Self {
        Self {
            quantity: quantity.into(),
            ours,
            quoted,
            met: ours <= quoted.value + quoted.margin(),
        }
    }

    /// A property of the solution, which may stray neither way.
    fn close_to(quantity: String, ours: f64, quoted: Quoted) -> Self {
        Self { quantity, ours, quoted, met: (ours - quoted.value).abs() <= quoted.margin() }
    }
}

struct Outcome {
    findings: Vec<Finding>,
    pictures: Vec<(String, Picture)>,
}

pub fn queue(options: &Options, jobs: &mut Jobs) -> WriteUp {
    type Study = fn(&FixedRun) -> Result<Outcome>;
    let run = |name, integrator, cells, cfl| FixedRun::new(problem(name), integrator, cells, cfl);
    let studies: [(FixedRun, Study); 3] = [
        (run("rotating-square", Tableau::ssprk3(), 100, 2.2), |run| {
            overshoots(run, Quoted::new(1.8e-7, 1e-8), Quoted::new(3.6e-8, 1e-9))
        }),
        (run("swirled-disc", Tableau::ssprk3(), 100, 8.0), |run| {
            overshoots(run, Quoted::new(0.039, 1e-3), Quoted::new(0.016, 1e-3))
        }),
        (run("two-maxwellians", Tableau::imex233(), 200, 6.0), relaxation),
    ];
    let outcomes: Vec<_> = studies
        .into_iter()
        .filter(|(run, _)| options.selects(Part::Pictures, run.problem(), run.cells()))
        .map(|(run, study)| {
            (run.problem().name(), jobs.add(label(&run), cost(&run), move || study(&run)))
        })
        .collect();

    Box::new(move || {
        let mut section = Section::new(
            "The paper's runs without a table",
            "The paper shows these three only as pictures, so they are checked against an independent \
             implementation of its scheme. The margin is 5% plus half of that figure's last digit; a \
             smaller defect also passes.",
            &["Problem", "Quantity", "Ours", "Independent"],
        );
        for (name, outcome) in outcomes {
            match outcome.get() {
                Err(reason) => section.table.push([name.into()], Verdict::Failed(reason)),
                Ok(outcome) => {
                    for Finding { quantity, ours, quoted, met } in &outcome.findings {
                        let quoted = scientific(quoted.value);
                        section
                            .table
                            .push([name.into(), quantity.clone(), scientific(*ours), quoted], *met);
                    }
                    section.pictures.extend(outcome.pictures.iter().cloned());
                }
            }
        }
        section
    })
}

/// Runs data that lie between 0 and 1, and sees how far the result leaves that range.
fn overshoots(run: &FixedRun, below: Quoted, above: Quoted) -> Result<Outcome> {
    let (field, name) = (run.solve()?, run.problem().name());
    let map = HeatMap::new(&field).title(format!("{name}, t = {}π", (run.end() / PI).round()));
    Ok(Outcome {
        findings: vec![
            Finding::at_most("Undershoot below 0", -field.min(), below),
            Finding::at_most("Overshoot above 1", field.max() - 1.0, above),
        ],
        pictures: vec![(name.into(), map.size(PICTURE.0, PICTURE.1).draw())],
    })
}

/// What is followed through the relaxation.
struct Moments {
    time: f64,
    mass: f64,
    velocity: [f64; 2],
    temperature: f64,
    minimum: f64,
    from_equilibrium: f64,
}

impl Moments {
    fn of(field: &Field, time: f64, equilibrium: &Field) -> Result<Self> {
        let (grid, mass) = (field.grid(), field.mass());
        let mean = |weight: &dyn Fn([f64; 3]) -> f64| {
            let cells = field.values().iter().enumerate();
            cells.map(|(cell, f)| f * weight(grid.centre(cell))).sum::<f64>() * grid.cell_volume()
                / mass
        };
        let velocity = [mean(&|v| v[0]), mean(&|v| v[1])];
        let spread = mean(&|v| (v[0] - velocity[0]).powi(2) + (v[1] - velocity[1]).powi(2));
        // Averaging over cells widens a smooth distribution by Δv²/12 an axis (Sheppard's correction).
        let widening: f64 = grid.axes().iter().map(|axis| axis.width().powi(2) / 12.0).sum();
        Ok(Self {
            time,
            mass,
            velocity,
            temperature: (spread - widening) / (2.0 * GAS_CONSTANT),
            minimum: field.min(),
            from_equilibrium: field.distance(equilibrium)?.l1,
        })
    }
}

fn relaxation(run: &FixedRun) -> Result<Outcome> {
    let distances = [
        (0.15, Quoted::new(1.107, 1e-3)),
        (1.0, Quoted::new(0.127, 1e-3)),
        (3.0, Quoted::new(0.0021, 1e-4)),
    ];
    let mut stops = [&SNAPSHOT_TIMES[..], &distances.map(|(time, _)| time), &[run.end()]].concat();
    stops.sort_by(f64::total_cmp);
    stops.dedup();

    let equilibrium = exact_at_end(problem("fokker-planck-2d"), run.cells())?;
    let mut solver = run.solver()?;
    let mut history = vec![Moments::of(solver.field(), 0.0, &equilibrium)?];
    let (mut findings, mut pictures) = (Vec::new(), Vec::new());
    for stop in stops {
        while solver.time() < stop {
            solver.step_toward(stop)?;
            history.push(Moments::of(solver.field(), solver.time(), &equilibrium)?);
        }
        if let Some((_, quoted)) = distances.iter().find(|(time, _)| *time == stop) {
            let quantity = format!("L1 distance from equilibrium, t = {stop}");
            findings.push(Finding::close_to(
                quantity,
                history[history.len() - 1].from_equilibrium,
                *quoted,
            ));
        }
        if SNAPSHOT_TIMES.contains(&stop) {
            let map = HeatMap::new(solver.field()).title(format!("two-maxwellians, t = {stop}"));
            let map = map.x_label("vx").y_label("vy").label("f").size(PICTURE.0, PICTURE.1);
            pictures.push((format!("two-maxwellians-at-{stop}"), map.draw()));
        }
    }

    // The independent figures go as far as t = 3. The charts go on to the paper's final time.
    let compared = || history.iter().filter(|now| now.time <= 3.0);
    let largest = |defect: &dyn Fn(&Moments) -> f64| compared().map(defect).fold(0.0, f64::max);
    let drift = largest(&|now| (now.mass - history[0].mass).abs());
    findings.push(Finding::at_most("Change of mass, to t = 3", drift, Quoted::new(5e-14, 1e-14)));
    let undershoot = largest(&|now| -now.minimum);
    findings.push(Finding::at_most("Undershoot below 0", undershoot, Quoted::new(1e-10, 1e-10)));
    pictures.extend(history_charts(&history));
    Ok(Outcome { findings, pictures })
}

fn history_charts(history: &[Moments]) -> [(String, Picture); 6] {
    let first = &history[0];
    let chart = |title: &str, quantity: &dyn Fn(&Moments) -> f64| {
        let line = Series::line("", history.iter().map(|now| (now.time, quantity(now))));
        LineChart::new().title(title).x_label("t").size(PICTURE.0, PICTURE.1).series(line)
    };
    let warming = |now: &Moments| now.temperature / first.temperature - 1.0;
    [
        ("mass", chart("Relative change of mass", &|now| now.mass / first.mass - 1.0)),
        ("minimum", chart("Least value of f", &|now| now.minimum)),
        ("momentum-x", chart("Momentum along vx, per unit mass", &|now| now.velocity[0])),
        ("momentum-y", chart("Momentum along vy, per unit mass", &|now| now.velocity[1])),
        ("temperature", chart("Relative change of temperature", &warming)),
        ("distance", chart("L1 distance from equilibrium", &|now| now.from_equilibrium).log_y()),
    ]
    .map(|(name, chart)| (format!("two-maxwellians-{name}"), chart.draw()))
}
