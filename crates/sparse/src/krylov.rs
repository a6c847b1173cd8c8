//! A minimal-residual iteration that keeps its basis from one right-hand side to the next.
//!
//! The stages of a step coefficient one matrix and have similar solutions, so later stages need few new
//! vectors. The system is preconditioned on the left, which makes its residual a measure of the error.

use lanes::{Whole, combine, dot, largest_magnitude};
use nalgebra::{DVector, SMatrix};

/// The pairs of vectors that are kept.
const CAPACITY: usize = 14;

/// The solve is given up if the residual falls by less than this factor from one restart to the next.
const STAGNATION: f64 = 0.5;

/// A direction whose image has less than this part outside the basis adds only rounding.
const BREAKDOWN: f64 = 1e-9;

/// A minimal residual iteration, whose basis serves for several right-hand sides.
#[derive(Debug, Default)]
pub struct Krylov {
    /// The matrix times the first `count` `directions` is `images` times the upper `triangle`.
    directions: Vec<Vec<f64>>,
    images: Vec<Vec<f64>>,
    triangle: Box<SMatrix<f64, CAPACITY, CAPACITY>>,
    count: usize,
    /// The products with the matrix so far, for the count of work.
    pub products: u64,
}

impl Krylov {
    /// Forgets the basis, for a new matrix.
    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Adds to `x` the solution for the right-hand side `residual`, until the root mean square of
    /// what is left is below `tolerance`. The matrix that `multiply` applies must be near the identity.
    pub fn solve(
        &mut self,
        whole: &Whole,
        mut multiply: impl FnMut(&[f64], &mut [f64]),
        (residual, x): (&mut [f64], &mut [f64]),
        (tolerance, most_restarts): (f64, usize),
    ) -> bool {
        // Squares of the residual itself could overflow or vanish.
        let unit = whole.greatest(largest_magnitude(residual));
        if !unit.is_normal() {
            return unit.is_finite() && !whole.any(!lanes::all_finite(residual));
        }
        combine(residual, 1.0 / unit, &[]);
        let goal = tolerance / unit * whole.count(residual).sqrt();
        let (mut size, mut coefficients) = (norm(whole, residual), Vec::new());
        if size > goal && self.count > 0 {
            coefficients = self.project_out(whole, residual);
            size = norm(whole, residual);
        }
        let (mut size_at_restart, mut restarts) = (f64::INFINITY, 0);
        while size > goal {
            let is_extended =
                self.count < CAPACITY && self.extend(whole, &mut multiply, residual, size);
            if is_extended {
                let image = &self.images[self.count - 1];
                coefficients.push(whole.dot(residual, image));
                combine(residual, 1.0, &[(-coefficients[self.count - 1], image)]);
                size = norm(whole, residual);
                continue;
            }
            self.add_solution(std::mem::take(&mut coefficients), unit, x);
            self.clear();
            restarts += 1;
            if size > STAGNATION * size_at_restart || restarts > most_restarts {
                return false;
            }
            size_at_restart = size;
        }
        self.add_solution(coefficients, unit, x);
        // The residual is itself an estimate of the error that is left.
        combine(x, 1.0, &[(unit, residual)]);
        size.is_finite()
    }

    /// Takes from `vector` its part along each image, and gives the sizes of those parts.
    fn project_out(&self, whole: &Whole, vector: &mut [f64]) -> Vec<f64> {
        let images = &self.images[..self.count];
        let sums: [f64; CAPACITY] = whole.quick_sums(vector.len(), |range| {
            std::array::from_fn(|k| {
                images
                    .get(k)
                    .map_or(0.0, |image| dot(&vector[range.clone()], &image[range.start..]))
            })
        });

        let terms: Vec<_> =
            sums.iter().zip(images).map(|(sum, image)| (-sum, &image[..])).collect();
        combine(vector, 1.0, &terms);
        sums[..self.count].to_vec()
    }

