//! Comma-separated values.

use std::io::{self, Write};

use mesh::{AXIS_NAMES, Field};

use crate::fields::Fields;
use crate::names::{or_u, renamed};

/// Writes a header such as `x,y,u`, then a row for each cell: its centre and its average, with
/// the last axis changing fastest. Every number reads back to the same bits.
pub fn write_csv(writer: &mut dyn Write, field: &Field) -> io::Result<()> {
    Fields::from(field).write_csv(writer)
}

impl Fields<'_> {
    /// As [`write_csv`], with a column for each species.
    pub fn write_csv(&self, writer: &mut dyn Write) -> io::Result<()> {
        let (grid, axes) = (self.grid(), self.grid().dimensions());
        let mut columns = AXIS_NAMES[..axes].to_vec();
        columns.extend(self.names.iter().map(|name| or_u(name)));
        let mut fields: Vec<_> = self.fields.iter().map(|field| field.in_order()).collect();
        let rows = (0..grid.cells()).map(|cell| {
            let averages: Vec<f64> = fields.iter_mut().filter_map(Iterator::next).collect();
            grid.centre(cell).into_iter().take(axes).chain(averages)
        });
        write_table(writer, &columns, rows)
    }
}

/// Writes rows of numbers as CSV, under a header that stays plain text: a name is quoted if need be,
/// and gains a `'` in front if a spreadsheet would take it for a formula.
pub fn write_table(
    writer: &mut dyn Write,
    columns: &[&str],
    rows: impl IntoIterator<Item = impl IntoIterator<Item = f64>>,
) -> io::Result<()> {
    let names = renamed(&[], columns.iter().copied(), inert);
    writeln!(writer, "{}", names.into_iter().map(quoted).collect::<Vec<_>>().join(","))?;
    for row in rows {
        for (column, value) in row.into_iter().enumerate() {
            write!(writer, "{}{value:?}", if column == 0 { "" } else { "," })?;
        }
        writeln!(writer)?;
    }
    Ok(())
}

/// The name on one line, and no formula.
fn inert(name: &str) -> String {
    let name = name.replace(char::is_control, " ");
    if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name }
}

/// Some spreadsheets split at a semicolon.
fn quoted(name: String) -> String {
    if name.contains([',', ';', '"']) { format!("\"{}\"", name.replace('"', "\"\"")) } else { name }
}
