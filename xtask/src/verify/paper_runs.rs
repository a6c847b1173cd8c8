//! Errors of the paper's runs, with each costly reference solution computed once.

use std::collections::HashMap;

use elrkfv::{Field, Norms, Splitting};
use problems::FixedRun;

use super::jobs::{Jobs, Pending};

/// A queued run, and what to measure it against.
pub enum PendingErrors {
    Exact(Pending<Norms>),
    Reference { solution: Pending<Field>, reference: Pending<Field> },
}

impl PendingErrors {
    pub fn get(&self) -> Result<Norms, String> {
        match self {
            Self::Exact(errors) => errors.get().copied(),
            Self::Reference { solution, reference } => {
                let solution = solution.get()?;
                let reference = reference.get()?.coarsen(solution.grid());
                reference
                    .and_then(|fine| solution.distance(&fine))
                    .map_err(|error| error.to_string())
            }
        }
    }
}

#[derive(Default)]
pub struct PaperRuns {
    /// By label and final time.
    references: HashMap<(String, u64), Pending<Field>>,
}

impl PaperRuns {
    pub fn errors(&mut self, run: &FixedRun, jobs: &mut Jobs) -> PendingErrors {
        let own = run.clone();
        if run.problem().has_exact(run.end()) {
            return PendingErrors::Exact(
                jobs.add(label(run), cost(run), move || Ok(own.errors()?)),
            );
        }
        let mut solve = |run: FixedRun| jobs.add(label(&run), cost(&run), move || Ok(run.solve()?));
        let key = (label(&run.reference()), run.end().to_bits());
        let reference =
            self.references.entry(key).or_insert_with(|| solve(run.reference())).clone();
        PendingErrors::Reference { solution: solve(own), reference }
    }
}

/// The integrator, and the splitting if there is one.
pub fn scheme_name(run: &FixedRun) -> String {
    let integrator = run.integrator().name();
    run.splitting()
        .map_or(integrator.into(), |splitting| format!("{integrator}, {}", splitting.name()))
}

pub fn label(run: &FixedRun) -> String {
    let (name, cells) = (run.problem().name(), run.cells());
    format!("{name}, {}, {cells} cells, CFL {:.2}", scheme_name(run), run.cfl())
}

pub fn cost(run: &FixedRun) -> f64 {
    let steps = (run.end() / run.problem().step(run.cells(), run.cfl())).ceil();
    let sweeps = match run.splitting() {
        None => 1.0,
        Some(Splitting::Strang) => 3.0,
        Some(_) => 7.0,
    };
    let updates_a_sweep = if run.integrator().is_implicit() { 3.0 } else { 1.0 };
    let cells = (run.cells() as f64).powi(run.problem().dimensions() as i32);
    cells * steps * sweeps * updates_a_sweep
}
