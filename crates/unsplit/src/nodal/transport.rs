//! What carries one species through the faces of every patch, and what that gives its cells.

use cells::{Derivative, Line};
use equation::{Error, Model, Tally, Term};
use lanes::{Span, sized};
use sparse::TwoPoint;

use super::border::BorderCondition;
use super::convection::Convection;
use super::diffusion::Diffusion;
use super::fluxes::{Fluxes, State};
use super::materials::Materials;
use super::sampler::{Reading, Species};
use super::topology::{Beyond, Patch, Topology, line_of};
use crate::space::{limited_cells, share_kept};

/// One species on one patch.
#[derive(Debug)]
pub(super) struct Crossing {
    convection: Option<Convection>,
    pub(super) diffusion: Option<Diffusion>,
    pub(super) border: Option<BorderCondition>,
    pub(super) fluxes: Fluxes,
    /// On a border, the derivative along each axis of the tensor.
    along: Vec<(usize, Derivative)>,
}

impl Crossing {
    pub(super) fn is_active(&self) -> bool {
        self.convection.is_some() || self.diffusion.is_some() || self.border.is_some()
    }
}

#[derive(Debug)]
pub(super) struct Transport {
    own: usize,
    /// One for each patch.
    pub(super) crossings: Vec<Crossing>,
    /// If there is a tensor: the derivative in the cells along each axis, and the gradients at the nodes.
    derivatives: Vec<Derivative>,
    gradients: Vec<Vec<f64>>,
    /// The cells in which the tensor may be only so oblique.
    limited: Vec<(usize, f64)>,
    /// The greatest speed along each axis, in cells per unit time.
    fastest: [f64; 3],
    scratch: [Vec<f64>; 2],
}

impl Transport {
    pub(super) fn new(
        (model, materials, jumps): (&Model, &Materials, &[f64]),
        (topology, probe_times): (&Topology, &[f64]),
        species @ (own, _): (usize, &[usize]),
    ) -> Self {
        let crossing = |patch: &Patch| {
            let (direction, at) = (&model.directions[patch.axis], (patch, probe_times));
            let mut diffusion = Diffusion::new(model, at, species);
            diffusion.iter_mut().for_each(|each| each.jumps = jumps.to_vec());
            let mut border = patch.border.as_ref().map(|border| {
                BorderCondition::new((model, direction), (patch, border, probe_times), species)
            });
            let mut along = Vec::new();
            if let (Some(condition), Some(diffusion), Some(faces)) =
                (&mut border, &mut diffusion, &patch.border)
            {
                diffusion.layers = materials.layers(model, patch);
                condition.contacts = materials.contacts(model, patch);
                let among = |(axis, _): &(usize, Term)| {
                    (*axis, Derivative::among(Line::of(model, *axis), &faces.cells, true))
                };
                along.extend(direction.cross_diffusivities.iter().map(among));
            }
            let convection = direction
                .flux
                .as_ref()
                .map(|flux| Convection::new((flux, direction.axis.width()), at, species));
            Crossing { convection, diffusion, border, fluxes: Fluxes::default(), along }
        };
        let has_tensor = model.directions.iter().any(|each| !each.cross_diffusivities.is_empty());
        let axes = (0..model.dimensions()).filter(|_| has_tensor);
        let derivative =
            |axis| Derivative::new(Line::of(model, axis), model.true_grid.solid(), true);
        Self {
            own,
            crossings: topology.patches.iter().map(crossing).collect(),
            derivatives: axes.map(derivative).collect(),
            gradients: Vec::new(),
            limited: if has_tensor { limited_cells(model) } else { Vec::new() },
            fastest: [0.0; 3],
            scratch: Default::default(),
        }
    }

    pub(super) fn borders(&mut self) -> impl Iterator<Item = &mut BorderCondition> {
        self.crossings.iter_mut().filter_map(|crossing| crossing.border.as_mut())
    }

    /// Moves the terms to `time`, and measures the flow of `u`. Every owner must take part.
    pub(super) fn set_time(
        &mut self,
        (model, topology): (&Model, &Topology),
        species: &[Species],
        u: &[f64],
        time: f64,
    ) {
        for (Crossing { convection, diffusion, border, .. }, patch) in
            self.crossings.iter_mut().zip(&topology.patches)
        {
            convection.iter_mut().for_each(|each| each.set_time(patch, time));
            diffusion.iter_mut().for_each(|each| each.set_time(patch, time));
            border.iter_mut().for_each(|each| each.set_time(patch, time));
            // On a line no flow runs along a side.
            if let Some(flow) =
                convection.as_mut().filter(|_| border.is_none() && model.dimensions() > 1)
            {
                let reading = Reading { places: &patch.places, time, species, only: None };
                self.fastest[patch.axis] =
                    model.whole.greatest(lanes::largest_magnitude(&flow.speeds_at(reading, u)));
            }
        }
    }

