//! Newton's linear systems: by band factors on a line, and otherwise by a preconditioned iteration.

use sparse::{Analysis, Krylov, SparseLu};

use super::band::Band;
use super::preconditioner::Preconditioner;
use super::scheme::Scheme;
use crate::rates::Linearised;
use crate::solve::{MOST_RESTARTS, RESTARTS_BEFORE_LU};

/// The work of a band grows as the cube of the species. Past this many, the iteration is the cheaper.
const MOST_SPECIES_IN_BAND: usize = 8;

/// A preconditioner from an earlier state is made anew after a solve that took more products than this.
const PRODUCTS_ON_OLD_FACTORS: u64 = 6;

/// Nothing here outlasts a step but memory and symbolic factors, so a run resumes to the same bits.
#[derive(Debug, Default)]
pub(super) struct System {
    pub(super) shift: f64,
    band: Band,
    preconditioner: Option<Preconditioner>,
    /// Whether an iteration gets no restart, and no second try.
    pub(super) gives_up_soon: bool,
    is_stale: bool,
    is_slow: bool,
    analyses: Vec<Option<Analysis>>,
    residual_per_error: f64,
    krylov: Krylov,
    /// The passes over the field so far, besides those of the iteration.
    pub(super) passes: u64,
}

impl System {
    pub(super) fn is_direct(scheme: &Scheme) -> bool {
        scheme.model().dimensions() == 1
            && scheme.members.len() <= MOST_SPECIES_IN_BAND
            && !scheme.whole().is_divided()
    }

    /// Starts on the matrices of this shift.
    pub(super) fn begin(&mut self, shift: f64) {
        (self.shift, self.preconditioner) = (shift, None);
    }

    pub(super) fn take_passes(&mut self) -> u64 {
        std::mem::take(&mut self.passes) + std::mem::take(&mut self.krylov.products)
    }

    /// Takes up the scheme as it has just been linearised. The preconditioner may serve on if it `is_near` the last.
    pub(super) fn update(&mut self, scheme: &Scheme, is_near: bool) {
        if Self::is_direct(scheme) {
            return self.band.factor(scheme, self.shift);
        }
        self.is_stale = self.preconditioner.is_some() && is_near && !self.is_slow;
        if !self.is_stale {
            self.preconditioner = Some(Preconditioner::new(scheme, self.shift));
            let each = (0..scheme.members.len())
                .map(|own| scheme.rates(own).residual_per_error(self.shift));
            self.residual_per_error = each.fold(1.0, f64::min);
        }
    }

    /// Replaces `values` by a rough solution for that right-hand side.
    pub(super) fn precondition(&mut self, values: &mut [f64]) {
        self.passes += 1;
        match &mut self.preconditioner {
            Some(preconditioner) => preconditioner.apply(values),
            None => self.band.solve(values, false),
        }
    }

    /// Replaces `values` by the solution for that right-hand side, and for what the borders add `with_offsets`.
    /// `tolerance` turns a species and the mean size of its solution into the error allowed in it. Tells whether it
    /// got there.
    pub(super) fn solve(
        &mut self,
        scheme: &mut Scheme,
        (values, with_offsets): (&mut [f64], bool),
        tolerance: impl Fn(usize, f64) -> f64,
    ) -> bool {
        if Self::is_direct(scheme) {
            self.passes += 1;
            self.band.solve(values, with_offsets);
            return lanes::all_finite(values);
        }
        let mut right = vec![0.0; values.len()];
        if with_offsets && scheme.whole().any(scheme.condensation.has_offsets()) {
            scheme.set_changes(&right, true);
            scheme.apply(self.shift, &mut right);
        }
        lanes::add_scaled(&mut right, 1.0, values);
        if self.gives_up_soon {
            return self.iterate(scheme, (right, values), (&tolerance, 0));
        }
        let has_lu = scheme.model().grid.total_cells()
            <= SparseLu::MOST_CELLS[scheme.model().dimensions() - 1];
        loop {
            let may_fall_back =
                has_lu && self.preconditioner.as_ref().is_some_and(Preconditioner::may_fall_back);
            let (is_last, before) = (!self.is_stale && !may_fall_back, self.krylov.products);
            let restarts = if is_last { MOST_RESTARTS } else { RESTARTS_BEFORE_LU };
            let is_solved = self.iterate(scheme, (right.clone(), values), (&tolerance, restarts));
            self.is_slow = self.is_stale && self.krylov.products - before > PRODUCTS_ON_OLD_FACTORS;
            if is_solved || is_last {
                return is_solved;
            } else if self.is_stale {
                self.update(scheme, false);
            } else if let Some(preconditioner) = &mut self.preconditioner {
                preconditioner.fall_back(&mut self.analyses);
                if preconditioner.may_fall_back() {
                    return false;
                }
            }
        }
    }

    fn iterate(
        &mut self,
        scheme: &mut Scheme,
        (mut right, x): (Vec<f64>, &mut [f64]),
        (tolerance, restarts): (&impl Fn(usize, f64) -> f64, usize),
    ) -> bool {
        self.precondition(&mut right);
        // Each species is measured in the error allowed it, so that a trace counts as much as the rest.
        let mut weights = scheme.steepness();
        weights.resize(right.len(), 1.0);
        let weigh = |values: &mut [f64], weights: &[f64]| {
            values.iter_mut().zip(weights).for_each(|(it, by)| *it *= by)
        };
        weigh(&mut right, &weights);
        let sizes = scheme.sizes(&right).into_iter().enumerate();
        let allowed: Vec<f64> = sizes.map(|(species, size)| tolerance(species, size)).collect();
        let loosest = lanes::largest_magnitude(&allowed);
        for (species, each) in allowed.iter().enumerate() {
            let unit = Some(loosest / each).filter(|unit| *unit < 1e200).unwrap_or(1.0);
            [&mut weights, &mut right]
                .into_iter()
                .for_each(|all| lanes::combine(&mut all[scheme.part(species)], unit, &[]));
        }
        let (
            Self {
                shift, preconditioner: Some(preconditioner), krylov, residual_per_error, ..
            },
            whole,
        ) = (&mut *self, scheme.whole().clone())
        else {
            return false;
        };
        let inverses = lanes::mapped(&weights, |weight| -1.0 / weight);
        let multiply = |direction: &[f64], image: &mut [f64]| {
            image.iter_mut().zip(direction).zip(&inverses).for_each(|((it, a), b)| *it = a * b);
            scheme.set_changes(image, false);
            scheme.apply(*shift, image);
            preconditioner.apply(image);
            weigh(image, &weights);
        };
        krylov.clear();
        x.fill(0.0);
        let is_solved = krylov.solve(
            &whole,
            multiply,
            (&mut right, x),
            (*residual_per_error * loosest, restarts),
        );
        x.iter_mut().zip(&weights).for_each(|(x, weight)| *x /= weight);
        is_solved
    }
}

impl Scheme {
    /// For each cell, how many times more its storage rises than on the whole, or 1 if that is more. A change in u
    /// counts so many times. Empty if every storage is linear.
    pub(super) fn steepness(&self) -> Vec<f64> {
        let mut steepness = Vec::new();
        for (own, member) in
            self.members.iter().enumerate().filter(|it| it.1.cells.has_nonlinear_storage())
        {
            steepness.resize(self.members.len() * self.topology.cells, 1.0);
            let pairs = member.cells.capacity.values.iter().zip(member.cells.mean_capacities());
            steepness[self.part(own)]
                .iter_mut()
                .zip(pairs)
                .for_each(|(it, (own, mean))| *it = (own / mean).max(1.0));
        }
        steepness
    }
}
