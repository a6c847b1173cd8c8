//! The implicit systems (shift ∂S/∂u - J) x = b.
//!
//! For one species on a line they are banded, and solved directly. Otherwise J is only ever applied, in an
//! iteration that a rough inverse preconditions.

use lanes::combine;

use super::factors::{Bands, Factors};
use super::preconditioner::Preconditioner;
use crate::spaces::Spaces;
use sparse::{Analysis, Krylov, SparseLu};

/// The restarts in one solve after which a sparse LU is the cheaper preconditioner, and after which
/// a shorter step is cheaper than going on.
const RESTARTS_BEFORE_LU: usize = 3;
const MOST_RESTARTS: usize = 24;

/// All that is kept between solves follows from J and the shift, or is dropped by [`System::begin`].
/// So a result does not depend on earlier steps, and a run resumes to the same bits.
#[derive(Debug, Default)]
pub(crate) struct System {
    shift: f64,
    bands: Vec<Option<Bands>>,
    preconditioner: Option<Preconditioner>,
    /// For each species, the symbolic part of its last sparse LU.
    analyses: Vec<Option<Analysis>>,
    /// Whether the preconditioner is that of an earlier J.
    is_stale: bool,
    residual_per_error: f64,
    krylov: Krylov,
    /// The passes over the field that factoring and preconditioning have taken.
    passes: u64,
}

impl System {
    /// Starts a step with this shift.
    pub(crate) fn begin(&mut self, shift: f64) {
        self.krylov.clear();
        if shift != self.shift || self.is_stale {
            (self.shift, self.preconditioner) = (shift, None);
        }
        self.preconditioner
            .iter_mut()
            .flat_map(|each| &mut each.own)
            .for_each(Factors::return_to_cycle);
    }

    pub(crate) fn shift(&self) -> f64 {
        self.shift
    }

    /// Takes note that J has changed. The preconditioner serves on only if it `is_kept`.
    pub(crate) fn invalidate(&mut self, is_kept: bool) {
        self.bands.clear();
        self.krylov.clear();
        self.preconditioner.take_if(|_| !is_kept);
        self.is_stale = self.preconditioner.is_some();
    }

    /// The solves and the products with J since this was last asked.
    pub(crate) fn take_passes(&mut self) -> u64 {
        std::mem::take(&mut self.passes) + std::mem::take(&mut self.krylov.products)
    }

    fn factor(&mut self, spaces: &mut Spaces) -> &mut Preconditioner {
        self.preconditioner.get_or_insert_with(|| {
            let preconditioner = Preconditioner::new(spaces, self.shift, &mut self.bands);
            let rough = spaces
                .list
                .iter()
                .zip(&preconditioner.own)
                .filter(|(_, factors)| matches!(factors, Factors::LowOrder { .. }));
            self.residual_per_error =
                rough.map(|(space, _)| space.residual_per_error(self.shift)).fold(1.0, f64::min);
            self.is_stale = false;
            preconditioner
        })
    }

    /// Replaces `values` by a rough solution for that right-hand side.
    pub(crate) fn precondition(&mut self, spaces: &mut Spaces, values: &mut [f64]) {
        self.passes += 1;
        self.factor(spaces).apply(spaces, values);
    }

    /// Sets `x`, which must be 0, to the solution for the right-hand side `values`, which are lost.
    /// `tolerance` turns a species and the mean size of its solution into the error allowed in it. Tells
    /// whether it got there.
    pub(crate) fn solve(
        &mut self,
        spaces: &mut Spaces,
        (values, x): (&mut [f64], &mut [f64]),
        tolerance: impl Fn(usize, f64) -> f64,
    ) -> bool {
        if matches!(self.factor(spaces).own[..], [Factors::Band(_)]) && !self.is_stale {
            self.precondition(spaces, values);
            combine(x, 1.0, &[(1.0, values)]);
            return lanes::all_finite(values);
        }
        let has_lu = spaces.model().grid.total_cells()
            <= SparseLu::MOST_CELLS[spaces.model().dimensions() - 1];
        let may_fall_back = has_lu && self.factor(spaces).own.iter().any(Factors::may_fall_back);
        let saved = (may_fall_back || self.is_stale).then(|| lanes::mapped(values, |value| value));
        let restarts = if saved.is_some() { RESTARTS_BEFORE_LU } else { MOST_RESTARTS };
        if self.iterate(spaces, (values, x), (&tolerance, restarts)) {
            return true;
        }
        let Some(saved) = saved else { return false };
        values.copy_from_slice(&saved);
        x.fill(0.0);
        self.krylov.clear();
        if self.is_stale {
            self.preconditioner = None;
        }
        if has_lu {
            let mut analyses = std::mem::take(&mut self.analyses);
            analyses.resize_with(spaces.list.len(), || None);
            for (factors, kept) in self.factor(spaces).own.iter_mut().zip(&mut analyses) {
                factors.fall_back(kept);
            }
            self.analyses = analyses;
        }
        self.iterate(spaces, (values, x), (&tolerance, MOST_RESTARTS))
    }

