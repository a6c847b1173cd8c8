//! What a caller can put between the steps and the sweeps.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use elrkfv::{Boundary, Engine, Equation, Error, Field, Flux, Solver, Splitting, Term, Variable};

use crate::common::*;

fn wave(height: f64) -> Field {
    Field::average(&line(0.0..TAU, 64), |[x]| height * (1.0 + x.sin())).unwrap()
}

#[test]
fn a_field_that_is_set_is_carried_on_with_its_own_bounds_and_its_mass_is_tallied() {
    for equation in [ring(), ring().capacity(2.0)] {
        let mut solver =
            Solver::builder(equation.flux(0, Flux::linear(2.0)), wave(1.0)).build().unwrap();
        let speed = 2.0 * TAU / solver.mass();
        solver.advance_to(1.0).unwrap();
        let before = solver.mass();
        solver.set_field(wave(3.0)).unwrap();
        solver.advance_to(2.0).unwrap();
        assert_below("error", l1(&solver, |[x]| 3.0 * (1.0 + (x - speed).sin())), 1e-5);
        assert_below("imposed", (solver.progress().mass().imposed - 2.0 * before).abs(), 1e-12);
        assert!(solver.set_field(empty(&[7])).is_err() && solver.warnings().is_empty());
    }
}

#[test]
fn a_force_that_is_recomputed_before_each_sweep_keeps_strang_second_order() {
    // A cloud in phase space is pulled back by its own centroid, which so swings as cos t.
    let grid = square(-4.0..4.0, 64);
    let centroid = move |values: &[f64]| {
        let moment =
            values.iter().enumerate().map(|(cell, u)| u * ((cell / 64) as f64 / 8.0 - 3.9375));
        moment.sum::<f64>() / values.iter().sum::<f64>()
    };
    assert_order("the centroid", 1.9, 8, |steps| {
        let shared = Arc::new(AtomicU64::new(1.0_f64.to_bits()));
        let read = Arc::clone(&shared);
        let force = Term::new(move |[_, _], _| -f64::from_bits(read.load(Ordering::Relaxed)));
        let equation = ring()
            .flux(0, Flux::linear(steady(|[_, v]| v).independent_of(&[Variable::X])))
            .flux(1, Flux::linear(force.independent_of(&[Variable::X, Variable::Y])));
        let cloud =
            Field::average(&grid, |[x, v]| (-6.0 * ((x - 1.0).powi(2) + v * v)).exp()).unwrap();
        let builder = Solver::builder(equation, cloud)
            .splitting(Splitting::Strang)
            .step(PI / 2.0 / steps as f64);
        let hooked = builder.before_sweep(move |sweep| {
            shared.store(centroid(sweep.values).to_bits(), Ordering::Relaxed)
        });
        centroid(solve(hooked, PI / 2.0).field().values()).abs()
    });
}

#[test]
fn a_term_that_fails_stops_either_engine_with_its_own_error() {
    for engine in [Engine::Lines, Engine::Unsplit] {
        let is_broken = Arc::new(AtomicU64::new(0));
        let read = Arc::clone(&is_broken);
        let source = Term::fallible(&[Variable::U], move |at, out| {
            out.iter_mut().zip(at.u).for_each(|(out, u)| *out = -u * u);
            if read.load(Ordering::Relaxed) == 0 {
                Ok(())
            } else {
                Err(std::io::Error::other("the gauge is down"))
            }
        });
        let mut solver = Solver::builder(ring().diffusivity(0.1).source(source), wave(1.0))
            .engine(engine)
            .end(2.0)
            .build()
            .unwrap();
        solver.advance_to(1.0).unwrap();
        let last = solver.field().clone();
        is_broken.store(1, Ordering::Relaxed);
        let error = solver.advance_to(2.0).unwrap_err();
        assert!(
            matches!(error, Error::TermFailed { .. })
                && error.to_string().contains("the gauge is down"),
            "{error}"
        );
        assert_eq!((solver.time(), solver.field()), (1.0, &last));
        is_broken.store(0, Ordering::Relaxed);
        solver.advance_to(2.0).unwrap();
    }
}

#[test]
fn each_side_is_credited_with_a_background_level_that_flows_through_it() {
    let stream = Equation::new().flux(0, Flux::linear(2.0)).boundary(
        0,
        Boundary::inflow(300.0),
        Boundary::outflow(),
    );
    let warm =
        Field::average(&line(0.0..10.0, 100), |[x]| 300.0 + (-20.0 * (x - 3.0).powi(2)).exp())
            .unwrap();
    let [entered, left] =
        solve_on_lines(Solver::builder(stream, warm), 1.0).progress().mass().sides[0];
    assert_below("the sides' masses", (entered - 600.0).abs() + (left + 600.0).abs(), 1e-9);
}
