//! Convection-diffusion test problems with their exact solutions.
