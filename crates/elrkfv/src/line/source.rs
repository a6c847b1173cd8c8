//! The source, integrated over the moving cells. Each axis takes an equal share of it.

use super::nodes::Nodes;
use super::window::{Sites, Window};
use crate::{Term, Variable};
use lanes::{add_scaled, sized, sum};

#[derive(Default)]
pub(super) struct Source {
    /// What each cell gains in the step.
    pub(super) gains: Vec<f64>,
    /// The derivative of each gain in the cell's own mass.
    pub(super) rates: Vec<f64>,
    averages: Vec<f64>,
    padded: Vec<f64>,
    states: Vec<f64>,
    along: Vec<f64>,
    values: Vec<f64>,
    nudged: [Vec<f64>; 2],
    /// Whether `gains` will do for the rest of the step.
    is_settled: bool,
    may_settle: bool,
    slopes: Vec<f64>,
}

impl Source {
    /// Starts a step. On nodes that stand still, a steady source is evaluated only once.
    pub(super) fn begin(&mut self, are_nodes_fixed: bool) {
        (self.is_settled, self.may_settle) = (false, are_nodes_fixed);
    }

    /// The gain between `node` and the place where it ends the step, from a polynomial through the
    /// running sum of the gains.
    pub(super) fn gain_ahead_of(&self, nodes: &Nodes, node: usize) -> f64 {
        const POINTS: usize = 6;
        let (moved, cells) = (nodes.moved(), self.gains.len());
        if moved == [0.0] {
            return 0.0;
        }
        let offset =
            |other: usize| (other as f64 - node as f64) - moved[other.min(moved.len() - 1)];
        let mut beyond = node;
        while beyond > 0 && offset(beyond - 1) > 0.0 {
            beyond -= 1;
        }
        while beyond < cells && offset(beyond) <= 0.0 {
            beyond += 1;
        }
        let first = beyond.saturating_sub(POINTS / 2).min(cells + 1 - POINTS);
        let mut total =
            sum(&self.gains[node.min(first)..first]) - sum(&self.gains[first..node.max(first)]);
        let mut running = 0.0;
        for own in first + 1..first + POINTS {
            running += self.gains[own - 1];
            let others = (first..first + POINTS).filter(|&other| other != own);
            total += running
                * others
                    .map(|other| offset(other) / (offset(other) - offset(own)))
                    .product::<f64>();
        }
        total
    }

    /// Sets `gains`, and for a source that depends on u also `rates`.
    pub(super) fn evaluate(
        &mut self,
        window: &Window<'_>,
        source: &Term,
        nodes: &Nodes,
        masses: &[f64],
    ) {
        if self.is_settled {
            return;
        }
        self.is_settled =
            self.may_settle && !source.depends_on(Variable::U) && !source.depends_on(Variable::T);
        let sweep = window.sweep;
        let (cells, level, scale) = (window.cells, sweep.survey.level, sweep.weno.scale());
        let share = window.duration / sweep.model.dimensions() as f64;
        let is_reaction = source.depends_on(Variable::U);
        let is_uniform = !is_reaction && !source.varies_along(window.axis());
        let (points, weights) = if is_uniform {
            (&[0.0][..], &[1.0][..])
        } else {
            (sweep.gauss.nodes(), sweep.gauss.weights())
        };

        let averages = if is_reaction { nodes.averages(masses, &mut self.averages) } else { &[] };
        let states = sized(&mut self.states, points.len() * averages.len());
        if is_reaction {
            let padded = window.pad(averages, sweep.weno.order().radius(), &mut self.padded);
            sweep.weno.values(padded, points, states).expect("sized to match");
            let domain = sweep.survey.source_domain;
            vectorised!(for state in states.iter_mut() {
                *state = domain.clamp(*state + level);
            });
        }
        sized(&mut self.gains, cells).fill(0.0);
        sized(&mut self.rates, averages.len()).fill(0.0);
        for (index, (point, weight)) in points.iter().zip(weights).enumerate() {
            let states = &states[index * averages.len()..][..averages.len()];
            window.sample(
                source,
                (Sites::Cells(0.5 + point), nodes),
                states,
                &mut self.along,
                &mut self.values,
            );
            add_scaled(&mut self.gains, share * weight, &self.values);
            if is_reaction {
                let [nudged, values] = self.nudged.each_mut().map(|buffer| sized(buffer, cells));
                let top = sweep.survey.source_domain.high;
                vectorised!(for (nudged, &state) in nudged.iter_mut().zip(states) {
                    let nudge = 1e-8 * scale + 1e-11 * state.abs() + 1e-290;
                    *nudged = if state + nudge < top { state + nudge } else { state - nudge };
                });
                window.evaluate(source, &self.along, nodes.time, nudged, values);
                let (slopes, before) = (sized(&mut self.slopes, cells), &self.values[..]);
                for_lanes!(lanes in cells => slopes {
                    let change = lanes.load(values) - lanes.load(before);
                    lanes.store(change / (lanes.load(nudged) - lanes.load(states)), slopes);
                });
                add_scaled(&mut self.rates, share * weight, slopes);
            }
        }

        // The plan keeps cells that need correcting out of windows whose nodes move.
        let total = sweep.direction.axis.cells();
        for correction in sweep.narrow.on_line(&sweep.model.grid, window.axis(), window.position) {
            let first =
                (correction.cell as isize - window.first).rem_euclid(total as isize) as usize;
            for cell in (first..cells).step_by(total) {
                let u = averages.get(cell).map_or(0.0, |average| average + level);
                self.gains[cell] = correction.kept * self.gains[cell] + share * correction.at(u);
                if let Some(rate) = self.rates.get_mut(cell) {
                    *rate = correction.kept * *rate + share * correction.rate;
                }
            }
        }
        if let Some(widths) = nodes.widths() {
            vectorised!(for (gain, width) in self.gains.iter_mut().zip(widths) {
                *gain *= width;
            });
        }
    }
}
