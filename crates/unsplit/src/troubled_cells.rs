//! The cells that fall back to second order. They are the same for all species, so that what reactions conserve
//! is carried by one scheme.

use crate::space::Gauge;
use crate::spaces::Spaces;

/// A step is not taken again for ripples below this part of the range.
const MISSED: f64 = 1e-4;

impl Spaces {
    /// For each cell, how rough the `values` of any species are about it, or what the cells have `stored`. It is 0
    /// where all are smooth, and otherwise a part of the range. Each species is uncertain by its one of `noises`.
    pub(crate) fn roughness(
        &mut self,
        [values, stored]: [&[f64]; 2],
        time: f64,
        noises: &[f64],
    ) -> Vec<f64> {
        let (cells, whole) = (self.cells(), self.whole().clone());
        let barriers = [0, 1, 2].map(|axis| {
            let mut is_barrier = vec![false; cells];
            let transports = self.list.iter().filter(|space| axis < space.model.dimensions());
            transports.for_each(|space| space.mark_barriers(axis, &mut is_barrier));
            is_barrier
        });
        let (layouts, mut roughness) = (self.model().layouts(), vec![0.0; cells]);
        let fields = values.chunks(cells).zip(stored.chunks(cells)).zip(noises);
        for (space, ((u, stored), &noise)) in self.list.iter_mut().zip(fields) {
            let in_units_of_u = space.has_nonlinear_storage().then(|| {
                let pairs = stored.iter().zip(space.mean_capacities());
                Vec::from_iter(pairs.map(|(stored, capacity)| stored / capacity))
            });
            for field in in_units_of_u.as_deref().into_iter().chain([u]) {
                let gauge = Gauge::new(whole.span(field), noise);
                for (&along, is_barrier) in layouts.iter().zip(&barriers) {
                    gauge.measure((along, is_barrier), field, &mut roughness);
                }
            }
            space.measure_roughness_at_sides((u, noise), time, &mut roughness);
        }
        whole.refresh(&mut roughness);
        roughness
    }

    /// Makes troubled the cells with any `roughness`, and those beside them, to which a front may move. Those that
    /// are so already stay so if they are `kept`.
    pub(crate) fn mark_troubled(&mut self, roughness: &[f64], kept: bool) {
        let mut near = roughness.to_vec();
        for along in self.model().layouts() {
            for cell in (0..roughness.len()).filter(|&cell| roughness[cell] > 0.0) {
                let beside = [-1, 1].into_iter().filter_map(|steps| along.neighbour(cell, steps));
                beside.for_each(|other| near[other] = 1.0);
            }
        }
        self.whole().refresh(&mut near);
        let is_troubled =
            |(cell, &near): (usize, &f64)| near > 0.0 || (kept && self.is_troubled(cell));
        let mut troubled: Vec<bool> = near.iter().enumerate().map(is_troubled).collect();
        if !self.whole().any(troubled.contains(&true)) {
            troubled.clear();
        }
        if self.whole().any(troubled != self.list[0].troubled) {
            self.list.iter_mut().for_each(|space| space.set_troubled(&troubled));
        }
    }

    pub(crate) fn clear_troubled(&mut self) {
        self.mark_troubled(&vec![0.0; self.cells()], false);
    }

    /// Whether no diffusivity depends on the state, and every storage is linear. Otherwise a front may be
    /// sharp however strong the diffusion.
    pub(crate) fn has_linear_diffusion_and_storage(&self) -> bool {
        self.list.iter().all(|space| {
            !space.has_nonlinear_storage()
                && space.model.directions.iter().all(|each| each.nonlinear_diffusivity.is_none())
        })
    }

    /// Whether linear diffusion is faster than the flow and the reactions in every cell, as linearised about `values`.
    /// Nothing then keeps a feature thinner than a cell, or multiplies a ripple.
    pub(crate) fn diffusion_prevails(&mut self, values: &[f64]) -> bool {
        let fields = values.chunks(self.cells());
        self.has_linear_diffusion_and_storage()
            && self.list.iter_mut().zip(fields).all(|(space, u)| space.diffusion_prevails(u))
    }

    /// Whether a cell that is not troubled has a `roughness` that matters.
    pub(crate) fn misses_trouble(&self, roughness: &[f64]) -> bool {
        let is_missed = |(cell, &each): (usize, &f64)| each > MISSED && !self.is_troubled(cell);
        self.whole().any(roughness.iter().enumerate().any(is_missed))
    }

    fn is_troubled(&self, cell: usize) -> bool {
        self.list[0].troubled.get(cell) == Some(&true)
    }
}
