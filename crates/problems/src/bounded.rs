//! Smooth solutions on bounded domains, for measuring the order of each kind of boundary.

use std::f64::consts::PI;

use elementary::{cos, exp, sin};
use elrkfv::{Boundary, Term};

use crate::convection::rotation;
use crate::problem::{Convection, Direction, Problem};
use crate::product::{of_x, of_y};

const WAVE_DIFFUSIVITY: f64 = 0.1;
const WAVENUMBER: f64 = 3.0;

pub(crate) fn all() -> Vec<Problem> {
    vec![
        inflow_1d(),
        inflow_burgers_1d(),
        damped_wave("value-1d", "A damped wave with u given at both ends", |_| {
            Boundary::value(Term::new(|[x], t| wave(x, t)))
        }),
        damped_wave("gradient-1d", "A damped wave with ∂u/∂n given at both ends", |normal| {
            Boundary::gradient(Term::new(move |[x], t| normal * wave_slope(x, t)))
        }),
        damped_wave("flux-1d", "A damped wave with the total flux given at both ends", |normal| {
            Boundary::flux(Term::new(move |[x], t| {
                -normal * (wave(x, t) - WAVE_DIFFUSIVITY * wave_slope(x, t))
            }))
        }),
        damped_wave("robin-1d", "A damped wave with 2u + ∂u/∂n given at both ends", |normal| {
            let value = Term::new(move |[x], t| 2.0 * wave(x, t) + normal * wave_slope(x, t));
            Boundary::robin(2.0, 1.0, value)
        }),
        wall_1d(),
        sheared_pattern(
            "gradient-2d",
            "A sheared pattern with ∂u/∂n given on every side",
            |side| {
                Boundary::gradient(Term::new(move |at, t| {
                    side.normal * pattern(at, t).slope[side.axis]
                }))
            },
        ),
        sheared_pattern(
            "flux-2d",
            "A sheared pattern with the total flux given on every side",
            |side| {
                Boundary::flux(Term::new(move |at, t| {
                    let Pattern { value, slope, velocity } = pattern(at, t);
                    side.normal
                        * (PATTERN_DIFFUSIVITY * slope[side.axis] - velocity[side.axis] * value)
                }))
            },
        ),
        sheared_pattern(
            "robin-2d",
            "A sheared pattern with a Robin condition that varies along every side",
            |side| {
                let a = |[x, y]: [f64; 2]| 1.0 + x + 2.0 * y;
                let value = Term::new(move |at, t| {
                    a(at) * pattern(at, t).value + side.normal * pattern(at, t).slope[side.axis]
                });
                Boundary::robin(Term::new(move |at, _| a(at)), 1.0, value)
            },
        ),
        turning_pattern(
            "inflow-2d",
            "A pattern that rotates through an open square",
            0.0,
            Boundary::inflow,
        ),
        turning_pattern(
            "value-2d",
            "A pattern that rotates through a square and diffuses, with u given on every side",
            0.05,
            Boundary::value,
        ),
    ]
}

fn inflow_1d() -> Problem {
    let exact = Term::new(|[x]: [f64; 1], t| (2.0 + sin(8.0 * (t - x.ln_1p()))) / (1.0 + x));
    let channel = Direction::new(0.0..1.0, of_x(|x| 1.0 + x), 2.0)
        .between(Boundary::inflow(exact.clone()), Boundary::outflow());
    Problem::solved("inflow-1d", "A wave that enters an accelerating flow", [channel], exact, 1.0)
}

fn inflow_burgers_1d() -> Problem {
    let exact = Term::new(|[x], t| {
        // Newton's method on u = u₀(x − u t), which has one root until the wave breaks at t = 1.
        let mut u = 1.5;
        for _ in 0..10 {
            let phase = 4.0 * (x - u * t);
            u -= (u - 1.5 - 0.25 * sin(phase)) / (1.0 + t * cos(phase));
        }
        u
    });
    let channel = Direction::new(0.0..2.0, Convection::burgers(), 1.75)
        .between(Boundary::inflow(exact.clone()), Boundary::outflow());
    let summary = "A wave that enters and steepens under Burgers' equation";
    Problem::solved("inflow-burgers-1d", summary, [channel], exact, 0.4)
        .exact_only_when(|time| time <= 0.6)
}

