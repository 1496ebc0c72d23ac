//! The forest of current holdings, and the pool of pairs that may enter it.

use smallvec::SmallVec;

use super::rooted::RootedForest;
use crate::Share;
use crate::forest::trade::{Edge, Trader, trade};
use crate::fractional::plain::shortlist::ValuedPair;
use crate::problem::shares::Holding;
use crate::support::sum::Sum;
use crate::support::tolerances::ENTERING_LEAD;

/// A round stops closing cycles once their paths are this long in all, for each pair in the pool. Those left have
/// mostly lost their gain by then, and pricing afresh is the cheaper way to find out.
const STEPS_PER_CANDIDATE: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Holder {
    pub agent: usize,
    pub value: f64,
    /// The logarithm of the size of `value`.
    pub log: f64,
    pub amount: f64,
}

impl Holder {
    fn edge(self) -> Edge {
        Edge { value: self.value, amount: self.amount }
    }
}

/// A pair that holds nothing now.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub item: usize,
    pub bidder: Holder,
}

/// The items that one agent has to itself.
#[derive(Clone, Copy, Default)]
struct Whole {
    count: usize,
    utility: Sum,
    size: Sum,
}

pub(super) struct Basis {
    /// For each item; a neutral one has none.
    pub holders: Vec<SmallVec<[Holder; 1]>>,
    /// The items that each agent shares with others.
    pub shared: Vec<Vec<usize>>,
    pub pool: Vec<Candidate>,
    whole: Vec<Whole>,
    /// The same edges. Its nodes are the agents and then the items.
    rooted: RootedForest,
}

impl Basis {
    pub fn new(agents: usize, items: usize, forest: &[Holding]) -> Self {
        let mut basis = Self {
            holders: vec![SmallVec::new(); items],
            shared: vec![Vec::new(); agents],
            pool: Vec::new(),
            whole: vec![Whole::default(); agents],
            rooted: RootedForest::new(agents + items),
        };
        for &Holding { agent, item, value, amount } in forest {
            basis.link(item, Holder { agent, value, log: value.abs().ln(), amount });
        }
        basis
    }

    /// What the items that `agent` has to itself are worth to it, and the sum of their sizes.
    #[inline]
    pub fn whole(&self, agent: usize) -> (f64, f64) {
        let Whole { utility, size, .. } = self.whole[agent];
        (utility.value(), size.value().max(0.0))
    }

    pub fn pool_unless_held(&mut self, ValuedPair { agent, item, value }: ValuedPair) {
        if self.holders[item].iter().all(|holder| holder.agent != agent) {
            self.pool.push(Candidate {
                item,
                bidder: Holder { agent, value, log: value.abs().ln(), amount: 0.0 },
            });
        }
    }

    pub fn shares(&self) -> Vec<Share> {
        let items = self.holders.iter().enumerate();
        let share = |item, holder: &Holder| Share { agent: holder.agent, item, amount: holder.amount };
        items.flat_map(|(item, holders)| holders.iter().map(move |holder| share(item, holder))).collect()
    }

    /// Brings in the candidates at these places in the pool, in order. One that is marked closes a cycle,
    /// which is traded away. It stays out if earlier trades have left that cycle no gain. Returns an agent
    /// from each tree that changed.
    pub fn enter(&mut self, entering: &[(usize, bool)]) -> Vec<usize> {
        let (mut changed, mut entered) = (Vec::new(), Vec::new());
        let mut steps = 0;
        for &(place, closes) in entering {
            let Candidate { item, bidder } = self.pool[place];
            if closes {
                if steps > STEPS_PER_CANDIDATE * self.pool.len() {
                    continue;
                }
                let Some(path) = self.rooted.path(self.ends(bidder.agent, item)) else { continue };
                steps += path.len();
                if !self.close_cycle(item, bidder, &path, &mut changed) {
                    continue;
                }
            } else {
                self.link(item, bidder);
            }
            changed.push(bidder.agent);
            entered.push(place);
        }
        entered.sort_unstable();
        for place in entered.into_iter().rev() {
            self.pool.swap_remove(place);
        }
        changed
    }

    /// The nodes that an edge joins.
    fn ends(&self, agent: usize, item: usize) -> [usize; 2] {
        [self.whole.len() + item, agent]
    }

    fn link(&mut self, item: usize, holder: Holder) {
        self.rooted.link(self.ends(holder.agent, item));
        self.add_holder(item, holder);
    }

