//! Grids, quadrature and fields through the public interface.

use std::f64::consts::PI;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use mesh::{Axis, Error, Field, GaussRule, Grid};

fn cube(dimensions: usize, cells: usize) -> Grid {
    Grid::new(vec![Axis::new(-1.0..1.0, cells); dimensions]).unwrap()
}

fn indicator(inside: bool) -> f64 {
    f64::from(u8::from(inside))
}

#[test]
fn gauss_rules_are_exact_to_their_degree_and_no_further() {
    for points in 1..=6 {
        let rule = GaussRule::new(points);
        let error = |power: i32| {
            let terms = rule.nodes().iter().zip(rule.weights());
            let sum: f64 = terms.map(|(x, w)| w * (x + 0.5).powi(power)).sum();
            (sum - 1.0 / f64::from(power + 1)).abs()
        };
        assert!((0..2 * points as i32).all(|power| error(power) < 1e-15));
        assert!(error(2 * points as i32) > 1e-8);
    }
}

#[test]
fn smooth_averages_are_right_to_round_off_and_in_c_order() {
    let (x, y) = (Axis::new(0.0..2.0, 7), Axis::new(1.0..2.0, 300));
    let field = Field::average(&Grid::new([x, y]).unwrap(), |[x, y]| x.cos() * y).unwrap();
    for (cell, value) in field.values().iter().enumerate() {
        let (i, j) = (cell / 300, cell % 300);
        let exact = (x.face(i + 1).sin() - x.face(i).sin()) / x.width() * y.centre(j);
        assert!((value - exact).abs() < 1e-14);
    }
}

#[test]
fn shapes_with_jumps_have_the_right_mass_and_range() {
    let bar = Field::average(&cube(1, 11), |[x]| indicator((x - 0.1).abs() < 0.3217)).unwrap();
    assert!((bar.mass() - 0.6434).abs() < 1e-13);
    let disc = Field::average(&cube(2, 50), |[x, y]| indicator(x.hypot(y - 0.1) < 0.6)).unwrap();
    assert!((disc.mass() - 0.36 * PI).abs() < 1e-7);
    let ball = |[x, y, z]: [f64; 3]| indicator(x * x + y * y + z * z < 0.09);
    let ball = Field::average(&cube(3, 16), ball).unwrap();
    assert!((ball.mass() / (0.036 * PI) - 1.0).abs() < 1e-4);
    for field in [bar, disc, ball] {
        assert_eq!((field.min(), field.max()), (0.0, 1.0));
    }
}

#[test]
fn every_cell_that_a_jump_cuts_is_right_for_few_samples() {
    let grid = cube(2, 190);
    let (axis, width) = (grid.axes()[0], grid.axes()[0].width());
    for slope in [0.003, -0.37, 1.0, 41.0] {
        let samples = AtomicUsize::new(0);
        let field = Field::average(&grid, |[x, y]| {
            samples.fetch_add(1, Relaxed);
            indicator(y < 0.1234 + slope * x)
        })
        .unwrap();
        // The area under the line and over a level, up to some x.
        let area =
            |x: f64, level: f64| (0.1234 + slope * x - level).max(0.0).powi(2) / (2.0 * slope);
        let mut cut = 0;
        for (cell, value) in field.values().iter().enumerate() {
            let [i, j, _] = grid.indices(cell);
            let over = |level: f64| area(axis.face(i + 1), level) - area(axis.face(i), level);
            let exact = (over(axis.face(j)) - over(axis.face(j + 1))) / (width * width);
            assert!((value - exact).abs() < 2e-8, "{slope}: {value} against {exact}");
            cut += usize::from(0.0 < *value && *value < 1.0);
        }
        // Bisection to nine digits takes 500 samples on each of at least 18 lines.
        let extra = samples.into_inner() - (16 + 25) * grid.cells();
        assert!(extra < 9000 * cut, "{slope}: {}", extra / cut);
    }
}

#[test]
fn peaks_far_narrower_than_a_cell_keep_their_mass() {
    let peak = |x: f64, width: f64| (-((x - 0.1234) / width).powi(2)).exp() / (width * PI.sqrt());
    let line = Field::average(&cube(1, 20), |[x]| peak(x, 1e-6)).unwrap();
    assert!((line.mass() - 1.0).abs() < 1e-9);
    let plane = Field::average(&cube(2, 20), |[x, y]| peak(x, 3e-4) * peak(y, 3e-4)).unwrap();
    assert!((plane.mass() - 1.0).abs() < 1e-7, "{}", plane.mass());
}

