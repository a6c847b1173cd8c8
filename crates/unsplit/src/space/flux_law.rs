//! A flux through a side that depends on u there, such as radiation.
//!
//! About any value on the side the law is a Robin condition. So Newton's method on that condition finds
//! the value at which the law and diffusion agree, and the closure keeps its order however stiff the law is.
//! Coupled species all read the values that their cells extrapolate to, so that what one loses another gains.

use equation::{Argument, Slope, Term};
use lanes::largest_magnitude;

use super::closure::{Behind, Closure};
use super::nonlinear::{FaceStates, Patch, sample_where_defined};
use super::stencils::gradient_from_face;

const MOST_ITERATIONS: usize = 40;

/// The search ends with a change of this part of the size of u.
const CONVERGED: f64 = 1e-10;

/// The law on one face, along its tangent. The flux inward is `offset` + `slope` × the state.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tangent {
    /// The state on the side, whose datum is the offset.
    pub(super) state: Closure,
    pub(super) slope: f64,
    pub(super) offset: f64,
    /// The two-point estimate of the outflow for each unit of u.
    pub(super) loss: f64,
}

/// For each other species that a law reads, its number and the law's slope in it on each face.
pub(super) type CrossSlopes = Vec<(usize, Vec<f64>)>;

/// The tangents of `law` for the averages `u`. `states` holds first guesses. For each face, `carriers`
/// has the inward speed whose flux is a part of the law's, and D over the cell width, or 0 if the state is
/// to be extrapolated. `scale` is a size for u, and `scales` has one for each species.
pub(super) fn tangents(
    (law, patch): (&Term, Patch<'_>),
    (behind, carriers): (&[Behind], &[[f64; 2]]),
    (u, scale, scales): (&[f64], f64, &[f64]),
    mut states: FaceStates,
) -> (Vec<Tangent>, CrossSlopes) {
    let (domain, count) = (states.domains.0, behind.len());
    let species = states.species_within_domains();

    let mut tangents = vec![Tangent::default(); count];
    let [mut values, mut slopes, mut changes] = [(); 3].map(|()| vec![0.0; count]);
    let (sites, centres) = (patch.sites, ([0.0; 3], patch.time));
    for iteration in 1.. {
        states.own.iter_mut().for_each(|state| *state = domain.clamp(*state));
        let (at, in_u) = (
            (&states.own[..], &species[..]),
            Slope { by: Argument::U, scale, highest: domain.high },
        );
        sample_where_defined(law, (sites, [0.0; 3], patch.time), at, &mut values);
        sites.sample_slope((law, in_u), centres, at, &values, &mut slopes);
        for (face, tangent) in tangents.iter_mut().enumerate() {
            // Outside its domain the law keeps the value at the edge.
            let slope = if slopes[face].is_nan() { 0.0 } else { slopes[face] };
            *tangent = Tangent::new(
                slope,
                values[face] - slope * states.own[face],
                carriers[face],
                behind[face].room,
            );
            changes[face] = domain.clamp(tangent.state.of(&behind[face].near(u), tangent.offset))
                - states.own[face];
        }
        if iteration == MOST_ITERATIONS || largest_magnitude(&changes) <= CONVERGED * scale {
            break;
        }
        lanes::add_scaled(&mut states.own, 1.0, &changes);
    }
    // The others are averaged from within their domains, as u now is.
    let unclamped = std::mem::replace(&mut states.species, species.clone());
    let means = patch.moments(law, &states).means;
    for ((tangent, mean), state) in tangents.iter_mut().zip(means).zip(&states.own) {
        tangent.offset = mean - tangent.slope * state;
    }
    let cross_slopes = law.function().species().into_iter().map(|number| {
        let (by, highest) = (Argument::Species(number), states.domains.1[number].high);
        let slope = Slope { by, scale: scales[number], highest };
        sites.sample_slope((law, slope), centres, (&states.own, &species), &values, &mut slopes);
        // Beyond a species' domain the law goes on along its tangent, as it does in u.
        for (face, tangent) in tangents.iter_mut().enumerate() {
            tangent.offset += slopes[face] * (unclamped[number][face] - species[number][face]);
        }
        (number, slopes.clone())
    });
    let cross_slopes = cross_slopes.collect();
    (tangents, cross_slopes)
}

impl Tangent {
    fn new(slope: f64, offset: f64, [speed, conductance]: [f64; 2], room: usize) -> Self {
        // speed × u + D ∂u/∂n = offset + slope × u. Where that draws u away from any value, or there is
        // no diffusion to hold it, the cells alone give the state.
        let (a, steepness) = (speed - slope, gradient_from_face(room).iter().sum::<f64>());
        if conductance > 0.0 && a > -0.2 * conductance * steepness {
            let [state, _] = Closure::of_condition(a, conductance, room);
            Self {
                state,
                slope,
                offset,
                loss: -slope * 2.0 * conductance / (a.max(0.0) + 2.0 * conductance),
            }
        } else {
            Self { state: Closure::extrapolated(room), slope, offset, loss: -slope }
        }
    }
}

#[cfg(test)]
mod tests {
    use equation::Sites;

    use super::*;
    use crate::fixtures::{assert_close, unit_box};

    #[test]
    fn a_radiating_side_finds_the_value_at_which_conduction_feeds_it() {
        // u = 2 + 80 x - x² with x inward in cells, and D/Δx = 2, loses 160 = 10 u⁴ through its side.
        let u = [0.5, 1.5, 2.5, 3.5].map(|x: f64| 2.0 + 80.0 * x - (x * x + 1.0 / 12.0));
        let law = Term::of_state(|u, [_], _| -10.0 * u.powi(4));
        let (sites, behind) = (
            Sites::cells(&unit_box(&[5])).on_planes(0, vec![0.0]),
            Behind { cells: [0, 1, 2, 3], room: 4 },
        );
        let patch = Patch { sites: &sites, across: &[], time: 0.0 };
        let found = tangents(
            (&law, patch),
            (&[behind], &[[0.0, 2.0]]),
            (&u, lanes::Span::of(&u).with(0.0).scale(), &[]),
            FaceStates::alone(vec![40.0]),
        )
        .0[0];
        let state = found.state.of(&behind.near(&u), found.offset);
        assert_close(&[state, found.offset + found.slope * state], &[2.0, -160.0], 1e-10);
    }
}
