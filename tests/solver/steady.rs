//! Steady states, and problems that have none or many.

use std::f64::consts::PI;

use elrkfv::{Boundary, Equation, Error, Field, Flux, Solver, SteadyState};

use crate::common::*;

fn settle(equation: Equation, guess: Field) -> Result<(Solver, SteadyState), Error> {
    let mut solver = Solver::builder(equation, guess).build()?;
    solver.solve_steady().map(|state| (solver, state))
}

fn held(source: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Equation {
    Equation::new().diffusivity(1.0).source(of_u(source)).boundaries(Boundary::value(0.0))
}

#[test]
fn a_source_in_a_cube_leaves_through_its_sides() {
    let mode = |at: [f64; 3]| at.map(|x| (PI * x).sin()).iter().product::<f64>();
    let equation =
        Equation::new().diffusivity(1.0).source(steady(move |at| 3.0 * PI * PI * mode(at)));
    let (solver, state) =
        settle(equation.boundaries(Boundary::value(0.0)), empty(&[20; 3])).unwrap();
    assert_below("error", l1(&solver, mode), 2e-5);
    assert_below("residual", state.residual, 1e-10);
    assert!(state.sides.as_flattened().iter().all(|side| (side + 4.0 / PI).abs() < 1e-7));
    assert!(solver.warnings().is_empty());
}

#[test]
fn a_closed_box_keeps_the_mass_of_its_guess() {
    let equation =
        Equation::new().flux(1, Flux::linear(-1.0)).diffusivity(0.2).boundaries(Boundary::wall());
    let guess = Field::average(empty(&[8, 40]).grid(), |[x, _]| 6.0 * x).unwrap();
    let (solver, state) = settle(equation, guess).unwrap();
    assert!(state.is_closed);
    assert_below(
        "error",
        l1(&solver, |[_, y]| 15.0 * (-5.0 * y).exp() / (1.0 - (-5.0_f64).exp())),
        2e-5,
    );
}

#[test]
fn bratus_problem_has_its_stable_state_below_the_critical_rate_and_none_above() {
    let theta: f64 = 4.0;
    let rate = theta * theta / (2.0 * (theta / 4.0).cosh().powi(2));
    let (solver, _) = settle(held(move |u| rate * u.exp()), empty(&[80])).unwrap();
    let exact =
        |[x]: [f64; 1]| -2.0 * ((theta * (x - 0.5) / 2.0).cosh() / (theta / 4.0).cosh()).ln();
    assert_below("error", l1(&solver, exact), 1e-6);
    assert!(solver.warnings().is_empty());
    assert!(matches!(
        settle(held(|u| 3.6 * u.exp()), empty(&[80])),
        Err(Error::NoSteadyState { .. })
    ));
}

#[test]
fn a_dead_core_and_a_viscous_shock_are_found_from_nothing() {
    let pellet = held(|u| -32.0 * indicator(u > 0.0)).boundaries(Boundary::value(1.0));
    let depth = |x: f64| (0.25 - x.min(1.0 - x)).max(0.0);
    assert_below(
        "pellet",
        l1(&settle(pellet, empty(&[50])).unwrap().0, |[x]| 16.0 * depth(x).powi(2)),
        2e-4,
    );

    let slab = held(|u| -32.0 * indicator(u > 0.0)).boundaries(Boundary::value(1.0));
    let slab = slab.boundary(1, Boundary::wall(), Boundary::wall());
    assert_below(
        "slab",
        l1(&settle(slab, empty(&[64, 64])).unwrap().0, |[x, _]| 16.0 * depth(x).powi(2)),
        2e-4,
    );

    let shock = |x: f64| -(5.0 * (x - 0.6)).tanh();
    let equation = Equation::new()
        .flux(0, burgers())
        .diffusivity(0.1)
        .boundaries(Boundary::value(steady(move |[x]| shock(x))));
    assert_below("shock", l1(&settle(equation, empty(&[100])).unwrap().0, |[x]| shock(x)), 1e-4);
}

#[test]
fn problems_with_none_or_many_are_refused_with_the_reason() {
    let walled = Equation::new().boundaries(Boundary::wall());
    let roll = Equation::transport(|[x, y], _| {
        [(PI * x).sin() * (PI * y).cos(), -(PI * x).cos() * (PI * y).sin()]
    });
    for (equation, reason) in [
        (walled.clone().diffusivity(1.0).source(2.0), "change the mass by 2e0 in unit time"),
        (
            walled
                .clone()
                .diffusivity(1.0)
                .flux(0, Flux::linear(1.0))
                .boundaries(Boundary::outflow()),
            "level of u",
        ),
        (walled.diffusivity_along(0, 1.0), "depends on its past"),
        (roll.boundaries(Boundary::wall()), "depends on its past"),
    ] {
        let error = settle(equation, empty(&[48, 48])).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_second_state_and_an_unstable_one_are_warned_of() {
    let bistable = held(|u| 50.0 * (u - u * u * u)).boundaries(Boundary::wall());
    let guess = Field::average(&line(0.0..1.0, 20), |[_]| -0.2).unwrap();
    let (solver, _) = settle(bistable.clone(), guess).unwrap();
    assert_below("error", l1(&solver, |[_]| -1.0), 1e-9);
    assert!(solver.warnings()[0].contains("another steady state, with u from 1.0000e0"));
    assert!(settle(bistable, empty(&[20])).unwrap().0.warnings()[0].contains("unstable"));
}
