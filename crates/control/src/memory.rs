//! What the choice of steps and of engine remembers.
//!
//! Checkpoints hold these types, so a stored name never changes. The defaults are those of a fresh
//! start, which keeps an older state readable when a field is added or dropped.

use lanes::Span;
use serde::{Deserialize, Serialize};

use crate::engine::Engine;

/// All that one step hands on to the next, besides the field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Memory {
    /// The longest step that recent errors or failures allow.
    pub ceiling: Option<f64>,
    /// The stretch of time over which errors are shared out, if it is not start to end.
    pub horizon: Option<[f64; 2]>,
    /// The greatest Σ |u - its mean| so far.
    pub largest_variation: f64,
    /// The greatest Σ max |f′|/Δx so far.
    pub fastest: f64,
    /// The step count at which a step that the user chose is next checked.
    pub next_check: u64,
    /// The ceiling for the entropy steps of second order that may stand in for others.
    pub shock_ceiling: Option<f64>,
    /// The step at the last check.
    pub checked_step: f64,
    /// The range of u at the last check.
    pub checked_range: f64,
    /// The steps in a row that were too short ever to finish the run.
    #[serde(rename = "crawling")]
    pub tiny_steps: u64,
    /// How far the equation has pushed past bounds that the user gave.
    pub forced: f64,
    /// The bounds that the equation has guaranteed so far.
    pub guaranteed: Option<StoredSpan>,
    /// The range of the field that they belong to.
    pub range: Option<StoredSpan>,
    /// The size that a longer step showed the solution will have, and when.
    #[serde(rename = "foreseen")]
    pub forecast: Option<[f64; 2]>,
    /// The part of u that bounds moved after the last step, as a mean over the cells.
    pub repaired: f64,
    /// The steps for which the step may grow only slowly, after one was rejected.
    #[serde(rename = "wary")]
    pub held_steps: u8,
    /// The choice of engine.
    pub race: Race,
    /// The time from which the sides have been tallied one by one, if that is not the start.
    pub sides_since: Option<f64>,
}

impl Memory {
    /// The ceiling after a good `step` that may change by `factor`. A step that was cut short to land
    /// on a target says little against a longer one, so only a factor below 1 lowers the ceiling.
    pub fn ceiling_after(&self, step: f64, factor: f64) -> f64 {
        if factor < 1.0 { factor * step } else { (factor * step).max(self.ceiling.unwrap_or(0.0)) }
    }

    /// Takes note of a good step that ends at `arrival`, with the `largest_variation` so far.
    #[doc(hidden)]
    pub fn arrive(&mut self, arrival: f64, largest_variation: f64) {
        self.largest_variation = largest_variation;
        self.forecast.take_if(|[_, until]| arrival >= *until);
    }

    /// Forgets how the steps so far have gone, which says nothing of those to come.
    #[doc(hidden)]
    pub fn forget_ceiling(&mut self) {
        (self.ceiling, self.held_steps) = (None, 0);
    }

    /// The bounds that the equation has guaranteed so far, which may be infinite.
    pub fn guaranteed_bounds(&self) -> Span {
        self.guaranteed.map_or(Span::EVERYTHING, Span::from)
    }
}

/// What the choice of engine remembers. Work is in nominal nanoseconds for each cell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Race {
    /// The engine, once it is not the first choice.
    pub engine: Option<Engine>,
    /// The work since the other engine was last tried.
    pub work: f64,
    /// The time that this work has covered.
    pub time: f64,
    /// The steps that it took.
    pub steps: u64,
    /// The work of the last good step, for each unit of time that it covered.
    pub last_rate: f64,
    /// The tries that the other engine has lost in a row.
    pub losses: u32,
    /// Whether the engine keeps the run whatever comes, since the other has been found to crawl.
    pub is_over: bool,
}

impl Race {
    /// That of a run which has just changed to `engine`.
    pub fn led_by(engine: Engine) -> Self {
        Self { engine: Some(engine), ..Self::default() }
    }

    /// Counts afresh from now.
    pub fn restart(&mut self) {
        (self.work, self.time, self.steps) = (0.0, 0.0, 0);
    }
}

/// A span as it is stored. JSON has no infinity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredSpan([Option<f64>; 2]);

impl From<Span> for StoredSpan {
    fn from(span: Span) -> Self {
        Self([span.low, span.high].map(|end| end.is_finite().then_some(end)))
    }
}

impl From<StoredSpan> for Span {
    fn from(StoredSpan([low, high]): StoredSpan) -> Self {
        Self { low: low.unwrap_or(f64::NEG_INFINITY), high: high.unwrap_or(f64::INFINITY) }
    }
}
