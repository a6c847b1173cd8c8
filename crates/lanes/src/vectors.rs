//! Explicit vectors, for the loops that the compiler does not vectorise by itself.

use fearless_simd::prelude::*;

/// Compiles a loop for each instruction set, and runs the best one that the processor has.
#[macro_export]
macro_rules! vectorised {
    ($body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), _ => $body)
    };
}

/// Runs `$body` for each vector of `$count` entries, with the best instructions at hand.
///
/// The last vector overlaps the one before it, so the body must not read what it writes. It takes
/// its variables by value, since behind references they would be fetched and checked again after
/// each store. The slices named before it are only borrowed.
#[macro_export]
macro_rules! for_lanes {
    ($lanes:ident in $count:expr => $($out:ident),* $body:block) => {{
        let count: usize = $count;
        $(let $out = &mut *$out;)*
        fearless_simd::dispatch!(fearless_simd::Level::new(), simd => $crate::vectors::inline(
            #[inline(always)]
            move || match $crate::vectors::Lanes::cover(simd, count) {
                Ok(whole) => for $lanes in whole $body,
                Err($lanes) => $body,
            }
        ))
    }};
}

/// Like `for_lanes!`, but each vector of `$target` becomes the value of `$body`, which may read it.
#[macro_export]
macro_rules! update_lanes {
    ($lanes:ident in $target:ident => $body:block) => {{
        let $target = &mut *$target;
        fearless_simd::dispatch!(fearless_simd::Level::new(), simd => $crate::vectors::inline(
            #[inline(always)]
            move || match $crate::vectors::Lanes::split(simd, $target.len()) {
                Ok((rest, last)) => {
                    // The last vector overlaps the rest, so it is read before they are written.
                    let end = { let $lanes = last; $body };
                    for $lanes in rest {
                        $lanes.store($body, $target);
                    }
                    last.store(end, $target);
                }
                Err($lanes) => $lanes.store($body, $target),
            }
        ))
    }};
}

#[inline(always)]
pub fn inline<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// One vector's place in some slices of `count` entries. Unless it is `WHOLE`, they do not fill it.
#[derive(Clone, Copy)]
pub struct Lanes<S, const WHOLE: bool> {
    simd: S,
    at: usize,
    count: usize,
}

impl<S: Simd> Lanes<S, true> {
    /// The last vector and those before it, which do not overlap each other.
    #[inline(always)]
    pub fn split(
        simd: S,
        count: usize,
    ) -> Result<(impl Iterator<Item = Self>, Self), Lanes<S, false>> {
        let last = count.checked_sub(Self::LEN).ok_or(Lanes { simd, at: 0, count })?;
        let rest = (0..last.div_ceil(Self::LEN)).map(move |block| Self {
            simd,
            at: last.min(block * Self::LEN),
            count,
        });
        Ok((rest, Self { simd, at: last, count }))
    }

    #[inline(always)]
    pub fn cover(simd: S, count: usize) -> Result<impl Iterator<Item = Self>, Lanes<S, false>> {
        let last = count.checked_sub(Self::LEN).ok_or(Lanes { simd, at: 0, count })?;
        Ok((0..count.div_ceil(Self::LEN)).map(move |block| Self {
            simd,
            at: last.min(block * Self::LEN),
            count,
        }))
    }
}

impl<S: Simd, const WHOLE: bool> Lanes<S, WHOLE> {
    const LEN: usize = S::f64s::LEN;

    #[inline(always)]
    pub fn splat(self, value: f64) -> S::f64s {
        S::f64s::splat(self.simd, value)
    }

    /// The number of each lane's entry.
    #[inline(always)]
    pub fn indices(self) -> S::f64s {
        S::f64s::from_slice(self.simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0][..Self::LEN])
            + self.at as f64
    }

    #[inline(always)]
    pub fn load(self, values: &[f64]) -> S::f64s {
        let values = &values[..self.count];
        if WHOLE {
            S::f64s::from_slice(self.simd, &values[self.at..][..Self::LEN])
        } else {
            S::f64s::from_slice(self.simd, &padded(values)[..Self::LEN])
        }
    }

    #[inline(always)]
    pub fn store(self, vector: S::f64s, out: &mut [f64]) {
        let out = &mut out[..self.count];
        if WHOLE {
            vector.store_slice(&mut out[self.at..][..Self::LEN]);
        } else {
            out.iter_mut().zip(vector.to_array()).for_each(|(out, value)| *out = value);
        }
    }
}

/// A slice shorter than one vector.
#[cold]
fn padded(values: &[f64]) -> [f64; 8] {
    std::array::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0))
}
