//! Every released case key, word and flag, and the fields of the reports.

use serde_json::Value;

use super::assert_close;
use crate::{Folder, number};

/// Between them these have every key but `exact`, which the checkpoints' cases have.
const CASES: [&str; 8] =
    ["cylinder", "data", "formulas", "globe", "scheme", "sides", "sphere", "steady"];
/// The grids are coarse, so a better scheme may differ by this much.
const TOLERANCE: f64 = 5e-3;

/// Every field of `stored` is in `found`, with the same type. Null stands for any type.
fn assert_fields_kept(found: &Value, stored: &Value, path: &str) {
    match stored {
        Value::Object(fields) => fields.iter().for_each(|(name, field)| {
            let kept = found.get(name).unwrap_or_else(|| panic!("{path}.{name} is gone"));
            // Bounds are null or a pair, and an order is null or a number, as the run turns out.
            if !kept.is_null() || !(name == "bounds" || path.ends_with("order")) {
                assert_fields_kept(kept, field, &format!("{path}.{name}"));
            }
        }),
        Value::Array(entries) => {
            let found = found.as_array().unwrap_or_else(|| panic!("{path} is no list"));
            for (found, entry) in found.iter().zip(entries).filter(|pair| pair.1.is_object()) {
                assert_fields_kept(found, entry, path);
            }
        }
        Value::Null => {}
        _ => assert_eq!(std::mem::discriminant(found), std::mem::discriminant(stored), "{path}"),
    }
}

fn stored_report(folder: &Folder, name: &str) -> Value {
    serde_json::from_slice(&folder.read(&format!("{name}.json"))).unwrap()
}

/// The time, and the range and mass of each species.
fn answers(report: &Value) -> Vec<f64> {
    let species = report["species"].as_object().map_or(vec![report], |all| all.values().collect());
    let each =
        species.into_iter().flat_map(|own| [&own["min"], &own["max"], &own["mass"]["final"]]);
    each.chain([&report["time"]]).map(number).collect()
}

#[test]
fn each_stored_case_gives_its_stored_report() {
    let folder = Folder::with_release();
    for case in CASES {
        let report = folder.json(&format!("run cases/{case}.toml"));
        let stored = stored_report(&folder, &format!("cases/{case}"));
        assert_fields_kept(&report, &stored, case);
        assert_close(&answers(&report), &answers(&stored), TOLERANCE, case);
    }
}

#[test]
fn converge_keeps_the_fields_of_its_report() {
    let folder = Folder::with_release();
    for (name, arguments) in [
        ("results/converge-exact", "checkpoints/species.toml --cells 16,32"),
        ("results/converge-successive", "cases/cylinder.toml --cells 10,20,40"),
    ] {
        let report = folder.json(&format!("converge {arguments}"));
        assert_fields_kept(&report, &stored_report(&folder, name), name);
    }
}

#[test]
fn each_scheme_keeps_its_name() {
    let folder = Folder::with_release();
    let integrators = "euler ssprk3 rk4 ssprk104 \
        imex111 imex122 imex222 imex232 imex233 imex343 imex443 ark4";
    for (key, names) in [
        ("integrator", integrators),
        ("splitting", "strang yoshida4 blanes-moan4 richardson4"),
        ("reconstruction", "ao53 ao753"),
        ("characteristics", "straight traced entropy none"),
    ] {
        for name in names.split_whitespace() {
            let linear = if name == "traced" { "--set equation.velocity=1" } else { "" };
            let choice = format!("{linear} --set time.guarded=true --set scheme.{key}={name}");
            assert_eq!(
                folder.json(&format!("run cases/scheme.toml {choice}"))["scheme"][key],
                name
            );
        }
    }
}

#[test]
fn each_calendar_keeps_its_name_and_its_february() {
    let folder = Folder::with_release();
    for (calendar, days) in [
        ("standard", 1),
        ("proleptic_gregorian", 1),
        ("julian", 2),
        ("noleap", 1),
        ("all_leap", 2),
        ("360_day", 3),
    ] {
        let dates = "--set time.origin=2100-02-28 --set time.end=2100-03-01";
        let report =
            folder.json(&format!("run cases/globe.toml {dates} --set time.calendar={calendar}"));
        assert_eq!(report["time"], f64::from(24 * days), "{calendar}");
    }
}

#[test]
fn each_command_keeps_its_flags() {
    let folder = Folder::with_release();
    let defaults = "--set domain.geometry=cartesian --set equation.form=conservative \
        --set output.layout=native --set output.frames=1";
    let case = format!("checkpoints/plain.toml {defaults} --threads 1");
    folder.json(&format!(
        "run {case} --out u.npy --plot u.png --plot u.svg --plot u.gif \
        --series s.csv --series s.png --series s.svg --checkpoint state --checkpoint-every 5"
    ));
    folder.json(&format!("converge {case} --cells 16,32 --plot order.png --plot order.svg"));
    let written = "order.png order.svg s.csv s.png s.svg state u.gif u.npy u.png u.svg";
    assert!(written.split(' ').all(|name| !folder.read(name).is_empty()));
    for (arguments, word) in [
        ("new", "heat"),
        ("new heat", "[equation]"),
        ("licence", "MIT"),
        ("--version", env!("CARGO_PKG_VERSION")),
        ("-V", env!("CARGO_PKG_VERSION")),
        ("--help", "converge"),
        ("run -h", "--resume"),
    ] {
        assert!(folder.succeeds(arguments).contains(word), "{arguments}");
    }
}
