//! Reactions, narrow sources and pulses.

use std::f64::consts::PI;

use elrkfv::{
    Boundary, Engine, Equation, Error, Field, Flux, Solver, SolverBuilder, Tableau, Term, Variable,
};

use crate::common::*;

type OfTime = fn(f64) -> f64;

fn zeros(grid: &elrkfv::Grid) -> Field {
    Field::new(grid.clone(), vec![0.0; grid.cells()]).unwrap()
}

#[test]
fn a_stiff_reaction_is_followed_with_long_steps() {
    let target = |x: f64, t: f64| 2.0 + (x - t).sin();
    let equation = ring()
        .flux(0, Flux::linear(1.0))
        .source(Term::of_state(move |u, [x], t| 1e6 * (target(x, t).powi(3) - u.powi(3))));
    let initial = Field::new(line(0.0..2.0 * PI, 64), vec![1.0; 64]).unwrap();
    for builder in [
        Solver::builder(equation.clone(), initial.clone()).cfl(4.0),
        Solver::builder(equation, initial),
    ] {
        let solver = solve(builder, 2.0);
        assert_below("error", l1(&solver, |[x]| target(x, 2.0)), 1e-4);
        assert_below("steps", solver.progress().steps() as f64, 400.0);
    }
}

#[test]
fn growth_is_not_damped_by_a_long_implicit_step_nor_decay_amplified_by_an_explicit_one() {
    for (rate, tableau) in [(5.0, Tableau::ark4()), (-5.0, Tableau::rk4())] {
        let initial = Field::new(line(0.0..1.0, 5), vec![1.0; 5]).unwrap();
        let builder =
            Solver::builder(ring().source(of_u(move |u| rate * u)), initial).integrator(tableau);
        let solver = solve(builder.step(10.0), 2.0);
        assert_below("error", (solver.field().max() / (2.0 * rate).exp() - 1.0).abs(), 0.03);
        assert!(solver.progress().shortened_steps() > 0);
    }
}

#[test]
fn a_source_narrower_than_a_cell_delivers_its_mass_as_an_even_plume() {
    for width in [1e-5, 2e-3, 2e-2] {
        let source =
            Term::new(move |[x], _| (-((x - 0.2037) / width).powi(2)).exp() / (width * PI.sqrt()));
        let equation =
            ring().flux(0, Flux::linear(1.0)).source(source.independent_of(&[Variable::T]));
        let solver = solve(Solver::builder(equation, zeros(&line(0.0..1.0, 200))).cfl(20.0), 0.6);
        assert_below("mass", (solver.field().mass() - 0.6).abs(), 1e-9);
        let plume = &solver.field().values()[70..130];
        assert_below("ripple", plume.iter().map(|u| (u - 1.0).abs()).fold(0.0, f64::max), 1e-3);
    }
}

#[test]
fn a_narrow_source_that_moves_and_reacts_delivers_its_mass_in_two_dimensions() {
    let spot = |[x, y]: [f64; 2], t: f64| {
        (-((x - 0.3 - 0.2 * t).powi(2) + (y - 0.51).powi(2)) / 1e-5).exp() / (1e-5 * PI)
    };
    let equation = Equation::transport(|[_, _], _| [1.0, 0.5])
        .diffusivity(1e-3)
        .source(Term::of_state(move |u, at, t| spot(at, t) - u))
        .boundaries(Boundary::periodic());
    let solver = solve(Solver::builder(equation, zeros(&square(0.0..1.0, 24))).cfl(1.0), 0.2);
    assert_below("mass", (solver.field().mass() - 1.0 + (-0.2_f64).exp()).abs(), 1e-7);
}

#[test]
fn a_short_pulse_is_not_stepped_over() {
    let pulses: [(OfTime, f64); 2] = [
        (|t| indicator((t - 3.05).abs() < 0.05), 1e-12),
        (|t| 0.1 * (-((t - 6.3) / 0.02).powi(2)).exp() / (0.02 * PI.sqrt()), 1e-5),
    ];
    for (pulse, limit) in pulses {
        let term = Term::new(move |[_], t| pulse(t));
        let inlet = Equation::new().diffusivity(1.0).boundary(
            0,
            Boundary::flux(term.clone()),
            Boundary::wall(),
        );
        for equation in [ring().source(term), inlet] {
            let builder = Solver::builder(equation, zeros(&line(0.0..1.0, 20)));
            for builder in [builder.clone().step(5.0), builder] {
                assert_below("mass", (solve(builder, 10.0).field().mass() - 0.1).abs(), limit);
            }
        }
    }
}

