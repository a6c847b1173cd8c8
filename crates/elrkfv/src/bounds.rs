//! Holding u within bounds without changing its mass.
//!
//! A limiter inside a sweep cannot do it, because each sweep alone compresses. So after a whole
//! step, whatever lies outside the bounds is moved to neighbouring cells that have room, and the
//! rest is spread over the cells between the bounds. No more mass moves than the step got wrong,
//! so the order of accuracy stays.

use crate::Error;
use crate::narrow::Narrow;
use crate::stepper::{Stepped, Stride};
use equation::Condition;
use equation::Model;
use lanes::Span;

/// How far the equation itself may have pushed past a bound, as a part of the solution's range,
/// before holding the bound would be solving another equation.
const MOST_FORCED: f64 = 1e-3;

/// The cells examined for such a push, at each step.
const EXAMINED: usize = 64;

/// Brings `result` within `bounds`. `forced` totals the pushes of all steps so far.
pub(crate) fn enforce(
    stride: Stride<'_>,
    narrow: &Narrow,
    bounds: Span,
    result: &mut Stepped,
    forced: &mut f64,
) -> Result<(), Error> {
    let values = &mut result.values;
    let (model, time) = (stride.model, stride.start + stride.step);
    let reached = Span::of(values);
    if bounds.join(reached) == bounds {
        return Ok(());
    }
    let unreachable = |cause, cell: usize, value: f64| {
        Error::bounds_unreachable(
            cause,
            bounds.clamp(value),
            model.place(model.grid.centre(cell)),
            time,
        )
    };
    let scale = stride.survey.range.join(reached).width();
    let mut strongest = (0.0, "", 0);
    for (outward, bound, worst) in [
        (-1.0, bounds.low, bounds.low - reached.low),
        (1.0, bounds.high, reached.high - bounds.high),
    ] {
        if worst <= 1e-9 * scale + 4.0 * f64::EPSILON * bound.abs() {
            continue;
        }
        let excess = |cell: usize| outward * (values[cell] - bound);
        let suspects: Vec<usize> =
            (0..values.len()).filter(|&cell| excess(cell) >= worst / 2.0).collect();
        for &cell in suspects.iter().step_by(suspects.len().div_ceil(EXAMINED)) {
            let rates = rates_at_bound(stride, narrow, cell, bound);
            let push = excess(cell)
                .min(outward * stride.step * rates.iter().map(|rate| rate.0).sum::<f64>());
            if push > strongest.0 {
                let cause =
                    rates.into_iter().max_by(|a, b| (outward * a.0).total_cmp(&(outward * b.0)));
                strongest = (push, cause.map_or("", |cause| cause.1), cell);
            }
        }
    }
    let (push, cause, cell) = strongest;
    *forced += push;
    if push > 0.0 && *forced > MOST_FORCED * scale {
        return Err(unreachable(cause, cell, values[cell]));
    }

    let extreme = values.iter().position(|&value| bounds.clamp(value) != value).unwrap_or_default();
    let failure = unreachable("the total mass", extreme, values[extreme]);
    let left_over = pass_to_neighbours(model, bounds, values);
    let rounding = 1e-14 * values.len() as f64 * reached.magnitude();
    let surplus = spread(bounds, values, left_over);
    if surplus.abs() <= rounding {
        return Ok(());
    }
    // Every cell is at the bound. What little the step let in beyond that is its error.
    *forced += surplus.abs() / values.len() as f64;
    let tally = match [result.boundary, result.source].map(|mass| mass * surplus.signum()) {
        _ if *forced > MOST_FORCED * scale => return Err(failure),
        [boundary, source] if boundary.max(source) <= 0.0 => return Err(failure),
        [boundary, source] if boundary >= source => &mut result.boundary,
        _ => &mut result.source,
    };
    *tally -= surplus * model.grid.cell_volume();
    Ok(())
}

