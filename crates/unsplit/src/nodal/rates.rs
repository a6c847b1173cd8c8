//! The scheme as last linearised, to first order: for the preconditioner, and to judge growth and decay.

use equation::Model;
use sparse::{LowOrder, solve_dense};

use super::scheme::{Equations, Scheme};
use super::topology::Topology;
use crate::rates::Linearised;

/// The part of a reaction's rate by which its derivative may be wrong.
const RATE_ERROR: f64 = 1e-6;

/// A storage is all but level where its slope is this part of the mean one.
const LEVEL: f64 = 1e-3;

/// One species of a scheme.
#[derive(Clone, Copy)]
pub(crate) struct Rates<'a> {
    topology: &'a Topology,
    member: &'a Equations,
    is_coupled: bool,
}

impl Linearised for Rates<'_> {
    fn model(&self) -> &Model {
        &self.member.definition.model
    }

    fn two_point_form(&self, mut sinks: Vec<f64>, with_flow: bool) -> LowOrder {
        let axes = self.member.transport.two_points(self.topology, with_flow, &mut sinks);
        if with_flow && self.model().is_advective {
            lanes::add_scaled(&mut sinks, -1.0, &self.member.divergence);
        }
        LowOrder::new(axes, sinks).part_of(&self.model().whole)
    }

    fn source_rates(&self) -> Vec<f64> {
        let mut rates = self.member.cells.growth.clone();
        rates.resize(self.topology.cells, 0.0);
        rates
    }

    fn lasting_rates(&self) -> &[f64] {
        self.member
            .cells
            .source
            .as_ref()
            .filter(|_| !self.is_coupled)
            .map_or(&[], |source| source.rate())
    }

    fn is_coupled(&self) -> bool {
        self.is_coupled
    }

    fn capacities(&self) -> &[f64] {
        &self.member.cells.capacity.values
    }

    fn mean_capacities(&self) -> &[f64] {
        self.member.cells.mean_capacities()
    }

    fn outflow(&self) -> f64 {
        self.member.transport.outflow(self.topology)
    }
}

impl Scheme {
    pub(crate) fn rates(&self, species: usize) -> Rates<'_> {
        Rates {
            topology: &self.topology,
            member: &self.members[species],
            is_coupled: self.is_coupled(),
        }
    }

    pub(crate) fn is_coupled(&self) -> bool {
        self.members.len() > 1
    }

    /// Sets `block` to shift ∂S/∂u - ∂g/∂u at the centre of `cell`, row by row.
    pub(super) fn fill_block(&self, shift: f64, cell: usize, block: &mut [f64]) {
        block.fill(0.0);
        for (own, (row, member)) in
            block.chunks_mut(self.members.len()).zip(&self.members).enumerate()
        {
            let rate = member.cells.growth.get(cell).map_or(0.0, |rate| *rate);
            row[own] = shift * self.rates(own).capacity_in(cell) - rate;
            member
                .cells
                .rates
                .iter()
                .skip(1)
                .for_each(|(other, rates)| row[*other] = -rates.values[cell]);
        }
    }

    /// Whether some species reacts faster than at this `rate` in some cell, or has a storage that is all but level.
    pub(super) fn has_fast_balance(&self, rate: f64) -> bool {
        let is_fast = |own: usize| {
            let (terms, rates) = (&self.members[own].cells, self.rates(own));
            terms
                .growth
                .iter()
                .enumerate()
                .any(|(cell, growth)| growth.abs() > rate * rates.capacity_in(cell))
                || rates
                    .capacities()
                    .iter()
                    .zip(rates.mean_capacities())
                    .any(|(own, mean)| *own < LEVEL * mean)
        };
        self.whole().any((0..self.members.len()).any(is_fast))
    }

    /// Reverses the reactions' derivatives in a species wherever it would feed itself faster than a stage with this `shift`
    /// and its neighbours could hold it, and tells whether there is such a cell.
    ///
    /// Fast reactions have a second root there, past the end of a reactant. Newton's method would be drawn to it, and
    /// now goes the way that the reactions themselves would. What they conserve is still conserved.
    pub(super) fn turn_runaways(&mut self, shift: f64) -> bool {
        let mut has_any = false;
        for own in 0..if self.is_coupled() { self.members.len() } else { 0 } {
            let (member, rates) = (&self.members[own], self.rates(own));
            let excess = |cell: usize| member.cells.growth[cell] - shift * rates.capacity_in(cell);
            let mut cells: Vec<usize> =
                (0..member.cells.growth.len()).filter(|&cell| excess(cell) > 0.0).collect();
            if !cells.is_empty() {
                let exchanges = member.transport.exchange_rates(&self.topology);
                cells.retain(|&cell| excess(cell) > exchanges[cell]);
            }
            let columns = self
                .members
                .iter_mut()
                .flat_map(|each| &mut each.cells.rates)
                .filter(|each| each.0 == own);
            for values in columns
                .flat_map(|(_, rates)| [&mut rates.values, &mut rates.excess])
                .filter(|all| !all.is_empty())
            {
                cells.iter().for_each(|&cell| values[cell] = -values[cell]);
            }
            cells.iter().for_each(|&cell| self.members[own].cells.growth[cell] *= -1.0);
            has_any |= !cells.is_empty();
        }
        self.whole().any(has_any)
    }

    /// The place of a cell in which the source alone would grow a disturbance faster than at the rate `allowed`.
    ///
    /// Among several species that shows in the trace or the determinant of the cell's matrix, unless
    /// there are more than two, and the disturbances that grow come in pairs.
    pub(super) fn cell_that_outgrows(&self, allowed: f64) -> Option<Vec<f64>> {
        let (count, mut block) = (self.members.len(), vec![0.0; self.members.len().pow(2)]);
        let outgrows = |&cell: &usize| {
            self.fill_block(allowed, cell, &mut block);
            let (mut trace, mut is_dominant) = (0.0, true);
            for own in 0..count {
                let (diagonal, capacity) =
                    (block[own * (count + 1)], self.rates(own).capacity_in(cell));
                block[own * (count + 1)] += RATE_ERROR * (diagonal - allowed * capacity).abs();
                trace += diagonal / capacity;
                is_dominant &= diagonal > 0.0
                    && block[own * count..][own + 1..count].iter().all(|&it| it == 0.0);
            }
            !is_dominant && (trace < 0.0 || solve_dense(count, &mut block, &mut []) < 0.0)
        };
        let has_source = self.members.iter().any(|each| each.cells.source.is_some());
        let found =
            self.whole().own_cells(self.topology.cells).filter(|_| has_source).find(outgrows);
        self.whole().first_cell(found).map(|cell| self.model().place_of(cell))
    }
}
