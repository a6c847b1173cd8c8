//! Systems with seven diagonals, which may wrap round as on a periodic line.
//!
//! Those of implicit diffusion need no pivoting, so a fixed-width elimination solves them with no
//! allocation. Whatever it cannot take goes to faer.

use fearless_simd::{Level, Simd, dispatch, f64x4, prelude::*};
use nalgebra::{Matrix3, Vector3};

use crate::Error;
use crate::pivoted::Pivoted;

const HALF: usize = BandMatrix::HALF_WIDTH;
const WIDTH: usize = 2 * HALF + 1;

/// A multiplier above this shows that elimination without pivoting is losing digits.
const LARGEST_MULTIPLIER: f64 = 1e3;

/// A square matrix, by rows. Entry k of row i is in column i + k - 3.
///
/// Columns outside the matrix wrap round if it is cyclic, and are ignored if not.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BandMatrix {
    /// The rows.
    pub rows: Vec<[f64; WIDTH]>,
    /// Whether columns wrap round.
    pub is_cyclic: bool,
}

impl BandMatrix {
    /// The diagonals on each side of the main one.
    pub const HALF_WIDTH: usize = 3;

    /// The column and value of each entry of `row`.
    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let size = self.rows.len() as isize;
        let columns = row as isize - HALF as isize..;
        let entries = columns.zip(self.rows.get(row).into_iter().flatten());
        entries
            .filter(move |(column, _)| self.is_cyclic || (0..size).contains(column))
            .map(move |(column, &value)| (column.rem_euclid(size) as usize, value))
    }
}

/// A factored [`BandMatrix`], for any number of right-hand sides.
#[derive(Debug, Default)]
pub struct BandSolver {
    size: usize,
    /// For each row: three multipliers, the inverse pivot, and U's entries over the pivot.
    factors: Vec<[f64; WIDTH]>,
    border: Option<Border>,
    /// The inner block's response to each of the last three unknowns of a cyclic system.
    spikes: Vec<[f64; 4]>,
    pivoted: Option<Pivoted>,
}

/// The last three rows of a cyclic system, which are eliminated after all the others.
#[derive(Debug)]
struct Border {
    to_head: Matrix3<f64>,
    to_tail: Matrix3<f64>,
    inverse_schur: Matrix3<f64>,
}

impl BandSolver {
    /// Factors `matrix`, reusing this solver's memory.
    pub fn factor(&mut self, matrix: &BandMatrix) -> Result<(), Error> {
        (self.size, self.border, self.pivoted) = (0, None, None);
        let size = matrix.rows.len();
        let mut eliminate = |rows| dispatch!(Level::new(), _ => self.eliminate(rows));
        let is_factored = if matrix.is_cyclic {
            size >= 3 * HALF && eliminate(&matrix.rows[..size - HALF]) && self.close(matrix)
        } else {
            eliminate(&matrix.rows)
        };
        if !is_factored {
            self.pivoted = Some(Pivoted::new(matrix)?);
        }
        self.size = size;
        Ok(())
    }

