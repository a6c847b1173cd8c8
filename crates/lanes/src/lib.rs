#![doc = include_str!("../README.md")]

#[macro_use]
#[doc(hidden)]
pub mod vectors;
mod aligned;
mod awake;
mod chunks;
mod collective;
mod layout;
mod slabs;
mod slices;
mod whole;

pub use aligned::Aligned;
pub use awake::*;
pub use chunks::*;
pub use collective::{Collective, Reduction};
pub use layout::AxisLayout;
pub use slabs::Slabs;
pub use slices::*;
pub use whole::{PlaneSums, Whole};
