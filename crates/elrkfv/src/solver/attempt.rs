//! Trying a proposed step, and keeping it if it is good.

use std::borrow::Cow;

use timestepping::step_factor;

use super::proposal::{CRAWL, Proposal};
use super::{Setup, Solver, rest};
use crate::control::{Comparison, Goal, Trial};
use crate::stepper::{Stepped, Stepper, Stride};
use crate::{Error, Progress, bounds, jumps};
use lanes::{Span, all_finite, index_of_largest, map_chunks};

/// The steps in a row that may be too short to finish the run. A stiff start needs some.
const MOST_CRAWLING: u64 = 5000;

/// The part of the run below which a step is not rejected for its error alone.
const NEGLIGIBLE: f64 = 1e-13;

/// The most steps between two checks of a step that the user chose.
const LONGEST_UNCHECKED: f64 = 32.0;

/// A step is not changed by a factor in this range. That keeps its factored matrices, and lets a split
/// steady state, which depends on the step, come to rest.
const HELD: Span = Span { low: 0.92, high: 1.1 };

impl Solver {
    /// Takes the step into the field and `next`. If it is too inaccurate, lowers the ceiling and
    /// gives the error to report should no step do.
    pub(super) fn attempt(
        &mut self,
        proposal: &Proposal,
        next: &mut Progress,
    ) -> Result<Option<Error>, Error> {
        let Self { setup, stepper, field, .. } = self;
        let Setup { model, scheme, request, .. } = &*setup;
        let &Proposal { step, count, times, .. } = proposal;
        let stride = Stride {
            model,
            scheme,
            survey: &proposal.survey,
            start: next.time,
            step,
            count,
            first_axis: 0,
            times,
            caution: 1.0,
            is_controlled: request.goal != Goal::Safe,
        };
        let unstable =
            |cell: usize| Error::unstable(model.place(model.grid.centre(cell)), stride.start);
        let peak = || unstable(index_of_largest(field.values()));
        if proposal.arrival == next.time || next.control.crawling > MOST_CRAWLING {
            return Err(peak());
        }
        let take = |stepper: &mut Stepper, in_halves: bool, first_axis: usize| {
            let stride = Stride { first_axis, ..stride };
            let old = if stride.start == setup.start && scheme.is_guarded {
                jumps::prepared(model, field.values(), [stride.start, proposal.target])
            } else {
                Cow::Borrowed(field.values())
            };
            let result = if in_halves {
                stepper.advance_in_halves(stride, old)
            } else {
                stepper.advance(stride, old)
            }?;
            let is_finite = map_chunks(&result.values, all_finite).into_iter().all(|finite| finite);
            if is_finite && (result.boundary + result.source).is_finite() {
                return Ok(result);
            }
            Err(result
                .values
                .iter()
                .position(|value| !value.is_finite())
                .map_or_else(peak, unstable))
        };

        // Error control keeps the more accurate result; a mere check keeps the step asked for.
        let keeps_halves = stride.is_controlled;
        let mut result: Stepped;
        let mut arrival = proposal.arrival;
        if proposal.is_checked {
            let mut others = Vec::new();
            for first_axis in 0..if proposal.may_saturate { model.dimensions() } else { 1 } {
                let values = take(stepper, !keeps_halves && first_axis == 0, first_axis)?.values;
                let (other, spare) = Comparison::hold(values, first_axis == 0);
                spare.into_iter().for_each(|buffer| stepper.recycle(buffer));
                others.push(other);
            }
            result = take(stepper, keeps_halves, 0)?;
            let trial = Trial {
                stride,
                goal: request.goal,
                run: proposal.run,
                forcing: proposal.forcing,
                old: field.values(),
                new: &result.values,
            };
            let verdicts = others.iter_mut().map(|other| other.judge(&trial, next));
            let verdict = verdicts
                .max_by(|a, b| a.ratio.abs().total_cmp(&b.ratio.abs()))
                .expect("one was taken");
            // Some beginnings look alike at every scale, and a step this short does no harm.
            let ratio = if step <= NEGLIGIBLE * proposal.run {
                verdict.ratio.min(0.1)
            } else {
                verdict.ratio
            };
            for other in
                others.into_iter().filter(|other| other.values.len() == result.values.len())
            {
                stepper.recycle(other.values);
            }
            let factor = step_factor(ratio, scheme.time_order(model));
            let control = &mut next.control;
            if ratio.is_nan() || ratio > 1.0 {
                control.ceiling = Some(factor * step);
                stepper.recycle(result.values);
                return Ok(Some(peak()));
            }
            let factor = if HELD.clamp(factor) == factor { 1.0 } else { factor };
            // A step that was cut short to land on a target says little against a longer one.
            let earned = if factor < 1.0 {
                factor * step
            } else {
                (factor * step).max(control.ceiling.unwrap_or(0.0))
            };
            control.ceiling = Some(earned).filter(|_| keeps_halves || control.ceiling.is_some());
            control.checked_step = step;
            control.checked_range = proposal.survey.range.width();
            control.largest_variation = verdict.largest_variation;
            control.next_check = next.steps + (0.3 / ratio).clamp(1.0, LONGEST_UNCHECKED) as u64;
            if (keeps_halves && proposal.wanted.is_infinite()) || proposal.is_shortened {
                let steps = [proposal.target - arrival, proposal.run].map(|time| time / step);
                if rest::skip(model, field.values(), &mut result, steps, verdict.allowance) {
                    arrival = proposal.target;
                }
            }
        } else {
            result = take(stepper, false, 0)?;
            next.control.ceiling = next.control.ceiling.map(|ceiling| 1.2 * ceiling);
        }
        next.control
            .ceiling
            .take_if(|ceiling| !keeps_halves && *ceiling > proposal.run.min(2.0 * proposal.wanted));

        if let Some((low, high)) = scheme.bounds {
            bounds::enforce(
                stride,
                &stepper.narrow,
                Span { low, high },
                &mut result,
                &mut next.control.forced,
            )?;
        }
        field.swap_values(&mut result.values)?;
        stepper.recycle(result.values);
        let steps = if keeps_halves { 2 } else { count as u64 };
        next.time = arrival;
        next.steps += steps;
        next.shortened_steps += steps * u64::from(proposal.is_shortened);
        next.substepped_steps += steps * u64::from(result.took_substeps);
        next.mass.boundary += result.boundary;
        next.mass.source += result.source;
        next.control.crawling =
            if step < CRAWL * proposal.run { next.control.crawling + 1 } else { 0 };
        Ok(None)
    }
}
