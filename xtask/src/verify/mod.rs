//! `cargo xtask verify`. Each part first queues its runs, and is written up once all have ended.

mod cfl_plots;
mod columns;
mod jobs;
mod measure;
mod orders;
mod paper_runs;
mod physics;
mod shocks;
mod standard;
mod tables;
mod tolerance;
mod untabulated;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, bail};
use problems::Problem;

use crate::report::{self, Report, Section};
use jobs::Jobs;

/// The size of a picture in the report, in points.
const PICTURE: (u32, u32) = (520, 420);

/// Writes a section up from runs that have ended.
type WriteUp = Box<dyn FnOnce() -> Section>;

#[derive(clap::Args)]
pub struct Options {
    /// Run only these problems, such as swirl-2d
    #[arg(value_name = "PROBLEM")]
    problems: Vec<String>,
    /// Leave out every check that has more than this many cells on an axis
    #[arg(long, value_name = "N")]
    max_cells: Option<usize>,
    /// Run only these parts of the report
    #[arg(long = "part", value_name = "PART", value_delimiter = ',')]
    parts: Vec<Part>,
    /// Where to write the results [default: target/verify]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// The paper's error tables
    Tables,
    /// The paper's plots of error against CFL number
    Plots,
    /// The paper's three runs without a table
    Pictures,
    /// Standard tests with shocks and open boundaries
    Standard,
    /// The order through shocks at large steps
    Shocks,
    /// Time error against the tolerance
    Tolerance,
    /// Orders of the line engine with boundaries
    Boundaries,
    /// Orders of the unsplit engine with each kind of side
    Unsplit,
    /// Orders of the schemes beyond the paper's
    Schemes,
    /// Orders with storage, species, geometry and the other features beyond the paper's equation
    Physics,
    /// Nonlinear fronts against a plain second-order solver
    Columns,
}

impl Options {
    fn selects(&self, part: Part, problem: &Problem, cells: usize) -> bool {
        self.allows(part, cells)
            && (self.problems.is_empty() || self.problems.iter().any(|name| name == problem.name()))
    }

    /// The same for a check that is of no problem in the catalogue.
    fn selects_unnamed(&self, part: Part, cells: usize) -> bool {
        self.allows(part, cells) && self.problems.is_empty()
    }

    fn allows(&self, part: Part, cells: usize) -> bool {
        (self.parts.is_empty() || self.parts.contains(&part))
            && self.max_cells.is_none_or(|most| cells <= most)
    }
}

/// A problem that this program names in its own source.
fn problem(name: &str) -> &'static Problem {
    Problem::named(name).unwrap_or_else(|| panic!("{name} is not in the catalogue"))
}

/// Runs what `options` selects, and says whether every check was met.
pub fn run(options: &Options) -> Result<bool> {
    if let Some(unknown) = options.problems.iter().find(|name| Problem::named(name).is_none()) {
        let names: Vec<_> = Problem::all().iter().map(Problem::name).collect();
        bail!("there is no problem `{unknown}`; the problems are {}", names.join(", "));
    }

    let mut jobs = Jobs::default();
    let mut paper = paper_runs::PaperRuns::default();
    let rows = tables::queue(options, &mut paper, &mut jobs);
    let write_ups = [
        cfl_plots::queue(options, &mut paper, &mut jobs),
        untabulated::queue(options, &mut jobs),
        standard::queue(options, &mut jobs),
        shocks::queue(options, &mut jobs),
        tolerance::queue(options, &mut jobs),
        orders::queue_boundaries(options, &mut jobs),
        orders::queue_unsplit(options, &mut jobs),
        orders::queue_schemes(options, &mut jobs),
        physics::queue(options, &mut jobs),
        columns::queue(options, &mut jobs),
    ];
    if jobs.is_empty() {
        bail!("the selection is empty: no check of these problems and parts is within --max-cells");
    }

    // Writing now finds a bad folder before the long wait, and leaves no stale errors behind.
    let folder =
        options.out.clone().unwrap_or_else(|| crate::workspace_root().join("target/verify"));
    report::write(&folder.join("errors.csv"), tables::csv(&[]))?;

    let started = Instant::now();
    jobs.run();
    let circumstances = format!(
        "{}, {} threads, {:.0} s.",
        report::command_and_machine(),
        rayon::current_num_threads(),
        started.elapsed().as_secs_f64()
    );

    report::write(&folder.join("errors.csv"), tables::csv(&rows))?;
    let mut sections = vec![tables::section(&rows)];
    sections.extend(write_ups.map(|write_up| write_up()));
    sections.retain(|section| !section.is_empty());
    let report = Report { title: "elrkfv verification", circumstances, sections };
    report.publish(&folder)?;
    Ok(report.all_met())
}
