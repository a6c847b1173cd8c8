#![doc = include_str!("../README.md")]

mod adaptive;
mod averaging;
mod axis;
mod dimensions;
mod error;
mod extension;
mod field;
mod gauss;
mod geometry;
mod grid;
mod metric;
mod stretch;
mod view;

pub use adaptive::LineFunction;
pub use axis::Axis;
pub use dimensions::AXIS_NAMES;
pub use error::Error;
pub use extension::{Extension, extend, extrapolate};
pub use field::{Field, Norms};
pub use gauss::GaussRule;
pub use geometry::Geometry;
pub use grid::Grid;
pub use metric::{Metric, Weight};
pub use view::{View, on_first_owner};
