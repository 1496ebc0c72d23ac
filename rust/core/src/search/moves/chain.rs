//! Ejection chains (Glover, 1996): each agent of a cycle takes one item and gives up another. Moves and swaps
//! are the chains of two agents.
//!
//! A best-first search from one agent returns the chain that gains most, where the gain is the reduced cost
//! saved plus the penalty removed. It prunes by Lin and Kernighan's criterion: a cycle that gains can be
//! walked so that every prefix gains, so only such prefixes are extended.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bundles::{Bundles, Exchange};
use super::penalty::Penalty;
use super::request::{Effort, Forced, Opening};
use crate::problem::row::Row;
use crate::support::tolerances::LEAST_CHAIN_GAIN;

const NONE: u32 = u32::MAX;
/// No link grows after this many steps, so that one search never holds up the clock.
const MOST_STEPS: u64 = 1 << 19;
/// So many links grow whatever the effort says of steps.
const FIRST_LINKS: usize = 8;
/// How often a search may try all that the pool offers, when rows limit the copies. Otherwise once will do.
const POOL_VISITS: u32 = 8;

/// One agent's part in a chain. It answers the step before with one pair and goes on with another.
#[derive(Clone, Copy, Debug)]
struct Link {
    before: u32,
    agent: u32,
    answer: u32,
    onward: u32,
    /// The first agent's pair that began the chain.
    opening: u32,
    /// The gain so far, apart from the first agent's penalty.
    gain: f64,
    /// The most that the first agent can add to that.
    potential: f64,
}

/// The tables that are kept from one search for a chain to the next.
#[derive(Debug)]
pub(crate) struct Chains {
    links: Vec<Link>,
    /// The links to grow, by the bits of their priority, which is positive.
    queue: BinaryHeap<(u64, Reverse<u32>)>,
    /// For each item, the highest priority with which it was reached.
    reached: Vec<f64>,
    /// For each item, the first agent's pair that ends a chain there.
    endings: Vec<u32>,
    /// The pool's pairs with those items, the most promising first.
    pool_endings: Vec<u32>,
    /// Whether rows limit the copies, so that the pool may have to join a chain more than once.
    pool_repeats: bool,
    /// The items that an agent holds on average, rounded up.
    mean_size: usize,
    /// The steps that it takes to ask the rows about one exchange.
    row_steps: u64,
}

impl Chains {
    pub fn new(bundles: &Bundles) -> Self {
        let ((agents, items), rows) = (bundles.graph.terms.shape(), bundles.graph.terms.rows);
        let owned = |item| bundles.holders(item).iter().filter(|&&pair| bundles.graph.is_real(pair)).count();
        Self {
            links: Vec::new(),
            queue: BinaryHeap::new(),
            reached: vec![0.0; items + 1],
            endings: vec![NONE; items + 1],
            pool_endings: Vec::new(),
            pool_repeats: rows.all().iter().any(Row::counts_copies),
            row_steps: ((0..items).map(|item| rows.of_item(item).len()).sum::<usize>() / (2 * items).max(1))
                as u64,
            mean_size: (0..items).map(owned).sum::<usize>().max(items).div_ceil(agents),
        }
    }

    /// The best chain that a search of this `effort` finds, if any gains.
    pub fn find<A: Penalty>(
        &mut self,
        bundles: &mut Bundles,
        penalties: &impl Fn(&Bundles, usize) -> A,
        opening: Opening,
        effort: Effort,
    ) -> Option<Vec<Exchange>> {
        let (chain, work) = if opening.giving {
            Search::<_, _, true>::new(self, bundles, penalties, opening.agent, effort).run(opening.forced)
        } else {
            Search::<_, _, false>::new(self, bundles, penalties, opening.agent, effort).run(opening.forced)
        };
        bundles.work += work;
        chain
    }

    /// `last` and the links before it.
    fn trail<'a>(&'a self, last: &'a Link) -> impl Iterator<Item = &'a Link> {
        std::iter::successors(Some(last), |link| self.links.get(link.before as usize))
    }

    #[inline]
    fn offer(&mut self, link: Link, item: u32, priority: f64) {
        if priority > self.reached[item as usize] {
            self.reached[item as usize] = priority;
            // Among equals the oldest comes first, so that short chains are tried before long ones.
            self.queue.push((priority.to_bits(), Reverse(self.links.len() as u32)));
            self.links.push(link);
        }
    }
}

