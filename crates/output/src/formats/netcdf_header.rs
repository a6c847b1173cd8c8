//! The header of a NetCDF file in the classic format with 64-bit offsets.
//!
//! The `netcdf3` crate must be told the number of records beforehand, which a run that may stop
//! early cannot do.

use mesh::{AXIS_NAMES, Grid};

/// Where the count of records lies in the file.
pub(super) const RECORD_COUNT: std::ops::Range<u64> = 4..8;

const DIMENSION_LIST: usize = 10;
const VARIABLE_LIST: usize = 11;
const ATTRIBUTE_LIST: usize = 12;
const CHARACTERS: usize = 2;
const DOUBLES: usize = 6;

/// The header of a file with no records. The cell centres of each axis must follow it, and then
/// the records, each a time and a field.
pub(super) fn header(grid: &Grid, attributes: &[(&str, &str)]) -> Vec<u8> {
    // The header holds the data's offsets, which depend on its own length.
    let length = Header::build(grid, attributes, 0).len();
    Header::build(grid, attributes, length as u64)
}

struct Header {
    bytes: Vec<u8>,
    next_offset: u64,
}

impl Header {
    fn build(grid: &Grid, attributes: &[(&str, &str)], data_offset: u64) -> Vec<u8> {
        let mut header = Self { bytes: b"CDF\x02".to_vec(), next_offset: data_offset };
        header.integer(0);

        header.list(DIMENSION_LIST, 1 + grid.dimensions());
        // A length of zero marks the dimension that grows.
        header.text("time");
        header.integer(0);
        for (axis, name) in grid.axes().iter().zip(AXIS_NAMES) {
            header.text(name);
            header.integer(axis.cells());
        }
        header.attributes(attributes);

        header.list(VARIABLE_LIST, 2 + grid.dimensions());
        for (index, (axis, name)) in grid.axes().iter().zip(AXIS_NAMES).enumerate() {
            let description = [("long_name", name), ("axis", &name.to_uppercase())];
            header.variable(name, &[1 + index], &description, axis.cells());
        }
        header.variable("time", &[0], &[("long_name", "time")], 1);
        let dimensions: Vec<usize> = (0..=grid.dimensions()).collect();
        header.variable("u", &dimensions, &[("long_name", "cell average of u")], grid.cells());
        header.bytes
    }

    /// The format's mark for a size past 32 bits, allowed for the last variable, is all ones.
    fn integer(&mut self, value: usize) {
        self.bytes.extend(u32::try_from(value).unwrap_or(u32::MAX).to_be_bytes());
    }

    fn text(&mut self, text: &str) {
        self.integer(text.len());
        self.bytes.extend(text.as_bytes());
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
    }

    fn list(&mut self, tag: usize, entries: usize) {
        self.integer(if entries == 0 { 0 } else { tag });
        self.integer(entries);
    }

    fn attributes(&mut self, attributes: &[(&str, &str)]) {
        self.list(ATTRIBUTE_LIST, attributes.len());
        for (name, value) in attributes {
            self.text(name);
            self.integer(CHARACTERS);
            self.text(value);
        }
    }

    fn variable(
        &mut self,
        name: &str,
        dimensions: &[usize],
        attributes: &[(&str, &str)],
        values: usize,
    ) {
        self.text(name);
        self.integer(dimensions.len());
        dimensions.iter().for_each(|&dimension| self.integer(dimension));
        self.attributes(attributes);
        self.integer(DOUBLES);
        self.integer(8 * values);
        self.bytes.extend(self.next_offset.to_be_bytes());
        self.next_offset += 8 * values as u64;
    }
}
