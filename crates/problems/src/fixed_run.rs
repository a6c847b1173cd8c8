//! Runs made as the paper makes them.

use elrkfv::{Error, Field, Norms, Solver, Splitting, Tableau};

use crate::Problem;

/// The grid and CFL number of the run that stands in for an unknown exact solution.
const REFERENCE_CELLS: usize = 400;
const REFERENCE_CFL: f64 = 0.1;

/// A run of the paper's scheme: no safety nets, and one step size, set by the largest speeds of the
/// whole domain and run. The problem must have periodic or zero boundaries.
#[derive(Clone, Debug)]
pub struct FixedRun {
    problem: &'static Problem,
    integrator: Tableau,
    splitting: Splitting,
    cells: usize,
    cfl: f64,
    end: f64,
}

impl FixedRun {
    /// A run to the problem's usual final time, with Strang splitting.
    pub fn new(problem: &'static Problem, integrator: Tableau, cells: usize, cfl: f64) -> Self {
        Self { problem, integrator, splitting: Splitting::Strang, cells, cfl, end: problem.end() }
    }

    /// Chooses another splitting.
    #[must_use]
    pub fn with_splitting(self, splitting: Splitting) -> Self {
        Self { splitting, ..self }
    }

    /// Chooses another final time.
    #[must_use]
    pub fn with_end(self, end: f64) -> Self {
        Self { end, ..self }
    }

    /// What is solved.
    pub fn problem(&self) -> &'static Problem {
        self.problem
    }

    /// The Runge-Kutta method.
    pub fn integrator(&self) -> &Tableau {
        &self.integrator
    }

    /// The splitting, or `None` in one dimension.
    pub fn splitting(&self) -> Option<Splitting> {
        (self.problem.dimensions() > 1).then_some(self.splitting)
    }

    /// Cells along x.
    pub fn cells(&self) -> usize {
        self.cells
    }

    /// The CFL number.
    pub fn cfl(&self) -> f64 {
        self.cfl
    }

    /// The final time.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// A solver at the start of the run.
    pub fn solver(&self) -> Result<Solver, Error> {
        self.problem
            .builder(self.cells)?
            .end(self.end)
            .integrator(self.integrator.clone())
            .splitting(self.splitting)
            .step(self.problem.step(self.cells, self.cfl))
            .unguarded()
            .build()
    }

    /// The solution at the final time.
    pub fn solve(&self) -> Result<Field, Error> {
        let mut solver = self.solver()?;
        solver.advance_to(self.end)?;
        Ok(solver.field().clone())
    }

    /// The run that the paper measures this one against when there is no exact solution: 400 cells
    /// an axis at CFL 0.1.
    pub fn reference(&self) -> Self {
        Self { cells: REFERENCE_CELLS, cfl: REFERENCE_CFL, ..self.clone() }
    }

    /// Solves, and measures the error against the exact solution. Without one it also runs the
    /// costly [`reference`](Self::reference), whose cell count must be a multiple of this run's.
    pub fn errors(&self) -> Result<Norms, Error> {
        let solution = self.solve()?;
        let truth = match self.problem.exact(self.cells, self.end)? {
            Some(exact) => exact,
            None => self.reference().solve()?.coarsen(solution.grid())?,
        };
        Ok(solution.distance(&truth)?)
    }
}
