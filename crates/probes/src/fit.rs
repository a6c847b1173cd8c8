//! The polynomial that has given averages over a few cells.

use nalgebra::{SMatrix, SVector};

/// The most cells in a fit, and so its order.
pub(crate) const WIDTH: usize = 5;

/// For each of `places`, the weights that give the polynomial's value there from its averages, where
/// `moments` holds the averages of 1, x, x², … over each cell.
pub(crate) fn weights<const N: usize>(
    moments: &[[f64; WIDTH]],
    places: [f64; N],
) -> [[f64; WIDTH]; N] {
    let count = moments.len();
    // Each power must come out right. The identity stands for the cells that a short fit lacks.
    let entry = |power: usize, cell: usize| match power.max(cell) < count {
        true => moments[cell][power],
        false => f64::from(power == cell),
    };
    let factors = SMatrix::<f64, WIDTH, WIDTH>::from_fn(entry).lu();
    places.map(|place| {
        let powers = SVector::<f64, WIDTH>::from_fn(|power, _| match power < count {
            true => place.powi(power as i32),
            false => 0.0,
        });
        factors.solve(&powers).map_or([f64::NAN; WIDTH], Into::into)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_cells_give_the_textbook_value_at_a_face() {
        let moments = [-2.0, -1.0, 0.0, 1.0, 2.0_f64].map(|centre| {
            [1, 2, 3, 4, 5]
                .map(|n| ((centre + 0.5).powi(n) - (centre - 0.5).powi(n)) / f64::from(n))
        });
        for (found, sixtieths) in
            weights(&moments, [0.5])[0].iter().zip([2.0, -13.0, 47.0, 27.0, -3.0])
        {
            assert!((60.0 * found - sixtieths).abs() < 1e-12);
        }
    }
}