    fn extend(
        &mut self,
        whole: &Whole,
        multiply: &mut impl FnMut(&[f64], &mut [f64]),
        residual: &[f64],
        size: f64,
    ) -> bool {
        if self.images.len() == self.count {
            self.directions.push(vec![0.0; residual.len()]);
            self.images.push(vec![0.0; residual.len()]);
        }
        let mut image = std::mem::take(&mut self.images[self.count]);
        combine(&mut self.directions[self.count], 0.0, &[(1.0 / size, residual)]);
        multiply(&self.directions[self.count], &mut image);
        self.products += 1;
        let mut column = self.project_out(whole, &mut image);
        let new = norm(whole, &image);
        let is_independent = new > BREAKDOWN * largest_magnitude(&column) && new.is_normal();
        combine(&mut image, 1.0 / new, &[]);
        column.push(new);
        self.images[self.count] = image;
        self.triangle.column_mut(self.count).as_mut_slice()[..=self.count].copy_from_slice(&column);
        self.count += usize::from(is_independent);
        is_independent
    }

    fn add_solution(&self, coefficients: Vec<f64>, unit: f64, x: &mut [f64]) {
        let (count, mut coefficients) = (coefficients.len(), DVector::from_vec(coefficients));
        // `extend` admits no column whose diagonal entry is 0.
        let triangle = self.triangle.view((0, 0), (count, count));
        triangle.solve_upper_triangular_unchecked_mut(&mut coefficients);
        let terms: Vec<_> = coefficients
            .iter()
            .zip(&self.directions)
            .map(|(coefficient, z)| (unit * coefficient, &z[..]))
            .collect();
        combine(x, 1.0, &terms);
    }
}

fn norm(whole: &Whole, values: &[f64]) -> f64 {
    whole.dot(values, values).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn multiply(x: &[f64], out: &mut [f64]) {
        for (row, out) in out.iter_mut().enumerate() {
            *out = x[row] - 0.5 * x[(row + 1) % x.len()] + 0.3 * x[(row + 7) % x.len()];
        }
    }

    #[test]
    fn a_known_solution_is_found_through_restarts_and_a_repeated_one_costs_nothing() {
        let exact: Vec<f64> = (0..50).map(|row| 1e200 * f64::from(row * row % 11)).collect();
        let mut krylov = Krylov::default();
        let mut solve = |tolerance: f64| {
            let (mut residual, mut x) = (vec![0.0; 50], vec![0.0; 50]);
            multiply(&exact, &mut residual);
            assert!(krylov.solve(
                &Whole::default(),
                multiply,
                (&mut residual, &mut x),
                (tolerance, 9)
            ));
            assert!(x.iter().zip(&exact).all(|(x, exact)| (x - exact).abs() < 30.0 * tolerance));
            krylov.products
        };
        let first = solve(1e199);
        assert_eq!(solve(1e199), first);
        assert!(solve(1e188) > CAPACITY as u64);
    }

    #[test]
    fn a_matrix_with_three_eigenvalues_takes_three_products() {
        let eigenvalue = |row: usize| [0.5, 1.0, 3.0][row % 3];
        let multiply = |x: &[f64], out: &mut [f64]| {
            out.iter_mut().enumerate().for_each(|(row, out)| *out = eigenvalue(row) * x[row]);
        };
        let (mut krylov, mut x) = (Krylov::default(), [0.0; 30]);
        assert!(krylov.solve(&Whole::default(), multiply, (&mut [1.0; 30], &mut x), (1e-12, 0)));
        assert!(x.iter().enumerate().all(|(row, x)| (x * eigenvalue(row) - 1.0).abs() < 1e-13));
        assert_eq!(krylov.products, 3);
    }

    #[test]
    fn a_system_with_no_solution_is_given_up() {
        let drop_first = |x: &[f64], out: &mut [f64]| out.copy_from_slice(&[0.0, x[1]]);
        assert!(!Krylov::default().solve(
            &Whole::default(),
            drop_first,
            (&mut [1.0; 2], &mut [0.0; 2]),
            (1e-6, 9)
        ));
    }
}
