//! Nonlinear columns with fronts, against a plain solver that shares no code with the product.

use problems::Column;

use super::jobs::{Jobs, Pending};
use super::{Options, Part, WriteUp};
use crate::report::Section;
use crate::table::Verdict;

const COLUMNS: u32 = 500;
const ROWS: u32 = 10;

/// How many times the plain solver's error the product's may be.
const ALLOWANCE: f64 = 2.0;

pub fn queue(options: &Options, jobs: &mut Jobs) -> WriteUp {
    let rows = (0..ROWS).filter(|_| options.selects_unnamed(Part::Columns, 400));
    let queued: Vec<(u32, Pending<Vec<f64>>)> = rows
        .map(|row| {
            let first = row * COLUMNS / ROWS;
            let ratio =
                |number| Ok(Column::drawn(number).errors().map(|[own, plain]| own / plain)?);
            (
                first,
                jobs.add(format!("columns from {first}"), 1e8, move || {
                    (first..first + COLUMNS / ROWS).map(ratio).collect()
                }),
            )
        })
        .collect();

    Box::new(move || {
        let introduction = "A front enters an empty column of 50 cells, with sorption, a flux that is not convex, a \
                            diffusivity that may vanish and a reaction, all drawn over wide ranges. The figure is the \
                            mean error at the defaults over that of a plain limited solver of second order on the same \
                            grid. The right answer is the plain solver's on 400 cells.";
        let header = ["Columns", "Median", "Greatest", "At most"];
        let mut section =
            Section::new("Nonlinear fronts against a plain solver", introduction, &header);
        for (first, ratios) in queued {
            let name = format!("{first} to {}", first + COLUMNS / ROWS - 1);
            match ratios.get() {
                Ok(ratios) => {
                    let mut ratios = ratios.clone();
                    ratios.sort_unstable_by(f64::total_cmp);
                    let [median, greatest] =
                        [ratios.len() / 2, ratios.len() - 1].map(|place| ratios[place]);
                    let row = [
                        name,
                        format!("{median:.2}"),
                        format!("{greatest:.2}"),
                        ALLOWANCE.to_string(),
                    ];
                    section.table.push(row, greatest <= ALLOWANCE);
                }
                Err(reason) => section.table.push([name], Verdict::Failed(reason)),
            }
        }
        section
    })
}
