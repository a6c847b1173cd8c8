//! A low-order matrix on one grid, and its incomplete LU factors.

use fearless_simd::prelude::*;
use lanes::{AxisLayout, combine, fill_chunks, is_worth_threads, mapped};
use rayon::prelude::*;

use crate::low_order::LowOrder;

/// The field is factored in slabs that ignore each other, so that threads can share them. A slab has
/// at least this many cells, and this many planes.
const SLAB_CELLS: usize = 1 << 14;
const SLAB_PLANES: usize = 16;

/// A pivot below this fraction of its diagonal entry is only rounding error, and is raised to it.
const LEAST_PIVOT: f64 = 1e-15;

/// The entries, with their signs changed, that tie each cell to the one before it along an axis.
#[derive(Debug)]
struct Couplings {
    along: AxisLayout,
    /// In the row of the later cell.
    below: Vec<f64>,
    /// In the row of the earlier one.
    above: Vec<f64>,
}

#[derive(Debug)]
pub(crate) struct Level {
    axes: Vec<Couplings>,
    /// The first and last cell of each line of a ring, and their entries as in [`Couplings`].
    seams: Vec<([usize; 2], [f64; 2])>,
    pub(crate) diagonal: Vec<f64>,
    inverse_pivots: Vec<f64>,
    slab: usize,
}

impl Level {
    pub(crate) fn new(low_order: &LowOrder) -> Self {
        let (mut diagonal, mut axes, mut seams) = (low_order.losses(), Vec::new(), Vec::new());
        let couplings = low_order
            .map_axes(|_, axis| (axis.along.cells > 1).then(|| (axis.along, axis.couplings())));
        for (along, [mut below, mut above]) in couplings.into_iter().flatten() {
            for first in along.lines().filter(|_| along.is_periodic) {
                let entries = [&mut below, &mut above].map(|all| std::mem::take(&mut all[first]));
                diagonal[first + along.length()] += entries[0];
                diagonal[first] += entries[1];
                seams.push(([first, first + along.length()], entries));
            }
            combine(&mut diagonal, 1.0, &[(1.0, &above)]);
            combine(
                &mut diagonal[..along.total - along.stride],
                1.0,
                &[(1.0, &below[along.stride..])],
            );
            axes.push(Couplings { along, below, above });
        }
        let slab = axes.first().filter(|_| axes.len() > 1).map_or(diagonal.len(), |first| {
            let AxisLayout { cells, stride, total, .. } = first.along;
            let slabs = (total / SLAB_CELLS).min(cells / SLAB_PLANES).max(1);
            cells.div_ceil(slabs & !1 | usize::from(slabs == 1)) * stride
        });
        let mut level = Self { axes, seams, inverse_pivots: Vec::new(), diagonal, slab };
        let mut pivots = mapped(&level.diagonal, |entry| entry);
        // The equations of a halo's outer planes are not whole, so smoothing leaves those planes at 0.
        let (whole, plane) = (&low_order.whole, low_order.whole.plane_cells());
        for side in (0..2).filter(|&side| whole.is_cut_at(side)) {
            pivots[side * (level.diagonal.len() - plane)..][..plane].fill(f64::INFINITY);
        }
        level.in_slabs(&mut pivots, |start, pivots| level.factor(start, pivots));
        level.inverse_pivots = pivots;
        level
    }

    fn in_slabs(&self, values: &mut [f64], work: impl Fn(usize, &mut [f64]) + Sync) {
        let work = |(index, slab): (usize, &mut [f64])| work(index * self.slab, slab);
        if is_worth_threads(values.len()) {
            values.par_chunks_mut(self.slab).enumerate().for_each(work);
        } else {
            values.chunks_mut(self.slab).enumerate().for_each(work);
        }
    }

    /// The length of a row, which is a line along the last axis.
    fn row(&self) -> usize {
        self.axes.last().map_or(1, |last| last.along.cells)
    }

