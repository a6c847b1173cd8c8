//! The slopes of a term in u and in other species: exact if it knows them, and otherwise by one difference.

use lanes::{Span, all_finite, largest_magnitude};

use crate::block::Block;
use crate::derived::Derived;
use crate::points::{Argument, Points};
use crate::term::Term;

/// A difference spans the first part of the argument's scale, which leaves it about 1e-7 of truncation
/// and 1e-9 of rounding. The second part of the argument itself keeps a large mean from swallowing that.
const STEP: [f64; 2] = [1e-7, 1e-10];

/// Near a root, the exact slope gives way to the difference where one is this many times the other. It then
/// holds only over a distance far shorter than the difference spans.
const MISMATCH: f64 = 2.0;

/// A slope to be taken, and how to sample a term that has no exact one. It is internal to elrkfv.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    pub by: Argument,
    /// The size of the changes in that argument. If it is 0, the size of the points in hand serves.
    pub scale: f64,
    /// A one-sided difference goes downward where it would pass this.
    pub highest: f64,
}

impl Slope {
    /// The slope in u, whose changes have this `scale`.
    pub fn in_u(scale: f64) -> Self {
        Self { by: Argument::U, scale, highest: f64::INFINITY }
    }
}

impl Term {
    /// The exact derivative `by` one argument, if the term knows it. See [`Evaluate::slope`](crate::Evaluate::slope).
    pub fn exact_slope(&self, by: Argument) -> Option<Self> {
        self.known_slope(by).map(|slope| slope.cloned().unwrap_or_else(|| 0.0.into()))
    }

    /// As [`Term::exact_slope`], with no term for a slope that is 0. The slopes are derived once.
    fn known_slope(&self, by: Argument) -> Option<Option<&Self>> {
        let slopes = self.known.slopes.get_or_init(|| {
            let species = self.function().species().into_iter().map(Argument::Species);
            species.chain([Argument::U]).map(|by| (by, self.function().slope(by))).collect()
        });
        match slopes.iter().find(|(argument, _)| *argument == by) {
            Some((_, slope)) if by != Argument::U || self.depends_on(crate::Variable::U) => {
                slope.as_ref().map(Some)
            }
            _ => Some(None),
        }
    }

    /// Fills `out` with a `slope` at each point. It is the exact one where there is one, and that is not
    /// [too steep](crate::Evaluate::has_steep_slopes). Elsewhere it is a difference: one-sided from the term's `values`
    /// at the points, which costs one evaluation, or centred if those are empty.
    #[doc(hidden)]
    pub fn evaluate_slope(&self, slope: Slope, at: &Points<'_>, values: &[f64], out: &mut [f64]) {
        match self.known_slope(slope.by) {
            Some(None) => out.fill(0.0),
            None => self.difference(slope, at, values, out),
            Some(Some(exact)) => {
                exact.evaluate(at, out);
                if self.has_steep_slopes || !all_finite(out) {
                    let mut sampled = Block::filled(0.0, out.len());
                    self.difference(slope, at, values, &mut sampled);
                    for (exact, &sampled) in out.iter_mut().zip(&*sampled) {
                        let Span { low, high } = Span::of(&[exact.abs(), sampled.abs()]);
                        if !exact.is_finite() || (self.has_steep_slopes && high > MISMATCH * low) {
                            *exact = sampled;
                        }
                    }
                }
            }
        }
    }

    /// The term that gives such a `slope`.
    #[doc(hidden)]
    #[must_use]
    pub fn slope(&self, slope: Slope) -> Self {
        if let Some(laid) = &self.laid {
            return laid.with(&laid.term.slope(slope));
        }
        match self.known_slope(slope.by) {
            Some(None) => 0.0.into(),
            _ => Derived::new([self], move |[term], at, out| {
                term.evaluate_slope(slope, at, &[], out)
            })
            .term(),
        }
    }

