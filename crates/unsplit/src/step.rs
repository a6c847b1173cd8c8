//! One step in time.

use equation::{Direction, Error, Tally, differences};
use lanes::{Span, combine, sized};
use sparse::TwoPoint;

use crate::method::{DATA_TIMES, FILTERED_SCALE, MOST_GROWTH, STAGES};
use crate::rates::Linearised;
use crate::space::GRAZING;
use crate::stage::{Linear, StageTolerance};

/// The part of a step by which its start is moved where a term is singular there.
pub(crate) const SINGULAR_START_OFFSET: f64 = 0.01;

/// A front rings if its third and fourth differences are this part of the range, above this cell Péclet number.
const SHARP: f64 = 0.05;
const RINGING_PECLET: f64 = 10.0;

/// A step to take.
#[derive(Clone, Debug)]
pub struct Step {
    start: f64,
    length: f64,
    times: Span,
    precisions: Vec<(f64, f64)>,
    /// Whether the stages need be no more exact than the cells that fall back.
    pub(crate) follows_grid_error: bool,
}

impl Step {
    /// The step of this `length` from the time `start`, solved to about 1e-10 of the change in it.
    pub fn new(start: f64, length: f64) -> Self {
        Self {
            start,
            length,
            times: Span::EVERYTHING,
            precisions: Vec::new(),
            follows_grid_error: false,
        }
    }

    /// Reads the terms only within `times`, so that the step sees one side of a jump in time.
    #[must_use]
    pub fn within(self, times: Span) -> Self {
        Self { times, ..self }
    }

    /// Solves each stage to these `precisions`, one for each species. The mean error is the first of a pair
    /// times the second, or times the stage's change if that is more.
    #[must_use]
    pub fn solved_to(self, precisions: Vec<(f64, f64)>) -> Self {
        Self { precisions, ..self }
    }

    pub(crate) fn length(&self) -> f64 {
        self.length
    }

    /// How exactly the species in this `place` is solved, if its values have this `rounding`.
    pub(crate) fn tolerance(&self, place: usize, rounding: f64) -> StageTolerance {
        let (relative, scale) = self.precisions.get(place).copied().unwrap_or((1e-10, 0.0));
        StageTolerance { relative, scale, rounding: 8.0 * rounding }
    }

    pub(crate) fn time(&self, part: f64) -> f64 {
        self.times.clamp(self.start + part * self.length)
    }
}

/// The result of a step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stepped {
    /// The new values of the species, end to end.
    pub values: Vec<f64>,
    /// What the cells then store. Empty if that is the values, for every species.
    pub stored: Vec<f64>,
    /// The mass that entered, for each species.
    pub tallies: Vec<Tally>,
    /// For each species, the mean over the cells of the error made for each radian or e-folding, or in all
    /// if the step spans more than one.
    pub errors: Vec<f64>,
}

impl Linear {
    pub(crate) fn step(
        &mut self,
        [old, old_stored]: [&[f64]; 2],
        step: &Step,
    ) -> Result<Stepped, Error> {
        // Terms may be singular at the very start, as a flux of 1/√t is.
        let mut first = step.time(0.0);
        match self.assemble_with_data(first) {
            Err(Error::NotFinite { .. }) => first = step.time(SINGULAR_START_OFFSET),
            outcome => outcome?,
        }
        let times = DATA_TIMES.map(|part| if part == 0.0 { first } else { step.time(part) });
        let data =
            times.iter().map(|&time| self.space.side_data(time)).collect::<Result<Vec<_>, _>>()?;
        if first != step.time(0.0) {
            self.assemble_with_data(first)?;
        }
        self.check_growth(step.start, step.length)?;

        let mut tolerance =
            step.tolerance(0, f64::EPSILON * self.space.model.whole.mean_magnitude(old));
        let (length, gamma, mut tally) = (step.length, self.method.gamma(), Tally::default());
        let weights = self.method.rows[STAGES - 1].map(|weight| weight * length);
        self.system.begin(1.0 / (gamma * length));
        self.space.apply(old, true, sized(&mut self.slopes[0], old.len()));
        combine(&mut self.slopes[0], length, &[]);
        tally.add(weights[0], &self.space.tally(old, true));
        let (mut y, mut stored) = (old.to_vec(), Vec::new());
        for (stage, &weight) in weights.iter().enumerate().skip(1) {
            self.begin_stage(stage, [old, old_stored], &mut y);
            self.space.set_side_data(&data, &self.method.data[stage]);
            self.solve_stage(step.time(self.method.times[stage]), &mut y, &mut tolerance)?;
            let held = if stage == STAGES - 1 {
                let last = self.close_budget(old_stored, (&mut y, &mut stored), tally.net());
                tally.add(weight, &last);
                if stored.is_empty() { &y } else { &stored }
            } else {
                if weight != 0.0 {
                    tally.add(weight, &self.space.tally(&y, true));
                }
                self.space.stored(&y, &mut stored)
            };
            // The slope comes from the stage equation. Evaluating J y + f would multiply the
            // iteration's error by the stiff J.
            combine(
                sized(&mut self.slopes[stage], old.len()),
                0.0,
                &[(1.0 / gamma, held), (-1.0 / gamma, &self.known)],
            );
        }
        let tallies = vec![tally.times(self.space.model.unit_mass)];
        Ok(Stepped { tallies, errors: vec![self.estimate_error()], values: y, stored })
    }

