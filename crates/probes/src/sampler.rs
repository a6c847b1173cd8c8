//! The crate's one public type.

use equation::Term;
use mesh::{Field, Grid};

use crate::line::Line;
use crate::{integral, point};

/// Reads fields on one grid between their cell averages. It keeps what depends on the grid alone.
///
/// Along each axis in turn, a quartic is fitted to five averages over the true volumes. The five
/// avoid solid cells, and a jump or a kink where they can. A value passes those of the cells next
/// to it only at a smooth extremum, or on the way to a side.
///
/// Where the grid has several owners, all must ask for each value, and all get it.
#[derive(Debug)]
pub struct Sampler {
    grid: Grid,
    lines: Vec<Line>,
}

impl Sampler {
    /// Prepares for fields on `grid`.
    pub fn new(grid: &Grid) -> Self {
        let lines = (0..grid.dimensions()).map(|axis| Line::new(&grid.entire(), axis)).collect();
        Self { grid: grid.clone(), lines }
    }

    /// The value at a true `position`, to fifth order. On a face it is the mean of the two sides.
    ///
    /// There is none outside the grid, inside a solid, or for a field on another grid.
    pub fn value(&self, field: &Field, position: [f64; 3]) -> Option<f64> {
        (field.grid() == &self.grid).then(|| point::value(&self.lines, field, position))?
    }

    /// The integral of `term` over the true volume at `time`, to fourth order at least. That of u
    /// is the field's mass. The term may jump inside a cell.
    ///
    /// `fields` are the species by number, and u is the first. There is no integral if it is not
    /// finite, or if a field that the term reads is missing or on another grid.
    pub fn integral(&self, term: &Term, fields: &[&Field], time: f64) -> Option<f64> {
        let numbers = integral::species_read(term);
        let is_given =
            |&number: &usize| fields.get(number).is_some_and(|field| field.grid() == &self.grid);
        let sum = || integral::integral(&self.grid, &self.lines, term, fields, time);
        numbers.iter().all(is_given).then(sum).filter(|sum| sum.is_finite())
    }
}
