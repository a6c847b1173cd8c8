//! Steady states, by pseudo-transient continuation: backward Euler steps of growing length.
//!
//! The longest steps are Newton's method. The earlier ones follow the evolution in time, so the search
//! needs no good first guess, keeps the mass of a closed box, and can tell why there is no answer.

use equation::{Error, Tally};
use lanes::{Span, combine};

use crate::engine::Unsplit;
use crate::stage::StageTolerance;

/// The last steps are this many times as long as the slowest relaxation.
const LONGEST_STEP: f64 = 1e6;

/// The search ends when such a step changes u by the first fraction of its range, or by the second
/// if rounding stops the change from falling.
const CONVERGED: f64 = 1e-9;
const STAGNANT: f64 = 1e-6;

/// The limits on the steps of a search, of a search for a second state, and of the longest length.
const MOST_STEPS: usize = 600;
const MOST_STEPS_TO_OTHER: usize = 60;
const MOST_LONGEST_STEPS: usize = 12;

/// A steady state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Steady {
    /// The values of the species, end to end.
    pub values: Vec<f64>,
    /// What the cells store.
    pub stored: Vec<f64>,
    /// The mass that enters in unit time, for each species.
    pub rates: Vec<Tally>,
    /// Σ |∂u/∂t| over the cells, as a part of the terms that cancel in it, for each species.
    pub residuals: Vec<f64>,
    /// The implicit steps taken.
    pub steps: u64,
    /// Whether nothing can cross the sides but what is given, so that the first guess set the mass.
    pub is_closed: bool,
    /// Whether every small disturbance dies away.
    pub is_stable: bool,
    /// The range of another steady state, if another first guess led to one.
    pub other: Option<Span>,
}

/// What stays the same through a search.
#[derive(Clone, Copy)]
struct Search {
    time: f64,
    /// Where the first species' source is read.
    domain: Span,
    /// The fastest and the slowest rate at which the whole domain relaxes.
    rates: Span,
    /// What the cells store in all, if that cannot change.
    mass: Option<f64>,
}

impl Unsplit {
    /// The steady state that the `guess`, as values and as what is stored, leads to, with the terms as they
    /// are at `time`. The nonlinear source of a lone species is a number for u in `defined`, and the way
    /// from the guess stays within `kept`.
    pub fn steady(
        &mut self,
        guess: [&[f64]; 2],
        time: f64,
        [defined, kept]: [Span; 2],
    ) -> Result<Steady, Error> {
        lanes::with_threads_awake(guess[0].len(), || self.search(guess, time, [defined, kept]))
    }

    fn search(
        &mut self,
        [guess, stored]: [&[f64]; 2],
        time: f64,
        [defined, domain]: [Span; 2],
    ) -> Result<Steady, Error> {
        self.linearise_for_search(time, domain, guess)?;
        let (rates, is_linear) = (self.relaxation_rates(), self.is_linear());
        let is_closed = self.implicit.spaces.list.len() == 1 && self.implicit.is_closed(rates.high);
        let search =
            Search { time, domain, rates, mass: is_closed.then(|| self.total(stored.to_vec())) };
        if is_closed {
            self.implicit.check_balance(guess)?;
        }
        if is_linear {
            self.implicit.check_uniqueness(is_closed, rates)?;
        }
        let (values, steps) = self.march_to_rest(search, guess.to_vec(), MOST_STEPS)?;
        let may_have_other = self.source(0).is_nonlinear() && !is_closed;
        let other = may_have_other
            .then(|| self.other_state(Search { domain: defined, ..search }, &values))
            .flatten();

        self.linearise_for_search(time, domain, &values)?;
        let (residuals, spaces) = (self.residuals(&values), &mut self.implicit.spaces);
        let rates = spaces
            .tallies(&values)
            .into_iter()
            .zip(&spaces.list)
            .map(|(rates, space)| rates.times(space.model.unit_mass))
            .collect();
        let is_stable = self.is_stable(search, &values);
        let is_closed = is_closed
            || (self.is_coupled() && self.implicit.undamped_place(false, search.rates).is_some());
        let stored = self.implicit.spaces.stored(&values, &mut Vec::new()).to_vec();
        Ok(Steady { values, stored, rates, residuals, steps, is_closed, is_stable, other })
    }

    fn linearise_for_search(&mut self, time: f64, domain: Span, u: &[f64]) -> Result<(), Error> {
        let range = self.implicit.spaces.whole().span(u);
        self.source(0).examine(range, domain, time);
        self.linearise_at(time, u)
    }

    fn relaxation_rates(&self) -> Span {
        self.implicit
            .spaces
            .list
            .iter()
            .map(|space| space.relaxation_rates())
            .fold(Span::EMPTY, Span::join)
    }

