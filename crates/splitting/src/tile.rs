//! A small block of lines, copied so that each is contiguous and has its neighbours beside it.
//!
//! Every view here is indexed [plane, row, cell]: `cell` runs along the swept axis.

use std::ops::Range;

use lanes::Aligned;
use mesh::{Extension, extrapolate};
use ndarray::{ArrayView3, ArrayViewMut3, Axis, s};

use crate::transpose::{BLOCK, columns_to_rows, rows_to_columns};

const CONTIGUOUS: &str = "the grid's last axis is either swept or that of the rows";

/// The lines of a tile on one of the two axes across the sweep.
pub(crate) struct TileRange {
    pub(crate) lines: Range<usize>,
    /// The first line of the strip of tiles that it continues, or else its own.
    pub(crate) strip_start: usize,
    /// The neighbours needed on each side.
    pub(crate) halo: usize,
    /// The lines of the whole grid on this axis.
    pub(crate) total: usize,
    /// The first line of the field, if that has only some. On a ring they run on past the ends.
    pub(crate) first_held: Option<isize>,
    pub(crate) ends: [Extension; 2],
}

impl TileRange {
    pub(crate) fn slots(&self) -> usize {
        self.lines.len() + 2 * self.halo
    }

    /// Whether it may continue the strip that ends with `last`.
    pub(crate) fn follows(&self, last: &Self) -> bool {
        last.lines.end == self.lines.start && last.halo == self.halo
    }

    pub(crate) fn is_continued(&self) -> bool {
        self.strip_start < self.lines.start
    }

    /// The first slots, which were the last of the tile before.
    fn inherited(&self) -> usize {
        if self.is_continued() { 2 * self.halo } else { 0 }
    }

    fn line(&self, slot: usize) -> isize {
        (self.lines.start + slot) as isize - self.halo as isize
    }

    /// The grid's line that `slot` is, unless it lies past an end.
    pub(crate) fn real_line(&self, slot: usize) -> Option<usize> {
        let is_inside = (0..self.total as isize).contains(&self.line(slot));
        self.source(slot).filter(|_| is_inside || self.ends[0] == Extension::Periodic)
    }

    /// The grid's line that belongs in `slot`, unless it is a ghost to be made up.
    fn source(&self, slot: usize) -> Option<usize> {
        let (line, total) = (self.line(slot), self.total as isize);
        match self.ends[usize::from(line >= 0)] {
            _ if (0..total).contains(&line) => Some(line as usize),
            Extension::Periodic => Some(line.rem_euclid(total) as usize),
            Extension::Constant => Some(line.clamp(0, total - 1) as usize),
            _ => None,
        }
    }

    /// Where the field has that line.
    fn stored(&self, slot: usize) -> Option<usize> {
        let (source, Some(first)) = (self.source(slot)?, self.first_held) else {
            return self.source(slot);
        };
        let line =
            if self.ends[0] == Extension::Periodic { self.line(slot) } else { source as isize };
        Some((line - first) as usize)
    }

    /// The runs of slots that hold consecutive lines: the first slot of each, and its lines.
    fn runs(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let mut sources = (self.inherited()..self.slots())
            .filter_map(|slot| Some((slot, self.stored(slot)?)))
            .peekable();
        std::iter::from_fn(move || {
            let (slot, first) = sources.next()?;
            let mut end = first + 1;
            while sources.next_if(|&(_, line)| line == end).is_some() {
                end += 1;
            }
            Some((slot, first..end))
        })
    }

    /// Makes up the ghosts among `slots` of `length` values each.
    fn fill_ghosts(&self, slots: &mut [f64], length: usize, scale: f64) {
        for slot in (0..self.slots()).filter(|&slot| self.source(slot).is_none()) {
            let line = self.line(slot);
            if self.ends[usize::from(line >= 0)] == Extension::Zero {
                slots[slot * length..][..length].fill(0.0);
                continue;
            }
            let distance = if line < 0 { -1 - line } else { line - self.total as isize } as usize;
            let inward: [usize; 4] = std::array::from_fn(|depth| {
                if line < 0 { slot + distance + 1 + depth } else { slot - distance - 1 - depth }
            });
            for cell in 0..length {
                let nearest = inward.map(|slot| slots[slot * length + cell]);
                // No stencil of a real line reaches the ghosts past the third.
                slots[slot * length + cell] = extrapolate(nearest, scale)[distance.min(2)];
            }
        }
    }
}

