//! Systems with seven diagonals, which may wrap round as on a periodic line.
//!
//! Those of implicit diffusion need no pivoting, so a fixed-width elimination solves them with no
//! allocation. Whatever it cannot take is factored again by faer, with partial pivoting.

mod batch;
mod elimination;
mod matrix;
mod pack;
mod pivoted;
mod solver;

pub use self::batch::BandBatch;
pub use self::matrix::BandMatrix;
pub use self::pivoted::PivotedBatch;
pub use self::solver::BandSolver;
