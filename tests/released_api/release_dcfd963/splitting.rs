//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use mesh::{Extension, Grid};
use splitting::{Across, Branch, LineOperator, Splitting, Sweep, Sweeper};
use std::fmt::{Debug};
use std::hash::{Hash};
use std::panic::{RefUnwindSafe, UnwindSafe};
use weno_ao::{Weno};

const _: fn(Weno<f64>, [[Extension; 2]; 3]) -> Across = Across::new;
const _: fn(Across, f64) -> Across = Across::resolved_within;
const _: fn(Across) -> Across = Across::with_two_lines;
const _: fn(Across) -> Across = Across::straddling_shocks;
const _: fn(Across, [bool; 3]) -> Across = Across::uniform_along;
const _: fn(Across, [bool; 3]) -> Across = Across::smooth_along;
fn _branch(it: &Branch) { match it { Branch { weight, sweeps, .. } => (weight, sweeps).is::<(&f64, &Vec<Sweep>)>() } }
fn _this_as_line_operator_tallies_scratch<const TALLIES: usize, This: LineOperator<TALLIES>>(it: <This as LineOperator<TALLIES>>::Scratch) -> impl Default + Send { it }
fn _this_as_line_operator_tallies_error<const TALLIES: usize, This: LineOperator<TALLIES>>(it: <This as LineOperator<TALLIES>>::Error) -> impl Send { it }
fn _this_as_line_operator_tallies_apply<const TALLIES: usize, This: LineOperator<TALLIES>>(a: &This, b: [f64; 3], c: &[f64], d: &mut [f64], e: &mut This::Scratch) -> Result<[f64; TALLIES], This::Error> { <This as LineOperator<TALLIES>>::apply(a, b, c, d, e) }
fn _this_as_line_operator_tallies_batch<const TALLIES: usize, This: LineOperator<TALLIES>>(a: &This) -> usize { <This as LineOperator<TALLIES>>::batch(a) }
fn _this_as_line_operator_tallies_apply_batch<const TALLIES: usize, This: LineOperator<TALLIES>>(a: &This, b: &[[f64; 3]], c: &[f64], d: &mut [f64], e: &mut [f64], f: &mut This::Scratch) -> Result<(), This::Error> { <This as LineOperator<TALLIES>>::apply_batch(a, b, c, d, e, f) }
fn _line_operator_supertraits<const TALLIES: usize, This: LineOperator<TALLIES>>(it: This) -> impl Sync { it }
fn _dyn_line_operator<const TALLIES: usize, AnyScratch, AnyError>(_: &dyn LineOperator<TALLIES, Scratch = AnyScratch, Error = AnyError>) {  }
const _: () = { struct User<Any, AnyScratch, AnyError>(Any, AnyScratch, AnyError); impl<const TALLIES: usize, Any, AnyScratch: Default + Send, AnyError: Send> LineOperator<TALLIES> for User<Any, AnyScratch, AnyError> where Self: Sync {
    type Scratch = AnyScratch;
    type Error = AnyError;
    fn apply(self: &Self, _: [f64; 3], _: &[f64], _: &mut [f64], _: &mut Self::Scratch) -> Result<[f64; TALLIES], Self::Error> { unimplemented!() } } };
const _: () = { struct User<Any, AnyScratch, AnyError>(Any, AnyScratch, AnyError); impl<const TALLIES: usize, Any, AnyScratch: Default + Send, AnyError: Send> LineOperator<TALLIES> for User<Any, AnyScratch, AnyError> where Self: Sync {
    type Scratch = AnyScratch;
    type Error = AnyError;
    fn apply(self: &Self, _: [f64; 3], _: &[f64], _: &mut [f64], _: &mut Self::Scratch) -> Result<[f64; TALLIES], Self::Error> { unimplemented!() }
    fn batch(self: &Self) -> usize { unimplemented!() }
    fn apply_batch(self: &Self, _: &[[f64; 3]], _: &[f64], _: &mut [f64], _: &mut [f64], _: &mut Self::Scratch) -> Result<(), Self::Error> { unimplemented!() } } };
fn _splitting(it: &Splitting) { match it { Splitting::Strang => (), Splitting::Yoshida4 => (), Splitting::BlanesMoan4 => (), Splitting::Richardson4 => (), _ => () } }
const _: &[&str] = Splitting::NAMES;
const _: fn(&str) -> Option<Splitting> = Splitting::named;
const _: fn(Splitting) -> &'static str = Splitting::name;
const _: fn(Splitting) -> usize = Splitting::order;
const _: fn(Splitting) -> bool = Splitting::sweeps_backward;
const _: fn(Splitting, usize, usize) -> Vec<Branch> = Splitting::schedule;
fn _sweep(it: &Sweep) { match it { Sweep { axis, clocks, length, .. } => (axis, clocks, length).is::<(&usize, &[f64; 3], &f64)>() } }
fn _sweeper_scratch_new<Scratch: Default + Send>(a: &Grid) -> Sweeper<Scratch> { <Sweeper<Scratch>>::new(a) }
fn _sweeper_scratch_sweep<Scratch: Default + Send, const TALLIES: usize, Operator: LineOperator<TALLIES, Scratch = Scratch>>(a: &Sweeper<Scratch>, b: usize, c: &Across, d: &Operator, e: &[f64], f: &mut Vec<f64>) -> Result<[f64; TALLIES], Operator::Error> { <Sweeper<Scratch>>::sweep::<TALLIES, Operator>(a, b, c, d, e, f) }
fn _across_traits(it: Across) -> impl Clone + Copy + Debug + Plain { it }
fn _branch_traits(it: Branch) -> impl Clone + Debug + PartialEq + Plain { it }
fn _splitting_traits(it: Splitting) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + Plain { it }
fn _sweep_traits(it: Sweep) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _sweeper_scratch_traits<Scratch: Debug>(it: Sweeper<Scratch>) -> impl Debug { it }
fn _sweeper_scratch_traits_2<Scratch>(it: Sweeper<Scratch>) -> impl RefUnwindSafe + UnwindSafe { it }
fn _sweeper_scratch_traits_3<Scratch>(it: Sweeper<Scratch>) -> impl Send + Sync where Scratch: Send { it }
fn _sweeper_scratch_traits_4<Scratch>(it: Sweeper<Scratch>) -> impl Unpin where Scratch: Unpin { it }
