//! One species' equation on the grid, as dS/dt = J u + f about one time and state.

use std::sync::Arc;

use cells::{Coupling, SpeciesValues, Storage};
use equation::{CellSource, Condition, Direction, Error, Model, Moments, Role, Sites, Tally};

use lanes::{Span, all_finite, combine, fill_chunks, sized, sum};

use super::Gauge;
use super::coefficient::{About, check_finite};
use super::faces::BLOCK;
use super::inputs::{Input, Inputs, State};
use super::transport::Transport;

/// The data of every side that has some, at one time.
pub(crate) type SideData = Vec<Option<Vec<f64>>>;

#[derive(Debug)]
pub(crate) struct Space {
    pub(crate) model: Model,
    /// The number by which other species read this one.
    pub(crate) number: usize,
    /// Whether it is one of several species that act on each other.
    pub(crate) is_coupled: bool,
    /// The values of u at which terms may be read.
    pub(crate) domain: Span,
    pub(crate) source: CellSource,
    pub(crate) coupling: Option<Coupling>,
    pub(crate) storage: Option<Arc<Storage>>,
    /// ∂S/∂u. Empty if there is no storage.
    pub(crate) capacity: Moments,
    pub(crate) reaction: Reaction,
    /// In the advective form div a, which times u is a source.
    pub(super) divergence: Moments,
    /// 0 for a solid cell and 1 for another. Empty if none is solid.
    pub(crate) fluid: Vec<f64>,

    /// Whether each cell is troubled. Empty if none is.
    pub(crate) troubled: Vec<bool>,
    pub(super) transports: Vec<Transport>,
    inputs: Inputs,
    /// The slopes of u at which the reaction is read.
    reaction_slopes: [Vec<f64>; 3],
}

/// The nonlinear part of the source, as gains + rates × (u - states). All are empty if there is none.
#[derive(Debug, Default)]
pub(crate) struct Reaction {
    pub(crate) states: Vec<f64>,
    pub(crate) gains: Vec<f64>,
    pub(crate) rates: Vec<f64>,
}

impl Space {
    pub(crate) fn new(
        model: &Model,
        (number, storage): (usize, Option<Arc<Storage>>),
        range: Span,
        probe_times: &[f64],
    ) -> Self {
        let transport = |direction| Transport::new(model, direction, range, probe_times);
        Self {
            model: model.clone(),
            number,
            is_coupled: false,
            domain: Span::EVERYTHING,
            source: CellSource::new(&model.without_source(), range, probe_times),
            coupling: Coupling::of(model, number, probe_times[0]),
            storage,
            capacity: Moments::default(),
            reaction: Reaction::default(),
            divergence: Moments::default(),
            fluid: model.true_grid.solid().iter().map(|&solid| f64::from(!solid)).collect(),

            transports: model.directions.iter().map(transport).collect(),
            troubled: Vec::new(),
            inputs: Inputs::new(model),
            reaction_slopes: Default::default(),
        }
    }

    pub(crate) fn cells(&self) -> usize {
        self.model.grid.cells()
    }

    pub(crate) fn has_nonlinear_storage(&self) -> bool {
        self.storage.as_ref().is_some_and(|storage| !storage.is_linear())
    }

    /// Marks the faces across `axis` at which u may rightly have a kink or a jump.
    pub(crate) fn mark_barriers(&self, axis: usize, is_barrier: &mut [bool]) {
        self.transports[axis].mark_barriers(is_barrier);
    }

    /// Raises the `roughness` of the cells that do not lead up to the value which a side holds at `time`.
    pub(crate) fn measure_roughness_at_sides(
        &mut self,
        (u, noise): (&[f64], f64),
        time: f64,
        roughness: &mut [f64],
    ) {
        let range = self.model.whole.span(u);
        let species = [SpeciesValues::default()];
        let about = About {
            model: &self.model,
            time,
            u,
            scale: range.with(0.0).scale(),
            domain: self.domain,
            species: &species[..usize::from(self.is_coupled)],
        };
        let sides = self.transports.iter_mut().flat_map(|transport| &mut transport.sides);
        let held: Vec<_> = sides.flat_map(|side| side.held_values(about)).collect();
        let range =
            self.model.whole.join(held.iter().fold(range, |range, each| range.with(each.0)));
        let gauge = Gauge::new(range, noise);
        held.into_iter().for_each(|each| gauge.measure_at_side(each, u, roughness));
    }

    /// Has the `troubled` cells fall back to second order. There are none if that is empty.
    pub(crate) fn set_troubled(&mut self, troubled: &[bool]) {
        troubled.clone_into(&mut self.troubled);
        self.transports
            .iter_mut()
            .for_each(|transport| transport.set_troubled(troubled, self.is_coupled));
    }

    /// The values `u` as the other species read them.
    pub(crate) fn publish(&self, u: &[f64], to: &mut SpeciesValues) {
        u.clone_into(&mut to.values);
        self.inputs.slopes.measure(u, &mut to.slopes);
        flatten(&self.troubled, &mut to.slopes);
        (to.domain, to.scale) = (self.domain, self.model.whole.span(u).with(0.0).scale());
        to.limit_slopes();
    }

