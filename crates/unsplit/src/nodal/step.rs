//! One step in time.

use equation::{Error, Tally};
use lanes::combine;

use super::Nodal;
use super::scheme::{Equations, Scheme};
use super::trouble::Roughness;
use crate::method::{DATA_TIMES, FILTERED_SCALE, MOST_GROWTH, Method, STAGES};
use crate::rates::Linearised;
use crate::space::SideData;
use crate::stage::StageTolerance;
use crate::step::{SINGULAR_START_OFFSET, Step, Stepped};

/// A step whose troubled cells have had to be widened more often than this is too long.
const MOST_RETAKES: usize = 3;

/// Differences up to this many times the error of a stage may be that error: the weights of a fourth
/// difference add up to 16 in magnitude.
const NOISE: f64 = 16.0;

/// The part of |u| that counts as a change, where the budget is closed.
const STEADY_SHARE: f64 = 1e-3;

/// A stage of this part of a step finds the values that go with what is stored, and changes nothing.
const INSTANT: f64 = 1e-14;

/// A reaction that would take this many e-foldings in a step is in balance, or else far from it.
const FAST: f64 = 40.0;

/// The part of the error that falling back makes, to which stages are solved.
const ITERATION_SHARE: f64 = 0.1;

/// A change over a step, and the rates at which mass enters with it.
type Slope = (Vec<f64>, Vec<Tally>);

impl Nodal {
    /// The cells that are rough before the step fall back. If others are rough after it, it is taken again with them too.
    pub(crate) fn step(&mut self, old: [&[f64]; 2], step: &Step) -> Result<Stepped, Error> {
        self.scheme.follow_materials(step.time(0.5));
        self.confine(old[0], |own| step.tolerance(own, 0.0).scale);
        // Terms may be singular at the very start, as a flux of 1/√t is.
        let first = self
            .scheme
            .side_data(step.time(0.0))
            .or_else(|_| self.scheme.side_data(step.time(SINGULAR_START_OFFSET)));
        let later = DATA_TIMES[1..].iter().map(|&part| self.scheme.side_data(step.time(part)));
        let data = [first].into_iter().chain(later).collect::<Result<Vec<_>, _>>()?;
        let tolerances = self.tolerances(old[0], step);
        let noises: Vec<f64> = tolerances.iter().map(|each| NOISE * each.allowed(0.0)).collect();
        // Later data would differ from the cells beside them, and so look like a jump.
        self.scheme.set_side_data(&data, &self.methods[0].data[0]);
        let (mut roughness, was_forgiven) =
            self.roughness_before(old, step.time(SINGULAR_START_OFFSET), &noises)?;
        for retakes in 0..=MOST_RETAKES {
            self.scheme.mark_troubled(&roughness, 1 << (2 * retakes), retakes > 0);
            let mut tolerances = tolerances.clone();
            self.grid_errors = self.scheme.errors_of_fallback(old);
            for (tolerance, error) in
                tolerances.iter_mut().zip(&self.grid_errors).filter(|_| step.follows_grid_error)
            {
                tolerance.rounding += ITERATION_SHARE * error;
            }
            let stepped = self.run_stages(old, (step, &data), tolerances)?;
            roughness = self.scheme.roughness([&stepped.values, &self.stored], false, &noises);
            if !self.scheme.misses_trouble(&roughness)
                || (retakes == 0 && was_forgiven && self.scheme.diffusion_prevails())
            {
                let after = self.scheme.errors_of_fallback([&stepped.values, &self.stored]);
                self.grid_errors
                    .iter_mut()
                    .zip(after)
                    .for_each(|(before, after)| *before = before.min(after));
                return Ok(stepped);
            }
        }
        Err(Error::unstable(self.scheme.place_of_peak(&roughness.of_values), step.time(0.0)))
    }

