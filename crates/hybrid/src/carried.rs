//! Terms as functions of w, what a unit box stores beyond that of a level of u.

use equation::{
    Block, Derived, Direction, Flux, Model, Product, Slope, Term, Variable, per_capacity,
};
use lanes::Span;

use crate::inverse::inverse;

/// The distance between the points that a divergence is taken from, in cells.
const SPACING: f64 = 0.25;

/// The change of variable from u to w.
pub(crate) struct Carried<'a> {
    pub(crate) model: &'a Model,
    /// It is 0 unless the storage is linear.
    pub(crate) level: f64,
    /// The range of u, and the least u for which the storage is defined.
    pub(crate) range: Span,
    pub(crate) floor: f64,
}

impl Carried<'_> {
    pub(crate) fn per_capacity(&self, term: &Term) -> Term {
        per_capacity(&self.model.true_grid, term, &self.model.capacity)
    }

    fn nonlinear_storage(&self) -> Option<&Term> {
        self.model.storage.as_ref().filter(|_| self.model.has_nonlinear_storage())
    }

    /// w where u is `value`.
    pub(crate) fn of_value(&self, value: &Term) -> Term {
        let level = self.level;
        match self.nonlinear_storage() {
            Some(storage) => storage.of(value),
            None => {
                value.zip(&self.model.capacity, move |value, capacity| capacity * (value - level))
            }
        }
    }

    /// u, as a term whose own u is w.
    fn u(&self) -> Term {
        let identity = times_u(&1.0.into());
        let (scaled, level) = (self.per_capacity(&identity), self.level);
        match self.nonlinear_storage() {
            Some(storage) => {
                let terms = [&self.per_capacity(storage), &scaled];
                inverse(terms, (self.range, self.floor), self.model.point([0.41, 0.57, 0.33]))
            }
            None => scaled.plus(&level.into()),
        }
    }

    /// `term`, of u, as one of w. What is linear in u stays plainly so.
    pub(crate) fn of_w(&self, term: &Term) -> Term {
        if !term.depends_on(Variable::U) {
            return term.clone();
        }
        let products = term.products();
        let is_affine = products.iter().all(|each| !each.parts().1.depends_on(Variable::U));
        if !is_affine || self.nonlinear_storage().is_some() {
            return term.of(&self.u());
        }
        let of_w = |product: &Product| {
            let (spatial, factor, times_u) = product.parts();
            if !times_u {
                return vec![product.clone()];
            }
            let mut parts = vec![Product::new(self.per_capacity(spatial), factor.clone(), true)];
            if self.level != 0.0 {
                let at_level = spatial.times(&self.level.into());
                parts.push(Product::new(at_level, factor.clone(), false));
            }
            parts
        };
        Derived::sum(products.iter().flat_map(of_w).collect()).term()
    }

    /// The flux of w.
    pub(crate) fn flux(&self, flux: &Flux) -> Flux {
        let Some(storage) = self.nonlinear_storage() else {
            let speed = self.per_capacity(&self.of_w(flux.speed()));
            return flux.function().map_or_else(
                || Flux::linear(speed.clone()),
                |function| Flux::nonlinear(self.of_w(function), speed.clone()),
            );
        };
        let (function, floor) =
            (flux.function().cloned().unwrap_or_else(|| times_u(flux.speed())), self.floor);
        let defined = times_u(&1.0.into()).zip(&floor.into(), f64::max);
        let slope = storage.slope(Slope::in_u(self.range.scale())).of(&defined);
        Flux::nonlinear(
            self.of_w(&function),
            self.of_w(&per_capacity(&self.model.true_grid, flux.speed(), &slope)),
        )
    }

    /// The source that the advective form adds to the conservation law: u div a.
    pub(crate) fn compression(&self) -> Term {
        let along =
            |direction: &Direction| Some(derivative(direction.flux.as_ref()?.speed(), direction));
        let divergence =
            self.model.directions.iter().filter_map(along).reduce(|sum, each| sum.plus(&each));
        times_u(&self.per_capacity(&divergence.unwrap_or_else(|| 0.0.into())))
    }
}

