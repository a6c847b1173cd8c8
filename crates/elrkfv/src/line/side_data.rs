//! Boundary data for one sweep of a splitting.
//!
//! During a sweep the other axes' clocks are ahead or behind by some τ, so the field is
//! u + τ (their terms applied to u), not u. Data without that correction make the splitting
//! first order. The other axes' terms act along the side, so the data themselves supply them.

use super::window::Window;
use crate::Term;
use equation::Condition;
use equation::Direction;

/// The datum `term` of `side`, `part` of the way through the window's step. `nearest` is the
/// average next to the side.
pub(super) fn datum(
    window: &Window<'_>,
    (side, term): (usize, &Term),
    nearest: f64,
    part: f64,
) -> f64 {
    let (sweep, time) = (window.sweep, window.time(part));
    let point = sweep.direction.on_side(side, window.position);
    let plain = term.at(0.0, point, time);
    let is_flux = matches!(sweep.direction.sides[side], Condition::Flux(_));
    if sweep.model.dimensions() == 1 || (is_flux && term.is_zero()) {
        return plain;
    }
    if let Some(average) = sweep.patches.datum(sweep.model, (sweep.direction, side), point, time) {
        return average;
    }
    let mut data = SideData { window, side, term, time, u: nearest + sweep.survey.level };
    if data.fixes_u(point) {
        data.u = plain / data.share_of_u(point)[1];
    }
    let leads = sweep.clocks.map(|clock| clock - (window.start + part * window.duration));
    let mut correction = data.correction(point, leads);
    if is_flux {
        // A correction that is odd in τ cancels over a step, so the mass let in stays the given one.
        correction = (correction - data.correction(point, leads.map(|lead| -lead))) / 2.0;
    }
    if correction.is_finite() { plain + correction } else { plain }
}

struct SideData<'a> {
    window: &'a Window<'a>,
    side: usize,
    term: &'a Term,
    time: f64,
    /// The state at the side, to first order.
    u: f64,
}

impl SideData<'_> {
    /// What the datum would be if u had no gradient, and the derivative of that in u.
    fn share_of_u(&self, point: [f64; 3]) -> [f64; 2] {
        let direction = self.window.sweep.direction;
        match (&direction.sides[self.side], &direction.flux) {
            (Condition::Robin { a, .. }, _) => {
                [self.u, 1.0].map(|u| u * a.at(0.0, point, self.time))
            }
            (Condition::Flux(_), Some(flux)) => {
                [flux.at(self.u, point, self.time), flux.speed().at(self.u, point, self.time)]
                    .map(|outward| [outward, -outward][self.side])
            }
            (Condition::Flux(_), None) => [0.0; 2],
            _ => [self.u, 1.0],
        }
    }

    /// Whether the datum is all but a multiple of u.
    fn fixes_u(&self, point: [f64; 3]) -> bool {
        let direction = self.window.sweep.direction;
        let Condition::Flux(_) = direction.sides[self.side] else {
            return direction.sides[self.side].imposed_value(point, self.time).is_some();
        };
        let diffusivity =
            direction.diffusivity.as_ref().map_or(0.0, |term| term.at(0.0, point, self.time));
        direction.is_linear() && self.share_of_u(point)[1] * direction.axis.width() > diffusivity
    }

    /// The rest of the datum. Along the side it varies as the datum would if only u did.
    fn rest(&self, point: [f64; 3]) -> f64 {
        self.term.at(0.0, point, self.time) - self.share_of_u(point)[0]
    }

    /// The change in the datum at `point` once each other axis has run for its lead.
    fn correction(&self, point: [f64; 3], leads: [f64; 3]) -> f64 {
        let sweep = self.window.sweep;
        let (rest, unit) = (self.rest(point), self.share_of_u(point)[1]);
        let (mut foot, mut change) = (point, 0.0);
        for other in
            sweep.model.directions.iter().filter(|other| other.index != sweep.direction.index)
        {
            let lead = leads[other.index];
            if let Some(flux) = &other.flux {
                // Following the characteristic, unlike a derivative, is bounded at a jump in the data.
                foot = other.shifted(foot, -lead * flux.speed().at(self.u, point, self.time));
                let spread =
                    |u| lead * other.flux_slope(u, point, self.time, other.axis.width() / 2.0);
                change -= if flux.is_linear() {
                    spread(1.0).clamp(-1.0, 1.0) * (unit * (self.u - sweep.survey.level) + rest)
                } else {
                    unit * spread(self.u)
                };
            }
            change += self.diffusion(other, point, lead);
            change += unit * self.reaction(self.u, point, lead / sweep.model.dimensions() as f64);
        }
        change + Some(self.rest(foot) - rest).filter(|upstream| upstream.is_finite()).unwrap_or(0.0)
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
            [-2.0, -1.0, 0.0, 1.0, 2.0].map(|steps| self.rest(other.shifted(point, steps * step)));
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
