//! Steady states, by backward Euler steps far longer than any relaxation. They keep the mass of a closed box, and can
//! tell why there is no answer.

use equation::{Error, Model, Tally};
use lanes::{Span, Whole, combine};

use crate::rates::Linearised;
use crate::stage::{Linear, StageTolerance};

/// The last steps are this many times as long as the slowest relaxation.
pub(crate) const LONGEST_STEP: f64 = 1e6;

/// The search ends when such a step changes u by the first fraction of its range, or by the second
/// if rounding stops the change from falling.
pub(crate) const CONVERGED: f64 = 1e-9;
const STAGNANT: f64 = 1e-6;

/// The limit on the steps of the longest length.
const MOST_LONGEST_STEPS: usize = 12;

/// A residual this small is rounding.
pub(crate) const AT_REST: f64 = 1e-15;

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

/// What a step says of a search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Moving,
    /// It may be on the way to u = 0, where no relative test can pass.
    Faint,
    Converged,
    /// The longest steps have not settled it.
    Stuck,
}

/// How far a search has come.
pub(crate) struct Progress {
    whole: Whole,
    /// The slowest rate at which the whole domain relaxes, and the length of the longest steps.
    slowest: f64,
    longest: f64,
    longest_steps: usize,
    /// The size of the guess.
    start: f64,
    /// How large each species has been. One that is used up is measured against that.
    pub(crate) greatest: Vec<f64>,
    /// The last step's change, and that of the last of the longest as a part of the range and of the size.
    change: Vec<f64>,
    relative: [f64; 2],
}

impl Progress {
    /// That of so many `species`, which start from a `guess` and relax at `rates`.
    pub(crate) fn new((whole, species): (&Whole, usize), guess: &[f64], rates: Span) -> Self {
        Self {
            whole: whole.clone(),
            slowest: rates.low,
            longest: LONGEST_STEP / rates.low,
            longest_steps: 0,
            start: whole.span(guess).magnitude(),
            greatest: vec![0.0; species],
            change: vec![0.0; guess.len()],
            relative: [f64::INFINITY; 2],
        }
    }

    /// The precision to which a step of this `length` is solved.
    pub(crate) fn precision(&self, length: f64) -> f64 {
        if length * self.slowest >= 1e3 { 0.1 * CONVERGED } else { 1e-5 }
    }

    /// Takes up the `rates` at which the domain now relaxes, unless the longest steps have begun.
    pub(crate) fn follow(&mut self, rates: Span) {
        if self.longest_steps == 0 {
            (self.slowest, self.longest) = (rates.low, LONGEST_STEP / rates.low);
        }
    }

    pub(crate) fn is_settling(&self) -> bool {
        self.longest_steps > 1
    }

    /// Whether the last change is so small that in an ill conditioned problem rounding alone may have made it.
    pub(crate) fn is_within_rounding(&self) -> bool {
        self.relative[1] <= 100.0 * STAGNANT
    }

    /// Judges a step of this `length` from `old` to `new`, and sets the length of the next.
    pub(crate) fn judge(&mut self, [old, new]: [&[f64]; 2], length: &mut f64) -> Verdict {
        combine(&mut self.change, 0.0, &[(1.0, new), (-1.0, old)]);
        let (count, [mut relative, mut by_size]) = (self.greatest.len(), [0.0_f64; 2]);
        let parts = new.chunks(new.len() / count).zip(self.change.chunks(new.len() / count));
        for ((u, change), greatest) in parts.zip(&mut self.greatest) {
            let (range, size) = (self.whole.span(u), self.whole.mean_magnitude(change));
            *greatest = if count > 1 { greatest.max(range.magnitude()) } else { 0.0 };
            relative =
                relative.max(size / range.width().max(1e-5 * range.magnitude().max(*greatest)));
            by_size = by_size.max(size / range.magnitude().max(*greatest));
        }
        let mut verdict = Verdict::Moving;
        if *length >= self.longest {
            let (last, size) = (self.relative[0], self.whole.mean_magnitude(&self.change));
            // Slow convergence means a mode slower than estimated, such as escape over a barrier.
            self.longest *= if relative > 0.01 * last { 100.0 } else { 1.0 };
            (self.relative, self.longest_steps) = ([relative, by_size], self.longest_steps + 1);
            verdict = match () {
                _ if relative <= CONVERGED || (relative <= STAGNANT && relative > 0.3 * last) => {
                    Verdict::Converged
                }
                _ if self.longest_steps > MOST_LONGEST_STEPS => Verdict::Stuck,
                _ if self.whole.span(new).magnitude() <= 1e-3 * size.max(self.start) => {
                    Verdict::Faint
                }
                _ => Verdict::Moving,
            };
        }
        *length = self.longest.min(*length * if relative < 0.01 { 100.0 } else { 4.0 });
        verdict
    }

