//! The boundary conditions of a window, stage by stage.

use super::stage_data::StageData;
use super::stencil::{nearest, side_value};
use super::window::{End, Window};
use crate::{Error, Tableau};
use equation::Condition;

/// The cell Péclet number above which diffusion is too weak to hold a high-order closure stable.
const HIGH_PECLET: f64 = 4.0;

/// The most e-foldings of a pile-up against a side that an implicit stage may hold.
const MOST_PILING: f64 = 0.5;

/// A boundary condition at one instant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Rule {
    /// Ghost cells say all: a ring, or zeros.
    #[default]
    Ghosts,
    /// The total flux inward, in the equation's units. All of it is explicit, unless `convective`
    /// gives the part that is, as a speed and an offset on u at the side; the rest is implicit.
    Total { inward: f64, convective: Option<[f64; 2]> },
    /// a u + b ∂u/∂n = value, with n in cell widths.
    Robin { a: f64, b: f64, value: f64 },
}

impl Rule {
    const OUTFLOW: Self = Self::Robin { a: 0.0, b: 1.0, value: 0.0 };
}

#[derive(Default)]
pub(super) struct Edges {
    pub(super) rules: [Rule; 2],
    /// Whether all stages lie on one set of paths.
    pub(super) is_single_region: bool,
    /// Each side's datum at each stage.
    data: [Vec<f64>; 2],
    stage_data: StageData,
    /// The average next to each side at the start of the step.
    nearest: [f64; 2],
}

impl Edges {
    /// Finds the data for every stage of a step.
    pub(super) fn begin(&mut self, window: &Window<'_>, old: &[f64]) -> Result<(), Error> {
        self.nearest = [old[0], old[window.cells - 1]];
        for side in (0..2).filter(|&side| window.ends[side] == End::Side) {
            self.data[side].clear();
            if let Some(term) = window.sweep.direction.sides[side].terms().next() {
                self.stage_data.fill(
                    window,
                    (side, term),
                    self.nearest[side],
                    &mut self.data[side],
                );
                if !self.data[side].iter().all(|value| value.is_finite()) {
                    let position = window.place(side * window.cells);
                    return Err(Error::not_finite("boundary condition", position, window.start));
                }
            }
        }
        Ok(())
    }

    /// Sets the rules for `stage`.
    pub(super) fn select(
        &mut self,
        window: &Window<'_>,
        stage: usize,
        time: f64,
    ) -> Result<(), Error> {
        for side in 0..2 {
            self.rules[side] = match window.ends[side] {
                End::Periodic | End::Zero => Rule::Ghosts,
                End::Cut => Rule::OUTFLOW,
                End::Side => self.side_rule(window, side, stage, time)?,
            };
        }
        Ok(())
    }

    fn side_rule(
        &self,
        window: &Window<'_>,
        side: usize,
        stage: usize,
        time: f64,
    ) -> Result<Rule, Error> {
        let direction = window.sweep.direction;
        let point = direction.on_side(side, window.position);
        let value = self.data[side].get(stage).copied().unwrap_or(0.0);
        // The lines carry u less a level.
        let level = window.sweep.survey.level;
        let robin =
            |a: f64, b: f64| Rule::Robin { a, b: b / window.width(), value: value - a * level };
        Ok(match &direction.sides[side] {
            Condition::Flux(term) => Rule::Total {
                inward: if level == 0.0 || term.is_zero() {
                    value
                } else {
                    value - level * inward_speed(window, side, 0.0, time)
                },
                convective: self.convective_part(window, side, time),
            },
            Condition::Inflow(_)
                if direction.diffusivity.is_some()
                    && inward_speed(window, side, value, time) <= 0.0 =>
            {
                Rule::OUTFLOW
            }
            Condition::Value(_) | Condition::Inflow(_) => robin(1.0, 0.0),
            Condition::Robin { a, b, .. } => match (a.at(0.0, point, time), b.at(0.0, point, time))
            {
                (0.0, 0.0) => {
                    let reason = format!("a and b of a Robin condition are both 0 at t = {time}");
                    return Err(Error::invalid("boundary condition", reason));
                }
                (a, b) => robin(a, b),
            },
            _ => Rule::OUTFLOW,
        })
    }

    /// Each half of an implicit-explicit pair must see a smooth flux up to the side, or the order
    /// falls below two. So convection keeps its own part, as long as diffusion can take it back.
    fn convective_part(&self, window: &Window<'_>, side: usize, time: f64) -> Option<[f64; 2]> {
        let (direction, tableau) = (window.sweep.direction, &window.sweep.scheme.integrator);
        let point = direction.on_side(side, window.position);
        let diffusivity = direction.diffusivity.as_ref()?.at(0.0, point, time);
        let u = self.nearest[side];
        let speed = inward_speed(window, side, u, time);
        let offset = window
            .flux()
            .map_or(0.0, |flux| [1.0, -1.0][side] * flux.at(u, point, time) - speed * u);
        let weight = (0..tableau.stages())
            .map(|stage| tableau.implicit_entry(stage, stage))
            .fold(0.0, f64::max);
        // Judged by the fastest wave at this side, so that every stage decides alike.
        let fastest = window.sweep.speeds().at_sides[side];
        let piling = weight * fastest * window.courant_per_speed() * (fastest * window.width());
        (piling <= MOST_PILING * diffusivity && offset.is_finite()).then_some([speed, offset])
    }

    /// The mass that a side with a given total flux lets up through its node, for this stage.
    pub(super) fn due(&self, window: &Window<'_>, side: usize, stage: usize) -> Option<f64> {
        let Rule::Total { inward, convective } = self.rules[side] else { return None };
        let tableau = &window.sweep.scheme.integrator;
        let entry =
            if convective.is_some() { Tableau::implicit_entry } else { Tableau::explicit_entry };
        Some(
            [1.0, -1.0][side]
                * entry(tableau, tableau.stages(), stage)
                * window.courant_per_speed()
                * inward,
        )
    }

    /// The state that the flow brings in at `side`, given `inside`, the value just within it.
    pub(super) fn outside(
        &self,
        window: &Window<'_>,
        side: usize,
        averages: &[f64],
        inside: f64,
        time: f64,
    ) -> Result<f64, Error> {
        let Rule::Robin { a, b, value } = self.rules[side] else { return Ok(inside) };
        if b == 0.0 {
            return Ok(value / a);
        }
        let speed = inward_speed(window, side, inside, time);
        if speed <= 1e-9 * window.sweep.speeds().span.magnitude() {
            return Ok(inside);
        }
        let direction = window.sweep.direction;
        let point = direction.on_side(side, window.position);
        let diffusivity =
            direction.diffusivity.as_ref().map_or(0.0, |term| term.at(0.0, point, time));
        if diffusivity == 0.0 && matches!(direction.sides[side], Condition::Robin { .. }) {
            return Err(Error::gradient_at_inlet(window.sweep.model.place(point), time));
        }
        let nearest = nearest(averages, side);
        if a == 0.0 && speed * window.width() > HIGH_PECLET * diffusivity {
            return Ok(nearest[0] + value / b / 2.0);
        }
        Ok(side_value([a, b, value], nearest))
    }
}

/// The speed into the domain of the state `u` at `side`.
pub(super) fn inward_speed(window: &Window<'_>, side: usize, u: f64, time: f64) -> f64 {
    let point = window.sweep.direction.on_side(side, window.position);
    window.flux().map_or(0.0, |flux| [1.0, -1.0][side] * flux.speed().at(u, point, time))
}
