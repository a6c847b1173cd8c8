//! Sums and extremes over all the owners.

use std::ops::Range;
use std::panic::Location;

use rayon::prelude::*;

use super::Whole;
use crate::chunks::{CHUNK, is_worth_threads, sum_chunks};
use crate::collective::Reduction;
use crate::slices::{Span, dot, index_of_largest, map_chunks, sum, sum_of_distances};

impl Whole {
    /// Owners that have come to different reductions would get numbers that mean nothing, so each
    /// reduction carries the line that asked for it.
    #[track_caller]
    fn reduce(&self, reduction: Reduction, values: &mut [f64]) {
        let Some(collective) = &self.collective else { return };
        let place = Location::caller();
        let mark = f64::from(place.line()) + 4096.0 * place.file().len() as f64;
        let mut marked = [&*values, &[mark, -mark]].concat();
        collective.reduce(reduction, &mut marked);
        let times = if reduction == Reduction::Sum { collective.owners() as f64 } else { 1.0 };
        assert!(marked.ends_with(&[times * mark, -times * mark]), "the owners are out of step");
        values.copy_from_slice(&marked[..values.len()]);
    }

    /// Replaces each of `parts` by its sum over the owners. Its last bits depend on their number,
    /// unless only one has anything to add.
    #[inline]
    #[track_caller]
    pub fn add_up(&self, parts: &mut [f64]) {
        self.reduce(Reduction::Sum, parts);
    }

    /// The same, by value.
    #[inline]
    #[track_caller]
    pub fn totals<const N: usize>(&self, mut parts: [f64; N]) -> [f64; N] {
        self.add_up(&mut parts);
        parts
    }

    /// The sum over the owners of their `part`.
    #[inline]
    #[track_caller]
    pub fn total(&self, part: f64) -> f64 {
        self.totals([part])[0]
    }

    /// The greatest of each of the owners' `parts`. Among several owners NaN counts as infinity.
    #[inline]
    #[track_caller]
    pub fn maxima<const N: usize>(&self, mut parts: [f64; N]) -> [f64; N] {
        if self.collective.is_some() {
            parts = parts.map(|part| if part.is_nan() { f64::INFINITY } else { part });
            self.reduce(Reduction::Max, &mut parts);
        }
        // Which of 0 and -0 is the greater depends on the order in which they are met.
        parts.map(|part| part + 0.0)
    }

    /// The greatest of the owners' `part`.
    #[inline]
    #[track_caller]
    pub fn greatest(&self, part: f64) -> f64 {
        self.maxima([part])[0]
    }

    /// Whether it `holds` for any owner.
    #[inline]
    #[track_caller]
    pub fn any(&self, holds: bool) -> bool {
        self.greatest(f64::from(holds)) > 0.0
    }

    /// The span that holds every owner's `part`.
    #[inline]
    #[track_caller]
    pub fn join(&self, part: Span) -> Span {
        let [low, high] = self.maxima([-part.low, part.high]);
        Span { low: 0.0 - low, high }
    }

    /// The span of a field.
    #[track_caller]
    pub fn span(&self, values: &[f64]) -> Span {
        let spans =
            self.own_ranges(values.len()).flat_map(|own| map_chunks(&values[own], Span::of));
        self.join(spans.fold(Span::EMPTY, Span::join))
    }

    /// Its value of the greatest magnitude, and the number in the whole domain of the first cell with that.
    #[track_caller]
    pub fn peak(&self, values: &[f64]) -> (f64, usize) {
        let entries = self.own_ranges(values.len()).filter(|own| !own.is_empty());
        let entries = entries.map(|own| own.start + index_of_largest(&values[own]));
        let entry = entries.reduce(|a, b| if values[b].abs() > values[a].abs() { b } else { a });
        let (value, cell) = entry.map_or((0.0, 0), |entry| {
            (values[entry], self.cell_number(entry % self.field_length(values.len())))
        });
        let [value, cell] = self.of_greatest(value.abs(), [value, cell as f64]);
        (value, cell as usize)
    }

