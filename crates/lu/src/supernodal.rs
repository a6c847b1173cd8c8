//! LU factors with dense blocks, as those of a grid have.

use faer::perm::Perm;
use faer::sparse::linalg::lu::supernodal;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, MatMut, Par};

use crate::{Analysis, NoFactors, Scratch};

/// Internal. faer's supernodal LU.
#[derive(Debug)]
pub struct SupernodalLu {
    factors: supernodal::SupernodalLu<usize, f64>,
    row_order: Perm<usize>,
    column_order: Perm<usize>,
}

impl SupernodalLu {
    /// Factors the matrix of `size` rows whose `entries` are a row, a column and a value. Values at
    /// the same place add up. The `kept` analysis serves if it is of this pattern, and is otherwise
    /// replaced, so the factors do not depend on it.
    pub fn new(
        size: usize,
        entries: &[(usize, usize, f64)],
        kept: &mut Option<Analysis>,
    ) -> Result<Self, NoFactors> {
        if !entries.iter().all(|entry| entry.2.is_finite()) {
            return Err(NoFactors);
        }
        let triplets: Vec<_> =
            entries.iter().map(|&(row, column, value)| Triplet::new(row, column, value)).collect();
        let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(size, size, &triplets)
            .map_err(|_| NoFactors)?;
        drop(triplets);
        let transpose = matrix.transpose().to_col_major().map_err(|_| NoFactors)?;
        let analysis = match kept.take().filter(|kept| kept.is_for(matrix.symbolic())) {
            Some(analysis) => analysis,
            None => Analysis::new(matrix.symbolic())?,
        };
        let Analysis { order, supernodes, .. } = kept.insert(analysis);

        let (mut equations, mut places) = (vec![0; size], vec![0; size]);
        let mut factors = supernodal::SupernodalLu::new();
        let needed = supernodal::factorize_supernodal_numeric_lu_scratch::<usize, f64>(
            supernodes,
            Default::default(),
        );
        supernodal::factorize_supernodal_numeric_lu(
            &mut equations,
            &mut places,
            &mut factors,
            matrix.as_ref(),
            transpose.as_ref(),
            order.as_ref(),
            supernodes,
            Par::Seq,
            Scratch::default().stack(needed),
            Default::default(),
        )
        .map_err(|_| NoFactors)?;
        let row_order = Perm::new_checked(equations.into(), places.into(), size);
        let lu = Self { factors, row_order, column_order: order.clone() };

        // faer divides by a pivot of 0 and hides its factors, so only a solve can show one.
        let mut trial = vec![0.0; size];
        lu.solve(&mut trial);
        trial.iter().all(|&value| value == 0.0).then_some(lu).ok_or(NoFactors)
    }

