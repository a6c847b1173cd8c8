//! Which planes of a grid each owner has.

use std::ops::Range;
use std::sync::Arc;

/// The planes across a grid's first axis, cut into a slab for each owner.
///
/// An owner may also *hold* a halo of its neighbours' planes on each side. On a ring the held planes run
/// on past the ends, so their numbers may be negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slabs {
    starts: Arc<[usize]>,
    halo: usize,
    is_ring: bool,
}

impl Slabs {
    /// So many `planes`, shared as evenly as can be among some `owners`.
    pub fn even(planes: usize, owners: usize) -> Self {
        Self::for_some(planes, owners, owners)
    }

    /// The same, where only `active` of the owners get any. Those are spread among the rest.
    pub fn for_some(planes: usize, active: usize, owners: usize) -> Self {
        let starts = (0..=owners).map(|owner| owner * active / owners * planes / active).collect();
        Self { starts, halo: 0, is_ring: false }
    }

    /// These with a `halo` of so many planes. A lone owner has none.
    #[must_use]
    pub fn with_halo(&self, halo: usize, is_ring: bool) -> Self {
        let is_cut = self.owners() > 1;
        Self { halo: if is_cut { halo } else { 0 }, is_ring: is_ring && is_cut, ..self.clone() }
    }

    /// These with each plane cut into `pieces`.
    #[must_use]
    pub fn refined(&self, pieces: usize) -> Self {
        let starts = self.starts.iter().map(|start| start * pieces).collect();
        Self { starts, halo: self.halo * pieces, is_ring: self.is_ring }
    }

    /// These with the planes joined in pairs, each of which goes to the owner of its first.
    #[must_use]
    pub fn paired(&self) -> Self {
        Self { starts: self.starts.iter().map(|start| start.div_ceil(2)).collect(), ..self.clone() }
    }

    /// The number of owners.
    #[inline]
    pub fn owners(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of planes in all.
    #[inline]
    pub fn planes(&self) -> usize {
        self.starts[self.owners()]
    }

    /// The planes of the halo on each side.
    pub fn halo(&self) -> usize {
        self.halo
    }

    /// Whether halos run round the ends.
    pub fn is_ring(&self) -> bool {
        self.is_ring
    }

    /// The planes that belong to `owner`.
    #[inline]
    pub fn own(&self, owner: usize) -> Range<usize> {
        self.starts[owner]..self.starts[owner + 1]
    }

    /// Those with its halo.
    #[inline]
    pub fn held(&self, owner: usize) -> Range<isize> {
        self.around(self.own(owner))
    }

    /// Some `planes` with a halo.
    #[inline]
    pub fn around(&self, planes: Range<usize>) -> Range<isize> {
        let (start, end) = (planes.start as isize - self.halo as isize, planes.end + self.halo);
        if self.is_ring {
            start..end as isize
        } else {
            start.max(0)..end.min(self.planes()) as isize
        }
    }

    /// The runs of `planes` that have one owner, in order, each with that owner.
    pub fn runs(&self, mut planes: Range<isize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        std::iter::from_fn(move || {
            let first = planes.clone().next()?.rem_euclid(self.planes() as isize) as usize;
            let owner = self.starts.partition_point(|&start| start <= first) - 1;
            let end = self.starts[owner + 1].min(first + planes.len());
            planes.start += (end - first) as isize;
            Some((owner, first..end))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_halo_wraps_round_a_ring_and_stops_at_a_side() {
        let slabs = Slabs::even(7, 3);
        assert_eq!([0, 1, 2].map(|owner| slabs.own(owner)), [0..2, 2..4, 4..7]);
        assert_eq!(slabs.with_halo(3, false).held(0), 0..5);
        let ring = slabs.with_halo(4, true);
        let runs: Vec<_> = ring.runs(ring.held(0)).collect();
        assert_eq!(runs, [(1, 3..4), (2, 4..7), (0, 0..2), (1, 2..4), (2, 4..6)]);
    }

    #[test]
    fn an_owner_with_no_planes_is_passed_over() {
        let slabs = Slabs::for_some(9, 2, 4);
        assert_eq!(slabs.runs(0..9).collect::<Vec<_>>(), [(1, 0..4), (3, 4..9)]);
        assert_eq!(slabs.paired().own(3), 2..5);
    }
}
