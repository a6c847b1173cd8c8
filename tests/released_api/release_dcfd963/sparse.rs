//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use lanes::{Whole};
use sparse::{AxisLayout, Krylov, LowOrder, Multigrid, SparseLu, TwoPoint, solve_dense};
use std::fmt::{Debug};
use std::panic::{RefUnwindSafe, UnwindSafe};

fn _axis_layout(it: &AxisLayout) { (it,).is::<(&lanes::AxisLayout,)>() }
fn _krylov(it: &Krylov) { match it { Krylov { products, .. } => (products,).is::<(&u64,)>() } }
const _: fn(&mut Krylov) = Krylov::clear;
fn _krylov_solve(a: &mut Krylov, b: &Whole, c: impl FnMut(&[f64], &mut [f64]), d: (&mut [f64], &mut [f64]), e: (f64, usize)) -> bool { Krylov::solve(a, b, c, d, e) }
fn _low_order(it: &LowOrder) { match it { LowOrder { axes, .. } => (axes,).is::<(&Vec<TwoPoint>,)>() } }
const _: fn(Vec<TwoPoint>, Vec<f64>) -> LowOrder = LowOrder::new;
const _: fn(LowOrder, &Whole) -> LowOrder = LowOrder::part_of;
const _: fn(&LowOrder) -> Vec<f64> = LowOrder::losses;
const _: fn(&LowOrder) -> Vec<f64> = LowOrder::diagonal;
const _: fn(&LowOrder, &[f64]) -> f64 = LowOrder::energy;
const _: fn(LowOrder) -> Multigrid = Multigrid::new;
const _: fn(&mut Multigrid, &mut [f64]) = Multigrid::solve;
const _: [usize; 3] = SparseLu::MOST_CELLS;
const _: fn(&Multigrid) -> Option<SparseLu> = SparseLu::new;
const _: fn(&SparseLu, &mut [f64]) = SparseLu::solve;
fn _two_point(it: &TwoPoint) { match it { TwoPoint { along, speeds, conductances, side_losses, .. } => (along, speeds, conductances, side_losses).is::<(&lanes::AxisLayout, &Vec<f64>, &Vec<f64>, &[[Vec<f64>; 2]; 2])>() } }
const _: fn(lanes::AxisLayout, Vec<f64>, Vec<f64>) -> TwoPoint = TwoPoint::new;
const _: fn(usize, &mut [f64], &mut [f64]) -> f64 = solve_dense;
fn _krylov_traits(it: Krylov) -> impl Debug + Default + Plain { it }
fn _low_order_traits(it: LowOrder) -> impl Clone + Debug + Plain { it }
fn _multigrid_traits(it: Multigrid) -> impl Debug + Plain { it }
fn _sparse_lu_traits(it: SparseLu) -> impl Debug + Plain { it }
fn _two_point_traits(it: TwoPoint) -> impl Clone + Debug + Plain { it }
