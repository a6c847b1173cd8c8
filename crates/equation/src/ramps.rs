//! Terms that jump with u, as the storage does at a melting point.
//!
//! No value of u would go with a cell that is partly melted, so each jump is made a narrow ramp.

use lanes::Span;

use crate::block::Block;
use crate::derived::Derived;
use crate::points::{Argument, Points};
use crate::term::{Product, Term};

/// The width of a ramp, as a part of the range of u.
const WIDTH: f64 = 1e-4;

/// Jumps are looked for in this many parts of the range, and in so many that double in width beyond each end.
const PARTS: usize = 64;
const DOUBLINGS: i32 = 16;

/// The range that stands in where u starts from 0, and no side says what it comes to. Its units may then be any, so the
/// first part is halved this often, and a threshold gives the size of u.
const UNKNOWN: Span = Span { low: 0.0, high: 1.0 };
const HALVINGS: i32 = 80;

/// `term` with a ramp for each jump in u that it has at `time` at any of the `positions`, in or near `range`.
pub(crate) fn with_ramps(term: &Term, range: Span, (positions, time): (&[[f64; 3]], f64)) -> Term {
    let beyond = (0..DOUBLINGS).map(|doublings| range.width() * 2.0_f64.powi(doublings - 6));
    let below = beyond.clone().rev().map(|distance| range.low - distance);
    let above = beyond.map(|distance| range.high + distance);
    let [low, rest @ ..] = range.samples::<{ PARTS + 1 }>();
    let faint = (1..=HALVINGS)
        .rev()
        .filter(|_| range == UNKNOWN)
        .map(|halvings| rest[0] / 2.0_f64.powi(halvings));
    let states: Vec<f64> = below.chain([low]).chain(faint).chain(rest).chain(above).collect();
    let mut has_jumps = false;
    let ramped = term.products().into_iter().map(|Product { spatial, factor, times_u }| {
        let count = if factor.varies_in_space() { positions.len() } else { 1 };
        let jumps = positions[..count].iter().flat_map(|&at| factor.jumps(&states, at, time));
        let mut ramps: Vec<Span> = jumps.map(|jump| ramp_over(jump, range)).collect();
        ramps.sort_by(|a, b| a.low.total_cmp(&b.low));
        ramps.dedup();
        has_jumps |= !ramps.is_empty();
        Product::new(spatial, ramps.into_iter().fold(factor, straight_across), times_u)
    });
    let ramped = Derived::sum(ramped.collect());
    if has_jumps { ramped.term() } else { term.clone() }
}

/// The values of u that the ramp covers, for a `jump` between two neighbouring numbers. It lies on one side of the
/// threshold, at which the term keeps its value.
fn ramp_over(Span { low, high }: Span, range: Span) -> Span {
    let width = WIDTH * if range == UNKNOWN && low > 0.0 { low.min(1.0) } else { range.width() };
    // The threshold as it was written has the fewer digits, and keeps the store that it was given.
    match format!("{low:e}").len() <= format!("{high:e}").len() {
        true => Span { low, high: low + width },
        false => Span { low: high - width, high },
    }
}

fn straight_across(term: Term, ramp: Span) -> Term {
    let straight = on_ramp([&term, &term], ramp, move |u, [below, above]| {
        below + (u - ramp.low) / ramp.width() * (above - below)
    });
    let slope = move |by: Argument| {
        let slope = term.exact_slope(by).filter(|_| by == Argument::U)?;
        Some(
            on_ramp([&slope, &term], ramp, move |_, [below, above]| (above - below) / ramp.width())
                .term(),
        )
    };
    straight.with_slopes(slope).term()
}

/// The first of two terms, but on the `ramp`. There it is `bridge` of u and of the second at the ramp's ends.
fn on_ramp(
    terms: [&Term; 2],
    ramp: Span,
    bridge: impl Fn(f64, [f64; 2]) -> f64 + Send + Sync + 'static,
) -> Derived {
    Derived::new(terms, move |[elsewhere, jumping], at, out| {
        elsewhere.evaluate(at, out);
        let is_on_ramp = |u: &f64| (ramp.low..=ramp.high).contains(u);
        if !at.u.iter().any(is_on_ramp) {
            return;
        }
        let [below, above] = [ramp.low, ramp.high].map(|end| {
            jumping.block(&Points { u: &Block::filled(end, out.len()), ..*at }, out.len())
        });
        for (point, &u) in at.u.iter().enumerate().filter(|(_, u)| is_on_ramp(u)) {
            out[point] = bridge(u, [below[point], above[point]]);
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jump_becomes_a_ramp_that_leaves_its_threshold_alone() {
        let range = Span { low: 260.0, high: 270.0 };
        let ramped = |storage: fn(f64) -> f64| {
            let term =
                with_ramps(&Term::of_state(move |u, [_], _| storage(u)), range, (&[[0.0; 3]], 0.0));
            [273.1495, 273.15, 273.1505, 280.0].map(|u| (term.at(u, [0.0; 3], 0.0) - u).round())
        };
        assert_eq!(ramped(|u| u + 80.0 * f64::from(u > 273.15)), [0.0, 0.0, 40.0, 80.0]);
        assert_eq!(ramped(|u| u + 80.0 * f64::from(u >= 273.15)), [40.0, 80.0, 80.0, 80.0]);
    }
}
