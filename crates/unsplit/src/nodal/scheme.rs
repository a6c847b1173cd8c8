//! The equations of all the species on the nodes: dS/dt = gains, with their derivatives.

use std::ops::Range;
use std::sync::Arc;

use cells::Storage;
use equation::{Condition, Error, Model, Tally};
use lanes::{AxisLayout, Span, Whole, sized};

use super::border::{Rule, inner_state};
use super::cell_terms::CellTerms;
use super::condensation::Condensation;
use super::fluxes::{State, departure};
use super::materials::{Materials, diffusivity_jumps};
use super::sampler::{Reading, Species};
use super::topology::Topology;
use super::transport::Transport;
use crate::member::Member;
use crate::rates::Linearised;
use crate::space::{SideData, check_sign};

/// Nodes are roughly in balance once they move by this part of the size of u, or after so many moves.
const BALANCED: f64 = 0.01;
const MOST_BALANCINGS: usize = 8;

/// What one species' equations are made from.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(super) model: Model,
    number: usize,
    storage: Option<Arc<Storage>>,
    /// About the values that it takes.
    pub(crate) range: Span,
    pub(super) probe_times: Vec<f64>,
}

impl Definition {
    pub(crate) fn of(&Member { model, number, storage, range, probe_times }: &Member<'_>) -> Self {
        Self {
            model: model.clone(),
            number,
            storage: storage.cloned(),
            range,
            probe_times: probe_times.to_vec(),
        }
    }
}

/// One species' equations.
#[derive(Debug)]
pub(super) struct Equations {
    pub(super) definition: Definition,
    materials: Materials,
    has_moving_materials: bool,
    /// The values of u at which its diffusivity jumps.
    pub(super) diffusivity_jumps: Vec<f64>,
    pub(super) cells: CellTerms,
    pub(super) transport: Transport,
    /// In the advective form div a, which times u is a source.
    pub(super) divergence: Vec<f64>,
    /// What its cells store for each unit of u, on the whole.
    typical_capacity: f64,
}

/// What the cells store and gain, with the species end to end, and how fast that changes each species' total.
#[derive(Debug, Default)]
pub(super) struct Balance {
    pub(super) stored: Vec<f64>,
    pub(super) gains: Vec<f64>,
    /// This owner's part.
    pub(super) tallies: Vec<Tally>,
}

#[derive(Debug)]
pub(crate) struct Scheme {
    pub(super) topology: Topology,
    pub(super) members: Vec<Equations>,
    pub(super) species: Vec<Species>,
    /// The values of each species at the nodes, and some changes in them.
    pub(super) fields: Vec<Vec<f64>>,
    pub(super) changes: Vec<Vec<f64>>,
    /// Whether each cell takes its value for its average.
    pub(super) is_flat: Vec<bool>,
    pub(super) condensation: Condensation,
    /// As last linearised.
    pub(super) balance: Balance,
    pub(super) time: f64,
}

