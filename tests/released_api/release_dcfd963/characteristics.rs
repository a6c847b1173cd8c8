//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use characteristics::{Displacement, Error, Remap, Tracer, jump_speeds};
use mesh::{Extension};
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use weno_ao::{Weno};

fn _displacement<'a>(it: &Displacement<'a>) { match it {
    Displacement::Uniform(field_0) => (field_0,).is::<(&f64,)>(),
    Displacement::PerNode(field_0) => (field_0,).is::<(&&'a [f64],)>() } }
fn _error(it: &Error) { match it {
    Error::Crossed { cell } => (cell,).is::<(&usize,)>(),
    Error::TooFar { node } => (node,).is::<(&usize,)>(),
    Error::Length => (),
    _ => () } }
const _: fn(&mut Remap, Weno<f64>, &[f64], [Extension; 2], Displacement<'_>, &mut [f64]) -> Result<(), Error> = Remap::masses;
const _: fn(&Remap, &[f64], [Extension; 2], usize) -> Option<f64> = Remap::carried;
fn _tracer_trace(a: &mut Tracer, b: impl FnMut(&[f64], f64, &mut [f64]), c: f64, d: [f64; 2], e: usize, f: &mut [f64]) { Tracer::trace(a, b, c, d, e, f) }
fn _tracer_trace_past(a: &mut Tracer, b: impl FnMut(&[f64], f64, &mut [f64]), c: f64, d: ([f64; 2], usize), e: &mut [f64], f: impl IntoIterator<Item = f64>, g: impl FnMut(usize, &mut [f64])) { Tracer::trace_past(a, b, c, d, e, f, g) }
const _: fn([&[f64]; 2], [&[f64]; 2], f64, &mut [f64]) = jump_speeds;
fn _displacement_a_traits<'a>(it: Displacement<'a>) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _error_traits(it: Error) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + Plain + std::error::Error { it }
fn _remap_traits(it: Remap) -> impl Clone + Debug + Default + Plain { it }
fn _tracer_traits(it: Tracer) -> impl Clone + Debug + Default + Plain { it }
