#![doc = include_str!("../README.md")]

mod bounds;
mod corrections;
mod entropy_line;
mod guard;
mod guarded_step;
mod jump_start;
mod jumping_source;
mod narrow_source;
mod open_ends;
mod seams;
mod segment_step;
mod segments;
mod side_data;
mod slots;
mod substeps;
#[cfg(test)]
mod testing;
mod troubled_cells;
mod whole_line;

pub use bounds::{BoundedStep, enforce_bounds, keep_guaranteed_bounds, repair};
pub use corrections::{SplitCorrections, SweepCorrections};
pub use entropy_line::{admits_entropy_steps, admits_split_entropy_steps};
pub use guard::{CourantLimits, Guard, Reach};
pub use guarded_step::{GuardedStep, LineReport};
pub use jump_start::correct_initial_jumps;
pub use jumping_source::JumpingSource;
