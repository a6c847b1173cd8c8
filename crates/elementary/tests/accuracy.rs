//! Compares each function with the standard library's.

use elementary::{ANGLE_LIMIT, cos, exp, sin};
use std::f64::consts::FRAC_PI_2;

/// Points spread evenly but irregularly over ±`reach`.
fn points(reach: f64) -> impl Iterator<Item = f64> {
    (0..200_000).map(move |i| reach * (2.0 * (f64::from(i) * 0.618_033_988_749_895).fract() - 1.0))
}

fn assert_within(units: f64, x: f64, found: f64, expected: f64, floor: f64) {
    let unit = expected.abs().next_up() - expected.abs();
    assert!((found - expected).abs() <= units * unit + floor, "{x}: {found} is not {expected}");
}

#[test]
fn sine_and_cosine_are_accurate_up_to_the_limit() {
    let near_zeros = (0..6_000_000).step_by(97).map(|k| f64::from(k) * FRAC_PI_2);
    for x in [1e-200, 1e-3, 4.0, 1e3, ANGLE_LIMIT].into_iter().flat_map(points).chain(near_zeros) {
        // The reference has an error of its own, of up to one unit.
        assert_within(3.0, x, sin(x), x.sin(), 1e-26 * x.abs().min(1.0));
        assert_within(3.0, x, cos(x), x.cos(), 1e-26);
        assert!(sin(x).abs() <= 1.0 && cos(x).abs() <= 1.0);
        assert_eq!((sin(-x), cos(-x)), (-sin(x), cos(x)));
    }
}

#[test]
fn familiar_values_are_exact() {
    assert_eq!([sin(0.0), cos(0.0), sin(FRAC_PI_2), exp(0.0)], [0.0, 1.0, 1.0, 1.0]);
    assert_eq!(cos(2.0 * FRAC_PI_2), -1.0);
}

#[test]
fn angles_past_the_limit_give_nan() {
    for x in [ANGLE_LIMIT.next_up(), -1e300, f64::INFINITY, f64::NAN] {
        assert!(sin(x).is_nan() && cos(x).is_nan(), "{x}");
    }
}

#[test]
fn exponential_is_accurate_over_its_whole_range() {
    let subnormal = points(25.0).map(|x| x - 730.0);
    for x in [1e-20, 1.0, 30.0, 709.78].into_iter().flat_map(points).chain(subnormal) {
        assert_within(2.0, x, exp(x), x.exp(), 0.0);
    }
    for x in [709.79, 1e300, f64::INFINITY, -745.2, -1e300, f64::NEG_INFINITY] {
        assert_eq!(exp(x), x.exp(), "{x}");
    }
    assert!(exp(f64::NAN).is_nan());
}
