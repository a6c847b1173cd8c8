//! Solves convection-diffusion equations from a case file.
