//! Candidate lists for pricing: the few best pairs into and out of each agent, from a stream of any length.

use crate::problem::shares::Holding;
use crate::support::top_k::TopK;

/// An agent that could have some of an item, and its value for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ValuedPair {
    pub agent: usize,
    pub item: usize,
    pub value: f64,
}

impl ValuedPair {
    pub fn holding(self, amount: f64) -> Holding {
        Holding { agent: self.agent, item: self.item, value: self.value, amount }
    }
}

/// For each agent, the best pairs by which it would take an item, and the best by which it would give one up.
pub(super) struct Shortlists(Vec<[TopK<ValuedPair>; 2]>);

impl Shortlists {
    pub fn new(agents: usize, length: usize) -> Self {
        Self(vec![[TopK::new(length), TopK::new(length)]; agents])
    }

    /// Offers the move of `pair.item` from `holder` to `pair.agent`.
    #[inline]
    pub fn offer(&mut self, holder: usize, pair: ValuedPair, merit: f64) {
        self.offer_to_taker(pair, merit);
        self.offer_to_holder(holder, pair, merit);
    }

    #[inline]
    pub fn offer_to_taker(&mut self, pair: ValuedPair, merit: f64) {
        self.0[pair.agent][0].offer(merit, pair);
    }

    #[inline]
    pub fn offer_to_holder(&mut self, holder: usize, pair: ValuedPair, merit: f64) {
        self.0[holder][1].offer(merit, pair);
    }

    /// The lists of consecutive blocks of items as one.
    pub fn merged(blocks: impl IntoIterator<Item = Self>) -> Self {
        let merge = |mut all: Self, block: Self| {
            all.0
                .iter_mut()
                .flatten()
                .zip(block.0.into_iter().flatten())
                .for_each(|(list, part)| list.merge(part));
            all
        };
        blocks.into_iter().reduce(merge).expect("there is always a block")
    }

    /// Every pair among the best `length` of some list, sorted by item and agent. Longer lists are cut for
    /// good.
    pub fn best(&mut self, length: usize) -> Vec<ValuedPair> {
        let mut pairs: Vec<_> =
            self.0.iter_mut().flatten().flat_map(|list| list.best(length)).copied().collect();
        pairs.sort_unstable_by_key(|pair| (pair.item, pair.agent));
        pairs.dedup();
        pairs
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::hash::pair_fraction;

    #[test]
    fn merged_lists_hold_the_best_moves_into_and_out_of_each_agent() {
        let moves: Vec<_> = (0..400)
            .map(|item| (item % 3, ValuedPair { agent: item % 5, item, value: 1.0 }, pair_fraction(7, item)))
            .collect();
        let block = |moves: &[(usize, ValuedPair, f64)]| {
            let mut lists = Shortlists::new(5, 4);
            moves.iter().for_each(|&(holder, pair, merit)| lists.offer(holder, pair, merit));
            lists
        };
        let is_listed = |own: &&(usize, ValuedPair, f64)| {
            let better = || moves.iter().filter(|other| other.2 > own.2);
            better().filter(|other| other.0 == own.0).count() < 2
                || better().filter(|other| other.1.agent == own.1.agent).count() < 2
        };
        let expected: Vec<_> = moves.iter().filter(is_listed).map(|own| own.1).collect();
        assert_eq!(Shortlists::merged(moves.chunks(150).map(block)).best(2), expected);
    }
}
