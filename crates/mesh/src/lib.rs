//! Uniform grids in one to three dimensions and fields of cell averages.