    /// The error that `u` has not come to rest, placed where it changed most.
    pub(crate) fn failure(&self, model: &Model, mut u: Vec<f64>) -> Error {
        let largest = self.whole.span(&self.change).magnitude();
        u.iter_mut()
            .zip(&self.change)
            .filter(|(_, change)| change.abs() != largest)
            .for_each(|(u, _)| *u = 0.0);
        Error::unsettled(self.whole.peak(&u).0, model.place_of(self.whole.peak(&self.change).1))
    }
}

/// The limit on the steps of a search.
pub(crate) const MOST_STEPS: u64 = 600;

impl Linear {
    /// See [`Unsplit::steady`](crate::Unsplit::steady).
    pub(crate) fn steady(
        &mut self,
        [guess, stored]: [&[f64]; 2],
        time: f64,
    ) -> Result<Steady, Error> {
        self.assemble_with_data(time)?;
        let rates = self.space.relaxation_rates();
        let is_closed = self.is_closed(rates.high);
        if is_closed {
            self.check_balance(guess)?;
        }
        self.check_uniqueness(is_closed, rates)?;
        let mass = is_closed.then(|| self.total(stored.to_vec()));
        let (values, steps) = self.march_to_rest((time, rates, mass), guess.to_vec())?;
        Ok(Steady {
            residuals: vec![self.residual_of(&values)],
            rates: vec![self.space.tally(&values, true).times(self.space.model.unit_mass)],
            is_stable: self.check_growth(time, LONGEST_STEP / rates.low).is_ok(),
            stored: self.space.stored(&values, &mut Vec::new()).to_vec(),
            other: None,
            values,
            steps,
            is_closed,
        })
    }

    fn residual_of(&mut self, u: &[f64]) -> f64 {
        let mut gains = vec![0.0; u.len()];
        self.space.apply(u, true, &mut gains);
        self.space.residual(u, &gains)
    }

    /// The sum of `values` over the cells that are not solid.
    fn total(&self, mut values: Vec<f64>) -> f64 {
        self.space.clear_solid(&mut values);
        self.space.model.whole.sum(&values)
    }

    /// The state that `u` comes to, and the steps taken. There is a `mass` if it cannot change.
    fn march_to_rest(
        &mut self,
        (time, rates, mass): (f64, Span, Option<f64>),
        mut u: Vec<f64>,
    ) -> Result<(Vec<f64>, u64), Error> {
        let (mut progress, mut length) =
            (Progress::new((&self.space.model.whole, 1), &u, rates), LONGEST_STEP / rates.low);
        for steps in 1..=MOST_STEPS {
            let new =
                match self.backward_euler((time, mass), &u, (length, progress.precision(length))) {
                    Ok(new) => new,
                    Err(_) if self.residual_of(&u) <= AT_REST => return Ok((u, steps)),
                    Err(_) => {
                        length /= 8.0;
                        continue;
                    }
                };
            let verdict = progress.judge([&u, &new], &mut length);
            u = new;
            match verdict {
                Verdict::Converged => return Ok((u, steps)),
                Verdict::Faint if self.residual_of(&vec![0.0; u.len()]) <= AT_REST => {
                    return Ok((vec![0.0; u.len()], steps));
                }
                Verdict::Stuck
                    if progress.is_within_rounding() && self.residual_of(&u) <= AT_REST =>
                {
                    return Ok((u, steps));
                }
                Verdict::Stuck => break,
                _ => {}
            }
        }
        Err(progress.failure(&self.space.model, u))
    }

    /// One backward Euler step of this `length`, to this relative `precision`.
    fn backward_euler(
        &mut self,
        (time, mass): (f64, Option<f64>),
        u: &[f64],
        (length, precision): (f64, f64),
    ) -> Result<Vec<f64>, Error> {
        let (old, whole) =
            (self.space.stored(u, &mut Vec::new()).to_vec(), self.space.model.whole.clone());
        let excess =
            mass.map_or(0.0, |_| length * self.space.tally(u, true).net() / whole.count(u));
        self.known = lanes::mapped(&old, |stored| stored - excess);
        let mut new = u.to_vec();
        self.system.begin(1.0 / length);
        self.solve_stage(
            time,
            &mut new,
            &mut StageTolerance::for_search(whole.span(u), 0.0, precision),
        )?;
        match mass {
            Some(mass) => self.restore_mass(mass, &mut new),
            None => _ = self.close_budget(&old, (&mut new, &mut Vec::new()), 0.0),
        }
        Ok(new)
    }

    /// A long step magnifies rounding in a closed box's `mass`, so that is put back in proportion to |u|.
    fn restore_mass(&self, mass: f64, u: &mut [f64]) {
        let mut along = lanes::mapped(u, f64::abs);
        self.space.multiply_by_capacity(&mut along);
        let share =
            (mass - self.total(self.space.stored(u, &mut Vec::new()).to_vec())) / self.total(along);
        u.iter_mut().filter(|_| share.is_finite()).for_each(|value| *value += share * value.abs());
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation};

    use super::*;
    use crate::Unsplit;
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
