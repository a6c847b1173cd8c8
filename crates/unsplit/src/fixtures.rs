//! What the unit tests share.

use equation::{Term, Variable};
use mesh::{Axis, Field, GaussRule, Grid};

pub(crate) fn unit_box(shape: &[usize]) -> Grid {
    Grid::new(shape.iter().map(|&cells| Axis::new(0.0..1.0, cells))).unwrap()
}

/// Cell averages, which are exact up to degree nine.
pub(crate) fn averages(grid: &Grid, function: impl Fn([f64; 3]) -> f64 + Sync) -> Vec<f64> {
    let on_line = |axis: usize, along: &[f64], mut at: [f64; 3], out: &mut [f64]| {
        for (out, &coordinate) in out.iter_mut().zip(along) {
            at[axis] = coordinate;
            *out = function(at);
        }
    };
    Field::quadrature(grid, &GaussRule::new(5), &on_line).unwrap().into_values()
}

/// A function of position alone.
pub(crate) fn steady<const D: usize>(
    function: impl Fn([f64; D]) -> f64 + Send + Sync + 'static,
) -> Term {
    Term::new(move |at, _| function(at)).independent_of(&[Variable::T])
}

/// Values between 1 and 2 with no pattern, which differ with the `seed`.
pub(crate) fn rough(count: usize, seed: usize) -> Vec<f64> {
    (0..count).map(|index| 1.5 + 0.5 * ((index * index + 7 * seed) as f64).sin()).collect()
}

#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "entry {index} is {found}, not {expected}");
    }
}

/// A function of position times u.
pub(crate) fn linear_rate<const D: usize>(
    function: impl Fn([f64; D]) -> f64 + Send + Sync + 'static,
) -> Term {
    equation::Derived::sum(vec![equation::Product::new(steady(function), 1.0.into(), true)]).term()
}
