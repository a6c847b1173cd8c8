//! Solves u_t + div F(u) = div(D grad u) + g in one to three dimensions with the
//! Eulerian-Lagrangian Runge-Kutta finite volume method of Nakao, Chen and Qiu: high order, mass
//! conserving, and with time steps far past the usual CFL limit.
//!
//! ```
//! use std::f64::consts::PI;
//!
//! use elrkfv::{Axis, Boundary, Equation, Field, Grid, Solver};
//!
//! let grid = Grid::new([Axis::new(-PI..PI, 100); 2])?;
//! let blob = Field::average(&grid, |[x, y]| (-3.0 * x * x - 2.0 * y * y).exp())?;
//! let rotation = Equation::transport(|[x, y], _t| [-y, x])
//!     .diffusivity(1e-3)
//!     .boundaries(Boundary::periodic());
//! let mut solver = Solver::builder(rotation, blob).cfl(8.0).build()?;
//! solver.advance_to(0.5)?;
//! assert!((solver.field().mass() - solver.progress().mass().initial).abs() < 1e-13);
//! # Ok::<(), elrkfv::Error>(())
//! ```
//!
//! Where sides and diffusion rule, an implicit [`Engine`] takes over, and [`Solver::solve_steady`]
//! gives steady states.
//!
//! The solver is safe by default: near shocks, boundaries and narrow sources it takes small
//! substeps, and it shortens a step that would give a wrong answer. [`Progress`] counts both.
//! It uses the ambient rayon thread pool, and results do not depend on the number of threads.

#[macro_use]
extern crate lanes;

mod bounds;
mod builder;
mod control;
mod jumps;
mod line;
mod narrow;
mod patches;
mod progress;
mod scheme;
mod solver;
mod split_source;
mod stepper;
mod warnings;

pub use builder::SolverBuilder;
pub use equation::{
    Boundary, Equation, Error, Evaluate, Flux, Points, Product, Sampled, Term, Variable,
};
pub use mesh::{Axis, Error as MeshError, Field, Grid, Norms};
pub use progress::{MassBudget, Progress};
pub use scheme::{Characteristics, Engine, Scheme};
pub use solver::{Solver, SteadyState};
pub use splitting::Splitting;
pub use timestepping::{Error as TableauError, Tableau};
pub use weno_ao::Order as Reconstruction;
