//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use mesh::{Field, View};
use plot::{Captions, FONT_LICENCE, Gif, HeatMap, LineChart, Picture, Series, snapshot, snapshot_of_species};
use std::fmt::{Debug};
use std::io::{Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::{Duration};
use units::{Units};

const _: fn(&str) -> Captions = Captions::new;
const _: fn(Captions, Units) -> Captions = Captions::units;
const _: fn(Captions, f64) -> Captions = Captions::run;
const _: fn(Captions) -> Captions = Captions::steady;
const _: fn(&Captions) -> String = Captions::time_label;
const _: &str = FONT_LICENCE;
fn _gif_w_start<W: Write>(a: W, b: &Picture, c: Duration) -> std::io::Result<Gif<W>> { <Gif<W>>::start(a, b, c) }
fn _gif_w_add<W: Write>(a: &mut Gif<W>, b: &Picture, c: Duration) -> std::io::Result<()> { <Gif<W>>::add(a, b, c) }
fn _gif_w_finish<W: Write>(a: Gif<W>) -> std::io::Result<W> { <Gif<W>>::finish(a) }
const _: fn(&Field) -> HeatMap = HeatMap::new;
fn _heat_map_title(a: HeatMap, b: impl Into<String>) -> HeatMap { HeatMap::title(a, b) }
fn _heat_map_x_label(a: HeatMap, b: impl Into<String>) -> HeatMap { HeatMap::x_label(a, b) }
fn _heat_map_y_label(a: HeatMap, b: impl Into<String>) -> HeatMap { HeatMap::y_label(a, b) }
fn _heat_map_label(a: HeatMap, b: impl Into<String>) -> HeatMap { HeatMap::label(a, b) }
const _: fn(HeatMap, f64, f64) -> HeatMap = HeatMap::range;
const _: fn(HeatMap, u32, u32) -> HeatMap = HeatMap::size;
const _: fn(&HeatMap) -> Picture = HeatMap::draw;
const _: fn() -> LineChart = LineChart::new;
fn _line_chart_title(a: LineChart, b: impl Into<String>) -> LineChart { LineChart::title(a, b) }
fn _line_chart_x_label(a: LineChart, b: impl Into<String>) -> LineChart { LineChart::x_label(a, b) }
fn _line_chart_y_label(a: LineChart, b: impl Into<String>) -> LineChart { LineChart::y_label(a, b) }
const _: fn(LineChart) -> LineChart = LineChart::log_x;
const _: fn(LineChart) -> LineChart = LineChart::log_y;
const _: fn(LineChart, f64, f64) -> LineChart = LineChart::x_range;
const _: fn(LineChart, f64, f64) -> LineChart = LineChart::y_range;
const _: fn(LineChart, u32, u32) -> LineChart = LineChart::size;
const _: fn(LineChart, Series) -> LineChart = LineChart::series;
const _: fn(LineChart, f64) -> LineChart = LineChart::slope_guide;
const _: fn(&LineChart) -> Picture = LineChart::draw;
fn _picture_of_panels(a: &str, b: impl IntoIterator<Item = Picture>) -> Picture { Picture::of_panels(a, b) }
const _: fn(&Picture) -> String = Picture::svg;
const _: fn(&Picture) -> Vec<u8> = Picture::png;
fn _series_line(a: impl Into<String>, b: impl IntoIterator<Item = (f64, f64)>) -> Series { Series::line(a, b) }
fn _series_markers(a: impl Into<String>, b: impl IntoIterator<Item = (f64, f64)>) -> Series { Series::markers(a, b) }
const _: fn(Series) -> Series = Series::with_markers;
const _: fn(Series) -> Series = Series::dashed;
const _: fn(Series, usize) -> Series = Series::colour;
const _: fn(&str, f64, &Field, Option<&Field>) -> Picture = snapshot;
const _: fn(&Captions, f64, &[(&str, View<'_>, Option<&Field>)]) -> Picture = snapshot_of_species;
fn _captions_traits(it: Captions) -> impl Clone + Debug + Default + Plain { it }
fn _gif_w_traits<W: Write>(it: Gif<W>) -> impl RefUnwindSafe where W: RefUnwindSafe { it }
fn _gif_w_traits_2<W: Write>(it: Gif<W>) -> impl Send where W: Send { it }
fn _gif_w_traits_3<W: Write>(it: Gif<W>) -> impl Sync where W: Sync { it }
fn _gif_w_traits_4<W: Write>(it: Gif<W>) -> impl Unpin where W: Unpin { it }
fn _gif_w_traits_5<W: Write>(it: Gif<W>) -> impl UnwindSafe where W: UnwindSafe { it }
fn _heat_map_traits(it: HeatMap) -> impl Clone + Debug + Plain { it }
fn _line_chart_traits(it: LineChart) -> impl Clone + Debug + Default + Plain { it }
fn _picture_traits(it: Picture) -> impl Clone + Debug + Plain { it }
fn _series_traits(it: Series) -> impl Clone + Debug + Plain { it }
