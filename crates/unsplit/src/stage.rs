//! One implicit stage of a linear equation: S(y) = known + (J y + f)/shift.

use equation::{Error, Tally};
use lanes::{Span, combine, fill_chunks, sized};

use crate::method::{MOST_GROWTH, Method, STAGES};
use crate::rates::Linearised;
use crate::solve::System;
use crate::space::Space;

/// How exactly a stage is solved. Errors are means over the cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StageTolerance {
    /// The error allowed, as a part of the solution's scale.
    pub(crate) relative: f64,
    /// The scale as known so far. A larger update takes its place.
    pub(crate) scale: f64,
    /// The error that rounding alone makes.
    pub(crate) rounding: f64,
}

impl StageTolerance {
    /// That of a step toward a steady state, from values in `range` that have once been as large as `greatest`.
    pub(crate) fn for_search(range: Span, greatest: f64, relative: f64) -> Self {
        Self {
            relative,
            scale: range.width().max(1e-5 * greatest),
            rounding: 64.0 * f64::EPSILON * range.magnitude(),
        }
    }

    pub(crate) fn allowed(&self, update: f64) -> f64 {
        self.relative * self.scale.max(update) + self.rounding
    }
}

/// The operator of one linear equation, with its solvers and their memory.
#[derive(Debug)]
pub(crate) struct Linear {
    pub(crate) space: Space,
    pub(crate) system: System,
    pub(crate) method: Method,
    /// Whether J has changed since this was last cleared.
    pub(crate) has_changed: bool,
    /// Each stage's slope times the step.
    pub(crate) slopes: [Vec<f64>; STAGES],
    /// The explicit part of the present stage. After a step it holds the error estimate.
    pub(crate) known: Vec<f64>,
    residual: Vec<f64>,
    update: Vec<f64>,
    stored: Vec<f64>,
}

impl Linear {
    pub(crate) fn new(space: Space) -> Self {
        let [known, residual, update, stored] = Default::default();
        let (system, method) = (System::default(), Method::new());
        Self {
            space,
            system,
            method,
            has_changed: true,
            slopes: Default::default(),
            known,
            residual,
            update,
            stored,
        }
    }

    pub(crate) fn assemble(&mut self, time: f64) -> Result<(), Error> {
        let outcome = self.space.assemble(time);
        if outcome != Ok(false) {
            self.system.invalidate();
            self.has_changed = true;
        }
        outcome.map(drop)
    }

    /// The same, with the exact boundary data of `time`.
    pub(crate) fn assemble_with_data(&mut self, time: f64) -> Result<(), Error> {
        let data = self.space.side_data(time)?;
        self.space.set_side_data(&[data], &[1.0]);
        self.assemble(time)
    }

    /// Turns the guess `y` into the solution.
    pub(crate) fn solve_stage(
        &mut self,
        time: f64,
        y: &mut [f64],
        tolerance: &mut StageTolerance,
    ) -> Result<(), Error> {
        self.assemble(time)?;
        let Self { space, system, known, residual, update, stored, .. } = self;
        let (residual, update) = (sized(residual, y.len()), sized(update, y.len()));
        space.apply(y, true, residual);
        combine(update, 0.0, &[(1.0, known), (-1.0, space.stored(y, stored))]);
        combine(residual, 1.0, &[(system.shift(), update)]);
        combine(update, 0.0, &[]);
        if !system.solve(space, (residual, update), |size| tolerance.allowed(size)) {
            return Err(Error::unstable(space.place_of_peak(update), time));
        }
        combine(y, 1.0, &[(1.0, update)]);
        tolerance.scale = tolerance.scale.max(space.model.whole.mean_magnitude(update));
        Ok(())
    }

