//! The averages over faces of terms that depend on u or on other species.

use cells::Derivative;
use equation::{Moments, Points, Sites, Term, boundary_between, reconstruct};
use lanes::Span;
use mesh::GaussRule;

/// Some faces, and the derivatives along the axes that they extend on.
#[derive(Clone, Copy)]
pub(super) struct Patch<'a> {
    pub(super) sites: &'a Sites,
    pub(super) across: &'a [(usize, Derivative)],
    pub(super) time: f64,
}

/// The averages of u, and of each species that is read, over some faces.
pub(super) struct FaceStates {
    pub(super) own: Vec<f64>,
    pub(super) species: Vec<Vec<f64>>,
    /// Where terms may be read: in u, and then in each species.
    pub(super) domains: (Span, Vec<Span>),
}

impl FaceStates {
    /// Those of a term that reads no species, and is safe for any u.
    pub(super) fn alone(own: Vec<f64>) -> Self {
        Self { own, species: Vec::new(), domains: (Span::EVERYTHING, Vec::new()) }
    }

    /// The other species, as terms may read them.
    pub(super) fn species_within_domains(&self) -> Vec<Vec<f64>> {
        let clamped = |(values, domain): (&Vec<f64>, &Span)| {
            values.iter().map(|&value| domain.clamp(value)).collect()
        };
        self.species.iter().zip(&self.domains.1).map(clamped).collect()
    }

    /// `term` at one `position`, with the species of `face` and the state `u`.
    pub(super) fn at(
        &self,
        term: &Term,
        (face, u): (usize, f64),
        position: [f64; 3],
        time: f64,
    ) -> f64 {
        let one = |(values, domain): (&Vec<f64>, &Span)| {
            values.get(face).map(|&value| domain.clamp(value)).into_iter().collect()
        };
        let species: Vec<Vec<f64>> = self.species.iter().zip(&self.domains.1).map(one).collect();
        let (u, mut value) = ([self.domains.0.clamp(u)], [0.0]);
        term.evaluate(
            &Points::new(0, &position[..1], position, time, &u).with_species(&species),
            &mut value,
        );
        value[0]
    }
}

impl Patch<'_> {
    /// The averages of `term` by two Gauss points along each axis of a face, with their slopes.
    pub(super) fn moments(self, term: &Term, states: &FaceStates) -> Moments {
        let slopes_of = |values: &Vec<f64>| {
            let mut slopes: [Vec<f64>; 3] = Default::default();
            for (axis, derivative) in self.across.iter().filter(|_| !values.is_empty()) {
                derivative.apply(values, &mut slopes[*axis]);
            }
            slopes
        };
        let (own_slopes, slopes): (_, Vec<_>) =
            (slopes_of(&states.own), states.species.iter().map(slopes_of).collect());
        let (mut own, mut species) = (Vec::new(), vec![Vec::new(); slopes.len()]);
        let (mut moments, mut values) = (Moments::default(), vec![0.0; states.own.len()]);
        for node @ (offset, _) in self.sites.nodes(&GaussRule::new(2), |_| true) {
            let at = |means: &[f64], slopes, domain: Span, out: &mut Vec<f64>| {
                reconstruct(means, slopes, offset, out);
                out.iter_mut().for_each(|value| *value = domain.clamp(*value));
            };
            at(&states.own, &own_slopes, states.domains.0, &mut own);
            for (number, out) in species.iter_mut().enumerate() {
                at(&states.species[number], &slopes[number], states.domains.1[number], out);
            }
            sample_where_defined(
                term,
                (self.sites, offset, self.time),
                (&own, &species),
                &mut values,
            );
            moments.add_point(node, &values);
        }
        moments
    }
}

/// Samples `term`. A flux such as u^1.5 is not a number just below 0, and is read at 0 there.
pub(super) fn sample_where_defined(
    term: &Term,
    (sites, offset, time): (&Sites, [f64; 3], f64),
    (states, species): (&[f64], &[Vec<f64>]),
    out: &mut [f64],
) {
    sites.sample_among(term, offset, time, (states, species), out);
    if lanes::all_finite(out) {
        return;
    }
    let defined = states.iter().zip(&*out).filter(|(_, value)| value.is_finite());
    let domain = defined.fold(lanes::Span::EMPTY, |span, (&state, _)| span.with(state));
    // A slab may have nothing but a faint undershoot.
    let domain = if domain == Span::EMPTY {
        nearest_defined(term, (sites.centre(0), time), (states, species))
    } else {
        domain
    };
    let defined: Vec<f64> = states.iter().map(|&state| domain.clamp(state)).collect();
    sites.sample_among(term, offset, time, (&defined, species), out);
}

/// The state nearest to the first of `states` at which `term` is a number at this position and time, or
/// everything if there is none near.
fn nearest_defined(
    term: &Term,
    (position, time): ([f64; 3], f64),
    (states, species): (&[f64], &[Vec<f64>]),
) -> Span {
    let is_defined = |u: &f64| {
        let mut value = [0.0];
        term.evaluate(
            &Points::new(0, &position[..1], position, time, &[*u]).with_species(species),
            &mut value,
        );
        value[0].is_finite()
    };
    let Some(&first) = states.first() else { return Span::EVERYTHING };
    let mut near = (0..=12)
        .rev()
        .flat_map(|digits| [-1.0, 1.0].map(|sign| first * (1.0 + sign * 0.1_f64.powi(digits))));
    let Some(inside) = near.find(is_defined) else { return Span::EVERYTHING };
    Span::EMPTY.with(boundary_between(inside, first, |u| is_defined(&u))[0])
}

#[cfg(test)]
mod tests {
    use lanes::AxisLayout;

    use super::*;
    use crate::fixtures::{assert_close, averages, unit_box};

    #[test]
    fn the_face_average_of_a_cubic_flux_is_exact_for_a_linear_state() {
        let side = Sites::cells(&unit_box(&[5, 6])).on_planes(0, vec![0.0]);
        let (line, along) = (unit_box(&[6]), AxisLayout::all([(6, false)].into_iter())[0]);
        let flux = Term::of_state(|u, [_, y], _| y * u * u);
        let across = &[(1, Derivative::new(along.into(), &[], false))];
        let states = averages(&line, |[y, ..]| 1.0 + 2.0 * y);
        let exact = averages(&line, |[y, ..]| y * (1.0 + 2.0 * y).powi(2));
        assert_close(
            &Patch { sites: &side, across, time: 0.0 }
                .moments(&flux, &FaceStates::alone(states))
                .means,
            &exact,
            1e-14,
        );
    }

    #[test]
    fn a_state_outside_the_domain_of_the_flux_is_moved_to_the_nearest_one_inside() {
        let (root, mut out) = (Term::of_state(|u, [_], _| u.sqrt()), [0.0; 5]);
        let sites = Sites::cells(&unit_box(&[5]));
        sample_where_defined(
            &root,
            (&sites, [0.0; 3], 0.0),
            (&[4.0, -1e-9, 0.0, 1.0, 9.0], &[]),
            &mut out,
        );
        assert_eq!(out, [2.0, 0.0, 0.0, 1.0, 3.0]);
    }
}
