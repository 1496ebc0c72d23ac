//! Limits on how many items an agent gets, and on how many agents get an item.
//!
//! A *toll* is what an agent pays for each item that it takes: positive when its `max_items` holds it back,
//! negative when its `min_items` pushes it on. Under quotas a bid is `weight * value - toll`.

mod circulation;
mod draft;
mod estimate;
mod leaders;
mod market;
mod pairs;
mod rounding;

pub use draft::draft;
pub use estimate::{Estimate, Goal};
pub use leaders::leading_bidders;
pub use market::Market;
pub use pairs::{Pairs, Quotas, useful_pairs};
pub use rounding::round_flow;

/// An integer that sorts as `number` does.
fn rank(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    if bits < 0 { -(bits & i64::MAX) } else { bits }
}
