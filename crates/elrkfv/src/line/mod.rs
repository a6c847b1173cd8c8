//! One sweep's work on one line.
//!
//! The line is cut into segments (`plan`). A calm segment takes the whole step on moving nodes, and
//! a troubled one takes substeps on fixed nodes (`substeps`). Both use the one Runge-Kutta step in
//! `stages`, on a window that overlaps its neighbours, and the seams are then made conservative.
//!
//! Inside this module lengths are in cell widths and durations in steps, so a flux is the mass
//! that it carries in one step and a speed is a Courant number.

mod convection;
mod diffusion;
mod edge;
mod nodes;
mod plan;
mod side_data;
mod source;
mod speeds;
mod stage_data;
mod stages;
mod stencil;
mod stiff;
mod subregions;
mod substeps;
mod trouble;
mod window;

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use mesh::{Extension, GaussRule, extend};
use rayon::prelude::*;
use splitting::LineOperator;
use weno_ao::Weno;

use self::nodes::Motion;
pub(crate) use self::plan::Reach;
use self::plan::{Kind, Planner, Segment};
use self::stages::{Flow, Stages};
use self::window::{End, Window};
use crate::control::{Speeds, Survey};
use crate::model::{Direction, Model};
use crate::narrow::Narrow;
use crate::patches::Patches;
use crate::slices::{Span, sized};
use crate::{Error, Scheme};

/// A line of at least this many cells shares its segments among threads.
const PARALLEL_CELLS: usize = 8192;

/// The part of the solution's range by which two segments may always disagree.
const SEAM_TOLERANCE: f64 = 1e-3;

/// What every line of a sweep has in common.
pub(crate) struct LineSweep<'a> {
    pub(crate) model: &'a Model,
    pub(crate) scheme: &'a Scheme,
    pub(crate) survey: &'a Survey,
    pub(crate) direction: &'a Direction,
    pub(crate) weno: Weno<f64>,
    pub(crate) gauss: &'a GaussRule,
    pub(crate) narrow: &'a Narrow,
    pub(crate) patches: &'a Patches,
    /// The time that each axis has reached. That of the swept axis is when the sweep starts.
    pub(crate) clocks: [f64; 3],
    pub(crate) duration: f64,
    pub(crate) reach: Reach,
    /// Terms are evaluated within these times, so that a step sees one side of a jump in time.
    pub(crate) times: Span,
    /// A factor on every substep, with which a pair of half steps exposes the substeps' error.
    pub(crate) caution: f64,
    /// Whether error control is watching, so that substeps need only be stable.
    pub(crate) is_controlled: bool,
}

#[derive(Default)]
pub(crate) struct Scratch {
    planner: Planner,
    flows: Vec<Flow>,
    work: Work,
    idle: Mutex<Vec<Work>>,
}

#[derive(Default)]
struct Work {
    old: Vec<f64>,
    new: Vec<f64>,
    stages: Stages,
    substeps: substeps::Substeps,
}

/// The tallies are the mass let in through the ends, the mass from the source, and 1 for a line
/// that took substeps.
impl LineOperator<3> for LineSweep<'_> {
    type Scratch = Scratch;
    type Error = Error;

    fn apply(
        &self,
        position: [f64; 3],
        old: &[f64],
        new: &mut [f64],
        scratch: &mut Scratch,
    ) -> Result<[f64; 3], Error> {
        let line = Window::whole(self, position);
        let Scratch { planner, flows, work, idle } = scratch;
        let segments = planner.plan(&line, old)?;
        flows.clear();
        let mut rest = &mut *new;
        let jobs = segments.iter().map(|segment| {
            (segment, rest.split_off_mut(..segment.cells.len()).unwrap_or_default())
        });
        if old.len() >= PARALLEL_CELLS && segments.len() > 1 && rayon::current_num_threads() > 1 {
            let idle = &*idle;
            let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
            let advance = |(segment, out): (&Segment, &mut [f64])| {
                let mut work = idle().pop().unwrap_or_default();
                let flow = work.advance_segment(&line, segment, old, out);
                idle().push(work);
                flow
            };
            let results: Vec<_> = jobs.collect::<Vec<_>>().into_par_iter().map(advance).collect();
            for flow in results {
                flows.push(flow?);
            }
        } else {
            for (segment, out) in jobs {
                flows.push(work.advance_segment(&line, segment, old, out)?);
            }
        }

        let (first, last) = (flows[0], flows[flows.len() - 1]);
        for (segment, pair) in segments[1..].iter().zip(flows.windows(2)) {
            close_seam(&line, new, segment.cells.start, pair[0].through[1] - pair[1].through[0])?;
        }
        let mut let_in = first.through[0] - last.through[1];
        if self.direction.is_periodic() {
            if segments.len() > 1 {
                close_seam(&line, new, 0, -let_in)?;
            }
            let_in = 0.0;
        }
        let width = self.direction.axis.width();
        let source: f64 = flows.iter().map(|flow| flow.source).sum();
        let took_substeps = flows.iter().any(|flow| flow.took_substeps);
        Ok([width * let_in, width * source, f64::from(u8::from(took_substeps))])
    }
}

impl LineSweep<'_> {
    fn speeds(&self) -> &Speeds {
        &self.survey.speeds[self.direction.index]
    }
}

/// Puts back the `mass` by which two segments disagree at `node`, in the cell where it makes no new
/// extremum. More than the data there vary by is no truncation error, and fails the step.
fn close_seam(line: &Window<'_>, values: &mut [f64], node: usize, mass: f64) -> Result<(), Error> {
    let near: [usize; 4] =
        std::array::from_fn(|offset| (node + values.len() + offset - 2) % values.len());
    let local = Span::of(&near.map(|cell| values[cell]));
    let rounding = 1e-12 * local.magnitude() * (1.0 + line.sweep.reach.cells + line.frame.abs());
    if mass.abs() > local.width() + SEAM_TOLERANCE * line.sweep.weno.scale() + rounding {
        return Err(line.unstable(node));
    }
    let [_, left, right, _] = near;
    values[if (values[left] < values[right]) == (mass > 0.0) { left } else { right }] += mass;
    Ok(())
}

impl Work {
    fn advance_segment(
        &mut self,
        line: &Window<'_>,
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
        let mut advance = |new: &mut [f64]| -> Result<Flow, Error> {
            let motion = Motion::of(&window);
            if !window.sweep.scheme.is_guarded {
                return stages.advance(&window, motion, old, new);
            }
            if segment.kind == Kind::Calm && motion != Motion::Fixed {
                match stages.advance(&window, motion, old, new) {
                    Ok(flow) if flow.courant <= window.sweep.scheme.smooth_courant => {
                        return Ok(flow);
                    }
                    Err(error) if !error.may_pass_with_shorter_step() => return Err(error),
                    _ => {}
                }
            }
            substeps.advance(&window, stages, old, new)
        };
        let flow = if window.cells == out.len() {
            advance(out)?
        } else {
            let flow = advance(sized(new, window.cells))?;
            let kept: Range<usize> = window.kept[0]..window.kept[1];
            out.copy_from_slice(&new[kept]);
            flow
        };
        // Waves faster than the survey foresaw would carry a cut end's errors into the segment, and
        // void the limits on a split step.
        let is_split = window.sweep.scheme.is_guarded && window.sweep.model.dimensions() > 1;
        if (is_split || window.ends.contains(&End::Cut)) && flow.travel > window.sweep.reach.room {
            return Err(window.unstable(window.kept[0]));
        }
        Ok(flow)
    }
}
