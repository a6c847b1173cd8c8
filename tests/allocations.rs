//! A step allocates a little for each sweep, and nothing for each line or stage.

use std::alloc::System;

use elrkfv::{Axis, Boundary, Equation, Field, Grid, Solver, Splitting, Term};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn allocations_in_a_step(equation: &Equation, is_guarded: bool, cells: usize) -> usize {
    let grid = Grid::new([Axis::new(0.0..1.0, cells); 2]).unwrap();
    let initial = Field::average(&grid, |[x, y]| (6.0 * x).sin() * (6.0 * y).cos()).unwrap();
    let builder = Solver::builder(equation.clone(), initial).splitting(Splitting::Strang);
    let builder = if is_guarded { builder } else { builder.unguarded() };
    let mut solver = builder.step(1e-3).end(1.0).build().unwrap();
    let mut step = || {
        let region = Region::new(ALLOCATOR);
        solver.step_toward(1.0).unwrap();
        region.change().allocations + region.change().reallocations
    };
    (0..6).map(|_| step()).min().unwrap()
}

#[test]
fn allocations_do_not_grow_with_the_lines() {
    let stirred = Equation::transport(|[x, y], _| [1.0 + x * y, x - y])
        .diffusivity(Term::new(|[x, y], t| 1e-3 * (1.0 + x + y + t)))
        .source(
            Term::of_state(|u, [_, _], _| -u * u)
                .independent_of(&[elrkfv::Variable::X, elrkfv::Variable::Y]),
        )
        .boundaries(Boundary::value(0.5));
    let burgers = Equation::conservation_law(|u| [u * u / 2.0; 2], |u| [u; 2])
        .boundaries(Boundary::periodic());
    // Unguarded, this is Algorithm 5, and faer factors a new matrix for every line and stage.
    let viscous = burgers
        .clone()
        .diffusivity(Term::new(|[x, y], t| 1e-2 * (3.0 + (6.0 * (x + y + t)).sin())));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for (equation, is_guarded) in [(stirred, true), (burgers, true), (viscous, false)] {
        let [few, many] = [32, 96]
            .map(|cells| pool.install(|| allocations_in_a_step(&equation, is_guarded, cells)));
        // The finer grid has 576 more Gauss lines in a step; only the lists of its tiles are longer.
        assert!(many < few + 40, "{few} allocations, then {many}");
    }
}
