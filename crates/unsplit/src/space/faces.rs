//! The fluxes through the inner faces of one axis.
//!
//! Most faces share one stencil, and are swept in a single vector loop. Those near a side, a seam
//! or a discontinuity are listed with stencils of their own.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::discontinuities::Discontinuity;
use super::stencils::{
    Weights, gradient, gradient_from_face, interface_flux, mirrored, upwind_value,
};
use lanes::AxisLayout;

/// The cells on each side of a face that its flux may use.
const REACH: usize = 3;

/// The cells in one pass, whose fluxes stay in the first cache.
pub(super) const BLOCK: usize = 1024;

/// Where stencils must stop, for convection and for diffusion.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Barriers {
    pub(super) speed: Vec<Discontinuity>,
    pub(super) diffusivity: Vec<Discontinuity>,
    /// The faces at which the capacity jumps, which convection stops at.
    pub(super) kinks: Vec<usize>,
    /// The faces before a layer that is thinner than a cell, which both stop at.
    pub(super) layers: Vec<usize>,
    /// The faces between a solid cell and another, which both stop at too.
    pub(super) walls: Vec<usize>,
}

/// Whether a face is a barrier, and the cells below and above it up to the next one.
#[derive(Clone, Copy, Debug)]
struct StencilRoom {
    stops: bool,
    cells: [u8; 2],
}

impl StencilRoom {
    fn holds(self, reach: u8) -> bool {
        !self.stops && self.cells.iter().all(|&cells| cells >= reach)
    }
}

/// A face that does not have the usual stencil.
#[derive(Clone, Copy, Debug)]
struct Irregular {
    face: usize,
    cells: [usize; 2 * REACH],
    /// For convection and for diffusion.
    room: [StencilRoom; 2],
    /// Where D jumps, its values below and above over the square of the cell width.
    materials: Option<[f64; 2]>,
    /// The contact resistance times the cell width, which goes with those.
    resistance: f64,
}

/// The irregular faces of an axis in order, the seam of a ring last.
#[derive(Debug)]
pub(super) struct Faces {
    along: AxisLayout,
    irregular: Vec<Irregular>,
    seams: usize,
}

impl Faces {
    pub(super) fn new(along: AxisLayout, has_flow: bool, barriers: &Barriers, width: f64) -> Self {
        const FLOW: u8 = 1;
        const DIFFUSION: u8 = 2;
        let AxisLayout { cells, stride, .. } = along;
        let mut stops = vec![0; along.total];
        barriers.speed.iter().for_each(|discontinuity| stops[discontinuity.face] |= FLOW);
        barriers.kinks.iter().for_each(|&face| stops[face] |= FLOW);
        barriers
            .layers
            .iter()
            .chain(&barriers.walls)
            .for_each(|&face| stops[face] |= FLOW | DIFFUSION);
        for discontinuity in &barriers.diffusivity {
            // Among rough cells, stopping convection too would make it first order.
            stops[discontinuity.face] |=
                if discontinuity.is_rough { DIFFUSION } else { FLOW | DIFFUSION };
        }
        let reach = if has_flow { REACH } else { REACH - 1 };
        let (mut irregular, mut seams) = (Vec::new(), Vec::new());
        for first in along.lines() {
            let at = |index: usize| first + index % cells * stride;
            let is_plain = (0..cells).all(|index| stops[first + index * stride] == 0);
            for index in usize::from(!along.is_periodic)..cells {
                let is_inside = (reach..=cells - reach).contains(&index);
                if is_plain && is_inside {
                    continue;
                }
                let room = [FLOW, DIFFUSION].map(|kind| {
                    let is_open = |face: usize| {
                        stops[at(face)] & kind == 0
                            && (along.is_periodic || !face.is_multiple_of(cells))
                    };
                    let below = (1..REACH).take_while(|&k| is_open(cells + index - k)).count();
                    let above = (1..REACH).take_while(|&k| is_open(index + k)).count();
                    StencilRoom {
                        stops: !is_open(index),
                        cells: [1 + below as u8, 1 + above as u8],
                    }
                });
                if is_inside && (!has_flow || room[0].holds(3)) && room[1].holds(2) {
                    continue;
                }
                let face = at(index);
                let discontinuity = barriers
                    .diffusivity
                    .binary_search_by_key(&face, |discontinuity| discontinuity.face)
                    .ok();
                let materials = discontinuity.map(|discontinuity| {
                    barriers.diffusivity[discontinuity].values.map(|d| d / width / width)
                });
                let cells = std::array::from_fn(|k| at(cells + index + k - REACH));
                if index == 0 { &mut seams } else { &mut irregular }.push(Irregular {
                    face,
                    cells,
                    room,
                    materials,
                    resistance: discontinuity
                        .map_or(0.0, |found| barriers.diffusivity[found].resistance * width),
                });
            }
        }
        irregular.sort_unstable_by_key(|each| each.face);
        let count = seams.len();
        irregular.append(&mut seams);
        Self { along, irregular, seams: count }
    }

