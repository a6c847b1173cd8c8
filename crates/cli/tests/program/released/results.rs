//! Stored results open as initial data, and today's are laid out alike.

use super::assert_close;
use super::contents::contents;
use crate::Folder;

/// The stored cases are linear in space and time, so only round-off differs between schemes.
const TOLERANCE: f64 = 1e-9;

#[test]
fn every_format_still_holds_all_that_it_held() {
    let folder = Folder::with_release();
    for arguments in [
        "scalar.toml --out scalar.npy --out scalar.csv --out scalar.nc --out scalar.vti",
        "scalar.toml --set output.layout=cf --out scalar-cf.nc",
        "species.toml --out species.npy --out species.csv --out species.nc --out species.vtr \
            --out species.pvd --series species-series.csv",
        "species.toml --set output.layout=cf --out species-cf.nc",
    ] {
        folder.succeeds(&format!("run results/{arguments}"));
    }
    let scalar = [".npy", ".csv", ".nc", "-cf.nc", ".vti"].map(|end| format!("scalar{end}"));
    let species = [".npy", ".csv", ".nc", "-cf.nc", ".vtr", ".pvd", "-series.csv"];
    let frames = [".frames/00000.vtr", ".frames/00001.vtr"];
    let species = species.iter().chain(&frames).map(|end| format!("species{end}"));
    for name in scalar.into_iter().chain(species) {
        let today = contents(&folder.path(&name));
        for (part, stored) in contents(&folder.path(&format!("results/{name}"))) {
            let found = today.get(&part).unwrap_or_else(|| panic!("{name} has lost `{part}`"));
            assert_close(found, &stored, TOLERANCE, &format!("`{part}` of {name}"));
        }
    }
}

#[test]
fn a_stored_result_opens_whole_as_initial_data() {
    let folder = Folder::with_release();
    let species = ["species.salt", "species.dye"];
    for (case, tables) in [("scalar", &["equation"][..]), ("species", &species)] {
        let stored = contents(&folder.path(&format!("results/{case}.npy")));
        for end in [".npy", ".csv", ".nc", "-cf.nc"] {
            let initial = |table| format!(r#" --set {table}.initial={{file="{case}{end}"}}"#);
            let initials = String::from_iter(tables.iter().map(initial));
            folder.succeeds(&format!(
                "run results/{case}.toml --set time.start=2 --set output.times=[2] {initials} --out read.npy"
            ));
            let read = contents(&folder.path("read.npy"));
            for (header, values) in &stored {
                assert_close(&read[header], values, TOLERANCE, &format!("{case}{end}"));
            }
        }
    }
}