    pub(crate) fn side_data(&mut self, time: f64) -> Result<SideData, Error> {
        let sides = self.transports.iter_mut().flat_map(|transport| &mut transport.sides);
        sides.map(|side| Ok(side.datum_at(&self.model, time)?.map(<[f64]>::to_vec))).collect()
    }

    /// The datum of each side, in the order of [`Self::side_data`].
    pub(crate) fn data_of_sides(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.transports
            .iter_mut()
            .flat_map(|transport| &mut transport.sides)
            .map(|side| &mut side.data)
    }

    /// Assembles J and f at `time`, linearised about `u` and the other `species`, and tells whether J or
    /// the capacity has changed.
    pub(crate) fn linearise(
        &mut self,
        time: f64,
        u: &[f64],
        species: &[SpeciesValues],
    ) -> Result<bool, Error> {
        let has_law = self
            .model
            .directions
            .iter()
            .flat_map(Direction::conditions)
            .any(Condition::is_nonlinear);
        let scale = if has_law || !self.troubled.is_empty() {
            self.model.whole.span(u).with(0.0).scale()
        } else {
            1.0
        };
        let about = About { model: &self.model, time, u, scale, domain: self.domain, species };
        let source_changed = self.source.set_time(time);
        // Every owner must take part in the update of every axis, whatever has failed.
        let updates: Vec<_> =
            self.transports.iter_mut().map(|transport| transport.update(about)).collect();
        let flow_changed = updates.into_iter().try_fold(false, |any, changed| Ok(changed? || any));
        let outcome = flow_changed.and_then(|flow_changed| {
            Ok(self.linearise_cells(time, (u, species), flow_changed)? || flow_changed)
        });
        let has_changed =
            self.model.whole.any(self.model.agree_to_go_on(outcome)? || source_changed);
        if has_changed {
            self.transports
                .iter_mut()
                .try_for_each(|transport| transport.check_sign(&self.model, time))?;
        }
        Ok(has_changed)
    }

    /// The part of that which is within the cells. Tells whether the capacity or the reaction has changed.
    fn linearise_cells(
        &mut self,
        time: f64,
        (u, species): (&[f64], &[SpeciesValues]),
        flow_changed: bool,
    ) -> Result<bool, Error> {
        if self.model.is_advective && flow_changed {
            let Moments { means, slopes, .. } = &mut self.divergence;
            sized(means, u.len()).fill(0.0);
            self.transports.iter().for_each(|transport| transport.add_divergence(means));
            self.inputs.slopes.measure(means, slopes);
        }
        let storage = self
            .storage
            .as_ref()
            .filter(|storage| !storage.is_linear() || self.capacity.means.is_empty());
        let capacity_changed =
            storage.map(|storage| self.capacity = storage.derivative(u)).is_some();
        let reaction_changed = self.linearise_reaction(time, u, species);

        let moments = [self.source.forcing(), self.source.rate()].into_iter().flatten();
        let of_source =
            moments.map(|each| &each.means).chain([&self.reaction.gains, &self.reaction.rates]);
        let all = of_source.map(|values| (Role::Source, values));
        if let Some((role, values)) =
            all.chain([(Role::Storage, &self.capacity.means)]).find(|each| !all_finite(each.1))
        {
            check_finite(&self.model, role, (&Sites::cells(&self.model.grid), values), time)?;
        }
        Ok(capacity_changed || reaction_changed)
    }

    /// Sets `reaction`, and tells whether there is one.
    fn linearise_reaction(&mut self, time: f64, u: &[f64], species: &[SpeciesValues]) -> bool {
        let Reaction { states, gains, rates } = &mut self.reaction;
        if let Some(coupling) = &mut self.coupling {
            coupling.evaluate(species, time);
            for (number, of_species) in &mut coupling.rates {
                of_species.iter_mut().zip(&self.fluid).for_each(|(rate, fluid)| *rate *= fluid);
                if *number == self.number {
                    rates.clone_from(of_species);
                }
            }
            gains.clone_from(&coupling.gains);
        } else if self.source.is_nonlinear() {
            self.inputs.slopes.measure(u, &mut self.reaction_slopes);
            flatten(&self.troubled, &mut self.reaction_slopes);
            self.source.react(u, &self.reaction_slopes, [gains, rates]);
        } else {
            return false;
        }
        u.clone_into(states);
        true
    }

