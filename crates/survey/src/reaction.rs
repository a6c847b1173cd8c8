//! How fast a reaction moves u toward, or away from, its balance.

use equation::{Model, Slope};
use lanes::Span;

/// The most cells looked at for an estimate.
const SAMPLES: usize = 1024;

/// The span of ∂g/∂u over a sample of the cells of `values`; 0 if there is no reaction.
pub fn reaction_rates(model: &Model, values: &[f64], time: f64) -> Span {
    let Some(source) = model.source.as_ref().filter(|_| model.has_reaction()) else {
        return Span::EMPTY.with(0.0);
    };
    let slope = source.slope(Slope::in_u(model.whole.span(values).scale()));
    let rate = |cell: usize| {
        let rate = slope.at(values[cell], model.grid.centre(cell), time);
        if rate.is_nan() { f64::INFINITY } else { rate }
    };
    let cells = model.whole.every((model.grid.total_cells() / SAMPLES) | 1, values.len());
    model.whole.join(cells.map(rate).fold(Span::EMPTY, Span::with))
}
