//! VTK's XML image data and rectilinear grids, for ParaView.

use std::io::{self, Write};

use base64::prelude::BASE64_STANDARD;
use base64::write::EncoderWriter;
use mesh::{AXIS_NAMES, Axis, Field, Grid};

use crate::binary::write_values;
use crate::fields::Fields;
use crate::names::{or_u, renamed};

/// Writes the field as VTK image data with the cell array `u`, stamped with its time. That format
/// has equal cells, so a stretched grid is refused: see [`Fields::write_vtr`].
pub fn write_vti(writer: &mut dyn Write, field: &Field, time: f64) -> io::Result<()> {
    Fields::from(field).write_vti(writer, time)
}

impl Fields<'_> {
    /// As [`write_vti`], with an array for each species.
    pub fn write_vti(&self, writer: &mut dyn Write, time: f64) -> io::Result<()> {
        let grid = self.grid();
        if grid.metric().is_some_and(|metric| (0..3).any(|axis| metric.is_stretched(axis))) {
            let fault = "a .vti file has equal cells, and these are stretched: use .vtr";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, fault));
        }
        let origin = per_axis(grid, |axis| format!("{:?}", axis.lower()), "0");
        let spacing = per_axis(grid, |axis| format!("{:?}", axis.width()), "1");
        let placing = format!(r#" Origin="{origin}" Spacing="{spacing}""#);
        self.write_cells(writer, "ImageData", &placing, time)?;
        writeln!(writer, "</Piece>\n</ImageData>\n</VTKFile>")
    }

    /// Writes a VTK rectilinear grid, which has the true coordinates of every face.
    pub fn write_vtr(&self, writer: &mut dyn Write, time: f64) -> io::Result<()> {
        let grid = self.grid();
        self.write_cells(writer, "RectilinearGrid", "", time)?;
        writeln!(writer, "<Coordinates>")?;
        for (axis, name) in AXIS_NAMES.into_iter().enumerate() {
            match grid.axes().get(axis).map(|axis| axis.cells() + 1) {
                Some(faces) => {
                    write_array(writer, name, faces, (0..faces).map(|face| grid.face(axis, face)))
                }
                None => write_array(writer, name, 1, [0.0]),
            }?;
        }
        writeln!(writer, "</Coordinates>\n</Piece>\n</RectilinearGrid>\n</VTKFile>")
    }

    /// Writes a file of this `kind` up to the end of its cell data.
    fn write_cells(
        &self,
        writer: &mut dyn Write,
        kind: &str,
        placing: &str,
        time: f64,
    ) -> io::Result<()> {
        let extent = per_axis(self.grid(), |axis| format!("0 {}", axis.cells()), "0 0");
        let names = renamed(&[], self.names.iter().map(|name| or_u(name)), escaped);
        write!(
            writer,
            r#"<?xml version="1.0"?>
<VTKFile type="{kind}" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<{kind} WholeExtent="{extent}"{placing}>
<FieldData>
<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{time:?}</DataArray>
</FieldData>
<Piece Extent="{extent}">
<CellData Scalars="{}">
"#,
            names[0]
        )?;
        for (name, field) in names.iter().zip(&self.fields) {
            write_array(writer, name, field.grid().cells(), field.x_fastest())?;
        }
        writeln!(writer, "</CellData>")
    }
}

fn per_axis(grid: &Grid, describe: fn(&Axis) -> String, absent: &str) -> String {
    [0, 1, 2].map(|axis| grid.axes().get(axis).map_or(absent.to_owned(), describe)).join(" ")
}

fn write_array(
    writer: &mut dyn Write,
    name: &str,
    count: usize,
    values: impl IntoIterator<Item = f64>,
) -> io::Result<()> {
    write!(writer, r#"<DataArray type="Float64" Name="{name}" format="binary">"#)?;
    let mut encoder = EncoderWriter::new(writer, &BASE64_STANDARD);
    encoder.write_all(&(8 * count as u64).to_le_bytes())?;
    write_values(&mut encoder, values, f64::to_le_bytes)?;
    writeln!(encoder.finish()?, "</DataArray>")
}

/// The name as the value of an XML attribute.
pub(super) fn escaped(name: &str) -> String {
    let escape = |character: char| match character {
        '&' | '<' | '>' | '"' => format!("&#{};", u32::from(character)),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => " ".to_owned(),
        _ => character.to_string(),
    };
    name.chars().map(escape).collect()
}
