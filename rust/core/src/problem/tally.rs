//! The totals of a list of shares: each agent's utility and number of items, and each item's copies.

use super::matrix::Matrix;
use super::shares::Share;
use crate::support::parallel;

/// Fetching fewer values is not worth a thread.
const SHARES_PER_THREAD: usize = 1 << 13;

/// The sums over a list of shares.
#[derive(Clone, Debug, PartialEq)]
pub struct Tally {
    /// What the whole item of each share is worth to its holder.
    pub values: Vec<f64>,
    /// What each agent's shares are worth to it.
    pub utilities: Vec<f64>,
    /// For each agent, the sum of the sizes of the terms of its utility: the scale of its rounding errors.
    pub sizes: Vec<f64>,
    /// How many items each agent holds.
    pub loads: Vec<f64>,
    /// How many copies of each item are held.
    pub copies: Vec<f64>,
}

impl Tally {
    /// Adds up `shares`, in their order.
    pub fn of(valuations: &Matrix, shares: &[Share]) -> Self {
        let zeros = vec![0.0; valuations.agents()];
        let mut tally = Self {
            values: values_of(valuations, shares),
            utilities: zeros.clone(),
            sizes: zeros.clone(),
            loads: zeros,
            copies: vec![0.0; valuations.items()],
        };
        for (share, value) in shares.iter().zip(&tally.values) {
            tally.utilities[share.agent] += share.amount * value;
            tally.sizes[share.agent] += share.amount * value.abs();
            tally.loads[share.agent] += share.amount;
            tally.copies[share.item] += share.amount;
        }
        tally
    }
}

fn values_of(valuations: &Matrix, shares: &[Share]) -> Vec<f64> {
    let value = |share: &Share| valuations.get(share.agent, share.item);
    // Outside a pool this would start rayon's global one, which hangs in a forked child.
    if shares.len() < 2 * SHARES_PER_THREAD || rayon::current_thread_index().is_none() {
        return shares.iter().map(value).collect();
    }
    let spans = Vec::from_iter(shares.chunks(SHARES_PER_THREAD));
    Vec::from_iter(parallel::map(spans.len(), |at| Vec::from_iter(spans[at].iter().map(value)))).concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn goods_and_chores_cancel_in_a_utility_but_not_in_its_size() {
        let values = ndarray::array![[4.0, -2.0], [1.0, -6.0]];
        let shares = [(0, 0, 1.0), (0, 1, 0.5), (1, 1, 0.25)];
        let shares = shares.map(|(agent, item, amount)| Share { agent, item, amount });
        let tally = Tally::of(&values.view().into(), &shares);
        assert_eq!((tally.utilities, tally.sizes), (vec![3.0, -1.5], vec![5.0, 1.5]));
        assert_eq!((tally.loads, tally.copies), (vec![1.5, 0.25], vec![1.0, 0.75]));
    }
}
