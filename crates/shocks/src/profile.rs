//! The reconstruction of a line as one unbroken curve in the plane of position and u.
//!
//! Positions are in cells from the lower end. Where u jumps, the curve is vertical.

use std::ops::Range;

use lanes::sized;
use mesh::Extension;
use weno_ao::Polynomials;

use crate::jumps::{REACH, holds_jump};
use crate::piece::{Piece, WholeCells};
use crate::problem::Problem;

/// No stretch of the curve between two of its points spans more than this part of the range.
const COARSEST: f64 = 1.0 / 24.0;

/// The points of the curve, in order.
#[derive(Default)]
pub(crate) struct Points {
    pub(crate) positions: Vec<f64>,
    pub(crate) states: Vec<f64>,
    /// The mass up to each from the node of its owner.
    pub(crate) masses: Vec<f64>,
    /// The number of a whole cell, or else the number of the cells plus that of a piece.
    pub(crate) owners: Vec<usize>,
}

impl Points {
    #[inline]
    fn push(&mut self, position: f64, [mass, state]: [f64; 2], owner: usize) {
        self.positions.push(position);
        self.states.push(state);
        self.masses.push(mass);
        self.owners.push(owner);
    }

    #[inline]
    fn truncate(&mut self, count: usize) {
        for each in [&mut self.positions, &mut self.states, &mut self.masses] {
            each.truncate(count);
        }
        self.owners.truncate(count);
    }
}

#[derive(Default)]
pub(crate) struct Profile {
    pub(crate) points: Points,
    pieces: Vec<Piece>,
    cells: usize,
    padded: Vec<f64>,
    polynomials: Polynomials<f64>,
    /// As [`WholeCells::faces`] gives them.
    faces: [Vec<f64>; 3],
    /// Whether each cell is one stretch, which starts where the cell before it ends.
    is_plain: Vec<bool>,
    /// One over the greatest change of u between two points.
    fineness: f64,
    /// The jump that is too small to need a stretch of its own. It changes no mass by more than about its square.
    seamless: f64,
}

impl Profile {
    /// Reconstructs `old`. A cell may hold a jump only if `is_sharp` for the change of u across it.
    pub(crate) fn reconstruct(
        &mut self,
        problem: &Problem<'_>,
        old: &[f64],
        is_sharp: impl Fn(f64) -> bool,
    ) -> Option<()> {
        let (ghosts, range) = (problem.weno.order().radius() + 1, problem.law.range.width());
        let padded = problem.pad(old, (ghosts, Extension::Extrapolated), &mut self.padded);
        problem.weno.reconstruct(padded, &mut self.polynomials).ok()?;
        (self.cells, self.seamless) = (old.len(), problem.precision.sqrt() * range);
        self.fineness = (1.0 / (COARSEST * range)).min(f64::MAX);
        self.find_plain_cells(ghosts, range);
        self.pieces.clear();
        self.points.truncate(0);
        let mut cell = 0;
        while let Some(&average) = old.get(cell) {
            let (lower, five) = (cell as f64, self.padded[cell + ghosts - REACH..].first_chunk()?);
            let mut end = cell + 1;
            if holds_jump(five, range)
                && is_sharp(five[3] - five[1])
                && let Some((place, [before, after])) = self.split(cell, average)
            {
                self.add(before, [lower, place]);
                self.add(after, [place, lower + 1.0]);
            } else if self.faces[2][cell] * self.fineness >= 1.0 {
                self.add(Piece::of(&self.polynomials, cell + 1, cell), [lower, lower + 1.0]);
            } else {
                end += self.is_plain[end..].iter().take_while(|&&is_plain| is_plain).count();
                self.add_whole(cell..end, old[end - 1]);
            }
            cell = end;
        }
        Some(())
    }

    fn find_plain_cells(&mut self, ghosts: usize, range: f64) {
        let Self {
            cells,
            padded,
            polynomials,
            faces: [lower, upper, variation],
            is_plain,
            fineness,
            seamless,
            ..
        } = self;
        let (cells, fineness, seamless) = (*cells, *fineness, *seamless);
        let (lower, upper, variation) =
            (sized(lower, cells), sized(upper, cells), sized(variation, cells));
        is_plain.resize(cells, false);
        let is_plain = &mut is_plain[..];
        vectorised!({
            WholeCells::new(polynomials).faces([&mut *lower, &mut *upper, &mut *variation]);
            let near = |offset: usize| &padded[ghosts - REACH + offset..][..cells];
            let [a, b, c, d, e] = [near(0), near(1), near(2), near(3), near(4)];
            let (lower, upper, variation, is_plain) =
                (&lower[..cells], &upper[..cells], &variation[..cells], &mut is_plain[..cells]);
            for cell in 1..cells {
                is_plain[cell] = !holds_jump(&[a[cell], b[cell], c[cell], d[cell], e[cell]], range)
                    & (variation[cell] * fineness < 1.0)
                    & ((lower[cell] - upper[cell - 1]).abs() < seamless);
            }
        });
    }

