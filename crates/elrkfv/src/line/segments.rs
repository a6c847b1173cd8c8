//! A line's step: each of its segments on a window, and then the seams between them.

use std::sync::{Mutex, PoisonError};

use mesh::{Extension, extend};
use rayon::prelude::*;

use super::lockstep::{Lockstep, Port};
use super::nodes::Motion;
use super::plan::{Kind, Planner, Segment};
use super::stages::{Flow, Stages};
use super::substeps::Substeps;
use super::window::{End, Window};
use crate::Error;
use lanes::{Span, sized};

/// A line of at least this many cells shares its segments among threads.
const PARALLEL_CELLS: usize = 8192;

/// The part of the solution's range by which two segments may always disagree.
const SEAM_TOLERANCE: f64 = 1e-3;

#[derive(Default)]
pub(super) struct Line {
    planner: Planner,
    flows: Vec<Flow>,
    work: Work,
    idle: Mutex<Vec<(Work, Port, Lockstep)>>,
}

#[derive(Default)]
struct Work {
    old: Vec<f64>,
    new: Vec<f64>,
    stages: Stages,
    substeps: Substeps,
}

impl Line {
    /// Fills `new` from `old`, and gives the line's tallies.
    pub(super) async fn advance(
        &mut self,
        (line, port): (&Window<'_>, &Port),
        old: &[f64],
        new: &mut [f64],
    ) -> Result<[f64; super::TALLIES], Error> {
        let Self { planner, flows, work, idle } = self;
        let segments = planner.plan(line, old)?;
        flows.clear();
        let mut rest = &mut *new;
        let jobs = segments.iter().map(|segment| {
            (segment, rest.split_off_mut(..segment.cells.len()).unwrap_or_default())
        });
        if old.len() >= PARALLEL_CELLS && segments.len() > 1 && rayon::current_num_threads() > 1 {
            let idle = &*idle;
            let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
            let advance = |(segment, out): (&Segment, &mut [f64])| {
                let (mut work, port, mut lockstep) = idle().pop().unwrap_or_default();
                let flow =
                    lockstep.run_one(&port, work.advance_segment((line, &port), segment, old, out));
                idle().push((work, port, lockstep));
                flow
            };
            let results: Vec<_> = jobs.collect::<Vec<_>>().into_par_iter().map(advance).collect();
            for flow in results {
                flows.push(flow?);
            }
        } else {
            for (segment, out) in jobs {
                flows.push(work.advance_segment((line, port), segment, old, out).await?);
            }
        }

        let (first, last) = (flows[0], flows[flows.len() - 1]);
        for (segment, pair) in segments[1..].iter().zip(flows.windows(2)) {
            close_seam(line, new, segment.cells.start, pair[0].through[1] - pair[1].through[0])?;
        }
        let mut let_in = [first.through[0], -last.through[1]];
        if line.sweep.direction.is_periodic() {
            if segments.len() > 1 {
                close_seam(line, new, 0, last.through[1] - first.through[0])?;
            }
            let_in = [0.0; 2];
        }
        let width = line.sweep.direction.axis.width();
        let source: f64 = flows.iter().map(|flow| flow.source).sum();
        let took_substeps = flows.iter().any(|flow| flow.took_substeps);
        let steps = flows.iter().map(|flow| flow.cells_stepped).sum::<f64>() / old.len() as f64;
        Ok([
            width * let_in[0],
            width * let_in[1],
            width * source,
            f64::from(u8::from(took_substeps)),
            steps,
        ])
    }
}

/// Puts back the `mass` by which two segments disagree at `node`, in the cell where it makes no new
/// extremum. More than the data there vary by is no truncation error, and fails the step.
fn close_seam(line: &Window<'_>, values: &mut [f64], node: usize, mass: f64) -> Result<(), Error> {
    let near: [usize; 4] =
        std::array::from_fn(|offset| (node + values.len() + offset - 2) % values.len());
    let local = Span::of(&near.map(|cell| values[cell]));
    let rounding = 1e-12 * local.magnitude() * (1.0 + line.sweep.reach.cells + line.frame.abs());
    let exceeds = |scale: f64| mass.abs() > local.width() + SEAM_TOLERANCE * scale + rounding;
    // A field that starts from nothing has no range but the one that this step gives it.
    if exceeds(line.sweep.weno.scale()) && exceeds(Span::of(values).width()) {
        return Err(line.unstable(node));
    }
    let [_, left, right, _] = near;
    values[if (values[left] < values[right]) == (mass > 0.0) { left } else { right }] += mass;
    Ok(())
}

impl Work {
    async fn advance_segment(
        &mut self,
        (line, port): (&Window<'_>, &Port),
        segment: &Segment,
        old: &[f64],
        out: &mut [f64],
    ) -> Result<Flow, Error> {
        if segment.kind == Kind::Empty {
            out.copy_from_slice(&old[segment.cells.clone()]);
            return Ok(Flow::default());
        }
        let window = line.around(segment.cells.clone(), segment.halo);
        let Self { old: copy, new, stages, substeps } = self;
        let start = window.first - window.frame as isize;
        let old = if let Some(inside) =
            usize::try_from(start).ok().and_then(|start| old.get(start..start + window.cells))
        {
            inside
        } else {
            extend(old, [Extension::Periodic; 2], 0.0, start, sized(copy, window.cells));
            copy
        };
        let is_whole = window.cells == out.len();
        let masses = if is_whole { &mut *out } else { sized(new, window.cells) };
        let (scheme, motion) = (window.sweep.scheme, Motion::of(&window));
        let flow = 'step: {
            if !scheme.is_guarded || (segment.kind == Kind::Calm && motion != Motion::Fixed) {
                match stages.advance((&window, port), motion, old, masses).await {
                    Ok(flow) if !scheme.is_guarded || flow.courant <= scheme.smooth_courant => {
                        break 'step flow;
                    }
                    Err(error) if !scheme.is_guarded || !error.may_pass_with_shorter_step() => {
                        return Err(error);
                    }
                    _ => {}
                }
            }
            substeps.advance((&window, port), stages, old, masses).await?
        };
        if !is_whole {
            out.copy_from_slice(&new[window.kept[0]..window.kept[1]]);
        }
        // Waves faster than the survey foresaw would carry a cut end's errors into the segment, and
        // void the limits on a split step.
        let is_split = window.sweep.scheme.is_guarded && window.sweep.model.dimensions() > 1;
        if (is_split || window.ends.contains(&End::Cut)) && flow.travel > window.sweep.reach.room {
            return Err(window.unstable(window.kept[0]));
        }
        Ok(Flow { cells_stepped: flow.cells_stepped.max(window.cells as f64), ..flow })
    }
}
