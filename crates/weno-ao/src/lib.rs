//! WENO-AO reconstruction from cell averages, vectorised, for f32 and f64.
