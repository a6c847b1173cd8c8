//! Algorithms 3 and 4 along one axis: from averages to points across the sweep, and the changes at
//! those points back to averages.
//!
//! A slot is what lies at one place on that axis: a line, or in 3D also a plane of lines.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use lanes::Aligned;
use mesh::{Extension, GaussRule};
use weno_ao::Weno;

use crate::centres::{GROUP, REACH, TO_AVERAGES, TO_CENTRES, convert};
use crate::tile::{TileRange, keep_last};
use crate::two_lines::two_lines;

/// The sixth difference, as a part of the field's range, up to which slots count as resolved.
const RESOLVED: f64 = 0.01;

/// How a field is reconstructed across the lines of a sweep.
#[derive(Clone, Copy, Debug)]
pub struct Across {
    pub(crate) weno: Weno<f64>,
    pub(crate) ends: [[Extension; 2]; 3],
    pub(crate) is_uniform: [bool; 3],
    pub(crate) is_smooth: [bool; 3],
    pub(crate) has_two_lines: bool,
    pub(crate) straddles: bool,
    pub(crate) resolved: f64,
}

impl Across {
    /// Three Gauss lines a cell for fifth order and four for seventh. `ends` are those of each axis.
    pub fn new(weno: Weno<f64>, ends: [[Extension; 2]; 3]) -> Self {
        Self {
            weno,
            ends,
            is_uniform: [false; 3],
            is_smooth: [false; 3],
            has_two_lines: false,
            straddles: false,
            resolved: RESOLVED,
        }
    }

    /// Counts lines as resolved while their sixth difference is within this `part` of the scale, not 0.01.
    #[must_use]
    pub fn resolved_within(self, part: f64) -> Self {
        Self { resolved: part, ..self }
    }

    /// Takes only two Gauss lines a cell, which are of fourth order.
    #[must_use]
    pub fn with_two_lines(self) -> Self {
        Self { has_two_lines: true, ..self }
    }

    /// The same, for an operator that keeps shocks sharp. The two lines of a cell that one cuts lie on its two sides.
    #[must_use]
    pub fn straddling_shocks(self) -> Self {
        Self { straddles: true, ..self.with_two_lines() }
    }

    /// Marks the axes along which the operator is linear and the same for every line. It then
    /// commutes with averaging, so one line a cell is enough.
    #[must_use]
    pub fn uniform_along(self, axes: [bool; 3]) -> Self {
        Self { is_uniform: axes, ..self }
    }

    /// Marks the axes along which the operator has no feature narrower than a cell. Where the grid
    /// resolves both the field and its change, one line through the centre of each cell then takes
    /// the place of the Gauss lines, and is of eighth order. "Resolved" is relative to the scale of
    /// the reconstruction.
    #[must_use]
    pub fn smooth_along(self, axes: [bool; 3]) -> Self {
        Self { is_smooth: axes, ..self }
    }
}

/// A slot's place in space, and its quadrature weight in one row of the sums.
#[derive(Clone, Copy, Debug)]
pub(crate) struct QuadraturePoint {
    pub(crate) position: [f64; 3],
    pub(crate) row: usize,
    pub(crate) weight: f64,
}

/// Rows of `length` values, to which weighted changes are added. Only changes are averaged back, so
/// rounding in the weights cannot leak mass.
pub(crate) struct WeightedSums<'a> {
    pub(crate) values: &'a mut [f64],
    pub(crate) length: usize,
    pub(crate) tallies: &'a mut [f64],
    /// The distance between the tallies of two rows. With 0 they share one set.
    pub(crate) tally_stride: usize,
}

impl WeightedSums<'_> {
    /// The values of `row`, and the tallies from its own on.
    #[inline]
    pub(crate) fn row(&mut self, row: usize) -> (&mut [f64], &mut [f64]) {
        let values = &mut self.values[row * self.length..][..self.length];
        (values, &mut self.tallies[row * self.tally_stride..])
    }
}

/// What advances a slot.
pub(crate) trait SlotOperator {
    type Error;
    const TALLIES: usize;

    /// Adds the change in `slot` to `sums`, now or by the next [`Self::finish`].
    fn add(
        &mut self,
        point: QuadraturePoint,
        slot: &[f64],
        sums: &mut WeightedSums<'_>,
    ) -> Result<(), Self::Error>;

