//! A source that jumps with u, in steps of its own before and after the sweeps.
//!
//! On moving cells Newton's method would cycle about the jump. In one cell the equation is scalar, and
//! its root can be bracketed. The solution has a kink there, so second order loses little.

use equation::{CellSource, Direction, Model};
use lanes::{largest_magnitude, sum};

use crate::control::{Speeds, Survey};

/// The change in a cell's source during a step, as a part of it, past which the step is implicit.
const BENT: f64 = 0.1;

/// The part of the range of u that the source may change in a step.
const MOST_CHANGE: f64 = 0.1;

/// The longest step for which a comparison with its halves shows the splitting's error. A longer one
/// could end with the source alone deciding u, and so could its halves.
pub(crate) fn longest_step(model: &Model, survey: &Survey, source: &mut CellSource) -> f64 {
    let exchange = |(direction, speeds): (&Direction, &Speeds)| {
        let width = direction.axis.width();
        (speeds.span.magnitude() + speeds.diffusivities.magnitude() / width) / width
    };
    let exchange: f64 = model.directions.iter().zip(&survey.speeds).map(exchange).sum();
    let ends = [survey.range.low, survey.range.high];
    let strength = ends.map(|u| largest_magnitude(&source.in_cells(&vec![u; model.grid.cells()])));
    (1.0 / exchange).max(MOST_CHANGE * survey.range.width() / largest_magnitude(&strength))
}

/// Advances `values` under the source alone, with the time held at `time`, and gives their sum's gain.
pub(crate) fn advance(source: &mut CellSource, time: f64, length: f64, values: &mut [f64]) -> f64 {
    source.set_time(time);
    let mut changes = source.in_cells(values);
    let euler: Vec<f64> = values.iter().zip(&changes).map(|(u, gain)| u + length * gain).collect();
    let after = source.in_cells(&euler);
    for (cell, (u, change)) in values.iter_mut().zip(&mut changes).enumerate() {
        let is_bent = (after[cell] - *change).abs() > BENT * change.abs();
        let backward = |new: f64| new - *u - length * source.at(cell, new);
        let implicit = is_bent.then(|| source.root([*u, euler[cell]], backward)).flatten();
        let new = implicit.unwrap_or(*u + length * change.midpoint(after[cell]));
        *change = new - std::mem::replace(u, new);
    }
    sum(&changes)
}
