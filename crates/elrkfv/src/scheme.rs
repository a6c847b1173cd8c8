//! The parts of a scheme, and the choice of those that the user leaves open.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::control::{SHOCK_PECLET, Survey};
use crate::{Error, Reconstruction, Splitting, Tableau};
use equation::Model;
use equation::differences;

/// The fourth difference of the initial data, as a part of their range, that marks a jump.
const JUMP: f64 = 0.25;

/// What takes the steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// The paper's method, swept axis by axis. It is the faster where the flow carries features far.
    Lines,
    /// An implicit scheme on the whole grid. It is the faster where sides, sources and diffusion rule.
    Unsplit,
}

impl Engine {
    /// The names that [`Engine::named`] knows.
    pub const NAMES: &[&str] = &["lines", "unsplit"];

    /// The engine with this name.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Lines, Self::Unsplit].into_iter().find(|engine| engine.name() == name)
    }

    /// The name, one of [`Engine::NAMES`].
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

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
}

impl Characteristics {
    /// The names that [`Characteristics::named`] knows.
    pub const NAMES: &[&str] = &["straight", "traced", "none"];

    /// The kind with this name.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Straight, Self::Traced, Self::None].into_iter().find(|kind| kind.name() == name)
    }

    /// The name, one of [`Characteristics::NAMES`].
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// The scheme that a solver uses, with every default filled in. The integrator, splitting,
/// reconstruction and characteristics are those of the line engine.
#[derive(Clone, Debug, PartialEq)]
pub struct Scheme {
    pub(crate) engine: Engine,
    pub(crate) integrator: Tableau,
    pub(crate) splitting: Splitting,
    pub(crate) reconstruction: Reconstruction,
    pub(crate) characteristics: Characteristics,
    pub(crate) bounds: Option<(f64, f64)>,
    pub(crate) is_guarded: bool,
    /// The Courant numbers, relative to the nodes, that the integrator is trusted with.
    pub(crate) smooth_courant: f64,
    pub(crate) shock_courant: f64,
}

/// What the user has fixed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    pub(crate) engine: Option<Engine>,
    pub(crate) integrator: Option<Tableau>,
    pub(crate) splitting: Option<Splitting>,
    pub(crate) reconstruction: Option<Reconstruction>,
    pub(crate) characteristics: Option<Characteristics>,
    pub(crate) bounds: Option<(f64, f64)>,
    pub(crate) is_unguarded: bool,
    /// Whether errors, not the user, set the steps.
    pub(crate) is_controlled: bool,
}

impl Choices {
    /// The engine that is named, or that the other choices imply.
    pub(crate) fn fixed_engine(&self) -> Result<Option<Engine>, Error> {
        let names_lines = self.is_unguarded
            || self.integrator.is_some()
            || self.splitting.is_some()
            || self.characteristics.is_some();
        if names_lines && self.engine == Some(Engine::Unsplit) {
            let reason =
                "unsplit is always guarded, and takes no integrator, splitting or characteristics";
            return Err(Error::invalid("engine", reason));
        }
        Ok(self.engine.or(names_lines.then_some(Engine::Lines)))
    }

    /// Whether to keep the bounds that the equation guarantees. A fully named scheme is left as it is.
    pub(crate) fn implies_bounds(&self, model: &Model) -> bool {
        let is_fully_named = self.integrator.is_some()
            && self.reconstruction.is_some()
            && self.characteristics.is_some()
            && (self.splitting.is_some() || model.dimensions() == 1);
        self.bounds.is_none() && !self.is_unguarded && !is_fully_named
    }
}

