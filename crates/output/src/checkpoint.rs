//! Saved states from which a run continues exactly.
//!
//! A file is [`MAGIC`], the format version (`u32`), the header's length (`u64`), the [`Header`] as
//! JSON, the field, the frames recorded before the field's time, any arrays that the solver needs beside
//! the field, and the CRC-32 of all that. A file with no such arrays has version 1, and one with some has 2.
//! With several species, each of those is a field for every one. Numbers are little-endian.
//! The magic, the version and the checksum keep their places in every
//! version, which is how a newer file is told from a damaged one.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use mesh::{Field, Grid, View};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::binary::{check_frame, read_little_endian, write_little_endian};
use crate::spool::Spool;
use crate::{Destination, Error};

const MAGIC: &[u8; 8] = b"ELRKFVCK";
const VERSION: u32 = 2;
const HEADER_OFFSET: u64 = 20;
const CHECKSUM_LENGTH: u64 = 4;

#[derive(Debug, Serialize, Deserialize)]
struct Header {
    fingerprint: String,
    cells: Vec<usize>,
    time: f64,
    /// The times of the frames so far. One at `time` is the field itself, and is not stored twice.
    frames: Vec<f64>,
    progress: serde_json::Value,
    /// The number of species, if there are several. Some may be ahead of `time`, so every frame is stored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    species: Option<NonZeroU32>,
    #[serde(default, skip_serializing_if = "serde_json::Value::is_null")]
    series: serde_json::Value,
    /// The number of the solver's arrays, each with an entry for every cell.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    arrays: Option<NonZeroU32>,
}

impl Header {
    fn stored_frames(&self) -> usize {
        self.frames.iter().take_while(|&&time| time < self.time || self.species.is_some()).count()
    }

    fn arrays(&self) -> usize {
        self.arrays.map_or(0, |count| count.get() as usize)
    }

    fn fields(&self) -> usize {
        self.species.map_or(1, |count| count.get() as usize)
    }
}

fn cells(grid: &Grid) -> Vec<usize> {
    grid.axes().iter().map(|axis| axis.cells()).collect()
}

/// Saves a run's state again and again to one file.
///
/// A checkpoint holds the frames so far as well, so a resumed run needs no other file to write
/// the same results as an unbroken one.
#[derive(Debug)]
pub struct CheckpointWriter {
    destination: Destination,
    grid: Grid,
    fingerprint: String,
    species: usize,
    frames: Spool,
}

impl CheckpointWriter {
    /// Prepares to save states of the case with this grid and fingerprint. Writes nothing yet.
    pub fn new(destination: Destination, grid: &Grid, fingerprint: &str) -> Result<Self, Error> {
        Self::of_species(destination, grid, fingerprint, 1)
    }

    /// As [`CheckpointWriter::new`], for states of this many species.
    pub fn of_species(
        destination: Destination,
        grid: &Grid,
        fingerprint: &str,
        species: usize,
    ) -> Result<Self, Error> {
        let frames = Spool::new(destination.folder()).map_err(|cause| destination.error(cause))?;
        let (grid, fingerprint) = (grid.clone(), fingerprint.to_owned());
        Ok(Self { destination, grid, fingerprint, species: species.max(1), frames })
    }

    /// The file's path, as it was claimed.
    pub fn path(&self) -> &Path {
        self.destination.path()
    }

    /// Puts a frame into all later saves. Frames must come in order of time.
    pub fn add_frame(&mut self, time: f64, field: &Field) -> Result<(), Error> {
        self.add_species_frame(time, &[field.into()])
    }

