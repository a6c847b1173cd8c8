//! Algorithms 3 and 4: from cell averages to Gauss lines, through a line operator, and back.

use std::sync::{Mutex, PoisonError};

use mesh::{Extension, GaussRule, Grid};
use ndarray::{ArrayView3, ArrayViewMut3, Axis};
use rayon::prelude::*;
use weno_ao::Weno;

use crate::operator::{LineOperator, Queue, QueueMemory, Share, add_weighted};
use crate::tile::{Span, gather, scatter};

/// The planes and rows of a tile. They do not depend on the threads, so neither does any sum.
const TILE: [usize; 2] = [8, 16];

/// How a field is reconstructed across the lines of a sweep.
#[derive(Clone, Copy, Debug)]
pub struct Across {
    weno: Weno<f64>,
    ends: [[Extension; 2]; 3],
    is_uniform: [bool; 3],
}

impl Across {
    /// Three Gauss lines a cell for fifth order and four for seventh. `ends` are those of each axis.
    pub fn new(weno: Weno<f64>, ends: [[Extension; 2]; 3]) -> Self {
        Self { weno, ends, is_uniform: [false; 3] }
    }

    /// Marks the axes along which the operator is linear and the same for every line. It then
    /// commutes with averaging, so one line a cell is enough.
    #[must_use]
    pub fn uniform_along(self, axes: [bool; 3]) -> Self {
        Self { is_uniform: axes, ..self }
    }
}

/// Sweeps fields on one grid, in parallel, and keeps the memory for it.
#[derive(Debug)]
pub struct Sweeper<Scratch> {
    grid: Grid,
    rules: [GaussRule; 4],
    idle: Mutex<Vec<Workspace<Scratch>>>,
}

#[derive(Debug, Default)]
struct Workspace<Scratch> {
    tile: Vec<f64>,
    gauss_planes: Vec<f64>,
    gauss_lines: Vec<f64>,
    queue: QueueMemory,
    result: Vec<f64>,
    scratch: Scratch,
}

/// One of the two directions across a sweep. A grid of fewer than three axes lacks one or both.
struct Direction<'a> {
    axis: Option<usize>,
    rule: &'a GaussRule,
    halo: usize,
}

impl<Scratch: Default + Send> Sweeper<Scratch> {
    /// A sweeper for fields on `grid`.
    pub fn new(grid: &Grid) -> Self {
        Self { grid: grid.clone(), rules: [1, 2, 3, 4].map(GaussRule::new), idle: Mutex::default() }
    }

    /// Applies `operator` along `axis` of `old` and puts the new averages in `new`.
    ///
    /// The tallies are integrated over the other axes. Results, and which error is returned, are
    /// the same for any number of threads.
    ///
    /// # Panics
    /// If the grid has no such axis, or `old` is not a field on it.
    pub fn sweep<const TALLIES: usize, Operator: LineOperator<TALLIES, Scratch = Scratch>>(
        &self,
        axis: usize,
        across: &Across,
        operator: &Operator,
        old: &[f64],
        new: &mut Vec<f64>,
    ) -> Result<[f64; TALLIES], Operator::Error> {
        let dimensions = self.grid.dimensions();
        assert!(axis < dimensions && old.len() == self.grid.cells(), "the sweep is off its grid");
        new.resize(old.len(), 0.0);
        if dimensions == 1 {
            return self
                .with_workspace(|work| operator.apply([0.0; 3], old, new, &mut work.scratch));
        }

        // A missing axis goes first, so that the rows of a tile are always real.
        let missing = 3 - dimensions;
        let shape = [0, 1, 2]
            .map(|slot: usize| slot.checked_sub(missing).map_or(1, |a| self.grid.shape()[a]));
        let order = [[1, 2, 0], [0, 2, 1], [0, 1, 2]][axis + missing];
        let directions = [order[0], order[1]].map(|slot: usize| {
            let axis = slot.checked_sub(missing);
            let varies = axis.is_some_and(|axis| !across.is_uniform[axis]);
            let halo = if varies { across.weno.order().radius() } else { 0 };
            Direction { axis, rule: &self.rules[halo], halo }
        });
        let old = ArrayView3::from_shape(shape, old).expect("checked above").permuted_axes(order);
        let new =
            ArrayViewMut3::from_shape(shape, new).expect("resized above").permuted_axes(order);
        // Tiles have a number of rows whose Gauss lines fill whole batches.
        let (batch, points) = (operator.batch().max(1), directions[1].rule.nodes().len());
        let grain = if batch % points == 0 { batch / points } else { batch };
        let tiles: Vec<_> = cut(new, 0, 1)
            .flat_map(|(plane, slab)| {
                cut(slab, 1, grain).map(move |(row, tile)| ([plane, row], tile))
            })
            .collect();
        let sweep_tile = |(first, tile): ([usize; 2], ArrayViewMut3<'_, f64>)| {
            let spans = [0, 1].map(|side| Span {
                lines: first[side]..first[side] + tile.len_of(Axis(side)),
                halo: directions[side].halo,
                total: old.len_of(Axis(side)),
                ends: across.ends[directions[side].axis.unwrap_or_default()],
            });
            self.with_workspace(|work| {
                gather(old, &spans, across.weno.scale(), &mut work.tile);
                self.advance_tile(across.weno, &directions, &spans, operator, work, tile)
            })
        };
        // Handing work to a lone thread would only cost time.
        let tallies: Vec<_> = if rayon::current_num_threads() == 1 {
            tiles.into_iter().map(sweep_tile).collect()
        } else {
            tiles.into_par_iter().with_max_len(1).map(sweep_tile).collect()
        };
        let area = self.grid.cell_volume() / self.grid.axes()[axis].width();
        let mut total = [0.0; TALLIES];
        for tally in tallies {
            add_weighted(&mut total, area, &tally?);
        }
        Ok(total)
    }