#[test]
fn a_reaction_leaves_no_mark_where_an_inlet_strip_ends() {
    let equation = Equation::new().flux(0, Flux::linear(1.0)).source(of_u(|u| -2.0 * u));
    let equation = equation.boundary(0, Boundary::value(1.0), Boundary::outflow());
    let steady = Field::average(&line(0.0..1.0, 400), |[x]| (-2.0 * x).exp()).unwrap();
    let builder = Solver::builder(equation, steady.clone());
    for builder in [builder.clone().cfl(8.0), builder] {
        assert_below("error", solve(builder, 1.0).field().distance(&steady).unwrap().linf, 1e-6);
    }
}

#[test]
fn depletion_does_not_leap_the_pole_of_a_saturating_reaction() {
    let initial = Field::average(&line(0.0..1.0, 20), |[x]| 1.0 + x).unwrap();
    let builder = Solver::builder(ring().source(of_u(|u| -u / (1e-3 + u))), initial);
    let free = unbounded(builder.clone());
    for builder in [free.clone().step(0.1), free, builder.clone().step(0.1), builder] {
        let field = solve(builder, 3.0).into_field();
        assert_below("remainder", field.max().max(-field.min()), 1e-9);
    }
}

#[test]
fn a_source_may_start_gently_from_nothing() {
    let ramps: [(OfTime, f64); 2] = [
        (|t| (t - 1.0).max(0.0), 0.5),
        (|t| (-(20.0 * (t - 1.0)).powi(2)).exp(), PI.sqrt() / 20.0),
    ];
    for (ramp, total) in ramps {
        let equation = ring()
            .diffusivity(0.01)
            .source(Term::new(move |[x], t| ramp(t) * (1.0 + (2.0 * PI * x).sin())));
        let solver = solve(Solver::builder(equation, zeros(&line(0.0..1.0, 32))), 2.0);
        assert_below("mass", (solver.field().mass() / total - 1.0).abs(), 1e-5);
        assert_below("steps", solver.progress().steps() as f64, 300.0);
    }
}

#[test]
fn a_train_of_pulses_delivers_its_mass() {
    let equation = ring()
        .source(Term::new(|[_], t| indicator(t.fract() < 0.25)).independent_of(&[Variable::X]));
    let solver = solve(Solver::builder(equation, zeros(&line(0.0..1.0, 5))).step(0.5), 200.0);
    assert_below("mass", (solver.field().mass() - 50.0).abs(), 1e-10);
}

#[test]
fn heating_in_two_dimensions_comes_to_the_right_rest() {
    let equation = Equation::new().diffusivity(1.0).source(1.0).boundaries(Boundary::value(0.0));
    let solver = solve(Solver::builder(equation, zeros(&square(0.0..1.0, 16))), 100.0);
    // The mean of the torsion function of the unit square.
    assert_below("error", (solver.field().mass() / 0.035_144_25 - 1.0).abs(), 1e-3);
    assert_below("steps", solver.progress().steps() as f64, 50.0);
}

#[test]
fn a_real_blow_up_stops_with_its_time_and_place() {
    let initial = Field::average(&line(0.0..1.0, 51), |[x]| 1.0 - 0.1 * (x - 0.5).powi(2)).unwrap();
    let builder = Solver::builder(ring().source(of_u(|u| u * u)), initial);
    for builder in [builder.clone().step(0.3), builder] {
        let mut solver = builder.build().unwrap();
        let error = solver.advance_to(2.0).unwrap_err();
        assert!(!error.is_bad_input());
        let Error::BlowUp { time, position, .. } = error else { panic!("{error}") };
        assert!(
            (time - 1.0).abs() < 0.01 && (position[0] - 0.5).abs() < 0.02,
            "{time} {position:?}"
        );
        assert_eq!(solver.time(), time);
    }
}

fn assert_held_at_a_jump(choose: impl Fn(SolverBuilder) -> SolverBuilder) {
    let walled = Equation::new().diffusivity(0.01).boundaries(Boundary::wall());
    let ramp = Field::average(&line(0.0..1.0, 20), |[x]| 10.0 + x).unwrap();
    for (level, below, above) in [(20.0, 5.0, 0.0), (0.0, 0.0, -3.0), (10.3, 1.0, -2.0)] {
        let equation = walled.clone().source(of_u(move |u| if u > level { above } else { below }));
        let solver = solve(choose(Solver::builder(equation, ramp.clone())), 5.0);
        assert_below("error", l1(&solver, |[_]| level), 1e-5);
    }
}

#[test]
fn a_source_that_jumps_with_u_holds_it_at_the_jump_on_both_engines() {
    assert_held_at_a_jump(|builder| builder.engine(Engine::Lines));
    assert_held_at_a_jump(|builder| builder.engine(Engine::Unsplit));
}

#[test]
fn lines_hold_u_at_a_jump_of_the_source_without_bounds() {
    assert_held_at_a_jump(|builder| unbounded(builder).engine(Engine::Lines));
}

#[test]
fn the_unsplit_engine_holds_u_at_a_jump_of_the_source_without_bounds() {
    assert_held_at_a_jump(|builder| unbounded(builder).engine(Engine::Unsplit).tolerance(1e-7));
}
