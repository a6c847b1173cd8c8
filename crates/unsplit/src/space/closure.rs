//! The value and the gradient on a side, from the cells beside it and its condition.

use super::stencils::{SideWeights, extrapolation, gradient_from_face};

/// A linear function of the four nearest averages and the datum.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Closure {
    /// The first multiplies the nearest average, and the rest their differences from it.
    cells: SideWeights,
    pub(super) datum: f64,
}

impl Closure {
    /// The value of the polynomial on so many `cells`, whatever the condition.
    pub(super) fn extrapolated(cells: usize) -> Self {
        let [_, b, c, d] = extrapolation(cells);
        Self { cells: [1.0, b, c, d], datum: 0.0 }
    }

    /// The nearest average, plus this part of the datum.
    pub(super) fn first_order(datum: f64) -> Self {
        Self { datum, ..Self::extrapolated(1) }
    }

    /// The value, and the outward gradient times the cell width, of the polynomial on so many `cells` that
    /// meets a u + b ∂u/∂n = datum, with n in cell widths.
    pub(super) fn of_condition(a: f64, b: f64, cells: usize) -> [Self; 2] {
        let mut inward = gradient_from_face(cells);
        inward[0] = inward.iter().sum();
        let scale = 1.0 / (a + b * inward[0]);
        let value = Self { cells: inward.map(|weight| b * scale * weight), datum: scale };
        [value, Self { cells: inward.map(|weight| -a * scale * weight), datum: scale * inward[0] }]
    }

    #[inline(always)]
    pub(super) fn of(&self, near: &[f64; 4], datum: f64) -> f64 {
        let [a, b, c, d] = self.cells;
        (a * near[0] + self.datum * datum) + (b * near[1] + c * near[2] + d * near[3])
    }
}

/// The cells behind one face of a side, going inward.
#[derive(Clone, Copy, Debug)]
pub(super) struct Behind {
    /// Past the `room`, the last is repeated.
    pub(super) cells: [usize; 4],
    /// How many there are before a solid cell or another side.
    pub(super) room: usize,
}

impl Behind {
    /// The nearest of the averages `u`, and the differences of the others from it.
    #[inline(always)]
    pub(super) fn near(&self, u: &[f64]) -> [f64; 4] {
        let [nearest, b, c, d] = self.cells.map(|cell| u[cell]);
        [nearest, b - nearest, c - nearest, d - nearest]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::assert_close;

    #[test]
    fn a_closure_gives_the_value_and_the_gradient_of_a_quartic_that_meets_the_condition() {
        // u = 3 + 2x - x² + x³/2 + x⁴/4, with x running inward from the side.
        let integral = |x: f64| x * (3.0 + x * (1.0 + x * (-1.0 / 3.0 + x * (0.125 + x / 20.0))));
        let cells = [0.0, 1.0, 2.0, 3.0].map(|x| integral(x + 1.0) - integral(x));
        let near = [cells[0], cells[1] - cells[0], cells[2] - cells[0], cells[3] - cells[0]];
        let (value, outward) = (3.0, -2.0);
        for (a, b) in [(1.0, 0.0), (0.0, 1.0), (2.0, 0.7)] {
            let closures = Closure::of_condition(a, b, 4);
            let found = closures.map(|closure| closure.of(&near, a * value + b * outward));
            assert_close(&found, &[value, outward], 1e-12);
        }
    }
}
