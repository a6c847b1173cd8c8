//! The cells that fall back to second order. They are the same for all species, so that what reactions conserve
//! is carried by one scheme.

use lanes::Span;

use super::border::Rule;
use super::roughness::{Gauge, fourth_difference};
use super::sampler::Reading;
use super::scheme::{Equations, Scheme};
use super::topology::DEPTH;
use crate::rates::Linearised;
use crate::space::{EXTRAPOLATION, STEEP};

/// A step is not taken again for ripples below this part of the range.
const MISSED: f64 = 1e-4;

/// About the part of the range by which the fourth-order diffusion of a jump overshoots.
const RIPPLE: f64 = 0.01;

/// A node jumps away from its cells if their cubic misses it by this part of its distance from the nearest two,
/// and by more than a ripple. Otherwise a side at which u is level would count now and then.
const DETACHED: f64 = 0.3;

/// A step may err by this part of the fourth differences in the troubled cells. At a jump that is a thirtieth of what
/// one cell holds of it.
const FALLBACK_ERROR: f64 = 0.004;

/// For each cell, how rough the fields are about it, and what is stored. It is 0 where all are smooth, and otherwise
/// a part of the range.
pub(super) struct Roughness {
    pub(super) of_values: Vec<f64>,
    pub(super) of_stores: Vec<f64>,
}

impl Scheme {
    /// That of these averages, and of the nodes on the borders. Those that are solved for count only
    /// `with_balanced`. Each species is uncertain by its one of `noises`.
    pub(super) fn roughness(
        &mut self,
        [values, stored]: [&[f64]; 2],
        with_balanced: bool,
        noises: &[f64],
    ) -> Roughness {
        let (mut of_values, mut of_stores) =
            (self.steep_diffusion_at_sides(values), vec![0.0_f64; self.topology.cells]);
        let (topology, whole) = (&self.topology, self.whole());
        let axes =
            || topology.layouts.iter().copied().zip(topology.is_open.iter().map(Vec::as_slice));
        for (own, (member, &noise)) in self.members.iter().zip(noises).enumerate() {
            let (u, nodes) = (&values[self.part(own)], &self.fields[own]);
            let mut held = Vec::new();
            for (crossing, patch) in member.transport.crossings.iter().zip(&topology.patches) {
                let (Some(condition), Some(border)) = (&crossing.border, &patch.border) else {
                    continue;
                };
                let counts = |rule: Rule| {
                    rule != Rule::Extrapolated && (with_balanced || rule != Rule::Balanced)
                };
                for (face, node) in patch
                    .faces
                    .iter()
                    .zip(border.nodes())
                    .zip(&condition.rules)
                    .filter(|it| counts(*it.1))
                    .map(|it| it.0)
                {
                    let cells: [usize; DEPTH] = std::array::from_fn(|depth| {
                        face.nodes[[1 + depth, DEPTH - 1 - depth][border.side]] as usize
                    });
                    let has_room = face.nodes[DEPTH - 1] != face.nodes[DEPTH];
                    held.extend(has_room.then_some((nodes[node], cells)));
                }
            }
            let range = whole
                .join(held.iter().fold(Span::of(u), |range, each| range.with(each.0)))
                .join(member.definition.range);
            let gauge = Gauge::new(range, noise);
            axes().for_each(|axis| gauge.measure(axis, u, &mut of_values));
            held.iter().for_each(|&each| gauge.measure_at_side(each, u, &mut of_values));
            // Where a node jumps away from its cells, no curve through both tells their averages.
            for (node, cells) in &held {
                let gaps = cells.map(|cell| u[cell] - node);
                if lanes::dot(&EXTRAPOLATION, &gaps).abs()
                    > DETACHED * gaps[0].abs().max(gaps[1].abs())
                        + RIPPLE * range.width()
                        + gauge.floor()
                {
                    of_stores[cells[0]] = of_stores[cells[0]].max(gaps[0].abs() / range.width());
                }
            }
            // The fourth-order flux would jump as u passed such a threshold.
            for &jump in &member.diffusivity_jumps {
                axes().for_each(|axis| gauge.measure_crossings(axis, (u, jump), &mut of_values));
                held.iter()
                    .filter(|(node, cells)| (*node > jump) != (u[cells[0]] > jump))
                    .for_each(|it| of_values[it.1[0]] = 1.0);
            }
            if member.cells.has_nonlinear_storage() {
                let pairs = stored[self.part(own)].iter().zip(member.cells.mean_capacities());
                let in_units_of_u =
                    Vec::from_iter(pairs.map(|(stored, capacity)| stored / capacity));
                let stores = whole.span(&in_units_of_u);
                let gauge = Gauge::new(stores.with(stores.low + range.width()), noise);
                axes().for_each(|axis| gauge.measure(axis, &in_units_of_u, &mut of_stores));
            }
        }
        [&mut of_values, &mut of_stores].into_iter().for_each(|all| whole.refresh(all));
        Roughness { of_values, of_stores }
    }

