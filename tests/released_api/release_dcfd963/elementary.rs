//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use elementary::{ANGLE_LIMIT, cos, exp, sin};

const _: f64 = ANGLE_LIMIT;
const _: fn(f64) -> f64 = cos;
const _: fn(f64) -> f64 = exp;
const _: fn(f64) -> f64 = sin;
