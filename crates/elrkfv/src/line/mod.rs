//! One sweep's work on one line.
//!
//! The line is cut into segments (`plan`). A calm segment takes the whole step on moving nodes, and
//! a troubled one takes substeps on fixed nodes (`substeps`). Both use the one Runge-Kutta step in
//! `stages`, on a window that overlaps its neighbours, and the seams are then made conservative
//! (`segments`). Lines with diffusion advance eight at a time (`lockstep`).
//!
//! Inside this module lengths are in cell widths and durations in steps, so a flux is the mass
//! that it carries in one step and a speed is a Courant number.

mod convection;
mod diffusion;
mod edge;
mod lockstep;
mod nodes;
mod plan;
mod segments;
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

use mesh::GaussRule;
use splitting::LineOperator;
use weno_ao::Weno;

use self::lockstep::{LINES, Lockstep, Port};
pub(crate) use self::plan::Reach;
use self::segments::Line;
use self::window::Window;
use crate::control::{Speeds, Survey};
use crate::narrow::Narrow;
use crate::patches::Patches;
use crate::{Error, Scheme};
use equation::{Direction, Model};
use lanes::Span;

/// Longer lines are not batched: they would crowd each other out of the cache.
const LONGEST_IN_BATCH: usize = 4096;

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
    lines: Vec<Line>,
    ports: Vec<Port>,
    lockstep: Lockstep,
}

impl Scratch {
    fn for_lines(&mut self, count: usize) -> &mut Self {
        if self.lines.len() < count {
            self.lines.resize_with(count, Line::default);
            self.ports.resize_with(count, Port::default);
        }
        self
    }
}

/// A line tallies the mass let in through each end, the mass from the source, 1 if it took substeps,
/// and the steps that it took in all.
pub(crate) const TALLIES: usize = 5;

impl LineOperator<TALLIES> for LineSweep<'_> {
    type Scratch = Scratch;
    type Error = Error;

    fn apply(
        &self,
        position: [f64; 3],
        old: &[f64],
        new: &mut [f64],
        scratch: &mut Scratch,
    ) -> Result<[f64; TALLIES], Error> {
        let Scratch { lines, ports, lockstep } = scratch.for_lines(1);
        let (line, port) = (&mut lines[0], &ports[0]);
        let whole = Window::whole(self, position);
        lockstep.run_one(port, line.advance((&whole, port), old, new))
    }

    fn batch(&self) -> usize {
        let is_short = self.direction.axis.cells() <= LONGEST_IN_BATCH;
        if self.direction.diffusivity.is_some() && is_short { LINES } else { 1 }
    }

    fn apply_batch(
        &self,
        positions: &[[f64; 3]],
        old: &[f64],
        new: &mut [f64],
        tallies: &mut [f64],
        scratch: &mut Scratch,
    ) -> Result<(), Error> {
        let Scratch { lines, ports, lockstep } = scratch.for_lines(positions.len());
        let cells = self.direction.axis.cells();
        let data = positions.iter().zip(old.chunks_exact(cells)).zip(new.chunks_exact_mut(cells));
        let steps = lines.iter_mut().zip(&*ports).zip(data).map(
            |((line, port), ((&position, old), new))| async move {
                line.advance((&Window::whole(self, position), port), old, new).await
            },
        );
        for (tally, result) in tallies
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(lockstep.run(ports, steps).into_iter().flatten())
        {
            *tally = result?;
        }
        Ok(())
    }
}

impl LineSweep<'_> {
    fn speeds(&self) -> &Speeds {
        &self.survey.speeds[self.direction.index]
    }
}
