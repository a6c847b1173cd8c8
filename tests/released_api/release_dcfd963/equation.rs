//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use equation::{Averaged, Block, Boundary, CellSource, Condition, Derived, Differences, Direction, Equation, Error, Evaluate, Failure, Flux, Interpolation, Jump, Model, Moments, NamedTerm, Place, Points, Product, Record, Sampled, Sites, Tally, Term, TermId, Typical, Variable, differences, per_capacity, reconstruct};
use lanes::{AxisLayout, Span, Whole};
use mesh::{Axis, Extension, Field, GaussRule, Grid};
use std::fmt::{Debug, Display};
use std::hash::{Hash};
use std::ops::{Deref, DerefMut, RangeInclusive};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc};

const _: fn(&Term, Sites, &[f64]) -> Averaged = Averaged::new;
const _: fn(&Term, Sites, f64) -> Averaged = Averaged::by_two_points;
const _: fn(&Averaged) -> &Sites = Averaged::sites;
const _: fn(&mut Averaged, f64) -> bool = Averaged::set_time;
const _: fn(&Averaged) -> &Moments = Averaged::moments;
const _: fn(f64, usize) -> Block = Block::filled;
const _: fn() -> Boundary = Boundary::periodic;
const _: fn() -> Boundary = Boundary::zero;
const _: fn() -> Boundary = Boundary::wall;
const _: fn() -> Boundary = Boundary::outflow;
fn _boundary_value(a: impl Into<Term>) -> Boundary { Boundary::value(a) }
fn _boundary_inflow(a: impl Into<Term>) -> Boundary { Boundary::inflow(a) }
fn _boundary_gradient(a: impl Into<Term>) -> Boundary { Boundary::gradient(a) }
fn _boundary_flux(a: impl Into<Term>) -> Boundary { Boundary::flux(a) }
fn _boundary_robin(a: impl Into<Term>, b: impl Into<Term>, c: impl Into<Term>) -> Boundary { Boundary::robin(a, b, c) }
const _: fn(&Model, Span, &[f64]) -> CellSource = CellSource::new;
const _: fn(&CellSource) -> &Whole = CellSource::whole;
const _: fn(&CellSource) -> bool = CellSource::is_nonlinear;
const _: fn(&mut CellSource, Span, Span, f64) = CellSource::examine;
const _: fn(&mut CellSource, &[f64]) = CellSource::follow;
const _: fn(&CellSource) -> &[f64] = CellSource::jumps;
const _: fn(&mut CellSource, f64) -> bool = CellSource::set_time;
const _: fn(&CellSource) -> Option<&Moments> = CellSource::forcing;
const _: fn(&CellSource) -> Option<&Moments> = CellSource::rate;
const _: fn(&mut CellSource, &[f64], &[Vec<f64>; 3], [&mut Vec<f64>; 2]) = CellSource::react;
const _: fn(&CellSource, usize, f64) -> f64 = CellSource::at;
const _: fn(&mut CellSource, &[f64]) -> Vec<f64> = CellSource::in_cells;
const _: fn(&CellSource, usize, f64) -> f64 = CellSource::reaction_at;
fn _cell_source_root(a: &CellSource, b: [f64; 2], c: impl Fn(f64) -> f64) -> Option<f64> { CellSource::root(a, b, c) }
const _: fn(&CellSource) -> bool = CellSource::is_mixed;
const _: fn(&CellSource, &[f64]) -> f64 = CellSource::unsteady_gain;
const _: fn(&CellSource, f64, &[f64]) -> Span = CellSource::span;
fn _condition(it: &Condition) { match it {
    Condition::Periodic => (),
    Condition::Zero => (),
    Condition::Outflow => (),
    Condition::Value(field_0) => (field_0,).is::<(&Term,)>(),
    Condition::Inflow(field_0) => (field_0,).is::<(&Term,)>(),
    Condition::Flux(field_0) => (field_0,).is::<(&Term,)>(),
    Condition::Robin { a, b, value } => (a, b, value).is::<(&Term, &Term, &Term)>() } }
