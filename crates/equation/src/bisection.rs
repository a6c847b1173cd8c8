//! The one bisection, with which every jump and every edge of a domain is placed.

/// The two neighbouring numbers between `inside` and `outside` where `holds` stops holding: first the
/// one for which it does. Neither end is tested. It is internal to elrkfv.
///
/// It halves the count of numbers between the ends, not their distance. So it takes at most 64 tests,
/// and an edge at 0 is found exactly.
#[doc(hidden)]
pub fn boundary_between(inside: f64, outside: f64, mut holds: impl FnMut(f64) -> bool) -> [f64; 2] {
    let rank = |x: f64| x.abs().to_bits().cast_signed() * if x < 0.0 { -1 } else { 1 };
    let number = |rank: i64| f64::from_bits(rank.unsigned_abs()).copysign(rank as f64);
    let mut ends = [inside, outside].map(rank);
    while ends[0].abs_diff(ends[1]) > 1 {
        let middle = ends[0].midpoint(ends[1]);
        ends[usize::from(!holds(number(middle)))] = middle;
    }
    ends.map(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_is_found_to_the_last_bit_from_either_side() {
        for edge in [-273.15, 0.0, 1e-200, 0.1] {
            assert_eq!(boundary_between(-1e9, 1.0, |x| x <= edge), [edge, edge.next_up()]);
            assert_eq!(boundary_between(1.0, -1e9, |x| x >= edge), [edge, edge.next_down()]);
        }
    }
}