#[test]
fn quadrature_and_coarsening_give_the_averages_of_a_polynomial_in_three_dimensions() {
    let grid =
        |cells: [usize; 3]| Grid::new(cells.map(|cells| Axis::new(0.0..1.0, cells))).unwrap();
    let (fine, coarse) = (grid([10, 18, 7]), grid([5, 6, 7]));
    let polynomial = |axis: usize, along: &[f64], mut at: [f64; 3], out: &mut [f64]| {
        for (out, &coordinate) in out.iter_mut().zip(along) {
            at[axis] = coordinate;
            *out = at[0] * at[1].powi(2) * at[2].powi(3);
        }
    };
    let field = Field::quadrature(&fine, &GaussRule::new(2), &polynomial).unwrap();
    for (cell, value) in field.coarsen(&coarse).unwrap().values().iter().enumerate() {
        let mean = |axis: usize| {
            let (along, index, power) =
                (coarse.axes()[axis], coarse.indices(cell)[axis], axis as i32 + 2);
            (along.face(index + 1).powi(power) - along.face(index).powi(power))
                / (f64::from(power) * along.width())
        };
        assert!((value - mean(0) * mean(1) * mean(2)).abs() < 1e-14);
    }
}

#[test]
fn the_mass_keeps_what_a_plain_sum_would_round_away() {
    let field = Field::new(cube(1, 8), vec![1.0, 1e20, 1.0, 1.0, -1e20, 1.0, 0.0, 0.0]).unwrap();
    assert_eq!(field.mass(), 1.0);
}

#[test]
fn norms_hold_at_any_size() {
    for size in [1e-200, 1.0, 1e200] {
        let zero = Field::new(cube(1, 8), vec![0.0; 8]).unwrap();
        let values = [3.0, -4.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0].map(|value| size * value);
        let norms = Field::new(cube(1, 8), values.to_vec()).unwrap().distance(&zero).unwrap();
        for (norm, exact) in [(norms.l1, 1.75), (norms.l2, 2.5), (norms.linf, 4.0)] {
            assert!((norm / size - exact).abs() < 1e-14);
        }
    }
}

#[test]
fn bad_input_is_refused_by_cause() {
    let line = |lower, upper, cells| Grid::new([Axis::new(lower..upper, cells)]).unwrap_err();
    assert_eq!(line(0.0, 1.0, 4), Error::TooFewCells { axis: 0, cells: 4 });
    assert_eq!(line(0.0, 1.0, usize::MAX), Error::TooManyCells);
    assert_eq!(line(1e15, 1e15 + 1.0, 10), Error::CellsTooNarrow { axis: 0 });
    for upper in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(line(0.0, upper, 10), Error::Extent { .. }));
    }
    assert_eq!(Grid::new([]), Err(Error::Dimensions { axes: 0 }));
    let grid = cube(1, 10);
    assert!(matches!(Field::new(grid.clone(), vec![0.0]), Err(Error::Length { .. })));
    assert!(matches!(Field::average(&grid, |[x]| x.sqrt()), Err(Error::NotFinite { .. })));
    assert!(matches!(Field::average(&grid, |[x, y]| x + y), Err(Error::FunctionDimensions { .. })));
    let field = Field::new(grid, vec![0.0; 10]).unwrap();
    assert_eq!(field.coarsen(&cube(1, 6)), Err(Error::GridMismatch));
}

#[test]
fn rounding_in_remote_coordinates_is_not_taken_for_roughness() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    let [near, far] = [0.0, 4e6].map(|origin: f64| {
        let (grid, calls) =
            (Grid::new([Axis::new(origin..origin + 100.0, 30)]), AtomicUsize::new(0));
        let bell = |[y]: [f64; 1]| {
            calls.fetch_add(1, Relaxed);
            (-10.0 * ((y - origin) / 100.0).powi(2)).exp()
        };
        Field::average(&grid.unwrap(), bell).unwrap();
        calls.into_inner()
    });
    assert_eq!(near, far);
}