    /// The roughness of a state at `time`, and whether it has none. That is so too if diffusion prevails in every cell.
    pub(super) fn roughness_before(
        &mut self,
        state: [&[f64]; 2],
        time: f64,
        noises: &[f64],
    ) -> Result<(Roughness, bool), Error> {
        let scheme = &mut self.scheme;
        // The answer must not depend on the cells that were troubled before, which no checkpoint holds.
        scheme.clear_troubled();
        scheme.guess_fields(state[0], false);
        scheme.set_time(time);
        scheme.set_nodes()?;
        scheme.balance_nodes();
        let mut roughness = scheme.roughness(state, true, noises);
        let mut is_smooth = !scheme.whole().any(roughness.of_values.iter().any(|&each| each > 0.0));
        if !is_smooth
            && scheme.has_linear_diffusion_and_storage()
            && scheme.linearise().is_ok()
            && scheme.diffusion_prevails()
        {
            roughness.of_values.fill(0.0);
            is_smooth = true;
        }
        Ok((roughness, is_smooth))
    }

    fn run_stages(
        &mut self,
        [old, old_stored]: [&[f64]; 2],
        (step, data): (&Step, &[SideData]),
        mut tolerances: Vec<StageTolerance>,
    ) -> Result<Stepped, Error> {
        let (methods, length) = (self.methods.clone(), step.length());
        self.scheme.guess_fields(old, true);
        let first = self.first_slope(old_stored, (step, data), &tolerances)?;
        let (method, mut most_growth) = (
            &methods[usize::from(first.is_none())],
            first.is_none().then_some(MOST_GROWTH / length),
        );
        let (gamma, mut fields, mut known) = (method.gamma(), Vec::new(), vec![0.0; old.len()]);
        let (slope, tallies) = first
            .unwrap_or_else(|| (vec![0.0; old.len()], vec![Tally::default(); tolerances.len()]));
        let mut totals: Vec<Tally> =
            tallies.iter().map(|tally| tally.times(length * method.rows[STAGES - 1][0])).collect();
        let mut slopes = vec![slope];
        self.begin(1.0 / (gamma * length));
        for stage in 1..STAGES {
            let terms = method.rows[stage].into_iter().zip(slopes.iter().map(Vec::as_slice));
            combine(&mut known, 0.0, &terms.chain([(1.0, old_stored)]).collect::<Vec<_>>());
            fields.push(self.scheme.fields.clone());
            self.guess_stage(method, &fields);
            self.scheme.set_side_data(data, &method.data[stage]);
            self.scheme.set_time(step.time(method.times[stage]));
            let is_regular = |scheme: &mut Scheme| {
                scheme.linearise().is_ok()
                    && !scheme.whole().any(!lanes::all_finite(&scheme.balance.gains))
            };
            if method.times[stage] > 0.0 || !is_regular(&mut self.scheme) {
                if method.times[stage] == 0.0 {
                    self.scheme.set_time(step.time(SINGULAR_START_OFFSET));
                }
                self.scheme.linearise()?;
            }
            let weight = length * method.rows[STAGES - 1][stage];
            let tallies = self.iterate(&known, &mut tolerances, most_growth.take())?;
            totals.iter_mut().zip(&tallies).for_each(|(total, tally)| total.add(weight, tally));
            if stage == STAGES - 1 {
                // What is left wrong lies where u has changed, or near a steady state anywhere.
                let mut change = self.scheme.averages();
                change
                    .iter_mut()
                    .zip(old)
                    .for_each(|(new, old)| *new = (*new - old).abs() + STEADY_SHARE * new.abs());
                self.close_budgets(old_stored, &change, (&mut totals, weight))?;
            }
            // The slope comes from the stage equation. Evaluating the gains would multiply the iteration's error by
            // their stiff derivative.
            slopes.push(
                self.stored
                    .iter()
                    .zip(&known)
                    .map(|(stored, known)| (stored - known) / gamma)
                    .collect(),
            );
        }
        let errors = self.estimate_errors(method, &slopes);
        self.settled_error.clear();
        let (mut values, scheme) = (self.scheme.averages(), &self.scheme);
        for (own, member) in scheme.members.iter().enumerate() {
            totals[own] = totals[own].times(member.definition.model.unit_mass);
            if member.cells.storage.is_none() {
                values[scheme.part(own)].copy_from_slice(&self.stored[scheme.part(own)]);
            }
        }
        let has_storage = scheme.members.iter().any(|member| member.cells.storage.is_some());
        Ok(Stepped {
            values,
            stored: if has_storage { self.stored.clone() } else { Vec::new() },
            tallies: totals,
            errors,
        })
    }

