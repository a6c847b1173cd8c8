//! The equations of all the species that are solved together. Their fields lie end to end.

use std::ops::Range;

use cells::SpeciesValues;
use equation::{Error, Model, Tally};
use lanes::{Whole, sized};

use crate::space::{SideData, Space};
use sparse::solve_dense;

/// The part of a reaction's rate by which its derivative may be wrong.
const RATE_ERROR: f64 = 1e-6;

#[derive(Debug)]
pub(crate) struct Spaces {
    pub(crate) list: Vec<Space>,
    /// What they read of each other, by number. Empty if they read nothing.
    published: Vec<SpeciesValues>,
}

impl Spaces {
    pub(crate) fn new(mut list: Vec<Space>) -> Self {
        let reads = |space: &Space| {
            space.coupling.is_some()
                || space.model.terms().iter().any(|each| each.term.reads_species())
        };
        let is_coupled = list.iter().any(reads);
        list.iter_mut().for_each(|space| space.is_coupled = is_coupled);
        let count = list.iter().filter(|_| is_coupled).map(|space| space.number + 1).max();
        Self { published: vec![SpeciesValues::default(); count.unwrap_or(0)], list }
    }

    /// The first species' model, for what all have in common.
    pub(crate) fn model(&self) -> &Model {
        &self.list[0].model
    }

    pub(crate) fn whole(&self) -> &Whole {
        &self.model().whole
    }

    /// The cells of one field.
    pub(crate) fn cells(&self) -> usize {
        self.list[0].cells()
    }

    /// The entries of one species.
    pub(crate) fn part(&self, species: usize) -> Range<usize> {
        species * self.cells()..(species + 1) * self.cells()
    }

    /// The mean magnitude of each species in `values`.
    pub(crate) fn sizes(&self, values: &[f64]) -> Vec<f64> {
        values.chunks(self.cells()).map(|part| self.whole().mean_magnitude(part)).collect()
    }

    /// The greatest of `values` in magnitude and its place, for an error.
    pub(crate) fn peak(&self, values: &[f64]) -> (f64, Vec<f64>) {
        let (value, cell) = self.whole().peak(values);
        (value, self.model().place_of(cell))
    }

    pub(crate) fn is_coupled(&self) -> bool {
        !self.published.is_empty()
    }

    pub(crate) fn is_linear(&self) -> bool {
        !self.is_coupled() && self.model().is_wholly_linear()
    }

    /// Whether J lacks a part of the derivative, so that Newton's method converges only linearly.
    pub(crate) fn has_rough_tangent(&self) -> bool {
        let has_law =
            self.model().directions.iter().any(|each| each.nonlinear_diffusivity.is_some());
        self.is_coupled() || self.list[0].has_nonlinear_storage() || has_law
    }

    pub(crate) fn has_storage(&self) -> bool {
        self.list.iter().any(|space| space.storage.is_some())
    }

    /// What the cells store when u has these `values`: in `buffer`, unless it is the values themselves.
    pub(crate) fn stored<'a>(&self, values: &'a [f64], buffer: &'a mut Vec<f64>) -> &'a [f64] {
        if !self.has_storage() {
            return values;
        }
        let stored = sized(buffer, values.len());
        for ((space, values), stored) in
            self.list.iter().zip(values.chunks(self.cells())).zip(stored.chunks_mut(self.cells()))
        {
            match &space.storage {
                Some(storage) => storage.apply_unless_flat(values, &space.troubled, stored),
                None => stored.copy_from_slice(values),
            }
        }
        stored
    }

    /// Turns changes in what is stored into about the changes in u that they stand for.
    pub(crate) fn divide_by_capacity(&self, changes: &mut [f64]) {
        for (space, changes) in self.list.iter().zip(changes.chunks_mut(self.cells())) {
            changes
                .iter_mut()
                .zip(space.mean_capacities())
                .for_each(|(change, capacity)| *change /= capacity);
        }
    }

