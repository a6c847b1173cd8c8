//! The files that a run will write, all checked before it starts.

use case::Case;
use elrkfv::Field;
use output::{Destination, Destinations, snapshot, write_csv, write_npy, write_vti};

use crate::arguments::{RunArguments, format_of};
use crate::failure::Failure;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Npy,
    Csv,
    NetCdf,
    Vti,
    Png,
    Svg,
    Gif,
}

const RESULTS: [(&str, Format); 4] =
    [("npy", Format::Npy), ("csv", Format::Csv), ("nc", Format::NetCdf), ("vti", Format::Vti)];
const PLOTS: [(&str, Format); 3] =
    [("png", Format::Png), ("svg", Format::Svg), ("gif", Format::Gif)];

pub struct Plan {
    files: Vec<(Format, Destination)>,
    pub checkpoint: Option<Destination>,
}

impl Plan {
    pub fn new(arguments: &RunArguments, case: &Case) -> Result<Self, Failure> {
        let mut destinations = Destinations::new();
        case.input_files().iter().for_each(|input| destinations.protect(input));
        // Claimed before the resumed file is protected: a run may carry on saving to that one.
        let checkpoint = arguments.checkpoint.as_ref().map(|path| destinations.claim(path));
        let checkpoint = checkpoint.transpose().map_err(Failure::bad_input)?;
        arguments.resume.iter().for_each(|input| destinations.protect(input));

        let mut files = Vec::new();
        for (flag, paths, formats) in
            [("--out", &arguments.out, &RESULTS[..]), ("--plot", &arguments.plot, &PLOTS[..])]
        {
            for path in paths {
                let format = format_of(flag, path, formats)?;
                files.push((format, destinations.claim(path).map_err(Failure::bad_input)?));
            }
        }
        Ok(Self { files, checkpoint })
    }

    pub fn destinations(&self, wanted: Format) -> impl Iterator<Item = Destination> {
        let files = self.files.iter().filter(move |(format, _)| *format == wanted);
        files.map(|(_, destination)| destination.clone())
    }

    /// Writes the files that show the final field only.
    pub fn write_final(
        &self,
        name: &str,
        time: f64,
        field: &Field,
        exact: Option<&Field>,
    ) -> Result<(), Failure> {
        let picture = || snapshot(name, time, field, exact);
        Failure::of_all(self.files.iter().map(|(format, destination)| {
            let written = match format {
                Format::Npy => destination.write(|file| write_npy(file, field)),
                Format::Csv => destination.write(|file| write_csv(file, field)),
                Format::Vti => destination.write(|file| write_vti(file, field, time)),
                Format::Png => destination.write(|file| file.write_all(&picture().png())),
                Format::Svg => destination.write(|file| file.write_all(picture().svg().as_bytes())),
                Format::NetCdf | Format::Gif => Ok(()),
            };
            written.map_err(Failure::failed)
        }))
    }
}