    /// Replaces `values`, the right-hand side, by the solution.
    pub fn solve(&self, values: &mut [f64]) -> Result<(), Error> {
        if values.len() != self.size {
            return Err(Error::Length);
        }
        if let Some(pivoted) = &self.pivoted {
            return pivoted.solve(values);
        }
        let (inner, last) = values.split_at_mut(self.factors.len());
        dispatch!(Level::new(), simd => substitute(simd, &self.factors, inner));
        if let Some(border) = &self.border {
            let part = Vector3::from_column_slice;
            let (head, tail) = (part(&inner[..HALF]), part(&inner[inner.len() - HALF..]));
            let rest = part(last) - border.to_head * head - border.to_tail * tail;
            let solved = border.inverse_schur * rest;
            last.copy_from_slice(solved.as_slice());
            for (value, spike) in inner.iter_mut().zip(&self.spikes) {
                *value -= spike[0] * solved[0] + spike[1] * solved[1] + spike[2] * solved[2];
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn eliminate(&mut self, rows: &[[f64; WIDTH]]) -> bool {
        self.factors.resize(rows.len(), [0.0; WIDTH]);
        // Zero rows before the first make its entries outside the matrix drop out.
        let mut above = [[0.0; WIDTH]; HALF];
        let mut is_sound = true;
        for (factors, row) in self.factors.iter_mut().zip(rows) {
            let mut row = *row;
            for (column, earlier) in above.iter().enumerate() {
                for offset in 1..=HALF {
                    row[column + offset] -= row[column] * earlier[HALF + offset];
                }
                row[column] *= earlier[HALF];
                is_sound &= row[column].abs() < LARGEST_MULTIPLIER;
            }
            row[HALF] = 1.0 / row[HALF];
            is_sound &= row[HALF].is_finite();
            for offset in 1..=HALF {
                row[HALF + offset] *= row[HALF];
            }
            *factors = row;
            above = [above[1], above[2], row];
        }
        is_sound
    }

    /// Eliminates the border of a cyclic matrix whose inner block is factored.
    fn close(&mut self, matrix: &BandMatrix) -> bool {
        let inner = self.factors.len();
        let block = |first_row: usize, first_column: usize| {
            Matrix3::from_fn(|row, column| {
                let (row, size) = (first_row + row, inner + HALF);
                let offset = (first_column + column + HALF + size - row) % size;
                matrix.rows[row].get(offset).copied().unwrap_or(0.0)
            })
        };
        self.spikes.clear();
        self.spikes.resize(inner, [0.0; 4]);
        for first in [0, inner - HALF] {
            for (spike, row) in self.spikes[first..].iter_mut().zip(block(first, inner).row_iter())
            {
                *spike = [row[0], row[1], row[2], 0.0];
            }
        }
        dispatch!(Level::new(), simd => substitute_spikes(simd, &self.factors, &mut self.spikes));
        let spikes =
            |first: usize| Matrix3::from_fn(|row, column| self.spikes[first + row][column]);
        let (to_head, to_tail) = (block(inner, 0), block(inner, inner - HALF));
        let schur = block(inner, inner) - to_head * spikes(0) - to_tail * spikes(inner - HALF);
        let inverse = schur.try_inverse().filter(|inverse| inverse.iter().all(|x| x.is_finite()));
        self.border = inverse.map(|inverse_schur| Border { to_head, to_tail, inverse_schur });
        self.border.is_some()
    }
}

/// Forward and back substitution. Each value waits on the one before it for a single fused
/// multiply-add, and that wait sets the speed.
#[inline(always)]
fn substitute_with<S: Simd, V: SimdFloat<S, Element = f64>, T>(
    zero: V,
    factors: &[[f64; WIDTH]],
    values: &mut [T],
    read: impl Fn(&T) -> V,
    write: impl Fn(V) -> T,
) {
    let splat = |value: f64| V::splat(zero.token(), value);
    let [mut far, mut middle, mut near] = [zero; HALF];
    for (value, row) in values.iter_mut().zip(factors) {
        let early = middle.mul_add(splat(-row[1]), far.mul_add(splat(-row[0]), read(value)));
        [far, middle, near] = [middle, near, near.mul_add(splat(-row[2]), early)];
        *value = write(near * row[HALF]);
    }
    [far, middle, near] = [zero; HALF];
    for (value, row) in values.iter_mut().zip(factors).rev() {
        let early = middle.mul_add(splat(-row[5]), far.mul_add(splat(-row[6]), read(value)));
        [far, middle, near] = [middle, near, near.mul_add(splat(-row[4]), early)];
        *value = write(near);
    }
}

#[inline(always)]
fn substitute<S: Simd>(simd: S, factors: &[[f64; WIDTH]], values: &mut [f64]) {
    let splat = |value: &f64| fearless_simd::f64x2::splat(simd, *value);
    substitute_with(splat(&0.0), factors, values, splat, |vector| vector[0]);
}

#[inline(always)]
fn substitute_spikes<S: Simd>(simd: S, factors: &[[f64; WIDTH]], spikes: &mut [[f64; 4]]) {
    let zero = f64x4::splat(simd, 0.0);
    // Spikes decay exponentially, and subnormal numbers would slow every later solve.
    let flushed = |spike: f64x4<S>| spike.abs().simd_lt(1e-40).select(zero, spike).to_array();
    substitute_with(zero, factors, spikes, |spike| f64x4::load_array(simd, *spike), flushed);
}
