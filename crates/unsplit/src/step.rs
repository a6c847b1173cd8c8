//! One step in time.

use equation::{Error, Tally};
use lanes::{Span, combine, sized};

use crate::engine::Unsplit;
use crate::method::{DATA_TIMES, STAGES};
use crate::stage::{StageSolver, StageTolerance};

/// The e-foldings that a disturbance may grow by in a step. An L-stable step would damp faster growth.
const MOST_GROWTH: f64 = 0.5;

/// The part of a step by which its start is moved where a term is singular there.
const SINGULAR_START_OFFSET: f64 = 0.01;

/// For u′ = λu, the error for each radian or e-folding is this many times the embedded estimate. For
/// |λ| Δt above 12 the estimate is also filtered by the stage matrix, and scaled by this once more.
const ESTIMATE_SCALE: f64 = 4.0;

/// A step whose troubled cells have had to be widened more often than this is too long.
const MOST_RETAKES: usize = 3;

/// Differences up to this many times the error of a stage may be that error: the weights of a fourth
/// difference add up to 16 in magnitude.
const NOISE: f64 = 16.0;

/// A reaction that is this many times as fast as a stage counts as over at once.
const INSTANT: f64 = 100.0;

/// A step to take.
#[derive(Clone, Debug)]
pub struct Step {
    start: f64,
    length: f64,
    times: Span,
    precisions: Vec<(f64, f64)>,
}