const _: fn(&Condition) -> bool = Condition::is_nonlinear;
const _: fn(&Condition) -> bool = Condition::is_physical;
fn _condition_terms(a: &Condition) -> impl Iterator<Item = &Term> { Condition::terms(a) }
const _: fn(&Condition, [f64; 3], f64) -> Option<f64> = Condition::imposed_value;
fn _derived_new<const N: usize>(a: [&Term; N], b: impl Fn(&[Term; N], &Points<'_>, &mut [f64]) + Send + Sync + 'static) -> Derived { Derived::new::<N>(a, b) }
const _: fn(Vec<Product>) -> Derived = Derived::sum;
const _: fn(Derived, Variable, bool) -> Derived = Derived::depending_on;
fn _derived_also_along(a: Derived, b: impl Fn(usize) -> bool) -> Derived { Derived::also_along(a, b) }
const _: fn(Derived) -> Term = Derived::term;
fn _differences(it: &Differences) { match it { Differences { sum, largest, .. } => (sum, largest).is::<(&f64, &f64)>() } }
fn _direction(it: &Direction) { match it { Direction { index, axis, flux, diffusivity, nonlinear_diffusivity, cross_diffusivities, contacts, solid_side, sides, .. } => (index, axis, flux, diffusivity, nonlinear_diffusivity, cross_diffusivities, contacts, solid_side, sides).is::<(&usize, &Axis, &Option<Flux>, &Option<Term>, &Option<Term>, &Vec<(usize, Term)>, &Vec<(usize, Term)>, &Option<Condition>, &[Condition; 2])>() } }
const _: fn(&Direction) -> bool = Direction::is_periodic;
const _: fn(&Direction) -> bool = Direction::is_linear;
fn _direction_conditions(a: &Direction) -> impl Iterator<Item = &Condition> { Direction::conditions(a) }
const _: fn(&Direction) -> bool = Direction::has_plain_diffusion;
const _: fn(&Direction, usize, [f64; 3]) -> [f64; 3] = Direction::on_side;
const _: fn(&Direction, [f64; 3], f64) -> [f64; 3] = Direction::shifted;
const _: fn(&Direction, [f64; 3], f64) -> [f64; 3] = Direction::shifted_inside;
const _: fn(&Direction, f64, [f64; 3], f64, f64) -> f64 = Direction::flux_slope;
const _: fn() -> Equation = Equation::new;
fn _equation_transport<const D: usize>(a: impl Fn([f64; D], f64) -> [f64; D] + Send + Sync + 'static) -> Equation { Equation::transport::<D>(a) }
fn _equation_conservation_law<const D: usize>(a: impl Fn(f64) -> [f64; D] + Send + Sync + 'static, b: impl Fn(f64) -> [f64; D] + Send + Sync + 'static) -> Equation { Equation::conservation_law::<D>(a, b) }
const _: fn(Equation, usize, Flux) -> Equation = Equation::flux;
fn _equation_diffusivity(a: Equation, b: impl Into<Term>) -> Equation { Equation::diffusivity(a, b) }
fn _equation_diffusivity_along(a: Equation, b: usize, c: impl Into<Term>) -> Equation { Equation::diffusivity_along(a, b, c) }
fn _equation_source(a: Equation, b: impl Into<Term>) -> Equation { Equation::source(a, b) }
const _: fn(Equation, Boundary) -> Equation = Equation::boundaries;
const _: fn(Equation, usize, Boundary, Boundary) -> Equation = Equation::boundary;
const _: fn(Equation, Term) -> Equation = Equation::storage;
fn _equation_capacity(a: Equation, b: impl Into<Term>) -> Equation { Equation::capacity(a, b) }
fn _equation_diffusivity_between(a: Equation, b: usize, c: usize, d: impl Into<Term>) -> Equation { Equation::diffusivity_between(a, b, c, d) }
fn _equation_contact_resistance(a: Equation, b: usize, c: f64, d: impl Into<Term>) -> Equation { Equation::contact_resistance(a, b, c, d) }
const _: fn(Equation, Boundary) -> Equation = Equation::solid_boundary;
const _: fn(Equation) -> Equation = Equation::advective;
const _: fn(&Equation) -> Vec<usize> = Equation::species;
fn _error(it: &Error) { match it {
    Error::Mesh(field_0) => (field_0,).is::<(&mesh::Error,)>(),
    Error::Invalid { what, reason, .. } => (what, reason).is::<(&&'static str, &String)>(),
    Error::MissingBoundary { axis, .. } => (axis,).is::<(&usize,)>(),
    Error::HalfPeriodic { axis, .. } => (axis,).is::<(&usize,)>(),
    Error::GradientAtInlet { position, time, .. } => (position, time).is::<(&Vec<f64>, &f64)>(),
    Error::NegativeDiffusivity { value, position, time, .. } => (value, position, time).is::<(&f64, &Vec<f64>, &f64)>(),
    Error::NotFinite { term, position, time, .. } => (term, position, time).is::<(&&'static str, &Vec<f64>, &f64)>(),
    Error::ExplicitWithDiffusion { integrator, .. } => (integrator,).is::<(&String,)>(),
    Error::BackwardSweep { splitting, obstacle, .. } => (splitting, obstacle).is::<(&&'static str, &&'static str)>(),
    Error::OutsideData { time, first, last, .. } => (time, first, last).is::<(&f64, &f64, &f64)>(),
    Error::BoundsUnreachable { cause, bound, position, time, .. } => (cause, bound, position, time).is::<(&&'static str, &f64, &Vec<f64>, &f64)>(),
    Error::CrossedLines { position, time, .. } => (position, time).is::<(&Vec<f64>, &f64)>(),
    Error::Unstable { position, time, .. } => (position, time).is::<(&Vec<f64>, &f64)>(),
    Error::BlowUp { value, position, time, .. } => (value, position, time).is::<(&f64, &Vec<f64>, &f64)>(),
    Error::NoSteadyState { reason, .. } => (reason,).is::<(&String,)>(),
    Error::ManySteadyStates { reason, .. } => (reason,).is::<(&String,)>(),
    Error::TermFailed { term, cause, .. } => (term, cause).is::<(&&'static str, &Failure)>(),
    Error::UnsettledCoupling { time, .. } => (time,).is::<(&f64,)>(),
    Error::InSpecies { name, cause, .. } => (name, cause).is::<(&String, &Box<Error>)>(),
    _ => () } }
const _: fn(&Error) -> bool = Error::is_bad_input;
const _: fn(&Error) -> bool = Error::may_pass_with_shorter_step;
fn _this_as_evaluate_evaluate<This: Evaluate>(a: &This, b: &Points<'_>, c: &mut [f64]) { <This as Evaluate>::evaluate(a, b, c) }
fn _this_as_evaluate_depends_on<This: Evaluate>(a: &This, b: Variable) -> bool { <This as Evaluate>::depends_on(a, b) }
fn _this_as_evaluate_time_span<This: Evaluate>(a: &This) -> RangeInclusive<f64> { <This as Evaluate>::time_span(a) }
fn _this_as_evaluate_time_factors<This: Evaluate>(a: &This) -> Vec<Term> { <This as Evaluate>::time_factors(a) }
fn _this_as_evaluate_records<This: Evaluate>(a: &This) -> Vec<Record> { <This as Evaluate>::records(a) }
fn _this_as_evaluate_products<This: Evaluate>(a: &This) -> Option<Vec<Product>> { <This as Evaluate>::products(a) }
fn _this_as_evaluate_species<This: Evaluate>(a: &This) -> Vec<usize> { <This as Evaluate>::species(a) }
fn _this_as_evaluate_take_failure<This: Evaluate>(a: &This) -> Option<Failure> { <This as Evaluate>::take_failure(a) }
fn _evaluate_supertraits<This: Evaluate>(it: This) -> impl Send + Sync { it }
fn _dyn_evaluate(_: &dyn Evaluate) {  }
const _: () = { struct User<Any>(Any); impl<Any> Evaluate for User<Any> where Self: Send + Sync {
    fn evaluate(self: &Self, _: &Points<'_>, _: &mut [f64]) { unimplemented!() }
    fn depends_on(self: &Self, _: Variable) -> bool { unimplemented!() } } };
const _: () = { struct User<Any>(Any); impl<Any> Evaluate for User<Any> where Self: Send + Sync {
    fn evaluate(self: &Self, _: &Points<'_>, _: &mut [f64]) { unimplemented!() }
    fn depends_on(self: &Self, _: Variable) -> bool { unimplemented!() }
    fn time_span(self: &Self) -> RangeInclusive<f64> { unimplemented!() }
    fn time_factors(self: &Self) -> Vec<Term> { unimplemented!() }
    fn records(self: &Self) -> Vec<Record> { unimplemented!() }
    fn products(self: &Self) -> Option<Vec<Product>> { unimplemented!() }
    fn species(self: &Self) -> Vec<usize> { unimplemented!() }
    fn take_failure(self: &Self) -> Option<Failure> { unimplemented!() } } };
fn _failure_new(a: impl std::error::Error + Send + Sync + 'static) -> Failure { Failure::new(a) }
const _: fn(&Failure) -> &(dyn std::error::Error + Send + Sync + 'static) = Failure::error;
fn _flux_linear(a: impl Into<Term>) -> Flux { Flux::linear(a) }
const _: fn(Term, Term) -> Flux = Flux::nonlinear;
const _: fn(&Flux) -> &Term = Flux::speed;
const _: fn(&Flux) -> Option<&Term> = Flux::function;
const _: fn(&Flux) -> bool = Flux::is_linear;
fn _flux_terms(a: &Flux) -> impl Iterator<Item = &Term> { Flux::terms(a) }
const _: fn(&Flux, usize) -> bool = Flux::varies_along;
const _: fn(&Flux, f64, [f64; 3], f64) -> f64 = Flux::at;
fn _interpolation(it: &Interpolation) { match it { Interpolation::Cubic => (), Interpolation::Linear => (), Interpolation::Step => (), _ => () } }
const _: Jump = Jump::STEEP;
const _: Jump = Jump::FRONT;
const _: Jump = Jump::SHOCK;
const _: Jump = Jump::IN_DATA;
const _: Jump = Jump::SHARP;
const _: Jump = Jump::IN_COEFFICIENT;
const _: Jump = Jump::IN_DIFFUSIVITY;
const _: fn(Jump, Span) -> f64 = Jump::threshold;
const _: fn(Jump, &Model, &[f64], usize, Span) -> bool = Jump::is_along;
const _: fn(Jump, &Model, &[f64], Span) -> bool = Jump::is_in_field;
const _: fn(Jump, &[f64], Span) -> bool = Jump::is_at;
const _: fn(Jump, [f64; 3], Span) -> bool = Jump::is_among;
fn _model(it: &Model) { match it { Model { grid, true_grid, directions, source, coupling, storage, capacity, has_own_storage, unit_mass, is_advective, whole, .. } => (grid, true_grid, directions, source, coupling, storage, capacity, has_own_storage, unit_mass, is_advective, whole).is::<(&Grid, &Grid, &Vec<Direction>, &Option<Term>, &Option<Term>, &Option<Term>, &Term, &bool, &f64, &bool, &Whole)>() } }
fn _model_agree_to_go_on<T>(a: &Model, b: Result<T, Error>) -> Result<T, Error> { Model::agree_to_go_on::<T>(a, b) }
fn _model_agree<T>(a: &Model, b: Result<T, Error>) -> Result<T, Error> { Model::agree::<T>(a, b) }
const _: fn(&Equation, &Grid) -> Result<Model, Error> = Model::new;
const _: fn(&Equation, &Grid, Typical<'_>) -> Result<Model, Error> = Model::about;
const _: fn(&Model) -> bool = Model::is_fed_by_species;
const _: fn(&Model) -> Vec<AxisLayout> = Model::layouts;
const _: fn(&Model, &Direction, usize) -> bool = Model::holds_side;
const _: fn(&Model) -> Option<Error> = Model::take_failure;
const _: fn(&Model) -> bool = Model::is_plain;
const _: fn(&Model) -> bool = Model::has_nonlinear_storage;
const _: fn(&Model) -> bool = Model::is_wholly_linear;
const _: fn(&Model, &Direction, usize) -> Vec<usize> = Model::cells_beside_solid;
const _: fn(&Model) -> Vec<NamedTerm<'_>> = Model::terms;
const _: fn(&Model) -> usize = Model::dimensions;
const _: fn(&Model) -> bool = Model::is_linear;
const _: fn(&Model) -> bool = Model::has_convection;
const _: fn(&Model) -> bool = Model::has_diffusion;
const _: fn(&Model) -> bool = Model::has_reaction;
const _: fn(&Model) -> bool = Model::has_nonlinear_source;
const _: fn(&Model) -> bool = Model::has_unsteady_source;
const _: fn(&Model) -> bool = Model::varies_in_time;
const _: fn(&Model) -> Model = Model::without_source;
const _: fn(&Model) -> bool = Model::has_physical_side;
const _: fn(&Model, usize) -> [Extension; 2] = Model::extensions_across;
const _: fn(&Model, &Direction) -> [bool; 3] = Model::uniform_across;
const _: fn(&Model) -> bool = Model::is_driven;
const _: fn(&Model) -> bool = Model::has_side_data;
const _: fn(&Model) -> bool = Model::sweeps_commute;
const _: fn(&Model, usize) -> usize = Model::stride;
const _: fn(&Model, usize, &Direction, isize) -> Option<usize> = Model::neighbour;
fn _model_neighbours(a: &Model, b: usize, c: &Direction, d: usize) -> impl Iterator<Item = usize> { Model::neighbours(a, b, c, d) }
const _: fn(&Model, [f64; 3]) -> [f64; 3] = Model::point;
const _: fn(&Model, [f64; 3]) -> Vec<f64> = Model::place;
const _: fn(&Model, usize) -> Vec<f64> = Model::place_of;
fn _model_lines(a: &Model, b: usize, c: usize, d: impl Fn(usize) -> bool) -> Vec<[f64; 3]> { Model::lines(a, b, c, d) }
fn _moments(it: &Moments) { match it { Moments { means, slopes, .. } => (means, slopes).is::<(&Vec<f64>, &[Vec<f64>; 3])>() } }
const _: fn(&Moments, [f64; 3], &mut Vec<f64>) = Moments::at;
const _: fn(&mut Moments, ([f64; 3], f64), &[f64]) = Moments::add_point;
const _: fn(&mut Moments, f64, &Moments) = Moments::add;
fn _named_term<'a>(it: &NamedTerm<'a>) { match it { NamedTerm { name, term, side, .. } => (name, term, side).is::<(&&'static str, &&'a Term, &Option<(&'a Direction, usize)>)>() } }
fn _place<'a>(it: &Place<'a>) { match it { Place(field_0) => (field_0,).is::<(&&'a [f64],)>() } }
fn _points<'a>(it: &Points<'a>) { match it { Points { axis, along, position, time, u, .. } => (axis, along, position, time, u).is::<(&usize, &&'a [f64], &[f64; 3], &f64, &&'a [f64])>() } }
fn _points_a_new<'a>(a: usize, b: &'a [f64], c: [f64; 3], d: f64, e: &'a [f64]) -> Points<'a> { <Points<'a>>::new(a, b, c, d, e) }
fn _points_a_with_species<'a>(a: Points<'a>, b: &'a [Vec<f64>]) -> Points<'a> { <Points<'a>>::with_species(a, b) }
fn _points_a_species<'a>(a: &Points<'a>, b: usize) -> &'a [f64] { <Points<'a>>::species(a, b) }
const _: fn(&Product) -> (&Term, &Term, bool) = Product::parts;
const _: fn(Term, Term, bool) -> Product = Product::new;
fn _record(it: &Record) { match it { Record { times, breaks, is_streamed, .. } => (times, breaks, is_streamed).is::<(&Arc<[f64]>, &Arc<[f64]>, &bool)>() } }
fn _sampled_new(a: impl IntoIterator<Item = Vec<f64>>, b: Vec<f64>) -> Result<Sampled, Error> { Sampled::new(a, b) }
fn _sampled_in_time(a: Vec<f64>, b: impl IntoIterator<Item = Vec<f64>>, c: Vec<f64>) -> Result<Sampled, Error> { Sampled::in_time(a, b, c) }
fn _sampled_streamed(a: Vec<f64>, b: impl IntoIterator<Item = Vec<f64>>, c: impl Fn(usize) -> Result<Vec<f64>, Failure> + Send + Sync + 'static) -> Result<Sampled, Error> { Sampled::streamed(a, b, c) }
const _: fn(Sampled, Interpolation) -> Sampled = Sampled::interpolation;
const _: fn(Sampled, RangeInclusive<f64>) -> Sampled = Sampled::known_during;
const _: fn(Sampled, usize, f64) -> Result<Sampled, Error> = Sampled::periodic;
const _: fn(&Grid) -> Sites = Sites::cells;
const _: fn(Sites, usize, Vec<f64>) -> Sites = Sites::on_planes;
const _: fn(Sites, usize) -> Sites = Sites::through_centres;
const _: fn(Sites) -> Sites = Sites::alone;
const _: fn(&Sites) -> Whole = Sites::whole;
const _: fn(&Grid, usize) -> Sites = Sites::lower_faces;
const _: fn(Sites) -> Sites = Sites::centres;
const _: fn(&Grid, usize, usize) -> Sites = Sites::inside_faces;
const _: fn(Sites, &[usize]) -> Sites = Sites::only;
const _: fn(&Sites) -> [usize; 3] = Sites::shape;
const _: fn(&Sites) -> usize = Sites::count;
const _: fn(&Sites, usize) -> [f64; 3] = Sites::centre;
fn _sites_nodes(a: &Sites, b: &GaussRule, c: impl Fn(usize) -> bool) -> Vec<([f64; 3], f64)> { Sites::nodes(a, b, c) }
const _: fn(&Sites, &Term, [f64; 3], f64, &[f64], &mut [f64]) = Sites::sample;
const _: fn(&Sites, &Term, [f64; 3], f64, (&[f64], &[Vec<f64>]), &mut [f64]) = Sites::sample_among;
const _: fn(&Sites, &Term, f64, &GaussRule) -> Moments = Sites::quadrature;
const _: fn(&Sites, &Term, f64, usize) -> Moments = Sites::adaptive;
fn _tally(it: &Tally) { match it { Tally { sides, solid, source, .. } => (sides, solid, source).is::<(&[[f64; 2]; 3], &f64, &f64)>() } }
const _: fn(&Tally) -> f64 = Tally::boundary;
const _: fn(&Tally) -> f64 = Tally::net;
const _: fn(&Tally) -> f64 = Tally::gross;
const _: fn(&mut Tally, f64, &Tally) = Tally::add;
const _: fn(Tally, &Whole) -> Tally = Tally::total;
const _: fn(Tally, f64) -> Tally = Tally::times;
fn _term_of_species<const N: usize, const D: usize>(a: [usize; N], b: impl Fn([f64; N], [f64; D], f64) -> f64 + Send + Sync + 'static) -> Term { Term::of_species::<N, D>(a, b) }
fn _term_fallible<E: std::error::Error + Send + Sync + 'static>(a: &[Variable], b: impl Fn(&Points<'_>, &mut [f64]) -> Result<(), E> + Send + Sync + 'static) -> Term { Term::fallible::<E>(a, b) }
const _: fn(&Term, f64) -> Term = Term::at_state;
fn _term_new<const D: usize>(a: impl Fn([f64; D], f64) -> f64 + Send + Sync + 'static) -> Term { Term::new::<D>(a) }
fn _term_of_state<const D: usize>(a: impl Fn(f64, [f64; D], f64) -> f64 + Send + Sync + 'static) -> Term { Term::of_state::<D>(a) }
fn _term_custom(a: impl Evaluate + 'static) -> Term { Term::custom(a) }
const _: fn(Term, &[Variable]) -> Term = Term::independent_of;
const _: fn(&Term, Variable) -> bool = Term::depends_on;
const _: fn(&Term, &Points<'_>, &mut [f64]) = Term::evaluate;
const _: fn(&Term, &Grid, f64) -> Result<Field, Error> = Term::average;
const _: fn(&Term, usize) -> bool = Term::varies_along;
const _: fn(&Term) -> bool = Term::varies_in_space;
const _: fn(&Term) -> bool = Term::reads_species;
const _: fn(&Term) -> bool = Term::depends_on_state;
const _: fn(&Term) -> bool = Term::is_zero;
const _: fn(&Term, f64, [f64; 3], f64) -> f64 = Term::at;
const _: fn(&Term) -> &dyn Evaluate = Term::function;
fn _typical<'a>(it: &Typical<'a>) { match it { Typical { range, species, own, time } => (range, species, own, time).is::<(&Span, &&'a [f64], &usize, &f64)>() } }
fn _variable(it: &Variable) { match it { Variable::X => (), Variable::Y => (), Variable::Z => (), Variable::T => (), Variable::U => (), _ => () } }
const _: fn(&Model, &[f64], usize, usize) -> Differences = differences;
const _: fn(&Grid, &Term, &Term) -> Term = per_capacity;
const _: fn(&[f64], &[Vec<f64>; 3], [f64; 3], &mut Vec<f64>) = reconstruct;
fn _averaged_traits(it: Averaged) -> impl Debug + Send + Sync + Unpin { it }
fn _block_traits(it: Block) -> impl Debug + Deref<Target = [f64]> + DerefMut + FromIterator<f64> + Plain { it }
fn _boundary_traits(it: Boundary) -> impl Clone + Debug + From<Condition> + Send + Sync + Unpin { it }
fn _cell_source_traits(it: CellSource) -> impl Debug + Send + Sync + Unpin { it }
fn _condition_traits(it: Condition) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _derived_traits(it: Derived) -> impl Evaluate + Send + Sync + Unpin { it }
fn _differences_traits(it: Differences) -> impl Clone + Copy + Debug + Default + Plain { it }
fn _direction_traits(it: Direction) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _equation_traits(it: Equation) -> impl Clone + Debug + Default + Send + Sync + Unpin { it }
fn _error_traits(it: Error) -> impl Clone + Debug + Display + From<mesh::Error> + PartialEq + Plain + std::error::Error { it }
fn _failure_traits(it: Failure) -> impl Clone + Debug + Display + PartialEq + Plain { it }
fn _flux_traits(it: Flux) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _interpolation_traits(it: Interpolation) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + Plain { it }
fn _jump_traits(it: Jump) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _model_traits(it: Model) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _moments_traits(it: Moments) -> impl Clone + Debug + Default + PartialEq + Plain { it }
fn _named_term_a_traits<'a>(it: NamedTerm<'a>) -> impl Send + Sync + Unpin { it }
fn _place_a_traits<'a>(it: Place<'a>) -> impl Debug + Plain { it }
fn _place_it_traits<'it>(it: Place<'it>) -> impl Display { it }
fn _points_a_traits<'a>(it: Points<'a>) -> impl Clone + Copy + Debug + Plain { it }
fn _product_traits(it: Product) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _record_traits(it: Record) -> impl Clone + Debug + PartialEq + Plain { it }
fn _sampled_traits(it: Sampled) -> impl Clone + Debug + Evaluate + Plain { it }
fn _sites_traits(it: Sites) -> impl Clone + Debug + Plain { it }
fn _tally_traits(it: Tally) -> impl Clone + Copy + Debug + Default + PartialEq + Plain { it }
fn _term_traits(it: Term) -> impl Clone + Debug + From<Sampled> + From<f64> + Send + Sync + Unpin { it }
fn _term_id_traits(it: TermId) -> impl Clone + Copy + Debug + Eq + PartialEq + Plain { it }
fn _typical_a_traits<'a>(it: Typical<'a>) -> impl Clone + Copy + Debug + Plain { it }
fn _variable_traits(it: Variable) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + Plain { it }
