//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use equation::{Direction, Error, Flux, Model, Term};
use lanes::{Span};
use line_step::{Balance, Batch, Corrections, End, Feet, Form, Line, LineEquation, LineStep, Method, Nodes, Order, Paths, Report, Sites, SourceCorrection, Spacing, Tableau, WaveSpeeds, Waves, Weno, Window, Workspace, equation, mesh};
use std::fmt::{Debug};
use std::ops::{Range};
use std::panic::{RefUnwindSafe, UnwindSafe};

fn _balance(it: &Balance) { match it { Balance { boundary_fluxes, source, .. } => (boundary_fluxes, source).is::<(&[f64; 2], &f64)>() } }
const _: fn(&mut Balance, f64, Balance) = Balance::add;
const _: usize = Batch::LINES;
const _: fn(&mut Batch, &Method<'_>, &mut [Line<'_>]) = Batch::advance;
fn _this_as_corrections_side_datum<This: Corrections>(a: &This, b: usize, c: &Term, d: [f64; 3], e: f64, f: f64) -> f64 { <This as Corrections>::side_datum(a, b, c, d, e, f) }
fn _this_as_corrections_source_cells<This: Corrections>(a: &This, b: [f64; 3]) -> &[SourceCorrection] { <This as Corrections>::source_cells(a, b) }
fn _corrections_supertraits<This: Corrections>(it: This) -> impl Sync { it }
fn _dyn_corrections(_: &dyn Corrections) {  }
const _: () = { struct User<Any>(Any); impl<Any> Corrections for User<Any> where Self: Sync {
    fn side_datum(self: &Self, _: usize, _: &Term, _: [f64; 3], _: f64, _: f64) -> f64 { unimplemented!() }
    fn source_cells(self: &Self, _: [f64; 3]) -> &[SourceCorrection] { unimplemented!() } } };
fn _end(it: &End) { match it { End::Periodic => (), End::Zero => (), End::Side => (), End::Outlet => (), End::Cut => (), _ => () } }
const _: fn(&Model, usize, [Spacing; 3], f64) -> Feet = Feet::new;
fn _form(it: &Form) { match it { Form::Published => (), Form::MovingCells => (), _ => () } }
fn _line_a_new<'a>(a: &'a Window<'a>, b: &'a [f64], c: &'a mut [f64], d: &'a mut Workspace) -> Line<'a> { <Line<'a>>::new(a, b, c, d) }
fn _line_a_outcome<'a>(a: Line<'a>) -> Result<Report, Error> { <Line<'a>>::outcome(a) }
fn _line_equation<'a>(it: &LineEquation<'a>) { match it { LineEquation { direction, source, dimensions, level, times, source_domain, waves, corrections, feet, .. } => (direction, source, dimensions, level, times, source_domain, waves, corrections, feet).is::<(&&'a Direction, &Option<&'a Term>, &usize, &f64, &Span, &Span, &Waves<'a>, &Option<&'a dyn Corrections>, &Option<&'a Feet>)>() } }
fn _line_equation_a_new<'a>(a: &'a Model, b: usize) -> LineEquation<'a> { <LineEquation<'a>>::new(a, b) }
fn _line_equation_a_has_implicit_terms<'a>(a: &LineEquation<'a>) -> bool { <LineEquation<'a>>::has_implicit_terms(a) }
fn _line_equation_a_has_reaction<'a>(a: &LineEquation<'a>) -> bool { <LineEquation<'a>>::has_reaction(a) }
const _: fn(&mut LineStep, &Method<'_>, &Window<'_>, &[f64], &mut [f64]) -> Result<Report, Error> = LineStep::advance;
fn _method<'a>(it: &Method<'a>) { match it { Method { tableau, weno, paths, form, trusted_reaction, .. } => (tableau, weno, paths, form, trusted_reaction).is::<(&&'a timestepping::Tableau, &weno_ao::Weno<f64>, &Paths, &Form, &Span)>() } }
fn _method_a_published<'a>(a: &'a timestepping::Tableau, b: weno_ao::Weno<f64>) -> Method<'a> { <Method<'a>>::published(a, b) }
fn _method_a_on_moving_cells<'a>(a: &'a timestepping::Tableau, b: weno_ao::Weno<f64>) -> Method<'a> { <Method<'a>>::on_moving_cells(a, b) }
fn _method_a_along<'a>(a: Method<'a>, b: Paths) -> Method<'a> { <Method<'a>>::along(a, b) }
const _: fn(f64) -> Nodes = Nodes::on_grid;
fn _order(it: &Order) { (it,).is::<(&weno_ao::Order,)>() }
fn _paths(it: &Paths) { match it {
    Paths::Fixed => (),
    Paths::Straight => (),
    Paths::Traced { pieces } => (pieces,).is::<(&f64,)>(),
    _ => () } }
