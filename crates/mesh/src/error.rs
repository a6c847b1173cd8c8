use crate::dimensions::{AXIS_NAMES, MIN_CELLS};

/// Why a grid or a field could not be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant and fields")]
pub enum Error {
    #[error("a grid has one to three axes, not {axes}")]
    Dimensions { axes: usize },
    #[error("the {} axis has {cells} cells and needs at least {}", AXIS_NAMES[*axis], MIN_CELLS)]
    TooFewCells { axis: usize, cells: usize },
    #[error("the grid has more cells than memory can address")]
    TooManyCells,
    #[error("the {} axis runs from {lower} to {upper}: its ends must be finite, the lower one first", AXIS_NAMES[*axis])]
    Extent { axis: usize, lower: f64, upper: f64 },
    #[error("the cells of the {} axis are too narrow for floating-point coordinates: shift or rescale it", AXIS_NAMES[*axis])]
    CellsTooNarrow { axis: usize },
    #[error("the grid has {cells} cells but {values} values were given")]
    Length { cells: usize, values: usize },
    #[error("the function takes {function} coordinates but the grid has {grid} axes")]
    FunctionDimensions { function: usize, grid: usize },
    #[error("the value is {value} in the cell at {position:?}")]
    NotFinite { value: f64, position: [f64; 3] },
    #[error("the two fields are on grids that do not match")]
    GridMismatch,
    #[error("the grid does not suit a {name} geometry: {fault}")]
    #[non_exhaustive]
    Geometry { name: &'static str, fault: String },
    #[error("the stretch of the {} axis is unusable: {fault}", AXIS_NAMES[*axis])]
    #[non_exhaustive]
    Stretch { axis: usize, fault: String },
    #[error("every cell is solid")]
    AllSolid,
    #[error(
        "{owners} processes are too many for this grid, which can use {most}: each needs a plane of cells across x, and a 1D grid is not divided"
    )]
    #[non_exhaustive]
    TooManyOwners { owners: usize, most: usize },
}
