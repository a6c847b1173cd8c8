//! Between the true averages that users see, and the values and stores that the engines work on.

use std::ops::Range;
use std::sync::Arc;

use equation::{Boundary, Equation, Error, Model};
use lanes::Span;
use mesh::{Field, Grid};
use serde::{Deserialize, Serialize};

use crate::storage::Storage;

/// The precision, as a part of the range, to which values are made to go with what is stored.
const PRECISION: f64 = 1e-12;

/// The state of the cells. A solid cell has the mean of the others' values, in both.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CellState {
    /// The averages of u in the uniform coordinates.
    pub values: Vec<f64>,
    /// What each cell holds, in units of the model's `unit_mass`.
    pub stored: Vec<f64>,
}

/// The conversions for one model.
#[derive(Debug)]
pub struct Contents {
    storage: Option<Arc<Storage>>,
    /// The storage that the volumes of the cells alone would give.
    volumes: Option<Arc<Storage>>,
    has_own_storage: bool,
    grid: Grid,
    unit_mass: f64,
}

impl Contents {
    /// Those of `model`, for u in and near `range`.
    pub fn new(model: &Model, range: Span) -> Result<Self, Error> {
        let (storage, grid) = (Storage::of(model, range)?.map(Arc::new), model.true_grid.clone());
        let volumes = if model.has_own_storage {
            let closed =
                Equation::new().boundaries(Boundary::wall()).solid_boundary(Boundary::wall());
            let mut bare = Model::new(&closed, &grid)?;
            bare.directions.clone_from(&model.directions);
            Storage::of(&bare, range)?.map(Arc::new)
        } else {
            storage.clone()
        };
        Ok(Self {
            storage,
            volumes,
            has_own_storage: model.has_own_storage,
            grid,
            unit_mass: model.unit_mass,
        })
    }

    /// The storage. There is none if each cell stores its value.
    pub fn storage(&self) -> Option<&Arc<Storage>> {
        self.storage.as_ref()
    }

    /// The state whose true averages are `field`.
    pub fn state_of(&self, field: &Field) -> CellState {
        let mut values = field.with_halo(self.grid.whole());
        self.fill_solid(&mut values);
        let (range, mut stored) = (self.grid.whole().span(&values), values.clone());
        if let Some(volumes) = &self.volumes {
            stored
                .iter_mut()
                .zip(volumes.capacity())
                .for_each(|(stored, volume)| *stored *= volume);
            volumes.invert(&stored, PRECISION, &mut values);
        }
        if let Some(storage) = self.storage.as_ref().filter(|_| self.has_own_storage) {
            storage.apply(&values, &mut stored);
            // Beside a jump in the data, the slopes would have a cell store more or less than any u does.
            let [least, most] = self.stores_within(self.range_of_smooth(&values, range));
            stored
                .iter_mut()
                .zip(least.into_iter().zip(most))
                .for_each(|(stored, (least, most))| *stored = stored.max(least).min(most));
            storage.invert(&stored, PRECISION, &mut values);
        }
        let mut state = CellState { values, stored };
        self.settle_solid(&mut state);
        state
    }

    /// `range`, widened at each end that is not the level of a plateau. A smooth extremum in a cell may
    /// lie a little beyond any average.
    fn range_of_smooth(&self, values: &[f64], range: Span) -> Span {
        let is_plateau = |end: f64| {
            let level = self
                .grid
                .whole()
                .own(values)
                .iter()
                .filter(|&&value| (value - end).abs() <= 1e-9 * range.width());
            self.grid.whole().total(level.count() as f64) > 2.0
        };
        let end =
            |end: f64, outward: f64| if is_plateau(end) { end } else { outward * f64::INFINITY };
        Span { low: end(range.low, -1.0), high: end(range.high, 1.0) }
    }

    /// Makes the values of `state`, which are taken as a guess, go with what it stores.
    pub fn settle(&self, state: &mut CellState) {
        match &self.storage {
            Some(storage) => storage.invert(&state.stored, PRECISION, &mut state.values),
            None => state.values.clone_from(&state.stored),
        }
        self.settle_solid(state);
    }

    /// Gives the solid cells of `state` the mean of the others.
    pub fn settle_solid(&self, CellState { values, stored }: &mut CellState) {
        self.fill_solid(values);
        self.grid
            .solid()
            .iter()
            .enumerate()
            .filter(|(_, solid)| **solid)
            .for_each(|(cell, _)| stored[cell] = values[cell]);
    }

    fn fill_solid(&self, values: &mut [f64]) {
        let (whole, solid) = (self.grid.whole(), self.grid.solid());
        if solid.is_empty() {
            return;
        }
        let fluid =
            |cells: Range<usize>| cells.filter(|&cell| !solid[cell]).map(|cell| values[cell]);
        // Summing departures from one value keeps a constant exact.
        let least =
            whole.join(fluid(whole.own_cells(values.len())).fold(Span::EMPTY, Span::with)).low;
        let [sum, count] = whole.sums(values.len(), |cells| {
            fluid(cells).fold([0.0; 2], |[sum, count], value| [sum + (value - least), count + 1.0])
        });
        let mean = least + sum / count;
        values
            .iter_mut()
            .zip(self.grid.solid())
            .filter(|(_, solid)| **solid)
            .for_each(|(value, _)| *value = mean);
    }

    /// The true averages of `state`.
    pub fn true_averages(&self, state: &CellState) -> Vec<f64> {
        let Some(volumes) = &self.volumes else { return state.values.clone() };
        let mut averages = state.stored.clone();
        if self.has_own_storage {
            volumes.apply(&state.values, &mut averages);
        }
        averages
            .iter_mut()
            .zip(volumes.capacity())
            .for_each(|(average, volume)| *average /= volume);
        averages
    }

    /// The mass of `state`: the integral of the storage.
    pub fn mass(&self, state: &CellState) -> f64 {
        let fluid =
            |(cell, &stored): (usize, &f64)| if self.grid.is_solid(cell) { 0.0 } else { stored };
        let stored =
            Field::new(self.grid.uniform(), state.stored.iter().enumerate().map(fluid).collect());
        let is_finite = !self.grid.whole().any(stored.is_err());
        let stored = stored.ok().filter(|_| is_finite);
        stored.map_or(f64::NAN, |field| field.mass() * (self.unit_mass / self.grid.cell_volume()))
    }

    /// The least and the most that each cell may store, if u is to stay within `bounds`.
    pub fn stores_within(&self, bounds: Span) -> [Vec<f64>; 2] {
        [bounds.low, bounds.high].map(|level| match &self.storage {
            Some(storage) => storage.at_level(level),
            None => vec![level; self.grid.cells()],
        })
    }
}
