//! A checked case.

mod solving;

use crate::document::{Item, MAX_BYTES};
use crate::domain::{self, Shape, cell_counts, position_text};
use crate::equation::{Initial, Terms};
use crate::error::Error;
use crate::expression::{Expression, NOT_FINITE_HELP};
use crate::fingerprint::Fingerprint;
use crate::inputs::Inputs;
use crate::keys::Keys;
use crate::measures::Measures;
use crate::scheme::Choices;
use crate::scope::Scope;
use crate::supplied::Supplied;
use crate::timing::Timing;
use crate::{describe, memory, overrides, unit_keys};
use data::wording::{brief, shape_text};
use elrkfv::{Axis, Field, Grid, MeshError, Term};
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use units::Units;

/// An equation with its grid, data, times and scheme, as a case file gives them.
#[derive(Clone)]
pub struct Case {
    root: Item,
    overrides: Vec<String>,
    input_files: Vec<PathBuf>,
    /// Lines on what was taken from the data files.
    taken: Vec<String>,
    warnings: Vec<String>,
    has_cf_layout: bool,
    units: Units,
    fingerprint: Fingerprint,
    shape: Shape,
    grid: Grid,
    part: Grid,
    timing: Timing,
    species: Vec<String>,
    /// For each species. A scalar case has one, with no name.
    terms: Vec<Terms>,
    measures: Measures,
    choices: Choices,
}

impl Case {
    /// Reads the case file at `path`, and applies `overrides` such as `domain.cells=400` in order.
    pub fn load(path: impl AsRef<Path>, overrides: &[String]) -> Result<Self, Error> {
        Self::load_with(path, overrides, &Supplied::default())
    }

    /// As [`Case::load`], with what is `supplied`.
    pub fn load_with(
        path: impl AsRef<Path>,
        overrides: &[String],
        supplied: &Supplied,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        // Enough to exceed the limit in any encoding, even if the path is an endless stream.
        let most = 4 * (MAX_BYTES as u64 + 2);
        File::open(path)
            .and_then(|file| file.take(most).read_to_end(&mut bytes))
            .map_err(|error| Error::new(format!("cannot read {name}: {error}")))?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut case =
            Self::parse_with(&data::text::decode(&bytes), &name, folder, overrides, supplied)?;
        case.input_files.insert(0, path.to_owned());
        Ok(case)
    }

    /// As [`Case::load`], from text that messages call `name`. Data files are sought in `folder`.
    pub fn parse(
        text: &str,
        name: &str,
        folder: impl AsRef<Path>,
        overrides: &[String],
    ) -> Result<Self, Error> {
        Self::parse_with(text, name, folder, overrides, &Supplied::default())
    }

    /// As [`Case::parse`], for text that refers to what is `supplied`.
    pub fn parse_with(
        text: &str,
        name: &str,
        folder: impl AsRef<Path>,
        overrides: &[String],
        supplied: &Supplied,
    ) -> Result<Self, Error> {
        let mut root = Item::parse_document(text, name)?;
        for assignment in overrides {
            overrides::apply(&mut root, assignment)?;
        }
        root.check_sections()?;
        // Data may decide the solid cells and what formulas depend on, so both are made twice.
        let scope = Scope::new(&root, &[], supplied)?;
        let (shape, grid) = domain::read(&root, &scope)?;
        let units = unit_keys::read(&root, &grid)?;
        let timing = Timing::read(&root, &scope, &units)?;
        let choices = Choices::read(&root)?;
        let mut inputs = Inputs::read(&root, &scope, &grid, &units, &timing, folder.as_ref())?;
        let scope = Scope::new(&root, &inputs.data()?, supplied)?;
        let shape = shape.with_solids(&root, &scope, inputs.solids())?;
        let grid = shape.apply(grid.uniform(), &root)?;
        inputs.check_gaps(&grid)?;
        let part = supplied.part_of(&grid, &root)?;
        let mut terms = Vec::new();
        for scope in scope.of_each_species() {
            let keys = Keys::new(&root, scope.own_name().unwrap_or_default());
            terms.push(Terms::read(keys, &scope, &grid, &timing, &mut inputs)?);
        }
        let layouts = ["native", "cf"];
        let is_cf = |item: &Item| {
            item.choice("layout", &layouts, |name| layouts.contains(&name).then(|| name == "cf"))
        };
        Ok(Self {
            fingerprint: Fingerprint::new(&root, &scope, &inputs.files),
            input_files: inputs.files.paths(),
            taken: inputs.summary(),
            warnings: inputs.warnings(),
            has_cf_layout: root.get("output.layout").map_or(Ok(false), is_cf)?,
            overrides: overrides.to_vec(),
            measures: Measures::read(&root, &scope, &grid)?,
            species: scope.species.to_vec(),
            units,
            root,
            shape,
            grid,
            part,
            timing,
            terms,
            choices,
        })
    }

