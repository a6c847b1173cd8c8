//! One linear equation on the grid, as dS/dt = J u + f at one time.

use std::sync::Arc;

use cells::Storage;
use equation::{CellSource, Error, Model, Moments, Role, Sites, Tally};
use lanes::{Span, add_scaled, all_finite, combine, fill_chunks, sized, sum};
use sparse::LowOrder;

use super::data::{SideData, check_finite, mix_side_data};
use super::faces::BLOCK;
use super::inputs::{Input, Inputs, State};
use super::transport::Transport;
use crate::rates::Linearised;

#[derive(Debug)]
pub(crate) struct Space {
    pub(crate) model: Model,
    pub(crate) source: CellSource,
    pub(crate) storage: Option<Arc<Storage>>,
    /// ∂S/∂u. Empty if there is no storage.
    capacity: Moments,
    /// In the advective form div a, which times u is a source.
    divergence: Moments,
    /// 0 for a solid cell and 1 for another. Empty if none is solid.
    fluid: Vec<f64>,
    transports: Vec<Transport>,
    inputs: Inputs,
}

impl Space {
    pub(crate) fn new(model: &Model, storage: Option<Arc<Storage>>, probe_times: &[f64]) -> Self {
        let transport = |direction| Transport::new(model, direction, probe_times);
        Self {
            model: model.clone(),
            source: CellSource::new(&model.without_source(), Span::ZERO, probe_times),
            capacity: storage
                .as_ref()
                .map_or_else(Moments::default, |storage| storage.derivative(&[])),
            storage,
            divergence: Moments::default(),
            fluid: model.true_grid.solid().iter().map(|&solid| f64::from(!solid)).collect(),
            transports: model.directions.iter().map(transport).collect(),
            inputs: Inputs::new(model),
        }
    }

    /// What the cells store when u has these `values`: in `buffer`, unless it is the values themselves.
    pub(crate) fn stored<'a>(&self, values: &'a [f64], buffer: &'a mut Vec<f64>) -> &'a [f64] {
        let Some(storage) = &self.storage else { return values };
        storage.apply(values, sized(buffer, values.len()));
        buffer
    }

    /// Turns changes in what is stored into about the changes in u that they stand for.
    pub(crate) fn divide_by_capacity(&self, changes: &mut [f64]) {
        changes
            .iter_mut()
            .zip(&self.capacity.means)
            .for_each(|(change, capacity)| *change /= capacity);
    }

    pub(crate) fn multiply_by_capacity(&self, values: &mut [f64]) {
        values
            .iter_mut()
            .zip(&self.capacity.means)
            .for_each(|(value, capacity)| *value *= capacity);
    }

    /// Sets `values` to 0 in solid cells.
    pub(crate) fn clear_solid(&self, values: &mut [f64]) {
        values.iter_mut().zip(&self.fluid).for_each(|(value, fluid)| *value *= fluid);
    }

    /// The place of the greatest of `values` in magnitude, for an error.
    pub(crate) fn place_of_peak(&self, values: &[f64]) -> Vec<f64> {
        self.model.place_of(self.model.whole.peak(values).1)
    }

    pub(crate) fn side_data(&mut self, time: f64) -> Result<SideData, Error> {
        let sides = self.transports.iter_mut().flat_map(|transport| &mut transport.sides);
        let data: Vec<_> =
            sides.map(|side| Ok(side.datum_at(&self.model, time)?.map(<[f64]>::to_vec))).collect();
        self.model.agree(data.into_iter().collect())
    }

    /// Gives the sides this mixture of the data in `samples`.
    pub(crate) fn set_side_data(&mut self, samples: &[SideData], weights: &[f64]) {
        let sides = self.transports.iter_mut().flat_map(|transport| &mut transport.sides);
        mix_side_data(sides.map(|side| &mut side.data), samples, weights);
    }

    /// Assembles J and f at `time`, and tells whether J has changed.
    pub(crate) fn assemble(&mut self, time: f64) -> Result<bool, Error> {
        let source_changed = self.source.set_time(time);
        // Every owner must take part in the update of every axis, whatever has failed.
        let updates: Vec<_> = self
            .transports
            .iter_mut()
            .map(|transport| transport.update(&self.model, time))
            .collect();
        let flow_changed = updates.into_iter().try_fold(false, |any, changed| Ok(changed? || any));
        let outcome =
            flow_changed.and_then(|changed| self.assemble_cells(time, changed).map(|()| changed));
        let has_changed =
            self.model.whole.any(self.model.agree_to_go_on(outcome)? || source_changed);
        if has_changed {
            self.transports
                .iter_mut()
                .try_for_each(|transport| transport.check_sign(&self.model, time))?;
        }
        Ok(has_changed)
    }

