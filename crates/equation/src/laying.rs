//! Laying an equation on a grid: checking it, and folding the metric into its terms.

use lanes::Span;
use mesh::{AXIS_NAMES, Grid, Weight};

use crate::boundary::Condition;
use crate::derived::Derived;
use crate::direction::Direction;
use crate::equation::{Equation, Flux, Storage};
use crate::error::{Error, Place};
use crate::mapping::Mapping;
use crate::model::Model;
use crate::points::Variable;
use crate::ramps::with_ramps;
use crate::term::{Product, Term};

/// About how many cells a term is read in, to find its size.
const SAMPLED: usize = 512;

/// The planes of its neighbours that each owner of a grid holds. No sweep or stencil reads further.
const HALO: usize = 6;

/// The states about which an equation is laid. They set only its scale, and where its nonlinear terms
/// are examined.
#[derive(Clone, Copy, Debug)]
pub struct Typical<'a> {
    /// The values of u.
    pub range: Span,
    /// A value for each species of the system.
    pub species: &'a [f64],
    /// The number of the equation's own among those.
    pub own: usize,
    /// The time.
    pub time: f64,
}

impl Model {
    /// Checks `equation`, which reads no species, against `grid`.
    pub fn new(equation: &Equation, grid: &Grid) -> Result<Self, Error> {
        Self::about(
            equation,
            grid,
            Typical { range: Span { low: 0.0, high: 1.0 }, species: &[], own: 0, time: 0.0 },
        )
    }

    /// Checks `equation` against `grid`, for states like the `typical` ones.
    pub fn about(equation: &Equation, grid: &Grid, typical: Typical<'_>) -> Result<Self, Error> {
        check_shape(equation, grid, typical.species.len())?;
        let range = typical.range.with(typical.range.low + typical.range.scale());
        let (entire, grid) = (&grid.entire(), with_halo(equation, grid));
        let mut layer = Layer {
            equation,
            grid: entire,
            typical: Typical { range, ..typical },
            mapping: Mapping { metric: grid.metric().cloned(), scale: 1.0 },
        };
        let (storage, capacity, is_storage_linear) = layer.storage()?;
        let (source, coupling) = layer.source();
        let is_source_linear =
            source.iter().flat_map(Term::products).all(|each| !each.factor.depends_on(Variable::U));
        let model = Self {
            grid: grid.uniform(),
            true_grid: grid.clone(),
            directions: (0..grid.dimensions())
                .map(|axis| layer.direction(axis))
                .collect::<Result<_, _>>()?,
            source,
            coupling,
            storage,
            capacity,
            unit_mass: grid.cell_volume() / layer.mapping.scale,
            has_own_storage: equation.storage.is_some(),
            is_advective: equation.is_advective,
            whole: grid.whole().clone(),
            is_source_linear,
            is_storage_linear,
        };
        model.check_terms()?;
        if model.is_advective && !model.is_linear() {
            return Err(Error::invalid(
                "form",
                "the advective form needs a velocity, not a nonlinear flux",
            ));
        }
        Ok(Self { is_advective: model.is_advective && model.has_convection(), ..model })
    }
}

/// `grid` with a halo, unless it has one.
fn with_halo(equation: &Equation, grid: &Grid) -> Grid {
    let whole = grid.whole();
    if !whole.is_divided() || whole.slabs().halo() > 0 {
        return grid.clone();
    }
    let is_ring =
        equation.boundaries.get(0).is_some_and(|sides| matches!(sides[0].0, Condition::Periodic));
    grid.held_as(&whole.with(whole.slabs().with_halo(HALO, is_ring), whole.plane_cells()))
}

/// Refuses an equation that names an axis or a species that is not there.
fn check_shape(equation: &Equation, grid: &Grid, species: usize) -> Result<(), Error> {
    let Equation { fluxes, diffusivities, boundaries, cross_diffusivities, contacts, .. } =
        equation;
    let named = [fluxes.highest_axis(), diffusivities.highest_axis(), boundaries.highest_axis()];
    let others = cross_diffusivities
        .iter()
        .map(|(axes, _)| axes[1])
        .chain(contacts.iter().map(|each| each.0));
    if let Some(axis) =
        named.into_iter().flatten().chain(others).find(|&axis| axis >= grid.dimensions())
    {
        let reason =
            format!("it uses axis {axis}, and the grid's last is {}", grid.dimensions() - 1);
        return Err(Error::invalid("equation", reason));
    }
    if cross_diffusivities.iter().any(|([one, other], _)| one == other) {
        return Err(Error::invalid(
            "diffusivity",
            "an entry between two axes needs different ones",
        ));
    }
    match equation.species().into_iter().find(|&number| number >= species) {
        Some(number) => Err(Error::invalid(
            "equation",
            format!("it reads species {number}, and there are {species}"),
        )),
        None => Ok(()),
    }
}

struct Layer<'a> {
    equation: &'a Equation,
    grid: &'a Grid,
    typical: Typical<'a>,
    mapping: Mapping,
}