    fn residuals(&mut self, u: &[f64]) -> Vec<f64> {
        let (spaces, mut gains) = (&mut self.implicit.spaces, vec![0.0; u.len()]);
        spaces.apply(u, true, &mut gains);
        let parts = u.chunks(spaces.cells()).zip(gains.chunks(spaces.cells()));
        spaces.list.iter().zip(parts).map(|(space, (u, gains))| space.residual(u, gains)).collect()
    }

    /// The sum of `values` over the cells that are not solid.
    fn total(&self, mut values: Vec<f64>) -> f64 {
        self.implicit.spaces.clear_solid(&mut values);
        self.implicit.spaces.whole().sum(&values)
    }

    /// The state that `u` comes to, and the steps taken.
    fn march_to_rest(
        &mut self,
        mut search: Search,
        mut u: Vec<f64>,
        most_steps: usize,
    ) -> Result<(Vec<f64>, u64), Error> {
        let (mut longest, start, is_linear) = (
            LONGEST_STEP / search.rates.low,
            self.implicit.spaces.whole().span(&u).magnitude(),
            self.is_linear(),
        );
        let mut length = if is_linear { longest } else { 1.0 / search.rates.high };
        let (mut change, mut last_change, mut longest_steps) =
            (vec![0.0; u.len()], f64::INFINITY, 0);
        // A species that is used up is measured against what it once was.
        let mut greatest = vec![0.0_f64; self.implicit.spaces.list.len()];
        for steps in 1..=most_steps as u64 {
            let new = match self.backward_euler(search, &u, (length, longest_steps > 1), &greatest)
            {
                Ok(new) => new,
                Err(error) if error.is_bad_input() && steps == 1 && is_linear => return Err(error),
                Err(_) if self.is_at_rest(search, &u) => return Ok((u, steps)),
                Err(_) => {
                    length /= 8.0;
                    continue;
                }
            };
            combine(&mut change, 0.0, &[(1.0, &new), (-1.0, &u)]);
            u = new;
            // The change of the species that has changed most, as a part of its range and of its size.
            let (spaces, [mut relative, mut by_size]) = (&self.implicit.spaces, [0.0_f64; 2]);
            let sizes = spaces.sizes(&change);
            for ((size, u), greatest) in
                sizes.iter().zip(u.chunks(spaces.cells())).zip(&mut greatest)
            {
                let range = spaces.whole().span(u);
                *greatest = if spaces.is_coupled() { greatest.max(range.magnitude()) } else { 0.0 };
                relative =
                    relative.max(size / range.width().max(1e-5 * range.magnitude().max(*greatest)));
                by_size = by_size.max(size / range.magnitude().max(*greatest));
            }
            if length >= longest {
                // No relative test can pass on the way to u = 0, so test that state directly.
                let is_faint = spaces.whole().span(&u).magnitude() <= 1e-3 * sizes[0].max(start);
                if is_faint && self.is_at_rest(search, &vec![0.0; u.len()]) {
                    return Ok((vec![0.0; u.len()], steps));
                }
                if relative <= CONVERGED || (relative <= STAGNANT && relative > 0.3 * last_change) {
                    return Ok((u, steps));
                }
                // Slow convergence means a mode slower than estimated, such as escape over a barrier.
                longest *= if relative > 0.01 * last_change { 100.0 } else { 1.0 };
                (last_change, longest_steps) = (relative, longest_steps + 1);
            } else if !is_linear && longest_steps == 0 {
                search.rates = self.relaxation_rates();
                longest = LONGEST_STEP / search.rates.low;
            }
            if longest_steps > MOST_LONGEST_STEPS {
                // In a problem so ill conditioned, rounding alone moves the state.
                if by_size <= 100.0 * STAGNANT && self.is_at_rest(search, &u) {
                    return Ok((u, steps));
                }
                break;
            }
            length = longest.min(length * if relative < 0.01 { 100.0 } else { 4.0 });
        }
        let (spaces, largest) =
            (&self.implicit.spaces, self.implicit.spaces.whole().span(&change).magnitude());
        u.iter_mut()
            .zip(&change)
            .filter(|(_, change)| change.abs() != largest)
            .for_each(|(u, _)| *u = 0.0);
        Err(Error::unsettled(spaces.peak(&u).0, spaces.peak(&change).1))
    }

    fn is_at_rest(&mut self, search: Search, u: &[f64]) -> bool {
        self.linearise_at(search.time, u).is_ok()
            && self.residuals(u).into_iter().all(|residual| residual <= 1e-15)
    }

