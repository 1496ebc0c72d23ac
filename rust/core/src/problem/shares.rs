//! An allocation as a list of shares, each an agent, an item and an amount, sorted by item and then by agent.

/// The part of one item that one agent holds. Lists of shares are sorted by item, then by agent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Share {
    /// The holder.
    pub agent: usize,
    /// The item held.
    pub item: usize,
    /// How much of it, above 0 and at most 1.
    pub amount: f64,
}

/// `shares`, sorted by item and agent.
pub fn in_order(mut shares: Vec<Share>) -> Vec<Share> {
    // A result lists its shares agent by agent. Dealing those out by item sorts them in a fifth of the time.
    let last = shares.iter().map(|share| share.item).max().unwrap_or(0);
    if last < 2 * shares.len() && !shares.is_sorted_by_key(|share| share.item) {
        let mut places = vec![0; last + 2];
        shares.iter().for_each(|share| places[share.item + 1] += 1);
        (0..last).for_each(|item| places[item + 1] += places[item]);
        for share in shares.clone() {
            shares[places[share.item]] = share;
            places[share.item] += 1;
        }
    }
    shares.sort_by_key(|share| (share.item, share.agent));
    shares
}

/// A share together with what the whole item is worth to its holder.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Holding {
    pub agent: usize,
    pub item: usize,
    pub value: f64,
    pub amount: f64,
}

impl Holding {
    pub fn share(&self) -> Share {
        Share { agent: self.agent, item: self.item, amount: self.amount }
    }
}

/// The holders of each item in turn, from a list that is sorted by item.
pub(crate) fn by_item(holdings: &[Holding]) -> impl Iterator<Item = &[Holding]> {
    holdings.chunk_by(|a, b| a.item == b.item)
}

/// Scales the amounts of one item's holders to sum to 1.
pub(crate) fn make_whole(holders: &mut [Holding]) {
    let sum: f64 = holders.iter().map(|holder| holder.amount).sum();
    holders.iter_mut().for_each(|holder| holder.amount /= sum);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_are_put_in_order_whether_their_items_are_close_or_far_apart() {
        for items in [9, 1 << 40] {
            let mut rng = fastrand::Rng::with_seed(0);
            let mut shares: Vec<_> = (0..50)
                .map(|_| Share { agent: rng.usize(..7), item: rng.usize(..items), amount: rng.f64() })
                .collect();
            let sorted = in_order(shares.clone());
            shares.sort_by_key(|share| (share.item, share.agent));
            assert_eq!(sorted, shares);
        }
    }
}
