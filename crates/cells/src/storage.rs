//! What each cell stores, as a function of the values of u in the cells.

use equation::{
    Averaged, Error, Model, Moments, Place, Sites, Slope, Term, Variable, boundary_between,
    reconstruct,
};
use lanes::{Span, Whole, add_scaled, all_finite};
use mesh::GaussRule;

use crate::derivative::Slopes;
use crate::rising::solve_rising;

/// The slope that a level stretch of the storage is given, as a part of the mean one.
const LEAST_SLOPE: f64 = 1e-9;

/// The change in the slope of the storage across a cell, as a part of it, at which the cell is taken to
/// hold a front. It then stores what a constant u would, which is second order and always rises.
const FRONT: f64 = 0.5;

/// The most corrections for the slopes in finding u from what is stored.
const MOST_CORRECTIONS: usize = 60;

/// The storage of a model, averaged over the cells. A solid cell stores its own value.
#[derive(Debug)]
pub struct Storage {
    whole: Whole,
    sites: Sites,
    slopes: Slopes,
    solid: Vec<usize>,
    /// The storage is `offset` + `linear` u + the sum of `nonlinear`.
    offset: Vec<f64>,
    linear: Moments,
    nonlinear: Vec<Nonlinear>,
    /// The mean slope over the typical range of u. Below `floor`, where a term such as √u is not
    /// defined or u² stops rising, the storage goes on with that slope.
    capacity: Vec<f64>,
    floor: f64,
    scale: f64,
}

/// A weight times a term in u, and the slope of that term.
#[derive(Debug)]
struct Nonlinear {
    weight: Moments,
    term: Term,
    slope: Term,
}

impl Storage {
    /// That of `model`, if it has one, for u in and near `range`. One that does not rise there is refused.
    pub fn of(model: &Model, range: Span) -> Result<Option<Self>, Error> {
        let Some(term) = &model.storage else { return Ok(None) };
        let (sites, cells, scale) = (Sites::cells(&model.grid), model.grid.cells(), range.scale());
        let (mut offset, mut linear, mut nonlinear) =
            (Moments::default(), Moments::default(), Vec::new());
        for product in term.products() {
            let (spatial, factor, times_u) = product.parts();
            let averaged =
                |term: &Term| Averaged::new(term, sites.clone(), &[0.0]).moments().clone();
            if factor.depends_on(Variable::U) {
                let slope = factor.slope(Slope::in_u(scale));
                nonlinear.push(Nonlinear {
                    weight: averaged(spatial),
                    term: factor.clone(),
                    slope,
                });
            } else {
                if times_u { &mut linear } else { &mut offset }
                    .add(1.0, &averaged(&spatial.times(factor)));
            }
        }
        linear.means.resize(cells, 0.0);
        let solid: Vec<usize> = (0..model.true_grid.solid().len())
            .filter(|&cell| model.true_grid.is_solid(cell))
            .collect();
        for &cell in &solid {
            linear.means[cell] = 1.0;
        }
        let (slopes, offset, capacity) = (Slopes::of(model), offset.means, linear.means.clone());
        let mut storage = Self {
            whole: model.whole.clone(),
            sites,
            slopes,
            solid,
            offset,
            linear,
            nonlinear,
            capacity,
            floor: f64::NEG_INFINITY,
            scale,
        };
        let range = range.with(range.low + scale);
        if !storage.is_linear() {
            storage.floor = storage.lowest_defined(range);
            let [low, high] = [range.low, range.high].map(|u| storage.at_level(u));
            storage.capacity =
                high.iter().zip(low).map(|(high, low)| (high - low) / range.width()).collect();
        }
        storage.check(model, &range.samples::<33>()).map(|()| Some(storage))
    }

    fn lowest_defined(&self, range: Span) -> f64 {
        let at_low = self.at_level(range.low);
        let is_defined = |u: f64| {
            let stored = self.at_level(u);
            !self.whole.any(
                !(all_finite(&stored)
                    && stored.iter().zip(&at_low).all(|(own, at_low)| own <= at_low)),
            )
        };
        let outside = range.low - 0.1 * self.scale;
        if is_defined(outside) && is_defined(range.low - 1e-3 * self.scale) {
            return f64::NEG_INFINITY;
        }
        boundary_between(range.low, outside, is_defined)[0]
    }

    /// Refuses a storage that does not rise from each of some `levels` of u to the next.
    pub fn check(&self, model: &Model, levels: &[f64]) -> Result<(), Error> {
        model.agree(self.check_held(model, levels))
    }

