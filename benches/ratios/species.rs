//! Species that do not react, beside one alone; and species that do, on stretched cells beside equal ones.

use std::path::Path;

use aims::Aim;
use case::Case;
use elrkfv::{Axis, Boundary, Equation, Field, Grid, Solver, System};

use crate::{Ratios, Work, timed};

/// Set-up and run of so many copies of a blob in a rotation, between sides of this kind.
fn copies<'a>(count: usize, sides: &Boundary) -> Work<'a> {
    let grid = Grid::new([Axis::new(-3.0..3.0, 64); 2]).unwrap();
    let blob =
        Field::average(&grid, |[x, y]| (-3.0 * (x - 1.0).powi(2) - 2.0 * y * y).exp()).unwrap();
    let rotation =
        Equation::transport(|[x, y], _| [-y, x]).diffusivity(0.1).boundaries(sides.clone());
    let builder = Solver::builder(rotation, blob).end(0.2);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    Box::new(move || {
        let species = (0..count).map(|number| (number.to_string(), builder.clone()));
        timed(|| pool.install(|| System::new(species).unwrap().advance_to(0.2).unwrap()))
    })
}

pub(crate) fn ten(ratios: &mut Ratios) {
    for (name, sides) in
        [("species, periodic", Boundary::periodic()), ("species, held sides", Boundary::value(0.0))]
    {
        ratios.compare(
            name,
            Some(Aim::AtMost(10.0)),
            [("ten", copies(10, &sides)), ("one", copies(1, &sides))],
        );
    }
}

/// Set-up and run of a solute that a fixed phase takes up quickly, on cells with this `stretch`.
fn exchange<'a>(stretch: &str) -> Work<'a> {
    let text = format!(
        r#"
        domain = {{ x = [0, 1], cells = 60 {stretch} }}
        boundary.x = "wall"
        time.end = 0.3
        equation.initial = 0
        define.uptake = "1e5*(free*(1 - bound) - 0.1*bound)"
        species.free = {{ diffusivity = 1, source = "-3*uptake", boundary.x.lower.value = "1 - exp(-30*t)" }}
        species.bound.source = "uptake"
        "#
    );
    let case = Case::parse(&text, "exchange", Path::new("."), &[]).unwrap();
    Box::new(move || timed(|| case.system().unwrap().advance_to(case.end()).unwrap()))
}

pub(crate) fn stretched(ratios: &mut Ratios) {
    ratios.compare(
        "reacting species, stretched cells",
        Some(Aim::AtMost(2.0)),
        [("stretched", exchange(r#", stretch.x = "(20^s - 1)/19""#)), ("equal", exchange(""))],
    );
}
