//! A grid that misses the physics is named, and the same problem on a finer one is not.

use elrkfv::{Boundary, Equation, Field, Flux, Solver};

use crate::common::*;

#[test]
fn what_is_thinner_than_a_cell_is_warned_of_until_it_is_resolved() {
    let slab =
        Equation::new().diffusivity(1.0).boundary(0, Boundary::value(1.0), Boundary::value(0.0));
    let cases = [
        (
            slab.clone().boundary(0, Boundary::value(0.0), Boundary::flux(1e3)).diffusivity(1e-5),
            1.0,
            "layer at x.upper",
        ),
        (slab.clone().flux(0, Flux::linear(200.0)), 1.0, "layer at x.upper"),
        (
            slab.clone()
                .diffusivity(steady(|[x]| if (x - 0.512).abs() < 0.004 { 0.01 } else { 1.0 })),
            1.0,
            "low diffusivity near x = 0.525",
        ),
        (
            slab.clone().source(steady(|[x]| (-((x - 0.31) / 0.003).powi(2)).exp())),
            1.0,
            "source near x = 0.325",
        ),
        (slab.diffusivity(1e-3).source(of_u(|u| 100.0 * u * (1.0 - u))), 0.2, "reaction front"),
    ];
    for (equation, end, expected) in cases {
        let [coarse, fine] = [20, 1000].map(|cells| {
            let initial = Field::average(&line(0.0..1.0, cells), |[x]| indicator(x < 0.1)).unwrap();
            solve(Solver::builder(equation.clone(), initial).tolerance(1e-3), end).warnings()
        });
        assert!(coarse.iter().any(|warning| warning.contains(expected)), "{expected}: {coarse:?}");
        assert!(fine.is_empty(), "{expected}: {fine:?}");
    }
}

#[test]
fn data_that_jump_at_a_corner_are_no_thin_layer() {
    let equation = Equation::new().diffusivity(1.0).boundaries(Boundary::value(0.0));
    let equation = equation.boundary(1, Boundary::value(1.0), Boundary::value(0.0));
    assert_eq!(solve(Solver::builder(equation, empty(&[10, 10])), 1.0).warnings(), [""; 0]);
}
