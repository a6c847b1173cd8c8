//! A problem being solved. Every lock is taken without the GIL, which a term may need while it is held.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::time::Instant;

use elrkfv::{CoupledSystem, Field};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::bytes::{from_bytes, to_bytes};
use crate::errors::{bad_input, from_solver, lock};
use crate::problem::Problem;
use crate::threads::detached;

/// What another thread may see of a call to advance, and how it stops it.
#[pyclass(frozen)]
#[derive(Default)]
pub(crate) struct Watch {
    time: AtomicU64,
    is_stopped: AtomicBool,
}

#[pymethods]
impl Watch {
    #[new]
    fn new(time: f64) -> Self {
        Self { time: time.to_bits().into(), ..Self::default() }
    }

    fn time(&self) -> f64 {
        f64::from_bits(self.time.load(SeqCst))
    }

    fn stop(&self) {
        self.is_stopped.store(true, SeqCst);
    }
}

struct State {
    solver: CoupledSystem,
    seconds: f64,
}

#[pyclass(frozen)]
pub(crate) struct Run {
    problem: Problem,
    state: Mutex<State>,
}

impl Run {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut State) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        detached(py, || {
            let mut state = lock(&self.state);
            self.problem.supplies.raised.or(work(&mut state))
        })?
    }
}

#[pymethods]
impl Run {
    #[new]
    fn new(py: Python<'_>, problem: &Problem) -> PyResult<Self> {
        let (case, before) = (&problem.case, Instant::now());
        let solver = detached(py, || case.coupled_system(&problem.supplies.couplings))?;
        let solver = problem.supplies.raised.or(solver.map_err(bad_input))?;
        let seconds = if case.is_steady() { before.elapsed().as_secs_f64() } else { 0.0 };
        Ok(Self { problem: problem.clone(), state: State { solver, seconds }.into() })
    }

    /// Goes on from where `other` is.
    fn take_over(&self, py: Python<'_>, other: &Self) -> PyResult<()> {
        let (states, seconds) =
            other.with(py, |state| Ok((state.solver.system().states(), state.seconds)))?;
        self.with(py, |state| {
            state.seconds = seconds;
            state.solver.restore(states).map_err(from_solver)
        })
    }

    fn advance_to(&self, py: Python<'_>, time: f64, watch: &Watch) -> PyResult<()> {
        self.with(py, |State { solver, seconds }| {
            let is_there = |solver: &CoupledSystem| {
                solver.system().species().iter().all(|each| each.time() == time)
            };
            while !is_there(solver) && !watch.is_stopped.load(SeqCst) {
                let before = Instant::now();
                solver.step_toward(time).map_err(from_solver)?;
                *seconds += before.elapsed().as_secs_f64();
                watch.time.store(solver.time().to_bits(), SeqCst);
            }
            Ok(())
        })
    }

    fn time(&self, py: Python<'_>) -> PyResult<f64> {
        self.with(py, |state| Ok(state.solver.time()))
    }

    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        let values = self.with(py, |state| {
            Ok(Vec::from_iter(
                state.solver.system().species().into_iter().map(|each| each.field().values()),
            )
            .concat())
        })?;
        to_bytes(py, &values)
    }

    fn set_values(&self, py: Python<'_>, species: usize, values: &[u8]) -> PyResult<()> {
        self.with(py, |state| {
            let field = Field::new(self.problem.case.grid().clone(), from_bytes(values));
            state.solver.set_field(species, field.map_err(bad_input)?).map_err(from_solver)
        })
    }

    fn readings(&self, py: Python<'_>) -> PyResult<Vec<(String, f64)>> {
        self.with(py, |state| Ok(cli::readings(&self.problem.case, state.solver.system())))
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.with(py, |state| Ok(state.solver.system().warnings()))
    }

    fn report(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |state| {
            cli::report(&self.problem.case, state.solver.system(), state.seconds).map_err(bad_input)
        })
    }
}
