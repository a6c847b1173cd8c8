//! What will become of the last step's error.
//!
//! Most of the error of a rough start is damped or washed out long before anyone looks. Judging a step
//! by what lasts lets it be many times as long.

use lanes::combine;

use crate::Unsplit;
use crate::solve::{Multigrid, mean_magnitude};

/// An error is taken to last this many times as long as the flow stays in the domain on average.
const RESIDENCES: f64 = 2.0;

/// On a grid of more cells than this, the filters are not worth their memory between steps.
const MOST_CELLS_KEPT: usize = 1 << 16;

/// Rough propagators over one wait, without the flow and with it. They are kept while that wait and
/// the equation stay the same.
#[derive(Debug, Default)]
pub(crate) struct Filters {
    wait: f64,
    grids: [Option<Multigrid>; 2],
}

impl Unsplit {
    /// The mean of what is left of the last step's error after `wait`, or somewhat more. Asking
    /// again with the same wait is cheaper.
    pub fn lasting_error(&mut self, wait: f64) -> f64 {
        let Self { implicit, known: error, slopes: [left, ..], .. } = self;
        let space = &implicit.space;
        if space.fastest_growth().0 * wait > 1.0 {
            return mean_magnitude(error);
        }
        let Filters { grids, .. } = match &mut implicit.filters {
            filters if filters.wait == wait => filters,
            filters => {
                *filters = Filters { wait, ..Filters::default() };
                filters
            }
        };
        let is_flushed = space.model.is_linear() && space.flushing_rate() * wait > RESIDENCES;
        // Each filter is two backward Euler steps, and 1/(1 + x/2)² is never below exp(-x).
        let shift = if is_flushed { 4.0 } else { 2.0 } / wait;
        let mut filter = |with_flow: bool, values: &mut [f64]| {
            let slot = &mut grids[usize::from(with_flow)];
            let grid = slot.get_or_insert_with(|| Multigrid::new(space.damping(shift, with_flow)));
            for _ in 0..2 {
                combine(values, shift, &[]);
                grid.solve(values);
            }
            slot.take_if(|_| values.len() > MOST_CELLS_KEPT);
            mean_magnitude(values)
        };
        left.clone_from(error);
        let damped = filter(false, left);
        if !is_flushed {
            return damped;
        }
        // An implicit step would smear a moving wave away. Its magnitude goes only by leaving.
        left.iter_mut().for_each(|value| *value = value.abs());
        filter(true, left).min(damped)
    }

    /// The rate at which the last step's error is damped or washed out, on the whole.
    pub fn damping_rate(&self) -> f64 {
        let space = &self.implicit.space;
        space.damping_rate(&self.known) + space.flushing_rate() / RESIDENCES
    }
}
