//! Cell averages of a function: one quadrature everywhere, and adaptive ones where it fails.

use lanes::Span;
use rayon::prelude::*;

use crate::adaptive::{LineFunction, Rules, Subdivision};
use crate::{Axis, Error, Field, GaussRule, Grid, Metric, Weight};

/// Cells in one parallel task.
const BLOCK: usize = 256;

/// The disagreement between two rules, relative to the data's range, that calls for subdivision,
/// by dimension.
const SMOOTH_TOLERANCE: [f64; 3] = [1e-12, 1e-10, 1e-7];

impl Field {
    /// The `resolution` of [`Field::average`].
    pub const DEFAULT_RESOLUTION: usize = 1 << 15;

    /// The cell averages of `function`, which may have jumps and peaks narrower than a cell.
    ///
    /// A cell that a jump cuts is right to about 1e-13 of the jump in 1D, 1e-8 in 2D and 1e-2 in
    /// 3D.
    pub fn average<const D: usize>(
        grid: &Grid,
        function: impl Fn([f64; D]) -> f64 + Sync,
    ) -> Result<Self, Error> {
        if D != grid.dimensions() {
            return Err(Error::FunctionDimensions { function: D, grid: grid.dimensions() });
        }
        Self::average_lines(grid, Self::DEFAULT_RESOLUTION, &|axis, along, mut position, out| {
            for (out, &coordinate) in out.iter_mut().zip(along) {
                position[axis] = coordinate;
                *out = function(std::array::from_fn(|axis| position[axis]));
            }
        })
    }

    /// As [`Field::average`], for a function that takes whole lines of points.
    ///
    /// The domain is searched in at least `resolution` boxes, at nine points along each axis of a
    /// box. A feature that vanishes at all of those points is missed. A `resolution` below the
    /// default also spends less on jumps.
    pub fn average_lines(
        grid: &Grid,
        resolution: usize,
        function: &LineFunction<'_>,
    ) -> Result<Self, Error> {
        if let Some(metric) = grid.metric() {
            return true_averages(grid, metric, function, |grid, function| {
                Self::average_lines(grid, resolution, function)
            });
        }
        let ratio = resolution as f64 / grid.total_cells() as f64;
        let pieces = ratio.powf(1.0 / grid.dimensions() as f64).ceil().max(1.0) as usize;
        let boxes = grid.refined(pieces);
        let rules = Rules::new();
        let mut values = tensor_averages(&boxes, rules.gauss(), function);
        let check = tensor_averages(&boxes, rules.lobatto(), function);

        let finite = || values.iter().chain(&check).copied().filter(|value| value.is_finite());
        let whole = boxes.whole();
        let Span { low, high } =
            whole.join(finite().fold(Span { low: f64::MAX, high: f64::MIN }, Span::with));
        let range = (high - low).max(0.0);
        // Far from the origin, rounding in the coordinates is noise in the values.
        let remoteness = |axis: &Axis| {
            axis.lower().abs().max(axis.upper().abs()) / (axis.upper() - axis.lower())
        };
        let noise = 64.0 * f64::EPSILON * grid.axes().iter().map(remoteness).sum::<f64>();
        let limit = (SMOOTH_TOLERANCE[grid.dimensions() - 1] + noise) * range
            + 8.0 * f64::EPSILON * low.abs().max(high.abs());
        // Lobatto's points include the ends, and may hit a removable singularity such as sin(x)/x at 0.
        let is_rough = |value: f64, check: f64| {
            value.is_finite() && (!check.is_finite() || (value - check).abs() > limit)
        };
        let rough =
            whole.own_cells(values.len()).filter(|&cell| is_rough(values[cell], check[cell]));
        let rough = whole.total(rough.count() as f64);
        // The rough cells share a fixed budget, which bounds the time for a function rough everywhere.
        let samples = (resolution as f64).powi(2).min(1e9) / 3.0 / rough;
        let subdivision = Subdivision::new(&boxes, &rules, function, range, samples);
        values.par_iter_mut().zip(&check).enumerate().for_each(|(cell, (value, &check))| {
            if is_rough(*value, check) {
                *value = subdivision.average(cell);
            }
        });
        let field = Self::agreed(boxes, values)?;
        if pieces == 1 { Ok(field) } else { field.coarsen(grid) }
    }

