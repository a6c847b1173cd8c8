//! How fast a reaction moves u toward, or away from, its balance.

use equation::Model;
use lanes::Span;

/// The most cells looked at for an estimate.
const SAMPLES: usize = 1024;

/// The span of ∂g/∂u over a sample of the cells of `values`; 0 if there is no reaction.
pub fn reaction_rates(model: &Model, values: &[f64], time: f64) -> Span {
    let Some(source) = model.source.as_ref().filter(|_| model.has_reaction()) else {
        return Span::EMPTY.with(0.0);
    };
    let nudge = (1e-6 * model.whole.span(values).magnitude()).max(1e-290);
    let rate = |cell: usize| {
        let u = values[cell];
        let at = |u| source.at(u, model.grid.centre(cell), time);
        // At the edge of its domain a source has a slope on one side only.
        let slopes = [(at(u + nudge) - at(u)) / nudge, (at(u) - at(u - nudge)) / nudge];
        slopes.into_iter().find(|slope| !slope.is_nan()).unwrap_or(f64::INFINITY)
    };
    let cells = model.whole.every((model.grid.total_cells() / SAMPLES) | 1, values.len());
    model.whole.join(cells.map(rate).fold(Span::EMPTY, Span::with))
}
