//! The numerical core of evenhand: everything but the linear programs, which scipy solves.
//!
//! Rows are agents and columns are items. A positive value is a good, a negative one a chore, and
//! [`FORBIDDEN`] marks a pair that may not be used. Parallel work runs on the caller's rayon pool and is
//! split by the shape of the input alone, so no result depends on the number of threads.

pub mod audit;
pub mod bids;
mod control;
pub mod forest;
pub mod given;
pub mod lp;
mod matrix;
pub mod quotas;
pub mod rounding;
pub mod search;
mod shares;
pub mod survey;
mod transpose;

pub use control::{Control, Error, Result};
pub use matrix::{Column, Dense, FORBIDDEN, Matrix, Sparse};
pub use shares::{Scoring, Share};
