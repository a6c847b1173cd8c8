//! A solution's frames as a GIF.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use mesh::{Field, Grid};

use crate::binary::check_grid;
use crate::destination::write_buffered;
use crate::snapshot::{Layout, draw, shown, title};
use crate::spool::Spool;
use crate::{Destination, Error, Gif};

/// A GIF of [`snapshot`](crate::snapshot)s that all share one colour range or axis range.
///
/// That range is known only at the end, so the values shown wait on disk until then.
#[derive(Debug)]
pub struct Animation {
    destination: Destination,
    grid: Grid,
    name: String,
    frames: Spool,
    layout: Layout,
}

impl Animation {
    /// Starts an animation whose frames are titled with `name` and their time.
    pub fn create(destination: Destination, grid: &Grid, name: &str) -> Result<Self, Error> {
        let frames = Spool::new(destination.folder()).map_err(|cause| destination.error(cause))?;
        let layout = Layout { lower: f64::INFINITY, upper: f64::NEG_INFINITY, has_exact: false };
        Ok(Self { destination, grid: grid.clone(), name: name.to_owned(), frames, layout })
    }

    /// Adds a frame. The exact solution is drawn in 1D only.
    pub fn add(&mut self, time: f64, field: &Field, exact: Option<&Field>) -> Result<(), Error> {
        let values = shown(field, exact);
        check_grid(field, &self.grid)
            .and_then(|()| self.frames.push(time, &values))
            .map_err(|cause| self.destination.error(cause))?;
        self.layout = Layout {
            lower: values.iter().copied().fold(self.layout.lower, f64::min),
            upper: values.iter().copied().fold(self.layout.upper, f64::max),
            has_exact: self.layout.has_exact || exact.is_some(),
        };
        Ok(())
    }

    /// Draws the frames, and replaces the destination with them.
    pub fn finish(self) -> Result<(), Error> {
        self.destination.write(|writer| self.encode(writer))
    }

    /// Keeps the frames, if any, of a run that stopped early, and returns where they are. They go
    /// to the destination if that is free, else to `NAME.partial.gif` beside it.
    pub fn stop(self) -> Result<Option<PathBuf>, Error> {
        if self.frames.times().is_empty() {
            return Ok(None);
        }
        if !self.destination.target().exists() {
            let path = self.destination.path().to_owned();
            return self.finish().map(|()| Some(path));
        }
        let written = self.destination.create_partial().and_then(|(file, path)| {
            let encoded = write_buffered(&file, |writer| self.encode(writer));
            if encoded.is_err() {
                std::fs::remove_file(&path).ok();
            }
            encoded.map(|()| Some(path))
        });
        written.map_err(|cause| self.destination.error(cause))
    }

    fn encode(&self, writer: &mut dyn Write) -> io::Result<()> {
        let times = self.frames.times();
        let (Some(first), Some(last)) = (times.first(), times.last()) else {
            return Err(io::Error::other("there are no frames"));
        };
        let picture = |frame: usize| {
            // Enough digits to tell a frame from its neighbours, however they are spaced.
            let neighbours = &times[frame.saturating_sub(1)..times.len().min(frame + 2)];
            let gaps = neighbours.windows(2).map(|pair| 1e3 * (pair[1] - pair[0]));
            let whole = if last > first { last - first } else { *last };
            let title = title(&self.name, times[frame], gaps.fold(whole, f64::min));
            self.frames.read(frame).map(|values| draw(&self.grid, title, values, Some(self.layout)))
        };
        // About four seconds a loop, at a rate that browsers honour, and a pause on the result.
        let pace = (4000 / times.len() as u64).clamp(40, 500);
        let delay =
            |frame| Duration::from_millis(if frame + 1 == times.len() { 1200 } else { pace });
        let mut gif = Gif::start(writer, &picture(0)?, delay(0))?;
        for frame in 1..times.len() {
            gif.add(&picture(frame)?, delay(frame))?;
        }
        gif.finish().map(drop)
    }
}
