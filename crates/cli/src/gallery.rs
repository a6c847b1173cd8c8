//! The `new` command.

use crate::failure::Failure;
use crate::terminal;

/// Prints the named example, or lists them all.
pub fn show(name: Option<&str>) -> Result<(), Failure> {
    let examples = case::examples();
    let Some(name) = name else {
        let width = examples.iter().map(|example| example.name().len()).max().unwrap_or(0);
        let rows =
            examples.iter().map(|each| format!("{:width$}  {}\n", each.name(), each.summary()));
        terminal::print(&rows.collect::<String>())?;
        terminal::tell("\nCopy one to edit with: elrkfv new EXAMPLE > case.toml");
        return Ok(());
    };
    if let Some(example) = examples.iter().find(|example| example.name() == name) {
        return terminal::print(example.text());
    }
    let failure = Failure::bad_input(format!("there is no example named `{name}`"));
    let likeness = |known: &str| strsim::jaro_winkler(&name.to_lowercase(), known);
    let names: Vec<_> = examples.iter().map(|example| example.name()).collect();
    Err(match names.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) > 0.8 => {
            failure.note(format!("did you mean `{nearest}`?"))
        }
        _ => failure.note(format!("the examples are {}", names.join(", "))),
    })
}