    /// Whether the flow at `time` carries a front of these `values`, a few cells wide, with next to no diffusion to smooth
    /// it. This scheme would leave ripples behind it. The values of the run have about this `range`.
    pub(crate) fn would_ring(&mut self, (values, range): (&[f64], Span), time: f64) -> bool {
        let model = &self.space.model;
        let width = range.join(model.whole.span(values)).width();
        let is_sharp = |each: &Direction| {
            each.flux.is_some() && differences(model, values, each.index, 4).largest > SHARP * width
        };
        let axes: Vec<usize> =
            model.directions.iter().filter(|each| is_sharp(each)).map(|each| each.index).collect();
        if axes.is_empty() || self.assemble(time).is_err() {
            return false;
        }
        let (two_points, whole) = (self.space.two_points(true), &self.space.model.whole);
        let rings = |TwoPoint { along, speeds, conductances, .. }: &TwoPoint| {
            let fastest = whole.greatest(lanes::largest_magnitude(speeds));
            let is_carried = |&face: &usize| {
                speeds[face].abs() > (RINGING_PECLET * conductances[face]).max(GRAZING * fastest)
            };
            let is_front = |face: usize| {
                let [a, b, c, d] = [-2, -1, 0, 1].map(|steps| {
                    along
                        .neighbour(face, steps)
                        .filter(|&it| !self.space.model.true_grid.is_solid(it))
                        .map_or(f64::NAN, |it| values[it])
                });
                // A kink is steepest at one end, and does not ring.
                (c - b).abs() >= (b - a).abs().max((d - c).abs())
                    && ((d - a) - 3.0 * (c - b)).abs() > SHARP * width
            };
            whole.any(whole.own_cells(speeds.len()).filter(is_carried).any(is_front))
        };
        axes.into_iter().any(|axis| rings(&two_points[axis]))
    }

    /// Sets the known part of a `stage`, and turns `y` from the stage before into a guess of it.
    fn begin_stage(&mut self, stage: usize, [old, old_stored]: [&[f64]; 2], y: &mut [f64]) {
        let earlier = |weights: [f64; STAGES]| {
            weights.into_iter().zip(self.slopes[..stage].iter().map(Vec::as_slice))
        };
        let terms: Vec<_> = earlier(self.method.rows[stage]).chain([(1.0, old_stored)]).collect();
        combine(sized(&mut self.known, old.len()), 0.0, &terms);
        let mut terms: Vec<_> = earlier(self.method.guesses[stage]).collect();
        if stage > 1 && self.space.storage.is_none() {
            terms.push((1.0, old));
            combine(y, 0.0, &terms);
        } else if stage > 1 {
            combine(y, 0.0, &terms);
            self.space.divide_by_capacity(y);
            combine(y, 1.0, &[(1.0, old)]);
        }
    }

    /// Leaves the error of the step just taken in `known`, in units of u, and gives its mean.
    fn estimate_error(&mut self) -> f64 {
        let Self { space, system, method, slopes, known, .. } = self;
        let estimate = method.estimate.map(|weight| method.estimate_scale * weight);
        let terms: Vec<_> = estimate.into_iter().zip(slopes.iter().map(Vec::as_slice)).collect();
        combine(known, 0.0, &terms);
        // The embedded estimate overstates the error of stiff modes, which follow their forcing.
        // Solving with the stage matrix filters them out.
        let filtered = &mut slopes[0];
        combine(filtered, 0.0, &[(FILTERED_SCALE * system.shift(), known)]);
        system.precondition(space, filtered);
        space.divide_by_capacity(known);
        let [error, less] = [&known, &filtered].map(|all| space.model.whole.mean_magnitude(all));
        if less < error {
            known.copy_from_slice(filtered);
        }
        if less < error { less } else { error }
    }

    /// A rough backward Euler solution after `step`, however long that is. There is none if the equation amplifies u.
    pub(crate) fn forecast(&mut self, old: &[f64], step: &Step) -> Option<Vec<f64>> {
        self.assemble_with_data(step.time(0.5)).ok()?;
        let Self { space, system, .. } = self;
        (space.fastest_growth().0 <= MOST_GROWTH / step.length).then_some(())?;
        let mut values = vec![0.0; old.len()];
        space.apply(old, true, &mut values);
        let mut rates = values.clone();
        space.divide_by_capacity(&mut rates);
        system.begin(1.0 / step.length);
        system.precondition(space, &mut values);
        let [change, rate] = [&values, &rates].map(|all| space.model.whole.mean_magnitude(all));
        combine(&mut values, 1.0, &[(1.0, old)]);
        (change <= 1.5 * (step.length * rate)).then_some(values)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use equation::{Boundary, Equation, Model};

    use super::*;
    use crate::Unsplit;
    use crate::fixtures::{averages, unit_box};

    #[test]
    fn the_error_of_a_decaying_mode_is_fifth_order_and_is_estimated_for_each_e_folding() {
        let (grid, ring) = (unit_box(&[12]), Equation::new().boundaries(Boundary::periodic()));
        let mode = averages(&grid, |[x, ..]| (TAU * x).sin());
        let mut engine =
            Unsplit::new(&Model::new(&ring.diffusivity(1.0), &grid).unwrap(), &mode, &[0.0])
                .unwrap();
        // The symbol of the five-point Laplacian.
        let rate = 12.0 * (30.0 - 32.0 * (TAU / 12.0).cos() + 2.0 * (TAU / 6.0).cos());
        let [long, short] = [0.2, 0.1].map(|foldings: f64| {
            let mut stepped =
                engine.step([&mode[..]; 2], &Step::new(0.0, foldings / rate)).unwrap();
            combine(&mut stepped.values, 1.0, &[(-(-foldings).exp(), &mode)]);
            let error = lanes::Whole::default().mean_magnitude(&stepped.values);
            let ratio = stepped.errors[0] * foldings / error;
            assert!((0.5..2.0).contains(&ratio), "the estimate is {ratio} times the error");
            error
        });
        assert!(((long / short).log2() - 5.0).abs() < 0.2, "{long} and {short}");
    }
}
