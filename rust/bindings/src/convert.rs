//! Conversions between numpy arrays and the core's lists.

use evenhand_core::{Scoring, Share};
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

/// Shares as arguments: the agents, items and amounts of `evenhand._shares.Shares`.
pub type GivenShares<'py> = (Positions<'py>, Positions<'py>, Floats<'py>);
/// Shares as a result, in the same form.
pub type ShareArrays<'py> = (Array<'py, i64>, Array<'py, i64>, Array<'py, f64>);

/// The core's list of shares, from arrays in any order.
pub fn read_shares((agents, items, amounts): &GivenShares) -> PyResult<Vec<Share>> {
    let entries = agents.as_slice()?.iter().zip(items.as_slice()?).zip(amounts.as_slice()?);
    let share = |((&agent, &item), &amount)| Share { agent: agent as usize, item: item as usize, amount };
    let mut shares: Vec<_> = entries.map(share).collect();
    shares.sort_by_key(|share| (share.item, share.agent));
    Ok(shares)
}

/// The core's list of shares as arrays.
pub fn share_arrays<'py>(py: Python<'py>, shares: &[Share]) -> ShareArrays<'py> {
    (
        positions(py, shares.iter().map(|share| share.agent)),
        positions(py, shares.iter().map(|share| share.item)),
        PyArray1::from_iter(py, shares.iter().map(|share| share.amount)),
    )
}

/// Positions as an array.
pub fn positions(py: Python<'_>, positions: impl IntoIterator<Item = usize>) -> Array<'_, i64> {
    PyArray1::from_iter(py, positions.into_iter().map(|position| position as i64))
}

/// A scoring as an argument: the baselines and the divisors.
pub type GivenScoring<'py> = (Floats<'py>, Floats<'py>);

/// The core's view of a scoring.
pub fn read_scoring<'a>((baselines, divisors): &'a GivenScoring) -> PyResult<Scoring<'a>> {
    Ok(Scoring { baselines: baselines.as_slice()?, divisors: divisors.as_slice()? })
}
