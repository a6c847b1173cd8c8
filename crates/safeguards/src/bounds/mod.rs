//! Holding u within bounds without changing its mass.
//!
//! A limiter inside a sweep cannot do it, because each sweep alone compresses. So after a whole
//! step, whatever lies outside the bounds is moved to neighbouring cells that have room, and the
//! rest is spread over the cells between the bounds. No more mass moves than the step got wrong,
//! so the order of accuracy stays.

mod repair;

use equation::{CellSource, Condition, Error, Model, Term};
use lanes::Span;

pub use self::repair::repair;

/// How far the equation itself may have pushed past a bound, as a part of the solution's range,
/// before holding the bound would be solving another equation.
const MOST_FORCED: f64 = 1e-3;

/// The cells examined for such a push, at each step.
const EXAMINED: usize = 64;

/// The step whose result is to be held within bounds.
#[derive(Clone, Copy, Debug)]
pub struct BoundedStep {
    length: f64,
    /// The time in its middle, and at its end.
    middle: f64,
    end: f64,
    /// The range of u before it.
    range: Span,
}

impl BoundedStep {
    /// A step of this `length` that arrives at `end`, from values in `range`. Its terms are read at
    /// the time `middle`.
    pub fn new(length: f64, [middle, end]: [f64; 2], range: Span) -> Self {
        Self { length, middle, end, range }
    }
}

/// Brings `values` within `bounds` that the equation itself keeps, and gives the mass that this adds.
pub fn keep_guaranteed_bounds(model: &Model, bounds: Span, values: &mut [f64]) -> f64 {
    if bounds.join(model.whole.span(values)) == bounds {
        return 0.0;
    }
    -repair(model, |_| bounds, values) * model.unit_mass
}

/// Brings `values` within `bounds` that the user chose, and gives the mass that this adds. `forced`
/// totals how far the equation has pushed past them in all steps so far. Once that is more than
/// error can explain, the bounds are refused.
pub fn enforce_bounds(
    (model, source): (&Model, &mut CellSource),
    step: BoundedStep,
    bounds: Span,
    values: &mut [f64],
    forced: &mut f64,
) -> Result<f64, Error> {
    let reached = model.whole.span(values);
    if bounds.join(reached) == bounds {
        return Ok(0.0);
    }
    let (whole, cells) = (&model.whole, model.whole.own_cells(values.len()));
    let unreachable = |cause, cell: usize, bound: f64| {
        Error::bounds_unreachable(cause, bound, model.place_of(cell), step.end)
    };
    let scale = step.range.join(reached).width();
    let mut strongest = (0.0, 0, 0, 0.0);
    for (outward, bound, worst) in [
        (-1.0, bounds.low, bounds.low - reached.low),
        (1.0, bounds.high, reached.high - bounds.high),
    ] {
        if worst <= 1e-9 * scale + 4.0 * f64::EPSILON * bound.abs() {
            continue;
        }
        source.set_time(step.middle);
        let excess = |cell: usize| outward * (values[cell] - bound);
        let suspects: Vec<usize> =
            cells.clone().filter(|&cell| excess(cell) >= worst / 2.0).collect();
        let [before, count] = whole.place_among(suspects.len());
        let spacing = count.div_ceil(EXAMINED).max(1);
        for &cell in
            suspects.iter().skip(before.next_multiple_of(spacing) - before).step_by(spacing)
        {
            let rates = rates_at_bound((model, source), step.middle, cell, bound);
            let push = excess(cell).min(outward * step.length * rates.iter().sum::<f64>());
            if push > strongest.0 {
                let cause = (0..rates.len())
                    .max_by(|&a, &b| (outward * rates[a]).total_cmp(&(outward * rates[b])));
                strongest = (push, cause.unwrap_or_default(), whole.cell_number(cell), bound);
            }
        }
    }
    let (push, cause, cell, bound) = strongest;
    let [push, cause, cell, bound] =
        whole.of_greatest(push, [push, cause as f64, cell as f64, bound]);
    *forced += push;
    if push > 0.0 && *forced > MOST_FORCED * scale {
        return Err(unreachable(CAUSES[cause as usize], cell as usize, bound));
    }

    let extreme = cells.clone().find(|&cell| bounds.clamp(values[cell]) != values[cell]);
    let extreme = extreme.map(|cell| (whole.cell_number(cell), bounds.clamp(values[cell])));
    let surplus = repair(model, |_| bounds, values);
    if surplus.abs() > 1e-14 * model.whole.count(values) * reached.magnitude() {
        *forced += surplus.abs() / model.whole.count(values);
        if *forced > MOST_FORCED * scale {
            let first = whole
                .first(extreme.map(|(cell, bound)| vec![cell as f64, bound]))
                .unwrap_or(vec![0.0; 2]);
            return Err(unreachable("the total mass", first[0] as usize, first[1]));
        }
    }
    Ok(-surplus * model.unit_mass)
}

