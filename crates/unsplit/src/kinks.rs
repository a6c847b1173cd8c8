//! Newton's method where a term has a kink or a jump in u.
//!
//! Its tangent would carry a cell far past such a place, and the next one back again. So a cell whose term
//! has left its tangent first solves its own equation, with its neighbours as Newton's method put them.

use lanes::add_scaled;

use crate::space::{Reaction, Space};

/// A cell is solved by itself if the source's departure from its tangent would change the update by
/// this fraction.
const TANGENT_DEFECT: f64 = 0.3;

/// A jump of the source in u is a steep ramp. A cell has left it if its decay rate fell by this factor.
const RAMP_EXIT_RATIO: f64 = 100.0;

/// Adds the `update` to `y`, through a storage that is nonlinear, and makes `update` the change made.
/// Gives the mean by which the two differ.
pub(crate) fn update_through_storage(
    space: &Space,
    shift: f64,
    y: &mut [f64],
    update: &mut [f64],
) -> f64 {
    let Some(storage) = &space.storage else { return 0.0 };
    let (mut resistances, mut targets, old) = (space.exchange_rates(), y.to_vec(), y.to_vec());
    resistances.iter_mut().for_each(|rate| *rate = rate.max(0.0) / shift);
    storage.of_constants(y, &mut targets);
    add_scaled(y, 1.0, update);
    for (cell, target) in targets.iter_mut().enumerate() {
        *target += space.capacity_in(cell) * update[cell] + resistances[cell] * y[cell];
    }
    storage.solve_in_cells(&targets, &resistances, y);
    for (cell, defect) in targets.iter_mut().enumerate() {
        *defect = y[cell] - old[cell] - update[cell];
        update[cell] = y[cell] - old[cell];
    }
    space.model.whole.refresh(y);
    space.model.whole.mean_magnitude(&targets)
}

/// This owner's cells whose source has left its `old` tangent at `y`, each with the root of its own equation. And
/// whether any defect exceeds the error `allowed`, so that the iteration must go on.
pub(crate) fn roots_past_kinks(
    space: &Space,
    old: &Reaction,
    y: &[f64],
    [shift, allowed]: [f64; 2],
) -> (Vec<(usize, f64)>, bool) {
    let (new, own) = (&space.reaction, |cell: usize| shift * space.capacity_in(cell));
    let defect = |cell: usize| {
        new.gains[cell] - old.gains[cell] - old.rates[cell] * (y[cell] - old.states[cell])
    };
    let decays = |cell: usize| [old.rates[cell], new.rates[cell]].map(|rate| (-rate).max(0.0));
    let is_off_tangent = |cell: usize, diagonal: f64| {
        let ([before, after], change) = (decays(cell), (y[cell] - old.states[cell]).abs());
        defect(cell).abs() > (TANGENT_DEFECT * diagonal + before.min(after)) * change.max(allowed)
    };
    // The ramp's slope kept such a cell's update small, so that update is no sign of convergence.
    let has_left_ramp = |cell: usize, diagonal: f64| {
        decays(cell)[0] > RAMP_EXIT_RATIO * (diagonal + decays(cell)[1])
    };
    let candidates: Vec<usize> = space
        .model
        .whole
        .own_cells(old.states.len())
        .filter(|&cell| is_off_tangent(cell, own(cell)) || has_left_ramp(cell, own(cell)))
        .collect();
    if candidates.is_empty() {
        return (Vec::new(), false);
    }
    let (source, exchange) = (&space.source, space.exchange_rates());
    let mut has_kink =
        candidates.iter().any(|&cell| has_left_ramp(cell, own(cell) + exchange[cell]));
    let mut roots = Vec::new();
    for cell in
        candidates.into_iter().filter(|&cell| is_off_tangent(cell, own(cell) + exchange[cell]))
    {
        let (from, to, diagonal) = (old.states[cell], y[cell], own(cell) + exchange[cell]);
        let tangent = source.reaction_at(cell, from) + old.rates[cell] * (to - from);
        let balance = |u: f64| diagonal * (u - to) - (source.reaction_at(cell, u) - tangent);
        roots.extend(source.root([from, to], balance).map(|root| (cell, root)));
        has_kink |= defect(cell).abs() > diagonal * allowed;
    }
    (roots, has_kink)
}

/// Shortens the `update` of each cell that it would take from within the domain to beyond, so that it ends on the
/// edge, where the reactions bend. Gives the mean that was taken off.
pub(crate) fn stop_at_edges(space: &Space, y: &[f64], update: &mut [f64]) -> f64 {
    let mut cut = vec![0.0; y.len()];
    for ((update, cut), &u) in update.iter_mut().zip(&mut cut).zip(y) {
        if space.domain.low < u && u < space.domain.high {
            *cut = (u + *update) - space.domain.clamp(u + *update);
            *update -= *cut;
        }
    }
    space.model.whole.mean_magnitude(&cut)
}
