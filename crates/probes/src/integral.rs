//! The integral of a term over a grid, a row of cells at a time, so that a lone owner copies no field.

use std::borrow::Cow;

use equation::{Points, Term, Variable};
use mesh::{Field, Grid};

use crate::cut_cell::CutCell;
use crate::line::Line;
use crate::nodes::{GAUSS, GAUSS_WEIGHTS, SIMPSON, SIMPSON_WEIGHTS, dot, quadratic};
use crate::window::{REACH, Window};

/// The integrand jumps in a cell if two rules differ by this part of its spread there. A jump that
/// cuts off one corner of a box makes 1/216.
const JUMP: f64 = 1e-3;
/// A jump across one axis makes 1/9, less what the integrand varies beside it.
const CLEAR_JUMP: f64 = 0.02;
/// The error allowed in a cut cell as a part of the jump, by dimension. A jump costs a
/// bisection for each binary digit, on every line through the cell.
const TOLERANCE: [f64; 3] = [1e-13, 1e-6, 1e-3];
/// Two rules that differ by less than this part of the largest value differ by rounding.
const NEGLIGIBLE: f64 = 1e-11;

/// The numbers of the fields that `term` reads.
pub(crate) fn species_read(term: &Term) -> Vec<usize> {
    let mut numbers = term.function().species();
    numbers.extend(term.depends_on(Variable::U).then_some(0));
    numbers
}

pub(crate) fn integral<'a>(
    grid: &Grid,
    lines: &[Line],
    term: &Term,
    fields: &[&'a Field],
    time: f64,
) -> f64 {
    let read = species_read(term);
    let whole =
        grid.whole().with(grid.whole().slabs().with_halo(REACH, false), grid.whole().plane_cells());
    let held =
        |(number, field): (usize, &&'a Field)| match (read.contains(&number), whole.is_divided()) {
            (false, _) => Cow::Borrowed(&[][..]),
            (true, false) => Cow::Borrowed(field.values()),
            (true, true) => Cow::Owned(field.with_halo(&whole)),
        };
    let (grid, averages) =
        (&grid.held_as(&whole), Vec::from_iter(fields.iter().enumerate().map(held)));
    let last = &lines[lines.len() - 1];
    let along = [GAUSS, SIMPSON].map(|offsets| {
        (0..last.cells()).flat_map(|cell| offsets.map(|at| last.coordinate(cell, at))).collect()
    });
    let volumes = grid.relative_volumes();
    let mut sum =
        Sum { grid, lines, term, time, along, volumes, largest: 0.0, suspects: Vec::new() };
    let smooth = sum.over(0, 0, &averages.iter().map(AsRef::as_ref).collect::<Vec<_>>());
    (smooth + sum.corrections()) * grid.cell_volume()
}

struct Sum<'a> {
    grid: &'a Grid,
    lines: &'a [Line],
    term: &'a Term,
    time: f64,
    /// The true coordinates of Gauss's points and of Simpson's, all along the last axis.
    along: [Vec<f64>; 2],
    volumes: Vec<f64>,
    largest: f64,
    suspects: Vec<Suspect>,
}

/// A cell in which the integrand may jump. Whether that matters is known once all have been seen.
struct Suspect {
    cell: usize,
    /// Each species at Gauss's points.
    nodes: Vec<Vec<f64>>,
    by_gauss: f64,
    disagreement: f64,
    spread: f64,
}

/// What one rule finds in a cell.
#[derive(Clone, Copy)]
struct Samples {
    /// The mean over the uniform coordinates, which shows a jump in the term alone.
    plain_mean: f64,
    /// The mean over the true volume. Only Gauss's rule gives it.
    true_mean: f64,
    least: f64,
    greatest: f64,
}

