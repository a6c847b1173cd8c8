//! The vector kernels of the remap.
//!
//! Neighbouring feet lie in neighbouring cells, give or take a few. So in place of gathers, a
//! vector of nodes tries each of the few shifts that occur in it, and keeps the lanes that match.

use fearless_simd::prelude::*;
use weno_ao::Polynomials;

/// The spread of shifts in one vector past which single nodes are quicker.
const MOST_SHIFTS: isize = 4;

/// The polynomials of the cells from number `first` on, of degree `DEGREE`.
pub(crate) struct Cells<'a, const DEGREE: usize> {
    first: isize,
    averages: &'a [f64],
    bubble: [&'a [f64]; DEGREE],
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[f64], at: usize) -> S::f64s {
    S::f64s::from_slice(simd, &values[at..at + S::f64s::LEN])
}

/// The starts of vectors that cover `count` entries, the last overlapping the one before it.
#[inline(always)]
pub(crate) fn blocks(count: usize, lanes: usize) -> impl Iterator<Item = usize> {
    (0..count.div_ceil(lanes)).map(move |block| (block * lanes).min(count.saturating_sub(lanes)))
}

impl<'a, const DEGREE: usize> Cells<'a, DEGREE> {
    #[inline(always)]
    pub(crate) fn new(polynomials: &'a Polynomials<f64>, first: isize) -> Self {
        let averages = polynomials.averages();
        let mut bubble = [averages; DEGREE];
        for (power, row) in bubble.iter_mut().enumerate() {
            *row = &polynomials.bubble(power)[..averages.len()];
        }
        Self { first, averages, bubble }
    }

    /// The integral over the lower `part` of the cell stored at `at`.
    #[inline(always)]
    fn integral(&self, at: usize, part: f64) -> f64 {
        let q = self.bubble.iter().rev().fold(0.0, |q, row| q * (part - 0.5) + row[at]);
        part * (self.averages[at] + (part - 1.0) * q)
    }

    #[inline(always)]
    fn integrals<S: Simd>(&self, simd: S, at: usize, part: S::f64s) -> S::f64s {
        let x = part - 0.5;
        let mut q = load(simd, self.bubble[DEGREE - 1], at);
        for power in (0..DEGREE - 1).rev() {
            q = q.mul_add(x, load(simd, self.bubble[power], at));
        }
        part * (part - 1.0).mul_add(q, load(simd, self.averages, at))
    }

    /// Whether a vector that starts at `node` stays in storage for all of these shifts.
    #[inline(always)]
    fn suits_vector(&self, node: usize, least: isize, most: isize, lanes: usize) -> bool {
        let start = node as isize - self.first;
        most - least <= MOST_SHIFTS
            && start + least >= 0
            && start + most + lanes as isize <= self.averages.len() as isize
    }

    /// The remap when every foot is `part` of the way up the cell stored at its node's number.
    #[inline(always)]
    pub(crate) fn shift<S: Simd>(&self, simd: S, part: f64, partial: &mut [f64], out: &mut [f64]) {
        let lanes = S::f64s::LEN;
        if partial.len() < lanes {
            partial.iter_mut().enumerate().for_each(|(at, sum)| *sum = self.integral(at, part));
        } else {
            let part = S::f64s::splat(simd, part);
            for at in blocks(partial.len(), lanes) {
                self.integrals(simd, at, part).store_slice(&mut partial[at..at + lanes]);
            }
        }
        let ends = partial.iter().zip(&partial[1..]);
        for ((out, average), (lower, upper)) in out.iter_mut().zip(self.averages).zip(ends) {
            *out = average + (upper - lower);
        }
    }

    /// For each node, whose foot is `offsets` above it: the shift from its number to that of the
    /// foot's cell, and the integral over that cell up to the foot.
    #[inline(always)]
    pub(crate) fn partials<S: Simd>(
        &self,
        simd: S,
        offsets: &[f64],
        shifts: &mut [f64],
        partial: &mut [f64],
    ) {
        let lanes = S::f64s::LEN;
        for node in blocks(offsets.len(), lanes) {
            if offsets.len() >= lanes {
                let offset = load(simd, offsets, node);
                let shift = offset.floor();
                let (least, most) = (shift.reduce_min() as isize, shift.reduce_max() as isize);
                if self.suits_vector(node, least, most, lanes) {
                    let part = offset - shift;
                    let at = |trial: isize| (node as isize + trial - self.first) as usize;
                    let mut sum = self.integrals(simd, at(least), part);
                    for trial in least + 1..most + 1 {
                        let candidate = self.integrals(simd, at(trial), part);
                        sum = shift.simd_eq(trial as f64).select(candidate, sum);
                    }
                    shift.store_slice(&mut shifts[node..node + lanes]);
                    sum.store_slice(&mut partial[node..node + lanes]);
                    continue;
                }
            }
            for node in node..offsets.len().min(node + lanes) {
                shifts[node] = offsets[node].floor();
                let at = (node as isize + shifts[node] as isize - self.first) as usize;
                partial[node] = self.integral(at, offsets[node] - shifts[node]);
            }
        }
    }

    /// The mass between each pair of feet: whole cells, corrected by the two partial integrals.
    #[inline(always)]
    pub(crate) fn masses<S: Simd>(
        &self,
        simd: S,
        shifts: &[f64],
        partial: &[f64],
        out: &mut [f64],
    ) {
        let lanes = S::f64s::LEN;
        for cell in blocks(out.len(), lanes) {
            if out.len() >= lanes {
                let (lower, upper) = (load(simd, shifts, cell), load(simd, shifts, cell + 1));
                let (least, most) = (lower.reduce_min() as isize, upper.reduce_max() as isize);
                if self.suits_vector(cell, least, most, lanes) {
                    let mut sum = load(simd, partial, cell + 1) - load(simd, partial, cell);
                    for trial in least..most + 1 {
                        let at = (cell as isize + trial - self.first) as usize;
                        let is_covered = lower.simd_le(trial as f64) & upper.simd_ge(trial as f64);
                        sum = is_covered.select(sum + load(simd, self.averages, at), sum);
                    }
                    sum.store_slice(&mut out[cell..cell + lanes]);
                    continue;
                }
            }
            for cell in cell..out.len().min(cell + lanes) {
                let at =
                    |node: usize| (node as isize + shifts[node] as isize - self.first) as usize;
                let whole: f64 = self.averages.iter().take(at(cell + 1)).skip(at(cell)).sum();
                out[cell] = whole + (partial[cell + 1] - partial[cell]);
            }
        }
    }
}
