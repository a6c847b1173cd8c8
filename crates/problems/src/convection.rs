//! The paper's examples without diffusion.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::Range;

use elementary::{cos, exp, sin};
use elrkfv::Term;

use crate::problem::{Direction, Problem};
use crate::product::{of_time, of_x, of_y, product};

/// The time at which the swirl has undone itself.
const SWIRL_PERIOD: f64 = 1.5;

pub(crate) fn all() -> Vec<Problem> {
    vec![
        transport_1d(),
        variable_speed_1d(),
        time_dependent_speed_1d(),
        transport_2d(),
        rotation_2d(),
        swirl_2d(),
        rotating_square(),
        swirled_disc(),
    ]
}

fn transport_1d() -> Problem {
    Problem::solved(
        "transport-1d",
        "A sine wave at constant speed",
        [Direction::new(0.0..TAU, 1.0, 1.0)],
        Term::new(|[x], t| sin(x - t)),
        1.0,
    )
}

fn variable_speed_1d() -> Problem {
    Problem::solved(
        "variable-speed-1d",
        "A uniform state compressed by the velocity sin x",
        [Direction::new(0.0..TAU, of_x(sin), 1.0)],
        Term::new(|[x], t| exp(-t) / (cos(x / 2.0).powi(2) + exp(-2.0 * t) * sin(x / 2.0).powi(2))),
        1.0,
    )
}

fn time_dependent_speed_1d() -> Problem {
    Problem::solved(
        "time-dependent-speed-1d",
        "A Gaussian carried at the speed 1/(t + 1)",
        [Direction::new(0.0..TAU, of_time(|t| 1.0 / (t + 1.0)), 1.0)],
        Term::new(|[x], t: f64| exp(-5.0 * (x - t.ln_1p() - PI).powi(2))),
        1.0,
    )
}

fn transport_2d() -> Problem {
    Problem::solved(
        "transport-2d",
        "A sine wave carried along the diagonal",
        vec![Direction::new(-PI..PI, 1.0, 1.0); 2],
        Term::new(|[x, y], t| sin(x + y - 2.0 * t)),
        1.0,
    )
}

/// Rigid rotation about the origin on a periodic square.
pub(crate) fn rotation(extent: Range<f64>) -> [Direction; 2] {
    let speed = extent.start.abs().max(extent.end.abs());
    [
        Direction::new(extent.clone(), of_y(|y| -y), speed),
        Direction::new(extent, of_x(|x| x), speed),
    ]
}

fn rotation_2d() -> Problem {
    Problem::solved(
        "rotation-2d",
        "A round Gaussian in rigid rotation about its centre",
        rotation(-PI..PI),
        Term::new(|[x, y], _| exp(-3.0 * (x * x + y * y))),
        0.5,
    )
}

fn rotating_square() -> Problem {
    let square = Term::new(|[x, y]: [f64; 2], _| f64::from(x.abs().max(y.abs()) < FRAC_PI_2));
    let summary = "A square after one rigid rotation";
    Problem::solved("rotating-square", summary, rotation(-PI..PI), square, TAU)
        .exact_only_when(|time| time % FRAC_PI_2 == 0.0)
}

/// LeVeque's swirl, scaled by a function of time that is at most `largest_strength`.
fn swirl(strength: Option<Term>, largest_strength: f64) -> [Direction; 2] {
    [[of_x(|x| -cos(x / 2.0).powi(2)), of_y(sin)], [of_x(sin), of_y(|y| cos(y / 2.0).powi(2))]].map(
        |factors| {
            let factors: Vec<Term> = factors.into_iter().chain(strength.clone()).collect();
            Direction::new(-PI..PI, product(factors), largest_strength)
        },
    )
}

/// A swirl that slows, reverses, and has undone itself at the time `period`.
pub(crate) fn reversing_swirl(period: f64) -> [Direction; 2] {
    swirl(Some(of_time(move |t| PI * cos(PI * t / period))), PI)
}

pub(crate) fn cosine_bell() -> Term {
    const RADIUS: f64 = 0.3 * PI;
    Term::new(|[x, y]: [f64; 2], _| {
        let distance = ((x - RADIUS).powi(2) + y * y).sqrt();
        if distance < RADIUS { RADIUS * cos(FRAC_PI_2 * distance / RADIUS).powi(6) } else { 0.0 }
    })
}

fn swirl_2d() -> Problem {
    Problem::solved(
        "swirl-2d",
        "A cosine bell swirled and brought back",
        reversing_swirl(SWIRL_PERIOD),
        cosine_bell(),
        SWIRL_PERIOD,
    )
    .exact_only_when(|time| time % SWIRL_PERIOD == 0.0)
}

fn swirled_disc() -> Problem {
    let disc = Term::new(|[x, y]: [f64; 2], _| {
        f64::from((x - PI).powi(2) + (y - PI).powi(2) < (1.6 * PI).powi(2))
    });
    let summary = "A quarter disc wound into a spiral by a steady swirl";
    Problem::new("swirled-disc", summary, swirl(None, 1.0), disc, 5.0 * PI)
}
