//! The inverse of one species' own matrix: exact on a line, and otherwise rough.

use lanes::combine;
use sparse::{Analysis, LowOrder, Multigrid, SparseLu};
use timestepping::{BandMatrix, BandSolver};

use super::band::{band_of, factor_band};
use crate::rates::Linearised;
use crate::space::Space;

#[derive(Debug)]
pub(super) enum Factors {
    Band(BandSolver),
    Rough(RoughInverse),
}

/// A multigrid cycle on a low-order matrix, or the LU of that where the cycle has proved slow.
#[derive(Debug)]
pub(crate) struct RoughInverse {
    multigrid: Multigrid,
    /// Once made it is kept, since the next step may turn to it too.
    lu: Option<Box<SparseLu>>,
    uses_lu: bool,
}

/// J and ∂S/∂u on a line, which serve for any shift.
#[derive(Debug)]
pub(super) struct Bands(BandMatrix, Option<BandMatrix>);

impl Factors {
    pub(super) fn new(space: &mut Space, shift: f64, bands: &mut Option<Bands>) -> Self {
        if space.model.dimensions() == 1 {
            let Bands(band, capacity) = bands.get_or_insert_with(|| {
                let capacity = space.storage.is_some().then(|| {
                    band_of(space, |space, u, out| space.add_capacity(u, [0.0, 1.0], out))
                });
                Bands(band_of(space, |space, u, out| space.apply(u, false, out)), capacity)
            });
            let mut solver = BandSolver::default();
            if factor_band(band, capacity.as_ref(), shift, &mut solver) {
                return Self::Band(solver);
            }
        }
        Self::Rough(RoughInverse::new(space.two_point_form(space.sinks(shift), true)))
    }

    pub(super) fn apply(&mut self, shift: f64, values: &mut [f64]) {
        match self {
            Self::Band(solver) => {
                combine(values, 1.0 / shift, &[]);
                if solver.solve(values).is_err() {
                    values.fill(f64::NAN);
                }
            }
            Self::Rough(inverse) => inverse.apply(values),
        }
    }
}

impl RoughInverse {
    pub(crate) fn new(matrix: LowOrder) -> Self {
        Self { multigrid: Multigrid::new(matrix), lu: None, uses_lu: false }
    }

    pub(crate) fn apply(&mut self, values: &mut [f64]) {
        match self.lu.as_ref().filter(|_| self.uses_lu) {
            Some(lu) => lu.solve(values),
            None => self.multigrid.solve(values),
        }
    }

    /// Whether an LU could still take the place of the cycle.
    pub(crate) fn may_fall_back(&self) -> bool {
        !self.uses_lu
    }

    /// Turns from the cycle to the LU, whose symbolic part may be the `kept` one.
    pub(crate) fn fall_back(&mut self, kept: &mut Option<Analysis>) {
        self.lu = self.lu.take().or_else(|| SparseLu::reusing(&self.multigrid, kept).map(Box::new));
        self.uses_lu = self.lu.is_some();
    }

    pub(super) fn return_to_cycle(&mut self) {
        self.uses_lu = false;
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation};

    use super::*;
    use crate::fixtures::{rough, unit_box};

    #[test]
    fn an_lu_that_is_kept_changes_no_result_and_is_not_made_again() {
        let plate = Equation::new().diffusivity(0.3).boundaries(Boundary::value(0.0));
        let right = rough(12 * 9, 0);
        let space = Space::about(&plate, &unit_box(&[12, 9]));
        let mut factors = RoughInverse::new(space.two_point_form(space.sinks(4.0), true));
        let solved = |factors: &mut RoughInverse| {
            let mut values = right.clone();
            factors.apply(&mut values);
            values
        };
        let by_cycle = solved(&mut factors);
        factors.fall_back(&mut None);
        let by_lu = solved(&mut factors);
        assert_ne!(by_lu, by_cycle);

        factors.return_to_cycle();
        assert!(factors.may_fall_back());
        assert_eq!(solved(&mut factors), by_cycle);
        let mut analysis = None;
        factors.fall_back(&mut analysis);
        assert_eq!(solved(&mut factors), by_lu);
        assert!(analysis.is_none());
    }
}
