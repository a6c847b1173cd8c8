//! Where a run stands before a step.

use std::borrow::Cow;

use equation::{Error, Model};
use lanes::Span;
use survey::{Outlook, Survey, Surveyor};

use crate::controller::{Controller, share_of_run};
use crate::goal::{Goal, Size};
use crate::memory::Memory;
use crate::run::{Bounds, Run};

/// The time ahead of a step.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    /// When the caller will look at the result.
    pub target: f64,
    /// Where a step must stop: at the target, or at a jump in a term before it.
    pub stop: f64,
    /// The times at which terms may be read, all on one side of any jump.
    pub times: Span,
    /// The length of the whole run, over which errors are shared out.
    pub run_length: f64,
}

/// All that a [`Stepper`](crate::Stepper) is given of one species.
pub struct Context<'a> {
    /// What stays the same.
    pub run: &'a Run,
    /// The cell averages to step from.
    pub values: &'a [f64],
    /// What the cells store. It is the values, unless there is a storage.
    pub stored: &'a [f64],
    /// Their time.
    pub time: f64,
    /// The steps taken so far.
    pub steps: u64,
    /// The sum of the values at the start of the run.
    pub initial_sum: f64,
    /// The time ahead.
    pub interval: Interval,
    /// What is known of the equation over the run.
    pub outlook: &'a mut Outlook,
    /// What samples the terms.
    pub surveyor: &'a mut Surveyor,
    /// What is handed on to the next step. What concerns the step as a whole is in the first species'.
    pub memory: &'a mut Memory,
}

impl Context<'_> {
    /// The survey of the present values. The source is examined for them too.
    pub fn survey(&mut self) -> Result<Survey, Error> {
        let time = self.interval.times.clamp(self.time);
        let survey = self.surveyor.begin(self.run.surveyed(), self.values, time)?;
        self.outlook.examine_source(&survey, time);
        Ok(survey)
    }

    /// Widens `survey` to cover the time that lies `ahead`.
    pub fn survey_ahead(&mut self, survey: &mut Survey, ahead: f64) -> Result<(), Error> {
        self.surveyor.include(
            self.run.surveyed(),
            survey,
            self.interval.times.clamp(self.time + ahead),
        )
    }

    /// The step that the user wants, at the speeds of `survey`.
    pub fn wanted_step(&self, survey: &Survey) -> f64 {
        self.run.wanted_step(survey, self.memory.fastest)
    }

    /// Takes note of the speeds of `survey`, for the steps to come.
    pub fn remember_speeds(&mut self, survey: &Survey) {
        self.memory.fastest =
            self.memory.fastest.max(survey.cells_per_time(&self.run.model)).min(f64::MAX);
    }

    /// The values that u is sure to keep within through a step.
    pub fn trusted_values(&self) -> Span {
        let given =
            if let Bounds::Given(bounds) = self.run.bounds { bounds } else { Span::EVERYTHING };
        Some(self.outlook.trusted_bounds().meet(given))
            .filter(|span| span.width() > 0.0)
            .unwrap_or(Span::EVERYTHING)
    }

    /// Whether a term has just jumped in time.
    pub fn is_at_jump(&self) -> bool {
        self.time < self.interval.times.low
    }

    /// As [`land`], from the present time. A step that would not move the clock is an error.
    pub fn land(&self, step: f64, count: usize) -> Result<(f64, f64), Error> {
        let (step, arrival) = land(self.time, step, count, self.interval.stop);
        if arrival == self.time { Err(self.unstable()) } else { Ok((step, arrival)) }
    }

    /// Whether a `step` to `arrival` is shorter than the one `wanted`, other than to land on the stop.
    pub fn is_shortened(&self, step: f64, arrival: f64, wanted: f64) -> bool {
        self.run.request.names_step()
            && arrival != self.interval.stop
            && step < wanted * (1.0 - 1e-9)
    }

    /// The size of `values`, against which the errors of solving `model` are measured.
    pub fn size_of(&self, model: &Model, values: &[f64]) -> Size {
        let before = [self.initial_sum, self.memory.largest_variation];
        Size::of(model, values, before, self.outlook.signals.forcing)
    }

    /// The same, or the size to which they are known to be growing.
    #[doc(hidden)]
    pub fn size_to_come(&self, values: &[f64]) -> Size {
        let (model, forecast) =
            (&self.run.model, self.memory.forecast.map_or(0.0, |[mean, _]| mean));
        let size = self.size_of(model, values);
        Size { norm: size.norm.max(forecast * model.whole.count(values)), ..size }
    }

    /// The part of the run's error that a `step` may make, if nothing damps it.
    #[doc(hidden)]
    pub fn share_of_run(&self, step: f64) -> f64 {
        share_of_run(step, self.steps, self.interval.run_length)
    }

    /// The control of the step. Only that of the first species counts.
    #[doc(hidden)]
    pub fn controller(&mut self) -> Controller<'_> {
        let is_step_chosen = self.run.request.goal == Goal::Safe;
        Controller { memory: self.memory, run_length: self.interval.run_length, is_step_chosen }
    }

    /// The error that no step is short enough, placed where u is greatest.
    pub fn unstable(&self) -> Error {
        let model = &self.run.model;
        Error::unstable(model.place_of(model.whole.peak(self.values).1), self.time)
    }
}

/// The values of all the species end to end, and what their cells store.
pub fn end_to_end<'a>(contexts: &[Context<'a>]) -> [Cow<'a, [f64]>; 2] {
    match contexts {
        [only] => [only.values.into(), only.stored.into()],
        all => [
            all.iter().flat_map(|each| each.values).copied().collect(),
            all.iter().flat_map(|each| each.stored).copied().collect(),
        ],
    }
}

/// The step and the time of arrival for `count` steps, which land on `stop` if they all but reach it.
pub fn land(time: f64, step: f64, count: usize, stop: f64) -> (f64, f64) {
    let length = step * count as f64;
    let rounding = 1e-9 * step + 4.0 * f64::EPSILON * stop.abs();
    let arrival = if stop - time <= length + rounding { stop } else { time + length };
    // Steps that differ only by rounding keep their length, and so their factored matrices.
    let is_nominal = ((arrival - time) - length).abs() <= 1e-12 * length && arrival != stop;
    (if is_nominal { step } else { (arrival - time) / count as f64 }, arrival)
}
