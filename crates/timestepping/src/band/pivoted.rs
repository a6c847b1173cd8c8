//! faer's LU with partial pivoting, of a band or of a band that wraps round.

use lu::SimplicialLu;

use super::matrix::BandMatrix;
use crate::Error;

/// Internal. As [`BandBatch`](super::BandBatch), but faer factors and solves every system.
#[derive(Debug, Default)]
pub struct PivotedBatch {
    /// Empty unless the last factorisation succeeded.
    sizes: Vec<usize>,
    factors: Vec<SimplicialLu>,
    scratch: Vec<f64>,
}

impl PivotedBatch {
    /// Factors `matrices`, reusing this batch's memory.
    pub fn factor(&mut self, matrices: &[&BandMatrix]) -> Result<(), Error> {
        self.sizes.clear();
        self.factors.resize_with(matrices.len().max(self.factors.len()), SimplicialLu::default);
        for (matrix, factors) in matrices.iter().zip(&mut self.factors) {
            matrix.check()?;
            factor_with_pivots(matrix, factors)?;
        }
        self.sizes.extend(matrices.iter().map(|matrix| matrix.size()));
        Ok(())
    }

    /// Replaces each of `lines` by its solution. There must be one for each matrix, unless there is
    /// only one matrix.
    pub fn solve(&mut self, lines: &mut [&mut [f64]]) -> Result<(), Error> {
        let mut lengths = lines.iter().map(|line| line.len());
        let lines_for_each_matrix = match self.sizes[..] {
            [size] => lengths.all(|length| length == size).then_some(usize::MAX),
            _ => lengths.eq(self.sizes.iter().copied()).then_some(1),
        };
        let groups = lines.chunks_mut(lines_for_each_matrix.ok_or(Error::Length)?);
        for (lines, factors) in groups.zip(&self.factors) {
            factors.solve(lines, &mut self.scratch);
        }
        Ok(())
    }
}

/// Makes `factors` those of `matrix`, whose diagonals must have equal lengths.
pub(super) fn factor_with_pivots(
    matrix: &BandMatrix,
    factors: &mut SimplicialLu,
) -> Result<(), Error> {
    let size = matrix.size();
    // A ring is taken from both ends in turn. That makes it a plain band of twice the width, in which
    // partial pivoting bounds the growth of errors whatever the size.
    let unknown_at = |place: usize| match matrix.is_cyclic {
        false => place,
        true if place.is_multiple_of(2) => place / 2,
        true => size - 1 - place / 2,
    };
    let columns = (0..size).map(|column| matrix.column(column));
    factors.factor(columns, (0..size).map(unknown_at)).map_err(|_| Error::Singular)
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::band::matrix::HALF;

    /// With no diagonal to speak of, nearly every column needs an exchange of rows.
    #[test]
    fn any_band_agrees_with_a_dense_solve() {
        let noise = |index: usize| (1e4 * (index as f64 + 0.5).sin()).fract();
        // One batch serves throughout, for sizes that rise and fall.
        let mut batch = PivotedBatch::default();
        for (size, is_cyclic) in (1..=20).chain([101, 9]).flat_map(|n| [(n, false), (n, true)]) {
            let row = |row: usize| {
                let mut entries = std::array::from_fn(|column| noise(7 * row + column));
                entries[HALF] *= 1e-12;
                entries
            };
            let matrix = BandMatrix::from_rows((0..size).map(row), is_cyclic);
            let mut dense = DMatrix::<f64>::zeros(size, size);
            for row in 0..size {
                matrix.entries(row).for_each(|(column, value)| dense[(row, column)] += value);
            }
            let mut values = DVector::from_fn(size, |row, _| (2.3 * row as f64).cos());
            let expected = dense.lu().solve(&values).unwrap();
            batch.factor(&[&matrix]).unwrap();
            batch.solve(&mut [values.as_mut_slice()]).unwrap();
            let error = (values - &expected).amax() / expected.amax();
            assert!(error < 1e-11, "{size} rows, cyclic {is_cyclic}: {error:e}");
        }
    }

    #[test]
    fn an_entry_that_is_not_finite_is_refused_wherever_it_is() {
        for (diagonal, bad) in (0..7).flat_map(|k| [(k, f64::NAN), (k, f64::INFINITY)]) {
            let mut matrix = BandMatrix::from_rows([[0.1, 0.2, 0.3, 4.0, 0.3, 0.2, 0.1]; 12], true);
            matrix.diagonals[diagonal][5] = bad;
            assert_eq!(PivotedBatch::default().factor(&[&matrix]), Err(Error::Singular));
        }
    }

    #[test]
    fn a_pivot_that_cancels_to_zero_is_refused_and_leaves_no_factors() {
        let (mut batch, row) = (PivotedBatch::default(), [0.0, 0.0, 1.0, 1.0, 1.0, 0.0, 0.0]);
        batch.factor(&[&BandMatrix::from_rows([row; 3], false)]).unwrap();
        assert_eq!(batch.factor(&[&BandMatrix::from_rows([row; 2], false)]), Err(Error::Singular));
        for size in [2, 3] {
            assert_eq!(batch.solve(&mut [&mut vec![1.0; size]]), Err(Error::Length));
        }
    }

    #[test]
    fn a_line_has_the_same_bits_among_others_as_alone() {
        let ring = |line: usize| {
            let row = [0.0, 0.1, -1.6, 4.0 + line as f64, -1.7, 0.2, 0.0];
            BandMatrix::from_rows([row; 30], true)
        };
        let right = |line: usize| (0..30).map(|row| ((line * row) as f64).cos()).collect();
        let mut batch = PivotedBatch::default();
        for distinct in [1, 7] {
            let matrices: Vec<_> = (0..distinct).map(ring).collect();
            let mut lines: Vec<Vec<f64>> = (0..7).map(right).collect();
            batch.factor(&matrices.iter().collect::<Vec<_>>()).unwrap();
            batch.solve(&mut lines.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>()).unwrap();
            for (line, together) in lines.iter().enumerate() {
                let mut alone: Vec<f64> = right(line);
                batch.factor(&[&matrices[line % distinct]]).unwrap();
                batch.solve(&mut [&mut alone]).unwrap();
                assert_eq!(together, &alone);
            }
        }
    }
}
