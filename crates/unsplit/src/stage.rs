//! One implicit stage: y = known + (J y + f)/shift, by Newton's method where it is nonlinear.

use equation::{Error, Tally};
use lanes::{combine, index_of_largest, sized, sum_chunks};

use crate::fate::Filters;
use crate::solve::{System, mean_magnitude};
use crate::space::Space;

/// Newton's method is given up after this many updates. A front at which the source switches off
/// moves one cell in each.
const MOST_UPDATES: usize = 40;

/// The updates that may fail to shrink, other than at such a front.
const MOST_SETBACKS: usize = 3;

/// The part of an update of Newton's method to which its linear system is solved.
const INEXACT: f64 = 1e-3;

/// A reaction has bent if leaving its tangent would change an update by this part. It has left a ramp
/// if its slope has fallen by the second factor.
const BENT: f64 = 0.3;
const STEEP: f64 = 100.0;

/// How exactly a stage is solved. Errors are means over the cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// The error allowed, as a part of the solution's scale.
    pub(crate) relative: f64,
    /// The scale as known so far. A larger update takes its place.
    pub(crate) scale: f64,
    /// The error that rounding alone makes.
    pub(crate) rounding: f64,
}

impl Precision {
    fn allowed(&self, update: f64) -> f64 {
        self.relative * self.scale.max(update) + self.rounding
    }
}

#[derive(Debug)]
pub(crate) struct Implicit {
    pub(crate) space: Space,
    pub(crate) system: System,
    pub(crate) filters: Filters,
    residual: Vec<f64>,
    update: Vec<f64>,
    /// The times that the equation has been laid anew, for the count of work.
    pub(crate) linearisations: u64,
}

impl Implicit {
    pub(crate) fn new(space: Space) -> Self {
        Self {
            space,
            system: System::default(),
            filters: Filters::default(),
            residual: Vec::new(),
            update: Vec::new(),
            linearisations: 0,
        }
    }

    pub(crate) fn linearise(&mut self, time: f64, u: &[f64]) -> Result<(), Error> {
        let outcome = self.space.linearise(time, u);
        if outcome != Ok(false) {
            self.system.outdate();
            self.filters = Filters::default();
        }
        match outcome {
            // It may be only a poor iterate that has left the source's domain.
            Err(Error::NotFinite { term: "source", position, .. })
                if self.space.source.is_nonlinear() =>
            {
                Err(Error::unstable(position, time))
            }
            outcome => outcome.map(drop),
        }
    }

    fn unstable(&self, time: f64, values: &[f64]) -> Error {
        let model = &self.space.model;
        Error::unstable(model.place(model.grid.centre(index_of_largest(values))), time)
    }

    /// Turns the guess `y` into the solution, and leaves the equation laid about it.
    pub(crate) fn solve(
        &mut self,
        time: f64,
        known: &[f64],
        y: &mut [f64],
        precision: &mut Precision,
    ) -> Result<(), Error> {
        self.linearise(time, y)?;
        let is_linear = self.space.is_linear();
        let (mut last, mut setbacks) = (f64::INFINITY, 0);
        for _ in 0..MOST_UPDATES {
            let Self { space, system, residual, update, .. } = self;
            let (residual, update) = (sized(residual, y.len()), sized(update, y.len()));
            space.apply(y, true, residual);
            combine(update, 0.0, &[(1.0, known), (-1.0, y)]);
            combine(residual, 1.0, &[(system.shift(), update)]);
            update.fill(0.0);
            let tolerance = |size: f64| {
                precision.allowed(size).max(if is_linear { 0.0 } else { INEXACT * size })
            };
            if !system.solve(space, (residual, update), tolerance) {
                break;
            }
            combine(y, 1.0, &[(1.0, update)]);
            let size = mean_magnitude(update);
            if is_linear {
                precision.scale = precision.scale.max(size);
                return Ok(());
            }
            let allowed = precision.allowed(size);
            let has_kink = self.relinearise(time, y, allowed)?;
            // With a steady contraction, the next update would be this size times its ratio.
            if !has_kink
                && size * if last.is_finite() { (size / last).clamp(INEXACT, 1.0) } else { 1.0 }
                    <= allowed
            {
                return Ok(());
            }
            precision.scale = precision.scale.max(if last.is_finite() { 0.0 } else { size });
            setbacks += usize::from(size >= last && !has_kink);
            if setbacks > MOST_SETBACKS {
                break;
            }
            last = if has_kink { f64::INFINITY } else { size };
        }
        Err(self.unstable(time, &self.update))
    }