    /// What `part` gives for the cells of each plane of the domain, in order. So it is the same for any
    /// number of owners or threads.
    #[track_caller]
    pub fn by_planes<const N: usize>(
        &self,
        length: usize,
        part: impl Fn(Range<usize>) -> [f64; N] + Sync,
    ) -> Vec<[f64; N]> {
        let (own, size) =
            (self.own_cells(length), if self.plane == 0 { CHUNK } else { self.plane });
        let part = |plane: usize| {
            part(own.start + plane * size..own.end.min(own.start + (plane + 1) * size))
        };
        let planes = 0..own.len().div_ceil(size);
        self.of_all_planes(match is_worth_threads(own.len()) {
            true => planes.into_par_iter().map(part).collect(),
            false => planes.map(part).collect(),
        })
    }

    #[track_caller]
    fn of_all_planes<const N: usize>(&self, own: Vec<[f64; N]>) -> Vec<[f64; N]> {
        if self.collective.is_none() {
            return own;
        }
        let mut all = vec![[0.0; N]; self.slabs.planes()];
        all[self.slabs.own(self.me).start..][..own.len()].copy_from_slice(&own);
        self.add_up(all.as_flattened_mut());
        all
    }

    /// The sums of those.
    #[track_caller]
    pub fn sums<const N: usize>(
        &self,
        length: usize,
        part: impl Fn(Range<usize>) -> [f64; N] + Sync,
    ) -> [f64; N] {
        let add = |total: [f64; N], part: [f64; N]| std::array::from_fn(|k| total[k] + part[k]);
        self.by_planes(length, part).into_iter().fold([0.0; N], add)
    }

    /// The sum of one field, which has the same bits for any number of owners.
    #[track_caller]
    pub fn sum(&self, values: &[f64]) -> f64 {
        self.sums(values.len(), |cells| [sum(&values[cells])])[0]
    }

    /// The same for Σ |value - centre|.
    #[track_caller]
    pub fn sum_of_distances(&self, values: &[f64], centre: f64) -> f64 {
        self.sums(values.len(), |cells| [sum_of_distances(&values[cells], centre)])[0]
    }

    /// An empty sum over some cells, which has the same bits for any number of owners.
    pub fn plane_sums(&self) -> PlaneSums<'_> {
        let first = self.own_cells(1).start;
        PlaneSums { whole: self, first, sums: vec![[0.0]; self.slabs.own(self.me).len()] }
    }

    /// Adds up `part` over this owner's cells of some fields, and then over the owners. That needs a
    /// shorter message than [`Whole::sums`], but its last bits depend on their number.
    #[track_caller]
    pub fn quick_sums<const N: usize>(
        &self,
        length: usize,
        part: impl Fn(Range<usize>) -> [f64; N] + Sync,
    ) -> [f64; N] {
        let add = |total: [f64; N], own: Range<usize>| {
            let part =
                sum_chunks(own.len(), |cells| part(own.start + cells.start..own.start + cells.end));
            std::array::from_fn(|k| total[k] + part[k])
        };
        self.totals(self.own_ranges(length).fold([0.0; N], add))
    }

    /// Σ a b, by a quick sum.
    #[track_caller]
    pub fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        self.quick_sums(a.len(), |cells| [dot(&a[cells.clone()], &b[cells])])[0]
    }

    /// The mean of the magnitudes, by a quick sum.
    #[track_caller]
    pub fn mean_magnitude(&self, values: &[f64]) -> f64 {
        self.quick_sums(values.len(), |cells| [sum_of_distances(&values[cells], 0.0)])[0]
            / self.count(values)
    }
}

/// A sum that is kept for each plane until the end.
#[derive(Debug)]
pub struct PlaneSums<'a> {
    whole: &'a Whole,
    first: usize,
    sums: Vec<[f64; 1]>,
}

impl PlaneSums<'_> {
    /// Adds `value`, if `cell` is this owner's.
    #[inline]
    pub fn add(&mut self, cell: usize, value: f64) {
        let plane = cell.wrapping_sub(self.first).checked_div(self.whole.plane).unwrap_or(0);
        if let Some([sum]) = self.sums.get_mut(plane) {
            *sum += value;
        }
    }

    /// The sum over the whole domain.
    #[track_caller]
    pub fn total(self) -> f64 {
        self.whole.of_all_planes(self.sums).into_iter().fold(0.0, |total, [part]| total + part)
    }
}