impl Sum<'_> {
    /// The sum over the block of cells from `first` that share their indices before `axis`. Each
    /// species has such a block of values for each of Gauss's points on those earlier axes.
    fn over(&mut self, axis: usize, first: usize, blocks: &[&[f64]]) -> f64 {
        let line = &self.lines[axis];
        if axis + 1 == self.lines.len() {
            let at_nodes = |rows: &&[f64]| {
                let rows = rows.chunks(line.cells());
                rows.flat_map(|row| {
                    (0..row.len()).flat_map(move |cell| nodes(line, cell, |at| row[at]))
                })
                .collect()
            };
            return self.over_row(first, &blocks.iter().map(at_nodes).collect::<Vec<_>>());
        }
        let stride: usize = self.grid.shape()[axis + 1..].iter().product();
        let (grid, cells, lowest) =
            (self.grid, self.grid.shape()[axis], self.grid.index_on(axis, 0));
        let mut slice = |index: usize| {
            let cut = |blocks: &&[f64]| {
                let mut slices = vec![0.0; 3 * blocks.len() / cells];
                let pairs = blocks.chunks(cells * stride).zip(slices.chunks_mut(3 * stride));
                for (block, slices) in pairs {
                    for place in 0..stride {
                        let values =
                            nodes(line, lowest + index, |at| block[(at - lowest) * stride + place]);
                        (0..3).for_each(|node| slices[node * stride + place] = values[node]);
                    }
                }
                slices
            };
            let slices: Vec<Vec<f64>> = blocks.iter().map(cut).collect();
            let slices: Vec<&[f64]> = slices.iter().map(Vec::as_slice).collect();
            self.over(axis + 1, first + index * stride, &slices)
        };
        if axis > 0 {
            return (0..cells).map(slice).sum();
        }
        let mut planes = grid.whole().plane_sums();
        for first in grid.whole().own_cells(grid.cells()).step_by(stride) {
            planes.add(first, slice(first / stride));
        }
        planes.total()
    }

    /// The indices of a `cell` on the whole grid.
    fn indices(&self, cell: usize) -> [usize; 3] {
        let [x, y, z] = self.grid.indices(cell);
        [self.grid.index_on(0, x), y, z]
    }

    /// The sum over a row of cells along the last axis, given each species at all their Gauss's points.
    fn over_row(&mut self, first: usize, nodes: &[Vec<f64>]) -> f64 {
        let cells = self.lines[self.lines.len() - 1].cells();
        let moved: Vec<_> =
            nodes.iter().map(|nodes| to_simpson(nodes.clone(), 3 * cells)).collect();
        let (gauss, simpson) = (self.sample(first, nodes, 0), self.sample(first, &moved, 1));
        let mut sum = 0.0;
        for cell in (0..cells).filter(|cell| !self.grid.is_solid(first + cell)) {
            let (value, check) = (gauss[cell], simpson[cell]);
            let by_gauss = value.true_mean * self.volumes[first + cell];
            sum += by_gauss;
            self.largest = self.largest.max(value.plain_mean.abs());
            let spread = value.greatest.max(check.greatest) - value.least.min(check.least);
            let disagreement = (value.plain_mean - check.plain_mean).abs();
            if disagreement > JUMP * spread + NEGLIGIBLE * self.largest {
                let own = |nodes: &Vec<f64>| {
                    nodes.chunks(3).skip(cell).step_by(cells).flatten().copied().collect()
                };
                let nodes = nodes.iter().map(own).collect();
                self.suspects.push(Suspect {
                    cell: first + cell,
                    nodes,
                    by_gauss,
                    disagreement,
                    spread,
                });
            }
        }
        sum
    }

    /// What Gauss's rule has missed in the cells that a jump cuts.
    fn corrections(&self) -> f64 {
        let widest = self.suspects.iter().map(|suspect| suspect.spread).fold(0.0, f64::max);
        let [widest, largest] = self.grid.whole().maxima([widest, self.largest]);
        let (lines, term, time) = (self.lines, self.term, self.time);
        let corrections = self.suspects.iter().filter_map(|suspect| {
            // The tail of a smooth field can look rough, and is judged beside the rest.
            let is_clear =
                term.varies_in_space() && suspect.disagreement > CLEAR_JUMP * suspect.spread;
            let tolerance =
                TOLERANCE[lines.len() - 1] * if is_clear { suspect.spread } else { widest };
            let indices = self.indices(suspect.cell);
            let cell = CutCell { lines, term, time, indices, tolerance };
            let matters = suspect.disagreement > tolerance.max(NEGLIGIBLE * largest);
            matters.then(|| (suspect.cell, cell.integral(&suspect.nodes) - suspect.by_gauss))
        });
        let mut planes = self.grid.whole().plane_sums();
        // Between the points a quadratic can leave the range in which the term is defined.
        corrections
            .filter(|(_, correction)| correction.is_finite())
            .for_each(|(cell, correction)| planes.add(cell, correction));
        planes.total()
    }

    /// Applies Gauss's `rule`, 0, or Simpson's, 1, to each cell of a row.
    fn sample(&self, first: usize, states: &[Vec<f64>], rule: usize) -> Vec<Samples> {
        let (offsets, weights) = [(GAUSS, GAUSS_WEIGHTS), (SIMPSON, SIMPSON_WEIGHTS)][rule];
        let (last, indices, along) = (self.lines.len() - 1, self.indices(first), &self.along[rule]);
        let none = Samples { plain_mean: 0.0, true_mean: 0.0, least: f64::MAX, greatest: f64::MIN };
        let (mut found, mut values) = (vec![none; along.len() / 3], vec![0.0; along.len()]);
        for row in 0..3_usize.pow(last as u32) {
            let (mut position, mut weight, mut share) = ([0.0; 3], 1.0, 1.0);
            for (axis, line) in self.lines[..last].iter().enumerate() {
                let node = row / 3_usize.pow((last - 1 - axis) as u32) % 3;
                position[axis] = line.coordinate(indices[axis], offsets[node]);
                weight *= weights[node];
                share *= line.shares[indices[axis]][node];
            }
            let on_row =
                |all: &Vec<f64>| all.chunks(along.len()).nth(row).unwrap_or_default().to_vec();
            let species: Vec<_> = states.iter().map(on_row).collect();
            let u = species.first().map_or(&[][..], Vec::as_slice);
            let points = Points::new(last, along, position, self.time, u).with_species(&species);
            self.term.evaluate(&points, &mut values);
            for ((found, three), shares) in
                found.iter_mut().zip(values.chunks(3)).zip(&self.lines[last].shares)
            {
                found.plain_mean += weight * dot(&weights, three);
                found.true_mean += share * dot(shares, three);
                found.least = three.iter().copied().fold(found.least, f64::min);
                found.greatest = three.iter().copied().fold(found.greatest, f64::max);
            }
        }
        found
    }
}

/// The values at Gauss's points in a cell of a line with these averages. A solid cell has NaN.
#[inline]
fn nodes(line: &Line, cell: usize, average: impl Fn(usize) -> f64) -> [f64; 3] {
    if average(cell).is_nan() {
        return [f64::NAN; 3];
    }
    line.at_nodes(&Window::gather(cell, line.cells(), average))
}

/// Moves `values` from Gauss's points to Simpson's, along every axis. A row has `length` of them.
fn to_simpson(mut values: Vec<f64>, length: usize) -> Vec<f64> {
    for stride in [1, length, 3 * length] {
        for block in values.chunks_exact_mut(3 * stride) {
            for first in 0..stride {
                let three = [0, 1, 2].map(|node| block[first + node * stride]);
                block[first] = quadratic(three, SIMPSON[0]);
                block[first + 2 * stride] = quadratic(three, SIMPSON[2]);
            }
        }
    }
    values
}
