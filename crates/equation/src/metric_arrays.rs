//! The metric at a lattice of sites, as arrays that are made once.
//!
//! A volume or an area is a product of one factor for each axis, so a lattice needs only one array along each.

use std::sync::{Arc, Mutex, PoisonError};

use mesh::{Metric, Weight};

/// The metric at the points of a lattice along one axis.
#[derive(Debug)]
pub(crate) struct AxisArrays {
    metric: Arc<Metric>,
    /// The weight, the axis, and the distance of the points from the centres of the sites.
    key: (Weight, usize, f64),
    pub(crate) true_coordinates: Vec<f64>,
    pub(crate) factors: Vec<f64>,
}

/// The arrays that have been made for one lattice. Its clones share them.
#[derive(Clone, Debug, Default)]
pub(crate) struct MetricArrays(Arc<Mutex<Vec<Arc<AxisArrays>>>>);

impl MetricArrays {
    /// Those of `weight` along `axis`, at `shift` from the `centres`.
    pub(crate) fn along(
        &self,
        metric: &Arc<Metric>,
        key @ (weight, axis, shift): (Weight, usize, f64),
        centres: &[f64],
    ) -> Arc<AxisArrays> {
        let mut made = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) =
            made.iter().find(|each| each.key == key && Arc::ptr_eq(&each.metric, metric))
        {
            return Arc::clone(known);
        }
        let uniform: Vec<f64> = centres.iter().map(|centre| centre + shift).collect();
        let arrays = Arc::new(AxisArrays {
            metric: Arc::clone(metric),
            key,
            true_coordinates: uniform.iter().map(|&x| metric.true_coordinate(axis, x)).collect(),
            factors: metric.factors(weight, axis, &uniform),
        });
        made.push(Arc::clone(&arrays));
        arrays
    }
}
