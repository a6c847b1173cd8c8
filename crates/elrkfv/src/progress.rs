use equation::Tally;
use lanes::Span;
use serde::{Deserialize, Serialize};

use crate::Engine;

/// Where the mass came from. `initial`, `boundary`, `source` and `bounds` sum to the field's mass, to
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
}

impl MassBudget {
    pub(crate) fn add(&mut self, tally: &Tally) {
        let sides = self.sides.as_flattened_mut().iter_mut().zip(tally.sides.as_flattened());
        sides.for_each(|(total, part)| *total += part);
        self.boundary += tally.boundary();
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
    /// The bounds that the equation has guaranteed so far, and the range of the field they belong to.
    pub(crate) guaranteed: Option<Stored>,
    pub(crate) range: Option<Stored>,
    /// The size that a longer step showed the solution will have, and when.
    pub(crate) foreseen: Option<[f64; 2]>,
    /// The part of u that bounds moved after the last step, as a mean over the cells.
    pub(crate) repaired: f64,
    /// The unsplit steps for which the step may grow only slowly, after one was rejected.
    pub(crate) wary: u8,
    pub(crate) race: Race,
    /// The time from which the sides have been tallied one by one, if that is not the start.
    pub(crate) sides_since: Option<f64>,
}

impl Control {
    /// The ceiling after a good `step` that may change by `factor`. A step that was cut short to land
    /// on a target says little against a longer one.
    pub(crate) fn earned(&self, step: f64, factor: f64) -> f64 {
        if factor < 1.0 { factor * step } else { (factor * step).max(self.ceiling.unwrap_or(0.0)) }
    }
}

/// What the choice of engine remembers. Work is in nominal nanoseconds for each cell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Race {
    /// The engine, once it is not the first choice.
    pub(crate) engine: Option<Engine>,
    /// The work, the time covered and the steps since the other engine was last tried.
    pub(crate) work: f64,
    pub(crate) time: f64,
    pub(crate) steps: u64,
    /// The work of the last good step, for each unit of time that it covered.
    pub(crate) last_rate: f64,
    /// The tries that the other engine has lost in a row.
    pub(crate) losses: u32,
}

/// A span as it is stored. JSON has no infinity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stored([Option<f64>; 2]);

impl From<Span> for Stored {
    fn from(span: Span) -> Self {
        Self([span.low, span.high].map(|end| end.is_finite().then_some(end)))
    }
}

impl From<Stored> for Span {
    fn from(Stored([low, high]): Stored) -> Self {
        Self { low: low.unwrap_or(f64::NEG_INFINITY), high: high.unwrap_or(f64::INFINITY) }
    }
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

    /// The steps that the unsplit engine took. The rest were the line engine's.
    pub fn unsplit_steps(&self) -> u64 {
        self.unsplit_steps
    }

    /// The mass budget.
    pub fn mass(&self) -> MassBudget {
        self.mass
    }
}