    fn difference(&self, slope: Slope, at: &Points<'_>, values: &[f64], out: &mut [f64]) {
        let count = out.len();
        let Some(states) = at.argument(slope.by).get(..count) else { return out.fill(f64::NAN) };
        // Where all of the argument is 0 the term may not be, so the step cannot shrink with it for ever.
        let scale = Some(slope.scale)
            .filter(|&scale| scale > 1e-290)
            .or_else(|| Some(largest_magnitude(states)).filter(|&size| size > 1e-100))
            .unwrap_or(1e-3);
        let is_centred = values.is_empty();
        let highest = if is_centred { f64::INFINITY } else { slope.highest };
        let shifted = |sign: f64| {
            let mut moved: Block = states.iter().copied().collect();
            vectorised!(for state in moved.iter_mut() {
                let step = STEP[0] * scale + STEP[1] * state.abs();
                *state += sign * if *state + step < highest { step } else { -step };
            });
            let values = self.block(&at.with_argument(slope.by, &moved), count);
            [moved, values]
        };
        let ([ahead, after], behind) = (shifted(1.0), is_centred.then(|| shifted(-1.0)));
        let from = behind.as_ref().map_or([states, values], |[moved, values]| [moved, values]);
        secants(from, [&ahead, &after], out);
        if !all_finite(out) {
            // At the edge of the term's domain only one side has values.
            let ([here, own], [behind, before]) = (shifted(0.0), shifted(-1.0));
            let mut one_sided = Block::filled(0.0, count);
            for side in [[&*ahead, &*after], [&*behind, &*before]] {
                secants([&here, &own], side, &mut one_sided);
                mend(out, &one_sided);
            }
        }
    }
}

/// Sets `out` to the slopes between two sets of states, each with its values.
fn secants([from, before]: [&[f64]; 2], [to, after]: [&[f64]; 2], out: &mut [f64]) {
    for_lanes!(lanes in out.len() => out {
        let rise = lanes.load(after) - lanes.load(before);
        lanes.store(rise / (lanes.load(to) - lanes.load(from)), out);
    });
}

/// Replaces those of `values` that are not finite by their `others`.
fn mend(values: &mut [f64], others: &[f64]) {
    let pairs = values.iter_mut().zip(others);
    pairs.filter(|(value, _)| !value.is_finite()).for_each(|(value, other)| *value = *other);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_closure_is_differenced_to_seven_digits_in_any_units_and_within_its_domain() {
        for unit in [1e-12, 1.0, 1e9] {
            let term =
                Term::of_state(move |u, [x], _| x * (1.0 - (u / unit - 1.0).powi(2)).powf(1.5));
            let states = [0.0, 0.3, 1.6, 2.0].map(|u| u * unit);
            let at = Points::new(0, &[2.0; 4], [0.0; 3], 0.0, &states);
            for values in [&term.block(&at, 4)[..], &[]] {
                let mut slopes = [0.0; 4];
                term.evaluate_slope(Slope::in_u(unit), &at, values, &mut slopes);
                let exact = [0.0, 4.2 * 0.51_f64.sqrt(), -3.6 * 0.8, 0.0];
                for ((slope, exact), limit) in
                    slopes.iter().zip(exact).zip([3e-3, 1e-6, 1e-6, 3e-3])
                {
                    assert!((slope * unit - exact).abs() < limit, "{slopes:?}");
                }
            }
        }
    }

    #[test]
    fn a_slope_in_one_species_holds_the_others_across_blocks() {
        let term = Term::of_species([0, 2], |[a, c], [_], _| a * c * c).zip(&1.0.into(), f64::max);
        let ramp: Vec<f64> = (2..600).map(f64::from).collect();
        let species = [ramp.clone(), Vec::new(), vec![3.0; ramp.len()]];
        let at = Points::new(0, &[], [0.0; 3], 0.0, &[]).with_species(&species);
        let by = |number| {
            term.slope(Slope { by: Argument::Species(number), ..Slope::in_u(10.0) })
                .block(&at, ramp.len())
        };
        for (point, a) in ramp.iter().enumerate() {
            for (number, exact) in [9.0, 0.0, 6.0 * a].into_iter().enumerate() {
                assert!((by(number)[point] - exact).abs() <= 1e-6 * exact);
            }
        }
    }

    #[test]
    fn a_difference_does_not_pass_the_highest_state() {
        let capped = Term::of_state(|u, [_], _| (3.0 * u).min(3.0));
        let (at, mut slope) = (Points::new(0, &[], [0.0; 3], 0.0, &[1.0]), [0.0]);
        capped.evaluate_slope(Slope { highest: 1.0, ..Slope::in_u(1.0) }, &at, &[3.0], &mut slope);
        assert!((slope[0] - 3.0).abs() < 1e-7);
    }
}
