//! Result files, checkpoints and plots for fields of cell averages.
//!
//! Every file goes through a [`Destination`], which is checked before any work is done and is
//! replaced in one step or not at all. Nothing here copies a field or keeps frames in memory.
//!
//! ```
//! use mesh::{Axis, Field, Grid};
//! use output::{Destinations, HeatMap, LineChart, Series, write_npy};
//!
//! # let folder = tempfile::tempdir()?;
//! # let folder = folder.path();
//! let mut destinations = Destinations::new();
//! let array = destinations.claim(&folder.join("u.npy"))?;
//! let image = destinations.claim(&folder.join("u.png"))?;
//!
//! let grid = Grid::new([Axis::new(0.0..2.0, 40), Axis::new(0.0..1.0, 20)])?;
//! let field = Field::average(&grid, |[x, y]| x * y)?;
//! array.write(|file| write_npy(file, &field))?;
//! image.write(|file| file.write_all(&HeatMap::new(&field).title("u = xy").draw().png()))?;
//!
//! let errors = [(50.0, 3.1e-5), (100.0, 9.8e-7), (200.0, 3.0e-8)];
//! let chart = LineChart::new().log_x().log_y().series(Series::line("L1", errors).with_markers());
//! assert!(chart.slope_guide(-5.0).draw().svg().contains("slope −5"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod animation;
mod binary;
mod checkpoint;
mod destination;
mod error;
mod formats;
mod plot;
mod snapshot;
mod spool;

pub use animation::Animation;
pub use checkpoint::{Checkpoint, CheckpointWriter};
pub use destination::{Destination, Destinations};
pub use error::Error;
pub use formats::{NetCdf, write_csv, write_npy, write_vti};
pub use plot::{FONT_LICENCE, Gif, HeatMap, LineChart, Picture, Series};
pub use snapshot::snapshot;