    /// 1 for each cell that is beside a node which it does not set itself, if D there is far from D at its one of `values`.
    fn steep_diffusion_at_sides(&mut self, values: &[f64]) -> Vec<f64> {
        let Self { topology, members, species, fields, time, .. } = self;
        let mut roughness = vec![0.0; topology.cells];
        for ((member, nodes), u) in
            members.iter_mut().zip(&*fields).zip(values.chunks(topology.cells))
        {
            for (crossing, patch) in member.transport.crossings.iter_mut().zip(&topology.patches) {
                let is_nonlinear =
                    member.definition.model.directions[patch.axis].nonlinear_diffusivity.is_some();
                let (Some(diffusion), Some(condition), Some(border), true) =
                    (&mut crossing.diffusion, &crossing.border, &patch.border, is_nonlinear)
                else {
                    continue;
                };
                let reading = Reading { places: &patch.places, time: *time, species, only: None };
                let outer = diffusion.conductances_at(reading, &nodes[border.nodes()]);
                let inner = diffusion.conductances_at(
                    reading,
                    &Vec::from_iter(border.cells.iter().map(|&cell| u[cell])),
                );
                for (face, &cell) in border
                    .cells
                    .iter()
                    .enumerate()
                    .filter(|it| condition.rules[it.0] != Rule::Extrapolated)
                {
                    if outer[face].max(inner[face]) > STEEP * outer[face].min(inner[face]) {
                        roughness[cell] = 1.0;
                    }
                }
            }
        }
        roughness
    }

    /// Makes troubled the cells whose values are rough, and flat those too whose stores are. So are the cells within
    /// `margin` of them, to which a front may move. Those that are so already stay so if they are `kept`.
    pub(super) fn mark_troubled(&mut self, roughness: &Roughness, margin: usize, kept: bool) {
        let [mut troubled, mut flat] =
            [&roughness.of_values, &roughness.of_stores].map(|roughness| {
                let mut near = roughness.clone();
                for _ in 0..margin {
                    let reached: Vec<usize> =
                        (0..near.len()).filter(|&cell| near[cell] > 0.0).collect();
                    for (along, step) in
                        self.topology.layouts.iter().flat_map(|along| [(along, -1), (along, 1)])
                    {
                        reached
                            .iter()
                            .filter_map(|&cell| along.neighbour(cell, step))
                            .for_each(|other| near[other] = 1.0);
                    }
                    self.whole().refresh(&mut near);
                }
                Vec::from_iter(near.iter().map(|&near| near > 0.0))
            });
        for member in &self.members {
            member.cells.mark_rough_weights(self.whole(), &mut flat);
            for (crossing, patch) in member.transport.crossings.iter().zip(&self.topology.patches) {
                let layers = crossing.diffusion.iter().flat_map(|each| &each.layers);
                layers
                    .zip(patch.border.iter().cycle())
                    .for_each(|(&(face, _), border)| troubled[border.cells[face]] = true);
            }
        }
        for cell in 0..troubled.len() {
            troubled[cell] |= kept && self.topology.is_troubled[cell];
            flat[cell] |= troubled[cell] || (kept && self.is_flat[cell]);
        }
        self.is_flat = flat;
        if troubled != self.topology.is_troubled {
            self.topology.set_troubled(troubled);
        }
    }

