//! As released at dcfd963. Written by `generator/generate.py`: do not edit.

use crate::checks::*;
use mesh::{Field, Grid, View};
use output::{Animation, Captions, Checkpoint, CheckpointWriter, Contents, Destination, Destinations, Error, FONT_LICENCE, Fields, Gif, HeatMap, LineChart, NetCdf, Picture, Pvd, Series, distinct_names, snapshot, snapshot_of_species, write_csv, write_npy, write_table, write_vti};
use serde::de::{DeserializeOwned};
use serde::ser::{Serialize};
use std::fmt::{Debug, Display};
use std::io::{Write};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use units::{Units};

const _: fn(Destination, &Grid, &str) -> Result<Animation, Error> = Animation::create;
const _: fn(Destination, &Grid, plot::Captions, &[&str]) -> Result<Animation, Error> = Animation::of_species;
const _: fn(&mut Animation, f64, &Field, Option<&Field>) -> Result<(), Error> = Animation::add;
const _: fn(&mut Animation, f64, &[(View<'_>, Option<&Field>)]) -> Result<(), Error> = Animation::add_species;
const _: fn(Animation) -> Result<(), Error> = Animation::finish;
const _: fn(Animation) -> Result<Option<PathBuf>, Error> = Animation::stop;
fn _captions(it: &Captions) { (it,).is::<(&plot::Captions,)>() }
const _: fn(&Path, &Grid, &str) -> Result<Checkpoint, Error> = Checkpoint::open;
const _: fn(&Checkpoint) -> f64 = Checkpoint::time;
fn _checkpoint_progress<Progress: DeserializeOwned>(a: &Checkpoint) -> Result<Progress, Error> { Checkpoint::progress::<Progress>(a) }
fn _checkpoint_series<Series: DeserializeOwned>(a: &Checkpoint) -> Result<Option<Series>, Error> { Checkpoint::series::<Series>(a) }
const _: fn(&Checkpoint) -> Result<Field, Error> = Checkpoint::field;
const _: fn(&Checkpoint) -> Result<Vec<Field>, Error> = Checkpoint::fields;
const _: fn(&Checkpoint) -> Result<Vec<Vec<f64>>, Error> = Checkpoint::arrays;
fn _checkpoint_frames(a: &Checkpoint) -> impl Iterator<Item = Result<(f64, Field), Error>> { Checkpoint::frames(a) }
fn _checkpoint_species_frames(a: &Checkpoint) -> impl Iterator<Item = Result<(f64, Vec<Field>), Error>> { Checkpoint::species_frames(a) }
const _: fn(Destination, &Grid, &str) -> Result<CheckpointWriter, Error> = CheckpointWriter::new;
const _: fn(Destination, &Grid, &str, usize) -> Result<CheckpointWriter, Error> = CheckpointWriter::of_species;
const _: fn(&CheckpointWriter) -> &Path = CheckpointWriter::path;
const _: fn(&mut CheckpointWriter, f64, &Field) -> Result<(), Error> = CheckpointWriter::add_frame;
const _: fn(&mut CheckpointWriter, f64, &[View<'_>]) -> Result<(), Error> = CheckpointWriter::add_species_frame;
fn _checkpoint_writer_save(a: &CheckpointWriter, b: f64, c: &Field, d: &impl Serialize) -> Result<(), Error> { CheckpointWriter::save(a, b, c, d) }
fn _checkpoint_writer_save_species(a: &CheckpointWriter, b: f64, c: [&[View<'_>]; 2], d: &impl Serialize, e: &impl Serialize) -> Result<(), Error> { CheckpointWriter::save_species(a, b, c, d, e) }
fn _contents<'a>(it: &Contents<'a>) { match it { Contents { attributes, species, series, units, is_cf, .. } => (attributes, species, series, units, is_cf).is::<(&&'a [(&'a str, &'a str)], &&'a [&'a str], &&'a [&'a str], &Units, &bool)>() } }
const _: fn(&Destination) -> &Path = Destination::path;
fn _destination_write(a: &Destination, b: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<(), Error> { Destination::write(a, b) }
fn _destination_write_unfinished(a: &Destination, b: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<PathBuf, Error> { Destination::write_unfinished(a, b) }
const _: fn() -> Destinations = Destinations::new;
const _: fn(&mut Destinations, &Path) = Destinations::protect;
const _: fn(&mut Destinations, &Path) -> Result<Destination, Error> = Destinations::claim;
fn _error(it: &Error) { match it {
    Error::Write { path, cause } => (path, cause).is::<(&PathBuf, &std::io::Error)>(),
    Error::OverwritesInput { path, input } => (path, input).is::<(&PathBuf, &PathBuf)>(),
    Error::SameOutput { first, second } => (first, second).is::<(&PathBuf, &PathBuf)>(),
    Error::UnreadableCheckpoint { path, cause } => (path, cause).is::<(&PathBuf, &std::io::Error)>(),
    Error::NotACheckpoint { path } => (path,).is::<(&PathBuf,)>(),
    Error::DamagedCheckpoint { path, cause } => (path, cause).is::<(&PathBuf, &String)>(),
    Error::CheckpointVersion { path, version, known } => (path, version, known).is::<(&PathBuf, &u32, &u32)>(),
    Error::ForeignCheckpoint { path } => (path,).is::<(&PathBuf,)>(),
    _ => () } }
const _: &str = FONT_LICENCE;
fn _fields_a_new<'a>(a: impl IntoIterator<Item = (&'a str, impl Into<View<'a>>)>) -> Result<Fields<'a>, mesh::Error> { <Fields<'a>>::new(a) }
fn _fields_it_write_csv<'it>(a: &Fields<'it>, b: &mut dyn Write) -> std::io::Result<()> { <Fields<'it>>::write_csv(a, b) }
fn _fields_it_write_npy<'it>(a: &Fields<'it>, b: &mut dyn Write) -> std::io::Result<()> { <Fields<'it>>::write_npy(a, b) }
fn _fields_it_write_vti<'it>(a: &Fields<'it>, b: &mut dyn Write, c: f64) -> std::io::Result<()> { <Fields<'it>>::write_vti(a, b, c) }
fn _fields_it_write_vtr<'it>(a: &Fields<'it>, b: &mut dyn Write, c: f64) -> std::io::Result<()> { <Fields<'it>>::write_vtr(a, b, c) }
fn _gif<W: Write>(it: &Gif<W>) { (it,).is::<(&plot::Gif<W>,)>() }
fn _heat_map(it: &HeatMap) { (it,).is::<(&plot::HeatMap,)>() }
fn _line_chart(it: &LineChart) { (it,).is::<(&plot::LineChart,)>() }
const _: fn(Destination, &Grid, &[(&str, &str)]) -> Result<NetCdf, Error> = NetCdf::create;
const _: fn(Destination, &Grid, &Contents<'_>) -> Result<NetCdf, Error> = NetCdf::with;
const _: fn(&mut NetCdf, f64, &Field) -> Result<(), Error> = NetCdf::add;
const _: fn(&mut NetCdf, f64, &[View<'_>], &[f64]) -> Result<(), Error> = NetCdf::add_species;
const _: fn(NetCdf) -> Result<(), Error> = NetCdf::finish;
const _: fn(NetCdf) -> Result<Option<PathBuf>, Error> = NetCdf::stop;
fn _picture(it: &Picture) { (it,).is::<(&plot::Picture,)>() }
const _: fn(Destination) -> Result<Pvd, Error> = Pvd::create;
const _: fn(&mut Pvd, f64, &Fields<'_>) -> Result<(), Error> = Pvd::add;
const _: fn(Pvd) -> Result<(), Error> = Pvd::finish;
const _: fn(Pvd) -> Result<Option<PathBuf>, Error> = Pvd::stop;
fn _series(it: &Series) { (it,).is::<(&plot::Series,)>() }
fn _distinct_names<'a>(a: &[&str], b: impl IntoIterator<Item = &'a str>) -> Vec<String> { distinct_names(a, b) }
const _: fn(&str, f64, &Field, Option<&Field>) -> plot::Picture = snapshot;
const _: fn(&plot::Captions, f64, &[(&str, View<'_>, Option<&Field>)]) -> plot::Picture = snapshot_of_species;
const _: fn(&mut dyn Write, &Field) -> std::io::Result<()> = write_csv;
const _: fn(&mut dyn Write, &Field) -> std::io::Result<()> = write_npy;
fn _write_table(a: &mut dyn Write, b: &[&str], c: impl IntoIterator<Item = impl IntoIterator<Item = f64>>) -> std::io::Result<()> { write_table(a, b, c) }
const _: fn(&mut dyn Write, &Field, f64) -> std::io::Result<()> = write_vti;
fn _animation_traits(it: Animation) -> impl Debug + Plain { it }
fn _checkpoint_traits(it: Checkpoint) -> impl Debug + Plain { it }
fn _checkpoint_writer_traits(it: CheckpointWriter) -> impl Debug + Plain { it }
fn _contents_a_traits<'a>(it: Contents<'a>) -> impl Clone + Debug + Default + Plain { it }
fn _destination_traits(it: Destination) -> impl Clone + Debug + Plain { it }
fn _destinations_traits(it: Destinations) -> impl Debug + Default + Plain { it }
fn _error_traits(it: Error) -> impl Debug + Display + Send + Sync + Unpin + std::error::Error { it }
fn _fields_a_traits<'a>(it: Fields<'a>) -> impl Clone + Debug + From<&'a Field> + Plain { it }
fn _net_cdf_traits(it: NetCdf) -> impl Debug + Plain { it }
fn _pvd_traits(it: Pvd) -> impl Debug + Plain { it }
