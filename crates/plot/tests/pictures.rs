//! Pictures, read back from their files.

use std::io::Cursor;

use base64::prelude::{BASE64_STANDARD, Engine};
use mesh::{Axis, Field, Grid};
use plot::{HeatMap, LineChart, Series, snapshot, snapshot_of_species};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn grid(cells: &[usize]) -> Grid {
    Grid::new(cells.iter().map(|&cells| Axis::new(0.0..cells as f64, cells))).unwrap()
}

fn sampled(grid: &Grid, function: impl Fn([f64; 3]) -> f64) -> Field {
    let values = (0..grid.cells()).map(|cell| function(grid.centre(cell))).collect();
    Field::new(grid.clone(), values).unwrap()
}

/// The width and the bytes of a PNG's pixels.
fn decode(png: &[u8]) -> (usize, Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    (reader.next_frame(&mut pixels).unwrap().width as usize, pixels)
}

/// The values of an attribute in each `<image>` of an SVG.
fn image_attributes<'a>(svg: &'a str, name: &str) -> Vec<&'a str> {
    let images = svg.lines().filter(|line| line.starts_with("<image"));
    images.map(|line| line.split_once(name).unwrap().1.split('"').next().unwrap()).collect()
}

#[test]
fn a_heat_map_has_x_to_the_right_y_upward_and_true_aspect() {
    let corner = |[x, y, _]: [f64; 3]| if x < 5.0 && y > 5.0 { 1.0 } else { 0.0 };
    let picture = HeatMap::new(&sampled(&grid(&[20, 10]), corner)).draw();
    let svg = picture.svg();
    let [left, top, width, height] = [" x=\"", " y=\"", " width=\"", " height=\""]
        .map(|name| image_attributes(&svg, name)[0].parse::<usize>().unwrap());
    assert!(width.abs_diff(2 * height) <= 1);

    let (stride, pixels) = decode(&picture.png());
    let is_yellow = |eighths_across: usize, quarters_down: usize| {
        let (x, y) = (left + width * eighths_across / 8, top + height * quarters_down / 4);
        pixels[3 * (2 * y * stride + 2 * x)] > 200
    };
    assert_eq!([is_yellow(1, 1), is_yellow(7, 1), is_yellow(1, 3)], [true, false, false]);
}

#[test]
fn slices_pass_through_the_middle_of_a_box() {
    let field =
        sampled(&grid(&[5, 7, 9]), |[x, y, z]| x.floor() + 5.0 * y.floor() + 20.0 * z.floor());
    let svg = HeatMap::new(&field).range(0.0, 255.0).draw().svg();
    let slices = image_attributes(&svg, "base64,");
    // The top right cells are (4, 6, 4), (4, 3, 8) and (2, 6, 8).
    for (slice, (columns, top_right)) in slices.iter().zip([(5, 114), (5, 179), (7, 192)]) {
        let (width, levels) = decode(&BASE64_STANDARD.decode(slice).unwrap());
        assert_eq!((width, levels[width - 1]), (columns, top_right));
    }
    assert!(["z = 4.5", "y = 3.5", "x = 2.5"].iter().all(|caption| svg.contains(caption)));
}

#[test]
fn stretched_cells_lie_where_they_are_and_solid_ones_are_grey() {
    let stretched = grid(&[10, 10]).with_stretch(0, |s| s * s).unwrap();
    let grid = stretched.with_solid(|[x, y, _]| x > 6.4 && y > 5.0).unwrap();
    let svg = HeatMap::new(&sampled(&grid, |[x, _, _]| f64::from(x > 2.5))).draw().svg();
    let (width, bytes) =
        decode(&BASE64_STANDARD.decode(image_attributes(&svg, "base64,")[0]).unwrap());
    let top_row = |hundredths: usize| &bytes[3 * (width * hundredths / 100)..][..3];
    assert_eq!(
        [24, 26, 63, 65].map(top_row),
        [[68, 1, 84], [253, 231, 37], [253, 231, 37], [189; 3]]
    );
}

#[test]
fn each_species_has_a_panel_of_its_own_with_the_solid_shaded() {
    let grid = grid(&[10]).with_solid(|[x, _, _]| x < 2.0).unwrap();
    let field = sampled(&grid, |[x, _, _]| x);
    let species = [("a<b", (&field).into(), None), ("c", (&field).into(), Some(&field))];
    let svg = snapshot_of_species(&plot::Captions::new("both"), 1.0, &species).svg();
    assert!([">a&lt;b<", ">c<", ">exact<"].iter().all(|text| svg.matches(text).count() == 1));
    let [lefts, tops] = [" x=\"", " y=\""].map(|name| image_attributes(&svg, name));
    assert!(lefts.len() == 2 && (lefts[0], tops[0]) != (lefts[1], tops[1]));
}

#[test]
fn svg_stays_small_on_fine_grids() {
    let map = sampled(&grid(&[1500, 1500]), |[x, y, _]| (x / 200.0).sin() * (y / 300.0).cos());
    assert!(HeatMap::new(&map).draw().svg().len() < 250_000);
    let line = sampled(&grid(&[500_000]), |[x, _, _]| x.sin());
    assert!(snapshot("fine", 1.0, &line, None).svg().len() < 100_000);
}

#[test]
fn text_is_escaped() {
    let svg = LineChart::new().title("u < 1 & \u{1}more").draw().svg();
    assert!(svg.contains(">u &lt; 1 &amp;  more<"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_numbers_give_a_picture_with_finite_coordinates(
        points in prop::collection::vec((prop::num::f64::ANY, prop::num::f64::ANY), 0..6),
        range in (prop::num::f64::ANY, prop::num::f64::ANY),
        logarithmic: bool,
        size in (0..700u32, 0..700u32),
    ) {
        let value = |x: f64| points.get(x as usize).map(|point| point.0).filter(|u| u.is_finite());
        let field = sampled(&grid(&[6, 5, 200]), |[x, _, _]| value(x).unwrap_or(0.0));
        let chart = LineChart::new()
            .size(size.0, size.1)
            .series(Series::line("u", points.clone()).with_markers())
            .slope_guide(range.0);
        let chart = if logarithmic { chart.log_x().log_y() } else { chart.y_range(range.0, range.1) };
        for picture in [chart.draw(), HeatMap::new(&field).size(size.0, size.1).draw()] {
            let svg = picture.svg();
            let markup: Vec<_> = svg.lines().map(|line| line.split("base64").next().unwrap()).collect();
            prop_assert!(!markup.iter().any(|line| line.contains("NaN") || line.contains("inf")));
            prop_assert!(decode(&picture.png()).0 >= 300);
        }
    }
}
