//! Cycle cancelling on a forest of parent pointers. Shares are added one at a time, and one that closes a cycle is
//! traded round it until some share on it is empty.

use super::trade::{Edge, Trader, trade};
use crate::problem::shares::{Holding, make_whole};

const ROOT: usize = usize::MAX;

/// An agent or an item, with the edge to its parent.
#[derive(Clone, Copy)]
struct Node {
    parent: usize,
    edge: Edge,
}

/// The item being added is kept at the root of its tree. An agent's path to its root is then the cycle that
/// its edge closes, and nothing is searched.
pub(super) struct GrowingForest {
    /// The agents, then the items that came with several holders.
    nodes: Vec<Node>,
    /// The item of each node after the agents.
    items: Vec<usize>,
    whole: Vec<Holding>,
    cycle: Vec<Trader>,
}

impl GrowingForest {
    pub fn new(agents: usize) -> Self {
        let nodes = vec![Node { parent: ROOT, edge: Edge::default() }; agents];
        Self { nodes, items: Vec::new(), whole: Vec::new(), cycle: Vec::new() }
    }

    /// Adds a new item with all its holders, among whom there is no easy edge.
    pub fn add(&mut self, holders: &[Holding]) {
        if holders.len() < 2 {
            return self.whole.extend(holders);
        }
        let item = self.nodes.len();
        self.nodes.push(Node { parent: ROOT, edge: Edge::default() });
        self.items.push(holders[0].item);
        for holder in holders {
            let mut edge = Edge { value: holder.value, amount: holder.amount };
            if self.trace_cycle(holder.agent, edge, item) {
                trade(&mut self.cycle);
                self.store_cycle(holder.agent);
                edge = self.cycle[0].previous;
            }
            if edge.amount > 0.0 {
                self.hang(holder.agent, Node { parent: item, edge });
            }
        }
    }

    /// Lists the agents from `agent` upward, and says whether their path ends at `item`.
    fn trace_cycle(&mut self, mut agent: usize, mut previous: Edge, item: usize) -> bool {
        self.cycle.clear();
        while agent != ROOT {
            let Node { parent, edge } = self.nodes[agent];
            self.cycle.push(Trader::new(previous, edge));
            if parent == item || parent == ROOT {
                return parent == item;
            }
            Node { parent: agent, edge: previous } = self.nodes[parent];
        }
        false
    }

    /// Writes back the traded amounts, and cuts the edges that vanished.
    fn store_cycle(&mut self, mut node: usize) {
        let mut store = |edge: Edge| {
            let parent = self.nodes[node].parent;
            self.nodes[node] = Node { parent: if edge.amount > 0.0 { parent } else { ROOT }, edge };
            node = parent;
        };
        store(self.cycle[0].next);
        for trader in &self.cycle[1..] {
            store(trader.previous);
            store(trader.next);
        }
    }

    /// Gives `node` a new parent, and turns its old path to the root upside down.
    fn hang(&mut self, mut node: usize, mut link: Node) {
        while node != ROOT {
            let old = std::mem::replace(&mut self.nodes[node], link);
            (link, node) = (Node { parent: node, edge: old.edge }, old.parent);
        }
    }

    /// Every holding, sorted by item and agent.
    pub fn into_holdings(self) -> Vec<Holding> {
        let agents = self.nodes.len() - self.items.len();
        let mut holdings = self.whole;
        for (node, &Node { parent, edge }) in self.nodes.iter().enumerate().filter(|(_, n)| n.parent != ROOT)
        {
            let (agent, item) = (node.min(parent), self.items[node.max(parent) - agents]);
            holdings.push(Holding { agent, item, value: edge.value, amount: edge.amount });
        }
        holdings.sort_by_key(|holding| (holding.item, holding.agent));
        holdings.chunk_by_mut(|a, b| a.item == b.item).for_each(make_whole);
        holdings
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::shares::by_item;
    use crate::problem::testing::{assert_harmless, goods, holdings, is_forest, shares_of, spread_out};

    fn grown(agents: usize, holdings: &[Holding]) -> Vec<Holding> {
        let mut forest = GrowingForest::new(agents);
        by_item(holdings).for_each(|holders| forest.add(holders));
        forest.into_holdings()
    }

    #[test]
    fn goods_and_chores_become_a_forest_and_nobody_loses() {
        for seed in 0..60 {
            let mut values = goods(seed, 2 + seed as usize % 6, 9);
            values.slice_mut(ndarray::s![.., ..;2]).mapv_inplace(|value| -value);
            let before = holdings(&values, &spread_out(seed, &values));
            let after = shares_of(&grown(values.nrows(), &before));
            assert!(is_forest(values.nrows(), 9, &after));
            assert_harmless(&values, &shares_of(&before), &after);
        }
    }

    #[test]
    fn a_forest_stays_as_it_is() {
        let shares = ndarray::array![[0.5, 0.0, 1.0, 0.0], [0.5, 0.25, 0.0, 0.0], [0.0, 0.75, 0.0, 1.0]];
        let before = holdings(&goods(0, 3, 4), &shares);
        assert_eq!(grown(3, &before), before);
    }

    #[test]
    fn a_trade_that_empties_two_edges_cuts_both() {
        let before = holdings(&ndarray::Array2::ones((2, 2)), &ndarray::Array2::from_elem((2, 2), 0.5));
        assert_eq!(grown(2, &before).iter().map(|holding| holding.amount).collect::<Vec<_>>(), [1.0, 1.0]);
    }
}
