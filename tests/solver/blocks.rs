//! Pure transport with no step given.

use std::f64::consts::PI;

use elrkfv::{Boundary, Equation, Field, Solver};

use crate::common::*;

/// A cell of flow between walls, whose `strength` varies in time.
fn stirred(
    cells: usize,
    strength: impl Fn(f64) -> f64 + Send + Sync + 'static,
) -> elrkfv::SolverBuilder {
    let stream = |p: f64, q: f64| (PI * p).sin() * (PI * q).cos();
    let equation = Equation::transport(move |[x, y], t| {
        [stream(x, y), -stream(y, x)].map(|speed| speed * strength(t))
    });
    let blob = |[x, y]: [f64; 2]| (-40.0 * ((x - 0.35).powi(2) + (y - 0.4).powi(2))).exp();
    Solver::builder(
        equation.boundaries(Boundary::wall()),
        Field::average(&square(0.0..1.0, cells), blob).unwrap(),
    )
}

#[test]
fn the_default_steps_are_few_and_cost_little_more_error_than_the_grid() {
    let exact = solve(stirred(192, |_| 1.0).step(0.02), 0.6).into_field();
    let errors = [32, 64].map(|cells| {
        let (default, short) =
            (solve(stirred(cells, |_| 1.0), 0.6), solve(stirred(cells, |_| 1.0).step(0.04), 0.6));
        let exact = exact.coarsen(default.field().grid()).unwrap();
        assert!(default.progress().steps() <= 12, "{}", default.progress().steps());
        assert_below("error", gap(default.field(), &exact), 2.0 * gap(short.field(), &exact));
        gap(default.field(), &exact)
    });
    assert!(errors[0] > 20.0 * errors[1], "{errors:?}");
}

#[test]
fn a_flow_that_reverses_is_judged_over_the_whole_run() {
    let there_and_back = || stirred(96, |t| (PI * t).cos());
    let (default, initial) =
        (solve(there_and_back(), 1.0), there_and_back().build().unwrap().into_field());
    assert!(default.progress().steps() <= 6, "{}", default.progress().steps());
    assert_below(
        "error",
        gap(default.field(), &initial),
        2.0 * gap(solve(there_and_back().step(0.05), 1.0).field(), &initial),
    );
}

#[test]
fn no_half_of_a_block_leaps_over_a_gust() {
    let steady = solve(stirred(48, |_| 1.0).step(0.02), 0.4).into_field();
    for number in 0..12 {
        let (peak, width) = (0.7 + 0.77 * f64::from(number), 0.01);
        let gust =
            move |t: f64| 0.01 + 0.3 * (-((t - peak) / width).powi(2)).exp() / (width * PI.sqrt());
        let default = solve(stirred(48, gust), 10.0);
        assert_below("gap", gap(default.field(), &steady), 0.01 * steady.mass());
    }
}

#[test]
fn a_check_made_at_rest_is_not_trusted_once_the_flow_starts() {
    let start = |t: f64| (t - 1.0).max(0.0).powi(4).min(1.0);
    let mut stopped = stirred(96, start).end(2.4).build().unwrap();
    [0.5, 1.0, 2.0, 2.4].into_iter().for_each(|time| stopped.advance_to(time).unwrap());
    // By then the flow has done what a steady one does by 0.6.
    let exact = solve(stirred(192, |_| 1.0).step(0.02), 0.6)
        .field()
        .coarsen(stopped.field().grid())
        .unwrap();
    let short = solve(stirred(96, start).step(0.04), 2.4);
    assert_below("error", gap(stopped.field(), &exact), 2.0 * gap(short.field(), &exact));
}
