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
    LowOrder(Multigrid, Option<Box<SparseLu>>),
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
        Self::LowOrder(Multigrid::new(space.low_order(shift, true)), None)
    }

    pub(super) fn apply(&mut self, shift: f64, values: &mut [f64]) {
        match self {
            Self::Band(solver) => {
                combine(values, 1.0 / shift, &[]);
                if solver.solve(values).is_err() {
                    values.fill(f64::NAN);
                }
            }
            Self::LowOrder(_, Some(lu)) => lu.solve(values),
            Self::LowOrder(multigrid, None) => multigrid.solve(values),
        }
    }

    /// Whether an LU could still take the place of a cycle.
    pub(super) fn may_fall_back(&self) -> bool {
        matches!(self, Self::LowOrder(_, None))
    }

    /// Turns from the cycle to the LU, whose symbolic part may be the `kept` one.
    pub(super) fn fall_back(&mut self, kept: &mut Option<Analysis>) {
        if let Self::LowOrder(multigrid, lu @ None) = self {
            *lu = SparseLu::reusing(multigrid, kept).map(Box::new);
        }
    }

    pub(super) fn return_to_cycle(&mut self) {
        if let Self::LowOrder(_, lu) = self {
            *lu = None;
        }
    }
}
