//! The command line and its help.

use std::path::{Path, PathBuf};
use std::time::Duration;

use case::{Case, Supplied};
use clap::{Args, Parser, Subcommand};

use crate::failure::Failure;
use crate::team::Team;

const GETTING_STARTED: &str = "\
Getting started:
  elrkfv new                              list the examples
  elrkfv new swirl > swirl.toml           copy one to edit
  elrkfv run swirl.toml --plot swirl.png  solve it and draw it

Exit status: 0 done, 1 the solve failed, 2 bad input, 130 interrupted.";

const RUN_EXAMPLES: &str = "\
Examples:
  elrkfv run case.toml --out u.npy --plot u.png
  elrkfv run case.toml --set domain.cells=400 --set output.frames=50 --plot u.gif
  elrkfv run case.toml --set output.probes.well=[120,45] --series well.csv --series well.png
  elrkfv run case.toml --out u.nc --checkpoint state
  elrkfv run case.toml --out u.nc --checkpoint state --resume state";

const CONVERGE_EXAMPLES: &str = "\
Example:
  elrkfv converge case.toml --cells 50,100,200 --plot order.svg";

/// Solves convection-diffusion equations in one to three dimensions, with large time steps
#[derive(Parser)]
#[command(name = "elrkfv", version, after_help = GETTING_STARTED)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve a case, and write its results and plots
    #[command(after_help = RUN_EXAMPLES)]
    Run(RunArguments),
    /// Solve a case on several grids, and measure the order of convergence
    ///
    /// Errors are measured against `equation.exact`. Without it, the order is estimated from the
    /// differences between successive grids, which takes at least three.
    #[command(after_help = CONVERGE_EXAMPLES)]
    Converge(ConvergeArguments),
    /// List the built-in examples, or print one to edit
    New {
        /// The example to print
        example: Option<String>,
    },
    /// Print the licence, and the notice for the embedded typeface
    Licence,
}

#[derive(Args)]
pub struct CaseArguments {
    /// The case file (TOML); `elrkfv new` has examples
    #[arg(value_name = "CASE")]
    pub path: PathBuf,
    /// Override a key of the case, as in domain.cells=400; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Print the report as one JSON object, and nothing else on standard output
    #[arg(long)]
    pub json: bool,
    /// Threads to use in each process; results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl CaseArguments {
    /// Starts the threads, which reading a case already uses, and reads the case.
    pub fn load(&self, team: &Team) -> Result<Case, Failure> {
        let is_named = std::env::var_os("RAYON_NUM_THREADS").is_some();
        rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(if is_named { 0 } else { team.threads }, usize::from))
            // Outside the pool, this thread would have to sleep and be woken for every sweep.
            .use_current_thread()
            .build_global()
            .map_err(|cause| Failure::failed(format!("cannot start the threads: {cause}")))?;
        let mut supplied = Supplied::default();
        team.collective()
            .into_iter()
            .for_each(|collective| supplied.share_among(collective.clone()));
        Ok(Case::load_with(&self.path, &self.set, &supplied)?)
    }

    /// The name for the titles of plots.
    pub fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}

#[derive(Args)]
pub struct RunArguments {
    #[command(flatten)]
    pub case: CaseArguments,
    /// Write the final field (.npy, .csv, .vti, .vtr) or every frame (.nc, .pvd); may be repeated
    #[arg(long, value_name = "FILE")]
    pub out: Vec<PathBuf>,
    /// Draw the final field (.png, .svg) or every frame (.gif); may be repeated
    #[arg(long, value_name = "FILE")]
    pub plot: Vec<PathBuf>,
    /// Write (.csv) or draw (.png, .svg) probes, integrals, mass and inflows in time; may be repeated
    #[arg(long, value_name = "FILE")]
    pub series: Vec<PathBuf>,
    /// Save the state here at intervals, on Ctrl-C and at the end
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// Time between checkpoints [default: 10, or more if saving is slow]
    #[arg(long, value_name = "SECONDS", requires = "checkpoint", value_parser = seconds)]
    pub checkpoint_every: Option<Duration>,
    /// Continue from a checkpoint of the same case, to the same result as an unbroken run
    #[arg(long, value_name = "FILE")]
    pub resume: Option<PathBuf>,
}

#[derive(Args)]
pub struct ConvergeArguments {
    #[command(flatten)]
    pub case: CaseArguments,
    /// Cells along x for each grid; the other axes and a fixed time.step keep in proportion
    #[arg(long, value_name = "N,N,...", value_delimiter = ',', required = true)]
    pub cells: Vec<usize>,
    /// Draw the errors on log-log axes (.png, .svg); may be repeated
    #[arg(long, value_name = "FILE")]
    pub plot: Vec<PathBuf>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|value| Duration::try_from_secs_f64(value).ok());
    duration.ok_or("expected a number of seconds, zero or more")
}

/// Picks the format for a flag's file by its extension, in either letter case.
pub fn format_of<Format: Copy>(
    flag: &str,
    path: &Path,
    formats: &[(&str, Format)],
) -> Result<Format, Failure> {
    let extension = path.extension().unwrap_or_default();
    let found = formats.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known));
    found.map(|&(_, format)| format).ok_or_else(|| {
        let known: Vec<_> = formats.iter().map(|(known, _)| format!(".{known}")).collect();
        let (path, known) = (path.display(), known.join(", "));
        Failure::bad_input(format!("{flag} {path}: the name must end in one of {known}"))
    })
}
