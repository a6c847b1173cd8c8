//! A plain equation with the speeds and rates of a general one.

use equation::{
    Boundary, Condition, Derived, Equation, Error, Flux, Model, Product, Slope, Term, per_capacity,
};
use lanes::Span;

/// `model` divided by its capacity, so that a survey finds how fast u itself moves, diffuses and reacts,
/// for u in `range`. It is for surveys only: it is not the same equation.
pub fn surveyed_model(model: &Model, range: Span) -> Result<Model, Error> {
    let over = |term: &Term, capacity: &Term| per_capacity(&model.true_grid, term, capacity);
    let slope = model
        .storage
        .as_ref()
        .filter(|_| model.has_nonlinear_storage())
        .map(|storage| storage.slope(Slope::in_u(range.scale())));
    // Diffusion acts fastest where the storage rises least, and so does the flow.
    let share = model.storage.as_ref().filter(|_| slope.is_some()).map_or(1.0, |storage| {
        let states = range.with(range.low + range.scale()).samples::<9>();
        let share_at = |position: [f64; 3]| {
            let stored = states.map(|u| storage.at(u, position, 0.0));
            let least =
                stored.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min);
            8.0 * least / (stored[8] - stored[0])
        };
        [0.13, 0.41, 0.87]
            .map(|part| share_at(model.point([part; 3])))
            .into_iter()
            .fold(1e-3, f64::max)
    });
    let least_capacity = model.capacity.times(&share.into());
    let mut equation = Equation::new();
    for direction in &model.directions {
        let axis = direction.index;
        if let Some(flux) = &direction.flux {
            let speed = over(flux.speed(), slope.as_ref().unwrap_or(&model.capacity));
            let times_u =
                || Derived::sum(vec![Product::new(1.0.into(), flux.speed().clone(), true)]).term();
            let function = flux.function().cloned().or_else(|| slope.is_some().then(times_u));
            equation = equation.flux(
                axis,
                match function {
                    Some(function) => Flux::nonlinear(over(&function, &model.capacity), speed),
                    None => Flux::linear(speed),
                },
            );
        }
        if let Some(diffusivity) = &direction.diffusivity {
            equation = equation.diffusivity_along(axis, over(diffusivity, &least_capacity));
        }
        let [lower, upper] = direction.sides.clone().map(|condition| match condition {
            Condition::Flux(inward) if inward.depends_on_state() => Boundary::flux(1.0),
            condition => condition.into(),
        });
        equation = equation.boundary(axis, lower, upper);
    }
    if let Some(source) = &model.source {
        equation = equation.source(over(source, &model.capacity));
    }
    let mut surveyed = Model::new(&equation, &model.grid)?;
    surveyed.true_grid = model.true_grid.clone();
    Ok(surveyed)
}
