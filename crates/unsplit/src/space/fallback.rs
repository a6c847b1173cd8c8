//! The fluxes through the faces of troubled cells: second order, limited and monotone.
//!
//! The flow carries the states that van Leer's slopes give on each side of a face, by the flux of Harten, Lax and
//! van Leer. Diffusion is the drop in Kirchhoff's potential, the integral of D over u, so it never runs uphill.

use std::collections::HashMap;

use equation::{Direction, Sites, Slope, Term};
use lanes::AxisLayout;
use mesh::GaussRule;

use super::coefficient::About;
use super::discontinuities::Discontinuity;
use super::nonlinear::sample_where_defined;

/// The Gauss points over which D is averaged between two values of u.
const POINTS: usize = 4;

/// One face, and its flux in cells per unit time about the state of the last linearisation.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TroubledFace {
    /// The two cells below it and the two above. The third has the face's number. One that is past a side or a
    /// barrier is replaced by its neighbour.
    pub(super) cells: [usize; 4],
    flux: f64,
    /// The derivatives of that in each of the cells.
    slopes: [f64; 4],
    /// The speed and the conductance of its two-point form.
    pub(super) two_point: [f64; 2],
}

/// The troubled faces of one axis.
#[derive(Debug)]
pub(super) struct Fallback {
    pub(super) faces: Vec<TroubledFace>,
    sites: Sites,
}

/// What the fluxes are made from besides the terms, at every face of the axis.
pub(super) struct Coefficients<'a> {
    /// The velocities in cells per unit time, if the flux is linear.
    pub(super) speeds: &'a [f64],
    /// D over the square of the cell width, which serves unless D depends on the state.
    pub(super) conductances: &'a [f64],
    /// The faces at which D jumps or has a contact resistance, in order.
    pub(super) materials: &'a [Discontinuity],
    /// The value of u on the lower and on the upper face of a cell, where that is a side which sets one.
    pub(super) on_sides: &'a [HashMap<usize, f64>; 2],
}

impl Fallback {
    /// Those of `all` the faces `along` an axis that are open and have a `troubled` cell, if there are any.
    pub(super) fn new(
        (along, all): (AxisLayout, &Sites),
        troubled: &[bool],
        [is_closed, is_barrier]: [&dyn Fn(usize) -> bool; 2],
    ) -> Option<Self> {
        let face = |above: usize| {
            let below =
                along.neighbour(above, -1).filter(|&below| troubled[below] || troubled[above])?;
            let far_below =
                along.neighbour(below, -1).filter(|_| !is_barrier(below) && !is_barrier(above));
            let far_above =
                along.neighbour(above, 1).filter(|&far| !is_barrier(far) && !is_barrier(above));
            let cells = [far_below.unwrap_or(below), below, above, far_above.unwrap_or(above)];
            (!is_closed(above)).then(|| TroubledFace { cells, ..TroubledFace::default() })
        };
        let faces: Vec<TroubledFace> = (0..troubled.len()).filter_map(face).collect();
        let numbers: Vec<usize> = faces.iter().map(TroubledFace::number).collect();
        (!faces.is_empty()).then(|| Self { faces, sites: all.clone().only(&numbers) })
    }

    /// Finds the fluxes and their derivatives, and gives the place of one that is not finite.
    pub(super) fn linearise(
        &mut self,
        about: About<'_>,
        direction: &Direction,
        given: Coefficients<'_>,
    ) -> Option<[f64; 3]> {
        self.faces
            .iter_mut()
            .for_each(|face| *face = TroubledFace { cells: face.cells, ..TroubledFace::default() });
        if direction.flux.is_some() {
            self.add_convection(about, direction, &given);
        }
        if direction.diffusivity.is_some() {
            self.add_diffusion(about, direction, &given);
        }
        let is_bad =
            |face: &TroubledFace| !(face.flux.is_finite() && lanes::all_finite(&face.slopes));
        self.faces.iter().position(is_bad).map(|face| self.sites.centre(face))
    }

    fn sample(&self, term: &Term, time: f64, (states, species): (&[f64], &[Vec<f64>])) -> Vec<f64> {
        let mut values = vec![0.0; self.faces.len()];
        sample_where_defined(term, (&self.sites, [0.0; 3], time), (states, species), &mut values);
        values
    }