    /// Corrects the last stage `y` by a multiple of |y|, so that its residual sums to zero. The budget then closes
    /// however loosely the stage was solved: it stores more than `old` by `known_gain`, plus its own tally over the
    /// shift. Gives that tally, and leaves in `stored` what the cells store, unless that is `y`.
    pub(crate) fn close_budget(
        &mut self,
        old: &[f64],
        (y, stored): (&mut [f64], &mut Vec<f64>),
        known_gain: f64,
    ) -> Tally {
        let Self { space, system, update, residual, .. } = self;
        let (shift, whole, mut tally) =
            (system.shift(), space.model.whole.clone(), space.tally(y, true));
        let (along, gained) = (sized(update, y.len()), sized(residual, y.len()));
        combine(gained, 0.0, &[(1.0, space.stored(y, stored)), (-1.0, old)]);
        let excess = whole.sum(gained) - known_gain - tally.net() / shift;
        fill_chunks(along, |start, along| {
            along.iter_mut().zip(&y[start..]).for_each(|(along, y)| *along = y.abs())
        });
        space.clear_solid(along);
        combine(gained, 0.0, &[(1.0, along)]);
        space.multiply_by_capacity(gained);
        let (mut response, total) = (space.tally(along, false), whole.sum(gained));
        // Where the shift and J nearly cancel along |y|, the exact correction would be huge.
        if (response.net() / (shift * total) - 1.0).abs() < 0.5 {
            response = Tally::default();
        }
        let share = -excess / (total - response.net() / shift);
        if share.is_finite() {
            combine(y, 1.0, &[(share, along)]);
            if space.storage.is_some() {
                combine(stored, 1.0, &[(share, gained)]);
            }
            tally.add(share, &response);
        }
        tally
    }

    /// Fails if a disturbance could grow by more than is allowed in a step of this `length`. That is not so if the
    /// matrix of that rate is an M-matrix, which a positive response to a uniform source shows.
    pub(crate) fn check_growth(&mut self, time: f64, length: f64) -> Result<(), Error> {
        let (Self { space, system, residual, update, .. }, allowed) = (self, MOST_GROWTH / length);
        let (rate, cell) = space.fastest_growth();
        if rate <= allowed {
            return Ok(());
        }
        system.begin(allowed);
        let (drive, response) = (sized(residual, space.cells()), sized(update, space.cells()));
        drive.fill(1.0);
        space.clear_solid(drive);
        response.fill(0.0);
        let is_solved = system.solve(space, (drive, response), |size| 1e-4 * size);
        let (span, whole) = (space.model.whole.span(response), &space.model.whole);
        match is_solved && span.low > -0.02 * span.high {
            true => Ok(()),
            false => Err(Error::unstable(
                space.model.place_of(whole.first_cell(cell).unwrap_or_default()),
                time,
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation};

    use super::*;
    use crate::fixtures::{assert_close, linear_rate, rough, unit_box};

    fn rod(rate: f64, sides: Boundary, cells: usize) -> Linear {
        let equation = Equation::new().diffusivity(1.0).source(linear_rate(move |[_]| rate));
        Linear::new(Space::about(&equation.boundaries(sides), &unit_box(&[cells])))
    }

    #[test]
    fn the_budget_closes_for_a_stage_that_was_not_solved_at_all() {
        let (old, mut y, mut stage) =
            (rough(9, 0), rough(9, 1), rod(-2.0, Boundary::value(1.0), 9));
        stage.system.begin(50.0);
        let tally = stage.close_budget(&old, (&mut y, &mut Vec::new()), 0.25);
        assert_close(&[tally.net()], &[stage.space.tally(&y, true).net()], 1e-11);
        assert_close(&[lanes::sum(&y) - lanes::sum(&old)], &[0.25 + tally.net() / 50.0], 1e-13);
    }

    #[test]
    fn growth_is_judged_by_the_leading_eigenvalue() {
        // That is 15 - π², or 5.13.
        let mut stage = rod(15.0, Boundary::value(0.0), 20);
        assert_eq!(
            [5.0, 5.3].map(|rate| stage.check_growth(0.0, MOST_GROWTH / rate).is_ok()),
            [false, true]
        );
    }
}
