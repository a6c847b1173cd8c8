//! The cells of a line that moving nodes must keep away from.

use super::edge::inward_speed;
use super::nodes::{Motion, Nodes};
use super::speeds::WaveSpeeds;
use super::window::{End, Sites, Window};
use crate::control::VELOCITY_JUMP;
use crate::{Error, Flux, Term};
use equation::Condition;
use lanes::{Span, largest_magnitude, sized};

/// How much a cell may shrink or grow between straight lines.
const MOST_STRETCH: f64 = 0.4;

/// The part of the solution's range below which u at a zero end is negligible.
const NEGLIGIBLE: f64 = 1e-9;

#[derive(Default)]
pub(super) struct Trouble {
    /// Cells where trouble starts the step, in no order. On a ring they may run past its end.
    pub(super) marks: Vec<usize>,
    speeds: WaveSpeeds,
    along: Vec<f64>,
    states: Vec<f64>,
    values: Vec<f64>,
}

impl Trouble {
    pub(super) fn find(&mut self, line: &Window<'_>, old: &[f64]) -> Result<(), Error> {
        let sweep = line.sweep;
        self.marks.clear();
        let Some(flux) = line.flux().filter(|_| Motion::of(line) != Motion::Fixed) else {
            return Ok(());
        };
        self.mark_waves(line, flux, old, sweep.reach.cells)?;
        self.mark_ends(line, flux, old, sweep.reach.halo);
        if let Some(diffusivity) = &sweep.direction.diffusivity {
            self.mark_unresolved(line, diffusivity, 0.0);
        }
        if let Some(source) = &sweep.model.source {
            // The faint tail of a spot troubles no line.
            let floor = if sweep.model.has_reaction() {
                0.0
            } else {
                NEGLIGIBLE * sweep.weno.scale() / line.duration.abs()
            };
            self.mark_unresolved(line, source, floor);
        }
        let corrections = sweep.narrow.on_line(&sweep.model.grid, line.axis(), line.position);
        self.marks.extend(corrections.iter().map(|correction| correction.cell));
        Ok(())
    }

    /// Shocks, fans, and jumps in the flux.
    fn mark_waves(
        &mut self,
        line: &Window<'_>,
        flux: &Flux,
        old: &[f64],
        reach: f64,
    ) -> Result<(), Error> {
        let (speeds, scheme) = (line.sweep.speeds(), line.sweep.scheme);
        let factor = line.courant_per_speed();
        // Straight lines miss the characteristics by the stretch times the distance covered.
        let is_too_stretched = |stretch: f64, distance: f64| {
            stretch > MOST_STRETCH || stretch * (distance + 1.0) > scheme.shock_courant.min(1.0)
        };
        let may_stretch = Motion::of(line) == Motion::Straight
            && is_too_stretched(factor.abs() * speeds.largest_change, reach);
        if !may_stretch && !speeds.is_rough {
            return Ok(());
        }
        let states = line.pad(old, 1, &mut self.states);
        speeds.confine(states);
        for part in [0.0, 1.0] {
            let nodes = Nodes::fixed(line.time(part));
            if may_stretch && part == 0.0 {
                self.speeds.measure(line, flux, &nodes, [&states[..=line.cells], &states[1..]]);
                let [one, other] = self.speeds.enclosing();
                for cell in 0..line.cells {
                    let near = Span::EMPTY
                        .with(one[cell])
                        .with(other[cell])
                        .with(one[cell + 1])
                        .with(other[cell + 1]);
                    // The cell's two nodes span two differences.
                    let stretch =
                        factor.abs() * near.width() / if flux.is_linear() { 1.0 } else { 1.5 };
                    if is_too_stretched(stretch, (factor * near.middle() - line.frame).abs()) {
                        self.marks.push(cell);
                    }
                }
                let is_jump = |&cell: &usize| {
                    (states[cell + 2] - states[cell]).abs() > 0.3 * line.sweep.weno.scale()
                };
                if factor < 0.0 && !flux.is_linear() && self.marks.iter().any(is_jump) {
                    return Err(Error::backward_sweep(scheme.splitting.name(), "shocks"));
                }
            }
            if speeds.is_rough {
                for term in flux.terms() {
                    let range = line.sweep.survey.range;
                    for u in [range.low, range.middle(), range.high]
                        .into_iter()
                        .take(if flux.is_linear() { 1 } else { 3 })
                    {
                        let mut fixed = Fixed {
                            along: &mut self.along,
                            values: &mut self.values,
                            states: &mut self.speeds.of_states[0],
                        };
                        let values = fixed.sample(line, term, &nodes, u);
                        let limit = VELOCITY_JUMP * Span::of(values).width()
                            + 1e-12 * largest_magnitude(values);
                        mark_where(values, &mut self.marks, |_, fourth| fourth > limit);
                    }
                }
            }
        }
        Ok(())
    }

