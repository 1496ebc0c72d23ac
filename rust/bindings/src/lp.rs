//! The steps before and after scipy's linear program.

use evenhand_core::lp::{self, Goal, Move, Objective, Row};
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{Array, Floats, GivenScoring, ShareArrays, positions, read_scoring, share_arrays};
use crate::matrix::Matrix;

type Numbers<'py> = Array<'py, f64>;
type Places<'py> = Array<'py, i64>;

/// The small problem that screening leaves.
#[pyclass(frozen, module = "evenhand._core")]
pub struct Screened(lp::Screened);

#[pymethods]
impl Screened {
    fn moves<'py>(
        &self,
        py: Python<'py>,
    ) -> (Places<'py>, Places<'py>, Places<'py>, Numbers<'py>, Numbers<'py>) {
        let places = |field: fn(&Move) -> usize| positions(py, self.0.moves.iter().map(field));
        let numbers = |field: fn(&Move) -> f64| PyArray1::from_iter(py, self.0.moves.iter().map(field));
        (
            places(|m| m.item),
            places(|m| m.giver),
            places(|m| m.taker),
            numbers(|m| m.given),
            numbers(|m| m.taken),
        )
    }

    fn rows<'py>(
        &self,
        py: Python<'py>,
    ) -> (Places<'py>, Numbers<'py>, Numbers<'py>, Numbers<'py>, Numbers<'py>) {
        let numbers = |field: fn(&Row) -> f64| PyArray1::from_iter(py, self.0.rows.iter().map(field));
        let parts = positions(py, self.0.rows.iter().map(|row| row.part));
        (parts, numbers(|r| r.surplus), numbers(|r| r.slope), numbers(|r| r.weight), numbers(|r| r.worth))
    }
}

fn read_goal<'a>(objective: &str, scoring: &'a GivenScoring) -> PyResult<Goal<'a>> {
    let objective = match objective {
        "leximin" => Objective::Leximin,
        "sum" => Objective::Sum,
        "product" => Objective::Product,
        other => return Err(PyValueError::new_err(format!("unknown objective {other:?}"))),
    };
    Ok(Goal { objective, scoring: read_scoring(scoring)? })
}

#[pyfunction]
pub fn screen(py: Python, valuations: &Matrix, objective: &str, scoring: GivenScoring) -> PyResult<Screened> {
    let goal = read_goal(objective, &scoring)?;
    valuations.run(py, |matrix, control| {
        lp::screen(matrix, goal, &lp::estimate(matrix, goal, control)?, control).map(Screened)
    })
}

#[pyfunction]
pub fn finish<'py>(
    py: Python<'py>,
    valuations: &Matrix,
    objective: &str,
    scoring: GivenScoring,
    screened: &Screened,
    moved: Floats,
) -> PyResult<(ShareArrays<'py>, Numbers<'py>, Array<'py, bool>)> {
    let (goal, moved) = (read_goal(objective, &scoring)?, moved.as_slice()?);
    let optimum =
        valuations.run(py, |matrix, control| lp::finish(matrix, goal, &screened.0, moved, control))?;
    Ok((
        share_arrays(py, &optimum.shares),
        optimum.log_weights.into_pyarray(py),
        optimum.lowest.into_pyarray(py),
    ))
}
