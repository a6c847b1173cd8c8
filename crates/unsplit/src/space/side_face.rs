//! The closure for one face of a side: which of its condition, the flow and the cells decide what.

use equation::{Condition, Direction, Error, Model};

use super::closure::Closure;
use super::discontinuities::side_layer_mean;

/// A flow runs along a side if it crosses at less than this part of its greatest speed.
pub(crate) const GRAZING: f64 = 1e-9;

/// The cell Péclet number above which diffusion cannot hold a gradient condition's closure stable
/// at an inlet.
pub(crate) const HIGH_PECLET: f64 = 4.0;

/// One face of a side. Its inflow is speed × state + conductance × gradient, in cells per unit time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Face {
    pub(super) speed: f64,
    pub(super) conductance: f64,
    pub(super) state: Closure,
    pub(super) gradient: Closure,
    /// Whether the condition leaves the diffusive flux to the field, and does not give it.
    pub(super) is_diffusive: bool,
    /// The two-point estimate of the outflow for each unit of u, by the flow and by diffusion.
    pub(super) side_loss: [f64; 2],
}

/// What the faces of one side have in common.
#[derive(Clone, Copy)]
pub(super) struct FaceMaker<'a> {
    pub(super) model: &'a Model,
    pub(super) time: f64,
    pub(super) direction: &'a Direction,
    pub(super) side: usize,
    pub(super) condition: &'a Condition,
    /// The greatest speed on the axis.
    pub(super) fastest: f64,
}

impl FaceMaker<'_> {
    /// The face with so much `room` behind it and this `centre`, with these means of the velocity, D, and a and b of a
    /// Robin condition.
    pub(super) fn face(
        &self,
        (room, centre): (usize, [f64; 3]),
        [velocity, diffusivity, a, b]: [f64; 4],
    ) -> Result<Face, Error> {
        let (Self { model, time, direction, .. }, width) = (*self, self.direction.axis.width());
        let (speed, conductance) =
            ([1.0, -1.0][self.side] * velocity / width, diffusivity.max(0.0) / width / width);
        let [a, b] = match self.condition {
            Condition::Flux(_) => return Ok(self.with_given_flux(speed, conductance, room)),
            Condition::Robin { .. } => [a, b / width],
            Condition::Inflow(_) if speed > 0.0 || conductance == 0.0 => [1.0, 0.0],
            Condition::Inflow(_) | Condition::Outflow => [0.0, 1.0],
            Condition::Value(_) | Condition::Zero | Condition::Periodic => [1.0, 0.0],
        };
        if a == 0.0 && b == 0.0 {
            let reason = format!("a and b of a Robin condition are both 0 at t = {time}");
            return Err(Error::invalid("boundary condition", reason));
        }
        let varying =
            direction.diffusivity.as_ref().filter(|term| term.varies_along(direction.index));
        let layer =
            varying.and_then(|term| side_layer_mean((direction, self.side), term, centre, time));
        let (conductance, b, [mut outside, mut gradient]) = match layer {
            // Through a thin layer the flux is one, so the mean gradient is that at the side times a ratio of D.
            Some(mean) if b == 0.0 => (mean / width / width, b, Closure::of_condition(a, b, 1)),
            Some(mean) if (b * mean / diffusivity).is_normal() => {
                let thin_b = b * mean / diffusivity;
                (mean / width / width, thin_b, Closure::of_condition(a, thin_b, 1))
            }
            _ => (conductance, b, Closure::of_condition(a, b, room)),
        };
        let is_robin = matches!(self.condition, Condition::Robin { .. });
        let is_diffusive = is_robin || a != 0.0;
        if !is_diffusive {
            (outside.datum, gradient.datum) = (0.0, 0.0);
        }
        let face = Face { speed, conductance, gradient, is_diffusive, ..Face::default() };
        if speed <= GRAZING * self.fastest {
            let side_loss = [-speed.min(0.0), conductance * 2.0 * a / (a + 2.0 * b)];
            return Ok(Face { state: Closure::extrapolated(room), side_loss, ..face });
        }
        if is_robin && b != 0.0 && conductance == 0.0 {
            return Err(Error::gradient_at_inlet(model.place(centre), time));
        }
        if a == 0.0 && speed > HIGH_PECLET * conductance {
            outside = Closure::first_order(f64::from(is_robin) / (2.0 * b));
        }
        let side_loss = [-speed * 2.0 * b, conductance * 2.0 * a].map(|loss| loss / (a + 2.0 * b));
        Ok(Face { state: outside, side_loss, ..face })
    }

    /// A given flux is all there is, but in the advective form, where the flow still carries u through.
    fn with_given_flux(&self, speed: f64, conductance: f64, room: usize) -> Face {
        let face = Face { speed, conductance, ..Face::default() };
        if !self.model.is_advective {
            return face;
        }
        let state = if speed <= GRAZING * self.fastest {
            Closure::extrapolated(room)
        } else if speed > HIGH_PECLET * conductance {
            Closure::first_order(0.0)
        } else {
            Closure::of_condition(0.0, conductance * self.direction.axis.width(), room)[0]
        };
        Face { state, side_loss: [-speed, 0.0], ..face }
    }
}