impl Scheme {
    /// That of some species, with their materials as they are at `time`.
    pub(crate) fn new(definitions: Vec<Definition>, time: f64) -> Self {
        let materials: Vec<Materials> =
            definitions.iter().map(|each| Materials::find(&each.model, each.range, time)).collect();
        let first = &definitions[0].model;
        let interfaces = |axis: usize| {
            let mut faces: Vec<usize> =
                materials.iter().flat_map(|each| &each.interfaces[axis]).copied().collect();
            faces.sort_unstable();
            faces.dedup();
            faces
        };
        let interfaces: Vec<_> = (0..first.dimensions()).map(interfaces).collect();
        let topology = Topology::new(first, shared_layouts(&definitions), &interfaces);
        let numbers: Vec<usize> = definitions.iter().map(|each| each.number).collect();
        let equations = |(own, (definition, materials)): (usize, (Definition, Materials))| {
            let (Definition { model, storage, range, probe_times, .. }, species) =
                (&definition, (own, &numbers[..]));
            let cells = CellTerms::new(
                (model, storage.as_ref()),
                (&topology.centres, probe_times),
                species,
            );
            let diffusivity_jumps = diffusivity_jumps(model, *range, probe_times[0]);
            let has_moving_materials = Materials::may_move(model, *range, probe_times);
            let transport = Transport::new(
                (model, &materials, &diffusivity_jumps),
                (&topology, probe_times),
                species,
            );
            Equations {
                definition,
                materials,
                has_moving_materials,
                diffusivity_jumps,
                cells,
                transport,
                divergence: Vec::new(),
                typical_capacity: 1.0,
            }
        };
        let mut members: Vec<_> =
            definitions.into_iter().zip(materials).enumerate().map(equations).collect();
        for patch in 0..topology.patches.len() {
            let borders = members.iter().flat_map(|each| &each.transport.crossings[patch].border);
            for place in borders.flat_map(|border| border.reads().to_vec()).collect::<Vec<_>>() {
                members[place].transport.crossings[patch]
                    .border
                    .iter_mut()
                    .for_each(|it| it.is_read = true);
            }
        }
        let fields = vec![vec![0.0; topology.nodes]; members.len()];
        let mut scheme = Self {
            species: numbers
                .iter()
                .map(|&number| Species { number, domain: Span::EVERYTHING, scale: 1.0 })
                .collect(),
            changes: fields.clone(),
            fields,
            is_flat: vec![false; topology.cells],
            condensation: Condensation::default(),
            balance: Balance::default(),
            time: f64::NAN,
            topology,
            members,
        };
        for own in 0..numbers.len() {
            scheme.members[own].typical_capacity = scheme.rates(own).typical_capacity();
        }
        scheme
    }

    /// Makes it anew, if its materials have moved by `time`.
    pub(super) fn follow_materials(&mut self, time: f64) {
        let has_moved =
            |Equations { definition, materials, has_moving_materials, .. }: &Equations| {
                let Definition { model, range, .. } = definition;
                *has_moving_materials
                    && model.whole.any(!Materials::find(model, *range, time).is_like(materials))
            };
        if self.members.iter().any(has_moved) {
            *self =
                Self::new(self.members.iter().map(|each| each.definition.clone()).collect(), time);
        }
    }

    /// The first species' model, for what all have in common.
    pub(super) fn model(&self) -> &Model {
        &self.members[0].definition.model
    }

    pub(super) fn whole(&self) -> &Whole {
        &self.model().whole
    }

    pub(super) fn capacity_of(&self, species: usize) -> f64 {
        self.members[species].typical_capacity
    }

    /// The cells of one species, among those of all.
    pub(super) fn part(&self, species: usize) -> Range<usize> {
        species * self.topology.cells..(species + 1) * self.topology.cells
    }

    /// The mean magnitude of each species in `values`.
    pub(super) fn sizes(&self, values: &[f64]) -> Vec<f64> {
        values.chunks(self.topology.cells).map(|part| self.whole().mean_magnitude(part)).collect()
    }

    /// The place of the greatest of `values` in magnitude, for an error.
    pub(super) fn place_of_peak(&self, values: &[f64]) -> Vec<f64> {
        self.model().place_of(self.whole().peak(values).1)
    }

    pub(super) fn side_data(&mut self, time: f64) -> Result<SideData, Error> {
        let mut data = Vec::new();
        for Equations { definition, transport, .. } in &mut self.members {
            data.extend(transport.borders().map(|border| border.datum_at(&definition.model, time)));
        }
        self.model().agree(data.into_iter().collect())
    }

    /// Gives the sides this mixture of the data in `samples`.
    pub(super) fn set_side_data(&mut self, samples: &[SideData], weights: &[f64]) {
        let borders = self.members.iter_mut().flat_map(|each| each.transport.borders());
        crate::space::mix_side_data(borders.map(|border| &mut border.data), samples, weights);
    }

