//! Python's functions as terms.

use elrkfv::{Coupling, Evaluate, Failure, Points, Variable};
use pyo3::prelude::*;

use crate::bytes::{from_bytes, to_bytes};
use crate::calls::attached;
use crate::errors::Raised;

/// Stands for an exception, which is handed back as itself.
fn failure() -> Failure {
    Failure::new(std::io::Error::other("it raised an exception"))
}

/// A function that is called for the points of each line.
pub(crate) struct LineFunction {
    pub(crate) call: Py<PyAny>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) species: Vec<usize>,
    pub(crate) raised: Raised,
}

impl LineFunction {
    fn values(&self, py: Python<'_>, at: &Points<'_>, count: usize) -> PyResult<Vec<f64>> {
        let states = [at.along, at.u]
            .into_iter()
            .chain(self.species.iter().map(|&number| at.species(number)));
        let arrays = states.map(|values| to_bytes(py, values.get(..count).unwrap_or_default()));
        let arguments =
            (count, at.axis, at.position, at.time, arrays.collect::<PyResult<Vec<_>>>()?);
        Ok(from_bytes(self.call.call1(py, arguments)?.extract::<&[u8]>(py)?))
    }
}

impl Evaluate for LineFunction {
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        let count = out.len();
        let is_known =
            count > 0 && self.species.iter().all(|&number| at.species(number).len() >= count);
        let values =
            is_known.then(|| self.raised.catch(|| attached(|py| self.values(py, at, count))));
        match values.flatten() {
            Some(values) if values.len() == count => out.copy_from_slice(&values),
            _ => out.fill(f64::NAN),
        }
    }

    fn depends_on(&self, variable: Variable) -> bool {
        self.variables.contains(&variable)
    }

    fn species(&self) -> Vec<usize> {
        self.species.clone()
    }

    fn take_failure(&self) -> Option<Failure> {
        self.raised.is_waiting().then(failure)
    }
}

/// `call` is given the fields, the time, and the centres of the cells on each axis.
pub(crate) fn coupling(axes: &[usize], call: Py<PyAny>, raised: Raised) -> Coupling {
    Coupling::new(axes, move |fields, time| {
        let values = |py: Python<'_>| {
            let arrays = fields
                .iter()
                .map(|field| to_bytes(py, field.values()))
                .collect::<PyResult<Vec<_>>>()?;
            let arguments = (arrays, time, crate::problem::centres(fields[0].grid()));
            Ok(from_bytes(call.call1(py, arguments)?.extract::<&[u8]>(py)?))
        };
        raised.catch(|| attached(values)).ok_or_else(failure)
    })
}
