//! Reads the numbers and formulas of a document, each with the names that it may use.

use crate::document::{Item, Value};
use crate::error::Error;
use crate::expression::{Expression, Given, solver_variable};
use crate::supplied::Supplied;
use elrkfv::{Slope, Term};
use formula::{Definitions, Formula, Variable};
use std::sync::Arc;

/// The variable of a stretch.
const FRACTION: &str = "s";

/// The most species, and the most fields of data.
const MAX_FIELDS: usize = 1_000;

/// Reads values, knowing the document's definitions and species.
#[derive(Clone)]
pub(crate) struct Scope {
    pub(crate) definitions: Arc<Definitions>,
    /// How many coordinates a formula may use.
    pub(crate) dimensions: usize,
    /// Their names, in the order of the file. A scalar case has none.
    pub(crate) species: Arc<[String]>,
    /// The number of the species that u is.
    pub(crate) own: usize,
    data: Arc<[Given]>,
    pub(crate) supplied: Arc<Supplied>,
}

impl Scope {
    /// `data` are the fields of `[data]`. Until they are read, each counts as varying in every way.
    pub(crate) fn new(root: &Item, data: &[Term], supplied: &Supplied) -> Result<Self, Error> {
        let (mut fields, species) = species(root)?;
        let mut givens = Vec::new();
        for (place, (name, item)) in root.in_order("data")?.into_iter().enumerate() {
            let varies = |&variable: &Variable| {
                data.get(place).is_none_or(|term| term.depends_on(solver_variable(variable)))
            };
            let variables =
                Vec::from_iter(Variable::AXES.into_iter().chain([Variable::T]).filter(varies));
            let refuse = |cause: &str| {
                item.key_place
                    .error(format!("data cannot be named `{name}`: {cause}"))
                    .help("choose another name")
            };
            if root.get("define").is_some_and(|all| all.get(name).is_some()) {
                return Err(refuse("a definition has that name"));
            } else if place == MAX_FIELDS {
                return Err(item
                    .key_place
                    .error(format!("the limit is {MAX_FIELDS} fields of data")));
            }
            fields =
                fields.with_given(name, &variables).map_err(|error| refuse(error.message()))?;
            givens.extend(data.get(place).map(|term| (species.len() + place, term.clone())));
        }
        // Definitions may use the fraction, unless the case has another meaning for its name.
        let is_taken = ["define", "data"]
            .iter()
            .any(|section| root.get(&format!("{section}.{FRACTION}")).is_some());
        if root.get("domain.stretch").is_some() && !is_taken {
            fields = fields.with_field(FRACTION).map_err(|error| locate(&error, root))?;
        }
        let mut entries = Vec::new();
        for (name, item) in root.get("define").map(Item::table).transpose()?.into_iter().flatten() {
            entries.push((name.as_str(), formula_text(item)?, item));
        }
        let definitions =
            fields.with_definitions(entries.iter().map(|(name, text, _)| (*name, &**text)));
        let definitions = definitions.map_err(|error| {
            let culprit = entries.iter().find(|(name, ..)| Some(*name) == error.definition());
            locate(&error, culprit.map_or(root, |(.., item)| item))
        })?;
        let axes = Variable::AXES
            .iter()
            .take_while(|axis| root.get(&format!("domain.{}", axis.name())).is_some());
        Ok(Self {
            definitions: definitions.into(),
            dimensions: axes.count(),
            species: species.into(),
            own: 0,
            data: givens.into(),
            supplied: supplied.clone().into(),
        })
    }

    /// This scope for each species in turn. A scalar case has one.
    pub(crate) fn of_each_species(&self) -> impl Iterator<Item = Self> {
        (0..self.species.len().max(1)).map(|own| Self { own, ..self.clone() })
    }

    pub(crate) fn expression(&self, item: &Item, formula: Formula) -> Expression {
        Expression::new(item, formula, &self.data)
    }

    /// The name of the species that u is, unless the case is scalar.
    pub(crate) fn own_name(&self) -> Option<&str> {
        self.species.get(self.own).map(String::as_str)
    }

    fn parse(
        &self,
        item: &Item,
        allowed: &[Variable],
        species: &[String],
        as_u: Option<&str>,
    ) -> Result<Formula, Error> {
        let (text, fields) =
            (formula_text(item)?, Vec::from_iter(species.iter().map(String::as_str)));
        self.definitions
            .parse_with_fields(&text, allowed, &fields, as_u)
            .map_err(|error| locate(&error, item))
    }

    /// A formula, or a term that was supplied.
    fn read(
        &self,
        item: &Item,
        others: &[Variable],
        species: &[String],
        as_u: Option<&str>,
    ) -> Result<Expression, Error> {
        let allowed = self.position_and(others);
        Ok(match self.supplied.term(item, &allowed, !species.is_empty())? {
            Some(term) => Expression::of_term(item, term),
            None => self.expression(item, self.parse(item, &allowed, species, as_u)?),
        })
    }

