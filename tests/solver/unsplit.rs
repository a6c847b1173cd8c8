//! The unsplit engine against exact solutions.

use std::f64::consts::PI;

use elrkfv::{
    Axis, Boundary, Engine, Equation, Field, Flux, Grid, Solver, SolverBuilder, Term, Variable,
};

use crate::common::*;

fn unsplit(equation: Equation, initial: Field) -> SolverBuilder {
    Solver::builder(equation, initial).engine(Engine::Unsplit)
}

fn slope<const D: usize>(of: impl Fn([f64; D]) -> f64, at: [f64; D], axis: usize) -> f64 {
    let moved =
        |by: f64| of(std::array::from_fn(|other| at[other] + if other == axis { by } else { 0.0 }));
    (8.0 * (moved(1e-3) - moved(-1e-3)) - (moved(2e-3) - moved(-2e-3))) / 12e-3
}

/// A solution of an equation in which every term varies with everything. Its source makes it one.
struct Manufactured<const D: usize> {
    is_nonlinear: bool,
}

impl<const D: usize> Manufactured<D> {
    fn exact(at: [f64; D], t: f64) -> f64 {
        2.0 + (at.iter().zip([2.0, 1.5, 1.0]).map(|(x, k)| k * x).sum::<f64>() - t).sin()
    }

    fn diffusivity(at: [f64; D], t: f64) -> f64 {
        0.2 + 0.1 * (at.iter().sum::<f64>() + t).sin()
    }

    fn velocity(at: [f64; D], t: f64, axis: usize) -> f64 {
        0.5 + 0.3 * at[axis] + 0.4 * (2.0 * at[(axis + 1) % D] + t).sin()
    }

    fn error(&self, cells: usize, side: &str) -> f64 {
        let power = 1 + i32::from(self.is_nonlinear);
        let gradient = |at, t, axis| slope(|at| Self::exact(at, t), at, axis);
        let total = move |at, t, axis| {
            Self::velocity(at, t, axis) * Self::exact(at, t).powi(power)
                - Self::diffusivity(at, t) * gradient(at, t, axis)
        };
        let reaction = move |u: f64, at: [f64; D]| -(1.0 + at[0]) * u.powi(power);
        let source = Term::of_state(move |u, at, t| {
            let rate = slope(|[t]| Self::exact(at, t), [t], 0);
            let outflow: f64 = (0..D).map(|axis| slope(|at| total(at, t, axis), at, axis)).sum();
            rate + outflow + reaction(u, at) - reaction(Self::exact(at, t), at)
        });
        let mut equation = Equation::new().diffusivity(Term::new(Self::diffusivity)).source(source);
        for axis in 0..D {
            let flux = Term::of_state(move |u, at, t| Self::velocity(at, t, axis) * u * u);
            let speed = Term::of_state(move |u, at, t| Self::velocity(at, t, axis) * 2.0 * u);
            let linear = Flux::linear(Term::new(move |at, t| Self::velocity(at, t, axis)));
            let a = |at: [f64; D], t: f64| 1.0 + t + at[D - 1];
            let [lower, upper] = [-1.0, 1.0].map(|normal| match side {
                "value" => Boundary::value(Term::new(Self::exact)),
                "flux" => Boundary::flux(Term::new(move |at, t| -normal * total(at, t, axis))),
                _ => {
                    let value =
                        move |at, t| a(at, t) * Self::exact(at, t) + normal * gradient(at, t, axis);
                    Boundary::robin(Term::new(a), 1.0, Term::new(value))
                }
            });
            equation = equation
                .flux(axis, if self.is_nonlinear { Flux::nonlinear(flux, speed) } else { linear });
            equation = equation.boundary(axis, lower, upper);
        }
        let grid = Grid::new([Axis::new(0.0..1.0, cells); D]).unwrap();
        let initial = Field::average(&grid, |at| Self::exact(at, 0.0)).unwrap();
        l1(&solve(unsplit(equation, initial).step(2.0 / cells as f64), 0.5), |at| {
            Self::exact(at, 0.5)
        })
    }
}

#[test]
fn it_is_fourth_order_up_to_every_kind_of_side() {
    for (side, is_nonlinear) in
        ["value", "flux", "robin"].into_iter().flat_map(|side| [(side, false), (side, true)])
    {
        assert_order(side, 3.7, 40, |cells| Manufactured::<1> { is_nonlinear }.error(cells, side));
    }
    for (side, is_nonlinear) in [("value", true), ("robin", false)] {
        assert_order(side, 3.7, 16, |cells| Manufactured::<2> { is_nonlinear }.error(cells, side));
    }
}

#[test]
fn data_that_vary_in_time_cost_the_step_no_order() {
    let exact = |[x]: [f64; 1], t: f64| (-x).exp() * (2.0 * t - x).cos();
    let equation = Equation::new().diffusivity(1.0).boundaries(Boundary::value(Term::new(exact)));
    let initial = Field::average(&line(0.0..1.0, 400), |at| exact(at, 0.0)).unwrap();
    assert_order("in time", 3.8, 8, |steps| {
        let solver =
            solve(unsplit(equation.clone(), initial.clone()).step(1.0 / steps as f64), 1.0);
        let exact = Field::average(initial.grid(), |at| exact(at, 1.0)).unwrap();
        solver.field().distance(&exact).unwrap().linf
    });
}

