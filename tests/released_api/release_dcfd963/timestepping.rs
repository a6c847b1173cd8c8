//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use timestepping::{BandBatch, BandMatrix, BandSolver, Error, Tableau, step_factor};

const _: usize = BandBatch::LINES;
const _: fn(&mut BandBatch, &[&BandMatrix]) -> Result<(), Error> = BandBatch::factor;
const _: fn(&mut BandBatch, &mut [&mut [f64]]) -> Result<(), Error> = BandBatch::solve;
fn _band_matrix(it: &BandMatrix) { match it { BandMatrix { diagonals, is_cyclic, .. } => (diagonals, is_cyclic).is::<(&[Vec<f64>; 7], &bool)>() } }
const _: usize = BandMatrix::HALF_WIDTH;
fn _band_matrix_from_rows(a: impl IntoIterator<Item = [f64; 7]>, b: bool) -> BandMatrix { BandMatrix::from_rows(a, b) }
const _: fn(&BandMatrix) -> usize = BandMatrix::size;
fn _band_matrix_entries(a: &BandMatrix, b: usize) -> impl Iterator<Item = (usize, f64)> { BandMatrix::entries(a, b) }
const _: fn(&mut BandSolver, &BandMatrix) -> Result<(), Error> = BandSolver::factor;
const _: fn(&BandSolver, &mut [f64]) -> Result<(), Error> = BandSolver::solve;
fn _error(it: &Error) { match it {
    Error::Shape => (),
    Error::NotFinite => (),
    Error::NotTriangular { row } => (row,).is::<(&usize,)>(),
    Error::StageTimes { row } => (row,).is::<(&usize,)>(),
    Error::Inconsistent => (),
    Error::Diagonals => (),
    Error::Singular => (),
    Error::Length => (),
    _ => () } }
const _: &[&str] = Tableau::NAMES;
const _: fn(&str) -> Option<Tableau> = Tableau::named;
const _: fn() -> Tableau = Tableau::euler;
const _: fn() -> Tableau = Tableau::ssprk3;
const _: fn() -> Tableau = Tableau::rk4;
const _: fn() -> Tableau = Tableau::ssprk104;
const _: fn() -> Tableau = Tableau::imex111;
const _: fn() -> Tableau = Tableau::imex122;
const _: fn() -> Tableau = Tableau::imex222;
const _: fn() -> Tableau = Tableau::imex232;
const _: fn() -> Tableau = Tableau::imex233;
const _: fn() -> Tableau = Tableau::imex343;
const _: fn() -> Tableau = Tableau::imex443;
const _: fn() -> Tableau = Tableau::ark4;
const _: fn(&str, &[&[f64]], &[f64]) -> Result<Tableau, Error> = Tableau::explicit;
const _: fn(&str, (&[&[f64]], &[f64]), (&[&[f64]], &[f64])) -> Result<Tableau, Error> = Tableau::imex;
const _: fn(&Tableau) -> &str = Tableau::name;
const _: fn(&Tableau) -> usize = Tableau::stages;
const _: fn(&Tableau) -> usize = Tableau::order;
const _: fn(&Tableau, usize) -> f64 = Tableau::time;
const _: fn(&Tableau, usize, usize) -> f64 = Tableau::explicit_entry;
const _: fn(&Tableau, usize, usize) -> f64 = Tableau::implicit_entry;
const _: fn(&Tableau) -> bool = Tableau::is_implicit;
const _: fn(&Tableau) -> bool = Tableau::is_stiffly_accurate;
const _: fn(&Tableau) -> f64 = Tableau::stable_courant;
const _: fn(&Tableau) -> f64 = Tableau::ssp_coefficient;
const _: fn(f64, usize) -> f64 = step_factor;
fn _band_batch_traits(it: BandBatch) -> impl Debug + Default + Plain { it }
fn _band_matrix_traits(it: BandMatrix) -> impl Clone + Debug + Default + Plain { it }
fn _band_solver_traits(it: BandSolver) -> impl Debug + Default + Plain { it }
fn _error_traits(it: Error) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + Plain + std::error::Error { it }
fn _tableau_traits(it: Tableau) -> impl Clone + Debug + PartialEq + Plain { it }
