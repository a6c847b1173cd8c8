//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use data::{Account, Averages, Cause, DataFile, Error, Gaps, Missing, Options, Pick, Reader, Role, Samples, Setting, Wanted};
use equation::{Interpolation, Term};
use mesh::{Field, Grid};
use std::collections::{BTreeMap};
use std::fmt::{Debug, Display};
use std::io::{Read};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path};
use units::{Order, Units};

fn _account(it: &Account) { match it { Account { taken, warnings, assumed, .. } => (taken, warnings, assumed).is::<(&Vec<String>, &Vec<String>, &BTreeMap<&'static str, String>)>() } }
fn _averages(it: &Averages) { match it { Averages { gaps, account, .. } => (gaps, account).is::<(&Gaps, &Account)>() } }
const _: fn(Averages, &Grid) -> Result<Field, Error> = Averages::into_field;
fn _cause(it: &Cause) { match it {
    Cause::Unreadable => (),
    Cause::NotAFile => (),
    Cause::Contents => (),
    Cause::NeedlessOption(field_0) => (field_0,).is::<(&&'static str,)>(),
    Cause::Coordinates(field_0) => (field_0,).is::<(&&'static str,)>(),
    Cause::UnknownVariable(field_0, field_1) => (field_0, field_1).is::<(&String, &Vec<String>)>(),
    Cause::Option(field_0) => (field_0,).is::<(&&'static str,)>(),
    _ => () } }
fn _data_file_open(a: impl AsRef<Path>) -> Result<DataFile, Error> { DataFile::open(a) }
fn _data_file_from_bytes(a: &str, b: impl Into<Vec<u8>>) -> DataFile { DataFile::from_bytes(a, b) }
fn _data_file_bytes(a: &DataFile) -> impl Read + use<> { DataFile::bytes(a) }
const _: fn(&Error) -> &Cause = Error::cause;
const _: fn(&Error) -> &str = Error::message;
const _: fn(&Error) -> Option<&str> = Error::help;
const _: fn(&Gaps) -> bool = Gaps::has_solid;
const _: fn(&Gaps, [f64; 3]) -> bool = Gaps::is_solid_at;
const _: fn(&Gaps, &Grid) -> Result<(), Error> = Gaps::check;
fn _missing(it: &Missing) { match it {
    Missing::Refused => (),
    Missing::Solid => (),
    Missing::Interpolated => (),
    Missing::Number(field_0) => (field_0,).is::<(&f64,)>(),
    _ => () } }
fn _options(it: &Options) { match it { Options { variable, select, axes, coordinates, interpolation, missing, no_data, units, decimal, dates, .. } => (variable, select, axes, coordinates, interpolation, missing, no_data, units, decimal, dates).is::<(&Vec<String>, &Vec<(String, Pick)>, &Option<Vec<Role>>, &BTreeMap<Role, Vec<f64>>, &Interpolation, &Missing, &Option<f64>, &Option<String>, &Option<char>, &Option<Order>)>() } }
fn _pick(it: &Pick) { match it {
    Pick::Number(field_0) => (field_0,).is::<(&f64,)>(),
    Pick::Text(field_0) => (field_0,).is::<(&String,)>(),
    _ => () } }
fn _reader_it_averages<'it>(a: Reader<'it>, b: Wanted<'_>) -> Result<Averages, Error> { <Reader<'it>>::averages(a, b) }
fn _reader_a_new<'a>(a: &'a DataFile, b: &'a Setting<'a>, c: &'a Options) -> Reader<'a> { <Reader<'a>>::new(a, b, c) }
fn _reader_it_field<'it>(a: Reader<'it>, b: &str) -> Result<Samples, Error> { <Reader<'it>>::field(a, b) }
fn _reader_it_velocity<'it>(a: Reader<'it>, b: usize, c: bool) -> Result<Samples, Error> { <Reader<'it>>::velocity(a, b, c) }
fn _role(it: &Role) { match it {
    Role::Time => (),
    Role::Space(field_0) => (field_0,).is::<(&usize,)>(),
    Role::Components => (),
    _ => () } }
const _: fn(Role) -> &'static str = Role::name;
fn _samples(it: &Samples) { match it { Samples { term, gaps, account, .. } => (term, gaps, account).is::<(&Term, &Gaps, &Account)>() } }
fn _setting<'a>(it: &Setting<'a>) { match it { Setting { grid, units, run, periodic, .. } => (grid, units, run, periodic).is::<(&&'a Grid, &&'a Units, &[f64; 2], &[bool; 3])>() } }
fn _setting_a_new<'a>(a: &'a Grid, b: &'a Units, c: [f64; 2]) -> Setting<'a> { <Setting<'a>>::new(a, b, c) }
fn _wanted<'a>(it: &Wanted<'a>) { match it { Wanted { time, species, planes, .. } => (time, species, planes).is::<(&Option<f64>, &Option<(&'a str, usize, usize)>, &Option<[usize; 2]>)>() } }
fn _account_traits(it: Account) -> impl Clone + Debug + Default + Plain { it }
fn _averages_traits(it: Averages) -> impl Clone + Debug + Plain { it }
fn _cause_traits(it: Cause) -> impl Clone + Debug + PartialEq + Plain { it }
fn _data_file_traits(it: DataFile) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _error_traits(it: Error) -> impl Clone + Debug + Display + PartialEq + Plain + std::error::Error { it }
fn _gaps_traits(it: Gaps) -> impl Clone + Debug + Default + Plain { it }
fn _missing_traits(it: Missing) -> impl Clone + Copy + Debug + Default + PartialEq + Plain { it }
fn _options_traits(it: Options) -> impl Clone + Debug + Default + Plain { it }
fn _pick_traits(it: Pick) -> impl Clone + Debug + PartialEq + Plain { it }
fn _reader_a_traits<'a>(it: Reader<'a>) -> impl Debug + Send + Sync + Unpin { it }
fn _role_traits(it: Role) -> impl Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd + Plain { it }
fn _samples_traits(it: Samples) -> impl Clone + Debug + Send + Sync + Unpin { it }
fn _setting_a_traits<'a>(it: Setting<'a>) -> impl Clone + Debug + Plain { it }
fn _wanted_a_traits<'a>(it: Wanted<'a>) -> impl Clone + Copy + Debug + Default + Plain { it }
