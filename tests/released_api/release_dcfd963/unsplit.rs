//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use cells::{Storage};
use control::{Context, Stepper};
use equation::{CellSource, Error, Model, Tally};
use lanes::{Span};
use std::fmt::{Debug};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc};
use survey::{Survey};
use unsplit::{AdaptiveUnsplit, Member, Steady, Step, Stepped, Unsplit};

const _: fn(bool) -> AdaptiveUnsplit = AdaptiveUnsplit::new;
const _: fn(&Model, bool) -> f64 = AdaptiveUnsplit::typical_work;
const _: fn(&mut AdaptiveUnsplit, &mut [Context<'_>], &Survey) -> Result<Steady, Error> = AdaptiveUnsplit::steady;
fn _member<'a>(it: &Member<'a>) { match it { Member { model, number, storage, range, probe_times } => (model, number, storage, range, probe_times).is::<(&&'a Model, &usize, &Option<&'a Arc<Storage>>, &Span, &&'a [f64])>() } }
fn _steady(it: &Steady) { match it { Steady { values, stored, rates, residuals, steps, is_closed, is_stable, other, .. } => (values, stored, rates, residuals, steps, is_closed, is_stable, other).is::<(&Vec<f64>, &Vec<f64>, &Vec<Tally>, &Vec<f64>, &u64, &bool, &bool, &Option<Span>)>() } }
const _: fn(f64, f64) -> Step = Step::new;
const _: fn(Step, Span) -> Step = Step::within;
const _: fn(Step, Vec<(f64, f64)>) -> Step = Step::solved_to;
fn _stepped(it: &Stepped) { match it { Stepped { values, stored, tallies, errors, .. } => (values, stored, tallies, errors).is::<(&Vec<f64>, &Vec<f64>, &Vec<Tally>, &Vec<f64>)>() } }
const _: fn(&Model, &[f64], &[f64]) -> Result<Unsplit, Error> = Unsplit::new;
const _: fn(&[Member<'_>]) -> Unsplit = Unsplit::without_sources;
const _: fn(&mut Unsplit, usize) -> &mut CellSource = Unsplit::source;
const _: fn(&mut Unsplit, usize, Span) = Unsplit::confine;
const _: fn(&mut Unsplit) -> f64 = Unsplit::take_work;
const _: fn(&mut Unsplit, [&[f64]; 2], f64, [Span; 2]) -> Result<Steady, Error> = Unsplit::steady;
const _: fn(&mut Unsplit, [&[f64]; 2], &Step) -> Result<Stepped, Error> = Unsplit::step;
const _: fn(&mut Unsplit, &[f64], &Step) -> Option<Vec<f64>> = Unsplit::forecast;
fn _adaptive_unsplit_traits(it: AdaptiveUnsplit) -> impl Debug + Send + Stepper + Sync + Unpin { it }
fn _member_a_traits<'a>(it: Member<'a>) -> impl Clone + Copy + Debug + Send + Sync + Unpin { it }
fn _steady_traits(it: Steady) -> impl Clone + Debug + Plain { it }
fn _step_traits(it: Step) -> impl Clone + Debug + Plain { it }
fn _stepped_traits(it: Stepped) -> impl Clone + Debug + Plain { it }
fn _unsplit_traits(it: Unsplit) -> impl Debug + Send + Sync + Unpin { it }
