//! Shocks with a source, weak diffusion, walls or an inlet that varies, and no step given.

use std::f64::consts::TAU;

use elrkfv::{Boundary, Characteristics, Equation, Field, Solver, SolverBuilder, Term};
use proptest::prelude::*;

use crate::common::*;

fn start(equation: Equation, cells: usize, initial: impl Fn(f64) -> f64 + Sync) -> SolverBuilder {
    Solver::builder(equation, Field::average(&line(0.0..1.0, cells), |[x]| initial(x)).unwrap())
}

fn two_waves(x: f64) -> f64 {
    0.5 + (TAU * x).sin() + 0.6 * (2.0 * TAU * x + 1.0).sin()
}

/// The errors of the default and of straight paths, and the part of the default's steps that took substeps.
fn against_straight_paths(builder: SolverBuilder, end: f64, exact: &Field) -> [f64; 3] {
    let [default, straight] = [builder.clone(), builder.characteristics(Characteristics::Straight)]
        .map(|each| solve(each, end));
    let (progress, exact) = (default.progress(), exact.coarsen(default.field().grid()).unwrap());
    [
        gap(default.field(), &exact),
        gap(straight.field(), &exact),
        progress.substepped_steps() as f64 / progress.steps() as f64,
    ]
}

#[test]
fn weak_diffusion_needs_no_substeps() {
    let inviscid = solve(start(ring().flux(0, burgers()), 400, two_waves), 0.33).into_field();
    let viscous = start(ring().flux(0, burgers()).diffusivity(1e-6), 400, two_waves);
    let [error, _, substepped] = against_straight_paths(viscous, 0.33, &inviscid);
    assert_below("error", error, 1e-5);
    assert_eq!(substepped, 0.0);
}

#[test]
fn a_shock_that_diffusion_spreads_over_cells_keeps_its_profile() {
    let diffusivity = 1e-3;
    let equation =
        Equation::new().flux(0, burgers()).diffusivity(diffusivity).boundaries(Boundary::outflow());
    // The waves break on the way, and the shock then stands at 0.5. A jump there would be off by 2.8e-3.
    let solver = solve(start(equation, 800, |x| (2.5 - 5.0 * x).clamp(-1.0, 1.0)), 0.4);
    assert_below("error", l1(&solver, |[x]| ((0.5 - x) / (2.0 * diffusivity)).tanh()), 1e-4);
}

#[test]
fn damping_only_slows_the_clock() {
    let undamped = solve(start(ring().flux(0, burgers()), 800, two_waves), 1.0 - (-0.5_f64).exp())
        .into_field();
    let exact = Field::new(
        undamped.grid().clone(),
        undamped.values().iter().map(|u| u * (-0.5_f64).exp()).collect(),
    )
    .unwrap();
    let damped = solve(start(ring().flux(0, burgers()).source(of_u(|u| -u)), 800, two_waves), 0.5);
    // An eighth of a cell, at one shock of height 1.
    assert_below("error", gap(damped.field(), &exact), 0.125 / 800.0);
    assert!(damped.progress().steps() - damped.progress().substepped_steps() >= 8, "{damped:?}");
}

#[test]
fn traffic_between_walls_empties_behind_and_queues_ahead() {
    let equation = Equation::new()
        .flux(0, law(|u| u * (1.0 - u), |u| 1.0 - 2.0 * u))
        .boundaries(Boundary::wall());
    let solver = solve(start(equation, 300, |_| 0.3), 0.77);
    let exact =
        |[x]: [f64; 1]| if x > 1.0 - 0.3 * 0.77 { 1.0 } else { 0.3 * indicator(x > 0.7 * 0.77) };
    assert_below("error", l1(&solver, exact), 1e-6);
    assert_below("mass", (solver.field().mass() - 0.3).abs(), 1e-14);
    assert_eq!(solver.progress().substepped_steps(), 0);
}

#[test]
fn a_tide_at_the_inlet_breaks_into_sharper_bores() {
    let tide = Boundary::inflow(Term::new(|[_], t| 1.0 + 0.6 * (20.0 * t).sin()));
    let equation = Equation::new().flux(0, burgers()).boundary(0, tide, Boundary::outflow());
    let fine = solve(start(equation.clone(), 2400, |_| 1.0).cfl(2.0), 0.7).into_field();
    let [error, straight, substepped] =
        against_straight_paths(start(equation, 300, |_| 1.0), 0.7, &fine);
    assert_below("error", error, straight / 2.0);
    assert_below("substepped", substepped, 0.5);
}

#[test]
fn a_suspension_settles_in_a_tilted_tank() {
    let settling = |speed: f64| {
        law(move |u| speed * u * (1.0 - u).powi(2), move |u| speed * (1.0 - u) * (1.0 - 3.0 * u))
    };
    let equation =
        Equation::new().flux(0, settling(0.3)).flux(1, settling(-1.0)).boundaries(Boundary::wall());
    let tank = |cells| {
        Solver::builder(
            equation.clone(),
            Field::average(&square(0.0..1.0, cells), |[x, _]| 0.25 + 0.1 * (7.0 * x).sin())
                .unwrap(),
        )
    };
    let fine = solve(tank(96).cfl(2.0), 0.6).into_field();
    let [error, straight, substepped] = against_straight_paths(tank(48), 0.6, &fine);
    assert_below("error", error, straight);
    assert_below("substepped", substepped, 0.5);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_default_is_as_near_to_a_fine_answer_as_straight_paths(
        power in 1..3,
        [left, right, inlet] in [0.0..1.0_f64, 0.0..1.0, 0.2..0.8],
        (growth, waves) in (proptest::option::of(0.5..6.0_f64), 0.0..40.0_f64),
        diffusivity in proptest::option::of(-7.0..-4.0_f64),
        sides in [0..3_usize, 0..3],
    ) {
        let flux = law(move |u| u * (1.0 - u).powi(power), move |u| (1.0 - u).powi(power - 1) * (1.0 - u - f64::from(power) * u));
        let [lower, upper] = sides.map(|side| match side {
            0 => Boundary::wall(),
            1 => Boundary::outflow(),
            _ => Boundary::inflow(Term::new(move |[_], t| inlet + 0.2 * (9.0 * t).sin())),
        });
        let mut equation = Equation::new().flux(0, flux).boundary(0, lower, upper);
        if let Some(growth) = growth {
            equation = equation.source(Term::of_state(move |u, [x], _| growth * u * (1.0 - u) * (waves * x).cos()));
        }
        if let Some(decades) = diffusivity {
            equation = equation.diffusivity(10.0_f64.powf(decades));
        }
        let initial = |x: f64| if x < 0.4 { left } else { right };
        let fine = solve(start(equation.clone(), 600, initial).cfl(2.0), 0.4).into_field();
        let [error, straight, _] = against_straight_paths(start(equation, 200, initial), 0.4, &fine);
        // The steps may add an eighth of a cell at a shock that spans the range.
        prop_assert!(error <= straight + 0.125 / 200.0, "{} against {}", error, straight);
    }
}
