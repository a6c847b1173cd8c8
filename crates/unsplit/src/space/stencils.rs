//! The value and the gradient at a face, from the averages in the cells about it.

/// Weights on the three cells below a face and the three above it.
pub(super) type Weights = [f64; 6];

/// The same on the four cells beside a side, the nearest first.
pub(crate) type SideWeights = [f64; 4];

fn over(weights: Weights, denominator: f64) -> Weights {
    weights.map(|weight| weight / denominator)
}

pub(super) fn mirrored(mut weights: Weights) -> Weights {
    weights.reverse();
    weights
}

/// The value for a flow from below, where `below` and `above` cells are smooth. It is fifth order
/// with room, and at most fourth near an inlet, where a quartic would be unstable.
pub(super) fn upwind_value(below: usize, above: usize) -> Weights {
    match (below, above) {
        (3.., 2..) => over([2.0, -13.0, 47.0, 27.0, -3.0, 0.0], 60.0),
        (3.., 1) => over([1.0, -5.0, 13.0, 3.0, 0.0, 0.0], 12.0),
        (3.., 0) => over([2.0, -7.0, 11.0, 0.0, 0.0, 0.0], 6.0),
        (2, 2..) => over([0.0, -1.0, 7.0, 7.0, -1.0, 0.0], 12.0),
        (2, 1) => over([0.0, -1.0, 5.0, 2.0, 0.0, 0.0], 6.0),
        (1, 3..) => over([0.0, 0.0, 3.0, 13.0, -5.0, 1.0], 12.0),
        _ => [0.0, 0.0, 1.0, 0.0, 0.0, 0.0],
    }
}

/// The gradient, times the cell width, where `below` and `above` cells are smooth.
pub(super) fn gradient(below: usize, above: usize) -> Weights {
    match (below, above) {
        (2.., 2..) => over([0.0, 1.0, -15.0, 15.0, -1.0, 0.0], 12.0),
        (1, 3..) => over([0.0, 0.0, -11.0, 9.0, 3.0, -1.0], 12.0),
        (3.., 1) => over([1.0, -3.0, -9.0, 11.0, 0.0, 0.0], 12.0),
        _ => [0.0, 0.0, -1.0, 1.0, 0.0, 0.0],
    }
}

/// The gradient away from a face is Σ weight × (average - the value at the face), for the
/// polynomial through that value and the averages of the nearest `cells`.
pub(super) fn gradient_from_face(cells: usize) -> SideWeights {
    match cells {
        4.. => [415.0, -161.0, 55.0, -9.0].map(|weight| weight / 72.0),
        3 => [85.0, -23.0, 4.0, 0.0].map(|weight| weight / 18.0),
        2 => [3.5, -0.5, 0.0, 0.0],
        _ => [2.0, 0.0, 0.0, 0.0],
    }
}

/// The value at a side, from the cubic through the nearest averages.
pub(crate) const EXTRAPOLATION: SideWeights = [25.0 / 12.0, -23.0 / 12.0, 13.0 / 12.0, -0.25];

/// The same from the polynomial through so many `cells`.
pub(super) fn extrapolation(cells: usize) -> SideWeights {
    match cells {
        4.. => EXTRAPOLATION,
        3 => [11.0 / 6.0, -7.0 / 6.0, 1.0 / 3.0, 0.0],
        2 => [1.5, -0.5, 0.0, 0.0],
        _ => [1.0, 0.0, 0.0, 0.0],
    }
}

/// D times the gradient at a face between two materials, which has one value and one flux. Each
/// side gives its D and its number of smooth cells. The value drops by `contact` times the flux.
pub(super) fn interface_flux(below: (f64, usize), above: (f64, usize), contact: f64) -> Weights {
    let [lower, upper] = [below, above].map(|(_, cells)| gradient_from_face(cells.min(3)));
    let [lower_sum, upper_sum] = [lower, upper].map(|weights| weights.iter().sum::<f64>());
    let resistance = 1.0 / (below.0 * lower_sum) + 1.0 / (above.0 * upper_sum) + contact;
    std::array::from_fn(|cell| {
        if cell < 3 { -lower[2 - cell] / lower_sum } else { upper[cell - 3] / upper_sum }
    })
    .map(|weight| weight / resistance)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The average of x^power over the cell whose lower face is at `cell`.
    fn average(power: i32, cell: i32) -> f64 {
        f64::from((cell + 1).pow(power as u32 + 1) - cell.pow(power as u32 + 1))
            / f64::from(power + 1)
    }

    fn applied(weights: &[f64], first: i32, averages: impl Fn(i32) -> f64) -> f64 {
        weights.iter().zip(first..).map(|(weight, cell)| weight * averages(cell)).sum()
    }

    #[test]
    fn each_stencil_is_exact_up_to_its_degree() {
        let is = |value: f64, expected: bool| (value - f64::from(expected)).abs() < 1e-12;
        for (below, above, degree) in
            [(3, 2, 4), (3, 1, 3), (3, 0, 2), (2, 2, 3), (2, 1, 2), (1, 3, 3)]
        {
            for power in 0..=degree {
                let value = applied(&upwind_value(below, above), -3, |cell| average(power, cell));
                assert!(is(value, power == 0), "value {below} {above} {power}");
            }
        }
        for (below, above, degree) in [(2, 2, 4), (1, 3, 3), (3, 1, 3), (1, 1, 2)] {
            for power in 0..=degree {
                let slope = applied(&gradient(below, above), -3, |cell| average(power, cell));
                assert!(is(slope, power == 1), "gradient {below} {above} {power}");
            }
        }
        for (cells, power) in (1..=4).flat_map(|cells| (1..=cells).map(move |power| (cells, power)))
        {
            let slope =
                applied(&gradient_from_face(cells as usize), 0, |cell| average(power, cell));
            assert!(is(slope, power == 1), "from a face {cells} {power}");
            assert!(is(applied(&EXTRAPOLATION, 0, |cell| average(power - 1, cell)), power == 1));
        }
    }

    #[test]
    fn the_flux_between_two_materials_is_exact_for_cubics_on_each_side() {
        let field = |cell: i32| {
            let (diffusivity, bend) = if cell < 0 { (30.0, 2.0) } else { (0.5, -7.0) };
            4.0 + 3.0 * average(1, cell) / diffusivity
                + bend * (average(2, cell) + average(3, cell))
        };
        assert!(
            (applied(&interface_flux((30.0, 5), (0.5, 3), 0.0), -3, field) - 3.0).abs() < 1e-11
        );
        assert_eq!(interface_flux((0.0, 3), (1.0, 3), 0.0), [0.0; 6]);
    }
}