    /// Sets the nodes of `u` that follow from its cells.
    pub(super) fn set_nodes(
        &mut self,
        (model, topology): (&Model, &Topology),
        (species, time): (&[Species], f64),
        u: &mut [f64],
    ) -> Result<(), Error> {
        for (Crossing { convection, diffusion, border, .. }, patch) in
            self.crossings.iter_mut().zip(&topology.patches)
        {
            let (Some(condition), Some(border)) = (border, &patch.border) else { continue };
            let reading = Reading { places: &patch.places, time, species, only: None };
            let carriers = ((convection.as_mut(), diffusion.as_mut()), self.fastest[patch.axis]);
            condition.set_nodes(
                (model, border, reading),
                (patch, &topology.stencils),
                carriers,
                u,
            )?;
        }
        Ok(())
    }

    fn measure_gradients(&mut self, topology: &Topology, u: &[f64]) {
        self.gradients.resize(self.derivatives.len(), Vec::new());
        for (derivative, gradient) in self.derivatives.iter().zip(&mut self.gradients) {
            derivative.apply(&u[..topology.cells], gradient);
            gradient.resize(u.len(), 0.0);
        }
        for (crossing, patch) in self.crossings.iter().zip(&topology.patches) {
            for ((axis, derivative), border) in
                crossing.along.iter().zip(patch.border.iter().cycle())
            {
                derivative.apply(&u[border.nodes()], &mut self.scratch[0]);
                self.gradients[*axis][border.nodes()].copy_from_slice(&self.scratch[0]);
            }
        }
    }

    /// Finds the fluxes and their derivatives. Gives the span of D on the inner faces, and the place of the least.
    /// Those faces are left as they were if `only_borders` count.
    pub(super) fn linearise(
        &mut self,
        (model, topology): (&Model, &Topology),
        state: State<'_>,
        only_borders: bool,
    ) -> (Span, [f64; 3]) {
        let u = &state.fields[self.own];
        self.measure_gradients(topology, u);
        let mut diffusivities = (Span::EMPTY, [0.0; 3]);
        for (crossing, patch) in self
            .crossings
            .iter_mut()
            .zip(&topology.patches)
            .filter(|it| it.0.border.is_some() || (it.0.is_active() && !only_borders))
        {
            let Crossing { convection, diffusion, border, fluxes, .. } = crossing;
            fluxes.clear(patch.faces.len());
            if let (Some(condition), Some(border)) = (border, &patch.border) {
                let [carried, diffused] = &mut condition.parts;
                [&mut *carried, &mut *diffused]
                    .into_iter()
                    .for_each(|part| part.clear(border.cells.len()));
                convection.iter_mut().for_each(|flow| flow.add(patch, state, carried));
                diffusion
                    .iter_mut()
                    .for_each(|each| _ = each.add((patch, state), &self.gradients, diffused));
                let speeds = convection.iter().flat_map(Convection::velocities).collect();
                condition.close((patch, border, state), (speeds, diffusion.is_some()), fluxes);
                continue;
            }
            convection.iter_mut().for_each(|flow| flow.add(patch, state, fluxes));
            let Some(diffusion) = diffusion else { continue };
            let share = |&(face, least): &(usize, f64)| {
                let (u, centre) = (
                    state.species[self.own].domain.clamp(u[face]),
                    patch.places.sites.centre(face),
                );
                (face, share_kept(model, least, |term| term.at(u, centre, state.time)))
            };
            diffusion.limits = self.limited.iter().map(share).filter(|each| each.1 < 1.0).collect();
            let (span, least) = diffusion.add((patch, state), &self.gradients, fluxes);
            if span.low < diffusivities.0.low {
                diffusivities.1 = patch.places.sites.centre(least);
            }
            diffusivities.0 = diffusivities.0.join(span);
        }
        diffusivities
    }

    /// Adds to the cells' `gains` what crosses their faces, and gives what enters this owner's.
    pub(super) fn add_gains(&mut self, topology: &Topology, gains: &mut [f64]) -> Tally {
        let mut tally = Tally::default();
        for (number, crossing) in self.crossings.iter().enumerate().filter(|it| it.1.is_active()) {
            let fluxes = [&crossing.fluxes.values[..], &crossing.fluxes.excess];
            let averages = topology.patches[number].averages(fluxes, &mut self.scratch[0]);
            crossing.deliver((topology, number), averages, gains, &mut tally);
        }
        tally
    }

