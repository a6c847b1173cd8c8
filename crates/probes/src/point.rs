//! The value of a field at a point.

use mesh::Field;

use crate::line::Line;
use crate::window::{REACH, Window};

/// The mean of the values at `position` in the fluid cells that touch it, if any do.
pub(crate) fn value(lines: &[Line], field: &Field, position: [f64; 3]) -> Option<f64> {
    let (whole, mut planes) = (field.grid().whole(), Vec::new());
    if !whole.is_divided() {
        return in_planes(lines, Planes { values: field.values(), first: 0 }, position);
    }
    // The owner of the first cell that touches it reads it for all.
    let cell = lines[0].cells_at(position[0]).next()? as isize;
    let (reader, _) = whole.slabs().runs(cell..cell + 1).next()?;
    let near =
        (cell - REACH as isize).max(0)..(cell + REACH as isize + 2).min(lines[0].cells() as isize);
    whole.fetch(
        field.values(),
        |owner| if owner == reader { near.clone() } else { 0..0 },
        &mut planes,
    );
    let planes =
        (whole.me() == reader).then_some(Planes { values: &planes, first: near.start as usize });
    let value = planes.and_then(|planes| in_planes(lines, planes, position));
    whole.told_by(reader, value.into_iter().collect()).pop()
}

/// The averages in some planes across x, from the `first` on.
#[derive(Clone, Copy)]
struct Planes<'a> {
    values: &'a [f64],
    first: usize,
}

fn in_planes(lines: &[Line], field: Planes<'_>, position: [f64; 3]) -> Option<f64> {
    let mut touching = vec![[0; 3]];
    for (axis, line) in lines.iter().enumerate() {
        let beside = |indices: [usize; 3]| {
            line.cells_at(position[axis]).map(move |index| moved(indices, axis, index))
        };
        touching = touching.into_iter().flat_map(beside).collect();
    }
    let values = touching.into_iter().map(|indices| reduced(lines, field, position, indices, 0));
    let values: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
    let first = *values.first()?;
    Some(first + values.iter().map(|value| value - first).sum::<f64>() / values.len() as f64)
}

/// The field in a cell, at `position` on `axis` and the later axes, and averaged over the earlier.
fn reduced(
    lines: &[Line],
    field: Planes<'_>,
    position: [f64; 3],
    cell: [usize; 3],
    axis: usize,
) -> f64 {
    let ([i, j, k], [ny, nz]) = (cell, [1, 2].map(|axis| lines.get(axis).map_or(1, Line::cells)));
    let average = field.values[((i - field.first) * ny + j) * nz + k];
    let Some(line) = lines.get(axis).filter(|_| !average.is_nan()) else { return average };
    let along = |index| reduced(lines, field, position, moved(cell, axis, index), axis + 1);
    line.value(&Window::gather(cell[axis], line.cells(), along), position[axis])
}

fn moved(mut indices: [usize; 3], axis: usize, index: usize) -> [usize; 3] {
    indices[axis] = index;
    indices
}
