//! The bounds of species that feed each other, which hold only until the others push them past.

use cells::{Coupling, SpeciesValues};
use control::{Run, Update};
use equation::{Condition, Model, Sites};
use lanes::Span;

use crate::group::Group;

impl Group {
    /// Gives up each bound that a species has passed, if the reactions would push it past there. They are
    /// read before the `updates` and after, at the first and the last of `times`.
    pub(crate) fn review_couplings(&mut self, updates: &[Update], times: [f64; 3]) {
        for (place, update) in updates.iter().enumerate() {
            let member = &self.members[place];
            let Some(outlook) =
                member.outlook.as_ref().filter(|_| member.run.model.is_fed_by_species())
            else {
                continue;
            };
            let range = member.run.model.whole.span(&update.values);
            let Span { low, high } = outlook.guaranteed;
            let mut reviewed = |outward: f64, level: f64| {
                let is_passed = range.times(outward).high > outward * level;
                let is_lost = is_passed
                    && self.pushes(place, level, updates, times).times(outward).high > 0.0;
                if is_lost { outward * f64::INFINITY } else { level }
            };
            let kept = Span { low: reviewed(-1.0, low), high: reviewed(1.0, high) };
            self.members[place].outlook.iter_mut().for_each(|outlook| outlook.guaranteed = kept);
        }
    }

    /// The span of what the reactions and the sides give the species in this `place`, if it is at `level` throughout.
    fn pushes(&mut self, place: usize, level: f64, updates: &[Update], times: [f64; 3]) -> Span {
        let kept = self.members[place].coupling.take();
        let Run { model, number, .. } = &self.members[place].run;
        let mut coupling = kept.or_else(|| Coupling::of(model, *number, times[0]));
        let count = self.members.iter().map(|each| each.run.number + 1).max().unwrap_or(0);
        let (mut species, mut pushes) = (vec![SpeciesValues::default(); count], Span::ZERO);
        for is_after in [false, true] {
            for (other, update) in self.members.iter().zip(updates) {
                let bounds = match &other.outlook {
                    _ if other.run.number == *number => Span::EMPTY.with(level),
                    Some(outlook) => outlook.trusted_bounds(),
                    None => Span::EVERYTHING,
                };
                let values = if is_after { &update.values } else { other.state()[0] };
                species[other.run.number].values =
                    values.iter().map(|&value| bounds.clamp(value)).collect();
            }
            let time = times[2 * usize::from(is_after)];
            if let Some(coupling) = &mut coupling {
                coupling.evaluate(&species, time);
                let fluid = coupling
                    .gains
                    .iter()
                    .enumerate()
                    .filter(|(cell, _)| !model.true_grid.is_solid(*cell));
                pushes = fluid.fold(pushes, |span, (_, &gain)| span.with(gain));
            }
            pushes = pushes.join(through_sides(model, (&species, level), time));
        }
        let pushes = model.whole.join(pushes);
        self.members[place].coupling = coupling;
        pushes
    }
}

/// The span of the fluxes inward that read other `species`, where u is `level`.
fn through_sides(model: &Model, (species, level): (&[SpeciesValues], f64), time: f64) -> Span {
    let mut span = Span::ZERO;
    for (direction, along) in model.directions.iter().zip(model.layouts()) {
        for side in 0..2 {
            let ends = along.lines().map(|first| first + side * along.length());
            let ends = ends.filter(|&cell| !model.true_grid.is_solid(cell)).collect();
            let of_solid = direction
                .solid_side
                .iter()
                .map(|each| (each, model.cells_beside_solid(direction, side)));
            let of_end =
                model.holds_side(direction, side).then_some((&direction.sides[side], ends));
            for (condition, cells) in of_solid.chain(of_end) {
                let Condition::Flux(inward) = condition else { continue };
                if cells.is_empty() || !inward.reads_species() {
                    continue;
                }
                let beside = |each: &SpeciesValues| {
                    cells.iter().filter_map(|&cell| each.values.get(cell).copied()).collect()
                };
                let (states, mut fluxes): (Vec<_>, _) =
                    (species.iter().map(beside).collect(), vec![0.0; cells.len()]);
                let faces = Sites::inside_faces(&model.grid, direction.index, side).only(&cells);
                faces.sample_among(
                    inward,
                    [0.0; 3],
                    time,
                    (&vec![level; cells.len()], &states),
                    &mut fluxes,
                );
                span = span.join(Span::of(&fluxes));
            }
        }
    }
    span
}
