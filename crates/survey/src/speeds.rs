//! How fast waves move during a step, and how much that varies.

use equation::{Condition, Direction, Jump, Model};
use lanes::Span;

/// The cell Péclet number, for the spread of the wave speeds, at which a shock is too thin to resolve.
pub const SHOCK_PECLET: f64 = 2.0;

/// A speed below this part of the greatest is rounding.
const STILL: f64 = 1e-9;

/// The waves along one axis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Speeds {
    /// The values of f′.
    pub span: Span,
    /// The values of u at which f′ turns, ascending.
    pub inflections: Vec<f64>,
    /// The values of u for which the flux is defined.
    pub domain: Span,
    /// Whether the flux jumps along this axis.
    pub is_rough: bool,
    /// Whether the flux or the diffusivity is unresolved along each of the other axes.
    pub has_narrow_terms: [bool; 3],
    /// Whether lines may move as a whole with the mean flow.
    pub may_follow_mean_flow: bool,
    /// The greatest speed on each side.
    pub at_sides: [f64; 2],
    /// The greatest change in speed from one cell to the next, along each axis.
    pub changes: [f64; 3],
    /// The greatest eighth difference of the speed along each of the other axes. It is infinite on too few cells.
    pub eighth_changes: [f64; 3],
    /// The greatest second difference of the speed along this axis.
    pub(crate) bend: f64,
    /// The greatest |f″|.
    pub(crate) curvature: f64,
    /// How fast the speed of a node changes as it follows the flow, relative to that speed.
    pub change_rate: f64,
    /// The values of D. Empty if there is no diffusion.
    pub diffusivities: Span,
}

/// The waves of a field over some stretch of time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// One for each axis.
    pub speeds: Vec<Speeds>,
    /// The values of u, those imposed on the sides included.
    pub range: Span,
    /// The values of u at which the source is evaluated.
    pub source_domain: Span,
    /// A constant that is taken off u during the sweeps. See [`background`](crate::background).
    pub level: f64,
    /// The angular frequency of the terms' variation in time.
    pub time_rate: f64,
    /// The greatest difference of u along each axis, if a flux is nonlinear.
    pub(crate) steepness: [f64; 3],
}

impl Speeds {
    /// Takes in what the other owners have found on their lines.
    pub(crate) fn join_owners(&mut self, whole: &lanes::Whole) {
        let Self {
            span, diffusivities, changes, bend, at_sides, is_rough, has_narrow_terms, ..
        } = self;
        (*span, *diffusivities) = (whole.join(*span), whole.join(*diffusivities));
        let ([x, y, z], [lower, upper], [a, b, c]) =
            (*changes, *at_sides, has_narrow_terms.map(f64::from));
        let [p, q, r] = self.eighth_changes;
        let [x, y, z, p, q, r, lower, upper, second, rough, narrow @ ..] =
            whole.maxima([x, y, z, p, q, r, lower, upper, *bend, f64::from(*is_rough), a, b, c]);
        self.eighth_changes = [p, q, r];
        (*changes, *at_sides, *bend) = ([x, y, z], [lower, upper], second);
        (*is_rough, *has_narrow_terms) = (rough > 0.0, narrow.map(|is| is > 0.0));
    }

    /// Keeps overshoots from taking a flux such as u^1.5 where it is not defined.
    pub(crate) fn confine(&self, states: &mut [f64]) {
        if self.domain != Span::EVERYTHING {
            states.iter_mut().for_each(|state| *state = self.domain.clamp(*state));
        }
    }

    /// Whether `speed` is only rounding, beside these.
    pub fn is_negligible(&self, speed: f64) -> bool {
        speed.abs() <= STILL * self.span.magnitude()
    }

    /// Whether no flow crosses the lower (0) or upper (1) `side`.
    pub fn is_still_at(&self, side: usize) -> bool {
        self.is_negligible(self.at_sides[side])
    }

