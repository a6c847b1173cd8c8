//! Which cells have a jump inside them, after Harten's subcell resolution (1989).

/// The cells on each side that the test reads.
pub(crate) const REACH: usize = 2;

/// Across a cell with a jump, u changes by this many times what it does across the two beside it.
/// Where it is smooth the two are about equal.
const CONTRAST: f64 = 2.5;

/// A jump below this part of the range is not worth finding.
const LEAST: f64 = 1e-6;

/// Whether the middle one of five averages is partly the state before it, and partly the one after.
/// Two cells side by side never are.
#[inline(always)]
pub(crate) fn holds_jump(&[a, b, own, d, e]: &[f64; 2 * REACH + 1], range: f64) -> bool {
    let across = (d - b).abs();
    (across > CONTRAST * ((b - a).abs() + (e - d).abs()) + LEAST * range)
        & ((own - b) * (d - own) > 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_mixed_cell_of_a_step_holds_it() {
        let holders =
            |line: &[f64]| Vec::from_iter(line.array_windows().map(|five| holds_jump(five, 1.0)));
        assert_eq!(holders(&[0.97, 0.98, 0.99, 0.3, 0.01, 0.02, 0.03]), [false, true, false]);
        assert_eq!(holders(&[1.0, 1.0, 1.0, 0.0, 0.0, 0.0]), [false, false]);
        assert_eq!(holders(&[1.0, 0.9, 0.7, 0.3, 0.1, 0.0]), [false, false]);
    }
}
