//! Which parts of a line take the whole step on moving nodes, which need substeps, and which need
//! nothing.

use std::ops::Range;

use super::nodes::Motion;
use super::trouble::Trouble;
use super::window::{End, Window};
use crate::control::Speeds;
use crate::{Characteristics, Error, Scheme};

/// Cells of halo beyond the fastest wave, for the spread of the stencils.
const MARGIN: f64 = 18.0;

/// Diffusion lengths over which an implicit solve forgets a cut end.
const DIFFUSION_LENGTHS: f64 = 18.0;

/// A long line is cut into segments of about this many cells, which stay in the cache.
const SEGMENT: usize = 2048;

/// The part of the solution's range below which transport leaves u where it is.
const ROUNDING: f64 = 1e-15;

/// How far the waves of one sweep go, in cells.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// The whole number of cells by which lines move with the mean flow.
    pub(super) frame: f64,
    /// The farthest that a wave goes beyond that.
    pub(super) cells: f64,
    /// The farthest that one may turn out to go, without the step being done again.
    pub(super) room: f64,
    /// The distance from which a cut end is not felt.
    pub(crate) halo: usize,
}

impl Reach {
    pub(crate) fn new(scheme: &Scheme, speeds: &Speeds, axis: &mesh::Axis, duration: f64) -> Self {
        let courant = |speed: f64| speed * duration / axis.width();
        let rides = speeds.may_ride && scheme.characteristics != Characteristics::None;
        let frame = if rides { courant(speeds.span.middle()).round() } else { 0.0 };
        let cells =
            (courant(speeds.span.low) - frame).abs().max((courant(speeds.span.high) - frame).abs());
        let diffusion_length =
            (speeds.diffusivities.magnitude() * duration.abs()).sqrt() / axis.width();
        let spread = 1.15 * cells + DIFFUSION_LENGTHS * diffusion_length;
        let halo = (spread + MARGIN).min(axis.cells() as f64).ceil() as usize;
        Self { frame, cells, room: spread + MARGIN / 3.0, halo }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Nothing but rounding is there, or will arrive.
    Empty,
    Calm,
    Troubled,
}

pub(super) struct Segment {
    pub(super) cells: Range<usize>,
    pub(super) kind: Kind,
    /// The cells on each side that its window takes in.
    pub(super) halo: usize,
}

#[derive(Default)]
pub(super) struct Planner {
    segments: Vec<Segment>,
    trouble: Trouble,
    is_troubled: Vec<bool>,
}

impl Planner {
    /// The segments of `line`, in order.
    pub(super) fn plan(&mut self, line: &Window<'_>, old: &[f64]) -> Result<&[Segment], Error> {
        let halo = line.sweep.reach.halo;
        self.segments.clear();
        if !line.sweep.scheme.is_guarded {
            self.segments.push(Segment { cells: 0..line.cells, kind: Kind::Calm, halo });
            return Ok(&self.segments);
        }
        self.trouble.find(line, old)?;
        if !self.trouble.marks.is_empty() {
            self.partition(line, halo);
        } else if let Some(occupied) = occupied(line, old) {
            // The empty cells beside it serve as its halo, unless it is to be cut further.
            let halo = if occupied.len() < 2 * SEGMENT { 0 } else { halo };
            self.push(0..occupied.start, Kind::Empty, 0);
            self.push(occupied.clone(), Kind::Calm, halo);
            self.push(occupied.end..line.cells, Kind::Empty, 0);
        } else {
            self.push(0..line.cells, Kind::Calm, halo);
        }
        Ok(&self.segments)
    }

    /// Widens the marks by the halo, so that no calm window reaches one, and cuts the line there.
    fn partition(&mut self, line: &Window<'_>, halo: usize) {
        let cells = line.cells;
        let is_ring = line.ends[0] == End::Periodic;
        self.is_troubled.clear();
        self.is_troubled.resize(cells, 2 * halo >= cells);
        self.trouble.marks.sort_unstable();
        let shift = (line.frame as isize).rem_euclid(cells as isize);
        let mut covered = isize::MIN;
        for &mark in &self.trouble.marks {
            let (first, end) =
                (mark as isize + shift - halo as isize, mark as isize + shift + halo as isize + 1);
            for cell in first.max(covered)..end {
                if is_ring || (0..cells as isize).contains(&cell) {
                    self.is_troubled[cell.rem_euclid(cells as isize) as usize] = true;
                }
            }
            covered = end;
        }

        // A calm stretch shorter than the halos that it would add is not worth having.
        let (mut start, mut troubled_from) = (0, 0);
        while start < cells {
            let is_troubled = self.is_troubled[start];
            let length = self.is_troubled[start..].iter().position(|&each| each != is_troubled);
            let end = length.map_or(cells, |length| start + length);
            if !is_troubled && end - start > 2 * halo {
                self.push(troubled_from..start, Kind::Troubled, halo);
                self.push(start..end, Kind::Calm, halo);
                troubled_from = end;
            }
            start = end;
        }
        self.push(troubled_from..cells, Kind::Troubled, halo);
    }

    fn push(&mut self, cells: Range<usize>, kind: Kind, halo: usize) {
        let longest = SEGMENT.max(16 * halo);
        if cells.len() >= 2 * longest {
            let pieces = cells.len() / longest;
            let cut = |piece: usize| cells.start + piece * cells.len() / pieces;
            self.segments.extend((0..pieces).map(|piece| Segment {
                cells: cut(piece)..cut(piece + 1),
                kind,
                halo,
            }));
        } else if !cells.is_empty() {
            self.segments.push(Segment { cells, kind, halo });
        }
    }
}

/// The cells that a blob on an empty background can reach, if the line is plain transport and
/// those are not all of it.
fn occupied(line: &Window<'_>, old: &[f64]) -> Option<Range<usize>> {
    const BLOCK: usize = 8;
    let sweep = line.sweep;
    let is_transport = Motion::of(line) == Motion::Traced && !super::stiff::Stiff::is_present(line);
    if !is_transport {
        return None;
    }
    let floor = ROUNDING * sweep.weno.scale();
    let is_empty =
        |block: &[f64]| block.iter().fold(true, |all, value| all & (value.abs() <= floor));
    let Some(first) = old.chunks(BLOCK).position(|block| !is_empty(block)) else {
        return Some(0..0);
    };
    let after = old.rchunks(BLOCK).take_while(|block| is_empty(block)).count();
    let room = (sweep.reach.room as usize).saturating_add(1);
    let (start, end) =
        ((first * BLOCK).checked_sub(room)?, line.cells - (after * BLOCK).checked_sub(room)?);
    (start > 0 && end < line.cells).then_some(start..end)
}
