//! The diffusion operator of a window: applied, and inverted with factors that are kept for reuse.

use fearless_simd::prelude::*;
use timestepping::{BandMatrix, BandSolver};

use super::edge::Rule;
use super::nodes::Nodes;
use super::stencil::{StencilScratch, Stencils, WIDTH, dot, nearest};
use super::window::{End, Window};
use crate::slices::{add_scaled, sized};
use crate::{Error, Term, Variable};

/// Operators kept: enough for the sweep lengths and strips of one step, unless they are huge.
const KEPT: usize = 8;
const HUGE: usize = 1 << 16;

/// All that an operator depends on, when its cells have width 1.
#[derive(Clone, Copy, PartialEq)]
struct Key {
    axis: usize,
    cells: usize,
    ends: [End; 2],
    duration: f64,
    /// The position and time, with 0 for whatever the diffusivity ignores.
    place: [f64; 4],
    /// The rules, with 0 for their data.
    rules: [Rule; 2],
}

#[derive(Default)]
struct Operator {
    key: Option<Key>,
    stencils: Stencils,
    solver: BandSolver,
    /// The weight on the operator in the system that `solver` holds.
    factored_for: Option<f64>,
}

#[derive(Default)]
pub(super) struct Diffusion {
    /// The most recently used first.
    operators: Vec<Operator>,
    rules: [Rule; 2],
    scratch: StencilScratch,
    matrix: BandMatrix,
    padded: Vec<f64>,
    departures: Vec<f64>,
    pub(super) fluxes: Vec<f64>,
}

impl Diffusion {
    /// Makes current the operator on `nodes`.
    pub(super) fn prepare(
        &mut self,
        window: &Window<'_>,
        diffusivity: &Term,
        nodes: &Nodes,
        rules: [Rule; 2],
    ) -> Result<(), Error> {
        self.rules = rules;
        let key = nodes.widths().is_none().then(|| {
            let mut place =
                [0.0, 0.0, 0.0, if diffusivity.depends_on(Variable::T) { nodes.time } else { 0.0 }];
            for axis in (0..3).filter(|&axis| diffusivity.varies_along(axis)) {
                let is_along = axis == window.axis();
                place[axis] = if is_along {
                    window.first as f64 - nodes.moved()[0]
                } else {
                    window.position[axis]
                };
            }
            let rules = rules.map(|rule| match rule {
                Rule::Robin { a, b, .. } => Rule::Robin { a, b, value: 0.0 },
                Rule::Total { convective, .. } => Rule::Total {
                    inward: 0.0,
                    convective: convective.map(|[speed, _]| [speed, 0.0]),
                },
                Rule::Ghosts => rule,
            });
            Key {
                axis: window.axis(),
                cells: window.cells,
                ends: window.ends,
                duration: window.duration,
                place,
                rules,
            }
        });
        let found = self.operators.iter().position(|operator| operator.key == key);
        let slot = found.unwrap_or_else(|| {
            if self.operators.is_empty() || (self.operators.len() < KEPT && window.cells < HUGE) {
                self.operators.push(Operator::default());
            }
            self.operators.len() - 1
        });
        self.operators[..=slot].rotate_right(1);
        if found.is_none() || key.is_none() {
            let operator = &mut self.operators[0];
            (operator.key, operator.factored_for) = (None, None);
            operator.stencils.build(window, diffusivity, nodes, rules, &mut self.scratch)?;
            operator.key = key;
        }
        Ok(())
    }

    pub(super) fn stiffness(&self) -> f64 {
        self.operators[0].stencils.stiffness
    }

    /// Sets `fluxes` from `masses`.
    pub(super) fn apply(&mut self, window: &Window<'_>, nodes: &Nodes, masses: &[f64]) {
        let Stencils { weights, sides, .. } = &self.operators[0].stencils;
        let (cells, count) = (window.cells, window.cells + 1);
        // A constant has no flux, and taking one off keeps a large mean out of the rounding.
        let level = if window.ends.contains(&End::Zero) {
            0.0
        } else {
            masses[0] / nodes.widths().map_or(1.0, |w| w[0])
        };
        let departures = sized(&mut self.departures, cells);
        match nodes.widths() {
            Some(widths) => {
                departures.copy_from_slice(masses);
                add_scaled(departures, -level, widths);
            }
            None => vectorised!(for (departure, mass) in departures.iter_mut().zip(masses) {
                *departure = mass - level;
            }),
        }
        let padded = window.pad(departures, WIDTH / 2, &mut self.padded);
        let fluxes = sized(&mut self.fluxes, count);
        for_lanes!(lanes in count => {
            let mut flux = lanes.splat(0.0);
            for (offset, weights) in weights.iter().enumerate() {
                flux = lanes.load(weights).mul_add(lanes.load(&padded[offset..]), flux);
            }
            lanes.store(flux, fluxes);
        });
        for (side, (on_cells, on_value)) in sides.iter().enumerate() {
            let value = match self.rules[side] {
                Rule::Ghosts => continue,
                Rule::Total { inward, convective } => {
                    convective.map_or(0.0, |[speed, offset]| inward - offset - speed * level)
                }
                Rule::Robin { a, value, .. } => value - a * level,
            };
            let nearest = nearest(departures, side);
            fluxes[side * cells] = [1.0, -1.0][side] * (dot(on_cells, &nearest) + on_value * value);
        }
    }

    /// Solves (1 - weight (operator + diagonal)) x = `values` in place. `diagonal` may be empty.
    pub(super) fn solve(
        &mut self,
        window: &Window<'_>,
        weight: f64,
        diagonal: &[f64],
        values: &mut [f64],
    ) -> Result<(), Error> {
        let Operator { stencils, solver, factored_for, .. } = &mut self.operators[0];
        if *factored_for != Some(weight) || !diagonal.is_empty() {
            let cells = window.cells;
            let rows = &mut self.matrix.rows;
            rows.resize(cells, [0.0; WIDTH + 1]);
            let [w0, w1, w2, w3, w4, w5] = stencils.weights.each_ref().map(|row| &row[..=cells]);
            let face = |node: usize| [w0[node], w1[node], w2[node], w3[node], w4[node], w5[node]];
            let mut lower = face(0).map(|entry| weight * entry);
            for (cell, row) in rows.iter_mut().enumerate() {
                let upper = face(cell + 1).map(|entry| weight * entry);
                let own = 1.0 - weight * diagonal.get(cell).unwrap_or(&0.0);
                let inner = |offset: usize| upper[offset - 1] - lower[offset];
                *row =
                    [-lower[0], inner(1), inner(2), own + inner(3), inner(4), inner(5), upper[5]];
                lower = upper;
            }
            for depth in 0..4 {
                rows[0][3 + depth] -= weight * stencils.sides[0].0[depth];
                rows[cells - 1][3 - depth] -= weight * stencils.sides[1].0[depth];
            }
            self.matrix.is_cyclic = window.ends[0] == End::Periodic;
            *factored_for = None;
            solver.factor(&self.matrix).map_err(|_| window.unstable(0))?;
            *factored_for = diagonal.is_empty().then_some(weight);
        }
        solver.solve(values).map_err(|_| window.unstable(0))
    }
}
