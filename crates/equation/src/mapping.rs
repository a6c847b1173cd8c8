//! Terms in a grid's uniform coordinates.

use std::sync::Arc;

use mesh::{Geometry, Grid, Metric, Weight};

use crate::block::Block;
use crate::derived::Derived;
use crate::model::Model;
use crate::points::Points;
use crate::sites::Sites;
use crate::term::{Laid, Product, Term};

/// The boxes in which the initial data are searched for the places where their store jumps.
const STORES_RESOLUTION: usize = 1 << 12;

/// Takes terms from true space to the uniform coordinates of one grid.
#[derive(Clone)]
pub(crate) struct Mapping {
    pub(crate) metric: Option<Arc<Metric>>,
    /// A factor on the whole equation.
    pub(crate) scale: f64,
}

impl Laid {
    /// Another `term` in true space, laid alike.
    pub(crate) fn with(&self, term: &Term) -> Term {
        self.mapping().weighted(term, self.weight)
    }

    fn mapping(&self) -> Mapping {
        Mapping { metric: Some(Arc::clone(&self.metric)), scale: self.scale }
    }
}

impl Mapping {
    /// A value of u, or anything else that is no part of a balance.
    pub(crate) fn value(&self, term: &Term) -> Term {
        self.times(term, Weight::ONE, 1.0)
    }

    /// A part of the balance, such as a flux with the weight of an area.
    pub(crate) fn weighted(&self, term: &Term, weight: Weight) -> Term {
        self.times(term, weight, self.scale)
    }

    /// A `storage` times the volume, which stays apart from what reads u. A cell of constant u then has its true volume.
    pub(crate) fn stored(&self, storage: &Term) -> Term {
        if self.metric.is_none() {
            return self.weighted(storage, Weight::VOLUME);
        }
        let product = |Product { spatial, factor, times_u }| {
            let factor = if factor.varies_in_space() { self.value(&factor) } else { factor };
            Product::new(self.whole(&spatial, (Weight::VOLUME, self.scale), None), factor, times_u)
        };
        let products = storage.products().into_iter().map(product).collect();
        self.whole(storage, (Weight::VOLUME, self.scale), Some(products))
    }

    pub(crate) fn times(&self, term: &Term, weight: Weight, scale: f64) -> Term {
        if term.is_zero() || (self.metric.is_none() && scale == 1.0) {
            return term.clone();
        }
        let whole = |term: &Term, products| self.whole(term, (weight, scale), products);
        let product = |Product { spatial, factor, times_u }| match factor.varies_in_space() {
            true => Product::new(spatial, whole(&factor, None), times_u),
            false => Product::new(whole(&spatial, None), factor, times_u),
        };
        whole(term, Some(term.products().into_iter().map(product).collect()))
    }

    fn whole(
        &self,
        term: &Term,
        (weight, scale): (Weight, f64),
        products: Option<Vec<Product>>,
    ) -> Term {
        let (metric, mapping) = (self.metric.clone(), self.clone());
        let derived = Derived::new([term], move |[term], at, out| {
            match &metric {
                Some(metric) => evaluate(metric, term, weight, at, out),
                None => term.evaluate(at, out),
            }
            out.iter_mut().for_each(|value| *value *= scale);
        });
        let derived =
            derived.made_by(move |term| mapping.times(term, weight, scale)).also_along(|axis| {
                self.metric.as_ref().is_some_and(|metric| metric.varies_along(weight, axis))
            });
        let mut mapped = products.into_iter().fold(derived, Derived::with_products).term();
        mapped.laid = self
            .metric
            .clone()
            .map(|metric| Arc::new(Laid { term: term.clone(), metric, weight, scale }));
        mapped
    }
}

impl Model {
    /// What the cells store if u is a `function` of true position at `time`. There is nothing to say unless the storage
    /// is nonlinear and u varies. It is internal to elrkfv.
    #[doc(hidden)]
    pub fn stores_of(&self, function: &Term, time: f64) -> Option<Vec<f64>> {
        let storage = self
            .storage
            .as_ref()
            .filter(|_| self.has_nonlinear_storage() && function.varies_in_space())?;
        let function =
            Mapping { metric: self.true_grid.metric().cloned(), scale: 1.0 }.value(function);
        let stored = Sites::cells(&self.grid)
            .adaptive(&storage.of(&function), time, STORES_RESOLUTION)
            .means;
        (!self.whole.any(!lanes::all_finite(&stored))).then_some(stored)
    }
}

