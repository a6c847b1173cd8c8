//! What one species' cells store, and what its source gives them. Both are read at the centres alone, so a fast
//! reaction comes to its balance point by point, and no ripple of a polynomial feeds it.

use std::sync::Arc;

use cells::Storage;
use equation::{Model, Term};
use lanes::{Span, sized};

use super::fluxes::departure;
use super::sampler::{Continuation, Reading, Sampler, Samples};
use super::topology::{Locations, Topology};
use crate::rates::add_products;

/// The slope that Newton's method gives a level storage, as a part of the mean one.
const LEAST_SLOPE: f64 = 1e-12;

/// A cell takes its value for its average where the second difference of a weight is this part of the weight itself,
/// as at a jump. One that is below the second part of the greatest does not count.
const ROUGH_WEIGHT: [f64; 2] = [0.3, 1e-9];

#[derive(Debug)]
pub(super) struct CellTerms {
    own: usize,
    pub(super) storage: Option<(Arc<Storage>, Sampler)>,
    pub(super) source: Option<Sampler>,
    /// As last linearised: S and ∂S/∂u, which are empty if S is u.
    stored: Samples,
    pub(super) capacity: Samples,
    /// g, and its derivative in each species that it reads. The first is its own.
    gains: Samples,
    pub(super) rates: Vec<(usize, Samples)>,
    /// ∂g/∂u of the source alone, without what the advective form adds or what a jump seems to.
    pub(super) growth: Vec<f64>,
    /// δ²/24 of the mean capacities, which hold the volumes even where no weight does.
    capacity_curvature: Vec<f64>,
    products: Samples,
}

impl CellTerms {
    pub(super) fn new(
        (model, storage): (&Model, Option<&Arc<Storage>>),
        at: (&Locations, &[f64]),
        species @ (own, _): (usize, &[usize]),
    ) -> Self {
        let mut capacity_curvature =
            vec![0.0; storage.map_or(0, |storage| storage.capacity().len())];
        storage.iter().for_each(|storage| {
            at.0.averaging.add_curvature(storage.capacity(), &[], &mut capacity_curvature)
        });
        let storage = storage.zip(model.storage.as_ref()).map(|(storage, term)| {
            let mut sampler = Sampler::new(term.products(), Continuation::Level, at, species);
            sampler.domain = Some(Span { low: storage.floor(), high: f64::INFINITY });
            // A cell finds its own root of the storage, so no slope is too steep for it.
            sampler.takes_steep_slopes = true;
            (Arc::clone(storage), sampler)
        });
        let products: Vec<_> =
            model.source.iter().chain(&model.coupling).flat_map(Term::products).collect();
        let source = (!products.is_empty() || model.is_advective)
            .then(|| Sampler::new(products, Continuation::Tangent, at, species));
        let reads = source.iter().flat_map(|source| &source.reads);
        Self {
            own,
            rates: reads.map(|&place| (place, Samples::default())).collect(),
            storage,
            source,
            stored: Samples::default(),
            capacity: Samples::default(),
            gains: Samples::default(),
            growth: Vec::new(),
            capacity_curvature,
            products: Samples::default(),
        }
    }

    pub(super) fn has_nonlinear_storage(&self) -> bool {
        self.storage.as_ref().is_some_and(|(storage, _)| !storage.is_linear())
    }

    /// What each cell stores for each unit of u, on the whole. Empty if that is 1.
    pub(super) fn mean_capacities(&self) -> &[f64] {
        self.storage.as_ref().map_or(&[], |(storage, _)| storage.capacity())
    }

    /// Σ |g| over the cells.
    pub(super) fn gross_gain(&self, whole: &lanes::Whole) -> f64 {
        if self.source.is_some() { whole.sum_of_distances(&self.gains.values, 0.0) } else { 0.0 }
    }