    /// Turns the diagonal of one slab into inverse pivots.
    fn factor(&self, start: usize, pivots: &mut [f64]) {
        for cell in 0..pivots.len() {
            let mut pivot = pivots[cell];
            for Couplings { along, below, above } in
                self.axes.iter().filter(|each| each.along.stride <= cell)
            {
                pivot -= below[start + cell] * (above[start + cell] * pivots[cell - along.stride]);
            }
            let least = LEAST_PIVOT * pivots[cell].abs() + f64::MIN_POSITIVE;
            pivots[cell] = 1.0 / if pivot.abs() > least { pivot } else { least };
        }
    }

    /// Replaces `values` by (LU)⁻¹ `values`, with the incomplete factors.
    pub(crate) fn smooth(&self, values: &mut [f64]) {
        let Some((last, outer)) = self.axes.split_last() else {
            return values
                .iter_mut()
                .zip(&self.inverse_pivots)
                .for_each(|(value, by)| *value *= by);
        };
        self.in_slabs(values, |start, values| {
            vectorised!({
                self.forward((last, outer), start, values);
                self.backward((last, outer), start, values);
            });
        });
    }

    #[inline(always)]
    fn forward(&self, (last, outer): (&Couplings, &[Couplings]), start: usize, values: &mut [f64]) {
        let length = self.row();
        for first in (0..values.len()).step_by(length) {
            let (done, rest) = values.split_at_mut(first);
            let (row, cells) = (&mut rest[..length], start + first..start + first + length);
            for Couplings { along, below, .. } in
                outer.iter().filter(|each| each.along.stride <= first)
            {
                let before = done[first - along.stride..].iter().zip(&below[cells.clone()]);
                row.iter_mut().zip(before).for_each(|(value, (before, by))| *value += by * before);
            }
            let (pivots, below) = (&self.inverse_pivots[cells.clone()], &last.below[cells]);
            // The recurrence is bound by latency, and doing two cells at a time halves its length.
            let (mut before, mut cell) = (0.0, 0);
            while cell + 1 < length {
                let (own, by) = (row[cell] * pivots[cell], below[cell] * pivots[cell]);
                let (next, next_by) =
                    (row[cell + 1] * pivots[cell + 1], below[cell + 1] * pivots[cell + 1]);
                row[cell] = own + by * before;
                before = (next + next_by * own) + (next_by * by) * before;
                row[cell + 1] = before;
                cell += 2;
            }
            if cell < length {
                row[cell] = (row[cell] + below[cell] * before) * pivots[cell];
            }
        }
    }

    #[inline(always)]
    fn backward(
        &self,
        (last, outer): (&Couplings, &[Couplings]),
        start: usize,
        values: &mut [f64],
    ) {
        let (length, total) = (self.row(), values.len());
        for first in (0..total).step_by(length).rev() {
            let (rest, done) = values.split_at_mut(first + length);
            let (row, cells) =
                (&mut rest[first..][..length], start + first..start + first + length);
            let pivots = &self.inverse_pivots[cells.clone()];
            for Couplings { along, above, .. } in
                outer.iter().filter(|each| first + each.along.stride < total)
            {
                let after =
                    done[along.stride - length..].iter().zip(&above[cells.start + along.stride..]);
                for ((value, pivot), (after, by)) in row.iter_mut().zip(pivots).zip(after) {
                    *value += pivot * by * after;
                }
            }
            let above = &last.above[cells];
            let mut cell = length - 1;
            let mut after = row[cell];
            while cell >= 2 {
                let (own, by) = (row[cell - 1], above[cell] * pivots[cell - 1]);
                let (next, next_by) = (row[cell - 2], above[cell - 1] * pivots[cell - 2]);
                row[cell - 1] = own + by * after;
                after = (next + next_by * own) + (next_by * by) * after;
                row[cell - 2] = after;
                cell -= 2;
            }
            if cell == 1 {
                row[0] += above[1] * pivots[0] * after;
            }
        }
    }

