//! One run under `mpirun`, with a thread for each process.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::workspace_root;

pub struct Measured {
    pub processes: usize,
    /// Those of the solve, and those from the launch to the end.
    pub seconds: f64,
    pub whole_seconds: f64,
    /// The most that any process has held.
    pub peak_bytes: f64,
    pub sent: Sent,
}

/// The most that any process has sent.
#[derive(Default, Deserialize)]
pub struct Sent {
    pub messages: f64,
    pub bytes: f64,
    pub collectives: f64,
}

#[derive(Deserialize)]
struct Report {
    solve_seconds: f64,
    #[serde(default)]
    processes: Sent,
}

pub fn launch(program: &Path, (case, cells): (&str, usize), processes: usize) -> Result<Measured> {
    let folder = workspace_root().join("target/scaling");
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("case.toml"), case)?;
    fs::write(folder.join("ids"), "")?;
    let line = format!(
        "echo $$ >> ids; exec \"$0\" run case.toml --set domain.cells={cells} --threads 1 --json"
    );
    let start = Instant::now();
    let mut child = Command::new("mpirun")
        .args(["--oversubscribe", "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "-n"])
        .args([&processes.to_string(), "sh", "-c", &line])
        .arg(program.canonicalize()?)
        .current_dir(&folder)
        .stdout(Stdio::piped())
        .spawn()
        .context("cannot start mpirun")?;
    let mut peak_bytes: f64 = 0.0;
    while child.try_wait()?.is_none() {
        peak_bytes = fs::read_to_string(folder.join("ids"))?
            .lines()
            .filter_map(peak_of)
            .fold(peak_bytes, f64::max);
        std::thread::sleep(Duration::from_millis(20));
    }
    let (whole_seconds, output) = (start.elapsed().as_secs_f64(), child.wait_with_output()?);
    ensure!(output.status.success(), "the run on {processes} processes failed");
    ensure!(peak_bytes > 0.0, "memory is read from /proc, which has none of these processes");
    let Report { solve_seconds: seconds, processes: sent } =
        serde_json::from_slice(&output.stdout)?;
    Ok(Measured { processes, seconds, whole_seconds, peak_bytes, sent })
}

/// The most bytes that the process with this `id` has had in memory so far.
fn peak_of(id: &str) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{id}/status")).ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(1024.0 * kibibytes.parse::<f64>().ok()?)
}
