//! How fast the equation, as last linearised, moves, damps and amplifies u.

use lanes::{Span, add_scaled, sum_of_distances};

use super::operator::Space;
use sparse::{LowOrder, TwoPoint};

/// About the part of the range by which the fourth-order diffusion of a jump overshoots.
const RIPPLE: f64 = 0.01;

impl Space {
    /// ∂g/∂u in each cell.
    pub(crate) fn source_rates(&self) -> Vec<f64> {
        let mut rates = vec![0.0; self.cells()];
        let linear = self.source.rate().map(|rate| &rate.means);
        for part in linear.into_iter().chain([&self.reaction.rates]).filter(|part| !part.is_empty())
        {
            add_scaled(&mut rates, 1.0, part);
        }
        rates.iter_mut().zip(&self.fluid).for_each(|(rate, fluid)| *rate *= fluid);
        rates
    }

    /// Whether in every cell the Péclet number is at most 2, and the source is no faster than diffusion to the neighbours.
    pub(crate) fn diffusion_prevails(&mut self, u: &[f64]) -> bool {
        let mut margins = lanes::mapped(&self.rates_for_ripples(u), |rate| -rate.abs());
        let whole = &self.model.whole;
        let mut is_carried = false;
        for (TwoPoint { speeds, conductances, .. }, along) in
            self.two_points(true).iter().zip(self.model.layouts())
        {
            for cell in whole.own_cells(self.cells()) {
                let above = along.neighbour(cell, 1).unwrap_or(cell);
                margins[cell] += 2.0 * conductances[cell].max(conductances[above]);
                is_carried |= speeds[cell].abs() > 2.0 * conductances[cell];
            }
        }
        !whole.any(is_carried || whole.own(&margins).iter().any(|&margin| margin < 0.0))
    }

    /// The rates with which the source answers a ripple on `u`. A jump's slope is endless, but its answer is not.
    fn rates_for_ripples(&mut self, u: &[f64]) -> Vec<f64> {
        let mut rates = self.source_rates();
        if self.coupling.is_none() && self.source.is_nonlinear() {
            let ripple = RIPPLE * self.model.whole.span(u).scale();
            add_scaled(&mut rates, -1.0, &self.reaction.rates);
            let (mut gains, mut unused) = (Vec::new(), Vec::new());
            for shift in [ripple, -ripple] {
                self.source.react(
                    &lanes::mapped(u, |u| self.domain.clamp(u + shift)),
                    &Default::default(),
                    [&mut gains, &mut unused],
                );
                add_scaled(&mut rates, 0.5 / shift, &gains);
            }
            rates.iter_mut().zip(&self.fluid).for_each(|(rate, fluid)| *rate *= fluid);
        }
        rates
    }

    /// ∂S/∂u in one cell.
    pub(crate) fn capacity_in(&self, cell: usize) -> f64 {
        self.capacity.means.get(cell).copied().unwrap_or(1.0)
    }

    /// What each cell stores for each unit of u, on the whole. Empty if that is 1.
    pub(crate) fn mean_capacities(&self) -> &[f64] {
        self.storage.as_ref().map_or(&[], |storage| storage.capacity())
    }

    /// The mean of those over the cells that are not solid.
    fn typical_capacity(&self) -> f64 {
        let weights = |cell: usize| self.fluid.get(cell).copied().unwrap_or(1.0);
        let capacities = self.mean_capacities();
        let [total, count] = self.model.whole.quick_sums(capacities.len(), |cells| {
            cells.fold([0.0; 2], |[total, count], cell| {
                [total + weights(cell) * capacities[cell], count + weights(cell)]
            })
        });
        if count > 0.0 { total / count } else { 1.0 }
    }

    /// The two-point form of `sinks` less the transport.
    fn two_point_form(&self, mut sinks: Vec<f64>, with_flow: bool) -> LowOrder {
        let axes = self
            .transports
            .iter()
            .map(|transport| transport.two_point(with_flow, &mut sinks))
            .collect();
        if with_flow && self.model.is_advective {
            add_scaled(&mut sinks, -1.0, &self.divergence.means);
        }
        LowOrder::new(axes, sinks).part_of(&self.model.whole)
    }

    fn two_points(&self, with_flow: bool) -> Vec<TwoPoint> {
        self.two_point_form(vec![0.0; self.cells()], with_flow).axes
    }

    /// The two-point form of shift ∂S/∂u - J, which has the source only `with_source`.
    pub(crate) fn low_order(&self, shift: f64, with_source: bool) -> LowOrder {
        let mut sinks = if with_source { self.source_rates() } else { vec![0.0; self.cells()] };
        sinks
            .iter_mut()
            .enumerate()
            .for_each(|(cell, sink)| *sink = shift * self.capacity_in(cell) - *sink);
        self.two_point_form(sinks, true)
    }

    /// The same with only what is sure to remove an error. A nonlinear rate may not persist as u changes,
    /// and what a coupled species loses may turn up in another.
    pub(crate) fn damping(&self, shift: f64, with_flow: bool) -> LowOrder {
        let mut sinks = vec![shift; self.cells()];
        sinks.iter_mut().zip(self.mean_capacities()).for_each(|(sink, capacity)| *sink *= capacity);
        if let Some(rate) = self.source.rate().filter(|_| !self.is_coupled) {
            sinks.iter_mut().zip(&rate.means).for_each(|(sink, rate)| *sink -= rate.min(0.0));
        }
        self.two_point_form(sinks, with_flow)
    }

