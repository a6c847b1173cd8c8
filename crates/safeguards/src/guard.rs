//! The limits that the safeguards of one sweep work to.

use std::ops::Range;

use equation::Model;
use lanes::Span;
use line_step::{LineEquation, Method, Paths, Tableau, Window};
use mesh::Axis;
use survey::{Speeds, Survey};

use crate::segments::occupied;

/// The cells of halo beyond the fastest wave, for the spread of the stencils.
const STENCIL_MARGIN: f64 = 18.0;

/// The diffusion lengths over which an implicit solve forgets a cut end.
const DIFFUSION_LENGTHS: f64 = 18.0;

/// How much faster than surveyed a wave may turn out to be.
const SPEED_MARGIN: f64 = 1.15;

/// The e-foldings that a reaction may grow by in a step. An implicit stage would damp faster growth.
const MOST_GROWTH: f64 = 1.0;

/// The e-foldings of decay that an explicit step is trusted with.
const MOST_EXPLICIT_DECAY: f64 = 1.5;

/// The part of the solution's range below which transport leaves u where it is.
const EMPTY: f64 = 1e-15;

/// The Courant numbers, relative to the nodes, that a Runge-Kutta method is trusted with.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CourantLimits {
    /// Where u is smooth.
    pub smooth: f64,
    /// At a shock.
    pub shock: f64,
}

impl CourantLimits {
    /// Those of `tableau`, with a margin below its limits of linear and of strong stability.
    pub fn of(tableau: &Tableau) -> Self {
        let stable = tableau.stable_courant();
        let strong = if tableau.order() > 2 { tableau.ssp_coefficient() } else { 0.0 };
        // Low-order methods are weakly unstable at any step, so they get a small one.
        let shock = (0.42 * stable).max(0.33 * strong).max(0.1);
        Self { smooth: (0.7 * stable).max(shock), shock }
    }
}

/// How far the waves of one sweep go, in cells.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reach {
    /// The whole number of cells by which lines move with the mean flow.
    pub frame: f64,
    /// The farthest that a wave goes beyond that.
    pub cells: f64,
    /// The farthest that one may turn out to go, without failing the step.
    pub limit: f64,
    /// The distance from which a cut end is not felt.
    pub halo: usize,
}

impl Reach {
    /// That of a sweep of this `duration`. Unless the `nodes_move`, lines do not follow a mean flow.
    pub fn new(speeds: &Speeds, axis: &Axis, duration: f64, nodes_move: bool) -> Self {
        let courant = |speed: f64| speed * duration / axis.width();
        let follows_mean = speeds.may_follow_mean_flow && nodes_move;
        let frame = if follows_mean { courant(speeds.span.middle()).round() } else { 0.0 };
        let cells =
            (courant(speeds.span.low) - frame).abs().max((courant(speeds.span.high) - frame).abs());
        let diffusion_length =
            (speeds.diffusivities.magnitude() * duration.abs()).sqrt() / axis.width();
        let spread = SPEED_MARGIN * cells + DIFFUSION_LENGTHS * diffusion_length;
        let halo = (spread + STENCIL_MARGIN).min(axis.cells() as f64).ceil() as usize;
        Self { frame, cells, limit: spread + STENCIL_MARGIN / 3.0, halo }
    }
}

/// What the safeguards know of the lines along one axis, for one step of them.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Guard<'a> {
    /// The scheme for calm cells. Substeps use it on fixed nodes.
    pub method: Method<'a>,
    /// How far the waves go.
    pub reach: Reach,
    /// A factor on the length of every substep. A half step has 1/2, so that a comparison with the
    /// whole step shows the substeps' error too.
    pub substep_factor: f64,
    /// Whether error control watches the result, so that substeps need only be stable.
    pub is_controlled: bool,
    /// Whether a line that [admits](crate::admits_entropy_steps) it goes to its entropy solution at once.
    pub takes_entropy_steps: bool,
    /// Whether such steps may be of second order, which is enough where there are shocks. Then diffusion and the source
    /// are split off, and a side may give a flux or a state that varies.
    pub is_through_shocks: bool,
    /// Whether a splitting of second order will swamp the last digits of such a step.
    pub is_split_coarsely: bool,
    /// Whether the averages are initial data, whose jumps need not be shocks.
    pub is_start: bool,
    /// The name of the splitting, for the error that refuses to sweep a shock backward.
    pub splitting: &'static str,
    pub(crate) limits: CourantLimits,
    pub(crate) speeds: &'a Speeds,
    /// The values of u.
    pub(crate) range: Span,
    /// Every line's window but for its position.
    line: Window<'a>,
}

impl<'a> Guard<'a> {
    /// The equation along `axis`, with all that `survey` has found.
    pub fn equation(model: &'a Model, axis: usize, survey: &'a Survey) -> LineEquation<'a> {
        let (mut equation, speeds) = (LineEquation::new(model, axis), &survey.speeds[axis]);
        (equation.level, equation.source_domain) = (survey.level, survey.source_domain);
        let waves = &mut equation.waves;
        (waves.inflections, waves.domain) = (&speeds.inflections, speeds.domain);
        (waves.fastest, waves.at_sides) = (speeds.span.magnitude(), speeds.at_sides);
        waves.is_rough = speeds.is_rough;
        equation
    }

    /// The guard for a step of this `duration` from `start`, which `survey` must cover. `limits` are
    /// those of the method's tableau.
    pub fn new(
        equation: &'a LineEquation<'a>,
        survey: &'a Survey,
        (mut method, limits): (Method<'a>, CourantLimits),
        [start, duration]: [f64; 2],
    ) -> Self {
        let (direction, nodes_move) = (equation.direction, method.paths != Paths::Fixed);
        let speeds = &survey.speeds[direction.index];
        let reach = Reach::new(speeds, &direction.axis, duration, nodes_move);
        let mut line = Window::whole(equation, [0.0; 3], start, duration);
        line.frame = reach.frame;
        let decay = if method.tableau.is_implicit() { f64::INFINITY } else { MOST_EXPLICIT_DECAY };
        method.trusted_reaction = Span { low: -decay, high: MOST_GROWTH };
        Self {
            method,
            reach,
            substep_factor: 1.0,
            is_controlled: false,
            takes_entropy_steps: false,
            is_through_shocks: false,
            is_split_coarsely: false,
            is_start: false,
            splitting: "",
            limits,
            speeds,
            range: survey.range,
            line,
        }
    }

    pub(crate) fn line(&self, position: [f64; 3]) -> Window<'a> {
        let mut line = self.line;
        line.position = position;
        line
    }

    pub(crate) fn paths(&self) -> Paths {
        self.line.paths(self.method.paths)
    }

    /// Whether the step is a remap and nothing else.
    pub(crate) fn is_pure_transport(&self) -> bool {
        self.is_traced() && !self.line.equation.has_implicit_terms()
    }

    pub(crate) fn is_traced(&self) -> bool {
        matches!(self.paths(), Paths::Traced { .. })
    }

    /// The cells of a line that transport may change, if they touch neither end.
    #[inline]
    pub(crate) fn occupied(&self, old: &[f64]) -> Option<Range<usize>> {
        occupied(old, EMPTY * self.scale(), (self.reach.limit as usize).saturating_add(1))
    }

    /// The range of u, against which small and large are judged.
    pub(crate) fn scale(&self) -> f64 {
        self.method.weno.scale()
    }
}
