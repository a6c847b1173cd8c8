#![doc = include_str!("../README.md")]

mod across;
mod centres;
mod operator;
mod schedule;
mod strips;
mod sweep;
mod tile;
mod tiling;
mod transpose;
mod two_lines;
mod whole_lines;

pub use across::Across;
pub use operator::LineOperator;
pub use schedule::{Branch, Splitting, Sweep};
pub use sweep::Sweeper;
