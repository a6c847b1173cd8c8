//! The way from a grid with several owners to the next coarser one.
//!
//! Each owner joins the pairs that start in its slab. The coarse planes are then shared out anew, among fewer
//! owners as they grow few, so that no slab is too thin to smooth. In the end every owner has the whole grid.

use std::ops::Range;

use lanes::{AxisLayout, Slabs, Whole, sized};

use crate::low_order::{LowOrder, TwoPoint};
use crate::transfer::Transfer;

/// The least planes and cells that an owner of a coarse grid gets.
const LEAST_PLANES: usize = 4;
const LEAST_CELLS: usize = 1 << 11;

/// The planes of a coarse grid's halo. Interpolation needs that many.
const HALO: usize = 3;

#[derive(Debug)]
pub(crate) struct Handover {
    fine: Whole,
    /// The coarse planes by who joins them, and by who then has them. There may be one owner of the latter.
    joined: Whole,
    coarse: Whole,
    /// The fine planes in a coarse one.
    ratio: usize,
    /// That of all the other axes, and the place of the first in its shapes.
    transfer: Transfer,
    first: usize,
    buffer: Vec<f64>,
}

impl Handover {
    /// The way to `fine` halved along its `strong` axes, and that system.
    pub(crate) fn new(fine: &LowOrder, strong: &[bool]) -> (Self, LowOrder) {
        let (whole, first, mut shape) = (&fine.whole, 3 - strong.len(), fine.shape());
        for (cells, _) in shape[first..].iter_mut().zip(strong).filter(|(_, is_strong)| **is_strong)
        {
            *cells = cells.div_ceil(2);
        }
        let (slabs, plane) = (whole.slabs(), shape[first + 1..].iter().product());
        let joined = if strong[0] { slabs.paired() } else { slabs.clone() };
        let planes = joined.planes();
        let active = slabs.owners().min(planes / LEAST_PLANES).min(planes * plane / LEAST_CELLS);
        let coarse = match active {
            0 | 1 => Whole::of_planes(planes, plane),
            _ => whole.with(
                Slabs::for_some(planes, active, slabs.owners()).with_halo(HALO, slabs.is_ring()),
                plane,
            ),
        };
        let this = Self {
            fine: whole.clone(),
            joined: whole.with(joined.with_halo(0, false), plane),
            coarse,
            ratio: 1 + usize::from(strong[0]),
            transfer: Transfer { fine: fine.shape(), coarse: shape },
            first,
            buffer: Vec::new(),
        };
        let coarse = this.coarse_system(fine, strong);
        (this, coarse)
    }

    /// The fine planes in some `coarse` ones.
    fn within(&self, coarse: &Range<usize>) -> Range<usize> {
        coarse.start * self.ratio..(coarse.end * self.ratio).min(self.fine.slabs().planes())
    }

    /// The coarse planes from which the slab of `owner` is interpolated.
    fn about(&self, owner: usize) -> Range<usize> {
        let own = self.fine.slabs().own(owner);
        (own.start / self.ratio).saturating_sub(1)
            ..(own.end.div_ceil(self.ratio) + 1).min(self.joined.slabs().planes())
    }

    /// The coarse planes that `owner` is to hold.
    fn held(&self, owner: usize) -> Range<isize> {
        self.coarse.slabs().held(if self.coarse.is_divided() { owner } else { 0 })
    }

    fn transfer(&self, coarse: &Range<usize>) -> Transfer {
        let mut transfer = self.transfer;
        (transfer.fine[self.first], transfer.coarse[self.first]) =
            (self.within(coarse).len(), coarse.len());
        transfer
    }

