//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use elrkfv::{Axis, Boundary, Characteristics, Collective, CoupledSystem, Coupling, Engine, Equation, Error, Evaluate, Failure, Field, Flux, Geometry, Grid, Interpolation, MassBudget, MeshError, Norms, Points, Product, Progress, Reconstruction, Record, Reduction, Sampled, Scheme, Solver, SolverBuilder, Species, Splitting, SteadyState, SweepStart, System, Tableau, TableauError, Term, Variable, View, on_first_owner};
use serde::de::{Deserialize};
use serde::ser::{Serialize};
use std::fmt::{Debug, Display};
use std::ops::{RangeInclusive};
use std::panic::{RefUnwindSafe, UnwindSafe};
use weno_ao::{Order};

fn _axis(it: &Axis) { (it,).is::<(&mesh::Axis,)>() }
fn _boundary(it: &Boundary) { (it,).is::<(&equation::Boundary,)>() }
fn _characteristics(it: &Characteristics) { (it,).is::<(&lines::Characteristics,)>() }
fn _this_as_collective_owners<This: Collective>(a: &This) -> usize { <This as Collective>::owners(a) }
fn _this_as_collective_me<This: Collective>(a: &This) -> usize { <This as Collective>::me(a) }
fn _this_as_collective_reduce<This: Collective>(a: &This, b: lanes::Reduction, c: &mut [f64]) { <This as Collective>::reduce(a, b, c) }
fn _this_as_collective_broadcast<This: Collective>(a: &This, b: usize, c: &mut [f64]) { <This as Collective>::broadcast(a, b, c) }
fn _this_as_collective_exchange<This: Collective>(a: &This, b: &[(usize, &[f64])], c: &mut [(usize, &mut [f64])]) { <This as Collective>::exchange(a, b, c) }
fn _this_as_collective_most_on_a_machine<This: Collective>(a: &This) -> usize { <This as Collective>::most_on_a_machine(a) }
fn _this_as_collective_is_cancelled<This: Collective>(a: &This) -> bool { <This as Collective>::is_cancelled(a) }
fn _collective_supertraits<This: Collective>(it: This) -> impl Debug + Send + Sync + RefUnwindSafe { it }
fn _dyn_collective(_: &dyn Collective) {  }
const _: () = { struct User<Any>(Any); impl<Any> Collective for User<Any> where Self: Debug + Send + Sync + RefUnwindSafe {
    fn owners(self: &Self) -> usize { unimplemented!() }
    fn me(self: &Self) -> usize { unimplemented!() }
    fn reduce(self: &Self, _: lanes::Reduction, _: &mut [f64]) { unimplemented!() }
    fn broadcast(self: &Self, _: usize, _: &mut [f64]) { unimplemented!() }
    fn exchange(self: &Self, _: &[(usize, &[f64])], _: &mut [(usize, &mut [f64])]) { unimplemented!() } } };
const _: () = { struct User<Any>(Any); impl<Any> Collective for User<Any> where Self: Debug + Send + Sync + RefUnwindSafe {
    fn owners(self: &Self) -> usize { unimplemented!() }
    fn me(self: &Self) -> usize { unimplemented!() }
    fn reduce(self: &Self, _: lanes::Reduction, _: &mut [f64]) { unimplemented!() }
    fn broadcast(self: &Self, _: usize, _: &mut [f64]) { unimplemented!() }
    fn exchange(self: &Self, _: &[(usize, &[f64])], _: &mut [(usize, &mut [f64])]) { unimplemented!() }
    fn most_on_a_machine(self: &Self) -> usize { unimplemented!() }
    fn is_cancelled(self: &Self) -> bool { unimplemented!() } } };
