//! `cargo xtask gallery`: a picture of each example, and the page that shows them.

use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::program::{build_program, succeed};
use crate::{report, workspace_root};

/// The scripts in `examples`, with the picture that each draws and what it shows.
const COUPLED: [[&str; 3]; 3] = [
    ["vlasov_poisson.py", "two-stream", "Two streams of electrons roll up in their own field."],
    ["shear_layer.py", "shear-layer", "Euler's equations in vorticity form."],
    ["population.py", "population", "A population by age, whose births are an integral of itself."],
];

/// The cases whose time series tell more than their last fields.
const OVER_TIME: [&str; 3] = ["carbon-filter", "taylor-dispersion", "voltammogram"];

#[derive(clap::Args)]
pub struct Options {
    /// Draw only these examples
    #[arg(value_name = "EXAMPLE")]
    examples: Vec<String>,
    /// A Python that has elrkfv and matplotlib, to draw the coupled examples too
    #[arg(long, value_name = "FILE")]
    python: Option<PathBuf>,
    /// The elrkfv program [default: build it in release mode]
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
    /// Where to write gallery.md and images/ [default: docs]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<()> {
    let folder = options.out.clone().unwrap_or_else(|| workspace_root().join("docs"));
    let (images, program) =
        (folder.join("images"), options.program.clone().map_or_else(|| build_program(""), Ok)?);
    std::fs::create_dir_all(&images)?;
    let is_wanted = |name: &str| {
        options.examples.is_empty() || options.examples.iter().any(|each| each == name)
    };

    for name in case::examples().iter().map(case::Example::name).filter(|name| is_wanted(name)) {
        let [case, picture] = [
            workspace_root().join(format!("cases/{name}.toml")),
            images.join(format!("{name}.png")),
        ];
        succeed(
            Command::new(&program)
                .arg("run")
                .arg(case)
                .arg(if OVER_TIME.contains(&name) { "--series" } else { "--plot" })
                .arg(picture),
        )?;
    }
    if let Some(python) = options.python.as_deref().map(std::path::absolute).transpose()? {
        for [script, ..] in COUPLED.into_iter().filter(|each| is_wanted(each[1])) {
            succeed(
                Command::new(&python)
                    .arg(workspace_root().join("examples").join(script))
                    .current_dir(&images),
            )?;
        }
    }
    report::write(&folder.join("gallery.md"), page())
}

fn page() -> String {
    let mut page = String::from(
        "# Gallery\n\n`elrkfv new NAME` prints each case, to start your own from. `cargo xtask gallery` writes this page.\n",
    );
    let cases = case::examples()
        .iter()
        .map(|each| (format!("cases/{}.toml", each.name()), each.name(), each.summary()));
    add_table(&mut page, cases);
    page += "\n## Coupled problems\n\nThese are scripts for [the Python package](python.md#coupling).\n";
    add_table(
        &mut page,
        COUPLED
            .into_iter()
            .map(|[script, name, summary]| (format!("examples/{script}"), name, summary)),
    );
    page
}

fn add_table<'a>(page: &mut String, rows: impl Iterator<Item = (String, &'a str, &'a str)>) {
    *page += "\n| Example | Result |\n|---|---|\n";
    for (source, name, summary) in rows {
        let image = format!("<img src=\"images/{name}.png\" width=\"380\" alt=\"{name}\">");
        writeln!(page, "| [{name}](../{source}): {summary} | {image} |")
            .expect("writing to memory cannot fail");
    }
}

#[test]
fn the_page_and_its_pictures_are_up_to_date() {
    let docs = workspace_root().join("docs");
    let page = page();
    assert_eq!(std::fs::read_to_string(docs.join("gallery.md")).unwrap().replace('\r', ""), page);
    for picture in page.split("src=\"").skip(1).filter_map(|rest| rest.split('"').next()) {
        assert!(docs.join(picture).exists(), "{picture}");
    }
}
