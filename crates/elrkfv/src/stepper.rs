//! One step of a whole field: the sweeps of the splitting, and the few buffers that they share.

use std::borrow::Cow;

use mesh::GaussRule;
use splitting::{Across, Sweeper};
use weno_ao::Weno;

use crate::control::Survey;
use crate::line::{LineSweep, Reach, Scratch};
use crate::narrow::Narrow;
use crate::patches::Patches;
use crate::{Error, Reconstruction, Scheme, Variable};
use equation::{Model, Tally};
use lanes::Span;

/// Some equal steps.
#[derive(Clone, Copy)]
pub(crate) struct Stride<'a> {
    pub(crate) model: &'a Model,
    pub(crate) scheme: &'a Scheme,
    pub(crate) survey: &'a Survey,
    pub(crate) start: f64,
    pub(crate) step: f64,
    pub(crate) count: usize,
    /// The axis that is swept first and last. The others follow it in turn.
    pub(crate) first_axis: usize,
    /// See [`LineSweep`] for these three.
    pub(crate) times: Span,
    pub(crate) caution: f64,
    pub(crate) is_controlled: bool,
}

pub(crate) struct Stepped {
    pub(crate) values: Vec<f64>,
    pub(crate) tally: Tally,
    pub(crate) took_substeps: bool,
}

pub(crate) struct Stepper {
    sweeper: Sweeper<Scratch>,
    gauss: GaussRule,
    narrow: Narrow,
    patches: Patches,
    spare: Vec<Vec<f64>>,
    /// The steps that have been taken on a line, for each cell of the field.
    pub(crate) line_steps: f64,
}

impl Stepper {
    /// `range` is that of the initial data, at the time `start`.
    pub(crate) fn new(
        model: &Model,
        scheme: &Scheme,
        range: Span,
        start: f64,
    ) -> Result<Self, Error> {
        let gauss = GaussRule::new(scheme.reconstruction.radius() + 1);
        let is_wanted = scheme.is_guarded && !has_unsteady_source(model);
        let narrow = if is_wanted {
            Narrow::find(model, &gauss, range, [start; 2])?
        } else {
            Narrow::default()
        };
        Ok(Self {
            sweeper: Sweeper::new(&model.grid),
            patches: Patches::find(model, &gauss, [start; 2]),
            gauss,
            narrow,
            spare: Vec::new(),
            line_steps: 0.0,
        })
    }

    pub(crate) fn recycle(&mut self, buffer: Vec<f64>) {
        self.spare.push(buffer);
    }

    /// An owned `old` is reused as soon as the last branch has read it, which saves a buffer.
    pub(crate) fn advance(
        &mut self,
        stride: Stride<'_>,
        mut old: Cow<'_, [f64]>,
    ) -> Result<Stepped, Error> {
        let Stride { model, scheme, survey, start, step, count, .. } = stride;
        let times = [start, start + count as f64 * step].map(|time| stride.times.clamp(time));
        let mut data = model
            .directions
            .iter()
            .flat_map(|direction| &direction.sides)
            .flat_map(|side| side.terms());
        if model.dimensions() > 1 && data.any(|term| term.depends_on(Variable::T)) {
            self.patches = Patches::find(model, &self.gauss, times);
        }
        if scheme.is_guarded && has_unsteady_source(model) {
            self.narrow = Narrow::find(model, &self.gauss, survey.range, times)?;
        }
        if survey.level != 0.0 {
            if let Cow::Borrowed(values) = old {
                let mut copy = self.spare.pop().unwrap_or_default();
                values.clone_into(&mut copy);
                old = Cow::Owned(copy);
            }
            old.to_mut().iter_mut().for_each(|value| *value -= survey.level);
        }

        let mut branches = scheme.splitting.schedule(model.dimensions(), count);
        let last = branches.pop().expect("a schedule has a branch");
        let mut others = Vec::new();
        for branch in &branches {
            others.push((branch.weight, self.run(stride, &branch.sweeps, Cow::Borrowed(&old))?));
        }
        let mut result = self.run(stride, &last.sweeps, old)?;
        // The weights sum to 1, and adding differences makes that exact.
        for (weight, other) in others {
            result
                .values
                .iter_mut()
                .zip(&other.values)
                .for_each(|(own, other)| *own += weight * (other - *own));
            result.tally = result.tally.times(1.0 - weight);
            result.tally.add(weight, &other.tally);
            self.recycle(other.values);
        }
        if survey.level != 0.0 {
            result.values.iter_mut().for_each(|value| *value += survey.level);
        }
        Ok(result)
    }

