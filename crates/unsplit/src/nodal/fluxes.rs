//! The fluxes through the faces of one patch, with their derivatives in the nodes.

use super::sampler::{Reading, Species};
use super::stencil::{Stencil, WIDTH, Weights, weigh};
use super::topology::Patch;

/// The time and the state about which the equations are linearised.
#[derive(Clone, Copy)]
pub(super) struct State<'a> {
    pub(super) time: f64,
    /// The values of each species at the nodes.
    pub(super) fields: &'a [Vec<f64>],
    pub(super) species: &'a [Species],
    pub(super) stencils: &'a [Stencil],
}

impl<'a> State<'a> {
    pub(super) fn on(self, patch: &'a Patch) -> Reading<'a> {
        Reading { places: &patch.places, time: self.time, species: self.species, only: None }
    }
}

/// Fluxes up the axis, at the centres of the faces, in cells per unit time.
#[derive(Debug, Default)]
pub(super) struct Fluxes {
    pub(super) values: Vec<f64>,
    /// As [`Averaging`](super::averaging::Averaging) has it. It may be empty.
    pub(super) excess: Vec<f64>,
    /// The derivatives in the species' own nodes.
    pub(super) slopes: Vec<Weights>,
    /// Other fields by their numbers, each with the derivatives in its value on the face. The species come first,
    /// and then the gradients of this one along each axis.
    pub(super) others: Vec<(usize, Vec<f64>)>,
    /// The derivatives of a monotone two-point flux in the node below and, negated, in the one above.
    pub(super) two_point: Vec<[f64; 2]>,
}

impl Fluxes {
    pub(super) fn clear(&mut self, count: usize) {
        lanes::sized(&mut self.values, count).fill(0.0);
        self.excess.clear();
        self.slopes.clear();
        self.slopes.resize(count, [0.0; WIDTH]);
        self.two_point.clear();
        self.two_point.resize(count, [0.0; 2]);
        self.others.iter_mut().for_each(|(_, slopes)| slopes.fill(0.0));
    }

    /// The derivatives in another `field`.
    pub(super) fn other(&mut self, field: usize) -> &mut [f64] {
        let place = self.others.iter().position(|each| each.0 == field).unwrap_or_else(|| {
            self.others.push((field, vec![0.0; self.values.len()]));
            self.others.len() - 1
        });
        &mut self.others[place].1
    }

    /// Adds the `excess` of a coefficient, which may be empty, times what that multiplies on each face.
    pub(super) fn add_excess(&mut self, excess: &[f64], times: impl Fn(usize) -> f64) {
        if !excess.is_empty() {
            self.excess.resize(excess.len(), 0.0);
            let faces = self.excess.iter_mut().zip(excess).enumerate();
            faces.for_each(|(face, (sum, excess))| *sum += excess * times(face));
        }
    }

    /// Adds `weight` times one `face` of `other`.
    pub(super) fn add_face(&mut self, face: usize, weight: f64, other: &Self) {
        self.values[face] += weight * other.values[face];
        add_weights(&mut self.slopes[face], weight, &other.slopes[face]);
        for (field, slopes) in &other.others {
            self.other(*field)[face] += weight * slopes[face];
        }
        if let Some(excess) = other.excess.get(face) {
            self.excess.resize(other.excess.len(), 0.0);
            self.excess[face] += weight * excess;
        }
    }

    /// Sets `out` to the changes in the fluxes for a change in the `own` field, and in those that `field` gives.
    pub(super) fn changes<'a>(
        &self,
        (patch, stencils): (&Patch, &[Stencil]),
        own: &[f64],
        field: impl Fn(usize) -> &'a [f64],
        out: &mut [f64],
    ) {
        lanes::fill_chunks(out, |first, out| {
            let faces = patch.faces[first..].iter().zip(&self.slopes[first..]);
            out.iter_mut()
                .zip(faces)
                .for_each(|(out, (face, slopes))| *out = weigh(slopes, &face.gather(own)));
        });
        for (number, slopes) in &self.others {
            let field = field(*number);
            lanes::fill_chunks(out, |first, out| {
                for (face, out) in (first..).zip(out) {
                    let value = weigh(
                        patch.interpolation(stencils, face),
                        &patch.faces[face].gather(field),
                    );
                    *out += slopes[face] * value;
                }
            });
        }
    }
}

impl Patch {
    /// The weights of the value on a `face`, which are second order if it is troubled.
    #[inline]
    pub(super) fn interpolation<'a>(&self, stencils: &'a [Stencil], face: usize) -> &'a Weights {
        let stencil = &stencils[self.faces[face].stencil as usize];
        if self.is_troubled[face] { &stencil.mean } else { &stencil.value }
    }

    /// Sets `out` to the values of `field` on the faces.
    pub(super) fn interpolate(&self, stencils: &[Stencil], field: &[f64], out: &mut Vec<f64>) {
        lanes::fill_chunks(lanes::sized(out, self.faces.len()), |first, out| {
            for (face, out) in (first..).zip(out) {
                *out = departure(
                    self.interpolation(stencils, face),
                    &self.faces[face].gather(field),
                    1.0,
                );
            }
        });
    }
}

/// Σ weight × value, for weights that add up to `total`. Summing departures from one value keeps a constant exact.
#[inline(always)]
pub(super) fn departure(weights: &Weights, values: &Weights, total: f64) -> f64 {
    total * values[2] + weigh(weights, &values.map(|value| value - values[2]))
}

#[inline(always)]
pub(super) fn add_weights(sums: &mut Weights, factor: f64, weights: &Weights) {
    (0..WIDTH).for_each(|slot| sums[slot] += factor * weights[slot]);
}
