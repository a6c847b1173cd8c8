//! The values on two Gauss lines, across a field with shocks.
//!
//! A cell that a shock cuts is partly each state. Two lines that both had nearly its average would smear the
//! shock, so they lie as far apart as the nearer state allows. Elsewhere the slope is the monotonized central one.
//! Its error is second order, but cancels between the lines and so leaves one of fourth.

use lanes::{lesser, vectorised};

/// Across a cell with a jump, u changes by this many times what it does across the two beside it.
const CONTRAST: f64 = 5.0;

/// Fills the halves of `out` with the values at `offset` below and above the centre of the middle one of `five` slots.
pub(crate) fn two_lines(five: [&[f64]; 5], offset: f64, out: &mut [f64]) {
    let length = out.len() / 2;
    let (lower, upper) = out.split_at_mut(length);
    vectorised!({
        let slot = |number: usize| &five[number][..length];
        let (first, before, own, after, last, upper) =
            (slot(0), slot(1), slot(2), slot(3), slot(4), &mut upper[..length]);
        for at in 0..length {
            let (behind, ahead) = (own[at] - before[at], after[at] - own[at]);
            let (nearer, across) = (lesser(behind.abs(), ahead.abs()), behind.abs() + ahead.abs());
            let is_cut =
                across > CONTRAST * ((before[at] - first[at]).abs() + (last[at] - after[at]).abs());
            let size = if is_cut { nearer } else { offset * lesser(2.0 * nearer, 0.5 * across) };
            let change = if (behind > 0.0) == (ahead > 0.0) { size.copysign(ahead) } else { 0.0 };
            (lower[at], upper[at]) = (own[at] - change, own[at] + change);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_follow_a_slope_straddle_a_jump_and_make_no_new_peak() {
        let slots =
            [[1.0, 1.0, 0.0], [2.0, 1.0, 1.0], [3.0, 0.75, 2.0], [4.0, 0.0, 1.5], [5.0, 0.0, 0.0]];
        let mut out = [0.0; 6];
        two_lines(slots.each_ref().map(|slot| &slot[..]), 0.25, &mut out);
        assert_eq!(out, [2.75, 1.0, 2.0, 3.25, 0.5, 2.0]);
    }
}