fn times_u(factor: &Term) -> Term {
    Derived::sum(vec![Product::new(1.0.into(), factor.clone(), true)]).term()
}

/// The derivative of `term` along `direction`: that of the quartic through five points, which near a
/// side all lie within it. Closer points would leave rounding noise that looks like narrow features.
fn derivative(term: &Term, direction: &Direction) -> Term {
    let (index, axis) = (direction.index, direction.axis);
    if !term.varies_along(index) {
        return 0.0.into();
    }
    let spacing = SPACING * axis.width();
    let middle = move |x: f64| x.clamp(axis.lower() + 2.0 * spacing, axis.upper() - 2.0 * spacing);
    let derivative = Derived::new([term], move |[term], at, out| {
        let own: Block = match at.axis == index {
            true => at.along.iter().copied().collect(),
            false => Block::filled(at.position[index], out.len()),
        };
        let [a, b, c, d, e] = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|steps: f64| {
            let along: Block = own.iter().map(|&x| middle(x) + steps * spacing).collect();
            let mut points = *at;
            points.position[index] = along[0];
            if at.axis == index {
                points.along = &along;
            }
            term.block(&points, out.len())
        });
        for (point, (out, &x)) in out.iter_mut().zip(&*own).enumerate() {
            let [a, b, d, e] = [&a, &b, &d, &e].map(|values| values[point] - c[point]);
            let first = (8.0 * (d - b) - (e - a)) / 12.0;
            let second = (16.0 * (d + b) - (e + a)) / 12.0;
            let (third, fourth) = ((e - a) / 2.0 - (d - b), (e + a) - 4.0 * (d + b));
            let s = (x - middle(x)) / spacing;
            *out = (first + s * (second + s * (third / 2.0 + s * fourth / 6.0))) / spacing;
        }
    });
    derivative.term()
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation};
    use mesh::{Axis, Geometry, Grid};

    use super::*;

    #[test]
    fn a_langmuir_isotherm_gives_its_known_flux_and_retardation() {
        let storage = Term::of_state(|u, [_], _| u + 20.0 * u / (1.0 + 4.0 * u))
            .independent_of(&[Variable::X, Variable::T]);
        let column = Equation::new()
            .flux(0, Flux::linear(3.0))
            .storage(storage)
            .boundaries(Boundary::outflow());
        let model = Model::new(&column, &Grid::new([Axis::new(0.0..1.0, 5)]).unwrap()).unwrap();
        let carried = Carried { model: &model, level: 0.0, range: Span::ZERO, floor: -0.1 };
        let (flux, unit) =
            (carried.flux(model.directions[0].flux.as_ref().unwrap()), 5.0 * model.unit_mass);
        let w = carried.of_value(&0.25.into()).at(0.0, [0.0; 3], 0.0);
        assert!(
            (unit * w - 2.75).abs() < 1e-14
                && (unit * flux.at(w, [0.0; 3], 0.0) - 0.75).abs() < 1e-12
        );
        assert!((flux.speed().at(w, [0.0; 3], 0.0) - 3.0 / 6.0).abs() < 1e-9);
    }

    #[test]
    fn a_radial_flow_in_a_ball_has_its_known_speed_and_divergence() {
        let swelling =
            Equation::transport(|[r], _| [2.0 * r]).capacity(4.0).boundaries(Boundary::wall());
        let ball = Grid::new([Axis::new(0.0..1.0, 5)])
            .unwrap()
            .with_geometry(Geometry::Spherical)
            .unwrap();
        let model = Model::new(&swelling, &ball).unwrap();
        let carried =
            Carried { model: &model, level: 0.0, range: Span::ZERO, floor: f64::NEG_INFINITY };
        let flux = carried.flux(model.directions[0].flux.as_ref().unwrap());
        assert!(flux.speed().at(0.0, [0.0; 3], 0.0).abs() < 1e-12);
        assert!((flux.speed().at(0.0, [0.6; 3], 0.0) - 0.3).abs() < 1e-14);
        for radius in [0.02, 0.6, 1.0] {
            assert!((carried.compression().at(2.0, [radius; 3], 0.0) - 3.0).abs() < 1e-10);
        }
    }
}
