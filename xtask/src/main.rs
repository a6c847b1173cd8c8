//! The project's long jobs, run as `cargo xtask JOB`.

mod bench;
mod gallery;
mod program;
mod report;
mod scaling;
mod table;
mod verify;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

/// Verification and benchmark runs. The exit status is 1 if a check is missed, and 2 if the job
/// could not be done.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Reproduce the paper's tables and figures, and check the default solver
    Verify(verify::Options),
    /// Time the program beside other solvers, to the same error
    Bench(bench::Options),
    /// Time the program on several processes, and foretell its cost on many
    Scaling(scaling::Options),
    /// Draw each example for the manual
    Gallery(gallery::Options),
}

fn workspace_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the workspace")
}

fn main() -> ExitCode {
    let all_met = match Task::parse() {
        Task::Verify(options) => verify::run(&options),
        Task::Bench(options) => bench::run(&options),
        Task::Scaling(options) => scaling::run(&options),
        Task::Gallery(options) => gallery::run(&options).map(|()| true),
    };
    match all_met {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
