//! A case, with the arrays and functions that its text names.

use std::path::PathBuf;
use std::sync::Arc;

use case::{Case, Supplied};
use elrkfv::{Coupling, Grid, Term, Variable};
use pyo3::prelude::*;

use crate::errors::{Raised, bad_input};
use crate::functions::{LineFunction, coupling};
use crate::threads::detached;

#[pyclass]
#[derive(Clone, Default)]
pub(crate) struct Supplies {
    supplied: Supplied,
    pub(crate) couplings: Vec<Coupling>,
    pub(crate) raised: Raised,
}

#[pymethods]
impl Supplies {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn add_file(&mut self, name: &str, bytes: &[u8]) {
        self.supplied.add_file(name, bytes.to_vec());
    }

    fn add_function(&mut self, name: &str, call: Py<PyAny>, variables: &str, species: Vec<usize>) {
        let all =
            "uxyzt".chars().zip([Variable::U, Variable::X, Variable::Y, Variable::Z, Variable::T]);
        let variables = all.filter(|each| variables.contains(each.0)).map(|each| each.1).collect();
        let function = LineFunction { call, variables, species, raised: self.raised.clone() };
        self.supplied.add_term(name, Term::custom(function));
    }

    fn add_coupling(&mut self, name: &str, call: Py<PyAny>, axes: Vec<usize>) {
        let added = self.couplings.push_mut(coupling(&axes, call, self.raised.clone()));
        self.supplied.add_term(name, added.term());
    }
}

#[pyclass(frozen)]
#[derive(Clone)]
pub(crate) struct Problem {
    pub(crate) case: Arc<Case>,
    pub(crate) supplies: Supplies,
}

#[pymethods]
impl Problem {
    #[new]
    fn parse(
        py: Python<'_>,
        text: &str,
        overrides: Vec<String>,
        supplies: &Supplies,
    ) -> PyResult<Self> {
        let case =
            detached(py, || Case::parse_with(text, "case", "", &overrides, &supplies.supplied))?;
        Ok(Self {
            case: supplies.raised.or(case.map_err(bad_input))?.into(),
            supplies: supplies.clone(),
        })
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, overrides: Vec<String>) -> PyResult<Self> {
        let case = detached(py, || Case::load(path, &overrides))?.map_err(bad_input)?;
        Ok(Self { case: case.into(), supplies: Supplies::default() })
    }

    fn text(&self) -> &str {
        self.case.text()
    }

    fn describe(&self) -> String {
        self.case.describe()
    }

    fn species(&self) -> Vec<String> {
        self.case.species().to_vec()
    }

    fn centres(&self) -> Vec<Vec<f64>> {
        centres(self.case.grid())
    }

    /// The lower and the upper end of each axis.
    fn sides(&self) -> Vec<(f64, f64)> {
        self.case.grid().axes().iter().map(|axis| (axis.lower(), axis.upper())).collect()
    }

    fn start(&self) -> f64 {
        self.case.start()
    }

    fn frame_times(&self) -> Vec<f64> {
        self.case.frame_times().to_vec()
    }

    fn warnings(&self) -> Vec<String> {
        self.case.warnings().to_vec()
    }

    /// The units of each axis and of time, where the case names them.
    fn units(&self) -> (Vec<Option<&str>>, Option<&str>) {
        let (grid, units) = (self.case.grid(), self.case.units());
        let degrees = ["degrees_east", "degrees_north"];
        let is_geographic = matches!(grid.geometry(), elrkfv::Geometry::Geographic { .. });
        let of = |axis: usize| {
            degrees.get(axis).copied().filter(|_| is_geographic).or(units.length_name())
        };
        ((0..grid.dimensions()).map(of).collect(), units.time_name())
    }

    /// If the case has an origin: CF's units for its dates, the factor to them, and the calendar.
    fn dates(&self) -> Option<(String, f64, &str)> {
        let units = self.case.units();
        units.dated().map(|(name, factor)| (name, factor, units.calendar().name()))
    }
}

pub(crate) fn centres(grid: &Grid) -> Vec<Vec<f64>> {
    let along =
        |axis: usize| (0..grid.shape()[axis]).map(|cell| grid.centre_on(axis, cell)).collect();
    (0..grid.dimensions()).map(along).collect()
}
