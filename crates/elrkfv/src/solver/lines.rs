//! A step of the line engine, checked against its two halves.

use std::borrow::Cow;

use equation::{CellSource, Model};
use lanes::{Span, all_finite, index_of_largest, map_chunks};
use timestepping::step_factor;

use super::proposal::Proposal;
use super::{Attempt, NEGLIGIBLE, Setup, Solver, Stretch, Taken};
use crate::control::{Comparison, Goal, Survey, Trial};
use crate::stepper::{Stepped, Stepper, Stride};
use crate::{Error, Progress, Scheme, jumps, split_source};

/// The most steps between two checks of a step that the user chose.
const LONGEST_UNCHECKED: f64 = 32.0;

/// A step is not changed by a factor in this range, and so keeps its factored matrices.
const HELD: Span = Span { low: 0.92, high: 1.1 };

/// The D Δt/Δx² up to which explicit stages are stable, however much the step squeezes a cell.
const WEAK_DIFFUSION: f64 = 0.02;

/// The sweeps, and a source that takes steps of its own about them.
struct Sweeps<'a> {
    stepper: &'a mut Stepper,
    source: Option<&'a mut CellSource>,
}

impl Sweeps<'_> {
    fn advance(&mut self, stride: Stride<'_>, mut old: Cow<'_, [f64]>) -> Result<Stepped, Error> {
        let Some(source) = &mut self.source else { return self.stepper.advance(stride, old) };
        let mut react = |part: f64, values: &mut [f64]| {
            let time = stride.times.clamp(stride.start + part * stride.step);
            split_source::advance(source, time, stride.step / 2.0, values)
        };
        let before = react(0.25, old.to_mut());
        let mut result = self.stepper.advance(stride, old)?;
        result.tally.source +=
            (before + react(0.75, &mut result.values)) * stride.model.grid.cell_volume();
        Ok(result)
    }

    fn advance_in_halves(
        &mut self,
        stride: Stride<'_>,
        old: Cow<'_, [f64]>,
    ) -> Result<Stepped, Error> {
        let half = Stride { step: stride.step / 2.0, caution: 0.5, ..stride };
        let first = self.advance(half, old)?;
        let mut second = self
            .advance(Stride { start: half.start + half.step, ..half }, Cow::Owned(first.values))?;
        second.tally.add(1.0, &first.tally);
        second.took_substeps |= first.took_substeps;
        Ok(second)
    }
}

impl Setup {
    /// The scheme for one step. Where diffusion is very weak, its stages need no solves.
    fn scheme_for(&self, survey: &Survey, step: f64) -> &Scheme {
        let mut axes = self.model.directions.iter().zip(&survey.speeds);
        let is_weak = axes.all(|(each, speeds)| {
            speeds.diffusivities.magnitude() * step <= WEAK_DIFFUSION * each.axis.width().powi(2)
        });
        self.explicit_scheme.as_ref().filter(|_| is_weak).unwrap_or(&self.scheme)
    }
}

impl Solver {
    /// Tries the step proposed. If it is too inaccurate, lowers the ceiling.
    pub(super) fn attempt_on_lines(
        &mut self,
        proposal: &Proposal,
        stretch: &Stretch,
        next: &mut Progress,
    ) -> Result<Attempt, Error> {
        let Self { setup, steppers, field, outlook, .. } = self;
        let request = &setup.request;
        let &Proposal { step, count, splits_source, .. } = proposal;
        let without_source = splits_source.then(|| setup.model.without_source());
        let model = without_source.as_ref().unwrap_or(&setup.model);
        let forcing = outlook.as_ref().map_or(0.0, |outlook| outlook.signals.forcing);
        let scheme = setup.scheme_for(&proposal.survey, step);
        let mut sweeps = Sweeps {
            stepper: steppers.get(setup, model)?,
            source: outlook.as_mut().filter(|_| splits_source).map(|outlook| outlook.source()),
        };
        let stride = Stride {
            model,
            scheme,
            survey: &proposal.survey,
            start: next.time,
            step,
            count,
            first_axis: 0,
            times: stretch.times,
            caution: 1.0,
            is_controlled: request.goal != Goal::Safe,
        };
        let take = |sweeps: &mut Sweeps<'_>, in_halves: bool, first_axis: usize| {
            let stride = Stride { first_axis, ..stride };
            let old = if stride.start == setup.start && scheme.is_guarded {
                jumps::prepared(model, field.values(), [stride.start, stretch.target])
            } else {
                Cow::Borrowed(field.values())
            };
            let result = if in_halves {
                sweeps.advance_in_halves(stride, old)
            } else {
                sweeps.advance(stride, old)
            }?;
            check_finite(model, &result, field.values(), stride.start).map(|()| result)
        };