    /// As [`CheckpointWriter::add_frame`], with a field for each species.
    pub fn add_species_frame(&mut self, time: f64, fields: &[View<'_>]) -> Result<(), Error> {
        check_frame(fields, self.species, &self.grid)
            .and_then(|()| self.frames.push(time, fields.iter().flat_map(|field| field.in_order())))
            .map_err(|cause| self.destination.error(cause))
    }

    /// Replaces the file with this state. `progress` is whatever else the solver needs to go on.
    pub fn save(&self, time: f64, field: &Field, progress: &impl Serialize) -> Result<(), Error> {
        self.save_species(time, [&[field.into()], &[]], progress, &())
    }

    /// As [`CheckpointWriter::save`], with a field for each species and then any `arrays` that the solver
    /// needs beside them. `series` is what has been measured so far, which the frames alone cannot give again.
    pub fn save_species(
        &self,
        time: f64,
        [fields, arrays]: [&[View<'_>]; 2],
        progress: &impl Serialize,
        series: &impl Serialize,
    ) -> Result<(), Error> {
        self.destination.write(|writer| {
            check_frame(fields, self.species, &self.grid)?;
            let header = Header {
                fingerprint: self.fingerprint.clone(),
                cells: cells(&self.grid),
                time,
                frames: self.frames.times().iter().copied().take_while(|&at| at <= time).collect(),
                progress: serde_json::to_value(progress)?,
                species: NonZeroU32::new(fields.len() as u32).filter(|count| count.get() > 1),
                series: serde_json::to_value(series)?,
                arrays: NonZeroU32::new(arrays.len() as u32),
            };
            let json = serde_json::to_vec(&header)?;
            let mut summed = Checksummed::new(writer);
            summed.write_all(MAGIC)?;
            summed.write_all(&header.arrays.map_or(1, |_| VERSION).to_le_bytes())?;
            summed.write_all(&(json.len() as u64).to_le_bytes())?;
            summed.write_all(&json)?;
            fields
                .iter()
                .try_for_each(|field| write_little_endian(&mut summed, field.in_order()))?;
            self.frames.copy(header.stored_frames(), &mut summed)?;
            arrays
                .iter()
                .try_for_each(|array| write_little_endian(&mut summed, array.in_order()))?;
            summed.writer.write_all(&summed.checksum.finalize().to_le_bytes())
        })
    }
}

/// A saved state that is known to be whole and to belong to the case at hand.
#[derive(Debug)]
pub struct Checkpoint {
    path: PathBuf,
    file: File,
    grid: Grid,
    header: Header,
    data_offset: u64,
}

impl Checkpoint {
    /// Checks the file from end to end, and that it was saved with this grid and fingerprint.
    ///
    /// Each owner of a grid reads its own part of the fields, and only the first checks the checksum.
    pub fn open(path: &Path, grid: &Grid, fingerprint: &str) -> Result<Self, Error> {
        let unreadable = |cause| Error::UnreadableCheckpoint { path: path.into(), cause };
        let metadata = std::fs::metadata(path).map_err(unreadable)?;
        if !metadata.is_file() {
            return Err(unreadable(io::Error::other("it is not a plain file")));
        }
        let file = File::open(path).map_err(unreadable)?;
        let mut start = Vec::new();
        (&file).take(HEADER_OFFSET).read_to_end(&mut start).map_err(unreadable)?;
        if start.iter().zip(MAGIC).any(|(found, expected)| found != expected) {
            return Err(Error::NotACheckpoint { path: path.into() });
        }
        let length = metadata.len().checked_sub(HEADER_OFFSET + CHECKSUM_LENGTH);
        let (Some(length), Some(&version), Some(&header_length)) =
            (length, start.get(MAGIC.len()..).and_then(<[u8]>::first_chunk), start.last_chunk())
        else {
            return Err(damaged(path, "it is cut short"));
        };
        if grid.whole().me() == 0
            && !checksum_holds(&file, HEADER_OFFSET + length).map_err(unreadable)?
        {
            return Err(damaged(path, "it is cut short or altered, for its checksum is wrong"));
        }
        let version = u32::from_le_bytes(version);
        if !(1..=VERSION).contains(&version) {
            return Err(Error::CheckpointVersion { path: path.into(), version, known: VERSION });
        }

        let header_length = u64::from_le_bytes(header_length).min(length);
        (&file).seek(SeekFrom::Start(HEADER_OFFSET)).map_err(unreadable)?;
        let json = io::BufReader::new((&file).take(header_length));
        let header: Header = serde_json::from_reader(json).map_err(|cause| damaged(path, cause))?;
        if header.fingerprint != fingerprint || header.cells != cells(grid) {
            return Err(Error::ForeignCheckpoint { path: path.into() });
        }
        let in_order = header.frames.is_sorted() && header.frames.last() <= Some(&header.time);
        let arrays = header.fields() as u128 * (1 + header.stored_frames() as u128)
            + header.arrays() as u128;
        let data_length = 8 * grid.total_cells() as u128 * arrays;
        if !in_order || data_length != u128::from(length - header_length) {
            return Err(damaged(path, "its header does not match its data"));
        }
        let data_offset = HEADER_OFFSET + header_length;
        Ok(Self { path: path.into(), file, grid: grid.clone(), header, data_offset })
    }

    /// The time of the saved state.
    pub fn time(&self) -> f64 {
        self.header.time
    }

    /// What was saved beside the field.
    pub fn progress<Progress: DeserializeOwned>(&self) -> Result<Progress, Error> {
        Progress::deserialize(&self.header.progress).map_err(|cause| damaged(&self.path, cause))
    }

    /// What had been measured, if anything was saved.
    pub fn series<Series: DeserializeOwned>(&self) -> Result<Option<Series>, Error> {
        Option::deserialize(&self.header.series).map_err(|cause| damaged(&self.path, cause))
    }

    /// Reads the saved field, or that of the first species.
    pub fn field(&self) -> Result<Field, Error> {
        self.read(0)
    }

    /// Reads the saved field of each species.
    pub fn fields(&self) -> Result<Vec<Field>, Error> {
        self.read_state(0)
    }

    /// Reads the solver's arrays.
    pub fn arrays(&self) -> Result<Vec<Vec<f64>>, Error> {
        let first = self.header.fields() * (1 + self.header.stored_frames());
        (first..first + self.header.arrays()).map(|array| self.read_array(array)).collect()
    }

    /// Reads the frames so far with their times, one at a time. They are those of the first species.
    pub fn frames(&self) -> impl Iterator<Item = Result<(f64, Field), Error>> {
        self.states().map(|(time, state)| Ok((time, self.read(state * self.header.fields())?)))
    }

    /// As [`Checkpoint::frames`], with a field for each species.
    pub fn species_frames(&self) -> impl Iterator<Item = Result<(f64, Vec<Field>), Error>> {
        self.states().map(|(time, state)| Ok((time, self.read_state(state)?)))
    }

    /// The time of each frame, and its place among the states in the file.
    fn states(&self) -> impl Iterator<Item = (f64, usize)> {
        let stored = self.header.stored_frames();
        let frames = self.header.frames.iter().enumerate();
        frames.map(move |(frame, &time)| (time, if frame < stored { 1 + frame } else { 0 }))
    }

    fn read_state(&self, state: usize) -> Result<Vec<Field>, Error> {
        let count = self.header.fields();
        (0..count).map(|species| self.read(state * count + species)).collect()
    }

    fn read(&self, array: usize) -> Result<Field, Error> {
        Field::new(self.grid.clone(), self.read_array(array)?)
            .map_err(|cause| damaged(&self.path, cause))
    }

    fn read_array(&self, array: usize) -> Result<Vec<f64>, Error> {
        let first =
            array as u64 * self.grid.total_cells() as u64 + self.grid.whole().cell_number(0) as u64;
        (&self.file)
            .seek(SeekFrom::Start(self.data_offset + 8 * first))
            .and_then(|_| read_little_endian(&self.file, self.grid.cells()))
            .map_err(|cause| Error::UnreadableCheckpoint { path: self.path.clone(), cause })
    }
}

fn damaged(path: &Path, cause: impl ToString) -> Error {
    Error::DamagedCheckpoint { path: path.into(), cause: cause.to_string() }
}

/// Whether the file's first `length` bytes are followed by their checksum.
fn checksum_holds(mut file: &File, length: u64) -> io::Result<bool> {
    file.rewind()?;
    let mut summed = Checksummed::new(io::sink());
    io::copy(&mut file.take(length), &mut summed)?;
    let mut stored = [0; CHECKSUM_LENGTH as usize];
    file.read_exact(&mut stored)?;
    Ok(u32::from_le_bytes(stored) == summed.checksum.finalize())
}

struct Checksummed<W> {
    writer: W,
    checksum: crc32fast::Hasher,
}

impl<W> Checksummed<W> {
    fn new(writer: W) -> Self {
        Self { writer, checksum: crc32fast::Hasher::new() }
    }
}

impl<W: Write> Write for Checksummed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.writer.write(bytes)?;
        self.checksum.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