    fn add_convection(
        &mut self,
        About { u, time, .. }: About<'_>,
        direction: &Direction,
        given: &Coefficients<'_>,
    ) {
        let limited = |side: usize, cells: [usize; 3]| {
            let [far, own, other] = cells.map(|cell| u[cell]);
            // A side is half as far as a neighbour.
            let Some(on_side) =
                given.on_sides[side].get(&cells[1]).filter(|_| cells[0] == cells[1])
            else {
                return limited_state([far, own, other]);
            };
            let (state, [by_far, by_own, by_other]) =
                limited_state([2.0 * on_side - own, own, other]);
            (state, [-by_far, by_own, by_other])
        };
        let from_below: Vec<_> = self
            .faces
            .iter()
            .map(|&TroubledFace { cells: [a, b, c, _], .. }| limited(0, [a, b, c]))
            .collect();
        let from_above: Vec<_> = self
            .faces
            .iter()
            .map(|&TroubledFace { cells: [_, b, c, d], .. }| limited(1, [d, c, b]))
            .collect();
        let [lower, upper] =
            [&from_below, &from_above].map(|all| Vec::from_iter(all.iter().map(|each| each.0)));
        let nonlinear = direction.flux.as_ref().and_then(|flux| {
            let middle: Vec<f64> = lower.iter().zip(&upper).map(|(a, b)| a.midpoint(*b)).collect();
            let fluxes = [&lower, &upper]
                .map(|states| Some(self.sample(flux.function()?, time, (states, &[]))));
            let [Some(below), Some(above)] = fluxes else { return None };
            Some((
                [below, above],
                [&lower, &middle, &upper]
                    .map(|states| self.sample(flux.speed(), time, (states, &[]))),
            ))
        });
        let per_width = 1.0 / direction.axis.width();
        for (index, face) in self.faces.iter_mut().enumerate() {
            let states = [lower[index], upper[index]];
            let (flux, [by_lower, by_upper]) = match &nonlinear {
                Some((fluxes, speeds)) => monotone_flux(
                    states,
                    fluxes.each_ref().map(|all| per_width * all[index]),
                    speeds.each_ref().map(|all| per_width * all[index]),
                ),
                None => {
                    let speed = given.speeds[face.number()];
                    (speed * states[usize::from(speed < 0.0)], [speed.max(0.0), speed.min(0.0)])
                }
            };
            face.flux += flux;
            for depth in 0..3 {
                face.slopes[depth] += by_lower * from_below[index].1[depth];
                face.slopes[3 - depth] += by_upper * from_above[index].1[depth];
            }
            face.two_point = [by_lower + by_upper, by_lower.min(-by_upper).max(0.0)];
        }
    }

    fn add_diffusion(&mut self, about: About<'_>, direction: &Direction, given: &Coefficients<'_>) {
        let nonlinear = direction
            .nonlinear_diffusivity
            .as_ref()
            .map(|term| self.mean_diffusivities(about, term));
        let width = direction.axis.width();
        for (index, face) in self.faces.iter_mut().enumerate() {
            let mut conductances = match &nonlinear {
                Some(all) => all[index].map(|diffusivity| diffusivity / width / width),
                None => [given.conductances[face.number()]; 3],
            };
            if let Ok(found) =
                given.materials.binary_search_by_key(&face.number(), |each| each.face)
            {
                // The two halves and the contact lie in series. Both halves vary with u as D on the face does.
                let Discontinuity { values: [below, above], resistance, .. } =
                    given.materials[found];
                let typical = direction
                    .diffusivity
                    .as_ref()
                    .map_or(0.0, |term| term.at(0.0, self.sites.centre(index), about.time));
                let harmonic = 2.0 / (1.0 / below + 1.0 / above);
                conductances = match nonlinear {
                    Some(_) if typical > 0.0 => conductances.map(|each| each * harmonic / typical),
                    Some(_) => conductances,
                    None => [harmonic / width / width; 3],
                };
                let kept = 1.0 / (1.0 + conductances[0] * resistance * width);
                conductances = conductances.map(|each| kept * each);
            }
            let [mean, below, above] = conductances;
            face.flux += mean * (about.u[face.cells[1]] - about.u[face.cells[2]]);
            face.slopes[1] += below;
            face.slopes[2] -= above;
            face.two_point[0] += below - above;
            face.two_point[1] += below.min(above);
        }
    }

    /// For each face, the mean of a diffusivity `term` between its two cells, and the derivatives of the drop in the
    /// potential in each.
    fn mean_diffusivities(&self, about: About<'_>, term: &Term) -> Vec<[f64; 3]> {
        let at = |values: &[f64], part: f64| {
            let between = |&TroubledFace { cells: [_, below, above, _], .. }: &TroubledFace| {
                values[below] + part * (values[above] - values[below])
            };
            self.faces.iter().map(between).collect::<Vec<f64>>()
        };
        let (read, rule) = (term.function().species(), GaussRule::new(POINTS));
        let mut means = vec![[0.0; 3]; self.faces.len()];
        let mut slopes = vec![0.0; means.len()];
        for (node, weight) in rule.nodes().iter().zip(rule.weights()) {
            let part = 0.5 + node;
            let states = about.on_faces(&read, |values| at(values, part));
            let own: Vec<f64> = states.own.iter().map(|&u| about.domain.clamp(u)).collect();
            let state = (&own[..], &states.species_within_domains()[..]);
            let values = self.sample(term, about.time, state);
            let slope = Slope { highest: about.domain.high, ..Slope::in_u(about.scale) };
            self.sites.sample_slope(
                (term, slope),
                ([0.0; 3], about.time),
                state,
                &values,
                &mut slopes,
            );
            for (index, ([mean, below, above], face)) in
                means.iter_mut().zip(&self.faces).enumerate()
            {
                let is_inside = own[index] == states.own[index]
                    && values[index] > 0.0
                    && slopes[index].is_finite();
                let change = if is_inside {
                    slopes[index] * (about.u[face.cells[1]] - about.u[face.cells[2]])
                } else {
                    0.0
                };
                let value = values[index].max(0.0);
                *mean += weight * value;
                *below += weight * (value + (1.0 - part) * change);
                *above += weight * (value - part * change);
            }
        }
        means.into_iter().map(|all| all.map(|each| each.max(0.0))).collect()
    }