const CAUSES: [&str; 3] = ["the flow", "the source", "the boundary"];

/// What each of the [`CAUSES`] would do to a field that equals `bound` about `cell`.
fn rates_at_bound(
    (model, source): (&Model, &CellSource),
    time: f64,
    cell: usize,
    bound: f64,
) -> [f64; 3] {
    let (centre, indices) = (model.grid.centre(cell), model.grid.indices(cell));
    let slopes = model
        .directions
        .iter()
        .map(|each| each.flux_slope(bound, centre, time, each.axis.width() / 2.0));
    let (divergence, size) =
        slopes.fold((0.0, 0.0), |(sum, size), slope| (sum + slope, size + slope.abs()));
    // Differences across a cell show a little divergence in any flow.
    let compression =
        if !model.is_advective && divergence.abs() > 0.02 * size { -divergence } else { 0.0 };

    let mut let_in = 0.0;
    for direction in &model.directions {
        let width = direction.axis.width();
        for side in (0..2).filter(|side| {
            model
                .grid
                .index_on(direction.index, indices[direction.index])
                .abs_diff(side * (direction.axis.cells() - 1))
                < 3
        }) {
            let point = direction.on_side(side, centre);
            let inward = |u| {
                direction
                    .flux
                    .as_ref()
                    .map_or(0.0, |flux| [1.0, -1.0][side] * flux.at(u, point, time))
            };
            let diffusivity =
                direction.diffusivity.as_ref().map_or(0.0, |term| term.at(0.0, point, time));
            let at = |term: &Term| term.at(0.0, point, time);
            let condition = &direction.sides[side];
            let extra = match (condition.imposed_value(point, time), condition) {
                (Some(value), _) => {
                    let speed = ((inward(value) - inward(bound)) / (value - bound)).max(0.0);
                    let holds = speed > 0.0 || !matches!(condition, Condition::Inflow(_));
                    (speed + if holds { 2.0 * diffusivity / width } else { 0.0 }) * (value - bound)
                }
                (_, Condition::Flux(flux)) => {
                    flux.at(bound, point, time) - f64::from(!model.is_advective) * inward(bound)
                }
                (_, Condition::Robin { a, b, value }) => {
                    diffusivity * (at(value) - at(a) * bound) / at(b)
                }
                _ => 0.0,
            };
            let_in += extra / width;
        }
    }
    [compression, source.at(cell, bound), let_in]
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation};

    use super::*;
    use crate::testing::model;

    /// Bounds one cell that has passed 1 by 0.1, in a step of 0.1.
    fn enforced(equation: Equation, cell: usize) -> Result<f64, Error> {
        let (model, unit) = (model(equation, [10]), Span { low: 0.0, high: 1.0 });
        let (mut source, mut values) = (CellSource::new(&model, unit, &[0.0]), [0.5; 10]);
        values[cell] = 1.1;
        let step = BoundedStep::new(0.1, [0.05, 0.1], unit);
        enforce_bounds((&model, &mut source), step, unit, &mut values, &mut 0.0)?;
        Ok(values[cell])
    }

    #[test]
    fn an_overshoot_is_repaired_unless_the_equation_itself_made_it() {
        let closed = Equation::new().diffusivity(0.1).boundaries(Boundary::wall());
        assert_eq!(enforced(closed.clone(), 5), Ok(1.0));
        assert_eq!(enforced(closed.clone().source(-1.0), 5), Ok(1.0));
        let squeezing = Equation::transport(|[x], _| [0.5 - x]).boundaries(Boundary::outflow());
        for (equation, cell, expected) in [
            (closed.clone().source(1.0), 5, "the source"),
            (closed.boundaries(Boundary::value(2.0)), 0, "the boundary"),
            (squeezing, 5, "the flow"),
        ] {
            let refusal = enforced(equation, cell);
            assert!(
                matches!(refusal, Err(Error::BoundsUnreachable { cause, .. }) if cause == expected)
            );
        }
    }
}