    /// The same for the changes in the fluxes that go with some `changes` in the fields.
    pub(super) fn add_changes(
        &mut self,
        topology: &Topology,
        changes: &[Vec<f64>],
        gains: &mut [f64],
    ) {
        self.deliver_changes((topology, Crossing::is_active), changes, gains);
    }

    /// What enters for such changes. The `gains` are scratch.
    pub(super) fn tally_changes(
        &mut self,
        topology: &Topology,
        changes: &[Vec<f64>],
        gains: &mut [f64],
    ) -> Tally {
        self.deliver_changes((topology, |crossing| crossing.border.is_some()), changes, gains)
    }

    fn deliver_changes(
        &mut self,
        (topology, counts): (&Topology, fn(&Crossing) -> bool),
        changes: &[Vec<f64>],
        gains: &mut [f64],
    ) -> Tally {
        let mut tally = Tally::default();
        self.measure_gradients(topology, &changes[self.own]);
        let [centres, averages] = &mut self.scratch;
        for (number, crossing) in self.crossings.iter().enumerate().filter(|it| counts(it.1)) {
            let patch = &topology.patches[number];
            let field = |field: usize| {
                &changes.get(field).unwrap_or_else(|| &self.gradients[field - changes.len()])[..]
            };
            let centres = sized(centres, patch.faces.len());
            crossing.fluxes.changes(
                (patch, &topology.stencils),
                &changes[self.own],
                field,
                centres,
            );
            crossing.deliver(
                (topology, number),
                patch.averages([centres, &[]], averages),
                gains,
                &mut tally,
            );
        }
        tally
    }

    /// For each cell, the speed out of it less the speed into it.
    pub(super) fn divergence(&self, topology: &Topology) -> Vec<f64> {
        let mut divergence = vec![0.0; topology.cells];
        for (number, crossing) in self.crossings.iter().enumerate() {
            let Some(flow) = &crossing.convection else { continue };
            let speeds = crossing
                .border
                .as_ref()
                .map_or_else(|| flow.velocities().collect(), |it| it.speeds.clone());
            crossing.deliver((topology, number), &speeds, &mut divergence, &mut Tally::default());
        }
        lanes::combine(&mut divergence, -1.0, &[]);
        divergence
    }

    /// The monotone two-point form of the fluxes. What a cell loses other than through a side is added to its one of `sinks`.
    pub(super) fn two_points(
        &self,
        topology: &Topology,
        with_flow: bool,
        sinks: &mut [f64],
    ) -> Vec<TwoPoint> {
        let mut axes: Vec<_> = topology
            .layouts
            .iter()
            .map(|&along| TwoPoint::new(along, Vec::new(), Vec::new()))
            .collect();
        for (number, (crossing, patch)) in self.crossings.iter().zip(&topology.patches).enumerate()
        {
            let TwoPoint { along, speeds, conductances, side_losses, .. } = &mut axes[patch.axis];
            let mut set = |face: usize, [below, above]: [f64; 2]| {
                (speeds[face], conductances[face]) = (below - above, below.min(above))
            };
            let (Some(condition), Some(border)) = (&crossing.border, &patch.border) else {
                match &crossing.diffusion {
                    _ if with_flow => crossing
                        .fluxes
                        .two_point
                        .iter()
                        .enumerate()
                        .for_each(|(face, &it)| set(face, it)),
                    Some(diffusion) => conductances.copy_from_slice(&diffusion.conductances),
                    None => {}
                }
                continue;
            };
            for (face, (&cell, &[flow, rest])) in
                border.cells.iter().zip(&condition.losses).enumerate()
            {
                let flow = if with_flow { flow } else { 0.0 };
                match border.beyond {
                    Beyond::Interface if border.side == 0 => set(
                        cell,
                        self.through_join(number, face, (with_flow, crossing.diffusion.is_some())),
                    ),
                    Beyond::Interface | Beyond::Cut => {}
                    Beyond::Side => {
                        let ([flows, rests], line) =
                            (&mut side_losses[border.side], line_of(*along, cell));
                        (flows[line], rests[line]) = (flow, rest);
                    }
                    Beyond::Solid => sinks[cell] += flow + rest,
                }
            }
        }
        axes
    }

