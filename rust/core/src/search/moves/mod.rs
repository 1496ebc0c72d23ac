//! Changing an allocation in place, by chains of exchanges that keep every term.

pub(super) mod breakout;
pub(super) mod bundles;
mod chain;
pub(super) mod descent;
mod kempe;
mod kick;
pub(super) mod lift;
pub(super) mod penalty;
pub(super) mod rebalance;
mod request;
mod response;
mod rows;
mod soft_sizes;
mod switch;
#[cfg(test)]
pub(super) mod testing;