    /// Lays the equation about the new `y`. Where the reaction has bent too far from its tangent, that
    /// cell's own equation is solved first, which stops Newton's method from cycling about a jump.
    /// Tells whether any cell was so far off that it mattered.
    fn relinearise(&mut self, time: f64, y: &mut [f64], allowed: f64) -> Result<bool, Error> {
        self.linearisations += 1;
        let old = std::mem::take(&mut self.space.reaction);
        self.space.source.follow(y);
        self.linearise(time, y)?;
        let (shift, new) = (self.system.shift(), &self.space.reaction);
        let defect = |cell: usize| {
            new.gains[cell] - old.gains[cell] - old.rates[cell] * (y[cell] - old.states[cell])
        };
        let decays = |cell: usize| [old.rates[cell], new.rates[cell]].map(|rate| (-rate).max(0.0));
        let is_bent = |cell: usize, diagonal: f64| {
            let ([before, after], change) = (decays(cell), (y[cell] - old.states[cell]).abs());
            defect(cell).abs() > (BENT * diagonal + before.min(after)) * change.max(allowed)
        };
        // A cell that has just left a ramp has hardly moved, and has far to go.
        let is_released =
            |cell: usize, diagonal: f64| decays(cell)[0] > STEEP * (diagonal + decays(cell)[1]);
        let suspects: Vec<usize> = (0..old.states.len())
            .filter(|&cell| is_bent(cell, shift) || is_released(cell, shift))
            .collect();
        if suspects.is_empty() {
            return Ok(false);
        }
        let (source, exchange) = (&self.space.source, self.space.exchange_rates());
        let mut has_kink = suspects.iter().any(|&cell| is_released(cell, shift + exchange[cell]));
        let mut roots = Vec::new();
        for cell in suspects.into_iter().filter(|&cell| is_bent(cell, shift + exchange[cell])) {
            let (from, to, diagonal) = (old.states[cell], y[cell], shift + exchange[cell]);
            let tangent = source.reaction_at(cell, from) + old.rates[cell] * (to - from);
            let balance = |u: f64| diagonal * (u - to) - (source.reaction_at(cell, u) - tangent);
            roots.extend(source.root([from, to], balance).map(|root| (cell, root)));
            has_kink |= defect(cell).abs() > diagonal * allowed;
        }
        if roots.is_empty() {
            return Ok(has_kink);
        }
        roots.into_iter().for_each(|(cell, root)| y[cell] = root);
        self.linearise(time, y)?;
        Ok(has_kink)
    }

    /// Changes the last stage `y` so that its mass is `known_gain` more than that of `old`, plus its own
    /// tally over the shift. It is one more step of the iteration, along |y|, that leaves no residual
    /// in the sum. Gives that tally.
    pub(crate) fn close_budget(&mut self, old: &[f64], y: &mut [f64], known_gain: f64) -> Tally {
        let shift = self.system.shift();
        let mut tally = self.space.tally(y, true);
        let along = sized(&mut self.update, y.len());
        combine(along, 0.0, &[(1.0, y), (-1.0, old)]);
        let total =
            |values: &[f64]| sum_chunks(values.len(), |range| [lanes::sum(&values[range])])[0];
        let excess = total(along) - known_gain - tally.net() / shift;
        along.iter_mut().zip(&*y).for_each(|(along, y)| *along = y.abs());
        let mut response = self.space.tally(along, false);
        if (response.net() / (shift * total(along)) - 1.0).abs() < 0.5 {
            response = Tally::default();
        }
        let share = -excess / (total(along) - response.net() / shift);
        if share.is_finite() {
            combine(y, 1.0, &[(share, along)]);
            tally.add(share, &response);
        }
        tally
    }

    /// Whether every disturbance grows more slowly than at the rate `shift`. For a matrix with the
    /// signs of the low-order one, that is so exactly if a uniform drive gives a positive response.
    pub(crate) fn outpaces_growth(&mut self, shift: f64) -> bool {
        self.system.begin(shift);
        let cells = self.space.model.grid.cells();
        let (drive, response) = (sized(&mut self.residual, cells), sized(&mut self.update, cells));
        drive.fill(1.0);
        response.fill(0.0);
        let is_solved = self.system.solve(&mut self.space, (drive, response), |size| 1e-4 * size);
        let span = lanes::Span::of(response);
        is_solved && span.low > -0.02 * span.high
    }
}
