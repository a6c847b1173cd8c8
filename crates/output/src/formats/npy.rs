//! NumPy's array format, version 1.0.

use std::io::{self, Write};

use mesh::Field;

use crate::binary::write_little_endian;
use crate::fields::Fields;

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The data start at a multiple of this, so that they can be mapped into memory.
const ALIGNMENT: usize = 64;

/// Writes the cell averages as a NumPy array of `f64`, indexed `[x, y, z]`.
pub fn write_npy(writer: &mut dyn Write, field: &Field) -> io::Result<()> {
    Fields::from(field).write_npy(writer)
}

impl Fields<'_> {
    /// As [`write_npy`]. Named species get a first axis, even if there is only one.
    pub fn write_npy(&self, writer: &mut dyn Write) -> io::Result<()> {
        let species = (self.names != [""]).then_some(self.fields.len());
        let lengths = species.into_iter().chain(self.grid().axes().iter().map(|axis| axis.cells()));
        let shape: String = lengths.map(|length| format!("{length},")).collect();
        let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}");
        let before = MAGIC.len() + size_of::<u16>();
        let length = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before;
        writer.write_all(MAGIC)?;
        writer.write_all(&(length as u16).to_le_bytes())?;
        writeln!(writer, "{header:width$}", width = length - 1)?;
        self.fields.iter().try_for_each(|field| write_little_endian(writer, field.in_order()))
    }
}
