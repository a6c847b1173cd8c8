//! An equation laid on a grid, checked, with its vanishing terms dropped.

use lanes::Whole;
use mesh::{Axis, Extension, Grid};

use crate::boundary::Condition;
use crate::direction::Direction;
use crate::equation::Flux;
use crate::error::Error;
use crate::points::Variable;
use crate::term::Term;

/// The part that a term plays in the equation. It is internal to elrkfv.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Source,
    Storage,
    Velocity,
    Flux,
    Diffusivity,
    ContactResistance,
    Side,
}

impl Role {
    /// What errors call such a term.
    pub fn name(self) -> &'static str {
        match self {
            Self::Source => "source",
            Self::Storage => "storage",
            Self::Velocity => "velocity",
            Self::Flux => "flux",
            Self::Diffusivity => "diffusivity",
            Self::ContactResistance => "contact resistance",
            Self::Side => "boundary condition",
        }
    }
}

/// A term with the name that errors give it, and the side that it lives on, if any.
#[non_exhaustive]
pub struct NamedTerm<'a> {
    /// What the term is, such as "source".
    pub name: &'static str,
    #[doc(hidden)]
    pub role: Role,
    /// The term.
    pub term: &'a Term,
    /// The direction, and 0 for its lower side or 1 for its upper.
    pub side: Option<(&'a Direction, usize)>,
    may_use_u: bool,
}

/// An [`Equation`](crate::Equation) laid on a grid, in the grid's uniform coordinates.
///
/// Any metric is folded into the terms: volumes into the storage and the source, and areas and lengths
/// into the fluxes. So an engine sees equal boxes, and at most a storage and some solid cells.
///
/// Where a grid has several owners, its two grids are this one's part with a halo, and so is every field. The
/// axes of its directions stay whole. Every field that is handed on has its halo up to date.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model {
    /// The grid with no metric.
    pub grid: Grid,
    /// The grid as it was given.
    pub true_grid: Grid,
    /// One for each axis.
    pub directions: Vec<Direction>,
    /// The source, but for its `coupling`.
    pub source: Option<Term>,
    /// The part of the source that ties species together.
    pub coupling: Option<Term>,
    /// What a unit box holds, if that is not u.
    pub storage: Option<Term>,
    /// What it holds for each unit of u: exactly if the storage is linear, and otherwise on the whole.
    /// The equation is scaled so that this is about 1 at most.
    pub capacity: Term,
    /// Whether the equation gave a storage, so that this is more than the volumes of the cells.
    pub has_own_storage: bool,
    /// The mass in a cell that holds 1.
    pub unit_mass: f64,
    /// Whether the flow carries values, not mass.
    pub is_advective: bool,
    /// The way to sums and extremes over the whole domain.
    pub whole: Whole,
    pub(crate) is_source_linear: bool,
    pub(crate) is_storage_linear: bool,
}

impl Model {
    /// Whether its source or the flux through a side may read another species.
    pub fn is_fed_by_species(&self) -> bool {
        let sides = self.directions.iter().flat_map(Direction::conditions);
        self.coupling.is_some() || sides.flat_map(Condition::terms).any(Term::reads_species)
    }

    /// How the cells lie in memory along each axis.
    pub fn layouts(&self) -> Vec<lanes::AxisLayout> {
        lanes::AxisLayout::all(self.directions.iter().map(|each| self.extent(each)))
    }

    /// The cells that are held along `direction`, and whether they close into a ring.
    #[inline]
    fn extent(&self, direction: &Direction) -> (usize, bool) {
        let is_cut = direction.index == 0 && self.whole.is_divided();
        if is_cut {
            (self.whole.held().len(), false)
        } else {
            (direction.axis.cells(), direction.is_periodic())
        }
    }

    /// Whether the cells that are held reach the lower (0) or upper (1) `side` of `direction`.
    pub fn holds_side(&self, direction: &Direction, side: usize) -> bool {
        direction.index > 0 || !self.whole.is_cut_at(side)
    }

    pub(crate) fn check_terms(&self) -> Result<(), Error> {
        self.terms()
            .iter()
            .try_for_each(|each| each.term.check(each.name, &self.grid, each.may_use_u))
    }