    /// Marks the cells whose weights are too rough for a fourth-order average.
    pub(super) fn mark_rough_weights(&self, whole: &lanes::Whole, is_flat: &mut [bool]) {
        let samplers = self.storage.iter().map(|each| &each.1).chain(&self.source);
        for [weights, curvatures] in samplers
            .flat_map(Sampler::weights)
            .chain([[self.mean_capacities(), &self.capacity_curvature]])
        {
            let floor = ROUGH_WEIGHT[1] * whole.greatest(lanes::largest_magnitude(weights));
            for ((is_flat, weight), curvature) in is_flat.iter_mut().zip(weights).zip(curvatures) {
                *is_flat |= 24.0 * curvature.abs() > ROUGH_WEIGHT[0] * weight.abs() + floor;
            }
        }
    }

    /// Reads the terms and their slopes in the `fields`. In the advective form, `divergence` times u is a source too.
    pub(super) fn linearise(
        &mut self,
        reading: Reading<'_>,
        fields: &[Vec<f64>],
        divergence: &[f64],
    ) {
        let u = &fields[self.own];
        if let Some((storage, sampler)) = &mut self.storage {
            read_storage((storage, sampler), reading, u, true);
            std::mem::swap(&mut self.stored, &mut sampler.samples);
            std::mem::swap(&mut self.capacity, &mut sampler.slopes[0]);
            for ((slope, mean), &u) in
                self.capacity.values.iter_mut().zip(storage.capacity()).zip(u)
            {
                *slope =
                    if u < storage.floor() { *slope + mean } else { slope.max(LEAST_SLOPE * mean) };
            }
            for &cell in &reading.places.unused {
                (self.stored.values[cell], self.capacity.values[cell]) = (u[cell], 1.0);
            }
        }
        let Some(source) = &mut self.source else { return };
        source.read(reading, |place| &fields[place], true);
        std::mem::swap(&mut self.gains, &mut source.samples);
        self.rates
            .iter_mut()
            .zip(&mut source.slopes)
            .for_each(|(own, read)| std::mem::swap(&mut own.1, read));
        let rates = &mut self.rates[0].1;
        // A jump that repels u is crossed at once, and its bridge is no growth to be resolved.
        for bridge in &source.bridges {
            let on_bridge =
                rates.values.iter_mut().zip(u).filter(|(_, u)| bridge.clamp(**u) == **u);
            on_bridge.for_each(|(rate, _)| *rate = rate.min(0.0));
        }
        self.growth.clone_from(&rates.values);
        if !divergence.is_empty() {
            let mut curvature = vec![0.0; divergence.len()];
            reading.places.averaging.add_curvature(divergence, &[], &mut curvature);
            for (gains, rates, weights) in [
                (&mut self.gains.values, &mut rates.values, divergence),
                (&mut self.gains.excess, &mut rates.excess, &curvature),
            ] {
                [&mut *gains, &mut *rates]
                    .into_iter()
                    .for_each(|all| all.resize(weights.len(), 0.0));
                add_products(gains, weights, u);
                lanes::add_scaled(rates, 1.0, weights);
            }
        }
    }

    /// Sets the cells' averages of what is `stored`, and of the `gains` from the source.
    pub(super) fn average(
        &self,
        at @ (topology, flat): (&Topology, &[bool]),
        fields: &[Vec<f64>],
        [stored, gains]: [&mut [f64]; 2],
    ) {
        let averaging = &topology.centres.averaging;
        stored.fill(0.0);
        gains.fill(0.0);
        averaging.add_averages(
            if self.storage.is_some() { self.stored.both() } else { [&fields[self.own], &[]] },
            flat,
            stored,
        );
        self.add_border_bends(at, (1.0, &fields[self.own]), stored);
        if self.source.is_some() {
            averaging.add_averages(self.gains.both(), flat, gains);
        }
    }

    /// What a `cell` on a border stores for each unit that the node there adds to the average of u. The slope of a
    /// nonlinear storage may jump, so that gets nothing.
    pub(super) fn capacity_at_border(&self, cell: usize) -> f64 {
        if self.has_nonlinear_storage() {
            0.0
        } else {
            self.capacity.values.get(cell).map_or(1.0, |it| *it)
        }
    }

