//! An allocation that a search changes in place: who holds which pairs of the graph, and what each bundle is worth.

use smallvec::SmallVec;

use super::soft_sizes::SoftSizes;
use crate::Share;
use crate::problem::floors::Floors;
use crate::problem::scoring::rank;
use crate::search::pairs::graph::{Graph, Pair};
use crate::search::pairs::order::{Total, difference};
use crate::state::State;

/// The two largest of some sizes, so that the largest is still known when one of them goes.
#[derive(Clone, Copy, Debug, Default)]
struct TopTwo(f64, f64);

impl TopTwo {
    #[inline]
    fn add(&mut self, size: f64) {
        if size > self.1 {
            *self = Self(self.0.max(size), self.0.min(size));
        }
    }

    #[inline]
    fn without(self, size: f64) -> f64 {
        if size == self.0 { self.1 } else { self.0 }
    }
}

/// What one agent has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bundle {
    /// The pairs held, those cheapest to pass on first.
    pub pairs: Vec<u32>,
    pub utility: f64,
    /// With this much utility, the agent is within one item after any one exchange.
    pub safe: f64,
    unheld_goods: TopTwo,
    chores: TopTwo,
}

/// One agent takes the item of one of its pairs and gives up that of another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exchange {
    pub taken: u32,
    pub given: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Bundles<'a> {
    pub graph: &'a Graph<'a>,
    pub floors: Option<Floors<'a>>,
    /// The same allocation, if there are rows to keep.
    pub state: Option<State<'a>>,
    /// The penalties on sizes, while the state lets those be broken.
    pub soft_sizes: Option<SoftSizes>,
    /// How many times each pair is held.
    counts: Vec<u32>,
    /// For each real item, the pairs by which it is held, the pool's too.
    holders: Vec<SmallVec<[u32; 4]>>,
    /// One for each agent, and a last one for the pool.
    pub of: Vec<Bundle>,
    /// A pair that may not be given up for now.
    pub pinned: Option<u32>,
    /// The pairs looked at so far: a clock that is the same on every machine.
    pub work: u64,
}

impl<'a> Bundles<'a> {
    /// `None` if `whole` uses a pair that the graph leaves out.
    pub fn new(graph: &'a Graph<'a>, floors: Option<Floors<'a>>, whole: &[Share]) -> Option<Self> {
        let held: Option<Vec<_>> = whole.iter().map(|share| graph.find(share.agent, share.item)).collect();
        held.map(|held| Self::holding(graph, floors, &held))
    }

    fn holding(graph: &'a Graph<'a>, floors: Option<Floors<'a>>, held: &[u32]) -> Self {
        let (agents, items) = (graph.terms.agents(), graph.terms.items);
        let mut bundles = Self {
            graph,
            floors,
            state: (!graph.terms.rows.is_empty())
                .then(|| State::new(graph.terms, held.iter().map(|&pair| graph.pair(pair).share()))),
            counts: counts(graph, held),
            holders: vec![SmallVec::new(); items],
            of: vec![Bundle { safe: f64::NEG_INFINITY, ..Bundle::default() }; agents + 1],
            soft_sizes: None,
            pinned: None,
            work: 0,
        };
        for ((pair, &count), index) in graph.pairs.iter().zip(&bundles.counts).zip(0..) {
            if count > 0 {
                bundles.of[pair.agent as usize].pairs.push(index);
                bundles.holders.get_mut(pair.item as usize).into_iter().for_each(|list| list.push(index));
            }
        }
        for bundle in &mut bundles.of {
            bundle.pairs.sort_by_cached_key(|&pair| rank(graph.regrets[pair as usize]));
        }
        (0..agents).for_each(|agent| bundles.review(agent));
        bundles
    }

    /// The real pairs that are held, sorted.
    pub fn held(&mut self) -> Vec<Pair> {
        let mut held = Vec::with_capacity(self.holders.len());
        for holders in &self.holders {
            let first = held.len();
            held.extend(
                holders.iter().filter(|&&pair| self.graph.is_real(pair)).map(|&pair| *self.graph.pair(pair)),
            );
            held[first..].sort_by_key(Pair::key);
        }
        self.work += held.len() as u64;
        held
    }

    pub fn shares(&mut self) -> Vec<Share> {
        self.held().iter().map(Pair::share).collect()
    }

    pub fn score(&self, agent: usize) -> f64 {
        self.graph.terms.scoring.score(agent, self.of[agent].utility)
    }

    #[inline]
    pub fn holders(&self, item: usize) -> &[u32] {
        &self.holders[item]
    }