    /// One backward Euler step of this `length`. Each species has once been as large as its one of `greatest`.
    /// While the search `is_settling`, a troubled cell stays so, or it might turn back and forth for ever.
    fn backward_euler(
        &mut self,
        search: Search,
        u: &[f64],
        (length, is_settling): (f64, bool),
        greatest: &[f64],
    ) -> Result<Vec<f64>, Error> {
        if !self.is_linear() {
            let spaces = &mut self.implicit.spaces;
            let stored = spaces.stored(u, &mut Vec::new()).to_vec();
            let mut roughness =
                spaces.roughness([u, &stored], search.time, &vec![0.0; greatest.len()]);
            if !is_settling || spaces.list[0].troubled.is_empty() {
                self.forgive_if_diffusion_prevails(search.time, u, &mut roughness);
            }
            self.implicit.spaces.mark_troubled(&roughness, is_settling);
        }
        self.linearise_for_search(search.time, search.domain, u)?;
        // A step longer than the reaction's growth time could converge to an unstable state.
        if !self.is_linear() {
            self.check_growth(search.time, length, true)?;
        }
        let spaces = &mut self.implicit.spaces;
        let old = spaces.stored(u, &mut Vec::new()).to_vec();
        let mut known = old.clone();
        if search.mass.is_some() {
            let excess = length * spaces.tallies(u)[0].net() / spaces.whole().count(u);
            known.iter_mut().for_each(|value| *value -= excess);
        }
        let relative = if length * search.rates.low >= 1e3 { 0.1 * CONVERGED } else { 1e-5 };
        let tolerance = |(u, greatest): (&[f64], &f64)| {
            let range = spaces.whole().span(u);
            StageTolerance {
                relative,
                scale: range.width().max(1e-5 * greatest),
                rounding: 64.0 * f64::EPSILON * range.magnitude(),
            }
        };
        let mut tolerances: Vec<_> =
            u.chunks(spaces.cells()).zip(greatest).map(tolerance).collect();
        let mut new = u.to_vec();
        self.implicit.system.begin(1.0 / length);
        self.implicit.solve(search.time, &known, &mut new, &mut tolerances)?;
        match search.mass {
            Some(mass) => self.restore_mass(mass, &mut new),
            None => {
                _ = self.implicit.close_budgets(
                    &old,
                    (&mut new, &mut Vec::new()),
                    &vec![0.0; greatest.len()],
                )
            }
        }
        Ok(new)
    }

    /// A long step magnifies rounding in a closed box's `mass`, so that is put back in proportion to |u|.
    fn restore_mass(&self, mass: f64, u: &mut [f64]) {
        let (spaces, mut along) =
            (&self.implicit.spaces, u.iter().map(|value| value.abs()).collect::<Vec<_>>());
        spaces.multiply_by_capacity(&mut along);
        let share =
            (mass - self.total(spaces.stored(u, &mut Vec::new()).to_vec())) / self.total(along);
        u.iter_mut().filter(|_| share.is_finite()).for_each(|value| *value += share * value.abs());
    }

    /// The range of a stable steady state other than `values`, if one is reached from well above or
    /// below. A source that never rises with u allows none.
    fn other_state(&mut self, search: Search, values: &[f64]) -> Option<Span> {
        let range = self.implicit.spaces.whole().span(values);
        let scale = [range.magnitude(), 1.0].into_iter().find(|&scale| scale > 0.0)?;
        let wide = Span { low: range.low - 2.3 * scale, high: range.high + 2.3 * scale }
            .meet(search.domain);
        self.source(0).examine(wide, search.domain, search.time);
        let rises = |level: f64| {
            self.linearise_at(search.time, &vec![level; values.len()]).is_ok()
                && self.implicit.spaces.list[0].fastest_growth().0 > 0.0
        };
        if !wide.samples::<17>().into_iter().any(rises) {
            return None;
        }
        [wide.high, wide.low].into_iter().find_map(|level| {
            let (mut other, _) =
                self.march_to_rest(search, vec![level; values.len()], MOST_STEPS_TO_OTHER).ok()?;
            let (found, is_stable) =
                (self.implicit.spaces.whole().span(&other), self.is_stable(search, &other));
            combine(&mut other, 1.0, &[(-1.0, values)]);
            (is_stable && self.implicit.spaces.sizes(&other)[0] > 1e-3 * scale).then_some(found)
        })
    }

    fn is_stable(&mut self, search: Search, u: &[f64]) -> bool {
        self.linearise_at(search.time, u).is_ok()
            && self.check_growth(search.time, LONGEST_STEP / search.rates.low, true).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation, Model};

    use super::*;
    use crate::fixtures::{assert_close, averages, unit_box};

    #[test]
    fn a_heated_rod_comes_to_its_parabola() {
        let rod = Equation::new().diffusivity(0.5).source(3.0);
        let (grid, rod) = (unit_box(&[9]), rod.boundary(0, Boundary::value(1.0), Boundary::wall()));
        let mut engine =
            Unsplit::new(&Model::new(&rod, &grid).unwrap(), &[0.0; 9], &[0.0]).unwrap();
        let steady = engine.steady([&[0.0; 9]; 2], 0.0, [Span::EVERYTHING; 2]).unwrap();
        assert_close(&steady.values, &averages(&grid, |[x, ..]| 1.0 + 3.0 * x * (2.0 - x)), 1e-11);
        assert_close(&steady.rates[0].sides[0], &[-3.0, 0.0], 1e-10);
        assert!(steady.is_stable && !steady.is_closed);
    }
}
