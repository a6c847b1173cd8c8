//! Where the grid does not resolve a field, so that a scheme of high order would ring.

use lanes::{AxisLayout, Span};

use crate::space::EXTRAPOLATION;

/// Five cells in a row are rough if their fourth difference is this part of their own range. A sine
/// reaches it with nine cells to a wave, a tail that falls threefold in each cell about does, and so does a kink.
const ROUGH: f64 = 0.2;

/// Ripples below this part of the whole range are left alone. The stages are solved no better.
const FAINT: f64 = 1e-6;

/// Differences below this part of the values themselves may be rounding.
const ROUNDING: f64 = 1e-12;

/// What the differences of one field are measured against.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gauge {
    width: f64,
    floor: f64,
}

impl Gauge {
    /// That for a field with this `range`, whose differences are uncertain by `noise`.
    pub(crate) fn new(range: Span, noise: f64) -> Self {
        Self {
            width: range.width(),
            floor: FAINT * range.width() + ROUNDING * range.magnitude() + noise,
        }
    }

    /// The differences that are too faint to count.
    pub(super) fn floor(self) -> f64 {
        self.floor
    }

    /// Raises the `roughness` of each cell to the fourth difference, as a part of the range, of any rough five
    /// cells `along` an axis that it is among. No five reach across a face unless it `is_open`. There u may rightly
    /// have a kink.
    pub(crate) fn measure(
        self,
        (along, is_open): (AxisLayout, &[bool]),
        values: &[f64],
        roughness: &mut [f64],
    ) {
        let windows = if along.is_periodic { along.cells } else { along.cells.saturating_sub(4) };
        let wrapped = |index: usize| if index < along.cells { index } else { index % along.cells };
        for first in along.lines() {
            for start in 0..windows {
                let cells =
                    [0, 1, 2, 3, 4].map(|step| first + wrapped(start + step) * along.stride);
                let five = cells.map(|cell| values[cell]);
                let fourth = fourth_difference(five);
                if self.is_rough(fourth, five) && cells[1..].iter().all(|&face| is_open[face]) {
                    self.raise(&cells, fourth, roughness);
                }
            }
        }
    }

    /// The same for the `cells` behind a border that holds a `value`. What their cubic misses it by is a fifth of a
    /// fourth difference.
    pub(super) fn measure_at_side(
        self,
        (value, cells): (f64, [usize; 4]),
        values: &[f64],
        roughness: &mut [f64],
    ) {
        let near @ [a, b, c, d] = cells.map(|cell| values[cell]);
        let fourth = 5.0 * lanes::dot(&EXTRAPOLATION, &near.map(|each| each - value)).abs();
        if self.is_rough(fourth, [value, a, b, c, d]) {
            self.raise(&cells, fourth, roughness);
        }
    }

    /// Makes wholly rough any two neighbours whose values lie on either side of a `level`.
    pub(super) fn measure_crossings(
        self,
        (along, is_open): (AxisLayout, &[bool]),
        (values, level): (&[f64], f64),
        roughness: &mut [f64],
    ) {
        for (cell, below) in (0..values.len())
            .filter(|&cell| is_open[cell])
            .filter_map(|cell| Some((cell, along.neighbour(cell, -1)?)))
        {
            if (values[cell] > level) != (values[below] > level)
                && (values[cell] - values[below]).abs() > self.floor
            {
                self.raise(&[below, cell], self.width, roughness);
            }
        }
    }

    #[inline]
    fn is_rough(self, fourth: f64, five: [f64; 5]) -> bool {
        fourth > self.floor
            && fourth > ROUGH * five.into_iter().fold(Span::EMPTY, Span::with).width()
    }

    fn raise(self, cells: &[usize], fourth: f64, roughness: &mut [f64]) {
        cells.iter().for_each(|&cell| roughness[cell] = roughness[cell].max(fourth / self.width));
    }
}

/// The magnitude of that of five values in a row.
#[inline]
pub(super) fn fourth_difference([a, b, c, d, e]: [f64; 5]) -> f64 {
    ((a - c) + (e - c) - 4.0 * ((b - c) + (d - c))).abs()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rough ones of 40 cells, with a barrier at any of these `faces`.
    fn rough_cells(value: impl Fn(f64) -> f64, faces: &[usize]) -> Vec<usize> {
        let along = AxisLayout::all([(40, false)].into_iter())[0];
        let values = Vec::from_iter((0..40).map(|cell| value(f64::from(cell) + 0.5)));
        let (is_open, mut roughness) =
            (Vec::from_iter((0..40).map(|face| !faces.contains(&face))), [0.0; 40]);
        Gauge::new(Span::of(&values), 0.0).measure((along, &is_open), &values, &mut roughness);
        (0..40).filter(|&cell| roughness[cell] > 0.0).collect()
    }

    #[test]
    fn a_wave_is_smooth_with_twelve_cells_and_rough_with_eight_in_any_units() {
        for (level, height) in [(0.0, 1.0), (300.0, 1e-3), (0.0, 1e-200)] {
            let wave = |cells: f64| {
                move |x: f64| level + height * (std::f64::consts::TAU * x / cells).sin()
            };
            assert_eq!(rough_cells(wave(12.0), &[]), []);
            assert!(rough_cells(wave(8.0), &[]).len() > 30);
        }
    }

    #[test]
    fn a_kink_is_rough_unless_it_lies_on_a_barrier_or_is_faint() {
        let kink = |x: f64| (x - 20.0).abs();
        assert_eq!(rough_cells(kink, &[]), Vec::from_iter(16..24));
        assert_eq!(rough_cells(kink, &[20]), []);
        assert_eq!(rough_cells(|x| 1e-7 * kink(x) + (x - 30.0).max(0.0), &[30]), []);
    }
}
