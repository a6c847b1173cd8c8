//! The closure for one face of a side: which of its condition, the flow and the cells decide what.

use equation::{Condition, Direction, Error, Flux};
use mesh::GaussRule;

use super::closure::{Behind, Closure};
use super::coefficient::About;
use super::discontinuities::side_layer_mean;
use super::nonlinear::FaceStates;

/// The cell Péclet number above which diffusion cannot hold a gradient condition's closure stable
/// at an inlet.
const HIGH_PECLET: f64 = 4.0;

/// One face of a side. Its inflow is speed × state + conductance × gradient, in cells per unit time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Face {
    pub(super) speed: f64,
    pub(super) conductance: f64,
    pub(super) state: Closure,
    pub(super) gradient: Closure,
    /// Whether the condition leaves the diffusive flux to the field, and does not give it.
    pub(super) is_diffusive: bool,
    /// What Newton's method adds to the outflow for each unit of change in the nearest cell, where D is
    /// greater there than through a layer.
    pub(super) stiffening: f64,
    /// The two-point estimate of the outflow for each unit of u, by the flow and by diffusion.
    pub(super) side_loss: [f64; 2],
}

/// What the faces of one side have in common.
pub(super) struct FaceMaker<'a> {
    pub(super) about: About<'a>,
    pub(super) direction: &'a Direction,
    pub(super) side: usize,
    pub(super) condition: &'a Condition,
    /// The states on the faces, if any term depends on them.
    pub(super) states: Option<&'a FaceStates>,
    /// The greatest speed on the axis.
    pub(super) fastest: f64,
}

/// A face's number, its cells and its centre.
type Site<'a> = (usize, &'a Behind, [f64; 3]);

