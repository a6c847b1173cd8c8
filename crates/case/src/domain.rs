//! The `[domain]` section.

use crate::document::Item;
use crate::error::Error;
use crate::expression::Scope;
use crate::memory;
use elrkfv::{Axis, Grid, MeshError};

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

pub(crate) fn read(root: &Item, scope: &Scope) -> Result<Grid, Error> {
    let key = |axis: usize| format!("domain.{}", AXES[axis]);
    // An axis needs those before it.
    let dimensions = 1 + (0..3).rfind(|&axis| root.get(&key(axis)).is_some()).unwrap_or(0);
    let extents = (0..dimensions).map(|axis| root.require(&key(axis), "[0, 1]"));
    let extents = extents.collect::<Result<Vec<_>, _>>()?;
    let cells = root.require("domain.cells", "100")?;
    let entries = cells.per_axis(dimensions)?;
    let counts = entries.iter().map(|item| scope.count(item)).collect::<Result<Vec<_>, _>>()?;
    memory::check_grid(&counts)
        .map_err(|error| cells.error(error.message()).help("use fewer cells"))?;

    let mut axes = Vec::new();
    for (extent, count) in extents.iter().zip(counts) {
        let [lower, upper] = extent.pair()?;
        axes.push(Axis::new(scope.number(lower)?..scope.number(upper)?, count));
    }
    Grid::new(axes).map_err(|error| {
        let culprit = match error {
            MeshError::Extent { axis, .. } | MeshError::CellsTooNarrow { axis } => extents[axis],
            MeshError::TooFewCells { axis, .. } => entries[axis],
            _ => cells,
        };
        culprit.error(error.to_string())
    })
}

/// The cells on each axis that the grid has.
pub(crate) fn cell_counts(grid: &Grid) -> Vec<usize> {
    grid.axes().iter().map(Axis::cells).collect()
}
