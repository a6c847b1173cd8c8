//! Writes data files for the other tests.

use crate::{WAVE, parse_in};
use case::{Case, Error};
use netcdf3::{DataSet, FileWriter, Version};

/// [`WAVE`] with `overrides`, beside a file of the given name and contents.
pub fn beside(name: &str, bytes: impl AsRef<[u8]>, overrides: &[&str]) -> Result<Case, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    parse_in(folder.path(), WAVE, overrides)
}

pub fn raw_npy(
    descr: &str,
    fortran: bool,
    shape: &[usize],
    data: impl Iterator<Item = u8>,
) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length}, ")).collect();
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}");
    b"\x93NUMPY\x01\x00\x76\x00"
        .iter()
        .copied()
        .chain(format!("{header:117}\n").bytes())
        .chain(data)
        .collect()
}

pub fn npy(shape: &[usize], values: &[f64]) -> Vec<u8> {
    raw_npy("<f8", false, shape, values.iter().flat_map(|value| value.to_le_bytes()))
}

/// `function` at every combination of the coordinates, in C order.
pub fn tabulate(axes: &[&[f64]], function: &dyn Fn(&[f64]) -> f64) -> Vec<f64> {
    let Some((first, rest)) = axes.split_first() else { return vec![function(&[])] };
    first
        .iter()
        .flat_map(|&a| tabulate(rest, &|others| function(&[&[a], others].concat())))
        .collect()
}

/// A file whose variables all have the given dimensions. One named `time` holds the records.
pub fn netcdf(
    dimensions: &[(&str, &[f64])],
    variables: &[(&str, Vec<f64>)],
    attributes: &[(&str, f64)],
) -> Vec<u8> {
    let mut set = DataSet::new();
    for &(name, coordinates) in dimensions {
        match name {
            "time" => set.set_unlimited_dim(name, coordinates.len()).unwrap(),
            _ => set.add_fixed_dim(name, coordinates.len()).unwrap(),
        }
        set.add_var_f64(name, &[name]).unwrap();
    }
    let names: Vec<_> = dimensions.iter().map(|dimension| dimension.0).collect();
    for (name, _) in variables {
        set.add_var_f64(name, &names).unwrap();
        for &(attribute, value) in attributes {
            set.add_var_attr_f64(name, attribute, vec![value]).unwrap();
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data.nc");
    let mut writer = FileWriter::open(&path).unwrap();
    writer.set_def(&set, Version::Offset64Bit, 0).unwrap();
    for (name, values) in dimensions
        .iter()
        .copied()
        .chain(variables.iter().map(|(name, values)| (*name, &values[..])))
    {
        writer.write_var_f64(name, values).unwrap();
    }
    writer.close().unwrap();
    std::fs::read(path).unwrap()
}
