//! The files that a run will write, all checked before it starts.

use case::Case;
use elrkfv::{Field, View};
use output::{Captions, Destination, Destinations, Fields, snapshot_of_species};

use super::series::TimeSeries;
use super::series_chart::chart;
use crate::arguments::{RunArguments, format_of};
use crate::failure::Failure;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Npy,
    Csv,
    NetCdf,
    Vti,
    Vtr,
    Pvd,
    Png,
    Svg,
    Gif,
    SeriesCsv,
    SeriesPng,
    SeriesSvg,
}

const RESULTS: [(&str, Format); 6] = [
    ("npy", Format::Npy),
    ("csv", Format::Csv),
    ("nc", Format::NetCdf),
    ("vti", Format::Vti),
    ("vtr", Format::Vtr),
    ("pvd", Format::Pvd),
];
const PLOTS: [(&str, Format); 3] =
    [("png", Format::Png), ("svg", Format::Svg), ("gif", Format::Gif)];
const SERIES: [(&str, Format); 3] =
    [("csv", Format::SeriesCsv), ("png", Format::SeriesPng), ("svg", Format::SeriesSvg)];

/// The name of each species in a file. That of a case without any is empty.
pub fn species_names(case: &Case) -> Vec<&str> {
    let names: Vec<_> = case.species().iter().map(String::as_str).collect();
    if names.is_empty() { vec![""] } else { names }
}

pub fn captions(name: &str, case: &Case) -> Captions {
    let captions = Captions::new(name).units(case.units().clone()).run(case.end() - case.start());
    if case.is_steady() { captions.steady() } else { captions }
}

/// Only the first process has any destinations.
pub struct Plan {
    formats: Vec<Format>,
    files: Vec<(Format, Destination)>,
    pub checkpoint: Option<Destination>,
}

impl Plan {
    pub fn new(arguments: &RunArguments, case: &Case, writes: bool) -> Result<Self, Failure> {
        let mut destinations = Destinations::new();
        case.input_files().iter().for_each(|input| destinations.protect(input));
        // Claimed before the resumed file is protected: a run may carry on saving to that one.
        let checkpoint =
            arguments.checkpoint.as_ref().filter(|_| writes).map(|path| destinations.claim(path));
        let checkpoint = checkpoint.transpose().map_err(Failure::bad_input)?;
        arguments.resume.iter().for_each(|input| destinations.protect(input));

        let metric = case.grid().metric();
        let is_stretched =
            metric.is_some_and(|metric| (0..3).any(|axis| metric.is_stretched(axis)));
        let (mut all, mut files) = (Vec::new(), Vec::new());
        for (flag, paths, formats) in [
            ("--out", &arguments.out, &RESULTS[..]),
            ("--plot", &arguments.plot, &PLOTS[..]),
            ("--series", &arguments.series, &SERIES[..]),
        ] {
            for path in paths {
                let format = format_of(flag, path, formats)?;
                if format == Format::Vti && is_stretched {
                    let cause = "a .vti file has equal cells, and domain.stretch makes these unequal: use .vtr";
                    return Err(Failure::bad_input(format!("{flag} {}: {cause}", path.display())));
                }
                all.push(format);
                if writes {
                    files.push((format, destinations.claim(path).map_err(Failure::bad_input)?));
                }
            }
        }
        Ok(Self { formats: all, files, checkpoint })
    }

    pub fn has(&self, format: Format) -> bool {
        self.formats.contains(&format)
    }

    pub fn destinations(&self, wanted: Format) -> impl Iterator<Item = Destination> {
        let files = self.files.iter().filter(move |(format, _)| *format == wanted);
        files.map(|(_, destination)| destination.clone())
    }

    /// Writes the files that show the final field only.
    pub fn write_final(
        &self,
        name: &str,
        case: &Case,
        fields: &[View<'_>],
        exact: &[Option<Field>],
    ) -> Result<(), Failure> {
        let (time, named) =
            (case.end(), species_names(case).into_iter().zip(fields.iter().copied()));
        let panels =
            named.clone().zip(exact).map(|((name, field), exact)| (name, field, exact.as_ref()));
        let panels: Vec<_> = panels.collect();
        let picture = || snapshot_of_species(&captions(name, case), time, &panels);
        let fields = Fields::new(named).map_err(Failure::failed)?;
        Failure::of_all(self.files.iter().map(|(format, destination)| {
            let written = match format {
                Format::Npy => destination.write(|file| fields.write_npy(file)),
                Format::Csv => destination.write(|file| fields.write_csv(file)),
                Format::Vti => destination.write(|file| fields.write_vti(file, time)),
                Format::Vtr => destination.write(|file| fields.write_vtr(file, time)),
                Format::Png => destination.write(|file| file.write_all(&picture().png())),
                Format::Svg => destination.write(|file| file.write_all(picture().svg().as_bytes())),
                // These are written frame by frame.
                Format::NetCdf
                | Format::Pvd
                | Format::Gif
                | Format::SeriesCsv
                | Format::SeriesPng
                | Format::SeriesSvg => Ok(()),
            };
            written.map_err(Failure::failed)
        }))
    }

    /// Each `--series` file, with its bytes.
    pub fn series_files(
        &self,
        name: &str,
        series: &TimeSeries,
    ) -> impl Iterator<Item = (&Destination, Vec<u8>)> {
        self.files.iter().filter_map(move |(format, destination)| {
            let bytes = match format {
                Format::SeriesCsv => series.csv(),
                Format::SeriesPng => chart(name, &captions(name, series.case), series).png(),
                Format::SeriesSvg => {
                    chart(name, &captions(name, series.case), series).svg().into_bytes()
                }
                _ => return None,
            };
            Some((destination, bytes))
        })
    }
}
