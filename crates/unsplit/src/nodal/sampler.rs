//! A term at the centres of cells or faces, with its slopes in each species.
//!
//! It is a sum of products. What depends on position is averaged exactly, so a narrow feature has its true mass and a
//! flow with no divergence keeps a constant. Only what depends on the state is read at the centres.

use equation::{Argument, Averaged, Derived, Points, Product, Sites, Slope, Term, Variable};
use lanes::{Span, all_finite, sized};

use super::topology::Locations;

/// More sites than this are shared among threads.
const FEW_SITES: usize = 4096;

/// How terms read one species.
#[derive(Clone, Copy, Debug)]
pub(super) struct Species {
    pub(super) number: usize,
    /// The values at which terms are read.
    pub(super) domain: Span,
    /// A positive size for it.
    pub(super) scale: f64,
}

/// All that a term is read with, but for the states.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub(super) places: &'a Locations,
    pub(super) time: f64,
    pub(super) species: &'a [Species],
    /// The sites, if not all are read. They may repeat.
    pub(super) only: Option<&'a [usize]>,
}

/// What a term does beyond the domain of a species.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Continuation {
    Level,
    Tangent,
}

/// A value or a slope at each site, and its excess as [`Averaging`](super::averaging::Averaging) has that.
#[derive(Clone, Debug, Default)]
pub(super) struct Samples {
    pub(super) values: Vec<f64>,
    pub(super) excess: Vec<f64>,
}

impl Samples {
    pub(super) fn both(&self) -> [&[f64]; 2] {
        [&self.values, &self.excess]
    }

    fn clear(&mut self, count: usize, has_excess: bool) {
        sized(&mut self.values, count).fill(0.0);
        sized(&mut self.excess, if has_excess { count } else { 0 }).fill(0.0);
    }

    fn add(&mut self, part: &Part, only: Option<&[usize]>, factors: &[f64]) {
        let add = |sums: &mut [f64], weights: &[f64]| match only {
            None => crate::rates::add_products(sums, weights, factors),
            Some(sites) => {
                let pairs = sites.iter().zip(factors).filter(|_| !weights.is_empty());
                sums.iter_mut().zip(pairs).for_each(|(sum, (&site, by))| *sum += weights[site] * by)
            }
        };
        add(&mut self.values, &part.weight.moments().means);
        add(&mut self.excess, &part.curvature);
    }
}

#[derive(Debug)]
struct Part {
    weight: Averaged,
    /// δ²/24 of that. Empty if it is 0.
    curvature: Vec<f64>,
    /// What multiplies it, besides u if `times_u`.
    factor: Option<Term>,
    times_u: bool,
    /// The factor's arguments, each with the place of its slope.
    arguments: Vec<(Argument, usize)>,
}

#[derive(Debug)]
pub(super) struct Sampler {
    parts: Vec<Part>,
    continuation: Continuation,
    /// Where u is read, if that is not the species' own domain.
    pub(super) domain: Option<Span>,
    /// The narrow stretches of u across which a jump is joined by a straight line, so that u can rest on it.
    pub(super) bridges: Vec<Span>,
    /// Whether an exact slope serves however steep it is. Otherwise a difference takes over near a root.
    pub(super) takes_steep_slopes: bool,
    /// The places of the species that it reads. The first is its own.
    pub(super) reads: Vec<usize>,
    pub(super) samples: Samples,
    /// The slopes in each of those.
    pub(super) slopes: Vec<Samples>,
    /// The states within their domains: u, and the species by their numbers.
    within: (Vec<f64>, Vec<Vec<f64>>),
    scratch: [Vec<f64>; 2],
}

impl Sampler {
    /// The sum of some `products`, in the equation of the species in the place `own`. `numbers` are those of all.
    pub(super) fn new(
        products: Vec<Product>,
        continuation: Continuation,
        (places, probe_times): (&Locations, &[f64]),
        species: (usize, &[usize]),
    ) -> Self {
        let averaged = |term: &Term| Averaged::new(term, places.sites.clone(), probe_times);
        Self::averaged_by(&averaged, (products, continuation), (places, probe_times), species)
    }

