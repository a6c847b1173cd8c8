//! Keeping a constant constant in an incompressible flow.
//!
//! Each sweep alone compresses, so splitting errs in proportion to u itself, and a large mean
//! would swamp a small variation. Where the velocity has no divergence, u less any constant obeys
//! the same equation, so the sweeps carry u less its background level.

use equation::{Condition, Model, Points, Sites, Tally, Variable};
use lanes::{Span, Whole, add_scaled};
use mesh::GaussRule;

use crate::speeds::Survey;

/// Half the distance across which a derivative is taken, in cells.
const NEAR: f64 = 1e-3;

/// The median of `values`, or 0 if taking it off would gain nothing.
pub fn background(model: &Model, values: &[f64]) -> f64 {
    let compresses = model
        .directions
        .iter()
        .any(|each| each.flux.iter().any(|flux| flux.varies_along(each.index)));
    if model.dimensions() == 1 || !model.is_linear() || !compresses {
        return 0.0;
    }
    median(&model.whole, values)
}

/// The median of `values`, or 0 if it is negligible beside their range.
pub fn median(whole: &Whole, values: &[f64]) -> f64 {
    let cells = whole.every((whole.count(values) as usize >> 16) | 1, values.len());
    let mut sample = whole.gather(cells.map(|cell| values[cell] + 0.0).collect());
    sample.sort_unstable_by(f64::total_cmp);
    let median = sample[(sample.len() - 1) / 2].midpoint(sample[sample.len() / 2]);
    if median.abs() > 1e-9 * whole.span(values).width() { median } else { 0.0 }
}

/// The mass that the flow would bring in through each side between two times, if u were 1. Terms are read
/// within `times`. A flow with no divergence brings in none on the whole, and if it `is_solenoidal` the
/// error of the quadrature is taken off the largest part.
pub fn side_flows(
    model: &Model,
    [start, end]: [f64; 2],
    times: Span,
    is_solenoidal: bool,
) -> Tally {
    let (rule, mut flows) = (GaussRule::new(4), Tally::default());
    for direction in model.directions.iter().filter(|direction| !direction.is_periodic()) {
        let Some(flux) = &direction.flux else { continue };
        let (nodes, weights) = match flux.speed().depends_on(Variable::T) {
            true => (rule.nodes(), rule.weights()),
            false => (&[0.0][..], &[1.0][..]),
        };
        for (side, flow) in flows.sides[direction.index].iter_mut().enumerate() {
            let plane = direction.on_side(side, [0.0; 3])[direction.index];
            let sites = Sites::cells(&model.grid.entire()).on_planes(direction.index, vec![plane]);
            let at = |node: f64| {
                lanes::sum(
                    &sites
                        .quadrature(
                            flux.speed(),
                            times.clamp(start + (0.5 + node) * (end - start)),
                            &rule,
                        )
                        .means,
                )
            };
            let mean: f64 =
                nodes.iter().zip(weights).map(|(&node, weight)| weight * at(node)).sum();
            *flow =
                [1.0, -1.0][side] * mean * (end - start) * model.unit_mass / direction.axis.width();
        }
    }
    let (net, all) = (flows.boundary(), flows.sides.as_flattened_mut());
    all[lanes::index_of_largest(all)] -= if is_solenoidal { net } else { 0.0 };
    flows
}

impl Survey {
    /// Whether a constant solves the convective part of the equation, sides included, at `times`.
    pub fn keeps_constants(&self, model: &Model, times: [f64; 3]) -> bool {
        let sides_allow = model.directions.iter().zip(&self.speeds).all(|(direction, speeds)| {
            let allows = |(condition, speed): (&Condition, &f64)| match condition {
                Condition::Zero => false,
                Condition::Flux(inward) if inward.is_zero() => {
                    *speed <= 1e-9 * speeds.span.magnitude()
                }
                _ => true,
            };
            !speeds.is_rough && direction.sides.iter().zip(&speeds.at_sides).all(allows)
        });
        let is_steady = !model
            .directions
            .iter()
            .flat_map(|each| &each.flux)
            .any(|flux| flux.speed().depends_on(Variable::T));
        let times = &times[..if is_steady { 1 } else { 3 }];
        sides_allow && times.iter().all(|&time| self.is_solenoidal(model, time))
    }

    fn is_solenoidal(&self, model: &Model, time: f64) -> bool {
        let first = &model.directions[0].axis;
        let centres: Vec<f64> = (0..first.cells()).map(|cell| first.centre(cell)).collect();
        let [mut along, mut values, mut divergence] = [(); 3].map(|()| centres.clone());
        let scale: f64 = model
            .directions
            .iter()
            .map(|each| self.speeds[each.index].changes[each.index] / each.axis.width())
            .sum();
        let limit = 1e-6 * scale + 1e-11 * self.cells_per_time(model);
        let holds = model.whole.share_of(model.lines(0, 4, |_| true)).all(|line| {
            divergence.fill(0.0);
            for direction in &model.directions {
                let Some(flux) =
                    direction.flux.as_ref().filter(|flux| flux.varies_along(direction.index))
                else {
                    continue;
                };
                let near = NEAR * direction.axis.width();
                for sign in [-1.0, 1.0] {
                    let mut position = line;
                    for other in &model.directions[1..] {
                        let (axis, coordinate) = (&other.axis, &mut position[other.index]);
                        *coordinate =
                            coordinate.clamp(axis.centre(0), axis.centre(axis.cells() - 1));
                    }
                    position[direction.index] += sign * near;
                    let shift = if direction.index == 0 { sign * near } else { 0.0 };
                    along
                        .iter_mut()
                        .zip(&centres)
                        .for_each(|(along, centre)| *along = centre + shift);
                    flux.speed()
                        .evaluate(&Points::new(0, &along, position, time, &[]), &mut values);
                    add_scaled(&mut divergence, sign / (2.0 * near), &values);
                }
            }
            divergence.iter().all(|divergence| divergence.abs() <= limit)
        });
        !model.whole.any(!holds)
    }
}
