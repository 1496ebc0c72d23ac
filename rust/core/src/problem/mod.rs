//! The input of every solver: the values, the terms as quotas and rows, and how allocations compare.
//!
//! [`Problem`](crate::Problem) checks the terms as they are stated, and models them as [`Terms`](crate::Terms). Presolve
//! makes the smaller problem that solvers see. The other modules here are the passes over the values that solvers and
//! checkers share.

pub mod bids;
#[cfg(test)]
pub(crate) mod cases;
pub(crate) mod definition;
pub mod envy;
pub mod floors;
pub mod given;
pub(crate) mod given_terms;
pub(crate) mod high_bids;
pub mod identical;
pub(crate) mod lot;
pub(crate) mod matrix;
mod modelling;
pub(crate) mod money;
mod near_top;
pub(crate) mod objectives;
pub(crate) mod pairs;
pub(crate) mod presolve;
pub mod proportional;
pub(crate) mod row;
pub(crate) mod rows;
pub(crate) mod rule;
pub(crate) mod scoring;
pub(crate) mod shares;
pub(crate) mod structure;
pub mod survey;
pub mod tally;
pub(crate) mod terms;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod tie_break;
mod transpose;
pub mod unheld;
pub mod unit;
