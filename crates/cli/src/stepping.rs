//! Steps a system, timing it and showing a progress bar.

use std::time::{Duration, Instant};

use case::Case;
use elrkfv::{Field, System};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::digits::within;
use crate::failure::Failure;
use crate::terminal;

const BAR_POSITIONS: u64 = 1_000_000;
const REDRAW: Duration = Duration::from_millis(100);

/// The case's system, and the seconds that its steady state took, if it has one.
pub fn start(case: &Case) -> Result<(System, f64), Failure> {
    let before = Instant::now();
    let system = case.system()?;
    Ok((system, if case.is_steady() { before.elapsed().as_secs_f64() } else { 0.0 }))
}

/// The field of each species.
pub fn fields(system: &System) -> Vec<&Field> {
    system.species().into_iter().map(|species| species.field()).collect()
}

/// The exact solution of each species that has one.
pub fn exact(case: &Case, time: f64) -> Result<Vec<Option<Field>>, Failure> {
    (0..case.species().len().max(1)).map(|species| Ok(case.exact_of(species, time)?)).collect()
}

pub struct Stepper {
    /// Drawn on standard error if that is a terminal, and cleared when dropped.
    bar: ProgressBar,
    start: f64,
    end: f64,
    stepping: Duration,
    drawn: Instant,
}

impl Stepper {
    /// The bar runs from the system's present time, so that a resumed run's time left is right.
    pub fn new(label: String, system: &System, end: f64) -> Self {
        let style =
            ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}%  {msg}  {eta} left")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = if terminal::is_silent() {
            ProgressBar::hidden()
        } else {
            ProgressBar::new(BAR_POSITIONS)
        };
        let bar = bar.with_style(style).with_prefix(label).with_finish(ProgressFinish::AndClear);
        Self { bar, start: system.time(), end, stepping: Duration::ZERO, drawn: Instant::now() }
    }

    pub fn bar(&self) -> ProgressBar {
        self.bar.clone()
    }

    pub fn step_toward(&mut self, system: &mut System, target: f64) -> Result<(), Failure> {
        let before = Instant::now();
        let outcome = system.step_toward(target);
        let after = Instant::now();
        self.stepping += after - before;
        if after - self.drawn >= REDRAW {
            self.drawn = after;
            let done = (system.time() - self.start) / (self.end - self.start);
            self.bar.set_position((done * BAR_POSITIONS as f64) as u64);
            self.bar
                .set_message(format!("t = {:<10}", within(system.time(), self.end - self.start)));
        }
        Ok(outcome?)
    }

    /// Clears the bar, and returns the seconds spent stepping.
    pub fn finish(self) -> f64 {
        self.stepping.as_secs_f64()
    }
}
