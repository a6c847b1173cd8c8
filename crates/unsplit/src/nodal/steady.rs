//! Steady states, by pseudo-transient continuation: backward Euler steps of growing length.
//!
//! The longest steps are Newton's method. The earlier ones follow the evolution in time, so the search
//! needs no good first guess, keeps the mass of a closed box, and can tell why there is no answer.

use equation::{Condition, Direction, Error, Tally};
use lanes::{Span, add_scaled};

use super::Nodal;
use crate::method::MOST_GROWTH;
use crate::rates::Linearised;
use crate::solvability::{IMBALANCE_TOLERANCE, UNDAMPED_FRACTION, UNDAMPED_TIMES, disturbance};
use crate::stage::StageTolerance;
use crate::steady::{AT_REST, CONVERGED, LONGEST_STEP, MOST_STEPS, Progress, Steady, Verdict};

/// The limit on the steps of a search for a second state.
const MOST_STEPS_TO_OTHER: u64 = 60;

/// A guess is near a steady state if Newton's method leads there and changes it by less than this part of its size.
const NEAR: f64 = 0.2;

/// What stays the same through a search.
#[derive(Clone, Copy)]
struct Search {
    time: f64,
    /// Where the first species' source is read.
    domain: Span,
    /// Whether nothing crosses the sides but what is given, and the source ignores u.
    is_closed: bool,
}

/// The averages of u, and what the cells store.
type State = [Vec<f64>; 2];

impl Nodal {
    /// See [`Unsplit::steady`](crate::Unsplit::steady).
    pub(crate) fn steady(
        &mut self,
        guess: [&[f64]; 2],
        time: f64,
        [defined, domain]: [Span; 2],
    ) -> Result<Steady, Error> {
        let model = self.scheme.model();
        let is_given = |side: &Condition| {
            matches!(side, Condition::Periodic | Condition::Flux(_)) && !side.is_nonlinear()
        };
        let is_closed = model.directions.iter().flat_map(Direction::conditions).all(is_given)
            && !(self.scheme.is_coupled()
                || model.coupling.is_some()
                || model.has_reaction()
                || model.is_advective);
        let (search, guess) = (Search { time, domain, is_closed }, guess.map(<[f64]>::to_vec));
        self.start(search, &guess)?;
        if is_closed {
            self.check_balance()?;
        }
        let (state, steps) = match self.unstable_state_near(search, &guess) {
            Some(state) => (state, 1),
            None => self.march_to_rest(search, guess, MOST_STEPS)?,
        };
        let (residuals, whole) = (self.residuals(), self.scheme.whole());
        let tallies = self.scheme.balance.tallies.iter().zip(&self.scheme.members);
        let rates = tallies
            .map(|(tally, each)| tally.total(whole).times(each.definition.model.unit_mass))
            .collect();
        let is_stable = self.is_stable();
        let is_closed = is_closed || (self.scheme.is_coupled() && self.keeps_a_disturbance());
        let may_have_other = self.sources[0].is_nonlinear() && !is_closed;
        let other = may_have_other
            .then(|| self.other_state(Search { domain: defined, ..search }, &state[0]))
            .flatten();
        let [values, stored] = state;
        Ok(Steady { values, stored, rates, residuals, steps, is_closed, is_stable, other })
    }

    /// Takes up a `state` afresh, and linearises about it.
    fn start(&mut self, search: Search, [values, stored]: &State) -> Result<(), Error> {
        self.scheme.follow_materials(search.time);
        self.examine(search, values);
        let data = self.scheme.side_data(search.time)?;
        self.scheme.set_side_data(&[data], &[1.0]);
        let (roughness, _) =
            self.roughness_before([values, stored], search.time, &vec![0.0; self.sources.len()])?;
        self.scheme.mark_troubled(&roughness, 1, false);
        self.scheme.guess_fields(values, true);
        self.scheme.linearise()
    }

    fn examine(&mut self, search: Search, values: &[f64]) {
        let range = self.scheme.whole().span(&values[self.scheme.part(0)]);
        self.sources[0].examine(range, search.domain, search.time);
        self.confine(values, |_| 0.0);
    }

    /// Refuses a closed box that gains or loses mass.
    fn check_balance(&self) -> Result<(), Error> {
        let (whole, tally) =
            (self.scheme.whole(), self.scheme.balance.tallies[0].total(self.scheme.whole()));
        let given = self.scheme.members[0].cells.gross_gain(whole)
            + self.scheme.members[0].transport.gross_inflow(whole);
        match tally.net().abs() <= IMBALANCE_TOLERANCE * given {
            true => Ok(()),
            false => Err(Error::unbalanced(tally.net() * self.scheme.model().unit_mass)),
        }
    }