    /// The fluxes for these speeds and conductances, in cells and per unit time. Either may be empty.
    /// Faces between two materials count only if these `are_means`, and not slopes across the face.
    pub(super) fn fluxes(
        &self,
        mut speeds: Vec<f64>,
        mut conductances: Vec<f64>,
        are_means: bool,
    ) -> Fluxes {
        let stencil = |each: &Irregular| {
            let [speed, conductance] = [&mut speeds, &mut conductances]
                .map(|all| all.get_mut(each.face).map_or(0.0, std::mem::take));
            let mut weights = each.diffusive(speed, conductance, are_means).map(|weight| -weight);
            if speed != 0.0 {
                let value = each.value(speed > 0.0);
                weights.iter_mut().zip(value).for_each(|(weight, value)| *weight += speed * value);
            }
            // The other weights multiply differences from this cell, so a large mean costs no digits.
            weights[REACH] = speed;
            weights
        };
        let weights = self.irregular.iter().map(stencil).collect();
        for all in [&mut speeds, &mut conductances].into_iter().filter(|all| !all.is_empty()) {
            self.along.lines().for_each(|first| all[first] = 0.0);
        }
        Fluxes { speeds, conductances, weights, upwinding: 1.0 }
    }

    /// The fluxes that are these `factors` times the centred value at each face. Between two materials,
    /// `beside` turns a face, its factor and a side of it into the factor on that side.
    pub(super) fn centred(
        &self,
        mut factors: Vec<f64>,
        beside: impl Fn(usize, f64, usize) -> f64,
    ) -> Fluxes {
        let stencil = |each: &Irregular| {
            let factor = std::mem::take(&mut factors[each.face]);
            let [below, above] = [true, false].map(|is_from_below| each.value(is_from_below));
            // Beside a barrier, a value that is only first order is no match for the other.
            let shares = match [below, above].map(|weights| weights.contains(&1.0)) {
                [true, false] => [0.0, 1.0],
                [false, true] => [1.0, 0.0],
                _ => [0.5; 2],
            };
            let parts = match each.shares_of_resistance() {
                Some(shares) => [0, 1].map(|side| shares[side] * beside(each.face, factor, side)),
                None => shares.map(|share| share * factor),
            };
            let mut weights: Weights =
                std::array::from_fn(|k| parts[0] * below[k] + parts[1] * above[k]);
            weights[REACH] = parts[0] + parts[1];
            weights
        };
        let weights = self.irregular.iter().map(stencil).collect();
        self.along.lines().for_each(|first| factors[first] = 0.0);
        Fluxes { speeds: factors, conductances: Vec::new(), weights, upwinding: 0.0 }
    }

    /// Adds to `out` the flux through each face from `start` on. The seam of a ring is left out.
    pub(super) fn add_fluxes(&self, fluxes: &Fluxes, u: &[f64], start: usize, out: &mut [f64]) {
        let reach = if fluxes.speeds.is_empty() { REACH - 1 } else { REACH } * self.along.stride;
        let end = start + out.len();
        let regular = start.max(reach)..end.min(u.len() + self.along.stride - reach);
        if !regular.is_empty() {
            fluxes.add_regular(
                u,
                self.along.stride,
                regular.clone(),
                &mut out[regular.start - start..],
            );
        }
        let inner = &self.irregular[..self.irregular.len() - self.seams];
        let first = inner.partition_point(|each| each.face < start);
        let listed = inner[first..].iter().zip(&fluxes.weights[first..]);
        for (each, weights) in listed.take_while(|(each, _)| each.face < end) {
            out[each.face - start] += each.flux(weights, u);
        }
    }

