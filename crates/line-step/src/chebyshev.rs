//! Interpolation of whole rows of values, between the Chebyshev points of equal panels.

use std::f64::consts::PI;

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

pub(crate) const MOST_POINTS: usize = 32;
pub(crate) const BLOCK: usize = 8;

/// One for each point of a panel, and then zeros.
pub(crate) type Weights = [f64; MOST_POINTS];

/// A part of a row that fills a cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Block(pub(crate) [f64; BLOCK]);

pub(crate) struct Panels {
    lower: f64,
    /// The panels in a unit of length.
    per_length: f64,
    pub(crate) count: usize,
    pub(crate) points: usize,
    /// The points, from 1 down to −1, and their weights in the barycentric formula.
    places: Weights,
    barycentric: Weights,
    /// The weights that give the last two Chebyshev coefficients.
    pub(crate) tails: [Weights; 2],
}

impl Panels {
    /// `count` panels of so many `points` each. With one point, what is interpolated must be constant.
    pub(crate) fn new([lower, upper]: [f64; 2], count: usize, points: usize) -> Self {
        let (mut places, mut barycentric) = ([2.0; MOST_POINTS], [0.0; MOST_POINTS]);
        for point in 0..points {
            let (sine, cosine) = (PI * (point as f64 + 0.5) / points as f64).sin_cos();
            (places[point], barycentric[point]) =
                (cosine, if point % 2 == 0 { sine } else { -sine });
        }
        let last =
            barycentric.map(|each| if points == 1 { 0.0 } else { 2.0 * each / points as f64 });
        let tails = [std::array::from_fn(|point| 2.0 * places[point] * last[point]), last];
        Self {
            lower,
            per_length: count as f64 / (upper - lower),
            count,
            points,
            places,
            barycentric,
            tails,
        }
    }

    pub(crate) fn coordinate(&self, panel: usize, point: usize) -> f64 {
        self.lower + (panel as f64 + 0.5 + 0.5 * self.places[point]) / self.per_length
    }

    #[inline]
    pub(crate) fn panel_of(&self, coordinate: f64) -> usize {
        (((coordinate - self.lower) * self.per_length) as usize).min(self.count - 1)
    }

    /// Sets `weights` to those of the points of `panel` in the value at `coordinate`.
    #[inline]
    pub(crate) fn weights(&self, panel: usize, coordinate: f64, weights: &mut Weights) {
        let place = 2.0 * ((coordinate - self.lower) * self.per_length - panel as f64) - 1.0;
        dispatch!(Level::new(), simd => {
            let mut terms = [f64x8::splat(simd, 0.0); MOST_POINTS / BLOCK];
            for (block, terms) in terms.iter_mut().enumerate() {
                let load = |values: &Weights| f64x8::from_slice(simd, &values[block * BLOCK..][..BLOCK]);
                // The small term counts only at a point itself.
                *terms = load(&self.barycentric) / ((f64x8::splat(simd, place) - load(&self.places)) + 1e-100);
            }
            let [a, b, c, d, e, f, g, h]: [f64; BLOCK] = ((terms[0] + terms[1]) + (terms[2] + terms[3])).into();
            let factor = 1.0 / (((a + e) + (c + g)) + ((b + f) + (d + h)));
            for (out, terms) in weights.chunks_exact_mut(BLOCK).zip(terms) {
                (terms * factor).store_slice(out);
            }
        });
    }
}

/// Hands to `put` each of the first `blocks` blocks of the weighted sum of `rows`, with its number.
#[inline(always)]
pub(crate) fn weigh<'a>(
    weights: &[f64],
    rows: impl Fn(usize) -> &'a [Block],
    blocks: usize,
    mut put: impl FnMut(usize, [f64; BLOCK]),
) {
    // Several sums at once, so that none waits for its last term.
    #[inline(always)]
    fn together<'a, S: Simd, const SUMS: usize>(
        simd: S,
        (weights, rows): (&[f64], &impl Fn(usize) -> &'a [Block]),
        first: usize,
        put: &mut impl FnMut(usize, [f64; BLOCK]),
    ) -> usize {
        let mut sums = [f64x8::splat(simd, 0.0); SUMS];
        for (row, &weight) in weights.iter().enumerate() {
            for (sum, block) in sums.iter_mut().zip(&rows(row)[first..first + SUMS]) {
                *sum = f64x8::from_slice(simd, &block.0).mul_add(weight, *sum);
            }
        }
        for (offset, sum) in sums.into_iter().enumerate() {
            put(first + offset, sum.into());
        }
        SUMS
    }
    let terms = (weights, &rows);
    dispatch!(Level::new(), simd => {
        let mut first = 0;
        while first < blocks {
            first += match blocks - first {
                1 | 2 => together::<_, 1>(simd, terms, first, &mut put),
                3 | 6 | 7 => together::<_, 3>(simd, terms, first, &mut put),
                5 => together::<_, 5>(simd, terms, first, &mut put),
                _ => together::<_, 4>(simd, terms, first, &mut put),
            };
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weighed(panels: &Panels, weights: Weights, function: impl Fn(f64) -> f64) -> f64 {
        (0..panels.points).map(|point| weights[point] * function(panels.coordinate(1, point))).sum()
    }

    #[test]
    fn a_polynomial_is_exact_between_the_points_and_on_them() {
        let (panels, quartic) = (Panels::new([-3.0, 1.0], 2, 5), |x: f64| (x - 0.3).powi(4));
        for x in [-1.0, 0.123, panels.coordinate(1, 0), panels.coordinate(1, 2), 1.0] {
            assert_eq!(panels.panel_of(x), 1);
            let mut weights = Weights::default();
            panels.weights(1, x, &mut weights);
            assert!((weighed(&panels, weights, quartic) - quartic(x)).abs() < 1e-14);
        }
    }

    #[test]
    fn the_tails_are_the_last_two_coefficients() {
        let panels = Panels::new([-3.0, 1.0], 2, 7);
        let series = |x: f64| {
            [(2.0, 5.0), (5.0, 0.25), (6.0, -0.5)]
                .map(|(order, size)| size * (order * x.acos()).cos())
                .iter()
                .sum()
        };
        let [fifth, sixth] = panels.tails.map(|tail| weighed(&panels, tail, series));
        assert!((fifth - 0.25).abs() < 1e-13 && (sixth + 0.5).abs() < 1e-13, "{fifth} {sixth}");
    }
}
