//! Comma-separated values.

use std::io::{self, Write};

use mesh::{AXIS_NAMES, Field};

/// Writes a header such as `x,y,u`, then a row for each cell: its centre and its average, with
/// the last axis changing fastest. Every number reads back to the same bits.
pub fn write_csv(writer: &mut dyn Write, field: &Field) -> io::Result<()> {
    let grid = field.grid();
    writeln!(writer, "{},u", AXIS_NAMES[..grid.dimensions()].join(","))?;
    for (cell, value) in field.values().iter().enumerate() {
        for coordinate in &grid.centre(cell)[..grid.dimensions()] {
            write!(writer, "{coordinate:?},")?;
        }
        writeln!(writer, "{value:?}")?;
    }
    Ok(())
}
