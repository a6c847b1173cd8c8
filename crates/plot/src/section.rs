//! The part of a field that a plot shows: all of it in 1D and 2D, three middle slices in 3D.

use mesh::{Grid, View};

/// The most values along an axis of a plane. No picture shows more, so more cells are averaged in blocks.
const MOST_VALUES: usize = 2048;

/// A plane of cells, with `up` the faster index.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    pub across: usize,
    pub up: usize,
    /// The axis that a 3D field is cut across, and the cell at which it is cut.
    pub cut: Option<(usize, usize)>,
}

pub(crate) fn planes(grid: &Grid) -> Vec<Plane> {
    if grid.dimensions() < 3 {
        return vec![Plane { across: 0, up: 1, cut: None }];
    }
    let slice = |[across, up, normal]: [usize; 3]| Plane {
        across,
        up,
        cut: Some((normal, grid.shape()[normal] / 2)),
    };
    [[0, 1, 2], [0, 2, 1], [1, 2, 0]].map(slice).to_vec()
}

/// The cells along `axis` that one value of a section stands for.
pub(crate) fn cells_in_a_value(grid: &Grid, axis: usize) -> usize {
    if grid.dimensions() == 1 { 1 } else { grid.shape()[axis].div_ceil(MOST_VALUES) }
}

/// The values of a section along `axis`.
pub(crate) fn values_along(grid: &Grid, axis: usize) -> usize {
    grid.shape()[axis].div_ceil(cells_in_a_value(grid, axis))
}

/// The values of each of the [`planes`] in turn.
pub(crate) fn section(field: View<'_>) -> Vec<f64> {
    let (grid, mut values) = (field.grid(), Vec::new());
    for Plane { across, up, cut } in planes(grid) {
        let (mut block, rows) = (grid.shape().map(|cells| 0..cells), grid.shape()[up]);
        cut.into_iter().for_each(|(normal, cell)| block[normal] = cell..cell + 1);
        let [width, height] = [across, up].map(|axis| cells_in_a_value(grid, axis));
        if width * height == 1 {
            values.extend(field.block(block));
            continue;
        }
        for first in block[across].clone().step_by(width) {
            block[across] = first..grid.shape()[across].min(first + width);
            let columns = field.block(block.clone());
            let cells = |row: usize| {
                columns.chunks(rows).flat_map(move |column| column[row..].iter().take(height))
            };
            values.extend((0..rows).step_by(height).map(|row| mean_of_fluid(cells(row))));
        }
    }
    values
}

/// NaN if half of the `values` or more are solid.
fn mean_of_fluid<'a>(values: impl Iterator<Item = &'a f64> + Clone) -> f64 {
    let fluid = values.clone().filter(|value| !value.is_nan());
    let count = fluid.clone().count();
    if 2 * count > values.count() {
        fluid.map(|value| value / count as f64).sum()
    } else {
        f64::NAN
    }
}

#[cfg(test)]
mod tests {
    use mesh::{Axis, Field};

    use super::*;

    #[test]
    fn more_cells_than_a_picture_shows_are_averaged_in_blocks() {
        let grid = Grid::new([Axis::new(0.0..4100.0, 4100), Axis::new(0.0..5.0, 5)]).unwrap();
        let grid = grid.with_solid(|[x, y, _]| y < 1.0 && (x < 2.0 || x == 3.5)).unwrap();
        let sums = (0..grid.cells()).map(|cell| grid.centre(cell).iter().sum()).collect();
        let values = section((&Field::new(grid.clone(), sums).unwrap()).into());
        assert_eq!([0, 1].map(|axis| values_along(&grid, axis)), [1367, 5]);
        assert!(values[0].is_nan() && values.len() == 1367 * 5);
        // The second block has two fluid cells of three, and the last has only two cells.
        assert_eq!([values[1], values[5], values[1366 * 5]], [3.0, 5.5, 4099.5]);
    }
}
