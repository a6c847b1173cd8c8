//! VTK's XML image data, for ParaView.

use std::io::{self, Write};

use base64::prelude::BASE64_STANDARD;
use base64::write::EncoderWriter;
use mesh::{Axis, Field};

use crate::binary::write_values;

/// Writes the field as VTK image data with the cell array `u`, stamped with its time.
pub fn write_vti(writer: &mut dyn Write, field: &Field, time: f64) -> io::Result<()> {
    let axes = field.grid().axes();
    let per_axis = |describe: fn(&Axis) -> String, absent: &str| {
        [0, 1, 2].map(|axis| axes.get(axis).map_or(absent.to_owned(), describe)).join(" ")
    };
    let extent = per_axis(|axis| format!("0 {}", axis.cells()), "0 0");
    let origin = per_axis(|axis| format!("{:?}", axis.lower()), "0");
    let spacing = per_axis(|axis| format!("{:?}", axis.width()), "1");
    write!(
        writer,
        r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">
<FieldData>
<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{time:?}</DataArray>
</FieldData>
<Piece Extent="{extent}">
<CellData Scalars="u">
<DataArray type="Float64" Name="u" format="binary">"#
    )?;

    // VTK's first axis is the fastest, and a field's last.
    let [nx, ny, nz] = field.grid().shape();
    let line = |row: usize| field.values()[row % ny * nz + row / ny..].iter().step_by(ny * nz);
    let mut encoder = EncoderWriter::new(writer, &BASE64_STANDARD);
    encoder.write_all(&(8 * (nx * ny * nz) as u64).to_le_bytes())?;
    write_values(&mut encoder, (0..ny * nz).flat_map(line).copied(), f64::to_le_bytes)?;
    writeln!(encoder.finish()?, "</DataArray>\n</CellData>\n</Piece>\n</ImageData>\n</VTKFile>")
}
