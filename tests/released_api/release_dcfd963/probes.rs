//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use equation::{Term};
use mesh::{Field, Grid};
use probes::{Sampler};
use std::fmt::{Debug};
use std::panic::{RefUnwindSafe, UnwindSafe};

const _: fn(&Grid) -> Sampler = Sampler::new;
const _: fn(&Sampler, &Field, [f64; 3]) -> Option<f64> = Sampler::value;
const _: fn(&Sampler, &Term, &[&Field], f64) -> Option<f64> = Sampler::integral;
fn _sampler_traits(it: Sampler) -> impl Debug + Plain { it }