    /// The case file as plain UTF-8 TOML, without the overrides.
    pub fn text(&self) -> &str {
        self.root.place.source()
    }

    /// The overrides that were applied to the text.
    pub fn overrides(&self) -> &[String] {
        &self.overrides
    }

    /// The case file, if there is one, and every data file.
    pub fn input_files(&self) -> &[PathBuf] {
        &self.input_files
    }

    /// A digest of the keys and data files that determine the solution, the same in every release.
    ///
    /// Comments, layout, `[output]`, `time.end` and `exact` are not part of it. The first call reads
    /// every data file through.
    pub fn fingerprint(&self) -> String {
        self.fingerprint.with_grid(&self.grid)
    }

    /// Sentences on what had to be assumed in reading the data files.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The units that the case names, and the date at which t = 0.
    pub fn units(&self) -> &Units {
        &self.units
    }

    /// Whether `output.layout` is `cf`.
    pub fn has_cf_layout(&self) -> bool {
        self.has_cf_layout
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The part of it that this owner has, if it is [shared](Supplied::share_among). Fields are on that.
    pub fn part(&self) -> &Grid {
        &self.part
    }

    /// The names of the species, in the order of the file. A scalar case has none.
    pub fn species(&self) -> &[String] {
        &self.species
    }

    /// The named points of `output.probes`. Each is in or on a cell that is not solid.
    pub fn probes(&self) -> &[(String, [f64; 3])] {
        &self.measures.probes
    }

    /// The named integrands of `output.integrals`. They read species by number, or in a scalar case u.
    pub fn integrals(&self) -> &[(String, Term)] {
        &self.measures.integrals
    }

    /// The time of the initial data.
    pub fn start(&self) -> f64 {
        self.timing.start
    }

    /// The time to stop at.
    pub fn end(&self) -> f64 {
        self.timing.end
    }

    /// Whether the steady state is asked for, in place of a run to an end time.
    pub fn is_steady(&self) -> bool {
        self.timing.steady
    }

    /// The times to record, in order. The last is the end; with `output.frames` the first is the start.
    pub fn frame_times(&self) -> &[f64] {
        &self.timing.frames
    }

    /// A few lines that say what is solved.
    pub fn describe(&self) -> String {
        let mut lines = Vec::new();
        for (number, terms) in self.terms.iter().enumerate() {
            lines.extend(self.species.get(number).map(|name| ("species", name.clone())));
            lines.extend(describe::terms(self.keys(number), terms));
        }
        lines.extend(describe::domain(&self.root, &self.grid, &self.terms, &self.units));
        let run = describe::run([self.start(), self.end()], &self.units);
        lines.push(("t", if self.is_steady() { "steady".to_owned() } else { run }));
        lines.extend(
            self.taken
                .iter()
                .map(|line| (if line.starts_with(' ') { "" } else { "read" }, line.clone())),
        );
        let lines: Vec<_> =
            lines.iter().map(|(name, value)| format!("{name:<12} {value}")).collect();
        lines.join("\n")
    }

    /// The cell averages of `equation.exact` at `time`, if the case has that key. A case with species
    /// needs [`Case::exact_of`].
    pub fn exact(&self, time: f64) -> Option<Result<Field, Error>> {
        self.refuse_species("exact_of").and_then(|()| self.exact_of(0, time)).transpose()
    }

    /// The cell averages at `time` of `exact` for the species with this number, if it has that key.
    /// The u of a scalar case is species 0.
    pub fn exact_of(&self, species: usize, time: f64) -> Result<Option<Field>, Error> {
        let terms = self
            .terms
            .get(species)
            .ok_or_else(|| Error::new(format!("the case has no species {species}")))?;
        let Some(exact) = &terms.exact else { return Ok(None) };
        // A solution such as erf(x/√t) is 0/0 at the start, so its limit is taken just after.
        let limit = |error| {
            if time != self.start() {
                return Err(error);
            }
            self.average(exact, self.timing.just_after_start()).map_err(|_| error)
        };
        self.average(exact, time).or_else(limit).map(Some)
    }

    /// The same case on another grid: one count for all axes, or one for each.
    ///
    /// A fixed `time.step` is scaled with the cells of x.
    /// Initial data from a file are averaged, which needs counts that divide the file's.
    pub fn with_cells(&self, cells: &[usize]) -> Result<Self, Error> {
        let dimensions = self.grid.dimensions();
        let cells = if let [count] = *cells { vec![count; dimensions] } else { cells.to_vec() };
        if cells.len() != dimensions {
            return Err(Error::new(format!(
                "{} cell counts do not suit a {dimensions}D domain",
                cells.len()
            )));
        }
        if self.part.whole().is_divided() {
            return Err(Error::new(
                "a case whose grid has several owners cannot move to another grid",
            ));
        }
        memory::check_grid(&cells, &self.root, None)?;
        let axes = self
            .grid
            .axes()
            .iter()
            .zip(&cells)
            .map(|(axis, &count)| Axis::new(axis.lower()..axis.upper(), count));
        let mut case = self.clone();
        let uniform = Grid::new(axes).map_err(|error| Error::new(error.to_string()))?;
        case.grid = self.shape.apply(uniform, &self.root)?;
        case.part = case.grid.clone();
        self.measures.check_on(&self.root, &case.grid)?;
        case.overrides.push(format!("domain.cells={cells:?}"));
        if let Some(step) = &mut case.timing.step {
            *step *= self.grid.axes()[0].cells() as f64 / cells[0] as f64;
            case.overrides.push(format!("time.step={step:e}"));
        }
        for (number, terms) in case.terms.iter_mut().enumerate() {
            let Initial::File(field, origin) = &mut terms.initial else { continue };
            let unfit = |_| {
                let [held, wanted] =
                    [&self.grid, &case.grid].map(|grid| shape_text(cell_counts(grid)));
                let item = self.keys(number).term("initial").unwrap_or(&self.root);
                let error = item
                    .error(format!("the {held} cells of {origin} cannot be averaged to {wanted}"));
                error.help("use cell counts that divide the file's, or a formula")
            };
            *field = field.coarsen(&case.grid).map_err(unfit)?.into();
        }
        Ok(case)
    }

    /// The same case, solved as [`elrkfv::SolverBuilder::follow_grid_error`] says.
    #[must_use]
    pub fn follow_grid_error(mut self) -> Self {
        self.timing.follows_grid_error = true;
        self
    }

    fn keys(&self, species: usize) -> Keys<'_> {
        Keys::new(&self.root, self.species.get(species).map_or("", String::as_str))
    }

    fn refuse_species(&self, method: &str) -> Result<(), Error> {
        let Some(table) = self.root.get("species") else { return Ok(()) };
        let error = table.key_place.error("this case has species, so it has no single solution u");
        Err(error.help(format!("call `Case::{method}`")))
    }

    fn average(&self, expression: &Expression, time: f64) -> Result<Field, Error> {
        let Expression { key, place, term } = expression;
        let is_timed = term.depends_on(elrkfv::Variable::T);
        term.average(&self.part, time).map_err(|error| match error {
            elrkfv::Error::Mesh(MeshError::NotFinite { value, position }) => {
                let cell = position_text(&position[..self.grid.dimensions()]);
                let when = if is_timed { format!(", t = {}", brief(time)) } else { String::new() };
                place.error(format!("`{key}` is {value} near {cell}{when}")).help(NOT_FINITE_HELP)
            }
            _ => place.error(format!("in `{key}`: {error}")),
        })
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.describe())
    }
}
