//! The choice of each step: what the user asked for, what is safe, and what is accurate enough.

mod accuracy;
mod divergence;
mod goal;
mod reaction;
mod states;
mod survey;
mod surveyor;

pub(crate) use accuracy::{Comparison, Trial};
pub(crate) use divergence::background;
pub(crate) use goal::{DEFAULT_TOLERANCE, Goal, SAFE_ERROR, Size};
pub(crate) use reaction::{SAMPLES, reaction_rates};
pub(crate) use survey::{SHOCK_PECLET, Speeds, Survey};
pub(crate) use surveyor::{Surveyor, VELOCITY_JUMP};
