//! Numbers and formulas of a document, and formulas as terms for the solver.

use crate::document::{Item, Value};
use crate::error::{Error, Place};
use elrkfv::{Evaluate, Points, Product, Term};
use formula::{Definitions, Formula, Line, Variable};

/// A formula with the key that it came from.
#[derive(Clone)]
pub(crate) struct Expression {
    pub(crate) key: String,
    pub(crate) place: Place,
    pub(crate) term: Term,
}

impl Expression {
    pub(crate) fn new(item: &Item, formula: Formula) -> Self {
        Self { key: item.key.clone(), place: item.place.clone(), term: term(formula) }
    }
}

/// Reads values, knowing the document's definitions.
pub(crate) struct Scope {
    pub(crate) definitions: Definitions,
    /// How many coordinates a formula may use.
    pub(crate) dimensions: usize,
}

impl Scope {
    pub(crate) fn new(root: &Item) -> Result<Self, Error> {
        let mut entries = Vec::new();
        for (name, item) in root.get("define").map(Item::table).transpose()?.into_iter().flatten() {
            entries.push((name.as_str(), formula_text(item)?, item));
        }
        let definitions = Definitions::new(entries.iter().map(|(name, text, _)| (*name, &**text)));
        let definitions = definitions.map_err(|error| {
            let culprit = entries.iter().find(|(name, ..)| Some(*name) == error.definition());
            locate(&error, culprit.map_or(root, |(.., item)| item))
        })?;
        let axes = Variable::AXES
            .iter()
            .take_while(|axis| root.get(&format!("domain.{}", axis.name())).is_some());
        Ok(Self { definitions, dimensions: axes.count() })
    }

    fn parse(&self, item: &Item, allowed: &[Variable]) -> Result<Formula, Error> {
        self.definitions.parse(&formula_text(item)?, allowed).map_err(|error| locate(&error, item))
    }

    /// A formula of position and time.
    pub(crate) fn of_position(&self, item: &Item) -> Result<Expression, Error> {
        let allowed = [&Variable::AXES[..self.dimensions], &[Variable::T]].concat();
        Ok(Expression::new(item, self.parse(item, &allowed)?))
    }

    /// A formula of the solution, position and time.
    pub(crate) fn of_state(&self, item: &Item) -> Result<Formula, Error> {
        self.parse(item, &[&Variable::ALL[..=self.dimensions], &[Variable::T]].concat())
    }

    /// A constant, which may be infinite.
    pub(crate) fn limit(&self, item: &Item) -> Result<f64, Error> {
        let number = match item.value {
            Value::Number(number) => Some(number),
            _ => self.parse(item, &[])?.as_constant(),
        };
        number.filter(|number| !number.is_nan()).ok_or_else(|| item.must_be("a number, but is NaN"))
    }

    pub(crate) fn number(&self, item: &Item) -> Result<f64, Error> {
        Some(self.limit(item)?)
            .filter(|number| number.is_finite())
            .ok_or_else(|| item.must_be("finite"))
    }

    pub(crate) fn positive(&self, item: &Item) -> Result<f64, Error> {
        Some(self.number(item)?)
            .filter(|&number| number > 0.0)
            .ok_or_else(|| item.must_be("greater than 0"))
    }

    /// A whole number, to within the rounding of a formula such as `3/0.1`.
    pub(crate) fn count(&self, item: &Item) -> Result<usize, Error> {
        let number = self.number(item)?;
        if number < 0.0 || (number - number.round()).abs() > 1e-12 * number {
            return Err(item.must_be(&format!("a whole number and not negative, but is {number}")));
        }
        Ok(number.round() as usize)
    }
}

fn formula_text(item: &Item) -> Result<String, Error> {
    match &item.value {
        Value::Text(text) => Ok(text.clone()),
        Value::Number(number) if number.is_nan() => Err(item.must_be("a number, but is NaN")),
        Value::Number(number) => Ok(format!("{number:?}")),
        _ => Err(item.must_be("a single number or formula")),
    }
}

pub(crate) fn locate(error: &formula::Error, item: &Item) -> Error {
    let place = match (&item.value, error.span()) {
        (Value::Text(text), Some(span)) => item.place.within(text, span),
        _ if error.definition().is_some() => item.key_place.clone(),
        _ => item.place.clone(),
    };
    let located = place.error(format!("in `{}`: {}", item.key, error.message()));
    match error.help() {
        Some(help) => located.help(help),
        None => located,
    }
}

fn term(formula: Formula) -> Term {
    formula.as_constant().map_or_else(|| Term::custom(FormulaTerm(formula)), Term::from)
}

struct FormulaTerm(Formula);

impl Evaluate for FormulaTerm {
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        self.0.evaluate(&Line::new(at.axis, at.along, at.position, at.time, at.u), out);
    }

    fn depends_on(&self, variable: elrkfv::Variable) -> bool {
        self.0.depends_on(match variable {
            elrkfv::Variable::U => Variable::U,
            elrkfv::Variable::X => Variable::X,
            elrkfv::Variable::Y => Variable::Y,
            elrkfv::Variable::Z => Variable::Z,
            elrkfv::Variable::T => Variable::T,
            _ => return false,
        })
    }

    fn products(&self) -> Option<Vec<Product>> {
        let products = self.0.products().into_iter();
        Some(products.map(|p| Product::new(term(p.spatial), term(p.factor), p.times_u)).collect())
    }

    fn time_factors(&self) -> Vec<Term> {
        self.0.parts_in(Variable::T).into_iter().map(term).collect()
    }
}
