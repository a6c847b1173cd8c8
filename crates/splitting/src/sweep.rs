//! One sweep of a whole field, tile by tile.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use lanes::Aligned;
use mesh::{GaussRule, Grid};
use ndarray::{ArrayView3, ArrayViewMut3, Axis};
use rayon::prelude::*;

use crate::across::{Across, Buffers, Planes, Slots, Transverse, WeightedSums, add_weighted};
use crate::operator::{LineOperator, Queue, QueueBuffers};
use crate::strips::Strips;
use crate::tile::{TileRange, gather, scatter};
use crate::tiling::{Side, Tiling};
use crate::whole_lines::{Bundle, Bundles, Stretch, Transposer};

const SIZED: &str = "a bundle has the cells of its lines";

/// Sweeps fields on one grid, in parallel, and keeps the memory for it.
#[derive(Debug)]
pub struct Sweeper<Scratch> {
    grid: Grid,
    rules: [GaussRule; 4],
    idle: Mutex<Vec<Workspace<Scratch>>>,
    bundles: Mutex<Bundles>,
}

/// What the tiles of one sweep share. Views are indexed [plane, row, cell].
struct Pass<'a, Operator> {
    operator: &'a Operator,
    directions: [Transverse<'a>; 2],
    tiling: Tiling,
    /// That of the whole grid in memory, and the order in which a view takes those axes.
    shape: [usize; 3],
    order: [usize; 3],
}

#[derive(Debug, Default)]
struct Workspace<Scratch> {
    tile: Aligned,
    across: [Buffers; 2],
    queue: QueueBuffers,
    result: Aligned,
    scratch: Scratch,
}

impl<Scratch: Default + Send> Sweeper<Scratch> {
    /// A sweeper for fields on `grid`.
    pub fn new(grid: &Grid) -> Self {
        Self {
            grid: grid.clone(),
            rules: [1, 2, 3, 4].map(GaussRule::new),
            idle: Mutex::default(),
            bundles: Mutex::default(),
        }
    }

    /// Applies `operator` along `axis` of `old` and puts the new averages in `new`.
    ///
    /// The tallies are integrated over the other axes. Results, and which error is returned, are
    /// the same for any number of threads.
    ///
    /// A part of a grid must have a halo of six planes, which `new` gets too. Results are the same for
    /// any number of owners, but only those whose lines fail get an error.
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

        // A missing axis goes first, so that a tile's rows always lie along an axis of the grid.
        let missing = 3 - dimensions;
        let shape = [0, 1, 2].map(|slot: usize| {
            slot.checked_sub(missing).map_or(1, |a| self.grid.axes()[a].cells())
        });
        let order = [[1, 2, 0], [0, 2, 1], [0, 1, 2]][axis + missing];
        let directions = [order[0], order[1]].map(|slot: usize| {
            let axis = slot.checked_sub(missing);
            let varies = axis.is_some_and(|axis| !across.is_uniform[axis]);
            let radius = if varies { across.weno.order().radius() } else { 0 };
            let has_centres = varies && axis.is_some_and(|axis| across.is_smooth[axis]);
            Transverse {
                axis: axis.map(|index| (index, &self.grid.axes()[index])),
                weno: across.weno,
                radius,
                rule: &self.rules[if across.has_two_lines { radius.min(1) } else { radius }],
                has_centres,
                straddles: across.straddles,
                tolerance: across.resolved * across.weno.scale(),
            }
        });
        // Tiles have a number of rows whose Gauss lines fill whole batches.
        let (batch, points) = (operator.batch().max(1), directions[1].rule.nodes().len());
        let grains = [1, if batch % points == 0 { batch / points } else { batch }];
        let sides = [0, 1].map(|side| Side {
            total: shape[order[side]],
            ends: across.ends[directions[side].axis.map_or(0, |(index, _)| index)],
            halo: directions[side].halo(),
            has_centres: directions[side].has_centres,
            grain: grains[side],
        });
        let (whole, plane) = (self.grid.whole(), sides.each_ref().map(|side| side.total));
        let tiling = Tiling { sides, shared: missing, is_divided: whole.is_divided() };
        let pass = Pass { operator, directions, tiling, shape, order };

        let (mut tallies, mut outcome) = (vec![[0.0; TALLIES]; plane[missing]], Ok(()));
        let mut advance = |bundle: Bundle, old: &[f64], new: &mut [f64]| {
            if outcome.is_ok() {
                outcome = self.sweep_bundle(&pass, &bundle, (old, new), &mut tallies);
            }
        };
        if !whole.is_divided() {
            advance(pass.tiling.bundle_of(Stretch::bare(0..plane[missing])), old, new);
        } else if axis > 0 {
            let slab = Stretch { lines: whole.slabs().own(whole.me()), held: whole.held() };
            advance(pass.tiling.bundle_of(slab), old, &mut new[whole.own_cells(old.len())]);
        } else {
            // Two tiles for each thread keep them all busy. A lone thread finds its one tile in the cache.
            let threads = whole.greatest(rayon::current_num_threads() as f64) as usize;
            let memory = &mut *self.bundles.lock().unwrap_or_else(PoisonError::into_inner);
            let mut transposer = Transposer { whole, plane, memory };
            for bundle in pass
                .tiling
                .rounds(whole.slabs().owners(), if threads == 1 { 1 } else { 2 * threads })
            {
                transposer.advance(bundle, old, new, &mut advance);
            }
        }
        whole.refresh(new);
        whole.add_up(tallies.as_flattened_mut());

