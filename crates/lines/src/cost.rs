//! The work of the line engine, in nominal nanoseconds for each cell. It is counted, never timed, so
//! the choice of engine is the same on every machine.

use equation::{Direction, Model};
use safeguards::Reach;
use survey::Survey;

use crate::scheme::{Characteristics, Scheme};

/// A step on one line: of pure transport, with implicit stages, and with Newton's method.
const TRANSPORT_STEP: f64 = 15.0;
const STIFF_STEP: f64 = 60.0;
const NEWTON_STEP: f64 = 250.0;

/// The fixed cost of a line, in cells.
const LINE_OVERHEAD: f64 = 30.0;

/// The work of this many steps on a line for each cell.
pub(crate) fn work_of_line_steps(model: &Model, line_steps: f64) -> f64 {
    let step = if model.has_nonlinear_source() {
        NEWTON_STEP
    } else if model.has_diffusion() || model.source.is_some() {
        STIFF_STEP
    } else {
        TRANSPORT_STEP
    };
    let line = (model.grid.total_cells() as f64).powf(1.0 / model.dimensions() as f64);
    line_steps * step * (1.0 + LINE_OVERHEAD / line)
}

/// About the work of a step and its two halves, with no substeps.
pub fn typical_work(model: &Model) -> f64 {
    work_with_substeps(model, |_| 0.0)
}

/// The same for a `step` of this length, with the substeps where the flow crosses a side.
pub fn work_of_step(model: &Model, scheme: &Scheme, survey: &Survey, step: f64) -> f64 {
    work_with_substeps(model, |direction @ Direction { axis, .. }| {
        let speeds = &survey.speeds[direction.index];
        let courant = step * lanes::largest_magnitude(&speeds.at_sides) / axis.width();
        let reach = Reach::new(speeds, axis, step, scheme.characteristics != Characteristics::None);
        let near_sides = 4.0 * reach.halo as f64 / axis.cells() as f64;
        f64::from(!direction.is_periodic()) * near_sides.min(1.0) * courant / scheme.limits.smooth
    })
}

fn work_with_substeps(model: &Model, substeps: impl Fn(&Direction) -> f64) -> f64 {
    let axes = model.dimensions();
    let along = |direction: &Direction| {
        let uniform = model.uniform_across(direction);
        let spread = (0..axes).filter(|&axis| axis != direction.index && !uniform[axis]).count();
        // The step and its halves have two sweeps of most axes, and cover the time twice.
        let sweeps = if direction.index + 1 == axes { 3.0 } else { 6.0 };
        3.0_f64.powi(spread as i32) * (2.0 * substeps(direction)).max(sweeps)
    };
    work_of_line_steps(model, model.directions.iter().map(along).sum())
}