    fn finish(&mut self, sums: &mut WeightedSums<'_>) -> Result<(), Self::Error>;
}

/// One of the two directions across a sweep.
pub(crate) struct Transverse<'a> {
    /// Its number and its cells. A grid of fewer than three axes lacks one direction or both.
    pub(crate) axis: Option<(usize, &'a mesh::Axis)>,
    pub(crate) weno: Weno<f64>,
    /// The reach of the reconstruction at the points of `rule`: 0 if averages serve as they are.
    pub(crate) radius: usize,
    pub(crate) rule: &'a GaussRule,
    pub(crate) has_centres: bool,
    pub(crate) straddles: bool,
    /// The sixth difference up to which a centre line is used.
    pub(crate) tolerance: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Buffers {
    points: Aligned,
    centres: Centres,
    /// The first of those in a strip that starts a ring, which are also its last.
    first_centres: Centres,
    is_done: Vec<bool>,
}

/// What came of some centre lines.
#[derive(Debug, Default)]
struct Centres {
    changes: Aligned,
    tallies: Aligned,
    is_resolved: Vec<bool>,
}

impl Centres {
    /// Keeps the `last` few, and makes room for `count` in all. Each has these many changes and tallies.
    fn keep(&mut self, last: usize, count: usize, sizes: [usize; 2]) {
        for (buffer, each) in [&mut self.changes, &mut self.tallies].into_iter().zip(sizes) {
            keep_last(buffer, last * each, count * each);
            buffer[last * each..].fill(0.0);
        }
        self.is_resolved.drain(..self.is_resolved.len() - last);
    }

    /// Appends some `rows` of `other`.
    fn extend(&mut self, other: &Self, rows: Range<usize>, [changed, tallied]: [usize; 2]) {
        self.changes.extend_from_slice(&other.changes[rows.start * changed..rows.end * changed]);
        self.tallies.extend_from_slice(&other.tallies[rows.start * tallied..rows.end * tallied]);
        self.is_resolved.extend_from_slice(&other.is_resolved[rows]);
    }
}

/// The slots of a [`TileRange`] with its halo, and their position and weight on the other axis.
#[derive(Clone, Copy)]
pub(crate) struct Slots<'a> {
    pub(crate) span: &'a TileRange,
    pub(crate) values: &'a [f64],
    pub(crate) position: [f64; 3],
    pub(crate) weight: f64,
}

impl Transverse<'_> {
    /// The neighbours that a tile needs on each side.
    pub(crate) fn halo(&self) -> usize {
        if self.has_centres { 2 * REACH } else { self.radius }
    }

    /// Adds to each row of `sums` the average change in one of `slots`.
    pub(crate) fn integrate<A: SlotOperator>(
        &self,
        slots: Slots<'_>,
        advance: &mut A,
        sums: &mut WeightedSums<'_>,
        memory: &mut Buffers,
    ) -> Result<(), A::Error> {
        let (span, length) = (slots.span, slots.values.len() / slots.span.slots());
        memory.is_done.clear();
        memory.is_done.resize(span.lines.len(), false);
        if self.has_centres {
            self.advance_centres(slots, advance, sums.length, memory)?;
            self.average_centres::<A>(slots.weight, sums, memory);
        }
        for row in (0..span.lines.len()).filter(|&row| !memory.is_done[row]) {
            let stencil = &slots.values[(row + span.halo - self.radius) * length..];
            let points = self.gauss_values(stencil, length, &mut memory.points);
            let rule = self.rule.nodes().iter().zip(self.rule.weights());
            for (slot, (&offset, weight)) in points.chunks_exact(length).zip(rule) {
                let position = self.moved(slots.position, span.lines.start + row, offset);
                advance.add(
                    QuadraturePoint { position, row, weight: slots.weight * weight },
                    slot,
                    sums,
                )?;
            }
        }
        advance.finish(sums)
    }

    /// Advances the resolved centre lines in and near the tile. Each change has `changed` values.
    fn advance_centres<A: SlotOperator>(
        &self,
        slots: Slots<'_>,
        advance: &mut A,
        changed: usize,
        memory: &mut Buffers,
    ) -> Result<(), A::Error> {
        let Buffers { points, centres: own, first_centres, .. } = memory;
        let (span, length) = (slots.span, slots.values.len() / slots.span.slots());
        let (wanted, sizes) = (span.lines.len() + 2 * REACH, [changed, A::TALLIES]);
        let inherited = if span.is_continued() { 2 * REACH } else { 0 };
        let goes_round =
            span.strip_start == 0 && span.ends[0] == Extension::Periodic && span.total >= 2 * REACH;
        let centres = if goes_round {
            (span.total - span.lines.start).clamp(inherited, wanted)
        } else {
            wanted
        };
        own.keep(inherited, centres, sizes);
        let Centres { changes, tallies, is_resolved } = own;
        let sums = &mut WeightedSums {
            values: changes,
            length: changed,
            tallies,
            tally_stride: A::TALLIES,
        };
        for first in (inherited..centres).step_by(GROUP) {
            points.sized(GROUP.min(centres - first) * length);
            let roughness = convert(TO_CENTRES, (&slots.values[first * length..], length), points);
            for (row, (slot, roughness)) in
                (first..).zip(points.chunks_exact(length).zip(roughness))
            {
                let line = span.real_line(row + REACH).filter(|_| roughness <= self.tolerance);
                is_resolved.push(line.is_some());
                if let Some(line) = line {
                    let position = self.moved(slots.position, line, 0.0);
                    advance.add(QuadraturePoint { position, row, weight: 1.0 }, slot, sums)?;
                }
            }
        }
        advance.finish(sums)?;
        if goes_round && !span.is_continued() {
            first_centres.keep(0, 0, sizes);
            first_centres.extend(own, 0..2 * REACH, sizes);
        }
        if centres < wanted {
            let [first, end] = [centres, wanted].map(|row| span.lines.start + row - span.total);
            own.extend(first_centres, first..end, sizes);
        }
        Ok(())
    }

