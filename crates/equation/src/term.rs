//! The functions in an equation, which the solver always asks for whole slices of values.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use mesh::{Field, Grid, Metric, Weight};

use crate::error::{Error, Failure};
use crate::points::{Argument, Points, VARIABLES, Variable};

/// A function that works on whole slices, such as a parsed formula. See [`Term::custom`].
pub trait Evaluate: Send + Sync {
    /// Fills `out` with the value at each point. This is the solver's inner loop.
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]);

    /// Whether the value can change with `variable`. The solver skips much work on `false`.
    fn depends_on(&self, variable: Variable) -> bool;

    /// The times for which the function is known. The solver refuses to go outside them, though a
    /// stage may lie a part of a step beyond.
    fn time_span(&self) -> RangeInclusive<f64> {
        f64::NEG_INFINITY..=f64::INFINITY
    }

    /// Parts of the function that depend on time alone, innermost first. Their jumps and changes of
    /// sign show the solver a pulse that is too short or too narrow for its probes.
    fn time_factors(&self) -> Vec<Term> {
        Vec::new()
    }

    /// The records in time that the function is interpolated from. The solver looks at every sample.
    fn records(&self) -> Vec<Record> {
        Vec::new()
    }

    /// The function as a sum of products, if it can be written so. What depends on position alone is
    /// then integrated once, and what is linear in u needs no iteration.
    fn products(&self) -> Option<Vec<Product>> {
        None
    }

    /// The numbers of the species that the function reads with [`Points::species`].
    fn species(&self) -> Vec<usize> {
        Vec::new()
    }

    /// The exact derivative `by` u, or by a species that the function reads. That of a jump is 0. If
    /// there is none, the solver takes differences.
    fn slope(&self, _by: Argument) -> Option<Term> {
        None
    }

    /// Whether such a slope may grow without limit, as that of √u does toward 0. Newton's method would
    /// stand still there, so the solver then takes a difference wherever the two are far apart.
    fn has_steep_slopes(&self) -> bool {
        false
    }

    /// Functions that are constant in u but for steps, one of which changes wherever this function
    /// jumps with u: such as `sign(u - 1)` for `if(u > 1, a, b)`. An empty list says that it never does.
    /// If there is no list, the solver searches samples, and can miss a jump that is small or soon undone.
    fn switches(&self) -> Option<Vec<Term>> {
        None
    }

    /// Why an evaluation has failed since this was last asked. A function that fails gives NaN, and the
    /// solver then stops with this cause.
    fn take_failure(&self) -> Option<Failure> {
        None
    }
}

/// The times of a [`Sampled`](crate::Sampled) function.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// Those of its samples.
    pub times: Arc<[f64]>,
    /// Those at which it jumps or turns a corner, where steps must end.
    pub breaks: Arc<[f64]>,
    /// Whether only a few of its frames are in memory at a time.
    pub is_streamed: bool,
}

/// One summand of [`Evaluate::products`].
#[derive(Clone, Debug)]
pub struct Product {
    pub(crate) spatial: Term,
    pub(crate) factor: Term,
    pub(crate) times_u: bool,
}

impl Product {
    /// Its `spatial`, its `factor` and its `times_u`.
    pub fn parts(&self) -> (&Term, &Term, bool) {
        (&self.spatial, &self.factor, self.times_u)
    }

    /// `spatial` × `factor`, and × u if `times_u`. `spatial` depends on position alone. `factor` may
    /// depend on position only if `spatial` is 1, and on u only if not `times_u`.
    pub fn new(spatial: Term, factor: Term, times_u: bool) -> Self {
        Self { spatial, factor, times_u }
    }
}

/// A coefficient, flux, source or boundary datum: a number, a closure or an [`Evaluate`].
///
/// A closure is vectorised if the compiler inlines it. For a long one, put `#[inline(always)]` before
/// it, and take sin, cos and exp from the crate `elrkfv-elementary`.
#[derive(Clone)]
pub struct Term {
    function: Arc<dyn Evaluate>,
    dependence: [bool; 5],
    reads_species: bool,
    pub(crate) has_steep_slopes: bool,
    /// The coordinates that a closure takes.
    pub(crate) dimensions: Option<usize>,
    id: TermId,
    pub(crate) known: Arc<Known>,
    /// What it was made from, if it is a term in true space times a weight of the metric.
    pub(crate) laid: Option<Arc<Laid>>,
}

