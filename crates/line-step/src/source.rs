//! The source, integrated over the moving cells by Gauss quadrature.

use equation::{Points, Slope, Term, Variable};
use lanes::{add_scaled, sized, sum};
use mesh::GaussRule;
use weno_ao::Weno;

use crate::nodes::Nodes;
use crate::window::{Sites, Window};

#[derive(Default)]
pub(crate) struct Source {
    /// What each cell gains in the step.
    pub(crate) gains: Vec<f64>,
    /// The derivative of each gain in the cell's own mass. Empty if the source ignores u.
    pub(crate) rates: Vec<f64>,
    gauss: Option<GaussRule>,
    averages: Vec<f64>,
    padded: Vec<f64>,
    states: Vec<f64>,
    along: Vec<f64>,
    values: Vec<f64>,
    slopes: Vec<f64>,
    are_nodes_fixed: bool,
    /// Whether `gains` will do for the rest of the step.
    is_final: bool,
}

impl Source {
    /// Starts a step. On nodes that stand still, a steady source is evaluated only once.
    pub(crate) fn begin(&mut self, window: &Window<'_>, are_nodes_fixed: bool) {
        if window.equation.source.is_none() {
            self.gains.clear();
            self.rates.clear();
        }
        (self.is_final, self.are_nodes_fixed) = (false, are_nodes_fixed);
    }