    /// The part of what the domain holds that the flow takes out in unit time.
    pub(crate) fn flushing_rate(&self) -> f64 {
        let sides = self.transports.iter().flat_map(|transport| &transport.sides);
        let outflow: f64 = sides
            .flat_map(|side| side.side_losses().take(side.own.end).skip(side.own.start))
            .map(|(_, [flow, _])| flow)
            .sum();
        self.model.whole.total(outflow).max(0.0)
            / self.model.grid.total_cells() as f64
            / self.typical_capacity()
    }

    /// The rate at which diffusion and the source damp `error`, on the whole.
    pub(crate) fn damping_rate(&self, error: &[f64]) -> f64 {
        let size = self.model.whole.span(error).magnitude();
        let unit: Vec<f64> = error.iter().map(|value| value / size).collect();
        let sinks = self
            .source_rates()
            .into_iter()
            .map(|rate| if self.is_coupled { 0.0 } else { -rate })
            .collect();
        let mut stored = unit.clone();
        stored
            .iter_mut()
            .zip(self.mean_capacities())
            .for_each(|(value, capacity)| *value *= capacity);
        (self.two_point_form(sinks, false).energy(&unit) / self.model.whole.dot(&unit, &stored))
            .max(0.0)
    }

    /// The greatest ∂g/∂S, and its cell if that is this owner's.
    pub(crate) fn fastest_growth(&self) -> (f64, Option<usize>) {
        if !self.model.has_reaction() && self.coupling.is_none() {
            return (0.0, None);
        }
        let mut rates = self.source_rates();
        rates.iter_mut().zip(&self.capacity.means).for_each(|(rate, capacity)| *rate /= capacity);
        let fastest = self.model.whole.span(&rates).high;
        (fastest, self.model.whole.own_cells(rates.len()).find(|&cell| rates[cell] == fastest))
    }

    /// What each cell exchanges with its neighbours and the sides, in unit time and for each unit of u.
    pub(crate) fn exchange_rates(&self) -> Vec<f64> {
        self.two_point_form(vec![0.0; self.cells()], true).diagonal()
    }

    /// The rates at which the flow, diffusion and the source act on the domain as a whole.
    pub(crate) fn relaxation_rates(&self) -> Span {
        let (whole, capacity, mut rates) = (&self.model.whole, self.typical_capacity(), Vec::new());
        for (TwoPoint { speeds, conductances, .. }, direction) in
            self.two_points(true).iter().zip(&self.model.directions)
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
    pub(crate) fn residual_per_error(&self, shift: f64) -> f64 {
        let (mut damping, mut upwinding) =
            ((shift + self.flushing_rate()) * self.typical_capacity(), 0.0);
        for (transport, direction) in self.transports.iter().zip(&self.model.directions) {
            let [speeds, diffusivities] = transport
                .coefficients()
                .map(|all| sum_of_distances(self.model.whole.own(all), 0.0));
            let ([speeds, diffusivities], faces) = (
                self.model.whole.totals([speeds, diffusivities]),
                self.model.grid.total_cells() as f64,
            );
            let (speed, conductance) = (
                speeds / faces,
                diffusivities / faces / direction.axis.width() / direction.axis.width(),
            );
            let wave = (std::f64::consts::TAU / direction.axis.cells() as f64).powi(2);
            damping += wave * conductance;
            upwinding +=
                wave * 0.25 * speed * (speed / (conductance + 0.5 * speed + f64::MIN_POSITIVE));
        }
        damping / (damping + upwinding)
    }

    /// Whether diffusion joins every cell to all of its neighbours.
    pub(crate) fn diffuses_everywhere(&self) -> bool {
        self.two_points(false).iter().zip(&self.model.directions).all(|(two_point, direction)| {
            let closed = self
                .model
                .whole
                .own(&two_point.conductances)
                .iter()
                .filter(|&&each| each <= 0.0)
                .count();
            let lines = self.model.grid.total_cells() / direction.axis.cells();
            self.model.whole.total(closed as f64) as usize
                <= if direction.is_periodic() { 0 } else { lines }
        })
    }

    /// Σ |gains|, as a part of the terms that cancel in them, when u has these `values`.
    pub(crate) fn residual(&self, values: &[f64], gains: &[f64]) -> f64 {
        let mut terms = self.exchange_rates();
        let pairs = self.source_rates().into_iter().zip(values);
        terms.iter_mut().zip(pairs).for_each(|(term, (rate, u))| *term = (*term + rate.abs()) * u);
        let left = self.model.whole.mean_magnitude(gains);
        if left == 0.0 { 0.0 } else { left / (self.model.whole.mean_magnitude(&terms) + left) }
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation, Flux, Term};

    use super::*;
    use crate::fixtures::{assert_close, rough, unit_box};

    #[test]
    fn the_rates_of_a_channel_have_their_closed_forms() {
        let equation = Equation::new()
            .flux(0, Flux::linear(3.0))
            .diffusivity_along(1, 0.5)
            .source(Term::of_state(|u, [x, _], _| 10.0 * x * u))
            .boundaries(Boundary::wall())
            .boundary(0, Boundary::inflow(0.0), Boundary::outflow());
        let space = Space::about(&equation, &unit_box(&[10, 5]), &rough(50, 0));
        assert_close(&[space.flushing_rate(), space.fastest_growth().0], &[3.0, 9.5], 1e-6);
        // a/Δx, and D/Δy² for each neighbour across the channel.
        assert_close(&space.exchange_rates()[20..22], &[30.0 + 12.5, 30.0 + 25.0], 1e-12);
        // D/L² and a/L, each as a mean over the faces, of which the first of a line counts as 0.
        let Span { low, high } = space.relaxation_rates();
        assert_close(&[low, high], &[0.5 * 0.8, 3.0 * 0.9], 1e-12);
        assert!(!space.diffuses_everywhere());
    }
}
