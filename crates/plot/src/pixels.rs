//! A plane of cells as an image in true coordinates.

use std::ops::Range;

use mesh::Grid;

use crate::drawing::{Image, Rectangle};
use crate::scale::Scale;
use crate::section::{Plane, cells_in_a_value, values_along};

/// Colours the `values` of a plane that fills `area`. A pixel that is half solid or more is solid.
pub(crate) fn image(
    grid: &Grid,
    plane: Plane,
    values: &[f64],
    area: Rectangle,
    colours: &Scale,
) -> Image {
    let [columns, rows] =
        [(plane.across, area.width), (plane.up, area.height)].map(|(axis, length)| {
            let each = cells_in_a_value(grid, axis);
            Vec::from_iter(
                covered(grid, axis, 2 * length as usize)
                    .into_iter()
                    .map(|cells| cells.start / each..cells.end.div_ceil(each)),
            )
        });
    let stride = values_along(grid, plane.up);
    let (mut levels, mut solid) = (Vec::new(), Vec::new());
    for up in rows.iter().rev() {
        for across in &columns {
            let block = across.clone().flat_map(|line| &values[line * stride..][up.clone()]);
            let fractions = block.filter_map(|&value| colours.fraction(value));
            let (sum, fluid) =
                fractions.fold((0.0, 0), |(sum, count), each| (sum + each, count + 1));
            levels.push((255.0 * sum / fluid as f64).round() as u8);
            solid.push(2 * fluid <= across.len() * up.len());
        }
    }
    if !solid.contains(&true) {
        solid.clear();
    }
    Image { columns: columns.len(), rows: rows.len(), levels, solid }
}

/// The cells under each pixel along `axis`. Equal cells get one each, if there are that many pixels.
fn covered(grid: &Grid, axis: usize, most_pixels: usize) -> Vec<Range<usize>> {
    let cells = grid.shape()[axis];
    if !grid.metric().is_some_and(|metric| metric.is_stretched(axis)) {
        let pixels = cells.min(most_pixels);
        return (0..pixels)
            .map(|pixel| pixel * cells / pixels..(pixel + 1) * cells / pixels)
            .collect();
    }
    let inner_faces: Vec<f64> = (1..cells).map(|face| grid.face(axis, face)).collect();
    let (lower, upper) = (grid.face(axis, 0), grid.face(axis, cells));
    let cell_at = |pixels: f64| {
        let place = lower + (upper - lower) * pixels / most_pixels as f64;
        inner_faces.partition_point(|&face| face <= place)
    };
    (0..most_pixels)
        .map(|pixel| cell_at(pixel as f64 + 0.25)..cell_at(pixel as f64 + 0.75) + 1)
        .collect()
}