    /// The change that the gains at the start would make in the `step`, and the rates at which mass then enters.
    ///
    /// A method that starts from them keeps its order where data vary in time. There are none if the state may be far
    /// from a fast balance, past which they would carry it: a fast reaction, a jump in a source or a level storage.
    fn first_slope(
        &mut self,
        stored: &[f64],
        (step, data): (&Step, &[SideData]),
        tolerances: &[StageTolerance],
    ) -> Result<Option<Slope>, Error> {
        if self.sources.iter().any(|source| !source.jumps().is_empty()) {
            return Ok(None);
        }
        let guess = self.scheme.fields.clone();
        self.scheme.set_side_data(data, &self.methods[0].data[0]);
        self.scheme.set_time(step.time(0.0));
        self.begin(1.0 / (INSTANT * step.length()));
        let is_tame =
            self.scheme.linearise().is_ok() && !self.scheme.has_fast_balance(FAST / step.length());
        let Some(tallies) =
            is_tame.then(|| self.iterate(stored, &mut tolerances.to_vec(), None).ok()).flatten()
        else {
            self.scheme.fields = guess;
            return Ok(None);
        };
        let mut slope = vec![0.0; stored.len()];
        self.scheme.apply(0.0, &mut slope);
        combine(&mut slope, step.length(), &[(step.length(), &self.scheme.balance.gains)]);
        self.scheme.whole().refresh(&mut slope);
        self.check_growth(MOST_GROWTH / step.length(), tolerances.len() == 1)?;
        Ok(Some((slope, tallies)))
    }

    /// Guesses the fields of a stage from the `earlier` ones, of which the first is the start. A troubled cell only
    /// interpolates, since past a front a polynomial would overshoot.
    fn guess_stage(&mut self, method: &Method, earlier: &[Vec<Vec<f64>>]) {
        let (stage, scheme) = (earlier.len(), &mut self.scheme);
        let (smooth, rough) = (&method.guesses_from_stages[stage], method.interpolation(stage));
        for (own, u) in scheme.fields.iter_mut().enumerate().filter(|_| stage > 1) {
            let (domain, start) = (scheme.species[own].domain, &earlier[0][own]);
            for (node, u) in u.iter_mut().enumerate() {
                let weights =
                    if scheme.is_flat.get(node) == Some(&false) { smooth } else { &rough };
                let changes = earlier
                    .iter()
                    .zip(weights)
                    .map(|(fields, weight)| weight * (fields[own][node] - start[node]));
                *u = domain.with(*u).clamp(start[node] + changes.sum::<f64>());
            }
        }
    }

    /// How exactly each species is solved, in a `step` from these values.
    fn tolerances(&self, old: &[f64], step: &Step) -> Vec<StageTolerance> {
        let tolerance = |((own, size), member): ((usize, f64), &Equations)| {
            let resolution = member.cells.storage.as_ref().map_or(0.0, |each| each.0.resolution());
            // The terms round at the size that u once had, however little is left of it.
            step.tolerance(
                own,
                f64::EPSILON
                    * (size + 0.1 * self.scheme.species[own].scale * f64::from(size > 0.0))
                    + resolution,
            )
        };
        self.scheme
            .sizes(old)
            .into_iter()
            .enumerate()
            .zip(&self.scheme.members)
            .map(tolerance)
            .collect()
    }