    /// The cell averages of `function` as `rule`, applied along every axis, gives them.
    pub fn quadrature(
        grid: &Grid,
        rule: &GaussRule,
        function: &LineFunction<'_>,
    ) -> Result<Self, Error> {
        if let Some(metric) = grid.metric() {
            return true_averages(grid, metric, function, |grid, function| {
                Self::quadrature(grid, rule, function)
            });
        }
        Self::agreed(grid.clone(), tensor_averages(grid, (rule.nodes(), rule.weights()), function))
    }
}

/// The averages of `function` over the true volumes of the cells, from those that `average` takes in the
/// uniform coordinates.
fn true_averages(
    grid: &Grid,
    metric: &Metric,
    function: &LineFunction<'_>,
    average: impl Fn(&Grid, &LineFunction<'_>) -> Result<Field, Error>,
) -> Result<Field, Error> {
    // Averaging departures from one value keeps a constant exact.
    let entire = grid.entire();
    let centre =
        entire.centre((0..entire.cells()).find(|&cell| !entire.is_solid(cell)).unwrap_or(0));
    let mut base = [0.0];
    function(0, &centre[..1], centre, &mut base);
    let base = if base[0].is_finite() { base[0] } else { 0.0 };
    let weighted = |axis: usize, along: &[f64], mut position: [f64; 3], out: &mut [f64]| {
        for (along, out) in along.chunks(BLOCK).zip(out.chunks_mut(BLOCK)) {
            let mut mapped = [0.0; BLOCK];
            metric.true_coordinates(axis, along, &mut mapped[..along.len()]);
            function(axis, &mapped[..along.len()], metric.true_position(position), out);
            for (value, &uniform) in out.iter_mut().zip(along) {
                position[axis] = uniform;
                let is_void = !value.is_finite() && metric.is_solid_at(position);
                *value = if is_void { 0.0 } else { *value - base };
            }
            metric.weigh(Weight::VOLUME, (axis, along), position, out);
        }
    };
    let masses = average(&grid.uniform(), &weighted).map_err(|error| match error {
        Error::NotFinite { value, position } => {
            Error::NotFinite { value, position: metric.true_position(position) }
        }
        other => other,
    })?;
    let pairs = masses.values().iter().zip(grid.relative_volumes());
    Field::agreed(grid.clone(), pairs.map(|(mass, volume)| base + mass / volume).collect())
}

fn tensor_averages(
    grid: &Grid,
    (nodes, weights): (&[f64], &[f64]),
    function: &LineFunction<'_>,
) -> Vec<f64> {
    let last = grid.dimensions() - 1;
    let axes = grid.axes();
    let (row_length, width) = (grid.shape()[last], axes[last].width());
    let middles: Vec<f64> =
        (0..row_length).map(|cell| grid.index_on(last, cell) as f64 + 0.5).collect();
    let mut averages = vec![0.0; grid.cells()];
    let blocks = averages.par_chunks_mut(row_length).enumerate().flat_map(|(row, averages)| {
        let numbered = move |(block, averages)| (row * row_length + block * BLOCK, averages);
        averages.par_chunks_mut(BLOCK).enumerate().map(numbered)
    });
    blocks.for_each(|(first_cell, averages): (usize, &mut [f64])| {
        let count = averages.len();
        let (mut along, mut samples, mut base) = ([0.0; BLOCK], [0.0; BLOCK], [0.0; BLOCK]);
        for point in 0..nodes.len().pow(axes.len() as u32) {
            let node_on = |axis: usize| point / nodes.len().pow(axis as u32) % nodes.len();
            let mut position = grid.centre(first_cell);
            let mut weight = 1.0;
            for (index, axis) in axes.iter().enumerate() {
                position[index] += nodes[node_on(index)] * axis.width();
                weight *= weights[node_on(index)];
            }
            let (lower, node) = (axes[last].lower(), nodes[node_on(last)]);
            for (along, middle) in
                along[..count].iter_mut().zip(&middles[first_cell % row_length..])
            {
                *along = lower + (middle + node) * width;
            }
            function(last, &along[..count], position, &mut samples[..count]);
            // Summing departures from the first sample keeps a constant exact.
            if point == 0 {
                base = samples;
            }
            for ((average, sample), base) in averages.iter_mut().zip(&samples).zip(&base) {
                *average += weight * (sample - base);
            }
        }
        averages.iter_mut().zip(&base).for_each(|(average, base)| *average += base);
    });
    averages
}
