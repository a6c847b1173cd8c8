//! Small dense systems, with a row for each species.

use nalgebra::allocator::Allocator;
use nalgebra::{Const, DefaultAllocator, DimMin, Dyn, OMatrix, OVector, U1};

/// Replaces `right`, a row of equal length for each of the `size` rows of `matrix`, by the solution, and
/// gives the sign of the determinant. If that is 0, the solution is NaN. `matrix` may be lost.
pub fn solve_dense(size: usize, matrix: &mut [f64], right: &mut [f64]) -> f64 {
    // There is a system in every cell, and for so few species an allocation would cost more than it.
    match size {
        2 => solve(Const::<2>, matrix, right),
        3 => solve(Const::<3>, matrix, right),
        _ => solve(Dyn(size), matrix, right),
    }
}

fn solve<Size: DimMin<Size, Output = Size>>(size: Size, matrix: &[f64], right: &mut [f64]) -> f64
where
    DefaultAllocator: Allocator<Size, Size> + Allocator<Size>,
{
    let entries = &matrix[..size.value().pow(2)];
    let factors = OMatrix::from_row_slice_generic(size, size, entries).lu();
    if !factors.is_invertible() {
        right.fill(f64::NAN);
        return 0.0;
    }
    let columns = right.len() / size.value();
    for column in 0..columns {
        let given = right[column..].iter().step_by(columns).copied();
        let mut values = OVector::from_iterator_generic(size, U1, given);
        factors.solve_mut(&mut values);
        right[column..].iter_mut().step_by(columns).zip(&values).for_each(|(to, from)| *to = *from);
    }
    // A product that overflows or underflows still has its sign.
    factors.determinant().signum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_system_that_needs_pivoting_is_solved_with_the_sign_of_its_determinant() {
        let mut right = [4.0, 2.0, 7.0, 1.0, 7.0, 1.0];
        let sign = solve_dense(3, &mut [0.0, 2.0, 0.0, 1.0, 0.0, 2.0, 2.0, 1.0, 1.0], &mut right);
        assert_eq!((sign, right), (1.0, [1.0, -1.0 / 3.0, 2.0, 1.0, 3.0, 2.0 / 3.0]));
        assert_eq!(solve_dense(2, &mut [1.0, 2.0, 3.0, 4.0], &mut []), -1.0);
    }

    #[test]
    fn a_reversal_of_any_size_and_scale_is_undone_and_a_singular_matrix_gives_nan() {
        for (size, sign) in [(1, 1.0), (2, -1.0), (3, -1.0), (4, 1.0), (6, -1.0)] {
            for scale in [0.5_f64.powi(600), 2_f64.powi(600)] {
                let mut matrix = vec![0.0; size * size];
                (0..size).for_each(|row| matrix[row * size + size - 1 - row] = scale);
                let mut right: Vec<f64> = (0..size).map(|row| scale * row as f64).collect();
                assert_eq!(solve_dense(size, &mut matrix, &mut right), sign);
                assert!(right.into_iter().eq((0..size).rev().map(|row| row as f64)));
            }
            let mut right = vec![1.0; size];
            assert_eq!(solve_dense(size, &mut vec![0.0; size * size], &mut right), 0.0);
            assert!(right.iter().all(|value| value.is_nan()));
        }
    }
}
