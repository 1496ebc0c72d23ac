//! The passes that solve, round and check under quotas.

use evenhand_core::quotas;
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::convert::{Array, Floats, Positions};
use crate::matrix::Matrix;

fn counts(array: &Positions) -> PyResult<Vec<usize>> {
    Ok(array.as_slice()?.iter().map(|&count| count as usize).collect())
}

#[pyfunction]
pub fn leading_bidders<'py>(
    py: Python<'py>,
    valuations: &Matrix,
    weights: Floats,
    tolls: Floats,
    least: Positions,
    most: Positions,
) -> PyResult<(Array<'py, i64>, Array<'py, i64>)> {
    let (weights, tolls, least, most) =
        (weights.as_slice()?, tolls.as_slice()?, counts(&least)?, counts(&most)?);
    let pairs = valuations
        .run(py, |matrix, control| quotas::leading_bidders(matrix, weights, tolls, &least, &most, control))?;
    Ok((
        PyArray1::from_iter(py, pairs.iter().map(|&(agent, _)| agent as i64)),
        PyArray1::from_iter(py, pairs.iter().map(|&(_, item)| item as i64)),
    ))
}
