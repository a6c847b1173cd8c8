//! A side beside troubled cells, through which no polynomial leads to the value on it.

use equation::{Condition, Term};
use mesh::GaussRule;

use super::{Side, VELOCITY};
use crate::space::closure::Behind;
use crate::space::coefficient::About;
use crate::space::nonlinear::{FaceStates, sample_where_defined};

impl Side {
    /// Has each face of a `troubled` cell read that cell alone.
    pub(in crate::space) fn set_troubled(&mut self, troubled: &[bool], is_coupled: bool) {
        // A law that is read at the value which the cells lead to would be first order with one of them.
        if self.condition.is_nonlinear() && !self.has_closure(is_coupled) {
            return;
        }
        for (behind, &room) in self.behind.iter_mut().zip(&self.rooms) {
            behind.room = if troubled.get(behind.cells[0]) == Some(&true) { 1 } else { room };
        }
        self.faces.clear();
    }

    /// The value of u at `time` on each face where the condition decides it, and the cells behind that face.
    pub(in crate::space) fn held_values(
        &mut self,
        about @ About { time, .. }: About<'_>,
    ) -> Vec<(f64, Behind)> {
        if self.has_own_value(about) && self.direction.flux.is_none() {
            let values = self.balanced_values(about, &FaceStates::alone(Vec::new()));
            let faces = values
                .into_iter()
                .zip(&self.behind)
                .zip(&self.rooms)
                .filter(|((value, _), room)| value.is_finite() && **room == 4);
            return faces
                .map(|((value, behind), &room)| (value, Behind { room, ..*behind }))
                .collect();
        }
        if !matches!(self.condition, Condition::Value(_) | Condition::Inflow(_)) {
            return Vec::new();
        }
        self.datum.iter_mut().for_each(|datum| _ = datum.set_time(time));
        let sign = [1.0, -1.0][self.side];
        let held = |(face, (behind, &room)): (usize, (&Behind, &usize))| {
            let value = self.datum.as_ref().map_or(0.0, |datum| datum.moments().means[face]);
            let speed =
                self.direction.flux.as_ref().map_or(0.0, |flux| {
                    sign * flux.speed().at(value, self.sites.centre(face), time)
                });
            let diffuses = matches!(self.condition, Condition::Value(_))
                && self.direction.diffusivity.is_some();
            (value.is_finite() && room == 4 && (diffuses || speed > 0.0))
                .then_some((value, Behind { room, ..*behind }))
        };
        self.behind.iter().zip(&self.rooms).enumerate().filter_map(held).collect()
    }

    /// Each cell beside a face on which the condition sets a value of u, and that value.
    pub(in crate::space) fn values<'a>(
        &'a self,
        u: &'a [f64],
    ) -> impl Iterator<Item = (usize, f64)> {
        let faces =
            self.faces.iter().zip(&self.behind).zip(&self.data).filter(|_| !self.has_given_flux());
        faces.map(|((face, behind), &datum)| {
            (behind.cells[0], face.state.of(&behind.near(u), datum))
        })
    }

    /// Whether u on the side must be solved for, since both the law and D depend on it.
    pub(super) fn has_own_value(&self, about: About<'_>) -> bool {
        self.condition.is_nonlinear()
            && about.species.is_empty()
            && self.direction.nonlinear_diffusivity.is_some()
    }

    /// The values on the faces at which what the side's law lets in is what diffuses from there to the nearest centres.
    pub(super) fn balanced_values(
        &self,
        About { u, time, scale, domain, .. }: About<'_>,
        states: &FaceStates,
    ) -> Vec<f64> {
        let (Condition::Flux(law), Some(diffusivity)) =
            (&self.condition, &self.direction.nonlinear_diffusivity)
        else {
            return Vec::new();
        };
        let (inner, rule) = (
            Vec::from_iter(self.behind.iter().map(|behind| u[behind.cells[0]])),
            GaussRule::new(4),
        );
        let (width, sign) = (self.direction.axis.width(), [1.0, -1.0][self.side]);
        let sample = |term: &Term, values: &[f64]| {
            let (values, mut out) =
                (lanes::mapped(values, |value| domain.clamp(value)), values.to_vec());
            sample_where_defined(
                term,
                (&self.sites, [0.0; 3], time),
                (&values, &states.species),
                &mut out,
            );
            out
        };
        let excess = |values: &[f64], out: &mut [f64]| {
            out.iter_mut().zip(sample(law, values)).for_each(|(out, inward)| *out = -inward);
            for (node, weight) in rule.nodes().iter().zip(rule.weights()) {
                let between: Vec<f64> = values
                    .iter()
                    .zip(&inner)
                    .map(|(outer, inner)| inner + (0.5 + node) * (outer - inner))
                    .collect();
                for (face, diffusivity) in sample(diffusivity, &between).into_iter().enumerate() {
                    out[face] +=
                        weight * diffusivity.max(0.0) * 2.0 / width * (values[face] - inner[face]);
                }
            }
            for (face, out) in out.iter_mut().enumerate().filter(|_| !self.is_advective) {
                *out += sign * self.mean(VELOCITY, face) * values[face];
            }
        };
        let (mut values, mut first) = (inner.clone(), inner.clone());
        excess(&inner, &mut first);
        // The search starts with a move of a hundredth of the range.
        let slopes = lanes::mapped(&first, |excess| 100.0 * excess.abs() / scale);
        cells::solve_rising(excess, &vec![0.0; inner.len()], (&slopes, 1e-12 * scale), &mut values);
        values
    }
}
