//! Small measurements that several parts share.

use anyhow::{Context, Result};
use elrkfv::{Field, Solver};
use problems::Problem;

/// The least-squares slope of log y against log x.
pub fn log_slope(points: &[(f64, f64)]) -> f64 {
    let logs: Vec<_> = points.iter().map(|(x, y)| (x.ln(), y.ln())).collect();
    let mean = logs.iter().map(|(x, _)| x).sum::<f64>() / logs.len() as f64;
    let covariance: f64 = logs.iter().map(|(x, y)| (x - mean) * y).sum();
    covariance / logs.iter().map(|(x, _)| (x - mean).powi(2)).sum::<f64>()
}

pub fn l1_norm(field: &Field) -> f64 {
    field.values().iter().map(|value| value.abs()).sum::<f64>() * field.grid().cell_volume()
}

/// The exact solution at the problem's final time.
pub fn exact_at_end(problem: &Problem, cells: usize) -> Result<Field> {
    problem.exact(cells, problem.end())?.context("there is no exact solution")
}

/// What the mass budget leaves unexplained, relative to the solution's L1 norm.
pub fn mass_imbalance(solver: &Solver) -> f64 {
    let (budget, field) = (solver.progress().mass(), solver.field());
    (field.mass() - budget.initial - budget.boundary - budget.source).abs() / l1_norm(field)
}

/// The (x, u) points of a field on a line.
pub fn profile(field: &Field) -> Vec<(f64, f64)> {
    let axis = field.grid().axes()[0];
    field.values().iter().enumerate().map(|(cell, &value)| (axis.centre(cell), value)).collect()
}

/// A rough cost of `steps` steps of the default scheme, in the unit of [`super::jobs::Jobs`].
pub fn default_cost(problem: &Problem, cells: usize, steps: f64) -> f64 {
    let updates_a_step = if problem.dimensions() == 1 { 20.0 } else { 40.0 };
    (cells as f64).powi(problem.dimensions() as i32) * steps * updates_a_step
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_slope_of_a_power_law_is_its_exponent() {
        let points = [0.5, 2.0, 3.0].map(|x: f64| (x, 7.0 * x.powf(2.5)));
        assert!((super::log_slope(&points) - 2.5).abs() < 1e-12);
    }
}
