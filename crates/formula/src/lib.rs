#![doc = include_str!("../README.md")]

mod block;
mod definitions;
mod derivative;
mod error;
mod formula;
mod graph;
mod line;
mod operation;
mod parse;
mod products;
mod program;
mod run;
mod switches;
mod token;
mod variable;

pub use definitions::Definitions;
pub use error::{Error, closest};
pub use formula::{Formula, Product};
pub use line::Line;
pub use variable::Variable;

/// The most bytes in the text of one formula.
pub const MAX_LENGTH: usize = 100_000;
/// The deepest nesting of brackets, signs and powers in the text of one formula.
pub const MAX_NESTING: usize = 200;
/// The most definitions.
pub const MAX_DEFINITIONS: usize = 1_000;
/// The most distinct numbers and operations in a formula together with the definitions, and in a
/// derivative.
pub const MAX_OPERATIONS: usize = 50_000;
