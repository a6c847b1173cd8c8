//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use elrkfv::{Solver, SolverBuilder};
use equation::{Equation, Error};
use mesh::{Field, Grid, Norms};
use problems::{Combination, Feature, FixedRun, Outcome, Posed, Problem, PublishedRow};
use splitting::{Splitting};
use std::fmt::{Debug};
use std::panic::{RefUnwindSafe, UnwindSafe};
use timestepping::{Tableau};

fn _combination_new(a: impl IntoIterator<Item = Feature>, b: bool) -> Combination { Combination::new(a, b) }
const _: fn(&Combination, Feature) -> bool = Combination::has;
const _: fn(&Combination, usize) -> Result<Grid, Error> = Combination::grid;
const _: fn(&Combination, usize, bool) -> Result<Posed, Error> = Combination::manufactured;
const _: fn(&Combination, usize) -> Result<Posed, Error> = Combination::travelling;
fn _feature(it: &Feature) { match it { Feature::Capacity => (), Feature::Storage => (), Feature::Diffusivity => (), Feature::Tensor => (), Feature::Contact => (), Feature::Species => (), Feature::Cylinder => (), Feature::Sphere => (), Feature::Globe => (), Feature::Stretch => (), Feature::Solid => (), Feature::Radiation => (), Feature::Advective => (), _ => () } }
const _: [Feature; 13] = Feature::ALL;
const _: fn(&'static Problem, Tableau, usize, f64) -> FixedRun = FixedRun::new;
const _: fn(FixedRun, Splitting) -> FixedRun = FixedRun::with_splitting;
const _: fn(FixedRun, f64) -> FixedRun = FixedRun::with_end;
const _: fn(&FixedRun) -> &'static Problem = FixedRun::problem;
const _: fn(&FixedRun) -> &Tableau = FixedRun::integrator;
const _: fn(&FixedRun) -> Option<Splitting> = FixedRun::splitting;
const _: fn(&FixedRun) -> usize = FixedRun::cells;
const _: fn(&FixedRun) -> f64 = FixedRun::cfl;
const _: fn(&FixedRun) -> f64 = FixedRun::end;
const _: fn(&FixedRun) -> Result<Solver, Error> = FixedRun::solver;
const _: fn(&FixedRun) -> Result<Field, Error> = FixedRun::solve;
const _: fn(&FixedRun) -> FixedRun = FixedRun::reference;
const _: fn(&FixedRun) -> Result<Norms, Error> = FixedRun::errors;
fn _outcome(it: &Outcome) { match it { Outcome { error, imbalance, steps, .. } => (error, imbalance, steps).is::<(&f64, &f64, &u64)>() } }
const _: fn(&Posed) -> f64 = Posed::end;
fn _posed_run(a: &Posed, b: impl Fn(SolverBuilder) -> SolverBuilder) -> Result<Outcome, Error> { Posed::run(a, b) }
const _: fn() -> &'static [Problem] = Problem::all;
const _: fn(&str) -> Option<&'static Problem> = Problem::named;
const _: fn(&Problem) -> &'static str = Problem::name;
const _: fn(&Problem) -> &'static str = Problem::summary;
const _: fn(&Problem) -> usize = Problem::dimensions;
const _: fn(&Problem) -> f64 = Problem::end;
const _: fn(&Problem) -> Equation = Problem::equation;
const _: fn(&Problem, usize) -> Result<Grid, Error> = Problem::grid;
const _: fn(&Problem, usize) -> Result<Field, Error> = Problem::initial;
const _: fn(&Problem, f64) -> bool = Problem::has_exact;
const _: fn(&Problem, usize, f64) -> Result<Option<Field>, Error> = Problem::exact;
const _: fn(&Problem, usize, f64) -> f64 = Problem::step;
const _: fn(&Problem, usize) -> Result<SolverBuilder, Error> = Problem::builder;
const _: fn() -> &'static [PublishedRow] = PublishedRow::all;
const _: fn(&PublishedRow) -> &FixedRun = PublishedRow::run;
const _: fn(&PublishedRow) -> [f64; 3] = PublishedRow::published;
const _: fn(&PublishedRow) -> [f64; 3] = PublishedRow::limits;
const _: fn(&PublishedRow, &Norms) -> bool = PublishedRow::is_met_by;
fn _combination_traits(it: Combination) -> impl Clone + Copy + Debug + Plain { it }
fn _feature_traits(it: Feature) -> impl Clone + Copy + Debug + Eq + PartialEq + Plain { it }
fn _fixed_run_traits(it: FixedRun) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _outcome_traits(it: Outcome) -> impl Clone + Copy + Debug + Plain { it }
fn _posed_traits(it: Posed) -> impl Send + Sync + Unpin { it }
fn _problem_traits(it: Problem) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _published_row_traits(it: PublishedRow) -> impl Clone + Debug + Send + Sync + Unpin { it }
