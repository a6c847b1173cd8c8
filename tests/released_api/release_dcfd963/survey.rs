//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use equation::{CellSource, Error, Model, Tally};
use lanes::{Span, Whole};
use std::fmt::{Debug};
use std::panic::{RefUnwindSafe, UnwindSafe};
use survey::{Outlook, SHOCK_PECLET, Signals, Speeds, Survey, Surveyor, background, envelope, imposed_range, median, reaction_rates, side_flows, unresolved_features, unresolved_shock};

fn _outlook(it: &Outlook) { match it { Outlook { signals, guaranteed, source, .. } => (signals, guaranteed, source).is::<(&Signals, &Span, &CellSource)>() } }
const _: fn(&Model, &Survey, [f64; 2], Option<Outlook>) -> Outlook = Outlook::new;
const _: fn(&Model, &Survey, [f64; 2], Option<Outlook>) -> Outlook = Outlook::unscanned;
const _: fn(&mut Outlook, &Model, Span) = Outlook::guarantee;
const _: fn(&mut Outlook, &Model, f64, f64) = Outlook::review;
const _: fn(&mut Outlook, &Survey, f64) = Outlook::examine_source;
const _: fn(&Outlook) -> Span = Outlook::trusted_bounds;
const _: fn(&Outlook, &Survey) -> Span = Outlook::trusted_states;
const _: f64 = SHOCK_PECLET;
fn _signals(it: &Signals) { match it { Signals { horizon, forcing, .. } => (horizon, forcing).is::<(&[f64; 2], &f64)>() } }
const _: fn(&Signals, f64, f64) -> (f64, f64) = Signals::limit;
const _: fn(&Signals) -> Vec<f64> = Signals::probe_times;
const _: fn(&Signals, f64, f64) -> (f64, Span) = Signals::smooth_interval;
fn _speeds(it: &Speeds) { match it { Speeds { span, inflections, domain, is_rough, has_narrow_terms, may_follow_mean_flow, at_sides, changes, eighth_changes, change_rate, diffusivities, .. } => (span, inflections, domain, is_rough, has_narrow_terms, may_follow_mean_flow, at_sides, changes, eighth_changes, change_rate, diffusivities).is::<(&Span, &Vec<f64>, &Span, &bool, &[bool; 3], &bool, &[f64; 2], &[f64; 3], &[f64; 3], &f64, &Span)>() } }
const _: fn(&Speeds, f64) -> bool = Speeds::is_negligible;
const _: fn(&Speeds, usize) -> bool = Speeds::is_still_at;
const _: fn(&Speeds) -> f64 = Speeds::relative;
fn _survey(it: &Survey) { match it { Survey { speeds, range, source_domain, level, time_rate, .. } => (speeds, range, source_domain, level, time_rate).is::<(&Vec<Speeds>, &Span, &Span, &f64, &f64)>() } }
const _: fn(&Survey, &Model, [f64; 3]) -> bool = Survey::keeps_constants;
const _: fn(&Survey, &Model) -> bool = Survey::has_active_side;
const _: fn(&Survey, &Model) -> f64 = Survey::cells_per_time;
const _: fn(&Survey, &Model) -> f64 = Survey::passages_per_time;
const _: fn(&Survey, &Model) -> bool = Survey::may_shock;
const _: fn(&Survey, &Model, &[f64]) -> bool = Survey::has_shock;
const _: fn(&Survey, usize) -> f64 = Survey::steepest;
const _: fn(&Survey, &Model) -> f64 = Survey::cell_peclet;
const _: fn(&Survey, &Model) -> f64 = Survey::relaxation_rate;
const _: fn(&mut Surveyor, &Model, &[f64], f64) -> Result<Survey, Error> = Surveyor::begin;
const _: fn(&mut Surveyor, &Model, &mut Survey, f64) -> Result<(), Error> = Surveyor::include;
const _: fn(&Model, &[f64]) -> f64 = background;
const _: fn(&Model, &[f64]) -> Span = envelope;
const _: fn(&Model, [f64; 2]) -> Span = imposed_range;
const _: fn(&Whole, &[f64]) -> f64 = median;
const _: fn(&Model, &[f64], f64) -> Span = reaction_rates;
const _: fn(&Model, [f64; 2], Span, bool) -> Tally = side_flows;
const _: fn(&Model, &[f64], Span, [f64; 2], &[f64]) -> Vec<String> = unresolved_features;
const _: fn(&Model, &[f64], f64) -> Option<(String, &'static str)> = unresolved_shock;
fn _outlook_traits(it: Outlook) -> impl Debug + Send + Sync + Unpin { it }
fn _signals_traits(it: Signals) -> impl Debug + Plain { it }
fn _speeds_traits(it: Speeds) -> impl Clone + Debug + Plain { it }
fn _survey_traits(it: Survey) -> impl Clone + Debug + Plain { it }
fn _surveyor_traits(it: Surveyor) -> impl Debug + Default + Plain { it }
