//! The diffusive flux through each node, as weights on the masses of the cells near it.
//!
//! Let m(ξ) be the mass and x(ξ) the position up to node number ξ. Then u = m′/x′, and
//! u_x = (m″ - m′ x″/x′)/x′². One pair of stencils gives m′ and m″ from the masses, and x′ and x″
//! from the widths, so moving nodes keep the order, and a constant has no flux.

use std::ops::{Add, Div, Mul, Sub};

use super::edge::Rule;
use super::nodes::Nodes;
use super::window::{End, Sites, Window};
use crate::{Error, Reconstruction, Term};
use lanes::{Span, sized};

/// A node's stencil covers three cells on each side.
pub(super) const WIDTH: usize = 6;

/// The weights for the value and for the slope at a node.
type Pair = [[f64; WIDTH]; 2];

const FOURTH_ORDER: Pair = [
    [0.0, -1.0 / 12.0, 7.0 / 12.0, 7.0 / 12.0, -1.0 / 12.0, 0.0],
    [0.0, 1.0 / 12.0, -5.0 / 4.0, 5.0 / 4.0, -1.0 / 12.0, 0.0],
];
const SIXTH_ORDER: Pair = [
    [1.0 / 60.0, -2.0 / 15.0, 37.0 / 60.0, 37.0 / 60.0, -2.0 / 15.0, 1.0 / 60.0],
    [-1.0 / 90.0, 5.0 / 36.0, -49.0 / 36.0, 49.0 / 36.0, -5.0 / 36.0, 1.0 / 90.0],
];
const TWO_POINT: Pair = [[0.0, 0.0, 0.5, 0.5, 0.0, 0.0], [0.0, 0.0, -1.0, 1.0, 0.0, 0.0]];
/// For the first node above a lower side.
const OFF_CENTRE: Pair = [
    [0.0, 0.0, 1.0 / 4.0, 13.0 / 12.0, -5.0 / 12.0, 1.0 / 12.0],
    [0.0, 0.0, -11.0 / 12.0, 3.0 / 4.0, 1.0 / 4.0, -1.0 / 12.0],
];
/// At a side, from the four nearest cells: the value, and the inward slope of the quartic that
/// vanishes there.
pub(super) const SIDE_VALUE: [f64; 4] = [25.0 / 12.0, -23.0 / 12.0, 13.0 / 12.0, -1.0 / 4.0];
const SIDE_SLOPE: [f64; 4] = [415.0 / 72.0, -161.0 / 72.0, 55.0 / 72.0, -1.0 / 8.0];

/// The fourth difference of a diffusivity, relative to its size, that marks a jump.
const JUMP: f64 = 0.05;

pub(super) fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The four of `values` nearest to `side`, going inward.
pub(super) fn nearest(values: &[f64], side: usize) -> [f64; 4] {
    match (side, values) {
        (0, &[a, b, c, d, ..]) | (_, &[.., d, c, b, a]) => [a, b, c, d],
        _ => unreachable!("a window has at least five cells"),
    }
}

/// u on a side where a u + b ∂u/∂n = value, from the four nearest averages.
pub(super) fn side_value([a, b, value]: [f64; 3], nearest: [f64; 4]) -> f64 {
    let departures = nearest.map(|average| average - nearest[0]);
    let pull = value - a * nearest[0] + b * dot(&SIDE_SLOPE, &departures);
    nearest[0] + pull / (a + b * SIDE_SLOPE.iter().sum::<f64>())
}

#[derive(Default)]
pub(super) struct Stencils {
    /// Entry j of row k weighs cell j + k - 3 in the flux through node j.
    pub(super) weights: [Vec<f64>; WIDTH],
    /// The inward flux at each end: weights on the four nearest cells, and on the rule's value.
    pub(super) sides: [([f64; 4], f64); 2],
    /// The largest D Δt/Δx².
    pub(super) stiffness: f64,
}

#[derive(Default)]
pub(super) struct StencilScratch {
    along: Vec<f64>,
    numbers: Vec<f64>,
    widths: Vec<f64>,
}

