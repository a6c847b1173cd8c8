//! The next step for the guarded line engine to try, and whether it must be checked.

use control::{Bounds, Context, Goal, Run};
use equation::{Condition, Error, Term, Variable};
use safeguards::{JumpingSource, admits_entropy_steps};
use splitting::Splitting;
use survey::{Survey, reaction_rates};

use crate::blocks;
use crate::scheme::{Characteristics, Scheme};
use crate::split_step::Steps;
use crate::step_limits::longest_safe_step;

/// The most steps whose sweeps are merged, and the most cells in all of them. A large grid so reports
/// its progress, and can be stopped, after fewer steps.
const MOST_MERGED: usize = 8;
const MOST_MERGED_CELLS: usize = 1 << 22;

/// The part of its length that a step may be cut to, so that the next ones can be as long.
const SHORTENED_TO_MERGE: f64 = 0.6;

/// The e-foldings of relaxation in a step past which its error may stop growing with it.
const SATURATION: f64 = 2.0;

/// The e-foldings of relaxation that the first step may span, in 2D and 3D with real sides.
const FIRST_RELAXATION: f64 = 0.25;

/// The part of the run that error control first tries.
pub(crate) const FIRST_SHARE: f64 = 0.125;

pub(crate) struct Proposal {
    pub(crate) survey: Survey,
    pub(crate) steps: Steps,
    /// The time after the last of the steps.
    pub(crate) arrival: f64,
    /// The step that the user asked for.
    pub(crate) wanted: f64,
    /// The longest step that is safe at the speeds of the start alone.
    pub(crate) safe_at_start: f64,
    /// Whether the steps are a [block](crate::blocks).
    pub(crate) is_block: bool,
    /// Whether the step is to be compared with two halves.
    pub(crate) is_checked: bool,
    /// Whether a sweep may flush its lines, or bring them to a balance of their own. The result is
    /// then that of the last sweep whatever the step, so the check must also reorder the sweeps.
    pub(crate) may_saturate: bool,
    /// Whether the source jumps with u, and so takes steps of its own.
    pub(crate) splits_source: bool,
    /// Whether it is for the scheme that stands in [through shocks](crate::through_shocks).
    pub(crate) is_through_shocks: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Proposer<'a> {
    pub(crate) run: &'a Run,
    pub(crate) scheme: &'a Scheme,
    pub(crate) background: f64,
    /// A limit on the step, besides its own.
    pub(crate) longest: f64,
}

/// The steps to propose, before they are landed on the stop.
struct Stride {
    step: f64,
    count: usize,
    is_checked: bool,
}

