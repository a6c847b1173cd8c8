//! What a benchmark's figure should be, and the verdict on a run.

use std::fmt;
use std::process::ExitCode;

/// A bound on a measured figure.
#[derive(Clone, Copy, Debug)]
pub enum Aim {
    /// The figure is this or more.
    AtLeast(f64),
    /// The figure is this or less.
    AtMost(f64),
    /// The figure is less than this.
    Under(f64),
}

impl Aim {
    fn is_met_by(self, figure: f64) -> bool {
        match self {
            Self::AtLeast(bound) => figure >= bound,
            Self::AtMost(bound) => figure <= bound,
            Self::Under(bound) => figure < bound,
        }
    }
}

impl fmt::Display for Aim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AtLeast(bound) => write!(formatter, "at least {bound}"),
            Self::AtMost(bound) => write!(formatter, "at most {bound}"),
            Self::Under(bound) => write!(formatter, "under {bound}"),
        }
    }
}

/// The aims that a run has checked.
#[derive(Debug, Default)]
pub struct Checks {
    met: usize,
    missed: Vec<String>,
}

impl Checks {
    /// Records whether the `figure` of this `name` meets its `aim`, and says so in a word.
    pub fn check(&mut self, name: &str, figure: f64, aim: Aim) -> &'static str {
        if aim.is_met_by(figure) {
            self.met += 1;
            return "met";
        }
        self.missed.push(format!("{name}: {figure:.3}, which should be {aim}"));
        "missed"
    }

    /// Names each aim that was missed, and fails if there is one.
    pub fn finish(self) -> ExitCode {
        println!("\nAims met: {} of {}.", self.met, self.met + self.missed.len());
        self.missed.iter().for_each(|missed| println!("Missed: {missed}"));
        if self.missed.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_figure_past_its_bound_fails_the_run() {
        for (aim, good, bad) in [
            (Aim::AtLeast(3.0), 3.0, 2.999),
            (Aim::AtMost(2.0), 2.0, 2.001),
            (Aim::Under(5.0), 4.999, 5.0),
        ] {
            let verdict = |figures: [f64; 2]| {
                let mut checks = Checks::default();
                (figures.map(|figure| checks.check("ratio", figure, aim)), checks.finish())
            };
            assert_eq!(verdict([good, good]), (["met", "met"], ExitCode::SUCCESS));
            assert_eq!(verdict([bad, good]), (["missed", "met"], ExitCode::FAILURE));
            assert_eq!(verdict([good, f64::NAN]), (["met", "missed"], ExitCode::FAILURE));
        }
    }
}
