#![doc = include_str!("../README.md")]

mod bounded;
mod catalogue;
mod column;
mod convection;
mod diffusion;
mod fixed_run;
mod physics;
mod problem;
mod product;
mod published;
#[cfg(test)]
mod residual_tests;
mod rotating_blob;
mod standard;

pub use column::Column;
pub use fixed_run::FixedRun;
pub use physics::{Combination, Feature, Outcome, Posed};
pub use problem::Problem;
pub use published::PublishedRow;
