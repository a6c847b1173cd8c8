//! The implicit half of a stage: diffusion and the source.

use super::diffusion::Diffusion;
use super::edge::Rule;
use super::lockstep::Port;
use super::nodes::Nodes;
use super::source::Source;
use super::stages::Flow;
use super::window::{End, Window};
use crate::Error;
use lanes::{
    Span, add_scaled, index_of_largest, largest_magnitude, net_inflow, sized, sum, sum_of_distances,
};

const MOST_ITERATIONS: usize = 25;

/// Newton's method stops at a change of this part of the solution's range.
const NEWTON_TOLERANCE: f64 = 1e-10;

/// The e-foldings that a reaction may grow by in a step. An implicit stage would damp more.
const MOST_GROWTH: f64 = 1.0;

/// The e-foldings of decay that an explicit step is trusted with.
const MOST_EXPLICIT_DECAY: f64 = 1.5;

/// The D Δt/Δx² above which a solve's rounding would show in the mass.
const ROUNDING_SHOWS: f64 = 10.0;

#[derive(Default)]
pub(super) struct Stiff {
    pub(super) diffusion: Diffusion,
    pub(super) source: Source,
    update: Vec<f64>,
}

impl Stiff {
    pub(super) fn is_present(window: &Window<'_>) -> bool {
        window.sweep.direction.diffusivity.is_some() || window.sweep.model.source.is_some()
    }

    /// Solves masses = (masses as given) + weight × slope(masses), and fills `slope`.
    pub(super) async fn solve(
        &mut self,
        (window, port): (&Window<'_>, &Port),
        (nodes, rules): (&Nodes, [Rule; 2]),
        weight: f64,
        masses: &mut [f64],
        slope: &mut Vec<f64>,
    ) -> Result<Flow, Error> {
        let diffusivity = window.sweep.direction.diffusivity.as_ref();
        if let Some(diffusivity) = diffusivity {
            self.diffusion.prepare(window, diffusivity, nodes, rules)?;
        }
        self.evaluate(window, nodes, masses, slope)?;
        if weight == 0.0 {
            return Ok(self.flow(window, nodes));
        }

        // Solving for the slope, not the masses, leaves a steady state or a large mean untouched.
        self.invert((window, port), weight, slope).await?;
        add_scaled(masses, weight, slope);
        if !self.source.rates.is_empty() {
            // The buffer is lent so that `self` can be borrowed whole.
            let mut update = std::mem::take(&mut self.update);
            update.clone_from(slope);
            for iteration in 1.. {
                if has_converged(window, weight, masses, [slope, &update]) {
                    break;
                }
                if iteration == MOST_ITERATIONS {
                    return Err(window.unstable(index_of_largest(&update)));
                }
                self.evaluate(window, nodes, masses, &mut update)?;
                add_scaled(&mut update, -1.0, slope);
                self.invert((window, port), weight, &mut update).await?;
                add_scaled(masses, weight, &update);
                add_scaled(slope, 1.0, &update);
            }
            let gains = self.source.gains.iter_mut().zip(&self.source.rates);
            gains.zip(&update).for_each(|((gain, rate), update)| *gain += rate * weight * update);
            self.update = update;
        }
        if diffusivity.is_some() {
            if window.ends[0] != End::Periodic {
                self.diffusion.apply_at_bounds(window, nodes, masses);
            }
            if self.diffusion.stiffness() > ROUNDING_SHOWS {
                self.restore_mass(window, weight, masses, slope);
            }
        }
        Ok(self.flow(window, nodes))
    }

    /// Divides `values` by 1 - weight × (the derivative of the slope in the masses).
    async fn invert(
        &self,
        (window, port): (&Window<'_>, &Port),
        weight: f64,
        values: &mut Vec<f64>,
    ) -> Result<(), Error> {
        let rates = &self.source.rates;
        if window.sweep.direction.diffusivity.is_some() {
            return self.diffusion.solve((window, port), weight, rates, values).await;
        }
        values.iter_mut().zip(rates).for_each(|(value, rate)| *value /= 1.0 - weight * rate);
        Ok(())
    }

    fn evaluate(
        &mut self,
        window: &Window<'_>,
        nodes: &Nodes,
        masses: &[f64],
        slope: &mut Vec<f64>,
    ) -> Result<(), Error> {
        let sweep = window.sweep;
        if sweep.direction.diffusivity.is_some() {
            self.diffusion.apply(window, nodes, masses);
            net_inflow(&self.diffusion.fluxes, slope);
        } else {
            sized(slope, window.cells).fill(0.0);
        }
        let Some(source) = &sweep.model.source else { return Ok(()) };
        self.source.evaluate(window, source, nodes, masses);
        add_scaled(slope, 1.0, &self.source.gains);
        let Span { low, high } = Span::of(&self.source.rates);
        let is_too_stiff = low < -MOST_EXPLICIT_DECAY && !sweep.scheme.integrator.is_implicit();
        if sweep.scheme.is_guarded && (high > MOST_GROWTH || is_too_stiff) {
            return Err(window.unstable(index_of_largest(&self.source.rates)));
        }
        Ok(())
    }

    /// Spreads the rounding error in the total gain over the cells, in proportion to their gains.
    fn restore_mass(
        &self,
        window: &Window<'_>,
        weight: f64,
        masses: &mut [f64],
        slope: &mut [f64],
    ) {
        let fluxes = &self.diffusion.fluxes;
        let due = (fluxes[0] - fluxes[window.cells]) + sum(&self.source.gains);
        let share = (due - sum(slope)) / sum_of_distances(slope, 0.0);
        if share.is_finite() {
            vectorised!(for (mass, slope) in masses.iter_mut().zip(slope.iter_mut()) {
                let extra = share * slope.abs();
                *slope += extra;
                *mass += weight * extra;
            });
        }
    }

    fn flow(&self, window: &Window<'_>, nodes: &Nodes) -> Flow {
        let mut flow = Flow::default();
        if window.sweep.direction.diffusivity.is_some() {
            flow.through = window.kept.map(|node| self.diffusion.fluxes[node]);
        }
        if window.sweep.model.source.is_some() {
            // What is gained between a seam and the node on its way there belongs to the other side.
            let is_seam = |node: usize| 0 < node && node < window.cells;
            let crossing = window.kept.map(|node| {
                if is_seam(node) { self.source.gain_ahead_of(nodes, node) } else { 0.0 }
            });
            flow.add(1.0, Flow { through: crossing, ..Flow::default() });
            flow.source =
                sum(&self.source.gains[window.kept[0]..window.kept[1]]) - crossing[0] + crossing[1];
        }
        flow
    }
}

/// Whether Newton's method is done, from the slope and its latest update.
fn has_converged(window: &Window<'_>, weight: f64, masses: &[f64], changes: [&[f64]; 2]) -> bool {
    let [total, latest] = changes.map(|slope| weight.abs() * largest_magnitude(slope));
    let noise = 8.0 * f64::EPSILON * (largest_magnitude(masses) + window.sweep.survey.level.abs());
    latest <= NEWTON_TOLERANCE * window.sweep.weno.scale().max(total) + noise
}