    /// Each face of the seam of a ring, and the flux through it.
    pub(super) fn seam_fluxes(
        &self,
        fluxes: &Fluxes,
        u: &[f64],
    ) -> impl Iterator<Item = (usize, f64)> {
        let first = self.irregular.len() - self.seams;
        let seams = self.irregular[first..].iter().zip(&fluxes.weights[first..]);
        seams.map(|(each, weights)| (each.face, each.flux(weights, u)))
    }

    /// Each face where D jumps, and its two-point conductance.
    pub(super) fn interfaces(&self) -> impl Iterator<Item = (usize, f64)> {
        self.irregular
            .iter()
            .filter_map(|each| Some((each.face, series(each.materials?, each.resistance))))
    }
}

/// The conductance between the centres of two cells.
fn series([below, above]: [f64; 2], contact: f64) -> f64 {
    2.0 / (1.0 / below + 1.0 / above + 2.0 * contact)
}

impl Irregular {
    fn room(&self, kind: usize) -> (bool, [usize; 2]) {
        (self.room[kind].stops, self.room[kind].cells.map(usize::from))
    }

    fn value(&self, is_from_below: bool) -> Weights {
        let (stops, [below, above]) = self.room(0);
        let [upwind, downwind] = if is_from_below { [below, above] } else { [above, below] };
        // The flux into a single cell between barriers is first order, as its profile is unknown.
        let upwind = if stops && downwind == 1 { 1 } else { upwind };
        let weights = upwind_value(upwind, if stops { 0 } else { downwind });
        if is_from_below { weights } else { mirrored(weights) }
    }

    /// Between two materials, the part of the face's whole resistance that lies in each. A flux that does
    /// not go with the normal gradient gets through by as much.
    fn shares_of_resistance(&self) -> Option<[f64; 2]> {
        let (materials, (_, cells)) = (self.materials?, self.room(1));
        let cells = if cells.contains(&1) { [1; 2] } else { cells };
        let [below, above] = [0, 1].map(|side| {
            1.0 / (materials[side] * gradient_from_face(cells[side]).iter().sum::<f64>())
        });
        let shares = [below, above].map(|own| own / (below + above + self.resistance));
        Some(shares.map(|share| if share.is_nan() { 0.0 } else { share }))
    }

    /// The weights of D times the gradient.
    fn diffusive(&self, speed: f64, conductance: f64, are_means: bool) -> Weights {
        let (stops, [below, above]) = self.room(1);
        let conductance = match self.materials {
            Some(_) if !are_means => 0.0,
            Some([lower, upper]) if below.min(above) > 1 => {
                return interface_flux((lower, below), (upper, above), self.resistance);
            }
            Some(materials) => series(materials, self.resistance),
            None => conductance,
        };
        if !stops {
            return gradient(below, above).map(|weight| conductance * weight);
        }
        // Beside a first-order upwind value, Scharfetter and Gummel's conductance is exact at rest.
        let peclet = speed.abs() / conductance;
        let is_upwind = are_means && self.value(speed > 0.0).contains(&1.0) && peclet.is_normal();
        let fitted = if is_upwind { peclet / peclet.exp_m1() } else { 1.0 };
        gradient(1, 1).map(|weight| fitted * conductance * weight)
    }

    #[inline(always)]
    fn flux(&self, weights: &Weights, u: &[f64]) -> f64 {
        let own = u[self.cells[REACH]];
        let term = |k: usize| weights[k] * (u[self.cells[k]] - own);
        (weights[REACH] * own + term(0)) + (term(1) + term(2)) + (term(4) + term(5))
    }
}

/// A linear map from cell averages to the fluxes through the inner faces of an axis.
#[derive(Debug, Default)]
pub(super) struct Fluxes {
    /// These two are 0 at all but the regular faces.
    speeds: Vec<f64>,
    conductances: Vec<f64>,
    /// For each irregular face.
    weights: Vec<Weights>,
    /// 1 if the values at regular faces are upwind ones, and 0 if they are centred.
    upwinding: f64,
}

