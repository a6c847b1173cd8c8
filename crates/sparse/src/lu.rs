//! The exact factors of the low-order matrix, for where multigrid is slow.

use lanes::Whole;
use lu::{Analysis, SupernodalLu};

use crate::multigrid::Multigrid;

/// faer's supernodal LU, ordered by nested dissection. Each owner of a grid has the factors of all of it.
#[derive(Debug)]
pub struct SparseLu(SupernodalLu, Whole);

impl SparseLu {
    /// The most cells whose factors are affordable, by the number of axes.
    pub const MOST_CELLS: [usize; 3] = [usize::MAX, 1 << 18, 1 << 12];

    /// The factors of the matrix that `multigrid` is for, unless that is singular.
    pub fn new(multigrid: &Multigrid) -> Option<Self> {
        Self::reusing(multigrid, &mut None)
    }

    /// Internal. The same factors, made sooner if the `kept` analysis is of this matrix's pattern.
    #[doc(hidden)]
    pub fn reusing(multigrid: &Multigrid, kept: &mut Option<Analysis>) -> Option<Self> {
        let (level, whole) = multigrid.finest();
        let (own, mut entries) = (whole.own_cells(level.diagonal.len()), level.entries());
        if whole.is_divided() {
            let rows = entries.iter().filter(|entry| own.contains(&entry.0));
            let numbered = rows.flat_map(|&(row, column, value)| {
                [whole.cell_number(row) as f64, whole.cell_number(column) as f64, value]
            });
            let all = whole.gather(numbered.collect());
            entries = all
                .as_chunks()
                .0
                .iter()
                .map(|&[row, column, value]| (row as usize, column as usize, value))
                .collect();
        }
        SupernodalLu::new(whole.count(&level.diagonal) as usize, &entries, kept)
            .ok()
            .map(|factors| Self(factors, whole.clone()))
    }

    /// Replaces `values` by A⁻¹ `values`.
    pub fn solve(&self, values: &mut [f64]) {
        let Self(factors, whole) = self;
        if !whole.is_divided() {
            return factors.solve(values);
        }
        let mut all = whole.gather(whole.own(values).to_vec());
        factors.solve(&mut all);
        values
            .iter_mut()
            .enumerate()
            .for_each(|(cell, value)| *value = all[whole.cell_number(cell)]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{assert_close, rough, times};
    use crate::low_order::LowOrder;

    #[test]
    fn the_sparse_factors_invert_the_dense_matrix() {
        for is_periodic in [false, true] {
            let (system, x) = (LowOrder::uneven(&[6, 5], is_periodic), rough(30, 0));
            let mut values = times(&system.dense(), &x);
            SparseLu::new(&Multigrid::new(system)).unwrap().solve(&mut values);
            assert_close(&values, &x, 1e-13);
        }
    }
}
