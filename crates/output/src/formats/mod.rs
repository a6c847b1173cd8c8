//! Result files for other programs to read.

mod csv;
mod netcdf;
mod netcdf_header;
mod npy;
mod vti;

pub use csv::write_csv;
pub use netcdf::NetCdf;
pub use npy::write_npy;
pub use vti::write_vti;
