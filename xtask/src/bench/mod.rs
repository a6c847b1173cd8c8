//! `cargo xtask bench`: seconds to a given error, beside other solvers.
//!
//! The drivers in `xtask/peers` take every measurement, ours too, so that one piece of code computes
//! all errors. This module sets them up, runs them one at a time and writes the report.

mod setup;
mod write_up;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use serde::Deserialize;

use crate::report::{self, Report};

const OURS: &str = "elrkfv";
/// Our setting with no step given.
const DEFAULTS: &str = "elrkfv defaults";
const SPECTRAL: &str = "spectral";
const PEERS: [&str; 5] = ["clawpack", "mpdata", "pypde", "scipy", "fipy"];

struct Benchmark {
    name: &'static str,
    title: &'static str,
    /// The L1 error to reach. Without one, it is that of Clawpack classic at 3,200 cells.
    target: Option<f64>,
    /// How many times as fast as the best peer we must be, with no step given.
    floor: f64,
}

#[rustfmt::skip]
const BENCHMARKS: [Benchmark; 14] = [
    Benchmark { name: "rotation", title: "Rotation", target: Some(1e-6), floor: 10.0 },
    Benchmark { name: "swirl", title: "Swirl, there and back", target: Some(1e-6), floor: 20.0 },
    Benchmark { name: "half-swirl", title: "Swirl, stopped half way", target: Some(1e-4), floor: 20.0 },
    Benchmark { name: "advection-diffusion", title: "2D advection-diffusion", target: Some(1e-6), floor: 5.0 },
    Benchmark { name: "viscous-burgers", title: "1D viscous Burgers", target: Some(1e-6), floor: 5.0 },
    Benchmark { name: "shock", title: "Burgers with a shock", target: None, floor: 2.0 },
    Benchmark { name: "two-shocks", title: "Burgers with two unequal shocks", target: Some(1.4e-4), floor: 100.0 },
    Benchmark { name: "buckley-leverett", title: "Buckley-Leverett", target: Some(5e-4), floor: 10.0 },
    Benchmark { name: "curved-shocks", title: "2D Burgers with curved shocks", target: Some(4e-2), floor: 10.0 },
    Benchmark { name: "gyre", title: "Double gyre between walls", target: Some(4.6e-4), floor: 50.0 },
    Benchmark { name: "deformation", title: "3D deformation", target: Some(2e-5), floor: 20.0 },
    Benchmark { name: "plate", title: "2D heated plate", target: Some(1e-5), floor: 20.0 },
    Benchmark { name: "channel", title: "2D channel with decay", target: Some(3e-5), floor: 20.0 },
    Benchmark { name: "block", title: "3D block, heated in cycles", target: Some(3e-4), floor: 20.0 },
];

#[derive(clap::Args)]
pub struct Options {
    /// Run only these problems
    #[arg(value_name = "PROBLEM", value_parser = PossibleValuesParser::new(BENCHMARKS.map(|one| one.name)))]
    problems: Vec<String>,
    /// Time only elrkfv, for tuning. The results go to the subfolder `ours`
    #[arg(long)]
    only_ours: bool,
    /// A Python virtual environment that already has the peers [default: make target/bench-venv]
    #[arg(long, value_name = "FOLDER")]
    venv: Option<PathBuf>,
    /// The elrkfv program to time [default: build it in release mode]
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
    /// Use no finer grid than this, for a quick trial of the set-up
    #[arg(long, value_name = "N")]
    max_cells: Option<usize>,
    /// Where to write the results [default: target/bench]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

#[derive(Deserialize)]
struct Sample {
    cells: usize,
    seconds: f64,
    l1: f64,
    /// With set-up and output.
    whole_seconds: f64,
}

/// One solver at one setting, on finer and finer grids.
#[derive(Deserialize)]
struct Curve {
    problem: String,
    solver: String,
    setting: String,
    samples: Vec<Sample>,
    /// The time to the target error, if the samples tell it.
    seconds: Option<f64>,
    /// Whether that time lies beyond the last sample.
    extrapolated: bool,
}

/// Runs what `options` selects, and says whether every floor was met.
pub fn run(options: &Options) -> Result<bool> {
    let folder =
        options.out.clone().unwrap_or_else(|| crate::workspace_root().join("target/bench"));
    let folder = std::path::absolute(if options.only_ours { folder.join("ours") } else { folder })?;
    let record_path = folder.join("curves.jsonl");
    report::write(&record_path, "")?;
    let python = setup::python(options.venv.as_deref())?;
    let program = match &options.program {
        Some(program) => {
            program.canonicalize().with_context(|| format!("no {}", program.display()))?
        }
        None => crate::program::build_program("")?,
    };

    let started = Instant::now();
    let mut targets = Vec::new();
    for benchmark in &BENCHMARKS {
        if options.problems.is_empty() || options.problems.iter().any(|name| name == benchmark.name)
        {
            let target = match benchmark.target {
                Some(target) => target,
                None => drive(&python, &folder, &["classic-error".into()])?.trim().parse()?,
            };
            targets.push((benchmark, target));
        }
    }

    let others = if options.only_ours { Vec::new() } else { [&PEERS[..], &[SPECTRAL]].concat() };
    let mut record = String::new();
    for solver in [OURS].into_iter().chain(others) {
        let mut arguments =
            vec!["race".into(), solver.into(), format!("--program={}", program.display())];
        arguments.extend(options.max_cells.map(|cells| format!("--max-cells={cells}")));
        arguments.extend(
            targets.iter().map(|(one, target)| format!("--target={}={target:e}", one.name)),
        );
        record += &drive(&python, &folder, &arguments)?;
        report::write(&record_path, &record)?;
    }
    let curves = record.lines().map(serde_json::from_str).collect::<Result<Vec<Curve>, _>>()?;

    let report = Report {
        title: "elrkfv beside other solvers",
        circumstances: format!(
            "{}, one thread each, {:.0} s.",
            report::command_and_machine(),
            started.elapsed().as_secs_f64()
        ),
        sections: write_up::sections(&targets, &curves, !options.only_ours),
    };
    report.publish(&folder)?;
    Ok(report.all_met())
}

/// Runs a driver in `folder`, where Clawpack leaves its log, and returns what it prints.
fn drive(python: &Path, folder: &Path, arguments: &[String]) -> Result<String> {
    let one_thread =
        ["OMP", "OPENBLAS", "MKL", "NUMBA"].map(|name| (format!("{name}_NUM_THREADS"), "1"));
    let output = Command::new(python)
        .arg(setup::peers_folder().join("measure.py"))
        .args(arguments)
        .envs(one_thread)
        .current_dir(folder)
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot start {}", python.display()))?;
    ensure!(output.status.success(), "measure.py {} failed", arguments.join(" "));
    Ok(String::from_utf8(output.stdout)?)
}
