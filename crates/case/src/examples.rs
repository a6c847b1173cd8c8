//! The gallery of case files that is built into the library.

/// A short, commented case file.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    name: &'static str,
    text: &'static str,
}

impl Example {
    /// The name of its file, without `.toml`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// One sentence that says what it shows.
    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches(['#', ' '])
    }

    /// The case file.
    pub fn text(&self) -> &'static str {
        self.text
    }
}

/// The built-in examples. None needs a data file.
pub fn examples() -> &'static [Example] {
    macro_rules! gallery {
        ($($name:literal,)*) => {
            &[$(Example { name: $name, text: include_str!(concat!("../cases/", $name, ".toml")) }),*]
        };
    }
    gallery![
        "swirl",
        "rotation",
        "heat",
        "viscous-burgers",
        "shock",
        "fokker-planck",
        "puff-3d",
        "composite-wave",
        "three-body-rotation",
        "buckley-leverett",
        "traffic-jam",
        "ogata-banks",
        "smith-hutton",
        "reaction-front",
        "stirred-tank",
        "decay-chain",
        "gray-scott",
        "wall-in-fire",
        "carbon-filter",
        "groundwater-mound",
        "fibre-plate",
        "taylor-dispersion",
        "boiled-egg",
        "ash-cloud",
        "rotating-disc",
        "chimney",
        "soil-infiltration",
        "voltammogram",
    ]
}
