//! Frames put aside on disk until they are needed.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::binary::write_little_endian;

/// Timed arrays of one length in a nameless file, which the system removes however the program
/// ends. It lives beside the output, since the temporary folder is often memory.
#[derive(Debug)]
pub(crate) struct Spool {
    file: File,
    times: Vec<f64>,
    length: usize,
}

impl Spool {
    pub fn new(folder: &Path) -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile_in(folder)?, times: Vec::new(), length: 0 })
    }

    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// Adds an array of these `values`.
    pub fn push(&mut self, time: f64, values: impl Iterator<Item = f64>) -> io::Result<()> {
        let mut length = 0;
        write_little_endian(&mut self.at(self.times.len())?, values.inspect(|_| length += 1))?;
        self.length = length;
        self.times.push(time);
        Ok(())
    }

    #[cfg(feature = "plot")]
    pub fn read(&self, frame: usize) -> io::Result<Vec<f64>> {
        crate::binary::read_little_endian(self.at(frame)?, self.length)
    }

    /// Writes the first `frames` arrays as little-endian numbers.
    pub fn copy(&self, frames: usize, writer: &mut dyn Write) -> io::Result<()> {
        io::copy(&mut self.at(0)?.take(self.offset(frames)), writer).map(drop)
    }

    fn offset(&self, frame: usize) -> u64 {
        8 * frame as u64 * self.length as u64
    }

    fn at(&self, frame: usize) -> io::Result<&File> {
        (&self.file).seek(SeekFrom::Start(self.offset(frame)))?;
        Ok(&self.file)
    }
}
