//! How much error is allowed, and what it is measured against.

use equation::Model;
use lanes::{sum, sum_of_distances};

/// The relative error aimed at when the user names no step and no tolerance.
pub const DEFAULT_TOLERANCE: f64 = 1e-6;

/// The relative error in one step past which a step that the user chose is shortened.
pub const SAFE_ERROR: f64 = 3e-3;

/// A start from a jump is self-similar, so its error ratio does not fall with the step. A step is
/// accepted once it is this part of the run.
pub const NEGLIGIBLE_STEP: f64 = 1e-13;

/// A solution that is still far below the size that its forcing will give it is measured against
/// this part of that size.
const SHARE_OF_FORCING: f64 = 0.03;

/// A solution that dies away is measured against no less than this part of what it once was. One
/// that a source or a side drives must be followed further, to where they alone decide it.
const FADED: f64 = 1e-6;
const FADED_IF_DRIVEN: f64 = 1e-14;

/// The error that a run may make.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    /// The relative error of the whole run.
    Tolerance(f64),
    /// The grid's own error, or this tolerance if that is larger.
    Balanced(f64),
    /// The user named the step, so there is no error control. A guarded run only checks that no step
    /// is far wrong.
    Safe,
}

/// The size of a solution, as sums over the cells.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    /// Of u.
    pub net: f64,
    /// Of |u|.
    pub content: f64,
    /// What errors are relative to.
    pub norm: f64,
    /// The greatest variation of the run so far.
    pub largest_variation: f64,
}

impl Size {
    /// `forcing` is the size of u that sources and sides which vary in time should give.
    pub(crate) fn of(
        model: &Model,
        values: &[f64],
        [initial_sum, largest_variation]: [f64; 2],
        forcing: f64,
    ) -> Self {
        let [content, net] = model.whole.sums(values.len(), |cells| {
            [sum_of_distances(&values[cells.clone()], 0.0), sum(&values[cells])]
        });
        let cells = model.whole.count(values);
        // A mean that was there from the start must not hide errors in the variation.
        let variation =
            model.whole.sum_of_distances(values, net / cells).max((net - initial_sum).abs());
        let largest = largest_variation.max(variation).min(f64::MAX);
        let faded = if model.is_driven() { FADED_IF_DRIVEN } else { FADED };
        let floor = (faded * largest).max(SHARE_OF_FORCING * forcing * cells);
        let norm = largest.min(2.0 * content).max(floor) / 2.0;
        Self { net, content, norm, largest_variation: largest }
    }
}