/// What the flow, the source and the sides would do to a field that equals `bound` about `cell`.
fn rates_at_bound(
    stride: Stride<'_>,
    narrow: &Narrow,
    cell: usize,
    bound: f64,
) -> [(f64, &'static str); 3] {
    let model = stride.model;
    let time = stride.times.clamp(stride.start + stride.step / 2.0);
    let (centre, indices) = (model.grid.centre(cell), model.grid.indices(cell));
    let slopes = model
        .directions
        .iter()
        .map(|each| each.flux_slope(bound, centre, time, each.axis.width() / 2.0));
    let (divergence, size) =
        slopes.fold((0.0, 0.0), |(sum, size), slope| (sum + slope, size + slope.abs()));
    // Differences across a cell show a little divergence in any flow.
    let compression = if divergence.abs() > 0.02 * size { -divergence } else { 0.0 };

    let mut source = model.source.as_ref().map_or(0.0, |source| source.at(bound, centre, time));
    if let Some(correction) =
        narrow.on_line(&model.grid, 0, centre).iter().find(|each| each.cell == indices[0])
    {
        source = correction.kept * source + correction.at(bound);
    }

    let mut let_in = 0.0;
    for direction in &model.directions {
        let width = direction.axis.width();
        for side in (0..2).filter(|side| {
            indices[direction.index].abs_diff(side * (direction.axis.cells() - 1)) < 3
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
            let at = |term: &crate::Term| term.at(0.0, point, time);
            let condition = &direction.sides[side];
            let extra = match (condition.imposed_value(point, time), condition) {
                (Some(value), _) => {
                    let speed = ((inward(value) - inward(bound)) / (value - bound)).max(0.0);
                    let holds = speed > 0.0 || !matches!(condition, Condition::Inflow(_));
                    (speed + if holds { 2.0 * diffusivity / width } else { 0.0 }) * (value - bound)
                }
                (_, Condition::Flux(flux)) => at(flux) - inward(bound),
                (_, Condition::Robin { a, b, value }) => {
                    diffusivity * (at(value) - at(a) * bound) / at(b)
                }
                _ => 0.0,
            };
            let_in += extra / width;
        }
    }
    [(compression, "the flow"), (source, "the source"), (let_in, "the boundary")]
}

/// How much `value` can change in the direction of `mass`.
fn room(bounds: Span, value: f64, mass: f64) -> f64 {
    if mass > 0.0 { bounds.high - value } else { value - bounds.low }.max(0.0)
}

/// Clips every cell, and gives the mass that its near neighbours had no room for.
fn pass_to_neighbours(model: &Model, bounds: Span, values: &mut [f64]) -> f64 {
    let mut left_over = 0.0;
    let mut neighbours = Vec::new();
    for cell in 0..values.len() {
        let mut excess = values[cell] - bounds.clamp(values[cell]);
        values[cell] = bounds.clamp(values[cell]);
        for distance in 1..=3 {
            if excess == 0.0 {
                break;
            }
            neighbours.clear();
            neighbours.extend(
                model.directions.iter().flat_map(|each| model.neighbours(cell, each, distance)),
            );
            let offer = |value: f64| room(bounds, value, excess).min(excess.abs());
            let total: f64 = neighbours.iter().map(|&other| offer(values[other])).sum();
            let share = excess.signum() * (excess.abs() / total).min(1.0);
            let mut placed = 0.0;
            for &other in &neighbours {
                let before = values[other];
                if offer(before) > 0.0 {
                    values[other] =
                        Span::EMPTY.with(before).join(bounds).clamp(before + share * offer(before));
                    placed += values[other] - before;
                }
            }
            excess -= placed;
        }
        left_over += excess;
    }
    left_over
}

/// Adds `mass` to the field, and gives what would not fit.
fn spread(bounds: Span, values: &mut [f64], mut mass: f64) -> f64 {
    // Cells on a bound are touched last, so that plateaus and empty regions stay as they are.
    for spares_plateaus in [true, false] {
        let wanted = mass;
        let weight = |value: f64| {
            let other_way =
                if spares_plateaus { room(bounds, value, -wanted) } else { wanted.abs() };
            room(bounds, value, wanted).min(other_way)
        };
        let total: f64 = values.iter().map(|&value| weight(value)).sum();
        if wanted != 0.0 && total > 0.0 {
            let share = (wanted / total).clamp(-1.0, 1.0);
            values
                .iter_mut()
                .for_each(|value| *value = bounds.clamp(*value + share * weight(*value)));
            mass = if share.abs() < 1.0 { 0.0 } else { wanted - share * total };
        }
    }
    mass
}
