//! The boundary conditions of a window, stage by stage.

use equation::{Condition, Error};
use timestepping::Tableau;
use weno_ao::Weno;

use crate::side_rule::{SideRule, nearest, robin_value};
use crate::stage_data::StageData;
use crate::window::{End, INWARD, Window};

/// The cell Péclet number above which diffusion is too weak to hold a high-order closure stable.
const HIGH_PECLET: f64 = 4.0;

/// Flow toward a closed side piles up against it at the rate a²/D. An implicit stage may hold this
/// many e-foldings of that.
const MOST_PILING: f64 = 0.5;

/// A speed below this part of the greatest is rounding.
const STILL: f64 = 1e-9;

#[derive(Default)]
pub(crate) struct Sides {
    /// The conditions at the stage in hand.
    pub(crate) rules: [SideRule; 2],
    /// The mass that the stages so far should have let up through a side with a given total flux.
    pub(crate) prescribed: [Option<f64>; 2],
    /// Each side's datum at each stage.
    data: [Vec<f64>; 2],
    stage_data: StageData,
    /// The average next to each side at the start of the step.
    nearest: [f64; 2],
}

impl Sides {
    /// Finds the data for every stage of a step.
    pub(crate) fn begin(
        &mut self,
        window: &Window<'_>,
        (tableau, weno): (&Tableau, Weno<f64>),
        old: &[f64],
    ) -> Result<(), Error> {
        (self.nearest, self.prescribed) = ([old[0], old[window.cells - 1]], [None; 2]);
        for side in (0..2).filter(|&side| window.ends[side] == End::Side) {
            let (data, nearest) = (&mut self.data[side], self.nearest[side]);
            data.clear();
            if let Some(term) = window.equation.direction.sides[side].terms().next() {
                self.stage_data.fill(window, tableau, (side, term), [nearest, weno.scale()], data);
                if !data.iter().all(|value| value.is_finite()) {
                    let position = window.place(window.point(side * window.cells));
                    return Err(Error::not_finite("boundary condition", position, window.start));
                }
            }
        }
        Ok(())
    }

    /// Moves on to `stage`, whose terms are read at `time`.
    pub(crate) fn select(
        &mut self,
        window: &Window<'_>,
        tableau: &Tableau,
        stage: usize,
        time: f64,
    ) -> Result<(), Error> {
        for (side, end) in window.ends.into_iter().enumerate() {
            self.rules[side] = match end {
                End::Periodic | End::Zero => SideRule::Ghosts,
                End::Cut | End::Outlet => SideRule::OUTFLOW,
                End::Side => self.rule(window, tableau, side, stage, time)?,
            };
            if let SideRule::TotalFlux { inward, convective } = self.rules[side] {
                let weight = match convective {
                    Some(_) => tableau.implicit_entry(tableau.stages(), stage),
                    None => tableau.explicit_entry(tableau.stages(), stage),
                };
                let mass = INWARD[side] * weight * window.courant_per_speed() * inward;
                self.prescribed[side] = Some(mass + self.prescribed[side].unwrap_or(0.0));
            }
        }
        Ok(())
    }

    fn rule(
        &self,
        window: &Window<'_>,
        tableau: &Tableau,
        side: usize,
        stage: usize,
        time: f64,
    ) -> Result<SideRule, Error> {
        let (point, level) = (window.on_side(side), window.equation.level);
        let value = self.data[side].get(stage).copied().unwrap_or(0.0);
        let robin =
            |a: f64, b: f64| SideRule::Robin { a, b: b / window.width(), value: value - a * level };
        Ok(match &window.equation.direction.sides[side] {
            Condition::Flux(term) => SideRule::TotalFlux {
                inward: if level == 0.0 || term.is_zero() {
                    value
                } else {
                    value - level * window.inward_speed(side, 0.0, time)
                },
                convective: self.convective_part(window, tableau, side, time),
            },
            Condition::Inflow(_)
                if window.diffusivity().is_some() && !self.enters(window, side, (value, time)) =>
            {
                SideRule::OUTFLOW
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
            _ => SideRule::OUTFLOW,
        })
    }

    /// Whether any wave between a `value` on a side and the nearest cell runs inward. That of the value itself may not,
    /// as in a queue of traffic that is let on to an empty road.
    fn enters(&self, window: &Window<'_>, side: usize, (value, time): (f64, f64)) -> bool {
        let (point, u) = (window.on_side(side), self.nearest[side]);
        let of_shock = |flux: &equation::Flux| {
            INWARD[side] * (flux.at(value, point, time) - flux.at(u, point, time)) / (value - u)
        };
        let nonlinear = window.flux().filter(|flux| !flux.is_linear());
        window.inward_speed(side, value, time) > 0.0
            || nonlinear.is_some_and(|flux| {
                window.inward_speed(side, u, time) > 0.0 || of_shock(flux) > 0.0
            })
    }

    /// Each half of an implicit-explicit pair must see a smooth flux up to the side, or the order
    /// falls below two. So convection keeps its own part of a given total flux, and diffusion takes
    /// the rest, unless that would make the implicit stage unstable.
    fn convective_part(
        &self,
        window: &Window<'_>,
        tableau: &Tableau,
        side: usize,
        time: f64,
    ) -> Option<[f64; 2]> {
        let (point, u) = (window.on_side(side), self.nearest[side]);
        let diffusivity = window.diffusivity()?.at(0.0, point, time);
        let speed = window.inward_speed(side, u, time);
        let offset =
            window.flux().map_or(0.0, |flux| INWARD[side] * flux.at(u, point, time) - speed * u);
        let weight = (0..tableau.stages())
            .map(|stage| tableau.implicit_entry(stage, stage))
            .fold(0.0, f64::max);
        // Judged by the fastest wave at this side, so that every stage decides alike.
        let fastest = window.equation.waves.at_sides[side];
        let piling = weight * fastest * window.courant_per_speed() * (fastest * window.width());
        (piling <= MOST_PILING * diffusivity && offset.is_finite()).then_some([speed, offset])
    }

    /// The state that the flow brings in at `side`, given `inside`, the value just within it.
    pub(crate) fn outside(
        &self,
        window: &Window<'_>,
        side: usize,
        averages: &[f64],
        inside: f64,
        time: f64,
    ) -> Result<f64, Error> {
        let SideRule::Robin { a, b, value } = self.rules[side] else { return Ok(inside) };
        if b == 0.0 {
            return Ok(value / a);
        }
        let speed = window.inward_speed(side, inside, time);
        if speed <= STILL * window.equation.waves.fastest {
            return Ok(inside);
        }
        let (point, condition) = (window.on_side(side), &window.equation.direction.sides[side]);
        let diffusivity = window.diffusivity().map_or(0.0, |term| term.at(0.0, point, time));
        if diffusivity == 0.0 && matches!(condition, Condition::Robin { .. }) {
            return Err(Error::gradient_at_inlet(window.place(point), time));
        }
        let nearest = nearest(averages, side);
        if a == 0.0 && speed * window.width() > HIGH_PECLET * diffusivity {
            return Ok(nearest[0] + value / b / 2.0);
        }
        Ok(robin_value([a, b, value], nearest))
    }
}
