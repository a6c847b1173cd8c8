//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use lanes::{Aligned, AxisLayout, Collective, Combination, PlaneSums, Reduction, Slabs, Span, Whole, add_scaled, all_finite, combine, dot, fill_chunks, for_lanes, greater, index_of_largest, is_worth_threads, largest_differences, largest_magnitude, lesser, map_chunks, mapped, net_inflow, sized, sum, sum_chunks, sum_of_distances, update_lanes, vectorised, with_threads_awake};
use std::fmt::{Debug};
use std::ops::{Deref, DerefMut, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc};

const _: fn(&mut Aligned, usize) -> &mut [f64] = Aligned::sized;
const _: fn(&mut Aligned, &[f64]) = Aligned::extend_from_slice;
fn _axis_layout(it: &AxisLayout) { match it { AxisLayout { cells, stride, total, is_periodic } => (cells, stride, total, is_periodic).is::<(&usize, &usize, &usize, &bool)>() } }
fn _axis_layout_all(a: impl Iterator<Item = (usize, bool)> + Clone) -> Vec<AxisLayout> { AxisLayout::all(a) }
fn _axis_layout_lines(a: AxisLayout) -> impl Iterator<Item = usize> + Clone { AxisLayout::lines(a) }
const _: fn(AxisLayout, usize, isize) -> Option<usize> = AxisLayout::neighbour;
const _: fn(AxisLayout) -> usize = AxisLayout::length;
const _: fn(AxisLayout, &[f64], &mut Vec<f64>) = AxisLayout::slopes;
fn _this_as_collective_owners<This: Collective>(a: &This) -> usize { <This as Collective>::owners(a) }
fn _this_as_collective_me<This: Collective>(a: &This) -> usize { <This as Collective>::me(a) }
fn _this_as_collective_reduce<This: Collective>(a: &This, b: Reduction, c: &mut [f64]) { <This as Collective>::reduce(a, b, c) }
fn _this_as_collective_broadcast<This: Collective>(a: &This, b: usize, c: &mut [f64]) { <This as Collective>::broadcast(a, b, c) }
fn _this_as_collective_exchange<This: Collective>(a: &This, b: &[(usize, &[f64])], c: &mut [(usize, &mut [f64])]) { <This as Collective>::exchange(a, b, c) }
fn _this_as_collective_most_on_a_machine<This: Collective>(a: &This) -> usize { <This as Collective>::most_on_a_machine(a) }
fn _this_as_collective_is_cancelled<This: Collective>(a: &This) -> bool { <This as Collective>::is_cancelled(a) }
fn _collective_supertraits<This: Collective>(it: This) -> impl Debug + Send + Sync + RefUnwindSafe { it }
fn _dyn_collective(_: &dyn Collective) {  }
const _: () = { struct User<Any>(Any); impl<Any> Collective for User<Any> where Self: Debug + Send + Sync + RefUnwindSafe {
    fn owners(self: &Self) -> usize { unimplemented!() }
    fn me(self: &Self) -> usize { unimplemented!() }
    fn reduce(self: &Self, _: Reduction, _: &mut [f64]) { unimplemented!() }
    fn broadcast(self: &Self, _: usize, _: &mut [f64]) { unimplemented!() }
    fn exchange(self: &Self, _: &[(usize, &[f64])], _: &mut [(usize, &mut [f64])]) { unimplemented!() } } };
const _: () = { struct User<Any>(Any); impl<Any> Collective for User<Any> where Self: Debug + Send + Sync + RefUnwindSafe {
    fn owners(self: &Self) -> usize { unimplemented!() }
    fn me(self: &Self) -> usize { unimplemented!() }
    fn reduce(self: &Self, _: Reduction, _: &mut [f64]) { unimplemented!() }
    fn broadcast(self: &Self, _: usize, _: &mut [f64]) { unimplemented!() }
    fn exchange(self: &Self, _: &[(usize, &[f64])], _: &mut [(usize, &mut [f64])]) { unimplemented!() }
    fn most_on_a_machine(self: &Self) -> usize { unimplemented!() }
    fn is_cancelled(self: &Self) -> bool { unimplemented!() } } };
