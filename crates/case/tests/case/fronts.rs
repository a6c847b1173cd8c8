//! Nonlinear fronts that the cells do not resolve, at the defaults, against exact or independent answers.

use std::path::Path;

use elrkfv::System;
use proptest::prelude::*;

use crate::plain_solver::Column;
use crate::{parse_in, seeded};

const EMPTY: &str = "
domain = { x = [0, 1], cells = 50 }
equation.initial = 0
boundary.x = 'wall'
time.end = 1
";

/// The run, and the mean error of its first species if the case has an exact solution.
fn run(overrides: &[&str]) -> (System, Option<f64>) {
    let case = parse_in(Path::new(""), EMPTY, overrides).unwrap();
    let mut system = case.system().unwrap();
    case.frame_times().iter().for_each(|&time| system.advance_to(time).unwrap());
    let exact = case.exact_of(0, case.end()).unwrap();
    let error = exact.map(|exact| system.species()[0].field().distance(&exact).unwrap().l1);
    (system, error)
}

/// The mean distance of `values` from the means of a `finer` solution.
fn distance(values: &[f64], finer: &[f64]) -> f64 {
    let ratio = finer.len() / values.len();
    let means = finer.chunks(ratio).map(|part| part.iter().sum::<f64>() / ratio as f64);
    values.iter().zip(means).map(|(a, b)| (a - b).abs()).sum::<f64>() / values.len() as f64
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_flooded_column_is_about_as_right_as_a_plain_solver_makes_it(
        (sorption, speed, mobility) in (0.1..4.0, 0.0..1.0, 0.25..4.0),
        (decades, power) in (-4.0..-2.0_f64, 0..4),
        (growth, inlet, frames) in (-3.0..3.0, 0.4..1.0, 1..5),
    ) {
        let diffusion = 10.0_f64.powf(decades);
        let column = Column { sorption, speed, mobility, diffusion, power, growth, inlet };
        let (system, _) = run(&[
            &format!("equation.storage=u + {sorption}*u/(1 + u)"),
            &format!("equation.flux={speed}*u^2/(u^2 + {mobility}*(1 - u)^2)"),
            &format!("equation.diffusivity={diffusion}*u^{power}"),
            &format!("equation.source={growth}*u*(1 - u)"),
            &format!("boundary.x={{lower={{value={inlet}}}, upper='outflow'}}"),
            &format!("output.frames={frames}"),
        ]);
        let fine = column.solve(400, 1.0);
        let error = distance(system.species()[0].field().values(), &fine);
        let plain = distance(&column.solve(50, 1.0), &fine);
        prop_assert!(error < 2.0 * plain, "{error} against {plain} for {column:?}");
    }
}

#[test]
fn an_instant_reaction_leaves_the_difference_to_diffuse_and_the_far_field_alone() {
    for rate in ["1e5", "1e9", "1e12"] {
        let (system, error) = run(&[
            "domain.cells=100",
            "equation.diffusivity=2e-3",
            &format!("equation.source=-{rate}*A*B"),
            "species.A={initial='3*(x < 0.5)', exact='max(2*erfc((x - 0.5)/sqrt(8e-3*t)) - 1, 0)'}",
            "species.B.initial=x > 0.5",
        ]);
        assert!(error.unwrap() < 2e-3, "{error:?} at {rate}");
        let [a, b] = [0, 1].map(|number| system.species()[number].field().values());
        assert!(
            (a[0] - 3.0).abs() < 1e-6 && (b[99] - 1.0).abs() < 1e-6,
            "{} and {} at {rate}",
            a[0],
            b[99]
        );
    }
}

#[test]
fn a_film_wets_a_medium_that_does_not_conduct_while_it_is_dry() {
    // A film this open all but holds the surface at 1.
    let (system, _) =
        run(&["equation.diffusivity=0.05*u^3", "boundary.x.lower={flux='1e4*(1 - u)'}"]);
    let held = Column {
        sorption: 0.0,
        speed: 0.0,
        mobility: 1.0,
        diffusion: 0.05,
        power: 3,
        growth: 0.0,
        inlet: 1.0,
    };
    let error = distance(system.species()[0].field().values(), &held.solve(200, 1.0));
    assert!(error < 2e-3, "{error}");
}

#[test]
fn a_penalty_holds_a_sagging_string_on_its_floor() {
    // It leaves the floor with no slope, half a unit from the side.
    let (_, error) = run(&[
        "equation={diffusivity=1, source='-8 + 1e7*max(-u, 0)', initial='1 - x', exact='4*max(0.5 - x, 0)^2'}",
        "boundary.x.lower={value=1}",
        "time.end=3",
    ]);
    assert!(error.unwrap() < 5e-4, "{error:?}");
}

#[test]
fn a_slow_decay_keeps_its_rate_beside_an_instant_one() {
    let (_, error) = run(&[
        "species.A={initial=1, source='-2*A', exact='exp(-2*t)'}",
        "species.B.source=2*A - 2e4*B",
        "time.tolerance=1e-7",
    ]);
    assert!(error.unwrap() < 1e-7, "{error:?}");
}

#[test]
fn a_side_at_which_nothing_diffuses_still_drains_a_slab_at_any_level_of_u() {
    // In Boussinesq's separable solution, 1 over the mass rises at the rate 4.4621/0.77306.
    for level in [0.0, 300.0] {
        let per_mass = |end: f64| {
            let (system, _) = run(&[
                &format!("equation={{diffusivity='max(u - {level}, 0)', initial='{level} + 1'}}"),
                &format!("boundary.x={{value={level}}}"),
                &format!("time.end={end}"),
            ]);
            1.0 / (system.species()[0].mass() - level)
        };
        let rate = per_mass(2.0) - per_mass(1.0);
        assert!((rate / (4.4621 / 0.77306) - 1.0).abs() < 5e-3, "{rate} at {level}");
    }
}

#[test]
fn an_exchange_on_stretched_cells_loses_nothing_at_a_front() {
    let (system, _) = run(&[
        "domain.cells=16",
        "domain.stretch.x=sinh(3*s)/sinh(3)",
        "species.A={diffusivity=1e-3, source='-1e3*(A - B)', initial='x < 0.3'}",
        "species.B.source=1e3*(A - B)",
    ]);
    let [a, b] = [0, 1].map(|number| system.species()[number].mass());
    assert!((a / b - 1.0).abs() < 1e-4 && (a + b - 0.3).abs() < 1e-9, "{a} and {b}");
}
