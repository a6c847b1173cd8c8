//! The scheme for nonlinear and coupled equations.
//!
//! Its state is what each cell stores. Its unknowns are the values of u at nodes: the centres of the cells, and the
//! faces of the borders. It is fourth order where u is smooth, and falls back to a monotone scheme of second order
//! where the cells do not resolve it. Each face has one flux either way, so mass is conserved.

mod averaging;
mod band;
mod border;
mod cell_terms;
mod condensation;
mod convection;
mod damping;
mod diffusion;
mod fluxes;
mod kirchhoff;
mod materials;
mod newton;
mod preconditioner;
mod rates;
mod roughness;
mod sampler;
mod scheme;
mod steady;
mod stencil;
mod step;
mod system;
mod topology;
mod transport;
mod trouble;

use std::sync::Arc;

use equation::CellSource;
use lanes::Span;

pub(crate) use self::scheme::Definition;
use self::scheme::Scheme;
use self::system::System;
use crate::method::Method;

/// The width of the bridge across a jump of a source in u, as a part of the size of u.
const BRIDGE: f64 = 1e-7;

/// The scheme with its solvers and their memory.
#[derive(Debug)]
pub(crate) struct Nodal {
    scheme: Scheme,
    /// For each species: what is known of its source, and the values that it is sure to keep within.
    pub(crate) sources: Vec<CellSource>,
    pub(crate) domains: Vec<Span>,
    /// The method whose first stage is explicit, and the one with no such stage.
    methods: Arc<[Method; 2]>,
    system: System,
    /// Newton's last update of the cells, and each node's last move.
    update: Vec<f64>,
    moves: Vec<Vec<f64>>,
    /// For each species, the rate at which the last first update contracted, and its size.
    contractions: Vec<[f64; 2]>,
    /// For each species, about the most that a stage of this step has been left wrong by.
    pub(crate) leftovers: Vec<f64>,
    /// What the cells store after the last stage.
    stored: Vec<f64>,
    /// The error of the last step, in units of u.
    error: Vec<f64>,
    settled_error: Vec<f64>,
    /// For each species, about the mean error that its troubled cells have made in that step.
    pub(crate) grid_errors: Vec<f64>,
}

impl Nodal {
    pub(crate) fn new(definitions: Vec<Definition>) -> Self {
        let source = |each: &Definition| {
            CellSource::new(&each.model.without_source(), each.range, &each.probe_times)
        };
        let (sources, time) =
            (definitions.iter().map(source).collect(), definitions[0].probe_times[0]);
        Self {
            sources,
            domains: vec![Span::EVERYTHING; definitions.len()],
            scheme: Scheme::new(definitions, time),
            methods: [Method::new(), Method::all_implicit()].into(),
            system: System::default(),
            update: Vec::new(),
            moves: Vec::new(),
            leftovers: Vec::new(),
            contractions: Vec::new(),
            stored: Vec::new(),
            error: Vec::new(),
            settled_error: Vec::new(),
            grid_errors: Vec::new(),
        }
    }

    /// One species as last linearised, and its error in the last step.
    pub(crate) fn last_error(&self, species: usize) -> (rates::Rates<'_>, &[f64]) {
        (self.scheme.rates(species), &self.error[self.scheme.part(species)])
    }

    /// The passes over one field since this was last asked.
    pub(crate) fn take_passes(&mut self) -> u64 {
        self.system.take_passes() * self.sources.len() as u64
    }

    /// Tells the scheme where its terms may be read, and where its sources jump, for fields like these `values`. A
    /// species that is 0 throughout takes its size from its bounds, or else from what is `expected` of it.
    fn confine(&mut self, values: &[f64], expected: impl Fn(usize) -> f64) {
        for (own, (source, &domain)) in self.sources.iter().zip(&self.domains).enumerate() {
            let range = self.scheme.whole().span(&values[self.scheme.part(own)]);
            let member = &mut self.scheme.members[own];
            let sizes = [
                range.join(member.definition.range).with(0.0).width(),
                domain.width(),
                expected(own),
            ];
            let scale = sizes.into_iter().find(|size| size.is_normal()).unwrap_or(1.0);
            (self.scheme.species[own].domain, self.scheme.species[own].scale) = (domain, scale);
            let Some(sampler) = member.cells.source.as_mut().filter(|_| source.is_nonlinear())
            else {
                continue;
            };
            let (defined, width) = (source.domain(), BRIDGE * scale.min(source.domain().width()));
            let bridge = |&jump: &f64| match jump + width < defined.high {
                true => Span { low: jump, high: jump + width },
                false => Span { low: jump - width, high: jump.next_up().min(defined.high) },
            };
            // A source such as √u has an endless slope at the edge of its domain, and would empty a cell in no time.
            let edges = [defined.low, defined.high]
                .into_iter()
                .filter(|edge| edge.is_finite() && sampler.may_be_steep());
            let steps: Vec<f64> = source.jumps().iter().copied().chain(edges).collect();
            (sampler.domain, sampler.bridges) = (Some(defined), steps.iter().map(bridge).collect());
        }
    }
}
