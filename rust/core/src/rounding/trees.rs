//! Rooting each tree of a forest of shares. A split good then goes to its holder nearest the root, and a split chore to
//! one of the others. That is the paper's rounding, and the start of the best one.

use std::ops::Range;

use crate::forest::settle_easy_edges;
use crate::problem::shares::Holding;
use crate::{Matrix, Share};

/// An item that is still shared once the easy edges are settled.
pub(super) struct Split {
    /// The place in [`Trees::holders`] of the holder nearer the root.
    pub parent: usize,
    /// The places of the other holders.
    pub children: Range<usize>,
}

pub(super) struct Trees {
    /// The owner of each item: the parent for a split good, and the first child for a split chore.
    pub owners: Vec<usize>,
    /// The holders of the split items.
    pub holders: Vec<Holding>,
    pub splits: Vec<Split>,
}

impl Trees {
    pub fn new(valuations: &Matrix, forest: &[Share]) -> Self {
        let mut trees = Self { owners: vec![0; valuations.items()], holders: Vec::new(), splits: Vec::new() };
        let mut holders = Vec::new();
        for shares in forest.chunk_by(|a, b| a.item == b.item) {
            trees.owners[shares[0].item] = shares[0].agent;
            if shares.len() > 1 {
                holders.clear();
                holders.extend(shares.iter().map(|&Share { agent, item, amount }| Holding {
                    agent,
                    item,
                    value: valuations.get(agent, item),
                    amount,
                }));
                settle_easy_edges(&mut holders);
                trees.add(&holders);
            }
        }
        trees.root(valuations.agents());
        trees
    }

    fn add(&mut self, holders: &[Holding]) {
        self.owners[holders[0].item] = holders[0].agent;
        if holders.len() > 1 {
            let parent = self.holders.len();
            self.holders.extend(holders);
            self.splits.push(Split { parent, children: parent + 1..self.holders.len() });
        }
    }

    /// Puts each split item's parent first among its holders, and gives the item out.
    fn root(&mut self, agents: usize) {
        let mut adjacent = vec![Vec::new(); agents];
        for (number, split) in self.splits.iter().enumerate() {
            (split.parent..split.children.end)
                .for_each(|place| adjacent[self.holders[place].agent].push(number));
        }
        let mut rooted = vec![false; self.splits.len()];
        let mut waiting: Vec<_> = (0..agents).rev().collect();
        while let Some(agent) = waiting.pop() {
            for number in std::mem::take(&mut adjacent[agent]) {
                if std::mem::replace(&mut rooted[number], true) {
                    continue;
                }
                let holders = &mut self.holders[self.splits[number].parent..self.splits[number].children.end];
                let place = holders.iter().position(|holder| holder.agent == agent).expect("it is adjacent");
                holders[..=place].rotate_right(1);
                self.owners[holders[0].item] = holders[usize::from(holders[0].value < 0.0)].agent;
                waiting.extend(holders[1..].iter().map(|holder| holder.agent));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::{holdings, shares_of};

    fn rooted(values: ndarray::Array2<f64>) -> Trees {
        let path = ndarray::array![[0.0, 0.5], [0.5, 0.0], [0.5, 0.5]];
        Trees::new(&values.view().into(), &shares_of(&holdings(&values, &path)))
    }

    #[test]
    fn a_good_goes_up_the_tree_and_a_chore_down() {
        assert_eq!(rooted(ndarray::Array2::ones((3, 2))).owners, [2, 0]);
        assert_eq!(rooted(-ndarray::Array2::ones((3, 2))).owners, [1, 2]);
    }

    #[test]
    fn an_item_that_only_one_holder_wants_is_no_split() {
        let trees = rooted(ndarray::array![[1.0, -1.0], [-1.0, 1.0], [0.0, 1.0]]);
        assert_eq!((trees.owners, trees.splits.len()), (vec![2, 2], 0));
    }
}
