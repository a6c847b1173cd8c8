//! The motion of the nodes: straight lines from the jump condition, or traced curves.

use fearless_simd::{Level, dispatch, prelude::*};

use crate::integrals::{blocks, load};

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
    slopes: [Vec<f64>; 4],
}

impl Tracer {
    /// Takes `displacements` from time `from` back to time `to`, in `pieces` equal steps.
    ///
    /// `velocity(d, t, a)` fills `a` with the speeds at time `t` of the nodes displaced by `d`.
    /// They are multiplied by `cells_per_length`.
    pub fn trace(
        &mut self,
        velocity: impl FnMut(&[f64], f64, &mut [f64]),
        cells_per_length: f64,
        times: [f64; 2],
        pieces: usize,
        displacements: &mut [f64],
    ) {
        self.trace_past(velocity, cells_per_length, (times, pieces), displacements, [], |_, _| {});
    }

    /// Like [`Self::trace`], and calls `visit` with the number of each of `stops` and the
    /// displacements there. The stops are ascending parts of the way, from 0 to 1.
    ///
    /// They cost no velocities: the method's own interpolant gives them, to fourth order.
    pub fn trace_past(
        &mut self,
        mut velocity: impl FnMut(&[f64], f64, &mut [f64]),
        cells_per_length: f64,
        ([from, to], pieces): ([f64; 2], usize),
        displacements: &mut [f64],
        stops: impl IntoIterator<Item = f64>,
        mut visit: impl FnMut(usize, &mut [f64]),
    ) {
        let Self { trial, slopes } = self;
        for buffer in slopes.iter_mut().chain([&mut *trial]) {
            buffer.resize(displacements.len(), 0.0);
        }
        let duration = (from - to) / pieces as f64;
        let reach = duration * cells_per_length;
        let mut stops = stops.into_iter().map(|stop| stop * pieces as f64).enumerate().peekable();
        for piece in 0..pieces {
            let time = |part: f64| from - (piece as f64 + part) * duration;
            velocity(displacements, time(0.0), &mut slopes[0]);
            for (known, part) in [0.5, 0.5, 1.0].into_iter().enumerate() {
                combine(displacements, [(part * reach, &slopes[known])], trial);
                velocity(trial, time(part), &mut slopes[known + 1]);
            }
            let reach_part = |part: f64, trial: &mut [f64]| {
                let (square, cubic) = (part * part, 2.0 / 3.0 * part * part * part);
                let middle = square - cubic;
                let weights = [part - 1.5 * square + cubic, middle, middle, cubic - 0.5 * square];
                let terms = [0, 1, 2, 3].map(|slope| (reach * weights[slope], &slopes[slope][..]));
                combine(displacements, terms, trial);
            };
            while let Some((index, stop)) = stops.next_if(|stop| stop.1 <= (piece + 1) as f64) {
                reach_part(stop - piece as f64, trial);
                visit(index, trial);
            }
            reach_part(1.0, trial);
            displacements.copy_from_slice(trial);
        }
    }
}

/// Sets `out` to `start` plus the weighted `terms`.
fn combine<const N: usize>(start: &[f64], terms: [(f64, &[f64]); N], out: &mut [f64]) {
    #[inline(always)]
    fn in_vectors<S: Simd, const N: usize>(
        simd: S,
        start: &[f64],
        terms: [(f64, &[f64]); N],
        out: &mut [f64],
    ) {
        let (count, lanes) = (start.len(), S::f64s::LEN);
        if count < lanes {
            for (at, out) in out.iter_mut().enumerate() {
                *out =
                    terms.iter().fold(start[at], |sum, (weight, values)| sum + weight * values[at]);
            }
            return;
        }
        for at in blocks(count, lanes) {
            let mut sum = load(simd, start, at);
            for (weight, values) in terms {
                sum = load(simd, values, at).mul_add(weight, sum);
            }
            sum.store_slice(&mut out[at..at + lanes]);
        }
    }
    dispatch!(Level::new(), simd => in_vectors(simd, start, terms, out));
}
