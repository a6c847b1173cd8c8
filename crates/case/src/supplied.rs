//! What a program hands to a case, beside its text.

use crate::document::Item;
use crate::error::Error;
use crate::expression::solver_variable;
use data::DataFile;
use elrkfv::{Collective, Grid, Term};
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

    /// Makes a formula that is exactly `name` mean `term`. Unless the term has
    /// [exact slopes](elrkfv::Evaluate::slope), they are taken by differences.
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
