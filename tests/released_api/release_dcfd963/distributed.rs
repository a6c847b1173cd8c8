//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use distributed::{Counted, Traffic, on_threads};
use lanes::{Collective};
use std::fmt::{Debug};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc};

const _: fn(Arc<dyn Collective>) -> Counted = Counted::new;
const _: fn(&Counted) -> Traffic = Counted::take;
fn _traffic(it: &Traffic) { match it { Traffic { messages, bytes, collectives, collective_bytes, .. } => (messages, bytes, collectives, collective_bytes).is::<(&u64, &u64, &u64, &u64)>() } }
fn _on_threads<T: Send>(a: usize, b: impl Fn(Arc<dyn Collective>) -> T + Sync) -> Vec<T> { on_threads::<T>(a, b) }
fn _counted_traits(it: Counted) -> impl Collective + Debug + Plain { it }
fn _traffic_traits(it: Traffic) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + Plain { it }