    /// Multiplies `values` by ∂S/∂u.
    pub(crate) fn multiply_by_capacity(&self, values: &mut [f64]) {
        for (space, values) in self.list.iter().zip(values.chunks_mut(self.cells())) {
            values
                .iter_mut()
                .zip(&space.capacity.means)
                .for_each(|(value, capacity)| *value *= capacity);
        }
    }

    /// Sets `values` to 0 in solid cells.
    pub(crate) fn clear_solid(&self, values: &mut [f64]) {
        for values in values.chunks_mut(self.cells()) {
            values.iter_mut().zip(&self.list[0].fluid).for_each(|(value, fluid)| *value *= fluid);
        }
    }

    pub(crate) fn side_data(&mut self, time: f64) -> Result<SideData, Error> {
        let each = self.list.iter_mut().map(|space| space.side_data(time));

        let each: Vec<_> = each.collect();
        Ok(self.model().agree(each.into_iter().collect::<Result<Vec<_>, _>>())?.concat())
    }

    /// Gives the sides this mixture of the data in `samples`. The weights must sum to 1.
    pub(crate) fn set_side_data(&mut self, samples: &[SideData], weights: &[f64]) {
        for (index, data) in self.list.iter_mut().flat_map(Space::data_of_sides).enumerate() {
            let Some(first) = &samples[0][index] else { continue };
            data.clone_from(first);
            for (weight, sample) in weights.iter().zip(samples).skip(1) {
                let changes = sample[index].iter().flatten().zip(first);
                data.iter_mut()
                    .zip(changes)
                    .for_each(|(sum, (own, first))| *sum += weight * (own - first));
            }
        }
    }

    /// Assembles J and f at `time`, linearised about `u`, and tells whether the matrix has changed.
    pub(crate) fn linearise(&mut self, time: f64, u: &[f64]) -> Result<bool, Error> {
        let (cells, mut has_changed) = (self.cells(), false);
        for (space, u) in
            self.list.iter().zip(u.chunks(cells)).filter(|(space, _)| space.is_coupled)
        {
            space.publish(u, &mut self.published[space.number]);
        }
        for (space, u) in self.list.iter_mut().zip(u.chunks(cells)) {
            has_changed |= space.linearise(time, u, &self.published)?;
        }
        Ok(has_changed)
    }

    /// The other species that the source of `species` reads, each with the derivative in it.
    pub(crate) fn couplings(&self, species: usize) -> impl Iterator<Item = (usize, &[f64])> {
        let rates = self.list[species].coupling.iter().flat_map(|coupling| &coupling.rates);
        let placed = rates.filter_map(|(number, rates)| {
            Some((self.list.iter().position(|space| space.number == *number)?, &rates[..]))
        });
        placed.filter(move |&(other, _)| other != species)
    }

    /// Sets `gains` to J u + f if `with_data`, which is right only for the u last linearised about unless
    /// the equations are linear. Otherwise sets them to J u.
    pub(crate) fn apply(&mut self, u: &[f64], with_data: bool, gains: &mut [f64]) {
        self.apply_within_halo(u, with_data, gains);
        self.whole().refresh(gains);
    }

    fn apply_within_halo(&mut self, u: &[f64], with_data: bool, gains: &mut [f64]) {
        for species in 0..self.list.len() {
            let part = self.part(species);
            self.list[species].apply(&u[part.clone()], with_data, &mut gains[part.clone()]);
            for (other, rates) in self.couplings(species).filter(|_| !with_data) {
                add_products(&mut gains[part.clone()], rates, &u[self.part(other)]);
            }
            for other in (0..self.list.len()).filter(|&other| other != species && !with_data) {
                let (number, change) = (self.list[other].number, &u[self.part(other)]);
                self.list[species].inflow_from(number, change, &mut gains[part.clone()]);
            }
        }
    }

