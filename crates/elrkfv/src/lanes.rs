//! Explicit vectors, for the loops that the compiler does not vectorise by itself.

use fearless_simd::prelude::*;

/// Runs `$body` for each vector of `$count` entries, with the best instructions at hand.
///
/// The last vector overlaps the one before it, so the body must not read what it writes.
macro_rules! for_lanes {
    ($lanes:ident in $count:expr => $body:block) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), simd => {
            for $lanes in $crate::lanes::Lanes::cover(simd, $count) $body
        })
    };
}

/// One vector's place in some slices of equal length.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S> {
    simd: S,
    at: usize,
}

impl<S: Simd> Lanes<S> {
    const LEN: usize = S::f64s::LEN;

    #[inline(always)]
    pub(crate) fn cover(simd: S, count: usize) -> impl Iterator<Item = Self> {
        let last = count.saturating_sub(Self::LEN);
        (0..count.div_ceil(Self::LEN))
            .map(move |block| Self { simd, at: last.min(block * Self::LEN) })
    }

    #[inline(always)]
    pub(crate) fn splat(self, value: f64) -> S::f64s {
        S::f64s::splat(self.simd, value)
    }

    /// The number of each lane's entry.
    #[inline(always)]
    pub(crate) fn indices(self) -> S::f64s {
        S::f64s::from_slice(self.simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0][..Self::LEN])
            + self.at as f64
    }

    #[inline(always)]
    pub(crate) fn load(self, values: &[f64]) -> S::f64s {
        match values.get(self.at..self.at + Self::LEN) {
            Some(values) => S::f64s::from_slice(self.simd, values),
            None => S::f64s::from_slice(self.simd, &padded(values)[..Self::LEN]),
        }
    }

    #[inline(always)]
    pub(crate) fn store(self, vector: S::f64s, out: &mut [f64]) {
        match out.get_mut(self.at..self.at + Self::LEN) {
            Some(out) => vector.store_slice(out),
            None => out.iter_mut().zip(vector.to_array()).for_each(|(out, value)| *out = value),
        }
    }
}

/// A slice shorter than one vector.
#[cold]
fn padded(values: &[f64]) -> [f64; 8] {
    std::array::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0))
}