    fn relaxation_rates(&self) -> Span {
        (0..self.sources.len())
            .map(|own| self.scheme.rates(own).relaxation_rates())
            .fold(Span::EMPTY, Span::join)
    }

    fn residuals(&self) -> Vec<f64> {
        let Self { scheme, .. } = self;
        let residual = |(own, u): (usize, &Vec<f64>)| {
            scheme.rates(own).residual(u, &scheme.balance.gains[scheme.part(own)])
        };
        scheme.fields.iter().enumerate().map(residual).collect()
    }

    fn is_at_rest(&self) -> bool {
        self.residuals().into_iter().all(|residual| residual <= AT_REST)
    }

    fn is_stable(&mut self) -> bool {
        self.check_growth(MOST_GROWTH * self.relaxation_rates().low / LONGEST_STEP, true).is_ok()
    }

    /// The steady state near a `guess` from which the equation itself would lead away, if there is one.
    fn unstable_state_near(&mut self, search: Search, guess: &State) -> Option<State> {
        if self.is_stable() {
            return None;
        }
        let (length, sizes) =
            (LONGEST_STEP / self.relaxation_rates().low, self.scheme.sizes(&guess[0]));
        let state = self.backward_euler(search, guess, (length, 0.1 * CONVERGED), &sizes).ok()?;
        let state = self.backward_euler(search, &state, (length, 0.1 * CONVERGED), &sizes).ok()?;
        let mut change = state[0].clone();
        add_scaled(&mut change, -1.0, &guess[0]);
        let is_near = self
            .scheme
            .sizes(&change)
            .iter()
            .zip(&sizes)
            .all(|(change, size)| *change <= NEAR * size);
        (is_near && self.scheme.linearise().is_ok() && !self.is_stable()).then_some(state)
    }

    /// The state that `state` comes to, about which the scheme is left linearised, and the steps taken.
    fn march_to_rest(
        &mut self,
        search: Search,
        mut state: State,
        most_steps: u64,
    ) -> Result<(State, u64), Error> {
        self.start(search, &state)?;
        let (rates, whole) = (self.relaxation_rates(), self.scheme.whole().clone());
        let mut progress = Progress::new((&whole, self.sources.len()), &state[0], rates);
        let mut length = 1.0 / rates.high;
        for steps in 1..=most_steps {
            if self.is_at_rest() {
                return Ok((state, steps));
            }
            let (fields, precision) = (self.scheme.fields.clone(), progress.precision(length));
            // A step longer than the reaction's growth time could converge to an unstable state.
            let grown = self.check_growth(MOST_GROWTH / length, true);
            let Ok(new) = grown.and_then(|()| {
                self.backward_euler(search, &state, (length, precision), &progress.greatest)
            }) else {
                (self.scheme.fields, length) = (fields, length / 8.0);
                self.scheme.linearise()?;
                continue;
            };
            let mut verdict = progress.judge([&state[0], &new[0]], &mut length);
            state = new;
            if verdict == Verdict::Faint {
                let zero =
                    [0, 1].map(|which| match (which, &self.scheme.members[0].cells.storage) {
                        (1, Some((storage, _))) if !self.scheme.is_coupled() => {
                            storage.at_level(0.0)
                        }
                        _ => vec![0.0; state[0].len()],
                    });
                if self.start(search, &zero).is_ok() && self.is_at_rest() {
                    return Ok((zero, steps));
                }
                self.start(search, &state)?;
            }
            self.examine(search, &state[0]);
            let was_missed = self.follow_trouble(&state, progress.is_settling())?;
            verdict =
                if was_missed && verdict == Verdict::Converged { Verdict::Moving } else { verdict };
            match verdict {
                Verdict::Converged => return Ok((state, steps)),
                Verdict::Stuck if progress.is_within_rounding() && self.is_at_rest() => {
                    return Ok((state, steps));
                }
                Verdict::Stuck => break,
                _ => progress.follow(self.relaxation_rates()),
            }
        }
        Err(progress.failure(self.scheme.model(), state[0].clone()))
    }

    /// Marks the troubled cells of `state`, linearises, and tells whether some were missed. While the search
    /// `is_settling` a troubled cell stays so, or it might turn back and forth for ever.
    fn follow_trouble(
        &mut self,
        [values, stored]: &State,
        is_settling: bool,
    ) -> Result<bool, Error> {
        let scheme = &mut self.scheme;
        let mut roughness =
            scheme.roughness([values, stored], true, &vec![0.0; self.sources.len()]);
        if scheme.diffusion_prevails() {
            roughness.of_values.fill(0.0);
        }
        let was_missed = scheme.misses_trouble(&roughness);
        let before = (scheme.is_flat.clone(), scheme.topology.is_troubled.clone());
        scheme.mark_troubled(&roughness, 1, is_settling);
        let has_changed = scheme
            .whole()
            .any(before != (scheme.is_flat.clone(), scheme.topology.is_troubled.clone()));
        scheme.linearise().map(|()| was_missed || has_changed)
    }

