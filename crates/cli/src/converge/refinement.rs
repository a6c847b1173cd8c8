//! The case on each grid of a study.

use std::path::Path;

use case::Case;

use crate::failure::Failure;

/// One case for each count of cells along x, coarsest first. `path` is where the case was read.
pub fn cases(case: &Case, path: &Path, counts: &[usize]) -> Result<Vec<Case>, Failure> {
    let mut counts = counts.to_vec();
    counts.sort_unstable();
    if counts.len() < 2 {
        return Err(Failure::bad_input(
            "--cells needs at least two grids, as in --cells 50,100,200",
        ));
    }
    if let Some(pair) = counts.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(Failure::bad_input(format!("--cells has {} twice", pair[0])));
    }
    let (step, axes) = (fixed_step(case)?, case.grid().axes());
    let refine = |count: usize| {
        let in_proportion =
            |cells: usize| (cells as f64 * count as f64 / axes[0].cells() as f64).round();
        let cells: Vec<_> = axes.iter().map(|axis| in_proportion(axis.cells()) as usize).collect();
        // The grid comes first, so that a count of zero is not blamed on the step.
        let refined = case.with_cells(&cells)?;
        let Some(step) = &step else { return Ok(refined) };
        let scaled = format!("time.step=({step})*({}/{count})", axes[0].cells());
        let (name, folder) = (path.display().to_string(), path.parent().unwrap_or(path));
        Case::parse(case.text(), &name, folder, &[case.overrides(), &[scaled]].concat())?
            .with_cells(&cells)
    };
    let refined = counts.into_iter().map(|count| {
        refine(count)
            .map_err(|error| Failure::from(error).note(format!("on the grid of {count} cells")))
    });
    refined.collect()
}

/// The formula or number that `time.step` was last given, if any.
fn fixed_step(case: &Case) -> Result<Option<String>, Failure> {
    for (key, value) in case.overrides().iter().rev().filter_map(|each| each.split_once('=')) {
        match (key.replace(char::is_whitespace, "").as_str(), value.trim()) {
            ("time.step", "unset") => return Ok(None),
            ("time.step", value) => {
                return Ok(Some(
                    value.parse().map_or(value.to_owned(), |value| as_formula(&value)),
                ));
            }
            ("time", table) if table.contains("step") => {
                let cause =
                    "to be scaled with the grid, the step must be given as --set time.step=...";
                return Err(Failure::bad_input(cause));
            }
            ("time", _) => return Ok(None),
            _ => {}
        }
    }
    let document: toml::Table = case.text().parse().map_err(Failure::bad_input)?;
    Ok(document.get("time").and_then(|time| time.get("step")).map(as_formula))
}

fn as_formula(value: &toml::Value) -> String {
    match value {
        toml::Value::Float(number) => format!("{number:e}"),
        toml::Value::Integer(number) => number.to_string(),
        formula => formula.as_str().unwrap_or_default().to_owned(),
    }
}
