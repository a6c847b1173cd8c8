//! How the lines of a sweep are cut into tiles, and those gathered into bundles.
//!
//! Across a sweep there are two sides: the planes of a tile, and its rows. In 2D there is one plane. The
//! first side that is an axis of the grid is *shared* among any owners, and may be cut anywhere without
//! changing a bit. The cuts on the other depend on the grid alone.

use std::ops::Range;

use mesh::Extension;

use crate::tile::TileRange;
use crate::whole_lines::{Bundle, Stretch};

/// The planes and rows of a tile.
const TILE: [usize; 2] = [8, 16];

/// With centre lines, three more slots on each side must be advanced, but for those that a strip shares. These are
/// the most lines of such a tile on the shared side, in 3D and in 2D, and on the other side.
const CENTRED_TILE: [usize; 2] = [32, 32];
const CENTRED_ROWS: usize = 64;

/// The tiles with centre lines that a thread should get in a row.
const STRIP: usize = 2;

/// The lines that ghosts are extrapolated from, which a tile and its halo must have.
const EXTRAPOLATED_FROM: usize = 4;

/// The most bundles along the side that is not shared. Each costs a message to every owner.
const MOST_GROUPS: usize = 5;

/// One side of the tiles.
pub(crate) struct Side {
    /// The lines of the whole grid.
    pub(crate) total: usize,
    pub(crate) ends: [Extension; 2],
    pub(crate) halo: usize,
    pub(crate) has_centres: bool,
    /// A tile has a multiple of this many lines, but for the last.
    pub(crate) grain: usize,
}

pub(crate) struct Tiling {
    pub(crate) sides: [Side; 2],
    pub(crate) shared: usize,
    /// Whether the grid has several owners.
    pub(crate) is_divided: bool,
}

impl Tiling {
    fn most_lines(&self, side: usize) -> usize {
        match self.sides[side].has_centres {
            true if side == self.shared => CENTRED_TILE[side],
            true => CENTRED_ROWS,
            false => TILE[side],
        }
    }

    /// The neighbours that so many `lines` need on each side.
    fn halo(&self, side: usize, lines: usize) -> usize {
        let halo = self.sides[side].halo;
        if halo == 0 { 0 } else { halo.max(EXTRAPOLATED_FROM.saturating_sub(lines)) }
    }

    /// The lines of each tile on one `side`, of those `within` a bundle.
    pub(crate) fn cuts(&self, side: usize, within: Range<usize>) -> Vec<Range<usize>> {
        let all = if side == self.shared { within.clone() } else { 0..self.sides[side].total };
        // An even number of equal tiles keeps two threads equally busy on a small grid.
        let multiple = if side == self.shared && !self.is_divided { 2 } else { 1 };
        let (grain, grains) = (self.sides[side].grain, (all.len() / self.sides[side].grain).max(1));
        let count =
            all.len().div_ceil(self.most_lines(side)).next_multiple_of(multiple).min(grains);
        let start = |tile: usize| {
            if tile == count { all.end } else { all.start + tile * grains / count * grain }
        };
        (0..count)
            .map(|tile| start(tile)..start(tile + 1))
            .filter(|lines| within.contains(&lines.start))
            .collect()
    }

    /// Those `lines` on one `side` of a tile of `bundle`.
    pub(crate) fn range(&self, bundle: &Bundle, side: usize, lines: Range<usize>) -> TileRange {
        let (&Side { total, ends, .. }, held) = (&self.sides[side], &bundle[side].held);
        let is_all = *held == (0..total as isize) && bundle[side].lines.len() == total;
        TileRange {
            halo: self.halo(side, lines.len()),
            strip_start: lines.start,
            lines,
            total,
            first_held: (!is_all).then_some(held.start),
            ends,
        }
    }

    /// The bundle with all the lines, but for those on the shared side.
    pub(crate) fn bundle_of(&self, shared: Stretch) -> Bundle {
        let mut bundle = [0, 1].map(|side| Stretch::bare(0..self.sides[side].total));
        bundle[self.shared] = shared;
        bundle
    }

    /// The rounds in which so many `owners` advance all the lines, about so many `tiles` at a time. Each
    /// tells the bundle of any owner. Those of one round lie side by side, and so cost about the same.
    pub(crate) fn rounds(&self, owners: usize, tiles: usize) -> Vec<impl Fn(usize) -> Bundle> {
        let (other, total) = (1 - self.shared, self.sides[self.shared].total);
        let across = self.cuts(other, 0..self.sides[other].total);
        let tiles = tiles.max(across.len().div_ceil(MOST_GROUPS));
        let strip = if self.sides[self.shared].has_centres { STRIP } else { 1 };
        let singly = total
            .div_ceil(owners)
            .div_ceil(self.most_lines(self.shared) * tiles.div_ceil(across.len()));
        // An owner's whole share in one strip would add too much to its memory.
        let turns = singly.div_ceil(strip).max(singly.min(2));
        let stretch = move |side: usize, lines: Range<usize>| {
            let Side { total, ends, .. } = self.sides[side];
            Stretch::with_halo(lines, self.halo(side, 1), total, ends[0] == Extension::Periodic)
        };
        let round = |turn: usize, group: &[Range<usize>]| {
            let lines = group[0].start..group[group.len() - 1].end;
            move |owner: usize| {
                let [start, end] = [owner, owner + 1]
                    .map(|owner| (turn * owners + owner) * total / (turns * owners));
                let mut bundle = self.bundle_of(stretch(self.shared, start..end));
                bundle[other] = stretch(other, lines.clone());
                bundle
            }
        };
        (0..turns)
            .flat_map(|turn| across.chunks(tiles).map(move |group| round(turn, group)))
            .collect()
    }
}
