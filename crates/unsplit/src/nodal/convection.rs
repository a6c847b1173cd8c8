//! What the flow carries through the faces.
//!
//! Each face has a state from below and one from above: fifth order where u is smooth, and by van Leer's limited
//! slopes where it is troubled. The flux between them is Engquist and Osher's, which is monotone and has a
//! continuous derivative.

use equation::Flux;
use lanes::sized;

use super::fluxes::{Fluxes, State, add_weights, departure};
use super::sampler::{Continuation, Reading, Sampler, Samples};
use super::stencil::{Stencil, WIDTH, Weights};
use super::topology::Patch;

/// The halvings that place a state at which the waves stand still. The flux there is level, so its error is the
/// square of that in the state.
const SONIC_HALVINGS: usize = 12;

#[derive(Debug)]
pub(super) struct Convection {
    own: usize,
    per_width: f64,
    /// The velocity if the flux is linear, and otherwise the flux.
    term: Sampler,
    is_linear: bool,
    /// The states from below and from above, with their speeds and their fluxes.
    states: [Vec<f64>; 2],
    speeds: [Vec<f64>; 2],
    fluxes: [Samples; 2],
    carried: Vec<f64>,
}

impl Convection {
    pub(super) fn new(
        (flux, width): (&Flux, f64),
        (patch, probe_times): (&Patch, &[f64]),
        species @ (own, _): (usize, &[usize]),
    ) -> Self {
        let term = flux.function().unwrap_or(flux.speed());
        let mut term = Sampler::new(
            term.products(),
            Continuation::Tangent,
            (&patch.places, probe_times),
            species,
        );
        // An overshoot must be carried off as the flux itself would, and not along a tangent that may be steep.
        term.domain = Some(lanes::Span::EVERYTHING);
        Self {
            own,
            per_width: 1.0 / width,
            term,
            is_linear: flux.is_linear(),
            states: Default::default(),
            speeds: Default::default(),
            fluxes: Default::default(),
            carried: Vec::new(),
        }
    }

    pub(super) fn set_time(&mut self, patch: &Patch, time: f64) {
        self.term.set_time(&patch.places, time);
    }

    /// The speeds of the waves when u has these `states`, in cells per unit time.
    pub(super) fn speeds_at(&mut self, reading: Reading<'_>, states: &[f64]) -> Vec<f64> {
        self.term.read(reading, |_| states, !self.is_linear);
        let speeds = if self.is_linear { &self.term.samples } else { &self.term.slopes[0] };
        lanes::mapped(&speeds.values, |speed| speed * self.per_width)
    }

    /// The fluxes of these `states`, unless the flux is linear.
    pub(super) fn fluxes_at(&mut self, reading: Reading<'_>, states: &[f64]) -> Option<Vec<f64>> {
        (!self.is_linear).then(|| {
            self.term.read(reading, |_| states, false);
            self.term.samples.values.clone()
        })
    }

    /// The velocities as they were last read, if the flux is linear.
    pub(super) fn velocities(&self) -> impl Iterator<Item = f64> {
        self.term
            .samples
            .values
            .iter()
            .filter(|_| self.is_linear)
            .map(|speed| speed * self.per_width)
    }

    pub(super) fn add(&mut self, patch: &Patch, state: State<'_>, fluxes: &mut Fluxes) {
        if !self.is_linear {
            return self.add_nonlinear(patch, state, fluxes);
        }
        let (u, count) = (&state.fields[self.own], patch.faces.len());
        self.term.read(state.on(patch), |_| u, false);
        let carried = sized(&mut self.carried, count);
        for (face, &speed) in self.term.samples.values.iter().enumerate() {
            let (speed, side) = (speed * self.per_width, usize::from(speed < 0.0));
            let (value, weights) = upwind_state(patch, state.stencils, u, (face, side));
            carried[face] = self.per_width * value;
            fluxes.values[face] += speed * value;
            add_weights(&mut fluxes.slopes[face], speed, &weights);
            fluxes.two_point[face][side] += speed.abs();
        }
        fluxes.add_excess(&self.term.samples.excess, |face| carried[face]);
    }

