//! Skipping ahead once the solution has come to rest.
//!
//! A splitting does not keep a steady state exactly, so its steps stay short for ever. But where
//! nothing depends on time and no reaction amplifies, the L1 norm of u_t cannot grow. So the change
//! in the last step bounds all that is still to come.

use crate::Variable;
use crate::control::reaction_rates;
use crate::model::Model;
use crate::stepper::Stepped;

/// The part of the run's allowed error that a skip may use.
const SHARE: f64 = 0.1;

/// The most steps skipped at once, since the rounding of one is multiplied by as many.
const MOST_SKIPPED: f64 = 1e4;

/// Extends `result`, one step on from `old`, by as many as `remaining` more steps, and gives their
/// number. `allowance` is a sum over the cells.
pub(super) fn skip(
    model: &Model,
    old: &[f64],
    result: &mut Stepped,
    remaining: f64,
    allowance: f64,
) -> f64 {
    if remaining < 4.0 || model.terms().iter().any(|named| named.term.depends_on(Variable::T)) {
        return 0.0;
    }
    let change: f64 = result.values.iter().zip(old).map(|(new, old)| (new - old).abs()).sum();
    if change * remaining > SHARE * allowance
        || reaction_rates(model, old, 0.0, usize::MAX).high > 0.0
    {
        return 0.0;
    }
    let skipped = remaining.min(MOST_SKIPPED);
    result.values.iter_mut().zip(old).for_each(|(new, old)| *new += skipped * (*new - old));
    result.boundary += skipped * result.boundary;
    result.source += skipped * result.source;
    skipped
}
