//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use num_traits::{Float};
use std::fmt::{Debug, Display};
use std::hash::{Hash};
use std::panic::{RefUnwindSafe, UnwindSafe};
use weno_ao::{Error, Order, Polynomial, Polynomials, Real, Weno};

fn _order(it: &Order) { match it { Order::Ao53 => (), Order::Ao753 => (), _ => () } }
const _: &[&str] = Order::NAMES;
const _: fn(&str) -> Option<Order> = Order::named;
const _: fn(Order) -> &'static str = Order::name;
const fn _order_radius(a: Order) -> usize { Order::radius(a) }
const fn _order_width(a: Order) -> usize { Order::width(a) }
fn _polynomial_t_average<T: Real>(a: &Polynomial<T>) -> T { <Polynomial<T>>::average(a) }
fn _polynomial_t_value<T: Real>(a: &Polynomial<T>, b: T) -> T { <Polynomial<T>>::value(a, b) }
fn _polynomial_t_derivative<T: Real>(a: &Polynomial<T>, b: T) -> T { <Polynomial<T>>::derivative(a, b) }
fn _polynomial_t_integral<T: Real>(a: &Polynomial<T>, b: T, c: T) -> T { <Polynomial<T>>::integral(a, b, c) }
fn _polynomials_t_len<T: Real>(a: &Polynomials<T>) -> usize { <Polynomials<T>>::len(a) }
fn _polynomials_t_is_empty<T: Real>(a: &Polynomials<T>) -> bool { <Polynomials<T>>::is_empty(a) }
fn _polynomials_t_degree<T: Real>(a: &Polynomials<T>) -> usize { <Polynomials<T>>::degree(a) }
fn _polynomials_t_get<T: Real>(a: &Polynomials<T>, b: usize) -> Option<Polynomial<T>> { <Polynomials<T>>::get(a, b) }
fn _polynomials_t_averages<T: Real>(a: &Polynomials<T>) -> &[T] { <Polynomials<T>>::averages(a) }
fn _polynomials_t_bubble<T: Real>(a: &Polynomials<T>, b: usize) -> &[T] { <Polynomials<T>>::bubble(a, b) }
fn _real_supertraits<This: Real>(it: This) -> impl Float + Debug + Send + Sync { it }
fn _weno_t_new<T: Real>(a: Order) -> Weno<T> { <Weno<T>>::new(a) }
fn _weno_t_with_scale<T: Real>(a: Weno<T>, b: T) -> Weno<T> { <Weno<T>>::with_scale(a, b) }
fn _weno_t_order<T: Real>(a: &Weno<T>) -> Order { <Weno<T>>::order(a) }
fn _weno_t_scale<T: Real>(a: &Weno<T>) -> T { <Weno<T>>::scale(a) }
fn _weno_t_cell<T: Real>(a: &Weno<T>, b: &[T]) -> Result<Polynomial<T>, Error> { <Weno<T>>::cell(a, b) }
fn _weno_t_reconstruct<T: Real>(a: &Weno<T>, b: &[T], c: &mut Polynomials<T>) -> Result<(), Error> { <Weno<T>>::reconstruct(a, b, c) }
fn _weno_t_faces<T: Real>(a: &Weno<T>, b: &[T], c: &mut [T], d: &mut [T]) -> Result<(), Error> { <Weno<T>>::faces(a, b, c, d) }
fn _weno_t_values<T: Real>(a: &Weno<T>, b: &[T], c: &[T], d: &mut [T]) -> Result<(), Error> { <Weno<T>>::values(a, b, c, d) }
fn _weno_t_values_across<T: Real>(a: &Weno<T>, b: &[&[T]], c: &[T], d: &mut [T]) -> Result<(), Error> { <Weno<T>>::values_across(a, b, c, d) }
fn _error_traits(it: Error) -> impl Clone + Copy + Debug + Display + Eq + PartialEq + Plain + std::error::Error { it }
fn _order_traits(it: Order) -> impl Clone + Copy + Debug + Eq + Hash + PartialEq + Plain { it }
fn _polynomial_t_traits<T: Clone>(it: Polynomial<T>) -> impl Clone { it }
fn _polynomial_t_traits_2<T: Copy>(it: Polynomial<T>) -> impl Copy { it }
fn _polynomial_t_traits_3<T: Debug>(it: Polynomial<T>) -> impl Debug { it }
fn _polynomial_t_traits_4<T: PartialEq>(it: Polynomial<T>) -> impl PartialEq { it }
fn _polynomial_t_traits_5<T>(it: Polynomial<T>) -> impl RefUnwindSafe where T: RefUnwindSafe { it }
fn _polynomial_t_traits_6<T>(it: Polynomial<T>) -> impl Send where T: Send { it }
fn _polynomial_t_traits_7<T>(it: Polynomial<T>) -> impl Sync where T: Sync { it }
fn _polynomial_t_traits_8<T>(it: Polynomial<T>) -> impl Unpin where T: Unpin { it }
fn _polynomial_t_traits_9<T>(it: Polynomial<T>) -> impl UnwindSafe where T: UnwindSafe { it }
fn _polynomials_t_traits<T: Clone>(it: Polynomials<T>) -> impl Clone { it }
fn _polynomials_t_traits_2<T: Debug>(it: Polynomials<T>) -> impl Debug { it }
fn _polynomials_t_traits_3<T: Default>(it: Polynomials<T>) -> impl Default { it }
fn _polynomials_t_traits_4<T>(it: Polynomials<T>) -> impl RefUnwindSafe where T: RefUnwindSafe { it }
fn _polynomials_t_traits_5<T>(it: Polynomials<T>) -> impl Send where T: Send { it }
fn _polynomials_t_traits_6<T>(it: Polynomials<T>) -> impl Sync where T: Sync { it }
fn _polynomials_t_traits_7<T>(it: Polynomials<T>) -> impl Unpin where T: Unpin { it }
fn _polynomials_t_traits_8<T>(it: Polynomials<T>) -> impl UnwindSafe where T: UnwindSafe { it }
fn _weno_t_traits<T: Clone>(it: Weno<T>) -> impl Clone { it }
fn _weno_t_traits_2<T: Copy>(it: Weno<T>) -> impl Copy { it }
fn _weno_t_traits_3<T: Debug>(it: Weno<T>) -> impl Debug { it }
fn _weno_t_traits_4<T: PartialEq>(it: Weno<T>) -> impl PartialEq { it }
fn _weno_t_traits_5<T>(it: Weno<T>) -> impl RefUnwindSafe where T: RefUnwindSafe { it }
fn _weno_t_traits_6<T>(it: Weno<T>) -> impl Send where T: Send { it }
fn _weno_t_traits_7<T>(it: Weno<T>) -> impl Sync where T: Sync { it }
fn _weno_t_traits_8<T>(it: Weno<T>) -> impl Unpin where T: Unpin { it }
fn _weno_t_traits_9<T>(it: Weno<T>) -> impl UnwindSafe where T: UnwindSafe { it }
fn _f32_traits(it: f32) -> impl Real { it }
fn _f64_traits(it: f64) -> impl Real { it }