/// The exact slopes and the switches of a term, once they have been asked for.
#[derive(Default)]
pub(crate) struct Known {
    pub(crate) slopes: OnceLock<Vec<(Argument, Option<Term>)>>,
    pub(crate) switches: OnceLock<Option<Arc<[Term]>>>,
}

/// A term in true space, and the weight and the scale that it has in the uniform coordinates.
pub(crate) struct Laid {
    pub(crate) term: Term,
    pub(crate) metric: Arc<Metric>,
    pub(crate) weight: Weight,
    pub(crate) scale: f64,
}

/// Equal only for a term and its clones, so that what is computed from a term can be kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TermId(u64);

impl Term {
    /// A function of position and time.
    pub fn new<const D: usize>(
        function: impl Fn([f64; D], f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self::of_state(
            #[inline(always)]
            move |_, position, time| function(position, time),
        )
        .independent_of(&[Variable::U])
    }

    /// A function of the solution, position and time.
    pub fn of_state<const D: usize>(
        function: impl Fn(f64, [f64; D], f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { dimensions: Some(D), ..Self::custom(Closure(function)) }
    }

    /// A function that takes whole slices.
    pub fn custom(function: impl Evaluate + 'static) -> Self {
        let dependence = VARIABLES.map(|variable| function.depends_on(variable));
        static MADE: AtomicU64 = AtomicU64::new(0);
        let id = TermId(MADE.fetch_add(1, Ordering::Relaxed));
        let reads_species = !function.species().is_empty();
        let has_steep_slopes = function.has_steep_slopes();
        let (function, known) = (Arc::new(function), Arc::default());
        Self {
            function,
            dependence,
            reads_species,
            has_steep_slopes,
            dimensions: None,
            id,
            known,
            laid: None,
        }
    }

    /// Promises that the value does not change with these variables, which saves the solver work.
    #[must_use]
    pub fn independent_of(mut self, variables: &[Variable]) -> Self {
        variables.iter().for_each(|&variable| self.dependence[variable as usize] = false);
        self
    }

    /// Whether the value can change with `variable`.
    #[inline]
    pub fn depends_on(&self, variable: Variable) -> bool {
        self.dependence[variable as usize]
    }

    /// Fills `out` with the value at each point.
    #[inline]
    pub fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        self.function.evaluate(at, out);
    }

    /// The cell averages at `time`, with the accuracy of [`Field::average`].
    pub fn average(&self, grid: &Grid, time: f64) -> Result<Field, Error> {
        self.check("function to average", grid, false)?;
        let function = |axis, along: &[f64], position, out: &mut [f64]| {
            self.evaluate(&Points::new(axis, along, position, time, &[]), out);
        };
        Ok(Field::average_lines(grid, Field::DEFAULT_RESOLUTION, &function)?)
    }

    /// Whether the value can change along `axis`.
    #[inline]
    pub fn varies_along(&self, axis: usize) -> bool {
        self.dependence[axis]
    }

    /// Whether the value can change along any axis.
    pub fn varies_in_space(&self) -> bool {
        self.dependence[..3].contains(&true)
    }

    /// Whether the value can change with any species that is read by its number.
    #[inline]
    pub fn reads_species(&self) -> bool {
        self.reads_species
    }

    /// Whether the value can change with u or with any species.
    pub fn depends_on_state(&self) -> bool {
        self.depends_on(Variable::U) || self.reads_species
    }

    /// Whether this is the constant 0.
    pub fn is_zero(&self) -> bool {
        !self.dependence.contains(&true)
            && !self.reads_species
            && self.at(0.0, [0.0; 3], 0.0) == 0.0
    }

    /// The value at a single point.
    pub fn at(&self, u: f64, position: [f64; 3], time: f64) -> f64 {
        let mut value = [0.0];
        self.evaluate(&Points::new(0, &position[..1], position, time, &[u]), &mut value);
        value[0]
    }

    /// Parts of the term that depend on time alone, innermost first.
    #[doc(hidden)]
    pub fn time_factors(&self) -> Vec<Term> {
        let separated = self.products().into_iter().filter(|each| each.spatial.varies_in_space());
        let of_time = |factor: &Term| factor.depends_on(Variable::T) && !factor.depends_on_state();
        let mut factors = self.function.time_factors();
        factors.extend(separated.map(|each| each.factor).filter(of_time));
        factors
    }

    /// The term as a sum of products, of which there may be only one.
    #[doc(hidden)]
    pub fn products(&self) -> Vec<Product> {
        let is_spatial = !self.depends_on_state() && !self.depends_on(Variable::T);
        if is_spatial {
            return vec![Product::new(self.clone(), 1.0.into(), false)];
        }
        let whole = || vec![Product::new(1.0.into(), self.clone(), false)];
        self.function.products().unwrap_or_else(whole)
    }

    /// What tells this term from any other.
    #[doc(hidden)]
    #[inline]
    pub fn id(&self) -> TermId {
        self.id
    }

    /// What the term evaluates.
    pub fn function(&self) -> &dyn Evaluate {
        &*self.function
    }

    pub(crate) fn check(
        &self,
        what: &'static str,
        grid: &Grid,
        may_use_u: bool,
    ) -> Result<(), Error> {
        let axes = grid.dimensions();
        if self.dimensions.is_some_and(|taken| taken != axes)
            || self.dependence[axes..3].contains(&true)
        {
            return Err(Error::invalid(what, format!("its coordinates are not the grid's {axes}")));
        }
        if self.depends_on(Variable::U) && !may_use_u {
            return Err(Error::invalid(what, "it must not depend on u"));
        }
        if self.reads_species && !may_use_u {
            return Err(Error::invalid(what, "it must not depend on any species"));
        }
        Ok(())
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Term of ")?;
        out.debug_list().entries(VARIABLES.iter().filter(|&&v| self.depends_on(v))).finish()
    }
}

impl From<f64> for Term {
    fn from(value: f64) -> Self {
        Self::custom(Constant(value))
    }
}

struct Constant(f64);

impl Evaluate for Constant {
    fn evaluate(&self, _: &Points<'_>, out: &mut [f64]) {
        out.fill(self.0);
    }