    /// The same, with weights that are `averaged` in a way of their own.
    pub(super) fn averaged_by(
        averaged: &dyn Fn(&Term) -> Averaged,
        (products, continuation): (Vec<Product>, Continuation),
        (places, probe_times): (&Locations, &[f64]),
        (own, numbers): (usize, &[usize]),
    ) -> Self {
        let (mut reads, mut parts) = (vec![own], Vec::new());
        let mut given = [Vec::new(), Vec::new()];
        for product in products {
            let (spatial, factor, times_u) = product.parts();
            if !factor.depends_on_state() {
                given[usize::from(times_u)].push(Product::new(
                    spatial.clone(),
                    factor.clone(),
                    false,
                ));
                continue;
            }
            let mut arguments =
                Vec::from_iter(factor.depends_on(Variable::U).then_some((Argument::U, 0)));
            for number in factor.function().species() {
                let Some(place) = numbers.iter().position(|&each| each == number) else { continue };
                reads.extend((!reads.contains(&place)).then_some(place));
                let slot = reads.iter().position(|&each| each == place).unwrap_or_default();
                arguments.push((Argument::Species(number), slot));
            }
            let (weight, factor) = (averaged(spatial), Some(factor.clone()));
            parts.push(Part { weight, curvature: Vec::new(), factor, times_u, arguments });
        }
        for (mut sum, times_u) in given.into_iter().zip([false, true]).filter(|it| !it.0.is_empty())
        {
            // A lone function of position keeps what is known of its metric.
            let is_spatial = |factor: &Term| {
                !factor.depends_on(Variable::T)
                    && !factor.varies_in_space()
                    && factor.at(0.0, [0.0; 3], 0.0) == 1.0
            };
            let term = match &sum[..] {
                [only] if is_spatial(only.parts().1) => only.parts().0.clone(),
                _ => Derived::sum(std::mem::take(&mut sum)).term(),
            };
            let (weight, arguments) = (averaged(&term), Vec::new());
            parts.push(Part { weight, curvature: Vec::new(), factor: None, times_u, arguments });
        }
        for part in &mut parts {
            part.weight.set_time(probe_times[0]);
            part.measure_curvature(places);
        }
        Self {
            parts,
            continuation,
            domain: None,
            bridges: Vec::new(),
            takes_steep_slopes: false,
            slopes: vec![Samples::default(); reads.len()],
            reads,
            samples: Samples::default(),
            within: (Vec::new(), vec![Vec::new(); numbers.iter().max().map_or(0, |most| most + 1)]),
            scratch: Default::default(),
        }
    }

    /// Whether it is other than a weight, or a weight times u.
    pub(super) fn is_nonlinear(&self) -> bool {
        self.parts.iter().any(|part| part.factor.is_some())
    }

    /// Whether its slope in u may be without limit.
    pub(super) fn may_be_steep(&self) -> bool {
        let mut factors = self.parts.iter().flat_map(|part| &part.factor);
        factors.any(|factor| {
            factor.function().has_steep_slopes() || factor.exact_slope(Argument::U).is_none()
        })
    }

    pub(super) fn reads_state(&self) -> bool {
        self.weights().next().is_some()
    }

    /// The averages of each weight that multiplies the state, and δ²/24 of those.
    pub(super) fn weights(&self) -> impl Iterator<Item = [&[f64]; 2]> {
        let of_state = self.parts.iter().filter(|part| part.factor.is_some() || part.times_u);
        of_state.map(|part| [&part.weight.moments().means[..], &part.curvature])
    }

    /// What multiplies u in the part that is linear in it. Empty if there is none.
    pub(super) fn rate(&self) -> &[f64] {
        let linear = self.parts.iter().find(|part| part.times_u && part.factor.is_none());
        linear.map_or(&[], |part| &part.weight.moments().means)
    }

    /// Moves the weights to `time`. Every owner must take part.
    pub(super) fn set_time(&mut self, places: &Locations, time: f64) {
        for part in &mut self.parts {
            if part.weight.set_time(time) {
                part.measure_curvature(places);
            }
        }
    }

