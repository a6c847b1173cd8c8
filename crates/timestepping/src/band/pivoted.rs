//! faer's sparse LU, for band systems that need pivoting or are too short to have a border.

use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMat, Triplet};

use crate::{BandMatrix, Error};

#[derive(Debug)]
pub(super) struct Pivoted(Box<Lu<usize, f64>>);

impl Pivoted {
    pub(super) fn new(matrix: &BandMatrix) -> Result<Self, Error> {
        let size = matrix.size();
        let in_row =
            |row| matrix.entries(row).map(move |(column, value)| Triplet::new(row, column, value));
        let entries: Vec<_> = (0..size).flat_map(in_row).collect();
        if !entries.iter().all(|entry| entry.val.is_finite()) {
            return Err(Error::Singular);
        }
        let sparse = SparseColMat::try_new_from_triplets(size, size, &entries);
        let factors = sparse.ok().and_then(|sparse| sparse.sp_lu().ok());
        factors.map(|factors| Self(Box::new(factors))).ok_or(Error::Singular)
    }

    pub(super) fn solve(&self, values: &mut [f64]) -> Result<(), Error> {
        let size = values.len();
        self.0.solve_in_place(MatMut::from_column_major_slice_mut(values, size, 1));
        if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Error::Singular) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::BandSolver;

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
                Pivoted::new(&matrix).unwrap().solve(&mut reference).unwrap();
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
