//! The method as published: steps of one length, each a splitting of bare line steps.

use std::borrow::Cow;

use arrayvec::ArrayVec;
use control::{Attempt, Context, Rejection, Run, Step, Stepper, Update};
use equation::{Error, Model};
use line_step::{Batch, Line, LineEquation, Method, Weno, Window, Workspace};
use splitting::{LineOperator, Sweeper};

use crate::scheme::Scheme;
use crate::split_step::{Gains, SplitStep, Steps, Sweep, gains, lines_in_a_batch};
use crate::step_limits::paths;

/// The paper's method, with no safeguards. It takes the step that is asked for, and a step that fails
/// ends the run.
pub struct Published {
    scheme: Scheme,
    split: SplitStep,
    sweeper: Sweeper<Scratch>,
}

impl Published {
    /// The stepper for `model`, whose sides must be periodic or zero.
    pub fn new(model: &Model, scheme: Scheme) -> Self {
        Self { scheme, split: SplitStep::default(), sweeper: Sweeper::new(&model.grid) }
    }
}

impl Stepper for Published {
    fn prepare(&mut self, _: &mut [Context<'_>]) -> Result<(), Error> {
        Ok(())
    }

    fn try_step(&mut self, contexts: &mut [Context<'_>]) -> Result<Attempt, Error> {
        let context = &contexts[0];
        let Self { scheme, split, sweeper } = self;
        let (Run { model, first_survey, request, before_sweep, .. }, old) =
            (context.run, context.values);
        let (length, arrival) = context.land(request.step, 1)?;
        let range = model.whole.span(old);
        let weno = Weno::new(scheme.reconstruction).with_scale(range.width());
        let mut sweep = |sweep: Sweep, old: &[f64], new: &mut Vec<f64>| {
            before_sweep
                .iter()
                .for_each(|hook| hook.call(sweep.axis, sweep.clocks, sweep.duration, old));
            let mut equation = LineEquation::new(model, sweep.axis);
            equation.waves.domain = first_survey.speeds[sweep.axis].domain;
            equation.source_domain = first_survey.source_domain;
            let paths = paths((model, scheme, first_survey), sweep.axis, sweep.duration, 1.0);
            let method = Method::published(&scheme.integrator, weno).along(paths);
            let lines = BareLines { equation, method, sweep };
            model.agree_to_go_on(sweeper.sweep(
                sweep.axis,
                &sweep.across(model, weno),
                &lines,
                old,
                new,
            ))
        };
        let steps = Steps { start: context.time, length, count: 1, first_axis: 0 };
        let advanced = split
            .advance((scheme.splitting, model.dimensions()), steps, Cow::Borrowed(old), &mut sweep)
            .and_then(|advanced| advanced.finite(model, old, context.time));
        let outcome = advanced.map_err(Rejection::Fatal).map(|advanced| Step {
            updates: vec![Update {
                values: advanced.values,
                stored: Vec::new(),
                tally: advanced.tally,
                range,
            }],
            length,
            arrival,
            count: 1,
            is_shortened: false,
            took_substeps: false,
        });
        Ok(Attempt { length, work: 0.0, outcome })
    }

    fn recycle(&mut self, buffer: Vec<f64>) {
        self.split.recycle(buffer);
    }
}

/// The lines of one sweep.
struct BareLines<'a> {
    equation: LineEquation<'a>,
    method: Method<'a>,
    sweep: Sweep,
}

#[derive(Default)]
struct Scratch {
    lines: Vec<Workspace>,
    batch: Batch,
}

impl LineOperator<3> for BareLines<'_> {
    type Scratch = Scratch;
    type Error = Error;

    fn apply(
        &self,
        position: [f64; 3],
        old: &[f64],
        new: &mut [f64],
        scratch: &mut Scratch,
    ) -> Result<Gains, Error> {
        let mut gains = Gains::default();
        self.apply_batch(&[position], old, new, &mut gains, scratch).map(|()| gains)
    }

    fn batch(&self) -> usize {
        lines_in_a_batch(&self.equation)
    }

    fn apply_batch(
        &self,
        positions: &[[f64; 3]],
        old: &[f64],
        new: &mut [f64],
        tallies: &mut [f64],
        scratch: &mut Scratch,
    ) -> Result<(), Error> {
        let (Sweep { axis, clocks, duration }, cells) = (self.sweep, self.equation.direction.axis);
        let mut windows = ArrayVec::<_, { Batch::LINES }>::new();
        windows.extend(
            positions.iter().map(|&at| Window::whole(&self.equation, at, clocks[axis], duration)),
        );
        if scratch.lines.len() < windows.len() {
            scratch.lines.resize_with(windows.len(), Workspace::default);
        }
        let data = old.chunks_exact(cells.cells()).zip(new.chunks_exact_mut(cells.cells()));
        let mut lines = ArrayVec::<_, { Batch::LINES }>::new();
        for ((window, work), (old, new)) in windows.iter().zip(&mut scratch.lines).zip(data) {
            lines.push(Line::new(window, old, new, work));
        }
        scratch.batch.advance(&self.method, &mut lines);
        for (line, tally) in lines.drain(..).zip(tallies.as_chunks_mut().0) {
            *tally = gains(line.outcome()?.balance, cells.width());
        }
        Ok(())
    }
}
