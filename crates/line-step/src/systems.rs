//! The band systems of implicit stages, which are solved for several lines at once.

use arrayvec::ArrayVec;
use timestepping::{BandBatch, BandMatrix, PivotedBatch};

use crate::diffusion::{Key, Operator};
use crate::recent::Recent;

/// The systems that are solved side by side, one in each lane of a vector.
pub(crate) const LINES: usize = BandBatch::LINES;

/// All that the matrix of an implicit stage depends on: its weight, and the operator.
type Label = (f64, Key);

/// One line's system.
#[derive(Default)]
pub(crate) struct System {
    matrix: BandMatrix,
    /// What the matrix was made from, if it may come again.
    label: Option<Label>,
    /// The right-hand side, and then the solution.
    pub(crate) values: Vec<f64>,
}

impl System {
    /// Makes the matrix 1 - weight (operator + diagonal). `diagonal` may be empty.
    pub(crate) fn set_matrix(&mut self, operator: &Operator, weight: f64, diagonal: &[f64]) {
        let label = operator.key.filter(|_| diagonal.is_empty()).map(|key| (weight, key));
        if label.is_none() || label != self.label {
            operator.stencils.assemble(weight, diagonal, &mut self.matrix);
            self.label = label;
        }
    }
}

/// What factors and solves the systems.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Elimination {
    /// The band kernel, which leaves to faer only the systems that need pivoting.
    #[default]
    Batched,
    /// faer's LU, for every system.
    Faer,
}

#[derive(Default)]
struct Factored {
    labels: Vec<Option<Label>>,
    /// Which of the two batches holds the factors.
    elimination: Elimination,
    batched: BandBatch,
    by_faer: PivotedBatch,
}

/// Solves systems, and keeps the factors of the latest.
#[derive(Default)]
pub(crate) struct SystemSolver(Recent<Factored>);

impl SystemSolver {
    /// Replaces the values of each of at most [`LINES`] `systems` by its solution.
    pub(crate) fn solve(
        &mut self,
        systems: &mut [&mut System],
        elimination: Elimination,
    ) -> Result<(), timestepping::Error> {
        let [first, others @ ..] = &*systems else { return Ok(()) };
        let is_shared =
            first.label.is_some() && others.iter().all(|other| other.label == first.label);
        let distinct = &systems[..if is_shared { 1 } else { systems.len() }];
        let labels = || distinct.iter().map(|system| &system.label);
        let entries = distinct.len() * first.values.len();
        let is_wanted =
            |kept: &Factored| kept.elimination == elimination && kept.labels.iter().eq(labels());
        let is_kept = self.0.find(is_wanted, entries);
        let factored = self.0.current_mut();
        if !is_kept || factored.labels.contains(&None) {
            factored.labels.clear();
            let matrices: ArrayVec<_, LINES> = distinct.iter().map(|each| &each.matrix).collect();
            match elimination {
                Elimination::Batched => factored.batched.factor(&matrices)?,
                Elimination::Faer => factored.by_faer.factor(&matrices)?,
            }
            factored.elimination = elimination;
            factored.labels.extend(labels());
        }
        let mut values: ArrayVec<_, LINES> =
            systems.iter_mut().map(|system| &mut system.values[..]).collect();
        match elimination {
            Elimination::Batched => factored.batched.solve(&mut values),
            Elimination::Faer => factored.by_faer.solve(&mut values),
        }
    }
}
