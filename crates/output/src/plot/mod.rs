//! Charts lay themselves out as a [`Picture`], a list of shapes, which has one writer per format.

mod axes;
mod colour;
mod font;
mod gif;
mod heat_map;
mod labels;
mod line_chart;
mod picture;
mod polyline;
mod raster;
mod scale;
mod section;
mod svg;

pub use font::FONT_LICENCE;
pub use gif::Gif;
pub use heat_map::HeatMap;
pub use line_chart::{LineChart, Series};
pub use picture::Picture;

pub(crate) use labels::rounded;
pub(crate) use section::section;
