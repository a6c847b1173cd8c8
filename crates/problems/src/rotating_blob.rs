//! An elongated Gaussian in rigid rotation: entirely smooth, and with sweeps that do not commute.

use elementary::{cos, exp, sin};
use elrkfv::Term;

use crate::convection::rotation;
use crate::problem::Problem;

pub(crate) fn all() -> Vec<Problem> {
    vec![
        blob("blob-2d", "An elongated Gaussian in rigid rotation", 0.0),
        blob("blob-diffusion-2d", "An elongated Gaussian that spreads as it rotates", 0.05),
    ]
}

fn blob(name: &'static str, summary: &'static str, diffusivity: f64) -> Problem {
    // Diffusion commutes with rotation, so each principal axis spreads as it would at rest.
    let spread = move |offset: f64, sharpness: f64, t: f64| {
        let widening = 1.0 + 4.0 * sharpness * diffusivity * t;
        exp(-sharpness * offset * offset / widening) / widening.sqrt()
    };
    let exact = Term::new(move |[x, y], t| {
        spread(x * cos(t) + y * sin(t), 3.0, t) * spread(y * cos(t) - x * sin(t), 1.5, t)
    });
    Problem::solved(name, summary, rotation(-5.0..5.0), exact, 1.0).with_diffusivity(diffusivity)
}