    /// Adds to `out` `weight` times what the nodes of `u` add to what is stored.
    fn add_border_bends(
        &self,
        (topology, flat): (&Topology, &[bool]),
        (weight, u): (f64, &[f64]),
        out: &mut [f64],
    ) {
        for (cell, face, bend) in topology.border_bends(flat).filter(|_| weight != 0.0) {
            out[cell] +=
                weight * self.capacity_at_border(cell) * departure(&bend, &face.gather(u), 0.0);
        }
    }

    /// Adds to `out` the change in the average of `weights[0]` S + `weights[1]` g, for some `changes` in the fields.
    pub(super) fn add_changes(
        &mut self,
        at @ (topology, flat): (&Topology, &[bool]),
        (weights, changes): ([f64; 2], &[Vec<f64>]),
        out: &mut [f64],
    ) {
        let Samples { values, excess } = &mut self.products;
        sized(values, out.len()).fill(0.0);
        excess.clear();
        if self.storage.is_none() {
            lanes::add_scaled(values, weights[0], &changes[self.own][..out.len()]);
        }
        let rates = self.rates.iter().map(|(place, rates)| (weights[1], *place, rates));
        for (weight, place, slopes) in
            rates.chain([(weights[0], self.own, &self.capacity)]).filter(|it| it.0 != 0.0)
        {
            excess.resize(excess.len().max(slopes.excess.len()), 0.0);
            for (sums, slopes) in [(&mut *values, &slopes.values), (&mut *excess, &slopes.excess)] {
                vectorised!(for ((sum, slope), change) in
                    sums.iter_mut().zip(slopes).zip(&changes[place])
                {
                    *sum += weight * slope * change;
                });
            }
        }
        topology.centres.averaging.add_averages(self.products.both(), flat, out);
        self.add_border_bends(at, (weights[0], &changes[self.own]), out);
    }

    /// `shift` S less g at the centre of `cell`, and its slope, as last linearised about `u` there. The source counts
    /// only `with_source`.
    pub(super) fn own_part(
        &self,
        cell: usize,
        u: f64,
        (shift, with_source): (f64, bool),
    ) -> [f64; 2] {
        let stored = [
            self.stored.values.get(cell).map_or(u, |it| *it),
            self.capacity.values.get(cell).map_or(1.0, |it| *it),
        ];
        let gains = if with_source {
            [self.gains.values[cell], self.rates[0].1.values[cell]]
        } else {
            [0.0; 2]
        };
        [0, 1].map(|which| shift * stored[which] - gains[which])
    }

    /// Sets `out` to that where u has other `states`.
    pub(super) fn read_own_part(
        &mut self,
        reading: Reading<'_>,
        states: &[f64],
        (shift, with_source): (f64, bool),
        out: &mut [f64],
    ) {
        let stored = self.storage.as_mut().map_or(states, |(storage, sampler)| {
            read_storage((storage, sampler), reading, states, false);
            &sampler.samples.values
        });
        out.iter_mut().zip(stored).for_each(|(out, stored)| *out = shift * stored);
        if let Some(source) = self.source.as_mut().filter(|_| with_source) {
            source.read(reading, |_| states, false);
            lanes::add_scaled(out, -1.0, &source.samples.values);
        }
    }
}

/// Below its floor, the storage goes on with its mean slope.
fn read_storage(
    (storage, sampler): (&Storage, &mut Sampler),
    reading: Reading<'_>,
    u: &[f64],
    with_slopes: bool,
) {
    sampler.read(reading, |_| u, with_slopes);
    for (entry, (stored, u)) in
        sampler.samples.values.iter_mut().zip(u).enumerate().filter(|_| storage.floor().is_finite())
    {
        let cell = reading.only.map_or(entry, |cells| cells[entry]);
        *stored += storage.capacity()[cell] * (u - storage.floor()).min(0.0);
    }
}
