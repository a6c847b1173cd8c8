//! The line step with its safeguards: cut the line, advance each segment, and close the seams.

use std::sync::{Mutex, PoisonError};

use arrayvec::ArrayVec;
use equation::Error;
use line_step::{Balance, Batch, End, Window, Workspace};
use rayon::prelude::*;

use crate::entropy_line::EntropyLine;
use crate::guard::Guard;
use crate::open_ends::opened;
use crate::seams::close_seam;
use crate::segment_step::{SegmentMemory, SegmentReport, SegmentStep, advance_segments};
use crate::segments::{Kind, Segment, Segments};
use crate::troubled_cells::TroubledCells;
use crate::whole_line::transport;

/// A line of at least this many cells shares its segments among threads.
const PARALLEL_CELLS: usize = 8192;

/// An entropy step costs about this many steps of pure transport, and a split one this many implicit steps.
const ENTROPY_WORK: f64 = 3.0;
const SPLIT_ENTROPY_WORK: f64 = 2.5;

/// What a guarded step did to a line.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct LineReport {
    /// Where the mass came from. The fluxes of a ring are 0.
    pub balance: Balance,
    /// Whether any segment took substeps.
    pub took_substeps: bool,
    /// The work, in steps of the whole line.
    pub steps: f64,
}

/// Advances lines safely, and keeps the memory for it.
#[derive(Default)]
pub struct GuardedStep {
    lines: Vec<LineMemory>,
    troubled: TroubledCells,
    entropy: EntropyLine,
    transport: Workspace,
    batch: Batch,
    /// For the segments of a long line, when they go to other threads.
    idle: Mutex<Vec<(SegmentMemory, Batch)>>,
}

#[derive(Default)]
struct LineMemory {
    /// The line's ends for this step, where they are not its sides'.
    ends: Option<[End; 2]>,
    segments: Segments,
    reports: Vec<SegmentReport>,
    segment: SegmentMemory,
}

impl GuardedStep {
    /// Fills `new` from `old`, which hold end to end the lines through at most `N` `positions`.
    /// Lines with diffusion are quickest [`Batch::LINES`] at a time.
    ///
    /// # Panics
    /// If there are more than `N` positions, or `old` or `new` is too short.
    pub fn advance<const N: usize>(
        &mut self,
        guard: &Guard<'_>,
        positions: &[[f64; 3]],
        old: &[f64],
        new: &mut [f64],
    ) -> Result<[LineReport; N], Error> {
        let (count, cells) = (positions.len(), guard.line([0.0; 3]).cells);
        let (old, new) = (&old[..count * cells], &mut new[..count * cells]);
        if guard.takes_entropy_steps
            && count == 1
            && let line = guard.line(positions[0])
            && !(guard.is_through_shocks && self.troubled.has_narrow_terms(guard, &line))
            && let Some(balance) = self.entropy.advance(guard, &line, old, new)
        {
            let steps =
                if line.equation.has_implicit_terms() { SPLIT_ENTROPY_WORK } else { ENTROPY_WORK };
            return Ok([LineReport { balance, took_substeps: false, steps }; N]);
        }

        if count == 1
            && let Some(balance) = transport(guard, positions[0], (old, new), &mut self.transport)
        {
            return Ok([LineReport { balance, took_substeps: false, steps: 1.0 }; N]);
        }
        if self.lines.len() < count {
            self.lines.resize_with(count, LineMemory::default);
        }
        for (index, old) in old.chunks_exact(cells).enumerate() {
            self.cut(index, guard, &guard.line(positions[index]), old)?;
        }
        if count == 1 && cells >= PARALLEL_CELLS && rayon::current_num_threads() > 1 {
            self.advance_on_threads(guard, &self.lines[0].window(guard, positions[0]), old, new)?;
        } else {
            self.advance_side_by_side::<N>(guard, positions, old, new)?;
        }
        let mut reports = [LineReport::default(); N];
        for (index, new) in new.chunks_exact_mut(cells).enumerate() {
            reports[index] = self.lines[index].join(guard, &guard.line(positions[index]), new)?;
        }
        Ok(reports)
    }

    #[inline]
    fn cut(
        &mut self,
        index: usize,
        guard: &Guard<'_>,
        line: &Window<'_>,
        old: &[f64],
    ) -> Result<(), Error> {
        let (memory, reach) = (&mut self.lines[index], guard.reach);
        memory.ends = line.ends.contains(&End::Side).then(|| opened(guard, line, old));
        let mut marks = self.troubled.find(guard, &memory.window(guard, line.position), old)?;
        // Substeps need the sides themselves.
        if !marks.is_empty()
            && guard.is_pure_transport()
            && memory.ends.take().is_some_and(|ends| ends != line.ends)
        {
            marks = self.troubled.find(guard, line, old)?;
        }
        let LineMemory { segments, reports, .. } = memory;
        reports.clear();
        if marks.is_empty() {
            let occupied = guard.is_pure_transport().then(|| guard.occupied(old)).flatten();
            segments.around_occupied(line.cells, occupied.unwrap_or(0..line.cells), reach.halo);
        } else {
            let shape = (line.cells, line.is_ring());
            segments.around_troubled(shape, marks, reach.frame as isize, reach.halo);
        }
        Ok(())
    }

