//! When a step's result is held within bounds, and within which.

use std::ops::Range;

use cells::CellState;
use control::{Bounds, Engine, Interval, Step, Update};
use equation::Error;
use lanes::Span;
use safeguards::{BoundedStep, enforce_bounds, keep_guaranteed_bounds, repair};

use crate::group::Group;
use crate::progress::Progress;
use crate::species::Species;

impl Group {
    /// Holds the values of `step` within bounds, and tallies what that does in `next`.
    pub(crate) fn bound(
        &mut self,
        step: &mut Step,
        interval: Interval,
        next: &mut [Progress],
    ) -> Result<(), Error> {
        let times = [0.0, 0.5, 1.0]
            .map(|part| interval.times.clamp(self.time() + part * (step.arrival - self.time())));
        let middle = interval.times.clamp(self.time().midpoint(step.arrival));
        self.review_couplings(&step.updates, times);
        // The unsplit engine's error control must know what no shorter step would remove.
        let is_unsplit = self.engines.in_use(&next[0].memory) == Engine::Unsplit;
        for ((member, next), update) in
            self.members.iter_mut().zip(&mut *next).zip(&mut step.updates)
        {
            if let (Some(outlook), Bounds::Guaranteed) = (&mut member.outlook, member.run.bounds) {
                times
                    .iter()
                    .for_each(|&time| outlook.review(&member.run.model, time, interval.run_length));
                next.memory.guaranteed = Some(outlook.guaranteed.into());
            }
            let unbounded = if is_unsplit { update.values.clone() } else { Vec::new() };
            let (bounds, bounded) = (
                member.bounds_at(step.arrival == interval.target),
                BoundedStep::new(step.length, [middle, step.arrival], update.range),
            );
            next.mass.bounds +=
                member.hold_within(bounds, bounded, update, &mut next.memory.forced)?;
            let (whole, bounded) = (&member.run.model.whole, &update.values);
            let moved = |cells: Range<usize>| {
                [cells.map(|cell| (bounded[cell] - unbounded[cell]).abs()).sum()]
            };
            next.memory.repaired = if is_unsplit {
                whole.quick_sums(bounded.len(), moved)[0] / whole.count(bounded)
            } else {
                0.0
            };
        }
        // A repair of one species puts those that it reacts with out of balance by as much.
        if self.members.len() > 1 {
            let sizes = step
                .updates
                .iter()
                .map(|update| self.members[0].run.model.whole.span(&update.values).magnitude());
            let sizes: Vec<f64> = sizes.collect();
            let part = next
                .iter()
                .zip(&sizes)
                .map(|(next, size)| next.memory.repaired / size)
                .filter(|part| part.is_finite())
                .fold(0.0, f64::max);
            next.iter_mut().zip(sizes).for_each(|(next, size)| next.memory.repaired = part * size);
        }
        Ok(())
    }
}

impl Species {
    /// The bounds for the end of a step, which may be that at which the caller `looks`.
    pub(crate) fn bounds_at(&self, looks: bool) -> Span {
        // An excess does a linear equation no harm, and most of it is gone by the next output time.
        // That of a species which does not move is undone by the reaction that made it, in its own cell.
        let model = &self.run.model;
        let is_still =
            model.coupling.is_some() && !model.has_convection() && !model.has_diffusion();
        let can_wait = model.is_wholly_linear() || is_still;
        match (self.run.bounds, &self.outlook) {
            (Bounds::Given(bounds), _) => bounds,
            (Bounds::Guaranteed, Some(outlook)) if looks || !can_wait => outlook.guaranteed,
            _ => Span::EVERYTHING,
        }
    }

    /// Brings `update` within `bounds`, and gives the mass that this adds. Bounds that the user gave are
    /// refused once the equation has `forced` its way too far past them.
    pub(crate) fn hold_within(
        &mut self,
        bounds: Span,
        step: BoundedStep,
        update: &mut Update,
        forced: &mut f64,
    ) -> Result<f64, Error> {
        let (model, is_given) = (&self.run.model, matches!(self.run.bounds, Bounds::Given(_)));
        let source = &mut self.outlook.as_mut().expect("looking ahead makes one").source;
        let Some(general) = &self.run.general else {
            return match bounds {
                _ if is_given => {
                    enforce_bounds((model, source), step, bounds, &mut update.values, forced)
                }
                Span::EVERYTHING => Ok(0.0),
                _ => Ok(keep_guaranteed_bounds(model, bounds, &mut update.values)),
            };
        };
        if update.stored.is_empty() {
            update.stored.clone_from(&update.values);
        }
        if bounds == Span::EVERYTHING {
            return Ok(0.0);
        }
        let ([least, most], solid) =
            (general.contents.stores_within(bounds), model.true_grid.solid());
        let own = |cell: usize| match solid.get(cell) {
            Some(true) => Span::EMPTY.with(update.values[cell]),
            _ => Span { low: least[cell], high: most[cell] },
        };
        let is_outside = update.stored.iter().enumerate().any(|(cell, &stored)| {
            solid.get(cell) != Some(&true) && own(cell).clamp(stored) != stored
        });
        if !model.whole.any(is_outside) {
            return Ok(0.0);
        }
        if is_given {
            enforce_bounds((model, source), step, bounds, &mut update.values.clone(), forced)?;
        }
        let mut state =
            CellState { values: update.values.clone(), stored: std::mem::take(&mut update.stored) };
        (0..solid.len())
            .filter(|&cell| solid[cell])
            .for_each(|cell| state.stored[cell] = state.values[cell]);
        let surplus = repair(model, own, &mut state.stored);
        general.contents.settle(&mut state);
        (update.values, update.stored) = (state.values, state.stored);
        Ok(-surplus * model.unit_mass)
    }
}