    /// Sets the samples at `count` sites, and the slopes too if they are `wanted`. `state` gives the values there of
    /// the species in a place.
    pub(super) fn read<'a>(
        &mut self,
        reading: Reading<'_>,
        state: impl Fn(usize) -> &'a [f64],
        wanted: bool,
    ) {
        let count = reading.only.map_or(reading.places.sites.count(), <[usize]>::len);
        let is_beyond = self.is_nonlinear() && self.confine(reading.species, &state, count);
        let wanted = wanted || (is_beyond && self.continuation == Continuation::Tangent);
        let has_excess =
            reading.only.is_none() && self.parts.iter().any(|part| !part.curvature.is_empty());
        self.samples.clear(count, has_excess);
        self.slopes.iter_mut().filter(|_| wanted).for_each(|each| each.clear(count, has_excess));
        let Self { parts, samples, slopes, within, scratch: [values, rises], reads, .. } = self;
        let [values, rises] = [values, rises].map(|buffer| sized(buffer, count));
        for part in &*parts {
            let Some(factor) = &part.factor else {
                values.fill(1.0);
                samples.add(
                    part,
                    reading.only,
                    if part.times_u { &state(reads[0])[..count] } else { values },
                );
                if part.times_u && wanted {
                    slopes[0].add(part, reading.only, values);
                }
                continue;
            };
            let some =
                reading.only.filter(|_| factor.varies_in_space()).map(|it| reading.places.only(it));
            let is_listed =
                factor.varies_in_space() || (reading.only.is_none() && count > FEW_SITES);
            let sites = some.as_ref().or(is_listed.then_some(&reading.places.sites));
            let factor = Factor { term: factor, sites, time: reading.time };
            factor.evaluate_where_defined(within, values);
            let bridged = factor.bridge(&self.bridges, within, values);
            for &(by, slot) in part.arguments.iter().filter(|_| wanted) {
                let Species { number, domain, scale } = reading.species[reads[slot]];
                let highest = self.domain.filter(|_| slot == 0).unwrap_or(domain).high;
                let exact = self.takes_steep_slopes.then(|| factor.term.exact_slope(by)).flatten();
                exact.iter().for_each(|term| {
                    Factor { term, ..factor }.evaluate((&within.0, &within.1), rises)
                });
                if exact.is_none() || !all_finite(rises) {
                    let exact = if exact.is_some() { rises.to_vec() } else { Vec::new() };
                    factor.slope(Slope { by, scale, highest }, within, values, rises);
                    rises
                        .iter_mut()
                        .zip(exact)
                        .filter(|(_, exact)| exact.is_finite())
                        .for_each(|(rise, exact)| *rise = exact);
                }
                bridged
                    .iter()
                    .filter(|_| by == Argument::U)
                    .for_each(|&(site, rise)| rises[site] = rise);
                if part.times_u {
                    rises.iter_mut().zip(&within.0).for_each(|(rise, u)| *rise *= u);
                }
                if is_beyond && self.continuation == Continuation::Level {
                    let inside = if slot == 0 { &within.0 } else { &within.1[number] };
                    let pairs = inside.iter().zip(state(reads[slot]));
                    rises
                        .iter_mut()
                        .zip(pairs)
                        .filter(|(_, (a, b))| a != b)
                        .for_each(|it| *it.0 = 0.0);
                }
                slopes[slot].add(part, reading.only, rises);
                if is_beyond && self.continuation == Continuation::Tangent {
                    let inside = if slot == 0 { &within.0 } else { &within.1[number] };
                    let pairs = inside.iter().zip(state(reads[slot]));
                    rises.iter_mut().zip(pairs).for_each(|(rise, (inside, u))| *rise *= u - inside);
                    samples.add(part, reading.only, rises);
                }
            }
            if part.times_u {
                slopes
                    .iter_mut()
                    .take(usize::from(wanted))
                    .for_each(|it| it.add(part, reading.only, values));
                values.iter_mut().zip(state(reads[0])).for_each(|(value, u)| *value *= u);
            }
            samples.add(part, reading.only, values);
        }
        let all = slopes.iter_mut().filter(|_| wanted).chain([samples]);
        for each in all.filter(|_| reading.only.is_none()) {
            for values in
                [&mut each.values, &mut each.excess].into_iter().filter(|it| !it.is_empty())
            {
                reading.places.unused.iter().for_each(|&site| values[site] = 0.0);
            }
        }
    }

    /// Sets the states within their domains, and tells whether any was beyond.
    fn confine<'a>(
        &mut self,
        species: &[Species],
        state: &impl Fn(usize) -> &'a [f64],
        count: usize,
    ) -> bool {
        let mut is_beyond = false;
        for (slot, &place) in self.reads.iter().enumerate() {
            let Species { number, domain, .. } = species[place];
            let domain = self.domain.filter(|_| slot == 0).unwrap_or(domain);
            let (inside, states) =
                (sized(&mut self.within.1[number], count), &state(place)[..count]);
            for (inside, &state) in inside.iter_mut().zip(states) {
                *inside = lanes::lesser(domain.high, lanes::greater(domain.low, state));
                is_beyond |= *inside != state;
            }
            if slot == 0 {
                self.within.0.clone_from(&self.within.1[number]);
            }
        }
        is_beyond
    }
}