    fn depends_on(&self, _: Variable) -> bool {
        false
    }
}

struct Closure<F, const D: usize>(F);

impl<F: Fn(f64, [f64; D], f64) -> f64, const D: usize> Closure<F, D> {
    /// With the axis a constant, the compiler lifts whatever does not vary out of the loop.
    #[inline(always)]
    fn fill<const AXIS: usize>(&self, at: &Points<'_>, out: &mut [f64]) {
        let (position, time) = (at.position, at.time);
        let fixed: [f64; D] = std::array::from_fn(|axis| position[axis.min(2)]);
        // An input that the term ignores may be missing; any finite numbers can stand in.
        const BLOCK: usize = 1024;
        static ZEROS: [f64; BLOCK] = [0.0; BLOCK];
        for (block, out) in out.chunks_mut(BLOCK).enumerate() {
            let range = block * BLOCK..block * BLOCK + out.len();
            let along = at.along.get(range.clone()).unwrap_or(&ZEROS);
            let u = at.u.get(range).unwrap_or(&ZEROS);
            for ((out, &along), &u) in out.iter_mut().zip(along).zip(u) {
                let mut point = fixed;
                if let Some(coordinate) = point.get_mut(AXIS) {
                    *coordinate = along;
                }
                *out = (self.0)(u, point, time);
            }
        }
    }
}

impl<F: Fn(f64, [f64; D], f64) -> f64 + Send + Sync, const D: usize> Evaluate for Closure<F, D> {
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        match at.axis {
            1 if D > 1 => vectorised!(self.fill::<1>(at, out)),
            2 if D > 2 => vectorised!(self.fill::<2>(at, out)),
            _ => vectorised!(self.fill::<0>(at, out)),
        }
    }

    fn depends_on(&self, variable: Variable) -> bool {
        !(D..3).contains(&(variable as usize))
    }
}