    /// Subtracts A x from `values`.
    pub(crate) fn subtract_product(&self, x: &[f64], values: &mut [f64]) {
        fill_chunks(values, |start, out| {
            let (diagonal, own, end) = (&self.diagonal[start..], &x[start..], start + out.len());
            update_lanes!(lanes in out => { lanes.load(out) - lanes.load(diagonal) * lanes.load(own) });
            let add = |out: &mut [f64], by: &[f64], x: &[f64]| {
                update_lanes!(lanes in out => { lanes.load(by).mul_add(lanes.load(x), lanes.load(out)) });
            };
            for Couplings { along: AxisLayout { stride, .. }, below, above } in &self.axes {
                let (first, last) = (start.max(*stride), end.min(x.len() - stride));
                if first < end {
                    add(&mut out[first - start..], &below[first..], &x[first - stride..]);
                }
                if start < last {
                    add(&mut out[..last - start], &above[start + stride..], &x[start + stride..]);
                }
            }
        });
        for &([first, last], [below, above]) in &self.seams {
            values[first] += below * x[last];
            values[last] += above * x[first];
        }
    }

    /// The row, column and value of each entry. Some places may come twice.
    pub(crate) fn entries(&self) -> Vec<(usize, usize, f64)> {
        let mut entries: Vec<_> =
            self.diagonal.iter().enumerate().map(|(cell, &d)| (cell, cell, d)).collect();
        let inner = self.axes.iter().flat_map(|Couplings { along, below, above }| {
            (along.stride..along.total)
                .map(|cell| ([cell, cell - along.stride], [below[cell], above[cell]]))
        });
        for ([later, earlier], [below, above]) in inner.chain(self.seams.iter().copied()) {
            entries.extend([(later, earlier, -below), (earlier, later, -above)]);
        }
        entries.retain(|entry| entry.2 != 0.0);
        entries
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{assert_close, rough, times};

    const SHAPES: [&[usize]; 4] = [&[7], &[4, 5], &[5, 6], &[3, 4, 3]];

    #[test]
    fn products_and_entries_are_those_of_the_dense_matrix() {
        for (shape, is_periodic) in
            SHAPES.into_iter().flat_map(|shape| [(shape, false), (shape, true)])
        {
            let system = LowOrder::uneven(shape, is_periodic);
            let (level, dense) = (Level::new(&system), system.dense());
            let x = rough(dense.len(), 1);
            let mut residual = times(&dense, &x);
            level.subtract_product(&x, &mut residual);
            assert_close(&residual, &vec![0.0; x.len()], 1e-13);

            let mut listed = vec![vec![0.0; x.len()]; x.len()];
            level.entries().into_iter().for_each(|(i, j, entry)| listed[i][j] += entry);
            assert_close(&listed.concat(), &dense.concat(), 1e-13);
        }
    }

    /// L and U of Gaussian elimination that drops all fill-in.
    fn incomplete_factors(mut upper: Vec<Vec<f64>>) -> [Vec<Vec<f64>>; 2] {
        let size = upper.len();
        let mut lower = vec![vec![0.0; size]; size];
        for pivot in 0..size {
            lower[pivot][pivot] = 1.0;
            let above = upper[pivot].clone();
            for row in pivot + 1..size {
                let factor = upper[row][pivot] / above[pivot];
                lower[row][pivot] = factor;
                let pairs = upper[row].iter_mut().zip(&above).filter(|(entry, _)| **entry != 0.0);
                pairs.for_each(|(entry, above)| *entry -= factor * above);
                upper[row][pivot] = 0.0;
            }
        }
        [lower, upper]
    }

    #[test]
    fn smoothing_inverts_the_dense_incomplete_factors() {
        for shape in SHAPES {
            let system = LowOrder::uneven(shape, false);
            let [lower, upper] = incomplete_factors(system.dense());
            let x = rough(lower.len(), 2);
            let mut values = times(&lower, &times(&upper, &x));
            Level::new(&system).smooth(&mut values);
            assert_close(&values, &x, 1e-13);
        }
    }
}