impl Stencils {
    pub(super) fn build(
        &mut self,
        window: &Window<'_>,
        diffusivity: &Term,
        nodes: &Nodes,
        rules: [Rule; 2],
        scratch: &mut StencilScratch,
    ) -> Result<(), Error> {
        let StencilScratch { along, numbers, widths } = scratch;
        let (cells, count) = (window.cells, window.cells + 1);
        window.sample(diffusivity, (Sites::Nodes(0.0), nodes), &[], along, numbers);
        let span = Span::of(numbers);
        if span.low < 0.0 {
            let node = numbers.iter().position(|&value| value == span.low).unwrap_or_default();
            return Err(Error::negative_diffusivity(span.low, window.place(node), nodes.time));
        }
        let factor = window.courant_per_speed() / window.width();
        self.stiffness = factor * span.high;
        let widths = sized(widths, cells + WIDTH);
        let is_ring = window.ends[0] == End::Periodic;
        let ends = [if is_ring { mesh::Extension::Periodic } else { mesh::Extension::Constant }; 2];
        mesh::extend(nodes.widths().unwrap_or(&[1.0]), ends, 0.0, -3, widths);

        let is_sixth = window.sweep.scheme.reconstruction != Reconstruction::Ao53;
        let centred = if is_sixth { SIXTH_ORDER } else { FOURTH_ORDER };
        let mut rows = self.weights.each_mut().map(|row| sized(row, count));
        let (widths, numbers) = (&*widths, &numbers[..]);
        for_lanes!(lanes in count => {
            let mut near = [lanes.splat(0.0); WIDTH];
            for (offset, width) in near.iter_mut().enumerate() {
                *width = lanes.load(&widths[offset..]);
            }
            let weights = weights(&centred, near, lanes.load(numbers) * factor, lanes.splat(1.0));
            for (row, weight) in rows.iter_mut().zip(weights) {
                lanes.store(weight, row);
            }
        });

        let mut replace = |node: usize, pair: &Pair, number: f64| {
            let near = std::array::from_fn(|offset| widths[node + offset]);
            for (row, weight) in
                self.weights.iter_mut().zip(weights(pair, near, factor * number, 1.0))
            {
                row[node] = weight;
            }
        };
        for (side, rule) in rules.into_iter().enumerate() {
            self.sides[side] = ([0.0; 4], 0.0);
            if rule == Rule::Ghosts {
                continue;
            }
            let node = |depth: usize| [depth, cells - depth][side];
            let mirrored =
                [OFF_CENTRE[0], OFF_CENTRE[1].map(|weight| -weight)].map(|mut weights| {
                    weights.reverse();
                    weights
                });
            replace(node(0), &TWO_POINT, 0.0);
            replace(node(1), &[OFF_CENTRE, mirrored][side], numbers[node(1)]);
            replace(node(2), &FOURTH_ORDER, numbers[node(2)]);
            self.sides[side] = match rule {
                Rule::Robin { a, b, .. } => {
                    let nearest = nearest(&widths[3..3 + cells], side);
                    let slope =
                        SIDE_SLOPE.map(|weight| weight / dot(&SIDE_VALUE, &nearest).powi(2));
                    let steepness = dot(&slope, &nearest);
                    let conductance = factor * numbers[node(0)] / (a + b * steepness);
                    (slope.map(|weight| -conductance * a * weight), conductance * steepness)
                }
                Rule::Total { convective: Some([speed, _]), .. } => {
                    let factor = window.courant_per_speed();
                    (SIDE_VALUE.map(|weight| -factor * speed * weight), factor)
                }
                _ => ([0.0; 4], 0.0),
            };
        }

        // Across a jump in D, u has a kink that no wide stencil may span, and D averages harmonically.
        if span.width() > JUMP * span.low {
            let inner = usize::from(rules[0] != Rule::Ghosts)
                ..count - usize::from(rules[1] != Rule::Ghosts);
            let mut done = inner.start;
            for (first, five) in numbers.array_windows::<5>().enumerate() {
                if dot(five, &[1.0, -4.0, 6.0, -4.0, 1.0]).abs()
                    > JUMP * five.iter().copied().fold(0.0, f64::max)
                {
                    let nodes_near = done.max(first)..inner.end.min(first + 5);
                    done = nodes_near.end;
                    for node in nodes_near {
                        replace(
                            node,
                            &TWO_POINT,
                            harmonic_mean(window, diffusivity, along[node], nodes.time),
                        );
                    }
                }
            }
        }
        if is_ring {
            self.weights.iter_mut().for_each(|row| row[cells] = row[0]);
        }
        Ok(())
    }
}

/// The harmonic mean of `diffusivity` between the centres of the two cells that meet at `coordinate`.
fn harmonic_mean(window: &Window<'_>, diffusivity: &Term, coordinate: f64, time: f64) -> f64 {
    let mut node = window.position;
    node[window.axis()] = coordinate;
    let at = |part: f64| window.sweep.direction.shifted_inside(node, part * window.width());
    let resistances =
        [-0.375, -0.125, 0.125, 0.375].map(|part| 1.0 / diffusivity.at(0.0, at(part), time));
    4.0 / resistances.iter().sum::<f64>()
}

/// The weights of the flux at a node, or a vector of them, from the `widths` of the cells near it.
#[inline(always)]
fn weights<T>([value, slope]: &Pair, widths: [T; WIDTH], number: T, one: T) -> [T; WIDTH]
where
    T: Copy
        + Add<Output = T>
        + Sub<Output = T>
        + Mul<Output = T>
        + Div<Output = T>
        + Mul<f64, Output = T>,
{
    let (mut stretch, mut bend) = (one, one * 0.0);
    for offset in 0..WIDTH {
        stretch = stretch + (widths[offset] - one) * value[offset];
        bend = bend + (widths[offset] - one) * slope[offset];
    }
    let inverse = one / stretch;
    let conductance = number * inverse * inverse;
    let drift = conductance * bend * inverse;
    let mut weights = [one; WIDTH];
    for offset in 0..WIDTH {
        weights[offset] = drift * value[offset] - conductance * slope[offset];
    }
    weights
}
