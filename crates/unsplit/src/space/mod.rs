//! The discretisation in space: stencils, the fluxes that they give, and the operator of those.

mod anisotropy;
mod closure;
mod coefficient;
mod diffusivity_tangent;
mod discontinuities;
mod faces;
mod fallback;
mod flux_law;
mod inputs;
mod nonlinear;
mod operator;
mod rates;
mod roughness;
mod side;
mod side_face;
mod stencils;
mod transport;

pub(crate) use self::operator::{Reaction, SideData, Space};
pub(crate) use self::roughness::Gauge;
