//! One system at a time.

use fearless_simd::{Level, dispatch, f64x2, prelude::*};
use lu::SimplicialLu;

use super::elimination::Factors;
use super::matrix::BandMatrix;
use super::pivoted::factor_with_pivots;
use crate::Error;

/// A factored [`BandMatrix`], for any number of right-hand sides.
#[derive(Debug, Default)]
pub struct BandSolver {
    /// None unless the last factorisation succeeded.
    size: Option<usize>,
    pub(super) factors: Factors<f64>,
    /// Whether `pivoted` holds the factors, and `factors` does not.
    pub(super) needs_pivots: bool,
    pivoted: Box<SimplicialLu>,
}

impl BandSolver {
    /// Factors `matrix`, reusing this solver's memory.
    pub fn factor(&mut self, matrix: &BandMatrix) -> Result<(), Error> {
        self.size = None;
        matrix.check()?;
        let size = matrix.size();
        let [a, b, c, d, e, f, g] = matrix.diagonals.each_ref().map(|entries| &entries[..size]);
        for (index, row) in self.factors.rows(size).iter_mut().enumerate() {
            *row = [a[index], b[index], c[index], d[index], e[index], f[index], g[index]];
        }
        let stable_lanes = dispatch!(Level::new(), simd => {
            self.factors.eliminate(f64x2::splat(simd, 0.0), matrix.is_cyclic)
        });
        self.needs_pivots = stable_lanes == 0;
        if self.needs_pivots {
            factor_with_pivots(matrix, &mut self.pivoted)?;
        }
        self.size = Some(size);
        Ok(())
    }

    /// Replaces `values`, the right-hand side, by the solution.
    pub fn solve(&self, values: &mut [f64]) -> Result<(), Error> {
        self.solve_with(values, &mut Vec::new())
    }

    /// The same, with `scratch` for the pivoted factors to work in.
    pub(super) fn solve_with(
        &self,
        values: &mut [f64],
        scratch: &mut Vec<f64>,
    ) -> Result<(), Error> {
        if self.size != Some(values.len()) {
            return Err(Error::Length);
        }
        if self.needs_pivots {
            self.pivoted.solve(&mut [values], scratch);
            return values
                .iter()
                .all(|value| value.is_finite())
                .then_some(())
                .ok_or(Error::Singular);
        }
        dispatch!(Level::new(), simd => {
            self.factors.substitute(f64x2::splat(simd, 0.0), values);
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PivotedBatch;

    /// An unsymmetric diffusion matrix whose coefficient varies along the line.
    fn diffusion(size: usize, stiffness: f64, is_cyclic: bool) -> BandMatrix {
        let row = |index: usize| {
            let local = stiffness * (1.5 + (index as f64).sin());
            let mut row =
                [2.0, -27.0, 265.0, -490.0, 275.0, -27.0, 2.0].map(|w| -local * w / 180.0);
            row[3] += 1.0;
            row
        };
        BandMatrix::from_rows((0..size).map(row), is_cyclic)
    }

    fn solved(matrix: &BandMatrix) -> Result<(Vec<f64>, Vec<f64>), Error> {
        let right: Vec<f64> = (0..matrix.size()).map(|row| (2.3 * row as f64).cos()).collect();
        let (mut solver, mut solution) = (BandSolver::default(), right.clone());
        solver.factor(matrix)?;
        solver.solve(&mut solution)?;
        Ok((right, solution))
    }

    #[test]
    fn the_band_kernel_agrees_with_faer() {
        for size in [5, 8, 9, 10, 13, 200] {
            for (stiffness, is_cyclic) in [(0.1, true), (0.1, false), (1e3, true), (1e3, false)] {
                let matrix = diffusion(size, stiffness, is_cyclic);
                let (mut reference, ours) = solved(&matrix).unwrap();
                let mut by_faer = PivotedBatch::default();
                by_faer.factor(&[&matrix]).unwrap();
                by_faer.solve(&mut [&mut reference]).unwrap();
                assert!(ours.iter().zip(&reference).all(|(a, b)| (a - b).abs() < 1e-12), "{size}");
            }
        }
    }

    #[test]
    fn a_vanishing_pivot_is_survived() {
        let mut matrix = diffusion(20, 1.0, false);
        matrix.diagonals[3][0] = 1e-14;
        let (right, solution) = solved(&matrix).unwrap();
        for (row, right) in right.iter().enumerate() {
            let product: f64 = matrix.entries(row).map(|(column, a)| a * solution[column]).sum();
            assert!((product - right).abs() < 1e-13);
        }
    }

    #[test]
    fn a_singular_matrix_is_an_error() {
        let matrix = BandMatrix::from_rows([[0.0; 7]; 12], true);
        assert_eq!(solved(&matrix), Err(Error::Singular));
    }
}
