//! Runs every built-in example against what is known of its answer.

use crate::{l1_error, parse_in, solve};
use case::{Case, examples};
use elrkfv::{Field, Solver};
use std::path::Path;

/// Also checks that the mass budget closes.
fn run_with(name: &str, overrides: &[&str]) -> (Case, Solver) {
    let example = examples().iter().find(|example| example.name() == name).unwrap();
    let case = parse_in(Path::new(""), example.text(), overrides).unwrap();
    let solver = solve(&case);
    let (budget, field) = (solver.progress().mass(), solver.field());
    let size =
        field.values().iter().map(|value| value.abs()).sum::<f64>() * case.grid().cell_volume();
    let gap = field.mass() - (budget.initial + budget.boundary + budget.source + budget.bounds);
    assert!(gap.abs() <= 1e-12 * size, "{name}: the budget is out by {gap}");
    (case, solver)
}

fn run(name: &str) -> (Case, Solver) {
    run_with(name, &[])
}

#[track_caller]
fn assert_between(field: &Field, lower: f64, upper: f64) {
    assert!(lower <= field.min() && field.max() <= upper, "{} to {}", field.min(), field.max());
}

macro_rules! against_exact {
    ($($test:ident: $limit:literal $(, within $lower:literal ..= $upper:literal)?;)*) => {$(
        #[test]
        fn $test() {
            let (case, solver) = run(&stringify!($test).replace('_', "-"));
            let error = l1_error(&case, &solver);
            assert!(error < $limit, "the L1 error is {error}");
            $(assert_between(solver.field(), $lower, $upper);)?
        }
    )*};
}

against_exact! {
    rotation: 1e-4;
    heat: 1e-5;
    viscous_burgers: 1e-5;
    shock: 1e-2, within -1e-3..=1.001;
    fokker_planck: 1e-5, within 0.0..=1.0;
    puff_3d: 1e-3;
    composite_wave: 3e-2, within 0.0..=1.0;
    three_body_rotation: 1.5e-2, within 0.0..=1.0;
    traffic_jam: 1e-2, within -1e-3..=1.001;
    ogata_banks: 1e-4, within -1e-6..=1.000001;
    reaction_front: 1e-4;
}

#[test]
fn swirl() {
    let (case, solver) = run("swirl");
    assert_between(solver.field(), -0.02, 1.02);
    // The flow keeps areas, so the integral of u² falls only as far as the spiral is smeared.
    let squares = |solver: &Solver| solver.field().values().iter().map(|u| u * u).sum::<f64>();
    let kept = squares(&solver) / squares(&case.solver().unwrap());
    assert!((0.97..=1.0).contains(&kept), "{kept}");
    assert!(solver.progress().steps() <= 32);
}

#[test]
fn buckley_leverett() {
    let (case, solver) = run("buckley-leverett");
    assert_between(solver.field(), -1e-3, 1.001);
    // The shock's height is where the chord from 0 touches the flux, and its speed the chord's slope.
    let height = 0.2_f64.sqrt();
    let front = 0.1 + case.end() * height / (height * height + 0.25 * (1.0 - height).powi(2));
    let values = solver.field().values();
    let cell = values.iter().position(|&u| u < height / 2.0).unwrap();
    assert!((case.grid().centre(cell)[0] - front).abs() < 0.005);
    assert!((values[cell - 5] - height).abs() < 0.01);
}

#[test]
fn smith_hutton() {
    // The values at x = 0.1 to 0.9, each on a face between two cells of the floor.
    let [coarse, fine] = ["domain.cells=[20,10]", "domain.cells=[40,20]"].map(|cells| {
        let (case, solver) = run_with("smith-hutton", &[cells]);
        let ([nx, ny, _], values) = (case.grid().shape(), solver.field().values());
        let faces = (1..10).map(|tenths| nx / 2 + tenths * nx / 20);
        faces.map(|face| (values[(face - 1) * ny] + values[face * ny]) / 2.0).collect::<Vec<_>>()
    });
    let published = [1.402, 1.146, 0.946, 0.775, 0.621, 0.480, 0.349, 0.227, 0.111];
    for ((coarse, fine), expected) in coarse.into_iter().zip(fine).zip(published) {
        // The solution is singular where the inlet meets the outlet, so the error is first order.
        let limit = 2.0 * fine - coarse;
        assert!((limit - expected).abs() < 0.01, "{coarse} and {fine} do not tend to {expected}");
    }
}

#[test]
fn stirred_tank() {
    let (_, solver) = run("stirred-tank");
    assert!((solver.field().mass() - 2.0).abs() < 1e-9);
    assert_between(solver.field(), 0.0, f64::INFINITY);
}

#[test]
fn every_file_of_the_gallery_is_built_in() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/cases")).unwrap();
    for path in files.map(|entry| entry.unwrap().path()) {
        let example = examples().iter().find(|example| path.file_stem().unwrap() == example.name());
        assert!(example.is_some_and(|example| example.summary().ends_with('.')), "{path:?}");
    }
}
