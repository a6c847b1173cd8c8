//! `xtask verify`, run on a small selection.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

fn verify(arguments: &[&str], folder: &Path) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.arg("verify").args(arguments).arg("--out").arg(folder).output().unwrap()
}

#[test]
fn a_selection_writes_its_rows_and_a_page_that_needs_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let output = verify(&["variable-speed-1d", "--max-cells=100"], folder.path());
    assert!(output.status.success(), "{output:?}");

    let errors = fs::read_to_string(folder.path().join("errors.csv")).unwrap();
    let settings: Vec<_> =
        errors.lines().map(|line| line.rsplitn(4, ',').last().unwrap()).collect();
    assert_eq!(
        settings,
        [
            "problem,integrator,splitting,final_time,cfl,cells",
            "variable-speed-1d,rk4,,1,0.3,50",
            "variable-speed-1d,rk4,,1,0.3,100",
            "variable-speed-1d,rk4,,1,8,50",
            "variable-speed-1d,rk4,,1,8,100",
        ]
    );
    let page = fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(page.contains("Checks met: 4 of 4.") && !page.contains("src="));
}

#[test]
fn a_selection_of_nothing_is_an_error_and_not_a_pass() {
    let folder = tempfile::tempdir().unwrap();
    for (argument, cause) in
        [("swirl", "no problem `swirl`"), ("--max-cells=10", "selection is empty")]
    {
        let output = verify(&[argument], folder.path());
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
}
