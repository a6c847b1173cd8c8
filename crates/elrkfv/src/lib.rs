#![doc = include_str!("../README.md")]

mod advance;
mod assembly;
mod bounding;
mod builder;
mod checks;
mod coupled_bounds;
mod coupled_system;
mod coupling;
mod diagnosis;
mod engine_choice;
mod group;
mod look_ahead;
mod progress;
mod scheme;
mod solver;
mod species;
mod steady;
mod steady_state;
mod system;
mod warnings;

pub use builder::SolverBuilder;
pub use control::{Engine, SweepStart};
pub use coupled_system::CoupledSystem;
pub use coupling::Coupling;
#[doc(hidden)]
pub use equation::Slope;
pub use equation::{
    Argument, Boundary, Equation, Error, Evaluate, Failure, Flux, Interpolation, Points, Product,
    Record, Sampled, Term, Variable,
};
pub use lanes::{Collective, Reduction};
pub use lines::Characteristics;
pub use mesh::{Axis, Error as MeshError, Field, Geometry, Grid, Norms, View, on_first_owner};
pub use progress::{MassBudget, Progress};
pub use scheme::Scheme;
pub use solver::Solver;
pub use species::Species;
pub use splitting::Splitting;
pub use steady_state::SteadyState;
pub use system::System;
pub use timestepping::{Error as TableauError, Tableau};
pub use weno_ao::Order as Reconstruction;