    /// Adds to the cells' `gains` what crosses these faces: at the state itself if `with_data`, and otherwise for
    /// the change `u`.
    pub(super) fn add_gains(&self, u: &[f64], with_data: bool, gains: &mut [f64]) {
        for &TroubledFace { cells, flux, slopes, .. } in &self.faces {
            let flux = if with_data {
                flux
            } else {
                cells.iter().zip(slopes).map(|(&cell, slope)| slope * u[cell]).sum()
            };
            gains[cells[1]] -= flux;
            gains[cells[2]] += flux;
        }
    }
}

impl TroubledFace {
    pub(super) fn number(&self) -> usize {
        self.cells[2]
    }
}

/// The value of the middle one of three cells at its face with the last, and the derivatives of that in each.
fn limited_state([far, own, other]: [f64; 3]) -> (f64, [f64; 3]) {
    let (behind, ahead) = (own - far, other - own);
    if behind == 0.0 || ahead == 0.0 || (behind > 0.0) != (ahead > 0.0) {
        return (own, [0.0, 1.0, 0.0]);
    }
    let [of_behind, of_ahead] = [ahead, behind].map(|change| change / (behind + ahead));
    let [by_behind, by_ahead] = [of_behind, of_ahead].map(|share| share * share);
    (own + of_behind * behind, [-by_behind, 1.0 + by_behind - by_ahead, by_ahead])
}

/// The flux between two `states` with these `fluxes`, and about its derivatives in each. The wave `speeds` are
/// those at the states and half way between.
fn monotone_flux([lower, upper]: [f64; 2], fluxes: [f64; 2], speeds: [f64; 3]) -> (f64, [f64; 2]) {
    let is_apart = (upper - lower).abs() > 1e-6 * lower.abs();
    let of_shock = if is_apart { (fluxes[1] - fluxes[0]) / (upper - lower) } else { 0.0 };
    let waves = speeds.into_iter().fold(lanes::Span::ZERO.with(of_shock), lanes::Span::with);
    if waves.width() == 0.0 {
        return (fluxes[0].midpoint(fluxes[1]), [0.0; 2]);
    }
    let [forward, backward] = [waves.high, -waves.low].map(|speed| speed / waves.width());
    let damping = forward * -waves.low;
    let flux = forward * fluxes[0] + backward * fluxes[1] - damping * (upper - lower);
    (flux, [forward * speeds[0] + damping, backward * speeds[2] - damping])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limited_state_is_exact_on_a_line_stays_between_its_cells_and_has_its_true_slopes() {
        assert_eq!(limited_state([1.0, 2.0, 3.0]).0, 2.5);
        assert_eq!(limited_state([1.0, 2.0, 1.5]).0, 2.0);
        for cells in [[0.0, 1.0, 1.001], [5.0, 4.9, 0.0], [-1.0, 0.3, 0.9]] {
            let (state, slopes) = limited_state(cells);
            assert!((state - cells[1]) * (cells[2] - state) > 0.0);
            for (cell, slope) in slopes.into_iter().enumerate() {
                let mut moved = cells;
                moved[cell] += 1e-8;
                assert!(((limited_state(moved).0 - state) / 1e-8 - slope).abs() < 1e-6);
            }
        }
    }

    #[test]
    fn the_flux_is_upwind_opens_a_fan_and_sees_a_wave_between_two_states_at_rest() {
        let burgers = |[a, b]: [f64; 2]| {
            monotone_flux([a, b], [a * a / 2.0, b * b / 2.0], [a, a.midpoint(b), b]).0
        };
        assert_eq!([[2.0, 1.0], [-1.0, -2.0], [1.0, 2.0]].map(burgers), [2.0, 2.0, 0.5]);
        assert!(burgers([-1.0, 1.0]) <= 0.0);
        // Buckley and Leverett's flux, whose waves stand still at 0 and at 1.
        assert_eq!(monotone_flux([1.0, 0.0], [1.0, 0.0], [0.0, 2.0, 0.0]).0, 1.0);
    }
}
