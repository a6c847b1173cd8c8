//! All that a case takes from files. It is read before the grid has its solid cells, since it may
//! say which they are.

use crate::document::{Item, Value};
use crate::domain::AXES;
use crate::error::Error;
use crate::file_options::{self, Purpose};
use crate::files::{Files, file_name, locate};
use crate::keys::Keys;
use crate::scope::Scope;
use crate::timing::Timing;
use data::{Account, Averages, Cause, Gaps, Missing, Options, Reader, Samples, Setting, Wanted};
use elrkfv::{Field, Grid, Term};
use std::collections::BTreeMap;
use std::path::Path;
use units::Units;

/// What was read for the table that names a file.
struct Reading<'a> {
    table: &'a Item,
    gaps: Gaps,
    account: Account,
}

/// A key, and for a velocity its component and the periodic axes.
type Address = (String, Option<(usize, [bool; 3])>);

pub(crate) struct Inputs<'a> {
    root: &'a Item,
    units: &'a Units,
    timing: &'a Timing,
    pub(crate) files: Files,
    terms: BTreeMap<Address, Term>,
    readings: Vec<Reading<'a>>,
}

impl<'a> Inputs<'a> {
    /// Reads `[data]`, the velocities, and whatever else can make cells solid.
    pub(crate) fn read(
        root: &'a Item,
        scope: &Scope,
        grid: &Grid,
        units: &'a Units,
        timing: &'a Timing,
        folder: &Path,
    ) -> Result<Self, Error> {
        let mut this = Self {
            root,
            units,
            timing,
            files: Files::new(folder, &scope.supplied.files),
            terms: BTreeMap::new(),
            readings: Vec::new(),
        };
        let first = Keys::new(root, scope.own_name().unwrap_or_default());
        for (name, table) in root.in_order("data")? {
            table
                .table()
                .map_err(|error| error.help(format!("write `{name} = {{ file = \"...\" }}`")))?;
            let end = if is_used_in_run(root, name, scope) { timing.end } else { timing.start };
            let setting = this.setting(grid, first, end);
            this.sample((table, None), scope, &setting, |reader| reader.field(name))?;
        }
        for scope in scope.of_each_species() {
            let keys = Keys::new(root, scope.own_name().unwrap_or_default());
            let setting = this.setting(grid, keys, timing.end);
            if let Some(velocity) = keys.term("velocity") {
                let is_list = matches!(velocity.value, Value::List(_));
                for (axis, table) in velocity
                    .per_axis(grid.dimensions())?
                    .into_iter()
                    .enumerate()
                    .filter(|each| is_file(each.1))
                {
                    this.sample((table, Some(axis)), &scope, &setting, |reader| {
                        reader.velocity(axis, is_list)
                    })?;
                }
            }
            match keys.term("initial").filter(|item| is_file(item)) {
                Some(table) if table.get("interpolation").is_some() => {
                    let setting = this.setting(grid, keys, timing.start);
                    let name = scope.own_name().unwrap_or("u");
                    let own = (table, Some(AXES.len() + scope.own));
                    this.sample(own, &scope, &setting, |reader| reader.field(name))?;
                }
                Some(table)
                    if file_options::read(table, &scope, Purpose::Averages)?.missing
                        == Missing::Solid =>
                {
                    let gaps = this.averages(table, &scope, grid)?.gaps;
                    this.readings.push(Reading { table, gaps, account: Account::default() });
                }
                _ => {}
            }
        }
        Ok(this)
    }

    fn setting<'g>(&self, grid: &'g Grid, keys: Keys<'_>, end: f64) -> Setting<'g>
    where
        'a: 'g,
    {
        let mut setting = Setting::new(grid, self.units, [self.timing.start, end]);
        setting.periodic = periodic_axes(keys);
        setting
    }

