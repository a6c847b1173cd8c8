//! Which terms of an equation go on lines, and which are left for the unsplit engine.

use equation::{Boundary, Condition, Direction, Equation, Error, Model, Term, Variable};
use survey::{Speeds, Survey};

use crate::carried::Carried;

/// Why `model` cannot run on lines, if it cannot. `survey` is that of its initial data.
pub fn obstacle(model: &Model, survey: &Survey) -> Option<&'static str> {
    let has_rough_flow = survey.speeds.iter().any(|speeds| speeds.is_rough);
    let has_crossed_law = model.directions.iter().zip(&survey.speeds).any(|(direction, speeds)| {
        (0..2).any(|side| direction.sides[side].is_nonlinear() && is_crossed(speeds, side))
    });
    let obstacles = [
        (has_crossed_law, "a side that the flow crosses, whose flux depends on u"),
        (!model.true_grid.solid().is_empty(), "solid cells"),
        (
            model.is_advective && model.has_nonlinear_storage(),
            "the advective form with a nonlinear storage",
        ),
        (
            model.is_advective && has_rough_flow,
            "the advective form with a velocity or a capacity that jumps",
        ),
    ];
    obstacles.into_iter().find_map(|(is_there, name)| is_there.then_some(name))
}

fn is_crossed(speeds: &Speeds, side: usize) -> bool {
    speeds.at_sides[side] > 1e-9 * speeds.span.magnitude()
}

/// An equation in two parts.
pub(crate) struct Division {
    /// A plain one for w.
    pub(crate) on_lines: Model,
    /// One for u with no flow.
    pub(crate) rest: Model,
}

/// Divides the equation of `carried`. Its source stays with the rest if it `is_coupled` to other species,
/// and the advective form needs no source if the flow `is_solenoidal`.
pub(crate) fn divide(
    carried: &Carried<'_>,
    survey: &Survey,
    time: f64,
    [is_coupled, is_solenoidal]: [bool; 2],
) -> Result<Division, Error> {
    let model = carried.model;
    let takes_source = !is_coupled && !model.has_nonlinear_storage();
    let mut rest = if takes_source { model.without_source() } else { model.clone() };
    rest.is_advective = false;
    let mut equation = Equation::new();
    for (direction, left) in model.directions.iter().zip(&mut rest.directions) {
        let axis = direction.index;
        // With one capacity all along a line, w diffuses as u does.
        let takes_diffusion = !model.has_nonlinear_storage()
            && !model.capacity.varies_along(axis)
            && direction.has_plain_diffusion()
            && !direction.sides.iter().any(Condition::is_nonlinear);
        if let Some(flux) = left.flux.take() {
            equation = equation.flux(axis, carried.flux(&flux));
        }
        if let Some(diffusivity) = left.diffusivity.take_if(|_| takes_diffusion) {
            equation = equation.diffusivity_along(axis, carried.per_capacity(&diffusivity));
        }
        let [lower, upper] = [0, 1].map(|side| {
            let sharer = SideSharer {
                carried,
                direction,
                side,
                time,
                is_crossed: is_crossed(&survey.speeds[axis], side),
                leaves_diffusion: left.diffusivity.is_some(),
            };
            left.sides[side] = sharer.for_rest();
            sharer.on_lines()
        });
        equation = equation.boundary(axis, lower, upper);
    }
    let own = model.source.as_ref().filter(|_| takes_source).map(|source| carried.of_w(source));
    let compression = (model.is_advective && !is_solenoidal).then(|| carried.compression());
    if let Some(source) = own.into_iter().chain(compression).reduce(|sum, each| sum.plus(&each)) {
        equation = equation.source(source);
    }
    Ok(Division { on_lines: Model::new(&equation, &model.grid)?, rest })
}

/// Shares the condition of one side between the two parts.
struct SideSharer<'a> {
    carried: &'a Carried<'a>,
    direction: &'a Direction,
    side: usize,
    time: f64,
    /// Whether the flow crosses it at the start, and whether diffusion along its axis is left for the rest.
    is_crossed: bool,
    leaves_diffusion: bool,
}

