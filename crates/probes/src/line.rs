//! The cells along one axis, and values inside them from their averages.
//!
//! A volume is a product of one factor for each axis, so the axes can be taken one at a time.

use std::ops::Range;
use std::sync::OnceLock;

use mesh::{GaussRule, Grid, Weight};

use crate::fit::{self, WIDTH};
use crate::nodes::{GAUSS, GAUSS_WEIGHTS, dot};
use crate::window::Window;

/// For each of Gauss's points, the weights of a stencil's cells.
type AtNodes = [[f64; WIDTH]; 3];

#[derive(Debug)]
pub(crate) struct Line {
    grid: Grid,
    axis: usize,
    rule: GaussRule,
    centres: Vec<f64>,
    /// The share of each cell's volume that goes with each of Gauss's points.
    pub shares: Vec<[f64; 3]>,
    /// For each cell and each full stencil that holds it, found when first needed.
    known: Vec<[OnceLock<Box<AtNodes>>; WIDTH]>,
}

impl Line {
    pub fn new(grid: &Grid, axis: usize) -> Self {
        let cells = 0..grid.shape()[axis];
        let mut line = Self {
            grid: grid.clone(),
            axis,
            rule: GaussRule::new(6),
            centres: cells.clone().map(|cell| grid.centre_on(axis, cell)).collect(),
            shares: Vec::new(),
            known: cells.clone().map(|_| Default::default()).collect(),
        };
        let shares = cells.map(|cell| {
            let parts = [0, 1, 2].map(|node| GAUSS_WEIGHTS[node] * line.density(cell, GAUSS[node]));
            parts.map(|part| part / parts.iter().sum::<f64>())
        });
        line.shares = shares.collect();
        line
    }

    pub fn cells(&self) -> usize {
        self.centres.len()
    }

    fn uniform(&self, cell: usize, offset: f64) -> f64 {
        let axis = self.grid.axes()[self.axis];
        axis.centre(cell) + offset * axis.width()
    }

    /// The true coordinate at an `offset` from the middle of a cell, in the uniform coordinate's widths.
    pub fn coordinate(&self, cell: usize, offset: f64) -> f64 {
        let uniform = self.uniform(cell, offset);
        self.grid.metric().map_or(uniform, |metric| metric.true_coordinate(self.axis, uniform))
    }

    /// This axis's factor of the volume there.
    pub fn density(&self, cell: usize, offset: f64) -> f64 {
        let uniform = self.uniform(cell, offset);
        self.grid.metric().map_or(1.0, |metric| metric.factor(Weight::VOLUME, self.axis, uniform))
    }

    /// The cells that hold the true `coordinate`: two if it is on a face, and none if it is outside.
    pub fn cells_at(&self, coordinate: f64) -> impl Iterator<Item = usize> {
        let above = self.centres.partition_point(|&centre| centre < coordinate);
        (above.saturating_sub(1)..self.cells().min(above + 1)).filter(move |&cell| {
            let [lower, upper] = [cell, cell + 1].map(|face| self.grid.face(self.axis, face));
            let slack = 1e-9 * (upper - lower) + 2.0 * f64::EPSILON * coordinate.abs();
            coordinate.is_finite() && (lower - slack..=upper + slack).contains(&coordinate)
        })
    }

    /// The weights of the cells of `stencil` for the values at true `coordinates` in the cell `own`.
    fn weights<const N: usize>(
        &self,
        own: usize,
        stencil: Range<usize>,
        coordinates: [f64; N],
    ) -> [[f64; WIDTH]; N] {
        let width = self.grid.face(self.axis, own + 1) - self.grid.face(self.axis, own);
        let scaled = |coordinate: f64| (coordinate - self.centres[own]) / width;
        let mut moments = [[0.0; WIDTH]; WIDTH];
        for (sums, cell) in moments.iter_mut().zip(stencil.clone()) {
            for (&offset, weight) in self.rule.nodes().iter().zip(self.rule.weights()) {
                let place = scaled(self.coordinate(cell, offset));
                let mut part = weight * self.density(cell, offset);
                for sum in sums.iter_mut() {
                    *sum += part;
                    part *= place;
                }
            }
            *sums = sums.map(|sum| sum / sums[0]);
        }
        fit::weights(&moments[..stencil.len()], coordinates.map(scaled))
    }

    /// The values that `weights` give, less the own cell's average, and within the window's limits.
    #[inline]
    fn departures<const N: usize>(
        &self,
        window: &Window,
        stencil: Range<usize>,
        weights: &[[f64; WIDTH]; N],
    ) -> [f64; N] {
        let (average, mut others) = (window.at(window.own), [0.0; WIDTH]);
        others.iter_mut().zip(stencil).for_each(|(other, cell)| *other = window.at(cell) - average);
        let departures = weights.map(|weights| dot(&weights, &others));
        let [least, greatest] = window.neighbours().map(|limit| limit - average);
        if departures.iter().all(|departure| (least..=greatest).contains(departure)) {
            return departures;
        }
        let [least, greatest] = window.limits(&self.centres).map(|limit| limit - average);
        departures.map(|departure| departure.max(least).min(greatest))
    }

    /// The value at a true `coordinate` in the window's own cell.
    pub fn value(&self, window: &Window, coordinate: f64) -> f64 {
        let stencil = window.stencil();
        let weights = self.weights(window.own, stencil.clone(), [coordinate]);
        window.at(window.own) + self.departures(window, stencil, &weights)[0]
    }

    /// The values at Gauss's points in the window's own cell. With their shares they make its average.
    pub fn at_nodes(&self, window: &Window) -> [f64; 3] {
        let (own, stencil) = (window.own, window.stencil());
        let weights =
            || self.weights(own, stencil.clone(), GAUSS.map(|node| self.coordinate(own, node)));
        let weights = match stencil.len() {
            WIDTH => **self.known[own][own - stencil.start].get_or_init(|| Box::new(weights())),
            _ => weights(),
        };
        let departures = self.departures(window, stencil, &weights);
        // Shrinking whichever side outweighs the other restores the mass within the limits.
        let above = dot(&self.shares[own], &departures.map(|each| each.max(0.0)));
        let below = dot(&self.shares[own], &departures.map(|each| (-each).max(0.0)));
        let kept = if above == below { 1.0 } else { above.min(below) / above.max(below) };
        departures.map(|each| {
            window.at(own) + if (each > 0.0) == (above > below) { kept * each } else { each }
        })
    }
}