/// One search. When `GIVING`, each agent passes an item to the next, and otherwise takes one from it.
struct Search<'s, A, F, const GIVING: bool> {
    chains: &'s mut Chains,
    bundles: &'s Bundles<'s>,
    penalties: &'s F,
    effort: Effort,
    /// The first agent, with its target and its present penalty.
    first: usize,
    target: A,
    penalty: f64,
    /// The most cost that its ending can save, and the least that counts for the penalty that it sheds.
    refund: f64,
    least_relief: f64,
    /// The gain to beat, and the last link and the ending of the best chain.
    gain: f64,
    best: Option<(Link, u32)>,
    /// Whether the pool can end every chain that reaches it, so that none needs to go on from there.
    pool_suffices: bool,
    pool_visits: u32,
    work: u64,
}

impl<'s, A: Penalty, F: Fn(&Bundles, usize) -> A, const GIVING: bool> Search<'s, A, F, GIVING> {
    fn new(
        chains: &'s mut Chains,
        bundles: &'s Bundles,
        penalties: &'s F,
        first: usize,
        effort: Effort,
    ) -> Self {
        let target = penalties(bundles, first);
        let penalty = target.penalty(bundles, first, 0.0, 0.0) + bundles.size_penalty(first);
        let (gain, pool_visits) =
            (LEAST_CHAIN_GAIN * penalty + A::LEAST_GAIN, if chains.pool_repeats { POOL_VISITS } else { 1 });
        Self {
            chains,
            bundles,
            penalties,
            effort,
            first,
            target,
            penalty,
            refund: 0.0,
            least_relief: 0.0,
            gain,
            best: None,
            pool_suffices: false,
            pool_visits,
            work: 1,
        }
    }

    /// What is taken and what is given, from what answers a step and what goes on.
    #[inline]
    fn turn<T>(answer: T, onward: T) -> (T, T) {
        if GIVING { (answer, onward) } else { (onward, answer) }
    }

    #[inline]
    fn exchange(answer: u32, onward: u32) -> Exchange {
        let (taken, given) = Self::turn(answer, onward);
        Exchange { taken, given }
    }

    /// The least that going on with `pair` adds to the cost.
    #[inline]
    fn least_cost(&self, pair: u32) -> f64 {
        let graph = self.bundles.graph;
        if GIVING { graph.regrets[pair as usize] } else { graph.pair(pair).cost }
    }