impl SideSharer<'_> {
    /// A given flux goes with whichever part carries most of it.
    fn leaves_flux(&self, inward: &Term) -> bool {
        let is_diffusive = self.carried.model.is_advective || !self.is_crossed;
        inward.depends_on_state()
            || (is_diffusive && self.leaves_diffusion)
            || (self.carried.model.is_advective && self.direction.diffusivity.is_none())
    }

    fn inward_speed(&self) -> Term {
        let sign = [1.0, -1.0][self.side];
        self.direction
            .flux
            .as_ref()
            .map_or(0.0.into(), |flux| flux.speed().zip(&sign.into(), |speed, sign| sign * speed))
    }

    fn on_lines(&self) -> Boundary {
        let (carried, level) = (self.carried, self.carried.level);
        match &self.direction.sides[self.side] {
            Condition::Value(value) if !self.leaves_diffusion => {
                Boundary::value(carried.of_value(value))
            }
            Condition::Value(value) | Condition::Inflow(value) => {
                Boundary::inflow(carried.of_value(value))
            }
            Condition::Robin { .. }
                if self.leaves_diffusion || carried.model.has_nonlinear_storage() =>
            {
                Boundary::outflow()
            }
            Condition::Robin { a, b, value } => {
                let beyond_level = value.zip(a, move |value, a| value - a * level);
                Boundary::robin(
                    a.clone(),
                    b.clone(),
                    beyond_level.zip(&carried.model.capacity, |value, capacity| value * capacity),
                )
            }
            Condition::Flux(inward) => {
                let inward = if self.leaves_flux(inward) { 0.0.into() } else { inward.clone() };
                match (carried.model.is_advective, &self.direction.diffusivity) {
                    (true, Some(diffusivity)) if !inward.is_zero() => {
                        Boundary::robin(0.0, carried.per_capacity(diffusivity), inward)
                    }
                    (true, _) if self.is_crossed => Boundary::outflow(),
                    _ if level == 0.0 || !self.is_crossed => Boundary::flux(inward),
                    _ => Boundary::flux(
                        inward
                            .zip(&self.inward_speed(), move |inward, speed| inward - level * speed),
                    ),
                }
            }
            condition @ (Condition::Periodic | Condition::Zero | Condition::Outflow) => {
                condition.clone().into()
            }
        }
    }

    fn for_rest(&self) -> Condition {
        match &self.direction.sides[self.side] {
            Condition::Periodic => Condition::Periodic,
            Condition::Flux(inward) if self.leaves_flux(inward) => Condition::Flux(inward.clone()),
            Condition::Flux(_) => Condition::Flux(0.0.into()),
            _ if !self.leaves_diffusion => Condition::Flux(0.0.into()),
            Condition::Inflow(value) => self.held_where_flow_enters(value),
            condition => condition.clone(),
        }
    }

    /// An inlet, for a part that has no flow to tell where it is one.
    fn held_where_flow_enters(&self, value: &Term) -> Condition {
        let (model, speed) = (self.carried.model, self.inward_speed());
        let state =
            value.at(0.0, self.direction.on_side(self.side, model.point([0.5; 3])), self.time);
        let enters =
            speed.at_state(state).zip(&0.0.into(), |speed, still| f64::from(speed > still));
        let points = model.lines(self.direction.index, 1, |axis| enters.varies_along(axis));
        let span = points
            .into_iter()
            .map(|line| speed.at(state, self.direction.on_side(self.side, line), self.time))
            .fold(lanes::Span::EMPTY, lanes::Span::with);
        match (
            speed.depends_on(Variable::T),
            span.low >= -1e-9 * span.magnitude() && span.high > 0.0,
            span.high <= 0.0,
        ) {
            (false, true, _) => Condition::Value(value.clone()),
            (false, _, true) => Condition::Outflow,
            _ => Condition::Robin {
                b: enters.zip(&1.0.into(), |enters, one| one - enters),
                value: enters.zip(value, |enters, value| enters * value),
                a: enters,
            },
        }
    }
}
