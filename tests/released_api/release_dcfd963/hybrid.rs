//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use control::{Run, Stepper};
use equation::{Error, Model};
use hybrid::{Hybrid, obstacle};
use lines::{Choices, Scheme};
use survey::{Survey};

const _: fn(&[(&Run, [&[f64]; 2])], &Choices) -> Result<Hybrid, Error> = Hybrid::new;
const _: fn(&Hybrid) -> bool = Hybrid::splits;
const _: fn(&Hybrid, usize) -> &Scheme = Hybrid::scheme;
const _: fn(&Model, &Survey) -> Option<&'static str> = obstacle;
fn _hybrid_traits(it: Hybrid) -> impl Send + Stepper + Sync + Unpin { it }
