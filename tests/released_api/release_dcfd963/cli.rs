//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use case::{Case, Error};
use cli::{readings, report, run_program};
use elrkfv::{System};
use std::ffi::{OsString};

const _: fn(&Case, &System) -> Vec<(String, f64)> = readings;
const _: fn(&Case, &System, f64) -> Result<String, Error> = report;
fn _run_program(a: impl IntoIterator<Item = OsString>) -> u8 { run_program(a) }
