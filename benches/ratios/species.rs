//! Species that do not react, beside one alone.

use aims::Aim;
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
