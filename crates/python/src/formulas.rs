//! The values of a traced formula, by which it is checked against its function.

use formula::{Definitions, Line, Variable};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::bytes::{from_bytes, to_bytes};
use crate::errors::bad_input;

/// The formula at each of the `points`, which are rows of u, x, y, z, t and then the `others`.
#[pyfunction]
pub(crate) fn evaluate<'py>(
    py: Python<'py>,
    text: &str,
    others: Vec<String>,
    points: &[u8],
) -> PyResult<Bound<'py, PyByteArray>> {
    let names = Vec::from_iter(others.iter().map(String::as_str));
    let formula = names
        .iter()
        .try_fold(Definitions::default(), |definitions, name| definitions.with_field(name))
        .and_then(|definitions| definitions.parse_with_fields(text, &Variable::ALL, &names, None))
        .map_err(bad_input)?;
    let value = |point: &[f64]| {
        let (position, mut out) = ([point[1], point[2], point[3]], [0.0]);
        let line = Line::new(0, &position[..1], position, point[4], &point[..1]);
        formula.evaluate_with_fields(
            &line,
            |other| &point[Variable::ALL.len() + other..],
            &mut out,
        );
        out[0]
    };
    let points = from_bytes(points);
    to_bytes(py, &Vec::from_iter(points.chunks_exact(Variable::ALL.len() + names.len()).map(value)))
}
