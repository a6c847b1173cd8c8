//! Reads each format as another program would, with none of the product's own readers.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use netcdf3::{Attribute, FileReader};
use serde_json::Value;

/// Each part of a file, by all that a reader is told about it, with its numbers.
pub type Contents = BTreeMap<String, Vec<f64>>;

pub fn contents(path: &Path) -> Contents {
    let text = || fs::read_to_string(path).unwrap();
    match path.extension().unwrap().to_str().unwrap() {
        "npy" => array(&fs::read(path).unwrap()),
        "csv" => columns(&text()),
        "nc" => variables(path),
        "vti" | "vtr" | "pvd" => text().lines().map(element).collect(),
        other => panic!("no reader for .{other}"),
    }
}

/// A checkpoint's header, and the numbers that follow it.
pub fn checkpoint(bytes: &[u8]) -> (Value, Vec<f64>) {
    assert_eq!(&bytes[..8], b"ELRKFVCK");
    let length = u64::from_le_bytes(bytes[12..20].try_into().unwrap());
    let (header, rest) = bytes[20..bytes.len() - 4].split_at(length as usize);
    (serde_json::from_slice(header).unwrap(), little_endian(rest))
}

fn little_endian(bytes: &[u8]) -> Vec<f64> {
    let (numbers, rest) = bytes.as_chunks();
    assert!(rest.is_empty());
    numbers.iter().copied().map(f64::from_le_bytes).collect()
}

fn array(bytes: &[u8]) -> Contents {
    let (header, values) =
        bytes.split_at(10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
    [(header.escape_ascii().to_string(), little_endian(values))].into()
}

fn columns(text: &str) -> Contents {
    let rows = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(','))));
    let column = |(number, name): (usize, &&str)| {
        let values = rows[1..].iter().map(|row| row[number].parse().unwrap());
        (format!("column {number}, {name}"), values.collect())
    };
    rows[0].iter().enumerate().map(column).collect()
}

fn element(line: &str) -> (String, Vec<f64>) {
    let Some((tag, rest)) = line.split_once(r#"format="binary">"#) else {
        return (line.to_owned(), Vec::new());
    };
    let bytes = BASE64_STANDARD.decode(rest.strip_suffix("</DataArray>").unwrap()).unwrap();
    let (length, values) = bytes.split_at(8);
    (format!("{tag}of {length:?} bytes"), little_endian(values))
}

fn variables(path: &Path) -> Contents {
    let mut file = FileReader::open(path).unwrap();
    let mut parts = Contents::from([(format!("{:?}", file.version()), Vec::new())]);
    parts.extend(file.data_set().get_global_attrs().into_iter().map(|each| attribute("", each)));
    for name in file.data_set().get_var_names() {
        let variable = file.data_set().get_var(&name).unwrap();
        parts.extend(variable.get_attrs().into_iter().map(|each| attribute(&name, each)));
        let dimensions = variable.get_dims().into_iter().map(|each| (each.name(), each.size()));
        let shape = format!("{name}{:?}", Vec::from_iter(dimensions));
        parts.insert(shape, file.read_var_f64(&name).unwrap());
    }
    parts
}

fn attribute(owner: &str, attribute: &Attribute) -> (String, Vec<f64>) {
    let name = attribute.name();
    let names_the_release = owner.is_empty() && ["source", "history"].contains(&name);
    let text = attribute.get_as_string().filter(|_| !names_the_release).unwrap_or_default();
    let described = format!("{owner}:{name}, {:?} {text}", attribute.data_type());
    (described, attribute.get_f64().unwrap_or_default().to_vec())
}
