//! The pairs that a search may use, as a graph in which every exchange of items is a cycle.
//!
//! One extra item, *nothing*, stands for the room left in a bundle: an agent who takes an item and gives none
//! gives up one *nothing*. One extra agent, the *pool*, holds the copies that nobody has.

use crate::support::lists::Lists;
use crate::{Share, Terms};

/// An agent and an item that it may hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub agent: u32,
    pub item: u32,
    /// The item's value to the agent.
    pub value: f64,
    /// How far the agent's bid falls short of the item's price.
    pub cost: f64,
}

impl Pair {
    /// A pair with no cost.
    pub fn new(agent: usize, item: usize, value: f64) -> Self {
        Self { agent: agent as u32, item: item as u32, value, cost: 0.0 }
    }

    /// What pairs are sorted by.
    #[inline]
    pub fn key(&self) -> (u32, u32) {
        (self.item, self.agent)
    }

    /// The share of an agent that holds its pair.
    pub fn share(&self) -> Share {
        Share { agent: self.agent as usize, item: self.item as usize, amount: 1.0 }
    }
}

/// What the pairs that are not in the graph, and so never change, mean to one agent.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LeftOut {
    /// The worth of those that it holds.
    pub utility: f64,
    /// The size of the worst chore that it holds.
    pub chore: f64,
    /// The best good that it does not hold, as far as known.
    pub good: f64,
}

impl LeftOut {
    /// For each agent, the best of the goods that several blocks of items found for it.
    pub fn goods(agents: usize, blocks: &[Vec<f64>]) -> Vec<Self> {
        let best = |agent: usize| blocks.iter().map(|goods| goods[agent]).fold(0.0, f64::max);
        (0..agents).map(|agent| Self { good: best(agent), ..Self::default() }).collect()
    }

    /// Adds an item that the agent keeps.
    pub fn keep(&mut self, value: f64) {
        (self.utility, self.chore) = (self.utility + value, self.chore.max(-value));
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Graph<'a> {
    pub terms: Terms<'a>,
    /// The real pairs by item and then by agent, followed by those of *nothing* and of the pool.
    pub pairs: Vec<Pair>,
    /// For each item the agents of its real pairs, each at the position of that pair.
    agents: Lists,
    /// For each agent its pair with *nothing*, if its bundle may change in size.
    rooms: Vec<Option<u32>>,
    /// Under quotas, for each item the pool's pair, if the number of its owners may change.
    spares: Vec<Option<u32>>,
    /// How many times each pair can be held.
    pub capacities: Vec<u32>,
    /// For each pair, the least that passing its item on adds to the cost.
    pub regrets: Vec<f64>,
    /// The pairs of each agent and of each item, the cheapest first.
    pub of_agent: Lists,
    pub of_item: Lists,
    pub left_out: Vec<LeftOut>,
    pub largest_cost: f64,
}

impl<'a> Graph<'a> {
    /// `pairs` are sorted by item and then by agent. Only quotas need each item's price and each agent's
    /// toll.
    pub fn new(
        terms: Terms<'a>,
        mut pairs: Vec<Pair>,
        (prices, tolls): (&[f64], &[f64]),
        left_out: Vec<LeftOut>,
    ) -> Self {
        let (pool, nothing) = (terms.agents(), terms.items);
        let agents = Lists::new(nothing, pairs.iter().map(|pair| (pair.item as usize, pair.agent)));
        let mut capacities = vec![1; pairs.len()];
        let mut add = |agent: usize, item: usize, cost: f64, (least, most): (i64, i64)| {
            (most > least).then(|| {
                pairs.push(Pair { cost, ..Pair::new(agent, item, 0.0) });
                capacities.push((most - least) as u32);
                pairs.len() as u32 - 1
            })
        };
        let toll = |agent: usize| tolls.get(agent).copied().unwrap_or(0.0);
        let rooms = (0..pool).map(|agent| add(agent, nothing, toll(agent), sizes(&terms, agent))).collect();
        let mut spares = Vec::new();
        if terms.quotas.is_some() {
            spares.extend((0..nothing).map(|item| add(pool, item, prices[item], copies(&terms, item))));
            spares.push(add(pool, nothing, 0.0, (0, u32::MAX.into())));
        }
        let (regrets, of_agent, of_item, largest_cost) = Default::default();
        let graph = Self {
            terms,
            regrets,
            largest_cost,
            pairs,
            agents,
            rooms,
            spares,
            capacities,
            of_agent,
            of_item,
            left_out,
        };
        graph.listed_by(|pair| pair.cost)
    }

