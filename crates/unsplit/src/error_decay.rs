//! How much of a step's error is left at a later time.
//!
//! Most of the error of a rough start is damped or washed out before the next output time. Judging a
//! step by the part that remains lets it be many times as long.

use lanes::combine;

use crate::rates::Linearised;
use sparse::Multigrid;

/// An error is taken to stay in the domain for this many mean residence times of the flow.
const RESIDENCE_TIMES: f64 = 2.0;

/// On a grid of more cells than this, the filters are not worth their memory between steps.
const MOST_CELLS_KEPT: usize = 1 << 16;

/// Low-order approximations of the evolution over a time `wait`, without the flow and with it. They
/// are reused while that time and the equation stay the same.
#[derive(Debug, Default)]
pub(crate) struct ErrorFilters {
    wait: f64,
    grids: [Option<Multigrid>; 2],
}

impl ErrorFilters {
    /// An upper estimate of the mean of `error` after a time `wait`. `left` is scratch.
    pub(crate) fn remaining(
        &mut self,
        space: &dyn Linearised,
        error: &[f64],
        wait: f64,
        left: &mut Vec<f64>,
    ) -> f64 {
        let mean_magnitude = |values: &[f64]| space.model().whole.mean_magnitude(values);
        if space.fastest_growth().0 * wait > 1.0 {
            return mean_magnitude(error);
        }
        if self.wait != wait {
            *self = Self { wait, ..Self::default() };
        }
        let is_flushed = space.model().is_linear()
            && !space.model().has_nonlinear_storage()
            && space.flushing_rate() * wait > RESIDENCE_TIMES;
        // Each filter is two backward Euler steps, and 1/(1 + x/2)² is never below exp(-x).
        let shift = if is_flushed { 4.0 } else { 2.0 } / wait;
        let mut filter = |with_flow: bool, values: &mut [f64]| {
            let slot = &mut self.grids[usize::from(with_flow)];
            let grid = slot.get_or_insert_with(|| Multigrid::new(space.damping(shift, with_flow)));
            for capacities in [space.mean_capacities(), space.capacities()] {
                combine(values, shift, &[]);
                values.iter_mut().zip(capacities).for_each(|(value, capacity)| *value *= capacity);
                grid.solve(values);
            }
            // An error counts in what is stored where the storage is steep, and in u where it is not.
            let capacities = space.capacities().iter().zip(space.mean_capacities());
            values
                .iter_mut()
                .zip(capacities)
                .for_each(|(value, (own, mean))| *value *= (own / mean).max(1.0));
            slot.take_if(|_| values.len() > MOST_CELLS_KEPT);
            mean_magnitude(values)
        };
        error.clone_into(left);
        let damped = filter(false, left);
        if !is_flushed {
            return damped;
        }
        // Backward Euler would damp a travelling wave, which the flow only moves. Filtering |error|
        // avoids that, since its sum falls only by outflow.
        left.iter_mut().for_each(|value| *value = value.abs());
        filter(true, left).min(damped)
    }
}

/// The mean rate at which `error` is damped or washed out.
pub(crate) fn decay_rate(space: &dyn Linearised, error: &[f64]) -> f64 {
    space.damping_rate(error) + space.flushing_rate() / RESIDENCE_TIMES
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use equation::{Boundary, Equation};

    use super::*;
    use crate::fixtures::{assert_close, averages, unit_box};
    use crate::space::Space;

    #[test]
    fn a_sine_decays_as_in_two_backward_euler_steps() {
        let (grid, rod) = (unit_box(&[20]), Equation::new().diffusivity(0.3));
        let error = averages(&grid, |[x, ..]| (2.0 * PI * x).sin());
        let space = Space::about(&rod.boundaries(Boundary::value(0.0)), &grid);
        let rate = 0.3 * (40.0 * (PI / 20.0).sin()).powi(2);
        assert_close(&[decay_rate(&space, &error)], &[rate], 1e-12);
        let mut filters = ErrorFilters::default();
        for wait in [0.1, 2.0] {
            let left = filters.remaining(&space, &error, wait, &mut Vec::new());
            assert_close(
                &[left / space.model().whole.mean_magnitude(&error)],
                &[(1.0 + rate * wait / 2.0).powi(-2)],
                1e-13,
            );
        }
    }
}
