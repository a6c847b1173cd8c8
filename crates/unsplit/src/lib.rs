#![doc = include_str!("../README.md")]

#[macro_use]
extern crate lanes;

mod adaptive;
mod allowance;
mod engine;
mod error_decay;
#[cfg(test)]
mod fixtures;
mod member;
mod method;
mod nodal;
mod rates;
mod solvability;
mod solve;
mod space;
mod stage;
mod steady;
mod step;

pub use self::adaptive::AdaptiveUnsplit;
pub use self::engine::Unsplit;
pub use self::member::Member;
pub use self::steady::Steady;
pub use self::step::{Step, Stepped};
