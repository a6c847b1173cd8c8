//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use cells::{CellState, Contents, Coupling, Derivative, Line, Slopes, SpeciesValues, Storage, solve_rising, surveyed_model};
use equation::{Error, Model, Moments};
use lanes::{AxisLayout, Span};
use mesh::{Field};
use serde::de::{Deserialize};
use serde::ser::{Serialize};
use std::fmt::{Debug};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc};

fn _cell_state(it: &CellState) { match it { CellState { values, stored } => (values, stored).is::<(&Vec<f64>, &Vec<f64>)>() } }
const _: fn(&Model, Span) -> Result<Contents, Error> = Contents::new;
const _: fn(&Contents) -> Option<&Arc<Storage>> = Contents::storage;
const _: fn(&Contents, &Field) -> CellState = Contents::state_of;
const _: fn(&Contents, &mut CellState) = Contents::settle;
const _: fn(&Contents, &mut CellState) = Contents::settle_solid;
const _: fn(&Contents, &CellState) -> Vec<f64> = Contents::true_averages;
const _: fn(&Contents, &CellState) -> f64 = Contents::mass;
const _: fn(&Contents, Span) -> [Vec<f64>; 2] = Contents::stores_within;
fn _coupling(it: &Coupling) { match it { Coupling { rates, gains, .. } => (rates, gains).is::<(&Vec<(usize, Vec<f64>)>, &Vec<f64>)>() } }
const _: fn(&Model, usize, f64) -> Option<Coupling> = Coupling::of;
const _: fn(&mut Coupling, &[SpeciesValues], f64) = Coupling::evaluate;
const _: fn(Line<'_>, &[bool], bool) -> Derivative = Derivative::new;
const _: fn(Line<'_>, &[usize], bool) -> Derivative = Derivative::among;
const _: fn(&Derivative, &[f64], &mut Vec<f64>) = Derivative::apply;
fn _line_a_of<'a>(a: &'a Model, b: usize) -> Line<'a> { <Line<'a>>::of(a, b) }
const _: fn(&Model) -> Slopes = Slopes::of;
const _: fn(&Slopes, usize) -> &Derivative = Slopes::along;
const _: fn(&Slopes, &[f64], &mut [Vec<f64>; 3]) = Slopes::measure;
fn _species_values(it: &SpeciesValues) { match it { SpeciesValues { values, slopes, is_limited, domain, scale } => (values, slopes, is_limited, domain, scale).is::<(&Vec<f64>, &[Vec<f64>; 3], &Vec<bool>, &Span, &f64)>() } }
const _: fn(&mut SpeciesValues) = SpeciesValues::limit_slopes;
const _: fn(&Model, Span) -> Result<Option<Storage>, Error> = Storage::of;
const _: fn(&Storage, &Model, &[f64]) -> Result<(), Error> = Storage::check;
const _: fn(&Storage) -> bool = Storage::is_linear;
const _: fn(&Storage) -> &[f64] = Storage::capacity;
const _: fn(&Storage) -> f64 = Storage::resolution;
const _: fn(&Storage) -> f64 = Storage::floor;
const _: fn(&Storage, f64) -> Vec<f64> = Storage::at_level;
const _: fn(&Storage, &[f64], &mut [f64]) = Storage::of_constants;
const _: fn(&Storage, &[f64], &mut [f64]) = Storage::apply;
const _: fn(&Storage, &[f64]) -> Moments = Storage::derivative;
const _: fn(&Storage, &[f64], &[f64], &mut [f64]) = Storage::solve_in_cells;
const _: fn(&Storage, &[f64], f64, &mut [f64]) = Storage::invert;
fn _solve_rising(a: impl FnMut(&[f64], &mut [f64]), b: &[f64], c: (&[f64], f64), d: &mut [f64]) { solve_rising(a, b, c, d) }
const _: fn(&Model, Span) -> Result<Model, Error> = surveyed_model;
fn _cell_state_traits(it: CellState) -> impl Clone + Debug + PartialEq + Plain + Serialize { it }
fn _cell_state_traits_2<'de>(it: CellState) -> impl Deserialize<'de> { it }
fn _contents_traits(it: Contents) -> impl Debug + Send + Sync + Unpin { it }
fn _coupling_traits(it: Coupling) -> impl Debug + Send + Sync + Unpin { it }
fn _derivative_traits(it: Derivative) -> impl Clone + Debug + Plain { it }
fn _line_a_traits<'a>(it: Line<'a>) -> impl Clone + Copy + Debug + Send + Sync + Unpin { it }
fn _line_it_traits<'it>(it: Line<'it>) -> impl From<AxisLayout> { it }
fn _slopes_traits(it: Slopes) -> impl Clone + Debug + Plain { it }
fn _species_values_traits(it: SpeciesValues) -> impl Clone + Debug + Default + Plain { it }
fn _storage_traits(it: Storage) -> impl Debug + Send + Sync + Unpin { it }
