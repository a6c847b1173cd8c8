//! The boundary datum for each stage of a step.
//!
//! Stages are only low-order approximations, and exact data beside them would cost the method its
//! order. So the data are taken as a cubic in time, and integrated by the tableau as the interior is.

use super::edge::inward_speed;
use super::side_data::datum;
use super::window::Window;
use crate::{Tableau, Term, Variable};
use equation::Condition;

/// Gauss points, which keep clear of a singular start and integrate the data well.
const PARTS: [f64; 4] = [
    0.069_431_844_202_973_71,
    0.330_009_478_207_571_9,
    0.669_990_521_792_428_1,
    0.930_568_155_797_026_3,
];

#[derive(Default)]
pub(super) struct StageData {
    powers: [Vec<f64>; 2],
}

impl StageData {
    /// Fills the empty `data` from `term`. `nearest` is the average next to the side.
    pub(super) fn fill(
        &mut self,
        window: &Window<'_>,
        (side, term): (usize, &Term),
        nearest: f64,
        data: &mut Vec<f64>,
    ) {
        let (direction, tableau) = (window.sweep.direction, &window.sweep.scheme.integrator);
        let stages = tableau.stages();
        let at = |part: f64| datum(window, (side, term), nearest, part);
        let is_flux = matches!(direction.sides[side], Condition::Flux(_));
        // Pure convection's stages approximate u, not its flux, so a flux is turned into u and back.
        let flux = window.flux().filter(|flux| {
            is_flux
                && direction.diffusivity.is_none()
                && (!flux.is_linear() || flux.speed().depends_on(Variable::T))
        });
        if term.is_zero() && is_flux
            || window.sweep.model.dimensions() == 1
                && !term.depends_on(Variable::T)
                && flux.is_none()
        {
            return data.resize(stages, at(0.5));
        }
        let values = PARTS.map(at);
        let point = direction.on_side(side, window.position);
        let inward = |u: f64, part: f64| {
            flux.map_or(f64::NAN, |flux| [1.0, -1.0][side] * flux.at(u, point, window.time(part)))
        };
        let state = |index: usize| {
            let (mut u, part) = (nearest, PARTS[index]);
            for _ in 0..4 {
                u += (values[index] - inward(u, part))
                    / inward_speed(window, side, u, window.time(part)).max(0.0);
            }
            if (inward(u, part) - values[index]).abs() <= 1e-12 * values[index].abs() {
                u
            } else {
                f64::NAN
            }
        };
        let scale = window.sweep.weno.scale();
        let given = cubic_through(values);
        if let Some(states) = flux
            .map(|_| cubic_through([0, 1, 2, 3].map(state)))
            .filter(|cubic| is_smooth(cubic, scale))
        {
            self.integrate(tableau, states, data);
            data.iter_mut()
                .enumerate()
                .for_each(|(stage, datum)| *datum = inward(*datum, tableau.time(stage)));
        } else if is_smooth(&given, if is_flux { 0.0 } else { scale }) {
            return self.integrate(tableau, given, data);
        } else {
            data.extend((0..stages).map(|stage| at(tableau.time(stage))));
        }
        // The mean of a flux is the mass let in, and the Gauss points give it best.
        if is_flux {
            let mean: f64 = given
                .iter()
                .zip(1..)
                .map(|(coefficient, power)| coefficient / f64::from(power))
                .sum();
            let weighted =
                |(stage, datum): (usize, &f64)| tableau.implicit_entry(stages, stage) * datum;
            let summed: f64 = data.iter().enumerate().map(weighted).sum();
            data.iter_mut().for_each(|datum| *datum += mean - summed);
        }
    }

    /// Each stage's version of t^k is k times the tableau applied to its version of t^(k - 1).
    fn integrate(&mut self, tableau: &Tableau, cubic: [f64; 4], data: &mut Vec<f64>) {
        let stages = tableau.stages();
        data.resize(stages, cubic[0]);
        let [power, next] = &mut self.powers;
        power.clear();
        power.resize(stages, 1.0);
        for (degree, coefficient) in
            cubic.into_iter().enumerate().skip(1).filter(|_| cubic[1..] != [0.0; 3])
        {
            let integral = |row| {
                (0..=row)
                    .map(|stage| tableau.implicit_entry(row, stage) * power[stage])
                    .sum::<f64>()
            };
            next.clear();
            next.extend((0..stages).map(|row| degree as f64 * integral(row)));
            std::mem::swap(power, next);
            data.iter_mut().zip(&*power).for_each(|(datum, power)| *datum += coefficient * power);
        }
    }
}

/// The coefficients of the cubic with these `values` at the Gauss points.
fn cubic_through(mut values: [f64; 4]) -> [f64; 4] {
    for order in 1..4 {
        for index in (order..4).rev() {
            values[index] =
                (values[index] - values[index - 1]) / (PARTS[index] - PARTS[index - order]);
        }
    }
    for centre in (0..3).rev() {
        for power in centre..3 {
            values[power] -= PARTS[centre] * values[power + 1];
        }
    }
    values
}

/// A jump within the step makes the cubic overshoot. `scale` is the range of such data, if known.
fn is_smooth(&[start, slope, bend, last]: &[f64; 4], scale: f64) -> bool {
    let size = if scale > 0.0 { scale } else { start.abs() };
    last.abs() <= 0.3 * (slope.abs() + bend.abs()).min(size) + 1e-4 * size
}
