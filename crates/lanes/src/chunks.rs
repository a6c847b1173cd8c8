//! Work on whole fields, in parallel if they are large. The chunks depend on the length alone.

use std::ops::Range;

use rayon::prelude::*;

use crate::slices::Combination;

/// The values in one task.
pub(crate) const CHUNK: usize = 1 << 13;

/// Whether a field of this `length` is worth sharing among the threads at hand.
#[inline]
pub fn is_worth_threads(length: usize) -> bool {
    length >= 4 * CHUNK && rayon::current_num_threads() > 1
}

/// Calls `fill` with the start and the contents of each chunk of `out`.
pub fn fill_chunks(out: &mut [f64], fill: impl Fn(usize, &mut [f64]) + Sync) {
    let fill = |(index, chunk): (usize, &mut [f64])| fill(index * CHUNK, chunk);
    if is_worth_threads(out.len()) {
        out.par_chunks_mut(CHUNK).enumerate().for_each(fill);
    } else {
        out.chunks_mut(CHUNK).enumerate().for_each(fill);
    }
}

/// The field that has `map` of each of `values`.
pub fn mapped(values: &[f64], map: impl Fn(f64) -> f64 + Sync) -> Vec<f64> {
    if is_worth_threads(values.len()) {
        values.par_iter().with_min_len(CHUNK).map(|&value| map(value)).collect()
    } else {
        values.iter().map(|&value| map(value)).collect()
    }
}

/// Adds up `part` over the chunks of `0..length`, in order.
pub fn sum_chunks<const N: usize>(
    length: usize,
    part: impl Fn(Range<usize>) -> [f64; N] + Sync,
) -> [f64; N] {
    let part = |index: usize| part(index * CHUNK..length.min((index + 1) * CHUNK));
    let add = |total: [f64; N], part: [f64; N]| std::array::from_fn(|k| total[k] + part[k]);
    let chunks = 0..length.div_ceil(CHUNK);
    if is_worth_threads(length) {
        chunks.into_par_iter().map(part).collect::<Vec<_>>().into_iter().fold([0.0; N], add)
    } else {
        chunks.map(part).fold([0.0; N], add)
    }
}

/// `target = kept * target + Σ weight * values`, over a whole field.
pub fn combine(target: &mut [f64], kept: f64, terms: &[(f64, &[f64])]) {
    fill_chunks(target, |start, chunk| {
        if kept == 0.0 {
            chunk.fill(0.0);
        } else if kept != 1.0 {
            vectorised!(chunk.iter_mut().for_each(|value| *value *= kept));
        }
        let mut sum = Combination::onto(chunk);
        terms.iter().for_each(|(weight, values)| sum.add(*weight, &values[start..]));
        sum.finish();
    });
}
