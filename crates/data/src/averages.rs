//! One average for each cell of the grid, from a file.

use crate::account::Account;
use crate::array::Array;
use crate::csv;
use crate::dataset::{Dataset, Format, Variable, names};
use crate::error::Error;
use crate::file::Contents;
use crate::gaps::{self, Gaps};
use crate::layout::left_over;
use crate::matching::{cell_at, cell_counts, off_centre, wrong_shape};
use crate::names::role_of_letter;
use crate::options::{Missing, Role};
use crate::reader::Reader;
use crate::velocity::declared_direction;
use crate::wording::{brief, listing};
use mesh::{AXIS_NAMES, Field, Grid};

/// Which of a file's fields is wanted, unless the options say.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Wanted<'a> {
    /// The frame at this time, in place of the last.
    pub time: Option<f64>,
    /// The variable or column with this name, in place of `u`. From a `.npy` file whose first
    /// dimension has the length that follows, the slice at the index between.
    pub species: Option<(&'a str, usize, usize)>,
    /// The only planes across x that are needed, from the first up to the second.
    pub planes: Option<[usize; 2]>,
}

/// A value for each cell, or NaN.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Averages {
    values: Vec<f64>,
    /// The cells that have none, if they are to be solid.
    pub gaps: Gaps,
    /// How they were read.
    pub account: Account,
}

impl Averages {
    /// The field, if only the solid cells of `grid` lack a value. Of a part of a grid, its planes must have been wanted.
    pub fn into_field(self, grid: &Grid) -> Result<Field, Error> {
        let is_lacking = |&cell: &usize| !self.values[cell].is_finite() && !grid.is_solid(cell);
        if let Some(cell) = (0..self.values.len().min(grid.cells())).find(is_lacking) {
            let indices =
                &grid.entire().indices(grid.whole().cell_number(cell))[..grid.dimensions()];
            return Err(Error::new(format!("the value at index {indices:?} is missing"))
                .with_help(gaps::HELP));
        }
        Field::new(grid.clone(), self.values).map_err(|error| Error::new(error.to_string()))
    }
}

