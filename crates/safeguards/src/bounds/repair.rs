//! Moving what lies outside some bounds to cells that have room, in no particular order of cells.

use equation::Model;
use lanes::{Span, Whole};

/// How far an excess may move before it is spread over the whole field.
const REACH: usize = 3;

/// An excess below this part of the range is not worth placing nearby.
const SLIGHT: f64 = 1e-8;

/// Brings each of `values` within the `bounds` of its cell, and gives the sum that would not fit.
pub fn repair(
    model: &Model,
    bounds: impl Fn(usize) -> Span + Copy + Sync,
    values: &mut [f64],
) -> f64 {
    let whole = &model.whole;
    let slight = SLIGHT * whole.span(values).width();
    let (mut left_over, mut excesses) = (whole.plane_sums(), [Vec::new(), Vec::new()]);
    for (cell, value) in values.iter_mut().enumerate() {
        let excess = *value - bounds(cell).clamp(*value);
        *value = bounds(cell).clamp(*value);
        if excess.abs() > slight {
            excesses[usize::from(excess > 0.0)].push((cell, excess));
        } else if excess != 0.0 {
            left_over.add(cell, excess);
        }
    }
    for mut excesses in excesses {
        for distance in 1..=REACH {
            if !whole.any(!excesses.is_empty()) {
                break;
            }
            pass_to_neighbours(model, bounds, values, &mut excesses, distance);
            excesses.retain(|&(cell, excess)| {
                left_over.add(cell, if excess.abs() > slight { 0.0 } else { excess });
                excess.abs() > slight
            });
            whole.refresh_entries(values.len(), &mut excesses);
        }
        excesses.iter().for_each(|&(cell, excess)| left_over.add(cell, excess));
    }
    spread(whole, bounds, values, left_over.total())
}

/// How much `value` can change in the direction of `mass`.
fn room(bounds: Span, value: f64, mass: f64) -> f64 {
    if mass > 0.0 { bounds.high - value } else { value - bounds.low }.max(0.0)
}

/// Offers each excess, all of one sign, to the cells at `distance` in proportion to their room. A cell
/// that is offered more than it has room for takes the same part of each offer.
fn pass_to_neighbours(
    model: &Model,
    bounds: impl Fn(usize) -> Span,
    values: &mut [f64],
    excesses: &mut [(usize, f64)],
    distance: usize,
) {
    let mut offers: Vec<(usize, usize, f64)> = Vec::new();
    for (giver, &(cell, excess)) in excesses.iter().enumerate() {
        let first = offers.len();
        let neighbours =
            model.directions.iter().flat_map(|each| model.neighbours(cell, each, distance));
        let rooms = neighbours.map(|other| {
            (other, giver, room(bounds(other), values[other], excess).min(excess.abs()))
        });
        offers.extend(rooms.filter(|offer| offer.2 > 0.0));
        let total: f64 = offers[first..].iter().map(|offer| offer.2).sum();
        let share = excess.signum() * (excess.abs() / total).min(1.0);
        offers[first..].iter_mut().for_each(|offer| offer.2 *= share);
    }
    let mut by_taker = offers.clone();
    by_taker.sort_unstable_by_key(|&(taker, giver, _)| {
        (taker, model.whole.cell_number(excesses[giver].0))
    });
    let mut parts_taken = Vec::new();
    for offers in by_taker.chunk_by(|a, b| a.0 == b.0) {
        let (taker, offered) = (offers[0].0, offers.iter().map(|offer| offer.2).sum::<f64>());
        let after = bounds(taker).clamp(values[taker] + offered);
        let before = std::mem::replace(&mut values[taker], after);
        parts_taken.extend((after != before).then(|| (taker, (after - before) / offered)));
    }
    model.whole.refresh(values);
    model.whole.refresh_entries(values.len(), &mut parts_taken);
    for (taker, giver, offer) in offers {
        if let Ok(found) = parts_taken.binary_search_by_key(&taker, |entry| entry.0) {
            excesses[giver].1 -= parts_taken[found].1 * offer;
        }
    }
}

/// Adds `mass` to the field, and gives what would not fit.
fn spread(
    whole: &Whole,
    bounds: impl Fn(usize) -> Span + Sync,
    values: &mut [f64],
    mut mass: f64,
) -> f64 {
    // Cells on a bound are touched last, so that plateaus and empty regions stay as they are.
    for spares_plateaus in [true, false] {
        if mass == 0.0 {
            break;
        }
        let wanted = mass;
        let weight = |bounds: Span, value: f64| {
            let other_way =
                if spares_plateaus { room(bounds, value, -wanted) } else { wanted.abs() };
            room(bounds, value, wanted).min(other_way)
        };
        let [total] = whole.sums(values.len(), |cells| {
            [cells.map(|cell| weight(bounds(cell), values[cell])).sum()]
        });
        if total > 0.0 {
            let share = (wanted / total).clamp(-1.0, 1.0);
            for (cell, value) in values.iter_mut().enumerate() {
                *value = bounds(cell).clamp(*value + share * weight(bounds(cell), *value));
            }
            mass = if share.abs() < 1.0 { 0.0 } else { wanted - share * total };
        }
    }
    mass
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation};

    use super::*;
    use crate::testing::model;

    fn repaired<const N: usize>(mut values: [f64; N]) -> ([f64; N], f64) {
        let model = model(Equation::new().boundaries(Boundary::wall()), [N]);
        let surplus = repair(&model, |_| Span { low: 0.0, high: 1.0 }, &mut values);
        (values.map(|value| (value * 1e12).round() / 1e12), (surplus * 1e12).round() / 1e12)
    }

    #[test]
    fn an_excess_goes_to_the_nearest_cells_with_room() {
        assert_eq!(
            repaired([0.5, 0.9, 1.2, 0.7, 0.5]),
            ([0.5, 0.966_666_666_667, 1.0, 0.833_333_333_333, 0.5], 0.0)
        );
        assert_eq!(repaired([0.5, 0.0, -0.2, 0.1, 0.0]), ([0.4, 0.0, 0.0, 0.0, 0.0], 0.0));
    }

    #[test]
    fn what_finds_no_room_nearby_is_spread_and_spares_empty_cells() {
        let spread = repaired([1.2, 1.0, 1.0, 1.0, 0.5, 0.0, 0.5]);
        assert_eq!(spread, ([1.0, 1.0, 1.0, 1.0, 0.6, 0.0, 0.6], 0.0));
    }

    #[test]
    fn a_full_box_gives_up_its_surplus() {
        assert_eq!(repaired([1.3, 1.0, 1.0, 1.0, 0.9]), ([1.0; 5], 0.2));
    }
}