    fn check_held(&self, model: &Model, levels: &[f64]) -> Result<(), Error> {
        let place = |cell: usize| Place(&model.place(model.grid.centre(cell))).to_string();
        let is_bad = |value: &f64| !(value.is_finite() && *value > 0.0);
        if self.is_linear() {
            let fault = |cell| {
                Error::invalid(
                    "capacity",
                    format!("it is not a positive number at {}", place(cell)),
                )
            };
            return self.capacity.iter().position(is_bad).map_or(Ok(()), |cell| Err(fault(cell)));
        }
        let fault = |cell, u: f64| {
            Error::invalid(
                "storage",
                format!(
                    "it must rise with u, but does not near u = {:?} at {}",
                    u as f32,
                    place(cell)
                ),
            )
        };
        let mut below = self.at_level(levels[0]);
        for &u in &levels[1..] {
            let above = self.at_level(u);
            // Where the storage is level, as in saturated soil, diffusion alone decides u.
            let is_level = |cell: usize| {
                model.has_diffusion() && above[cell] == below[cell] && self.capacity[cell] > 0.0
            };
            if let Some(cell) = (0..above.len())
                .find(|&cell| is_bad(&(above[cell] - below[cell])) && !is_level(cell))
            {
                return Err(fault(cell, u));
            }
            below = above;
        }
        Ok(())
    }

    /// Whether it is a capacity times u, plus perhaps a function of position.
    pub fn is_linear(&self) -> bool {
        self.nonlinear.is_empty()
    }

    /// What each cell stores for each unit of u: on the whole, if the storage is nonlinear.
    pub fn capacity(&self) -> &[f64] {
        &self.capacity
    }

    /// The least difference in u that can be found from what is stored.
    pub fn resolution(&self) -> f64 {
        if self.is_linear() { 0.0 } else { 1e-15 * self.scale }
    }

    /// The u below which the storage is not defined, and is taken to go on with its mean slope.
    pub fn floor(&self) -> f64 {
        self.floor
    }

    /// What each cell stores when u is `level` throughout.
    pub fn at_level(&self, level: f64) -> Vec<f64> {
        let (mut stored, values) =
            (vec![level; self.capacity.len()], vec![level; self.capacity.len()]);
        if level.is_finite() {
            self.of_constants(&values, &mut stored);
        }
        stored
    }

    /// Sets `out` to what each cell would store if u were constant within it.
    pub fn of_constants(&self, values: &[f64], out: &mut [f64]) {
        out.iter_mut()
            .zip(values)
            .zip(&self.linear.means)
            .for_each(|((out, u), capacity)| *out = capacity * u);
        if !self.offset.is_empty() {
            add_scaled(out, 1.0, &self.offset);
        }
        self.add_nonlinear(|each| &each.term, values, out);
        if self.floor.is_finite() {
            let cells = out.iter_mut().zip(values).zip(&self.capacity);
            cells.for_each(|((out, u), capacity)| *out += capacity * (u - self.floor).min(0.0));
        }
        self.solid.iter().for_each(|&cell| out[cell] = values[cell]);
    }

    /// Adds the averages of the term or the slope that `pick` gives, of each nonlinear part, where u has these `values`.
    fn add_nonlinear(&self, pick: fn(&Nonlinear) -> &Term, values: &[f64], out: &mut [f64]) {
        let mut part = Vec::new();
        for each in &self.nonlinear {
            for (offset, weight) in
                self.sites.nodes(&GaussRule::new(2), |axis| each.term.varies_along(axis))
            {
                self.sample((&each.weight, pick(each)), offset, values, &mut part);
                add_scaled(out, weight, &part);
            }
        }
    }

    /// Sets `out` to one nonlinear part at `offset` from the centres, where u has these `values`.
    fn sample(
        &self,
        (weight, term): (&Moments, &Term),
        offset: [f64; 3],
        values: &[f64],
        out: &mut Vec<f64>,
    ) {
        let defined: Vec<f64> =
            values.iter().map(|u| if *u < self.floor { self.floor } else { *u }).collect();
        let mut sampled = vec![0.0; values.len()];
        self.sites.sample(term, offset, 0.0, &defined, &mut sampled);
        weight.at(offset, out);
        out.iter_mut().zip(sampled).for_each(|(out, value)| *out *= value);
    }

