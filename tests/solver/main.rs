//! The solver, through its public interface.

mod appendix_d;
mod bad_input;
mod blocks;
mod boundaries;
mod bounds;
mod combinations;
mod common;
mod control;
mod coupling;
mod engines;
mod feet;
mod invariance;
mod long_runs;
mod orders;
mod owners;
mod properties;
mod seams;
mod shocks;
mod shocks_with_terms;
mod sources;
mod species;
mod steady;
mod symmetry;
mod terms;
mod unsplit;
mod warnings;
