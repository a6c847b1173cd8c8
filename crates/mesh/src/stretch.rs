//! The map from an axis of equal cells to one of unequal cells.

use crate::axis::Axis;
use crate::error::Error;

/// Chebyshev's points in a cell, its two faces among them.
const POINTS: [f64; 6] = [
    0.0,
    0.095_491_502_812_526_3,
    0.345_491_502_812_526_3,
    0.654_508_497_187_473_7,
    0.904_508_497_187_473_7,
    1.0,
];

/// How far from 0 and 1 the ends of a stretch may be.
const SLACK: f64 = 1e-9;

/// A quintic in each cell, through the given function. The faces are then exactly where that puts
/// them, and the derivative is exactly that of the map.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stretch {
    axis: Axis,
    pub(crate) faces: Vec<f64>,
    /// The coefficients of the first to the fifth power of the part of the way up each cell.
    powers: Vec<[f64; 5]>,
}

impl Stretch {
    /// The map that puts the point a part s of the way along `axis` a part `function(s)` of the way.
    pub(crate) fn new(
        index: usize,
        axis: Axis,
        function: impl Fn(f64) -> f64,
    ) -> Result<Self, Error> {
        let refusal = |fault: String| Error::Stretch { axis: index, fault };
        let [start, end] = [function(0.0), function(1.0)];
        if !(start.abs() <= SLACK && (end - 1.0).abs() <= SLACK) {
            return Err(refusal(format!(
                "it must rise from 0 to 1, but runs from {start} to {end}"
            )));
        }
        let (cells, length) = (axis.cells(), axis.upper() - axis.lower());
        let (mut faces, mut powers) = (vec![axis.lower()], Vec::with_capacity(cells));
        for cell in 0..cells {
            let parts = POINTS.map(|point| (cell as f64 + point) / cells as f64);
            let mut places =
                parts.map(|s| axis.lower() + length * (function(s) - start) / (end - start));
            if cell + 1 == cells {
                places[5] = axis.upper();
            }
            if let Some(point) =
                (1..6).find(|&point| places[point].is_nan() || places[point] < places[point - 1])
            {
                return Err(refusal(format!(
                    "it must rise, but does not near s = {:.4}",
                    parts[point]
                )));
            }
            let width = places[5] - places[0];
            if !width.is_normal()
                || width < 1e3 * f64::EPSILON * places[0].abs().max(places[5].abs())
            {
                return Err(refusal(format!("it leaves the cell at s = {:.4} no width", parts[0])));
            }
            let quintic = quintic_through(places.map(|place| place - places[0]));
            // Through a kink a quintic can turn back.
            let rises = (1..32).all(|point| slope(&quintic, f64::from(point) / 32.0) > 0.0);
            powers.push(if rises { quintic } else { [width, 0.0, 0.0, 0.0, 0.0] });
            faces.push(places[5]);
        }
        Ok(Self { axis, faces, powers })
    }

    /// The cell that holds `uniform`, and the part of the way up it.
    #[inline]
    fn locate(&self, uniform: f64) -> (usize, f64) {
        let place = (uniform - self.axis.lower()) / self.axis.width();
        let cell = (place as usize).min(self.powers.len() - 1);
        (cell, place - cell as f64)
    }

    /// Sets `out` to [`Stretch::at`] each of `uniform`, or to its derivative.
    pub(crate) fn fill(&self, uniform: &[f64], is_derivative: bool, out: &mut [f64]) {
        let (lower, width) = (self.axis.lower(), self.axis.width());
        out.iter_mut().zip(uniform).for_each(|(place, x)| *place = (x - lower) / width);
        let mut first = 0;
        // Points that lie in a row within one cell share its polynomial, and are vectorised.
        while let Some(&x) = uniform.get(first) {
            let (cell, _) = self.locate(x);
            let (start, powers, face) = (cell as f64, self.powers[cell], self.faces[cell]);
            let count = out[first..]
                .iter()
                .take_while(|&&place| start < place && place < start + 1.0)
                .count();
            let (run, least) =
                (&mut out[first..first + count], 1e-3 * (self.faces[cell + 1] - face));
            if count == 0 {
                out[first] = if is_derivative { self.derivative(x) } else { self.at(x) };
            } else if is_derivative {
                run.iter_mut().for_each(|it| {
                    *it = lanes::greater(least, slope(&powers, *it - start)) / width
                });
            } else {
                run.iter_mut()
                    .for_each(|it| *it = face + (*it - start) * rise(&powers, *it - start));
            }
            first += count.max(1);
        }
    }

