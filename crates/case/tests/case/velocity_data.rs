//! Velocities from files, against the formulas that they sample.

use crate::files::{beside, netcdf, npy, tabulate};
use crate::{PLANE, assert_refused, solve, wave};
use case::{Case, Error};
use std::f64::consts::PI;

fn evenly(first: f64, last: f64, count: usize) -> Vec<f64> {
    (0..count).map(|i| first + (last - first) * i as f64 / (count - 1) as f64).collect()
}

#[track_caller]
fn difference(sampled: Result<Case, Error>, written: &Case) -> f64 {
    solve(&sampled.unwrap()).field().distance(solve(written).field()).unwrap().linf
}

#[test]
fn a_sampled_field_converges_to_its_formula() {
    let square = [
        "domain.y=[-1,1]",
        "boundary.y=periodic",
        "equation.initial=sin(pi*x)*cos(pi*y)",
        "time.cfl=unset",
        "time.step=0.025",
    ];
    let formula = "equation.velocity=[cos(pi*x)*sin(pi*y)*cos(3*t), -sin(pi*x)*cos(pi*y)*cos(3*t)]";
    let written = wave(&[&square[..], &[formula]].concat()).unwrap();
    let [coarse, fine] = [13, 25].map(|count| {
        let (times, side) = (evenly(0.0, 0.5, count), evenly(-1.0, 1.0, count));
        let component = |value: fn(f64, f64) -> f64| {
            tabulate(&[&times, &side, &side], &|at| {
                value(PI * at[2], PI * at[1]) * (3.0 * at[0]).cos()
            })
        };
        let variables = [
            ("u", component(|x, y| x.cos() * y.sin())),
            ("v", component(|x, y| -x.sin() * y.cos())),
        ];
        let file = netcdf(&[("time", &times), ("y", &side), ("x", &side)], &variables, &[]);
        difference(
            beside("v.nc", file, &[&square[..], &["equation.velocity.file=v.nc"]].concat()),
            &written,
        )
    });
    assert!(fine < 1e-4 && coarse / fine > 10.0, "{coarse} {fine}");
}

/// Interpolation is exact for this velocity, so every layout must give the formula's answer.
#[test]
fn the_natural_layouts_agree() {
    let plane = [
        &PLANE[..],
        &[
            "boundary.x=zero",
            "boundary.y=zero",
            "equation.initial=exp(-(x-3)^2-(y-2)^2)",
            "time.step=0.05",
        ],
    ]
    .concat();
    let written =
        wave(&[&plane[..], &["equation.velocity=[1 + x*y/30, y/5 - x/6]"]].concat()).unwrap();
    let velocity = |component: f64, x: f64, y: f64| {
        if component == 0.0 { 1.0 + x * y / 30.0 } else { y / 5.0 - x / 6.0 }
    };
    let (x, y, both) = (evenly(0.5, 5.5, 6), evenly(0.5, 4.5, 5), [0.0, 1.0]);
    let (faces, uneven) = (evenly(0.0, 6.0, 7), [-1.0, 0.5, 2.0, 7.0]);
    let last = |at: &[f64]| velocity(at[2], at[0], at[1]);
    let first = |at: &[f64]| velocity(at[0], at[1], at[2]);
    for (file, value) in [
        (npy(&[6, 5, 2], &tabulate(&[&x, &y, &both], &last)), "{file=v}"),
        (npy(&[2, 6, 5], &tabulate(&[&both, &x, &y], &first)), "{file=v}"),
        (npy(&[7, 5], &tabulate(&[&faces, &y, &[0.0]], &last)), "[{file=v}, y/5 - x/6]"),
        (
            npy(&[7, 4, 2], &tabulate(&[&faces, &uneven, &both], &last)),
            "{file=v, x=[0,6], y=[-1,1/2,2,7]}",
        ),
        (npy(&[3, 6, 5, 2], &tabulate(&[&x, &y, &both], &last).repeat(3)), "{file=v, times=[0,1]}"),
        (
            netcdf(
                &[("part", &both), ("x", &x), ("y", &uneven)],
                &[("wind", tabulate(&[&both, &x, &uneven], &first))],
                &[],
            ),
            "{file=v}",
        ),
    ] {
        let key = format!("equation.velocity={value}");
        assert!(
            difference(beside("v", file, &[&plane[..], &[&key]].concat()), &written) < 1e-9,
            "{value}"
        );
    }
}

#[test]
fn samples_that_do_not_fit_are_refused() {
    for (shape, value, cause) in [
        (
            &[3, 6, 5, 2][..],
            "{file=v, times=[0,0.4]}",
            "given for times from 0 to 0.4, but the run is from 0 to 0.5",
        ),
        (&[3, 6, 5, 2], "{file=v}", "add `times = [first, last]`"),
        (&[4, 6, 5, 2], "{file=v, times=[0,1,2]}", "each of the file's 4 samples"),
        (&[3, 6, 5, 2], "{file=v, times=[0,2,1]}", "increasing"),
        (&[6, 5], "{file=v}", "should be indexed [x, y, 2]"),
        (&[9, 5, 2], "{file=v}", "add `x = [first, last]`"),
        (&[9, 5, 2], "{file=v, x=[0,3]}", "cover x from 0 to 3"),
        (&[2, 5, 2], "{file=v, x=[0,6]}", "more than one dimension"),
        (&[6, 5, 2], "{file=v, time=1}", "did you mean `times`?"),
        (&[6, 5, 2], "{file=w}", "cannot read"),
    ] {
        let (file, key) =
            (npy(shape, &vec![1.0; shape.iter().product()]), format!("equation.velocity={value}"));
        assert_refused(beside("v", file, &[&PLANE[..], &[&key]].concat()), cause);
    }
}
