//! The implicit systems (shift ∂S/∂u - J) x = b of one linear equation.
//!
//! On a line they are banded, and solved directly. Otherwise J is only ever applied, in an iteration that a rough
//! inverse preconditions.

use lanes::combine;
use sparse::{Analysis, Krylov, SparseLu};

use super::factors::{Bands, Factors};
use crate::rates::Linearised;
use crate::space::Space;

/// The restarts in one solve after which a sparse LU is the cheaper preconditioner, and after which
/// a shorter step is cheaper than going on.
pub(crate) const RESTARTS_BEFORE_LU: usize = 3;
pub(crate) const MOST_RESTARTS: usize = 24;

/// All that is kept between solves follows from J and the shift, or is dropped by [`System::begin`].
/// So a result does not depend on earlier steps, and a run resumes to the same bits.
#[derive(Debug, Default)]
pub(crate) struct System {
    shift: f64,
    bands: Option<Bands>,
    factors: Option<Factors>,
    /// The symbolic part of the last sparse LU.
    analysis: Option<Analysis>,
    residual_per_error: f64,
    krylov: Krylov,
    /// The passes over the field that factoring and preconditioning have taken.
    passes: u64,
}

impl System {
    /// Starts a step with this shift.
    pub(crate) fn begin(&mut self, shift: f64) {
        self.krylov.clear();
        if shift != self.shift {
            (self.shift, self.factors) = (shift, None);
        }
        if let Some(Factors::Rough(inverse)) = &mut self.factors {
            inverse.return_to_cycle();
        }
    }

    pub(crate) fn shift(&self) -> f64 {
        self.shift
    }

    /// Takes note that J has changed.
    pub(crate) fn invalidate(&mut self) {
        (self.bands, self.factors) = (None, None);
        self.krylov.clear();
    }

    /// The solves and the products with J since this was last asked.
    pub(crate) fn take_passes(&mut self) -> u64 {
        std::mem::take(&mut self.passes) + std::mem::take(&mut self.krylov.products)
    }

    fn factor(&mut self, space: &mut Space) -> &mut Factors {
        self.factors.get_or_insert_with(|| {
            let factors = Factors::new(space, self.shift, &mut self.bands);
            if let Factors::Rough(_) = factors {
                self.residual_per_error = space.residual_per_error(self.shift).min(1.0);
            }
            factors
        })
    }

    /// Replaces `values` by a rough solution for that right-hand side.
    pub(crate) fn precondition(&mut self, space: &mut Space, values: &mut [f64]) {
        let shift = self.shift;
        self.passes += 1;
        self.factor(space).apply(shift, values);
    }

    /// Sets `x`, which must be 0, to the solution for the right-hand side `values`, which are lost.
    /// `tolerance` turns the mean size of the solution into the error allowed in it. Tells whether it got there.
    pub(crate) fn solve(
        &mut self,
        space: &mut Space,
        (values, x): (&mut [f64], &mut [f64]),
        tolerance: impl Fn(f64) -> f64,
    ) -> bool {
        let has_lu =
            space.model.grid.total_cells() <= SparseLu::MOST_CELLS[space.model.dimensions() - 1];
        let Factors::Rough(inverse) = self.factor(space) else {
            self.precondition(space, values);
            combine(x, 1.0, &[(1.0, values)]);
            return lanes::all_finite(values);
        };
        let saved =
            (has_lu && inverse.may_fall_back()).then(|| lanes::mapped(values, |value| value));
        let restarts = if saved.is_some() { RESTARTS_BEFORE_LU } else { MOST_RESTARTS };
        if self.iterate(space, (values, x), (&tolerance, restarts)) {
            return true;
        }
        let (Some(saved), Some(Factors::Rough(inverse))) = (saved, &mut self.factors) else {
            return false;
        };
        values.copy_from_slice(&saved);
        x.fill(0.0);
        self.krylov.clear();
        inverse.fall_back(&mut self.analysis);
        self.iterate(space, (values, x), (&tolerance, MOST_RESTARTS))
    }

    /// The same, with the preconditioner that there is and at most so many `restarts`.
    fn iterate(
        &mut self,
        space: &mut Space,
        (values, x): (&mut [f64], &mut [f64]),
        (tolerance, restarts): (&impl Fn(f64) -> f64, usize),
    ) -> bool {
        self.precondition(space, values);
        let whole = space.model.whole.clone();
        let allowed = self.residual_per_error * tolerance(whole.mean_magnitude(values));
        let Self { shift, factors: Some(factors), krylov, .. } = self else { return false };
        let multiply = |direction: &[f64], image: &mut [f64]| {
            space.apply_shifted(*shift, direction, image);
            factors.apply(*shift, image);
        };
        krylov.solve(&whole, multiply, (values, x), (allowed, restarts))
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation, Flux};

    use super::*;
    use crate::fixtures::{assert_close, rough, unit_box};

    #[test]
    fn a_known_solution_is_recovered_by_band_factors_and_by_iteration() {
        for shape in [&[5][..], &[7], &[23], &[12, 9], &[6, 7, 5]] {
            for sides in [Boundary::periodic(), Boundary::robin(2.0, 0.5, 1.0)] {
                let equation = Equation::new().flux(0, Flux::linear(-2.0)).diffusivity(0.3);
                let exact = rough(shape.iter().product(), 0);
                let mut space = Space::about(&equation.boundaries(sides), &unit_box(shape));
                let [mut values, mut x] = [(); 2].map(|()| vec![0.0; exact.len()]);
                space.apply(&exact, false, &mut values);
                combine(&mut values, -1.0, &[(4.0, &exact)]);

                let mut system = System::default();
                system.begin(4.0);
                assert!(system.solve(&mut space, (&mut values, &mut x), |size| 1e-12 * size));
                assert_close(&x, &exact, 1e-10);
                assert_eq!(matches!(system.factor(&mut space), Factors::Band(_)), shape.len() == 1);
            }
        }
    }
}
