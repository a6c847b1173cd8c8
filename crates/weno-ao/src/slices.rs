//! Runs a kernel over rows of cells with the widest vectors that the processor has.

use fearless_simd::{Level, Simd, dispatch};

use crate::kernel::{Fifth, Kernel, MODES, Seventh, basis, bubble};
use crate::lane::{Lane, Scalar, Vector};
use crate::{Order, Real};

/// What is kept of each cell's polynomial.
pub(crate) trait Sink<T: Real> {
    /// Only the first `count` modes can be other than zero.
    fn put<L: Lane<Element = T>>(&mut self, at: usize, average: L, modes: [L; MODES], count: usize);
}

/// Reconstructs `cells` cells. Entry i of `stencil(k)` is the k-th average in cell i's stencil.
#[inline]
pub(crate) fn run<'a, T: Real + 'a>(
    order: Order,
    scale: T,
    cells: usize,
    stencil: impl Fn(usize) -> &'a [T],
    sink: impl Sink<T>,
) {
    let level = Level::new();
    match order {
        Order::Ao53 => {
            let rows = std::array::from_fn(stencil);
            dispatch!(level, simd => vectorised::<_, _, Fifth, 5>(simd, scale, cells, rows, sink));
        }
        Order::Ao753 => {
            let rows = std::array::from_fn(stencil);
            dispatch!(level, simd => vectorised::<_, _, Seventh, 7>(simd, scale, cells, rows, sink));
        }
    }
}

#[inline(always)]
fn vectorised<T: Real, S: Simd, K: Kernel<W>, const W: usize>(
    simd: S,
    scale: T,
    cells: usize,
    rows: [&[T]; W],
    sink: impl Sink<T>,
) {
    if cells < Vector::<T, S>::LEN {
        over_lanes::<_, K, W>(Scalar(scale), cells, rows, sink);
    } else {
        over_lanes::<_, K, W>(Vector::zero(simd).splat(scale), cells, rows, sink);
    }
}

#[inline(always)]
fn over_lanes<L: Lane, K: Kernel<W>, const W: usize>(
    scale: L,
    cells: usize,
    mut rows: [&[L::Element]; W],
    mut sink: impl Sink<L::Element>,
) {
    for row in &mut rows {
        *row = &row[..cells];
    }
    for block in 0..cells.div_ceil(L::LEN) {
        // The last vector overlaps the one before it, so there is no scalar tail.
        let at = (block * L::LEN).min(cells - L::LEN);
        let mut averages = [scale; W];
        for index in 0..W {
            averages[index] = scale.load(rows[index], at);
        }
        sink.put(at, averages[W / 2], K::modes(averages, scale), W - 1);
    }
}

/// The rows of a [`Polynomials`](crate::Polynomials).
pub(crate) struct Coefficients<'a, T> {
    pub(crate) stride: usize,
    pub(crate) rows: &'a mut [T],
}

impl<T: Real> Sink<T> for Coefficients<'_, T> {
    #[inline(always)]
    fn put<L: Lane<Element = T>>(
        &mut self,
        at: usize,
        average: L,
        modes: [L; MODES],
        count: usize,
    ) {
        average.store(self.rows, at);
        for (power, coefficient) in bubble(modes, count)[..count].iter().enumerate() {
            coefficient.store(self.rows, (power + 1) * self.stride + at);
        }
    }
}

/// The values at `x` and at `-x`, which share their even and odd parts.
#[inline(always)]
fn mirrored<L: Lane>(
    average: L,
    modes: [L; MODES],
    count: usize,
    basis: &[L::Element; MODES],
) -> (L, L) {
    let mut odd = modes[0] * average.splat(basis[0]);
    let mut even = modes[1] * average.splat(basis[1]);
    for pair in 1..count / 2 {
        odd = modes[2 * pair].fused(average.splat(basis[2 * pair]), odd);
        even = modes[2 * pair + 1].fused(average.splat(basis[2 * pair + 1]), even);
    }
    (average + (even + odd), average + (even - odd))
}

pub(crate) struct Faces<'a, T> {
    pub(crate) lower: &'a mut [T],
    pub(crate) upper: &'a mut [T],
}

impl<T: Real> Sink<T> for Faces<'_, T> {
    #[inline(always)]
    fn put<L: Lane<Element = T>>(
        &mut self,
        at: usize,
        average: L,
        modes: [L; MODES],
        count: usize,
    ) {
        let (upper, lower) = mirrored(average, modes, count, &basis(0.5).map(T::of));
        lower.store(self.lower, at);
        upper.store(self.upper, at);
    }
}

/// One row of values for each point whose basis is given.
pub(crate) struct Values<'a, T> {
    pub(crate) cells: usize,
    pub(crate) bases: &'a [[T; MODES]],
    pub(crate) rows: &'a mut [T],
}

impl<T: Real> Sink<T> for Values<'_, T> {
    #[inline(always)]
    fn put<L: Lane<Element = T>>(
        &mut self,
        at: usize,
        average: L,
        modes: [L; MODES],
        count: usize,
    ) {
        for (point, basis) in self.bases.iter().enumerate() {
            mirrored(average, modes, count, basis).0.store(self.rows, point * self.cells + at);
        }
    }
}
