use std::sync::Arc;

use crate::{Boundary, Term, Variable};

/// The convective flux along one axis.
#[derive(Clone, Debug)]
pub struct Flux {
    speed: Term,
    nonlinear: Option<Term>,
}

impl Flux {
    /// The flux `velocity` × u. Only such a flux can follow traced characteristics.
    pub fn linear(velocity: impl Into<Term>) -> Self {
        Self { speed: velocity.into(), nonlinear: None }
    }

    /// Any flux, with its derivative in u. Declare what it ignores with [`Term::independent_of`]:
    /// only a flux that does not vary along the axis lets the grid ride a mean flow.
    pub fn nonlinear(flux: Term, derivative: Term) -> Self {
        Self { speed: derivative, nonlinear: Some(flux) }
    }

    /// ∂F/∂u, which for a linear flux is the velocity.
    pub fn speed(&self) -> &Term {
        &self.speed
    }

    /// F, unless it is the velocity times u.
    pub fn function(&self) -> Option<&Term> {
        self.nonlinear.as_ref()
    }

    /// Whether F is a velocity times u.
    pub fn is_linear(&self) -> bool {
        self.nonlinear.is_none()
    }

    /// F, if it is nonlinear, and ∂F/∂u.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.nonlinear.iter().chain([&self.speed])
    }

    /// Whether F can change along `axis` at a fixed u.
    pub fn varies_along(&self, axis: usize) -> bool {
        self.terms().any(|term| term.varies_along(axis))
    }

    /// F at a single point.
    pub fn at(&self, u: f64, position: [f64; 3], time: f64) -> f64 {
        match &self.nonlinear {
            Some(flux) => flux.at(u, position, time),
            None => u * self.speed.at(u, position, time),
        }
    }
}

/// u_t + Σ ∂F_i/∂x_i = Σ ∂/∂x_i (D_i ∂u/∂x_i) + g, with its boundary conditions.
///
/// It knows nothing of grids or schemes; a solver checks it against them when it is
/// built. Axes count from 0, and a later setting replaces an earlier one.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Equation {
    pub(crate) fluxes: PerAxis<Flux>,
    pub(crate) diffusivities: PerAxis<Term>,
    pub(crate) source: Option<Term>,
    pub(crate) boundaries: PerAxis<[Boundary; 2]>,
    pub(crate) storage: Option<Storage>,
    /// The entries of the tensor off its diagonal, each with its two axes.
    pub(crate) cross_diffusivities: Vec<([usize; 2], Term)>,
    /// Each with its axis and its coordinate on that.
    pub(crate) contacts: Vec<(usize, f64, Term)>,
    pub(crate) solid_boundary: Option<Boundary>,
    pub(crate) is_advective: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Storage {
    Capacity(Term),
    Function(Term),
}

/// Settings in the order given, each for one axis or for all.
#[derive(Clone, Debug)]
pub(crate) struct PerAxis<T>(Vec<(Option<usize>, T)>);

impl<T> Default for PerAxis<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> PerAxis<T> {
    pub(crate) fn get(&self, axis: usize) -> Option<&T> {
        let applies = |(named, _): &&(Option<usize>, T)| named.is_none_or(|named| named == axis);
        self.0.iter().rev().find(applies).map(|(_, value)| value)
    }

    pub(crate) fn highest_axis(&self) -> Option<usize> {
        self.0.iter().filter_map(|(axis, _)| *axis).max()
    }
}

impl Equation {
    /// u_t = 0, to be added to.
    pub fn new() -> Self {
        Self::default()
    }

    /// The flux a u, for a velocity a of position and time.
    pub fn transport<const D: usize>(
        velocity: impl Fn([f64; D], f64) -> [f64; D] + Send + Sync + 'static,
    ) -> Self {
        let velocities = components(
            #[inline(always)]
            move |_, position, time| velocity(position, time),
        );
        velocities.enumerate().fold(Self::new(), |equation, (axis, velocity)| {
            equation.flux(axis, Flux::linear(velocity.independent_of(&[Variable::U])))
        })
    }

    /// A flux of u alone, with its derivative. For one that also depends on position or time, see
    /// [`Flux::nonlinear`].
    pub fn conservation_law<const D: usize>(
        flux: impl Fn(f64) -> [f64; D] + Send + Sync + 'static,
        derivative: impl Fn(f64) -> [f64; D] + Send + Sync + 'static,
    ) -> Self {
        let fluxes = components(
            #[inline(always)]
            move |u, _, _| flux(u),
        )
        .zip(components(
            #[inline(always)]
            move |u, _, _| derivative(u),
        ));
        let of_u =
            |term: Term| term.independent_of(&[Variable::X, Variable::Y, Variable::Z, Variable::T]);
        fluxes.enumerate().fold(Self::new(), |equation, (axis, (flux, derivative))| {
            equation.flux(axis, Flux::nonlinear(of_u(flux), of_u(derivative)))
        })
    }

    /// Sets the flux along one axis.
    pub fn flux(mut self, axis: usize, flux: Flux) -> Self {
        self.fluxes.0.push((Some(axis), flux));
        self
    }

