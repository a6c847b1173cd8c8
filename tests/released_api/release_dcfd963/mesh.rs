//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use lanes::{Collective, Whole};
use mesh::{AXIS_NAMES, Axis, Error, Extension, Field, GaussRule, Geometry, Grid, LineFunction, Metric, Norms, View, Weight, extend, extrapolate, on_first_owner};
use std::fmt::{Debug, Display};
use std::ops::{Range};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc};

const _: [&str; 3] = AXIS_NAMES;
const _: fn(Range<f64>, usize) -> Axis = Axis::new;
const _: fn(&Axis) -> f64 = Axis::lower;
const _: fn(&Axis) -> f64 = Axis::upper;
const _: fn(&Axis) -> usize = Axis::cells;
const _: fn(&Axis) -> f64 = Axis::width;
const _: fn(&Axis, usize) -> f64 = Axis::centre;
const _: fn(&Axis, usize) -> f64 = Axis::face;
fn _error(it: &Error) { match it {
    Error::Dimensions { axes } => (axes,).is::<(&usize,)>(),
    Error::TooFewCells { axis, cells } => (axis, cells).is::<(&usize, &usize)>(),
    Error::TooManyCells => (),
    Error::Extent { axis, lower, upper } => (axis, lower, upper).is::<(&usize, &f64, &f64)>(),
    Error::CellsTooNarrow { axis } => (axis,).is::<(&usize,)>(),
    Error::Length { cells, values } => (cells, values).is::<(&usize, &usize)>(),
    Error::FunctionDimensions { function, grid } => (function, grid).is::<(&usize, &usize)>(),
    Error::NotFinite { value, position } => (value, position).is::<(&f64, &[f64; 3])>(),
    Error::GridMismatch => (),
    Error::Geometry { name, fault, .. } => (name, fault).is::<(&&'static str, &String)>(),
    Error::Stretch { axis, fault, .. } => (axis, fault).is::<(&usize, &String)>(),
    Error::AllSolid => (),
    Error::TooManyOwners { owners, most, .. } => (owners, most).is::<(&usize, &usize)>(),
    _ => () } }
fn _extension(it: &Extension) { match it { Extension::Periodic => (), Extension::Zero => (), Extension::Constant => (), Extension::Extrapolated => (), _ => () } }
const _: usize = Field::DEFAULT_RESOLUTION;
fn _field_average<const D: usize>(a: &Grid, b: impl Fn([f64; D]) -> f64 + Sync) -> Result<Field, Error> { Field::average::<D>(a, b) }
const _: fn(&Grid, usize, &LineFunction<'_>) -> Result<Field, Error> = Field::average_lines;
const _: fn(&Grid, &GaussRule, &LineFunction<'_>) -> Result<Field, Error> = Field::quadrature;
const _: fn(Grid, Vec<f64>) -> Result<Field, Error> = Field::new;
const _: fn(&Field) -> &Grid = Field::grid;
const _: fn(&Field) -> &[f64] = Field::values;
const _: fn(Field) -> Vec<f64> = Field::into_values;
const _: fn(&mut Field, &mut Vec<f64>) -> Result<(), Error> = Field::swap_values;
const _: fn(&Field, &Whole) -> Vec<f64> = Field::with_halo;
const _: fn(&Field) -> f64 = Field::mass;
const _: fn(&Field) -> f64 = Field::min;
const _: fn(&Field) -> f64 = Field::max;
const _: fn(&Field, &Field) -> Result<Norms, Error> = Field::distance;
const _: fn(&Field, &Grid) -> Result<Field, Error> = Field::coarsen;
const _: fn(usize) -> GaussRule = GaussRule::new;
const _: fn(&GaussRule) -> &[f64] = GaussRule::nodes;
const _: fn(&GaussRule) -> &[f64] = GaussRule::weights;
fn _geometry(it: &Geometry) { match it {
    Geometry::Cartesian => (),
    Geometry::Cylindrical => (),
    Geometry::Spherical => (),
    Geometry::Geographic { radius } => (radius,).is::<(&f64,)>(),
    _ => () } }
const _: Geometry = Geometry::EARTH;
const _: fn(Geometry) -> &'static str = Geometry::name;
const _: fn(Geometry, usize, f64) -> bool = Geometry::is_singular_at;
const _: fn(Geometry) -> Option<usize> = Geometry::curved_axis;
const _: usize = Grid::MIN_CELLS;
fn _grid_new(a: impl IntoIterator<Item = Axis>) -> Result<Grid, Error> { Grid::new(a) }
const _: fn(&Grid, Arc<dyn Collective>) -> Result<Grid, Error> = Grid::among;
const _: fn(&Grid, &Whole) -> Grid = Grid::held_as;
const _: fn(&Grid) -> Grid = Grid::entire;
const _: fn(&Grid) -> &Whole = Grid::whole;
const _: fn(&Grid, usize, usize) -> usize = Grid::index_on;
const _: fn(Grid, Geometry) -> Result<Grid, Error> = Grid::with_geometry;
fn _grid_with_stretch(a: Grid, b: usize, c: impl Fn(f64) -> f64) -> Result<Grid, Error> { Grid::with_stretch(a, b, c) }
fn _grid_with_solid(a: Grid, b: impl Fn([f64; 3]) -> bool) -> Result<Grid, Error> { Grid::with_solid(a, b) }
const _: fn(&Grid) -> Option<&Arc<Metric>> = Grid::metric;
const _: fn(&Grid) -> Grid = Grid::uniform;
const _: fn(&Grid) -> Geometry = Grid::geometry;
const _: fn(&Grid) -> &[bool] = Grid::solid;
const _: fn(&Grid, usize) -> bool = Grid::is_solid;
const _: fn(&Grid, usize, usize) -> f64 = Grid::face;
const _: fn(&Grid, usize, usize) -> f64 = Grid::centre_on;
const _: fn(&Grid) -> Vec<f64> = Grid::relative_volumes;
const _: fn(&Grid) -> &[Axis] = Grid::axes;
const _: fn(&Grid) -> usize = Grid::dimensions;
const _: fn(&Grid) -> [usize; 3] = Grid::shape;
const _: fn(&Grid) -> usize = Grid::cells;
const _: fn(&Grid) -> usize = Grid::total_cells;
const _: fn(&Grid) -> f64 = Grid::cell_volume;
const _: fn(&Grid, usize) -> [usize; 3] = Grid::indices;
const _: fn(&Grid, usize) -> [f64; 3] = Grid::centre;
fn _line_function<'a>(it: &LineFunction<'a>) { (it,).is::<(&(dyn Fn(usize, &[f64], [f64; 3], &mut [f64]) + Sync + 'a),)>() }
const _: fn(&Metric, usize, f64) -> f64 = Metric::true_coordinate;
const _: fn(&Metric, usize, f64) -> f64 = Metric::uniform_coordinate;
const _: fn(&Metric, [f64; 3]) -> [f64; 3] = Metric::true_position;
const _: fn(&Metric, usize) -> bool = Metric::is_stretched;
const _: fn(&Metric, Weight, usize) -> bool = Metric::varies_along;
const _: fn(&Metric, Weight, usize, f64) -> f64 = Metric::factor;
const _: fn(&Metric, Weight, (usize, &[f64]), [f64; 3], &mut [f64]) = Metric::weigh;
const _: fn(&Metric, [f64; 3]) -> bool = Metric::is_solid_at;
fn _norms(it: &Norms) { match it { Norms { l1, l2, linf, .. } => (l1, l2, linf).is::<(&f64, &f64, &f64)>() } }
fn _view_a_grid<'a>(a: View<'a>) -> &'a Grid { <View<'a>>::grid(a) }
fn _view_a_block<'a>(a: View<'a>, b: [Range<usize>; 3]) -> Vec<f64> { <View<'a>>::block(a, b) }
fn _view_a_in_order<'a>(a: View<'a>) -> impl Iterator<Item = f64> { <View<'a>>::in_order(a) }
fn _view_a_x_fastest<'a>(a: View<'a>) -> impl Iterator<Item = f64> { <View<'a>>::x_fastest(a) }
const _: Weight = Weight::ONE;
const _: Weight = Weight::VOLUME;
const _: fn(Weight, usize) -> Weight = Weight::per_length;
const _: fn(Weight) -> Weight = Weight::inverse;
const _: fn(&[f64], [Extension; 2], f64, isize, &mut [f64]) = extend;
const _: fn([f64; 4], f64) -> [f64; 3] = extrapolate;
fn _on_first_owner<T>(a: &[&Field], b: impl FnOnce(&[View<'_>]) -> T) -> Option<T> { on_first_owner::<T>(a, b) }
fn _axis_traits(it: Axis) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _error_traits(it: Error) -> impl Clone + Debug + Display + PartialEq + Plain + std::error::Error { it }
fn _extension_traits(it: Extension) -> impl Clone + Copy + Debug + Eq + PartialEq + Plain { it }
fn _field_traits(it: Field) -> impl Clone + Debug + PartialEq + Plain { it }
fn _gauss_rule_traits(it: GaussRule) -> impl Clone + Debug + PartialEq + Plain { it }
fn _geometry_traits(it: Geometry) -> impl Clone + Copy + Debug + Default + PartialEq + Plain { it }
fn _grid_traits(it: Grid) -> impl Clone + Debug + PartialEq + Plain { it }
fn _metric_traits(it: Metric) -> impl Clone + Debug + PartialEq + Plain { it }
fn _norms_traits(it: Norms) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _view_a_traits<'a>(it: View<'a>) -> impl Clone + Copy + Debug + From<&'a Field> + Plain { it }
fn _weight_traits(it: Weight) -> impl Clone + Copy + Debug + Eq + PartialEq + Plain { it }
