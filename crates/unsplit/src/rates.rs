//! How fast the equation, as last linearised, moves, damps and amplifies u.

use equation::Model;
use lanes::{Span, sum_of_distances};
use sparse::{LowOrder, TwoPoint};

/// One species' equation, to first order.
pub(crate) trait Linearised {
    fn model(&self) -> &Model;

    /// The two-point form of `sinks` less the transport.
    fn two_point_form(&self, sinks: Vec<f64>, with_flow: bool) -> LowOrder;

    /// ∂g/∂u in each cell.
    fn source_rates(&self) -> Vec<f64>;

    /// The part of that which is sure to act on an error. A nonlinear rate may not persist as u changes, and what a
    /// coupled species loses may turn up in another. It may be empty.
    fn lasting_rates(&self) -> &[f64];

    fn is_coupled(&self) -> bool;

    /// ∂S/∂u in each cell, and what each stores for each unit of u on the whole. Both are empty if that is 1.
    fn capacities(&self) -> &[f64];
    fn mean_capacities(&self) -> &[f64];

    /// What the flow takes out of this owner's cells through the sides, for each unit of u.
    fn outflow(&self) -> f64;

    /// Whether in every cell the Péclet number is at most 2, and a source with these `rates` is no faster than diffusion
    /// to the neighbours.
    fn diffusion_prevails(&self, rates: &[f64]) -> bool {
        let (mut margins, whole) = (lanes::mapped(rates, |rate| -rate.abs()), &self.model().whole);
        let mut is_carried = false;
        for TwoPoint { speeds, conductances, along, .. } in &self.two_points(true) {
            for cell in whole.own_cells(rates.len()) {
                let above = along.neighbour(cell, 1).unwrap_or(cell);
                margins[cell] += 2.0 * conductances[cell].max(conductances[above]);
                is_carried |= speeds[cell].abs() > 2.0 * conductances[cell];
            }
        }
        !whole.any(is_carried || whole.own(&margins).iter().any(|&margin| margin < 0.0))
    }

    fn cells(&self) -> usize {
        self.model().grid.cells()
    }

    /// ∂S/∂u in one cell.
    fn capacity_in(&self, cell: usize) -> f64 {
        self.capacities().get(cell).copied().unwrap_or(1.0)
    }

    /// The mean of the mean capacities over the cells that are not solid.
    fn typical_capacity(&self) -> f64 {
        let grid = &self.model().true_grid;
        let weights = |cell: usize| f64::from(!grid.is_solid(cell));
        let capacities = self.mean_capacities();
        let [total, count] = self.model().whole.quick_sums(capacities.len(), |cells| {
            cells.fold([0.0; 2], |[total, count], cell| {
                [total + weights(cell) * capacities[cell], count + weights(cell)]
            })
        });
        if count > 0.0 { total / count } else { 1.0 }
    }

    fn two_points(&self, with_flow: bool) -> Vec<TwoPoint> {
        self.two_point_form(vec![0.0; self.cells()], with_flow).axes
    }

    /// shift ∂S/∂u - ∂g/∂u in each cell.
    fn sinks(&self, shift: f64) -> Vec<f64> {
        let mut sinks = self.source_rates();
        sinks
            .iter_mut()
            .enumerate()
            .for_each(|(cell, sink)| *sink = shift * self.capacity_in(cell) - *sink);
        sinks
    }

    /// The two-point form of shift ∂S/∂u - J, with only what is sure to remove an error.
    fn damping(&self, shift: f64, with_flow: bool) -> LowOrder {
        let mut sinks = vec![shift; self.cells()];
        sinks.iter_mut().zip(self.capacities()).for_each(|(sink, capacity)| *sink *= capacity);
        sinks.iter_mut().zip(self.lasting_rates()).for_each(|(sink, rate)| *sink -= rate.min(0.0));
        self.two_point_form(sinks, with_flow)
    }

    /// The part of what the domain holds that the flow takes out in unit time.
    fn flushing_rate(&self) -> f64 {
        self.model().whole.total(self.outflow()).max(0.0)
            / self.model().grid.total_cells() as f64
            / self.typical_capacity()
    }

    /// The rate at which diffusion and the source damp `error`, on the whole.
    fn damping_rate(&self, error: &[f64]) -> f64 {
        let size = self.model().whole.span(error).magnitude();
        let unit: Vec<f64> = error.iter().map(|value| value / size).collect();
        let sinks = self
            .source_rates()
            .into_iter()
            .map(|rate| if self.is_coupled() { 0.0 } else { -rate })
            .collect();
        let mut stored = unit.clone();
        stored
            .iter_mut()
            .zip(self.mean_capacities())
            .for_each(|(value, capacity)| *value *= capacity);
        (self.two_point_form(sinks, false).energy(&unit) / self.model().whole.dot(&unit, &stored))
            .max(0.0)
    }

    /// The greatest ∂g/∂S, and its cell if that is this owner's.
    fn fastest_growth(&self) -> (f64, Option<usize>) {
        if !self.model().has_reaction() && self.model().coupling.is_none() {
            return (0.0, None);
        }
        let mut rates = self.source_rates();
        rates.iter_mut().zip(self.capacities()).for_each(|(rate, capacity)| *rate /= capacity);
        let fastest = self.model().whole.span(&rates).high;
        (fastest, self.model().whole.own_cells(rates.len()).find(|&cell| rates[cell] == fastest))
    }