fn wave_amplitude(t: f64) -> f64 {
    exp(-WAVE_DIFFUSIVITY * WAVENUMBER * WAVENUMBER * t)
}

fn wave(x: f64, t: f64) -> f64 {
    2.0 + wave_amplitude(t) * sin(WAVENUMBER * (x - t))
}

fn wave_slope(x: f64, t: f64) -> f64 {
    WAVENUMBER * wave_amplitude(t) * cos(WAVENUMBER * (x - t))
}

/// `side` makes the boundary whose outward normal is its argument.
fn damped_wave(name: &'static str, summary: &'static str, side: fn(f64) -> Boundary) -> Problem {
    let channel = Direction::new(0.0..2.0, 1.0, 1.0).between(side(-1.0), side(1.0));
    Problem::solved(name, summary, [channel], Term::new(|[x], t| wave(x, t)), 1.0)
        .with_diffusivity(WAVE_DIFFUSIVITY)
}

fn wall_1d() -> Problem {
    const DIFFUSIVITY: f64 = 0.25;
    const GROWTH: f64 = 1.0 / (2.0 * DIFFUSIVITY);
    // The steady profile plus the slowest mode. Neither has any total flux at x = 0 or 1.
    let exact = Term::new(|[x], t| {
        let mode = exp(GROWTH * x) * (cos(PI * x) + GROWTH / PI * sin(PI * x));
        let decay = exp(-DIFFUSIVITY * (PI * PI + GROWTH * GROWTH) * t);
        0.2 * exp(x / DIFFUSIVITY) + mode * decay
    });
    let tank = Direction::new(0.0..1.0, 1.0, 1.0).both_sides(Boundary::wall());
    Problem::solved(
        "wall-1d",
        "Particles that drift and pile up against a wall",
        [tank],
        exact,
        0.5,
    )
    .with_diffusivity(DIFFUSIVITY)
}

const PATTERN_DIFFUSIVITY: f64 = 0.05;

#[derive(Clone, Copy)]
struct Side {
    axis: usize,
    normal: f64,
}

struct Pattern {
    value: f64,
    slope: [f64; 2],
    velocity: [f64; 2],
}

/// Kelvin's wave in the shear flow (y, 0).
fn pattern([x, y]: [f64; 2], t: f64) -> Pattern {
    let wave = [3.0, 2.0 - 3.0 * t];
    let amplitude = exp(-PATTERN_DIFFUSIVITY * (13.0 * t - 6.0 * t * t + 3.0 * t * t * t));
    let phase = wave[0] * x + wave[1] * y;
    Pattern {
        value: amplitude * sin(phase),
        slope: wave.map(|k| amplitude * k * cos(phase)),
        velocity: [y, 0.0],
    }
}

fn sheared_pattern(
    name: &'static str,
    summary: &'static str,
    boundary: fn(Side) -> Boundary,
) -> Problem {
    let directions =
        [Direction::new(0.0..1.0, of_y(|y| y), 1.0), Direction::new(0.0..1.0, 0.0, 0.0)];
    let mut axis = 0;
    let square = directions.map(|direction| {
        let [lower, upper] = [-1.0, 1.0].map(|normal| boundary(Side { axis, normal }));
        axis += 1;
        direction.between(lower, upper)
    });
    Problem::solved(name, summary, square, Term::new(|at, t| pattern(at, t).value), 0.5)
        .with_diffusivity(PATTERN_DIFFUSIVITY)
}

/// The sweeps of a rotation do not commute, so wrong boundary data between them cost order.
fn turning_pattern(
    name: &'static str,
    summary: &'static str,
    diffusivity: f64,
    side: fn(Term) -> Boundary,
) -> Problem {
    let exact = Term::new(move |[x, y], t| {
        let (along, across) = (x * cos(t) + y * sin(t), y * cos(t) - x * sin(t));
        exp(-25.0 * diffusivity * t) * sin(4.0 * along) * cos(3.0 * across)
    });
    let square = rotation(0.25..1.25).map(|direction| direction.both_sides(side(exact.clone())));
    Problem::solved(name, summary, square, exact, 0.5).with_diffusivity(diffusivity)
}
