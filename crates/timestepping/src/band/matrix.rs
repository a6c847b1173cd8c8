//! A matrix with seven diagonals.

use crate::Error;

pub(super) const HALF: usize = BandMatrix::HALF_WIDTH;
pub(super) const WIDTH: usize = 2 * HALF + 1;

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

    /// The row and value of each entry of `column`. The diagonals must have equal lengths.
    #[inline]
    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let size = self.size() as isize;
        let rows = column as isize - HALF as isize..;
        self.diagonals.iter().rev().zip(rows).filter_map(move |(diagonal, row)| {
            let row = match (0..size).contains(&row) {
                true => row as usize,
                false if self.is_cyclic => row.rem_euclid(size) as usize,
                false => return None,
            };
            Some((row, diagonal[row]))
        })
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let is_even = self.diagonals.iter().all(|diagonal| diagonal.len() == self.size());
        if is_even { Ok(()) } else { Err(Error::Diagonals) }
    }
}
