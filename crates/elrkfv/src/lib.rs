//! Eulerian-Lagrangian Runge-Kutta finite volume solver for convection-diffusion equations.
