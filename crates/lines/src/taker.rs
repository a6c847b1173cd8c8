//! One proposed step of the guarded engine, taken whole, in halves or with the axes in another order.

use std::borrow::Cow;

use control::Context;
use equation::Error;
use safeguards::{JumpingSource, SplitCorrections, correct_initial_jumps};
use survey::Outlook;

use crate::blocks;
use crate::guarded_sweep::{GuardedSweeps, Setting};
use crate::proposal::Proposal;
use crate::split_step::{Advanced, Steps};
use crate::step_doubling::{Comparison, Trial, Verdict};

pub(crate) struct Taker<'a> {
    pub(crate) sweeps: &'a mut GuardedSweeps,
    pub(crate) corrections: &'a mut SplitCorrections,
    pub(crate) setting: Setting<'a>,
    pub(crate) splits_source: bool,
    /// That of the halves taken so far, if the steps are a block.
    pub(crate) block_allowance: Option<f64>,
}

impl Taker<'_> {
    /// The result to keep, and its worst comparison with another. Error control keeps the two halves,
    /// which are the more accurate, and a mere check keeps the step that was asked for.
    pub(crate) fn advance_and_compare(
        &mut self,
        context: &mut Context<'_>,
        &Proposal { steps, may_saturate, .. }: &Proposal,
    ) -> Result<(Advanced, Verdict), Error> {
        let Setting { model, is_controlled: keeps_halves, .. } = self.setting;
        let mut others = Vec::new();
        for first_axis in 0..if may_saturate { model.dimensions() } else { 1 } {
            let in_halves = !keeps_halves && first_axis == 0;
            let other = self.advance_from(context, Steps { first_axis, ..steps }, in_halves)?;
            others.push(Comparison::hold(
                &model.whole,
                other.values,
                first_axis == 0,
                &mut self.sweeps.split,
            ));
        }
        self.compare(context, steps, others)
    }

    /// The same for the `steps` of a block, given the result of taking them whole.
    pub(crate) fn compare_halves(
        &mut self,
        context: &mut Context<'_>,
        steps: Steps,
        whole: Vec<f64>,
    ) -> Result<(Advanced, Verdict), Error> {
        let whole =
            Comparison::hold(&self.setting.model.whole, whole, true, &mut self.sweeps.split);
        self.compare(context, steps, vec![whole])
    }

    fn compare(
        &mut self,
        context: &mut Context<'_>,
        steps: Steps,
        others: Vec<Comparison>,
    ) -> Result<(Advanced, Verdict), Error> {
        let Setting { model, scheme, survey, is_controlled: keeps_halves, .. } = self.setting;
        let result = self.advance_from(context, steps, keeps_halves)?;
        let order = scheme
            .time_order(model, scheme.splitting_for(model, survey))
            .min(if self.splits_source { 2 } else { usize::MAX });
        let trial = Trial {
            context,
            setting: self.setting,
            step: steps.length * steps.count as f64,
            block_allowance: self.block_allowance,
            order,
            new: &result.values,
        };
        let verdicts = others.into_iter().map(|other| other.judge(&trial, &mut self.sweeps.split));
        let worst = verdicts.max_by(|a, b| a.ratio.abs().total_cmp(&b.ratio.abs()));
        Ok((result, worst.expect("there is one other at least")))
    }

    /// Takes `steps` from the context's values, whole or `in_halves`.
    pub(crate) fn advance_from(
        &mut self,
        context: &mut Context<'_>,
        steps: Steps,
        in_halves: bool,
    ) -> Result<Advanced, Error> {
        let (model, values) = (self.setting.model, context.values);
        let old = if steps.start == context.run.start {
            correct_initial_jumps(model, values, [steps.start, context.interval.target])
        } else {
            Cow::Borrowed(values)
        };
        self.sweeps.took_substeps = false;
        let result = if in_halves {
            let half = Steps { length: steps.length / 2.0, ..steps };
            let first = self.advance(context.outlook, half, 0.5, old)?;
            self.allow(half, &first.values);
            let half = Steps { start: half.start + half.length * half.count as f64, ..half };
            let mut second = self.advance(context.outlook, half, 0.5, Cow::Owned(first.values))?;
            self.allow(half, &second.values);
            second.tally.add(1.0, &first.tally);
            second
        } else {
            self.advance(context.outlook, steps, 1.0, old)?
        };
        result.finite(model, values, steps.start)
    }

    fn allow(&mut self, steps: Steps, values: &[f64]) {
        self.block_allowance = self
            .block_allowance
            .map(|before| before + blocks::allowance(self.setting, steps, values));
    }

    /// The sweeps of `steps`, between two half steps of a source that is split off.
    pub(crate) fn advance(
        &mut self,
        outlook: &mut Outlook,
        steps: Steps,
        substep_factor: f64,
        mut old: Cow<'_, [f64]>,
    ) -> Result<Advanced, Error> {
        let setting = Setting { substep_factor, ..self.setting };
        let Some(mut source) = JumpingSource::new(&mut outlook.source) else {
            return self.sweeps.advance(setting, self.corrections, steps, old);
        };
        let mut react = |part: f64, values: &mut [f64]| {
            let time = setting.times.clamp(steps.start + part * steps.length);
            source.advance(time, steps.length / 2.0, values)
        };
        let before = react(0.25, old.to_mut());
        let mut result = self.sweeps.advance(setting, self.corrections, steps, old)?;
        let gain = before + react(0.75, &mut result.values);
        result.tally.source += gain * setting.model.grid.cell_volume();
        Ok(result)
    }
}