impl Part {
    fn measure_curvature(&mut self, places: &Locations) {
        let means = &self.weight.moments().means;
        sized(&mut self.curvature, means.len()).fill(0.0);
        places.averaging.add_curvature(means, &[], &mut self.curvature);
        if self.curvature.iter().all(|&each| each == 0.0) {
            self.curvature = Vec::new();
        }
    }
}

/// The part of a product that depends on the state. It has `sites` if their positions matter, or if they are many.
#[derive(Clone, Copy)]
struct Factor<'a> {
    term: &'a Term,
    sites: Option<&'a Sites>,
    time: f64,
}

type States = (Vec<f64>, Vec<Vec<f64>>);

impl Factor<'_> {
    fn evaluate(self, (u, species): (&[f64], &[Vec<f64>]), out: &mut [f64]) {
        match self.sites {
            Some(sites) => sites.sample_among(self.term, [0.0; 3], self.time, (u, species), out),
            None => self
                .term
                .evaluate(&Points::new(0, &[], [0.0; 3], self.time, u).with_species(species), out),
        }
    }

    fn slope(self, slope: Slope, (u, species): &States, values: &[f64], out: &mut [f64]) {
        match self.sites {
            Some(sites) => sites.sample_slope(
                (self.term, slope),
                ([0.0; 3], self.time),
                (u, species),
                values,
                out,
            ),
            None => {
                let at = Points::new(0, &[], [0.0; 3], self.time, u).with_species(species);
                self.term.evaluate_slope(slope, &at, values, out)
            }
        }
        if !all_finite(out) {
            out.iter_mut().filter(|rise| !rise.is_finite()).for_each(|rise| *rise = 0.0);
        }
    }

    /// A term such as u^1.5 is not a number just below 0. Such a state moves to the nearest at which it is one.
    fn evaluate_where_defined(self, (u, species): &mut States, out: &mut [f64]) {
        self.evaluate((u, species), out);
        if all_finite(out) || !out.iter().any(|value| value.is_nan()) {
            return;
        }
        let defined = u.iter().zip(&*out).filter(|(_, value)| !value.is_nan());
        let domain = defined.fold(Span::EMPTY, |span, (&u, _)| span.with(u));
        let domain =
            if domain.low > 0.0 && Span::of(u).low < 0.0 { domain.with(0.0) } else { domain };
        if domain != Span::EMPTY {
            u.iter_mut().for_each(|u| *u = domain.clamp(*u));
            self.evaluate((u, species), out);
        }
    }

    /// Puts the `values` whose u is on one of the `bridges` on its straight line, and gives those sites with its slope.
    fn bridge(
        self,
        bridges: &[Span],
        (u, species): &States,
        values: &mut [f64],
    ) -> Vec<(usize, f64)> {
        let mut bridged = Vec::new();
        for bridge in bridges.iter().filter(|bridge| u.iter().any(|&u| bridge.clamp(u) == u)) {
            let [below, above] = [bridge.low, bridge.high].map(|end| {
                let mut values = vec![0.0; u.len()];
                self.evaluate((&vec![end; u.len()], species), &mut values);
                values
            });
            for (site, &u) in u.iter().enumerate().filter(|(_, u)| bridge.clamp(**u) == **u) {
                let slope = (above[site] - below[site]) / bridge.width();
                values[site] = below[site] + slope * (u - bridge.low);
                bridged.push((site, slope));
            }
        }
        bridged
    }
}