    /// The two-point form of a `face` of the join whose upper patch has this `number`, with its nodes eliminated.
    fn through_join(
        &self,
        number: usize,
        face: usize,
        (with_flow, diffuses): (bool, bool),
    ) -> [f64; 2] {
        let [Some(lower), Some(upper)] =
            [number - 1, number].map(|it| self.crossings[it].border.as_ref())
        else {
            return [0.0; 2];
        };
        let [[below, lower_node], [upper_node, above]] = [lower, upper].map(|border| {
            let parts = border.parts.iter().skip(usize::from(!with_flow));
            parts.fold([0.0; 2], |sum, part| [0, 1].map(|end| sum[end] + part.two_point[face][end]))
        });
        let whole = lower_node + upper_node + lower.resistance(face) * lower_node * upper_node;
        match diffuses && whole > 0.0 {
            true => [below * upper_node / whole, above * lower_node / whole],
            false => [below, above],
        }
    }

    /// Σ |flux| over the sides.
    pub(super) fn gross_inflow(&self, whole: &lanes::Whole) -> f64 {
        let sides = self
            .crossings
            .iter()
            .filter(|each| each.border.as_ref().is_some_and(|it| !it.is_joined()));
        whole.total(sides.map(|each| lanes::sum_of_distances(&each.fluxes.values, 0.0)).sum())
    }

    /// What each cell passes to the nodes beside it, for each unit of u.
    pub(super) fn exchange_rates(&self, topology: &Topology) -> Vec<f64> {
        let mut rates = vec![0.0; topology.cells];
        for (crossing, patch) in self.crossings.iter().zip(&topology.patches) {
            if let (Some(condition), Some(border)) = (&crossing.border, &patch.border) {
                border
                    .cells
                    .iter()
                    .zip(&condition.losses)
                    .for_each(|(&cell, [flow, rest])| rates[cell] += (flow + rest).max(0.0));
                continue;
            }
            for (cell, (face, [below, above])) in
                patch.faces.iter().zip(&crossing.fluxes.two_point).enumerate()
            {
                rates[face.nodes[topology.stencils[face.stencil as usize].nearest[1]] as usize] +=
                    below;
                rates[cell] += above;
            }
        }
        rates
    }

    /// What the flow takes out of this owner's cells through the sides, for each unit of u.
    pub(super) fn outflow(&self, topology: &Topology) -> f64 {
        let borders = self.crossings.iter().zip(&topology.patches);
        let borders = borders
            .filter_map(|(crossing, patch)| crossing.border.as_ref().zip(patch.border.as_ref()));
        let sides = borders.filter(|(condition, _)| !condition.is_joined());
        sides
            .flat_map(|(condition, border)| &condition.losses[border.own.clone()])
            .map(|loss| loss[0])
            .sum()
    }
}

impl Crossing {
    /// Moves the `fluxes` through the patch with this `number` between the cells' `gains`, and tallies what enters.
    fn deliver(
        &self,
        (topology, number): (&Topology, usize),
        fluxes: &[f64],
        gains: &mut [f64],
        tally: &mut Tally,
    ) {
        let patch = &topology.patches[number];
        let Some(border) = &patch.border else {
            let along = topology.layouts[patch.axis];
            lanes::add_scaled(gains, 1.0, fluxes);
            // The first face of a line is closed, or else the seam of a ring.
            for (gains, fluxes) in gains
                .chunks_mut(along.length() + along.stride)
                .zip(fluxes.chunks(along.length() + along.stride))
            {
                let (inner, last) = gains.split_at_mut(along.length());
                inner
                    .iter_mut()
                    .zip(&fluxes[along.stride..])
                    .for_each(|(gain, flux)| *gain -= flux);
                last.iter_mut().zip(fluxes).for_each(|(gain, flux)| *gain -= flux);
            }
            return;
        };
        let inward = border.inward();
        border.cells.iter().zip(fluxes).for_each(|(&cell, flux)| gains[cell] += inward * flux);
        if let Some(beyond) = topology
            .joined_border(number)
            .filter(|_| self.border.as_ref().is_some_and(BorderCondition::is_joined))
        {
            return beyond
                .cells
                .iter()
                .zip(fluxes)
                .for_each(|(&cell, flux)| gains[cell] -= inward * flux);
        }
        let entry = match border.beyond {
            Beyond::Side => &mut tally.sides[patch.axis][border.side],
            _ => &mut tally.solid,
        };
        *entry += inward * lanes::sum(&fluxes[border.own.clone()]);
    }
}

impl Patch {
    /// The averages over the faces of `fluxes` at their centres, and their excess.
    fn averages<'a>(&self, fluxes: [&'a [f64]; 2], buffer: &'a mut Vec<f64>) -> &'a [f64] {
        if self.places.averaging.is_trivial() {
            return fluxes[0];
        }
        sized(buffer, self.faces.len()).fill(0.0);
        self.places.averaging.add_averages(fluxes, &self.is_troubled, buffer);
        buffer
    }
}
