//! What diffuses through the faces.
//!
//! Where u is smooth that is D times the gradient, both to fourth order. Where it is troubled it is the drop in
//! Kirchhoff's potential between two nodes, the integral of D over u. That never runs uphill, and is right for a D
//! that jumps, vanishes or is infinite.

use equation::{Averaged, Model, Term};
use lanes::{Span, sized};

use super::fluxes::{Fluxes, State, add_weights, departure};
use super::kirchhoff::mean_values;
use super::sampler::{Continuation, Reading, Sampler, Species};
use super::topology::Patch;
use crate::space::reaches_pole;

/// On a border, Newton's method takes D at the node for no less than this part of its mean up to the cell. A dry
/// node would otherwise have no say in the flux that wets it.
const LEAST_ON_BORDER: f64 = 0.3;

#[derive(Debug)]
pub(super) struct Diffusion {
    own: usize,
    per_area: f64,
    diffusivity: Sampler,
    /// The other entries in its row of the tensor, each with its axis and one over the product of two cell widths.
    cross: Vec<(usize, f64, Sampler)>,
    /// The faces on which those are scaled down, and by how much.
    pub(super) limits: Vec<(usize, f64)>,
    /// The troubled faces whose D is a factor from its value on them, since it has a layer within the cell.
    pub(super) layers: Vec<(usize, f64)>,
    /// The values of u at which D is known to jump.
    pub(super) jumps: Vec<f64>,
    /// D/Δx² on each face.
    pub(super) conductances: Vec<f64>,
    /// The values on the faces of each species that is read.
    on_faces: Vec<Vec<f64>>,
    gradients: Vec<f64>,
}

impl Diffusion {
    pub(super) fn new(
        model: &Model,
        (patch, probe_times): (&Patch, &[f64]),
        species @ (own, numbers): (usize, &[usize]),
    ) -> Option<Self> {
        let (directions, direction) = (&model.directions, &model.directions[patch.axis]);
        let (width, sites) = (direction.axis.width(), &patch.places.sites);
        let averaged = |term: &Term| match reaches_pole(model, direction) {
            true => Averaged::by_two_points(term, sites.clone(), probe_times[0]),
            false => Averaged::new(term, sites.clone(), probe_times),
        };
        let sampler = |term: &Term| {
            Sampler::averaged_by(
                &averaged,
                (term.products(), Continuation::Level),
                (&patch.places, probe_times),
                species,
            )
        };
        let cross = direction.cross_diffusivities.iter().map(|(other, term)| {
            (*other, 1.0 / width / directions[*other].axis.width(), sampler(term))
        });
        Some(Self {
            own,
            per_area: 1.0 / width / width,
            diffusivity: sampler(
                direction.nonlinear_diffusivity.as_ref().or(direction.diffusivity.as_ref())?,
            ),
            cross: cross.collect(),
            limits: Vec::new(),
            layers: Vec::new(),
            jumps: Vec::new(),
            conductances: Vec::new(),
            on_faces: vec![Vec::new(); numbers.len()],
            gradients: Vec::new(),
        })
    }

    pub(super) fn set_time(&mut self, patch: &Patch, time: f64) {
        let samplers = self.cross.iter_mut().map(|each| &mut each.2).chain([&mut self.diffusivity]);
        samplers.for_each(|sampler| sampler.set_time(&patch.places, time));
    }

    /// D/Δx² on the faces, if u had these `states` and the other species were typical.
    pub(super) fn conductances_at(&mut self, reading: Reading<'_>, states: &[f64]) -> Vec<f64> {
        let typical = |each: &Species| vec![each.scale; states.len()];
        let others: Vec<Vec<f64>> = reading.species.iter().map(typical).collect();
        self.diffusivity.read(
            reading,
            |place| if place == self.own { states } else { &others[place] },
            false,
        );
        lanes::mapped(&self.diffusivity.samples.values, |value| self.per_area * value)
    }

