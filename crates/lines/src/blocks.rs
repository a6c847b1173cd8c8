//! Pure convection in 2D and 3D with no step given, which is judged several steps at a time.
//!
//! The grid's error grows as the flow draws the field out, so the first step alone would be held to far
//! too little of it. A block of the longest safe steps is compared with twice as many, and the splitting
//! may err by a part of what the remaps of the whole block do.

use control::{Context, Goal};
use equation::differences;
use splitting::Splitting;
use survey::Survey;

use crate::guarded_sweep::Setting;
use crate::scheme::{Characteristics, Scheme};
use crate::split_step::Steps;
use crate::step_doubling::{most_remaps, remap_constant};

/// The part of the remaps' greatest error that the splitting may add. Their true error is about half of it.
const BALANCE: f64 = 0.8;

/// After a good block, so many steps of half the length need no check, unless the flow quickens.
pub(crate) const TRUSTED_STEPS: u64 = 16;
const QUICKENING: f64 = 1.25;

/// Whether the steps from here are taken in blocks.
pub(crate) fn applies(context: &Context<'_>, scheme: &Scheme, survey: &Survey) -> bool {
    let (run, model) = (context.run, &context.run.model);
    matches!(run.request.goal, Goal::Balanced(_))
        && run.before_sweep.is_none()
        && model.dimensions() > 1
        && !scheme.is_through_shocks
        && (model.is_linear() || scheme.characteristics == Characteristics::Entropy)
        && !model.has_diffusion()
        && model.source.is_none()
        && !survey.has_active_side(model)
}

/// The most safe steps that each half of a checked block may span. These are empirical: the fourth-order
/// splitting mostly passes its check at twice the limit, and entropy steps reach a given error sooner below it.
pub(crate) fn daring(scheme: &Scheme) -> f64 {
    match (scheme.characteristics, scheme.splitting) {
        (Characteristics::Entropy, _) => 0.75,
        (_, Splitting::BlanesMoan4) => 2.0,
        _ => 1.0,
    }
}

/// Whether the last check still holds, now that the longest safe step is `safe`.
pub(crate) fn is_trusted(context: &Context<'_>, safe: f64) -> bool {
    context.steps < context.memory.next_check
        && QUICKENING * safe >= context.memory.checked_step
        && !context.is_at_jump()
}

/// The length of the fewest equal steps that cover `left`, if none is longer than `longest`.
pub(crate) fn even_step(left: f64, longest: f64) -> f64 {
    left / (left / longest - 1e-9).ceil().max(1.0)
}

/// The error allowed to `steps` that end on `values`, as a sum over the cells.
pub(crate) fn allowance(
    Setting { model, scheme, survey, .. }: Setting<'_>,
    steps: Steps,
    values: &[f64],
) -> f64 {
    let branches = scheme.splitting.schedule(model.dimensions(), steps.count);
    let along = |axis: usize| {
        let courant =
            steps.length * survey.speeds[axis].relative() / model.directions[axis].axis.width();
        let remaps = branches.iter().flat_map(|branch| {
            let sweeps = branch.sweeps.iter().filter(|sweep| sweep.axis == axis);
            sweeps.map(|sweep| branch.weight * (courant * sweep.length).abs().min(1.0))
        });
        let remaps = remaps.sum::<f64>().min(most_remaps(scheme));
        remaps * differences(model, values, axis, scheme.reconstruction.width() + 1).sum
    };
    BALANCE
        * remap_constant(scheme.reconstruction)
        * (0..model.dimensions()).map(along).sum::<f64>()
}