    /// Sets the error of the step with these `slopes`, and gives its means.
    fn estimate_errors(&mut self, method: &Method, slopes: &[Vec<f64>]) -> Vec<f64> {
        let Self { scheme, system, error, update: filtered, .. } = self;
        let weights = method.estimate.iter().map(|weight| method.estimate_scale * weight);
        combine(
            lanes::sized(error, filtered.len()),
            0.0,
            &weights.zip(slopes.iter().map(Vec::as_slice)).collect::<Vec<_>>(),
        );
        // The embedded estimate overstates the error of stiff modes, which follow their forcing.
        // Solving with the stage matrix filters them out.
        combine(filtered, 0.0, &[(FILTERED_SCALE * system.shift, error)]);
        system.precondition(filtered);
        let mean = |(own, (error, filtered)): (usize, (&mut [f64], &mut [f64]))| {
            let rates = scheme.rates(own);
            filtered.iter_mut().zip(rates.capacities()).for_each(|(it, capacity)| *it *= capacity);
            for values in [&mut *error, &mut *filtered] {
                values
                    .iter_mut()
                    .zip(rates.mean_capacities())
                    .for_each(|(it, capacity)| *it /= capacity);
            }
            let [plain, less] =
                [&error, &filtered].map(|values| scheme.whole().mean_magnitude(values));
            if less < plain {
                error.copy_from_slice(filtered);
            }
            plain.min(less)
        };
        error
            .chunks_mut(scheme.topology.cells)
            .zip(filtered.chunks_mut(scheme.topology.cells))
            .enumerate()
            .map(mean)
            .collect()
    }

    /// What is left of one species' error in the last step, once reactions that are faster than a step have acted on
    /// it. They do not remove it, but pass it on to the species that they feed.
    pub(crate) fn error_after_fast_reactions(&mut self, species: usize) -> &[f64] {
        let (shift, Self { scheme, error, settled_error, .. }) =
            (self.system.shift * self.methods[0].gamma(), &mut *self);
        let (count, cells) = (scheme.members.len(), scheme.topology.cells);
        if settled_error.is_empty() {
            settled_error.clone_from(error);
            let (mut block, mut values) = (vec![0.0; count * count], vec![0.0; count]);
            let is_fast =
                |cell: &usize| {
                    (0..count).any(|own| {
                        scheme.members[own].cells.growth.get(*cell).is_some_and(|rate| {
                            -rate > shift * scheme.rates(own).capacity_in(*cell)
                        })
                    })
                };
            for cell in (0..cells).filter(|_| count > 1).filter(is_fast) {
                let mean = |own: usize| {
                    scheme.members[own].cells.mean_capacities().get(cell).map_or(1.0, |it| *it)
                };
                (0..count).for_each(|own| values[own] = error[own * cells + cell] * mean(own));
                for _ in 0..2 {
                    scheme.fill_block(shift, cell, &mut block);
                    sparse::solve_dense(count, &mut block, &mut values);
                    (0..count)
                        .for_each(|own| values[own] *= shift * scheme.rates(own).capacity_in(cell));
                }
                (0..count)
                    .filter(|_| lanes::all_finite(&values))
                    .for_each(|own| settled_error[own * cells + cell] = values[own] / mean(own));
            }
        }
        &self.settled_error[self.scheme.part(species)]
    }

    /// A rough backward Euler solution after `step`, however long that is, if Newton's method finds one.
    pub(crate) fn forecast(&mut self, old: &[f64], step: &Step) -> Option<Vec<f64>> {
        self.confine(old, |_| 0.0);
        let data = self.scheme.side_data(step.time(0.5)).ok()?;
        self.scheme.set_side_data(&[data], &[1.0]);
        let everywhere = || vec![1.0; self.scheme.topology.cells];
        self.scheme.mark_troubled(
            &Roughness { of_values: everywhere(), of_stores: everywhere() },
            0,
            false,
        );
        self.begin(1.0 / step.length());
        self.scheme.guess_fields(old, false);
        self.scheme.set_time(step.time(0.5));
        self.scheme.set_nodes().ok()?;
        self.scheme.balance_nodes();
        self.scheme.linearise().ok()?;
        let mut tolerances = self.tolerances(old, step);
        tolerances.iter_mut().for_each(|each| each.relative = 0.03);
        self.solve_stage(&self.scheme.balance.stored.clone(), &mut tolerances, None).ok()?;
        self.scheme
            .cell_that_outgrows(MOST_GROWTH / step.length())
            .is_none()
            .then(|| self.scheme.averages())
    }
}
