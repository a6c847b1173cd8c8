use std::ops::Range;

use lanes::{Span, Whole};
use rayon::prelude::*;

use crate::{Error, Grid};

/// One finite average for each cell of a grid, in the grid's order. Averages are over the true
/// volume, and a solid cell has NaN.
///
/// On a grid with several owners it has this one's cells. Its mass, its extremes and its distances are those
/// of the whole field, so every owner must ask for them.
#[derive(Clone, Debug)]
pub struct Field {
    grid: Grid,
    /// The averages, which a solver may have put between the halos that it needs.
    held: Vec<f64>,
    own: Range<usize>,
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        let mut pairs = self.values().iter().zip(other.values());
        self.grid == other.grid && pairs.all(|(own, other)| own == other || own.is_nan())
    }
}

/// The size of a difference between two fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Norms {
    /// Σ cell volume × |e|.
    pub l1: f64,
    /// sqrt(Σ cell volume × e²).
    pub l2: f64,
    /// max |e|.
    pub linf: f64,
}

impl Field {
    /// Wraps cell averages that are already known. Those of solid cells are ignored.
    pub fn new(grid: Grid, mut values: Vec<f64>) -> Result<Self, Error> {
        check(&grid, &values)?;
        blank_solid(&grid, &mut values);
        Ok(Self { grid, own: 0..values.len(), held: values })
    }

    /// The same, where a value that is not finite is an error for every owner.
    pub(crate) fn agreed(grid: Grid, values: Vec<f64>) -> Result<Self, Error> {
        let (whole, field) = (grid.whole().clone(), Self::new(grid, values));
        let fault = match &field {
            Err(Error::NotFinite { value, position }) => Some([&[*value], &position[..]].concat()),
            _ => None,
        };
        match whole.first(fault).as_deref() {
            Some(&[value, x, y, z]) => Err(Error::NotFinite { value, position: [x, y, z] }),
            _ => field,
        }
    }