fn _combination_a_onto<'a>(a: &'a mut [f64]) -> Combination<'a> { <Combination<'a>>::onto(a) }
fn _combination_a_add<'a>(a: &mut Combination<'a>, b: f64, c: &'a [f64]) { <Combination<'a>>::add(a, b, c) }
fn _combination_a_finish<'a>(a: Combination<'a>) { <Combination<'a>>::finish(a) }
fn _plane_sums_it_add<'it>(a: &mut PlaneSums<'it>, b: usize, c: f64) { <PlaneSums<'it>>::add(a, b, c) }
fn _plane_sums_it_total<'it>(a: PlaneSums<'it>) -> f64 { <PlaneSums<'it>>::total(a) }
fn _reduction(it: &Reduction) { match it { Reduction::Sum => (), Reduction::Max => () } }
const _: fn(usize, usize) -> Slabs = Slabs::even;
const _: fn(usize, usize, usize) -> Slabs = Slabs::for_some;
const _: fn(&Slabs, usize, bool) -> Slabs = Slabs::with_halo;
const _: fn(&Slabs, usize) -> Slabs = Slabs::refined;
const _: fn(&Slabs) -> Slabs = Slabs::paired;
const _: fn(&Slabs) -> usize = Slabs::owners;
const _: fn(&Slabs) -> usize = Slabs::planes;
const _: fn(&Slabs) -> usize = Slabs::halo;
const _: fn(&Slabs) -> bool = Slabs::is_ring;
const _: fn(&Slabs, usize) -> Range<usize> = Slabs::own;
const _: fn(&Slabs, usize) -> Range<isize> = Slabs::held;
const _: fn(&Slabs, Range<usize>) -> Range<isize> = Slabs::around;
fn _slabs_runs(a: &Slabs, b: Range<isize>) -> impl Iterator<Item = (usize, Range<usize>)> { Slabs::runs(a, b) }
fn _span(it: &Span) { match it { Span { low, high } => (low, high).is::<(&f64, &f64)>() } }
const _: Span = Span::EMPTY;
const _: Span = Span::ZERO;
const _: Span = Span::EVERYTHING;
const _: fn(&[f64]) -> Span = Span::of;
const _: fn(Span, f64) -> Span = Span::with;
const _: fn(Span, Span) -> Span = Span::join;
const _: fn(Span, Span) -> Span = Span::meet;
const _: fn(Span, Span) -> Span = Span::plus;
const _: fn(Span, f64) -> Span = Span::times;
const _: fn(Span) -> f64 = Span::width;
const _: fn(Span) -> f64 = Span::middle;
const _: fn(Span) -> f64 = Span::magnitude;
const _: fn(Span) -> f64 = Span::scale;
const _: fn(Span, f64) -> f64 = Span::clamp;
fn _span_samples<const N: usize>(a: Span) -> [f64; N] { Span::samples::<N>(a) }
const _: fn(&Whole, &mut [f64]) = Whole::refresh;
fn _whole_fetch(a: &Whole, b: &[f64], c: impl Fn(usize) -> Range<isize>, d: &mut Vec<f64>) { Whole::fetch(a, b, c, d) }
const _: fn(&Whole, usize, &mut Vec<(usize, f64)>) = Whole::refresh_entries;
const _: fn(&Whole, usize, Vec<f64>) -> Vec<f64> = Whole::told_by;
const _: fn(&Whole, Vec<f64>) -> Vec<f64> = Whole::gather;
const _: fn(&Whole, usize) -> [usize; 2] = Whole::place_among;
const _: fn(&Whole, Option<Vec<f64>>) -> Option<Vec<f64>> = Whole::first;
const _: fn(&Whole, Option<String>) -> Option<String> = Whole::first_text;
const _: fn(&Whole, Option<usize>) -> Option<usize> = Whole::first_cell;
fn _whole_of_greatest<const N: usize>(a: &Whole, b: f64, c: [f64; N]) -> [f64; N] { Whole::of_greatest::<N>(a, b, c) }
const _: fn(&Whole, &mut [f64]) = Whole::add_up;
fn _whole_totals<const N: usize>(a: &Whole, b: [f64; N]) -> [f64; N] { Whole::totals::<N>(a, b) }
const _: fn(&Whole, f64) -> f64 = Whole::total;
fn _whole_maxima<const N: usize>(a: &Whole, b: [f64; N]) -> [f64; N] { Whole::maxima::<N>(a, b) }
const _: fn(&Whole, f64) -> f64 = Whole::greatest;
const _: fn(&Whole, bool) -> bool = Whole::any;
const _: fn(&Whole, Span) -> Span = Whole::join;
const _: fn(&Whole, &[f64]) -> Span = Whole::span;
const _: fn(&Whole, &[f64]) -> (f64, usize) = Whole::peak;
fn _whole_by_planes<const N: usize>(a: &Whole, b: usize, c: impl Fn(Range<usize>) -> [f64; N] + Sync) -> Vec<[f64; N]> { Whole::by_planes::<N>(a, b, c) }
fn _whole_sums<const N: usize>(a: &Whole, b: usize, c: impl Fn(Range<usize>) -> [f64; N] + Sync) -> [f64; N] { Whole::sums::<N>(a, b, c) }
const _: fn(&Whole, &[f64]) -> f64 = Whole::sum;
const _: fn(&Whole, &[f64], f64) -> f64 = Whole::sum_of_distances;
const _: fn(&Whole) -> PlaneSums<'_> = Whole::plane_sums;
fn _whole_quick_sums<const N: usize>(a: &Whole, b: usize, c: impl Fn(Range<usize>) -> [f64; N] + Sync) -> [f64; N] { Whole::quick_sums::<N>(a, b, c) }
const _: fn(&Whole, &[f64], &[f64]) -> f64 = Whole::dot;
const _: fn(&Whole, &[f64]) -> f64 = Whole::mean_magnitude;
const _: fn(usize, usize) -> Whole = Whole::of_planes;
const _: fn(&Whole, Arc<dyn Collective>) -> Whole = Whole::among;
const _: fn(&Whole, Slabs, usize) -> Whole = Whole::with;
const _: fn(&Whole) -> Whole = Whole::alone;
const _: fn(&Whole) -> Option<&Arc<dyn Collective>> = Whole::collective;
const _: fn(&Whole) -> &Slabs = Whole::slabs;
const _: fn(&Whole) -> usize = Whole::me;
const _: fn(&Whole) -> usize = Whole::plane_cells;
const _: fn(&Whole) -> bool = Whole::is_divided;
const _: fn(&Whole) -> Range<isize> = Whole::held;
const _: fn(&Whole, usize) -> bool = Whole::is_cut_at;
const _: fn(&Whole, usize) -> usize = Whole::plane_number;
const _: fn(&Whole, usize) -> usize = Whole::cell_number;
const _: fn(&Whole, Range<usize>) -> Range<usize> = Whole::cells_of;
const _: fn(&Whole, usize) -> Range<usize> = Whole::own_cells;
fn _whole_own<'a>(a: &Whole, b: &'a [f64]) -> &'a [f64] { Whole::own(a, b) }
fn _whole_every(a: &Whole, b: usize, c: usize) -> impl Iterator<Item = usize> + Clone + use<> { Whole::every(a, b, c) }
fn _whole_share_of<T>(a: &Whole, b: Vec<T>) -> impl Iterator<Item = T> + use<T> { Whole::share_of::<T>(a, b) }
const _: fn(&Whole, &[f64]) -> f64 = Whole::count;
const _: fn(&mut [f64], f64, &[f64]) = add_scaled;
const _: fn(&[f64]) -> bool = all_finite;
const _: fn(&mut [f64], f64, &[(f64, &[f64])]) = combine;
const _: fn(&[f64], &[f64]) -> f64 = dot;
fn _fill_chunks(a: &mut [f64], b: impl Fn(usize, &mut [f64]) + Sync) { fill_chunks(a, b) }
const _: fn(f64, f64) -> f64 = greater;
const _: fn(&[f64]) -> usize = index_of_largest;
const _: fn(usize) -> bool = is_worth_threads;
const _: fn(&[f64], &mut [Vec<f64>; 2]) -> [f64; 3] = largest_differences;
const _: fn(&[f64]) -> f64 = largest_magnitude;
const _: fn(f64, f64) -> f64 = lesser;
fn _map_chunks<T: Send>(a: &[f64], b: impl Fn(&[f64]) -> T + Sync + Send) -> Vec<T> { map_chunks::<T>(a, b) }
fn _mapped(a: &[f64], b: impl Fn(f64) -> f64 + Sync) -> Vec<f64> { mapped(a, b) }
const _: fn(&[f64], &mut Vec<f64>) = net_inflow;
const _: fn(&mut Vec<f64>, usize) -> &mut [f64] = sized;
const _: fn(&[f64]) -> f64 = sum;
fn _sum_chunks<const N: usize>(a: usize, b: impl Fn(Range<usize>) -> [f64; N] + Sync) -> [f64; N] { sum_chunks::<N>(a, b) }
const _: fn(&[f64], f64) -> f64 = sum_of_distances;
fn _with_threads_awake<T: Send>(a: usize, b: impl FnOnce() -> T + Send) -> T { with_threads_awake::<T>(a, b) }
fn _aligned_traits(it: Aligned) -> impl Clone + Debug + Default + Deref<Target = [f64]> + DerefMut + Plain { it }
fn _axis_layout_traits(it: AxisLayout) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _combination_a_traits<'a>(it: Combination<'a>) -> impl RefUnwindSafe + Send + Sync + Unpin { it }
fn _plane_sums_a_traits<'a>(it: PlaneSums<'a>) -> impl Debug + Plain { it }
fn _reduction_traits(it: Reduction) -> impl Clone + Copy + Debug + Eq + PartialEq + Plain { it }
fn _slabs_traits(it: Slabs) -> impl Clone + Debug + Eq + PartialEq + Plain { it }
fn _span_traits(it: Span) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _whole_traits(it: Whole) -> impl Clone + Debug + Default + PartialEq + Plain { it }