    /// Guesses the fields from their `averages`. No polynomial leads to the node of a troubled face, which may be `kept`.
    pub(super) fn guess_fields(&mut self, averages: &[f64], kept: bool) {
        let Topology { cells, centres, patches, stencils, .. } = &self.topology;
        for ((u, averages), species) in
            self.fields.iter_mut().zip(averages.chunks(*cells)).zip(&self.species)
        {
            u[..*cells].fill(0.0);
            centres.averaging.add_curvature(averages, &self.is_flat, u);
            u.iter_mut()
                .zip(averages)
                .for_each(|(u, &average)| *u = species.domain.with(average).clamp(average - *u));
            self.members[0].definition.model.whole.refresh(&mut u[..*cells]);
            for (patch, border) in
                patches.iter().filter_map(|patch| Some((patch, patch.border.as_ref()?)))
            {
                for ((face, node), &is_troubled) in patch
                    .faces
                    .iter()
                    .zip(border.nodes())
                    .zip(&patch.is_troubled)
                    .filter(|it| !(kept && *it.1))
                {
                    let weights =
                        inner_state(&stencils[face.stencil as usize], border, is_troubled);
                    u[node] = species.domain.clamp(departure(&weights, &face.gather(u), 1.0));
                }
            }
        }
    }

    /// The averages of the fields over the cells.
    pub(super) fn averages(&self) -> Vec<f64> {
        let mut averages = vec![0.0; self.fields.len() * self.topology.cells];
        for (u, averages) in self.fields.iter().zip(averages.chunks_mut(self.topology.cells)) {
            self.topology.centres.averaging.add_averages([u, &[]], &self.is_flat, averages);
            self.topology.border_bends(&self.is_flat).for_each(|(cell, face, bend)| {
                averages[cell] += departure(&bend, &face.gather(u), 0.0)
            });
        }
        self.whole().refresh(&mut averages);
        averages
    }

    /// Moves the terms to `time`.
    pub(super) fn set_time(&mut self, time: f64) {
        for (Equations { definition, cells, transport, .. }, u) in
            self.members.iter_mut().zip(&self.fields)
        {
            cells
                .source
                .iter_mut()
                .for_each(|source| source.set_time(&self.topology.centres, time));
            transport.set_time((&definition.model, &self.topology), &self.species, u, time);
        }
        self.time = time;
    }

    /// Sets the nodes on borders that follow from the cells, and measures the fields.
    pub(super) fn set_nodes(&mut self) -> Result<(), Error> {
        let mut outcome = Ok(());
        for (own, Equations { definition, transport, .. }) in self.members.iter_mut().enumerate() {
            let (model, u) = (&definition.model, &mut self.fields[own]);
            outcome = outcome.and(transport.set_nodes(
                (model, &self.topology),
                (&self.species, self.time),
                u,
            ));
            let range = model.whole.join(Span::of(u)).join(definition.range);
            self.species[own].scale = Some(range.with(0.0).width())
                .filter(|size| size.is_normal())
                .unwrap_or(self.species[own].scale);
        }
        self.model().agree_to_go_on(outcome)
    }

    /// Finds the balance of the fields, and its derivatives.
    pub(super) fn linearise(&mut self) -> Result<(), Error> {
        self.set_nodes()?;
        let Self { topology, members, species, fields, is_flat, balance, time, .. } = self;
        let (state, count) =
            (State { time: *time, fields, species, stencils: &topology.stencils }, topology.cells);
        let reading = Reading { places: &topology.centres, time: *time, species, only: None };
        let [stored, gains] = [&mut balance.stored, &mut balance.gains]
            .map(|all| sized(all, members.len() * count).chunks_mut(count));
        balance.tallies.clear();
        for ((member, stored), gains) in members.iter_mut().zip(stored).zip(gains) {
            let Equations {
                definition: Definition { model, .. },
                cells,
                transport,
                divergence,
                ..
            } = member;
            check_sign(model, transport.linearise((model, topology), state, false), *time)?;
            if model.is_advective {
                *divergence = transport.divergence(topology);
            }
            cells.linearise(reading, fields, divergence);
            cells.average((topology, is_flat), fields, [stored, gains]);
            let source = lanes::sum(model.whole.own(gains));
            balance.tallies.push(transport.add_gains(topology, gains));
            balance.tallies.last_mut().into_iter().for_each(|tally| tally.source = source);
        }
        self.condensation.update(&self.topology, &self.members);
        Ok(())
    }