    /// Sets `gains`, and for a source that depends on u also `rates`.
    pub(crate) fn evaluate(
        &mut self,
        window: &Window<'_>,
        (source, weno): (&Term, Weno<f64>),
        nodes: &Nodes,
        masses: &[f64],
    ) {
        if self.is_final {
            return;
        }
        let is_reaction = source.depends_on(Variable::U);
        self.is_final = self.are_nodes_fixed && !is_reaction && !source.depends_on(Variable::T);
        let (equation, cells, radius) = (window.equation, window.cells, weno.order().radius());
        let (level, domain, scale) = (equation.level, equation.source_domain, weno.scale());
        let share = window.duration / equation.dimensions as f64;
        self.gauss.take_if(|gauss| gauss.nodes().len() != radius + 1);
        let gauss = self.gauss.get_or_insert_with(|| GaussRule::new(radius + 1));
        let (points, weights) = if is_reaction || source.varies_along(window.axis()) {
            (gauss.nodes(), gauss.weights())
        } else {
            (&[0.0][..], &[1.0][..])
        };

        let averages = if is_reaction { nodes.averages(masses, &mut self.averages) } else { &[] };
        let states = sized(&mut self.states, points.len() * averages.len());
        if is_reaction {
            let padded = window.pad(averages, radius, scale, &mut self.padded);
            weno.values(padded, points, states).expect("sized to match");
            vectorised!(for state in states.iter_mut() {
                *state = domain.clamp(*state + level);
            });
        }
        sized(&mut self.gains, cells).fill(0.0);
        sized(&mut self.rates, averages.len()).fill(0.0);
        for (index, (point, weight)) in points.iter().zip(weights).enumerate() {
            let states = &states[index * averages.len()..][..averages.len()];
            let sites = (Sites::Cells(0.5 + point), nodes);
            window.sample(source, sites, states, &mut self.along, &mut self.values);
            add_scaled(&mut self.gains, share * weight, &self.values);
            if is_reaction {
                let at =
                    Points::new(window.axis(), &self.along, window.position, nodes.time, states);
                let (slope, slopes) = (
                    Slope { highest: domain.high, ..Slope::in_u(scale) },
                    sized(&mut self.slopes, cells),
                );
                source.evaluate_slope(slope, &at, &self.values, slopes);
                add_scaled(&mut self.rates, share * weight, slopes);
            }
        }

        // A correction belongs to a cell of the grid, so its caller keeps the nodes there still.
        let total = equation.direction.axis.cells();
        for each in equation.corrections.map_or(&[][..], |all| all.source_cells(window.position)) {
            let first = (each.cell as isize - window.first).rem_euclid(total as isize) as usize;
            for cell in (first..cells).step_by(total) {
                let u = averages.get(cell).map_or(0.0, |average| average + level);
                let added = each.value + each.rate * (u - each.state);
                self.gains[cell] = each.kept * self.gains[cell] + share * added;
                if let Some(rate) = self.rates.get_mut(cell) {
                    *rate = each.kept * *rate + share * each.rate;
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

/// The gain between `node` and the place where it ends the step, from a polynomial through the
/// running sum of the `gains`. The nodes are `moved` short of the grid.
pub(crate) fn gain_ahead_of(gains: &[f64], moved: &[f64], node: usize) -> f64 {
    const POINTS: usize = 6;
    if moved == [0.0] {
        return 0.0;
    }
    let offset = |other: usize| (other as f64 - node as f64) - moved[other.min(moved.len() - 1)];
    let mut beyond = node;
    while beyond > 0 && offset(beyond - 1) > 0.0 {
        beyond -= 1;
    }
    while beyond < gains.len() && offset(beyond) <= 0.0 {
        beyond += 1;
    }
    let first = beyond.saturating_sub(POINTS / 2).min(gains.len() + 1 - POINTS);
    let mut total = sum(&gains[node.min(first)..first]) - sum(&gains[first..node.max(first)]);
    let mut running = 0.0;
    for own in first + 1..first + POINTS {
        running += gains[own - 1];
        let others = (first..first + POINTS).filter(|&other| other != own);
        let lagrange = others.map(|other| offset(other) / (offset(other) - offset(own)));
        total += running * lagrange.product::<f64>();
    }
    total
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation};

    use super::*;
    use crate::LineEquation;
    use crate::testing::{Polynomial, assert_close, model, weno};

    const QUARTIC: Polynomial = Polynomial(&[1.0, -0.4, 0.05, 0.003, -2e-4]);

    #[test]
    fn a_polynomial_source_is_integrated_exactly_over_moving_cells() {
        let source = Term::new(|[x], t| t * QUARTIC.at(8.0 * x));
        let model = model(Equation::new().source(source.clone()).boundaries(Boundary::wall()), 8);
        let equation = LineEquation::new(&model, 0);
        let moved = [0.0, 0.2, 0.3, 0.1, -0.2, -0.4, -0.3, -0.1, 0.0];
        let (mut nodes, mut integrated) = (Nodes::default(), Source::default());
        nodes.set(3.0, &moved, 1.0);
        let window = Window::whole(&equation, [0.0; 3], 0.0, 0.5);
        integrated.evaluate(&window, (&source, weno()), &nodes, &[]);
        let place = |node: usize| node as f64 - moved[node];
        let exact: Vec<f64> =
            (0..8).map(|cell| 1.5 * QUARTIC.integral(place(cell), place(cell + 1))).collect();
        assert_close(&integrated.gains, &exact, 1e-14);
    }

    #[test]
    fn a_reaction_sees_u_within_the_cell_and_gives_its_derivative() {
        let source = Term::of_state(|u, [_], _| u * u);
        let model = model(Equation::new().source(source.clone()).boundaries(Boundary::wall()), 8);
        let mut equation = LineEquation::new(&model, 0);
        equation.level = 2.0;
        let averages: Vec<f64> = (0..8).map(|cell| f64::from(cell) / 64.0).collect();
        let (window, mut integrated) =
            (Window::whole(&equation, [0.0; 3], 0.0, 0.5), Source::default());
        integrated.evaluate(&window, (&source, weno()), &Nodes::on_grid(0.0), &averages);
        // The mean of u² exceeds the square of the mean by a twelfth of the squared rise in a cell.
        let gain = |average: &f64| 0.5 * ((average + 2.0).powi(2) + 1.0 / (12.0 * 4096.0));
        assert_close(&integrated.gains, &averages.iter().map(gain).collect::<Vec<_>>(), 1e-14);
        let rates: Vec<f64> = averages.iter().map(|average| average + 2.0).collect();
        assert_close(&integrated.rates, &rates, 1e-6);
    }

    #[test]
    fn the_gain_ahead_of_a_node_is_exact_for_a_quartic() {
        for drift in [-6.3, 0.4, 5.7] {
            let moved: Vec<f64> = (0..=24).map(|node| drift + 0.02 * f64::from(node)).collect();
            let place = |node: usize| node as f64 - moved[node];
            let gains: Vec<f64> =
                (0..24).map(|cell| QUARTIC.integral(place(cell), place(cell + 1))).collect();
            for node in [8, 12, 17] {
                let exact = QUARTIC.integral(place(node), node as f64);
                assert!((gain_ahead_of(&gains, &moved, node) - exact).abs() < 1e-11);
            }
        }
    }
}