    fn add_nonlinear(&mut self, patch: &Patch, state: State<'_>, fluxes: &mut Fluxes) {
        let (u, count, reading) = (&state.fields[self.own], patch.faces.len(), state.on(patch));
        for side in 0..2 {
            for (face, value) in sized(&mut self.states[side], count).iter_mut().enumerate() {
                *value = upwind_state(patch, state.stencils, u, (face, side)).0;
            }
            self.term.read(reading, |_| &self.states[side], true);
            std::mem::swap(&mut self.speeds[side], &mut self.term.slopes[0].values);
            std::mem::swap(&mut self.fluxes[side], &mut self.term.samples);
        }
        // Across a front the waves may turn and turn back, so there the state half way is looked at too.
        let ([lower, upper], [slow, fast]) = (&self.states, &self.speeds);
        let mut middle_speeds = slow.clone();
        if !patch.troubled.is_empty() {
            let middles = patch.troubled.iter().map(|&face| lower[face].midpoint(upper[face]));
            let middles: Vec<f64> = middles.collect();
            self.term.read(Reading { only: Some(&patch.troubled), ..reading }, |_| &middles, true);
            let speeds = patch.troubled.iter().zip(&self.term.slopes[0].values);
            speeds.for_each(|(&face, &speed)| middle_speeds[face] = speed);
        }
        let mut turning = Vec::new();
        fluxes.excess.resize(self.fluxes[0].excess.len(), 0.0);
        for face in 0..count {
            let speeds = [slow[face], middle_speeds[face], fast[face]];
            let [forward, backward] =
                [1.0, -1.0].map(|sign| speeds.iter().any(|it| sign * it > 0.0));
            let upwind = &self.fluxes[usize::from(backward)];
            fluxes.values[face] += self.per_width * upwind.values[face];
            fluxes
                .excess
                .get_mut(face)
                .into_iter()
                .for_each(|sum| *sum += self.per_width * upwind.excess[face]);
            turning.extend((forward && backward).then_some(face));
            for (side, speed) in [slow[face].max(0.0), fast[face].min(0.0)].into_iter().enumerate()
            {
                if speed != 0.0 {
                    let weights = upwind_state(patch, state.stencils, u, (face, side)).1;
                    add_weights(&mut fluxes.slopes[face], speed * self.per_width, &weights);
                    fluxes.two_point[face][side] += speed.abs() * self.per_width;
                }
            }
        }
        if !turning.is_empty() {
            let added = self.forward_parts(reading, &turning, &middle_speeds);
            turning
                .iter()
                .zip(added)
                .for_each(|(&face, part)| fluxes.values[face] += self.per_width * part);
        }
    }

    /// For some `faces` whose waves run both ways, the integral of the forward speed from the upper state to the lower.
    fn forward_parts(
        &mut self,
        reading: Reading<'_>,
        faces: &[usize],
        middle_speeds: &[f64],
    ) -> Vec<f64> {
        let halves: Vec<usize> = faces.iter().flat_map(|&face| [face; 2]).collect();
        let end = |half: usize| [&self.states, &self.speeds].map(|all| all[half % 2][halves[half]]);
        let middle = |face: usize| self.states[0][face].midpoint(self.states[1][face]);
        // A face that is not troubled has no speed half way, and its first half is empty.
        let inner = |half: usize| match middle_speeds[halves[half]] == self.speeds[0][halves[half]]
        {
            true => self.states[0][halves[half]],
            false => middle(halves[half]),
        };
        let mut brackets: Vec<[f64; 2]> =
            (0..halves.len()).map(|half| [end(half)[0], inner(half)]).collect();
        for _ in 0..SONIC_HALVINGS {
            let points: Vec<f64> = brackets.iter().map(|[a, b]| a.midpoint(*b)).collect();
            self.term.read(Reading { only: Some(&halves), ..reading }, |_| &points, true);
            for (half, speed) in self.term.slopes[0].values.iter().enumerate() {
                let is_like_middle = (*speed > 0.0) == (middle_speeds[halves[half]] > 0.0);
                brackets[half][usize::from(is_like_middle)] = points[half];
            }
        }
        let path = |(index, &face): (usize, &usize)| {
            let [first, second] = [0, 1].map(|half| brackets[2 * index + half][0]);
            [self.states[0][face], first, second, self.states[1][face]]
        };
        let states: Vec<f64> = faces.iter().enumerate().flat_map(path).collect();
        let sites: Vec<usize> = faces.iter().flat_map(|&face| [face; 4]).collect();
        let values =
            self.fluxes_at(Reading { only: Some(&sites), ..reading }, &states).unwrap_or_default();
        let forward = |(states, values): (&[f64], &[f64])| {
            let drops = (0..3).map(|step| values[step] - values[step + 1]);
            drops.filter(|drop| drop * (states[0] - states[3]).signum() > 0.0).sum::<f64>()
        };
        states.chunks(4).zip(values.chunks(4)).map(forward).collect()
    }
}