    fn coarse_system(&self, fine: &LowOrder, strong: &[bool]) -> LowOrder {
        let (me, planes) = (self.fine.me(), self.joined.slabs().planes());
        let (about, own) = (self.about(me), self.joined.slabs().own(me));
        let cut = |values: &[f64], count: usize, first: usize, length: usize| {
            values[first * (values.len() / count)..][..length * (values.len() / count)].to_vec()
        };
        let (first, length) = (
            self.fine.cells_of(self.within(&about)).start / self.fine.plane_cells(),
            self.within(&about).len(),
        );
        let window = with_planes(
            fine,
            (length, false),
            |values| cut(values, self.fine.held().len(), first, length),
            |side, losses| {
                if [about.start == 0, about.end == planes][side] {
                    losses.to_vec()
                } else {
                    vec![0.0; losses.len()]
                }
            },
        );
        let fetched = |values: &[f64]| {
            let (whole, mut held) = (
                self.joined.with(self.joined.slabs().clone(), values.len() / about.len()),
                Vec::new(),
            );
            let own = if own.is_empty() {
                Vec::new()
            } else {
                cut(values, about.len(), own.start - about.start, own.len())
            };
            whole.fetch(&own, |owner| self.held(owner), &mut held);
            held
        };
        let of_side = |side: usize, losses: &[f64]| {
            let owner = self
                .joined
                .slabs()
                .runs([0..1, planes as isize - 1..planes as isize][side].clone())
                .next();
            let mut losses = self.joined.told_by(owner.map_or(0, |run| run.0), losses.to_vec());
            losses.iter_mut().filter(|_| self.coarse.is_cut_at(side)).for_each(|loss| *loss = 0.0);
            losses
        };
        let is_ring = self.fine.slabs().is_ring() && !self.coarse.is_divided();
        with_planes(&window.coarsened(strong), (self.held(me).len(), is_ring), fetched, of_side)
            .part_of(&self.coarse)
    }

    /// Sets `coarse` to the sums of `fine` over its cells, halo and all.
    pub(crate) fn restrict(&mut self, fine: &[f64], coarse: &mut Vec<f64>) {
        let own = self.joined.slabs().own(self.fine.me());
        if own.is_empty() {
            self.buffer.clear();
        } else {
            let (transfer, cells) = (self.transfer(&own), self.fine.cells_of(self.within(&own)));
            transfer.restrict(
                &fine[cells],
                sized(&mut self.buffer, own.len() * self.joined.plane_cells()),
            );
        }
        self.joined.fetch(&self.buffer, |owner| self.held(owner), coarse);
    }

    /// Sets `fine` to the interpolant of `coarse`, halo and all.
    pub(crate) fn prolong(&mut self, coarse: &[f64], fine: &mut [f64]) {
        let (about, mut buffer) = (self.about(self.fine.me()), std::mem::take(&mut self.buffer));
        let near = if self.coarse.is_divided() {
            let wanted = |owner| self.about(owner).start as isize..self.about(owner).end as isize;
            self.coarse.fetch(self.coarse.own(coarse), wanted, &mut buffer);
            &buffer
        } else {
            &coarse[self.coarse.cells_of(about.clone())]
        };
        self.transfer(&about).prolong(near, &mut fine[self.fine.cells_of(self.within(&about))]);
        self.fine.refresh(fine);
        self.buffer = buffer;
    }
}

/// `system` with so many other planes, which may close into a ring. `of_planes` remakes whatever has some
/// entries for each plane, and `of_side` the losses through the first plane (0) or the last (1).
fn with_planes(
    system: &LowOrder,
    planes: (usize, bool),
    of_planes: impl Fn(&[f64]) -> Vec<f64>,
    of_side: impl Fn(usize, &[f64]) -> Vec<f64>,
) -> LowOrder {
    let others = system.axes[1..].iter().map(|each| (each.along.cells, each.along.is_periodic));
    let remade = |(axis, (old, along)): (usize, (&TwoPoint, AxisLayout))| TwoPoint {
        along,
        speeds: of_planes(&old.speeds),
        conductances: of_planes(&old.conductances),
        side_losses: [0, 1].map(|side| {
            old.side_losses[side]
                .each_ref()
                .map(|losses| if axis == 0 { of_side(side, losses) } else { of_planes(losses) })
        }),
    };
    let axes = system.axes.iter().zip(AxisLayout::all([planes].into_iter().chain(others)));
    LowOrder::new(axes.enumerate().map(remade).collect(), of_planes(&system.sinks))
}
