//! The feet of all the lines of a sweep, interpolated between a few lines that are traced.
//!
//! The two axes across the sweep are cut into panels. A *patch* is one panel of each: its traced lines
//! lie in planes along the first axis, and in rows along the second. It is traced when first needed, and
//! is used only if its last Chebyshev coefficients are within the tolerance.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use equation::Model;

use crate::chebyshev::{BLOCK, Block, MOST_POINTS, Panels, Weights, weigh};
use crate::window::Window;

/// How closely lines are traced along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spacing {
    panels: usize,
    points: usize,
}

impl Spacing {
    /// One line, for an axis along which the velocity does not vary.
    pub const UNIFORM: Self = Self { panels: 1, points: 1 };

    /// The most lines in a panel.
    pub const MOST_POINTS: usize = MOST_POINTS;

    /// So many equal `panels`, with `points` lines in each. There must be four at least.
    pub fn new(panels: usize, points: usize) -> Option<Self> {
        (panels > 0 && (4..=MOST_POINTS).contains(&points)).then_some(Self { panels, points })
    }

    /// The lines along the whole axis.
    pub fn lines(self) -> usize {
        self.panels * self.points
    }
}

/// The feet for one sweep of pure transport, which every line and thread shares.
pub struct Feet {
    id: u64,
    across: [(Option<usize>, Panels); 2],
    /// The length of a line.
    blocks: usize,
    tolerance: f64,
    patches: Vec<Patch>,
}

struct Patch {
    /// The rows of each, end to end.
    planes: Vec<OnceLock<Vec<Block>>>,
    /// Counts the planes that some thread has set out to trace.
    begun: AtomicUsize,
    is_resolved: OnceLock<bool>,
}

/// The rows of one patch, interpolated to the plane of the latest line.
#[derive(Default)]
pub(crate) struct Plane {
    /// The feet, the patch and the coordinate.
    key: Option<(u64, usize, f64)>,
    rows: Vec<Block>,
    weights: Weights,
}

