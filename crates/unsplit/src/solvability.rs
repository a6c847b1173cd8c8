//! Why a problem may have no steady state, or no single one.

use equation::{Condition, Direction, Error, Model};
use lanes::{combine, sum};

use crate::rates::Linearised;
use crate::stage::Linear;

/// The part of all that enters and leaves a closed box by which the two may differ.
pub(crate) const IMBALANCE_TOLERANCE: f64 = 1e-6;

/// If a disturbance keeps this fraction of its size for so many relaxation times, the steady state is
/// taken to depend on the initial data.
pub(crate) const UNDAMPED_FRACTION: f64 = 0.02;
pub(crate) const UNDAMPED_TIMES: f64 = 1e4;

impl Linear {
    /// Whether nothing can cross the sides but what is given, and the source ignores u. `fastest` is the
    /// greatest rate of relaxation.
    pub(crate) fn is_closed(&mut self, fastest: f64) -> bool {
        let disturbance = disturbance(&self.space.model);
        let space = &mut self.space;
        let side_loss =
            space.tally(&disturbance, false).gross() / space.model.whole.sum(&disturbance);
        let is_given = |side: &Condition| matches!(side, Condition::Periodic | Condition::Flux(_));
        let is_sealed = space.model.directions.iter().flat_map(Direction::conditions).all(is_given);
        let is_conservative = !space.model.has_reaction() && !space.model.is_advective;
        is_conservative && (is_sealed || side_loss <= 1e-15 * fastest)
    }

    /// Refuses a closed box that gains or loses mass.
    pub(crate) fn check_balance(&mut self, guess: &[f64]) -> Result<(), Error> {
        let space = &mut self.space;
        let [mut drive, mut linear] = [(); 2].map(|()| vec![0.0; guess.len()]);
        space.apply(guess, true, &mut drive);
        space.apply(guess, false, &mut linear);
        combine(&mut drive, 1.0, &[(-1.0, &linear)]);
        let (net, whole) = (space.tally(guess, true).net(), &space.model.whole);
        let allowed = IMBALANCE_TOLERANCE * whole.mean_magnitude(&drive)
            + 1e-12 * whole.mean_magnitude(&linear);
        if net.abs() <= allowed * whole.count(guess) {
            Ok(())
        } else {
            Err(Error::unbalanced(net * space.model.unit_mass))
        }
    }

    /// Refuses a linear problem in which some disturbance would stay for ever. The domain relaxes at `rates`.
    pub(crate) fn check_uniqueness(
        &mut self,
        is_closed: bool,
        rates: lanes::Span,
    ) -> Result<(), Error> {
        let whole = self.space.model.whole.clone();
        let (mut left, space) = (vec![0.0; self.space.cells()], &mut self.space);
        space.apply(&vec![1.0; left.len()], false, &mut left);
        if !is_closed
            && !space.model.has_reaction()
            && whole.mean_magnitude(&left) <= 1e-13 * rates.high
        {
            return Err(Error::undetermined(None));
        }
        if space.diffuses_everywhere() {
            return Ok(());
        }
        self.undamped_place(is_closed, rates)
            .map_or(Ok(()), |place| Err(Error::undetermined(Some(place))))
    }

    /// Where a disturbance would stay for ever, if one would. It has no mass if the box `is_closed`.
    fn undamped_place(&mut self, is_closed: bool, rates: lanes::Span) -> Option<Vec<f64>> {
        let (mut disturbance, whole) =
            (disturbance(&self.space.model), self.space.model.whole.clone());
        let [mut uniform, mut left] = [1.0, 0.0].map(|value| vec![value; disturbance.len()]);
        self.space.clear_solid(&mut uniform);
        let [stored, capacity] = [&disturbance, &uniform].map(|values| {
            let mut stored = values.clone();
            self.space.multiply_by_capacity(&mut stored);
            whole.quick_sums(stored.len(), |cells| [sum(&stored[cells])])[0]
        });
        let shift = rates.low / UNDAMPED_TIMES;
        combine(
            &mut disturbance,
            1.0,
            &[(if is_closed { -stored / capacity } else { 0.0 }, &uniform)],
        );
        combine(&mut disturbance, shift, &[]);
        let size = whole.mean_magnitude(&disturbance) / shift;
        self.space.multiply_by_capacity(&mut disturbance);
        self.system.begin(shift);
        let is_solved =
            self.system.solve(&mut self.space, (&mut disturbance, &mut left), |_| 1e-3 * size);
        let is_damped = is_solved && whole.mean_magnitude(&left) <= UNDAMPED_FRACTION * size;
        (!is_damped).then(|| self.space.place_of_peak(&left))
    }
}

/// A smooth positive field with no symmetry, which is 0 in solid cells.
pub(crate) fn disturbance(model: &Model) -> Vec<f64> {
    let [nx, ny, nz] = model.grid.entire().shape();
    let part = |index: usize, count: usize| (index as f64 + 0.5) / count as f64;
    let at = |cell: usize| {
        let [x, y, z] = [part(cell / (ny * nz), nx), part(cell / nz % ny, ny), part(cell % nz, nz)];
        4.0 + (5.0 * x - 0.7).sin() + (4.0 * y - 0.3).sin() + (3.0 * z + x * y).sin()
    };
    let in_fluid = |cell: usize| {
        if model.true_grid.is_solid(cell) { 0.0 } else { at(model.whole.cell_number(cell)) }
    };
    (0..model.grid.cells()).map(in_fluid).collect()
}
