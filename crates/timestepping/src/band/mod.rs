//! Systems with seven diagonals, which may wrap round as on a periodic line.
//!
//! Those of implicit diffusion need no pivoting, so a fixed-width elimination solves them with no
//! allocation. Whatever it cannot take goes to faer.

mod batch;
mod elimination;
mod pack;
mod pivoted;

use fearless_simd::{Level, dispatch, f64x2, prelude::*};

pub use self::batch::BandBatch;
use self::elimination::Factors;
use self::pivoted::Pivoted;
use crate::Error;

const HALF: usize = BandMatrix::HALF_WIDTH;
const WIDTH: usize = 2 * HALF + 1;

/// A square matrix, by diagonals. Entry i of diagonal k is in row i and column i + k - 3.
///
/// Columns outside the matrix wrap round if it is cyclic. If not, they are ignored, but must be
/// finite.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BandMatrix {
    /// The diagonals, each with one entry for every row.
    pub diagonals: [Vec<f64>; WIDTH],
    /// Whether columns wrap round.
    pub is_cyclic: bool,
}

impl BandMatrix {
    /// The diagonals on each side of the main one.
    pub const HALF_WIDTH: usize = 3;

    /// The matrix with these rows, each centred on the main diagonal.
    pub fn from_rows(rows: impl IntoIterator<Item = [f64; WIDTH]>, is_cyclic: bool) -> Self {
        let mut diagonals: [Vec<f64>; WIDTH] = Default::default();
        for row in rows {
            diagonals.iter_mut().zip(row).for_each(|(diagonal, entry)| diagonal.push(entry));
        }
        Self { diagonals, is_cyclic }
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.diagonals[HALF].len()
    }

    /// The column and value of each entry of `row`.
    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let size = self.size() as isize;
        let columns = row as isize - HALF as isize..;
        columns
            .zip(&self.diagonals)
            .filter(move |(column, _)| self.is_cyclic || (0..size).contains(column))
            .filter_map(move |(column, diagonal)| {
                diagonal.get(row).map(|&value| (column.rem_euclid(size) as usize, value))
            })
    }

    fn check(&self) -> Result<(), Error> {
        let is_even = self.diagonals.iter().all(|diagonal| diagonal.len() == self.size());
        if is_even { Ok(()) } else { Err(Error::Diagonals) }
    }
}

/// A factored [`BandMatrix`], for any number of right-hand sides.
#[derive(Debug, Default)]
pub struct BandSolver {
    /// None unless the last factorisation succeeded.
    size: Option<usize>,
    factors: Factors<f64>,
    pivoted: Option<Pivoted>,
}

impl BandSolver {
    /// Factors `matrix`, reusing this solver's memory.
    pub fn factor(&mut self, matrix: &BandMatrix) -> Result<(), Error> {
        (self.size, self.pivoted) = (None, None);
        matrix.check()?;
        let size = matrix.size();
        let [a, b, c, d, e, f, g] = matrix.diagonals.each_ref().map(|entries| &entries[..size]);
        for (index, row) in self.factors.rows(size).iter_mut().enumerate() {
            *row = [a[index], b[index], c[index], d[index], e[index], f[index], g[index]];
        }
        let sound = dispatch!(Level::new(), simd => {
            self.factors.eliminate(f64x2::splat(simd, 0.0), matrix.is_cyclic)
        });
        if sound == 0 {
            self.pivoted = Some(Pivoted::new(matrix)?);
        }
        self.size = Some(size);
        Ok(())
    }

    /// Replaces `values`, the right-hand side, by the solution.
    pub fn solve(&self, values: &mut [f64]) -> Result<(), Error> {
        if self.size != Some(values.len()) {
            return Err(Error::Length);
        }
        if let Some(pivoted) = &self.pivoted {
            return pivoted.solve(values);
        }
        dispatch!(Level::new(), simd => {
            self.factors.substitute(f64x2::splat(simd, 0.0), values);
        });
        Ok(())
    }
}
