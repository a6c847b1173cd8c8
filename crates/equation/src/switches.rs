//! Where a term jumps with u: found from its switches if it knows them, and otherwise from samples.

use std::sync::Arc;

use lanes::Span;

use crate::bisection::boundary_between;
use crate::points::{Points, Variable};
use crate::term::Term;

/// A jump below this part of what the term changes by between two samples does not count. Branches whose
/// constants were rounded miss each other by that much, and Newton's method does not notice.
const LEAST_JUMP: f64 = 1e-3;

/// A change below this part of the values may be rounding.
const ROUNDING: f64 = 1e-9;

/// A true jump is most of the change over this part of the distance between two samples. A kink is not.
const NEAR: f64 = 1e-6;

/// A switch with more changes than this makes a staircase so fine that it is as good as smooth.
const MOST_CHANGES: usize = 256;

/// A term as a function of u alone.
#[derive(Clone, Copy)]
struct Section<'a> {
    term: &'a Term,
    position: [f64; 3],
    time: f64,
}

impl Term {
    /// Its [switches](crate::Evaluate::switches), which are derived once.
    pub(crate) fn switches(&self) -> Option<Arc<[Self]>> {
        if !self.depends_on_state() {
            return Some([].into());
        }
        self.known.switches.get_or_init(|| self.function().switches().map(Arc::from)).clone()
    }

    /// Each jump in u between the first and the last of some ascending `states`, as the two neighbouring
    /// numbers that it lies between. A term that has no switches shows only the jumps that stand out
    /// among its values at those states.
    #[doc(hidden)]
    pub fn jumps(&self, states: &[f64], position: [f64; 3], time: f64) -> Vec<Span> {
        let section = Section { term: self, position, time };
        let mut found = match self.switches() {
            _ if !self.depends_on(Variable::U) => Vec::new(),
            Some(switches) => section.changes_of(&switches, states),
            None => section.outliers(states),
        };
        found.retain(|&place| section.jumps_at(place, states));
        found.sort_by(|a, b| a.low.total_cmp(&b.low));
        found.dedup();
        found
    }
}

impl Section<'_> {
    fn at(self, u: f64) -> f64 {
        self.term.at(u, self.position, self.time)
    }

    fn values(self, states: &[f64]) -> Vec<f64> {
        let (along, mut values) = (vec![self.position[0]; states.len()], states.to_vec());
        self.term.evaluate(&Points::new(0, &along, self.position, self.time, states), &mut values);
        values
    }

    /// Where any of the `switches` changes. Each is also read wherever those before it do, so that a
    /// window which is narrower than the spacing of the `states` is not missed.
    fn changes_of(self, switches: &[Term], states: &[f64]) -> Vec<Span> {
        let (mut cuts, mut found) = (states.to_vec(), Vec::new());
        for term in switches.iter().filter(|switch| switch.depends_on(Variable::U)) {
            let changes = Section { term, ..self }.changes(&cuts);
            if changes.len() <= MOST_CHANGES {
                cuts.extend(changes.iter().flat_map(|change| [change.low, change.high]));
                cuts.sort_unstable_by(f64::total_cmp);
                found.extend(changes);
            }
        }
        found
    }

    /// Where this switch changes between `cuts`. NaN is a value like any other.
    fn changes(self, cuts: &[f64]) -> Vec<Span> {
        let is_same = |a: f64, b: f64| a == b || (a.is_nan() && b.is_nan());
        let mut changes = Vec::new();
        for (&[mut from, to], &[mut level, last]) in
            cuts.array_windows().zip(self.values(cuts).array_windows())
        {
            while !is_same(level, last) && changes.len() <= MOST_CHANGES {
                let [low, high] = boundary_between(from, to, |u| is_same(self.at(u), level));
                changes.push(Span { low, high });
                (from, level) = (high, self.at(high));
            }
        }
        changes
    }

    /// The steepest place in each interval whose slope is out of order among its neighbours'. The median of
    /// five slopes is the middle one where the term is smooth, and passes over two jumps.
    fn outliers(self, states: &[f64]) -> Vec<Span> {
        let values = self.values(states);
        let pairs = states.array_windows().zip(values.array_windows());
        let slopes: Vec<f64> =
            pairs.map(|([from, to], [first, last])| (last - first) / (to - from)).collect();
        let outlier = |(first, &(mut near)): (usize, &[f64; 5])| {
            near.sort_unstable_by(f64::total_cmp);
            let (middle, trend) = (first + 2, near[2]);
            let ([from, to], start) = ([states[middle], states[middle + 1]], values[middle]);
            let excess = (slopes[middle] - trend) * (to - from);
            let least = (LEAST_JUMP * trend * (to - from)).abs().max(ROUNDING * start.abs());
            (excess.is_finite() && excess.abs() > least).then(|| {
                let is_before = |u: f64| (self.at(u) - start - trend * (u - from)) / excess < 0.25;
                let [low, high] = boundary_between(from, to, is_before);
                Span { low, high }
            })
        };
        slopes.array_windows().enumerate().filter_map(outlier).collect()
    }

    fn jumps_at(self, Span { low, high }: Span, states: &[f64]) -> bool {
        let next = states.partition_point(|&state| state < high).clamp(1, states.len() - 1);
        let ([from, to], [below, above]) =
            ([states[next - 1], states[next]], [low, high].map(|u| self.at(u)));
        let change = |from: f64, to: f64| (self.at(to) - self.at(from)).abs();
        let near = NEAR * (to - from);
        let least = (LEAST_JUMP * change(from, to))
            .max(ROUNDING * above.abs())
            .max(change(low - near, high + near) / 4.0);
        (above - below).abs() > least
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn jumps(function: fn(f64) -> f64) -> Vec<f64> {
        let states: [f64; 65] = Span { low: -1.0, high: 1.0 }.samples();
        let found = Term::of_state(move |u, [_], _| function(u)).jumps(&states, [0.0; 3], 0.0);
        assert!(found.iter().all(|jump| jump.low.next_up() == jump.high));
        found.iter().map(|jump| (jump.low * 1e12).round() / 1e12).collect()
    }

    #[test]
    fn samples_show_jumps_with_a_trend_or_against_it() {
        assert_eq!(jumps(|u| u + 0.01 * f64::from(u > 0.3)), [0.3]);
        assert_eq!(jumps(|u| u.exp() - 0.01 * f64::from(u > 0.3)), [0.3]);
        assert_eq!(jumps(|u| f64::from(u > 0.3) - f64::from(u > 0.32)), [0.3, 0.32]);
        assert_eq!(jumps(|u| f64::from(u > 0.0) - f64::from(u < 0.0)), [0.0, 0.0]);
    }

    #[test]
    fn kinks_roots_steep_stretches_and_rounded_constants_are_no_jumps() {
        let continuous: [fn(f64) -> f64; 6] = [
            |u| (u - 0.3).abs(),
            |u| u.sqrt(),
            |u| (u - 0.3).max(0.0).powf(0.3),
            |u| (1e4 * (u - 0.3)).tanh(),
            |u| 1e6 + (9.0 * u).sin(),
            |u| if u < 0.5 { u / 3.0 } else { u - 0.333_333 },
        ];
        assert_eq!(continuous.map(|function| jumps(function).len()), [0; 6]);
    }
}
