//! The parts of a scheme, and the choice of those that the user leaves open.

use std::fmt;

use crate::control::Survey;
use crate::{Error, Reconstruction, Splitting, Tableau};
use equation::Model;
use equation::differences;

/// The fourth difference of the initial data, as a part of their range, that marks a jump.
const JUMP: f64 = 0.25;

/// The cell Péclet number, for the spread of the wave speeds, at which a shock is too thin to resolve.
const SHOCK_PECLET: f64 = 2.0;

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

/// The scheme that a solver uses, with every default filled in.
#[derive(Clone, Debug, PartialEq)]
pub struct Scheme {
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
    pub(crate) integrator: Option<Tableau>,
    pub(crate) splitting: Option<Splitting>,
    pub(crate) reconstruction: Option<Reconstruction>,
    pub(crate) characteristics: Option<Characteristics>,
    pub(crate) bounds: Option<(f64, f64)>,
    pub(crate) is_unguarded: bool,
    /// Whether errors, not the user, set the steps.
    pub(crate) is_controlled: bool,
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
        let may_steepen = model.directions.iter().zip(&survey.speeds).any(|(direction, speeds)| {
            let viscosity =
                direction.diffusivity.as_ref().map_or(0.0, |_| speeds.diffusivities.low);
            speeds.is_rough
                || (!direction.is_linear()
                    && speeds.span.width() * direction.axis.width() >= SHOCK_PECLET * viscosity)
        });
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

        // Low-order methods are weakly unstable at any step, so they get a small one.
        let stable = integrator.stable_courant();
        let strong = if integrator.order() > 2 { integrator.ssp_coefficient() } else { 0.0 };
        let shock_courant = (0.42 * stable).max(0.33 * strong).max(0.1);
        Ok(Self {
            smooth_courant: (0.7 * stable).max(shock_courant),
            shock_courant,
            integrator,
            splitting,
            reconstruction,
            characteristics,
            bounds: choices.bounds,
            is_guarded,
        })
    }

    pub(crate) fn time_order(&self, model: &Model) -> usize {
        let is_split = model.dimensions() > 1 && !model.sweeps_commute();
        self.integrator.order().min(if is_split { self.splitting.order() } else { usize::MAX })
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

    /// The bounds that u is held within.
    pub fn bounds(&self) -> Option<(f64, f64)> {
        self.bounds
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "integrator {}, splitting {}, reconstruction {}, characteristics {}",
            self.integrator.name(),
            self.splitting.name(),
            self.reconstruction.name(),
            self.characteristics.name(),
        )?;
        if let Some((lower, upper)) = self.bounds {
            write!(out, ", bounds [{lower:?}, {upper:?}]")?;
        }
        if self.is_guarded { Ok(()) } else { out.write_str(", unguarded") }
    }
}