    fn assemble_cells(&mut self, time: f64, flow_changed: bool) -> Result<(), Error> {
        if self.model.is_advective && flow_changed {
            let Moments { means, slopes, .. } = &mut self.divergence;
            sized(means, self.model.grid.cells()).fill(0.0);
            self.transports.iter().for_each(|transport| transport.add_divergence(means));
            self.inputs.slopes.measure(means, slopes);
        }
        let mut moments = [self.source.forcing(), self.source.rate()].into_iter().flatten();
        moments.find(|each| !all_finite(&each.means)).map_or(Ok(()), |each| {
            check_finite(
                &self.model,
                Role::Source,
                (&Sites::cells(&self.model.grid), &each.means),
                time,
            )
        })
    }

    /// Sets `image` to (shift ∂S/∂u - J) `u`.
    pub(crate) fn apply_shifted(&mut self, shift: f64, u: &[f64], image: &mut [f64]) {
        self.apply_within_halo(u, false, image);
        self.add_capacity(u, [-1.0, shift], image);
        self.model.whole.refresh(image);
    }

    /// Sets `gains` to J u + f if `with_data`, and otherwise to J u.
    pub(crate) fn apply(&mut self, u: &[f64], with_data: bool, gains: &mut [f64]) {
        self.apply_within_halo(u, with_data, gains);
        self.model.whole.refresh(gains);
    }

    fn apply_within_halo(&mut self, u: &[f64], with_data: bool, gains: &mut [f64]) {
        self.measure_inputs(u, true);
        let state = State { u, inputs: &self.inputs, with_data };
        fill_chunks(gains, |first, chunk| {
            let mut buffer = [0.0; 2 * BLOCK];
            for (start, gains) in (first..).step_by(BLOCK).zip(chunk.chunks_mut(BLOCK)) {
                self.source_gains(state, start, gains);
                self.transports
                    .iter()
                    .for_each(|each| each.add_gains(state, start, gains, &mut buffer));
            }
        });
        for transport in &mut self.transports {
            transport.add_listed_gains(state, gains);
            transport.sides.iter_mut().for_each(|side| _ = side.inflow(u, with_data, gains));
        }
    }

    /// Sets `out` to `kept` times itself, plus `weight` times the change in the storage for the change `u`.
    pub(crate) fn add_capacity(&mut self, u: &[f64], [kept, weight]: [f64; 2], out: &mut [f64]) {
        if self.storage.is_none() {
            return combine(out, kept, &[(weight, u)]);
        }
        combine(out, kept, &[]);
        self.inputs.measure(u, sloping(&self.capacity));
        add_product(
            State { u, inputs: &self.inputs, with_data: false },
            (weight, &self.capacity),
            0,
            out,
        );
    }

    /// The rates at which [`Self::apply`] changes the sum of what the cells store.
    pub(crate) fn tally(&mut self, u: &[f64], with_data: bool) -> Tally {
        let mut tally = Tally::default();
        for side in self.transports.iter_mut().flat_map(|transport| &mut transport.sides) {
            let inflow = side.inflow(u, with_data, &mut []);
            *side.entry(&mut tally) += inflow;
        }
        tally = tally.total(&self.model.whole);
        if self.model.source.is_some() || self.model.is_advective {
            self.measure_inputs(u, false);
            let state = State { u, inputs: &self.inputs, with_data };
            [tally.source] = self.model.whole.quick_sums(u.len(), |cells| {
                let mut buffer = [0.0; BLOCK];
                let block = |start: usize| {
                    let gains = &mut buffer[..BLOCK.min(cells.end - start)];
                    self.source_gains(state, start, gains);
                    sum(gains)
                };
                [cells.clone().step_by(BLOCK).map(block).sum()]
            });
        }
        tally
    }

    fn measure_inputs(&mut self, u: &[f64], for_fluxes: bool) {
        let of_source = self.source.rate().into_iter().chain([&self.divergence]).flat_map(sloping);
        let of_fluxes = self.transports.iter().filter(|_| for_fluxes).flat_map(Transport::inputs);
        self.inputs.measure(u, of_source.chain(of_fluxes));
    }