    /// Adds the fluxes. `gradients` has those of u along each axis at the nodes, if there is a tensor. Gives the span
    /// of D before it was kept from being negative, and a face with the least.
    pub(super) fn add(
        &mut self,
        (patch, state): (&Patch, State<'_>),
        gradients: &[Vec<f64>],
        fluxes: &mut Fluxes,
    ) -> (Span, usize) {
        let (u, count, per_area) = (&state.fields[self.own], patch.faces.len(), self.per_area);
        let samplers = self.cross.iter().map(|each| &each.2).chain([&self.diffusivity]);
        for &place in samplers.filter(|each| each.reads_state()).flat_map(|each| &each.reads) {
            patch.interpolate(state.stencils, &state.fields[place], &mut self.on_faces[place]);
        }
        let is_nonlinear = self.diffusivity.reads_state();
        self.diffusivity.read(state.on(patch), |place| &self.on_faces[place], is_nonlinear);
        let Sampler { samples, slopes, reads, .. } = &self.diffusivity;
        let span = Span::of(&samples.values);
        let least = samples.values.iter().position(|&each| span.low < 0.0 && each == span.low);
        let conductances = sized(&mut self.conductances, count);
        let drops = sized(&mut self.gradients, count);
        for (face, nodes) in patch.faces.iter().enumerate() {
            let (stencil, values) = (&state.stencils[nodes.stencil as usize], nodes.gather(u));
            conductances[face] = per_area * lanes::greater(0.0, samples.values[face]);
            if patch.is_troubled[face] {
                drops[face] = patch.gaps(stencil, face).across
                    * (values[stencil.nearest[1]] - values[stencil.nearest[2]]);
                continue;
            }
            drops[face] = -departure(&stencil.gradient, &values, 0.0);
            fluxes.values[face] += conductances[face] * drops[face];
            add_weights(&mut fluxes.slopes[face], -conductances[face], &stencil.gradient);
            let drift = if is_nonlinear && samples.values[face] > 0.0 {
                let drift = per_area * slopes[0].values[face] * drops[face];
                add_weights(&mut fluxes.slopes[face], drift, &stencil.value);
                drift / 2.0
            } else {
                0.0
            };
            let conductance = patch.gaps(stencil, face).across * conductances[face];
            let drift = drift.max(-conductance).min(conductance);
            fluxes.two_point[face][0] += conductance + drift;
            fluxes.two_point[face][1] += conductance - drift;
        }
        fluxes.add_excess(&samples.excess, |face| per_area * drops[face]);
        for (&place, slopes) in reads.iter().zip(slopes).skip(1) {
            let pairs = slopes.values.iter().zip(&*drops);
            fluxes
                .other(place)
                .iter_mut()
                .zip(pairs)
                .for_each(|(sum, (a, b))| *sum += per_area * a * b);
        }
        self.add_troubled((patch, state), fluxes);
        self.add_cross((patch, state), gradients, fluxes);
        (span, least.unwrap_or_default())
    }

    fn add_troubled(&mut self, (patch, state): (&Patch, State<'_>), fluxes: &mut Fluxes) {
        let nearest = |face: usize| {
            let stencil = &state.stencils[patch.faces[face].stencil as usize];
            ([stencil.nearest[1], stencil.nearest[2]], patch.gaps(stencil, face).across)
        };
        let means = (self.diffusivity.reads_state() && !patch.troubled.is_empty()).then(|| {
            let between = |&face: &usize| {
                nearest(face)
                    .0
                    .map(|slot| state.fields[self.own][patch.faces[face].nodes[slot] as usize])
            };
            let (mut sites, mut others) = (Vec::new(), vec![Vec::new(); self.on_faces.len()]);
            let stretches: Vec<[f64; 2]> = patch.troubled.iter().map(between).collect();
            mean_values((&stretches, &self.jumps), |entries, states, out| {
                sites.clear();
                sites.extend(entries.iter().map(|&entry| patch.troubled[entry]));
                for &place in &self.diffusivity.reads[1..] {
                    others[place] = sites.iter().map(|&face| self.on_faces[place][face]).collect();
                }
                let state_of =
                    |place: usize| if place == self.own { states } else { &others[place][..] };
                self.diffusivity.read(
                    Reading { only: Some(&sites), ..state.on(patch) },
                    state_of,
                    false,
                );
                let pairs = out.iter_mut().zip(&self.diffusivity.samples.values);
                pairs.for_each(|(out, &value)| *out = self.per_area * lanes::greater(0.0, value));
            })
        });
        for (entry, &face) in patch.troubled.iter().enumerate() {
            let layer = self.layers.binary_search_by_key(&face, |each| each.0);
            let factor = layer.map_or(1.0, |found| self.layers[found].1);
            let found = means.as_ref().map_or([self.conductances[face]; 3], |all| all[entry]);
            let ([below, mean, above], (slots, closeness)) =
                (found.map(|it| factor * it), nearest(face));
            let mut ends = [below, above];
            if let Some(border) = &patch.border {
                ends[border.side] = ends[border.side].max(LEAST_ON_BORDER * mean);
            }
            self.conductances[face] = mean;
            fluxes.values[face] += mean * self.gradients[face];
            for side in 0..2 {
                fluxes.slopes[face][slots[side]] += [closeness, -closeness][side] * ends[side];
                fluxes.two_point[face][side] += closeness * ends[side];
            }
        }
    }

    fn add_cross(
        &mut self,
        (patch, state): (&Patch, State<'_>),
        gradients: &[Vec<f64>],
        fluxes: &mut Fluxes,
    ) {
        for (axis, per_area, sampler) in &mut self.cross {
            let is_nonlinear = sampler.reads_state();
            sampler.read(state.on(patch), |place| &self.on_faces[place], is_nonlinear);
            let mut factors = vec![-*per_area; patch.faces.len()];
            self.limits.iter().for_each(|&(face, share)| factors[face] *= share);
            patch.interpolate(state.stencils, &gradients[*axis], &mut self.gradients);
            let (values, drop) =
                (&sampler.samples.values, |face: usize| factors[face] * self.gradients[face]);
            fluxes
                .values
                .iter_mut()
                .enumerate()
                .for_each(|(face, flux)| *flux += values[face] * drop(face));
            fluxes.add_excess(&sampler.samples.excess, drop);
            crate::rates::add_products(fluxes.other(state.fields.len() + *axis), values, &factors);
            for (&place, slopes) in
                sampler.reads.iter().zip(&sampler.slopes).filter(|_| is_nonlinear)
            {
                let faces = fluxes.other(place).iter_mut().enumerate();
                faces.for_each(|(face, sum)| *sum += slopes.values[face] * drop(face));
            }
        }
    }
}