    /// Sets the diffusivity, which must not be negative, along every axis.
    pub fn diffusivity(mut self, diffusivity: impl Into<Term>) -> Self {
        self.diffusivities.0.push((None, diffusivity.into()));
        self
    }

    /// Sets the diffusivity along one axis.
    pub fn diffusivity_along(mut self, axis: usize, diffusivity: impl Into<Term>) -> Self {
        self.diffusivities.0.push((Some(axis), diffusivity.into()));
        self
    }

    /// Sets the source, which may depend on u and may be stiff.
    pub fn source(mut self, source: impl Into<Term>) -> Self {
        self.source = Some(source.into());
        self
    }

    /// Sets the condition on every side.
    pub fn boundaries(mut self, boundary: Boundary) -> Self {
        self.boundaries.0.push((None, [boundary.clone(), boundary]));
        self
    }

    /// Sets the conditions on the two sides of one axis.
    pub fn boundary(mut self, axis: usize, lower: Boundary, upper: Boundary) -> Self {
        self.boundaries.0.push((Some(axis), [lower, upper]));
        self
    }

    /// Puts ∂S/∂t in place of ∂u/∂t. S depends on u and position, and must rise with u. The mass is
    /// then the integral of S.
    pub fn storage(mut self, storage: Term) -> Self {
        self.storage = Some(Storage::Function(storage));
        self
    }

    /// The storage c u, for a positive c that depends on position: a porosity, or ρc.
    pub fn capacity(mut self, capacity: impl Into<Term>) -> Self {
        self.storage = Some(Storage::Capacity(capacity.into()));
        self
    }

    /// The entries of a diffusivity tensor for two different axes, in either order. Those on its
    /// diagonal are the diffusivities along each axis.
    pub fn diffusivity_between(
        mut self,
        one: usize,
        other: usize,
        diffusivity: impl Into<Term>,
    ) -> Self {
        let axes = [one.min(other), one.max(other)];
        self.cross_diffusivities.retain(|(known, _)| *known != axes);
        self.cross_diffusivities.push((axes, diffusivity.into()));
        self
    }

    /// Makes u drop by `resistance` times the diffusive flux across the plane at `coordinate` on `axis`,
    /// which must lie on faces. The resistance may vary over the plane.
    pub fn contact_resistance(
        mut self,
        axis: usize,
        coordinate: f64,
        resistance: impl Into<Term>,
    ) -> Self {
        self.contacts.push((axis, coordinate, resistance.into()));
        self
    }

    /// The condition on the faces of solid cells: any but periodic.
    pub fn solid_boundary(mut self, boundary: Boundary) -> Self {
        self.solid_boundary = Some(boundary);
        self
    }

    /// Puts a·grad u in place of div(a u), which keeps a constant constant in any velocity. The mass
    /// that this makes counts as the source's, and a flux that is given at a side is the diffusive one.
    pub fn advective(mut self) -> Self {
        self.is_advective = true;
        self
    }

    /// The numbers of the species that any term reads.
    pub fn species(&self) -> Vec<usize> {
        let sides =
            self.boundaries.0.iter().flat_map(|(_, sides)| sides).chain(&self.solid_boundary);
        let diffusivities = self
            .diffusivities
            .0
            .iter()
            .map(|(_, term)| term)
            .chain(self.cross_diffusivities.iter().map(|(_, term)| term));
        let terms = sides.flat_map(|side| side.0.terms()).chain(diffusivities).chain(&self.source);
        terms.flat_map(|term| term.function().species()).collect()
    }

    /// Whether every term is linear in u, and reads no other species.
    #[doc(hidden)]
    pub fn is_linear(&self) -> bool {
        let is_linear =
            |term: &Term| term.products().iter().all(|each| !each.factor.depends_on_state());
        let mut sides =
            self.boundaries.0.iter().flat_map(|(_, sides)| sides).chain(&self.solid_boundary);
        self.fluxes.0.iter().all(|(_, flux)| flux.is_linear())
            && !self.diffusivities.0.iter().any(|(_, term)| term.depends_on_state())
            && !self.cross_diffusivities.iter().any(|(_, term)| term.depends_on_state())
            && !sides.any(|side| side.0.is_nonlinear())
            && !matches!(&self.storage, Some(Storage::Function(term)) if !is_linear(term))
            && self.source.iter().all(is_linear)
    }
}

/// One term for each component. A constant index lets the compiler drop the other components.
fn components<const D: usize>(
    function: impl Fn(f64, [f64; D], f64) -> [f64; D] + Send + Sync + 'static,
) -> impl Iterator<Item = Term> {
    let function = Arc::new(function);
    macro_rules! component {
        ($axis:literal) => {
            ($axis < D).then(|| {
                let function = Arc::clone(&function);
                Term::of_state(
                    #[inline(always)]
                    move |u, position, time| function(u, position, time)[$axis % D],
                )
            })
        };
    }
    [component!(0), component!(1), component!(2)].into_iter().flatten()
}
