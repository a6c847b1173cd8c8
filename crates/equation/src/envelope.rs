//! The range of the function that some cell averages stand for.
//!
//! A smooth peak is higher than the averages about it, and later averages may be too. Holding them
//! to the first ones would clip the peak, and make the run second order there.

use lanes::Span;

use crate::Model;

/// A parabola's peak lies up to a sixth of its second difference above the nearest average.
const PEAK: f64 = 0.2;

/// A straight line ends half a difference beyond its last average.
const END: f64 = 0.6;

/// Only averages within this part of the range from its end can hide a new extreme.
const NEAR: f64 = 0.3;

/// A span that holds `values`, and the smooth extrema between them. Data of one sign keep it.
pub fn envelope(model: &Model, values: &[f64]) -> Span {
    let range = Span::of(values);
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
    let rounding = 1e-12 * range.width();
    let mut highest = greatest;
    for cell in (0..model.grid.cells()).filter(|&c| value(c) >= greatest - NEAR * range.width()) {
        let own = value(cell);
        let (mut margin, mut is_plateau) = (0.0, own >= greatest - rounding);
        for direction in &model.directions {
            let along = |steps: isize| model.neighbour(cell, direction, steps).map(value);
            let line = [-2, -1, 0, 1, 2].map(along);
            is_plateau &= [line[1], line[3]].iter().flatten().all(|u| own - u <= rounding);
            margin += margin_along(line);
        }
        // The rim of a plateau can look like a peak, and is none.
        if is_plateau {
            return greatest;
        }
        highest = highest.max(own + margin);
    }
    highest
}

/// How far the function may rise above the middle one of five averages. Beside a jump it does not.
fn margin_along(line: [Option<f64>; 5]) -> f64 {
    let bend = |at: usize| Some(2.0 * line[at]? - line[at - 1]? - line[at + 1]?);
    let bend = [1, 2, 3].into_iter().filter_map(bend).fold(f64::INFINITY, f64::min).max(0.0);
    match line {
        [_, Some(below), Some(own), Some(above), _] if own >= below.max(above) => PEAK * bend,
        [_, None, Some(own), Some(next), Some(far)]
        | [Some(far), Some(next), Some(own), None, _] => {
            END * (own - next).min(next - far).max(0.0) + PEAK * bend
        }
        _ => 0.0,
    }
}
