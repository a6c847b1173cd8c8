#![doc = include_str!("../README.md")]

#[cfg(feature = "mpi")]
mod processes;
mod threads;
mod traffic;

pub use threads::on_threads;
pub use traffic::{Counted, Traffic};
#[cfg(feature = "mpi")]
pub use {mpi, processes::Processes};