impl Term {
    /// This term, in the uniform coordinates of `metric`, over a `weight` of that. It is internal to elrkfv.
    #[doc(hidden)]
    pub fn over_weight(&self, metric: &Arc<Metric>, weight: Weight) -> Self {
        if let Some(laid) = &self.laid {
            return laid.mapping().weighted(&laid.term, laid.weight.over(weight));
        }
        let metric = Arc::clone(metric);
        let derived = Derived::new([self], move |[term], at, out| {
            term.evaluate(at, out);
            metric.weigh(weight.inverse(), (at.axis, at.along), at.position, out);
        });
        derived.term()
    }
}

/// For points that lie anywhere, as on traced paths. [`Sites`](crate::Sites) use arrays instead.
fn evaluate(metric: &Metric, term: &Term, weight: Weight, at: &Points<'_>, out: &mut [f64]) {
    let mut along: Block;
    let mut points = *at;
    points.position = metric.true_position(at.position);
    if metric.is_stretched(at.axis) && term.varies_along(at.axis) {
        along = Block::filled(0.0, at.along.len());
        metric.true_coordinates(at.axis, at.along, &mut along);
        points.along = &along;
    }
    term.evaluate(&points, out);
    // A term need not be defined inside a solid.
    if !lanes::all_finite(out) {
        let mut position = at.position;
        for (value, &uniform) in
            out.iter_mut().zip(at.along).filter(|(value, _)| !value.is_finite())
        {
            position[at.axis] = uniform;
            *value = if metric.is_solid_at(position) { 0.0 } else { *value };
        }
    }
    metric.weigh(weight, (at.axis, at.along), at.position, out);
}

/// `term` over `capacity`, both in the uniform coordinates of `grid`. Both vanish at radius 0 and at a
/// pole, so they are read a little way from there.
pub fn per_capacity(grid: &Grid, term: &Term, capacity: &Term) -> Term {
    let geometry = grid.geometry();
    // Speeds along a parallel grow without limit toward a pole.
    let margin = if matches!(geometry, Geometry::Geographic { .. }) { 0.1 } else { 1e-12 };
    let limits: [[f64; 2]; 3] = std::array::from_fn(|index| {
        let limit = |side: usize| {
            let axis = grid.axes().get(index)?;
            let end = [axis.lower(), axis.upper()][side];
            geometry
                .is_singular_at(index, end)
                .then(|| end + [margin, -margin][side] * axis.width())
        };
        [limit(0).unwrap_or(f64::NEG_INFINITY), limit(1).unwrap_or(f64::INFINITY)]
    });
    read_within(&ratio(term, capacity), limits)
}

/// `term` over `capacity`, or 0 where either is. The volume that both may hold cancels beforehand.
fn ratio(term: &Term, capacity: &Term) -> Term {
    if let (Some(above), Some(below)) = (&term.laid, &capacity.laid) {
        let (weight, scale) = (above.weight.over(below.weight), above.scale / below.scale);
        return above.mapping().times(&ratio(&above.term, &below.term), weight, scale);
    }
    let derived = Derived::new([term, capacity], |[term, capacity], at, out| {
        let capacities = capacity.block(at, out.len());
        term.evaluate(at, out);
        for (value, &capacity) in out.iter_mut().zip(&*capacities) {
            *value = if *value == 0.0 || capacity == 0.0 { 0.0 } else { *value / capacity };
        }
    });
    let capacity = capacity.clone();
    if capacity.depends_on_state() {
        derived
    } else {
        derived.made_by(move |term| ratio(term, &capacity))
    }
    .term()
}

/// `term`, read no further out on each axis than its `limits`.
fn read_within(term: &Term, limits: [[f64; 2]; 3]) -> Term {
    if !(0..3).any(|axis| term.varies_along(axis) && limits[axis].iter().any(|end| end.is_finite()))
    {
        return term.clone();
    } else if let Some(laid) = &term.laid {
        // The metric keeps its own distance from a pole.
        let in_true_space = std::array::from_fn(|axis| {
            limits[axis].map(|end| laid.metric.true_coordinate(axis, end))
        });
        return laid.with(&read_within(&laid.term, in_true_space));
    }
    let derived = Derived::new([term], move |[term], at, out| {
        let inside = |axis: usize, x: f64| x.max(limits[axis][0]).min(limits[axis][1]);
        let along: Block = at.along.iter().map(|&x| inside(at.axis, x)).collect();
        let position = std::array::from_fn(|axis| inside(axis, at.position[axis]));
        term.evaluate(&Points { along: &along, position, ..*at }, out);
    });
    derived.made_by(move |term| read_within(term, limits)).term()
}