    /// The true coordinate of `uniform`. Past the ends the map goes on as in the last cells, straight.
    #[inline]
    pub(crate) fn at(&self, uniform: f64) -> f64 {
        let (cell, part) = self.locate(uniform);
        let [lower, upper] = [self.faces[cell], self.faces[cell + 1]];
        if part >= 1.0 {
            return upper + (part - 1.0) * (upper - lower);
        }
        lower + part * if part > 0.0 { rise(&self.powers[cell], part) } else { upper - lower }
    }

    /// The derivative of [`Stretch::at`]. It is kept above 0, since lengths are divided by it.
    #[inline]
    pub(crate) fn derivative(&self, uniform: f64) -> f64 {
        let (cell, part) = self.locate(uniform);
        let least = 1e-3 * (self.faces[cell + 1] - self.faces[cell]);
        slope(&self.powers[cell], part.clamp(0.0, 1.0)).max(least) / self.axis.width()
    }

    /// The coordinate on the axis of equal cells whose true one is `x`.
    pub(crate) fn inverse(&self, x: f64) -> f64 {
        let cell = self.faces[1..self.powers.len()].partition_point(|&face| face <= x);
        let [mut low, mut high] = [self.axis.face(cell), self.axis.face(cell + 1)];
        for _ in 0..60 {
            let middle = low.midpoint(high);
            *(if self.at(middle) <= x { &mut low } else { &mut high }) = middle;
        }
        low
    }
}

#[inline]
fn rise(&[a, b, c, d, e]: &[f64; 5], part: f64) -> f64 {
    a + part * (b + part * (c + part * (d + part * e)))
}

#[inline]
fn slope(&[a, b, c, d, e]: &[f64; 5], part: f64) -> f64 {
    a + part * (2.0 * b + part * (3.0 * c + part * (4.0 * d + part * 5.0 * e)))
}

/// The coefficients, but for the constant, of the quintic with these `values` at the points.
fn quintic_through(mut values: [f64; 6]) -> [f64; 5] {
    for order in 1..6 {
        for index in (order..6).rev() {
            values[index] =
                (values[index] - values[index - 1]) / (POINTS[index] - POINTS[index - order]);
        }
    }
    for (centre, point) in POINTS.into_iter().enumerate().take(5).rev() {
        for power in centre..5 {
            values[power] -= point * values[power + 1];
        }
    }
    std::array::from_fn(|power| values[power + 1])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quintic_is_held_exactly_with_its_derivative_and_inverse() {
        let stretch = Stretch::new(0, Axis::new(2.0..6.0, 5), |s| (s + s.powi(5)) / 2.0).unwrap();
        for s in [0.0_f64, 0.13, 0.4, 0.77, 1.0] {
            let (uniform, x) = (2.0 + 4.0 * s, 2.0 + 2.0 * (s + s.powi(5)));
            assert!((stretch.at(uniform) - x).abs() < 1e-13);
            assert!((stretch.derivative(uniform) - (0.5 + 2.5 * s.powi(4))).abs() < 1e-12);
            assert!((stretch.inverse(x) - uniform).abs() < 1e-13);
        }
    }

    #[test]
    fn one_that_turns_back_stands_still_or_misses_an_end_is_refused() {
        let faulty: [fn(f64) -> f64; 4] = [
            |s| s + 0.3 * (std::f64::consts::TAU * s).sin(),
            |s| (2.0 * s).min(1.0),
            |s| 2.0 * s,
            |s| (2.0 * s - 1.0).sqrt(),
        ];
        for function in faulty {
            assert!(matches!(
                Stretch::new(1, Axis::new(0.0..1.0, 10), function),
                Err(Error::Stretch { axis: 1, .. })
            ));
        }
    }
}