    /// The same, with the preconditioner that there is and at most so many `restarts`.
    pub(crate) fn iterate(
        &mut self,
        spaces: &mut Spaces,
        (values, x): (&mut [f64], &mut [f64]),
        (tolerance, restarts): (&impl Fn(usize, f64) -> f64, usize),
    ) -> bool {
        self.precondition(spaces, values);
        let allowed: Vec<f64> = spaces
            .sizes(values)
            .into_iter()
            .enumerate()
            .map(|(species, size)| tolerance(species, size))
            .collect();
        // Each species is measured in the error allowed it, so that a trace counts as much as the rest.
        let loosest = lanes::largest_magnitude(&allowed);
        let units: Vec<f64> = allowed
            .iter()
            .map(|each| Some(each / loosest).filter(|unit| *unit > 1e-200).unwrap_or(1.0))
            .collect();
        let (cells, whole) = (spaces.cells(), spaces.whole().clone());
        let rescale = |values: &mut [f64], power: i32| {
            values
                .chunks_mut(cells)
                .zip(&units)
                .for_each(|(part, unit)| combine(part, unit.powi(power), &[]));
        };
        let Self {
            shift, preconditioner: Some(preconditioner), krylov, residual_per_error, ..
        } = self
        else {
            return false;
        };
        let mut unscaled = Vec::new();
        let multiply = |direction: &[f64], image: &mut [f64]| {
            let direction = if units.len() == 1 {
                direction
            } else {
                direction.clone_into(&mut unscaled);
                rescale(&mut unscaled, 1);
                &unscaled
            };
            spaces.apply_shifted(*shift, direction, image);
            preconditioner.apply(spaces, image);
            rescale(image, -1);
        };
        if units.len() > 1 {
            krylov.clear();
        }
        rescale(values, -1);
        let is_solved =
            krylov.solve(&whole, multiply, (values, x), (*residual_per_error * loosest, restarts));
        rescale(x, 1);
        is_solved
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation, Flux};

    use super::*;
    use crate::fixtures::{assert_close, rough, unit_box};
    use crate::space::Space;

    #[test]
    fn a_known_solution_is_recovered_by_band_factors_and_by_iteration() {
        for shape in [&[5][..], &[7], &[23], &[12, 9], &[6, 7, 5]] {
            for sides in [Boundary::periodic(), Boundary::robin(2.0, 0.5, 1.0)] {
                let equation = Equation::new().flux(0, Flux::linear(-2.0)).diffusivity(0.3);
                let exact = rough(shape.iter().product(), 0);
                let mut space = Spaces::new(vec![Space::about(
                    &equation.boundaries(sides),
                    &unit_box(shape),
                    &exact,
                )]);
                let [mut values, mut x] = [(); 2].map(|()| vec![0.0; exact.len()]);
                space.apply(&exact, false, &mut values);
                combine(&mut values, -1.0, &[(4.0, &exact)]);

                let mut system = System::default();
                system.begin(4.0);
                assert!(system.solve(&mut space, (&mut values, &mut x), |_, size| 1e-12 * size));
                assert_close(&x, &exact, 1e-10);
                assert_eq!(
                    matches!(system.factor(&mut space).own[0], Factors::Band(_)),
                    shape.len() == 1
                );
            }
        }
    }
}
