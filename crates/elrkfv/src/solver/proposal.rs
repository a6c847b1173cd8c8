//! The next step for the line engine to try.

use super::{Setup, Solver, Stretch};
use crate::control::{Goal, SAMPLES, Survey, reaction_rates};
use crate::stepper::has_unsteady_source;
use crate::{Characteristics, Error, Progress, Splitting, split_source};

/// The most steps whose sweeps are merged.
const MOST_MERGED: usize = 8;

/// The e-foldings of relaxation in a step past which its error may stop growing with it.
const SATURATION: f64 = 2.0;

/// Those that the first step spans between real sides.
const FIRST_RELAXATION: f64 = 0.25;

pub(super) struct Proposal {
    pub(super) survey: Survey,
    pub(super) step: f64,
    pub(super) count: usize,
    /// The time after the last of the steps.
    pub(super) arrival: f64,
    /// The step asked for.
    pub(super) wanted: f64,
    pub(super) is_shortened: bool,
    /// Whether the step is to be compared with two halves.
    pub(super) is_checked: bool,
    /// Whether a sweep may flush its lines, or bring them to a balance of their own. The result is
    /// then that of the last sweep whatever the step, so the check must also reorder the sweeps.
    pub(super) may_saturate: bool,
    /// Whether the source jumps with u, and so takes steps of its own.
    pub(super) splits_source: bool,
}

impl Solver {
    pub(super) fn propose(
        &mut self,
        stretch: &Stretch,
        next: &mut Progress,
    ) -> Result<Proposal, Error> {
        let Self { setup, surveyor, outlook, field, .. } = self;
        let Setup { model, request, .. } = &*setup;
        let (time, &Stretch { stop, times, run, .. }) = (next.time, stretch);
        let Some(outlook) = outlook else {
            let survey = setup.first_survey.unguarded(field.values());
            let (step, arrival) = land(time, request.step, 1, stop);
            return Ok(Proposal {
                survey,
                step,
                count: 1,
                arrival,
                wanted: step,
                is_shortened: false,
                is_checked: false,
                may_saturate: false,
                splits_source: false,
            });
        };

        let first_guess = match run / 8.0 {
            _ if request.goal == Goal::Safe => f64::INFINITY,
            // Such a step would take very many substeps, only to be rejected.
            step if model.has_physical_side() && model.dimensions() > 1 => {
                step.min(FIRST_RELAXATION / setup.first_survey.relaxation_rate(model))
            }
            step if setup.may_saturate(&setup.first_survey, 0.0, step / 2.0) => {
                2.0 * SATURATION / setup.first_survey.relaxation_rate(model)
            }
            step => step,
        };
        let mut survey = surveyor.begin(model, field.values(), times.clamp(time))?;
        let splits_source = outlook.examine_source(&survey, times.clamp(time));
        let mut ceiling = next.control.ceiling.unwrap_or(first_guess).min(stop - time);
        if splits_source {
            ceiling = ceiling.min(split_source::longest_step(model, &survey, outlook.source()));
        }
        let signals = &outlook.signals;
        let fastest = next.control.fastest;
        let choose = |survey: &Survey| {
            let (wanted, safe) = (setup.wanted(survey, fastest), setup.safe(survey));
            (wanted, signals.limit(time, wanted.min(safe).min(ceiling)).0)
        };

        // The speeds decide the step, and the step decides over what times the speeds count.
        let (_, guess) = choose(&survey);
        let is_checked = setup.is_checked(&survey, next, guess, time < times.low);
        let mut count = if is_checked { 1 } else { setup.mergeable(next, (stop - time) / guess) };
        if (1..count).any(|done| signals.limit(time + done as f64 * guess, guess).0 < guess) {
            count = 1;
        }
        for half in 1..=2 * count {
            surveyor.include(model, &mut survey, times.clamp(time + half as f64 * guess / 2.0))?;
        }
        let (wanted, step) = choose(&survey);
        let (step, arrival) = land(time, step.min(guess), count, stop);
        survey.time_rate = (0..count)
            .map(|done| signals.limit(time + done as f64 * step, step).1)
            .fold(0.0, f64::max);
        let surveyed = [time, time.midpoint(arrival), arrival].map(|time| times.clamp(time));
        if setup.background != 0.0 && survey.keeps_constants(model, surveyed) {
            survey.level = setup.background;
        }
        let may_saturate = is_checked && {
            let rates = reaction_rates(model, field.values(), times.clamp(time), SAMPLES);
            setup.may_saturate(&survey, -rates.low.min(0.0), step)
        };

        next.control.fastest = fastest.max(survey.cells_per_time(model)).min(f64::MAX);
        let is_shortened = request.names_step() && arrival != stop && step < wanted * (1.0 - 1e-9);
        Ok(Proposal {
            survey,
            step,
            count,
            arrival,
            wanted,
            is_shortened,
            is_checked,
            may_saturate,
            splits_source,
        })
    }
}

