//! Refuses a grid that cannot fit in memory, before any is taken.

use crate::document::Item;
use crate::error::Error;
use crate::keys::Keys;
use data::wording::shape_text;
use elrkfv::{Collective, Grid};
use std::sync::Arc;

/// A run holds about five copies of the field.
const BYTES_PER_CELL: f64 = 40.0;

/// The working arrays for one line, for each of its cells.
const BYTES_PER_LINE_CELL: f64 = 400.0;

/// The most that the unsplit engine holds for a lone linear equation, and for each species of any other.
const LINEAR_BYTES_PER_CELL: f64 = 1000.0;
const NONLINEAR_BYTES_PER_CELL: f64 = 2000.0;

/// For each pair of species that react: their entry in the Jacobian, and in its factors.
const BYTES_PER_PAIR: f64 = 16.0;

/// The planes of its neighbours that a process holds.
const HALOS: f64 = 12.0;

/// `coupled` is how many of the `species` read another.
pub(crate) fn check_unsplit(
    part: &Grid,
    (species, coupled): (usize, usize),
    is_linear: bool,
) -> Result<(), Error> {
    let each = if is_linear { LINEAR_BYTES_PER_CELL } else { NONLINEAR_BYTES_PER_CELL };
    let per_cell = each * species as f64 + BYTES_PER_PAIR * (coupled as f64).powi(2);
    let (cells, owners) = (part.total_cells(), (part.whole().collective(), part.axes()[0].cells()));
    check(
        per_cell * cells as f64,
        owners,
        &format!("the unsplit engine on {cells} cells{}", with(species)),
    )
}

pub(crate) fn check_grid(
    cells: &[usize],
    root: &Item,
    owners: Option<&Arc<dyn Collective>>,
) -> Result<(), Error> {
    let names = root.in_order("species")?;
    let is_shaped = ["geometry", "stretch", "solid"]
        .iter()
        .any(|key| root.get(&format!("domain.{key}")).is_some());
    // With volumes or a storage, what is conserved is held beside u.
    let copies = |name: &str| {
        let has_storage =
            ["storage", "capacity"].iter().any(|key| Keys::new(root, name).term(key).is_some());
        if is_shaped || has_storage { 2.0 } else { 1.0 }
    };
    let copies = if names.is_empty() {
        copies("")
    } else {
        names.iter().map(|(name, _)| copies(name)).sum()
    };
    let counts = || cells.iter().map(|&count| count as f64);
    let bytes = BYTES_PER_CELL * counts().product::<f64>()
        + BYTES_PER_LINE_CELL * counts().fold(0.0, f64::max);
    check(
        copies * bytes,
        (owners, cells[0]),
        &format!("a grid of {} cells{}", shape_text(cells.iter().copied()), with(names.len())),
    )
}

fn with(species: usize) -> String {
    if species > 1 { format!(" with {species} species") } else { String::new() }
}

/// Refuses `what` if its `bytes` do not fit, once its `planes` across x are shared among any `owners`.
fn check(
    bytes: f64,
    (owners, planes): (Option<&Arc<dyn Collective>>, usize),
    what: &str,
) -> Result<(), Error> {
    let outcome = match owners {
        None => data::memory::check(bytes, what),
        Some(owners) => data::memory::check_each(
            bytes * (1.0 / owners.owners() as f64 + HALOS / planes as f64).min(1.0),
            owners.most_on_a_machine(),
            &format!("in each of {} processes, {what}", owners.owners()),
        ),
    };
    outcome.map_err(|error| Error::new(error.message()))
}
