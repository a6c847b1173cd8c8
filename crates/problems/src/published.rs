//! The paper's error tables.

use std::sync::LazyLock;

use elrkfv::{Norms, Splitting, Tableau};

use crate::{FixedRun, Problem};

static ROWS: LazyLock<Vec<PublishedRow>> = LazyLock::new(|| {
    let lines = include_str!("../data/published-errors.csv").lines().skip(1);
    lines
        .map(|line| PublishedRow::parse(line).expect("the built-in table is well formed"))
        .collect()
});

/// One row of the paper's error tables: a run, and the errors printed for it.
#[derive(Clone, Debug)]
pub struct PublishedRow {
    run: FixedRun,
    published: [f64; 3],
}

impl PublishedRow {
    /// All 136 rows, in the paper's order.
    pub fn all() -> &'static [PublishedRow] {
        &ROWS
    }

    /// The run that the row reports. [`FixedRun::errors`] repeats it.
    pub fn run(&self) -> &FixedRun {
        &self.run
    }

    /// The printed L1, L2 and L∞ errors.
    pub fn published(&self) -> [f64; 3] {
        self.published
    }

    /// The largest L1, L2 and L∞ errors that count as reproducing the row: 1.05 times the printed
    /// ones (1.15 times with 50 cells), plus 1e-12 for round-off.
    pub fn limits(&self) -> [f64; 3] {
        let factor = if self.run.cells() == 50 { 1.15 } else { 1.05 };
        self.published.map(|error| factor * error + 1e-12)
    }

    /// Whether all three norms are within their [limits](Self::limits).
    pub fn is_met_by(&self, errors: &Norms) -> bool {
        let errors = [errors.l1, errors.l2, errors.linf];
        errors.into_iter().zip(self.limits()).all(|(error, limit)| error <= limit)
    }

    fn parse(line: &str) -> Option<Self> {
        let fields: Vec<&str> = line.split(',').collect();
        let [problem, integrator, splitting, end, cfl, cells, l1, l2, linf] = fields[..] else {
            return None;
        };
        let (problem, integrator) = (Problem::named(problem)?, Tableau::named(integrator)?);
        let mut run = FixedRun::new(problem, integrator, cells.parse().ok()?, cfl.parse().ok()?)
            .with_end(end.parse().ok()?);
        if !splitting.is_empty() {
            run = run.with_splitting(Splitting::named(splitting)?);
        }
        Some(Self { run, published: [l1.parse().ok()?, l2.parse().ok()?, linf.parse().ok()?] })
    }
}
