//! The linear systems of a stage of one linear equation, and the rough inverse that nonlinear ones share.

mod band;
mod factors;
mod system;

pub(crate) use self::factors::RoughInverse;
pub(crate) use self::system::{MOST_RESTARTS, RESTARTS_BEFORE_LU, System};
