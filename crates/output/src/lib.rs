//! Result files, checkpoints and plots for fields of cell averages.
//!
//! ```
//! use output::{LineChart, Series};
//!
//! let errors = [(50.0, 3.1e-5), (100.0, 9.8e-7), (200.0, 3.0e-8)];
//! let picture = LineChart::new()
//!     .x_label("cells")
//!     .log_x()
//!     .log_y()
//!     .series(Series::line("L1", errors).with_markers())
//!     .slope_guide(-5.0)
//!     .draw();
//! assert!(picture.svg().starts_with("<svg"));
//! assert!(picture.png().starts_with(b"\x89PNG"));
//! ```

mod plot;

pub use plot::{FONT_LICENCE, Gif, HeatMap, LineChart, Picture, Series};
