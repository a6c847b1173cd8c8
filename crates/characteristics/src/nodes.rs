//! The motion of the nodes: straight lines from the jump condition, or traced curves.

use fearless_simd::{Level, dispatch};

/// Replaces each of `speeds` by the Rankine-Hugoniot speed between the two states at its node.
///
/// `states` and `fluxes` hold the values below and above each node. `speeds` comes in as f′ midway
/// between the states, and stays so where their difference is lost in rounding or is negligible
/// beside `scale`, the solution's range.
pub fn jump_speeds(states: [&[f64]; 2], fluxes: [&[f64]; 2], scale: f64, speeds: &mut [f64]) {
    let states = states[0].iter().zip(states[1]);
    let fluxes = fluxes[0].iter().zip(fluxes[1]);
    dispatch!(Level::new(), _ => {
        for (speed, ((below, above), (f_below, f_above))) in speeds.iter_mut().zip(states.zip(fluxes)) {
            let jump = above - below;
            let is_resolved = jump.abs() > 1e-8 * scale + 1e-6 * below.abs();
            *speed = if is_resolved { (f_above - f_below) / jump } else { *speed };
        }
    });
}

/// Follows dx/dt = a(x, t) from every node with the classical Runge-Kutta method.
#[derive(Clone, Debug, Default)]
pub struct Tracer {
    trial: Vec<f64>,
    speed: Vec<f64>,
    total: Vec<f64>,
}

impl Tracer {
    /// Takes `displacements` from time `from` back to time `to`, in `pieces` equal steps.
    ///
    /// `velocity(d, t, a)` fills `a` with the speeds at time `t` of the nodes displaced by `d`.
    /// They are multiplied by `cells_per_length`.
    pub fn trace(
        &mut self,
        mut velocity: impl FnMut(&[f64], f64, &mut [f64]),
        cells_per_length: f64,
        [from, to]: [f64; 2],
        pieces: usize,
        displacements: &mut [f64],
    ) {
        for buffer in [&mut self.trial, &mut self.speed, &mut self.total] {
            buffer.resize(displacements.len(), 0.0);
        }
        let Self { trial, speed, total } = self;
        let level = Level::new();
        let duration = (from - to) / pieces as f64;
        let reach = duration * cells_per_length;
        for piece in 0..pieces {
            let time = |part: f64| from - (piece as f64 + part) * duration;
            velocity(displacements, time(0.0), speed);
            // The weight of the slope in hand, and where the next one is taken.
            for (keep, weight, part) in [(false, 1.0, 0.5), (true, 2.0, 0.5), (true, 2.0, 1.0)] {
                let outputs = total.iter_mut().zip(trial.iter_mut());
                let inputs = speed.iter().zip(displacements.iter());
                dispatch!(level, _ => for ((total, trial), (speed, start)) in outputs.zip(inputs) {
                    *total = if keep { *total } else { 0.0 } + weight * speed;
                    *trial = start + part * reach * speed;
                });
                velocity(trial, time(part), speed);
            }
            let slopes = total.iter().zip(speed.iter());
            dispatch!(level, _ => for (displacement, (total, speed)) in displacements.iter_mut().zip(slopes) {
                *displacement += reach / 6.0 * (total + speed);
            });
        }
    }
}
