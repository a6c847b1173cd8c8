//! One sweep of a whole field, tile by tile.

use std::sync::{Mutex, PoisonError};

use lanes::Slabs;
use mesh::{Extension, GaussRule, Grid};
use ndarray::{ArrayView3, ArrayViewMut3, Axis};
use rayon::prelude::*;

use crate::across::{Across, Buffers, Planes, Slots, Transverse, WeightedSums, add_weighted};
use crate::operator::{LineOperator, Queue, QueueBuffers};
use crate::spin_wait::SpinWait;
use crate::tile::{TileRange, gather, scatter};
use crate::whole_lines::{Bundle, Bundles, Sharing};

/// The planes and rows of a tile. They do not depend on the threads, so neither does any sum.
const TILE: [usize; 2] = [8, 16];

/// Those of a tile with centre lines, which must also advance three slots on each side of it.
const CENTRED_TILE: [usize; 2] = [24, 56];

/// The lines that ghosts are extrapolated from, which a tile and its halo must have.
const EXTRAPOLATED_FROM: usize = 4;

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
    ends: [[Extension; 2]; 2],
    /// That of the whole grid in memory, and the order in which a view takes those axes.
    shape: [usize; 3],
    order: [usize; 3],
    /// The first side of a tile that is an axis of the grid. Owners share out the lines along it.
    shared: usize,
}

impl<Operator> Pass<'_, Operator> {
    fn most_lines(&self, side: usize) -> usize {
        (if self.directions[side].has_centres { CENTRED_TILE } else { TILE })[side]
    }

    /// The neighbours that so many `lines` need on each `side`.
    fn halo(&self, side: usize, lines: usize) -> usize {
        let halo = self.directions[side].halo();
        if halo == 0 { 0 } else { halo.max(EXTRAPOLATED_FROM.saturating_sub(lines)) }
    }
}

