#![doc = include_str!("../README.md")]

mod analysis;
mod band;
mod butcher;
mod catalogue;
mod control;
mod tableau;

#[doc(hidden)]
pub use band::PivotedBatch;
pub use band::{BandBatch, BandMatrix, BandSolver};
pub use control::step_factor;
pub use tableau::Tableau;

/// Why a tableau is refused or a system cannot be solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("a tableau needs one row and one weight for each stage, and at least one stage")]
    Shape,
    #[error("a tableau's entries must be finite")]
    NotFinite,
    #[error("row {row} of the tableau uses a stage that is not yet known")]
    NotTriangular { row: usize },
    #[error("the implicit and the explicit row {row} of the tableau have different sums")]
    StageTimes { row: usize },
    #[error("a tableau's weights must sum to 1")]
    Inconsistent,
    #[error("the diagonals of a band matrix must have equal lengths")]
    Diagonals,
    #[error("the implicit system is singular")]
    Singular,
    #[error("the right-hand side does not have the size of the factored matrix")]
    Length,
}
