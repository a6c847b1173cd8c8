//! The discretisation in space of one linear equation: stencils on the cell averages, the fluxes that they give, and
//! the operator of those.

mod anisotropy;
mod closure;
mod data;
mod discontinuities;
mod faces;
mod inputs;
mod operator;
mod side;
mod side_face;
mod stencils;
mod transport;

pub(crate) use self::anisotropy::{limited_cells, share_kept};
pub(crate) use self::data::{SideData, check_finite, check_sign, mix_side_data, reaches_pole};
pub(crate) use self::discontinuities::{
    Discontinuity, STEEP, find as find_discontinuities, side_layer_mean,
};
pub(crate) use self::operator::Space;
pub(crate) use self::side_face::{GRAZING, HIGH_PECLET};
pub(crate) use self::stencils::EXTRAPOLATION;