    pub(super) fn clear_troubled(&mut self) {
        let smooth = || vec![0.0; self.topology.cells];
        self.mark_troubled(&Roughness { of_values: smooth(), of_stores: smooth() }, 0, false);
    }

    /// About the error that falling back makes in each species: the mean of the fourth differences of its `values` in
    /// the troubled cells. Errors are measured in what is `stored`, so where the storage is shallow they count for less.
    pub(super) fn errors_of_fallback(&self, [values, stored]: [&[f64]; 2]) -> Vec<f64> {
        let (topology, mut rows) = (&self.topology, Vec::new());
        for cell in
            self.whole().own_cells(topology.cells).filter(|&cell| topology.is_troubled[cell])
        {
            for axis in 0..topology.layouts.len() {
                let two = |step| {
                    topology
                        .joined(axis, cell, step)
                        .and_then(|next| Some([next, topology.joined(axis, next, step)?]))
                };
                if let [Some([b, a]), Some([d, e])] = [-1, 1].map(two) {
                    rows.push([a, b, cell, d, e]);
                }
            }
        }
        let mean = |(own, member): (usize, &Equations)| {
            let (u, stored, means) =
                (&values[self.part(own)], &stored[self.part(own)], member.cells.mean_capacities());
            let fourth = |row: &[usize; 5]| {
                let of_values = fourth_difference(row.map(|cell| u[cell]));
                if member.cells.has_nonlinear_storage() {
                    of_values.min(fourth_difference(row.map(|cell| stored[cell] / means[cell])))
                } else {
                    of_values
                }
            };
            FALLBACK_ERROR * self.whole().total(rows.iter().map(fourth).sum())
                / self.whole().count(u)
        };
        self.members.iter().enumerate().map(mean).collect()
    }

    /// Whether a cell that has not fallen back has a `roughness` that matters.
    pub(super) fn misses_trouble(&self, roughness: &Roughness) -> bool {
        let misses = |roughness: &[f64], marks: &[bool]| {
            roughness.iter().zip(marks).any(|(&each, is)| each > MISSED && !is)
        };
        self.whole().any(
            misses(&roughness.of_values, &self.topology.is_troubled)
                || misses(&roughness.of_stores, &self.is_flat),
        )
    }

    /// Whether no diffusivity depends on the state, and every storage is linear. Otherwise a front may be
    /// sharp however strong the diffusion.
    pub(super) fn has_linear_diffusion_and_storage(&self) -> bool {
        self.members.iter().all(|each| {
            let directions = &each.definition.model.directions;
            !each.cells.has_nonlinear_storage()
                && directions.iter().all(|it| it.nonlinear_diffusivity.is_none())
        })
    }

    /// Whether, as last linearised, every cell's Péclet number is at most 2 and its source is no faster than diffusion to
    /// its neighbours. Nothing then keeps a feature thinner than a cell.
    pub(super) fn diffusion_prevails(&mut self) -> bool {
        self.has_linear_diffusion_and_storage()
            && (0..self.members.len()).all(|own| {
                let rates = self.rates_for_ripples(own);
                self.rates(own).diffusion_prevails(&rates)
            })
    }

    /// The rates with which a species' source answers a ripple. A jump's slope is endless, but its answer is not.
    fn rates_for_ripples(&mut self, own: usize) -> Vec<f64> {
        let mut rates = self.rates(own).source_rates();
        let Self { topology, members, species, fields, time, .. } = self;
        let reading = Reading { places: &topology.centres, time: *time, species, only: None };
        if let Some(source) =
            members[own].cells.source.as_mut().filter(|it| fields.len() == 1 && it.is_nonlinear())
        {
            let ripple = RIPPLE * species[own].scale;
            rates.fill(0.0);
            for shift in [ripple, -ripple] {
                let moved = lanes::mapped(&fields[own], |u| species[own].domain.clamp(u + shift));
                source.read(reading, |_| &moved, false);
                lanes::add_scaled(&mut rates, 0.5 / shift, &source.samples.values);
            }
        }
        rates
    }
}
