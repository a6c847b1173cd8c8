//! The guarded line engine: propose a step, take it, and judge it against its two halves.

use std::borrow::Cow;

use control::{Attempt, Context, Estimate, Goal, Rejection, Run, Step, Stepper, Update};
use equation::{Error, Model, Tally};
use safeguards::{JumpingSource, SplitCorrections};
use splitting::Splitting;
use survey::Survey;

use crate::blocks;
use crate::cost::work_of_line_steps;
use crate::guarded_sweep::{GuardedSweeps, Setting};
use crate::proposal::{Proposal, Proposer};
use crate::scheme::{Choices, Scheme};
use crate::split_step::{Advanced, Steps};
use crate::step_doubling::{Trial, Verdict};
use crate::taker::Taker;
use crate::through_shocks::{self, Turn};

/// The most steps between two checks of a step that the user chose.
const LONGEST_UNCHECKED: u64 = 32;

/// The D Δt/Δx² up to which explicit stages are stable, however much the step squeezes a cell.
const WEAK_DIFFUSION: f64 = 0.02;

/// The line engine with every safeguard, and with error control.
pub struct Guarded {
    scheme: Scheme,
    /// The same with an explicit integrator, if that may stand in where diffusion is very weak.
    explicit_scheme: Option<Scheme>,
    /// That which stands in while there are shocks.
    shock_scheme: Option<Scheme>,
    /// The level that the sweeps take off u whenever they can.
    background: f64,
    sweeps: GuardedSweeps,
    /// For sweeps without the source and with it. Each is made when first needed.
    corrections: [Option<SplitCorrections>; 2],
}

/// A step that is safe, for a caller who takes it in parts and judges it itself.
pub struct Plan(Proposal);

impl Plan {
    /// Its length.
    pub fn length(&self) -> f64 {
        self.0.steps.length
    }

    /// The length that the user asked for.
    pub fn wanted(&self) -> f64 {
        self.0.wanted
    }
}

impl Guarded {
    /// The stepper for `run` from the `initial` values, with a `scheme` made from `choices`.
    pub fn new(
        Run { model, before_sweep, request, .. }: &Run,
        initial: &[f64],
        scheme: Scheme,
        choices: &Choices,
    ) -> Self {
        Self {
            explicit_scheme: scheme.explicit_stand_in(choices, model),
            shock_scheme: through_shocks::scheme(&scheme, choices, model)
                .filter(|_| request.goal != Goal::Safe),
            scheme,
            // A hook must see the field itself.
            background: if before_sweep.is_some() {
                0.0
            } else {
                survey::background(model, initial)
            },
            sweeps: GuardedSweeps::new(model),
            corrections: [None, None],
        }
    }

    /// The longest step that is safe, and within the ceiling.
    pub fn plan(&self, context: &mut Context<'_>) -> Result<Plan, Error> {
        self.proposer(context.run, Turn::PLAIN).propose(context, false).map(Plan)
    }

