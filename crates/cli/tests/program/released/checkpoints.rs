//! Checkpoints from half way through a run, with error control, frames and a series.

use super::assert_close;
use super::contents::{checkpoint, contents};
use crate::{Folder, number};

/// Each case with the names of its fields.
const CASES: [(&str, &[&str]); 4] = [
    ("plain", &["u"]),
    ("general", &["u"]),
    ("species", &["parent", "daughter"]),
    ("separate-species", &["free", "held"]),
];
/// The cases ask for 1e-6 in time, and their grids err by up to 2e-5.
const TOLERANCE: f64 = 1e-4;

/// Calls `check` with the command that runs a case, a checkpoint of it, and the names of its fields.
fn for_each_checkpoint(check: impl Fn(&Folder, &str, &str, &[&str])) {
    let folder = Folder::with_release();
    for (case, fields) in CASES {
        for engine in ["lines", "unsplit"] {
            let run = format!("run checkpoints/{case}.toml --set scheme.engine={engine}");
            check(&folder, &run, &format!("checkpoints/{case}-{engine}.checkpoint"), fields);
        }
    }
}

#[test]
fn each_resumes_to_the_exact_solution_and_its_mass_budget_closes() {
    for_each_checkpoint(|folder, run, state, fields| {
        let report = folder.json(&format!("{run} --resume {state}"));
        assert_eq!(report["time"], 1.0, "{state}");
        for &field in fields {
            let own = if field == "u" { &report } else { &report["species"][field] };
            assert!(number(&own["error"]["linf"]) < TOLERANCE, "{state}: {own}");
            let [initial, boundary, source, at_end] =
                ["initial", "boundary", "source", "final"].map(|part| number(&own["mass"][part]));
            assert_close(&[initial + boundary + source], &[at_end], 1e-12, state);
        }
    });
}

#[test]
fn each_brings_back_its_frames_and_its_series() {
    for_each_checkpoint(|folder, run, state, fields| {
        // This run asks for no frame before the end, so only the checkpoint can give the others.
        folder.succeeds(&format!("{run} --resume {state} --out resumed.nc"));
        folder.succeeds(&format!("{run} --set output.times=[0,0.25,0.5] --out unbroken.nc"));
        assert_eq!(folder.variable("resumed.nc", "time"), [0.0, 0.25, 0.5, 1.0], "{state}");
        let [resumed, unbroken] =
            ["resumed.nc", "unbroken.nc"].map(|name| contents(&folder.path(name)));
        assert!(fields.iter().all(|field| !folder.variable("resumed.nc", field).is_empty()));
        for (part, values) in unbroken.iter().filter(|(_, values)| !values.is_empty()) {
            assert_close(&resumed[part], values, TOLERANCE, &format!("`{part}` from {state}"));
        }
    });
}

#[test]
fn a_new_checkpoint_has_the_documented_header_and_then_the_fields() {
    for_each_checkpoint(|folder, run, state, fields| {
        let half = "--set time.end=0.5 --set output.times=[0,0.25]";
        folder.succeeds(&format!("{run} {half} --checkpoint new"));
        let [(header, values), (stored_header, stored_values)] =
            ["new", state].map(|name| checkpoint(&folder.read(name)));
        for key in ["fingerprint", "cells", "time", "frames", "species"] {
            assert_eq!(header[key], stored_header[key], "{key} of {state}");
        }
        // The field itself and two earlier frames. What follows those is the solver's own.
        let length = 3 * fields.len() * number(&header["cells"][0]) as usize;
        assert_close(&values[..length], &stored_values[..length], TOLERANCE, state);
    });
}
