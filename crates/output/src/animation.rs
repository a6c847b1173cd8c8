//! A solution's frames as a GIF.

use std::io::{self, Write};
use std::path::PathBuf;

use mesh::{Field, Grid, View};
use plot::{Captions, Storyboard};

use crate::binary::check_grid;
use crate::spool::Spool;
use crate::{Destination, Error};

/// A GIF of [`snapshot`](crate::snapshot)s that all share one colour range or axis range.
///
/// That range is known only at the end, so the values shown wait on disk until then.
#[derive(Debug)]
pub struct Animation {
    destination: Destination,
    frames: Spool,
    storyboard: Storyboard,
}

impl Animation {
    /// Starts an animation whose frames are titled with `name` and their time.
    pub fn create(destination: Destination, grid: &Grid, name: &str) -> Result<Self, Error> {
        Self::of_species(destination, grid, Captions::new(name), &[""])
    }

    /// As [`Animation::create`], with a panel and a range for each of these species.
    pub fn of_species(
        destination: Destination,
        grid: &Grid,
        captions: Captions,
        species: &[&str],
    ) -> Result<Self, Error> {
        let frames = Spool::new(destination.folder()).map_err(|cause| destination.error(cause))?;
        Ok(Self { destination, frames, storyboard: Storyboard::new(grid, captions, species) })
    }

    /// Adds a frame. The exact solution is drawn in 1D only.
    pub fn add(&mut self, time: f64, field: &Field, exact: Option<&Field>) -> Result<(), Error> {
        self.add_species(time, &[(field.into(), exact)])
    }

    /// Adds a frame with the field of each species, and any exact solution.
    pub fn add_species(
        &mut self,
        time: f64,
        fields: &[(View<'_>, Option<&Field>)],
    ) -> Result<(), Error> {
        (fields.iter().try_for_each(|&(field, _)| check_grid(field, self.storyboard.grid())))
            .and_then(|()| {
                self.storyboard
                    .add(time, fields, |shown| self.frames.push(time, shown.iter().copied()))
            })
            .map_err(|cause| self.destination.error(cause))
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
        self.destination.write_unfinished(|writer| self.encode(writer)).map(Some)
    }

    fn encode(&self, writer: &mut dyn Write) -> io::Result<()> {
        self.storyboard.write_gif(writer, |frame| self.frames.read(frame))
    }
}