/// The state on a `face` that comes from below (0) or above (1), and its derivatives in the nodes.
#[inline(always)]
fn upwind_state(
    patch: &Patch,
    stencils: &[Stencil],
    u: &[f64],
    (face, side): (usize, usize),
) -> (f64, Weights) {
    let (values, stencil) =
        (patch.faces[face].gather(u), &stencils[patch.faces[face].stencil as usize]);
    if !patch.is_troubled[face] {
        return (departure(&stencil.upwind[side], &values, 1.0), stencil.upwind[side]);
    }
    let [a, b, c, d] = stencil.nearest;
    let slots = if side == 0 { [a, b, c] } else { [d, c, b] };
    let (state, slopes) =
        limited_state(slots.map(|slot| values[slot]), patch.gaps(stencil, face).of_cells[side]);
    let mut weights = [0.0; WIDTH];
    slots.into_iter().zip(slopes).for_each(|(slot, slope)| weights[slot] += slope);
    (state, weights)
}

/// The value of the middle one of three nodes at its face with the last, and the derivatives of that in each.
/// `closeness` is one over the distances between them.
#[inline]
fn limited_state([far, own, other]: [f64; 3], closeness: [f64; 2]) -> (f64, [f64; 3]) {
    let (behind, ahead) = (closeness[0] * (own - far), closeness[1] * (other - own));
    if behind == 0.0 || ahead == 0.0 || (behind > 0.0) != (ahead > 0.0) {
        return (own, [0.0, 1.0, 0.0]);
    }
    let [of_behind, of_ahead] = [ahead, behind].map(|change| change / (behind + ahead));
    let [by_behind, by_ahead] =
        [closeness[0] * of_behind * of_behind, closeness[1] * of_ahead * of_ahead];
    (own + of_behind * behind, [-by_behind, 1.0 + by_behind - by_ahead, by_ahead])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limited_state_is_exact_on_a_line_stays_between_its_cells_and_has_its_true_slopes() {
        assert_eq!(limited_state([1.0, 2.0, 3.0], [1.0; 2]).0, 2.5);
        assert_eq!(limited_state([1.5, 2.0, 3.0], [2.0, 1.0]).0, 2.5);
        assert_eq!(limited_state([1.0, 2.0, 1.5], [1.0; 2]).0, 2.0);
        for cells in [[0.0, 1.0, 1.001], [5.0, 4.9, 0.0], [-1.0, 0.3, 0.9]] {
            let (state, slopes) = limited_state(cells, [2.0, 1.0]);
            assert!((state - cells[1]) * (cells[2] - state) > 0.0);
            for (cell, slope) in slopes.into_iter().enumerate() {
                let mut moved = cells;
                moved[cell] += 1e-8;
                assert!(((limited_state(moved, [2.0, 1.0]).0 - state) / 1e-8 - slope).abs() < 1e-6);
            }
        }
    }
}