    /// Brings the nodes that are solved for roughly to their balance with the cells, by fluxes of second order.
    pub(super) fn balance_nodes(&mut self) {
        let mut borders = self.members.iter_mut().flat_map(|each| each.transport.borders());
        let has_any = borders.any(|border| border.rules.contains(&Rule::Balanced));
        drop(borders);
        if !has_any {
            return;
        }
        let Self { topology, members, species, fields, condensation, time, .. } = self;
        topology.trouble_borders(true);
        for _ in 0..MOST_BALANCINGS {
            let state = State { time: *time, fields, species, stencils: &topology.stencils };
            members.iter_mut().for_each(|each| {
                _ = each.transport.linearise((&each.definition.model, topology), state, true)
            });
            condensation.update(topology, members);
            let mut is_far = false;
            for (own, (u, Species { domain, scale, .. })) in
                fields.iter_mut().zip(&*species).enumerate()
            {
                for (node, u) in u.iter_mut().enumerate().skip(topology.cells) {
                    let change = Some(condensation.of_node(own, node).0)
                        .filter(|it| it.is_finite())
                        .unwrap_or(0.0);
                    *u = domain.clamp(*u + change.max(-scale).min(*scale));
                    is_far |= change.abs() > BALANCED * scale;
                }
            }
            if !is_far {
                break;
            }
        }
        topology.trouble_borders(false);
    }

    /// Makes the changes those of the `cells`, and on the borders what follows, `with_offsets` or without.
    pub(super) fn set_changes(&mut self, cells: &[f64], with_offsets: bool) {
        for (changes, cells) in self.changes.iter_mut().zip(cells.chunks(self.topology.cells)) {
            changes[..cells.len()].copy_from_slice(cells);
        }
        self.condensation.extend(&mut self.changes, with_offsets);
    }

    /// Sets `out` to the change in the gains less `shift` times that in what is stored, for the present changes.
    pub(super) fn apply(&mut self, shift: f64, out: &mut [f64]) {
        let Self { topology, members, changes, is_flat, .. } = self;
        out.fill(0.0);
        for (member, out) in members.iter_mut().zip(out.chunks_mut(topology.cells)) {
            member.cells.add_changes((topology, is_flat), ([-shift, 1.0], changes), out);
            member.transport.add_changes(topology, changes, out);
        }
        self.whole().refresh(out);
    }

    /// Adds to `stored` its change for the present changes, and gives those of this owner's tallies.
    pub(super) fn add_stored_changes(&mut self, stored: &mut [f64]) -> Vec<Tally> {
        let Self { topology, members, changes, is_flat, .. } = self;
        let (mut gains, at) = (vec![0.0; topology.cells], (&*topology, &is_flat[..]));
        let change = |(member, stored): (&mut Equations, &mut [f64])| {
            member.cells.add_changes(at, ([1.0, 0.0], changes), stored);
            gains.fill(0.0);
            if member.cells.source.is_some() {
                member.cells.add_changes(at, ([0.0, 1.0], changes), &mut gains);
            }
            let source = lanes::sum(member.definition.model.whole.own(&gains));
            let mut tally = member.transport.tally_changes(topology, changes, &mut gains);
            tally.source = source;
            tally
        };
        let tallies =
            members.iter_mut().zip(stored.chunks_mut(topology.cells)).map(change).collect();
        self.whole().refresh(stored);
        tallies
    }
}

/// An axis is a ring if some species goes round it, and none meets its ends. Otherwise those that do go round it have
/// its ends joined.
fn shared_layouts(definitions: &[Definition]) -> Vec<AxisLayout> {
    let mut layouts = definitions[0].model.layouts();
    for (axis, along) in layouts.iter_mut().enumerate() {
        let mut all = definitions
            .iter()
            .map(|each| (&each.model.directions[axis], each.model.layouts()[axis]));
        let is_wall =
            |side: &Condition| matches!(side, Condition::Flux(inward) if inward.is_zero());
        let is_indifferent = |each: &equation::Direction| {
            each.flux.is_none() && each.diffusivity.is_none() && each.sides.iter().all(is_wall)
        };
        along.is_periodic = all.clone().any(|(_, own)| own.is_periodic)
            && all.all(|(direction, own)| own.is_periodic || is_indifferent(direction));
    }
    layouts
}
