//! What a step is given.

use lanes::Span;
use mesh::Extension;
use weno_ao::Weno;

/// Fills its second argument with a function of each state in its first.
type Function<'a> = &'a dyn Fn(&[f64], &mut [f64]);

/// A flux that depends on u alone.
#[derive(Clone, Copy)]
pub struct Law<'a> {
    pub(crate) flux: Function<'a>,
    pub(crate) speed: Function<'a>,
    pub(crate) range: Span,
    pub(crate) domain: Span,
    pub(crate) may_inflect: bool,
}

impl<'a> Law<'a> {
    /// f and f′, for cell averages and states at the sides that all lie in `range`.
    pub fn new(flux: Function<'a>, speed: Function<'a>, range: Span) -> Self {
        Self { flux, speed, range, domain: Span::EVERYTHING, may_inflect: true }
    }

    /// Promises that f′ only rises, or only falls, over the range.
    #[must_use]
    pub fn convex_or_concave(self) -> Self {
        Self { may_inflect: false, ..self }
    }

    /// Keeps a reconstruction that overshoots from taking the flux out of `domain`.
    #[must_use]
    pub fn defined_on(self, domain: Span) -> Self {
        Self { domain, ..self }
    }
}

/// What lies at one end of a line.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Side {
    /// The other end. Both must say so.
    Periodic,
    /// Waves leave, and none enter.
    Free,
    /// This state, which acts through those of its waves that enter.
    Held(f64),
}

/// One step on one line.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub(crate) law: Law<'a>,
    pub(crate) sides: [Side; 2],
    pub(crate) ratio: f64,
    pub(crate) weno: Weno<f64>,
    pub(crate) is_start: bool,
    pub(crate) precision: f64,
    pub(crate) histories: [&'a [f64]; 2],
}

impl<'a> Problem<'a> {
    /// `ratio` is Δt/Δx.
    pub fn new(law: Law<'a>, sides: [Side; 2], ratio: f64, weno: Weno<f64>) -> Self {
        Self { law, sides, ratio, weno, is_start: false, precision: 1e-11, histories: [&[]; 2] }
    }

    /// Says that the averages are those of initial data, whose jumps need not be shocks. Later, a
    /// fan that is taken for a jump would never open.
    #[must_use]
    pub fn from_initial_data(self) -> Self {
        Self { is_start: true, ..self }
    }

    /// Finds the mass through each node only to this `part` of a cell that spans the range, not to 1e-11.
    #[must_use]
    pub fn within(self, part: f64) -> Self {
        Self { precision: part, ..self }
    }

    /// Gives the held sides their states in equal parts of the step. That of a side which stays the same is empty, and
    /// any others are equally long.
    #[must_use]
    pub fn with_histories(self, histories: [&'a [f64]; 2]) -> Self {
        Self { histories, ..self }
    }

    /// The parts of the step through which the sides stay the same.
    pub(crate) fn parts(&self) -> usize {
        self.histories[0].len().max(self.histories[1].len()).max(1)
    }

    /// The state at a `side` in one of those parts, if it is held.
    pub(crate) fn held(&self, side: usize, part: usize) -> Option<f64> {
        let Side::Held(state) = self.sides[side] else { return None };
        Some(self.histories[side].get(part).copied().unwrap_or(state))
    }

    pub(crate) fn is_ring(&self) -> bool {
        self.sides[0] == Side::Periodic
    }

    /// Fills `out` with `old` and so many `ghosts` at each end, which continue it by `extension`.
    pub(crate) fn pad<'b>(
        &self,
        old: &[f64],
        (ghosts, extension): (usize, Extension),
        out: &'b mut Vec<f64>,
    ) -> &'b [f64] {
        let ends = [if self.is_ring() { Extension::Periodic } else { extension }; 2];
        let out = lanes::sized(out, old.len() + 2 * ghosts);
        mesh::extend(old, ends, self.law.range.width(), -(ghosts as isize), out);
        out
    }
}
