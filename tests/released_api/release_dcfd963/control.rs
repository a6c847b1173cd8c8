//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use cells::{Contents, Storage};
use control::{Attempt, Bounds, Context, DEFAULT_TOLERANCE, Engine, General, Goal, Interval, Memory, NEGLIGIBLE_STEP, Race, Rejection, Request, Run, SAFE_ERROR, Size, Step, Stepper, StoredSpan, SweepHook, SweepStart, Update, end_to_end, land};
use equation::{Error, Model, Tally};
use lanes::{Span};
use serde::de::{Deserialize};
use serde::ser::{Serialize};
use std::borrow::{Cow};
use std::fmt::{Debug};
use std::hash::{Hash};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc};
use survey::{Outlook, Survey, Surveyor};

fn _attempt(it: &Attempt) { match it { Attempt { length, work, outcome } => (length, work, outcome).is::<(&f64, &f64, &Result<Step, Rejection>)>() } }
fn _bounds(it: &Bounds) { match it {
    Bounds::None => (),
    Bounds::Guaranteed => (),
    Bounds::Given(field_0) => (field_0,).is::<(&Span,)>() } }
fn _context<'a>(it: &Context<'a>) { match it { Context { run, values, stored, time, steps, initial_sum, interval, outlook, surveyor, memory } => (run, values, stored, time, steps, initial_sum, interval, outlook, surveyor, memory).is::<(&&'a Run, &&'a [f64], &&'a [f64], &f64, &u64, &f64, &Interval, &&'a mut Outlook, &&'a mut Surveyor, &&'a mut Memory)>() } }
fn _context_it_survey<'it>(a: &mut Context<'it>) -> Result<Survey, Error> { <Context<'it>>::survey(a) }
fn _context_it_survey_ahead<'it>(a: &mut Context<'it>, b: &mut Survey, c: f64) -> Result<(), Error> { <Context<'it>>::survey_ahead(a, b, c) }
fn _context_it_wanted_step<'it>(a: &Context<'it>, b: &Survey) -> f64 { <Context<'it>>::wanted_step(a, b) }
fn _context_it_remember_speeds<'it>(a: &mut Context<'it>, b: &Survey) { <Context<'it>>::remember_speeds(a, b) }
fn _context_it_trusted_values<'it>(a: &Context<'it>) -> Span { <Context<'it>>::trusted_values(a) }
fn _context_it_is_at_jump<'it>(a: &Context<'it>) -> bool { <Context<'it>>::is_at_jump(a) }
fn _context_it_land<'it>(a: &Context<'it>, b: f64, c: usize) -> Result<(f64, f64), Error> { <Context<'it>>::land(a, b, c) }
fn _context_it_is_shortened<'it>(a: &Context<'it>, b: f64, c: f64, d: f64) -> bool { <Context<'it>>::is_shortened(a, b, c, d) }
fn _context_it_size_of<'it>(a: &Context<'it>, b: &Model, c: &[f64]) -> Size { <Context<'it>>::size_of(a, b, c) }
fn _context_it_unstable<'it>(a: &Context<'it>) -> Error { <Context<'it>>::unstable(a) }
const _: f64 = DEFAULT_TOLERANCE;
fn _engine(it: &Engine) { match it { Engine::Lines => (), Engine::Unsplit => (), _ => () } }
const _: &[&str] = Engine::NAMES;
const _: fn(&str) -> Option<Engine> = Engine::named;
const _: fn(Engine) -> &'static str = Engine::name;
fn _general(it: &General) { match it { General { contents, surveyed, initial_sum } => (contents, surveyed, initial_sum).is::<(&Contents, &Model, &f64)>() } }
fn _goal(it: &Goal) { match it {
    Goal::Tolerance(field_0) => (field_0,).is::<(&f64,)>(),
    Goal::Balanced(field_0) => (field_0,).is::<(&f64,)>(),
    Goal::Safe => () } }
fn _interval(it: &Interval) { match it { Interval { target, stop, times, run_length } => (target, stop, times, run_length).is::<(&f64, &f64, &Span, &f64)>() } }
fn _memory(it: &Memory) { match it { Memory { ceiling, horizon, largest_variation, fastest, next_check, shock_ceiling, checked_step, checked_range, tiny_steps, forced, guaranteed, range, forecast, repaired, held_steps, race, sides_since, .. } => (ceiling, horizon, largest_variation, fastest, next_check, shock_ceiling, checked_step, checked_range, tiny_steps, forced, guaranteed, range, forecast, repaired, held_steps, race, sides_since).is::<(&Option<f64>, &Option<[f64; 2]>, &f64, &f64, &u64, &Option<f64>, &f64, &f64, &u64, &f64, &Option<StoredSpan>, &Option<StoredSpan>, &Option<[f64; 2]>, &f64, &u8, &Race, &Option<f64>)>() } }
const _: fn(&Memory, f64, f64) -> f64 = Memory::ceiling_after;
const _: fn(&Memory) -> Span = Memory::guaranteed_bounds;
const _: f64 = NEGLIGIBLE_STEP;
fn _race(it: &Race) { match it { Race { engine, work, time, steps, last_rate, losses, is_over, .. } => (engine, work, time, steps, last_rate, losses, is_over).is::<(&Option<Engine>, &f64, &f64, &u64, &f64, &u32, &bool)>() } }
const _: fn(Engine) -> Race = Race::led_by;
const _: fn(&mut Race) = Race::restart;
fn _rejection(it: &Rejection) { match it {
    Rejection::Inaccurate => (),
    Rejection::Unstable(field_0) => (field_0,).is::<(&Error,)>(),
    Rejection::Fatal(field_0) => (field_0,).is::<(&Error,)>() } }
fn _request(it: &Request) { match it { Request { cfl, step, goal } => (cfl, step, goal).is::<(&Option<f64>, &f64, &Goal)>() } }
const _: fn(&Request) -> bool = Request::names_step;
fn _run(it: &Run) { match it { Run { model, general, number, request, bounds, start, end, first_survey, before_sweep } => (model, general, number, request, bounds, start, end, first_survey, before_sweep).is::<(&Model, &Option<General>, &usize, &Request, &Bounds, &f64, &Option<f64>, &Survey, &Option<SweepHook>)>() } }
const _: fn(&Run) -> &Model = Run::surveyed;
const _: fn(&Run) -> Option<&Arc<Storage>> = Run::storage;
const _: fn(&Run, f64) -> Result<(), Error> = Run::check_time;
const _: fn(&Run, &Survey, f64) -> f64 = Run::wanted_step;
const _: f64 = SAFE_ERROR;
fn _size(it: &Size) { match it { Size { net, content, norm, largest_variation } => (net, content, norm, largest_variation).is::<(&f64, &f64, &f64, &f64)>() } }
fn _step(it: &Step) { match it { Step { updates, length, arrival, count, is_shortened, took_substeps } => (updates, length, arrival, count, is_shortened, took_substeps).is::<(&Vec<Update>, &f64, &f64, &u64, &bool, &bool)>() } }
fn _this_as_stepper_prepare<This: Stepper>(a: &mut This, b: &mut [Context<'_>]) -> Result<(), Error> { <This as Stepper>::prepare(a, b) }
fn _this_as_stepper_try_step<This: Stepper>(a: &mut This, b: &mut [Context<'_>]) -> Result<Attempt, Error> { <This as Stepper>::try_step(a, b) }
fn _this_as_stepper_recycle<This: Stepper>(a: &mut This, b: Vec<f64>) { <This as Stepper>::recycle(a, b) }
fn _stepper_supertraits<This: Stepper>(it: This) -> impl Send + Sync { it }
fn _dyn_stepper(_: &dyn Stepper) {  }
const _: () = { struct User<Any>(Any); impl<Any> Stepper for User<Any> where Self: Send + Sync {
    fn prepare(self: &mut Self, _: &mut [Context<'_>]) -> Result<(), Error> { unimplemented!() }
    fn try_step(self: &mut Self, _: &mut [Context<'_>]) -> Result<Attempt, Error> { unimplemented!() } } };
const _: () = { struct User<Any>(Any); impl<Any> Stepper for User<Any> where Self: Send + Sync {
    fn prepare(self: &mut Self, _: &mut [Context<'_>]) -> Result<(), Error> { unimplemented!() }
    fn try_step(self: &mut Self, _: &mut [Context<'_>]) -> Result<Attempt, Error> { unimplemented!() }
    fn recycle(self: &mut Self, _: Vec<f64>) { unimplemented!() } } };
fn _sweep_hook_new(a: impl Fn(&SweepStart<'_>) + Send + Sync + 'static) -> SweepHook { SweepHook::new(a) }
const _: fn(&SweepHook, usize, [f64; 3], f64, &[f64]) = SweepHook::call;
fn _sweep_start<'a>(it: &SweepStart<'a>) { match it { SweepStart { axis, clocks, duration, values, .. } => (axis, clocks, duration, values).is::<(&usize, &[f64; 3], &f64, &&'a [f64])>() } }
fn _update(it: &Update) { match it { Update { values, stored, tally, range } => (values, stored, tally, range).is::<(&Vec<f64>, &Vec<f64>, &Tally, &Span)>() } }
fn _update_split(a: [Vec<f64>; 2], b: impl ExactSizeIterator<Item = (Tally, Span)>) -> Vec<Update> { Update::split(a, b) }
fn _end_to_end<'a>(a: &[Context<'a>]) -> [Cow<'a, [f64]>; 2] { end_to_end(a) }
const _: fn(f64, f64, usize, f64) -> (f64, f64) = land;
fn _attempt_traits(it: Attempt) -> impl Debug + Plain { it }
fn _bounds_traits(it: Bounds) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _context_a_traits<'a>(it: Context<'a>) -> impl Send + Sync + Unpin { it }
fn _engine_traits(it: Engine) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + Plain + Serialize { it }
fn _engine_traits_2<'de>(it: Engine) -> impl Deserialize<'de> { it }
fn _general_traits(it: General) -> impl Debug + Send + Sync + Unpin { it }
fn _goal_traits(it: Goal) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _interval_traits(it: Interval) -> impl Clone + Copy + Debug + Plain { it }
fn _memory_traits(it: Memory) -> impl Clone + Debug + Default + PartialEq + Plain + Serialize { it }
fn _memory_traits_2<'de>(it: Memory) -> impl Deserialize<'de> where Memory: Default { it }
fn _race_traits(it: Race) -> impl Clone + Debug + Default + PartialEq + Plain + Serialize { it }
fn _race_traits_2<'de>(it: Race) -> impl Deserialize<'de> where Race: Default { it }
fn _rejection_traits(it: Rejection) -> impl Debug + From<Error> + Plain { it }
fn _request_traits(it: Request) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _run_traits(it: Run) -> impl Debug + Send + Sync + Unpin { it }
fn _size_traits(it: Size) -> impl Clone + Copy + Debug + Plain { it }
fn _span_traits(it: Span) -> impl From<StoredSpan> { it }
fn _step_traits(it: Step) -> impl Debug + Plain { it }
fn _stored_span_traits(it: StoredSpan) -> impl Clone + Copy + Debug + From<Span> + PartialEq + Plain + Serialize { it }
fn _stored_span_traits_2<'de>(it: StoredSpan) -> impl Deserialize<'de> { it }
fn _sweep_hook_traits(it: SweepHook) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _sweep_start_a_traits<'a>(it: SweepStart<'a>) -> impl Clone + Copy + Debug + Plain { it }
fn _update_traits(it: Update) -> impl Debug + Plain { it }