    /// Why any term has failed since this was last asked.
    pub fn take_failure(&self) -> Option<Error> {
        let failed = |named: &NamedTerm<'_>| {
            Some(Error::TermFailed {
                term: named.name,
                cause: named.term.function().take_failure()?,
            })
        };
        self.agree(self.terms().iter().find_map(failed).map_or(Ok(()), Err)).err()
    }

    /// Whether this is the paper's equation: scalar, with u itself conserved, in a box.
    pub fn is_plain(&self) -> bool {
        let is_plain = |each: &Direction| {
            each.has_plain_diffusion() && !each.sides.iter().any(Condition::is_nonlinear)
        };
        self.storage.is_none()
            && self.coupling.is_none()
            && !self.is_advective
            && self.true_grid.metric().is_none()
            && self.directions.iter().all(is_plain)
    }

    /// Whether the storage is not known to be a capacity times u.
    pub fn has_nonlinear_storage(&self) -> bool {
        !self.is_storage_linear
    }

    /// Whether the whole equation is linear in u, and reads no species.
    pub fn is_wholly_linear(&self) -> bool {
        let is_linear = |each: &Direction| {
            each.is_linear()
                && each.nonlinear_diffusivity.is_none()
                && !each.cross_diffusivities.iter().any(|(_, term)| term.depends_on_state())
                && !each.conditions().any(Condition::is_nonlinear)
        };
        self.is_source_linear
            && self.is_storage_linear
            && self.coupling.is_none()
            && self.directions.iter().all(is_linear)
    }

    /// The cells whose lower (0) or upper (1) `side` along `direction` is the face of a solid cell.
    pub fn cells_beside_solid(&self, direction: &Direction, side: usize) -> Vec<usize> {
        let solid = self.true_grid.solid();
        let is_solid = |cell: usize| {
            self.neighbour(cell, direction, [-1, 1][side]).is_some_and(|other| solid[other])
        };
        (0..solid.len()).filter(|&cell| !solid[cell] && is_solid(cell)).collect()
    }

    /// Every term, boundary data included.
    pub fn terms(&self) -> Vec<NamedTerm<'_>> {
        let inner = |role: Role, term, may_use_u| NamedTerm {
            name: role.name(),
            role,
            term,
            side: None,
            may_use_u,
        };
        let mut terms: Vec<_> = self
            .source
            .iter()
            .chain(&self.coupling)
            .map(|term| inner(Role::Source, term, true))
            .collect();
        terms.extend(self.storage.iter().map(|term| inner(Role::Storage, term, true)));
        for direction in &self.directions {
            if let Some(flux) = &direction.flux {
                let role = if flux.is_linear() { Role::Velocity } else { Role::Flux };
                terms.extend(flux.terms().map(|term| inner(role, term, !flux.is_linear())));
            }
            let cross = direction.cross_diffusivities.iter().map(|(_, term)| term);
            let diffusivities = direction
                .nonlinear_diffusivity
                .as_ref()
                .or(direction.diffusivity.as_ref())
                .into_iter()
                .chain(cross);
            terms.extend(diffusivities.map(|term| inner(Role::Diffusivity, term, true)));
            terms.extend(
                direction
                    .contacts
                    .iter()
                    .map(|(_, term)| inner(Role::ContactResistance, term, false)),
            );
            for (side, condition) in direction.conditions().enumerate() {
                let (side, is_flux) = (
                    (side < 2).then_some((direction, side)),
                    matches!(condition, Condition::Flux(_)),
                );
                let datum = |term| NamedTerm { side, ..inner(Role::Side, term, is_flux) };
                terms.extend(condition.terms().map(datum));
            }
        }
        terms
    }

    /// The number of axes.
    pub fn dimensions(&self) -> usize {
        self.directions.len()
    }

    /// Whether every flux is a velocity times u.
    pub fn is_linear(&self) -> bool {
        self.directions.iter().all(Direction::is_linear)
    }

    /// Whether any axis has a flux.
    pub fn has_convection(&self) -> bool {
        self.directions.iter().any(|direction| direction.flux.is_some())
    }

    /// Whether any axis has a diffusivity.
    pub fn has_diffusion(&self) -> bool {
        self.directions.iter().any(|direction| direction.diffusivity.is_some())
    }

    /// Whether the source depends on u.
    pub fn has_reaction(&self) -> bool {
        self.source.as_ref().is_some_and(|source| source.depends_on(Variable::U))
    }

    /// Whether the source is not known to be linear in u.
    pub fn has_nonlinear_source(&self) -> bool {
        !self.is_source_linear
    }

    /// Whether the source can change with time.
    pub fn has_unsteady_source(&self) -> bool {
        self.source.as_ref().is_some_and(|source| source.depends_on(Variable::T))
    }

    /// Whether any term can change with time.
    pub fn varies_in_time(&self) -> bool {
        self.terms().iter().any(|named| named.term.depends_on(Variable::T))
    }

    /// This model with no source.
    #[must_use]
    pub fn without_source(&self) -> Self {
        Self { source: None, coupling: None, is_source_linear: true, ..self.clone() }
    }

    /// Whether any side is neither periodic nor zero.
    pub fn has_physical_side(&self) -> bool {
        self.directions.iter().flat_map(Direction::conditions).any(Condition::is_physical)
    }

    /// How Gauss lines continue the field past the ends of `axis`. With shocks about, extrapolation
    /// could make up a state that a wall would then pile up without limit.
    pub fn extensions_across(&self, axis: usize) -> [Extension; 2] {
        let direction = &self.directions[axis];
        let has_shocks = !self.is_linear() && direction.diffusivity.is_none();
        direction.sides.each_ref().map(|condition| match condition {
            Condition::Periodic => Extension::Periodic,
            Condition::Zero => Extension::Zero,
            _ if has_shocks => Extension::Constant,
            _ => Extension::Extrapolated,
        })
    }

    /// The axes along which a sweep of `direction` is linear and the same on every line.
    pub fn uniform_across(&self, direction: &Direction) -> [bool; 3] {
        let sides = direction.sides.iter().flat_map(Condition::terms);
        let fluxes = direction.flux.iter().flat_map(Flux::terms);
        let terms: Vec<&Term> =
            sides.chain(fluxes).chain(&direction.diffusivity).chain(&self.source).collect();
        let is_linear = direction.is_linear() && !self.has_reaction();
        // Boundary data are corrected by the other axes' fluxes, which may vary.
        let has_data =
            direction.sides.iter().flat_map(Condition::terms).any(|term| !term.is_zero());
        let others = self
            .directions
            .iter()
            .filter(|_| has_data)
            .flat_map(|other| &other.flux)
            .flat_map(Flux::terms);
        let terms: Vec<&Term> = terms.into_iter().chain(others).collect();
        [0, 1, 2].map(|axis| is_linear && !terms.iter().any(|term| term.varies_along(axis)))
    }

    /// Whether there is a source, or any side has data.
    pub fn is_driven(&self) -> bool {
        self.source.is_some() || self.coupling.is_some() || self.has_side_data()
    }

    /// Whether any side has a datum or a coefficient that is not 0.
    pub fn has_side_data(&self) -> bool {
        self.directions
            .iter()
            .flat_map(Direction::conditions)
            .flat_map(Condition::terms)
            .any(|term| !term.is_zero())
    }

    /// Whether the sweeps commute, so that every splitting is exact.
    pub fn sweeps_commute(&self) -> bool {
        let is_alone = |direction: &Direction| {
            let uniform = self.uniform_across(direction);
            (0..self.dimensions()).all(|axis| axis == direction.index || uniform[axis])
        };
        // A source or data at a side is shared out between sweeps that each spread it their own way.
        let is_forced = self.has_side_data()
            || (self.source.is_some() && self.directions.iter().any(|each| !each.is_periodic()));
        !is_forced && self.directions.iter().all(is_alone)
    }

    /// How far apart the numbers of two neighbours along `axis` are.
    pub fn stride(&self, axis: usize) -> usize {
        self.grid.axes()[axis + 1..].iter().map(Axis::cells).product()
    }

    /// The cell `steps` away from `cell` along `direction`, round a ring too.
    pub fn neighbour(&self, cell: usize, direction: &Direction, steps: isize) -> Option<usize> {
        let ((cells, is_ring), stride) = (self.extent(direction), self.stride(direction.index));
        let index = cell / stride % cells;
        let other = index as isize + steps;
        (is_ring || (0..cells as isize).contains(&other))
            .then(|| cell - index * stride + other.rem_euclid(cells as isize) as usize * stride)
    }

    /// The cells `distance` away from `cell` along `direction`.
    pub fn neighbours(
        &self,
        cell: usize,
        direction: &Direction,
        distance: usize,
    ) -> impl Iterator<Item = usize> {
        let steps = [-(distance as isize), distance as isize];
        steps.into_iter().filter_map(move |steps| self.neighbour(cell, direction, steps))
    }

    /// The point these parts of the way along each axis.
    pub fn point(&self, parts: [f64; 3]) -> [f64; 3] {
        let coordinate =
            |axis: &Axis, part: f64| axis.lower() + part * (axis.upper() - axis.lower());
        std::array::from_fn(|index| {
            self.grid.axes().get(index).map_or(0.0, |axis| coordinate(axis, parts[index]))
        })
    }

    /// A true position with as many coordinates as the grid has axes, for an error.
    pub fn place(&self, position: [f64; 3]) -> Vec<f64> {
        self.true_grid.metric().map_or(position, |metric| metric.true_position(position))
            [..self.dimensions()]
            .to_vec()
    }

    /// The place of the cell with this `number` in the whole domain.
    pub fn place_of(&self, number: usize) -> Vec<f64> {
        self.place(self.grid.entire().centre(number % self.grid.total_cells()))
    }

    /// Points of every line along `axis`, through every `stride`-th face and the last of each
    /// other axis for which `is_needed` holds.
    pub fn lines(
        &self,
        axis: usize,
        stride: usize,
        is_needed: impl Fn(usize) -> bool,
    ) -> Vec<[f64; 3]> {
        let mut lines = vec![self.grid.entire().centre(0)];
        for other in
            self.directions.iter().filter(|other| other.index != axis && is_needed(other.index))
        {
            let cells = other.axis.cells();
            let faces =
                || (0..cells).step_by(stride).chain([cells]).map(|face| other.axis.face(face));
            let through = |mut position: [f64; 3]| {
                faces().map(move |face| {
                    position[other.index] = face;
                    position
                })
            };
            lines = lines.into_iter().flat_map(through).collect();
        }
        lines
    }
}
