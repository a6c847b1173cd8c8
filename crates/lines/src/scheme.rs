//! The parts of the line engine's scheme, and the defaults for those that the user leaves open.

use equation::{Condition, Direction, Error, Jump, Model};
use line_step::{Order, Tableau};
use safeguards::{CourantLimits, admits_entropy_steps};
use splitting::Splitting;
use survey::{SHOCK_PECLET, Survey};

/// The paths that the grid nodes follow during a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Characteristics {
    /// Straight lines at the speed of the jump condition, as in the paper.
    Straight,
    /// The true characteristics of a flux that is linear in u. No flux crosses them.
    Traced,
    /// The nodes stand still: the standard Eulerian scheme, with its CFL limit.
    None,
    /// The characteristics that the entropy condition selects, through any shock, for a flux of u alone. A
    /// line with any other term takes straight ones, unless error control finds that splitting it off pays.
    Entropy,
}

impl Characteristics {
    /// The names that [`Characteristics::named`] knows.
    pub const NAMES: &[&str] = &["straight", "traced", "none", "entropy"];

    /// The kind with this name.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Straight, Self::Traced, Self::None, Self::Entropy]
            .into_iter()
            .find(|kind| kind.name() == name)
    }

    /// The name, one of [`Characteristics::NAMES`].
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// The parts that the user has named.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the part of a `Scheme` with its name")]
pub struct Choices {
    pub integrator: Option<Tableau>,
    pub splitting: Option<Splitting>,
    pub reconstruction: Option<Order>,
    pub characteristics: Option<Characteristics>,
}

/// A scheme with every default filled in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scheme {
    /// The Runge-Kutta method.
    pub integrator: Tableau,
    /// The splitting, which has no effect in 1D.
    pub splitting: Splitting,
    /// The reconstruction.
    pub reconstruction: Order,
    /// The paths of the nodes.
    pub characteristics: Characteristics,
    pub(crate) limits: CourantLimits,
    /// Whether this is a [stand-in](crate::through_shocks) of second order.
    pub(crate) is_through_shocks: bool,
}

/// The initial values, with their survey.
type Start<'a> = (&'a Survey, &'a [f64]);

impl Scheme {
    /// The scheme with the paper's defaults.
    pub fn published(choices: &Choices, model: &Model, start: Start<'_>) -> Result<Self, Error> {
        let default = if is_stiff(model) { Tableau::imex443 } else { Tableau::rk4 };
        let integrator = choices.integrator.clone().unwrap_or_else(default);
        let scheme = Self {
            limits: CourantLimits::of(&integrator),
            is_through_shocks: false,
            integrator,
            splitting: choices.splitting.unwrap_or(Splitting::Strang),
            reconstruction: choices.reconstruction.unwrap_or(Order::Ao53),
            characteristics: choices.characteristics.unwrap_or(Characteristics::Straight),
        };
        if scheme.characteristics == Characteristics::Entropy {
            return Err(Error::invalid(
                "characteristics",
                "the published scheme has no entropy steps: use straight",
            ));
        }
        scheme.checked(model, start.0, has_jump(model, start))
    }

    /// The scheme with the defaults that suit the problem. `is_controlled` is whether errors, not the
    /// user, set the steps.
    pub fn guarded(
        choices: &Choices,
        model: &Model,
        start @ (survey, _): Start<'_>,
        is_controlled: bool,
    ) -> Result<Self, Error> {
        let default = if is_stiff(model) { Tableau::ark4 } else { Tableau::ssprk104 };
        let integrator = choices.integrator.clone().unwrap_or_else(default);
        let is_admitted =
            |direction: &Direction| direction.is_linear() || admits_entropy_steps(direction);
        let paths = if model.is_linear() {
            Characteristics::Traced
        } else if choices.integrator.is_none()
            && model.source.is_none()
            && model.directions.iter().all(is_admitted)
        {
            Characteristics::Entropy
        } else {
            Characteristics::Straight
        };

        let is_rough = has_jump(model, start);
        let may_steepen = survey.may_shock(model) || survey.speeds.iter().any(|each| each.is_rough);
        let has_rough_side = if model.has_reaction() {
            model.has_physical_side()
        } else {
            survey.has_active_side(model) && !has_only_empty_inlets(model, survey)
        };
        let is_smooth = !is_rough && !may_steepen && !has_rough_side;
        let reconstruction = if is_smooth { Order::Ao753 } else { Order::Ao53 };

        // Diffusion that spans a cell smooths any jump, and splitting it from its sides needs high order.
        let is_diffusive =
            model.directions.iter().zip(&survey.speeds).all(|(direction, speeds)| {
                direction.diffusivity.is_some()
                    && speeds.span.magnitude() * direction.axis.width()
                        < SHOCK_PECLET * speeds.diffusivities.low
            });
        let mut sides = model.directions.iter().flat_map(|each| &each.sides);
        let is_closed = !sides.any(|side| matches!(side, Condition::Zero));
        let splitting = match obstacle_to_backward_sweeps(model, survey, &integrator, is_rough) {
            _ if model.dimensions() == 1 || model.sweeps_commute() => Splitting::Strang,
            _ if is_controlled && is_diffusive => Splitting::Richardson4,
            _ if !is_smooth => Splitting::Strang,
            None if is_closed => Splitting::BlanesMoan4,
            _ => Splitting::Richardson4,
        };
        let scheme = Self {
            limits: CourantLimits::of(&integrator),
            is_through_shocks: false,
            integrator,
            splitting: choices.splitting.unwrap_or(splitting),
            reconstruction: choices.reconstruction.unwrap_or(reconstruction),
            characteristics: choices.characteristics.unwrap_or(paths),
        };
        scheme.checked(model, survey, is_rough)
    }