        // Error control keeps the more accurate result; a mere check keeps the step asked for.
        let keeps_halves = stride.is_controlled;
        let result;
        if proposal.is_checked {
            let mut others = Vec::new();
            for first_axis in 0..if proposal.may_saturate { model.dimensions() } else { 1 } {
                let values =
                    take(&mut sweeps, !keeps_halves && first_axis == 0, first_axis)?.values;
                let (other, spare) = Comparison::hold(values, first_axis == 0);
                spare.into_iter().for_each(|buffer| sweeps.stepper.recycle(buffer));
                others.push(other);
            }
            result = take(&mut sweeps, keeps_halves, 0)?;
            let order = scheme.time_order(model).min(if splits_source { 2 } else { usize::MAX });
            let (old, new) = (field.values(), &result.values[..]);
            let trial =
                Trial { stride, goal: request.goal, order, run: stretch.run, forcing, old, new };
            let verdicts = others.iter_mut().map(|other| other.judge(&trial, next));
            let verdict = verdicts
                .max_by(|a, b| a.ratio.abs().total_cmp(&b.ratio.abs()))
                .expect("one was taken");
            let ratio = if step <= NEGLIGIBLE * stretch.run {
                verdict.ratio.min(0.1)
            } else {
                verdict.ratio
            };
            for other in
                others.into_iter().filter(|other| other.values.len() == result.values.len())
            {
                sweeps.stepper.recycle(other.values);
            }
            let (factor, control) = (step_factor(ratio, order), &mut next.control);
            if ratio.is_nan() || ratio > 1.0 {
                control.ceiling = Some(factor * step);
                sweeps.stepper.recycle(result.values);
                return Ok(Attempt::TooInaccurate);
            }
            let factor = if HELD.clamp(factor) == factor { 1.0 } else { factor };
            control.ceiling = Some(control.earned(step, factor))
                .filter(|_| keeps_halves || control.ceiling.is_some());
            control.checked_step = step;
            control.checked_range = proposal.survey.range.width();
            control.largest_variation = verdict.largest_variation;
            control.next_check = next.steps + (0.3 / ratio).clamp(1.0, LONGEST_UNCHECKED) as u64;
        } else {
            result = take(&mut sweeps, false, 0)?;
            next.control.ceiling = next.control.ceiling.map(|ceiling| 1.2 * ceiling);
        }
        next.control
            .ceiling
            .take_if(|ceiling| !keeps_halves && *ceiling > stretch.run.min(2.0 * proposal.wanted));
        Ok(Attempt::Taken(Taken {
            values: result.values,
            tally: result.tally,
            range: proposal.survey.range,
            length: step,
            arrival: proposal.arrival,
            steps: if keeps_halves { 2 } else { count as u64 },
            is_shortened: proposal.is_shortened,
            took_substeps: result.took_substeps,
        }))
    }
}

fn check_finite(model: &Model, result: &Stepped, old: &[f64], time: f64) -> Result<(), Error> {
    let is_finite = map_chunks(&result.values, all_finite).into_iter().all(|finite| finite);
    if is_finite && result.tally.net().is_finite() {
        return Ok(());
    }
    let cell = result.values.iter().position(|value| !value.is_finite());
    Err(Error::unstable(
        model.place(model.grid.centre(cell.unwrap_or_else(|| index_of_largest(old)))),
        time,
    ))
}

/// The line engine's memory, for sweeps with the source and without. Each is made when first needed.
#[derive(Default)]
pub(crate) struct Steppers([Option<Stepper>; 2]);

impl Steppers {
    pub(super) fn get(&mut self, setup: &Setup, model: &Model) -> Result<&mut Stepper, Error> {
        Ok(match &mut self.0[usize::from(model.source.is_some())] {
            Some(stepper) => stepper,
            empty => empty.insert(Stepper::new(
                model,
                &setup.scheme,
                setup.first_survey.range,
                setup.start,
            )?),
        })
    }

    pub(super) fn recycle(&mut self, buffer: Vec<f64>) {
        if let Some(stepper) = self.0.iter_mut().flatten().next() {
            stepper.recycle(buffer);
        }
    }

    /// The steps taken on a line, for each cell of the field, since this was last asked.
    pub(super) fn take_line_steps(&mut self) -> f64 {
        self.0.iter_mut().flatten().map(|stepper| std::mem::take(&mut stepper.line_steps)).sum()
    }
}