fn _coupled_system_new(a: impl IntoIterator<Item = (impl Into<String>, SolverBuilder)>, b: impl IntoIterator<Item = Coupling>) -> Result<CoupledSystem, equation::Error> { CoupledSystem::new(a, b) }
const _: fn(&CoupledSystem) -> &System = CoupledSystem::system;
const _: fn(&CoupledSystem) -> f64 = CoupledSystem::time;
const _: fn(&mut CoupledSystem, usize, mesh::Field) -> Result<(), equation::Error> = CoupledSystem::set_field;
const _: fn(&mut CoupledSystem, Vec<(Progress, mesh::Field)>) -> Result<(), equation::Error> = CoupledSystem::restore;
const _: fn(&mut CoupledSystem, f64) -> Result<(), equation::Error> = CoupledSystem::advance_to;
const _: fn(&mut CoupledSystem, f64) -> Result<(), equation::Error> = CoupledSystem::step_toward;
fn _coupling_new(a: &[usize], b: impl Fn(&[&mesh::Field], f64) -> Result<Vec<f64>, equation::Failure> + Send + Sync + 'static) -> Coupling { Coupling::new(a, b) }
const _: fn(&Coupling) -> equation::Term = Coupling::term;
fn _engine(it: &Engine) { (it,).is::<(&control::Engine,)>() }
fn _equation(it: &Equation) { (it,).is::<(&equation::Equation,)>() }
fn _error(it: &Error) { (it,).is::<(&equation::Error,)>() }
fn _this_as_evaluate_evaluate<This: Evaluate>(a: &This, b: &equation::Points<'_>, c: &mut [f64]) { <This as Evaluate>::evaluate(a, b, c) }
fn _this_as_evaluate_depends_on<This: Evaluate>(a: &This, b: equation::Variable) -> bool { <This as Evaluate>::depends_on(a, b) }
fn _this_as_evaluate_time_span<This: Evaluate>(a: &This) -> RangeInclusive<f64> { <This as Evaluate>::time_span(a) }
fn _this_as_evaluate_time_factors<This: Evaluate>(a: &This) -> Vec<equation::Term> { <This as Evaluate>::time_factors(a) }
fn _this_as_evaluate_records<This: Evaluate>(a: &This) -> Vec<equation::Record> { <This as Evaluate>::records(a) }
fn _this_as_evaluate_products<This: Evaluate>(a: &This) -> Option<Vec<equation::Product>> { <This as Evaluate>::products(a) }
fn _this_as_evaluate_species<This: Evaluate>(a: &This) -> Vec<usize> { <This as Evaluate>::species(a) }
fn _this_as_evaluate_take_failure<This: Evaluate>(a: &This) -> Option<equation::Failure> { <This as Evaluate>::take_failure(a) }
fn _evaluate_supertraits<This: Evaluate>(it: This) -> impl Send + Sync { it }
fn _dyn_evaluate(_: &dyn Evaluate) {  }
const _: () = { struct User<Any>(Any); impl<Any> Evaluate for User<Any> where Self: Send + Sync {
    fn evaluate(self: &Self, _: &equation::Points<'_>, _: &mut [f64]) { unimplemented!() }
    fn depends_on(self: &Self, _: equation::Variable) -> bool { unimplemented!() } } };
const _: () = { struct User<Any>(Any); impl<Any> Evaluate for User<Any> where Self: Send + Sync {
    fn evaluate(self: &Self, _: &equation::Points<'_>, _: &mut [f64]) { unimplemented!() }
    fn depends_on(self: &Self, _: equation::Variable) -> bool { unimplemented!() }
    fn time_span(self: &Self) -> RangeInclusive<f64> { unimplemented!() }
    fn time_factors(self: &Self) -> Vec<equation::Term> { unimplemented!() }
    fn records(self: &Self) -> Vec<equation::Record> { unimplemented!() }
    fn products(self: &Self) -> Option<Vec<equation::Product>> { unimplemented!() }
    fn species(self: &Self) -> Vec<usize> { unimplemented!() }
    fn take_failure(self: &Self) -> Option<equation::Failure> { unimplemented!() } } };
fn _failure(it: &Failure) { (it,).is::<(&equation::Failure,)>() }
fn _field(it: &Field) { (it,).is::<(&mesh::Field,)>() }
fn _flux(it: &Flux) { (it,).is::<(&equation::Flux,)>() }
fn _geometry(it: &Geometry) { (it,).is::<(&mesh::Geometry,)>() }
fn _grid(it: &Grid) { (it,).is::<(&mesh::Grid,)>() }
fn _interpolation(it: &Interpolation) { (it,).is::<(&equation::Interpolation,)>() }
fn _mass_budget(it: &MassBudget) { match it { MassBudget { initial, boundary, source, sides, bounds, solid, imposed, .. } => (initial, boundary, source, sides, bounds, solid, imposed).is::<(&f64, &f64, &f64, &[[f64; 2]; 3], &f64, &f64, &f64)>() } }
fn _mesh_error(it: &MeshError) { (it,).is::<(&mesh::Error,)>() }
fn _norms(it: &Norms) { (it,).is::<(&mesh::Norms,)>() }
fn _points<'a>(it: &Points<'a>) { (it,).is::<(&equation::Points<'a>,)>() }
fn _product(it: &Product) { (it,).is::<(&equation::Product,)>() }
const _: fn(&Progress) -> bool = Progress::has_arrays;
const _: fn(&mut Progress, &mesh::Grid) -> Vec<Vec<f64>> = Progress::take_arrays;
const _: fn(&mut Progress, [Vec<f64>; 2]) = Progress::put_arrays;
const _: fn(&Progress) -> f64 = Progress::time;
const _: fn(&Progress) -> u64 = Progress::steps;
const _: fn(&Progress) -> u64 = Progress::rejected_steps;
const _: fn(&Progress) -> u64 = Progress::shortened_steps;
const _: fn(&Progress) -> u64 = Progress::substepped_steps;
const _: fn(&Progress) -> u64 = Progress::unsplit_steps;
const _: fn(&Progress) -> MassBudget = Progress::mass;
fn _reconstruction(it: &Reconstruction) { (it,).is::<(&weno_ao::Order,)>() }
fn _record(it: &Record) { (it,).is::<(&equation::Record,)>() }
fn _reduction(it: &Reduction) { (it,).is::<(&lanes::Reduction,)>() }
fn _sampled(it: &Sampled) { (it,).is::<(&equation::Sampled,)>() }
const _: fn(&Scheme) -> control::Engine = Scheme::engine;
const _: fn(&Scheme) -> &timestepping::Tableau = Scheme::integrator;
const _: fn(&Scheme) -> splitting::Splitting = Scheme::splitting;
const _: fn(&Scheme) -> Order = Scheme::reconstruction;
const _: fn(&Scheme) -> lines::Characteristics = Scheme::characteristics;
const _: fn(&Scheme) -> Option<(f64, f64)> = Scheme::bounds;
const _: fn(equation::Equation, mesh::Field) -> SolverBuilder = Solver::builder;
const _: fn(&mut Solver, f64) -> Result<(), equation::Error> = Solver::advance_to;
const _: fn(&mut Solver, f64) -> Result<(), equation::Error> = Solver::step_toward;
const _: fn(&mut Solver) -> Result<SteadyState, equation::Error> = Solver::solve_steady;
const _: fn(&Solver) -> Option<&SteadyState> = Solver::steady_state;
const _: fn(&Solver) -> f64 = Solver::time;
const _: fn(&Solver) -> &mesh::Field = Solver::field;
const _: fn(Solver) -> mesh::Field = Solver::into_field;
const _: fn(&mut Solver, mesh::Field) -> Result<(), equation::Error> = Solver::set_field;
const _: fn(&Solver) -> f64 = Solver::mass;
const _: fn(&Solver) -> &Scheme = Solver::scheme;
const _: fn(&Solver) -> &Progress = Solver::progress;
const _: fn(&Solver) -> Vec<String> = Solver::warnings;
const _: fn(&mut Solver, Progress, mesh::Field) -> Result<(), equation::Error> = Solver::restore;
const _: fn(SolverBuilder, f64) -> SolverBuilder = SolverBuilder::start;
const _: fn(SolverBuilder, f64) -> SolverBuilder = SolverBuilder::end;
const _: fn(SolverBuilder, f64) -> SolverBuilder = SolverBuilder::cfl;
const _: fn(SolverBuilder, f64) -> SolverBuilder = SolverBuilder::step;
const _: fn(SolverBuilder, f64) -> SolverBuilder = SolverBuilder::tolerance;
const _: fn(SolverBuilder) -> SolverBuilder = SolverBuilder::follow_grid_error;
const _: fn(SolverBuilder, control::Engine) -> SolverBuilder = SolverBuilder::engine;
const _: fn(SolverBuilder, timestepping::Tableau) -> SolverBuilder = SolverBuilder::integrator;
const _: fn(SolverBuilder, splitting::Splitting) -> SolverBuilder = SolverBuilder::splitting;
const _: fn(SolverBuilder, Order) -> SolverBuilder = SolverBuilder::reconstruction;
const _: fn(SolverBuilder, lines::Characteristics) -> SolverBuilder = SolverBuilder::characteristics;
const _: fn(SolverBuilder, f64, f64) -> SolverBuilder = SolverBuilder::bounds;
const _: fn(SolverBuilder) -> SolverBuilder = SolverBuilder::unguarded;
fn _solver_builder_before_sweep(a: SolverBuilder, b: impl Fn(&control::SweepStart<'_>) + Send + Sync + 'static) -> SolverBuilder { SolverBuilder::before_sweep(a, b) }
const _: fn(SolverBuilder) -> Result<Solver, equation::Error> = SolverBuilder::build;
const _: fn(&Species) -> &str = Species::name;
const _: fn(&Species) -> f64 = Species::time;
const _: fn(&Species) -> &mesh::Field = Species::field;
const _: fn(&Species) -> f64 = Species::mass;
const _: fn(&Species) -> &Scheme = Species::scheme;
const _: fn(&Species) -> &Progress = Species::progress;
const _: fn(&Species) -> Option<&SteadyState> = Species::steady_state;
const _: fn(&Species) -> Vec<String> = Species::warnings;
fn _splitting(it: &Splitting) { (it,).is::<(&splitting::Splitting,)>() }
fn _steady_state(it: &SteadyState) { match it { SteadyState { residual, sides, solid, source, is_closed, .. } => (residual, sides, solid, source, is_closed).is::<(&f64, &[[f64; 2]; 3], &f64, &f64, &bool)>() } }
fn _sweep_start<'a>(it: &SweepStart<'a>) { (it,).is::<(&control::SweepStart<'a>,)>() }
fn _system_new(a: impl IntoIterator<Item = (impl Into<String>, SolverBuilder)>) -> Result<System, equation::Error> { System::new(a) }
const _: fn(&mut System, f64) -> Result<(), equation::Error> = System::advance_to;
const _: fn(&mut System, f64) -> Result<(), equation::Error> = System::step_toward;
const _: fn(&mut System) -> Result<(), equation::Error> = System::solve_steady;
const _: fn(&System) -> f64 = System::time;
const _: fn(&System) -> Vec<&Species> = System::species;
const _: fn(System) -> Vec<mesh::Field> = System::into_fields;
const _: fn(&mut System, usize, mesh::Field) -> Result<(), equation::Error> = System::set_field;
const _: fn(&System) -> Vec<String> = System::warnings;
const _: fn(&System) -> Vec<(Progress, mesh::Field)> = System::states;
const _: fn(&mut System, Vec<(Progress, mesh::Field)>) -> Result<(), equation::Error> = System::restore;
fn _tableau(it: &Tableau) { (it,).is::<(&timestepping::Tableau,)>() }
fn _tableau_error(it: &TableauError) { (it,).is::<(&timestepping::Error,)>() }
fn _term(it: &Term) { (it,).is::<(&equation::Term,)>() }
fn _variable(it: &Variable) { (it,).is::<(&equation::Variable,)>() }
fn _view<'a>(it: &View<'a>) { (it,).is::<(&mesh::View<'a>,)>() }
fn _on_first_owner<T>(a: &[&mesh::Field], b: impl FnOnce(&[mesh::View<'_>]) -> T) -> Option<T> { on_first_owner::<T>(a, b) }
fn _coupled_system_traits(it: CoupledSystem) -> impl Debug + From<System> + Send + Sync + Unpin { it }
fn _coupling_traits(it: Coupling) -> impl Clone + Debug + Send + Sync + Unpin + equation::Evaluate { it }
fn _mass_budget_traits(it: MassBudget) -> impl Clone + Copy + Debug + Default + PartialEq + Plain + Serialize { it }
fn _mass_budget_traits_2<'de>(it: MassBudget) -> impl Deserialize<'de> { it }
fn _progress_traits(it: Progress) -> impl Clone + Debug + Default + PartialEq + Plain + Serialize { it }
fn _progress_traits_2<'de>(it: Progress) -> impl Deserialize<'de> { it }
fn _scheme_traits(it: Scheme) -> impl Clone + Debug + Display + PartialEq + Plain { it }
fn _solver_traits(it: Solver) -> impl Debug + Send + Sync + Unpin { it }
fn _solver_builder_traits(it: SolverBuilder) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _species_traits(it: Species) -> impl Debug + Send + Sync + Unpin { it }
fn _steady_state_traits(it: SteadyState) -> impl Clone + Debug + PartialEq + Plain { it }
fn _system_traits(it: System) -> impl Debug + From<Solver> + Send + Sync + Unpin { it }
