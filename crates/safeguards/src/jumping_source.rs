//! A source that jumps with u, in steps of its own before and after the sweeps.
//!
//! On moving cells Newton's method would cycle about the jump. In one cell the equation is scalar, and
//! its root can be bracketed. The solution has a kink there, so second order loses little.

use equation::{CellSource, Direction, Model};
use lanes::largest_magnitude;

use survey::{Speeds, Survey};

/// The change in a cell's source during a step, as a part of it, past which the step is implicit.
const BENT: f64 = 0.1;

/// The part of the range of u that the source may change in a step.
const MOST_CHANGE: f64 = 0.1;

/// A source that jumps with u, and so takes half a step of its own on each side of the sweeps.
#[derive(Debug)]
pub struct JumpingSource<'a>(&'a mut CellSource);

impl<'a> JumpingSource<'a> {
    /// `source`, if it was last found to jump.
    pub fn new(source: &'a mut CellSource) -> Option<Self> {
        (!source.jumps().is_empty()).then_some(Self(source))
    }

    /// The longest step for which a comparison with its halves shows the splitting's error. A longer one
    /// could end with the source alone deciding u, and so could its halves.
    pub fn longest_step(&mut self, model: &Model, survey: &Survey) -> f64 {
        let exchange = |(direction, speeds): (&Direction, &Speeds)| {
            let width = direction.axis.width();
            (speeds.span.magnitude() + speeds.diffusivities.magnitude() / width) / width
        };
        let exchange: f64 = model.directions.iter().zip(&survey.speeds).map(exchange).sum();
        let ends = [survey.range.low, survey.range.high];
        let strength = ends
            .map(|u| model.whole.span(&self.0.in_cells(&vec![u; model.grid.cells()])).magnitude());
        (1.0 / exchange).max(MOST_CHANGE * survey.range.width() / largest_magnitude(&strength))
    }

    /// Advances `values` under the source alone, with the time held at `time`, and gives the gain in their sum.
    pub fn advance(&mut self, time: f64, length: f64, values: &mut [f64]) -> f64 {
        let source = &mut *self.0;
        source.set_time(time);
        let mut changes = source.in_cells(values);
        let euler: Vec<f64> =
            values.iter().zip(&changes).map(|(u, gain)| u + length * gain).collect();
        let after = source.in_cells(&euler);
        for (cell, (u, change)) in values.iter_mut().zip(&mut changes).enumerate() {
            let is_bent = (after[cell] - *change).abs() > BENT * change.abs();
            let backward = |new: f64| new - *u - length * source.at(cell, new);
            let implicit = is_bent.then(|| source.root([*u, euler[cell]], backward)).flatten();
            let new = implicit.unwrap_or(*u + length * change.midpoint(after[cell]));
            *change = new - std::mem::replace(u, new);
        }
        source.whole().sum(&changes)
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation, Term, Variable};
    use lanes::Span;

    use super::*;
    use crate::testing::model;

    fn examined(source: fn(f64) -> f64) -> CellSource {
        let term =
            Term::of_state(move |u, [_], _| source(u)).independent_of(&[Variable::X, Variable::T]);
        let model = model(Equation::new().source(term).boundaries(Boundary::wall()), [5]);
        let range = Span { low: 0.0, high: 1.0 };
        let mut source = CellSource::new(&model, range, &[0.0]);
        source.examine(range, Span::EVERYTHING, 0.0);
        source
    }

    #[test]
    fn zero_order_decay_stops_at_zero() {
        assert!(JumpingSource::new(&mut examined(|u| -u * u)).is_none());
        let (mut source, mut values) =
            (examined(|u| -2.0 * f64::from(u > 0.0)), [1.0, 0.7, 0.4, 0.1, 0.0]);
        let gain = JumpingSource::new(&mut source).unwrap().advance(0.0, 0.25, &mut values);
        for (found, exact) in values.into_iter().zip([0.5, 0.2, 0.0, 0.0, 0.0]) {
            assert!((found - exact).abs() < 1e-6, "{values:?}");
        }
        assert!((2.2 + gain - lanes::sum(&values)).abs() < 1e-15);
    }
}