    /// Refuses a scheme that is unsound for `model`. `is_rough` is whether the initial data jump.
    fn checked(self, model: &Model, survey: &Survey, is_rough: bool) -> Result<Self, Error> {
        if model.has_diffusion() && !self.integrator.is_implicit() {
            return Err(Error::explicit_with_diffusion(self.integrator.name().to_owned()));
        }
        if self.characteristics == Characteristics::Traced && !model.is_linear() {
            let reason = "only a flux that is linear in u can be traced: use straight";
            return Err(Error::invalid("characteristics", reason));
        }
        match obstacle_to_backward_sweeps(model, survey, &self.integrator, is_rough) {
            Some(obstacle) if self.splitting.sweeps_backward() && model.dimensions() > 1 => {
                Err(Error::backward_sweep(self.splitting.name(), obstacle))
            }
            _ => Ok(self),
        }
    }

    /// This scheme with an explicit integrator, if the integrator was left open and only diffusion on
    /// traced paths made it implicit.
    pub(crate) fn explicit_stand_in(&self, choices: &Choices, model: &Model) -> Option<Self> {
        let is_open =
            choices.integrator.is_none() && self.characteristics == Characteristics::Traced;
        (is_open && model.has_diffusion() && !model.has_reaction()).then(|| {
            let is_second_order =
                self.time_order(model, self.splitting) == 2 && model.source.is_none();
            let integrator = if is_second_order { Tableau::ssprk3() } else { Tableau::rk4() };
            Self { limits: CourantLimits::of(&integrator), integrator, ..*self }
        })
    }

    /// The splitting for a step with this `survey`. Once a flow runs into a wall, no sweep may go backward.
    pub(crate) fn splitting_for(&self, model: &Model, survey: &Survey) -> Splitting {
        let is_unsound = self.splitting.sweeps_backward() && survey.has_active_side(model);
        if is_unsound { Splitting::Strang } else { self.splitting }
    }

    pub(crate) fn time_order(&self, model: &Model, splitting: Splitting) -> usize {
        if self.is_through_shocks {
            return 2;
        }
        let is_split = model.dimensions() > 1 && !model.sweeps_commute();
        self.integrator.order().min(if is_split { splitting.order() } else { usize::MAX })
    }
}

/// Whether this is pure transport whose sides let nothing in and pile nothing up, so that they cost no substeps.
fn has_only_empty_inlets(model: &Model, survey: &Survey) -> bool {
    let is_empty = |direction: &Direction| {
        let is_wall = |side: usize| matches!(direction.sides[side], Condition::Flux(_));
        (0..2).all(|side| !is_wall(side) || survey.speeds[direction.index].is_still_at(side))
    };
    model.is_linear()
        && !model.has_diffusion()
        && !model.is_driven()
        && model.directions.iter().all(is_empty)
}

fn is_stiff(model: &Model) -> bool {
    model.has_diffusion() || model.has_reaction()
}

fn has_jump(model: &Model, (survey, values): Start<'_>) -> bool {
    Jump::IN_DATA.is_in_field(model, values, survey.range)
}

/// What makes a sweep backward in time unsound, if anything does.
fn obstacle_to_backward_sweeps(
    model: &Model,
    survey: &Survey,
    integrator: &Tableau,
    is_rough: bool,
) -> Option<&'static str> {
    let obstacles = [
        (model.has_diffusion(), "diffusion"),
        (survey.has_active_side(model), "inlets, outlets or walls"),
        (model.has_reaction() && integrator.is_implicit(), "an implicit reaction"),
        (is_rough && !model.is_linear(), "shocks"),
    ];
    obstacles.into_iter().find_map(|(is_there, name)| is_there.then_some(name))
}
