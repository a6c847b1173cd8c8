//! Nonlinear fronts that the cells do not resolve, at the defaults, against exact or independent answers.

use std::path::Path;

use elrkfv::System;
use problems::Column;
use proptest::prelude::*;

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
        let error = Column::distance(system.species()[0].field().values(), &fine);
        let plain = Column::distance(&column.solve(50, 1.0), &fine);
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
    let error = Column::distance(system.species()[0].field().values(), &held.solve(200, 1.0));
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

#[test]
fn a_latent_heat_starts_with_its_true_store_in_any_units() {
    // Half of the eleventh cell has melted.
    let (system, _) =
        run(&["equation={storage='u + 8*(u > 0.4)', diffusivity=1e-3, initial='x < 0.21'}"]);
    assert!((system.species()[0].mass() - 9.0 * 0.21).abs() < 1e-9);
    // Nothing tells the size of u beforehand, and the box stores all that is let in.
    for unit in [1.0, 1e-9] {
        let (system, _) = run(&[
            &format!(
                "equation={{storage='u + 8*{unit}*(u > 0.4*{unit})', diffusivity=100, initial=0}}"
            ),
            &format!("boundary.x.lower={{flux='4*{unit}'}}"),
        ]);
        let coldest = system.species()[0].field().min() / unit;
        assert!((coldest - 0.4).abs() < 1e-3, "{coldest} in units of {unit}");
    }
}

#[test]
fn a_queue_at_an_inflow_enters_an_empty_road_on_both_engines() {
    for engine in ["lines", "unsplit"] {
        let (_, error) = run(&[
            "equation={flux='u*(1 - u)', diffusivity=1e-7, initial=0, exact='max(1 - x/t, 0)/2'}",
            "boundary.x={lower={inflow=0.8}, upper='outflow'}",
            "time.end=0.6",
            &format!("scheme.engine={engine}"),
        ]);
        assert!(error.unwrap() < 5e-3, "{error:?} on {engine}");
    }
}

#[test]
fn a_linear_front_at_a_high_peclet_number_rings_little_within_its_bounds() {
    let (system, error) = run(&[
        "domain.cells=100",
        "equation={velocity=0.5, diffusivity=1e-6, initial='(x < 0.05) + (x < 0.3) + (x < 0.6)'}",
        "equation.exact=(x < 0.05 + t/2) + (x < 0.3 + t/2) + (x < 0.6 + t/2)",
        "boundary.x={lower={inflow=3}, upper='outflow'}",
        "time.end=0.5",
        "scheme.engine=unsplit",
    ]);
    let rise = system.species()[0]
        .field()
        .values()
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .fold(0.0, f64::max);
    // The scheme of high order alone rises by 8e-2.
    assert!(rise < 2e-2 && error.unwrap() < 0.06, "{rise} and {error:?}");
}

#[test]
fn an_unstable_steady_state_is_found_from_a_guess_near_it() {
    // Bratu's upper branch, whose parameter solves θ = √2 cosh(θ/4).
    let text = "
        define.theta = 10.938702772122106
        domain = { x = [0, 1], cells = 80 }
        boundary.x = { value = 0 }
        time.steady = true
        [equation]
        diffusivity = 1
        source = 'exp(u)'
        initial = '4.1*sin(pi*x)'
        exact = '-2*log(cosh((x - 0.5)*theta/2)/cosh(theta/4))'
    ";
    let case = parse_in(Path::new(""), text, &[]).unwrap();
    let (solver, exact) = (case.solver().unwrap(), case.exact_of(0, 0.0).unwrap().unwrap());
    assert!(solver.field().distance(&exact).unwrap().linf < 1e-4);
    assert!(solver.warnings().iter().any(|warning| warning.contains("is unstable")));
}

#[test]
fn a_settling_bed_that_compresses_comes_to_its_balance_in_a_few_steps_for_each_cell() {
    // At rest, 0.02 u′ = u (1 - u)² in the bed, whose top is at u = 0.3.
    let (system, _) = run(&[
        "domain.cells=100",
        "equation={flux='u*(1 - u)^2', diffusivity='0.02*(u > 0.3)', initial=0.2}",
        "time.end=30",
    ]);
    let (bed, depth) =
        (system.species()[0], |u: f64| 0.02 * ((u / (1.0 - u)).ln() + 1.0 / (1.0 - u)));
    let values = bed.field().values();
    let (top, bottom) = (values.iter().position(|&u| u > 0.3).unwrap() + 1, values.len() - 1);
    let found = depth(values[bottom]) - depth(values[top]);
    assert!((found / (0.01 * (bottom - top) as f64) - 1.0).abs() < 0.02, "{found} from cell {top}");
    assert!(values[top - 3] < 1e-3 && bed.progress().steps() < 500, "{}", bed.progress().steps());
}

#[test]
fn the_error_of_a_linear_solve_does_not_shorten_the_steps_at_a_jump_of_the_source() {
    let (system, _) = run(&[
        "domain={x=[0, 1], y=[0, 1], cells=[12, 21]}",
        "equation={velocity=[1, -0.4], diffusivity=0.05, initial='(0.1 < x < 0.62)*(y > 0.3)'}",
        "equation.source=-0.5*(u > 0.2)",
        "boundary={x={inflow='0.5 + 0.3*sin(2*pi*(x + y) + t)'}, y='outflow'}",
        "time={end=0.1, tolerance=1e-6}",
    ]);
    assert!(system.species()[0].progress().steps() < 400);
}

#[test]
fn a_side_whose_value_varies_is_no_front_in_long_steps() {
    let [coarse, fine] = [32, 64].map(|cells| {
        let (_, error) = run(&[
            &format!("domain={{x=[0, 5], cells={cells}}}"),
            "equation={diffusivity='1/u', initial='4/(4 + x^2)', exact='2*(2 + t)/((2 + t)^2 + x^2)'}",
            "boundary.x={value='2*(2 + t)/((2 + t)^2 + x^2)'}",
            &format!("time={{end=2, step={}}}", 8.0 / f64::from(cells)),
        ]);
        error.unwrap()
    });
    assert!(coarse > 11.0 * fine, "{coarse} then {fine}");
}