impl FaceMaker<'_> {
    /// The face at `site`, with these means of the velocity, D, and a and b of a Robin condition.
    pub(super) fn face(
        &self,
        site @ (_, behind, centre): Site<'_>,
        [velocity, diffusivity, a, b]: [f64; 4],
        datum: f64,
    ) -> Result<Face, Error> {
        let About { model, time, u, .. } = self.about;
        let (width, sign) = (self.direction.axis.width(), [1.0, -1.0][self.side]);
        let nonlinear = self.direction.flux.as_ref().filter(|flux| !flux.is_linear());
        let speed_of = |u: f64| {
            sign * nonlinear.map_or(velocity, |flux| flux.speed().at(u, centre, time)) / width
        };
        let conductance = diffusivity.max(0.0) / width / width;
        let (near, extrapolated) = (behind.near(u), Closure::extrapolated(behind.room));
        // The waves of a flux such as Buckley and Leverett's stand still at the inlet's own value, yet its front enters.
        let enters = || {
            let carries = |flux: &Flux| {
                sign * (flux.at(datum, centre, time) - flux.at(near[0], centre, time))
                    * (datum - near[0]).signum()
                    > 0.0
            };
            speed_of(datum) > 0.0 || nonlinear.is_some_and(carries)
        };
        let [a, b] = match self.condition {
            Condition::Flux(_) => {
                let layer =
                    self.states.and_then(|_| self.layer(site, &near)).filter(|_| behind.room == 1);
                let conductance = layer.map_or(conductance, |mean| mean / width / width);
                return Ok(self.with_given_flux(speed_of(near[0]), conductance, behind.room));
            }
            Condition::Robin { .. } => [a, b / width],
            Condition::Inflow(_) if enters() || conductance == 0.0 => [1.0, 0.0],
            Condition::Inflow(_) | Condition::Outflow => [0.0, 1.0],
            Condition::Value(_) | Condition::Zero | Condition::Periodic => [1.0, 0.0],
        };
        if a == 0.0 && b == 0.0 {
            let reason = format!("a and b of a Robin condition are both 0 at t = {time}");
            return Err(Error::invalid("boundary condition", reason));
        }
        let whole = Closure::of_condition(a, b, behind.room);
        let layer = self.layer(site, &near);
        let stiffening = layer.zip(self.states).zip(self.direction.nonlinear_diffusivity.as_ref());
        let stiffening = stiffening.map_or(0.0, |((mean, states), term)| {
            let excess = (states.at(term, (site.0, near[0]), centre, time) - mean).max(0.0);
            excess / width / width * 2.0 * a / (a + 2.0 * b)
        });
        let (conductance, b, [mut outside, mut gradient]) = match layer {
            // Through a thin layer the flux is one, so the mean gradient is that at the side times a ratio of D.
            Some(mean) if b == 0.0 => (mean / width / width, b, Closure::of_condition(a, b, 1)),
            Some(mean) if (b * mean / diffusivity).is_normal() => {
                let thin_b = b * mean / diffusivity;
                (mean / width / width, thin_b, Closure::of_condition(a, thin_b, 1))
            }
            _ => (conductance, b, whole),
        };
        let is_robin = matches!(self.condition, Condition::Robin { .. });
        let is_diffusive = is_robin || a != 0.0;
        if !is_diffusive {
            (outside.datum, gradient.datum) = (0.0, 0.0);
        }

        let states = [outside, extrapolated].map(|closure| closure.of(&near, datum));
        let [from_outside, from_inside] = states.map(speed_of);
        // Where the two waves disagree, the shock between them decides.
        let shock = nonlinear.filter(|_| (from_outside > 0.0) != (from_inside > 0.0)).map(|flux| {
            let [outer, inner] = states.map(|u| flux.at(u, centre, time));
            sign * (outer - inner) / (states[0] - states[1])
        });
        if shock.unwrap_or(from_outside) <= 1e-9 * self.fastest {
            let side_loss = [-from_inside.min(0.0), conductance * 2.0 * a / (a + 2.0 * b)];
            return Ok(Face {
                speed: from_inside,
                conductance,
                state: extrapolated,
                gradient,
                is_diffusive,
                stiffening,
                side_loss,
            });
        }
        if is_robin
            && b != 0.0
            && conductance == 0.0
            && self.direction.nonlinear_diffusivity.is_none()
        {
            return Err(Error::gradient_at_inlet(model.place(centre), time));
        }
        if a == 0.0 && from_outside > HIGH_PECLET * conductance {
            outside = Closure::first_order(f64::from(is_robin) / (2.0 * b));
        }
        let side_loss =
            [-from_outside * 2.0 * b, conductance * 2.0 * a].map(|loss| loss / (a + 2.0 * b));
        Ok(Face {
            speed: from_outside,
            conductance,
            state: outside,
            gradient,
            is_diffusive,
            stiffening,
            side_loss,
        })
    }

    /// A given flux is all there is, but in the advective form, where the flow still carries u through.
    fn with_given_flux(&self, speed: f64, conductance: f64, room: usize) -> Face {
        let face = Face { speed, conductance, ..Face::default() };
        if !self.about.model.is_advective {
            return face;
        }
        let state = if speed <= 1e-9 * self.fastest {
            Closure::extrapolated(room)
        } else if speed > HIGH_PECLET * conductance {
            Closure::first_order(0.0)
        } else {
            Closure::of_condition(0.0, conductance * self.direction.axis.width(), room)[0]
        };
        Face { state, side_loss: [-speed, 0.0], ..face }
    }

    /// Where D changes too much beside the side for any polynomial, or the nearest cell is troubled: the mean
    /// of D from the side to the centre of that cell.
    fn layer(&self, (face, behind, centre): Site<'_>, near: &[f64; 4]) -> Option<f64> {
        let (typical, time) = (self.direction.diffusivity.as_ref()?, self.about.time);
        let in_space = typical
            .varies_along(self.direction.index)
            .then(|| side_layer_mean((self.direction, self.side), typical, centre, time))
            .flatten();
        let (Some(term), Some(states)) = (&self.direction.nonlinear_diffusivity, self.states)
        else {
            return in_space;
        };
        let at = |u: f64| states.at(term, (face, u), centre, time).max(0.0);
        let (outer, inner) = (states.own[face], near[0]);
        // The flux through a layer is the mean of D over u, times the drop in u.
        let rule = GaussRule::new(4);
        let points = rule.nodes().iter().map(|node| outer.midpoint(inner) + node * (inner - outer));
        let mean: f64 = points.zip(rule.weights()).map(|(u, weight)| weight * at(u)).sum();
        let in_both = in_space.map(|layer| mean * layer / typical.at(0.0, centre, time));
        in_both.filter(|mean| mean.is_finite()).or((behind.room == 1).then_some(mean))
    }
}