#[test]
fn a_jump_in_diffusivity_on_a_face_keeps_the_order() {
    // The flux is sin(3x) on both sides.
    let diffusivity = |x: f64| if x > 0.4 { 30.0 } else { 1.0 };
    let exact = move |x: f64| ((3.0 * x).cos() - 1.2_f64.cos()) / (3.0 * diffusivity(x));
    let equation = Equation::new()
        .diffusivity(steady(move |[x]| diffusivity(x)))
        .source(steady(|[x]| 3.0 * (3.0 * x).cos()))
        .boundaries(Boundary::value(steady(move |[x]| exact(x))));
    assert_order("layers", 3.8, 20, |cells| {
        let mut solver = unsplit(equation.clone(), empty(&[cells])).build().unwrap();
        solver.solve_steady().unwrap();
        l1(&solver, |[x]| exact(x))
    });
}

#[test]
fn a_layer_within_a_cell_has_its_true_resistance() {
    let diffusivity = steady(|[x]| if (x - 0.512).abs() < 0.001 { 1e-3 } else { 1.0 });
    let equation = Equation::new().diffusivity(diffusivity).boundary(
        0,
        Boundary::value(1.0),
        Boundary::value(0.0),
    );
    let flux = unsplit(equation, empty(&[20])).build().unwrap().solve_steady().unwrap().sides[0][0];
    assert_below("flux error", (flux * (0.998 + 2.0) - 1.0).abs(), 1e-6);
}

#[test]
fn x_y_and_z_are_alike_with_sides() {
    let run = |first: usize| {
        let [along, across, idle] = [0, 1, 2].map(|offset| (first + offset) % 3);
        let grid = Grid::new(
            [0, 1, 2].map(|axis| Axis::new(0.0..1.0, [12, 9, 6][(axis + 3 - first) % 3])),
        )
        .unwrap();
        let equation = Equation::new()
            .flux(along, Flux::linear(steady(move |at: [f64; 3]| 1.0 + at[across] * at[across])))
            .diffusivity(steady(move |at: [f64; 3]| if at[along] > 0.5 { 0.3 } else { 0.1 }))
            .boundary(
                along,
                Boundary::inflow(steady(move |at: [f64; 3]| (2.0 * PI * at[idle]).sin())),
                Boundary::outflow(),
            )
            .boundary(across, Boundary::robin(1.0, 0.5, 2.0), Boundary::wall())
            .boundary(idle, Boundary::periodic(), Boundary::periodic());
        let initial = Field::new(grid.clone(), vec![0.0; grid.cells()]).unwrap();
        let solver = solve(unsplit(equation, initial).tolerance(1e-9), 0.4);
        let mut values = vec![0.0; grid.cells()];
        for (cell, &value) in solver.field().values().iter().enumerate() {
            let at = grid.indices(cell);
            values[(at[along] * 9 + at[across]) * 6 + at[idle]] = value;
        }
        values
    };
    let along_x = run(0);
    for axis in [1, 2] {
        assert_below("difference", largest_gap(&run(axis), &along_x), 1e-8);
    }
}

#[test]
fn the_time_error_is_within_ten_times_the_tolerance() {
    let plate = Equation::new().diffusivity(1.0).boundaries(Boundary::wall());
    let plate = plate.boundary(0, Boundary::value(1.0), Boundary::value(0.0));
    let tide = Boundary::inflow(Term::new(|[_, y], t| y + (20.0 * t).sin()));
    let channel = Equation::transport(|[_, y], _| [4.0 * y * (1.0 - y), 0.0]).diffusivity(0.02);
    let channel = channel.boundaries(Boundary::wall()).boundary(0, tide, Boundary::outflow());
    let roll = Equation::transport(|[x, y], _| {
        [(PI * x).sin() * (PI * y).cos(), -(PI * x).cos() * (PI * y).sin()]
    });
    let roll = roll.diffusivity(1e-3).boundaries(Boundary::wall());
    let ramp = Field::average(empty(&[20, 20]).grid(), |[x, _]| x).unwrap();
    for (equation, end) in [
        (plate.clone().source(of_u(|u| -5.0 * u * u)), 0.1),
        (plate, 0.1),
        (channel, 3.0),
        (roll, 10.0),
    ] {
        let builder = unbounded(unsplit(equation, ramp.clone()));
        let reference = solve(builder.clone().tolerance(1e-9), end).into_field();
        let size = gap(&reference, &empty(&[20, 20]));
        for tolerance in [1e-3, 1e-6] {
            let solver = solve(builder.clone().tolerance(tolerance), end);
            assert_below(
                "error over tolerance",
                gap(solver.field(), &reference) / size / tolerance,
                10.0,
            );
        }
    }
}

#[test]
fn threads_change_no_bit_on_a_grid_that_uses_them() {
    let flow = |axis: usize| Flux::linear(steady(move |at: [f64; 2]| 1.0 + at[1 - axis]));
    let equation = Equation::new()
        .flux(0, flow(0))
        .flux(1, flow(1))
        .diffusivity(0.05)
        .boundaries(Boundary::inflow(1.0));
    let equation = equation.source(of_u(|u| -u * u).independent_of(&[Variable::T]));
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solve(unsplit(equation.clone(), empty(&[200, 181])).tolerance(0.03), 0.5))
    });
    assert!(one.field() == three.field() && one.progress() == three.progress());
}