    /// An end is calm if its node stands still, or if it cuts off nothing.
    fn mark_ends(&mut self, line: &Window<'_>, flux: &Flux, old: &[f64], halo: usize) {
        let sweep = line.sweep;
        for (side, end) in line.ends.into_iter().enumerate() {
            let is_calm = match end {
                End::Side => {
                    let still = 1e-9 * sweep.speeds().span.magnitude();
                    let is_fed = matches!(&sweep.direction.sides[side], Condition::Flux(inward) if !inward.is_zero());
                    let is_still =
                        |part| inward_speed(line, side, 0.0, line.time(part)).abs() <= still;
                    flux.is_linear() && !is_fed && [0.0, 0.4, 1.0].into_iter().all(is_still)
                }
                End::Zero => {
                    let is_remap = Motion::of(line) == Motion::Traced
                        && !super::stiff::Stiff::is_present(line);
                    let near = [&old[..halo], &old[line.cells - halo..]][side];
                    let gain = |source: &Term| {
                        line.duration
                            * source.at(0.0, line.point(side * line.cells), line.time(0.5))
                    };
                    let size = largest_magnitude(near)
                        .max(sweep.model.source.as_ref().map_or(0.0, gain).abs());
                    is_remap || size <= NEGLIGIBLE * sweep.weno.scale()
                }
                End::Periodic | End::Cut => true,
            };
            if !is_calm {
                self.marks.push(side * (line.cells - 1));
            }
        }
    }

    /// Features of a coefficient that moving cells would hop over, if above `floor`.
    fn mark_unresolved(&mut self, line: &Window<'_>, term: &Term, floor: f64) {
        let reach = line.sweep.reach.cells;
        if !term.varies_along(line.axis()) {
            return;
        }
        for part in [0.1, 0.9] {
            let mut fixed = Fixed {
                along: &mut self.along,
                values: &mut self.values,
                states: &mut self.states,
            };
            let values = fixed.sample(
                line,
                term,
                &Nodes::fixed(line.time(part)),
                line.sweep.survey.range.middle(),
            );
            let limit = 0.3 * Span::of(values).width() + 1e-12 * largest_magnitude(values) + floor;
            mark_where(values, &mut self.marks, |second, fourth| {
                second * reach * reach > 3.0 * limit || fourth * reach.min(1.0) > 0.3 * limit
            });
        }
    }
}

/// Buffers for a term's values at the cell centres, at one value of u.
struct Fixed<'a> {
    along: &'a mut Vec<f64>,
    values: &'a mut Vec<f64>,
    states: &'a mut Vec<f64>,
}

impl Fixed<'_> {
    /// On a ring the values run on past the seam, so that a jump there is seen.
    fn sample(&mut self, line: &Window<'_>, term: &Term, nodes: &Nodes, u: f64) -> &[f64] {
        sized(self.states, line.cells).fill(u);
        line.sample(term, (Sites::Cells(0.5), nodes), self.states, self.along, self.values);
        if line.ends[0] == End::Periodic {
            self.values.extend_from_within(..4);
        }
        self.values
    }
}

/// Marks the middle cell of every five whose second and fourth differences meet `is_trouble`.
fn mark_where(values: &[f64], marks: &mut Vec<usize>, is_trouble: impl Fn(f64, f64) -> bool) {
    for (first, five) in values.windows(5).enumerate() {
        let second = |at: usize| five[at - 1] - 2.0 * five[at] + five[at + 1];
        if is_trouble(second(2).abs(), (second(1) - 2.0 * second(2) + second(3)).abs()) {
            marks.push(first + 2);
        }
    }
}