    /// What each cell exchanges with its neighbours and the sides, in unit time and for each unit of u.
    fn exchange_rates(&self) -> Vec<f64> {
        self.two_point_form(vec![0.0; self.cells()], true).diagonal()
    }

    /// The rates at which the flow, diffusion and the source act on the domain as a whole.
    fn relaxation_rates(&self) -> Span {
        let (whole, capacity, mut rates) =
            (&self.model().whole, self.typical_capacity(), Vec::new());
        for (TwoPoint { speeds, conductances, .. }, direction) in
            self.two_points(true).iter().zip(&self.model().directions)
        {
            let cells = direction.axis.cells() as f64;
            let least = whole
                .join(
                    whole
                        .own(conductances)
                        .iter()
                        .copied()
                        .filter(|&each| each > 0.0)
                        .fold(Span::EMPTY, Span::with),
                )
                .low;
            let diffusion =
                [whole.mean_magnitude(conductances), least].map(|each| each / cells / cells);
            rates.extend(diffusion.into_iter().chain([whole.mean_magnitude(speeds) / cells]));
        }
        let span = rates
            .into_iter()
            .filter(|rate| rate.is_normal())
            .fold(Span::EMPTY, |span, rate| span.with(rate / capacity));
        // At a jump of the source ∂g/∂u is arbitrarily large, so the source only lowers the slow rate.
        let source =
            Some(whole.mean_magnitude(&self.source_rates()) / capacity).filter(|&rate| rate > 0.0);
        if span == Span::EMPTY {
            return Span::EMPTY.with(source.unwrap_or(1.0));
        }
        // Past this ratio the slow rate would be lost in the rounding of the fast one.
        Span { low: span.low.min(source.unwrap_or(span.low)).max(1e-4 * span.high), ..span }
    }

    /// The least ratio of the preconditioned residual to the error, by which a solve's tolerance is
    /// scaled. It is below 1 because the preconditioner's upwinding damps modes that are constant
    /// along closed streamlines, and the true operator hardly does.
    fn residual_per_error(&self, shift: f64) -> f64 {
        let (mut damping, mut upwinding) =
            ((shift + self.flushing_rate()) * self.typical_capacity(), 0.0);
        for (two_point, direction) in self.two_points(true).iter().zip(&self.model().directions) {
            let sums = [&two_point.speeds, &two_point.conductances]
                .map(|all| sum_of_distances(self.model().whole.own(all), 0.0));
            let [speed, conductance] = self
                .model()
                .whole
                .totals(sums)
                .map(|sum| sum / self.model().grid.total_cells() as f64);
            let wave = (std::f64::consts::TAU / direction.axis.cells() as f64).powi(2);
            damping += wave * conductance;
            upwinding +=
                wave * 0.25 * speed * (speed / (conductance + 0.5 * speed + f64::MIN_POSITIVE));
        }
        damping / (damping + upwinding)
    }

    /// Whether diffusion joins every cell to all of its neighbours.
    fn diffuses_everywhere(&self) -> bool {
        self.two_points(false).iter().zip(&self.model().directions).all(|(two_point, direction)| {
            let closed = self
                .model()
                .whole
                .own(&two_point.conductances)
                .iter()
                .filter(|&&each| each <= 0.0)
                .count();
            let lines = self.model().grid.total_cells() / direction.axis.cells();
            self.model().whole.total(closed as f64) as usize
                <= if direction.is_periodic() { 0 } else { lines }
        })
    }

    /// Σ |gains|, as a part of the terms that cancel in them, when u has these `values`.
    fn residual(&self, values: &[f64], gains: &[f64]) -> f64 {
        let mut terms = self.exchange_rates();
        let pairs = self.source_rates().into_iter().zip(values);
        terms.iter_mut().zip(pairs).for_each(|(term, (rate, u))| *term = (*term + rate.abs()) * u);
        let left = self.model().whole.mean_magnitude(gains);
        if left == 0.0 { 0.0 } else { left / (self.model().whole.mean_magnitude(&terms) + left) }
    }
}

/// Adds to each of `sums` the product of its one of `a` and of `b`.
pub(crate) fn add_products(sums: &mut [f64], a: &[f64], b: &[f64]) {
    vectorised!(for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
        *sum += a * b;
    });
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation, Flux};

    use super::*;
    use crate::fixtures::{assert_close, linear_rate, unit_box};
    use crate::space::Space;

    #[test]
    fn the_rates_of_a_channel_have_their_closed_forms() {
        let equation = Equation::new()
            .flux(0, Flux::linear(3.0))
            .diffusivity_along(1, 0.5)
            .source(linear_rate(|[x, _]| 10.0 * x))
            .boundaries(Boundary::wall())
            .boundary(0, Boundary::inflow(0.0), Boundary::outflow());
        let space = Space::about(&equation, &unit_box(&[10, 5]));
        assert_close(&[space.flushing_rate(), space.fastest_growth().0], &[3.0, 9.5], 1e-6);
        // a/Δx, and D/Δy² for each neighbour across the channel.
        assert_close(&space.exchange_rates()[20..22], &[30.0 + 12.5, 30.0 + 25.0], 1e-12);
        // D/L² and a/L, each as a mean over the faces, of which the first of a line counts as 0.
        let Span { low, high } = space.relaxation_rates();
        assert_close(&[low, high], &[0.5 * 0.8, 3.0 * 0.9], 1e-12);
        assert!(!space.diffuses_everywhere());
    }
}
