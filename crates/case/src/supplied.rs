//! What a program hands to a case, beside its text.

use crate::document::Item;
use crate::error::Error;
use crate::expression::solver_variable;
use data::DataFile;
use elrkfv::{Collective, Evaluate, Failure, Grid, Points, Term};
use formula::Variable;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Files in memory and functions, which the text of a case refers to by name.
#[derive(Clone, Debug, Default)]
pub struct Supplied {
    pub(crate) files: BTreeMap<String, DataFile>,
    terms: BTreeMap<String, Term>,
    pub(crate) owners: Option<Arc<dyn Collective>>,
}

impl Supplied {
    /// Makes `{ file = "NAME" }` mean these `bytes`.
    pub fn add_file(&mut self, name: &str, bytes: Vec<u8>) {
        self.files.insert(name.to_owned(), DataFile::from_bytes(name, bytes));
    }

    /// Makes a formula that is exactly `name` mean `term`. A flux or a storage is then differentiated
    /// numerically.
    pub fn add_term(&mut self, name: &str, term: Term) {
        self.terms.insert(name.to_owned(), term);
    }

    /// Shares the grid among the owners that `collective` joins. Each reads the case by itself, and must tell
    /// the others if it cannot. From then on all make the same calls, and get the same errors.
    pub fn share_among(&mut self, collective: Arc<dyn Collective>) {
        self.owners = (collective.owners() > 1).then_some(collective);
    }

    /// This owner's part of `grid`, which is that of the case `root`.
    pub(crate) fn part_of(&self, grid: &Grid, root: &Item) -> Result<Grid, Error> {
        let part =
            self.owners.clone().map_or_else(|| Ok(grid.clone()), |owners| grid.among(owners));
        part.map_err(|error| {
            root.get("domain.cells")
                .unwrap_or(root)
                .error(error.to_string())
                .help("use fewer processes, with more threads each")
        })
    }

    /// The term that `item` names, which may depend only on what is `allowed`.
    pub(crate) fn term(
        &self,
        item: &Item,
        allowed: &[Variable],
        has_species: bool,
    ) -> Result<Option<Term>, Error> {
        let Some(term) = item.text().ok().and_then(|name| self.terms.get(name)) else {
            return Ok(None);
        };
        let is_refused = |variable: &Variable| {
            term.depends_on(solver_variable(*variable)) && !allowed.contains(variable)
        };
        let species = (term.reads_species() && !has_species).then_some("a species");
        match Variable::ALL.into_iter().find(is_refused).map(Variable::name).or(species) {
            Some(name) => Err(item.error(format!("`{}` cannot depend on {name}", item.key))),
            None => Ok(Some(term.clone())),
        }
    }
}

/// The derivative in u of a term, by differences of second order.
pub(crate) fn slope(term: &Term) -> Term {
    Term::custom(Slope(term.clone()))
}

struct Slope(Term);

impl Evaluate for Slope {
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        let count = out.len();
        if !self.0.depends_on(elrkfv::Variable::U) {
            return out.fill(0.0);
        }
        let u = &at.u[..count];
        let size = u.iter().fold(0.0, |most: f64, u| most.max(u.abs()));
        // Where all of u is tiny the flux may not be, so the step cannot shrink with u for ever.
        let step = 4e-6 * if size > 1e-100 { size } else { 1e-3 };
        let states = Vec::from_iter(
            [0.0, step, 2.0 * step].into_iter().flat_map(|shift| u.iter().map(move |u| u + shift)),
        );
        let (along, mut values) =
            (at.along.get(..count).unwrap_or_default().repeat(3), vec![0.0; 3 * count]);
        self.0.evaluate(&Points::new(at.axis, &along, at.position, at.time, &states), &mut values);
        for (point, out) in out.iter_mut().enumerate() {
            let [here, near, far] = [0, 1, 2].map(|shift| values[shift * count + point]);
            *out = (4.0 * (near - here) - (far - here)) / (2.0 * step);
        }
    }

    fn depends_on(&self, variable: elrkfv::Variable) -> bool {
        self.0.depends_on(variable)
    }

    fn take_failure(&self) -> Option<Failure> {
        self.0.function().take_failure()
    }
}
