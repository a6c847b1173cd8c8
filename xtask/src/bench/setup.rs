//! Installs the peers and builds the program.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::{report, workspace_root};

pub fn peers_folder() -> PathBuf {
    workspace_root().join("xtask/peers")
}

fn interpreter(environment: &Path) -> PathBuf {
    environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" })
}

fn succeed(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// The Python of the `given` environment, which is left as it is, or else of our own.
pub fn python(given: Option<&Path>) -> Result<PathBuf> {
    if let Some(environment) = given {
        let python = interpreter(&std::path::absolute(environment)?);
        ensure!(python.exists(), "{} is not a virtual environment", environment.display());
        return Ok(python);
    }
    let environment = workspace_root().join("target/bench-venv");
    let (python, requirements) =
        (interpreter(&environment), peers_folder().join("requirements.txt"));
    // Written last, so that an install that was cut short is made again.
    let receipt = environment.join("installed-requirements.txt");
    let wanted = fs::read_to_string(&requirements)?;
    if !python.exists() || fs::read_to_string(&receipt).ok().as_ref() != Some(&wanted) {
        succeed(Command::new("gfortran").arg("--version").stdout(Stdio::null()))
            .context("Clawpack is built from source and needs gfortran")?;
        eprintln!("Installing the peers in {}, which takes some minutes", environment.display());
        succeed(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
        succeed(Command::new(&python).args(["-m", "pip", "install", "-r"]).arg(&requirements))?;
        report::write(&receipt, wanted)?;
    }
    Ok(python)
}

/// Builds `elrkfv` in release mode, and asks Cargo where it put it.
pub fn build_program() -> Result<PathBuf> {
    let output = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
        .args([
            "build",
            "--release",
            "--package=elrkfv-cli",
            "--message-format=json-render-diagnostics",
        ])
        .current_dir(workspace_root())
        .stderr(Stdio::inherit())
        .output()
        .context("cannot start cargo")?;
    ensure!(output.status.success(), "the program did not build");
    String::from_utf8_lossy(&output.stdout)
        .lines()
        .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .context("cargo built no program")
}