    /// Sets `gains` to J u + f if `with_data`, and otherwise to J u.
    pub(crate) fn apply(&mut self, u: &[f64], with_data: bool, gains: &mut [f64]) {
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
            (0, &self.troubled),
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
        if self.model.source.is_some() || self.coupling.is_some() || self.model.is_advective {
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

    /// The rates at which a `change` in the other species with this `number` lets this one in through this owner's
    /// sides. They are added to the cells' `gains` too, unless that is empty.
    pub(crate) fn inflow_from(&self, number: usize, change: &[f64], gains: &mut [f64]) -> Tally {
        let mut tally = Tally::default();
        for side in self.transports.iter().flat_map(|transport| &transport.sides) {
            *side.entry(&mut tally) += side.inflow_from(number, change, gains);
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
            add_product(state, (1.0, rate), (start, &self.troubled), gains);
        }
        let Reaction { states, gains: known, rates } = &self.reaction;
        if !rates.is_empty() {
            let [u, states, known, rates] =
                [state.u, states, known, rates].map(|all| &all[start..]);
            if state.with_data {
                update_lanes!(lanes in gains => {
                    let change = lanes.load(rates) * (lanes.load(u) - lanes.load(states));
                    lanes.load(gains) + (lanes.load(known) + change)
                });
            } else {
                update_lanes!(lanes in gains => { lanes.load(gains) + lanes.load(rates) * lanes.load(u) });
            }
        }
        if let Some(fluid @ [_, ..]) = self.fluid.get(start..) {
            update_lanes!(lanes in gains => { lanes.load(gains) * lanes.load(fluid) });
        }
    }
}

/// Sets the `slopes` of the `troubled` cells to 0.
fn flatten(troubled: &[bool], slopes: &mut [Vec<f64>; 3]) {
    for slopes in slopes {
        slopes.iter_mut().zip(troubled).filter(|(_, is)| **is).for_each(|(slope, _)| *slope = 0.0);
    }
}

/// The slopes of u that the product with `factor` needs.
fn sloping(factor: &Moments) -> impl Iterator<Item = Input> {
    (0..3)
        .filter(|&axis| !factor.slopes[axis].is_empty())
        .map(|axis| Input { gradient: None, slope: Some(axis) })
}

/// Adds `weight` times the average of `factor` times u to the cells from `start` on. That is the product
/// of the averages, plus a twelfth of that of the slopes in the cells that are not `troubled`.
fn add_product(
    state: State<'_>,
    (weight, factor): (f64, &Moments),
    (start, troubled): (usize, &[bool]),
    out: &mut [f64],
) {
    let slopes = sloping(factor).filter_map(|input| {
        Some((weight / 12.0, &factor.slopes[input.slope?], state.of(input), troubled))
    });
    for (weight, a, b, left_out) in [(weight, &factor.means, state.u, &[][..])]
        .into_iter()
        .chain(slopes)
        .filter(|(_, a, ..)| !a.is_empty())
    {
        let (a, b) = (&a[start..], &b[start..]);
        if left_out.is_empty() {
            update_lanes!(lanes in out => { lanes.load(out) + lanes.load(a) * lanes.load(b) * weight });
        } else {
            let cells = out.iter_mut().zip(a).zip(b).zip(&left_out[start..]);
            cells.filter(|(_, is)| !**is).for_each(|(((out, a), b), _)| *out += a * b * weight);
        }
    }
}

#[cfg(test)]
impl Space {
    /// The operator of `equation` at time 0, linearised about `u`.
    pub(crate) fn about(equation: &equation::Equation, grid: &mesh::Grid, u: &[f64]) -> Self {
        let (model, range) = (Model::new(equation, grid).unwrap(), Span::of(u));
        let storage = Storage::of(&model, range).unwrap().map(Arc::new);
        let mut space = Self::new(&model, (0, storage), range, &[0.0]);
        space.source = CellSource::new(&model, range, &[0.0]);
        space.source.examine(range, Span::EVERYTHING, 0.0);
        let data = space.side_data(0.0).unwrap();
        space
            .data_of_sides()
            .zip(data)
            .for_each(|(own, data)| data.into_iter().for_each(|data| *own = data));
        space.linearise(0.0, u, &[]).unwrap();
        space
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use equation::{Boundary, Equation, Flux, Term};
    use mesh::Grid;

    use super::*;
    use crate::fixtures::{assert_close, averages, steady, unit_box};

    /// J u + f for the averages of `u`, after a check that the tally is its sum.
    #[track_caller]
    fn rates(equation: &Equation, grid: &Grid, u: impl Fn([f64; 3]) -> f64 + Sync) -> Vec<f64> {
        let (u, mut gains) = (averages(grid, u), vec![0.0; grid.cells()]);
        let mut space = Space::about(equation, grid, &u);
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
    fn burgers_flux_and_a_quadratic_source_are_exact_for_a_plane() {
        let (grid, plane) = (unit_box(&[7, 6]), |x: f64, y: f64| 2.0 + x - 0.5 * y);
        let of_u = |function: fn(f64) -> f64| Term::of_state(move |u, [_, _], _| function(u));
        let equation = Equation::new()
            .flux(0, Flux::nonlinear(of_u(|u| u * u / 2.0), of_u(|u| u)))
            .flux(1, Flux::nonlinear(of_u(|u| -u * u / 2.0), of_u(|u| -u)))
            .source(of_u(|u| u * u))
            .boundaries(Boundary::value(steady(move |[x, y]| plane(x, y))));
        let exact = averages(&grid, |[x, y, _]| plane(x, y) * (plane(x, y) - 1.5));
        assert_close(&rates(&equation, &grid, |[x, y, _]| plane(x, y)), &exact, 1e-10);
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
