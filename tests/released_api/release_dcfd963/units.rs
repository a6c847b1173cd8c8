//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use units::{Calendar, Date, Order, Power, Unit, Units};

fn _calendar(it: &Calendar) { match it { Calendar::Standard => (), Calendar::ProlepticGregorian => (), Calendar::Julian => (), Calendar::NoLeap => (), Calendar::AllLeap => (), Calendar::Days360 => (), _ => () } }
const _: [(Calendar, &[&str]); 6] = Calendar::NAMED;
const _: fn(&str) -> Option<Calendar> = Calendar::named;
const _: fn(Calendar) -> &'static str = Calendar::name;
const _: fn(Calendar) -> bool = Calendar::is_civil;
const _: fn(Calendar, Date, Date) -> Option<f64> = Calendar::between;
const _: fn(Calendar, Date, f64) -> Option<Date> = Calendar::after;
const _: fn(Calendar, Date, f64) -> Option<f64> = Calendar::months_after;
const _: fn(&str, Order) -> Option<Date> = Date::parse;
const _: fn(&str) -> Option<Date> = Date::plain;
fn _order(it: &Order) { match it { Order::DayFirst => (), Order::MonthFirst => (), Order::YearFirst => () } }
fn _power(it: &Power) { match it { Power { exponent, size, .. } => (exponent, size).is::<(&i32, &f64)>() } }
const _: fn(Power) -> Option<f64> = Power::base;
fn _unit(it: &Unit) { match it { Unit { length, time, number, others, .. } => (length, time, number, others).is::<(&Power, &Power, &f64, &Vec<String>)>() } }
const _: fn(&str) -> Option<Unit> = Unit::parse;
const _: fn(&Unit, i32, i32) -> bool = Unit::is;
const _: fn(&Unit) -> Option<f64> = Unit::metres;
const _: fn(&Unit) -> Option<f64> = Unit::seconds;
const _: fn(&Unit) -> Option<f64> = Unit::months;
const _: fn(&Unit) -> bool = Unit::is_mechanical;
const _: fn(Units, &str) -> Option<Units> = Units::with_length;
const _: fn(Units, &str) -> Option<Units> = Units::with_time;
const _: fn(Units, Date) -> Units = Units::with_origin;
const _: fn(Units, Calendar) -> Units = Units::with_calendar;
const _: fn(&Units) -> Option<&str> = Units::length_name;
const _: fn(&Units) -> Option<&str> = Units::time_name;
const _: fn(&Units) -> Option<f64> = Units::metres;
const _: fn(&Units) -> Option<f64> = Units::seconds;
const _: fn(&Units) -> Option<Date> = Units::origin;
const _: fn(&Units) -> Calendar = Units::calendar;
const _: fn(&Units, &Unit) -> f64 = Units::factor_for;
const _: fn(&Units, f64) -> Option<Date> = Units::date_at;
const _: fn(&Units, Date) -> Option<f64> = Units::time_at;
const _: fn(&Units) -> Option<(String, f64)> = Units::dated;
fn _calendar_traits(it: Calendar) -> impl Clone + Copy + Debug + Default + Eq + PartialEq + Plain { it }
fn _date_traits(it: Date) -> impl Clone + Copy + Debug + Display + PartialEq + Plain { it }
fn _order_traits(it: Order) -> impl Clone + Copy + Debug + Eq + PartialEq + Plain { it }
fn _power_traits(it: Power) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _unit_traits(it: Unit) -> impl Clone + Debug + PartialEq + Plain { it }
fn _units_traits(it: Units) -> impl Clone + Debug + Default + PartialEq + Plain { it }
