//! The jobs that a user calls, each a sequence of the other modules' steps.

mod allocate;
mod allocation;
mod fairest;
mod general;
mod greedy;
mod milp;
mod opening;
mod polish;
mod settle;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod theorems;

pub use allocate::{allocate, lottery, round_forest, solve_fractional};
pub use allocation::Allocation;
pub use fairest::fairest;
pub use polish::polish;
pub use settle::settle;
