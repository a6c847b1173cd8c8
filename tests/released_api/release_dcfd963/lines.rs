//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use control::{Context, Run, Stepper};
use equation::{Error, Model, Tally};
use lines::{Characteristics, Choices, Guarded, Plan, Published, Scheme, longest_safe_step, typical_work, work_of_step};
use splitting::{Splitting};
use std::fmt::{Debug};
use std::hash::{Hash};
use std::panic::{RefUnwindSafe, UnwindSafe};
use survey::{Survey};
use timestepping::{Tableau};
use weno_ao::{Order};

fn _characteristics(it: &Characteristics) { match it { Characteristics::Straight => (), Characteristics::Traced => (), Characteristics::None => (), Characteristics::Entropy => (), _ => () } }
const _: &[&str] = Characteristics::NAMES;
const _: fn(&str) -> Option<Characteristics> = Characteristics::named;
const _: fn(Characteristics) -> &'static str = Characteristics::name;
fn _choices(it: &Choices) { match it { Choices { integrator, splitting, reconstruction, characteristics, .. } => (integrator, splitting, reconstruction, characteristics).is::<(&Option<Tableau>, &Option<Splitting>, &Option<Order>, &Option<Characteristics>)>() } }
const _: fn(&Run, &[f64], Scheme, &Choices) -> Guarded = Guarded::new;
const _: fn(&Guarded, &mut Context<'_>) -> Result<Plan, Error> = Guarded::plan;
const _: fn(&mut Guarded, &mut Context<'_>, &Plan, ([f64; 2], bool), &mut Vec<f64>) -> Result<Tally, Error> = Guarded::carry;
const _: fn(&mut Guarded, &mut Context<'_>, &Plan, f64, &[f64]) -> Result<f64, Error> = Guarded::remap_error;
const _: fn(&mut Guarded, &Model) -> (f64, bool) = Guarded::take_work;
const _: fn(&Plan) -> f64 = Plan::length;
const _: fn(&Plan) -> f64 = Plan::wanted;
const _: fn(&Model, Scheme) -> Published = Published::new;
fn _scheme(it: &Scheme) { match it { Scheme { integrator, splitting, reconstruction, characteristics, .. } => (integrator, splitting, reconstruction, characteristics).is::<(&Tableau, &Splitting, &Order, &Characteristics)>() } }
const _: fn(&Choices, &Model, (&Survey, &[f64])) -> Result<Scheme, Error> = Scheme::published;
const _: fn(&Choices, &Model, (&Survey, &[f64]), bool) -> Result<Scheme, Error> = Scheme::guarded;
const _: fn(&Model, &Scheme, &Survey) -> f64 = longest_safe_step;
const _: fn(&Model) -> f64 = typical_work;
const _: fn(&Model, &Scheme, &Survey, f64) -> f64 = work_of_step;
fn _characteristics_traits(it: Characteristics) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + Plain { it }
fn _choices_traits(it: Choices) -> impl Clone + Debug + Default + Plain { it }
fn _guarded_traits(it: Guarded) -> impl Plain + Stepper { it }
fn _plan_traits(it: Plan) -> impl Plain { it }
fn _published_traits(it: Published) -> impl Plain + Stepper { it }
fn _scheme_traits(it: Scheme) -> impl Clone + Debug + PartialEq + Plain { it }