    /// Sets `out` to what each cell stores.
    pub fn apply(&self, values: &[f64], out: &mut [f64]) {
        self.of_constants(values, out);
        self.add_correction(values, 1.0, out);
    }

    /// Adds `weight` times what the variation of u within each cell adds to its store.
    fn add_correction(&self, values: &[f64], weight: f64, out: &mut [f64]) {
        if self.is_linear() && self.linear.slopes.iter().all(Vec::is_empty) {
            return;
        }
        self.add_variation(values, weight, out);
        self.whole.refresh(out);
    }

    fn add_variation(&self, values: &[f64], weight: f64, out: &mut [f64]) {
        let mut slopes = Default::default();
        self.slopes.measure(values, &mut slopes);
        for (own, of_u) in self.linear.slopes.iter().zip(&slopes) {
            out.iter_mut()
                .zip(own)
                .zip(of_u)
                .for_each(|((out, a), b)| *out += weight / 12.0 * a * b);
        }
        if self.is_linear() {
            return;
        }
        let [mut correction, mut points, mut varied, mut level] =
            [(); 4].map(|()| vec![0.0; values.len()]);
        for (offset, share) in self.sites.nodes(&GaussRule::new(2), |_| true) {
            reconstruct(values, &slopes, offset, &mut points);
            for Nonlinear { weight, term, .. } in &self.nonlinear {
                let part = (weight, term);
                self.sample(part, offset, &points, &mut varied);
                self.sample(part, offset, values, &mut level);
                add_scaled(&mut varied, -1.0, &level);
                add_scaled(&mut correction, share, &varied);
            }
        }
        let smoothness = self.smoothness(values, &slopes);
        out.iter_mut().zip(correction).zip(smoothness).for_each(
            |((out, correction), smoothness)| {
                *out += if smoothness > 0.0 { weight * smoothness * correction } else { 0.0 };
            },
        );
    }