impl Feet {
    /// Those of a sweep along `axis`, with a spacing for each axis of `model`. They may be off by `tolerance` cells.
    pub fn new(model: &Model, axis: usize, spacings: [Spacing; 3], tolerance: f64) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        let mut others = model.directions.iter().filter(|each| each.index != axis);
        let (rows, planes) = (others.next_back(), others.next_back());
        let across = [planes, rows].map(|direction| {
            let Spacing { panels, points } =
                direction.map_or(Spacing::UNIFORM, |each| spacings[each.index]);
            let ends = direction.map_or([0.0, 1.0], |each| [each.axis.lower(), each.axis.upper()]);
            (direction.map(|each| each.index), Panels::new(ends, panels, points))
        });
        let patch = |_| Patch {
            planes: vec![OnceLock::new(); across[0].1.points],
            begun: AtomicUsize::new(0),
            is_resolved: OnceLock::new(),
        };
        Self {
            id: MADE.fetch_add(1, Ordering::Relaxed),
            blocks: (model.directions[axis].axis.cells() + 1).div_ceil(BLOCK),
            tolerance,
            patches: (0..across[0].1.count * across[1].1.count).map(patch).collect(),
            across,
        }
    }

    /// Fills `travel` for the nodes of `window`, and says if it could. `trace` does that for the whole line
    /// through a position.
    #[inline]
    pub(crate) fn interpolate(
        &self,
        window: &Window<'_>,
        plane: &mut Plane,
        travel: &mut Vec<f64>,
        trace: impl FnMut([f64; 3], &mut Vec<f64>),
    ) -> bool {
        let nodes = usize::try_from(window.first).ok().map(|first| first..first + window.cells + 1);
        let Some(nodes) =
            nodes.filter(|nodes| nodes.end <= window.equation.direction.axis.cells() + 1)
        else {
            return false;
        };
        let [(_, planes), (_, rows)] = &self.across;
        let on = |side: usize| self.across[side].0.map_or(0.0, |axis| window.position[axis]);
        let at = [on(0), on(1)];
        let panels = [planes.panel_of(at[0]), rows.panel_of(at[1])];
        let number = panels[0] * rows.count + panels[1];
        let patch = &self.patches[number];
        let is_resolved = patch.is_resolved.get().copied();
        if !is_resolved.unwrap_or_else(|| self.complete(patch, panels, travel, trace)) {
            return false;
        }
        let key = Some((self.id, number, at[0]));
        if planes.points > 1 && std::mem::replace(&mut plane.key, key) != key {
            let length = rows.points * self.blocks;
            planes.weights(panels[0], at[0], &mut plane.weights);
            plane.rows.resize(length, Block::default());
            weigh(
                &plane.weights[..planes.points],
                |each| patch.plane(each),
                length,
                |at, sum| plane.rows[at].0 = sum,
            );
        }
        let lines = if planes.points > 1 { &plane.rows } else { patch.plane(0) };
        let blocks = nodes.start / BLOCK..nodes.end.div_ceil(BLOCK);
        rows.weights(panels[1], at[1], &mut plane.weights);
        let out = lanes::sized(travel, blocks.len() * BLOCK).as_chunks_mut().0;
        let row = |row: usize| &lines[row * self.blocks + blocks.start..];
        weigh(&plane.weights[..rows.points], row, blocks.len(), |at, sum| out[at] = sum);
        if nodes.start % BLOCK > 0 {
            travel.drain(..nodes.start % BLOCK);
        }
        travel.truncate(nodes.len());
        true
    }

    /// Traces what is missing of `patch`, and says if its lines resolve the feet.
    #[cold]
    fn complete(
        &self,
        patch: &Patch,
        panels: [usize; 2],
        travel: &mut Vec<f64>,
        mut trace: impl FnMut([f64; 3], &mut Vec<f64>),
    ) -> bool {
        let [(_, planes), (_, rows)] = &self.across;
        let mut trace_plane = |plane: usize| {
            let mut lines = Vec::with_capacity(rows.points * self.blocks);
            for row in 0..rows.points {
                let mut position = [0.0; 3];
                for (((axis, along), panel), point) in
                    self.across.iter().zip(panels).zip([plane, row])
                {
                    axis.iter().for_each(|&axis| position[axis] = along.coordinate(panel, point));
                }
                trace(position, travel);
                lines.extend(
                    lanes::sized(travel, self.blocks * BLOCK)
                        .as_chunks()
                        .0
                        .iter()
                        .copied()
                        .map(Block),
                );
            }
            lines
        };
        // Threads that arrive together take turns, and then wait for each other.
        let turns = std::iter::repeat_with(|| patch.begun.fetch_add(1, Ordering::Relaxed));
        for plane in turns.take_while(|&plane| plane < planes.points).chain(0..planes.points) {
            patch.planes[plane].get_or_init(|| trace_plane(plane));
        }
        *patch.is_resolved.get_or_init(|| {
            self.resolves(planes, |plane| patch.plane(plane), rows.points * self.blocks)
                && (0..planes.points).all(|plane| {
                    self.resolves(rows, |row| &patch.plane(plane)[row * self.blocks..], self.blocks)
                })
        })
    }

    fn resolves<'a>(
        &self,
        panels: &Panels,
        rows: impl Fn(usize) -> &'a [Block],
        blocks: usize,
    ) -> bool {
        let mut are_within = [true; BLOCK];
        for tail in &panels.tails {
            weigh(&tail[..panels.points], &rows, blocks, |_, sum| {
                are_within
                    .iter_mut()
                    .zip(sum)
                    .for_each(|(is_within, each)| *is_within &= each.abs() <= self.tolerance);
            });
        }
        !are_within.contains(&false)
    }
}

impl Patch {
    #[inline(always)]
    fn plane(&self, number: usize) -> &[Block] {
        self.planes[number].get().expect("the patch is complete")
    }
}