    /// Sets `image` to (shift ∂S/∂u - J) `u`.
    pub(crate) fn apply_shifted(&mut self, shift: f64, u: &[f64], image: &mut [f64]) {
        self.apply_within_halo(u, false, image);
        let cells = self.cells();
        for ((space, u), image) in
            self.list.iter_mut().zip(u.chunks(cells)).zip(image.chunks_mut(cells))
        {
            space.add_capacity(u, [-1.0, shift], image);
        }
        self.whole().refresh(image);
    }

    /// For each species, the rates at which J u + f changes the sum of what the cells store.
    pub(crate) fn tallies(&mut self, u: &[f64]) -> Vec<Tally> {
        let cells = self.cells();
        self.list.iter_mut().zip(u.chunks(cells)).map(|(space, u)| space.tally(u, true)).collect()
    }

    /// Calls `visit` with each cell and its own shift ∂S/∂u - ∂g/∂u, row by row.
    pub(crate) fn for_each_block(&self, shift: f64, mut visit: impl FnMut(usize, &mut [f64])) {
        let count = self.list.len();
        let own: Vec<Vec<f64>> = self.list.iter().map(Space::source_rates).collect();
        let couplings: Vec<Vec<_>> =
            (0..count).map(|species| self.couplings(species).collect()).collect();
        let mut block = vec![0.0; count * count];
        for cell in 0..self.cells() {
            block.fill(0.0);
            for (species, row) in block.chunks_mut(count).enumerate() {
                let rate = own[species][cell];
                row[species] =
                    shift * self.list[species].capacity_in(cell) - rate + RATE_ERROR * rate.abs();
                couplings[species].iter().for_each(|&(other, rates)| row[other] = -rates[cell]);
            }
            visit(cell, &mut block);
        }
    }

    /// The place of a cell in which the source alone would grow a disturbance faster than at the rate `allowed`.
    ///
    /// Among several species that shows in the trace or the determinant of the cell's matrix, unless
    /// there are more than two, and the disturbances that grow come in pairs.
    pub(crate) fn cell_that_outgrows(&self, allowed: f64) -> Option<Vec<f64>> {
        self.cell_that_outgrows_despite(allowed, &[])
    }

    /// The same, where the cell would do so even if all that it exchanges with its neighbours were lost.
    pub(crate) fn cell_that_runs_away(&self, allowed: f64) -> Option<Vec<f64>> {
        self.cell_that_outgrows(allowed)?;
        let losses: Vec<_> = self.list.iter().map(Space::exchange_rates).collect();
        self.cell_that_outgrows_despite(allowed, &losses)
    }

    fn cell_that_outgrows_despite(&self, allowed: f64, losses: &[Vec<f64>]) -> Option<Vec<f64>> {
        let place = |cell: usize| self.model().place_of(cell);
        if let ([space], []) = (&self.list[..], losses) {
            let (rate, cell) = space.fastest_growth();
            return (rate > allowed || rate.is_nan())
                .then(|| place(self.whole().first_cell(cell).unwrap_or_default()));
        }
        let (count, own, mut found) = (self.list.len(), self.whole().own_cells(self.cells()), None);
        self.for_each_block(allowed, |cell, block| {
            for (species, losses) in losses.iter().enumerate() {
                block[species * (count + 1)] += losses[cell].max(0.0);
            }
            let trace: f64 = self
                .list
                .iter()
                .enumerate()
                .map(|(species, space)| block[species * (count + 1)] / space.capacity_in(cell))
                .sum();
            if own.contains(&cell) && (trace < 0.0 || solve_dense(count, block, &mut []) < 0.0) {
                found.get_or_insert(cell);
            }
        });
        self.whole().first_cell(found).map(place)
    }
}

/// Adds to each of `sums` the product of its one of `a` and of `b`.
pub(crate) fn add_products(sums: &mut [f64], a: &[f64], b: &[f64]) {
    vectorised!(for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
        *sum += a * b;
    });
}
