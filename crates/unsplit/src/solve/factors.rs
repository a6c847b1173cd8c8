//! The inverse of one species' own matrix: exact on a line, and otherwise rough.

use lanes::combine;
use timestepping::{BandMatrix, BandSolver};

use super::band::{band_of, factor_band};
use crate::space::Space;
use sparse::Multigrid;
use sparse::{Analysis, SparseLu};

#[derive(Debug)]
pub(super) enum Factors {
    Band(BandSolver),
    /// A multigrid cycle on the low-order matrix, or the LU of that where the cycle has proved slow.
    LowOrder {
        multigrid: Multigrid,
        /// Once made it is kept, since the next step may turn to it too.
        lu: Option<Box<SparseLu>>,
        uses_lu: bool,
    },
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
        let multigrid = Multigrid::new(space.low_order(shift, true));
        Self::LowOrder { multigrid, lu: None, uses_lu: false }
    }

    pub(super) fn apply(&mut self, shift: f64, values: &mut [f64]) {
        match self {
            Self::Band(solver) => {
                combine(values, 1.0 / shift, &[]);
                if solver.solve(values).is_err() {
                    values.fill(f64::NAN);
                }
            }
            Self::LowOrder { lu: Some(lu), uses_lu: true, .. } => lu.solve(values),
            Self::LowOrder { multigrid, .. } => multigrid.solve(values),
        }
    }

    /// Whether an LU could still take the place of a cycle.
    pub(super) fn may_fall_back(&self) -> bool {
        matches!(self, Self::LowOrder { uses_lu: false, .. })
    }

    /// Turns from the cycle to the LU, whose symbolic part may be the `kept` one.
    pub(super) fn fall_back(&mut self, kept: &mut Option<Analysis>) {
        if let Self::LowOrder { multigrid, lu, uses_lu } = self {
            *lu = lu.take().or_else(|| SparseLu::reusing(multigrid, kept).map(Box::new));
            *uses_lu = lu.is_some();
        }
    }

    pub(super) fn return_to_cycle(&mut self) {
        if let Self::LowOrder { uses_lu, .. } = self {
            *uses_lu = false;
        }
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
        let mut space = Space::about(&plate, &unit_box(&[12, 9]), &right);
        let mut factors = Factors::new(&mut space, 4.0, &mut None);
        let solved = |factors: &mut Factors| {
            let mut values = right.clone();
            factors.apply(4.0, &mut values);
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
