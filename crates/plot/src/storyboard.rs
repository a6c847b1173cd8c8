//! The layout and pace of an animation, whose values are stored by the caller.

use std::io::{self, Write};
use std::time::Duration;

use mesh::{Field, Grid, View};

use crate::captions::Captions;
use crate::gif::Gif;
use crate::snapshot::{Layout, Panel, draw, shown};

/// Snapshots that share one colour range or axis range, which is known only after the last.
#[derive(Debug)]
pub struct Storyboard {
    grid: Grid,
    captions: Captions,
    times: Vec<f64>,
    /// The name of each species, and what its panels share.
    species: Vec<(String, Layout)>,
}

impl Storyboard {
    /// No frames yet.
    pub fn new(grid: &Grid, captions: Captions, species: &[&str]) -> Self {
        let layout = Layout { lower: f64::INFINITY, upper: f64::NEG_INFINITY, has_exact: false };
        let species = species.iter().map(|&name| (name.to_owned(), layout)).collect();
        Self { grid: grid.clone(), captions, times: Vec::new(), species }
    }

    /// The grid that every frame must have.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Adds a frame, if `store` can keep the values that it shows. Each species has a field, and
    /// perhaps an exact solution.
    pub fn add(
        &mut self,
        time: f64,
        fields: &[(View<'_>, Option<&Field>)],
        store: impl FnOnce(&[f64]) -> io::Result<()>,
    ) -> io::Result<()> {
        if fields.is_empty() || fields.len() != self.species.len() {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "a frame needs a field for each species",
            ));
        }
        let values: Vec<_> = fields.iter().map(|&(field, exact)| shown(field, exact)).collect();
        store(&values.concat())?;
        self.times.push(time);
        for (((_, layout), values), (_, exact)) in self.species.iter_mut().zip(values).zip(fields) {
            *layout = Layout {
                lower: values.iter().copied().fold(layout.lower, f64::min),
                upper: values.iter().copied().fold(layout.upper, f64::max),
                has_exact: layout.has_exact || exact.is_some(),
            };
        }
        Ok(())
    }

    /// Draws the frames. `stored` gives back the values of the frame with that number.
    pub fn write_gif(
        &self,
        writer: &mut dyn Write,
        stored: impl Fn(usize) -> io::Result<Vec<f64>>,
    ) -> io::Result<()> {
        let times = &self.times;
        let (Some(first), Some(last)) = (times.first(), times.last()) else {
            return Err(io::Error::other("there are no frames"));
        };
        let picture = |frame: usize| {
            // Enough digits to tell a frame from its neighbours, however they are spaced.
            let neighbours = &times[frame.saturating_sub(1)..times.len().min(frame + 2)];
            let gaps = neighbours.windows(2).map(|pair| 1e3 * (pair[1] - pair[0]));
            let whole = if last > first { last - first } else { *last };
            let title = self.captions.title(times[frame], Some(gaps.fold(whole, f64::min)));
            let values = stored(frame)?;
            let each = self.species.iter().zip(values.chunks(values.len() / self.species.len()));
            let panels = each.map(|((species, layout), shown)| Panel {
                captions: &self.captions,
                species,
                grid: &self.grid,
                shown: shown.to_vec(),
                layout: Some(*layout),
            });
            io::Result::Ok(draw(title, panels.collect()))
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