    /// The pairs that `agent` may give, or else those among which it may take, the most promising first.
    #[inline]
    fn choices(&self, agent: usize, giving: bool) -> &'s [u32] {
        let (held, all) = (&self.bundles.of[agent].pairs, self.bundles.graph.of_agent.of(agent));
        if giving {
            return held;
        }
        // Under quotas, what a short agent needs most can be among its dearest pairs.
        let is_open = agent == self.first && self.bundles.graph.terms.quotas.is_some();
        let width = self.effort.width.saturating_mul(self.chains.mean_size).saturating_add(held.len());
        if is_open { all } else { &all[..all.len().min(width)] }
    }

    /// The chain, and the work that it took.
    fn run(mut self, forced: Option<Forced>) -> (Option<Vec<Exchange>>, u64) {
        let (graph, only) = (self.bundles.graph, forced.and_then(|forced| forced.ending));
        let endings = if only.is_some() { only.as_slice() } else { self.choices(self.first, !GIVING) };
        self.open(forced, endings);
        if !self.chains.queue.is_empty() {
            self.mark(endings);
            let opened = std::mem::take(&mut self.work);
            let mut grown = 0;
            while grown < self.effort.links
                && let Some((priority, Reverse(link))) = self.chains.queue.pop()
            {
                let steps = if self.best.is_some() { self.effort.steps_to_better } else { self.effort.steps };
                let steps = if grown < FIRST_LINKS { MOST_STEPS } else { steps.min(MOST_STEPS) };
                if f64::from_bits(priority) <= self.gain || self.work >= steps {
                    break;
                }
                if !self.defer(link, f64::from_bits(priority), endings) {
                    self.grow(link);
                    grown += 1;
                }
            }
            endings.iter().for_each(|&pair| self.chains.endings[graph.pair(pair).item as usize] = NONE);
            self.work += opened + endings.len() as u64;
        }
        let chain = self.best.map(|(last, ending)| self.exchanges(&last, ending).collect());
        let Chains { links, queue, reached, .. } = self.chains;
        queue.clear();
        links.drain(..).for_each(|link| reached[graph.pair(link.onward).item as usize] = 0.0);
        (chain, self.work)
    }

    /// The chain in which the first agent answers `last` with `ending`.
    fn exchanges<'a>(&'a self, last: &'a Link, ending: u32) -> impl Iterator<Item = Exchange> + 'a {
        let others = self.chains.trail(last).filter(|link| link.before != NONE);
        others
            .map(|link| Self::exchange(link.answer, link.onward))
            .chain([Self::exchange(ending, last.opening)])
    }

    /// Notes where a chain can end.
    fn mark(&mut self, endings: &[u32]) {
        let (bundles, graph) = (self.bundles, self.bundles.graph);
        let mut spares = std::mem::take(&mut self.chains.pool_endings);
        spares.clear();
        self.pool_suffices = graph.terms.quotas.is_some() && !self.chains.pool_repeats;
        for &ending in endings.iter().filter(|&&pair| !GIVING || bundles.can_take(pair)) {
            let item = graph.pair(ending).item as usize;
            self.chains.endings[item] = ending;
            let is_able =
                |&spare: &u32| if GIVING { bundles.can_give(spare) } else { bundles.can_take(spare) };
            let spare = graph.spare(item).filter(is_able);
            self.pool_suffices &= spare.is_some();
            spares.extend(spare);
        }
        spares.sort_by(|&a, &b| self.least_cost(a).total_cmp(&self.least_cost(b)));
        self.chains.pool_endings = spares;
    }

    /// Queues each way for the first agent to begin.
    fn open(&mut self, forced: Option<Forced>, endings: &[u32]) {
        let (bundles, graph) = (self.bundles, self.bundles.graph);
        // An agent that begins by taking may end by giving up its costliest item.
        let costs = endings.iter().map(|&pair| graph.pair(pair).cost);
        self.refund = if GIVING { 0.0 } else { costs.fold(0.0, f64::max) };
        // The ending may undo the harm of the opening, unless both are known.
        self.least_relief = if endings.len() == 1 && forced.is_some() { f64::MIN } else { 0.0 };
        let mildest = self.mildest(endings, |_| true).unwrap_or(0.0);
        let (openings, bonus) = match &forced {
            Some(forced) => (std::slice::from_ref(&forced.opening), forced.allowance),
            None => (self.choices(self.first, GIVING), 0.0),
        };
        for &opening in openings {
            let (pair, least) = (graph.pair(opening), self.least_cost(opening));
            self.work += 1;
            if bonus + self.penalty + self.refund - least <= self.gain {
                break;
            }
            if pair.item as usize == graph.terms.items || !(GIVING || bundles.can_take(opening)) {
                continue;
            }
            let potential = self.potential(opening, mildest);
            let gain = bonus + if GIVING { pair.cost } else { -pair.cost };
            let link = Link {
                before: NONE,
                agent: pair.agent,
                answer: NONE,
                onward: opening,
                opening,
                gain,
                potential,
            };
            self.chains.offer(link, pair.item, bonus + potential - least);
        }
    }

    /// The most that the first agent can gain from `opening` and an ending of this `value`.
    #[inline]
    fn potential(&self, opening: u32, value: f64) -> f64 {
        let values = Self::turn(value, self.bundles.graph.pair(opening).value);
        let optimistic = self.target.optimistic_penalty(self.bundles, self.first, values, GIVING);
        self.refund + (self.penalty - optimistic).max(self.least_relief)
    }

    /// The value of the ending that the first agent would like best of those `allowed`: *nothing*, if it can.
    fn mildest(&self, endings: &[u32], mut allowed: impl FnMut(u32) -> bool) -> Option<f64> {
        let (bundles, graph) = (self.bundles, self.bundles.graph);
        let is_able = |&pair: &u32| if GIVING { bundles.can_take(pair) } else { bundles.can_give(pair) };
        if endings.len() > 1 && graph.room(self.first).filter(is_able).is_some_and(&mut allowed) {
            return Some(0.0);
        }
        endings.iter().copied().filter(is_able).fold(None, |best, pair| {
            let value = graph.pair(pair).value;
            let is_milder = best.is_none_or(|best| if GIVING { value > best } else { value < best });
            if is_milder && allowed(pair) { Some(value) } else { best }
        })
    }

    /// Puts an opening back at a lower priority if the rows allow it only with a harsher ending, or drops it if they
    /// allow it with none. Where bundles are hemmed in, such openings would otherwise use up the whole search.
    fn defer(&mut self, at: u32, priority: f64, endings: &[u32]) -> bool {
        let (bundles, link) = (self.bundles, self.chains.links[at as usize]);
        if link.before != NONE || bundles.state.is_none() {
            return false;
        }
        let mut asked = 0;
        let mildest = self.mildest(endings, |ending| {
            asked += 1;
            bundles.allows(Self::exchange(ending, link.opening))
        });
        self.work += asked * (1 + self.chains.row_steps);
        let potential = mildest.map_or(f64::NEG_INFINITY, |value| self.potential(link.opening, value));
        let is_lower = potential < link.potential;
        if is_lower {
            let item = bundles.graph.pair(link.opening).item;
            self.chains.reached[item as usize] = 0.0;
            self.chains.offer(Link { potential, ..link }, item, priority - (link.potential - potential));
        }
        is_lower
    }

    /// The pairs that may answer a step to `item`.
    #[inline]
    fn answers(&self, item: usize) -> &'s [u32] {
        let graph = self.bundles.graph;
        let all = graph.of_item.of(item);
        match (item < graph.terms.items, GIVING) {
            (true, true) => {
                &all[..all.len().min(self.effort.width.saturating_add(self.bundles.holders(item).len()))]
            }
            (true, false) => self.bundles.holders(item),
            (false, _) if self.pool_suffices => graph.pool_and_nothing(),
            (false, _) => all,
        }
    }

    /// Tries each agent that can answer a link.
    fn grow(&mut self, before: u32) {
        let (bundles, graph, link) = (self.bundles, self.bundles.graph, self.chains.links[before as usize]);
        for &answer in self.answers(graph.pair(link.onward).item as usize) {
            let pair = graph.pair(answer);
            let gain = link.gain + if GIVING { -pair.cost } else { pair.cost };
            self.work += 1;
            if (GIVING && gain + link.potential <= self.gain) || self.work >= MOST_STEPS {
                break;
            }
            let is_pool = pair.agent as usize == graph.terms.agents();
            let is_able = if GIVING { bundles.can_take(answer) } else { bundles.can_give(answer) };
            let may_repeat = is_pool && self.chains.pool_repeats && answer != link.onward;
            if !is_able || (!may_repeat && self.chains.trail(&link).any(|link| link.agent == pair.agent)) {
                continue;
            }
            let link = Link { before, agent: pair.agent, answer, gain, ..link };
            if is_pool && (self.pool_suffices || self.pool_visits == 0) {
                let spares = std::mem::take(&mut self.chains.pool_endings);
                self.go_on(link, &spares);
                self.chains.pool_endings = spares;
            } else {
                self.pool_visits -= u32::from(is_pool);
                self.go_on(link, self.choices(pair.agent as usize, GIVING));
            }
        }
    }

    /// Tries each of `choices` as the onward pair of `link`.
    #[inline]
    fn go_on(&mut self, link: Link, choices: &[u32]) {
        let (bundles, graph, agent) = (self.bundles, self.bundles.graph, link.agent as usize);
        let (target, answer) = ((self.penalties)(bundles, agent), graph.pair(link.answer).value);
        let for_sizes = bundles.size_penalty(agent);
        let gain = link.gain + target.penalty(bundles, agent, 0.0, 0.0) + for_sizes;
        for &onward in choices {
            let (pair, least) = (graph.pair(onward), self.least_cost(onward));
            self.work += 1;
            if gain + link.potential - least <= self.gain {
                break;
            }
            if onward == link.answer || !(GIVING || bundles.can_take(onward)) {
                continue;
            }
            let (taken, given) = Self::turn(answer, pair.value);
            let gain = gain - target.penalty(bundles, agent, taken, given);
            if gain + link.potential - least <= self.gain {
                continue;
            }
            let exchange = Self::exchange(link.answer, onward);
            let gain = gain - (for_sizes + bundles.size_penalty_change(exchange));
            let priority = gain + link.potential - least;
            self.work += self.chains.row_steps;
            if priority <= self.gain || !bundles.allows(exchange) {
                continue;
            }
            let next = Link { onward, gain: gain + if GIVING { pair.cost } else { -pair.cost }, ..link };
            let ending = self.chains.endings[pair.item as usize];
            if ending != NONE && ending != link.opening {
                self.close(next, ending);
            }
            // With no limits, a chain through *nothing* is two chains, and each is found alone.
            if pair.item as usize != graph.terms.items || graph.terms.has_limits() {
                self.chains.offer(next, pair.item, priority);
            }
        }
    }

    /// Keeps the chain in which the first agent answers `last` with `ending`, if it is the best so far.
    #[inline]
    fn close(&mut self, last: Link, ending: u32) {
        let graph = self.bundles.graph;
        let (opening, answer) = (graph.pair(last.opening), graph.pair(ending));
        let (taken, given) = Self::turn(answer.value, opening.value);
        let exchange = Self::exchange(ending, last.opening);
        let for_sizes = self.bundles.size_penalty(self.first) + self.bundles.size_penalty_change(exchange);
        let relief = self.penalty - self.target.penalty(self.bundles, self.first, taken, given) - for_sizes;
        let total = last.gain + if GIVING { -answer.cost } else { answer.cost } + relief;
        if total > self.gain.max(LEAST_CHAIN_GAIN * (last.potential + opening.cost.abs()))
            && self.bundles.allows(exchange)
            && self.bundles.allows_all(self.exchanges(&last, ending))
        {
            (self.gain, self.best) = (total, Some((last, ending)));
        }
    }
}
