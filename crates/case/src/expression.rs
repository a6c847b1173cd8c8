//! Formulas as terms for the solver.

use crate::document::Item;
use crate::error::Place;
use elrkfv::{Argument, Evaluate, Failure, Points, Product, Record, Term};
use formula::{Formula, Line, Variable};
use std::cell::Cell;
use std::ops::RangeInclusive;

pub(crate) const NOT_FINITE_HELP: &str = "look for a division by zero, an overflow, or a root, power or logarithm of a negative number; `if(test, a, b)` can avoid them";

/// A formula with the key that it came from.
#[derive(Clone)]
pub(crate) struct Expression {
    pub(crate) key: String,
    pub(crate) place: Place,
    pub(crate) term: Term,
}

/// A field of `[data]`, with its number in formulas.
pub(crate) type Given = (usize, Term);

impl Expression {
    pub(crate) fn new(item: &Item, formula: Formula, data: &[Given]) -> Self {
        Self::of_term(item, term(formula, data))
    }

    pub(crate) fn of_term(item: &Item, term: Term) -> Self {
        Self { key: item.key.clone(), place: item.place.clone(), term }
    }
}

/// The solver's name for a variable.
pub(crate) fn solver_variable(variable: Variable) -> elrkfv::Variable {
    use elrkfv::Variable::{T, U, X, Y, Z};
    [U, X, Y, Z, T][variable as usize]
}

fn term(formula: Formula, data: &[Given]) -> Term {
    let (species, read) = (formula.fields(), formula.givens());
    let data = data.iter().filter(|(number, _)| read.contains(number)).cloned().collect();
    formula
        .as_constant()
        .map_or_else(|| Term::custom(FormulaTerm { formula, species, data }), Term::from)
}

struct FormulaTerm {
    formula: Formula,
    species: Vec<usize>,
    data: Vec<Given>,
}

thread_local! {
    /// The values of the data at the points in hand, one field after another.
    static DATA: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

impl FormulaTerm {
    fn data(&self) -> impl Iterator<Item = &dyn Evaluate> {
        self.data.iter().map(|(_, term)| term.function())
    }
}

impl Evaluate for FormulaTerm {
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        if self.species.iter().any(|&number| at.species(number).len() < out.len()) {
            return out.fill(f64::NAN);
        }
        let (line, count) = (Line::new(at.axis, at.along, at.position, at.time, at.u), out.len());
        if self.data.is_empty() || count == 0 {
            return self.formula.evaluate_with_fields(&line, |number| at.species(number), out);
        }
        let mut values = DATA.take();
        values.resize(count * self.data.len(), 0.0);
        self.data()
            .zip(values.chunks_mut(count))
            .for_each(|(field, values)| field.evaluate(at, values));
        let field = |number| match self.data.iter().position(|each| each.0 == number) {
            Some(place) => &values[place * count..][..count],
            None => at.species(number),
        };
        self.formula.evaluate_with_fields(&line, field, out);
        DATA.set(values);
    }

    fn species(&self) -> Vec<usize> {
        self.species.clone()
    }

    fn depends_on(&self, variable: elrkfv::Variable) -> bool {
        Variable::ALL
            .into_iter()
            .any(|own| solver_variable(own) == variable && self.formula.depends_on(own))
    }

    fn products(&self) -> Option<Vec<Product>> {
        let (products, term) = (self.formula.products().into_iter(), |part| term(part, &self.data));
        Some(products.map(|p| Product::new(term(p.spatial), term(p.factor), p.times_u)).collect())
    }

    fn slope(&self, by: Argument) -> Option<Term> {
        let slope = match by {
            Argument::U => self.formula.derivative(Variable::U),
            Argument::Species(number) => self.formula.derivative_in_field(number),
            _ => return None,
        };
        slope.ok().map(|slope| term(slope, &self.data))
    }

    fn has_steep_slopes(&self) -> bool {
        self.formula.has_root_of_state()
    }

    fn switches(&self) -> Option<Vec<Term>> {
        Some(self.formula.switches()?.into_iter().map(|switch| term(switch, &self.data)).collect())
    }

    fn time_factors(&self) -> Vec<Term> {
        self.formula.parts_in(Variable::T).into_iter().map(|part| term(part, &self.data)).collect()
    }

    fn time_span(&self) -> RangeInclusive<f64> {
        self.data().map(Evaluate::time_span).fold(f64::NEG_INFINITY..=f64::INFINITY, |a, b| {
            a.start().max(*b.start())..=a.end().min(*b.end())
        })
    }

    fn records(&self) -> Vec<Record> {
        self.data().flat_map(Evaluate::records).collect()
    }

    fn take_failure(&self) -> Option<Failure> {
        self.data().find_map(Evaluate::take_failure)
    }
}

