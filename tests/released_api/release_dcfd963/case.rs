//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use case::{Case, Error, Example, Supplied, Units, examples};
use elrkfv::{CoupledSystem, Coupling, Solver, System};
use equation::{Term};
use lanes::{Collective};
use mesh::{Field, Grid};
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Arc};

const _: fn(&Case) -> Result<Solver, Error> = Case::solver;
const _: fn(&Case) -> Result<System, Error> = Case::system;
const _: fn(&Case, &[Coupling]) -> Result<CoupledSystem, Error> = Case::coupled_system;
fn _case_load(a: impl AsRef<Path>, b: &[String]) -> Result<Case, Error> { Case::load(a, b) }
fn _case_load_with(a: impl AsRef<Path>, b: &[String], c: &Supplied) -> Result<Case, Error> { Case::load_with(a, b, c) }
fn _case_parse(a: &str, b: &str, c: impl AsRef<Path>, d: &[String]) -> Result<Case, Error> { Case::parse(a, b, c, d) }
fn _case_parse_with(a: &str, b: &str, c: impl AsRef<Path>, d: &[String], e: &Supplied) -> Result<Case, Error> { Case::parse_with(a, b, c, d, e) }
const _: fn(&Case) -> &str = Case::text;
const _: fn(&Case) -> &[String] = Case::overrides;
const _: fn(&Case) -> &[PathBuf] = Case::input_files;
const _: fn(&Case) -> String = Case::fingerprint;
const _: fn(&Case) -> &[String] = Case::warnings;
const _: fn(&Case) -> &units::Units = Case::units;
const _: fn(&Case) -> bool = Case::has_cf_layout;
const _: fn(&Case) -> &Grid = Case::grid;
const _: fn(&Case) -> &Grid = Case::part;
const _: fn(&Case) -> &[String] = Case::species;
const _: fn(&Case) -> &[(String, [f64; 3])] = Case::probes;
const _: fn(&Case) -> &[(String, Term)] = Case::integrals;
const _: fn(&Case) -> f64 = Case::start;
const _: fn(&Case) -> f64 = Case::end;
const _: fn(&Case) -> bool = Case::is_steady;
const _: fn(&Case) -> &[f64] = Case::frame_times;
const _: fn(&Case) -> String = Case::describe;
const _: fn(&Case, f64) -> Option<Result<Field, Error>> = Case::exact;
const _: fn(&Case, usize, f64) -> Result<Option<Field>, Error> = Case::exact_of;
const _: fn(&Case, &[usize]) -> Result<Case, Error> = Case::with_cells;
const _: fn(Case) -> Case = Case::follow_grid_error;
const _: fn(&Error) -> &str = Error::message;
const _: fn(&Example) -> &'static str = Example::name;
const _: fn(&Example) -> &'static str = Example::summary;
const _: fn(&Example) -> &'static str = Example::text;
const _: fn(&mut Supplied, &str, Vec<u8>) = Supplied::add_file;
const _: fn(&mut Supplied, &str, Term) = Supplied::add_term;
const _: fn(&mut Supplied, Arc<dyn Collective>) = Supplied::share_among;
fn _units(it: &Units) { (it,).is::<(&units::Units,)>() }
const _: fn() -> &'static [Example] = examples;
fn _case_traits(it: Case) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _error_traits(it: Error) -> impl Clone + Debug + Display + Plain + std::error::Error { it }
fn _example_traits(it: Example) -> impl Clone + Copy + Debug + Plain { it }
fn _supplied_traits(it: Supplied) -> impl Clone + Debug + Default + Send + Sync + Unpin { it }
