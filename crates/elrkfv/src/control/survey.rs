//! How fast waves move during a step, and how much that varies.

use crate::Splitting;
use equation::{Direction, Model, differences};
use lanes::{Span, map_chunks};

/// The cell Péclet number, for the spread of the wave speeds, at which a shock is too thin to resolve.
pub(crate) const SHOCK_PECLET: f64 = 2.0;

/// The second difference, as a part of the range, that marks one.
const SHOCK: f64 = 0.05;

/// The waves along one axis.
#[derive(Clone, Debug)]
pub(crate) struct Speeds {
    pub(crate) span: Span,
    /// The values of u at which f′ turns, ascending.
    pub(crate) inflections: Vec<f64>,
    /// The values of u for which the flux is defined.
    pub(super) domain: Span,
    /// Whether the flux jumps along this axis.
    pub(crate) is_rough: bool,
    /// Whether the flux or the diffusivity is unresolved along each of the other axes.
    pub(crate) has_narrow_terms: [bool; 3],
    /// Whether lines may move as a whole with the mean flow.
    pub(crate) may_ride: bool,
    /// The greatest speed on each side.
    pub(crate) at_sides: [f64; 2],
    /// The greatest change in speed from one cell to the next, along each axis.
    pub(super) changes: [f64; 3],
    /// That along this axis.
    pub(crate) largest_change: f64,
    /// The greatest second difference of the speed along this axis.
    pub(super) bend: f64,
    /// The greatest |f″|.
    pub(super) curvature: f64,
    /// How fast the speed of a node changes as it follows the flow, relative to that speed.
    pub(crate) change_rate: f64,
    pub(crate) diffusivities: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Survey {
    pub(crate) speeds: Vec<Speeds>,
    /// The values of u, those imposed on the sides included.
    pub(crate) range: Span,
    /// The values of u at which the source is evaluated.
    pub(crate) source_domain: Span,
    /// A constant that is taken off u during the sweeps; see `divergence`.
    pub(crate) level: f64,
    /// The angular frequency of the terms' variation in time.
    pub(crate) time_rate: f64,
    /// The greatest difference of u along each axis, if a flux is nonlinear.
    pub(super) steepness: [f64; 3],
}

impl Speeds {
    /// Keeps overshoots from taking a flux such as u^1.5 where it is not defined.
    pub(crate) fn confine(&self, states: &mut [f64]) {
        if self.domain != Span::EVERYTHING {
            states.iter_mut().for_each(|state| *state = self.domain.clamp(*state));
        }
    }

    /// The greatest speed relative to the lines.
    pub(crate) fn relative(&self) -> f64 {
        if self.may_ride { self.span.width() / 2.0 } else { self.span.magnitude() }
    }
}

impl Survey {
    /// This survey with the range of `values`, and with nothing that would turn on a safeguard.
    pub(crate) fn unguarded(&self, values: &[f64]) -> Self {
        let plain = |speeds: &Speeds| Speeds {
            inflections: Vec::new(),
            is_rough: false,
            may_ride: false,
            ..speeds.clone()
        };
        Self { speeds: self.speeds.iter().map(plain).collect(), range: range_of(values), ..*self }
    }

    /// Σ max |f′|/Δx, which times the step is the CFL number.
    pub(crate) fn cells_per_time(&self, model: &Model) -> f64 {
        let rate = |direction: &Direction| {
            self.speeds[direction.index].span.magnitude() / direction.axis.width()
        };
        model.directions.iter().map(rate).sum()
    }

    /// How often the flow crosses the domain in unit time.
    pub(crate) fn passages_per_time(&self, model: &Model) -> f64 {
        let rate = |(direction, speeds): (&Direction, &Speeds)| {
            speeds.span.magnitude() / (direction.axis.upper() - direction.axis.lower())
        };
        model.directions.iter().zip(&self.speeds).map(rate).sum()
    }

    /// Whether a nonlinear flux could make a shock thinner than the cells.
    pub(crate) fn may_shock(&self, model: &Model) -> bool {
        model
            .directions
            .iter()
            .any(|direction| self.outruns_diffusion(direction, self.range.width()))
    }

    /// Whether `values` have such a shock, or nearly.
    pub(crate) fn has_shock(&self, model: &Model, values: &[f64]) -> bool {
        model.directions.iter().any(|direction| {
            // A shock that is just resolved rises by about a quarter of its height in one cell.
            self.outruns_diffusion(
                direction,
                self.range.width().min(4.0 * self.steepness[direction.index]),
            ) && differences(model, values, direction.index, 2).largest > SHOCK * self.range.width()
        })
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
    pub(crate) fn cell_peclet(&self, model: &Model) -> f64 {
        let along = |(direction, speeds): (&Direction, &Speeds)| {
            let typical = speeds.diffusivities.low.max(0.1 * speeds.diffusivities.high);
            speeds.span.magnitude() * direction.axis.width()
                / direction.diffusivity.as_ref().map_or(0.0, |_| typical)
        };
        model.directions.iter().zip(&self.speeds).map(along).fold(0.0, f64::max)
    }

    /// How fast the flow and diffusion can carry something out through the sides.
    pub(crate) fn relaxation_rate(&self, model: &Model) -> f64 {
        let rate = |(direction, speeds): (&Direction, &Speeds)| {
            let length = direction.axis.upper() - direction.axis.lower();
            (speeds.span.magnitude() + 10.0 * speeds.diffusivities.magnitude() / length) / length
        };
        model.directions.iter().zip(&self.speeds).map(rate).sum()
    }

    /// The longest step over which the flow deforms the field little enough.
    pub(crate) fn deformation_limit(&self, model: &Model, splitting: Splitting) -> f64 {
        let crossing =
            |axis: usize| self.speeds[axis].relative() / model.directions[axis].axis.width();
        let axes = || 0..model.dimensions();
        // Sweeps fail to commute as fast as one axis carries the field across another's speeds.
        let mut rate: f64 = 0.0;
        for (swept, other) in
            axes().flat_map(|a| axes().map(move |b| (a, b))).filter(|(a, b)| a != b)
        {
            let speeds = &self.speeds[swept];
            rate = rate.max(crossing(other) * speeds.changes[other] / speeds.relative());
        }
        let most = match splitting {
            _ if model.sweeps_commute() => f64::INFINITY,
            Splitting::BlanesMoan4 => 2.0,
            Splitting::Yoshida4 => 0.6,
            _ => 0.35,
        };
        // Within a line, substeps deal with shocks and jumps, but not with a smooth squeeze.
        let squeeze = |axis: usize| {
            let (direction, speeds) = (&model.directions[axis], &self.speeds[axis]);
            if direction.is_linear() && !speeds.is_rough {
                speeds.changes[axis] / direction.axis.width()
            } else {
                0.0
            }
        };
        let limit = (most / rate).min(1.5 / axes().map(squeeze).fold(0.0, f64::max));
        // An Eulerian scheme could take this step, whatever the flow.
        limit.max(1.5 / axes().map(crossing).sum::<f64>())
    }
}

pub(super) fn range_of(values: &[f64]) -> Span {
    map_chunks(values, Span::of).into_iter().fold(Span::EMPTY, Span::join)
}
