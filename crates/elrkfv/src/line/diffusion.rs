//! The diffusion operator of a window: kept for reuse, applied, and made into an implicit system.

use fearless_simd::prelude::*;
use timestepping::BandMatrix;

use super::edge::Rule;
use super::lockstep::Port;
use super::nodes::Nodes;
use super::stencil::{StencilScratch, Stencils, WIDTH, dot, nearest};
use super::window::{End, Window};
use crate::{Error, Term, Variable};
use lanes::{add_scaled, sized};

/// The cells on each side of a node that its flux depends on.
const REACH: usize = WIDTH / 2;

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

/// All that the matrix of an implicit stage depends on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Label {
    weight: f64,
    key: Key,
}

#[derive(Default)]
struct Operator {
    key: Option<Key>,
    stencils: Stencils,
}

#[derive(Default)]
pub(super) struct Diffusion {
    /// The most recently used first.
    operators: Vec<Operator>,
    rules: [Rule; 2],
    scratch: StencilScratch,
    padded: Vec<f64>,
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
            operator.key = None;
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
        let (cells, level) = (window.cells, level(window, nodes, masses));
        let padded = sized(&mut self.padded, cells + WIDTH);
        let (below, rest) = padded.split_at_mut(REACH);
        let (departures, above) = rest.split_at_mut(cells);
        match nodes.widths() {
            Some(widths) => for_lanes!(lanes in cells => departures {
                lanes.store(lanes.load(masses) - lanes.load(widths) * level, departures);
            }),
            None => for_lanes!(lanes in cells => departures {
                lanes.store(lanes.load(masses) - level, departures);
            }),
        }
        // No stencil reaches past a side or a cut, so zeros serve for every end but a ring's.
        let is_ring = window.ends[0] == End::Periodic;
        for ghost in 0..REACH {
            below[ghost] = if is_ring { departures[cells - REACH + ghost] } else { 0.0 };
            above[ghost] = if is_ring { departures[ghost] } else { 0.0 };
        }
        let nearest = [0, 1].map(|side| nearest(departures, side));

        let weights = self.operators[0].stencils.weights.each_ref().map(|row| &row[..]);
        let (padded, fluxes) = (&*padded, sized(&mut self.fluxes, cells + 1));
        for_lanes!(lanes in cells + 1 => fluxes {
            let mut flux = lanes.splat(0.0);
            for offset in 0..WIDTH {
                flux = lanes.load(weights[offset]).mul_add(lanes.load(&padded[offset..]), flux);
            }
            lanes.store(flux, fluxes);
        });
        self.apply_rules(nearest, level);
    }

    /// Sets only the fluxes that are tallied: at the ends of an open window, and of its kept cells.
    pub(super) fn apply_at_bounds(&mut self, window: &Window<'_>, nodes: &Nodes, masses: &[f64]) {
        let (cells, level) = (window.cells, level(window, nodes, masses));
        let departure = |cell: usize| {
            masses
                .get(cell)
                .map_or(0.0, |mass| mass - nodes.widths().map_or(1.0, |all| all[cell]) * level)
        };
        let weights = &self.operators[0].stencils.weights;
        for node in [0, window.kept[0], window.kept[1], cells] {
            let term = |offset: usize| {
                weights[offset][node] * departure((node + offset).wrapping_sub(REACH))
            };
            self.fluxes[node] = (0..WIDTH).map(term).sum();
        }
        let nearest = [[0, 1, 2, 3], [1, 2, 3, 4].map(|depth| cells - depth)];
        self.apply_rules(nearest.map(|cells| cells.map(departure)), level);
    }

    /// Sets the fluxes at the ends that have rules, from the `nearest` masses less the `level`.
    fn apply_rules(&mut self, nearest: [[f64; 4]; 2], level: f64) {
        let cells = self.fluxes.len() - 1;
        for (side, (on_cells, on_value)) in self.operators[0].stencils.sides.iter().enumerate() {
            let value = match self.rules[side] {
                Rule::Ghosts => continue,
                Rule::Total { inward, convective } => {
                    convective.map_or(0.0, |[speed, offset]| inward - offset - speed * level)
                }
                Rule::Robin { a, value, .. } => value - a * level,
            };
            self.fluxes[side * cells] =
                [1.0, -1.0][side] * (dot(on_cells, &nearest[side]) + on_value * value);
        }
    }

    /// Solves (1 - weight (operator + diagonal)) x = `values` in place. `diagonal` may be empty.
    pub(super) async fn solve(
        &self,
        (window, port): (&Window<'_>, &Port),
        weight: f64,
        diagonal: &[f64],
        values: &mut Vec<f64>,
    ) -> Result<(), Error> {
        let Operator { key, stencils } = &self.operators[0];
        let label = key.filter(|_| diagonal.is_empty()).map(|key| Label { weight, key });
        let assemble = |matrix: &mut BandMatrix| {
            matrix.is_cyclic = window.ends[0] == End::Periodic;
            assemble(stencils, weight, diagonal, matrix);
        };
        if port.solve(label, assemble, values).await { Ok(()) } else { Err(window.unstable(0)) }
    }
}

/// A constant has no flux, and taking this one off keeps a large mean out of the rounding.
fn level(window: &Window<'_>, nodes: &Nodes, masses: &[f64]) -> f64 {
    let width = nodes.widths().map_or(1.0, |widths| widths[0]);
    // A reaction could grow the rounding of any other level, in cells that should stay empty.
    if window.sweep.model.has_reaction() && !window.ends.contains(&End::Zero) {
        return lanes::Span::of(masses).clamp(0.0) / width;
    }
    if window.ends.contains(&End::Zero) { 0.0 } else { masses[0] / width }
}

/// Sets the entries of `matrix` to those of 1 - weight (operator + diagonal).
fn assemble(stencils: &Stencils, weight: f64, diagonal: &[f64], matrix: &mut BandMatrix) {
    let cells = stencils.weights[0].len() - 1;
    let diagonals = matrix.diagonals.each_mut().map(|entries| sized(entries, cells));
    let weights = stencils.weights.each_ref().map(|row| &row[..]);
    for_lanes!(lanes in cells => {
        let mut row = [lanes.splat(0.0); WIDTH + 1];
        for offset in 0..WIDTH {
            row[offset] -= lanes.load(weights[offset]) * weight;
            row[offset + 1] = lanes.load(&weights[offset][1..]) * weight;
        }
        row[3] += 1.0;
        for offset in 0..=WIDTH {
            lanes.store(row[offset], diagonals[offset]);
        }
    });
    let diagonals = &mut matrix.diagonals;
    if !diagonal.is_empty() {
        add_scaled(&mut diagonals[3], -weight, diagonal);
    }
    for depth in 0..4 {
        diagonals[3 + depth][0] -= weight * stencils.sides[0].0[depth];
        diagonals[3 - depth][cells - 1] -= weight * stencils.sides[1].0[depth];
    }
}