impl Fluxes {
    fn add_regular(&self, u: &[f64], stride: usize, faces: Range<usize>, out: &mut [f64]) {
        let out = &mut out[..faces.len()];
        let cell = |k: usize| &u[faces.start + k * stride - REACH * stride..];
        let [b, c, d, e] = [1, 2, 3, 4].map(cell);
        if !self.conductances.is_empty() {
            let conductances = &self.conductances[faces.start..];
            update_lanes!(lanes in out => {
                let (inner, outer) = (lanes.load(d) - lanes.load(c), lanes.load(e) - lanes.load(b));
                let descent = inner.mul_add(-15.0 / 12.0, outer * (1.0 / 12.0));
                lanes.load(conductances).mul_add(descent, lanes.load(out))
            });
        }
        if !self.speeds.is_empty() {
            let upwinding = self.upwinding;
            let (speeds, [a, f]) = (&self.speeds[faces.start..], [0, 5].map(cell));
            update_lanes!(lanes in out => {
                let (a, b, c) = (lanes.load(a), lanes.load(b), lanes.load(c));
                let (d, e, f) = (lanes.load(d), lanes.load(e), lanes.load(f));
                // The upwind value is a centred one, less a fifth difference.
                let middle = c + d;
                let bend = ((b + e) - middle).mul_add(-8.0 / 60.0, ((a + f) - middle) * (1.0 / 60.0));
                let fifth = (d - c).mul_add(-10.0 / 60.0, (e - b).mul_add(5.0 / 60.0, (a - f) * (1.0 / 60.0)));
                let speed = lanes.load(speeds);
                speed.mul_add(middle.mul_add(0.5, bend), (speed.abs() * upwinding).mul_add(fifth, lanes.load(out)))
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::assert_close;

    const CELLS: usize = 20;

    /// The flux through each face of a line of unit cells, but the first.
    fn inner_fluxes(barriers: &Barriers, [speed, conductance]: [f64; 2], u: &[f64]) -> Vec<f64> {
        let faces =
            Faces::new(AxisLayout::all([(CELLS, false)].into_iter())[0], true, barriers, 1.0);
        let fluxes = faces.fluxes(vec![speed; CELLS], vec![conductance; CELLS], true);
        let mut out = vec![0.0; CELLS];
        faces.add_fluxes(&fluxes, u, 0, &mut out);
        out.split_off(1)
    }

    #[test]
    fn the_flux_of_a_cubic_is_exact_at_regular_and_irregular_faces() {
        let u: Vec<f64> =
            (0..CELLS as i32).map(|j| f64::from((j + 1).pow(4) - j.pow(4)) / 4.0).collect();
        for speed in [2.0, -2.0] {
            let exact = (1..CELLS).map(|face| face as f64).map(|x| x * x * (speed * x - 0.7 * 3.0));
            assert_close(
                &inner_fluxes(&Barriers::default(), [speed, 0.7], &u),
                &exact.collect::<Vec<_>>(),
                1e-10,
            );
        }
    }

    #[test]
    fn no_stencil_reaches_across_a_jump_in_the_velocity() {
        let jump = Discontinuity { face: 9, values: [1.0, 2.0], is_rough: false, resistance: 0.0 };
        let barriers = Barriers { speed: vec![jump], ..Barriers::default() };
        let level = |cell: usize| if cell < 9 { 3.0 } else { -8.0 };
        let u: Vec<f64> = (0..CELLS).map(level).collect();
        for (speed, upwind) in [(1.0, 1), (-1.0, 0)] {
            let exact: Vec<f64> = (1..CELLS).map(|face| speed * level(face - upwind)).collect();
            assert_close(&inner_fluxes(&barriers, [speed, 0.0], &u), &exact, 1e-13);
        }
    }

    #[test]
    fn nothing_flows_into_a_thin_layer_that_is_at_rest() {
        let barriers = Barriers { layers: vec![CELLS - 1], ..Barriers::default() };
        // At a cell Péclet number of 4, the state at rest grows by exp(4) from cell to cell.
        let u: Vec<f64> =
            (1..=CELLS).map(|cell| (4.0 * (cell as f64 - CELLS as f64)).exp()).collect();
        assert_close(&inner_fluxes(&barriers, [2.0, 0.5], &u)[CELLS - 2..], &[0.0], 1e-15);
    }
}
