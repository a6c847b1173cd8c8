//! The `converge` command.

mod order;
mod refinement;
mod restriction;
mod study;

use case::Case;
use elrkfv::Field;
use output::{Destination, Destinations, Picture};

use crate::arguments::{ConvergeArguments, format_of};
use crate::failure::Failure;
use crate::interrupt::Interrupt;
use crate::outcome::distance;
use crate::report::{Report, table};
use crate::stepping::{self, Stepper};
use crate::team::Team;
use crate::terminal;
use study::{Reference, Study};

type Encoder = fn(&Picture) -> Vec<u8>;

const PLOTS: [(&str, Encoder); 2] =
    [("png", Picture::png), ("svg", |picture| picture.svg().into_bytes())];

pub fn converge(arguments: &ConvergeArguments) -> Result<(), Failure> {
    let interrupt = Interrupt::install(&Team::default())?;
    let case = arguments.case.load(&Team::default())?;
    let plots = claim_plots(arguments, &case)?;
    let cases = refinement::cases(&case, &arguments.cells)?;
    let reference = match stepping::exact(&cases[0], case.end())?.into_iter().flatten().next() {
        Some(_) => Reference::Exact,
        None if cases.len() >= 3 => Reference::Successive,
        None => {
            let cause = "--cells needs at least three grids, since the case has no equation.exact";
            return Err(Failure::bad_input(cause));
        }
    };

    interrupt.defer();
    let mut study = Study::new(reference);
    let mut previous = None;
    for refined in &cases {
        let label = format!("{} cells", refined.grid().shape()[0]);
        let solved = measure(refined, &label, previous.take(), &mut study, &interrupt);
        previous = Some(solved.map_err(|failure| {
            let failure = failure.note(format!("on the grid of {label}"));
            if study.is_empty() { failure } else { failure.note(study.table().trim_end()) }
        })?);
    }

    let written = Failure::of_all(plots.iter().map(|(encode, destination)| {
        let bytes = encode(&study.chart(&arguments.case.name()));
        destination.write(|file| file.write_all(&bytes)).map_err(Failure::failed)
    }));
    let printed = if arguments.case.json {
        terminal::print_json(&study)
    } else {
        let mut rows = vec![("solved", arguments.case.path.display().to_string())];
        rows.extend(study.rows());
        terminal::print(&format!("{}\n{}", table(&rows), study.table()))
    };
    Failure::of_all([written, printed])
}

fn claim_plots(
    arguments: &ConvergeArguments,
    case: &Case,
) -> Result<Vec<(Encoder, Destination)>, Failure> {
    let mut destinations = Destinations::new();
    case.input_files().iter().for_each(|input| destinations.protect(input));
    let claims = arguments.plot.iter().map(|path| {
        Ok((
            format_of("--plot", path, &PLOTS)?,
            destinations.claim(path).map_err(Failure::bad_input)?,
        ))
    });
    claims.collect()
}

/// Solves on one grid, adds its row to the study, and returns the fields for the next to compare.
fn measure(
    case: &Case,
    label: &str,
    coarser: Option<Vec<Field>>,
    study: &mut Study,
    interrupt: &Interrupt,
) -> Result<Vec<Field>, Failure> {
    let (mut system, steady_seconds) = stepping::start(case)?;
    let mut stepper = Stepper::new(label.to_owned(), &system, case.end());
    // Stopping at the frames would cap the step on coarse grids, and spoil the order.
    while system.time() < case.end() {
        if interrupt.is_requested() {
            return Err(Failure::interrupted(system.time()));
        }
        stepper.step_toward(&mut system, case.end())?;
    }
    let mut report = Report::new(&system, steady_seconds + stepper.finish());
    report.warnings.splice(..0, case.warnings().iter().cloned());
    let fields: Vec<Field> = stepping::fields(&system).into_iter().cloned().collect();
    drop(system);
    for (species, exact) in stepping::exact(case, case.end())?.into_iter().enumerate() {
        report.species.get_mut(species).error =
            exact.map(|exact| distance(&fields[species], &exact)).transpose()?;
    }
    let mut differences = Vec::new();
    if study.reference == Reference::Successive {
        for (field, coarser) in fields.iter().zip(coarser.unwrap_or_default()) {
            let restricted = restriction::restrict(field, &coarser).map_err(Failure::failed)?;
            differences.push(distance(&restricted, &coarser)?);
        }
    }
    study.add(report, &differences);
    Ok(fields)
}