    /// Replaces `values`, the right-hand side, by the solution. It must have the matrix's size.
    pub fn solve(&self, values: &mut [f64]) {
        let size = values.len();
        self.factors.solve_in_place_with_conj(
            self.row_order.as_ref(),
            self.column_order.as_ref(),
            Conj::No,
            MatMut::from_column_major_slice_mut(values, size, 1),
            Par::Seq,
            Scratch::default().stack(supernodal::solve_in_place_scratch::<usize, f64>(
                size,
                1,
                Par::Seq,
            )),
        );
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    type Entry = (usize, usize, f64);

    /// Scatters whole numbers over -1 to 1.
    fn noise(index: usize) -> f64 {
        (1e4 * (index as f64).sin()).fract()
    }

    /// Unsymmetric fluxes between neighbours, whose columns sum to 0, times `kept` on the diagonal.
    fn transport(shape: &[usize], is_periodic: bool, kept: f64) -> Vec<Entry> {
        let (size, mut stride, mut entries) = (shape.iter().product(), 1, Vec::new());
        for &cells in shape {
            for cell in 0..size {
                let place = cell / stride % cells;
                if is_periodic || place + 1 < cells {
                    let next = cell - place * stride + (place + 1) % cells * stride;
                    for (from, to) in [(cell, next), (next, cell)] {
                        let rate = 1.1 + noise(entries.len());
                        entries.extend([(from, from, kept * rate), (to, from, -rate)]);
                    }
                }
            }
            stride *= cells;
        }
        entries
    }

    #[track_caller]
    fn assert_matches_dense(size: usize, entries: &[Entry]) {
        let mut dense = DMatrix::<f64>::zeros(size, size);
        entries.iter().for_each(|&(row, column, value)| dense[(row, column)] += value);
        let mut values = DVector::from_fn(size, |row, _| noise(7 * row + 1));
        let expected = dense.lu().solve(&values).unwrap();
        SupernodalLu::new(size, entries, &mut None).unwrap().solve(values.as_mut_slice());
        let error = (values - &expected).amax() / expected.amax();
        assert!(error < 1e-10, "{size} rows: {error:e}");
    }

    #[test]
    fn grids_of_any_shape_agree_with_a_dense_solve() {
        for shape in [&[5][..], &[90], &[17, 13], &[2, 60], &[6, 7, 5]] {
            for is_periodic in [false, true] {
                assert_matches_dense(shape.iter().product(), &transport(shape, is_periodic, 1.01));
            }
        }
    }

    /// A growing source takes from the diagonal, until rows must be exchanged.
    #[test]
    fn a_weak_or_empty_diagonal_agrees_with_a_dense_solve() {
        for kept in [0.5, 1e-9, 0.0] {
            for (shape, is_periodic) in [(&[16, 12][..], false), (&[11, 14], true), (&[6; 3], true)]
            {
                assert_matches_dense(shape.iter().product(), &transport(shape, is_periodic, kept));
            }
        }
    }

    #[test]
    fn one_way_couplings_and_unconnected_parts_agree_with_a_dense_solve() {
        let diagonal = (0..100).map(|cell| (cell, cell, 2.0));
        let upwind = (1..80).filter(|cell| cell % 40 > 0).map(|cell| (cell, cell - 1, -1.9));
        assert_matches_dense(100, &diagonal.chain(upwind).collect::<Vec<_>>());
    }

    #[test]
    fn a_matrix_that_is_singular_or_not_finite_has_no_factors() {
        let is_refused =
            |size, entries: &[Entry]| SupernodalLu::new(size, entries, &mut None).is_err();
        let mut entries = transport(&[8, 8], false, 2.0);
        assert!(is_refused(64, &[&entries[..], &[(3, 4, f64::NAN)]].concat()));
        entries.retain(|&(_, column, _)| column != 20);
        assert!(is_refused(64, &entries));
        assert!(is_refused(2, &[(0, 0, 1.0), (0, 1, 2.0), (1, 0, 2.0), (1, 1, 4.0)]));
        for lost in [0, 20, 63] {
            let mut entries = transport(&[8, 8], false, 2.0);
            entries.iter_mut().filter(|entry| entry.1 == lost).for_each(|entry| entry.2 = 0.0);
            assert!(is_refused(64, &entries));
            let mut entries = transport(&[8, 8], false, 2.0);
            entries.retain(|&(row, ..)| row != lost);
            assert!(is_refused(64, &entries));
        }
    }

    /// faer's loops start at aligned addresses, and an allocator's addresses differ from run to run.
    #[test]
    fn the_bits_depend_neither_on_the_kept_analysis_nor_on_addresses() {
        let (mut kept, mut ballast) = (None, Vec::new());
        let mut solved = |shape: &[usize], diagonal: f64, offset: usize| {
            ballast.push(vec![0_u8; 40_000 + 16 * offset]);
            let mut values = vec![0.0; offset];
            values.extend((0..1200).map(noise));
            let factors = SupernodalLu::new(1200, &transport(shape, true, diagonal), &mut kept);
            factors.unwrap().solve(&mut values[offset..]);
            values.split_off(offset)
        };
        let first = solved(&[40, 30], 1.01, 0);
        for offset in 1..9 {
            solved(if offset % 2 == 0 { &[40, 30] } else { &[30, 40] }, 0.5, 0);
            assert!(solved(&[40, 30], 1.01, offset) == first, "offset {offset}");
        }
    }
}