impl Proposer<'_> {
    /// Only a caller that `may_merge` gets a block of steps.
    pub(crate) fn propose(
        self,
        context: &mut Context<'_>,
        may_merge: bool,
    ) -> Result<Proposal, Error> {
        let (model, &mut Context { time, interval, .. }) = (&self.run.model, &mut *context);
        let mut survey = context.survey()?;
        let safe_at_start = longest_safe_step(model, self.scheme, &survey);
        let block = if may_merge { self.block(context, &mut survey)? } else { None };
        let is_block = block.is_some();
        let Stride { step, count, is_checked } =
            block.map_or_else(|| self.stride(context, &mut survey), Ok)?;
        let (length, arrival) = context.land(step, count)?;

        let rate = |half: usize| {
            context.outlook.signals.limit(time + half as f64 * length / 2.0, length / 2.0).1
        };
        survey.time_rate = (0..2 * count).map(rate).fold(0.0, f64::max);
        let times = [time, time.midpoint(arrival), arrival].map(|time| interval.times.clamp(time));
        if self.background != 0.0 && survey.keeps_constants(model, times) {
            survey.level = self.background;
        }
        let may_saturate = is_checked && !is_block && {
            let decay = -reaction_rates(model, context.values, times[0]).low.min(0.0);
            self.may_saturate(&survey, decay, length)
        };
        context.remember_speeds(&survey);
        let steps = Steps { start: time, length, count, first_axis: 0 };
        let (wanted, splits_source) = (
            context.wanted_step(&survey),
            JumpingSource::new(&mut context.outlook.source).is_some(),
        );
        Ok(Proposal {
            survey,
            steps,
            arrival,
            wanted,
            safe_at_start,
            is_block,
            is_checked,
            may_saturate,
            splits_source,
            is_through_shocks: self.scheme.is_through_shocks,
        })
    }

    /// The speeds decide the step, and the step decides over what times the speeds count. So this
    /// widens `survey`.
    fn stride(self, context: &mut Context<'_>, survey: &mut Survey) -> Result<Stride, Error> {
        let (model, &mut Context { time, interval, .. }) = (&self.run.model, &mut *context);
        let (is_exact, left) = (self.is_exact_in_time(context), interval.stop - time);
        let first_step = || if is_exact { left } else { self.first_step(interval.run_length) };
        let mut ceiling =
            context.memory.ceiling.unwrap_or_else(first_step).min(left).min(self.longest);
        if let Some(mut source) = JumpingSource::new(&mut context.outlook.source) {
            ceiling = ceiling.min(source.longest_step(model, survey));
        }
        let longest = |context: &Context<'_>, survey: &Survey| {
            let wanted = context.wanted_step(survey);
            let step = wanted.min(longest_safe_step(model, self.scheme, survey)).min(ceiling);
            context.outlook.signals.limit(time, step).0
        };

        let (guess, was_active) = (longest(context, survey), survey.has_active_side(model));
        let mut is_checked = !is_exact && self.is_checked(context, survey, guess);
        let is_single = is_checked || was_active || context.memory.ceiling.is_some();
        let mut count = if is_single { 1 } else { self.mergeable(context, guess, 1) };
        look_ahead(context, survey, guess, count)?;
        if survey.has_active_side(model) && !was_active {
            (is_checked, count) = (self.is_checked(context, survey, guess), 1);
        }
        Ok(Stride { step: longest(context, survey).min(guess), count, is_checked })
    }

    /// The same for a [block](blocks), if there is to be one. Only its halves are kept, so the limits apply to them.
    fn block(
        self,
        context: &mut Context<'_>,
        survey: &mut Survey,
    ) -> Result<Option<Stride>, Error> {
        if !blocks::applies(context, self.scheme, survey) {
            return Ok(None);
        }
        let (model, left) = (&self.run.model, context.interval.stop - context.time);
        let ceiling = context.memory.ceiling.unwrap_or(f64::INFINITY);
        let longest = |context: &Context<'_>, survey: &Survey, parts: usize| {
            let daring = if parts == 2 { blocks::daring(self.scheme) } else { 1.0 };
            let half = (daring * longest_safe_step(model, self.scheme, survey))
                .min(ceiling / 2.0)
                .min(left);
            blocks::even_step(left, parts as f64 * following_terms(context, half, parts))
        };
        let guess = longest(context, survey, 2);
        let surveyed = self.mergeable(context, guess, 2);
        look_ahead(context, survey, guess / 2.0, 2 * surveyed)?;
        let is_checked =
            !blocks::is_trusted(context, longest_safe_step(model, self.scheme, survey));
        let parts = if is_checked { 2 } else { 1 };
        let step = longest(context, survey, parts).min(guess);
        let count = self
            .mergeable(context, step, parts)
            .min((surveyed as f64 * guess / step + 1e-9) as usize);
        Ok(blocks::applies(context, self.scheme, survey).then_some(Stride {
            step,
            count,
            is_checked,
        }))
    }

    /// Whether a step of any length up to the next stop has no error in time: an entropy step on one line,
    /// whose sides stay as they are.
    pub(crate) fn is_exact_in_time(self, context: &Context<'_>) -> bool {
        let (model, &Context { time, interval, .. }) = (&self.run.model, context);
        let ([direction], left) = (&model.directions[..], interval.stop - time) else {
            return false;
        };
        let stays = |term: &Term| {
            let at = |side: usize, part: f64| {
                term.at(
                    0.0,
                    direction.on_side(side, [0.0; 3]),
                    interval.times.clamp(time + part * left),
                )
            };
            let is_level = |side| {
                [0.146, 0.382, 0.707, 1.0].into_iter().all(|part| at(side, part) == at(side, 0.0))
            };
            !term.depends_on(Variable::T)
                || (is_level(0)
                    && is_level(1)
                    && context.outlook.signals.limit(time, left).0 >= left)
        };
        self.scheme.characteristics == Characteristics::Entropy
            && model.source.is_none()
            && !self.scheme.is_through_shocks
            && admits_entropy_steps(direction)
            && direction.sides.iter().flat_map(Condition::terms).all(stays)
    }

    /// The step that error control starts with.
    fn first_step(self, run_length: f64) -> f64 {
        let Run { model, request, first_survey: survey, .. } = self.run;
        let step = FIRST_SHARE * run_length;
        if request.goal == Goal::Safe {
            f64::INFINITY
        } else if survey.has_active_side(model) && model.dimensions() > 1 {
            // A longer one would take very many substeps, only to be rejected.
            step.min(FIRST_RELAXATION / survey.relaxation_rate(model))
        } else if self.may_saturate(survey, 0.0, step / 2.0) {
            2.0 * SATURATION / survey.relaxation_rate(model)
        } else {
            step
        }
    }

    /// Convection on one line, and transport with no sides, are made safe by limits known beforehand.
    /// Anything else is checked now and then, and whenever the last check may no longer hold.
    fn is_checked(self, context: &Context<'_>, survey: &Survey, step: f64) -> bool {
        let (model, range) = (&self.run.model, survey.range.width());
        let ahead = (MOST_MERGED as f64 * step).min(context.interval.stop - context.time);
        let times =
            [0.0, 0.4, 1.0].map(|part| context.interval.times.clamp(context.time + part * ahead));
        let has_large_mean =
            self.background.abs() > 2.0 * range && !survey.keeps_constants(model, times);
        let is_split_roughly =
            model.dimensions() > 1 && (!model.is_linear() || survey.has_active_side(model));
        let needs_checks =
            model.has_diffusion() || model.source.is_some() || has_large_mean || is_split_roughly;
        let is_outdated = context.steps >= context.memory.next_check
            || step > 1.5 * context.memory.checked_step
            || !(context.memory.checked_range / 8.0..=2.0 * context.memory.checked_range)
                .contains(&range)
            || context.is_at_jump()
            || self.may_saturate(survey, 0.0, step);
        self.run.request.goal != Goal::Safe || (needs_checks && is_outdated)
    }

    /// See [`Proposal::may_saturate`]. A reaction damps u at up to the rate `decay`.
    fn may_saturate(self, survey: &Survey, decay: f64, step: f64) -> bool {
        let model = &self.run.model;
        model.dimensions() > 1
            && step * (survey.relaxation_rate(model) + decay) > SATURATION
            && !model.sweeps_commute()
    }

    /// How many steps of this length can be taken as one schedule, whose adjacent sweeps merge. Each is kept
    /// as so many `parts`.
    fn mergeable(self, context: &Context<'_>, step: f64, parts: usize) -> usize {
        let (model, time) = (&self.run.model, context.time);
        let needs_each_result = matches!(self.run.bounds, Bounds::Given(_))
            || self.scheme.splitting == Splitting::Richardson4;
        let is_plain = (model.is_linear()
            || self.scheme.characteristics == Characteristics::Entropy)
            && !self.scheme.is_through_shocks
            && !model.has_unsteady_source()
            && !model.has_diffusion()
            && !model.has_reaction();
        if model.dimensions() == 1 || needs_each_result || !is_plain {
            return 1;
        }
        let affordable = (MOST_MERGED_CELLS / model.grid.total_cells()).clamp(1, MOST_MERGED);
        let count = (((context.interval.stop - time) / step + 1e-9) as usize).clamp(1, affordable);
        let part = step / parts as f64;
        let is_too_long =
            |&done: &usize| context.outlook.signals.limit(time + done as f64 * part, part).0 < part;
        (parts..parts * count).find(is_too_long).map_or(count, |done| done / parts)
    }
}

/// The longest step, up to `step`, of which so many `parts` in a row follow the terms in time. It is shorter if
/// that lets a block go on.
fn following_terms(context: &Context<'_>, step: f64, parts: usize) -> f64 {
    let (signals, time) = (&context.outlook.signals, context.time);
    let first = signals.limit(time, step).0;
    let starts = (1..4 * MOST_MERGED).map(|halves| time + halves as f64 * first / 2.0);
    let limits = starts
        .take_while(|&start| start < context.interval.stop)
        .map(|start| signals.limit(start, first).0);
    let even =
        limits.take_while(|&limit| limit >= SHORTENED_TO_MERGE * first).fold(first, f64::min);
    let follows = |done: usize| signals.limit(time + done as f64 * even, even).0 >= even;
    if (1..parts).all(follows) { even } else { first / parts as f64 }
}

/// Widens `survey` to take in `count` steps of this `length`.
fn look_ahead(
    context: &mut Context<'_>,
    survey: &mut Survey,
    length: f64,
    count: usize,
) -> Result<(), Error> {
    (1..=2 * count).try_for_each(|half| context.survey_ahead(survey, half as f64 * length / 2.0))
}
