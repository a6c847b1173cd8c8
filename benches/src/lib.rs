//! Benchmarks of the kernels and the solver.
