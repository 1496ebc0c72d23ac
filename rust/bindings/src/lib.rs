//! `evenhand._core`: converts arrays, releases the GIL and calls the core.

mod audit;
mod convert;
mod matrix;
mod runner;

/// The Rust core of evenhand. Private: its arguments are checked by the Python package.
#[pyo3::pymodule(gil_used = true)]
mod _core {
    #[pymodule_export]
    use crate::audit::{best_outside, survey, top_bidders, top_bids, values_at};
    #[pymodule_export]
    use crate::matrix::Matrix;
    #[pymodule_export]
    use crate::runner::swap_threads;

    #[pymodule_export]
    const LARGEST: f64 = evenhand_core::survey::LARGEST;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
