//! The vector kernels of the remap.
//!
//! Neighbouring feet lie in neighbouring cells, give or take a few. So in place of gathers, a
//! vector of nodes tries each of the few shifts that occur in it, and keeps the lanes that match.

use fearless_simd::prelude::*;
use lanes::Aligned;
use weno_ao::Polynomials;

/// The spread of shifts in one vector past which single nodes are quicker.
const MOST_SHIFTS: isize = 7;

/// The feet of the nodes of a line.
#[derive(Clone, Debug, Default)]
pub(crate) struct Feet {
    /// How far each is above its node, and the shift from the node's number to that of its cell.
    pub(crate) offsets: Aligned,
    pub(crate) shifts: Aligned,
    /// The integral over that cell up to it.
    pub(crate) partial: Aligned,
    /// Those of that cell and of the next.
    pub(crate) averages: [Aligned; 2],
    /// The least and the greatest shift in each vector.
    spreads: Vec<[isize; 2]>,
}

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

    /// Fills in the rest of `feet` from their offsets.
    #[inline(always)]
    pub(crate) fn partials<S: Simd>(&self, simd: S, feet: &mut Feet) {
        let (count, lanes) = (feet.offsets.len(), S::f64s::LEN);
        let (offsets, shifts, partial) =
            (&feet.offsets[..], &mut feet.shifts[..count], &mut feet.partial[..count]);
        let [own, next] = &mut feet.averages;
        let (own, next) = (&mut own[..count], &mut next[..count]);
        // Found beforehand, these tell the processor early how long each loop below is.
        feet.spreads.clear();
        for node in blocks(if count < lanes { 0 } else { count }, lanes) {
            let shift = load(simd, offsets, node).floor();
            shift.store_slice(&mut shifts[node..node + lanes]);
            feet.spreads.push([shift.reduce_min() as isize, shift.reduce_max() as isize]);
        }
        for (block, node) in blocks(count, lanes).enumerate() {
            if let Some(&[least, most]) = feet.spreads.get(block)
                && self.suits_vector(node, least, most + 1, lanes)
            {
                let offset = load(simd, offsets, node);
                let (shift, at) = (offset.floor(), (node as isize + least - self.first) as usize);
                let part = offset - shift;
                let mut sum = self.integrals(simd, at, part);
                let mut averages =
                    [load(simd, self.averages, at), load(simd, self.averages, at + 1)];
                for further in 1..(most - least) as usize + 1 {
                    let (is_here, at) =
                        (shift.simd_eq((least + further as isize) as f64), at + further);
                    sum = is_here.select(self.integrals(simd, at, part), sum);
                    averages = [
                        is_here.select(load(simd, self.averages, at), averages[0]),
                        is_here.select(load(simd, self.averages, at + 1), averages[1]),
                    ];
                }
                sum.store_slice(&mut partial[node..node + lanes]);
                averages[0].store_slice(&mut own[node..node + lanes]);
                averages[1].store_slice(&mut next[node..node + lanes]);
                continue;
            }
            for node in node..count.min(node + lanes) {
                shifts[node] = offsets[node].floor();
                let at = (node as isize + shifts[node] as isize - self.first) as usize;
                partial[node] = self.integral(at, offsets[node] - shifts[node]);
                (own[node], next[node]) = (self.averages[at], self.averages[at + 1]);
            }
        }
    }

    /// The mass between each pair of `feet`: whole cells, corrected by the two partial integrals.
    #[inline(always)]
    pub(crate) fn masses<S: Simd>(&self, simd: S, feet: &Feet, out: &mut [f64]) {
        let (cells, lanes) = (out.len(), S::f64s::LEN);
        let (shifts, partial) = (&feet.shifts[..=cells], &feet.partial[..=cells]);
        let (own, next) = (&feet.averages[0][..cells], &feet.averages[1][..cells]);
        for cell in blocks(cells, lanes) {
            let mut is_done = false;
            if cells >= lanes {
                let stretch = load(simd, shifts, cell + 1) - load(simd, shifts, cell);
                let mut sum = load(simd, partial, cell + 1) - load(simd, partial, cell);
                sum = stretch.simd_ge(0.0).select(sum + load(simd, own, cell), sum);
                sum = stretch.simd_ge(1.0).select(sum + load(simd, next, cell), sum);
                sum.store_slice(&mut out[cell..cell + lanes]);
                is_done = !stretch.simd_ge(2.0).any_true();
            }
            for cell in (cell..cells.min(cell + lanes)).take_while(|_| !is_done) {
                let at =
                    |node: usize| (node as isize + shifts[node] as isize - self.first) as usize;
                let whole = self.averages.iter().take(at(cell + 1)).skip(at(cell));
                out[cell] =
                    whole.fold(partial[cell + 1] - partial[cell], |sum, average| sum + average);
            }
        }
    }
}