    fn proposer<'a>(
        &'a self,
        run: &'a Run,
        Turn { is_through_shocks, longest, .. }: Turn,
    ) -> Proposer<'a> {
        let scheme =
            self.shock_scheme.as_ref().filter(|_| is_through_shocks).unwrap_or(&self.scheme);
        Proposer { run, scheme, background: self.background, longest }
    }

    fn turn(&self, context: &mut Context<'_>) -> Result<Turn, Error> {
        if self.shock_scheme.is_none()
            || self.proposer(context.run, Turn::PLAIN).is_exact_in_time(context)
        {
            return Ok(Turn::PLAIN);
        }
        let survey = context.survey()?;
        Ok(through_shocks::turn(context, &survey))
    }

    fn attempt(&mut self, context: &mut Context<'_>, turn: Turn) -> Result<Attempt, Error> {
        let mut proposal = self.proposer(context.run, turn).propose(context, true)?;
        let outcome = self.take(context, &mut proposal);
        Ok(Attempt {
            length: proposal.steps.length,
            work: self.take_work(&context.run.model).0,
            outcome,
        })
    }

    /// Advances `values` from `start` by `length`, within the step of `plan`, and gives the mass that
    /// entered. If this `is_half` of a step, its substeps are halved too.
    pub fn carry(
        &mut self,
        context: &mut Context<'_>,
        plan: &Plan,
        ([start, length], is_half): ([f64; 2], bool),
        values: &mut Vec<f64>,
    ) -> Result<Tally, Error> {
        let (steps, old) =
            (Steps { start, length, count: 1, first_axis: 0 }, Cow::Owned(std::mem::take(values)));
        let advanced = self.with_taker(context, &plan.0, |taker, context| {
            taker.advance(context.outlook, steps, if is_half { 0.5 } else { 1.0 }, old)
        })?;
        let advanced = advanced.finite(&context.run.model, context.values, start)?;
        *values = advanced.values;
        Ok(advanced.tally)
    }

    /// The sum over the cells by which a `step` to `new` and its two halves differ however short it is.
    pub fn remap_error(
        &mut self,
        context: &mut Context<'_>,
        plan: &Plan,
        step: f64,
        new: &[f64],
    ) -> Result<f64, Error> {
        self.with_taker(context, &plan.0, |taker, context| {
            Ok(Trial {
                context,
                setting: taker.setting,
                step,
                order: 2,
                new,
                block_allowance: None,
            }
            .remap_error())
        })
    }

    /// The work on `model` since this was last asked, and whether any line took substeps in it.
    pub fn take_work(&mut self, model: &Model) -> (f64, bool) {
        let GuardedSweeps { line_steps, took_substeps, .. } = &mut self.sweeps;
        (work_of_line_steps(model, std::mem::take(line_steps)), std::mem::take(took_substeps))
    }

    fn with_taker<T>(
        &mut self,
        context: &mut Context<'_>,
        &Proposal { ref survey, steps, splits_source, is_block, is_through_shocks, .. }: &Proposal,
        work: impl FnOnce(&mut Taker<'_>, &mut Context<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Self { scheme, explicit_scheme, shock_scheme, sweeps, corrections, .. } = self;
        let scheme = shock_scheme.as_ref().filter(|_| is_through_shocks).unwrap_or(scheme);
        let (run, is_controlled) = (context.run, context.run.request.goal != Goal::Safe);
        let without_source = splits_source.then(|| run.model.without_source());
        let model = without_source.as_ref().unwrap_or(&run.model);
        let explicit_scheme =
            explicit_scheme.as_ref().filter(|_| is_weak(model, survey, steps.length));
        let (scheme, times, before_sweep) =
            (explicit_scheme.unwrap_or(scheme), context.interval.times, run.before_sweep.as_ref());
        let setting = Setting {
            model,
            scheme,
            survey,
            times,
            start: run.start,
            before_sweep,
            substep_factor: 1.0,
            is_controlled,
        };
        let corrections = corrections_for(corrections, run, model, scheme)?;
        work(
            &mut Taker {
                sweeps,
                corrections,
                setting,
                splits_source,
                block_allowance: is_block.then_some(0.0),
            },
            context,
        )
    }

    /// Takes the step proposed both ways. The halves of a block that one more halving should mend are
    /// not lost: they become the steps proposed.
    fn check(
        &mut self,
        context: &mut Context<'_>,
        proposal: &mut Proposal,
    ) -> Result<(Advanced, Verdict), Error> {
        let (result, verdict) = self.with_taker(context, proposal, |taker, context| {
            taker.advance_and_compare(context, proposal)
        })?;
        let may_merge = proposal.is_block && self.scheme.splitting != Splitting::Richardson4;
        if !(may_merge && 1.0 < verdict.ratio && verdict.ratio <= f64::from(2 << verdict.order)) {
            return Ok((result, verdict));
        }
        let Steps { length, count, .. } = &mut proposal.steps;
        (*length, *count) = (*length / 2.0, 2 * *count);
        self.with_taker(context, proposal, |taker, context| {
            taker.compare_halves(context, proposal.steps, result.values)
        })
    }

    /// Takes the step proposed and judges it. Either way, sets the ceiling for the next.
    fn take(
        &mut self,
        context: &mut Context<'_>,
        proposal: &mut Proposal,
    ) -> Result<Step, Rejection> {
        let Advanced { values, tally } = if proposal.is_checked {
            let (result, verdict) = self.check(context, proposal)?;
            if !judge(context, proposal, &verdict) {
                self.recycle(result.values);
                return Err(Rejection::Inaccurate);
            }
            result
        } else {
            self.with_taker(context, proposal, |taker, context| {
                taker.advance_from(context, proposal.steps, false)
            })?
        };
        let Proposal { survey, steps, .. } = &*proposal;
        let is_controlled = context.run.request.goal != Goal::Safe;
        if !is_controlled {
            if !proposal.is_checked {
                context.controller().passed_unchecked();
            }
            // A ceiling far above the step that the user chose would only keep steps from being merged.
            let far = context.interval.run_length.min(2.0 * proposal.wanted);
            context.memory.ceiling.take_if(|ceiling| *ceiling > far);
        }
        Ok(Step {
            updates: vec![Update { values, stored: Vec::new(), tally, range: survey.range }],
            length: steps.length,
            arrival: proposal.arrival,
            // Error control keeps the two halves, which count as two steps.
            count: (steps.count as u64) << u8::from(is_controlled && proposal.is_checked),
            is_shortened: context.is_shortened(steps.length, proposal.arrival, proposal.wanted),
            took_substeps: self.sweeps.took_substeps,
        })
    }
}