    /// One backward Euler step of this `length`, to this relative `precision`. Each species has once been as large
    /// as its one of `greatest`.
    fn backward_euler(
        &mut self,
        search: Search,
        [u, old]: &State,
        (length, precision): (f64, f64),
        greatest: &[f64],
    ) -> Result<State, Error> {
        let (whole, mut known) = (self.scheme.whole().clone(), old.clone());
        if search.is_closed {
            let fluid = self.scheme.model().true_grid.entire();
            let fluid = (fluid.cells() - fluid.solid().iter().filter(|&&is| is).count()) as f64;
            let excess = length * self.scheme.balance.tallies[0].total(&whole).net() / fluid;
            known.iter_mut().for_each(|value| *value -= excess);
            self.scheme.topology.centres.unused.iter().for_each(|&cell| known[cell] = old[cell]);
        }
        let tolerance = |(u, &greatest): (&[f64], &f64)| {
            StageTolerance::for_search(whole.span(u), greatest, precision)
        };
        let mut tolerances: Vec<_> =
            u.chunks(self.scheme.topology.cells).zip(greatest).map(tolerance).collect();
        self.begin(1.0 / length);
        let mut totals: Vec<Tally> = self
            .solve_stage(&known, &mut tolerances, None)?
            .iter()
            .map(|it| it.times(length))
            .collect();
        let mut values = self.scheme.averages();
        if search.is_closed {
            // A long step magnifies rounding in the mass, which cannot change.
            self.close_budgets(old, &values, (&mut [Tally::default()], 0.0))?;
        } else {
            self.close_budgets(old, &values, (&mut totals, length))?;
        }
        values = self.scheme.averages();
        Ok([values, self.stored.clone()])
    }

    /// Whether some disturbance would stay for ever, as a change in a sum that the reactions conserve does.
    fn keeps_a_disturbance(&mut self) -> bool {
        let (shift, Self { scheme, system, .. }) =
            (self.relaxation_rates().low / UNDAMPED_TIMES, self);
        let mut left = disturbance(scheme.model()).repeat(scheme.members.len());
        let size = scheme.sizes(&left)[0];
        for (own, left) in left.chunks_mut(scheme.topology.cells).enumerate() {
            let (rates, unit) = (scheme.rates(own), shift * scheme.species[own].scale);
            left.iter_mut()
                .enumerate()
                .for_each(|(cell, left)| *left *= unit * rates.capacity_in(cell));
        }
        system.begin(shift);
        system.update(scheme, false);
        let scales: Vec<f64> = scheme.species.iter().map(|each| size * each.scale).collect();
        let is_solved = system.solve(scheme, (&mut left, false), |own, _| 1e-3 * scales[own]);
        !is_solved
            || scheme
                .sizes(&left)
                .iter()
                .zip(scales)
                .any(|(left, scale)| *left > UNDAMPED_FRACTION * scale)
    }

    /// The range of a stable steady state other than `values`, if one is reached from well above or
    /// below. A source that never rises with u allows none.
    fn other_state(&mut self, search: Search, values: &[f64]) -> Option<Span> {
        let range = self.scheme.whole().span(values);
        let scale = [range.magnitude(), 1.0].into_iter().find(|&scale| scale > 0.0)?;
        let wide = Span { low: range.low - 2.3 * scale, high: range.high + 2.3 * scale }
            .meet(search.domain);
        let storage = self.scheme.members[0].cells.storage.as_ref().map(|each| each.0.clone());
        let uniform = |level: f64| {
            let values = vec![level; values.len()];
            [values.clone(), storage.as_ref().map_or(values, |storage| storage.at_level(level))]
        };
        let kept = std::mem::replace(&mut self.domains[0], search.domain);
        let rises = |level: f64| {
            self.start(search, &uniform(level)).is_ok()
                && self.scheme.rates(0).fastest_growth().0 > 0.0
        };
        let levels = wide.samples::<17>().into_iter().any(rises).then_some([wide.high, wide.low]);
        let other = levels.into_iter().flatten().find_map(|level| {
            let ([mut other, _], _) =
                self.march_to_rest(search, uniform(level), MOST_STEPS_TO_OTHER).ok()?;
            let found = self.scheme.whole().span(&other);
            add_scaled(&mut other, -1.0, values);
            (self.is_stable() && self.scheme.sizes(&other)[0] > 1e-3 * scale).then_some(found)
        });
        self.domains[0] = kept;
        other
    }
}
