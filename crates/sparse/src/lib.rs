#![doc = include_str!("../README.md")]

#[macro_use]
extern crate lanes;

mod dense;
#[cfg(test)]
mod fixtures;
mod handover;
mod krylov;
mod level;
mod low_order;
mod lu;
mod multigrid;
mod transfer;

pub use self::lu::SparseLu;
#[doc(hidden)]
pub use ::lu::Analysis;
pub use dense::solve_dense;
pub use krylov::Krylov;
pub use lanes::AxisLayout;
pub use low_order::{LowOrder, TwoPoint};
pub use multigrid::Multigrid;
