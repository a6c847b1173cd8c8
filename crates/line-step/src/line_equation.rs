//! The equation that the lines along one axis solve.

use equation::{Direction, Model, Term, Variable};
use lanes::Span;

use crate::feet::Feet;

/// u_t + f(u)_x = (D u_x)_x + g/d along one of the d axes of a model.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct LineEquation<'a> {
    /// The axis, with its flux, diffusivity and sides.
    pub direction: &'a Direction,
    /// The source g.
    pub source: Option<&'a Term>,
    /// The number of axes d, each of which takes an equal share of the source.
    pub dimensions: usize,
    /// The lines hold u less this constant, which must solve the convective part of the equation.
    pub level: f64,
    /// Terms are read only at these times, so that a step sees one side of a jump in time.
    pub times: Span,
    /// The values of u at which the source may be read.
    pub source_domain: Span,
    /// What is known of the flux beforehand.
    pub waves: Waves<'a>,
    /// What replaces the data at the sides and the source, where sampling them is not enough.
    pub corrections: Option<&'a dyn Corrections>,
    /// The feet of this sweep, if it is pure transport and not every line need be traced.
    pub feet: Option<&'a Feet>,
}

impl<'a> LineEquation<'a> {
    /// The part of `model` along `axis`, with nothing known beforehand and no corrections.
    ///
    /// # Panics
    /// If the model has no such axis.
    pub fn new(model: &'a Model, axis: usize) -> Self {
        Self {
            direction: &model.directions[axis],
            source: model.source.as_ref(),
            dimensions: model.dimensions(),
            level: 0.0,
            times: Span::EVERYTHING,
            source_domain: Span::EVERYTHING,
            waves: Waves::UNKNOWN,
            corrections: None,
            feet: None,
        }
    }

    /// Whether there is diffusion or a source, which the implicit half of a tableau takes.
    #[inline]
    pub fn has_implicit_terms(&self) -> bool {
        self.direction.diffusivity.is_some() || self.source.is_some()
    }

    /// Whether the source depends on u.
    #[inline]
    pub fn has_reaction(&self) -> bool {
        self.source.is_some_and(|source| source.depends_on(Variable::U))
    }
}

/// Facts about a flux that one line cannot see for itself.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Waves<'a> {
    /// The values of u at which f′ turns, ascending. The entropy solution needs them.
    pub inflections: &'a [f64],
    /// The values of u for which the flux is defined.
    pub domain: Span,
    /// Whether the flux jumps along the axis, and so must be read on each side of a node.
    pub is_rough: bool,
    /// The greatest |f′|.
    pub fastest: f64,
    /// The greatest |f′| on the lower and on the upper side.
    pub at_sides: [f64; 2],
}

impl Waves<'_> {
    /// Right for a flux that is smooth, convex or concave, and defined for all u.
    pub const UNKNOWN: Self = Self {
        inflections: &[],
        domain: Span::EVERYTHING,
        is_rough: false,
        fastest: 0.0,
        at_sides: [0.0; 2],
    };

    /// Keeps overshoots from taking a flux such as u^1.5 where it is not defined.
    #[inline]
    pub fn confine(&self, states: &mut [f64]) {
        if self.domain != Span::EVERYTHING {
            states.iter_mut().for_each(|state| *state = self.domain.clamp(*state));
        }
    }
}

/// Data that a line cannot get by sampling the terms on itself.
pub trait Corrections: Sync {
    /// The datum `term` of `side` (0 or 1), for the line through `position`. `time` is as the step
    /// counts it, before [`LineEquation::times`] limits it, and `nearest` is the average by the side.
    fn side_datum(
        &self,
        side: usize,
        term: &Term,
        position: [f64; 3],
        time: f64,
        nearest: f64,
    ) -> f64;

    /// The cells of the line through `position` in which Gauss points misjudge the source.
    fn source_cells(&self, position: [f64; 3]) -> &[SourceCorrection];
}

/// The source in one cell becomes `kept` times its quadrature, plus `value + rate (u - state)`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the formula names each field")]
pub struct SourceCorrection {
    pub cell: usize,
    pub kept: f64,
    pub value: f64,
    pub rate: f64,
    pub state: f64,
}