    /// Averages the changes into each row whose seven centre lines were all advanced, and whose changes
    /// are smooth too. The other rows are left to Gauss lines.
    fn average_centres<A: SlotOperator>(
        &self,
        weight: f64,
        sums: &mut WeightedSums<'_>,
        memory: &mut Buffers,
    ) {
        let Buffers { points, centres: Centres { changes, tallies, is_resolved }, is_done, .. } =
            memory;
        let (length, tallied) = (sums.length, A::TALLIES);
        for (first, is_done) in (0..).step_by(GROUP).zip(is_done.chunks_mut(GROUP)) {
            points.sized(is_done.len() * length);
            let roughness = convert(TO_AVERAGES, (&changes[first * length..], length), points);
            for (offset, change) in points.chunks_exact(length).enumerate() {
                let row = first + offset;
                is_done[offset] = roughness[offset] <= self.tolerance
                    && is_resolved[row..][..=2 * REACH] == [true; 2 * REACH + 1];
                if is_done[offset] {
                    let (values, totals) = sums.row(row);
                    dispatch!(Level::new(), _ => add_weighted(values, weight, change));
                    let near = &tallies[row * tallied..][..(2 * REACH + 1) * tallied];
                    for line in 0..=2 * REACH {
                        let share = weight * TO_AVERAGES[line.abs_diff(REACH)];
                        add_weighted(
                            &mut totals[..tallied],
                            share,
                            &near[line * tallied..][..tallied],
                        );
                    }
                }
            }
        }
    }

    /// The values at the Gauss points, from a stencil of slots of `length` values.
    fn gauss_values<'a>(
        &self,
        stencil: &'a [f64],
        length: usize,
        buffer: &'a mut Aligned,
    ) -> &'a [f64] {
        if self.radius == 0 {
            return &stencil[..length];
        }
        if let (&[_, offset], true) = (self.rule.nodes(), self.straddles) {
            let five =
                std::array::from_fn(|slot| &stencil[(self.radius - 2 + slot) * length..][..length]);
            two_lines(five, offset, buffer.sized(2 * length));
            return buffer;
        }
        let last = 2 * self.radius;
        let slots: [&[f64]; 7] =
            std::array::from_fn(|slot| &stencil[slot.min(last) * length..][..length]);
        buffer.sized(self.rule.nodes().len() * length);
        self.weno
            .values_across(&slots[..=last], self.rule.nodes(), buffer)
            .expect("sized to match");
        buffer
    }

    /// `position`, moved to `offset` cell widths above the centre of `line`.
    fn moved(&self, mut position: [f64; 3], line: usize, offset: f64) -> [f64; 3] {
        if let Some((index, axis)) = self.axis {
            position[index] = axis.centre(line) + offset * axis.width();
        }
        position
    }
}

/// Advances a plane, as rows of lines.
pub(crate) struct Planes<'a, Lines> {
    pub(crate) direction: &'a Transverse<'a>,
    pub(crate) span: &'a TileRange,
    pub(crate) lines: Lines,
    pub(crate) memory: &'a mut Buffers,
    /// That of the [`WeightedSums`] of its rows.
    pub(crate) tally_stride: usize,
}

impl<Lines: SlotOperator> SlotOperator for Planes<'_, Lines> {
    type Error = Lines::Error;
    const TALLIES: usize = Lines::TALLIES;

    fn add(
        &mut self,
        point: QuadraturePoint,
        plane: &[f64],
        sums: &mut WeightedSums<'_>,
    ) -> Result<(), Self::Error> {
        let (QuadraturePoint { position, row, weight }, span) = (point, self.span);
        let (values, tallies) = sums.row(row);
        let length = values.len() / span.lines.len();
        let rows = &mut WeightedSums { values, length, tallies, tally_stride: self.tally_stride };
        let slots = Slots { span, values: plane, position, weight };
        self.direction.integrate(slots, &mut self.lines, rows, self.memory)
    }

    fn finish(&mut self, _: &mut WeightedSums<'_>) -> Result<(), Self::Error> {
        Ok(())
    }
}

#[inline(always)]
pub(crate) fn add_weighted(total: &mut [f64], weight: f64, values: &[f64]) {
    total.iter_mut().zip(values).for_each(|(total, value)| *total += weight * value);
}
