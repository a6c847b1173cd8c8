//! Where one species' coefficients jump along their own axis, or have a layer within a cell.

use equation::{Model, Term, Variable};
use lanes::Span;

use super::topology::{Beyond, Patch};
use crate::space::{Discontinuity, find_discontinuities, side_layer_mean};

/// The places at which a diffusivity that varies in space is searched for jumps in u.
const SEARCHED: usize = 16;

#[derive(Debug, PartialEq)]
pub(super) struct Materials {
    /// For each axis, the faces that are interfaces, in order.
    pub(super) interfaces: Vec<Vec<usize>>,
    /// For each axis, the faces beside a cell within which D jumps or has a layer, in order.
    rough: Vec<Vec<Discontinuity>>,
    /// The time at which they were found, if they may move.
    time: f64,
}

impl Materials {
    /// Those of `model` at `time`, for u in `range`.
    pub(super) fn find(model: &Model, range: Span, time: f64) -> Self {
        let mut materials = Self { interfaces: Vec::new(), rough: Vec::new(), time };
        for (direction, along) in model.directions.iter().zip(model.layouts()) {
            let find = |term: Option<&Term>, is_diffusivity: bool| {
                term.map_or(Vec::new(), |term| {
                    find_discontinuities(model, (direction, along), (term, is_diffusivity), time)
                })
            };
            let of_diffusion = find(direction.diffusivity.as_ref(), true);
            let speed = direction.flux.as_ref().map(|flux| flux.speed().at_state(range.middle()));
            // Where the capacity jumps, the flow leaves a kink in u.
            let of_flow = [
                find(speed.as_ref(), false),
                find(speed.as_ref().and(Some(&model.capacity)), false),
            ];
            let of_flow = of_flow.iter().flatten().filter(|each| !each.is_rough);
            materials.interfaces.push(of_flow.chain(&of_diffusion).map(|each| each.face).collect());
            materials.rough.push(of_diffusion.into_iter().filter(|each| each.is_rough).collect());
        }
        materials
    }

    /// Whether `model` has any at some of these `times`, and they may be elsewhere at others.
    pub(super) fn may_move(model: &Model, range: Span, times: &[f64]) -> bool {
        let moves = model.directions.iter().any(|direction| {
            let terms =
                direction.flux.iter().map(|flux| flux.speed()).chain(&direction.diffusivity);
            let contacts = direction.contacts.iter().map(|(_, term)| term);
            terms
                .filter(|term| term.varies_along(direction.index))
                .chain(contacts)
                .any(|term| term.depends_on(Variable::T))
        });
        let has_any = |&time: &f64| {
            model
                .whole
                .any(Self::find(model, range, time).interfaces.iter().any(|all| !all.is_empty()))
        };
        moves && times.iter().any(has_any)
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.interfaces == other.interfaces && self.rough == other.rough
    }

    /// The faces of a border behind which D has a layer, each with the ratio of its harmonic mean over half a cell
    /// to its value on the face.
    pub(super) fn layers(&self, model: &Model, patch: &Patch) -> Vec<(usize, f64)> {
        let (direction, rough) = (&model.directions[patch.axis], &self.rough[patch.axis]);
        let (Some(border), Some(typical)) = (&patch.border, &direction.diffusivity) else {
            return Vec::new();
        };
        let layer = |(face, &cell): (usize, &usize)| {
            let centre = patch.places.sites.centre(face);
            let mean = match border.beyond {
                Beyond::Interface => {
                    let above = model.neighbour(cell, direction, border.side as isize)?;
                    rough[rough.binary_search_by_key(&above, |each| each.face).ok()?].values
                        [1 - border.side]
                }
                Beyond::Cut => return None,
                _ => side_layer_mean((direction, border.side), typical, centre, self.time)?,
            };
            Some((face, mean / typical.at(0.0, centre, self.time)))
                .filter(|each| each.1.is_finite())
        };
        let faces = border.cells.iter().enumerate().filter(|_| typical.varies_along(patch.axis));
        faces.filter_map(layer).collect()
    }

    /// The faces below an interface that have a contact resistance, each with that and its position.
    pub(super) fn contacts(&self, model: &Model, patch: &Patch) -> Vec<(usize, Term, [f64; 3])> {
        let (direction, along) = (&model.directions[patch.axis], model.layouts()[patch.axis]);
        let border =
            patch.border.iter().filter(|it| it.beyond == Beyond::Interface && it.side == 1);
        let contact = |(face, &cell): (usize, &usize)| {
            let above = model.grid.index_on(patch.axis, cell / along.stride % along.cells) + 1;
            let terms =
                direction.contacts.iter().filter(|each| each.0 == above).map(|each| each.1.clone());
            let mut position = model.grid.centre(cell);
            position[patch.axis] = direction.axis.face(above);
            Some((face, terms.reduce(|sum, term| sum.plus(&term))?, position))
        };
        border.flat_map(|border| border.cells.iter().enumerate().filter_map(contact)).collect()
    }
}

/// The values of u, in and near `range`, at which a diffusivity of `model` jumps.
pub(super) fn diffusivity_jumps(model: &Model, range: Span, time: f64) -> Vec<f64> {
    let (entire, reach) = (model.grid.entire(), range.scale());
    let states = Span { low: range.low - reach, high: range.high + reach }.samples::<129>();
    let terms = model.directions.iter().flat_map(|each| &each.nonlinear_diffusivity);
    let mut jumps = Vec::new();
    for product in terms.flat_map(Term::products) {
        let factor = product.parts().1;
        for place in 0..if factor.varies_in_space() { SEARCHED } else { 1 } {
            let position = entire.centre(place * entire.cells() / SEARCHED);
            jumps.extend(factor.jumps(&states, position, time).iter().map(|jump| jump.low));
        }
    }
    jumps.sort_unstable_by(f64::total_cmp);
    jumps.dedup();
    jumps
}
