//! The time error of a step, from comparing it with two half steps.
//!
//! An embedded pair would be cheaper, but would not see the splitting, the tracing or the substeps.

use super::{Survey, differences};
use crate::model::Model;
use crate::progress::Progress;
use crate::slices::{map_chunks, sum, sum_of_distances};
use crate::{Reconstruction, Scheme};

const DEFAULT_TOLERANCE: f64 = 1e-6;

/// The relative error in one step past which a step that the user chose is shortened.
const SAFE_ERROR: f64 = 3e-3;

/// A field of more cells than this is compared on a sample, which saves a copy of it.
const SAMPLED_CELLS: usize = 1 << 21;
const SAMPLE_STRIDE: usize = 31;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// The relative error of the whole run.
    Tolerance(f64),
    /// The default tolerance, or the grid's own error.
    Balanced,
    /// Only that no step is far wrong.
    Safe,
}

/// One of the two results of a step, held until the other is known.
pub(crate) struct Comparison {
    pub(crate) values: Vec<f64>,
    stride: usize,
}

impl Comparison {
    /// Holds `values`, or hands them back after taking a sample.
    pub(crate) fn hold(values: Vec<f64>) -> (Self, Option<Vec<f64>>) {
        if values.len() <= SAMPLED_CELLS {
            return (Self { values, stride: 1 }, None);
        }
        let sample = values.iter().step_by(SAMPLE_STRIDE).copied().collect();
        (Self { values: sample, stride: SAMPLE_STRIDE }, Some(values))
    }

    /// The error of a `step` whose other result is `new`, over the error allowed.
    pub(crate) fn error_ratio(
        &self,
        goal: Goal,
        (model, scheme, survey): (&Model, &Scheme, &Survey),
        progress: &mut Progress,
        (step, run): (f64, f64),
        new: &[f64],
    ) -> f64 {
        let pairs = self.values.iter().zip(new.iter().step_by(self.stride));
        let gap = self.stride as f64 * pairs.map(|(a, b)| (a - b).abs()).sum::<f64>();
        // The halves are kept under error control. Stiffness can cost a high order one.
        let error = if goal == Goal::Safe {
            gap
        } else {
            gap / f64::from((1 << scheme.time_order(model).min(3)) - 1)
        };

        let total = |map: &(dyn Fn(&[f64]) -> f64 + Sync)| sum(&map_chunks(new, map));
        let (size, net) = (total(&|chunk| sum_of_distances(chunk, 0.0)), total(&sum));
        let mean = net / new.len() as f64;
        // A mean that was there from the start must not hide errors in the variation.
        let gained = (net - progress.mass.initial / model.grid.cell_volume()).abs();
        let variation = total(&|chunk| sum_of_distances(chunk, mean)).max(gained);
        let largest = progress.control.largest_variation.max(variation);
        let norm = largest.min(2.0 * size).max(1e-6 * largest) / 2.0;

        // The first steps get more than their share of the run, so that a rough start cannot stall.
        let share = (step / run).max(0.005 * (1.0 + progress.steps as f64 / 50.0).powf(-1.5));
        let wanted = match goal {
            Goal::Tolerance(tolerance) => tolerance * share,
            Goal::Balanced => DEFAULT_TOLERANCE * share,
            Goal::Safe => SAFE_ERROR,
        };
        let mut allowed = wanted * norm + 16.0 * f64::EPSILON * size;
        if error > 0.01 * allowed {
            allowed = allowed.max(grid_error(goal, (model, scheme, survey), step, new));
        }
        let ratio = if error == 0.0 { 0.0 } else { error / allowed };
        if ratio <= 1.0 {
            progress.control.largest_variation = largest.min(f64::MAX);
        }
        ratio
    }
}

/// The error in space of one step. The two results differ by that of convection however short the
/// step, because one is remapped more often than the other.
fn grid_error(
    goal: Goal,
    (model, scheme, survey): (&Model, &Scheme, &Survey),
    step: f64,
    values: &[f64],
) -> f64 {
    let (convective, diffusive) = match scheme.reconstruction {
        Reconstruction::Ao53 => (3.0 / 256.0, 1.0 / 90.0),
        _ => (5.0 / 2048.0, 1.0 / 560.0),
    };
    let along = |(direction, speeds): (&crate::model::Direction, &super::Speeds)| {
        let width = direction.axis.width();
        let courant = step * speeds.relative() / width;
        // In a shock's substeps the error grows with every cell crossed.
        let remaps = if direction.is_linear() { courant.min(1.0) } else { courant.min(4.0) };
        let mut weight = convective * remaps;
        if goal == Goal::Balanced {
            weight += (0.2
                * diffusive
                * step
                * speeds.diffusivities.low.min(speeds.diffusivities.magnitude())
                / width
                / width)
                .min(1.0);
        }
        if weight == 0.0 {
            return 0.0;
        }
        weight * differences(model, values, direction.index, scheme.reconstruction.width() + 1).sum
    };
    model.directions.iter().zip(&survey.speeds).map(along).sum()
}