    /// The greatest speed relative to the lines.
    pub fn relative(&self) -> f64 {
        if self.may_follow_mean_flow { self.span.width() / 2.0 } else { self.span.magnitude() }
    }
}

impl Survey {
    /// Whether any real side is more than a wall that a linear flow runs along.
    pub fn has_active_side(&self, model: &Model) -> bool {
        let is_active = |direction: &Direction, side: usize| match &direction.sides[side] {
            Condition::Flux(inward) => {
                !(inward.is_zero()
                    && model.is_linear()
                    && self.speeds[direction.index].is_still_at(side))
            }
            other => other.is_physical(),
        };
        model.directions.iter().any(|direction| {
            direction.solid_side.is_some() || is_active(direction, 0) || is_active(direction, 1)
        })
    }

    /// Σ max |f′|/Δx, which times the step is the CFL number.
    pub fn cells_per_time(&self, model: &Model) -> f64 {
        let rate = |direction: &Direction| {
            self.speeds[direction.index].span.magnitude() / direction.axis.width()
        };
        model.directions.iter().map(rate).sum()
    }

    /// How often the flow crosses the domain in unit time.
    pub fn passages_per_time(&self, model: &Model) -> f64 {
        let rate = |(direction, speeds): (&Direction, &Speeds)| {
            speeds.span.magnitude() / (direction.axis.upper() - direction.axis.lower())
        };
        model.directions.iter().zip(&self.speeds).map(rate).sum()
    }

    /// Whether a nonlinear flux could make a shock thinner than the cells.
    pub fn may_shock(&self, model: &Model) -> bool {
        model
            .directions
            .iter()
            .any(|direction| self.outruns_diffusion(direction, self.range.width()))
    }

    /// Whether `values` have such a shock, or nearly.
    pub fn has_shock(&self, model: &Model, values: &[f64]) -> bool {
        model.directions.iter().any(|direction| {
            // A shock that is just resolved rises by about a quarter of its height in one cell.
            self.outruns_diffusion(
                direction,
                self.range.width().min(4.0 * self.steepness[direction.index]),
            ) && Jump::SHOCK.is_along(model, values, direction.index, self.range)
        })
    }

    /// The greatest change in wave speed from one cell to the next that u itself makes along `axis`.
    pub fn steepest(&self, axis: usize) -> f64 {
        let speeds = &self.speeds[axis];
        speeds.span.width().min(speeds.curvature * self.steepness[axis])
    }

    /// Whether diffusion is too weak to resolve a shock of this `height`.
    fn outruns_diffusion(&self, direction: &Direction, height: f64) -> bool {
        let speeds = &self.speeds[direction.index];
        let viscosity = direction.diffusivity.as_ref().map_or(0.0, |_| speeds.diffusivities.low);
        let spread = speeds.span.width().min(speeds.curvature * height);
        !direction.is_linear() && spread * direction.axis.width() >= SHOCK_PECLET * viscosity
    }

    /// The greatest speed times the cell width over the diffusivity, along any axis. A D that falls
    /// toward a wall counts for a tenth of its greatest value.
    pub fn cell_peclet(&self, model: &Model) -> f64 {
        let along = |(direction, speeds): (&Direction, &Speeds)| {
            let typical = speeds.diffusivities.low.max(0.1 * speeds.diffusivities.high);
            speeds.span.magnitude() * direction.axis.width()
                / direction.diffusivity.as_ref().map_or(0.0, |_| typical)
        };
        model.directions.iter().zip(&self.speeds).map(along).fold(0.0, f64::max)
    }

    /// How fast the flow and diffusion can carry something out through the sides.
    pub fn relaxation_rate(&self, model: &Model) -> f64 {
        let rate = |(direction, speeds): (&Direction, &Speeds)| {
            let length = direction.axis.upper() - direction.axis.lower();
            (speeds.span.magnitude() + 10.0 * speeds.diffusivities.magnitude() / length) / length
        };
        model.directions.iter().zip(&self.speeds).map(rate).sum()
    }
}