    /// Continues both neighbours into `cell`, as far as the jump that gives it its `average`.
    fn split(&self, cell: usize, average: f64) -> Option<(f64, [Piece; 2])> {
        let (lower, averages) = (cell as f64, self.polynomials.averages());
        let jump = (averages[cell + 2] - averages[cell]).abs();
        let continued = |number: usize| {
            let own = Piece::of(&self.polynomials, number, cell).moved(number as f64 - lower - 1.0);
            let is_tame = [lower, lower + 1.0]
                .iter()
                .all(|&end| (own.at(end)[1] - averages[number]).abs() < 0.45 * jump);
            if is_tame { own } else { Piece::constant(cell, averages[number]) }
        };
        let before = continued(cell).anchored(cell, lower, 0.0);
        let after = continued(cell + 2).anchored(cell, lower + 1.0, average);
        // The two agree on the mass up to the jump. They differ in value everywhere, so Newton's method is safe.
        let gap = |place: f64| [0, 1].map(|order| before.at(place)[order] - after.at(place)[order]);
        if gap(lower)[0] * gap(lower + 1.0)[0] >= 0.0 {
            return None;
        }
        let improve =
            |place: f64, _| (place - gap(place)[0] / gap(place)[1]).clamp(lower, lower + 1.0);
        Some(((0..5).fold(lower + 0.5, improve), [before, after]))
    }

    /// Goes straight up or down from the last point, to just short of `state`.
    #[inline]
    fn climb(&mut self, state: f64) {
        let Some(last) = self.points.states.len().checked_sub(1) else { return };
        let from = self.points.states[last];
        // The stretch before may end on the far side of so small a jump.
        if (state - from).abs() < self.seamless {
            return self.points.truncate(last);
        }
        let parts = self.parts(state - from);
        for part in 1..parts {
            let (points, state) =
                (&mut self.points, from + (state - from) * f64::from(part) / f64::from(parts));
            points.push(points.positions[last], [points.masses[last], state], points.owners[last]);
        }
    }

    #[inline]
    fn parts(&self, change: f64) -> u32 {
        1 + ((change.abs() * self.fineness) as u32).min(64)
    }

    /// Adds one stretch for each of some `cells`, of which the last has this `average`.
    #[inline]
    fn add_whole(&mut self, cells: Range<usize>, average: f64) {
        self.climb(self.faces[0][cells.start]);
        let (points, last) = (&mut self.points, cells.end - 1);
        points.positions.extend((cells.start as i32..cells.end as i32).map(f64::from));
        points.states.extend_from_slice(&self.faces[0][cells.clone()]);
        points.masses.resize(points.states.len(), 0.0);
        points.owners.extend(cells);
        points.push(last as f64 + 1.0, [average, self.faces[1][last]], last);
    }

    /// The number by which a point will know `piece` as its owner.
    fn keep(&mut self, piece: Piece) -> usize {
        self.pieces.push(piece);
        self.cells + self.pieces.len() - 1
    }

    fn add(&mut self, piece: Piece, [lower, upper]: [f64; 2]) {
        let (owner, first, last) = (self.keep(piece), piece.at(lower), piece.at(upper));
        self.climb(first[1]);
        self.points.push(lower, first, owner);
        let parts = self.parts((last[1] - first[1]).abs() + piece.bend());
        for part in 1..parts {
            let position = lower + (upper - lower) * f64::from(part) / f64::from(parts);
            self.points.push(position, piece.at(position), owner);
        }
        self.points.push(upper, last, owner);
    }

    /// Ends the curve of a ring on a copy of its first point.
    pub(crate) fn close(&mut self) {
        let state = self.points.states[0];
        let owner = self.keep(Piece::constant(self.cells, state));
        self.climb(state);
        self.points.push(self.cells as f64, [0.0, state], owner);
    }

    /// Continues the curve past both ends, with these `states` over these `lengths`.
    pub(crate) fn prolong(&mut self, states: [f64; 2], lengths: [f64; 2]) {
        let end = self.cells as f64;
        self.add(Piece::constant(self.cells, states[1]), [end, end + lengths[1]]);
        let (count, first) = (self.points.states.len(), self.points.states[0]);
        let owner = self.keep(Piece::constant(0, states[0]));
        for position in [-lengths[0], 0.0] {
            self.points.push(position, [position * states[0], states[0]], owner);
        }
        self.climb(first);
        let Points { positions, states, masses, owners } = &mut self.points;
        let added = owners.len() - count;
        [positions, states, masses].into_iter().for_each(|each| each.rotate_right(added));
        owners.rotate_right(added);
    }

    /// The node that the mass of a `point` is counted from.
    #[inline(always)]
    pub(crate) fn node(&self, point: usize) -> usize {
        let owner = self.points.owners[point];
        if owner < self.cells { owner } else { self.pieces[owner - self.cells].node }
    }

    #[inline(always)]
    pub(crate) fn curve(&self) -> Curve<'_> {
        let (Points { positions, states, masses, owners }, count) =
            (&self.points, self.points.owners.len());
        Curve {
            positions: &positions[..count],
            states: &states[..count],
            masses: &masses[..count],
            owners,
            cells: self.cells,
            whole: WholeCells::new(&self.polynomials),
            pieces: &self.pieces,
        }
    }
}

/// A finished profile.
pub(crate) struct Curve<'a> {
    positions: &'a [f64],
    states: &'a [f64],
    masses: &'a [f64],
    owners: &'a [usize],
    cells: usize,
    whole: WholeCells<'a>,
    pieces: &'a [Piece],
}

impl Curve<'_> {
    /// The position, the mass and the state at a `part` of the way from `point` to the next.
    #[inline(always)]
    pub(crate) fn between(&self, point: usize, part: f64) -> [f64; 3] {
        let (from, to, owner) =
            (self.positions[point], self.positions[point + 1], self.owners[point]);
        let position = from + part * (to - from);
        let [mass, state] = if from == to {
            [
                self.masses[point],
                self.states[point] + part * (self.states[point + 1] - self.states[point]),
            ]
        } else if owner < self.cells {
            self.whole.at(owner, position - from)
        } else {
            self.pieces[owner - self.cells].at(position)
        };
        [position, mass, state]
    }
}
