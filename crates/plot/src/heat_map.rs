//! A field as colours, with a colour bar.

use mesh::{Field, Grid};

use crate::axes::{HORIZONTAL_HEIGHT, Ruler, Side};
use crate::captions::Captions;
use crate::drawing::{Anchor, Drawing, Image, Rectangle, Shape, drawable, title_height};
use crate::font::LABEL;
use crate::labels::rounded;
use crate::picture::Picture;
use crate::pixels::image;
use crate::scale::Scale;
use crate::section::{Plane, planes, section, values_along};

/// No side is drawn shorter than this share of the longest, or it could not be seen.
const THINNEST: f64 = 0.05;
const BAR_WIDTH: f64 = 18.0;
const SHORTEST_BAR: f64 = 170.0;
const GAP: f64 = 22.0;

/// A field in true aspect with a colour bar. A 3D field shows as its three middle slices, and a
/// 1D field as a strip. A side under a twentieth of the longest is stretched, and labelled so.
/// Cells lie at their true coordinates, and solid ones are grey.
#[derive(Clone, Debug)]
pub struct HeatMap {
    grid: Grid,
    section: Vec<f64>,
    title: String,
    axis_labels: [String; 3],
    label: String,
    range: Option<[f64; 2]>,
    size: [u32; 2],
}

impl HeatMap {
    /// Copies what it will show of the field.
    pub fn new(field: &Field) -> Self {
        Self::of_section(field.grid(), section(field.into()), &Captions::default())
    }

    pub(crate) fn of_section(grid: &Grid, section: Vec<f64>, captions: &Captions) -> Self {
        Self {
            grid: grid.clone(),
            section,
            title: String::new(),
            axis_labels: [0, 1, 2].map(|axis| captions.axis_label(grid, axis)),
            label: "u".to_owned(),
            range: None,
            size: if grid.dimensions() == 3 { [1300, 520] } else { [900, 560] },
        }
    }

    /// Sets the text above the map.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Names the first axis, in place of "x".
    pub fn x_label(mut self, label: impl Into<String>) -> Self {
        self.axis_labels[0] = label.into();
        self
    }

    /// Names the second axis, in place of "y".
    pub fn y_label(mut self, label: impl Into<String>) -> Self {
        self.axis_labels[1] = label.into();
        self
    }

    /// Names the colour bar, in place of "u".
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    /// Fixes the values at the ends of the colour bar. Values beyond them take the end colours.
    pub fn range(self, lower: f64, upper: f64) -> Self {
        Self { range: Some([lower, upper]), ..self }
    }

    /// Sets about the largest size in points, each held between 320 and 4000. The picture is
    /// trimmed to the shape of the domain.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: [width, height], ..self }
    }

    /// Lays the map out.
    pub fn draw(&self) -> Picture {
        let colours = match self.range {
            Some(range) => Scale::covering(range, false),
            None => Scale::covering(self.section.iter().copied(), false),
        };
        let planes = planes(&self.grid);
        let top = title_height(&self.title) + if planes.len() > 1 { 24.0 } else { 0.0 };
        let lengths = self.lengths(&planes, top);
        let tallest = planes.iter().map(|plane| lengths[plane.up]).fold(SHORTEST_BAR, f64::max);

        let mut drawing = Drawing::new(0.0, top + tallest + HORIZONTAL_HEIGHT);
        let (mut left, mut values) = (0.0, &self.section[..]);
        for plane in planes {
            let (width, height) = (lengths[plane.across], lengths[plane.up]);
            let horizontal = self.ruler(Side::Bottom, plane.across, width);
            let vertical = self.ruler(Side::Left, plane.up, height);
            left += vertical.as_ref().map_or(GAP, Ruler::width);
            let area =
                Rectangle { left, top: top + ((tallest - height) / 2.0).round(), width, height };
            let cells = [plane.across, plane.up].map(|axis| values_along(&self.grid, axis));
            let (own, rest) = values.split_at(cells[0] * cells[1]);
            drawing
                .shapes
                .push(Shape::Image { image: image(&self.grid, plane, own, area, &colours), area });
            drawing.outline(area);
            for ruler in horizontal.iter().chain(&vertical) {
                ruler.draw(&mut drawing, area);
            }
            let caption = [left + width / 2.0, area.top - 10.0];
            drawing.text(&self.cut_caption(plane), caption, LABEL, Anchor::Middle);
            left = area.right() + horizontal.map_or(0.0, |ruler| ruler.overhang()).max(GAP);
            values = rest;
        }

        let area = Rectangle { left, top, width: BAR_WIDTH, height: tallest };
        let image =
            Image { columns: 1, rows: 256, levels: (0..=255).rev().collect(), solid: Vec::new() };
        drawing.shapes.push(Shape::Image { image, area });
        drawing.outline(area);
        let ruler = Ruler::new(Side::Right, &colours, &self.label, tallest);
        ruler.draw(&mut drawing, area);
        drawing.width = (area.right() + ruler.width()) as u16;
        drawing.title(&self.title);
        Picture(drawing)
    }

    /// Each axis's extent as a share of the longest.
    fn shares(&self) -> [f64; 3] {
        let extent =
            |axis: usize| self.grid.axes().get(axis).map_or(0.0, |a| a.upper() - a.lower());
        let extents = [0, 1, 2].map(extent);
        extents.map(|each| each / extents.into_iter().fold(0.0, f64::max))
    }

    /// Each axis's length in points: one scale for all, the largest at which the planes fit.
    fn lengths(&self, planes: &[Plane], top: f64) -> [f64; 3] {
        let [width, height] = self.size.map(drawable);
        let shares = self.shares().map(|share| share.max(THINNEST));
        let room_across = (width - 90.0 * planes.len() as f64 - 100.0).max(width / 3.0);
        let across: f64 = planes.iter().map(|plane| shares[plane.across]).sum();
        let up = planes.iter().map(|plane| shares[plane.up]).fold(0.0, f64::max);
        let scale = (room_across / across).min((height - top - HORIZONTAL_HEIGHT) / up);
        shares.map(|share| (share * scale).round())
    }

    fn ruler(&self, side: Side, axis: usize, length: f64) -> Option<Ruler> {
        let extent = self.grid.axes().get(axis)?;
        let scale = Scale::covering([extent.lower(), extent.upper()], false);
        let note = if self.shares()[axis] < THINNEST { " (stretched)" } else { "" };
        Some(Ruler::new(side, &scale, &format!("{}{note}", self.axis_labels[axis]), length))
    }

    fn cut_caption(&self, plane: Plane) -> String {
        let Some((normal, cell)) = plane.cut else { return String::new() };
        let axis = self.grid.axes()[normal];
        let place = rounded(self.grid.centre_on(normal, cell), axis.upper() - axis.lower());
        format!("{} = {place}", self.axis_labels[normal])
    }
}