    /// Takes every line's first segment together, then every second one, and so on. Neighbouring
    /// lines are mostly cut alike.
    #[inline]
    fn advance_side_by_side<const N: usize>(
        &mut self,
        guard: &Guard<'_>,
        positions: &[[f64; 3]],
        old: &[f64],
        new: &mut [f64],
    ) -> Result<(), Error> {
        let (lines, cells) = (&mut self.lines[..positions.len()], guard.line([0.0; 3]).cells);
        for rank in 0..lines.iter().map(|line| line.segments.list.len()).max().unwrap_or(0) {
            let mut steps = ArrayVec::<_, N>::new();
            let data =
                positions.iter().zip(old.chunks_exact(cells)).zip(new.chunks_exact_mut(cells));
            for (line, ((&position, old), new)) in lines.iter_mut().zip(data) {
                let window = line.window(guard, position);
                let Some(segment) = line.segments.list.get(rank) else { continue };
                let report = line.reports.push_mut(SegmentReport::default());
                let out = (&mut new[segment.cells.clone()], report);
                if segment.kind == Kind::Empty {
                    out.0.copy_from_slice(&old[segment.cells.clone()]);
                } else {
                    steps.push(SegmentStep::new(&window, segment, old, out, &mut line.segment));
                }
            }
            advance_segments::<N>(guard, &mut steps, &mut self.batch)?;
        }
        Ok(())
    }

    fn advance_on_threads(
        &mut self,
        guard: &Guard<'_>,
        line: &Window<'_>,
        old: &[f64],
        mut new: &mut [f64],
    ) -> Result<(), Error> {
        let LineMemory { segments, reports, .. } = &mut self.lines[0];
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let advance = |(segment, out): (&Segment, &mut [f64])| {
            let mut report = SegmentReport::default();
            if segment.kind == Kind::Empty {
                out.copy_from_slice(&old[segment.cells.clone()]);
                return Ok(report);
            }
            let (mut memory, mut batch) = idle().pop().unwrap_or_default();
            let step = SegmentStep::new(line, segment, old, (out, &mut report), &mut memory);
            let outcome = advance_segments::<1>(guard, &mut [step], &mut batch);
            idle().push((memory, batch));
            outcome.map(|()| report)
        };
        let own_part = |segment: &Segment| new.split_off_mut(..segment.cells.len());
        let jobs: Vec<_> =
            segments.list.iter().zip(segments.list.iter().filter_map(own_part)).collect();
        // All are gathered first, so that which error is returned does not depend on the threads.
        for outcome in jobs.into_par_iter().map(advance).collect::<Vec<Result<_, Error>>>() {
            reports.push(outcome?);
        }
        Ok(())
    }
}

impl LineMemory {
    #[inline]
    fn window<'a>(&self, guard: &Guard<'a>, position: [f64; 3]) -> Window<'a> {
        let mut window = guard.line(position);
        window.ends = self.ends.unwrap_or(window.ends);
        window
    }

    /// Closes the seams between the advanced segments in `new`, and adds up their reports.
    #[inline]
    fn join(
        &self,
        guard: &Guard<'_>,
        line: &Window<'_>,
        new: &mut [f64],
    ) -> Result<LineReport, Error> {
        let crossed = guard.reach.cells + guard.reach.frame.abs();
        let mut close = |node: usize, below: &SegmentReport, above: &SegmentReport| {
            let mass = below.balance.boundary_fluxes[1] - above.balance.boundary_fluxes[0];
            let is_closed = close_seam(new, node, mass, guard.scale(), crossed);
            if is_closed { Ok(()) } else { Err(line.unstable(node)) }
        };
        for (segment, [below, above]) in
            self.segments.list[1..].iter().zip(self.reports.array_windows())
        {
            close(segment.cells.start, below, above)?;
        }
        let (first, last) = (&self.reports[0], &self.reports[self.reports.len() - 1]);
        let mut balance = Balance::default();
        if !line.is_ring() {
            balance.boundary_fluxes =
                [first.balance.boundary_fluxes[0], last.balance.boundary_fluxes[1]];
        } else if self.reports.len() > 1 {
            close(0, last, first)?;
        }
        balance.source = self.reports.iter().map(|report| report.balance.source).sum();
        let cells_stepped: f64 = self.reports.iter().map(|report| report.cells_stepped).sum();
        Ok(LineReport {
            balance,
            took_substeps: self.reports.iter().any(|report| report.took_substeps),
            steps: cells_stepped / line.cells as f64,
        })
    }
}
