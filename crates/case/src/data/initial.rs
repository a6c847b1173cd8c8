//! Initial cell averages from a file.

use super::array::{Array, NAMING_HELP, Role};
use super::netcdf::Dataset;
use super::{Contents, Files, csv_field, npy, refuse_option};
use crate::document::Item;
use crate::domain::{AXES, cell_counts};
use crate::error::{Error, brief, shape_text};
use elrkfv::{Axis, Field, Grid};

/// How far from a cell's centre, in cell widths, a rounded coordinate may be.
const CENTRE_TOLERANCE: f64 = 0.2;

/// The field, and words for where it came from. `start` is `time.start`, if the case gives it.
pub(crate) fn read_initial(
    table: &Item,
    grid: &Grid,
    start: Option<f64>,
    files: &mut Files,
) -> Result<(Field, String), Error> {
    table.check_keys(&["file", "variable", "decimal"])?;
    let variable = table.get("variable").map(Item::text).transpose()?;
    let decimal = table.get("decimal").map(|item| match item.text() {
        Ok(".") => Ok('.'),
        Ok(",") => Ok(','),
        _ => Err(item.must_be("`\".\"` or `\",\"`")),
    });
    let decimal = decimal.transpose()?;
    files.read(table, |name, contents| {
        let mut origin = name.to_owned();
        let values = match contents {
            Contents::Text(bytes) => csv_field::read(bytes, grid, variable, decimal)?,
            Contents::Npy(bytes) => {
                refuse_option(table, "variable", "a .npy file")?;
                refuse_option(table, "decimal", "a .npy file")?;
                fit(npy::read(bytes)?, grid)?
            }
            Contents::NetCdf(dataset) => {
                refuse_option(table, "decimal", "a NetCDF file")?;
                let mut array =
                    dataset.read(variable.map_or_else(|| default_variable(&dataset), Ok)?)?;
                if let Some(time) = select_frame(&mut array, start) {
                    origin += &format!(", its frame at t = {}", brief(time));
                }
                array.check_finite()?;
                fit(array, grid)?
            }
        };
        let field =
            Field::new(grid.clone(), values).map_err(|error| Error::new(error.to_string()))?;
        Ok((field, origin))
    })
}

fn default_variable<'a>(dataset: &'a Dataset<'_>) -> Result<&'a str, Error> {
    match dataset.data_names()[..] {
        [] => Err(Error::new("the file holds no array of data")),
        [only] => Ok(only),
        ref names if names.contains(&"u") => Ok("u"),
        ref names => {
            Err(Error::new(format!("none of the variables {} is named `u`", names.join(", ")))
                .help(format!(
                    "choose one, for example with `variable = \"{}\"` beside `file`",
                    names[0]
                )))
        }
    }
}

/// Keeps the frame at `start`, or else the last, and gives its time if the file does.
fn select_frame(array: &mut Array, start: Option<f64>) -> Option<f64> {
    let dimension = array.find(Role::Time)?;
    let times = array.dimensions[dimension].coordinates.take().unwrap_or_default();
    let distance = |index: usize| start.map_or(f64::INFINITY, |start| (times[index] - start).abs());
    let nearest = (0..times.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    let matching = nearest.filter(|&index| distance(index) <= 1e-6 * times[index].abs());
    let index = matching.unwrap_or(array.dimensions[dimension].length - 1);
    array.select(dimension, index);
    times.get(index).copied()
}

/// The values in the grid's order, if the array matches the grid.
fn fit(mut array: Array, grid: &Grid) -> Result<Vec<f64>, Error> {
    array.squeeze();
    let named = array.dimensions.iter().filter(|dimension| dimension.role.is_some()).count();
    if named == array.dimensions.len() {
        array.arrange()?;
    } else if let Some((_, dimension)) = array
        .dimensions
        .iter()
        .enumerate()
        .find(|(axis, dimension)| dimension.role.is_some_and(|role| role != Role::Space(*axis)))
    {
        let message = format!(
            "`{}` is out of the order x, y, z, and not every dimension has such a name",
            dimension.name
        );
        return Err(Error::new(message).help(NAMING_HELP));
    }
    if array.shape() != cell_counts(grid) {
        return Err(wrong_shape(&array.shape(), grid));
    }
    for (index, (dimension, axis)) in array.dimensions.iter().zip(grid.axes()).enumerate() {
        for (cell, &coordinate) in dimension.coordinates.iter().flatten().enumerate() {
            if cell_at(axis, coordinate) != Some(cell) {
                return Err(off_centre(index, axis, coordinate, ""));
            }
        }
    }
    Ok(array.values)
}

/// The cell whose centre is at `coordinate`.
pub(super) fn cell_at(axis: &Axis, coordinate: f64) -> Option<usize> {
    let cell = (((coordinate - axis.lower()) / axis.width()) as usize).min(axis.cells() - 1);
    ((coordinate - axis.centre(cell)).abs() <= CENTRE_TOLERANCE * axis.width()).then_some(cell)
}

pub(super) fn off_centre(index: usize, axis: &Axis, coordinate: f64, prefix: &str) -> Error {
    let [first, second, last] = [0, 1, axis.cells() - 1].map(|cell| brief(axis.centre(cell)));
    Error::new(format!(
        "{prefix}{} = {} does not match the centres of the grid's cells",
        AXES[index],
        brief(coordinate)
    ))
    .help(format!(
        "the file must hold cell averages, here for the centres {first}, {second}, ..., {last}"
    ))
}

pub(super) fn wrong_shape(shape: &[usize], grid: &Grid) -> Error {
    let cells = cell_counts(grid);
    let (found, wanted) = (shape_text(shape.iter().copied()), shape_text(cells.iter().copied()));
    let error = Error::new(format!("the data have shape {found}, but the grid has {wanted} cells"));
    if shape.iter().rev().eq(&cells) {
        error.help("the first index (in a table, the row) runs along x: transpose the data")
    } else if shape.iter().copied().eq(cells.iter().map(|count| count + 1)) {
        error.help("these look like values at the cells' corners; give one average for each cell")
    } else if shape.len() == cells.len() {
        error.help(format!("set `domain.cells` to {shape:?}, or save one average for each cell"))
    } else {
        error.help("save one average for each cell, indexed [x, y, z]")
    }
}
