//! One IMEX(2,2,2) step worked out as the paper's Appendix D lists it, with none of the solver's code.

use std::f64::consts::{SQRT_2, TAU};

use elrkfv::{Field, Solver, Tableau, Term};
use weno_ao::{Order, Polynomial, Weno};

use crate::common::{line, ring};

const CELLS: usize = 24;
const DX: f64 = TAU / CELLS as f64;
const DT: f64 = 2.5 * DX;
const EPSILON: f64 = 0.3;
const GAMMA: f64 = 1.0 - SQRT_2 / 2.0;
const DELTA: f64 = 1.0 - 1.0 / (2.0 * GAMMA);

fn velocity(x: f64, t: f64) -> f64 {
    1.0 + 0.4 * (x + t).sin()
}

fn source(x: f64, t: f64) -> f64 {
    (2.0 * x - t).cos()
}

fn each(value: impl Fn(isize) -> f64) -> Vec<f64> {
    (0..CELLS as isize).map(value).collect()
}

fn at(values: &[f64], cell: isize) -> f64 {
    values[cell.rem_euclid(CELLS as isize) as usize]
}

fn polynomial(averages: &[f64], scale: f64, cell: isize) -> Polynomial<f64> {
    let stencil = [-2, -1, 0, 1, 2].map(|offset| at(averages, cell + offset));
    Weno::new(Order::Ao53).with_scale(scale).cell(&stencil).unwrap()
}

/// Node j, a time `before` its line reaches the grid.
fn node(j: isize, before: f64) -> f64 {
    j as f64 * DX - velocity(j as f64 * DX, 0.0) * before
}

/// Algorithm 1.
fn integrals(averages: &[f64], scale: f64, before: f64) -> Vec<f64> {
    each(|j| {
        let (from, to) = (node(j, before) / DX, node(j + 1, before) / DX);
        let part = |cell: isize| {
            let local = |x: f64| (x - cell as f64 - 0.5).clamp(-0.5, 0.5);
            DX * polynomial(averages, scale, cell).integral(local(from), local(to))
        };
        (from.floor() as isize..=to.floor() as isize).map(part).sum()
    })
}

/// Algorithm 2 and the Lax-Friedrichs flux.
fn convection(integrals: &[f64], scale: f64, before: f64, t: f64) -> Vec<f64> {
    let averages = each(|j| at(integrals, j) / (node(j + 1, before) - node(j, before)));
    let flux = |j: isize| {
        let left = polynomial(&averages, scale, j - 1).value(0.5);
        let right = polynomial(&averages, scale, j).value(-0.5);
        let relative = velocity(node(j, before), t) - velocity(j as f64 * DX, 0.0);
        (relative * (left + right) - relative.abs() * (right - left)) / 2.0
    };
    each(|j| flux(j) - flux(j + 1))
}

fn source_integrals(before: f64, t: f64) -> Vec<f64> {
    each(|j| {
        let (from, to) = (node(j, before), node(j + 1, before));
        let g = |x: f64| source((from + to) / 2.0 + x * (to - from) / 2.0, t);
        (to - from) * (5.0 * g(-0.6_f64.sqrt()) + 8.0 * g(0.0) + 5.0 * g(0.6_f64.sqrt())) / 18.0
    })
}

fn second_derivative(u: &[f64]) -> Vec<f64> {
    let pair = |j, offset: isize| at(u, j - offset) + at(u, j + offset);
    each(|j| (-pair(j, 2) / 12.0 + 4.0 / 3.0 * pair(j, 1) - 2.5 * at(u, j)) / (DX * DX))
}

/// Solves (I - γ ε Δt D4/Δx²) U = `right` by damped iteration, and gives U/Δx.
fn implicit(right: &[f64]) -> Vec<f64> {
    let mut u = vec![0.0; CELLS];
    for _ in 0..500 {
        let bend = second_derivative(&u);
        u = each(|j| {
            at(&u, j) + 0.2 * (at(right, j) / DX - at(&u, j) + GAMMA * EPSILON * DT * at(&bend, j))
        });
    }
    u
}

#[test]
fn the_general_code_takes_the_same_step() {
    let initial = Field::average(&line(0.0..TAU, CELLS), |[x]| x.sin().exp()).unwrap();
    let (u0, scale) = (initial.values(), initial.max() - initial.min());

    // Steps 0a and 0b, on the whole region.
    let start = integrals(u0, scale, DT);
    let k_hat_1 = convection(&start, scale, DT, 0.0);
    // Steps 1a to 1d, on the sub-region.
    let t1 = GAMMA * DT;
    let sub_start = integrals(u0, scale, t1);
    let (sub_k_hat_1, g1) = (convection(&sub_start, scale, t1, 0.0), source_integrals(0.0, t1));
    let u1 = implicit(&each(|j| at(&sub_start, j) + t1 * (at(&sub_k_hat_1, j) + at(&g1, j))));
    // Steps 1e to 1h, on the whole region again.
    let bend = second_derivative(&u1);
    let bend = integrals(&bend, bend.iter().fold(0.0, |most, b| b.abs().max(most)), DT - t1);
    let g = source_integrals(DT - t1, t1);
    let k_1 = each(|j| EPSILON * at(&bend, j) + at(&g, j));
    let k_hat_2 = convection(&integrals(&u1, scale, DT - t1), scale, DT - t1, t1);
    // Step 2, whose first slope is the implicit one.
    let g2 = source_integrals(0.0, DT);
    let expected = implicit(&each(|j| {
        let explicit = DELTA * at(&k_hat_1, j) + (1.0 - DELTA) * at(&k_hat_2, j);
        at(&start, j) + DT * ((1.0 - GAMMA) * at(&k_1, j) + explicit + GAMMA * at(&g2, j))
    }));

    let equation = ring()
        .flux(0, elrkfv::Flux::linear(Term::new(|[x], t| velocity(x, t))))
        .diffusivity(EPSILON)
        .source(Term::new(|[x], t| source(x, t)));
    let builder = Solver::builder(equation, initial.clone()).integrator(Tableau::imex222());
    let mut solver = builder.step(DT).unguarded().build().unwrap();
    solver.step_toward(10.0).unwrap();
    for (ours, expected) in solver.field().values().iter().zip(expected) {
        assert!((ours - expected).abs() < 1e-13, "{ours} against {expected}");
    }
}
