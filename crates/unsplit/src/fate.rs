//! What will become of the last step's error.
//!
//! Most of the error of a rough start is damped or washed out long before anyone looks. Judging a step
//! by what lasts lets it be many times as long.

use lanes::combine;

use crate::Unsplit;
use crate::solve::{Multigrid, mean_magnitude};

/// An error is taken to last this many times as long as the flow stays in the domain on average.
const RESIDENCES: f64 = 2.0;

/// Rough propagators over one wait, which are kept while that and the equation stay the same.
#[derive(Debug)]
pub(crate) struct Filters {
    wait: f64,
    shift: f64,
    damping: Multigrid,
    flushing: Option<Multigrid>,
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
        implicit.filters.take_if(|filters| filters.wait != wait);
        let Filters { shift, damping, flushing, .. } = implicit.filters.get_or_insert_with(|| {
            let is_flushed = space.model.is_linear() && space.flushing_rate() * wait > RESIDENCES;
            // Each filter is two backward Euler steps, and 1/(1 + x/2)² is never below exp(-x).
            let shift = if is_flushed { 4.0 } else { 2.0 } / wait;
            let filter = |with_flow| Multigrid::new(space.damping(shift, with_flow));
            Filters {
                wait,
                shift,
                damping: filter(false),
                flushing: is_flushed.then(|| filter(true)),
            }
        });
        let pass_through = |filter: &mut Multigrid, values: &mut [f64]| {
            for _ in 0..2 {
                combine(values, *shift, &[]);
                filter.solve(values);
            }
        };
        left.clone_from(error);
        pass_through(damping, left);
        let damped = mean_magnitude(left);
        let Some(flushing) = flushing else { return damped };
        // An implicit step would smear a moving wave away. Its magnitude goes only by leaving.
        left.iter_mut().for_each(|value| *value = value.abs());
        pass_through(flushing, left);
        mean_magnitude(left).min(damped)
    }

    /// The rate at which the last step's error is damped or washed out, on the whole.
    pub fn damping_rate(&self) -> f64 {
        let space = &self.implicit.space;
        space.damping_rate(&self.known) + space.flushing_rate() / RESIDENCES
    }
}
