//! What the solver finds out about a term: its slopes and its jumps.

use elrkfv::{Boundary, Equation, Field, Solver, Term};

use crate::common::*;

#[test]
fn a_diffusivity_is_searched_for_jumps_at_the_start_of_the_run() {
    // The jump in u is there only from t = 1 on, so the two runs solve the same problem.
    let run = |start: f64, onset: f64| {
        let diffusivity = Term::of_state(move |u, [_], t| 0.1 + indicator(u > 0.5 && t >= onset));
        let equation = Equation::new().diffusivity(diffusivity).boundary(
            0,
            Boundary::value(1.0),
            Boundary::value(0.0),
        );
        let ramp = Field::average(&line(0.0..1.0, 160), |[x]| 1.0 - x).unwrap();
        let mut solver = Solver::builder(equation, ramp).start(start).build().unwrap();
        solver.solve_steady().unwrap();
        solver
    };
    let [early, late] = [run(0.0, 0.0), run(2.0, 1.0)];
    assert_below("gap", gap(early.field(), late.field()), 1e-9);
    // The integral of D over u falls in a straight line, from 0.6 to 0.
    let exact = |[x]: [f64; 1]| (6.0 * (1.0 - x)).min(0.5 + (0.55 - 0.6 * x) / 1.1);
    assert_below("error", l1(&late, exact), 1e-3);
}
