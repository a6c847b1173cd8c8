//! The size of a field's undivided differences, which shows how well the grid resolves it.

use crate::model::Model;
use lanes::{AxisLayout, largest_magnitude, sum_of_distances};

const HIGHEST_ORDER: usize = 10;

/// The magnitudes of some differences.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Differences {
    /// Their sum.
    pub sum: f64,
    /// The greatest.
    pub largest: f64,
    has_gaps: bool,
}

/// The magnitudes of the differences of this `order`, up to 10, along `axis`, round the seam of a ring too.
pub fn differences(model: &Model, values: &[f64], axis: usize, order: usize) -> Differences {
    let along @ AxisLayout { cells, stride, .. } = model.layouts()[axis];
    let (solid, mut blanked, mut values) = (model.true_grid.solid(), Vec::new(), values);
    if !solid.is_empty() {
        // A difference that takes in a solid cell is NaN, and does not count.
        blanked.extend(
            values.iter().zip(solid).map(|(&value, &solid)| if solid { f64::NAN } else { value }),
        );
        values = &blanked;
    }
    let empty = Differences { has_gaps: !solid.is_empty(), ..Differences::default() };
    let of_slab = |total: &mut Differences, slab: &[f64]| {
        total.add(slab.len().saturating_sub(order * stride), order, |term| &slab[term * stride..]);
        let rows = (cells.saturating_sub(order)..cells).filter(|_| along.is_periodic);
        if stride > 1 {
            rows.for_each(|row| {
                total.add(stride, order, |term| &slab[(row + term) % cells * stride..])
            });
        } else if along.is_periodic {
            let first = cells.saturating_sub(order);
            let seam: [f64; 2 * HIGHEST_ORDER] =
                std::array::from_fn(|place| slab[(first + place) % cells]);
            total.add(cells - first, order, |term| &seam[term..]);
        }
    };
    if model.dimensions() == 1 {
        let mut total = empty;
        of_slab(&mut total, values);
        return total;
    }
    let planes = model.whole.by_planes(values.len(), |plane| {
        let mut total = empty;
        // Each difference across the planes is counted in the middle one.
        let at = |term: usize| along.neighbour(plane.start, term as isize - order as isize / 2);
        if axis > 0 {
            values[plane].chunks_exact(cells * stride).for_each(|slab| of_slab(&mut total, slab));
        } else if at(0).and(at(order)).is_some() {
            total.add(stride, order, |term| &values[at(term).unwrap_or_default()..]);
        }
        [total.sum, total.largest]
    });
    let add = |total: Differences, [sum, largest]: [f64; 2]| Differences {
        sum: total.sum + sum,
        largest: total.largest.max(largest),
        ..total
    };
    planes.into_iter().fold(empty, add)
}

impl Differences {
    /// Adds `count` differences. `terms` gives the values that are so many steps on from the first.
    fn add<'a>(&mut self, count: usize, order: usize, terms: impl Fn(usize) -> &'a [f64]) {
        const BLOCK: usize = 256;
        let mut buffer = [0.0; BLOCK];
        for start in (0..count).step_by(BLOCK) {
            let block = &mut buffer[..BLOCK.min(count - start)];
            block.fill(0.0);
            let (mut binomial, firsts) = (1.0, &terms(0)[start..]);
            vectorised!(for term in 1..=order {
                binomial *= -((order + 1 - term) as f64) / term as f64;
                let pairs = terms(term)[start..].iter().zip(firsts);
                for (difference, (value, first)) in block.iter_mut().zip(pairs) {
                    *difference += binomial * (value - first);
                }
            });
            if self.has_gaps {
                block.iter_mut().filter(|each| each.is_nan()).for_each(|each| *each = 0.0);
            }
            self.sum += sum_of_distances(block, 0.0);
            self.largest = self.largest.max(largest_magnitude(block));
        }
    }
}
