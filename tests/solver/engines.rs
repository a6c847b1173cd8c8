//! Which engine takes the steps.

use std::f64::consts::{PI, TAU};

use elrkfv::{Boundary, Engine, Equation, Field, Flux, Solver, Splitting, Term};

use crate::common::*;

fn plate() -> Equation {
    Equation::new().diffusivity(1.0).boundaries(Boundary::value(0.0)).boundary(
        1,
        Boundary::value(1.0),
        Boundary::wall(),
    )
}

#[test]
fn sides_and_diffusion_start_unsplit_and_a_named_splitting_means_lines() {
    let builder = Solver::builder(plate(), empty(&[8, 8]));
    assert_eq!(builder.clone().build().unwrap().scheme().engine(), Engine::Unsplit);
    let named = builder.splitting(Splitting::Strang);
    assert_eq!(solve(named.clone(), 1e-3).progress().unsplit_steps(), 0);
    assert!(named.engine(Engine::Unsplit).build().unwrap_err().to_string().contains("splitting"));
}

#[test]
fn features_that_travel_far_stay_on_lines() {
    let disc =
        Field::average(&swirl_grid(48), |[x, y]| indicator((x - 1.0).hypot(y) < 1.5)).unwrap();
    assert_eq!(
        solve(Solver::builder(swirl().diffusivity(1e-5), disc), 10.0).progress().unsplit_steps(),
        0
    );
}

#[test]
fn a_run_that_crawls_on_lines_moves_to_the_unsplit_engine() {
    // Kramers' equation has no diffusion along x, so it starts on lines, and comes to a balance.
    let equation = Equation::transport(|[x, y], _| [y, -x - 2.0 * y]).diffusivity_along(1, 2.0);
    let start =
        Field::average(&square(-7.0..7.0, 48), |[x, y]| (-(x - 1.0).powi(2) - y * y).exp() / PI)
            .unwrap();
    let solver = solve(Solver::builder(equation.boundaries(Boundary::wall()), start), 1e4);
    let progress = solver.progress();
    assert!(
        (1..progress.steps()).contains(&progress.unsplit_steps()) && progress.steps() < 200,
        "{solver:?}"
    );
    assert_below("error", l1(&solver, |[x, y]| (-(x * x + y * y) / 2.0).exp() / TAU), 3e-4);
}

#[test]
fn a_shock_that_forms_late_moves_the_run_back_to_lines() {
    let inlet = Boundary::value(Term::new(|[_], t| 1.0 + indicator(t > 500.0)));
    // Closures of position and time too get no entropy steps, which would keep the whole run on lines.
    let flux =
        Flux::nonlinear(Term::of_state(|u, [_], _| u * u / 2.0), Term::of_state(|u, [_], _| u));
    let equation =
        Equation::new().flux(0, flux).diffusivity(1e-4).boundary(0, inlet, Boundary::outflow());
    let ones = Field::average(&line(0.0..1.0, 100), |[_]| 1.0).unwrap();
    let solver = solve(Solver::builder(equation, ones), 500.4);
    assert!(solver.progress().unsplit_steps() > 0 && solver.scheme().engine() == Engine::Lines);
    assert_below("error", l1(&solver, |[x]| 1.0 + indicator(x < 0.6)), 5e-3);
}

#[test]
fn a_front_into_empty_cells_has_its_true_speed_on_both_engines() {
    // Rounding ahead of it would grow by exp(60), and fill the line.
    let equation = Equation::new()
        .diffusivity(1.0)
        .source(of_u(|u| u * (1.0 - u)))
        .boundaries(Boundary::wall());
    let start = Field::average(&line(0.0..150.0, 300), |[x]| indicator(x < 5.0)).unwrap();
    for engine in [Engine::Lines, Engine::Unsplit] {
        let builder = Solver::builder(equation.clone(), start.clone()).engine(engine);
        let [early, late] = [40.0, 60.0].map(|end| solve(builder.clone(), end).field().mass());
        // Bramson's position is 2t - 1.5 ln t.
        let moved = 40.0 - 1.5 * 1.5_f64.ln();
        assert_below("error in the distance", (late - early - moved).abs(), 0.03);
    }
}

#[test]
fn each_side_has_its_own_mass_on_both_engines() {
    let equation = Equation::new().flux(0, Flux::linear(1.0)).diffusivity(0.05);
    let equation = equation.boundary(0, Boundary::flux(2.0), Boundary::outflow()).boundary(
        1,
        Boundary::wall(),
        Boundary::flux(0.5),
    );
    for engine in [Engine::Lines, Engine::Unsplit] {
        let solver = solve(
            Solver::builder(equation.clone(), empty(&[10, 10])).engine(engine).tolerance(1e-3),
            1.5,
        );
        let [[inlet, outlet], [floor, roof], _] = solver.progress().mass().sides;
        assert_below("error", (inlet - 3.0).abs() + floor.abs() + (roof - 0.75).abs(), 1e-12);
        assert_below("outlet error", (3.75 + outlet - solver.field().mass()).abs(), 1e-12);
    }
}

#[test]
fn what_passes_through_at_rest_is_tallied_for_the_whole_run() {
    let equation =
        Equation::new().diffusivity(1.0).boundary(0, Boundary::value(1.0), Boundary::value(0.0));
    let mut solver = Solver::builder(equation, empty(&[20])).end(1e3).build().unwrap();
    solver.advance_to(1e3).unwrap();
    // The time lag of a membrane is L²/6D.
    assert_below("error", (solver.progress().mass().sides[0][1] + 1e3 - 1.0 / 6.0).abs(), 1e-5);
}

#[test]
fn a_front_with_no_diffusion_leaves_no_ripples_however_often_the_run_stops() {
    let inlet = Boundary::inflow(Term::new(|[_], t| 570.0 + 10.0 * t));
    let equation = Equation::new().flux(0, Flux::linear(1.0)).source(of_u(|u| -0.002 * u));
    let empty = Field::average(&line(0.0..100.0, 100), |[_]| 0.0).unwrap();
    let builder = Solver::builder(equation.boundary(0, inlet, Boundary::outflow()), empty);
    let mut solver = builder.end(20.0).build().unwrap();
    (1..=120).for_each(|stop| solver.advance_to(f64::from(stop) / 6.0).unwrap());
    let values = solver.field().values();
    assert!(values[..20].windows(2).all(|pair| pair[1] < pair[0]), "{:?}", &values[..20]);
}
