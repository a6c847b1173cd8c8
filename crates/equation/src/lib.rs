#![doc = include_str!("../README.md")]

#[macro_use]
extern crate lanes;

mod agreement;
mod averaged;
mod bisection;
mod block;
mod boundary;
mod closures;
mod derived;
mod differences;
mod direction;
mod equation;
mod error;
mod jump;
mod laying;
mod mapping;
mod metric_arrays;
mod model;
mod moments;
mod points;
mod ramps;
mod reaction;
mod sampled;
mod sites;
mod slope;
mod source;
mod switches;
mod tally;
mod term;

pub use averaged::Averaged;
#[doc(hidden)]
pub use bisection::boundary_between;
pub use block::Block;
pub use boundary::{Boundary, Condition};
pub use derived::Derived;
pub use differences::{Differences, differences};
pub use direction::Direction;
pub use equation::{Equation, Flux};
pub use error::{Error, Failure, Place};
pub use jump::Jump;
pub use laying::Typical;
pub use mapping::per_capacity;
#[doc(hidden)]
pub use model::Role;
pub use model::{Model, NamedTerm};
pub use moments::{Moments, reconstruct};
pub use points::{Argument, Points, Variable};
pub use sampled::{Interpolation, Sampled};
pub use sites::Sites;
#[doc(hidden)]
pub use slope::Slope;
pub use source::CellSource;
pub use tally::Tally;
pub use term::{Evaluate, Product, Record, Term, TermId};
