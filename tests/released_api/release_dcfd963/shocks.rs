//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use lanes::{Span};
use shocks::{EntropyStep, Law, Problem, Side};
use std::fmt::{Debug};
use std::panic::{RefUnwindSafe, UnwindSafe};
use weno_ao::{Weno};

const _: fn(&mut EntropyStep, &Problem<'_>, &[f64], &mut [f64]) -> Option<[f64; 2]> = EntropyStep::advance;
fn _law_a_new<'a>(a: &'a dyn Fn(&[f64], &mut [f64]), b: &'a dyn Fn(&[f64], &mut [f64]), c: Span) -> Law<'a> { <Law<'a>>::new(a, b, c) }
fn _law_a_convex_or_concave<'a>(a: Law<'a>) -> Law<'a> { <Law<'a>>::convex_or_concave(a) }
fn _law_a_defined_on<'a>(a: Law<'a>, b: Span) -> Law<'a> { <Law<'a>>::defined_on(a, b) }
fn _law_it_state_for_flux<'it>(a: &Law<'it>, b: &[f64], c: usize, d: f64) -> Option<f64> { <Law<'it>>::state_for_flux(a, b, c, d) }
fn _problem_a_new<'a>(a: Law<'a>, b: [Side; 2], c: f64, d: Weno<f64>) -> Problem<'a> { <Problem<'a>>::new(a, b, c, d) }
fn _problem_a_from_initial_data<'a>(a: Problem<'a>) -> Problem<'a> { <Problem<'a>>::from_initial_data(a) }
fn _problem_a_within<'a>(a: Problem<'a>, b: f64) -> Problem<'a> { <Problem<'a>>::within(a, b) }
fn _problem_a_with_histories<'a>(a: Problem<'a>, b: [&'a [f64]; 2]) -> Problem<'a> { <Problem<'a>>::with_histories(a, b) }
fn _side(it: &Side) { match it {
    Side::Periodic => (),
    Side::Free => (),
    Side::Held(field_0) => (field_0,).is::<(&f64,)>(),
    _ => () } }
fn _entropy_step_traits(it: EntropyStep) -> impl Default + Plain { it }
fn _law_a_traits<'a>(it: Law<'a>) -> impl Clone + Copy + Unpin { it }
fn _problem_a_traits<'a>(it: Problem<'a>) -> impl Clone + Copy + Unpin { it }
fn _side_traits(it: Side) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