    /// The same pairs at another `cost`, listed in an `order` in which that never falls.
    pub fn with_costs(&self, cost: impl Fn(&Pair) -> f64, order: impl Fn(&Pair) -> f64) -> Self {
        let (mut graph, (pool, nothing)) = (self.clone(), self.terms.shape());
        let is_real = |pair: &Pair| (pair.agent as usize) < pool && (pair.item as usize) < nothing;
        graph.pairs.iter_mut().for_each(|pair| pair.cost = if is_real(pair) { cost(pair) } else { 0.0 });
        graph.listed_by(|pair| if is_real(pair) { order(pair) } else { 0.0 })
    }

    fn listed_by(mut self, order: impl Fn(&Pair) -> f64) -> Self {
        let (pairs, (pool, nothing)) = (&self.pairs, self.terms.shape());
        let keys: Vec<f64> = pairs.iter().map(order).collect();
        let lists = |count: usize, list: fn(&Pair) -> u32| {
            let entries = pairs.iter().zip(0..).map(|(pair, index)| (list(pair) as usize, index));
            Lists::new(count, entries).sorted_by(|pair| keys[pair as usize])
        };
        (self.of_agent, self.of_item) =
            rayon::join(|| lists(pool + 1, |pair| pair.agent), || lists(nothing + 1, |pair| pair.item));
        let regret = |(index, pair): (usize, &Pair)| {
            let rival = self.of_item.of(pair.item as usize).iter().find(|&&other| other as usize != index);
            rival.map_or(f64::INFINITY, |&rival| pairs[rival as usize].cost - pair.cost)
        };
        self.regrets = pairs.iter().enumerate().map(regret).collect();
        self.largest_cost = pairs.iter().map(|pair| pair.cost.abs()).fold(0.0, f64::max);
        self
    }

    /// The pairs of a real agent and a real item.
    pub fn real_pairs(&self) -> &[Pair] {
        &self.pairs[..self.agents.entries().len()]
    }

    #[inline]
    pub fn pair(&self, pair: u32) -> &Pair {
        &self.pairs[pair as usize]
    }

    /// Whether `pair` is one of a real agent and a real item.
    #[inline]
    pub fn is_real(&self, pair: u32) -> bool {
        (pair as usize) < self.agents.entries().len()
    }

    /// The real pair of `agent` and `item`, unless it is left out.
    #[inline]
    pub fn find(&self, agent: usize, item: usize) -> Option<u32> {
        let (agents, first) = (self.agents.of(item), self.agents.range(item).start);
        let is_full = agents.len() == self.terms.agents();
        Some((first + if is_full { agent } else { agents.binary_search(&(agent as u32)).ok()? }) as u32)
    }

    /// The pair of `agent` with *nothing*.
    #[inline]
    pub fn room(&self, agent: usize) -> Option<u32> {
        self.rooms.get(agent).copied().flatten()
    }

    /// The pair of the pool with `item`.
    #[inline]
    pub fn spare(&self, item: usize) -> Option<u32> {
        self.spares.get(item).copied().flatten()
    }

    /// The pair of the pool with *nothing*, or no pair without quotas.
    pub fn pool_and_nothing(&self) -> &[u32] {
        self.spares.last().map_or(&[], Option::as_slice)
    }

    pub fn most_items(&self, agent: usize) -> i64 {
        sizes(&self.terms, agent).1
    }

    pub fn most_copies(&self, item: usize) -> i64 {
        copies(&self.terms, item).1
    }

    /// The part of chores among the goods and chores of `agent`.
    pub fn share_of_chores(&self, agent: usize) -> f32 {
        let values = || self.of_agent.of(agent).iter().map(|&pair| self.pair(pair).value);
        let chores = values().filter(|&value| value < 0.0).count();
        chores as f32 / values().filter(|&value| value != 0.0).count().max(1) as f32
    }

    /// The positions of `pairs`, or `None` if one of them is left out.
    pub fn find_all(&self, pairs: &[Pair]) -> Option<Vec<u32>> {
        pairs.iter().map(|pair| self.find(pair.agent as usize, pair.item as usize)).collect()
    }
}

/// The fewest and the most items that `agent` can have.
fn sizes(terms: &Terms, agent: usize) -> (i64, i64) {
    let (least, most) = terms.bundle_sizes(agent);
    (least, most.min(terms.items as i64))
}

/// The fewest and the most owners that `item` can have.
fn copies(terms: &Terms, item: usize) -> (i64, i64) {
    let (least, most) = terms.copies(item);
    (least, most.min(terms.agents() as i64))
}
