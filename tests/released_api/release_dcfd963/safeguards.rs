//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use equation::{CellSource, Direction, Error, Model};
use lanes::{Span};
use line_step::{Balance, Corrections, LineEquation, Method};
use mesh::{Axis};
use safeguards::{BoundedStep, CourantLimits, Guard, GuardedStep, JumpingSource, LineReport, Reach, SplitCorrections, SweepCorrections, admits_entropy_steps, admits_split_entropy_steps, correct_initial_jumps, enforce_bounds, keep_guaranteed_bounds, repair};
use std::borrow::{Cow};
use std::fmt::{Debug};
use std::panic::{RefUnwindSafe, UnwindSafe};
use survey::{Speeds, Survey};
use timestepping::{Tableau};
use weno_ao::{Order};

const _: fn(f64, [f64; 2], Span) -> BoundedStep = BoundedStep::new;
fn _courant_limits(it: &CourantLimits) { match it { CourantLimits { smooth, shock, .. } => (smooth, shock).is::<(&f64, &f64)>() } }
const _: fn(&Tableau) -> CourantLimits = CourantLimits::of;
fn _guard<'a>(it: &Guard<'a>) { match it { Guard { method, reach, substep_factor, is_controlled, takes_entropy_steps, is_through_shocks, is_split_coarsely, is_start, splitting, .. } => (method, reach, substep_factor, is_controlled, takes_entropy_steps, is_through_shocks, is_split_coarsely, is_start, splitting).is::<(&Method<'a>, &Reach, &f64, &bool, &bool, &bool, &bool, &bool, &&'static str)>() } }
fn _guard_a_equation<'a>(a: &'a Model, b: usize, c: &'a Survey) -> LineEquation<'a> { <Guard<'a>>::equation(a, b, c) }
fn _guard_a_new<'a>(a: &'a LineEquation<'a>, b: &'a Survey, c: (Method<'a>, CourantLimits), d: [f64; 2]) -> Guard<'a> { <Guard<'a>>::new(a, b, c, d) }
fn _guarded_step_advance<const N: usize>(a: &mut GuardedStep, b: &Guard<'_>, c: &[[f64; 3]], d: &[f64], e: &mut [f64]) -> Result<[LineReport; N], Error> { GuardedStep::advance::<N>(a, b, c, d, e) }
fn _jumping_source_a_new<'a>(a: &'a mut CellSource) -> Option<JumpingSource<'a>> { <JumpingSource<'a>>::new(a) }
fn _jumping_source_a_longest_step<'a>(a: &mut JumpingSource<'a>, b: &Model, c: &Survey) -> f64 { <JumpingSource<'a>>::longest_step(a, b, c) }
fn _jumping_source_a_advance<'a>(a: &mut JumpingSource<'a>, b: f64, c: f64, d: &mut [f64]) -> f64 { <JumpingSource<'a>>::advance(a, b, c, d) }
fn _line_report(it: &LineReport) { match it { LineReport { balance, took_substeps, steps, .. } => (balance, took_substeps, steps).is::<(&Balance, &bool, &f64)>() } }
fn _reach(it: &Reach) { match it { Reach { frame, cells, limit, halo, .. } => (frame, cells, limit, halo).is::<(&f64, &f64, &f64, &usize)>() } }
const _: fn(&Speeds, &Axis, f64, bool) -> Reach = Reach::new;
const _: fn(&Model, Order, Span, f64) -> Result<SplitCorrections, Error> = SplitCorrections::new;
const _: fn(&mut SplitCorrections, &Model, Span, [f64; 2]) -> Result<(), Error> = SplitCorrections::update;
fn _split_corrections_for_sweep<'a>(a: &'a SplitCorrections, b: &'a Model, c: usize, d: [f64; 3], e: (Span, f64)) -> SweepCorrections<'a> { SplitCorrections::for_sweep(a, b, c, d, e) }
const _: fn(&Direction) -> bool = admits_entropy_steps;
const _: fn(&Direction) -> bool = admits_split_entropy_steps;
fn _correct_initial_jumps<'a>(a: &Model, b: &'a [f64], c: [f64; 2]) -> Cow<'a, [f64]> { correct_initial_jumps(a, b, c) }
const _: fn((&Model, &mut CellSource), BoundedStep, Span, &mut [f64], &mut f64) -> Result<f64, Error> = enforce_bounds;
const _: fn(&Model, Span, &mut [f64]) -> f64 = keep_guaranteed_bounds;
fn _repair(a: &Model, b: impl Fn(usize) -> Span + Copy + Sync, c: &mut [f64]) -> f64 { repair(a, b, c) }
fn _bounded_step_traits(it: BoundedStep) -> impl Clone + Copy + Debug + Plain { it }
fn _courant_limits_traits(it: CourantLimits) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _guard_a_traits<'a>(it: Guard<'a>) -> impl Clone + Copy + Send + Sync + Unpin { it }
fn _guarded_step_traits(it: GuardedStep) -> impl Default + Plain { it }
fn _jumping_source_a_traits<'a>(it: JumpingSource<'a>) -> impl Debug + Send + Sync + Unpin { it }
fn _line_report_traits(it: LineReport) -> impl Clone + Copy + Debug + Default + Plain { it }
fn _reach_traits(it: Reach) -> impl Clone + Copy + Debug + Plain { it }
fn _split_corrections_traits(it: SplitCorrections) -> impl Debug + Plain { it }
fn _sweep_corrections_a_traits<'a>(it: SweepCorrections<'a>) -> impl Debug + Send + Sync + Unpin { it }
fn _sweep_corrections_it_traits<'it>(it: SweepCorrections<'it>) -> impl Corrections { it }