    fn source_gains(&self, state: State<'_>, start: usize, gains: &mut [f64]) {
        match self.source.forcing().filter(|_| state.with_data) {
            Some(forcing) => gains.copy_from_slice(&forcing.means[start..][..gains.len()]),
            None => gains.fill(0.0),
        }
        for rate in self.source.rate().into_iter().chain([&self.divergence]) {
            add_product(state, (1.0, rate), start, gains);
        }
        if let Some(fluid @ [_, ..]) = self.fluid.get(start..) {
            update_lanes!(lanes in gains => { lanes.load(gains) * lanes.load(fluid) });
        }
    }
}

impl Linearised for Space {
    fn model(&self) -> &Model {
        &self.model
    }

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

    fn source_rates(&self) -> Vec<f64> {
        let mut rates = self.lasting_rates().to_vec();
        rates.resize(self.cells(), 0.0);
        self.clear_solid(&mut rates);
        rates
    }

    fn lasting_rates(&self) -> &[f64] {
        self.source.rate().map_or(&[], |rate| &rate.means)
    }

    fn is_coupled(&self) -> bool {
        false
    }

    fn capacities(&self) -> &[f64] {
        &self.capacity.means
    }

    fn mean_capacities(&self) -> &[f64] {
        &self.capacity.means
    }

    fn outflow(&self) -> f64 {
        let sides = self.transports.iter().flat_map(|transport| &transport.sides);
        let faces =
            sides.flat_map(|side| side.side_losses().take(side.own.end).skip(side.own.start));
        faces.map(|(_, [flow, _])| flow).sum()
    }
}

/// The slopes of u that the product with `factor` needs.
fn sloping(factor: &Moments) -> impl Iterator<Item = Input> {
    (0..3)
        .filter(|&axis| !factor.slopes[axis].is_empty())
        .map(|axis| Input { gradient: None, slope: Some(axis) })
}

/// Adds `weight` times the average of `factor` times u to the cells from `start` on. That is the product
/// of the averages, plus a twelfth of that of the slopes.
fn add_product(state: State<'_>, (weight, factor): (f64, &Moments), start: usize, out: &mut [f64]) {
    let slopes = sloping(factor)
        .filter_map(|input| Some((weight / 12.0, &factor.slopes[input.slope?], state.of(input))));
    for (weight, a, b) in [(weight, &factor.means, state.u)]
        .into_iter()
        .chain(slopes)
        .filter(|(_, a, _)| !a.is_empty())
    {
        let (a, b) = (&a[start..], &b[start..]);
        update_lanes!(lanes in out => { lanes.load(out) + lanes.load(a) * lanes.load(b) * weight });
    }
}

