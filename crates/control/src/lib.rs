#![doc = include_str!("../README.md")]

mod context;
mod controller;
mod engine;
mod goal;
mod hook;
mod memory;
mod run;
mod stepper;

pub use context::{Context, Interval, end_to_end, land};
#[doc(hidden)]
pub use controller::{Controller, Estimate};
pub use engine::Engine;
pub use goal::{DEFAULT_TOLERANCE, Goal, NEGLIGIBLE_STEP, SAFE_ERROR, Size};
pub use hook::{SweepHook, SweepStart};
pub use memory::{Memory, Race, StoredSpan};
pub use run::{Bounds, General, Request, Run};
pub use stepper::{Attempt, Rejection, Step, Stepper, Update};
