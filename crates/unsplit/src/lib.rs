#![doc = include_str!("../README.md")]

#[macro_use]
extern crate lanes;

mod adaptive;
mod allowance;
mod engine;
mod error_decay;
mod fast_reactions;
#[cfg(test)]
mod fixtures;
mod kinks;
mod method;
mod solvability;
mod solve;
mod space;
mod spaces;
mod stage;
mod steady;
mod step;
mod troubled_cells;

pub use self::adaptive::AdaptiveUnsplit;
pub use self::engine::{Member, Unsplit};
pub use self::steady::Steady;
pub use self::step::{Step, Stepped};