#[cfg(test)]
mod tests {
    use elrkfv::{Axis, Boundary, Equation, Geometry, Grid};
    use equation::{Model, Typical};
    use formula::Definitions;
    use lanes::Span;

    use super::*;

    fn parsed(text: &str) -> Term {
        let fields = Definitions::default().with_field("a").unwrap().with_field("b").unwrap();
        term(fields.parse_with_fields(text, &Variable::ALL, &["a", "b"], None).unwrap(), &[])
    }

    #[test]
    fn a_formula_shows_every_jump_however_narrow_and_no_pole_or_kink() {
        let jumps = |text: &str| {
            let found = parsed(text).jumps(&[-1.0, 0.0, 1.0], [0.25; 3], 2.0).into_iter();
            Vec::from_iter(found.map(|jump| (jump.low * 1e12).round() / 1e12))
        };
        for window in ["0.5 < u < 0.501", "abs(u - 0.5005) < 0.0005", "(u - 0.5005)^2 < 0.0005^2"] {
            assert_eq!(jumps(&format!("u^2 + ({window})")), [0.5, 0.501]);
        }
        assert_eq!(jumps("if(u > x*t, 1, u)"), [0.5]);
        assert_eq!(jumps("floor(1.25*u)"), [-0.8, 0.0, 0.8]);
        for continuous in ["u/(0.1 + u)", "if(u > 0.3, u - 0.3, 0)", "floor(1e6*u)"] {
            assert_eq!(jumps(continuous), [], "{continuous}");
        }
    }

    #[test]
    fn the_slope_of_a_root_is_exact_until_it_is_steeper_than_a_difference_can_see() {
        let slope =
            |text: &str, u: f64| parsed(text).slope(elrkfv::Slope::in_u(1.0)).at(u, [0.0; 3], 0.0);
        assert_eq!([0.25, 2.0_f64.powi(-20)].map(|u| slope("sqrt(u)", u)), [1.0, 512.0]);
        for u in [0.0, 1e-300, 1e-12] {
            assert!((3e3..4e3).contains(&slope("sqrt(u)", u)), "{u}");
        }
        assert_eq!(slope("u/(1e-12 + u)", 0.0), 1e12);
    }

    #[test]
    fn slopes_stay_exact_on_a_curved_grid_among_species_and_across_a_ramp() {
        let grid = Grid::new([Axis::new(0.0..2.0, 10)])
            .unwrap()
            .with_geometry(Geometry::Spherical)
            .unwrap();
        let equation = Equation::new()
            .storage(parsed("u^3 + u + (u > 0.9)"))
            .diffusivity(1.0)
            .source(parsed("x*u^2*b + sin(x*b)"))
            .boundary(0, Boundary::wall(), Boundary::flux(parsed("b - u*a^3")));
        let typical = Typical {
            range: Span { low: 0.25, high: 1.25 },
            species: &[1.0; 2],
            own: 0,
            time: 0.0,
        };
        let model = Model::about(&equation, &grid, typical).unwrap();
        let species = [vec![0.5], vec![3.0]];
        let at = |term: &Term, u: f64| {
            term.block(&Points::new(0, &[2.0], [2.0; 3], 0.0, &[u]).with_species(&species), 1)[0]
        };
        let law = model.directions[0].sides[1].terms().next().unwrap();
        let (storage, source) = (model.storage.as_ref().unwrap(), model.coupling.as_ref().unwrap());
        let cases = [
            (storage, Argument::U, 1.75),
            (source, Argument::U, 6.0),
            (source, Argument::Species(1), 0.5 + 2.0 * 6.0_f64.cos()),
            (law, Argument::U, -0.5),
            (law, Argument::Species(1), 1.0),
        ];
        // Every term has the area of the sphere as a factor, and the scale of the equation.
        let weight = at(storage, 0.5) / 0.625;
        for (term, by, exact) in cases {
            let slope = at(&term.exact_slope(by).unwrap(), 0.5) / weight;
            assert!((slope - exact).abs() < 1e-14, "{by:?}: {slope}");
        }
        let on_ramp = at(&storage.exact_slope(Argument::U).unwrap(), 0.90005) / weight;
        assert!((on_ramp - 10_003.43).abs() < 0.01, "{on_ramp}");
    }
}