impl Setup {
    /// The step that the user wants.
    pub(super) fn wanted(&self, survey: &Survey, fastest: f64) -> f64 {
        let Self { model, request, .. } = self;
        let rate = survey.cells_per_time(model);
        // A velocity that passes through zero is about to come back, and its step should not balloon.
        let rate = if model.is_linear() { fastest.clamp(rate, 4.0 * rate) } else { rate };
        request.cfl.map_or(f64::INFINITY, |cfl| cfl / rate).min(request.step)
    }

    /// The longest step that is safe on lines.
    pub(super) fn safe(&self, survey: &Survey) -> f64 {
        let Self { model, scheme, .. } = self;
        let mut safe = survey.deformation_limit(model, scheme.splitting);
        if scheme.characteristics == Characteristics::None {
            safe = safe.min(scheme.smooth_courant / survey.cells_per_time(model));
        }
        safe
    }

    /// Convection on one line, and transport with no sides, are made safe by limits known beforehand.
    /// Anything else is checked now and then, and whenever the last check may no longer hold.
    fn is_checked(&self, survey: &Survey, next: &Progress, step: f64, is_at_jump: bool) -> bool {
        let has_large_mean = self.background.abs() > 2.0 * survey.range.width();
        let is_split_roughly = self.model.dimensions() > 1
            && (!self.model.is_linear() || self.model.has_physical_side());
        let needs_checks = self.model.has_diffusion()
            || self.model.source.is_some()
            || has_large_mean
            || is_split_roughly;
        let range = next.control.checked_range;
        let is_due = next.steps >= next.control.next_check
            || step > 1.5 * next.control.checked_step
            || !(range / 8.0..=2.0 * range).contains(&survey.range.width())
            || is_at_jump
            || self.may_saturate(survey, 0.0, step);
        self.request.goal != Goal::Safe || (needs_checks && is_due)
    }

    /// See [`Proposal::may_saturate`]. A reaction damps u at up to the rate `decay`.
    fn may_saturate(&self, survey: &Survey, decay: f64, step: f64) -> bool {
        let model = &self.model;
        model.dimensions() > 1
            && step * (survey.relaxation_rate(model) + decay) > SATURATION
            && !model.sweeps_commute()
    }

    /// How many of the `available` steps can be taken as one schedule.
    fn mergeable(&self, next: &Progress, available: f64) -> usize {
        let Self { model, scheme, .. } = self;
        let needs_each_result = self.chosen_bounds.is_some()
            || scheme.splitting == Splitting::Richardson4
            || next.control.ceiling.is_some();
        let is_plain = model.is_linear()
            && !model.has_physical_side()
            && !has_unsteady_source(model)
            && !model.has_diffusion()
            && !model.has_reaction();
        if model.dimensions() == 1 || needs_each_result || !is_plain {
            return 1;
        }
        // A large grid reports its progress, and can be stopped, after fewer steps.
        let affordable = ((1 << 22) / model.grid.cells()).clamp(1, MOST_MERGED);
        ((available + 1e-9) as usize).clamp(1, affordable)
    }
}

/// The step and the time of arrival for `count` steps, which land on `stop` if they all but reach it.
pub(super) fn land(time: f64, step: f64, count: usize, stop: f64) -> (f64, f64) {
    let length = step * count as f64;
    let rounding = 1e-9 * step + 4.0 * f64::EPSILON * stop.abs();
    let arrival = if stop - time <= length + rounding { stop } else { time + length };
    // Steps that differ only by rounding keep their length, and so their factored matrices.
    let is_nominal = ((arrival - time) - length).abs() <= 1e-12 * length && arrival != stop;
    (if is_nominal { step } else { (arrival - time) / count as f64 }, arrival)
}
