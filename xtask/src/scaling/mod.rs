//! The program on several processes of this machine: its speed, its memory and its traffic.

mod launch;
mod model;

use std::path::PathBuf;

use anyhow::Result;

use self::launch::{Measured, launch};
use self::model::{Network, Run};
use crate::program::build_program;
use crate::table::{Table, Verdict};

/// A wave in the flow of Arnold, Beltrami and Childress, with no step given.
const LINES: &str = r#"
domain = { x = [0, "2*pi"], y = [0, "2*pi"], z = [0, "2*pi"] }
boundary = { x = "periodic", y = "periodic", z = "periodic" }
equation.velocity = ["sin(z) + cos(y)", "sin(x) + cos(z)", "sin(y) + cos(x)"]
equation.initial = "sin(x + y + z)"
time.end = 0.2
"#;

/// A heated block with a cold face, at rest.
const UNSPLIT: &str = r#"
domain = { x = [0, 1], y = [0, 1], z = [0, 1] }
boundary = { x = { lower = { value = 0 }, upper = "wall" }, y = "wall", z = { robin = { a = 1, b = 1, value = 0 } } }
equation = { velocity = [5, 0, 0], diffusivity = "1 + 9*y*z", source = "exp(-x)" }
time.steady = true
"#;

/// One process and two are timed in turn so many times, and the least of each counts.
const TIMINGS: usize = 3;

const LEAST_SPEED_ON_TWO: f64 = 1.6;
const MOST_MEMORY_ON_FOUR: f64 = 0.4;

/// The part by which counted traffic may miss the model.
const MOST_MISS: f64 = 0.05;

/// What is assumed of a cluster.
const CLUSTER: Network = Network { seconds_a_message: 2e-6, bytes_a_second: 1.5e9 };

#[derive(clap::Args)]
pub struct Options {
    /// Cells on each axis for the line engine; the unsplit engine gets half as many
    #[arg(long, default_value_t = 256)]
    cells: usize,

    /// A program that was built with MPI, in place of a new release build
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<bool> {
    let program = options.program.clone().map_or_else(|| build_program("mpi"), Ok)?;
    let measure = |case: &str, cells: usize| -> Result<Vec<Measured>> {
        let on = |processes: usize| launch(&program, (case, cells), processes);
        let mut best = [1, 2, 4, 8].into_iter().map(on).collect::<Result<Vec<_>>>()?;
        for turn in 2..2 * TIMINGS {
            let (again, best) = (on(1 + turn % 2)?, &mut best[turn % 2]);
            best.seconds = best.seconds.min(again.seconds);
            best.whole_seconds = best.whole_seconds.min(again.whole_seconds);
        }
        Ok(best)
    };
    let (lines, unsplit) = (measure(LINES, options.cells)?, measure(UNSPLIT, options.cells / 2)?);
    let run = Run::fitted(options.cells, &lines[0], &lines[1]);
    let tables =
        [speeds(&lines, true), speeds(&unsplit, false), check(&run, &lines), projection(&run)];
    let titles = [
        format!("Lines on {}³ cells", options.cells),
        format!("The unsplit engine on {}³ cells", options.cells / 2),
        "The model of lines, fitted on one process and two".to_owned(),
        "Projected for the same sweeps on a cluster".to_owned(),
    ];
    titles
        .iter()
        .zip(&tables)
        .for_each(|(title, table)| println!("{title}\n\n{}", table.markdown()));
    Ok(!tables.iter().flat_map(Table::verdicts).any(Verdict::is_bad))
}

fn speeds(runs: &[Measured], is_judged: bool) -> Table {
    let mut table = Table::new(&[
        "Processes",
        "Seconds",
        "Speed",
        "Whole run",
        "Peak MB",
        "Memory",
        "Reductions",
    ]);
    for each in runs {
        let (speed, memory) =
            (runs[0].seconds / each.seconds, each.peak_bytes / runs[0].peak_bytes);
        let verdict = match each.processes {
            2 if is_judged => (speed >= LEAST_SPEED_ON_TWO).into(),
            4 if is_judged => (memory < MOST_MEMORY_ON_FOUR).into(),
            _ => Verdict::Unjudged,
        };
        let cells = [
            each.processes.to_string(),
            format!("{:.1}", each.seconds),
            format!("{speed:.2}"),
            format!("{:.2}", runs[0].whole_seconds / each.whole_seconds),
            format!("{:.0}", each.peak_bytes / 1e6),
            format!("{:.0}%", 100.0 * memory),
            each.sent.collectives.to_string(),
        ];
        table.push(cells, verdict);
    }
    table
}

fn check(run: &Run, measured: &[Measured]) -> Table {
    let mut table =
        Table::new(&["Processes", "Messages", "Model", "GB", "Model", "Seconds", "Model"]);
    let (cores, here) =
        (std::thread::available_parallelism().map_or(1, usize::from), run.network_of(&measured[1]));
    for Measured { processes, sent, seconds, .. } in &measured[1..] {
        let [messages, bytes] = run.traffic(*processes);
        // Processes that outnumber the cores take turns.
        let foretold = run.seconds(*processes, here) * (*processes as f64 / cores as f64).max(1.0);
        let is_near = |counted: f64, model: f64| (model / counted - 1.0).abs() <= MOST_MISS;
        let cells = [
            processes.to_string(),
            sent.messages.to_string(),
            format!("{messages:.0}"),
            format!("{:.2}", sent.bytes / 1e9),
            format!("{:.2}", bytes / 1e9),
            format!("{seconds:.1}"),
            format!("{foretold:.1}"),
        ];
        let is_met = is_near(sent.messages, messages) && is_near(sent.bytes, bytes);
        table.push(cells, if *processes == 2 { Verdict::Unjudged } else { is_met.into() });
    }
    table
}

fn projection(run: &Run) -> Table {
    let mut table =
        Table::new(&["Processes", "Speed at 1024³", "GB each", "Speed at 4096³", "GB each"]);
    for processes in [16, 64, 256, 1024] {
        let columns = [1024, 4096].map(|cells| {
            let run = run.on(cells);
            [
                format!("{:.0}", run.seconds(1, CLUSTER) / run.seconds(processes, CLUSTER)),
                format!("{:.1}", run.bytes_held(processes) / 1e9),
            ]
        });
        table.push([&[processes.to_string()], columns.as_flattened()].concat(), Verdict::Unjudged);
    }
    table
}
