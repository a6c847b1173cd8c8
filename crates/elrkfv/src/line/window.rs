//! A run of cells on one line, over one step, and the values of terms on it.

use std::ops::Range;

use fearless_simd::prelude::*;
use mesh::Extension;

use super::LineSweep;
use super::nodes::Nodes;
use crate::{Error, Flux, Points, Term};
use equation::Condition;
use lanes::sized;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Periodic,
    Zero,
    /// A real edge, whose node stands still.
    Side,
    /// The line goes on. Results near this end are wrong and are thrown away.
    Cut,
}

#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub(super) sweep: &'a LineSweep<'a>,
    pub(super) position: [f64; 3],
    /// The number on the line of the first cell.
    pub(super) first: isize,
    pub(super) cells: usize,
    pub(super) ends: [End; 2],
    /// The nodes that bound the cells whose results are kept.
    pub(super) kept: [usize; 2],
    pub(super) start: f64,
    pub(super) duration: f64,
    /// The cells by which the whole window moves in the step, to ride a mean flow. For a whole
    /// sweep this is an integer, so it needs no remap. No term varies along a window that moves.
    pub(super) frame: f64,
}

/// Where on a window a term is wanted.
#[derive(Clone, Copy)]
pub(super) enum Sites {
    /// This far above each node.
    Nodes(f64),
    /// This part of the way up each cell.
    Cells(f64),
}

impl<'a> Window<'a> {
    pub(super) fn whole(sweep: &'a LineSweep<'a>, position: [f64; 3]) -> Self {
        let direction = sweep.direction;
        let cells = direction.axis.cells();
        let ends = direction.sides.each_ref().map(|condition| match condition {
            Condition::Periodic => End::Periodic,
            Condition::Zero => End::Zero,
            _ => End::Side,
        });
        let (start, duration) = (sweep.clocks[direction.index], sweep.duration);
        let frame = sweep.reach.frame;
        Self { sweep, position, first: 0, cells, ends, kept: [0, cells], start, duration, frame }
    }

    /// The part of this whole line that reaches `halo` cells past `segment` on each side.
    pub(super) fn around(&self, segment: Range<usize>, halo: usize) -> Self {
        if segment.len() == self.cells {
            return *self;
        }
        let (mut first, mut last) =
            (segment.start as isize - halo as isize, (segment.end + halo) as isize);
        let mut ends = [End::Cut; 2];
        if self.ends[0] != End::Periodic {
            if first <= 0 {
                (first, ends[0]) = (0, self.ends[0]);
            }
            if last >= self.cells as isize {
                (last, ends[1]) = (self.cells as isize, self.ends[1]);
            }
        }
        let kept = [segment.start, segment.end].map(|node| (node as isize - first) as usize);
        Self { first, cells: (last - first) as usize, ends, kept, ..*self }
    }

    pub(super) fn flux(&self) -> Option<&'a Flux> {
        self.sweep.direction.flux.as_ref()
    }

    pub(super) fn axis(&self) -> usize {
        self.sweep.direction.index
    }

    pub(super) fn width(&self) -> f64 {
        self.sweep.direction.axis.width()
    }

    /// Δt/Δx, which is negative in a backward sweep.
    pub(super) fn courant_per_speed(&self) -> f64 {
        self.duration / self.width()
    }

    /// The time at which terms are evaluated `part` of the way through the step.
    pub(super) fn time(&self, part: f64) -> f64 {
        self.sweep.times.clamp(self.start + part * self.duration)
    }

    pub(super) fn extensions(&self) -> [Extension; 2] {
        self.ends.map(|end| match end {
            End::Periodic => Extension::Periodic,
            End::Zero => Extension::Zero,
            End::Side => Extension::Extrapolated,
            End::Cut => Extension::Constant,
        })
    }

    /// Fills `out` with `values` and `ghosts` more cells at each end.
    pub(super) fn pad<'b>(
        &self,
        values: &[f64],
        ghosts: usize,
        out: &'b mut Vec<f64>,
    ) -> &'b mut [f64] {
        let out = sized(out, values.len() + 2 * ghosts);
        mesh::extend(values, self.extensions(), self.sweep.weno.scale(), -(ghosts as isize), out);
        out
    }

    /// The point at which `node` ends the step.
    pub(super) fn point(&self, node: usize) -> [f64; 3] {
        let direction = self.sweep.direction;
        let distance = (self.first + node as isize) as f64 * self.width();
        direction.shifted_inside(direction.on_side(0, self.position), distance)
    }

    pub(super) fn place(&self, node: usize) -> Vec<f64> {
        self.sweep.model.place(self.point(node))
    }

    pub(super) fn unstable(&self, node: usize) -> Error {
        Error::unstable(self.place(node), self.start)
    }

    /// Fills `along` with the coordinates of `sites`, for nodes displaced by `moved` (one value
    /// for all, or one each). They are brought into the domain, where terms are sure to be defined.
    pub(super) fn locate(&self, sites: Sites, moved: &[f64], along: &mut Vec<f64>) {
        let (count, offset, part) = match sites {
            Sites::Nodes(offset) => (self.cells + 1, offset, 0.0),
            Sites::Cells(part) => (self.cells, part, part),
        };
        let along = sized(along, count);
        let axis = &self.sweep.direction.axis;
        let (lower, width, total) = (axis.lower(), axis.width(), axis.cells() as f64);
        let turns_per_cell = if self.sweep.direction.is_periodic() { 1.0 / total } else { 0.0 };
        let (upper, base) = (axis.upper(), self.first as f64 + offset);
        let (below, above) = (moved, &moved[moved.len().saturating_sub(count)..]);
        for_lanes!(lanes in count => {
            let moved = match moved {
                &[moved] => lanes.splat(moved),
                _ if part == 0.0 => lanes.load(below),
                _ => lanes.load(below) * (1.0 - part) + lanes.load(above) * part,
            };
            let place = lanes.indices() + base - moved;
            let place = (place * turns_per_cell).floor().mul_add(-total, place);
            lanes.store(place.mul_add(width, lower).max(lower).min(upper), along);
        });
    }

    /// Fills `out` with `term` at coordinates from [`Window::locate`].
    pub(super) fn evaluate(
        &self,
        term: &Term,
        along: &[f64],
        time: f64,
        u: &[f64],
        out: &mut [f64],
    ) {
        term.evaluate(&Points::new(self.axis(), along, self.position, time, u), out);
    }

    /// Fills `out` with `term` at `sites`, using `along` for their coordinates if they matter.
    pub(super) fn sample(
        &self,
        term: &Term,
        (sites, nodes): (Sites, &Nodes),
        u: &[f64],
        along: &mut Vec<f64>,
        out: &mut Vec<f64>,
    ) {
        let out = sized(out, self.cells + usize::from(matches!(sites, Sites::Nodes(_))));
        if term.varies_along(self.axis()) {
            self.locate(sites, nodes.moved(), along);
            self.evaluate(term, along, nodes.time, u, out);
        } else {
            self.evaluate(term, &[], nodes.time, u, out);
        }
    }
}
