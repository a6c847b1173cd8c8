use nalgebra::DMatrix;

use crate::{Error, analysis};

/// An explicit Runge-Kutta method, or an implicit-explicit pair whose halves share stage times.
///
/// Stages count from 0, and stage 0 is the state at the start of the step. The row after the last
/// stage holds the weights. An explicit method serves as its own implicit half.
#[derive(Clone, Debug, PartialEq)]
pub struct Tableau {
    name: String,
    explicit: DMatrix<f64>,
    implicit: DMatrix<f64>,
    times: Vec<f64>,
    order: usize,
}

impl Tableau {
    /// An explicit method. A row may leave out its trailing zeros.
    pub fn explicit(name: &str, rows: &[&[f64]], weights: &[f64]) -> Result<Self, Error> {
        Self::imex(name, (rows, weights), (rows, weights))
    }

    /// A pair, each half as rows and weights. The implicit half is lower triangular with a first
    /// row of zeros.
    pub fn imex(
        name: &str,
        explicit: (&[&[f64]], &[f64]),
        implicit: (&[&[f64]], &[f64]),
    ) -> Result<Self, Error> {
        let (explicit, implicit) = (matrix(explicit, false)?, matrix(implicit, true)?);
        if explicit.shape() != implicit.shape() {
            return Err(Error::Shape);
        }
        let order = analysis::order(&explicit, &implicit);
        if order == 0 {
            return Err(Error::Inconsistent);
        }
        let mut times: Vec<f64> = explicit.row_iter().map(|row| row.sum()).collect();
        for (row, time) in times.iter_mut().enumerate() {
            if (*time - implicit.row(row).sum()).abs() > analysis::TOLERANCE {
                return Err(Error::StageTimes { row });
            }
            // A stage at the end of the step must lie exactly on the grid.
            if (*time - 1.0).abs() <= analysis::TOLERANCE {
                *time = 1.0;
            }
        }
        Ok(Self { name: name.to_owned(), explicit, implicit, times, order })
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of stages, stage 0 included.
    #[inline]
    pub fn stages(&self) -> usize {
        self.explicit.ncols()
    }

    /// The order of accuracy, or 4 if it is higher.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The time of `row` as a part of the step.
    ///
    /// # Panics
    /// If `row` is past the weights.
    #[inline]
    pub fn time(&self, row: usize) -> f64 {
        self.times[row]
    }

    /// The explicit half's coefficient of `stage` in `row`; 0 outside the tableau.
    #[inline]
    pub fn explicit_entry(&self, row: usize, stage: usize) -> f64 {
        self.explicit.get((row, stage)).copied().unwrap_or(0.0)
    }

    /// The implicit half's coefficient of `stage` in `row`; 0 outside the tableau.
    #[inline]
    pub fn implicit_entry(&self, row: usize, stage: usize) -> f64 {
        self.implicit.get((row, stage)).copied().unwrap_or(0.0)
    }

    /// Whether any stage is implicit.
    pub fn is_implicit(&self) -> bool {
        (0..self.stages()).any(|stage| self.implicit[(stage, stage)] != 0.0)
    }

    /// Whether the last stage is the result.
    pub fn is_stiffly_accurate(&self) -> bool {
        let weights = self.stages();
        [&self.explicit, &self.implicit]
            .iter()
            .all(|half| half.row(weights) == half.row(weights - 1))
    }

    /// The largest Courant number at which the explicit half amplifies no wave of the fifth-order
    /// upwind scheme by more than 1e-4 a step.
    pub fn stable_courant(&self) -> f64 {
        analysis::stable_courant(&self.explicit)
    }

    /// How many forward Euler steps the explicit half may span and keep their strong stability.
    pub fn ssp_coefficient(&self) -> f64 {
        analysis::ssp_coefficient(&self.explicit)
    }
}

fn matrix((rows, weights): (&[&[f64]], &[f64]), has_diagonal: bool) -> Result<DMatrix<f64>, Error> {
    let stages = weights.len();
    if stages == 0 || rows.len() != stages || rows.iter().any(|row| row.len() > stages) {
        return Err(Error::Shape);
    }
    for (row, entries) in rows.iter().chain([&weights]).enumerate() {
        if !entries.iter().all(|entry| entry.is_finite()) {
            return Err(Error::NotFinite);
        }
        let known = row + usize::from(has_diagonal && row > 0);
        if entries.iter().skip(known).any(|&entry| entry != 0.0) {
            return Err(Error::NotTriangular { row });
        }
    }
    let entry = |row, stage| rows.get(row).unwrap_or(&weights).get(stage).copied().unwrap_or(0.0);
    Ok(DMatrix::from_fn(stages + 1, stages, entry))
}
