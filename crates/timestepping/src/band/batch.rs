//! Several systems at once, one in each lane of a vector.

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

use super::elimination::{Entry, Factors};
use super::matrix::{BandMatrix, HALF, WIDTH};
use super::pack::{LANES, Pack, blocks, gather, scatter};
use super::solver::BandSolver;
use crate::Error;

/// Fewer systems than this are quicker one by one.
const FEWEST: usize = 3;

/// Several factored matrices, or one that is shared by several right-hand sides.
///
/// Each row of an elimination waits for the row before it, so one system leaves most of a processor
/// idle. A batch takes up to [`Self::LINES`] side by side. The matrices may differ in any way, and
/// each solution is the same as that of [`BandSolver`].
///
/// ```
/// use timestepping::{BandBatch, BandMatrix};
///
/// // Backward Euler steps of the heat equation on three rings.
/// let ring = |d: f64| BandMatrix::from_rows([[0.0, 0.0, -d, 1.0 + 2.0 * d, -d, 0.0, 0.0]; 20], true);
/// let mut batch = BandBatch::default();
/// batch.factor(&[&ring(0.1), &ring(1.0), &ring(10.0)])?;
///
/// let mut lines = [[0.0; 20]; 3];
/// lines.iter_mut().for_each(|line| line[0] = 1.0);
/// batch.solve(&mut lines.each_mut().map(|line| &mut line[..]))?;
/// assert!(lines[0][0] > lines[1][0] && lines[1][0] > lines[2][0]);
/// # Ok::<(), timestepping::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct BandBatch {
    sizes: Vec<usize>,
    packed: Factors<Pack>,
    /// Whether each lane of `packed` holds the factors of the matrix with its number.
    is_packed: [bool; LANES],
    /// The factors of the other matrices, by number.
    singles: Vec<BandSolver>,
    values: Vec<Pack>,
    scratch: Vec<f64>,
}

impl BandBatch {
    /// The number of systems that are solved side by side. Any more are solved one by one.
    pub const LINES: usize = LANES;

    /// Factors `matrices`, reusing this batch's memory.
    pub fn factor(&mut self, matrices: &[&BandMatrix]) -> Result<(), Error> {
        self.sizes.clear();
        matrices.iter().try_for_each(|matrix| matrix.check())?;
        self.is_packed = [false; LANES];
        if matrices.len() >= FEWEST {
            self.factor_side_by_side(matrices);
        }
        if self.singles.len() < matrices.len() {
            self.singles.resize_with(matrices.len(), BandSolver::default);
        }
        for (index, (matrix, single)) in matrices.iter().zip(&mut self.singles).enumerate() {
            if self.is_packed.get(index) != Some(&true) {
                single.factor(matrix)?;
            }
        }
        self.sizes.extend(matrices.iter().map(|matrix| matrix.size()));
        Ok(())
    }

    /// Replaces each of `lines` by its solution. There must be one for each matrix, unless there is
    /// only one matrix.
    pub fn solve(&mut self, lines: &mut [&mut [f64]]) -> Result<(), Error> {
        if let [size] = self.sizes[..] {
            return self.solve_shared(size, lines);
        }
        if !lines.iter().map(|line| line.len()).eq(self.sizes.iter().copied()) {
            return Err(Error::Length);
        }
        let mut lanes: [&mut [f64]; LANES] = Default::default();
        for (index, (line, single)) in lines.iter_mut().zip(&self.singles).enumerate() {
            if self.is_packed.get(index) == Some(&true) {
                lanes[index] = line;
            } else {
                single.solve_with(line, &mut self.scratch)?;
            }
        }
        if self.is_packed.contains(&true) {
            solve_side_by_side(&self.packed, lanes, &mut self.values);
        }
        Ok(())
    }

    /// Packs the matrices that can share an elimination with the first: cyclic ones of its size, or
    /// else all that are not cyclic, since rows of the identity can pad those to one size.
    fn factor_side_by_side(&mut self, matrices: &[&BandMatrix]) {
        let ring = |matrix: &BandMatrix| matrix.is_cyclic.then_some(matrix.size());
        let members: [_; LANES] = std::array::from_fn(|lane| {
            matrices.get(lane).filter(|matrix| ring(matrix) == ring(matrices[0]))
        });
        let size = members.iter().flatten().map(|matrix| matrix.size()).max().unwrap_or(0);
        if members.iter().flatten().count() < FEWEST || size < LANES {
            return;
        }
        let diagonals: [_; WIDTH] = std::array::from_fn(|diagonal| {
            members.map(|matrix| matrix.map_or(&[][..], |matrix| &matrix.diagonals[diagonal]))
        });
        let stable_lanes = dispatch!(Level::new(), simd => {
            let rows = self.packed.rows(size);
            for first in blocks(size) {
                for (column, lines) in diagonals.iter().enumerate() {
                    let fill = if column == HALF { 1.0 } else { 0.0 };
                    gather(simd, (lines, fill), (first, column), rows);
                }
            }
            self.packed.eliminate(f64x8::splat(simd, 0.0), matrices[0].is_cyclic)
        });
        self.is_packed =
            std::array::from_fn(|lane| members[lane].is_some() && stable_lanes >> lane & 1 == 1);
    }

    fn solve_shared(&mut self, size: usize, lines: &mut [&mut [f64]]) -> Result<(), Error> {
        if lines.iter().any(|line| line.len() != size) {
            return Err(Error::Length);
        }
        let single = &self.singles[0];
        for group in lines.chunks_mut(LANES) {
            if group.len() < FEWEST || size < LANES || single.needs_pivots {
                group.iter_mut().try_for_each(|line| single.solve_with(line, &mut self.scratch))?;
            } else {
                let mut lanes: [&mut [f64]; LANES] = Default::default();
                lanes.iter_mut().zip(group).for_each(|(lane, line)| *lane = line);
                solve_side_by_side(&single.factors, lanes, &mut self.values);
            }
        }
        Ok(())
    }
}

fn solve_side_by_side<T: Entry>(
    factors: &Factors<T>,
    mut lines: [&mut [f64]; LANES],
    packs: &mut Vec<Pack>,
) {
    let size = factors.size();
    packs.resize(size, Pack::default());
    dispatch!(Level::new(), simd => {
        let given = lines.each_ref().map(|line| &**line);
        for first in blocks(size) {
            gather(simd, (&given, 0.0), (first, 0), packs.as_chunks_mut::<1>().0);
        }
        factors.substitute(f64x8::splat(simd, 0.0), packs);
        for first in blocks(size) {
            scatter(simd, packs, first, &mut lines);
        }
    });
}