impl Step {
    /// The step of this `length` from the time `start`, solved to about 1e-10 of the change in it.
    pub fn new(start: f64, length: f64) -> Self {
        Self { start, length, times: Span::EVERYTHING, precisions: Vec::new() }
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

    fn time(&self, part: f64) -> f64 {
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

impl Unsplit {
    /// Takes `step` from the values of the species, end to end, and from what the cells store. A shorter
    /// one may succeed where this gives [`Error::Unstable`].
    pub fn step(&mut self, old: [&[f64]; 2], step: &Step) -> Result<Stepped, Error> {
        lanes::with_threads_awake(old[0].len(), || self.run_with_fallback(old, step))
    }

    /// The cells that are rough before the step fall back. If others are rough after it, it is taken again with them too.
    fn run_with_fallback(&mut self, old: [&[f64]; 2], step: &Step) -> Result<Stepped, Error> {
        if self.is_linear() {
            return self.run_stages(old, step);
        }
        let noises: Vec<f64> =
            self.tolerances(old[0], step).iter().map(|each| NOISE * each.allowed(0.0)).collect();
        let mut roughness = self.implicit.spaces.roughness(old, step.time(0.0), &noises);
        self.forgive_if_diffusion_prevails(step.time(0.0), old[0], &mut roughness);
        for retakes in 0..=MOST_RETAKES {
            self.implicit.spaces.mark_troubled(&roughness, retakes > 0);
            let stepped = self.run_stages(old, step)?;
            let (spaces, Stepped { values, stored, .. }) = (&mut self.implicit.spaces, &stepped);
            roughness = spaces.roughness(
                [values, if stored.is_empty() { values } else { stored }],
                step.time(1.0),
                &noises,
            );
            let had_none = spaces.list[0].troubled.is_empty();
            if !spaces.misses_trouble(&roughness) || (had_none && spaces.diffusion_prevails(values))
            {
                return Ok(stepped);
            }
        }
        Err(Error::unstable(self.implicit.spaces.peak(&roughness).1, step.start))
    }

    /// Sets the `roughness` of `u` to 0 if it is harmless, since diffusion prevails in every cell.
    pub(crate) fn forgive_if_diffusion_prevails(
        &mut self,
        time: f64,
        u: &[f64],
        roughness: &mut [f64],
    ) {
        let spaces = &mut self.implicit.spaces;
        if spaces.has_linear_diffusion_and_storage()
            && spaces.whole().any(roughness.iter().any(|&each| each > 0.0))
        {
            // The answer must not depend on the cells that were troubled before, which no checkpoint holds.
            spaces.clear_troubled();
            if self.linearise_at(time, u).is_ok() && self.implicit.spaces.diffusion_prevails(u) {
                roughness.fill(0.0);
            }
        }
    }

    fn run_stages(
        &mut self,
        [old, old_stored]: [&[f64]; 2],
        step: &Step,
    ) -> Result<Stepped, Error> {
        // Terms may be singular at the very start, as a flux of 1/√t is.
        let mut first = step.time(0.0);
        match self.linearise_at(first, old) {
            Err(Error::NotFinite { .. } | Error::Unstable { .. }) => {
                first = step.time(SINGULAR_START_OFFSET)
            }
            outcome => outcome?,
        }
        let times = DATA_TIMES.map(|part| if part == 0.0 { first } else { step.time(part) });
        let data = times.iter().map(|&time| self.implicit.spaces.side_data(time));
        let data = data.collect::<Result<Vec<_>, _>>()?;
        if first != step.time(0.0) {
            self.linearise_at(first, old)?;
        }
        // Patterns among coupled species often outgrow a step, and proving it would cost more than the step.
        self.check_growth(step.start, step.length, !self.is_coupled())?;

        let mut tolerances = self.tolerances(old, step);
        let Self { implicit, method, slopes, known, .. } = self;
        let (length, entries) = (step.length, old.len());
        implicit.leftovers.fill(0.0);
        implicit.system.begin(1.0 / (method.gamma() * length));
        implicit.spaces.apply(old, true, sized(&mut slopes[0], entries));
        let weights = method.rows[STAGES - 1].map(|weight| weight * length);
        let mut tallies = vec![Tally::default(); implicit.spaces.list.len()];
        add_tallies(&mut tallies, weights[0], implicit.spaces.tallies(old));

        // The first stage is explicit, so it must not see a reaction that is over in an instant.
        let instant = INSTANT * implicit.system.shift();
        if implicit.spaces.reacts_faster_than(instant) {
            // Taken twice, the response leaves slow reactions alone to second order.
            let once = implicit.spaces.response_of_reactions(instant, &slopes[0]);
            let mut response = implicit.spaces.response_of_reactions(instant, &once);
            combine(&mut response, -1.0, &[]);
            combine(&mut slopes[0], 1.0, &[(1.0, &response)]);
            add_tallies(&mut tallies, weights[0], implicit.spaces.source_tallies(&response));
        }
        combine(&mut slopes[0], length, &[]);
        let (mut y, mut stored) = (old.to_vec(), Vec::new());
        for (stage, &weight) in weights.iter().enumerate().skip(1) {
            let (earlier, own) = slopes.split_at_mut(stage);
            let terms = method.rows[stage].into_iter().zip(earlier.iter().map(Vec::as_slice));
            combine(
                sized(known, entries),
                0.0,
                &terms.chain([(1.0, old_stored)]).collect::<Vec<_>>(),
            );
            if stage > 1 {
                implicit.guess(
                    method.guesses[stage]
                        .into_iter()
                        .zip(earlier.iter().map(Vec::as_slice))
                        .collect(),
                    old,
                    &mut y,
                );
            }
            implicit.spaces.set_side_data(&data, &method.data[stage]);
            implicit.solve(step.time(method.times[stage]), known, &mut y, &mut tolerances)?;
            if weight != 0.0 {
                add_tallies(&mut tallies, weight, implicit.unconverged_sources(known, &y));
            }
            let held = if stage == STAGES - 1 {
                let gains: Vec<f64> = tallies.iter().map(Tally::net).collect();
                add_tallies(
                    &mut tallies,
                    weight,
                    implicit.close_budgets(old_stored, (&mut y, &mut stored), &gains),
                );
                if stored.is_empty() { &y } else { &stored }
            } else {
                if weight != 0.0 {
                    add_tallies(&mut tallies, weight, implicit.spaces.tallies(&y));
                }
                implicit.spaces.stored(&y, &mut stored)
            };
            // The slope comes from the stage equation. Evaluating J y + f would multiply the
            // iteration's error by the stiff J.
            let inverse = 1.0 / method.gamma();
            combine(sized(&mut own[0], entries), 0.0, &[(inverse, held), (-inverse, known)]);
        }
        // Fast reactions have a second root, past the end of a reactant, from which a cell would run away.
        if implicit.spaces.is_coupled()
            && let Some(place) = implicit.spaces.cell_that_runs_away(implicit.system.shift())
        {
            return Err(Error::unstable(place, step.start));
        }
        let in_mass = tallies
            .into_iter()
            .zip(&self.implicit.spaces.list)
            .map(|(tally, space)| tally.times(space.model.unit_mass));
        Ok(Stepped {
            tallies: in_mass.collect(),
            errors: self.estimate_errors(),
            values: y,
            stored,
        })
    }

    /// How exactly each species is solved, in a `step` from these values.
    fn tolerances(&self, old: &[f64], step: &Step) -> Vec<StageTolerance> {
        let spaces = &self.implicit.spaces;
        let tolerance = |(species, size): (usize, f64)| {
            let (relative, scale) = step.precisions.get(species).copied().unwrap_or((1e-10, 0.0));
            let resolution =
                spaces.list[species].storage.as_ref().map_or(0.0, |each| each.resolution());
            StageTolerance { relative, scale, rounding: 8.0 * (f64::EPSILON * size + resolution) }
        };
        spaces.sizes(old).into_iter().enumerate().map(tolerance).collect()
    }

    /// Leaves the error of the step just taken in `known`, in units of u, and gives its means.
    fn estimate_errors(&mut self) -> Vec<f64> {
        let Self { implicit: StageSolver { spaces, system, .. }, method, slopes, known } = self;
        let estimate = method.estimate.map(|weight| ESTIMATE_SCALE * weight);
        let terms: Vec<_> = estimate.into_iter().zip(slopes.iter().map(Vec::as_slice)).collect();
        combine(known, 0.0, &terms);
        // The embedded estimate overstates the error of stiff modes, which follow their forcing.
        // Solving with the stage matrix filters them out.
        let filtered = &mut slopes[0];
        combine(filtered, 0.0, &[(ESTIMATE_SCALE * system.shift(), known)]);
        system.precondition(spaces, filtered);
        spaces.multiply_by_capacity(filtered);
        spaces.divide_by_capacity(filtered);
        spaces.divide_by_capacity(known);
        let mut errors = spaces.sizes(known);
        for (species, (error, less)) in errors
            .iter_mut()
            .zip(spaces.sizes(filtered))
            .enumerate()
            .filter(|(_, (error, less))| less < *error)
        {
            *error = less;
            known[spaces.part(species)].copy_from_slice(&filtered[spaces.part(species)]);
        }
        errors
    }

    /// A rough backward Euler solution after `step`, however long that is. There is none if
    /// the equations amplify u, or if species react so fast that its error, which grows with their rate, would swamp it.
    pub fn forecast(&mut self, old: &[f64], step: &Step) -> Option<Vec<f64>> {
        self.implicit.spaces.clear_troubled();
        self.linearise_at(step.time(0.5), old).ok()?;
        let StageSolver { spaces, system, .. } = &mut self.implicit;
        let is_stiff = spaces.is_coupled() && spaces.reacts_faster_than(INSTANT / step.length);
        if is_stiff || spaces.cell_that_outgrows(MOST_GROWTH / step.length).is_some() {
            return None;
        }
        let mut values = vec![0.0; old.len()];
        spaces.apply(old, true, &mut values);
        let mut rates = values.clone();
        spaces.divide_by_capacity(&mut rates);
        system.begin(1.0 / step.length);
        system.precondition(spaces, &mut values);
        // One species may rightly gain what it has as yet no sign of, from another.
        let is_damped = spaces.is_coupled()
            || spaces.sizes(&values)[0] <= 1.5 * (step.length * spaces.sizes(&rates)[0]);
        combine(&mut values, 1.0, &[(1.0, old)]);
        is_damped.then_some(values)
    }

    /// Linearises about `u`, with the exact boundary data of `time`.
    pub(crate) fn linearise_at(&mut self, time: f64, u: &[f64]) -> Result<(), Error> {
        let data = self.implicit.spaces.side_data(time)?;
        self.implicit.spaces.set_side_data(&[data], &[1.0]);
        self.implicit.linearise(time, u, false)
    }

    pub(crate) fn check_growth(
        &mut self,
        time: f64,
        length: f64,
        is_sure: bool,
    ) -> Result<(), Error> {
        let allowed = MOST_GROWTH / length;
        match self.implicit.spaces.cell_that_outgrows(allowed) {
            Some(place) if !self.implicit.outpaces_growth(allowed, is_sure) => {
                Err(Error::unstable(place, time))
            }
            _ => Ok(()),
        }
    }
}

impl StageSolver {
    /// Sets `y`, which is the stage before, to `old` plus the change in u that goes with a sum of `slopes`.
    /// Through a nonlinear storage that change is not known, and the stage before is the better guess. So it is
    /// at a front, past which a sum of slopes would overshoot.
    fn guess<'a>(&self, mut slopes: Vec<(f64, &'a [f64])>, old: &'a [f64], y: &mut [f64]) {
        if !self.spaces.list[0].troubled.is_empty() {
            return;
        }
        if !self.spaces.has_storage() {
            slopes.push((1.0, old));
            combine(y, 0.0, &slopes);
        } else if !self.spaces.list.iter().any(|space| space.has_nonlinear_storage()) {
            combine(y, 0.0, &slopes);
            self.spaces.divide_by_capacity(y);
            combine(y, 1.0, &[(1.0, old)]);
        }
    }
}

fn add_tallies(totals: &mut [Tally], weight: f64, parts: Vec<Tally>) {
    totals.iter_mut().zip(&parts).for_each(|(total, part)| total.add(weight, part));
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use equation::{Boundary, Equation, Model};

    use super::*;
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
