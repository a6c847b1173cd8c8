//! Case files and data files, as users write them.

mod everyday;
mod files;
mod fronts;
mod gallery;
mod hard_physics;
mod initial_data;
mod keys;
mod mistakes;
mod named_data;
mod nonlinear;
mod physics_gallery;
mod physics_keys;
mod pulses;
mod shaped_data;
mod species;
mod velocity_data;

use case::{Case, Error};
use elrkfv::Solver;
use proptest::test_runner::{Config, RngSeed};
use std::path::Path;

const WAVE: &str = r#"# A wave on a ring.
[define]
k = 2

[domain]
x = [-1, 1]
cells = 40

[equation]
velocity = 1
initial = "sin(k*pi*x)"

[boundary]
x = "periodic"

[time]
end = 0.5
cfl = 2.5
"#;

/// Overrides that make [`WAVE`] a grid of 6 x 5 unit cells.
const PLANE: [&str; 4] =
    ["domain.x=[0,6]", "domain.y=[0,5]", "domain.cells=[6,5]", "boundary.y=periodic"];

fn parse_in(folder: &Path, text: &str, overrides: &[&str]) -> Result<Case, Error> {
    let overrides: Vec<_> = overrides.iter().map(ToString::to_string).collect();
    Case::parse(text, "wave.toml", folder, &overrides)
}

fn wave(overrides: &[&str]) -> Result<Case, Error> {
    parse_in(Path::new(""), WAVE, overrides)
}

fn solve(case: &Case) -> Solver {
    let mut solver = case.solver().unwrap();
    for &time in case.frame_times() {
        solver.advance_to(time).unwrap();
    }
    solver
}

fn l1_error(case: &Case, solver: &Solver) -> f64 {
    solver.field().distance(&case.exact(case.end()).unwrap().unwrap()).unwrap().l1
}

#[track_caller]
fn assert_refused(result: Result<Case, Error>, cause: &str) {
    let Err(error) = result.and_then(|case| case.solver()) else { panic!("not refused: {cause}") };
    assert!(error.to_string().contains(cause), "expected {cause:?} in\n{error}");
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Config::default() }
}
