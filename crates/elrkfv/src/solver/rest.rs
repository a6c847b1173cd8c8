//! Skipping ahead once the solution has come to rest.
//!
//! A splitting does not keep a steady state exactly, so its steps stay short for ever. But where
//! nothing depends on time and no reaction amplifies, the L1 norm of u_t cannot grow. So the change
//! in the last step bounds all that is still to come.

use crate::Variable;
use crate::control::reaction_rates;
use crate::stepper::Stepped;
use equation::Model;
use lanes::sum_of_distances;

/// The part of the run's allowed error that a skip may use.
const SHARE: f64 = 0.1;

/// A relative change in a step that is only rounding, if it is also this part of the allowance.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
const ROUNDING_SHARE: f64 = 1e-6;

/// Whether `result`, one step on from `old`, will also do after `remaining` more steps. If so, its
/// tallies are made to cover them. `allowance` is a sum over the cells, and is shared by the
/// steps `in_run`, since a run skips once for each of its frames.
pub(super) fn skip(
    model: &Model,
    old: &[f64],
    result: &mut Stepped,
    [remaining, in_run]: [f64; 2],
    allowance: f64,
) -> bool {
    if remaining < 4.0 || model.terms().iter().any(|named| named.term.depends_on(Variable::T)) {
        return false;
    }
    let change: f64 = result.values.iter().zip(old).map(|(new, old)| (new - old).abs()).sum();
    let rounding = (ROUNDING * sum_of_distances(old, 0.0)).min(ROUNDING_SHARE * allowance);
    if change > rounding.max(SHARE * allowance / in_run)
        || reaction_rates(model, old, 0.0, usize::MAX).high > 0.0
    {
        return false;
    }
    // At rest, what the source gives leaves through the sides.
    if result.boundary != 0.0 {
        let passed = remaining * result.source;
        result.source += passed;
        result.boundary -= passed;
    }
    true
}
