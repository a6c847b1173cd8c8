//! The counts of steps and the mass budget.

use std::sync::Arc;

use cells::CellState;
use control::{Engine, Memory, Step};
use equation::Tally;
use lanes::Whole;
use mesh::Grid;
use serde::{Deserialize, Serialize};

/// Where the mass came from. `initial`, `boundary`, `source`, `bounds` and `imposed` sum to the mass, to
/// round-off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MassBudget {
    /// The mass at the start.
    pub initial: f64,
    /// The net inflow through the sides, summed from the fluxes as applied.
    pub boundary: f64,
    /// The net gain from the source, summed as applied.
    pub source: f64,
    /// The parts of `boundary`, through the lower and the upper side of each axis.
    #[serde(default)]
    pub sides: [[f64; 2]; 3],
    /// What bounds have added because it was missing everywhere, or taken from a full box.
    #[serde(default)]
    pub bounds: f64,
    /// The part of `boundary` through the faces of solid cells.
    #[serde(default)]
    pub solid: f64,
    /// What the caller has added by setting the field.
    #[serde(default)]
    pub imposed: f64,
}

impl MassBudget {
    fn add(&mut self, tally: &Tally) {
        let sides = self.sides.as_flattened_mut().iter_mut().zip(tally.sides.as_flattened());
        sides.for_each(|(total, part)| *total += part);
        self.boundary += tally.boundary();
        self.solid += tally.solid;
        self.source += tally.source;
    }
}

/// How far a solver has come. With the field, it is all that is needed to resume.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub(crate) time: f64,
    pub(crate) steps: u64,
    pub(crate) rejected_steps: u64,
    pub(crate) shortened_steps: u64,
    pub(crate) substepped_steps: u64,
    #[serde(default)]
    pub(crate) unsplit_steps: u64,
    pub(crate) mass: MassBudget,
    #[serde(rename = "control")]
    pub(crate) memory: Memory,
    /// What the engines work on, if that is not the field itself.
    #[serde(default)]
    pub(crate) cells: Option<Arc<CellState>>,
    /// The cells of a halo that come before this owner's in those.
    #[serde(skip)]
    pub(crate) halo: usize,
}

impl Progress {
    /// Moves on by a good `step` of `engine`.
    pub(crate) fn count(&mut self, step: &Step, tally: &Tally, engine: Engine) {
        self.time = step.arrival;
        self.steps += step.count;
        self.unsplit_steps += step.count * u64::from(engine == Engine::Unsplit);
        self.shortened_steps += step.count * u64::from(step.is_shortened);
        self.substepped_steps += step.count * u64::from(step.took_substeps);
        self.mass.add(tally);
    }

    /// Whether it has any arrays to take.
    pub fn has_arrays(&self) -> bool {
        self.cells.is_some()
    }

    /// Takes out what has an entry for each cell, so that the rest is small. That is two arrays or none, of the
    /// cells of `grid`, which must be that of the solver.
    pub fn take_arrays(&mut self, grid: &Grid) -> Vec<Vec<f64>> {
        let Some(cells) = self.cells.take() else { return Vec::new() };
        let halo = std::mem::take(&mut self.halo);
        let own =
            |all: &Vec<f64>| all[halo.min(all.len() - grid.cells())..][..grid.cells()].to_vec();
        [&cells.values, &cells.stored].map(own).into()
    }

    /// Puts back those `arrays`, which may have been shared among other owners since.
    pub fn put_arrays(&mut self, arrays: [Vec<f64>; 2]) {
        let [values, stored] = arrays;
        (self.cells, self.halo) = (Some(Arc::new(CellState { values, stored })), 0);
    }

    /// Gives those arrays the halo of `whole`, if they have only the `own` cells.
    pub(crate) fn hold_halo(&mut self, whole: &Whole, own: usize) {
        let Some(cells) = self.cells.as_mut().filter(|_| whole.is_divided()) else { return };
        let CellState { values, stored } = Arc::make_mut(cells);
        for all in [values, stored] {
            let given = std::mem::take(all);
            whole.fetch(
                &given[self.halo.min(given.len() - own)..][..own],
                |owner| whole.slabs().held(owner),
                all,
            );
        }
        self.halo = whole.own_cells(own).start;
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The steps taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The attempts that were thrown away and done again with a shorter step.
    pub fn rejected_steps(&self) -> u64 {
        self.rejected_steps
    }

    /// The steps that were shorter than the CFL number or step asked for.
    pub fn shortened_steps(&self) -> u64 {
        self.shortened_steps
    }

    /// The steps in which some stretch, near a shock, a side or a narrow source, took substeps.
    pub fn substepped_steps(&self) -> u64 {
        self.substepped_steps
    }

    /// The steps that the unsplit engine took. The rest were the line engine's.
    pub fn unsplit_steps(&self) -> u64 {
        self.unsplit_steps
    }

    /// The mass budget.
    pub fn mass(&self) -> MassBudget {
        self.mass
    }
}