    /// The grid.
    #[inline]
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The cell averages.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.held[self.own.clone()]
    }

    /// The cell averages, without a copy.
    pub fn into_values(mut self) -> Vec<f64> {
        self.held.truncate(self.own.end);
        self.held.drain(..self.own.start);
        self.held
    }

    /// Exchanges the cell averages with `values`. On an error neither changes.
    pub fn swap_values(&mut self, values: &mut Vec<f64>) -> Result<(), Error> {
        self.swap_held(&Whole::default(), values)
    }

    /// The averages in all the planes that `whole` holds, which has this field's slabs and a halo.
    pub fn with_halo(&self, whole: &Whole) -> Vec<f64> {
        if !whole.is_divided() {
            return self.values().to_vec();
        }
        let mut held = Vec::new();
        whole.fetch(self.values(), |owner| whole.slabs().held(owner), &mut held);
        held
    }

    /// As [`Field::swap_values`], for `values` in all the planes that `whole` holds.
    #[doc(hidden)]
    pub fn swap_held(&mut self, whole: &Whole, values: &mut Vec<f64>) -> Result<(), Error> {
        let own = whole.own_cells(values.len());
        check(&self.grid, &values[own.clone()])?;
        blank_solid(&self.grid, &mut values[own.clone()]);
        std::mem::swap(&mut self.held, values);
        self.own = own;
        Ok(())
    }

    /// The values that were last swapped in.
    #[doc(hidden)]
    #[inline]
    pub fn held(&self) -> &[f64] {
        &self.held
    }

    /// The integral over the grid, summed so that rounding does not grow with the cell count.
    pub fn mass(&self) -> f64 {
        let values = self.values();
        self.integral(|cell| values[cell])
    }

    /// That of a function with a `value` in each cell.
    fn integral(&self, value: impl Fn(usize) -> f64 + Sync) -> f64 {
        let volumes = self.grid.metric().map_or(Vec::new(), |_| self.grid.relative_volumes());
        let weighted = |cell: usize| match volumes.get(cell) {
            None => value(cell),
            Some(0.0) => 0.0,
            Some(volume) => volume * value(cell),
        };
        let planes = self
            .grid
            .whole()
            .by_planes(self.own.len(), |cells| compensated_sum(cells.map(weighted)));
        let [sum, lost] = compensated_sum(planes.into_iter().flatten());
        (sum + lost) * self.grid.cell_volume()
    }

    fn span(&self) -> Span {
        self.grid.whole().span(self.values())
    }

    /// The least cell average.
    pub fn min(&self) -> f64 {
        self.span().low
    }

    /// The greatest cell average.
    pub fn max(&self) -> f64 {
        self.span().high
    }

    /// The norms of the difference from a field on the same grid.
    pub fn distance(&self, other: &Self) -> Result<Norms, Error> {
        if self.grid != other.grid {
            return Err(Error::GridMismatch);
        }
        let (own, other) = (self.values(), other.values());
        let error = |cell: usize| (own[cell] - other[cell]).abs();
        let linf = self.grid.whole().greatest((0..own.len()).map(error).fold(0.0, f64::max));
        // Squares are taken relative to the largest error, so they neither overflow nor vanish.
        let unit = linf.max(f64::MIN_POSITIVE);
        let squares = self.integral(|cell| (error(cell) / unit).powi(2));
        Ok(Norms { l1: self.integral(error), l2: unit * squares.sqrt(), linf })
    }

    /// The averages over the cells of `coarse`, each of which must be a block of this field's. A
    /// block's solid cells do not count.
    pub fn coarsen(&self, coarse: &Grid) -> Result<Self, Error> {
        let nested = self.grid.dimensions() == coarse.dimensions()
            && self.grid.axes().iter().zip(coarse.axes()).all(|(fine, coarse)| {
                (fine.lower(), fine.upper()) == (coarse.lower(), coarse.upper())
                    && fine.cells() % coarse.cells() == 0
            });
        let shares_faces = |axis: usize| {
            let (cells, pieces) =
                (coarse.shape()[axis], self.grid.shape()[axis] / coarse.shape()[axis]);
            let slack = 1e-9 * coarse.axes()[axis].width();
            (0..cells).all(|face| {
                (coarse.face(axis, face) - self.grid.face(axis, face * pieces)).abs() <= slack
            })
        };
        let is_mapped = self.grid.metric().or(coarse.metric()).is_some();
        let is_alike = || {
            self.grid.geometry() == coarse.geometry() && (0..coarse.dimensions()).all(shares_faces)
        };
        let pieces = self.grid.axes()[0].cells() / coarse.axes()[0].cells();
        let has_same_owners = *self.grid.whole().slabs() == coarse.whole().slabs().refined(pieces)
            || !(self.grid.whole().is_divided() || coarse.whole().is_divided());
        if !nested || !has_same_owners || (is_mapped && !is_alike()) {
            return Err(Error::GridMismatch);
        }
        let ([_, ny, nz], values) = (self.grid.shape(), self.values());
        let [px, py, pz] = [0, 1, 2].map(|axis| self.grid.shape()[axis] / coarse.shape()[axis]);
        let volumes = if is_mapped { self.grid.relative_volumes() } else { Vec::new() };
        let block_average = |cell| {
            let [i, j, k] = coarse.indices(cell);
            let row = |a: usize, b: usize| ((i * px + a) * ny + j * py + b) * nz + k * pz;
            if is_mapped {
                let cells =
                    (0..px * py).flat_map(|n| row(n / py, n % py)..row(n / py, n % py) + pz);
                let fluid = cells.filter(|&cell| volumes[cell] > 0.0);
                return fluid.clone().map(|cell| volumes[cell] * values[cell]).sum::<f64>()
                    / fluid.map(|cell| volumes[cell]).sum::<f64>();
            }
            // Summing departures from one value keeps a constant block exact.
            let first = values[row(0, 0)];
            let rows = (0..px * py).flat_map(|n| &values[row(n / py, n % py)..][..pz]);
            first + rows.map(|value| value - first).sum::<f64>() / (px * py * pz) as f64
        };
        Self::new(coarse.clone(), (0..coarse.cells()).map(block_average).collect())
    }
}

/// The sum of `values`, and what rounding has lost from it.
fn compensated_sum(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([0.0; 2], |[sum, lost], value| {
        let next = sum + value;
        let taken = next - sum;
        [next, lost + ((sum - (next - taken)) + (value - taken))]
    })
}

fn check(grid: &Grid, values: &[f64]) -> Result<(), Error> {
    if values.len() != grid.cells() {
        return Err(Error::Length { cells: grid.cells(), values: values.len() });
    }
    // Without an early exit inside a block the test vectorises.
    let is_finite = |block: &[f64]| block.iter().fold(true, |all, value| all & value.is_finite());
    const BLOCK: usize = 1 << 15;
    let is_large = values.len() > 2 * BLOCK && rayon::current_num_threads() > 1;
    let are_finite =
        if is_large { values.par_chunks(BLOCK).all(is_finite) } else { is_finite(values) };
    if are_finite {
        return Ok(());
    }
    match (0..values.len()).find(|&cell| !values[cell].is_finite() && !grid.is_solid(cell)) {
        Some(cell) => Err(Error::NotFinite { value: values[cell], position: grid.centre(cell) }),
        None => Ok(()),
    }
}

fn blank_solid(grid: &Grid, values: &mut [f64]) {
    values
        .iter_mut()
        .zip(grid.solid())
        .filter(|(_, solid)| **solid)
        .for_each(|(value, _)| *value = f64::NAN);
}
