#![doc = include_str!("../README.md")]

mod blocks;
mod cost;
mod guarded;
mod guarded_sweep;
mod proposal;
mod published;
mod scheme;
mod split_step;
mod step_doubling;
mod step_limits;
mod taker;
mod through_shocks;
mod traced_lines;

pub use cost::{typical_work, work_of_step};
pub use guarded::{Guarded, Plan};
pub use published::Published;
pub use scheme::{Characteristics, Choices, Scheme};
pub use step_limits::longest_safe_step;