impl Reader<'_> {
    /// Reads one value for each cell. Any coordinates must be those of the cells' centres.
    pub fn averages(mut self, wanted: Wanted<'_>) -> Result<Averages, Error> {
        let grid = self.setting.grid;
        let mut values = match self.file.contents()? {
            Contents::Text(bytes) => {
                csv::averages::read(&bytes, &mut self, wanted.species.map(|each| each.0))?
            }
            Contents::Arrays(dataset) => self.averages_of_arrays(&dataset, wanted)?,
        };
        let mut gaps = Gaps::default();
        match self.options.missing {
            Missing::Refused => {}
            Missing::Number(number) => values
                .iter_mut()
                .filter(|value| !value.is_finite())
                .for_each(|value| *value = number),
            Missing::Interpolated => drop(gaps::fill(&mut values, &grid.shape(), true)),
            Missing::Solid => {
                let centres = |(axis, &cells): (usize, &usize)| {
                    (0..cells).map(|cell| grid.centre_on(axis, cell)).collect()
                };
                gaps.coordinates = cell_counts(grid).iter().enumerate().map(centres).collect();
                gaps.solid = values.iter().map(|value| !value.is_finite()).collect();
            }
        }
        if let Some([first, end]) = wanted.planes.filter(|_| values.len() == grid.cells()) {
            let plane = grid.cells() / grid.shape()[0];
            values = values[first * plane..end * plane].to_vec();
        }
        Ok(Averages { values, gaps, account: self.account })
    }

    fn averages_of_arrays(
        &mut self,
        dataset: &Dataset,
        wanted: Wanted<'_>,
    ) -> Result<Vec<f64>, Error> {
        self.check_options(dataset.format)?;
        let variable = match self.options.variable.first() {
            Some(name) => dataset.named(name)?,
            None => self.default_variable(dataset, wanted.species.map(|each| each.0))?,
        };
        let mut array = self.open(dataset, variable)?;
        if let Some((_, index, count)) =
            wanted.species.filter(|each| each.1 < each.2 && dataset.format == Format::Array)
            && array.shape() == [vec![count], cell_counts(self.setting.grid)].concat()
        {
            array.cut(0, index);
        }
        self.choose_frame(&mut array, wanted.time)?;
        self.squeeze(&mut array);
        if array.dimensions.iter().any(|each| each.role.is_none()) {
            self.take_in_order(&mut array)?;
        }
        self.arrange(&mut array)?;
        self.match_cells(&mut array)?;
        // Values are not speeds here, so the axes need not agree with them.
        array.dimensions.iter_mut().for_each(|each| each.measure = Default::default());
        self.convert_values(&mut array, variable, false)?;
        // Gaps are filled from far away, and the solid cells are known to every owner.
        let needs_all = matches!(self.options.missing, Missing::Interpolated | Missing::Solid);
        if let Some([first, end]) = wanted.planes.filter(|_| !needs_all) {
            array.dimensions[0].samples = array.dimensions[0].samples[first..end].to_vec();
        }
        array.read(None)
    }

    fn default_variable<'d>(
        &mut self,
        dataset: &'d Dataset,
        species: Option<&str>,
    ) -> Result<&'d Variable, Error> {
        let variable = dataset.likeliest(&Vec::from_iter(species.into_iter().chain(["u"])))?;
        let mut others = dataset.data();
        others.retain(|each| each.name != variable.name);
        let is_speed =
            variable.text("units").and_then(units::Unit::parse).is_some_and(|unit| unit.is(1, -1));
        let is_velocity = is_speed
            || declared_direction(variable).is_some()
            || others.iter().any(|each| each.name == "v");
        if is_velocity && !others.is_empty() && Some(&*variable.name) != species {
            self.warn(format!("`u` was read, which looks like a velocity; `variable` beside `file` names it or one of {}", names(&others)));
        }
        Ok(variable)
    }

    /// Keeps the frame at `start`, or else the last.
    fn choose_frame(&mut self, array: &mut Array, start: Option<f64>) -> Result<(), Error> {
        let Some(place) = array.find(Role::Time) else { return Ok(()) };
        let mut dimension = array.dimensions[place].clone();
        let last = dimension.samples.len() - 1;
        if !dimension.is_placed {
            array.cut(place, last);
            return Ok(());
        }
        self.convert_times(&mut dimension)?;
        self.account.assumed.clear();
        let is_dated = self.setting.units.origin().is_some();
        let (times, start) =
            (&dimension.samples, start.or(is_dated.then_some(self.setting.run[0])));
        let distance =
            |frame: usize| start.map_or(f64::INFINITY, |start| (times[frame].at - start).abs());
        let spacing =
            times.array_windows().map(|[a, b]| (b.at - a.at).abs()).fold(f64::INFINITY, f64::min);
        let nearest = (0..=last).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let matching = nearest
            .filter(|&frame| distance(frame) <= (1e-6 * times[frame].at.abs()).min(0.01 * spacing));
        if let Some(start) = start.filter(|_| matching.is_none() && last > 0) {
            let fault = format!(
                "none of its frames, from t = {}, is at the start, {}",
                self.span_text([times[0].at, times[last].at]),
                brief(start)
            );
            let remedy =
                "choose one with `select`, or add `interpolation = \"cubic\"`, beside `file`";
            if is_dated {
                return Err(Error::new(fault).with_help(remedy));
            }
            self.warn(format!("{fault}, so the last was read; set `time.start` to the time of a frame, or {remedy}"));
        }
        let frame = matching.unwrap_or(last);
        self.took(format!("its frame at t = {}", brief(times[frame].at)));
        array.cut(place, frame);
        Ok(())
    }

    /// Takes the dimensions as x, y and z in their order, since some do not say what they are.
    fn take_in_order(&mut self, array: &mut Array) -> Result<(), Error> {
        let (shape, cells) = (array.shape(), cell_counts(self.setting.grid));
        if shape.len() != cells.len() {
            let unknown = array
                .dimensions
                .iter()
                .position(|each| each.role.is_none() && !each.name.is_empty());
            return Err(match unknown.filter(|_| shape.len() > cells.len()) {
                Some(place) => left_over(array, place),
                None => wrong_shape(&shape, self.setting.grid),
            });
        }
        let is_astray = |(axis, each): &(usize, &crate::cf::Dimension)| {
            let is_vague =
                each.role == Some(Role::Space(2)) && role_of_letter(&each.name).is_none();
            each.role.is_some_and(|role| role != Role::Space(*axis)) && !is_vague
        };
        if let Some((_, astray)) = array.dimensions.iter().enumerate().find(is_astray) {
            let message = format!(
                "{} is out of the order x, y, z, and not every dimension says what it is",
                astray.title()
            );
            return Err(Error::new(message)
                .with_help("say what each is beside `file`, as in `axes = [\"y\", \"x\"]`"));
        }
        let unknown = || {
            array.dimensions.iter().enumerate().filter(|(axis, each)| {
                each.role != Some(Role::Space(*axis)) && !each.name.is_empty()
            })
        };
        if unknown().any(|(axis, _)| {
            unknown().any(|(other, _)| other < axis && shape[other] == shape[axis])
        }) {
            let (own, taken) = (
                listing(array.dimensions.iter().map(|each| each.title())),
                AXIS_NAMES[..shape.len()].join(", "),
            );
            self.warn(format!(
                "the dimensions {own} were taken as {taken}; `axes` beside `file` says what each is"
            ));
        }
        array
            .dimensions
            .iter_mut()
            .enumerate()
            .for_each(|(axis, each)| each.role = Some(Role::Space(axis)));
        Ok(())
    }

    /// Keeps the samples at the cells' centres. The file may reach beyond the domain.
    fn match_cells(&mut self, array: &mut Array) -> Result<(), Error> {
        let (grid, shape) = (self.setting.grid, array.shape());
        if shape.len() != grid.dimensions() {
            return Err(wrong_shape(&shape, grid));
        }
        for (axis, dimension) in array.dimensions.iter_mut().enumerate() {
            let [lower, upper] = self.setting.ends(axis);
            if dimension.is_placed {
                self.place(dimension, Role::Space(axis))?;
                if shape[axis] >= grid.shape()[axis]
                    && (shape[axis] > grid.shape()[axis] || dimension.samples.len() > shape[axis])
                {
                    dimension.samples.retain(|sample| (lower..=upper).contains(&sample.at));
                }
            }
            if dimension.samples.len() != grid.shape()[axis] {
                return Err(wrong_shape(&shape, grid));
            }
            let mut samples = dimension.samples.iter().enumerate().filter(|_| dimension.is_placed);
            if let Some((_, astray)) =
                samples.find(|(cell, sample)| cell_at(grid, axis, sample.at) != Some(*cell))
            {
                return Err(off_centre(grid, axis, astray.at, ""));
            }
        }
        Ok(())
    }
}
