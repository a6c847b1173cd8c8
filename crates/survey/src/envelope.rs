//! The range of the function that some cell averages stand for.
//!
//! A smooth peak is higher than the averages about it, and later averages may be too. Holding them
//! to the first ones would clip the peak, and make the run second order there.

use lanes::Span;

use equation::Model;

/// Only averages within this part of the range from its end can hide a new extreme.
const NEAR: f64 = 0.3;

/// A span that holds `values`, and the smooth extrema between them. Data of one sign keep it.
pub fn envelope(model: &Model, values: &[f64]) -> Span {
    let range = model.whole.span(values);
    let low = -highest(model, range, &|cell| -values[cell], -range.low);
    let high = highest(model, range, &|cell| values[cell], range.high);

    // The far tail of a blob is as good as 0.
    let (faint, rounding) = (1e-6 * range.width(), 1e-14 * range.width());
    Span {
        low: if range.low >= -rounding && low < faint { 0.0 } else { low },
        high: if range.high <= rounding && high > -faint { 0.0 } else { high },
    }
}

fn highest(model: &Model, range: Span, value: &dyn Fn(usize) -> f64, greatest: f64) -> f64 {
    let (rounding, axes) = (1e-12 * range.width(), model.layouts());
    let (mut highest, mut has_plateau) = (greatest, false);
    for cell in model
        .whole
        .own_cells(model.grid.cells())
        .filter(|&c| value(c) >= greatest - NEAR * range.width())
    {
        let own = value(cell);
        let (mut margin, mut is_plateau) = (0.0, own >= greatest - rounding);
        for &along in &axes {
            let is_inside = (2..along.cells - 2).contains(&(cell / along.stride % along.cells));
            let line = [-2, -1, 0, 1, 2].map(|steps: isize| match is_inside {
                true => Some(value(cell.wrapping_add_signed(steps * along.stride as isize))),
                false => along.neighbour(cell, steps).map(value),
            });
            is_plateau &= [line[1], line[3]].iter().flatten().all(|u| own - u <= rounding);
            margin += margin_along(line);
        }
        // The rim of a plateau can look like a peak, and is none.
        if is_plateau {
            has_plateau = true;
            break;
        }
        highest = highest.max(own + margin);
    }
    if model.whole.any(has_plateau) { greatest } else { model.whole.greatest(highest) }
}

/// How far the function may rise above the middle one of five averages. A kink between two cells is the
/// worst case: half the drop to the next but one. Beside a jump from a level stretch it is nothing.
fn margin_along(line: [Option<f64>; 5]) -> f64 {
    match line {
        [far_below, Some(below), Some(own), Some(above), far_above]
            if own >= below.max(above) - 1e-9 * (own - below.min(above)) =>
        {
            let drops = [far_below, far_above].into_iter().flatten().map(|far| own - far);
            0.5 * drops.fold(f64::INFINITY, f64::min).max(0.0)
        }
        [_, None, Some(own), Some(next), _] | [_, Some(next), Some(own), None, _] => {
            (own - next).max(0.0)
        }
        _ => 0.0,
    }
}