    #[inline]
    pub fn can_give(&self, pair: u32) -> bool {
        self.counts[pair as usize] > 0
    }

    #[inline]
    pub fn can_take(&self, pair: u32) -> bool {
        self.counts[pair as usize] < self.graph.capacities[pair as usize]
    }

    /// Whether one agent could make `exchange`, if the others went along.
    pub fn can_make(&self, exchange: Exchange) -> bool {
        self.can_take(exchange.taken) && self.can_give(exchange.given) && self.allows(exchange)
    }

    /// The utility that keeps `agent` within one item, once it takes and gives items of these values.
    #[inline]
    pub fn floor_after(&self, agent: usize, taken: f64, given: f64) -> f64 {
        let bundle = &self.of[agent];
        let good = bundle.unheld_goods.without(taken).max(given);
        let chore = bundle.chores.without(-given).max(-taken);
        self.floors.map_or(f64::NEG_INFINITY, |floors| floors.need(agent, good, chore))
    }

    /// Whether `agent` has the utility `need` and is within one item.
    pub fn reaches(&self, agent: usize, need: f64) -> bool {
        let Bundle { utility, safe, .. } = self.of[agent];
        utility >= need && (utility >= safe || utility >= self.floor_after(agent, 0.0, 0.0))
    }

    /// Whether everyone is within one item.
    pub fn keep_floors(&self) -> bool {
        (0..self.graph.terms.agents()).all(|agent| self.reaches(agent, f64::NEG_INFINITY))
    }

    /// Makes all the exchanges of `chain`, or none if together they break a term.
    pub fn follow(&mut self, chain: &[Exchange]) -> bool {
        for (made, &exchange) in chain.iter().enumerate() {
            if !self.can_take(exchange.taken)
                || !self.can_give(exchange.given)
                || self.pinned == Some(exchange.given)
            {
                self.undo(&chain[..made]);
                return false;
            }
            self.exchange(exchange);
        }
        let is_feasible = self.state.as_ref().is_none_or(State::is_feasible);
        if !is_feasible {
            self.undo(chain);
        }
        is_feasible
    }

    /// Takes back the latest exchanges.
    pub fn undo(&mut self, made: &[Exchange]) {
        for &Exchange { taken, given } in made.iter().rev() {
            self.exchange(Exchange { taken: given, given: taken });
        }
    }

    /// Changes to the allocation `held`. Returns the agents whose bundles changed, or `None` if it uses a pair
    /// that the graph leaves out.
    pub fn adopt(&mut self, held: &[Pair]) -> Option<Vec<usize>> {
        let (graph, (dropped, added)) = (self.graph, difference(&self.held(), held));
        let (dropped, added) = (graph.find_all(&dropped)?, graph.find_all(&added)?);
        let slack = |pair: u32| {
            let pair = graph.pair(pair);
            graph.room(pair.agent as usize).into_iter().chain(graph.spare(pair.item as usize))
        };
        for &pair in &dropped {
            self.remove(pair);
            slack(pair).for_each(|slack| self.add(slack));
        }
        for &pair in &added {
            self.add(pair);
            slack(pair).for_each(|slack| self.remove(slack));
        }
        let mut agents: Vec<_> =
            dropped.iter().chain(&added).map(|&pair| graph.pair(pair).agent as usize).collect();
        agents.sort_unstable();
        agents.dedup();
        agents.iter().for_each(|&agent| self.review(agent));
        Some(agents)
    }

    fn exchange(&mut self, Exchange { taken, given }: Exchange) {
        let graph = self.graph;
        self.remove(given);
        self.add(taken);
        let (agent, value) = (graph.pair(taken).agent as usize, graph.pair(taken).value);
        if agent == graph.terms.agents() {
            return;
        }
        if value > 0.0 && value >= self.of[agent].unheld_goods.1 {
            self.review(agent);
        } else {
            self.of[agent].unheld_goods.add(graph.pair(given).value);
            self.total(agent);
        }
    }

    fn add(&mut self, index: u32) {
        let (graph, pair) = (self.graph, self.graph.pair(index));
        self.counts[index as usize] += 1;
        self.track(index);
        if self.counts[index as usize] == 1 {
            let (pairs, regret) = (&mut self.of[pair.agent as usize].pairs, graph.regrets[index as usize]);
            pairs.insert(pairs.partition_point(|&other| graph.regrets[other as usize] <= regret), index);
            self.holders.get_mut(pair.item as usize).into_iter().for_each(|list| list.push(index));
        }
    }