    fn run(
        &mut self,
        stride: Stride<'_>,
        sweeps: &[splitting::Sweep],
        mut current: Cow<'_, [f64]>,
    ) -> Result<Stepped, Error> {
        let Stride { model, scheme, survey, start, step, times, caution, is_controlled, .. } =
            stride;
        let weno = Weno::new(scheme.reconstruction).with_scale(survey.range.width());
        let ends =
            std::array::from_fn(|axis| model.extensions_across(axis.min(model.dimensions() - 1)));
        let (mut tally, mut took_substeps) = (Tally::default(), false);
        let dimensions = model.dimensions();
        for mut sweep in sweeps.iter().copied() {
            sweep.axis = (sweep.axis + stride.first_axis) % dimensions;
            sweep.clocks[..dimensions].rotate_right(stride.first_axis);
            let direction = &model.directions[sweep.axis];
            let (gauss, narrow) = (&self.gauss, &self.narrow);
            let (clocks, duration) =
                (sweep.clocks.map(|clock| start + clock * step), sweep.length * step);
            let lines = LineSweep {
                reach: Reach::new(scheme, &survey.speeds[sweep.axis], &direction.axis, duration),
                model,
                scheme,
                survey,
                direction,
                weno,
                gauss,
                narrow,
                patches: &self.patches,
                clocks,
                duration,
                times,
                caution,
                is_controlled,
            };
            let (uniform, smooth) =
                (model.uniform_across(direction), smooth_across(stride, sweep.axis));
            let across = Across::new(weno, ends).uniform_along(uniform).smooth_along(smooth);
            let mut next = self.spare.pop().unwrap_or_default();
            let [lower, upper, source, substepped, steps] =
                self.sweeper.sweep(sweep.axis, &across, &lines, &current, &mut next)?;
            tally.sides[sweep.axis][0] += lower;
            tally.sides[sweep.axis][1] += upper;
            tally.source += source;
            took_substeps |= substepped > 0.0;
            // Tallies are integrals across the lines.
            let section = model.grid.cell_volume() / direction.axis.width()
                * (model.grid.cells() / direction.axis.cells()) as f64;
            let spread = (0..dimensions)
                .filter(|&axis| axis != sweep.axis && !uniform[axis] && !smooth[axis]);
            self.line_steps +=
                steps / section * (gauss.nodes().len() as f64).powi(spread.count() as i32);
            if let Cow::Owned(used) = std::mem::replace(&mut current, Cow::Owned(next)) {
                self.recycle(used);
            }
        }
        Ok(Stepped { values: current.into_owned(), tally, took_substeps })
    }
}

/// The axes along which a sweep of `swept` may use centre lines. Corrections for sides and narrow
/// sources belong to the Gauss lines, and the lower-order scheme is chosen for rough solutions.
fn smooth_across(Stride { model, scheme, survey, .. }: Stride<'_>, swept: usize) -> [bool; 3] {
    let is_allowed = scheme.is_guarded
        && scheme.reconstruction == Reconstruction::Ao753
        && !model.has_physical_side();
    let has_source = |axis| model.source.as_ref().is_some_and(|source| source.varies_along(axis));
    [0, 1, 2]
        .map(|axis| is_allowed && !survey.speeds[swept].has_narrow_terms[axis] && !has_source(axis))
}

pub(crate) fn has_unsteady_source(model: &Model) -> bool {
    model.source.as_ref().is_some_and(|source| source.depends_on(Variable::T))
}
