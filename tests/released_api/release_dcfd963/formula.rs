//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use formula::{Definitions, Error, Formula, Line, MAX_DEFINITIONS, MAX_LENGTH, MAX_NESTING, MAX_OPERATIONS, Product, Variable, closest};
use std::collections::{BTreeSet};
use std::fmt::{Debug, Display};
use std::hash::{Hash};
use std::ops::{Range};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::{FromStr};

fn _definitions_new<'a>(a: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Definitions, Error> { Definitions::new(a) }
const _: fn(Definitions, &str) -> Result<Definitions, Error> = Definitions::with_field;
const _: fn(Definitions, &str, &[Variable]) -> Result<Definitions, Error> = Definitions::with_given;
fn _definitions_with_definitions<'a>(a: Definitions, b: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Definitions, Error> { Definitions::with_definitions(a, b) }
const _: fn(&Definitions, &str, &[Variable]) -> Result<Formula, Error> = Definitions::parse;
const _: fn(&Definitions, &str, &[Variable], &[&str], Option<&str>) -> Result<Formula, Error> = Definitions::parse_with_fields;
const _: for<'this> fn(&'this Definitions, &str) -> BTreeSet<&'this str> = Definitions::used_by;
const _: fn(&Error) -> &str = Error::message;
const _: fn(&Error) -> Option<Range<usize>> = Error::span;
const _: fn(&Error) -> Option<&str> = Error::help;
const _: fn(&Error) -> Option<&str> = Error::definition;
const _: fn(&Formula, &Line<'_>, &mut [f64]) = Formula::evaluate;
fn _formula_evaluate_with_fields<'a>(a: &Formula, b: &Line<'_>, c: impl Fn(usize) -> &'a [f64], d: &mut [f64]) { Formula::evaluate_with_fields(a, b, c, d) }
const _: fn(&Formula) -> Vec<usize> = Formula::fields;
const _: fn(&Formula) -> Vec<usize> = Formula::givens;
const _: fn(&Formula, f64, [f64; 3], f64) -> f64 = Formula::value;
const _: fn(&Formula) -> Option<f64> = Formula::as_constant;
const _: fn(&Formula, Variable) -> bool = Formula::depends_on;
const _: fn(&Formula, Variable) -> Result<Formula, Error> = Formula::derivative;
const _: fn(&Formula, Variable) -> bool = Formula::is_proportional_to;
const _: fn(&Formula) -> Vec<Product> = Formula::products;
const _: fn(&Formula, Variable) -> Vec<Formula> = Formula::parts_in;
fn _line_a_new<'a>(a: usize, b: &'a [f64], c: [f64; 3], d: f64, e: &'a [f64]) -> Line<'a> { <Line<'a>>::new(a, b, c, d, e) }
const _: usize = MAX_DEFINITIONS;
const _: usize = MAX_LENGTH;
const _: usize = MAX_NESTING;
const _: usize = MAX_OPERATIONS;
fn _product(it: &Product) { match it { Product { spatial, factor, times_u, .. } => (spatial, factor, times_u).is::<(&Formula, &Formula, &bool)>() } }
fn _variable(it: &Variable) { match it { Variable::U => (), Variable::X => (), Variable::Y => (), Variable::Z => (), Variable::T => () } }
const _: [Variable; 5] = Variable::ALL;
const _: [Variable; 3] = Variable::AXES;
const _: fn(Variable) -> &'static str = Variable::name;
fn _closest<'a>(a: &str, b: impl IntoIterator<Item = &'a str>) -> Option<&'a str> { closest(a, b) }
fn _definitions_traits(it: Definitions) -> impl Clone + Debug + Default + Plain { it }
fn _error_traits(it: Error) -> impl Clone + Debug + Display + Eq + PartialEq + Plain + std::error::Error { it }
fn _formula_traits(it: Formula) -> impl Clone + Debug + FromStr<Err = Error> + Plain { it }
fn _line_a_traits<'a>(it: Line<'a>) -> impl Clone + Copy + Debug + Plain { it }
fn _product_traits(it: Product) -> impl Clone + Debug + Plain { it }
fn _variable_traits(it: Variable) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + Plain { it }