impl Stepper for Guarded {
    fn prepare(&mut self, contexts: &mut [Context<'_>]) -> Result<(), Error> {
        let Context { run, outlook, .. } = &mut contexts[0];
        if JumpingSource::new(&mut outlook.source).is_none() {
            corrections_for(&mut self.corrections, run, &run.model, &self.scheme)?;
        }
        Ok(())
    }

    fn try_step(&mut self, contexts: &mut [Context<'_>]) -> Result<Attempt, Error> {
        let context = &mut contexts[0];
        let turn = self.turn(context)?;
        turn.take(context, |context| self.attempt(context, turn))
    }

    fn recycle(&mut self, buffer: Vec<f64>) {
        self.sweeps.split.recycle(buffer);
    }
}

fn is_weak(model: &Model, survey: &Survey, step: f64) -> bool {
    model.directions.iter().zip(&survey.speeds).all(|(direction, speeds)| {
        speeds.diffusivities.magnitude() * step <= WEAK_DIFFUSION * direction.axis.width().powi(2)
    })
}

fn corrections_for<'a>(
    kept: &'a mut [Option<SplitCorrections>; 2],
    Run { first_survey, start, .. }: &Run,
    model: &Model,
    scheme: &Scheme,
) -> Result<&'a mut SplitCorrections, Error> {
    Ok(match &mut kept[usize::from(model.source.is_some())] {
        Some(corrections) => corrections,
        none => none.insert(SplitCorrections::new(
            model,
            scheme.reconstruction,
            first_survey.range,
            *start,
        )?),
    })
}

/// Has the controller judge a step by its `verdict`. After a good one, sets the next check.
fn judge(context: &mut Context<'_>, proposal: &Proposal, verdict: &Verdict) -> bool {
    let (step, &Verdict { ratio, order, .. }) = (proposal.steps.length, verdict);
    if proposal.is_block {
        // Steps with no check will follow, so the ceiling must rest on this check alone.
        context.memory.forget_ceiling();
    }
    if !context.controller().judge(Estimate { step, ratio, order: order as f64 }) {
        return false;
    }
    let memory = &mut *context.memory;
    (memory.checked_step, memory.checked_range) = (step, proposal.survey.range.width());
    memory.largest_variation = verdict.largest_variation;
    memory.next_check = context.steps + ((0.3 / ratio) as u64).clamp(1, LONGEST_UNCHECKED);
    if proposal.is_block {
        // A flow that quickened within the block was not checked at its full speed.
        memory.checked_step = proposal.safe_at_start.min(f64::MAX);
        memory.next_check = context.steps + 2 * proposal.steps.count as u64 + blocks::TRUSTED_STEPS;
    }
    true
}
