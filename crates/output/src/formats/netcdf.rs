//! NetCDF, written a frame at a time.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use mesh::{Field, Grid, View};

use super::netcdf_contents::Contents;
use super::netcdf_header::RECORD_COUNT;
use crate::binary::{check_frame, write_values};
use crate::destination::write_buffered;
use crate::{Destination, Error};

/// A NetCDF file with the variable `u(time, x, y, z)` and its coordinates, or with other
/// [`Contents`].
///
/// Frames go to `NAME.partial.nc` beside the destination. That file is valid after every frame,
/// so it can be read during a run and outlives a crash.
#[derive(Debug)]
pub struct NetCdf {
    destination: Destination,
    grid: Grid,
    file: File,
    partial: PathBuf,
    species: usize,
    series: usize,
    is_cf: bool,
    time_factor: f64,
    frames: u32,
    /// The end of the last whole frame.
    length: u64,
}

impl NetCdf {
    /// Starts a file with these global attributes, each a name and a text.
    pub fn create(
        destination: Destination,
        grid: &Grid,
        attributes: &[(&str, &str)],
    ) -> Result<Self, Error> {
        Self::with(
            destination,
            grid,
            &Contents { attributes, species: &[""], ..Contents::default() },
        )
    }

    /// Starts a file with these `contents`.
    pub fn with(
        destination: Destination,
        grid: &Grid,
        contents: &Contents<'_>,
    ) -> Result<Self, Error> {
        let (file, partial) =
            destination.create_partial().map_err(|cause| destination.error(cause))?;
        let mut created = Self {
            destination,
            grid: grid.clone(),
            file,
            partial,
            species: contents.species.len(),
            series: contents.series.len(),
            is_cf: contents.is_cf,
            time_factor: contents.time_factor(),
            frames: 0,
            length: 0,
        };
        let written = created.append(|writer| {
            writer.write_all(&contents.header(grid))?;
            write_values(writer, contents.coordinates(grid), f64::to_be_bytes)
        });
        written.map_err(|cause| created.destination.error(cause))?;
        Ok(created)
    }

    /// Appends a frame.
    pub fn add(&mut self, time: f64, field: &Field) -> Result<(), Error> {
        self.add_species(time, &[field.into()], &[])
    }

    /// Appends a frame with a field for each species, and a value for each series.
    pub fn add_species(
        &mut self,
        time: f64,
        fields: &[View<'_>],
        series: &[f64],
    ) -> Result<(), Error> {
        self.append_frame(time, fields, series).map_err(|cause| self.destination.error(cause))
    }

    /// Moves the file to its destination.
    pub fn finish(self) -> Result<(), Error> {
        let moved = self.destination.replace_with(&self.file, &self.partial);
        moved.map_err(|cause| self.destination.error(cause))
    }

    /// Keeps the frames, if any, of a run that stopped early, and returns where they are. They
    /// take the destination's place only if it is free or holds nothing but the first of them.
    pub fn stop(self) -> Result<Option<PathBuf>, Error> {
        if self.frames == 0 {
            return Ok(None);
        }
        let target = self.destination.target();
        if target.exists() && !continues(&self.partial, target).unwrap_or(false) {
            self.file.sync_all().map_err(|cause| self.destination.error(cause))?;
            return Ok(Some(self.partial.clone()));
        }
        let path = self.destination.path().to_owned();
        self.finish().map(|()| Some(path))
    }

    fn append_frame(&mut self, time: f64, fields: &[View<'_>], series: &[f64]) -> io::Result<()> {
        check_frame(fields, self.species, &self.grid)?;
        if series.len() != self.series {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "a frame needs a value for each series",
            ));
        }
        let (numbers, is_cf) = ([&[time * self.time_factor], series].concat(), self.is_cf);
        self.append(|writer| {
            write_values(writer, numbers, f64::to_be_bytes)?;
            fields.iter().try_for_each(|field| match is_cf {
                true => write_values(writer, field.x_fastest(), f64::to_be_bytes),
                false => write_values(writer, field.in_order(), f64::to_be_bytes),
            })
        })?;
        // The count changes last, so a reader never sees part of a frame.
        self.frames += 1;
        self.file.seek(SeekFrom::Start(RECORD_COUNT.start))?;
        self.file.write_all(&self.frames.to_be_bytes())
    }

    fn append(
        &mut self,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(self.length))?;
        if let Err(cause) = write_buffered(&self.file, contents) {
            self.file.set_len(self.length).ok();
            return Err(cause);
        }
        self.length = self.file.stream_position()?;
        Ok(())
    }
}

impl Drop for NetCdf {
    fn drop(&mut self) {
        if self.frames == 0 {
            fs::remove_file(&self.partial).ok();
        }
    }
}

/// Whether `longer` starts with all of `shorter`, but for the count of records.
fn continues(longer: &Path, shorter: &Path) -> io::Result<bool> {
    let [mut longer, mut shorter] = [File::open(longer)?, File::open(shorter)?].map(BufReader::new);
    for reader in [&mut longer, &mut shorter] {
        reader.read_exact(&mut [0; RECORD_COUNT.end as usize])?;
    }
    loop {
        let (ours, theirs) = (longer.fill_buf()?, shorter.fill_buf()?);
        let common = ours.len().min(theirs.len());
        if common == 0 || ours[..common] != theirs[..common] {
            return Ok(theirs.is_empty());
        }
        longer.consume(common);
        shorter.consume(common);
    }
}
