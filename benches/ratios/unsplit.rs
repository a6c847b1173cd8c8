//! Whole runs of the unsplit engine, at the defaults.

use aims::Aim;
use elrkfv::{Axis, Boundary, Engine, Equation, Field, Flux, Grid, Solver, Term, Variable};

use crate::solves::run;
use crate::{Ratios, Work};

/// A sheared flow that starts clean, with a held wall.
fn channel<'a, const D: usize>(threads: usize, cells: usize) -> Work<'a> {
    let ignored = [Variable::X, Variable::Z, Variable::T];
    let profile = Term::new(|at: [f64; D], _| 4.0 * at[1] * (1.0 - at[1])).independent_of(&ignored);
    let equation = Equation::new()
        .flux(0, Flux::linear(profile))
        .diffusivity(0.05)
        .boundaries(Boundary::wall())
        .boundary(0, Boundary::inflow(0.0), Boundary::outflow())
        .boundary(D - 1, Boundary::value(1.0), Boundary::wall());
    let grid = Grid::new([Axis::new(0.0..1.0, cells); D]).unwrap();
    let clean = Field::new(grid.clone(), vec![0.0; grid.cells()]).unwrap();
    // One tolerance for both grids, or the finer would be held to its own smaller error.
    let builder = Solver::builder(equation, clean).engine(Engine::Unsplit).tolerance(1e-4).end(1.0);
    run(threads, 1.0, move || builder.clone().build().unwrap())
}

pub(crate) fn sizes_and_threads(ratios: &mut Ratios) {
    for (name, large, mut small) in [
        ("unsplit, ten times the cells, 2D", channel::<2>(1, 405), channel::<2>(1, 128)),
        ("unsplit, ten times the cells, 3D", channel::<3>(1, 56), channel::<3>(1, 26)),
    ] {
        let ten_times: Work<'_> = Box::new(move || (0..10).map(|_| small()).sum());
        ratios.compare(
            name,
            Some(Aim::AtMost(2.0)),
            [("large", large), ("small, ten times", ten_times)],
        );
    }
    ratios.compare(
        "unsplit, threads, 405²",
        Some(Aim::AtLeast(1.7)),
        [("one", channel::<2>(1, 405)), ("two", channel::<2>(2, 405))],
    );
}
