//! Moves arrays of numbers to and from files through a small buffer.

use std::io::{self, Read, Write};

use mesh::View;

const BLOCK: usize = 4096;

/// Writes each value as `to_bytes` encodes it.
pub(crate) fn write_values(
    writer: &mut dyn Write,
    values: impl IntoIterator<Item = f64>,
    to_bytes: impl Fn(f64) -> [u8; 8],
) -> io::Result<()> {
    let mut values = values.into_iter();
    let mut block = Vec::with_capacity(BLOCK);
    loop {
        block.clear();
        block.extend(values.by_ref().take(BLOCK).map(&to_bytes));
        if block.is_empty() {
            return Ok(());
        }
        writer.write_all(block.as_flattened())?;
    }
}

pub(crate) fn write_little_endian(
    writer: &mut dyn Write,
    values: impl IntoIterator<Item = f64>,
) -> io::Result<()> {
    write_values(writer, values, f64::to_le_bytes)
}

pub(crate) fn read_little_endian(mut reader: impl Read, count: usize) -> io::Result<Vec<f64>> {
    let mut values = Vec::with_capacity(count);
    let mut buffer = [[0; 8]; BLOCK];
    while values.len() < count {
        let block = &mut buffer[..BLOCK.min(count - values.len())];
        reader.read_exact(block.as_flattened_mut())?;
        values.extend(block.iter().copied().map(f64::from_le_bytes));
    }
    Ok(values)
}

/// Refuses a frame that is not `count` fields on the grid of the file.
pub(crate) fn check_frame(fields: &[View<'_>], count: usize, grid: &mesh::Grid) -> io::Result<()> {
    if fields.len() != count {
        let fault = format!("a frame has {} fields, and the file {count}", fields.len());
        return Err(io::Error::new(io::ErrorKind::InvalidInput, fault));
    }
    fields.iter().try_for_each(|&field| check_grid(field, grid))
}

/// Refuses a frame whose grid is not that of the file.
pub(crate) fn check_grid(field: View<'_>, grid: &mesh::Grid) -> io::Result<()> {
    if field.grid() == grid {
        return Ok(());
    }
    Err(io::Error::new(io::ErrorKind::InvalidInput, mesh::Error::GridMismatch))
}
