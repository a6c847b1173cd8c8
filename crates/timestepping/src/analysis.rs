//! Properties of a tableau, found from its entries. The last row of each matrix is the weights.

use std::f64::consts::PI;

use nalgebra::{Complex, DMatrix, DVector};

/// How nearly a condition must hold. Entries need all their digits to meet it.
pub(crate) const TOLERANCE: f64 = 1e-12;

/// The order up to 4, from every tree with every choice of half at its nodes.
pub(crate) fn order(explicit: &DMatrix<f64>, implicit: &DMatrix<f64>) -> usize {
    let stages = explicit.ncols();
    let halves = [explicit, implicit];
    let rows = halves.map(|half| half.rows(0, stages).into_owned());
    let ones = DVector::repeat(stages, 1.0);
    let c = &rows[0] * &ones;
    let c2 = c.component_mul(&c);
    let mut conditions = vec![(1, ones, 1.0), (2, c.clone(), 2.0), (3, c2.clone(), 3.0)];
    conditions.push((4, c2.component_mul(&c), 4.0));
    for a in &rows {
        conditions.extend([
            (3, a * &c, 6.0),
            (4, c.component_mul(&(a * &c)), 8.0),
            (4, a * &c2, 12.0),
        ]);
        conditions.extend(rows.iter().map(|inner| (4, a * (inner * &c), 24.0)));
    }
    let fails = |(_, tree, density): &&(usize, DVector<f64>, f64)| {
        halves.iter().any(|half| (half.row(stages).tr_dot(tree) - 1.0 / density).abs() > TOLERANCE)
    };
    conditions.iter().filter(fails).map(|condition| condition.0 - 1).min().unwrap_or(4)
}

pub(crate) fn stable_courant(half: &DMatrix<f64>) -> f64 {
    let stages = half.ncols();
    // The stability polynomial's coefficient of z^(k + 1) is b A^k 1.
    let mut powers = DVector::repeat(stages, 1.0);
    let mut polynomial = vec![1.0];
    for _ in 0..stages {
        polynomial.push(half.row(stages).tr_dot(&powers));
        powers = half.rows(0, stages) * powers;
    }
    let symbols = (1..=48).map(|wave| {
        let (sin, cos) = (PI * f64::from(wave) / 48.0).sin_cos();
        let flat = 1.0 - cos;
        Complex::new(
            -2.0 / 15.0 * flat.powi(3),
            sin * (1.0 + flat / 3.0 + 2.0 / 15.0 * flat * flat),
        )
    });
    let symbols: Vec<Complex<f64>> = symbols.collect();
    largest(2.0 * stages as f64, |courant| {
        symbols.iter().all(|symbol| {
            let horner = |sum: Complex<f64>, term: &f64| sum * symbol * courant + term;
            polynomial.iter().rev().fold(Complex::new(0.0, 0.0), horner).norm_sqr() <= 1.0 + 2e-4
        })
    })
}

/// The radius of absolute monotonicity: the largest r for which the method is a convex
/// combination of forward Euler steps of 1/r of its own.
pub(crate) fn ssp_coefficient(half: &DMatrix<f64>) -> f64 {
    let size = half.nrows();
    let square = half.clone().insert_column(size - 1, 0.0);
    largest(size as f64, |radius| {
        let shifted = DMatrix::identity(size, size) + radius * &square;
        shifted.solve_lower_triangular(&(radius * &square)).is_some_and(|parts| {
            parts.min() >= -TOLERANCE && parts.column_sum().max() <= 1.0 + TOLERANCE
        })
    })
}

/// Bisects for the largest value below `limit` that `holds`.
fn largest(limit: f64, holds: impl Fn(f64) -> bool) -> f64 {
    let (mut good, mut bad) = (0.0, limit);
    for _ in 0..14 {
        let middle = (good + bad) / 2.0;
        *(if holds(middle) { &mut good } else { &mut bad }) = middle;
    }
    good
}