/// Copies a tile and its halo out of `field`. If it continues a strip, `tile` holds the one before.
pub(crate) fn gather(
    field: ArrayView3<'_, f64>,
    [planes, rows]: &[TileRange; 2],
    scale: f64,
    tile: &mut Aligned,
) {
    let cells = field.len_of(Axis(2));
    let plane_length = rows.slots() * cells;
    keep_last(
        tile,
        planes.inherited() * plane_length + rows.inherited() * cells,
        planes.slots() * plane_length,
    );
    for (slot, plane) in tile.chunks_exact_mut(plane_length).enumerate().skip(planes.inherited()) {
        let Some(source) = planes.stored(slot) else { continue };
        let source = field.index_axis(Axis(0), source);
        for (slot, lines) in rows.runs() {
            let (source, plane) = (source.slice(s![lines, ..]), &mut plane[slot * cells..]);
            if let Some(values) = source.to_slice() {
                plane[..values.len()].copy_from_slice(values);
                continue;
            }
            let mut columns = source.columns().into_iter();
            for first in (0..cells).step_by(BLOCK) {
                let block: [_; BLOCK] = std::array::from_fn(|_| {
                    columns.next().map_or(&[][..], |column| column.to_slice().expect(CONTIGUOUS))
                });
                columns_to_rows(&block[..BLOCK.min(cells - first)], &mut plane[first..], cells);
            }
        }
        rows.fill_ghosts(plane, cells, scale);
    }
    planes.fill_ghosts(tile, plane_length, scale);
}

/// Moves the last `count` values of `buffer` to its start, and makes it this `length`.
pub(crate) fn keep_last(buffer: &mut Aligned, count: usize, length: usize) {
    let first = buffer.len() - count;
    buffer.copy_within(first.., 0);
    buffer.sized(count);
    buffer.sized(length);
}

/// Copies the contiguous `rows` into one plane of `tile`.
pub(crate) fn scatter(rows: &[f64], plane: usize, tile: &mut ArrayViewMut3<'_, f64>) {
    let cells = tile.len_of(Axis(2));
    let mut plane = tile.index_axis_mut(Axis(0), plane);
    if let Some(values) = plane.as_slice_mut() {
        return values.copy_from_slice(rows);
    }
    let mut columns = plane.columns_mut().into_iter();
    for first in (0..cells).step_by(BLOCK) {
        let mut block: [_; BLOCK] = std::array::from_fn(|_| {
            columns.next().map(|column| column.into_slice().expect(CONTIGUOUS)).unwrap_or_default()
        });
        rows_to_columns(&rows[first..], cells, &mut block[..BLOCK.min(cells - first)]);
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array3;

    use super::*;

    #[test]
    fn a_tile_holds_its_lines_and_the_ghosts_of_each_kind_of_end() {
        // The line at each row is a multiple of 1, 2, … 9.
        let multiples = |rows: &[f64]| -> Vec<f64> {
            rows.iter().flat_map(|row| (1..=9).map(move |cell| row * f64::from(cell))).collect()
        };
        let lines =
            Array3::from_shape_vec([1, 5, 9], multiples(&[1.0, 2.0, 3.0, 4.0, 5.0])).unwrap();
        let mut across_memory = Array3::zeros([1, 9, 5]).permuted_axes([0, 2, 1]);
        scatter(lines.as_slice().unwrap(), 0, &mut across_memory.view_mut());
        assert_eq!(across_memory, lines);

        for (ends, [a, b, c, d]) in [
            ([Extension::Periodic; 2], [4.0, 5.0, 1.0, 2.0]),
            ([Extension::Zero, Extension::Constant], [0.0, 0.0, 5.0, 5.0]),
            ([Extension::Constant, Extension::Extrapolated], [1.0, 1.0, 6.0, 7.0]),
            ([Extension::Extrapolated, Extension::Zero], [-1.0, 0.0, 0.0, 0.0]),
        ] {
            let planes = TileRange {
                lines: 0..1,
                halo: 0,
                total: 1,
                first_held: None,
                strip_start: 0,
                ends,
            };
            let ranges = [
                planes,
                TileRange {
                    lines: 0..5,
                    halo: 2,
                    total: 5,
                    first_held: None,
                    strip_start: 0,
                    ends,
                },
            ];
            for field in [&lines, &across_memory] {
                let mut tile = Aligned::default();
                gather(field.view(), &ranges, 1.0, &mut tile);
                assert_eq!(*tile, multiples(&[a, b, 1.0, 2.0, 3.0, 4.0, 5.0, c, d]), "{ends:?}");
            }
        }
    }
}
