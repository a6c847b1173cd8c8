//! The usual picture of a solution at one time.

use mesh::{Field, Grid, View};

use crate::captions::Captions;
use crate::heat_map::HeatMap;
use crate::line_chart::{LineChart, Series};
use crate::picture::Picture;
use crate::section::section;

/// The series colour that is black.
const REFERENCE_COLOUR: usize = 6;
/// Up to this many cells, each is marked on the curve.
const FEW_CELLS: usize = 100;
/// The size of one species' panel, by dimension.
const PANEL_SIZES: [[u32; 2]; 3] = [[560, 340], [640, 400], [1100, 360]];

/// Draws a solution, titled with its name and time: a curve in 1D, over which the exact solution
/// is dashed, and a [`HeatMap`] in 2D and 3D, where `exact` is not used.
pub fn snapshot(name: &str, time: f64, field: &Field, exact: Option<&Field>) -> Picture {
    snapshot_of_species(&Captions::new(name), time, &[("", field.into(), exact)])
}

/// As [`snapshot`], with a panel for each species: its name, its field and any exact solution.
/// A lone species with an empty name is u, and fills the picture.
pub fn snapshot_of_species(
    captions: &Captions,
    time: f64,
    species: &[(&str, View<'_>, Option<&Field>)],
) -> Picture {
    let panels = species.iter().map(|&(species, field, exact)| Panel {
        captions,
        species,
        grid: field.grid(),
        shown: shown(field, exact),
        layout: None,
    });
    draw(captions.title(time, None), panels.collect())
}

/// The values that a snapshot shows. In 1D the exact ones follow, as NaN where there are none.
pub(crate) fn shown(field: View<'_>, exact: Option<&Field>) -> Vec<f64> {
    let mut values = section(field);
    if field.grid().dimensions() == 1 {
        values.extend(exact.map_or(&[][..], Field::values));
        values.resize(2 * field.grid().cells(), f64::NAN);
    }
    values
}

/// What the frames of an animation share, so that nothing but the data moves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub lower: f64,
    pub upper: f64,
    pub has_exact: bool,
}

/// What is drawn of one species.
pub(crate) struct Panel<'a> {
    pub captions: &'a Captions,
    pub species: &'a str,
    pub grid: &'a Grid,
    pub shown: Vec<f64>,
    pub layout: Option<Layout>,
}

pub(crate) fn draw(title: String, mut panels: Vec<Panel<'_>>) -> Picture {
    if matches!(panels[..], [Panel { species: "", .. }]) {
        return panels.remove(0).draw(title, "u", None);
    }
    let pictures = panels.into_iter().map(|panel| {
        let (species, size) = (panel.species, PANEL_SIZES[panel.grid.dimensions() - 1]);
        // A colour bar's label stands between two maps, and could be taken for either's.
        let heading = if panel.grid.dimensions() == 1 { "" } else { species };
        panel.draw(heading.to_owned(), species, Some(size))
    });
    Picture::of_panels(&title, pictures)
}

impl Panel<'_> {
    fn draw(self, title: String, label: &str, size: Option<[u32; 2]>) -> Picture {
        if self.grid.dimensions() == 1 {
            let chart = self.chart().title(title).y_label(label);
            return size.into_iter().fold(chart, |chart, [w, h]| chart.size(w, h)).draw();
        }
        let mut map =
            HeatMap::of_section(self.grid, self.shown, self.captions).title(title).label(label);
        if let Some(Layout { lower, upper, .. }) = self.layout {
            map = map.range(lower, upper);
        }
        size.into_iter().fold(map, |map, [w, h]| map.size(w, h)).draw()
    }

    fn chart(&self) -> LineChart {
        let (grid, cells) = (self.grid, self.grid.cells());
        let (computed, exact) = self.shown.split_at(cells);
        let has_exact = match self.layout {
            Some(layout) => layout.has_exact,
            None => exact.iter().any(|value| value.is_finite()),
        };
        let curve = |label: &str, values: &[f64]| {
            Series::line(label, (0..cells).map(|cell| (grid.centre_on(0, cell), values[cell])))
        };
        let solution = curve(if has_exact { "computed" } else { "" }, computed);
        let mut chart = LineChart::new()
            .x_label(self.captions.axis_label(grid, 0))
            .x_range(grid.face(0, 0), grid.face(0, cells))
            .series(if cells <= FEW_CELLS { solution.with_markers() } else { solution });
        if has_exact {
            chart = chart.series(curve("exact", exact).dashed().colour(REFERENCE_COLOUR));
        }
        if let Some(Layout { lower, upper, .. }) = self.layout {
            chart = chart.y_range(lower, upper);
        }
        let mut first = 0;
        for run in grid.solid().chunk_by(|a, b| a == b) {
            if run[0] {
                chart = chart.solid(grid.face(0, first), grid.face(0, first + run.len()));
            }
            first += run.len();
        }
        chart
    }
}