fn _report(it: &Report) { match it { Report { balance, courant, travel, .. } => (balance, courant, travel).is::<(&Balance, &f64, &f64)>() } }
fn _sites(it: &Sites) { match it {
    Sites::Nodes(field_0) => (field_0,).is::<(&f64,)>(),
    Sites::Cells(field_0) => (field_0,).is::<(&f64,)>(),
    _ => () } }
fn _source_correction(it: &SourceCorrection) { match it { SourceCorrection { cell, kept, value, rate, state, .. } => (cell, kept, value, rate, state).is::<(&usize, &f64, &f64, &f64, &f64)>() } }
const _: Spacing = Spacing::UNIFORM;
const _: usize = Spacing::MOST_POINTS;
const _: fn(usize, usize) -> Option<Spacing> = Spacing::new;
const _: fn(Spacing) -> usize = Spacing::lines;
fn _tableau(it: &Tableau) { (it,).is::<(&timestepping::Tableau,)>() }
const _: fn(&mut WaveSpeeds, &Window<'_>, &Flux, &Nodes, [&[f64]; 2]) = WaveSpeeds::measure;
const _: fn(&WaveSpeeds) -> [&[f64]; 2] = WaveSpeeds::enclosing;
const _: fn(&WaveSpeeds, &Window<'_>) -> f64 = WaveSpeeds::fastest;
fn _waves<'a>(it: &Waves<'a>) { match it { Waves { inflections, domain, is_rough, fastest, at_sides, .. } => (inflections, domain, is_rough, fastest, at_sides).is::<(&&'a [f64], &Span, &bool, &f64, &[f64; 2])>() } }
fn _waves_it_unknown<'it>() -> Waves<'it> { <Waves<'it>>::UNKNOWN }
fn _waves_it_confine<'it>(a: &Waves<'it>, b: &mut [f64]) { <Waves<'it>>::confine(a, b) }
fn _weno<T>(it: &Weno<T>) { (it,).is::<(&weno_ao::Weno<T>,)>() }
fn _window<'a>(it: &Window<'a>) { match it { Window { equation, position, first, cells, ends, kept, start, duration, frame, .. } => (equation, position, first, cells, ends, kept, start, duration, frame).is::<(&&'a LineEquation<'a>, &[f64; 3], &isize, &usize, &[End; 2], &[usize; 2], &f64, &f64, &f64)>() } }
fn _window_a_whole<'a>(a: &'a LineEquation<'a>, b: [f64; 3], c: f64, d: f64) -> Window<'a> { <Window<'a>>::whole(a, b, c, d) }
fn _window_a_around<'a>(a: &Window<'a>, b: Range<usize>, c: usize) -> Window<'a> { <Window<'a>>::around(a, b, c) }
fn _window_a_substep<'a>(a: &Window<'a>, b: f64, c: f64) -> Window<'a> { <Window<'a>>::substep(a, b, c) }
fn _window_a_is_ring<'a>(a: &Window<'a>) -> bool { <Window<'a>>::is_ring(a) }
fn _window_a_flux<'a>(a: &Window<'a>) -> Option<&'a Flux> { <Window<'a>>::flux(a) }
fn _window_a_diffusivity<'a>(a: &Window<'a>) -> Option<&'a Term> { <Window<'a>>::diffusivity(a) }
fn _window_a_paths<'a>(a: &Window<'a>, b: Paths) -> Paths { <Window<'a>>::paths(a, b) }
fn _window_a_axis<'a>(a: &Window<'a>) -> usize { <Window<'a>>::axis(a) }
fn _window_a_width<'a>(a: &Window<'a>) -> f64 { <Window<'a>>::width(a) }
fn _window_a_courant_per_speed<'a>(a: &Window<'a>) -> f64 { <Window<'a>>::courant_per_speed(a) }
fn _window_a_time<'a>(a: &Window<'a>, b: f64) -> f64 { <Window<'a>>::time(a, b) }
fn _window_a_pad<'a, 'b>(a: &Window<'a>, b: &[f64], c: usize, d: f64, e: &'b mut Vec<f64>) -> &'b mut [f64] { <Window<'a>>::pad(a, b, c, d, e) }
fn _window_a_point<'a>(a: &Window<'a>, b: usize) -> [f64; 3] { <Window<'a>>::point(a, b) }
fn _window_a_inward_speed<'a>(a: &Window<'a>, b: usize, c: f64, d: f64) -> f64 { <Window<'a>>::inward_speed(a, b, c, d) }
fn _window_a_unstable<'a>(a: &Window<'a>, b: usize) -> Error { <Window<'a>>::unstable(a, b) }
fn _window_a_sample<'a>(a: &Window<'a>, b: &Term, c: (Sites, &Nodes), d: &[f64], e: &mut Vec<f64>, f: &mut Vec<f64>) { <Window<'a>>::sample(a, b, c, d, e, f) }
const _: fn(&mut Workspace, &Method<'_>, &Window<'_>, &[f64], &mut [f64]) -> Result<Balance, Error> = Workspace::transport;
fn _balance_traits(it: Balance) -> impl Clone + Copy + Debug + Default + Plain { it }
fn _batch_traits(it: Batch) -> impl Default + Plain { it }
fn _end_traits(it: End) -> impl Clone + Copy + Debug + Eq + PartialEq + Plain { it }
fn _feet_traits(it: Feet) -> impl Plain { it }
fn _form_traits(it: Form) -> impl Clone + Copy + Debug + Eq + PartialEq + Plain { it }
fn _line_a_traits<'a>(it: Line<'a>) -> impl Send + Sync + Unpin { it }
fn _line_equation_a_traits<'a>(it: LineEquation<'a>) -> impl Clone + Copy + Send + Sync + Unpin { it }
fn _line_step_traits(it: LineStep) -> impl Default + Plain { it }
fn _method_a_traits<'a>(it: Method<'a>) -> impl Clone + Copy + Debug + Plain { it }
fn _nodes_traits(it: Nodes) -> impl Clone + Debug + Default + Plain { it }
fn _paths_traits(it: Paths) -> impl Clone + Copy + Debug + PartialEq + Plain { it }
fn _report_traits(it: Report) -> impl Clone + Copy + Debug + Default + Plain { it }
fn _sites_traits(it: Sites) -> impl Clone + Copy + Debug + Plain { it }
fn _source_correction_traits(it: SourceCorrection) -> impl Clone + Copy + Debug + Default + Plain { it }
fn _spacing_traits(it: Spacing) -> impl Clone + Copy + Debug + Eq + PartialEq + Plain { it }
fn _wave_speeds_traits(it: WaveSpeeds) -> impl Debug + Default + Plain { it }
fn _waves_a_traits<'a>(it: Waves<'a>) -> impl Clone + Copy + Debug + Plain { it }
fn _window_a_traits<'a>(it: Window<'a>) -> impl Clone + Copy + Send + Sync + Unpin { it }
fn _workspace_traits(it: Workspace) -> impl Default + Plain { it }