    /// A supplied term of u, position and `others`, with its derivative in u.
    pub(crate) fn supplied_of_state(
        &self,
        item: &Item,
        others: &[Variable],
    ) -> Result<Option<[Expression; 2]>, Error> {
        let term = self.supplied.term(
            item,
            &self.position_and(&[&[Variable::U], others].concat()),
            false,
        )?;
        Ok(term.map(|term| {
            [term.clone(), term.slope(Slope::in_u(0.0))].map(|term| Expression::of_term(item, term))
        }))
    }

    /// The coordinates and `others`, in the usual order.
    fn position_and(&self, others: &[Variable]) -> Vec<Variable> {
        let axes = &Variable::AXES[..self.dimensions];
        Variable::ALL
            .into_iter()
            .filter(|each| axes.contains(each) || others.contains(each))
            .collect()
    }

    /// A formula of position alone.
    pub(crate) fn of_place(&self, item: &Item) -> Result<Expression, Error> {
        self.read(item, &[], &[], None)
    }

    /// A formula of position and time.
    pub(crate) fn of_position(&self, item: &Item) -> Result<Expression, Error> {
        self.read(item, &[Variable::T], &[], None)
    }

    /// A formula of u, position and `others`, but of no other species.
    pub(crate) fn of_state(&self, item: &Item, others: &[Variable]) -> Result<Formula, Error> {
        let own = self.species.get(self.own..=self.own).unwrap_or_default();
        self.parse(
            item,
            &self.position_and(&[&[Variable::U], others].concat()),
            own,
            self.own_name(),
        )
    }

    /// A formula of u, every species, position and time.
    pub(crate) fn of_species(&self, item: &Item) -> Result<Expression, Error> {
        self.read(item, &[Variable::U, Variable::T], &self.species, self.own_name())
    }

    /// The same for a formula that belongs to no species, so that only a scalar case has a u.
    pub(crate) fn of_all_species(&self, item: &Item) -> Result<Expression, Error> {
        if self.species.is_empty() {
            return self.of_species(item);
        }
        self.read(item, &[Variable::T], &self.species, None)
    }

    /// A formula of the fraction s alone, as a term of u.
    pub(crate) fn of_fraction(&self, item: &Item) -> Result<Expression, Error> {
        let text = formula_text(item)?;
        let hiding = Definitions::clone(&self.definitions).with_field(FRACTION);
        let formula =
            hiding.and_then(|all| all.parse_with_fields(&text, &[], &[FRACTION], Some(FRACTION)));
        Ok(self.expression(item, formula.map_err(|error| locate(&error, item))?))
    }

    /// A constant, which may be infinite.
    pub(crate) fn limit(&self, item: &Item) -> Result<f64, Error> {
        let number = match item.value {
            Value::Number(number) => Some(number),
            _ => self.parse(item, &[], &[], None)?.as_constant(),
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

/// The species as fields for formulas, and their names.
fn species(root: &Item) -> Result<(Definitions, Vec<String>), Error> {
    let (mut fields, mut names) = (Definitions::default(), Vec::new());
    for (name, item) in root.in_order("species")? {
        let refuse = |cause: &str, help: &str| {
            item.key_place.error(format!("a species cannot be named `{name}`: {cause}")).help(help)
        };
        fields = fields
            .with_field(name)
            .map_err(|error| refuse(error.message(), error.help().unwrap_or_default()))?;
        if root.get("define").is_some_and(|all| all.get(name).is_some()) {
            return Err(refuse("a definition has that name", "rename one of them"));
        } else if name == "time" {
            return Err(refuse("results have a coordinate of that name", "choose another name"));
        } else if names.len() == MAX_FIELDS {
            return Err(item.key_place.error(format!("the limit is {MAX_FIELDS} species")));
        }
        names.push(name.to_owned());
    }
    match root.get("species") {
        Some(table) if names.is_empty() => {
            Err(table.error("`species` is empty").help("add a table such as `[species.dye]`"))
        }
        _ => Ok((fields, names)),
    }
}

fn formula_text(item: &Item) -> Result<String, Error> {
    match &item.value {
        Value::Text(text) => Ok(text.clone()),
        Value::Number(number) if number.is_nan() => Err(item.must_be("a number, but is NaN")),
        Value::Number(number) => Ok(format!("{number:?}")),
        Value::Date(_) => Err(item.error(format!("`{}` cannot be a date or a time of day", item.key))),
        Value::Table(entries) if entries.contains_key("file") => Err(item
            .must_be("a single number or formula")
            .help("name the file under `[data]`, as in `k = { file = \"k.nc\" }`, and write `k` in the formula")),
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
