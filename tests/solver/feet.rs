//! Feet that are interpolated between a few traced lines, against tracing every line.

use std::f64::consts::PI;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use elrkfv::{Axis, Boundary, Equation, Field, Grid, Solver, SolverBuilder};
use proptest::prelude::*;

use crate::common::*;

/// The largest gap between the two ways, and the part of the velocities that interpolation still reads. A hook
/// has every line traced.
fn compare<const D: usize>(
    velocity: impl Fn([f64; D], f64) -> [f64; D] + Send + Sync + 'static,
    (side, initial): (Boundary, Field),
    step: f64,
) -> (f64, f64) {
    let reads = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&reads);
    let equation = Equation::transport(move |point, time| {
        counter.fetch_add(1, Relaxed);
        velocity(point, time)
    });
    let builder = Solver::builder(equation.boundaries(side), initial).step(step).end(2.0 * step);
    let run = |builder: SolverBuilder| {
        let mut solver = unbounded(builder).build().unwrap();
        reads.store(0, Relaxed);
        solver.advance_to(2.0 * step).unwrap();
        (solver.into_field(), reads.load(Relaxed) as f64)
    };
    let [(sparse, few), (dense, many)] = [builder.clone(), builder.before_sweep(|_| {})].map(run);
    (largest_gap(sparse.values(), dense.values()), few / many)
}

fn cell_of_flow([x, y]: [f64; 2], t: f64) -> [f64; 2] {
    [(PI * x).sin() * (PI * y).cos(), -(PI * x).cos() * (PI * y).sin()]
        .map(|speed| speed * (1.0 + t))
}

fn blob<const D: usize>(shape: [usize; D]) -> Field {
    let grid = Grid::new(shape.map(|cells| Axis::new(0.0..1.0, cells))).unwrap();
    Field::average(&grid, |point: [f64; D]| {
        (-60.0 * point.iter().map(|x| (x - 0.45).powi(2)).sum::<f64>()).exp()
    })
    .unwrap()
}

#[test]
fn a_smooth_flow_between_walls_is_traced_on_few_lines() {
    let (gap, part) = compare(cell_of_flow, (Boundary::wall(), blob([150, 91])), 0.1);
    assert_below("gap", gap, 1e-7);
    assert_below("part", part, 0.45);
}

#[test]
fn so_is_one_in_3d_that_leaves_by_the_sides() {
    let velocity = |[x, y, z]: [f64; 3], t: f64| {
        [0.5 + x * y * z, (x + t).sin() - y * z, 0.3 * (x * y).cos() * (1.0 + z)]
    };
    let (gap, part) = compare(velocity, (Boundary::zero(), blob([30, 37, 33])), 0.1);
    assert_below("gap", gap, 1e-6);
    assert_below("part", part, 0.75);
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a_jet_between_two_traced_lines_is_not_lost(place in 0.35..0.55_f64, cells in 0.3..6.0_f64, decades in -5.0..-1.0_f64) {
        let velocity = move |[x, y]: [f64; 2], t| {
            let [along, across] = cell_of_flow([x, y], t);
            [along + 10.0_f64.powf(decades) * (PI * x).sin() * (-((y - place) * 140.0 / cells).powi(2)).exp(), across]
        };
        // The faintest of them changes the blob by 1e-5.
        prop_assert!(compare(velocity, (Boundary::wall(), blob([40, 140])), 0.1).0 < 3e-7);
    }
}
