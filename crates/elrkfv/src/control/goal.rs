//! How much error is allowed, and what it is measured against.

use equation::Model;
use lanes::{map_chunks, sum, sum_of_distances};

use crate::Progress;

pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-6;

/// The relative error in one step past which a step that the user chose is shortened.
pub(crate) const SAFE_ERROR: f64 = 3e-3;

/// A solution that is still far below the size that its forcing will give it is measured against
/// this part of that size.
const FAINT: f64 = 0.03;

/// A solution that dies away is measured against no less than this part of what it once was. One
/// that a source or a side drives must be followed further, to where they alone decide it.
const FADED: f64 = 1e-6;
const FADED_IF_DRIVEN: f64 = 1e-14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// The relative error of the whole run.
    Tolerance(f64),
    /// The default tolerance, or the grid's own error.
    Balanced,
    /// Only that no step is far wrong.
    Safe,
}

/// The size of a solution, as sums over the cells.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    /// Of u, and of |u|.
    pub(crate) net: f64,
    pub(crate) content: f64,
    /// What errors are relative to.
    pub(crate) norm: f64,
    /// The greatest variation of the run so far.
    pub(crate) largest_variation: f64,
}

impl Size {
    /// `forcing` is the size of u that sources and sides which vary in time should give.
    pub(crate) fn of(model: &Model, values: &[f64], progress: &Progress, forcing: f64) -> Self {
        let total = |map: &(dyn Fn(&[f64]) -> f64 + Sync)| sum(&map_chunks(values, map));
        let (content, net) = (total(&|chunk| sum_of_distances(chunk, 0.0)), total(&sum));
        let mean = net / values.len() as f64;
        // A mean that was there from the start must not hide errors in the variation.
        let gained = (net - progress.mass.initial / model.grid.cell_volume()).abs();
        let variation = total(&|chunk| sum_of_distances(chunk, mean)).max(gained);
        let largest = progress.control.largest_variation.max(variation).min(f64::MAX);
        let faded = if model.is_driven() { FADED_IF_DRIVEN } else { FADED };
        let faint = (faded * largest).max(FAINT * forcing * values.len() as f64);
        let norm = largest.min(2.0 * content).max(faint) / 2.0;
        Self { net, content, norm, largest_variation: largest }
    }
}
