//! Everyday problems at the defaults. Each file's `# expect:` line has the limits that it must meet.
//!
//! Where there is no exact solution, `# means:` has the mean of u, and its mean over the lower half of
//! each axis with an even number of cells. They come from an independent fourth-order sparse solver on
//! a grid at least twice as fine.

use std::path::Path;

use case::Case;
use elrkfv::{Field, Solver};

use crate::solve;

fn comment<'a>(text: &'a str, name: &str) -> &'a str {
    text.lines().find_map(|line| line.strip_prefix(name)).unwrap()
}

fn means(field: &Field) -> Vec<f64> {
    let grid = field.grid();
    let mean_where = |is_inside: &dyn Fn(usize) -> bool| {
        let inside: Vec<f64> = (0..grid.cells())
            .filter(|&cell| is_inside(cell))
            .map(|cell| field.values()[cell])
            .collect();
        inside.iter().sum::<f64>() / inside.len() as f64
    };
    let even = (0..grid.dimensions()).filter(|&axis| grid.shape()[axis].is_multiple_of(2));
    let halves =
        even.map(|axis| mean_where(&|cell| 2 * grid.indices(cell)[axis] < grid.shape()[axis]));
    [mean_where(&|_| true)].into_iter().chain(halves).collect()
}

fn figure(name: &str, case: &Case, solver: &Solver) -> f64 {
    let (field, mass) = (solver.field(), solver.progress().mass());
    let exact = || case.exact(case.end()).unwrap().unwrap();
    let volume = field.grid().cell_volume();
    let content = volume * field.values().iter().map(|u| u.abs()).sum::<f64>();
    let scale = [mass.initial, mass.boundary, mass.source]
        .iter()
        .fold(content, |scale, part| scale.max(part.abs()));
    match name {
        "l1" => field.distance(&exact()).unwrap().l1,
        "linf" => field.distance(&exact()).unwrap().linf,
        "error" => {
            figure("l1", case, solver)
                / (volume * field.values().len() as f64)
                / (exact().max() - exact().min())
        }
        "means" => {
            let right = comment(case.text(), "# means: ")
                .split(' ')
                .map(|mean| mean.parse::<f64>().unwrap());
            let gaps =
                means(field).into_iter().zip(right).map(|(ours, right)| (ours - right).abs());
            gaps.fold(0.0, f64::max) / (field.max() - field.min())
        }
        "min" => field.min(),
        "max" => field.max(),
        "mass" => field.mass(),
        "drift" => (field.mass() - mass.initial).abs() / scale,
        "budget" => (field.mass() - mass.initial - mass.boundary - mass.source).abs() / scale,
        "steps" => solver.progress().steps() as f64,
        "warnings" => solver.warnings().len() as f64,
        _ => panic!("there is no figure {name}"),
    }
}

fn misses(path: &Path, overrides: &[String]) -> Vec<String> {
    let case = Case::load(path, overrides).unwrap();
    let solver = solve(&case);
    let miss = |clause: &str| {
        let [name, relation, limit] = clause.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{clause}")
        };
        let (value, limit) = (figure(name, &case, &solver), limit.parse::<f64>().unwrap());
        let holds = match relation {
            "<=" => value <= limit,
            ">=" => value >= limit,
            _ => (value - limit).abs() <= 1e-6 * limit.abs(),
        };
        (!holds)
            .then(|| format!("{}: {name} is {value:e}, not {relation} {limit:e}", path.display()))
    };
    comment(case.text(), "# expect: ").split("; ").filter_map(miss).collect()
}

fn folder() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/case/everyday"))
}

#[test]
fn every_case_meets_its_limits() {
    let paths: Vec<_> =
        std::fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() >= 35);
    let misses: Vec<String> = paths.iter().flat_map(|path| misses(path, &[])).collect();
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn a_switched_source_and_one_that_jumps_with_u_stop_neither_engine() {
    for (name, engine) in ["leak", "zero-order-decay"]
        .into_iter()
        .flat_map(|name| [(name, "lines"), (name, "unsplit")])
    {
        let mut misses = misses(
            &folder().join(name).with_extension("toml"),
            &[format!("scheme.engine={engine}")],
        );
        misses.retain(|miss| !miss.contains("steps is"));
        assert!(misses.is_empty(), "{engine}: {misses:#?}");
    }
}