impl Scheme {
    /// `survey` is that of the initial `values`.
    pub(crate) fn choose(
        choices: Choices,
        model: &Model,
        survey: &Survey,
        values: &[f64],
    ) -> Result<Self, Error> {
        let is_guarded = !choices.is_unguarded;
        let is_stiff = model.has_diffusion() || model.has_reaction();
        let integrator = choices.integrator.unwrap_or_else(match (is_guarded, is_stiff) {
            (true, true) => Tableau::ark4,
            (true, false) => Tableau::ssprk104,
            (false, true) => Tableau::imex443,
            (false, false) => Tableau::rk4,
        });
        if model.has_diffusion() && !integrator.is_implicit() {
            return Err(Error::explicit_with_diffusion(integrator.name().to_owned()));
        }

        let is_traced = is_guarded && model.is_linear();
        let default = if is_traced { Characteristics::Traced } else { Characteristics::Straight };
        let characteristics = choices.characteristics.unwrap_or(default);
        if characteristics == Characteristics::Traced && !model.is_linear() {
            let reason = "only a flux that is linear in u can be traced: use straight";
            return Err(Error::invalid("characteristics", reason));
        }

        let has_jump = |axis| {
            differences(model, values, axis, 4).largest
                > JUMP * survey.range.width() + 1e-14 * survey.range.magnitude()
        };
        let is_rough = (0..model.dimensions()).any(has_jump);
        let may_steepen =
            survey.may_shock(model) || survey.speeds.iter().any(|speeds| speeds.is_rough);
        let stays_smooth = is_guarded && !is_rough && !may_steepen;
        let is_seventh = stays_smooth && !model.has_physical_side();
        let default = if is_seventh { Reconstruction::Ao753 } else { Reconstruction::Ao53 };
        let reconstruction = choices.reconstruction.unwrap_or(default);

        let obstacle = [
            (model.has_diffusion(), "diffusion"),
            (model.has_physical_side(), "inlets, outlets or walls"),
            (model.has_reaction() && integrator.is_implicit(), "an implicit reaction"),
            (is_rough && !model.is_linear(), "shocks"),
        ];
        let obstacle = obstacle.into_iter().find(|each| each.0).map(|each| each.1);
        // Diffusion that spans a cell smooths any jump, and splitting it from its sides needs high order.
        let is_diffusive =
            model.directions.iter().zip(&survey.speeds).all(|(direction, speeds)| {
                direction.diffusivity.is_some()
                    && speeds.span.magnitude() * direction.axis.width()
                        < SHOCK_PECLET * speeds.diffusivities.low
            });
        let splitting = choices.splitting.unwrap_or(match obstacle {
            _ if model.dimensions() == 1 || model.sweeps_commute() => Splitting::Strang,
            _ if choices.is_controlled && is_diffusive => Splitting::Richardson4,
            _ if !stays_smooth => Splitting::Strang,
            None if model.directions.iter().all(|each| each.is_periodic()) => {
                Splitting::BlanesMoan4
            }
            _ if model.has_physical_side() => Splitting::Strang,
            _ => Splitting::Richardson4,
        });
        if let Some(obstacle) =
            obstacle.filter(|_| splitting.sweeps_backward() && model.dimensions() > 1)
        {
            return Err(Error::backward_sweep(splitting.name(), obstacle));
        }

        let [smooth_courant, shock_courant] = courant_numbers(&integrator);
        Ok(Self {
            engine: Engine::Lines,
            smooth_courant,
            shock_courant,
            integrator,
            splitting,
            reconstruction,
            characteristics,
            bounds: choices.bounds.filter(|(low, high)| low.is_finite() || high.is_finite()),
            is_guarded,
        })
    }

    /// This scheme with an explicit integrator, if the integrator was left open and only diffusion on
    /// traced paths made it implicit.
    pub(crate) fn explicit_stand_in(&self, choices: &Choices, model: &Model) -> Option<Self> {
        let is_open = choices.integrator.is_none()
            && self.is_guarded
            && self.characteristics == Characteristics::Traced;
        (is_open && model.has_diffusion() && !model.has_reaction()).then(|| {
            let is_second_order = self.time_order(model) == 2 && model.source.is_none();
            let integrator = if is_second_order { Tableau::ssprk3() } else { Tableau::rk4() };
            let [smooth_courant, shock_courant] = courant_numbers(&integrator);
            Self { integrator, smooth_courant, shock_courant, ..self.clone() }
        })
    }

    pub(crate) fn time_order(&self, model: &Model) -> usize {
        let is_split = model.dimensions() > 1 && !model.sweeps_commute();
        self.integrator.order().min(if is_split { self.splitting.order() } else { usize::MAX })
    }

    /// The engine that took the last step, or that will take the first.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The Runge-Kutta method.
    pub fn integrator(&self) -> &Tableau {
        &self.integrator
    }

    /// The splitting, which has no effect in 1D.
    pub fn splitting(&self) -> Splitting {
        self.splitting
    }

    /// The reconstruction, which also sets the Gauss lines and the diffusion stencil.
    pub fn reconstruction(&self) -> Reconstruction {
        self.reconstruction
    }

    /// The paths of the nodes.
    pub fn characteristics(&self) -> Characteristics {
        self.characteristics
    }

    /// The bounds that u is held within: those given, or else those that the equation guarantees.
    pub fn bounds(&self) -> Option<(f64, f64)> {
        self.bounds
    }
}

/// The Courant numbers that `integrator` is trusted with: where u is smooth, and at a shock.
fn courant_numbers(integrator: &Tableau) -> [f64; 2] {
    // Low-order methods are weakly unstable at any step, so they get a small one.
    let stable = integrator.stable_courant();
    let strong = if integrator.order() > 2 { integrator.ssp_coefficient() } else { 0.0 };
    let shock_courant = (0.42 * stable).max(0.33 * strong).max(0.1);
    [(0.7 * stable).max(shock_courant), shock_courant]
}

impl fmt::Display for Scheme {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "engine {}", self.engine.name())?;
        if self.engine == Engine::Lines {
            write!(
                out,
                ", integrator {}, splitting {}, reconstruction {}, characteristics {}",
                self.integrator.name(),
                self.splitting.name(),
                self.reconstruction.name(),
                self.characteristics.name(),
            )?;
        }
        if let Some((lower, upper)) = self.bounds {
            write!(out, ", bounds [{lower:?}, {upper:?}]")?;
        }
        if self.is_guarded { Ok(()) } else { out.write_str(", unguarded") }
    }
}
