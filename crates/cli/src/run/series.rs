//! What is measured at each frame: probes, integrals, mass and inflows.

use case::Case;
use elrkfv::{Field, Species, System};
use output::{distinct_names, write_table};
use probes::Sampler;
use serde::{Deserialize, Serialize};

use crate::budget::{inflows, side_names};

/// What a column holds. Species, probes, integrals and sides go by their places.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Probe { species: usize, probe: usize },
    Integral(usize),
    Mass { species: usize },
    Inflow { species: usize, side: usize },
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Row {
    pub time: f64,
    /// One for each column, if it is known.
    pub values: Vec<Option<f64>>,
}

impl Row {
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.values.iter().map(|value| value.unwrap_or(f64::NAN))
    }
}

/// The series in a checkpoint.
#[derive(Serialize, Deserialize)]
pub struct Saved {
    names: Vec<String>,
    rows: Vec<Row>,
    /// The values in the saved state. A column that now gives another has been redefined.
    latest: Vec<Option<f64>>,
}

pub struct TimeSeries<'a> {
    pub case: &'a Case,
    pub quantities: Vec<Quantity>,
    /// The name of each column. None is `time`.
    pub names: Vec<String>,
    pub rows: Vec<Row>,
    sampler: Option<Sampler>,
}

impl<'a> TimeSeries<'a> {
    pub fn new(case: &'a Case) -> Self {
        let of = |species: usize, name: &str| match case.species().get(species) {
            Some(species) => format!("{species}.{name}"),
            None => name.to_owned(),
        };
        let (mut chosen, mut built_in) = (Vec::new(), Vec::new());
        for species in 0..case.species().len().max(1) {
            for (probe, (name, _)) in case.probes().iter().enumerate() {
                chosen.push((Quantity::Probe { species, probe }, of(species, name)));
            }
            built_in.push((Quantity::Mass { species }, of(species, "mass")));
            for (side, name) in side_names(case.grid()).iter().enumerate() {
                built_in.push((Quantity::Inflow { species, side }, of(species, name)));
            }
        }
        let integrals = case.integrals().iter().enumerate();
        chosen
            .extend(integrals.map(|(place, (name, _))| (Quantity::Integral(place), name.clone())));

        let taken: Vec<_> =
            built_in.iter().map(|(_, name)| name.as_str()).chain(["time"]).collect();
        let mut names = distinct_names(&taken, chosen.iter().map(|(_, name)| name.as_str()));
        names.extend(built_in.iter().map(|(_, name)| name.clone()));
        Self {
            case,
            quantities: chosen.iter().chain(&built_in).map(|(quantity, _)| *quantity).collect(),
            names,
            rows: Vec::new(),
            sampler: (!chosen.is_empty()).then(|| Sampler::new(case.part())),
        }
    }

    /// Whether the case asks for any probe or integral.
    pub fn has_readings(&self) -> bool {
        self.sampler.is_some()
    }

    pub fn measure(&self, system: &System) -> Row {
        let (species, time) = (system.species(), system.time());
        let fields: Vec<_> = species.iter().map(|each| each.field()).collect();
        let values = self.quantities.iter().map(|&quantity| match quantity {
            Quantity::Mass { species: number } => Some(species[number].mass()),
            Quantity::Inflow { species: number, side } => Some(inflows(species[number])[side]),
            _ => self.read(quantity, time, &fields, &species),
        });
        Row { time, values: values.collect() }
    }

    /// The value of a probe or an integral in `fields`. The `species` give their bounds.
    fn read(
        &self,
        quantity: Quantity,
        time: f64,
        fields: &[&Field],
        species: &[&Species],
    ) -> Option<f64> {
        let sampler = self.sampler.as_ref()?;
        match quantity {
            Quantity::Probe { species: number, probe } => {
                let value = sampler.value(fields[number], self.case.probes()[probe].1)?;
                let bounds = species[number].scheme().bounds();
                Some(bounds.map_or(value, |(lower, upper)| value.max(lower).min(upper)))
            }
            Quantity::Integral(place) => {
                sampler.integral(&self.case.integrals()[place].1, fields, time)
            }
            _ => None,
        }
    }

    /// A sentence for each integral that has had no value.
    pub fn warnings(&self, last: &Row) -> Vec<String> {
        let warning = |(column, quantity): (usize, &Quantity)| {
            let Quantity::Integral(place) = *quantity else { return None };
            let row = self.rows.iter().chain([last]).find(|row| row.values[column].is_none())?;
            let name = &self.case.integrals()[place].0;
            Some(format!("The integral {name:?} has no finite value at t = {}.", row.time))
        };
        self.quantities.iter().enumerate().filter_map(warning).collect()
    }

    pub fn csv(&self) -> Vec<u8> {
        let columns: Vec<_> =
            ["time"].into_iter().chain(self.names.iter().map(String::as_str)).collect();
        let rows = self.rows.iter().map(|row| [row.time].into_iter().chain(row.numbers()));
        let mut bytes = Vec::new();
        write_table(&mut bytes, &columns, rows).expect("writing to memory cannot fail");
        bytes
    }

    /// `latest` is the row at the time of the checkpoint.
    pub fn saved(&self, latest: &Row) -> Saved {
        Saved { names: self.names.clone(), rows: self.rows.clone(), latest: latest.values.clone() }
    }

    /// Takes up the saved rows of the columns that still mean the same. `system` is in the saved state.
    pub fn restore(&mut self, saved: Saved, system: &System) {
        let latest = self.measure(system).values;
        let place = |column: usize| {
            let place = saved.names.iter().position(|name| *name == self.names[column])?;
            let is_reading =
                matches!(self.quantities[column], Quantity::Probe { .. } | Quantity::Integral(_));
            (!is_reading || saved.latest.get(place) == Some(&latest[column])).then_some(place)
        };
        let places: Vec<_> = (0..self.names.len()).map(place).collect();
        let rows = saved.rows.iter().map(|row| {
            let values = places.iter().map(|&place| *row.values.get(place?)?);
            Row { time: row.time, values: values.collect() }
        });
        self.rows = rows.collect();
    }

    /// The row for a saved frame, with whatever the checkpoint lacked and the fields can give.
    pub fn complete(&mut self, time: f64, fields: &[&Field], system: &System) -> Row {
        let place = self.rows.partition_point(|row| row.time < time);
        if self.rows.get(place).is_none_or(|row| row.time != time) {
            let unknown = Row { time, values: vec![None; self.names.len()] };
            let is_now = system.species().iter().all(|species| species.time() == time);
            self.rows.insert(place, if is_now { self.measure(system) } else { unknown });
        }
        let species = system.species();
        let known = self.quantities.iter().zip(&self.rows[place].values);
        let values = known.map(|(&quantity, value)| {
            value.or_else(|| self.read(quantity, time, fields, &species))
        });
        self.rows[place].values = values.collect();
        self.rows[place].clone()
    }
}
