//! How few lines a sweep of pure transport need trace, if the feet of the rest are interpolated.

use line_step::{Feet, Spacing};

use crate::guarded_sweep::Setting;
use crate::scheme::Characteristics;
use crate::split_step::Sweep;

/// The error allowed to the feet, as a part of the way that they go in a step over which the speeds change
/// wholly. It is a hundredth of that of tracing them, and falls with the step as the splitting's does.
const TOLERANCE: f64 = 1e-6;

/// The least and the greatest such part. Below the first the error is rounding.
const FINEST: f64 = 1e-12;
const COARSEST: f64 = 1e-4;

/// The most cells across a panel. The points that it needs are each a term for every node.
const PANEL_CELLS: usize = 72;

/// The points that only show, by their coefficients, that the rest were enough.
const SPARE_POINTS: f64 = 3.0;

/// The points that a foot needs beyond those of the velocity, as a part of them, for each e-folding of a cell's width.
const HARMONICS: f64 = 1.5;

/// Interpolation must spare this part of the lines to be worth its own cost.
const LEAST_SAVING: f64 = 0.4;

/// The feet for `sweep`, which is a part of a `step` and has so many lines for each cell along each axis.
pub(crate) fn feet(
    Setting { model, scheme, survey, before_sweep, .. }: Setting<'_>,
    Sweep { axis, duration, .. }: Sweep,
    step: f64,
    lines_per_cell: [usize; 3],
) -> Option<Feet> {
    let (direction, speeds) = (&model.directions[axis], &survey.speeds[axis]);
    let velocity = direction.flux.as_ref()?.speed();
    let is_pure_transport = scheme.characteristics == Characteristics::Traced
        && direction.diffusivity.is_none()
        && model.source.is_none();
    // A hook may change the velocity after its survey.
    if !is_pure_transport || before_sweep.is_some() || !velocity.varies_along(axis) {
        return None;
    }
    let all = &survey.speeds[..model.dimensions()];
    let change = step * all.iter().map(|each| each.change_rate).fold(survey.time_rate, f64::max);
    let part = (TOLERANCE * change.powi(scheme.splitting.order() as i32)).clamp(FINEST, COARSEST);
    let allowed = part * step * speeds.span.magnitude();
    // A path meets the velocity at other places as it goes, which adds harmonics to its foot.
    let harmonics =
        1.0 + HARMONICS * duration.abs() * speeds.changes[axis] / direction.axis.width();
    let (mut spacings, mut traced) = ([Spacing::UNIFORM; 3], 1.0);
    for other in model.directions.iter().filter(|other| other.index != axis) {
        let (index, cells) = (other.index, other.axis.cells());
        if velocity.varies_along(index) {
            // Jackson's bound, which also covers a feature that lies wholly between two traced lines.
            let points_per_cell =
                0.5 * (duration.abs() * speeds.eighth_changes[index] / allowed).powf(0.125);
            let panels = cells.div_ceil(PANEL_CELLS);
            let least = points_per_cell * cells as f64 / panels as f64;
            let points = (harmonics * least)
                .min(Spacing::MOST_POINTS as f64 - SPARE_POINTS)
                .max(least)
                .ceil();
            let is_smooth = least.is_finite() && !speeds.has_narrow_terms[index];
            spacings[index] = Spacing::new(panels, (points.max(8.0) + SPARE_POINTS) as usize)
                .filter(|_| is_smooth)?;
        }
        traced *= spacings[index].lines() as f64 / (cells * lines_per_cell[index]) as f64;
    }

    (traced <= 1.0 - LEAST_SAVING)
        .then(|| Feet::new(model, axis, spacings, allowed / direction.axis.width()))
}
