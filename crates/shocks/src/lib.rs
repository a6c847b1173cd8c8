#![doc = include_str!("../README.md")]

#[macro_use]
extern crate lanes;

mod fronts;
mod hopf_lax;
mod jumps;
mod overshoot;
mod piece;
mod problem;
mod profile;
mod riemann;
mod staircase;
mod walls;

use fronts::Fronts;
use hopf_lax::HopfLax;
use overshoot::overshoots;

pub use problem::{Law, Problem, Side};

/// Advances lines, and keeps the memory for it. No result depends on what it did before.
#[derive(Default)]
pub struct EntropyStep {
    hopf_lax: HopfLax,
    fronts: Fronts,
}

impl EntropyStep {
    /// Fills `new` from `old`, and gives the mass that went up through each end, in cells' worth.
    ///
    /// It gives `None` if the flux is not finite, the step is not forward, or the lines are not equally long.
    pub fn advance(
        &mut self,
        problem: &Problem<'_>,
        old: &[f64],
        new: &mut [f64],
    ) -> Option<[f64; 2]> {
        if old.len() != new.len()
            || old.is_empty()
            || !(problem.ratio > 0.0 && problem.ratio.is_finite())
        {
            return None;
        }
        let masses = (problem.parts() == 1)
            .then(|| self.hopf_lax.advance(problem, old, new))
            .flatten()
            .filter(|_| !overshoots(problem.law.range, old, new))
            .or_else(|| self.fronts.advance(problem, old, new))?;
        (lanes::all_finite(new) && lanes::all_finite(&masses)).then_some(masses)
    }
}
