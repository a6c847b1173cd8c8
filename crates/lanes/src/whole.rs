//! One owner's part of a domain, and its way to the rest.

mod halos;
mod messages;
mod reductions;

use std::ops::Range;
use std::sync::Arc;

pub use self::reductions::PlaneSums;
use crate::collective::Collective;
use crate::slabs::Slabs;

/// The way to every sum and extreme that a step's course depends on, and to every cell of another owner.
///
/// A field here has the cells of the planes that this owner holds. Several may lie end to end. Whatever
/// involves the other owners must be called by all of them, in the same order. By default there is one
/// owner, and a field may have any length.
#[derive(Clone, Debug)]
pub struct Whole {
    collective: Option<Arc<dyn Collective>>,
    slabs: Slabs,
    me: usize,
    /// The cells in a plane, or 0 if fields are not taken plane by plane.
    plane: usize,
}

impl Default for Whole {
    fn default() -> Self {
        Self::of_planes(1, 0)
    }
}

impl PartialEq for Whole {
    fn eq(&self, other: &Self) -> bool {
        (&self.slabs, self.me, self.plane) == (&other.slabs, other.me, other.plane)
    }
}

impl Whole {
    /// That of the only owner of some `planes`, of so many `cells` each.
    pub fn of_planes(planes: usize, cells: usize) -> Self {
        Self { collective: None, slabs: Slabs::even(planes, 1), me: 0, plane: cells }
    }

    /// These planes, shared evenly among the owners that `collective` joins.
    #[must_use]
    pub fn among(&self, collective: Arc<dyn Collective>) -> Self {
        let (slabs, me) = (Slabs::even(self.slabs.planes(), collective.owners()), collective.me());
        Self {
            collective: (slabs.owners() > 1).then_some(collective),
            slabs,
            me,
            plane: self.plane,
        }
    }

    /// The same owners, with other `slabs` whose planes have so many `cells`.
    #[must_use]
    pub fn with(&self, slabs: Slabs, cells: usize) -> Self {
        let plane = if self.plane == 0 { 0 } else { cells };
        Self { slabs, plane, collective: self.collective.clone(), me: self.me }
    }

    /// The same planes, for work in which the other owners take no part.
    #[must_use]
    pub fn alone(&self) -> Self {
        Self { collective: None, ..self.clone() }
    }

    /// What joins the owners, if there are several.
    pub fn collective(&self) -> Option<&Arc<dyn Collective>> {
        self.collective.as_ref()
    }

    /// Who has which planes.
    #[inline]
    pub fn slabs(&self) -> &Slabs {
        &self.slabs
    }

    /// The number of this owner.
    #[inline]
    pub fn me(&self) -> usize {
        self.me
    }

    /// The cells in a plane.
    pub fn plane_cells(&self) -> usize {
        self.plane
    }

    /// Whether there are several owners.
    #[inline]
    pub fn is_divided(&self) -> bool {
        self.slabs.owners() > 1
    }

    /// The planes that this owner holds.
    #[inline]
    pub fn held(&self) -> Range<isize> {
        self.slabs.held(self.me)
    }

    /// Whether the domain goes on past the first (0) or the last (1) of those.
    pub fn is_cut_at(&self, side: usize) -> bool {
        let held = self.held();
        self.slabs.is_ring() || [held.start > 0, held.end < self.slabs.planes() as isize][side]
    }

    /// The number in the whole domain of the plane that is held in this `place`.
    #[inline]
    pub fn plane_number(&self, place: usize) -> usize {
        if !self.is_divided() {
            return place;
        }
        (self.held().start + place as isize).rem_euclid(self.slabs.planes() as isize) as usize
    }

    /// The same for a `cell`.
    #[inline]
    pub fn cell_number(&self, cell: usize) -> usize {
        if !self.is_divided() {
            return cell;
        }
        self.plane_number(cell / self.plane) * self.plane + cell % self.plane
    }

    /// The cells of some held `planes`, which are given by their numbers in the whole domain.
    #[inline]
    pub fn cells_of(&self, planes: Range<usize>) -> Range<usize> {
        let first = (planes.start as isize - self.held().start) as usize;
        first * self.plane..(first + planes.len()) * self.plane
    }

    /// The cells that are this owner's, in a field of this `length`.
    #[inline]
    pub fn own_cells(&self, length: usize) -> Range<usize> {
        if self.is_divided() && length > 0 {
            self.cells_of(self.slabs.own(self.me))
        } else {
            0..length
        }
    }

    /// The same in each of some fields that lie end to end.
    fn own_ranges(&self, length: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let (own, each) = (self.own_cells(length), self.field_length(length));
        (0..length).step_by(each.max(1)).map(move |start| start + own.start..start + own.end)
    }

    fn field_length(&self, length: usize) -> usize {
        if self.is_divided() { self.held().len() * self.plane } else { length }
    }

    /// This owner's part of a field.
    #[inline]
    pub fn own<'a>(&self, values: &'a [f64]) -> &'a [f64] {
        &values[self.own_cells(values.len())]
    }

    /// Its cells, in a field of this `length`, whose numbers in the whole domain are multiples of `spacing`.
    pub fn every(
        &self,
        spacing: usize,
        length: usize,
    ) -> impl Iterator<Item = usize> + Clone + use<> {
        let own = self.own_cells(length);
        let first = self.cell_number(own.start);
        own.skip(first.next_multiple_of(spacing) - first).step_by(spacing)
    }

    /// Its share of some `items` of work that every owner knows.
    pub fn share_of<T>(&self, items: Vec<T>) -> impl Iterator<Item = T> + use<T> {
        items.into_iter().skip(self.me).step_by(self.slabs.owners())
    }

    /// The number of entries in the whole of a field, of which this owner holds `values`.
    #[inline]
    pub fn count(&self, values: &[f64]) -> f64 {
        match self.is_divided() {
            true => (values.len() / self.held().len() * self.slabs.planes()) as f64,
            false => values.len() as f64,
        }
    }
}