    /// Reads a field once, however many species share it. One table has a `part` for each component
    /// of a velocity, and after those for each species' initial data.
    fn sample(
        &mut self,
        (table, part): (&'a Item, Option<usize>),
        scope: &Scope,
        setting: &Setting<'_>,
        read: impl FnOnce(Reader<'_>) -> Result<Samples, data::Error>,
    ) -> Result<(), Error> {
        let address = (table.key.clone(), part.map(|part| (part, setting.periodic)));
        if !self.terms.contains_key(&address) {
            let is_velocity = part.is_some_and(|part| part < AXES.len());
            let options = file_options::read(
                table,
                scope,
                if is_velocity { Purpose::Velocity } else { Purpose::Field },
            )?;
            let Samples { term, gaps, account, .. } =
                self.with_reader(table, scope, (setting, &options), read)?;
            self.terms.insert(address, term);
            self.readings.push(Reading { table, gaps, account });
        }
        Ok(())
    }

    fn with_reader<T>(
        &mut self,
        table: &Item,
        scope: &Scope,
        (setting, options): (&Setting<'_>, &Options),
        read: impl FnOnce(Reader<'_>) -> Result<T, data::Error>,
    ) -> Result<T, Error> {
        read(Reader::new(self.files.open(table)?, setting, options)).or_else(|error| {
            if let Cause::Coordinates(key) = error.cause() {
                file_options::numbers(table, key, scope)?;
            }
            Err(locate(&error, table))
        })
    }

    fn averages(&mut self, table: &Item, scope: &Scope, grid: &Grid) -> Result<Averages, Error> {
        let options = file_options::read(table, scope, Purpose::Averages)?;
        let mut wanted = Wanted::default();
        wanted.time = self.root.get("time.start").map(|_| self.timing.start);
        wanted.species = scope.own_name().map(|name| (name, scope.own, scope.species.len()));
        wanted.planes = grid
            .whole()
            .is_divided()
            .then(|| [0, grid.shape()[0]].map(|place| grid.index_on(0, 0) + place));
        let entire = grid.entire();
        let setting = Setting::new(&entire, self.units, [self.timing.start; 2]);
        self.with_reader(table, scope, (&setting, &options), |reader| reader.averages(wanted))
    }

    /// The cell averages that `table` names.
    pub(crate) fn field(
        &mut self,
        table: &'a Item,
        scope: &Scope,
        grid: &Grid,
    ) -> Result<Field, Error> {
        let grid = &scope.supplied.part_of(grid, self.root)?;
        let averages = self.averages(table, scope, grid)?;
        self.readings.push(Reading {
            table,
            gaps: Gaps::default(),
            account: averages.account.clone(),
        });
        averages.into_field(grid).map_err(|error| locate(&error, table))
    }

    /// The fields of `[data]`, in the order of the file.
    pub(crate) fn data(&self) -> Result<Vec<Term>, Error> {
        let term = |(_, table): (_, &Item)| self.terms.get(&(table.key.clone(), None)).cloned();
        Ok(self.root.in_order("data")?.into_iter().filter_map(term).collect())
    }

    pub(crate) fn velocity(&self, table: &Item, axis: usize, keys: Keys<'_>) -> Option<Term> {
        self.terms
            .get(&(table.key.clone(), Some((axis, periodic_axes(keys)))))
            .filter(|_| is_file(table))
            .cloned()
    }

    /// The initial data of a species, if they are interpolated from a file.
    pub(crate) fn initial(&self, table: &Item, species: usize, keys: Keys<'_>) -> Option<Term> {
        self.velocity(table, AXES.len() + species, keys)
    }

    /// The gaps that make cells solid.
    pub(crate) fn solids(&self) -> Vec<Gaps> {
        self.readings
            .iter()
            .map(|each| &each.gaps)
            .filter(|gaps| gaps.has_solid())
            .cloned()
            .collect()
    }

    pub(crate) fn check_gaps(&self, grid: &Grid) -> Result<(), Error> {
        self.readings
            .iter()
            .try_for_each(|each| each.gaps.check(grid).map_err(|error| locate(&error, each.table)))
    }

    /// A line for each thing that was taken from a file. What it shares with the one before is left out.
    pub(crate) fn summary(&self) -> Vec<String> {
        let mut last: Option<&Reading<'_>> = None;
        let mut lines = Vec::new();
        for reading in self.readings.iter().filter(|each| !each.account.taken.is_empty()) {
            let before =
                last.replace(reading).filter(|last| std::ptr::eq(last.table, reading.table));
            let is_new = |phrase: &&String| {
                before.is_none_or(|before| !before.account.taken.contains(phrase))
            };
            let phrases =
                Vec::from_iter(reading.account.taken.iter().filter(is_new).map(String::as_str));
            if before.is_none() {
                lines.push(format!("{} from {}", reading.table.key, file_name(reading.table)));
            }
            lines.extend(phrases.iter().map(|phrase| format!("  {phrase}")));
        }
        lines
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut all = Vec::new();
        let mut assumed = BTreeMap::new();
        for Reading { table, account, .. } in &self.readings {
            let name = file_name(table);
            let mut own = Vec::from_iter(
                account.warnings.iter().map(|clause| format!("In {name}, {clause}.")),
            );
            for (key, value) in &account.assumed {
                let (first_value, first_table): (&String, &Item) =
                    *assumed.entry(key).or_insert((value, *table));
                if first_value != value {
                    own.push(format!(
                        "The data were read as they stand, though those of `{}` go by {first_value} and those of `{}` by {value}; `{key}` brings them together.",
                        first_table.key, table.key
                    ));
                }
            }
            own.retain(|warning| !all.contains(warning));
            all.extend(own);
        }
        all
    }
}

pub(crate) fn is_file(item: &Item) -> bool {
    matches!(item.value, Value::Table(_))
}

fn periodic_axes(keys: Keys<'_>) -> [bool; 3] {
    AXES.map(|axis| {
        keys.side(axis, "lower")
            .is_some_and(|side| side.text().is_ok_and(|kind| kind == "periodic"))
    })
}

/// Whether any formula but those of the initial data reads the field `name`.
fn is_used_in_run(item: &Item, name: &str, scope: &Scope) -> bool {
    match &item.value {
        _ if item.key.ends_with(".initial") || ["define", "data"].contains(&&*item.key) => false,
        Value::Text(text) => scope.definitions.used_by(text).contains(name),
        Value::List(entries) => entries.iter().any(|entry| is_used_in_run(entry, name, scope)),
        Value::Table(entries) => entries.values().any(|entry| is_used_in_run(entry, name, scope)),
        _ => false,
    }
}
