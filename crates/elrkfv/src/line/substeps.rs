//! A troubled window: as many Eulerian steps, in its frame, as stability asks for.

use super::lockstep::Port;
use super::nodes::{Motion, Nodes};
use super::speeds::WaveSpeeds;
use super::stages::{Flow, Stages};
use super::window::{Sites, Window};
use crate::Error;
use lanes::{Span, largest_differences, sized};

/// Past this many the whole step is shortened instead.
const MOST_SUBSTEPS: f64 = 1e4;

/// The second difference, as a part of the solution's range, that marks a jump.
const JUMP: f64 = 0.05;

/// Implicit diffusion keeps explicit convection stable up to this many times Δt = D/a².
const DIFFUSIVE_ALLOWANCE: f64 = 0.5;

/// By how much waves may speed up within a substep before it is done again.
const SLACK: f64 = 1.3;

#[derive(Default)]
pub(super) struct Substeps {
    state: Vec<f64>,
    padded: Vec<f64>,
    speeds: WaveSpeeds,
    differences: [Vec<f64>; 2],
}

impl Substeps {
    pub(super) async fn advance(
        &mut self,
        (window, port): (&Window<'_>, &Port),
        stages: &mut Stages,
        old: &[f64],
        new: &mut [f64],
    ) -> Result<Flow, Error> {
        sized(&mut self.state, old.len()).copy_from_slice(old);
        let mut total = Flow::default();
        // The greatest Courant number seen, for the whole step. Equal substeps share their factors.
        let mut courant = self.fastest(window);
        let (mut done, mut part, mut left) = (0.0, 1.0, 1.0_f64);
        let least_diffusion = self.least_diffusion(window);
        while left > 0.0 {
            let allowed = self.allowed(window, courant, least_diffusion);
            if courant * part > allowed {
                left = (courant * (1.0 - done) / allowed).ceil();
                part = (1.0 - done) / left;
            }
            if part.is_nan() || part * MOST_SUBSTEPS < 1.0 {
                return Err(window.unstable(window.kept[0]));
            }
            let substep = Window {
                start: window.start + done * window.duration,
                duration: part * window.duration,
                frame: part * window.frame,
                ..*window
            };
            let flow = stages.advance((&substep, port), Motion::Fixed, &self.state, new).await?;
            if flow.courant > SLACK * allowed / window.sweep.caution {
                // An unstable substep exaggerates its own speeds.
                courant = flow.courant.min(4.0 * allowed) / part;
                continue;
            }
            courant = flow.courant / part;
            total.add(1.0, flow);
            total.cells_stepped += window.cells as f64;
            total.travel += flow.courant;
            total.took_substeps |= part < window.sweep.caution;
            (done, left) = (done + part, left - 1.0);
            if left > 0.0 {
                self.state.copy_from_slice(new);
            }
        }
        Ok(total)
    }

    fn fastest(&mut self, window: &Window<'_>) -> f64 {
        let Some(flux) = window.flux() else { return 0.0 };
        let states = window.pad(&self.state, 1, &mut self.padded);
        window.sweep.speeds().confine(states);
        let middle = Nodes::fixed(window.time(0.5));
        self.speeds.measure(window, flux, &middle, [&states[..=window.cells], &states[1..]]);
        self.speeds.fastest(window)
    }

    /// The least D Δt/Δx² of the whole step, if it may lengthen the substeps. With a step that the
    /// user chose it may not, or they would not shrink with the grid and the order would be lost.
    fn least_diffusion(&mut self, window: &Window<'_>) -> f64 {
        let Some(diffusivity) = window
            .sweep
            .direction
            .diffusivity
            .as_ref()
            .filter(|_| window.flux().is_some() && window.sweep.is_controlled)
        else {
            return 0.0;
        };
        let [along, values] = &mut self.differences;
        let least = [0.0, 1.0].map(|part| {
            window.sample(
                diffusivity,
                (Sites::Nodes(0.0), &Nodes::fixed(window.time(part))),
                &[],
                along,
                values,
            );
            Span::of(values).low
        });
        least[0].min(least[1]) * window.courant_per_speed() / window.width()
    }

    /// The Courant number that a substep may have.
    fn allowed(&mut self, window: &Window<'_>, courant: f64, diffusion: f64) -> f64 {
        let scheme = window.sweep.scheme;
        let mut allowed = scheme.shock_courant;
        if courant > allowed {
            let [_, second, _] = largest_differences(&self.state, &mut self.differences);
            if second < JUMP * window.sweep.weno.scale() {
                allowed = scheme.smooth_courant.max(DIFFUSIVE_ALLOWANCE * diffusion / courant);
            }
        }
        allowed * window.sweep.caution
    }
}