    fn remove(&mut self, index: u32) {
        let pair = self.graph.pair(index);
        self.counts[index as usize] -= 1;
        self.track(index);
        if self.counts[index as usize] == 0 {
            self.of[pair.agent as usize].pairs.retain(|&other| other != index);
            if let Some(holders) = self.holders.get_mut(pair.item as usize) {
                holders.retain(|other| *other != index);
            }
        }
    }

    /// Works out afresh all that is known of a bundle.
    fn review(&mut self, agent: usize) {
        if self.floors.is_some() {
            let (pairs, mut goods) =
                (self.graph.of_agent.of(agent), TopTwo(self.graph.left_out[agent].good, 0.0));
            let unheld = pairs.iter().filter(|&&pair| !self.can_give(pair));
            unheld.for_each(|&pair| goods.add(self.graph.pair(pair).value));
            self.of[agent].unheld_goods = goods;
            self.work += pairs.len() as u64;
        }
        self.total(agent);
    }

    /// Sums a bundle afresh: a running total would keep the rounding error of every large item that passed.
    fn total(&mut self, agent: usize) {
        let (bundle, left_out) = (&mut self.of[agent], self.graph.left_out[agent]);
        let mut total = Total::default();
        total.add(left_out.utility);
        bundle.chores = TopTwo(left_out.chore, 0.0);
        for &pair in &bundle.pairs {
            let value = self.graph.pair(pair).value;
            total.add(value);
            bundle.chores.add(-value);
        }
        bundle.utility = total.utility();
        if let Some(floors) = self.floors {
            bundle.safe = floors.need(agent, bundle.unheld_goods.1, bundle.chores.1);
        }
        self.work += bundle.pairs.len() as u64;
    }
}

/// How many times each pair of `graph` is held, those of *nothing* and of the pool too.
fn counts(graph: &Graph, held: &[u32]) -> Vec<u32> {
    let (agents, items) = (graph.terms.agents(), graph.terms.items);
    let mut counts = vec![0; graph.pairs.len()];
    let rooms = (0..agents).map(|agent| (graph.room(agent), graph.most_items(agent)));
    let spares = (0..items).map(|item| (graph.spare(item), graph.most_copies(item)));
    // The pool never runs out of *nothing*, nor of room for it.
    for (pair, most) in rooms.chain(spares).chain([(graph.spare(items), i32::MAX.into())]) {
        pair.into_iter().for_each(|pair| counts[pair as usize] = most as u32);
    }
    for &index in held {
        let pair = graph.pair(index);
        counts[index as usize] = 1;
        let slack = graph.room(pair.agent as usize).into_iter().chain(graph.spare(pair.item as usize));
        slack.for_each(|slack| counts[slack as usize] -= 1);
    }
    counts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::moves::testing::{started, with_bundles};
    use crate::search::pairs::order::pairs_of;

    #[test]
    fn adopting_an_allocation_is_the_same_as_starting_from_it() {
        for (seed, case, all, start) in started(0..400) {
            with_bundles(&case, &start, |mut bundles, _| {
                for whole in all.iter().take(20) {
                    let Some(fresh) = Bundles::new(bundles.graph, None, whole) else { continue };
                    bundles.adopt(&pairs_of(&case.matrix(), whole)).unwrap();
                    assert_eq!((&bundles.shares(), &bundles.counts), (whole, &fresh.counts), "seed {seed}");
                }
            });
        }
    }

    #[test]
    fn a_trade_with_the_pool_is_allowed_just_if_it_keeps_the_terms() {
        let mut refused = 0;
        for (seed, case, all, start) in started(0..3000) {
            with_bundles(&case, &start, |mut bundles, _| {
                let graph = bundles.graph;
                let spare = |pair: u32| graph.spare(graph.pair(pair).item as usize);
                let own = graph.of_agent.of(0);
                for (&taken, &given) in own.iter().flat_map(|one| own.iter().map(move |other| (one, other))) {
                    let Some((from, to)) = spare(taken).zip(spare(given)).filter(|_| taken != given) else {
                        continue;
                    };
                    if !(bundles.can_take(taken)
                        && bundles.can_give(given)
                        && bundles.can_give(from)
                        && bundles.can_take(to))
                    {
                        continue;
                    }
                    let chain = [Exchange { taken, given }, Exchange { taken: to, given: from }];
                    let is_allowed = bundles.follow(&chain);
                    if !is_allowed {
                        assert_eq!(bundles.shares(), start, "seed {seed}");
                        chain.iter().for_each(|&exchange| bundles.exchange(exchange));
                        refused += 1;
                    }
                    assert_eq!(all.contains(&bundles.shares()), is_allowed, "seed {seed}");
                    bundles.undo(&chain);
                }
            });
        }
        assert!(refused > 20);
    }
}