    fn add_holder(&mut self, item: usize, holder: Holder) {
        match self.holders[item][..] {
            [] => self.count_whole(holder, 1),
            [only] => {
                self.count_whole(only, -1);
                self.shared[only.agent].push(item);
                self.shared[holder.agent].push(item);
            }
            _ => self.shared[holder.agent].push(item),
        }
        self.holders[item].push(holder);
    }

    /// Moves the holders of `item` who have none of it to the pool, and adds an agent on each side to
    /// `changed`.
    pub fn drop_empty(&mut self, item: usize, changed: &mut Vec<usize>) {
        while let Some(place) = self.holders[item].iter().position(|holder| holder.amount <= 0.0) {
            if self.holders[item].len() == 1 {
                break;
            }
            let gone = self.holders[item].swap_remove(place);
            self.rooted.cut(self.ends(gone.agent, item));
            self.shared[gone.agent].retain(|&other| other != item);
            self.pool.push(Candidate { item, bidder: Holder { amount: 0.0, ..gone } });
            changed.extend([gone.agent, self.holders[item][0].agent]);
            if let [only] = &mut self.holders[item][..] {
                only.amount = 1.0;
                let only = *only;
                self.shared[only.agent].retain(|&other| other != item);
                self.count_whole(only, 1);
            }
        }
    }

    fn count_whole(&mut self, holder: Holder, change: isize) {
        let whole = &mut self.whole[holder.agent];
        whole.count = whole.count.wrapping_add_signed(change);
        whole.utility = whole.utility.plus(change as f64 * holder.value);
        whole.size = whole.size.plus(change as f64 * holder.value.abs());
        if whole.count == 0 {
            *whole = Whole::default();
        }
    }

    fn holder(&mut self, agent: usize, item: usize) -> &mut Holder {
        self.holders[item].iter_mut().find(|holder| holder.agent == agent).expect("the edge is in the forest")
    }

    /// Trades round the cycle that `bidder` closes with the `path` from `item` to it, if that is a gain.
    fn close_cycle(&mut self, item: usize, bidder: Holder, path: &[usize], changed: &mut Vec<usize>) -> bool {
        let agents = self.whole.len();
        // From the bidder on: each agent, with the item that follows it.
        let steps = || path.rchunks(2).map(|nodes| (nodes[1], nodes[0] - agents));
        let previous = || std::iter::once(item).chain(steps().map(|(_, item)| item));
        let (mut cycle, mut lead) = (Vec::with_capacity(path.len() / 2), 0.0);
        for ((agent, next), previous) in steps().zip(previous()) {
            let taken = if agent == bidder.agent { bidder } else { *self.holder(agent, previous) };
            let given = *self.holder(agent, next);
            lead += taken.log - given.log;
            cycle.push(Trader::new(taken.edge(), given.edge()));
        }
        if lead * bidder.value.signum() <= ENTERING_LEAD / 2.0 {
            return false;
        }
        trade(&mut cycle);
        self.add_holder(item, bidder);
        for (((agent, next), previous), trader) in steps().zip(previous()).zip(cycle) {
            self.holder(agent, previous).amount = trader.previous.amount;
            self.holder(agent, next).amount = trader.next.amount;
        }
        steps().for_each(|(_, item)| self.drop_empty(item, changed));
        if self.holders[item].iter().any(|holder| holder.agent == bidder.agent) {
            self.rooted.link(self.ends(bidder.agent, item));
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::{assert_harmless, holdings, is_forest, shares_of};
    use ndarray::array;

    #[test]
    fn an_edge_that_closes_a_cycle_pushes_another_into_the_pool() {
        let values = array![[1.0, 1.0, 9.0], [1.0, 1.0, 1.0], [1.0, 1.0, 1.0]];
        let before = holdings(&values, &array![[0.25, 0.0, 0.0], [0.75, 0.5, 0.0], [0.0, 0.5, 1.0]]);
        let mut basis = Basis::new(3, 3, &before);
        basis.pool_unless_held(ValuedPair { agent: 2, item: 2, value: 1.0 });
        basis.pool_unless_held(ValuedPair { agent: 0, item: 2, value: 9.0 });
        basis.enter(&[(0, true)]);
        let after = crate::in_order(basis.shares());
        assert!(is_forest(3, 3, &after));
        assert_harmless(&values, &shares_of(&before), &after);
        assert_eq!(
            basis.pool.iter().map(|left| (left.bidder.agent, left.item)).collect::<Vec<_>>(),
            [(0, 0)]
        );
        assert_eq!((basis.whole(1), basis.whole(2)), ((1.0, 1.0), (0.0, 0.0)));
    }
}