#[derive(Debug, Default)]
struct Workspace<Scratch> {
    tile: Vec<f64>,
    across: [Buffers; 2],
    queue: QueueBuffers,
    result: Vec<f64>,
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
                tolerance: across.resolved * across.weno.scale(),
            }
        });
        let ends =
            directions.each_ref().map(|each| across.ends[each.axis.map_or(0, |(index, _)| index)]);
        let pass = Pass { operator, directions, ends, shape, order, shared: missing };

        let (whole, lines) = (self.grid.whole(), shape[order[missing]]);
        let (mut tallies, mut outcome) = (vec![[0.0; TALLIES]; lines], Ok(()));
        let mut advance = |bundle: Bundle<'_>| {
            if outcome.is_ok() {
                outcome = self.sweep_bundle(&pass, bundle, &mut tallies);
            }
        };
        if !whole.is_divided() {
            advance(Bundle { rows: 0..lines, held: 0..lines as isize, old, new });
        } else if axis > 0 {
            let new = &mut new[whole.own_cells(old.len())];
            advance(Bundle { rows: whole.slabs().own(whole.me()), held: whole.held(), old, new });
        } else {
            let is_ring = ends[missing][0] == Extension::Periodic;
            let rows = Slabs::even(lines, whole.slabs().owners())
                .with_halo(pass.halo(missing, 1), is_ring);
            // In 2D a bundle must have tiles for many threads, whose number may differ among the owners.
            let most_in_a_bundle =
                pass.most_lines(missing).max(missing * lines / rows.owners() / 4);
            let mut memory = self.bundles.lock().unwrap_or_else(PoisonError::into_inner);
            Sharing { whole, rows, most_in_a_bundle }.advance(old, new, &mut memory, advance);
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
        pass @ &Pass { operator, ref directions, shape, order, shared, .. }: &Pass<'_, Operator>,
        Bundle { rows, held, old, new }: Bundle<'_>,
        tallies: &mut [[f64; TALLIES]],
    ) -> Result<(), Operator::Error> {
        let shaped = |lines: usize| {
            let mut shape = shape;
            shape[order[shared]] = lines;
            shape
        };
        let old =
            ArrayView3::from_shape(shaped(held.len()), old).expect(SIZED).permuted_axes(order);
        let new =
            ArrayViewMut3::from_shape(shaped(rows.len()), new).expect(SIZED).permuted_axes(order);
        // Tiles have a number of rows whose Gauss lines fill whole batches.
        let (batch, points) = (operator.batch().max(1), directions[1].rule.nodes().len());
        let grain = if batch % points == 0 { batch / points } else { batch };
        // A bundle of a sweep with several owners has one tile's planes, and is shared out by its rows.
        let planes_multiple = if self.grid.whole().is_divided() { 1 } else { 2 };
        let tiles: Vec<_> = cut(new, 0, [pass.most_lines(0), 1, planes_multiple])
            .flat_map(|(plane, slab)| {
                cut(slab, 1, [pass.most_lines(1), grain, 1 + shared])
                    .map(move |(row, tile)| ([plane, row], tile))
            })
            .collect();
        // Each tile has tallies of its own, which are added up in order.
        let places = Vec::from_iter(
            tiles
                .iter()
                .map(|(first, tile)| (rows.start + first[shared], tile.len_of(Axis(shared)))),
        );
        let mut parts = vec![[0.0; TALLIES]; places.iter().map(|place| place.1).sum()];
        let mut rest = &mut parts[..];
        let tiles = Vec::from_iter(
            tiles
                .into_iter()
                .zip(&places)
                .map(|(tile, place)| (tile, rest.split_off_mut(..place.1).expect(SIZED))),
        );
        let sweep_tile = |((mut first, tile), tallies): (
            ([usize; 2], ArrayViewMut3<'_, f64>),
            &mut [[f64; TALLIES]],
        )| {
            first[shared] += rows.start;
            let spans = [0, 1].map(|side| TileRange {
                lines: first[side]..first[side] + tile.len_of(Axis(side)),
                halo: pass.halo(side, tile.len_of(Axis(side))),
                total: shape[order[side]],
                first_held: (side == shared && self.grid.whole().is_divided())
                    .then_some(held.start),
                ends: pass.ends[side],
            });
            self.with_workspace(|work| {
                gather(old, &spans, directions[0].weno.scale(), &mut work.tile);
                work.advance(directions, (&spans, shared), operator, tile, tallies)
            })
        };
        // Handing work to a lone thread would only cost time.
        let outcomes: Vec<_> = if rayon::current_num_threads() == 1 {
            tiles.into_iter().map(sweep_tile).collect()
        } else {
            let spin_wait = SpinWait::new(tiles.len());
            tiles
                .into_par_iter()
                .with_max_len(1)
                .map(|tile| spin_wait.run(|| sweep_tile(tile)))
                .collect()
        };
        let lines = places.into_iter().flat_map(|(first, count)| first..first + count);
        lines.zip(&parts).for_each(|(line, part)| add_weighted(&mut tallies[line], 1.0, part));
        outcomes.into_iter().collect()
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
        result.clear();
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

/// Cuts `view` along `side`, at multiples of `grain`, into a `multiple` of tiles of about `most` lines.
/// Each comes with the number of its first line.
fn cut(
    view: ArrayViewMut3<'_, f64>,
    side: usize,
    [most, grain, multiple]: [usize; 3],
) -> impl Iterator<Item = (usize, ArrayViewMut3<'_, f64>)> {
    // An even number of equal tiles keeps two threads equally busy on a small grid.
    let lines = view.len_of(Axis(side));
    // The last tile takes the odd lines.
    let grains = (lines / grain).max(1);
    let count = lines.div_ceil(most).next_multiple_of(multiple).min(grains);
    let mut rest = Some(view);
    (0..count).filter_map(move |tile| {
        let [first, end] = [tile, tile + 1]
            .map(|tile| if tile == count { lines } else { tile * grains / count * grain });
        let (head, tail) = rest.take()?.split_at(Axis(side), end - first);
        rest = Some(tail);
        Some((first, head))
    })
}
