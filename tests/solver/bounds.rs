//! Bounds and mass together.

use std::f64::consts::{PI, TAU};

use elrkfv::{Axis, Boundary, Equation, Error, Field, Flux, Grid, Solver, Term};

use crate::common::*;

#[test]
fn bounds_hold_exactly_in_every_dimension() {
    let disc =
        Field::average(&swirl_grid(48), |[x, y]| indicator((x - 1.0).hypot(y) < 1.5)).unwrap();
    let bar = Field::average(&line(0.0..1.0, 50), |[x]| indicator(x < 0.3)).unwrap();
    let cube = Grid::new([Axis::new(0.0..TAU, 16); 3]).unwrap();
    let block = Field::new(
        cube.clone(),
        (0..4096).map(|cell| indicator(cube.centre(cell).iter().all(|&x| x < 3.0))).collect(),
    )
    .unwrap();
    let tumble = Equation::transport(|[x, y, z], _| [y.sin(), z.sin(), x.sin()])
        .boundaries(Boundary::periodic());
    for (equation, initial) in [(ring().flux(0, burgers()), bar), (swirl(), disc), (tumble, block)]
    {
        for diffusivity in [0.0, 1e-4] {
            let builder =
                Solver::builder(equation.clone().diffusivity(diffusivity), initial.clone());
            let field = solve(builder.cfl(8.0).bounds(0.0, 1.0), 1.5).into_field();
            assert!(field.min() >= 0.0 && field.max() <= 1.0);
        }
    }
}

#[test]
fn bounds_keep_the_order_on_smooth_data() {
    assert_order("bounded", 4.7, 80, |cells| {
        let hump = |x: f64| (x / 2.0).sin().powi(4);
        let initial = Field::average(&line(0.0..TAU, cells), |[x]| hump(x)).unwrap();
        let builder = Solver::builder(ring().flux(0, Flux::linear(1.0)), initial)
            .reconstruction(elrkfv::Reconstruction::Ao53);
        l1(&solve(builder.cfl(2.5).bounds(0.0, 1.0), PI), |[x]| hump(x - PI))
    });
}

#[test]
fn bounds_that_the_equation_breaks_are_an_error() {
    let initial = Field::average(&line(0.0..TAU, 60), |[x]| 0.5 + 0.3 * x.sin()).unwrap();
    let moving = || Equation::new().flux(0, Flux::linear(1.0));
    let cases = [
        (ring().flux(0, Flux::linear(Term::new(|[x], _| x.sin()))), "the flow"),
        (ring().source(Term::new(|[x], _| x.sin())), "the source"),
        (moving().boundary(0, Boundary::value(1.2), Boundary::outflow()), "the boundary"),
        (moving().diffusivity(0.3).boundaries(Boundary::wall()), "the boundary"),
    ];
    for (equation, expected) in cases {
        let mut solver =
            Solver::builder(equation, initial.clone()).bounds(0.0, 1.0).build().unwrap();
        let error = solver.advance_to(2.0).unwrap_err();
        assert!(
            matches!(error, Error::BoundsUnreachable { cause, .. } if cause == expected),
            "{error}"
        );
    }
    assert!(Solver::builder(ring(), initial).bounds(0.0, 0.7).build().is_err());
}