        let area = self.grid.cell_volume() / self.grid.axes()[axis].width();
        let mut total = [0.0; TALLIES];
        tallies.iter().for_each(|tally| add_weighted(&mut total, area, tally));
        outcome.map(|()| total)
    }

    /// Advances the lines of `bundle`, and adds to the `tallies` of each place on the shared side.
    fn sweep_bundle<const TALLIES: usize, Operator: LineOperator<TALLIES, Scratch = Scratch>>(
        &self,
        &Pass { operator, ref directions, ref tiling, shape, order }: &Pass<'_, Operator>,
        bundle: &Bundle,
        (old, new): (&[f64], &mut [f64]),
        tallies: &mut [[f64; TALLIES]],
    ) -> Result<(), Operator::Error> {
        let shaped = |lines: fn(&Stretch) -> usize| {
            let mut shape = shape;
            (0..2).for_each(|side| shape[order[side]] = lines(&bundle[side]));
            shape
        };
        let old = ArrayView3::from_shape(shaped(|each| each.held.len()), old)
            .expect(SIZED)
            .permuted_axes(order);
        let new = ArrayViewMut3::from_shape(shaped(|each| each.lines.len()), new)
            .expect(SIZED)
            .permuted_axes(order);
        let (cuts, shared) =
            ([0, 1].map(|side| tiling.cuts(side, bundle[side].lines.clone())), tiling.shared);

        // Each tile has tallies of its own, which are added up in order.
        let (other, lines) = (1 - shared, bundle[shared].lines.clone());
        let mut parts = vec![[0.0; TALLIES]; lines.len() * cuts[other].len()];
        let (mut rest, mut tiles) =
            (&mut parts[..], Vec::with_capacity(cuts[0].len() * cuts[1].len()));
        for (across, strip) in split(new, other, &cuts[other]) {
            for (along, tile) in split(strip, shared, &cuts[shared]) {
                let tallies = rest.split_off_mut(..along.len()).expect(SIZED);
                let spans = [0, 1].map(|side| {
                    tiling.range(
                        bundle,
                        side,
                        if side == shared { &along } else { &across }.clone(),
                    )
                });
                tiles.push((spans, tile, tallies));
            }
        }
        let (workers, strips) = (rayon::current_num_threads().min(tiles.len()), Strips::new(tiles));
        let work = |_| {
            self.with_workspace(|work| {
                let mut last: Option<[TileRange; 2]> = None;
                strips.work(|(mut spans, tile, tallies)| {
                    if let Some(last) = last.take()
                        && last[other].lines == spans[other].lines
                        && spans[shared].follows(&last[shared])
                    {
                        spans[shared].strip_start = last[shared].strip_start;
                    }
                    gather(old, &spans, directions[0].weno.scale(), &mut work.tile);
                    work.advance(directions, (&spans, shared), operator, tile, tallies)?;
                    last = Some(spans);
                    Ok(())
                })
            })
        };
        // Handing work to a lone thread would only cost time.
        let failure = if workers <= 1 {
            work(0)
        } else {
            (0..workers)
                .into_par_iter()
                .with_max_len(1)
                .filter_map(work)
                .min_by_key(|failure| failure.0)
        };
        lines
            .cycle()
            .zip(&parts)
            .for_each(|(line, part)| add_weighted(&mut tallies[line], 1.0, part));
        failure.map_or(Ok(()), |failure| Err(failure.1))
    }

    fn with_workspace<T>(&self, task: impl FnOnce(&mut Workspace<Scratch>) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut workspace = idle().pop().unwrap_or_default();
        let result = task(&mut workspace);
        idle().push(workspace);
        result
    }
}

impl<Scratch> Workspace<Scratch> {
    /// Advances the lines that were gathered, and puts them in `tile`. Adds to the `tallies` of each place on the
    /// `shared` side.
    fn advance<const TALLIES: usize, Operator: LineOperator<TALLIES, Scratch = Scratch>>(
        &mut self,
        [outer, inner]: &[Transverse<'_>; 2],
        ([planes, rows], shared): (&[TileRange; 2], usize),
        operator: &Operator,
        mut tile: ArrayViewMut3<'_, f64>,
        tallies: &mut [[f64; TALLIES]],
    ) -> Result<(), Operator::Error> {
        let Self { tile: values, across: [outer_memory, memory], queue, result, scratch } = self;
        let cells = tile.len_of(Axis(2));
        let length = rows.lines.len() * cells;
        result.sized(0);
        for plane in
            values.chunks_exact(rows.slots() * cells).skip(planes.halo).take(planes.lines.len())
        {
            result.extend_from_slice(&plane[rows.halo * cells..][..length]);
        }

        let [outer_stride, tally_stride] =
            [0, 1].map(|side| if side == shared { TALLIES } else { 0 });
        let lines = Queue { operator, batch: operator.batch(), scratch, memory: queue };
        // In 2D `outer` is the missing axis: one plane, which is handed on to `inner` as it is.
        outer.integrate(
            Slots { span: planes, values, position: [0.0; 3], weight: 1.0 },
            &mut Planes { direction: inner, span: rows, lines, memory, tally_stride },
            &mut WeightedSums {
                values: result,
                length,
                tallies: tallies.as_flattened_mut(),
                tally_stride: outer_stride,
            },
            outer_memory,
        )?;
        for (plane, rows) in result.chunks_exact(length).enumerate() {
            scatter(rows, plane, &mut tile);
        }
        Ok(())
    }
}

/// The parts of `view` that have each of these `lines` on one `side`.
fn split<'a>(
    view: ArrayViewMut3<'a, f64>,
    side: usize,
    lines: &[Range<usize>],
) -> impl Iterator<Item = (Range<usize>, ArrayViewMut3<'a, f64>)> {
    let mut rest = Some(view);
    lines.iter().filter_map(move |lines| {
        let (head, tail) = rest.take()?.split_at(Axis(side), lines.len());
        rest = Some(tail);
        Some((lines.clone(), head))
    })
}
