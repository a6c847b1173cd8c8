//! The data files that a case names.

mod array;
mod csv_cells;
mod csv_field;
mod csv_numbers;
mod element;
mod initial;
mod netcdf;
mod npy;
mod velocity;

pub(crate) use initial::read_initial;
pub(crate) use velocity::VelocityRequest;

use crate::document::Item;
use crate::error::Error;
use crate::memory;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// What a file turns out to hold, whatever its name.
enum Contents<'a> {
    Npy(&'a [u8]),
    NetCdf(netcdf::Dataset<'a>),
    Text(&'a [u8]),
}

impl<'a> Contents<'a> {
    fn of(name: &str, bytes: &'a [u8]) -> Result<Self, Error> {
        let is_named = |ending| name.to_lowercase().ends_with(ending);
        match bytes {
            [] => Err(Error::new("the file is empty")),
            _ if bytes.starts_with(npy::MAGIC) => Ok(Self::Npy(bytes)),
            [b'C', b'D', b'F', 1 | 2 | 5, ..] => netcdf::Dataset::parse(bytes).map(Self::NetCdf),
            [0x89, b'H', b'D', b'F', ..] => Err(Error::new("this is NetCDF-4 (HDF5), and only classic NetCDF can be read")
                .help("save it with xarray's `to_netcdf(path, format=\"NETCDF3_64BIT\")`, or convert it with `nccopy -k cdf5 OLD NEW`")),
            [b'P', b'K', 3, 4, ..] => Err(Error::new("this is a zip archive, as .npz and .xlsx files are")
                .help("save one array with `numpy.save`, or one sheet as CSV")),
            [0x1f, 0x8b, ..] => Err(Error::new("the file is compressed").help("unpack it with `gunzip`")),
            _ if is_named(".npy") => Err(Error::new("this is not a NumPy array file").help("write it with `numpy.save`")),
            _ if is_named(".nc") => Err(Error::new("this is not a NetCDF file")),
            _ => Ok(Self::Text(bytes)),
        }
    }
}

/// Reads each file once, and remembers it.
pub(crate) struct Files {
    folder: PathBuf,
    contents: BTreeMap<String, Vec<u8>>,
}

impl Files {
    pub(crate) fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), contents: BTreeMap::new() }
    }

    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        self.contents.keys().map(|name| self.path(name)).collect()
    }

    /// The bytes of a file that has been read.
    pub(crate) fn contents(&self, name: &str) -> &[u8] {
        self.contents.get(name).map_or(&[], Vec::as_slice)
    }

    /// A case written on Windows may have its separators.
    fn path(&self, name: &str) -> PathBuf {
        let path = self.folder.join(name);
        if path.exists() { path } else { self.folder.join(name.replace('\\', "/")) }
    }

    /// Hands `interpret` the file that `table` names, and ties any error to that name.
    fn read<T>(
        &mut self,
        table: &Item,
        interpret: impl FnOnce(&str, Contents<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let item = table.require("file", "\"data.npy\"")?;
        let name = item.text()?;
        if !self.contents.contains_key(name) {
            let path = self.path(name);
            let unreadable = |error: std::io::Error| {
                let error = item.error(format!("cannot read {}: {error}", path.display()));
                error.help("a path is relative to the folder of the case file")
            };
            let metadata = path.metadata().map_err(unreadable)?;
            if !metadata.is_file() {
                return Err(item.error(format!("{} is not a file", path.display())));
            }
            // The bytes, their values, and a copy of those in another order.
            memory::check(4.0 * metadata.len() as f64, "reading it")
                .map_err(|error| error.in_file(name, &item.place))?;
            self.contents.insert(name.to_owned(), std::fs::read(&path).map_err(unreadable)?);
        }
        let result =
            Contents::of(name, self.contents(name)).and_then(|contents| interpret(name, contents));
        result.map_err(|error| error.in_file(name, &item.place))
    }
}

/// Refuses the option `name` of a file's table, which means nothing for this kind of file.
fn refuse_option(table: &Item, name: &str, kind: &str) -> Result<(), Error> {
    match table.get(name) {
        Some(item) => Err(item.key_place.error(format!("`{name}` does not apply to {kind}"))),
        None => Ok(()),
    }
}