impl Layer<'_> {
    /// The greatest of `term`, which is in uniform coordinates, over a sample of the cells.
    fn greatest(&self, term: &Term) -> f64 {
        let (uniform, cells) = (
            self.grid.uniform(),
            (0..self.grid.cells()).step_by((self.grid.cells() / SAMPLED) | 1),
        );
        let fluid = cells.filter(|&cell| !self.grid.is_solid(cell));
        fluid.map(|cell| term.at(0.0, uniform.centre(cell), self.typical.time)).fold(0.0, f64::max)
    }

    /// `term`, with a ramp for each of its jumps in u.
    fn ramped(&self, term: &Term) -> Term {
        if !term.depends_on(Variable::U) || term.reads_species() {
            return term.clone();
        }
        let cells = (0..self.grid.cells()).step_by((self.grid.cells() / 16) | 1);
        let positions: Vec<_> = cells.map(|cell| self.grid.centre(cell)).collect();
        with_ramps(term, self.typical.range, (&positions, self.typical.time))
    }

    /// The storage, the capacity and whether the one is the other times u. Sets the scale.
    fn storage(&mut self) -> Result<(Option<Term>, Term, bool), Error> {
        let times_u = |capacity: &Term| {
            Derived::sum(vec![Product::new(capacity.clone(), 1.0.into(), true)]).term()
        };
        let has_volumes = self
            .grid
            .metric()
            .is_some_and(|metric| (0..3).any(|axis| metric.varies_along(Weight::VOLUME, axis)));
        let (what, given, storage) = match &self.equation.storage {
            None if !has_volumes => return Ok((None, 1.0.into(), true)),
            None => ("capacity", &1.0.into(), times_u(&1.0.into())),
            Some(Storage::Capacity(capacity)) => ("capacity", capacity, times_u(capacity)),
            Some(Storage::Function(storage)) => ("storage", storage, storage.clone()),
        };
        given.check(
            what,
            self.grid,
            matches!(self.equation.storage, Some(Storage::Function(_))),
        )?;
        if given.depends_on(Variable::T) || given.reads_species() {
            return Err(Error::invalid(what, "it must not depend on time or on another species"));
        }
        let (storage, range) = (self.ramped(&storage), self.typical.range);
        let (Span { low, high }, products) = (range, storage.products());
        let is_linear = products.iter().all(|each| each.times_u);
        let capacity = match &self.equation.storage {
            Some(Storage::Function(_)) if is_linear => storage.at_state(1.0),
            Some(Storage::Function(_)) => storage
                .at_state(high)
                .zip(&storage.at_state(low), move |a, b| (a - b) / (high - low)),
            _ => given.clone(),
        };
        let greatest = self.greatest(&self.mapping.weighted(&capacity, Weight::VOLUME));
        // A power of 2 changes no digits. A storage that does not rise is refused once it is averaged.
        self.mapping.scale =
            if greatest.is_normal() { (-greatest.log2().round()).exp2() } else { 1.0 };
        let capacity = self.mapping.weighted(&capacity, Weight::VOLUME);
        Ok((Some(self.mapping.stored(&storage)), capacity, is_linear))
    }

    /// The source without its coupling, and the coupling.
    fn source(&self) -> (Option<Term>, Option<Term>) {
        let Some(source) = self.equation.source.as_ref().filter(|term| !term.is_zero()) else {
            return (None, None);
        };
        let source = self.mapping.weighted(source, Weight::VOLUME);
        if self.typical.species.is_empty() {
            return (Some(source), None);
        }
        // What one species loses another gains only if both average it alike. Any other part than a
        // forcing or a plain rate times u therefore goes with the coupling.
        let is_coupling = |each: &Product| {
            each.factor.depends_on_state() || (each.times_u && each.factor.varies_in_space())
        };
        let (coupling, own): (Vec<_>, Vec<_>) =
            source.products().into_iter().partition(is_coupling);
        let sum =
            |products: Vec<Product>| (!products.is_empty()).then(|| Derived::sum(products).term());
        (sum(own), sum(coupling).map(|term| self.among_species(&term)))
    }

    fn among_species(&self, term: &Term) -> Term {
        term.with_species_at(self.typical.species, false)
    }

    fn direction(&self, index: usize) -> Result<Direction, Error> {
        let (Self { equation, grid, mapping, .. }, area) = (self, Weight::VOLUME.per_length(index));
        let sides = equation.boundaries.get(index).ok_or(Error::MissingBoundary { axis: index })?;
        let (axis, sides) = (grid.axes()[index], sides.each_ref().map(|side| &side.0));
        if matches!(sides[0], Condition::Periodic) != matches!(sides[1], Condition::Periodic) {
            return Err(Error::HalfPeriodic { axis: index });
        }
        self.check_curved_sides(index, sides)?;
        let flux = equation.fluxes.get(index).filter(|flux| !flux.terms().all(Term::is_zero)).map(
            |flux| {
                let speed = mapping.weighted(flux.speed(), area);
                match flux.function() {
                    Some(function) => Flux::nonlinear(mapping.weighted(function, area), speed),
                    None => Flux::linear(speed),
                }
            },
        );
        if flux.iter().flat_map(Flux::terms).any(Term::reads_species) {
            return Err(Error::invalid("flux", "it must not depend on another species"));
        }
        let entry = |term: &Term, other: usize| {
            let term = term.as_species(self.typical.own);
            self.among_species(&mapping.weighted(&term, area.per_length(other)))
        };
        let diffusivity = equation
            .diffusivities
            .get(index)
            .filter(|term| !term.is_zero())
            .map(|term| entry(term, index));
        let in_row = equation
            .cross_diffusivities
            .iter()
            .filter(|(axes, term)| axes.contains(&index) && !term.is_zero());
        let cross = in_row
            .map(|([one, other], term)| (one + other - index, entry(term, one + other - index)));
        let contacts = equation.contacts.iter().filter(|contact| contact.0 == index);
        Ok(Direction {
            index,
            axis,
            flux,
            diffusivity: diffusivity.as_ref().map(|term| self.at_typical_state(term)),
            nonlinear_diffusivity: diffusivity.filter(Term::depends_on_state),
            cross_diffusivities: cross.collect(),
            contacts: contacts
                .map(|(_, at, resistance)| self.contact(index, *at, resistance))
                .collect::<Result<_, _>>()?,
            solid_side: self.solid_side()?.map(|condition| self.condition(index, condition)),
            sides: sides.map(|condition| self.condition(index, condition)),
        })
    }

    fn check_curved_sides(&self, axis: usize, sides: [&Condition; 2]) -> Result<(), Error> {
        let (geometry, cells) = (self.grid.geometry(), &self.grid.axes()[axis]);
        for (end, condition) in [cells.lower(), cells.upper()].into_iter().zip(sides) {
            let is_wall = matches!(condition, Condition::Flux(inward) if inward.is_zero());
            if geometry.is_singular_at(axis, end) && !is_wall {
                let reason = format!(
                    "the side at {} = {end} has no area, so it must be a wall",
                    AXIS_NAMES[axis]
                );
                return Err(Error::invalid("boundary condition", reason));
            }
        }
        if matches!(sides[0], Condition::Periodic) && geometry.curved_axis() == Some(axis) {
            let reason = format!(
                "{} cannot be periodic in a {} geometry",
                AXIS_NAMES[axis],
                geometry.name()
            );
            return Err(Error::invalid("boundary condition", reason));
        }
        Ok(())
    }

    fn solid_side(&self) -> Result<Option<&Condition>, Error> {
        match self.equation.solid_boundary.as_ref().map(|boundary| &boundary.0) {
            Some(Condition::Periodic) => {
                Err(Error::invalid("solid boundary", "it cannot be periodic"))
            }
            _ if self.grid.solid().is_empty() => Ok(None),
            None => Err(Error::invalid(
                "solid boundary",
                "the grid has solid cells, so their faces need a condition",
            )),
            condition => Ok(condition),
        }
    }

    fn condition(&self, axis: usize, condition: &Condition) -> Condition {
        condition.map([
            &|term| self.mapping.value(term),
            &|term| {
                self.among_species(
                    &self.mapping.weighted(
                        &term.as_species(self.typical.own),
                        Weight::VOLUME.per_length(axis),
                    ),
                )
            },
            &|term| self.mapping.times(term, Weight::ONE.per_length(axis), 1.0),
        ])
    }

    /// `term` at the one of a few states where it is greatest, so that it shows all its materials.
    fn at_typical_state(&self, term: &Term) -> Term {
        if !term.depends_on_state() {
            return term.clone();
        }
        let held = term.with_species_at(self.typical.species, true);
        let sized = self
            .typical
            .range
            .samples::<5>()
            .map(|u| held.at_state(u))
            .map(|term| (self.greatest(&term), term));
        sized
            .into_iter()
            .filter(|(size, _)| size.is_finite())
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(held, |(_, term)| term)
    }

    fn contact(
        &self,
        axis: usize,
        coordinate: f64,
        resistance: &Term,
    ) -> Result<(usize, Term), Error> {
        let distance = |face: usize| (self.grid.face(axis, face) - coordinate).abs();
        let face = (1..self.grid.shape()[axis])
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(1);
        let nearest = self.grid.face(axis, face);
        if !(0.0..=1e-6 * (nearest - self.grid.face(axis, face - 1))).contains(&distance(face)) {
            let nearest = Place(&[nearest]).to_string().replacen('x', AXIS_NAMES[axis], 1);
            let reason = format!(
                "{} = {coordinate} is not a face between two cells: the nearest is {nearest}",
                AXIS_NAMES[axis]
            );
            return Err(Error::invalid("contact resistance", reason));
        }
        let weight = Weight::VOLUME.per_length(axis).inverse();
        Ok((face, self.mapping.times(resistance, weight, 1.0 / self.mapping.scale)))
    }
}
