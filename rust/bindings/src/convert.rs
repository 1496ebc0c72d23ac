//! Conversions between numpy arrays and the core's lists.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

/// A contiguous float64 argument.
pub type Floats<'py> = PyReadonlyArray1<'py, f64>;
/// A contiguous int64 argument that holds positions.
pub type Positions<'py> = PyReadonlyArray1<'py, i64>;
/// A returned array.
pub type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// Positions as an array, with -1 for `None`.
pub fn optional_positions(
    py: Python<'_>,
    positions: impl IntoIterator<Item = Option<usize>>,
) -> Array<'_, i64> {
    PyArray1::from_iter(py, positions.into_iter().map(|position| position.map_or(-1, |found| found as i64)))
}
