//! Cutting a line into segments: those that take the whole step on moving nodes, those that need
//! substeps, and those that need nothing.

use std::ops::Range;

/// A long line is cut into segments of about this many cells, which stay in the cache.
pub(crate) const CACHED: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Nothing but rounding is there, or will arrive.
    Empty,
    Calm,
    Troubled,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Segment {
    pub(crate) cells: Range<usize>,
    pub(crate) kind: Kind,
    /// The cells on each side that its window takes in.
    pub(crate) halo: usize,
}

/// The segments of one line.
#[derive(Default)]
pub(crate) struct Segments {
    /// In order.
    pub(crate) list: Vec<Segment>,
    is_troubled: Vec<bool>,
}

impl Segments {
    /// Cuts a line with no troubled cells, of which only the `occupied` ones need a step.
    pub(crate) fn around_occupied(&mut self, cells: usize, occupied: Range<usize>, halo: usize) {
        // The empty cells beside them serve as their halo, unless they are to be cut further.
        let halo = if occupied.len() < cells.min(2 * CACHED) { 0 } else { halo };
        self.list.clear();
        self.push(0..occupied.start, Kind::Empty, 0);
        self.push(occupied.clone(), Kind::Calm, halo);
        self.push(occupied.end..cells, Kind::Empty, 0);
    }

    /// Cuts a line so that no calm segment's window reaches one of the troubled cells `marks`, once
    /// those have moved on by `shift` cells.
    pub(crate) fn around_troubled(
        &mut self,
        (cells, is_ring): (usize, bool),
        marks: &mut [usize],
        shift: isize,
        halo: usize,
    ) {
        self.is_troubled.clear();
        self.is_troubled.resize(cells, 2 * halo >= cells);
        marks.sort_unstable();
        let mut covered = isize::MIN;
        for centre in marks.iter().map(|&mark| mark as isize + shift.rem_euclid(cells as isize)) {
            let end = centre + halo as isize + 1;
            for cell in (centre - halo as isize).max(covered)..end {
                if is_ring || (0..cells as isize).contains(&cell) {
                    self.is_troubled[cell.rem_euclid(cells as isize) as usize] = true;
                }
            }
            covered = end;
        }

        self.list.clear();
        let (mut start, mut troubled_from) = (0, 0);
        while start < cells {
            let is_troubled = self.is_troubled[start];
            let length = self.is_troubled[start..].iter().position(|&each| each != is_troubled);
            let end = length.map_or(cells, |length| start + length);
            // A calm run shorter than the halos that it would add costs more than it saves.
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
        let pieces = cells.len() / CACHED.max(16 * halo);
        if pieces >= 2 {
            let cut = |piece: usize| cells.start + piece * cells.len() / pieces;
            let piece = |piece: usize| Segment { cells: cut(piece)..cut(piece + 1), kind, halo };
            self.list.extend((0..pieces).map(piece));
        } else if !cells.is_empty() {
            self.list.push(Segment { cells, kind, halo });
        }
    }
}

/// The cells within `reach` of any of `values` above `floor` in magnitude, if those touch neither end.
pub(crate) fn occupied(values: &[f64], floor: f64, reach: usize) -> Option<Range<usize>> {
    const BLOCK: usize = 8;
    let is_empty =
        |block: &[f64]| block.iter().fold(true, |all, value| all & (value.abs() <= floor));
    let Some(before) = values.chunks(BLOCK).position(|block| !is_empty(block)) else {
        return Some(0..0);
    };
    let after = values.rchunks(BLOCK).take_while(|block| is_empty(block)).count();
    let [below, above] = [before, after].map(|blocks| (blocks * BLOCK).saturating_sub(reach));
    (below > 0 && above > 0).then(|| below..values.len() - above)
}

#[cfg(test)]
mod tests {
    use super::Kind::{Calm, Empty, Troubled};
    use super::*;

    fn cut(segments: &Segments) -> Vec<(Range<usize>, Kind)> {
        segments.list.iter().map(|segment| (segment.cells.clone(), segment.kind)).collect()
    }

    #[test]
    fn trouble_is_widened_by_the_halo_and_short_calm_runs_are_not_kept() {
        let mut segments = Segments::default();
        segments.around_troubled((200, false), &mut [131, 100, 0], 0, 10);
        let expected = [(0..11, Troubled), (11..90, Calm), (90..142, Troubled), (142..200, Calm)];
        assert_eq!(cut(&segments), expected);
    }

    #[test]
    fn on_a_ring_trouble_moves_with_the_frame_and_wraps() {
        let mut segments = Segments::default();
        segments.around_troubled((200, true), &mut [10], -13, 10);
        assert_eq!(cut(&segments), [(0..8, Troubled), (8..187, Calm), (187..200, Troubled)]);
    }

    #[test]
    fn a_long_line_is_cut_to_fit_the_cache() {
        let mut segments = Segments::default();
        segments.around_occupied(7000, 0..7000, 10);
        assert_eq!(cut(&segments), [(0..2333, Calm), (2333..4666, Calm), (4666..7000, Calm)]);
        assert!(segments.list.iter().all(|segment| segment.halo == 10));
    }

    #[test]
    fn only_the_cells_that_a_blob_can_reach_are_stepped() {
        let mut values = [1e-20; 64];
        assert_eq!(occupied(&values, 1e-15, 5), Some(0..0));
        values[20] = -1.0;
        assert_eq!(occupied(&values, 1e-15, 16), None);
        let mut segments = Segments::default();
        segments.around_occupied(64, occupied(&values, 1e-15, 5).unwrap(), 10);
        assert_eq!(cut(&segments), [(0..11, Empty), (11..29, Calm), (29..64, Empty)]);
    }
}
