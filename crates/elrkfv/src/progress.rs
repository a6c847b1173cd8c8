use serde::{Deserialize, Serialize};

/// Where the mass came from. The three sum to the field's mass, to round-off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MassBudget {
    /// The mass at the start.
    pub initial: f64,
    /// The net inflow through the sides, summed from the fluxes as applied.
    pub boundary: f64,
    /// The net gain from the source, summed as applied.
    pub source: f64,
}

/// How far a solver has come. With the field, it is all that is needed to resume.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub(crate) time: f64,
    pub(crate) steps: u64,
    pub(crate) rejected_steps: u64,
    pub(crate) shortened_steps: u64,
    pub(crate) substepped_steps: u64,
    pub(crate) mass: MassBudget,
    pub(crate) control: Control,
}

/// What the choice of steps remembers. Its defaults are those of a fresh start, so a stored state
/// stays readable when a field is added or dropped.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Control {
    /// The longest step that recent errors or failures allow.
    pub(crate) ceiling: Option<f64>,
    /// The stretch of time over which errors are shared out, if it is not start to end.
    pub(crate) horizon: Option<[f64; 2]>,
    pub(crate) largest_variation: f64,
    /// The greatest Σ max |f′|/Δx so far.
    pub(crate) fastest: f64,
    /// The step count at which a chosen step is next checked.
    pub(crate) next_check: u64,
    /// The step, and the range of u, at the last check.
    pub(crate) checked_step: f64,
    pub(crate) checked_range: f64,
    /// Consecutive steps too short ever to finish the run.
    pub(crate) crawling: u64,
    /// How far the equation has pushed past the bounds.
    pub(crate) forced: f64,
}

impl Progress {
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

    /// The mass budget.
    pub fn mass(&self) -> MassBudget {
        self.mass
    }
}
