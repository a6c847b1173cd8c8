//! Boundary data for one sweep of a splitting.
//!
//! During a sweep the other axes' clocks are ahead or behind by some τ, so the field is
//! u + τ (their terms applied to u), not u. Data without that correction make the splitting
//! first order. The other axes' terms act along the side, so the data themselves supply them.

use super::window::Window;
use crate::Term;
use crate::boundary::Condition;
use crate::model::Direction;

/// The datum `term` of `side`, `part` of the way through the window's step.
pub(super) fn datum(window: &Window<'_>, side: usize, term: &Term, part: f64) -> f64 {
    let direction = window.sweep.direction;
    let point = direction.on_side(side, window.position);
    let data = SideData { window, side, term, time: window.time(part) };
    let plain = term.at(0.0, point, data.time);
    if window.sweep.model.dimensions() == 1 {
        return plain;
    }
    if let Some(average) =
        window.sweep.patches.datum(window.sweep.model, (direction, side), point, data.time)
    {
        return average;
    }
    let leads = window.sweep.clocks.map(|clock| clock - (window.start + part * window.duration));
    let corrected = match direction.sides[side] {
        Condition::Flux(_) if term.is_zero() => plain,
        // A correction that is odd in τ cancels over a step, so the mass let in stays the given one.
        Condition::Flux(_) => {
            plain
                + (data.advanced(point, leads) - data.advanced(point, leads.map(|lead| -lead)))
                    / 2.0
        }
        _ => data.advanced(point, leads),
    };
    if corrected.is_finite() { corrected } else { plain }
}

struct SideData<'a> {
    window: &'a Window<'a>,
    side: usize,
    term: &'a Term,
    time: f64,
}

impl SideData<'_> {
    /// The datum for each unit of u; NaN if it says nothing about u.
    fn unit(&self, point: [f64; 3]) -> f64 {
        let direction = self.window.sweep.direction;
        let unit = match (&direction.sides[self.side], &direction.flux) {
            (Condition::Robin { a, .. }, _) => a.at(0.0, point, self.time),
            (Condition::Flux(_), Some(flux)) if flux.is_linear() => {
                ([1.0, -1.0][self.side] * flux.speed.at(0.0, point, self.time)).max(0.0)
            }
            (Condition::Flux(_), _) => 0.0,
            _ => 1.0,
        };
        if unit == 0.0 { f64::NAN } else { unit }
    }

    fn state(&self, point: [f64; 3]) -> f64 {
        self.term.at(0.0, point, self.time) / self.unit(point)
    }

    /// The datum at `point` once each other axis has run for its lead.
    fn advanced(&self, point: [f64; 3], leads: [f64; 3]) -> f64 {
        let sweep = self.window.sweep;
        let (u, unit) = (self.state(point), self.unit(point));
        if !u.is_finite() {
            return u;
        }
        let (mut foot, mut change) = (point, 0.0);
        for other in
            sweep.model.directions.iter().filter(|other| other.index != sweep.direction.index)
        {
            let lead = leads[other.index];
            if let Some(flux) = &other.flux {
                // Following the characteristic, unlike a derivative, is bounded at a jump in the data.
                foot = other.shifted(foot, -lead * flux.speed.at(u, point, self.time));
                let slope = other.flux_slope(
                    u - sweep.survey.level,
                    point,
                    self.time,
                    other.axis.width() / 2.0,
                );
                let stretch =
                    lead * other.flux_slope(1.0, point, self.time, other.axis.width() / 2.0);
                change -=
                    lead * slope / if flux.is_linear() { stretch.abs().max(1.0) } else { 1.0 };
            }
            change += self.diffusion(other, point, lead);
            change += self.reaction(u, point, lead / sweep.model.dimensions() as f64);
        }
        let is_comparable = (0.5..=2.0).contains(&(self.unit(foot) / unit));
        let upstream = Some(self.state(foot)).filter(|state| is_comparable && state.is_finite());
        unit * (upstream.unwrap_or(u) + change)
    }

    fn diffusion(&self, other: &Direction, point: [f64; 3], lead: f64) -> f64 {
        let Some(diffusivity) = &other.diffusivity else { return 0.0 };
        if !self.term.varies_along(other.index) {
            return 0.0;
        }
        let at = |distance| diffusivity.at(0.0, other.shifted_inside(point, distance), self.time);
        // A stencil as wide as the diffusion length keeps the change below the data's variation.
        let step = other.axis.width().max((2.0 * at(0.0) * lead.abs()).sqrt());
        let u =
            [-2.0, -1.0, 0.0, 1.0, 2.0].map(|steps| self.state(other.shifted(point, steps * step)));
        let curvature = |centre: usize| (u[centre + 1] - 2.0 * u[centre] + u[centre - 1]).abs();
        let (below, above) = (at(-step / 2.0), at(step / 2.0));
        let change = above * (u[3] - u[2]) - below * (u[2] - u[1]);
        // Beside a jump one neighbour is flat, and no correction is made.
        let trust = (3.0 * curvature(1).min(curvature(3)) / curvature(2)).min(1.0);
        Some(trust * lead / step * change / step).filter(|change| change.is_finite()).unwrap_or(0.0)
    }

    fn reaction(&self, u: f64, point: [f64; 3], lead: f64) -> f64 {
        let Some(source) = &self.window.sweep.model.source else { return 0.0 };
        let change = |u| lead * source.at(u, point, self.time);
        let first = change(u);
        // A stiff source makes a thin layer, which says nothing of the field beside it.
        let stiffness = if first == 0.0 { 0.0 } else { (change(u + first) - first) / first };
        Some(first / (1.0 + stiffness * stiffness))
            .filter(|change| change.is_finite())
            .unwrap_or(0.0)
    }
}