    /// For each cell, 1 less a term of second order where the storage is smooth over the values in it,
    /// and 0 where it holds a front.
    fn smoothness(&self, values: &[f64], slopes: &[Vec<f64>; 3]) -> Vec<f64> {
        let mut spread = vec![0.0; values.len()];
        slopes.iter().for_each(|slopes| {
            spread.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += slope.abs() / 2.0)
        });
        let [far_below, below, own, above, far_above] = [-1.0, -0.5, 0.0, 0.5, 1.0].map(|part| {
            let (mut points, mut stored) = (values.to_vec(), vec![0.0; values.len()]);
            add_scaled(&mut points, part, &spread);
            self.of_constants(&points, &mut stored);
            stored
        });
        let at = |cell: usize| {
            let levels = [far_below[cell], below[cell], own[cell], above[cell], far_above[cell]];
            let rises = Span::of(&[0, 1, 2, 3].map(|step| levels[step + 1] - levels[step]));
            let bend = rises.width() / (FRONT * rises.high);
            if bend < 1.0 { (1.0 - bend * bend).powi(2) } else { 0.0 }
        };
        (0..values.len()).map(at).collect()
    }

    /// The derivative of the storage in u at these `values`, with its change across each cell.
    pub fn derivative(&self, values: &[f64]) -> Moments {
        let mut derivative = self.linear.clone();
        if !self.is_linear() {
            self.add_nonlinear(|each| &each.slope, values, &mut derivative.means);
            for (cell, slope) in derivative.means.iter_mut().enumerate() {
                let (own, mean) = (self.linear.means[cell], self.capacity[cell]);
                *slope = if values[cell] < self.floor {
                    own + mean
                } else {
                    slope.max(LEAST_SLOPE * mean)
                };
            }
            self.solid.iter().for_each(|&cell| derivative.means[cell] = 1.0);
        }
        derivative
    }

    /// Moves each of `values` to where its cell, if u were constant in it, would store its one of
    /// `targets` less its one of `resistances` times the value. Those may be empty.
    pub fn solve_in_cells(&self, targets: &[f64], resistances: &[f64], values: &mut [f64]) {
        let add_resistance = |values: &[f64], out: &mut [f64]| {
            out.iter_mut()
                .zip(resistances)
                .zip(values)
                .for_each(|((out, resistance), u)| *out += resistance * u);
        };
        let mut slopes = self.derivative(values).means;
        slopes.iter_mut().zip(resistances).for_each(|(slope, resistance)| *slope += resistance);
        if self.is_linear() {
            let offset = |cell: usize| self.offset.get(cell).copied().unwrap_or(0.0);
            values
                .iter_mut()
                .enumerate()
                .for_each(|(cell, u)| *u = (targets[cell] - offset(cell)) / slopes[cell]);
            return self.solid.iter().for_each(|&cell| values[cell] = targets[cell] / slopes[cell]);
        }
        let function = |values: &[f64], out: &mut [f64]| {
            self.of_constants(values, out);
            add_resistance(values, out);
        };
        solve_rising(function, targets, (&slopes, self.resolution()), values);
    }

    /// Turns the guess `values` into those that go with what is `stored`, to this relative `precision`.
    pub fn invert(&self, stored: &[f64], precision: f64, values: &mut [f64]) {
        let (mut targets, mut last_change) = (stored.to_vec(), f64::INFINITY);
        for round in 0..MOST_CORRECTIONS {
            let before = values.to_vec();
            self.solve_in_cells(&targets, &[], values);
            let change = values
                .iter()
                .zip(before)
                .fold(0.0, |most: f64, (new, old)| most.max((new - old).abs()));
            let change = self.whole.greatest(change);
            // At a front the corrections may not settle, and do not matter.
            if round > 0 && (change <= precision * self.scale || change >= last_change) {
                return;
            }
            last_change = if round > 0 { change } else { f64::INFINITY };
            let previous = std::mem::replace(&mut targets, stored.to_vec());
            self.add_correction(values, -1.0, &mut targets);
            if !self.whole.any(targets != previous) {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation};
    use mesh::{Axis, Field, Grid};

    use super::*;

    const UNIT: Span = Span { low: 0.0, high: 1.0 };

    fn model(storage: fn(f64, f64) -> f64, cells: usize) -> Model {
        let term = Term::of_state(move |u, [x], _| storage(u, x)).independent_of(&[Variable::T]);
        let grid = Grid::new([Axis::new(0.0..1.0, cells)]).unwrap();
        Model::new(&Equation::new().storage(term).boundaries(Boundary::wall()), &grid).unwrap()
    }

    #[test]
    fn a_smooth_storage_is_fourth_order_and_is_inverted() {
        let (function, u): (fn(f64, f64) -> f64, _) =
            (|u, x| (1.0 + x * x) * (u + u * u), |x: f64| 0.5 + 0.4 * (3.0 * x).sin());
        let [coarse, fine] = [40, 80].map(|cells| {
            let model = model(function, cells);
            let (storage, mut stored) =
                (Storage::of(&model, UNIT).unwrap().unwrap(), vec![0.0; cells]);
            let values = Field::average(&model.grid, |[x]| u(x)).unwrap().into_values();
            storage.apply(&values, &mut stored);
            let mut found = vec![0.0; cells];
            storage.invert(&stored, 1e-14, &mut found);
            assert!(found.iter().zip(&values).all(|(found, value)| (found - value).abs() < 1e-13));
            let exact = Field::average(&model.grid, |[x]| function(u(x), x)).unwrap();
            let unit = model.unit_mass / model.grid.cell_volume();
            stored
                .iter()
                .zip(exact.values())
                .map(|(found, exact)| (unit * found - exact).abs())
                .fold(0.0, f64::max)
        });
        assert!(coarse / fine > 14.0, "{coarse} then {fine}");
    }

    #[test]
    fn a_front_stores_what_a_constant_would_and_a_root_goes_on_below_zero() {
        let melting =
            Storage::of(&model(|u, _| u + 3.0 * ((u - 0.5) / 1e-3).clamp(0.0, 1.0), 5), UNIT)
                .unwrap()
                .unwrap();
        let (values, mut stored) = ([0.9, 0.7, 0.5005, 0.4, 0.3], [0.0; 5]);
        melting.apply(&values, &mut stored);
        assert!((4.0 * stored[2] - 2.0005).abs() < 1e-9);
        let sorbing = Storage::of(&model(|u, _| u.sqrt(), 5), UNIT).unwrap().unwrap();
        for (u, stored) in [(-0.25, -0.25), (0.25, 0.5)] {
            assert!((sorbing.at_level(u)[0] - stored).abs() < 1e-15);
        }
    }

    #[test]
    fn one_that_falls_somewhere_is_refused() {
        for function in [|u: f64, _| u * (1.5 - u), |u: f64, x: f64| u * (0.7 - x)] {
            assert!(matches!(
                Storage::of(&model(function, 5), UNIT),
                Err(Error::Invalid { what: "storage", .. })
            ));
        }
    }
}
