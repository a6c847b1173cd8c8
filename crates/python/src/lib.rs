#![doc = include_str!("../README.md")]
#![cfg(feature = "extension")]

mod bytes;
mod calls;
mod errors;
mod formulas;
mod functions;
mod problem;
mod run;
mod threads;

#[pyo3::pymodule]
mod _core {
    use std::ffi::OsString;

    use pyo3::prelude::*;
    use pyo3::types::PyByteArray;
    use weno_ao::{Order, Weno};

    use crate::bytes::{from_bytes, to_bytes};
    use crate::errors::bad_input;
    #[pymodule_export]
    use crate::{
        errors::{InputError, SolveError},
        formulas::evaluate,
        problem::{Problem, Supplies},
        run::{Run, Watch},
    };

    #[pyfunction]
    fn run_program(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| cli::run_program(words))
    }

    #[pyfunction]
    fn forget_threads() {
        crate::threads::forget_after_fork();
        crate::calls::forget_after_fork();
    }

    #[pyfunction]
    fn end_calls() -> bool {
        crate::calls::end()
    }

    /// The values at `points` in all but the ghost cells of each line, as `[line, point, cell]`.
    #[pyfunction]
    fn reconstruct<'py>(
        py: Python<'py>,
        averages: &[u8],
        length: usize,
        order: &str,
        scale: f64,
        points: Vec<f64>,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let order =
            Order::named(order).ok_or_else(|| bad_input(format!("there is no order `{order}`")))?;
        let (weno, averages) = (Weno::new(order).with_scale(scale), from_bytes(averages));
        let mut values = Vec::new();
        for line in averages.chunks(length.max(1)) {
            let done = values.len();
            values.resize(done + line.len().saturating_sub(2 * order.radius()) * points.len(), 0.0);
            weno.values(line, &points, &mut values[done..]).map_err(bad_input)?;
        }
        to_bytes(py, &values)
    }
}
