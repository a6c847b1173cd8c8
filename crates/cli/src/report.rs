//! The outcome of a solve, as JSON and as a summary for people.

use elrkfv::System;
use serde::{Serialize, Serializer};

use crate::named::Named;
use crate::outcome::{Outcome, Scheme, Work, readings};
use crate::team::Sent;

/// The field names are the keys of the JSON report, so renaming one would break its readers.
#[derive(Serialize)]
pub struct Report {
    pub cells: Vec<usize>,
    time: f64,
    #[serde(flatten)]
    pub species: Outcomes,
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub integrals: Named<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub processes: Option<Sent>,
    pub solve_seconds: f64,
    pub warnings: Vec<String>,
}

/// One outcome or more. That of a case without species has an empty name.
pub struct Outcomes(Named<Outcome>);

impl Outcomes {
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Outcome)> {
        self.0.0.iter().map(|(name, outcome)| (name.as_str(), outcome))
    }

    pub fn get_mut(&mut self, species: usize) -> &mut Outcome {
        &mut self.0.0[species].1
    }

    /// The first of those that took the most steps, which speaks for the run.
    pub fn busiest(&self) -> &Outcome {
        let busier = |most: &Outcome, other: &Outcome| other.work.steps > most.work.steps;
        self.iter()
            .fold(&self.0.0[0].1, |most, (_, other)| if busier(most, other) { other } else { most })
    }

    pub fn is_scalar(&self) -> bool {
        self.0.0[0].0.is_empty()
    }
}

impl Serialize for Outcomes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Several<'a> {
            #[serde(flatten)]
            work: Work,
            scheme: &'a Scheme,
            species: &'a Named<Outcome>,
        }
        let busiest = self.busiest();
        if self.is_scalar() {
            return busiest.serialize(serializer);
        }
        Several { work: busiest.work, scheme: &busiest.scheme, species: &self.0 }
            .serialize(serializer)
    }
}

impl Report {
    pub fn new(system: &System, solve_seconds: f64) -> Self {
        let species = system.species();
        let outcomes = species.iter().map(|each| (each.name().to_owned(), Outcome::new(each)));
        Self {
            cells: species[0].field().grid().axes().iter().map(|axis| axis.cells()).collect(),
            time: system.time(),
            species: Outcomes(Named(outcomes.collect())),
            integrals: Named::default(),
            processes: None,
            solve_seconds,
            warnings: system.warnings(),
        }
    }

    /// The rows of the closing summary, each a heading and a text. A species has rows on its scheme
    /// and its steps only where they differ from those of the run.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let effort = |outcome: &Outcome| {
            let mut rows = vec![("scheme", outcome.scheme.description.clone())];
            rows.extend(outcome.work.rows(self.time, self.solve_seconds));
            rows
        };
        let shared = effort(self.species.busiest());
        let mut rows = shared.clone();
        rows.extend(self.processes.map(|Sent { count, messages, bytes, .. }| {
("shared", format!("among {count} processes, the busiest of which sent {:.1} MB in {messages} messages", bytes as f64 / 1e6))
}));
        for (name, outcome) in self.species.iter() {
            rows.extend((!name.is_empty()).then(|| ("species", name.to_owned())));
            rows.extend(effort(outcome).into_iter().filter(|row| !shared.contains(row)));
            rows.extend(outcome.rows());
        }
        rows.extend(readings("integral", &self.integrals));
        rows
    }

    /// Tells the warnings on standard error.
    pub fn warn(&self) {
        crate::terminal::warn(&self.warnings);
    }
}

/// Sets rows out with their headings in a column.
pub fn table(rows: &[(&str, String)]) -> String {
    let row = |(heading, text): &(&str, String)| {
        format!("{heading:<8} {}\n", text.trim_end().replace('\n', "\n         "))
    };
    rows.iter().map(row).collect()
}