    fn advance_tile<const TALLIES: usize, Operator: LineOperator<TALLIES, Scratch = Scratch>>(
        &self,
        weno: Weno<f64>,
        [outer, inner]: &[Direction<'_>; 2],
        [planes, rows]: &[Span; 2],
        operator: &Operator,
        work: &mut Workspace<Scratch>,
        mut tile: ArrayViewMut3<'_, f64>,
    ) -> Result<[f64; TALLIES], Operator::Error> {
        let cells = tile.len_of(Axis(2));
        let plane_length = rows.slots() * cells;
        let (mut total, mut position) = ([0.0; TALLIES], [0.0; 3]);
        for (plane_slot, plane) in planes.lines.clone().enumerate() {
            let stencil = &work.tile[plane_slot * plane_length..];
            let own_rows = &stencil[outer.halo * plane_length + inner.halo * cells..];
            work.result.clear();
            work.result.extend_from_slice(&own_rows[..rows.lines.len() * cells]);
            let mut queue = Queue {
                operator,
                batch: operator.batch(),
                scratch: &mut work.scratch,
                memory: &mut work.queue,
                rows: &mut work.result,
                total: &mut total,
            };
            let gauss_planes = outer.values(weno, stencil, plane_length, &mut work.gauss_planes);
            for (outer_point, gauss_plane) in gauss_planes.chunks_exact(plane_length).enumerate() {
                let outer_weight = outer.place(&self.grid, plane, outer_point, &mut position);
                for (row_slot, row) in rows.lines.clone().enumerate() {
                    let stencil = &gauss_plane[row_slot * cells..];
                    let lines = inner.values(weno, stencil, cells, &mut work.gauss_lines);
                    for (point, line) in lines.chunks_exact(cells).enumerate() {
                        let weight =
                            outer_weight * inner.place(&self.grid, row, point, &mut position);
                        queue.push(Share { position, row: row_slot, weight }, line)?;
                    }
                }
            }
            queue.flush()?;
            scatter(&work.result, plane_slot, &mut tile);
        }
        Ok(total)
    }

    fn with_workspace<T>(&self, task: impl FnOnce(&mut Workspace<Scratch>) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut workspace = idle().pop().unwrap_or_default();
        let result = task(&mut workspace);
        idle().push(workspace);
        result
    }
}

impl Direction<'_> {
    /// The values at this direction's Gauss points, from a stencil of slots of `length` values.
    fn values<'a>(
        &self,
        weno: Weno<f64>,
        stencil: &'a [f64],
        length: usize,
        buffer: &'a mut Vec<f64>,
    ) -> &'a [f64] {
        if self.halo == 0 {
            return &stencil[..length];
        }
        let last = 2 * self.halo;
        let slots: [&[f64]; 7] =
            std::array::from_fn(|slot| &stencil[slot.min(last) * length..][..length]);
        buffer.resize(self.rule.nodes().len() * length, 0.0);
        weno.values_across(&slots[..=last], self.rule.nodes(), buffer).expect("sized to match");
        buffer
    }

    /// Moves `position` to Gauss point `point` of `line`, and gives that point's weight.
    fn place(&self, grid: &Grid, line: usize, point: usize, position: &mut [f64; 3]) -> f64 {
        if let Some(index) = self.axis {
            let axis = &grid.axes()[index];
            position[index] = axis.centre(line) + self.rule.nodes()[point] * axis.width();
        }
        self.rule.weights()[point]
    }
}

/// Cuts `view` along `side` at multiples of `grain`. Each tile comes with the number of its first line.
fn cut(
    view: ArrayViewMut3<'_, f64>,
    side: usize,
    grain: usize,
) -> impl Iterator<Item = (usize, ArrayViewMut3<'_, f64>)> {
    // An even number of equal tiles keeps two threads equally busy on a small grid.
    let lines = view.len_of(Axis(side));
    let grains = lines.div_ceil(grain);
    let count = lines.div_ceil(TILE[side]).next_multiple_of(2).min(grains);
    let mut rest = Some(view);
    (0..count).filter_map(move |tile| {
        let [first, end] = [tile, tile + 1].map(|tile| lines.min(tile * grains / count * grain));
        let (head, tail) = rest.take()?.split_at(Axis(side), end - first);
        rest = Some(tail);
        Some((first, head))
    })
}
