//! The results of a convergence study, as JSON, a table and a chart.

use output::{LineChart, Picture, Series};
use serde::Serialize;

use super::order;
use crate::report::{NORM_NAMES, PerNorm, Report};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Reference {
    Exact,
    Successive,
}

#[derive(Serialize)]
pub struct Study {
    reference: Reference,
    grids: Vec<Row>,
    /// That of the finest grids.
    order: PerNorm<Option<f64>>,
}

#[derive(Serialize)]
struct Row {
    #[serde(flatten)]
    report: Report,
    /// From the grid before, when there is no exact solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    difference: Option<PerNorm<f64>>,
    order: PerNorm<Option<f64>>,
}

impl Row {
    fn cells(&self) -> f64 {
        self.report.cells[0] as f64
    }

    fn measured(&self, norm: usize) -> Option<f64> {
        self.report.error.or(self.difference).map(|norms| norms.into_array()[norm])
    }

    fn shape(&self) -> String {
        self.report.cells.iter().map(usize::to_string).collect::<Vec<_>>().join("×")
    }
}

impl Study {
    pub fn new(reference: Reference) -> Self {
        Self { reference, grids: Vec::new(), order: PerNorm::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.grids.is_empty()
    }

    /// Adds the next finer grid.
    pub fn add(&mut self, report: Report, difference: Option<PerNorm<f64>>) {
        let mut fine = Row { report, difference, order: PerNorm::default() };
        let order_in = |norm| match (self.reference, &self.grids[..]) {
            (Reference::Exact, [.., coarse]) => order::from_errors(
                [coarse.cells(), fine.cells()],
                [coarse.measured(norm)?, fine.measured(norm)?],
            ),
            (Reference::Successive, [.., coarse, middle]) => order::from_differences(
                [coarse.cells(), middle.cells(), fine.cells()],
                [middle.measured(norm)?, fine.measured(norm)?],
            ),
            _ => None,
        };
        self.order = PerNorm::from_array([0, 1, 2].map(order_in));
        fine.order = self.order;
        self.grids.push(fine);
    }

    fn measure(&self) -> &'static str {
        match self.reference {
            Reference::Exact => "error against the exact solution",
            Reference::Successive => "difference from the grid before",
        }
    }

    /// The rows of the summary above the table. Defaults can differ from grid to grid.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let schemes: Vec<_> = self.grids.iter().map(|row| &row.report.scheme.description).collect();
        let mut rows = Vec::new();
        if schemes.windows(2).all(|pair| pair[0] == pair[1]) {
            rows.extend(schemes.first().map(|&scheme| ("scheme", scheme.clone())));
        } else {
            let each = self.grids.iter().zip(schemes);
            rows.extend(each.map(|(row, scheme)| ("scheme", format!("{}: {scheme}", row.shape()))));
        }
        let safeguarded = self.grids.iter().filter(|row| row.report.was_safeguarded());
        rows.extend(
            safeguarded.map(|row| ("safety", format!("{}: {}", row.shape(), row.report.safety()))),
        );
        let finest = self.grids.last().into_iter().flat_map(|row| &row.report.warnings);
        rows.extend(finest.map(|warning| ("warning", warning.clone())));
        rows.push(("norms", format!("of the {}", self.measure())));
        rows
    }

    pub fn table(&self) -> String {
        let width = self.grids.iter().map(|row| row.shape().chars().count()).fold(5, usize::max);
        let norms = NORM_NAMES.map(|name| format!("  {name:>10} {:>6}", "order")).concat();
        let mut text = format!("{:>width$} {:>7}{norms} {:>9}\n", "cells", "steps", "seconds");
        for row in &self.grids {
            text += &format!("{:>width$} {:>7}", row.shape(), row.report.steps);
            for (norm, order) in row.order.into_array().into_iter().enumerate() {
                let size = row.measured(norm).map_or("-".to_owned(), |size| format!("{size:.3e}"));
                let order = order.map_or("-".to_owned(), |order| format!("{order:.2}"));
                text += &format!("  {size:>10} {order:>6}");
            }
            text += &format!(" {:>9.3}\n", row.report.solve_seconds);
        }
        text
    }

    pub fn chart(&self, name: &str) -> Picture {
        let label = match self.reference {
            Reference::Exact => "error",
            Reference::Successive => "difference from the next grid",
        };
        let mut chart =
            LineChart::new().title(name).x_label("cells along x").y_label(label).log_x().log_y();
        for (norm, order) in self.order.into_array().into_iter().enumerate() {
            let order = order.map_or(String::new(), |order| format!(", order {order:.2}"));
            // A difference is mostly the coarser grid's error, so that is where it is drawn.
            let sizes = self.grids.iter().filter_map(|row| row.measured(norm));
            let points = self.grids.iter().map(Row::cells).zip(sizes);
            chart = chart.series(
                Series::line(format!("{}{order}", NORM_NAMES[norm]), points).with_markers(),
            );
        }
        if let Some(order) = self.order.l1.map(f64::round).filter(|&order| order >= 1.0) {
            chart = chart.slope_guide(-order);
        }
        chart.draw()
    }
}