#[cfg(test)]
impl Space {
    /// The operator of `equation` at time 0.
    pub(crate) fn about(equation: &equation::Equation, grid: &mesh::Grid) -> Self {
        let (model, range) = (Model::new(equation, grid).unwrap(), Span::ZERO);
        let mut space =
            Self::new(&model, Storage::of(&model, range).unwrap().map(Arc::new), &[0.0]);
        space.source = CellSource::new(&model, range, &[0.0]);
        let data = space.side_data(0.0).unwrap();
        space.set_side_data(&[data], &[1.0]);
        space.assemble(0.0).unwrap();
        space
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use equation::{Boundary, Equation, Flux};
    use mesh::Grid;

    use super::*;
    use crate::fixtures::{assert_close, averages, steady, unit_box};

    /// J u + f for the averages of `u`, after a check that the tally is its sum.
    #[track_caller]
    fn rates(equation: &Equation, grid: &Grid, u: impl Fn([f64; 3]) -> f64 + Sync) -> Vec<f64> {
        let (u, mut gains) = (averages(grid, u), vec![0.0; grid.cells()]);
        let mut space = Space::about(equation, grid);
        space.apply(&u, true, &mut gains);
        assert_close(&[space.tally(&u, true).net()], &[sum(&gains)], 1e-10);
        gains
    }

    /// A cubic in x times a parabola in y, differentiated `dx` times in x and `dy` times in y.
    fn polynomial([x, y]: [f64; 2], dx: usize, dy: usize) -> f64 {
        [1.0 + x - 2.0 * x * x + x * x * x, 1.0 - 4.0 * x + 3.0 * x * x, 6.0 * x - 4.0][dx]
            * [2.0 - y + 3.0 * y * y, 6.0 * y - 1.0, 6.0][dy]
    }

    #[test]
    fn a_polynomial_is_exact_in_every_cell_with_every_kind_of_side() {
        let velocity = |axis: usize, y: f64| [1.0 + 0.5 * y, -0.7][axis];
        let diffusivity = |axis: usize, y: f64| [0.3 + 0.1 * y, 0.2][axis];
        let slope = |axis: usize, at| polynomial(at, 1 - axis, axis);
        let u = |at| polynomial(at, 0, 0);
        let grid = unit_box(&[8, 7]);
        let exact = averages(&grid, |[x, y, _]| {
            let along = |axis: usize| {
                diffusivity(axis, y) * polynomial([x, y], 2 - 2 * axis, 2 * axis)
                    - velocity(axis, y) * slope(axis, [x, y])
            };
            along(0) + along(1) + x * y
        });
        for kind in ["value", "gradient", "robin", "flux"] {
            let mut equation = Equation::new().source(steady(|[x, y]| x * y));
            for axis in 0..2 {
                let [lower, upper] = [-1.0, 1.0].map(|normal| match kind {
                    "value" => Boundary::value(steady(u)),
                    "gradient" => Boundary::gradient(steady(move |at| normal * slope(axis, at))),
                    "robin" => Boundary::robin(
                        2.0,
                        0.5,
                        steady(move |at| 2.0 * u(at) + 0.5 * normal * slope(axis, at)),
                    ),
                    _ => Boundary::flux(steady(move |at: [f64; 2]| {
                        normal
                            * (diffusivity(axis, at[1]) * slope(axis, at)
                                - velocity(axis, at[1]) * u(at))
                    })),
                });
                equation = equation
                    .flux(axis, Flux::linear(steady(move |[_, y]| velocity(axis, y))))
                    .diffusivity_along(axis, steady(move |[_, y]| diffusivity(axis, y)))
                    .boundary(axis, lower, upper);
            }
            assert_close(&rates(&equation, &grid, |[x, y, _]| u([x, y])), &exact, 1e-10);
        }
    }

    #[test]
    fn a_wave_on_a_ring_has_the_leading_error_of_each_stencil_along_every_axis() {
        let angle = TAU / 32.0;
        for axis in 0..3 {
            let grid = unit_box(&[0, 1, 2].map(|other| if other == axis { 32 } else { 6 + other }));
            let ring = Equation::new().boundaries(Boundary::periodic());
            for (speed, diffusivity) in [(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0)] {
                let equation =
                    ring.clone().flux(axis, Flux::linear(speed)).diffusivity(diffusivity);
                let damping = f64::abs(speed) * TAU * angle.powi(5) / 60.0
                    + diffusivity * TAU * TAU * (1.0 - angle.powi(4) / 90.0);
                let expected = averages(&grid, |at| {
                    -speed * TAU * (TAU * at[axis]).cos() - damping * (TAU * at[axis]).sin()
                });
                // The leading errors are 3e-5 and 7e-4, so this leaves room only for the next terms.
                assert_close(
                    &rates(&equation, &grid, |at| (TAU * at[axis]).sin()),
                    &expected,
                    3e-6,
                );
            }
        }
    }

    #[test]
    fn a_flux_that_is_constant_through_a_jump_in_a_coefficient_is_at_rest() {
        let grid = unit_box(&[10]);
        let step = |x: f64| if x < 0.4 { 1.0 } else { 5.0 };
        let ramp = move |x: f64| (x - 0.4) / step(x);
        let conducting = Equation::new().diffusivity(steady(move |[x]| step(x)));
        let conducting = conducting.boundaries(Boundary::value(steady(move |[x]| ramp(x))));
        assert_close(&rates(&conducting, &grid, |[x, ..]| ramp(x)), &[0.0; 10], 1e-12);
        let flowing = Equation::new().flux(0, Flux::linear(steady(move |[x]| step(x))));
        let flowing = flowing.boundaries(Boundary::inflow(1.0));
        assert_close(&rates(&flowing, &grid, |[x, ..]| 1.0 / step(x)), &[0.0; 10], 1e-12);
    }
}
