//! Kicks, which leave a local optimum: a pair is forced on an agent at a loss, by one chain after another.

use super::bundles::Exchange;
use super::descent::{Descent, draw};
use super::kempe::kempe;
use super::penalty::Penalty;
use super::request::{Forced, Opening};
use super::response::greedy_response;

/// The most items that an agent drops to make way for one, besides the one that it exchanges for it.
const MOST_DROPS: usize = 2;
/// A forced chain may lose this many times the dearest pair and its first agent's worst penalty.
const ALLOWANCE: f64 = 100.0;
/// The most pairs that one shake forces, and the steps after which it forces no more.
const SHAKE: usize = 32;
const SHAKE_STEPS: u64 = 1 << 18;
/// A response overlooks up to this part of the items that its agent lacks, as some are not to be had.
const OVERLOOKED: f64 = 0.3;

impl<A: Penalty> Descent<'_, A> {
    /// Gives `wanted` to its agent at the least loss found, after dropping what stands in the way.
    /// If that fails, some drops may have been made.
    pub fn force(&mut self, wanted: u32) -> bool {
        if let Some(is_switched) = self.switch_for(wanted) {
            return is_switched;
        }
        if self.bundles.has_clash(wanted) && self.rng.bool() && self.swap_for(wanted) {
            return true;
        }
        let agent = self.bundles.graph.pair(wanted).agent as usize;
        for drops in 0..=MOST_DROPS {
            if self.bundles.can_give(wanted) || self.push(wanted, None) {
                return true;
            }
            let room = self.bundles.graph.room(agent).filter(|&room| self.bundles.can_take(room));
            let blocker = self.draw_blocker(agent, wanted).filter(|_| drops < MOST_DROPS);
            if !blocker.is_some_and(|blocker| {
                (room.is_some() && self.push(blocker, room)) || self.push(blocker, None)
            }) {
                break;
            }
        }
        false
    }

    /// Forces some pairs on some agents, whatever that loses.
    pub fn shake(&mut self) {
        let (agents, end) = (self.bundles.graph.terms.agents(), self.bundles.work + SHAKE_STEPS);
        for _ in 0..self.rng.usize(..=SHAKE.min(2 * agents)) {
            let agent = self.rng.usize(..agents);
            self.draw_pair(agent).filter(|_| self.bundles.work < end).map(|wanted| self.force(wanted));
        }
    }

    /// Forces a good on `agent`, or its chore on another, and lets it go on from there. That can drop several
    /// items for one, or one for several. Stays only if all that gains.
    pub fn try_kick(&mut self, agent: usize) -> bool {
        self.try_out(self.least_gain(agent), |descent| descent.kick(agent))
    }

    /// The same, whatever it gains. If that fails, some drops may have been made.
    pub fn kick(&mut self, agent: usize) -> bool {
        let wanted = if self.draw_giving(agent) { self.draw_rival(agent) } else { self.draw_pair(agent) };
        let Some(wanted) = wanted else { return false };
        let is_forced = self.force(wanted);
        self.bundles.pinned = Some(wanted);
        (0..MOST_DROPS).all(|_| is_forced && self.improve(agent));
        self.bundles.pinned = None;
        is_forced
    }

    /// Gives `agent` a bundle that it picks afresh, when each unit of value is worth `rate` against
    /// costs. Stays only if that gains.
    pub fn try_response(&mut self, agent: usize, rate: f64) -> bool {
        !self.draw_giving(agent)
            && self.try_out(self.least_gain(agent), |descent| descent.respond(agent, rate))
    }

    /// Changes the bundle of `agent` toward its greedy response as far as chains allow. False if nothing changed.
    pub fn respond(&mut self, agent: usize, rate: f64) -> bool {
        let (graph, overlooked) = (self.bundles.graph, OVERLOOKED * self.rng.f64());
        let mut dropped = self.bundles.of[agent].pairs.clone();
        let worth = |pair: u32| match dropped.contains(&pair) || self.rng.f64() >= overlooked {
            true => rate * graph.pair(pair).value - graph.pair(pair).cost,
            false => 0.0,
        };
        let mut added = greedy_response(&mut self.bundles, agent, worth);
        dropped.retain(|pair| graph.is_real(*pair) && !added.contains(pair));
        added.retain(|&pair| self.bundles.can_take(pair));
        let (room, wanted) = (graph.room(agent), added.len());
        while !added.is_empty() {
            // It takes an item for nothing if it can, else for another, and drops one only when it must.
            let givens = || room.iter().chain(&dropped);
            let takes = givens().flat_map(|&given| added.iter().map(move |&taken| Exchange { taken, given }));
            let drops =
                room.iter().flat_map(|&taken| dropped.iter().map(move |&given| Exchange { taken, given }));
            let Some(Exchange { taken, given }) =
                takes.chain(drops).find(|&step| self.bundles.can_make(step))
            else {
                break;
            };
            let is_made = if graph.is_real(taken) {
                self.push(taken, Some(given))
            } else {
                self.push(given, Some(taken))
            };
            if !is_made {
                return false;
            }
            added.retain(|&pair| pair != taken);
            dropped.retain(|&pair| pair != given);
        }
        added.len() < wanted
    }

    /// A smaller gain for `agent` than this may be a rounding error.
    fn least_gain(&self, agent: usize) -> f64 {
        f64::EPSILON.sqrt() * self.penalties[agent].penalty(&self.bundles, agent, 0.0, 0.0)
    }

    /// Makes the agent of `opening` take that pair, or give it up if it holds it, for `ending` or anything.
    pub(super) fn push(&mut self, opening: u32, ending: Option<u32>) -> bool {
        let agent = self.bundles.graph.pair(opening).agent as usize;
        let forced = Some(Forced { opening, ending, allowance: self.allowance(opening) });
        self.follow(Opening { agent, giving: self.bundles.can_give(opening), forced })
    }

    /// Hands out one `more` copy of the item of the pool's pair `spare`, or else takes one back.
    pub(super) fn push_copy(&mut self, spare: u32, more: bool) -> bool {
        let (graph, item) = (self.bundles.graph, self.bundles.graph.pair(spare).item as usize);
        let pairs = if more { graph.of_item.of(item) } else { self.bundles.holders(item) };
        let Some(&pair) = pairs.iter().find(|&&pair| graph.is_real(pair)) else { return false };
        let forced = Some(Forced { opening: spare, ending: None, allowance: self.allowance(pair) });
        self.follow(Opening { agent: graph.terms.agents(), giving: more, forced })
    }

    /// What a chain may lose that forces the real pair `pair` on its agent, or away from it.
    fn allowance(&self, pair: u32) -> f64 {
        let (graph, agent) = (self.bundles.graph, self.bundles.graph.pair(pair).agent as usize);
        let size: f64 = self.bundles.of[agent]
            .pairs
            .iter()
            .chain([&pair])
            .map(|&pair| graph.pair(pair).value.abs())
            .sum();
        let worst = self.penalties[agent].penalty(&self.bundles, agent, -size, 0.0);
        (ALLOWANCE * (graph.largest_cost + if worst.is_finite() { worst } else { 0.0 }))
            .max(f64::MIN_POSITIVE)
    }

    /// Gives `wanted` to its agent by Kempe's exchange with one who holds its item.
    fn swap_for(&mut self, wanted: u32) -> bool {
        let graph = self.bundles.graph;
        let held = self.rng.choice(self.bundles.holders(graph.pair(wanted).item as usize)).copied();
        let exchanges =
            held.filter(|&held| graph.is_real(held)).and_then(|held| kempe(&mut self.bundles, held, wanted));
        exchanges.is_some_and(|exchanges| self.make(exchanges))
    }

    /// A real pair that `agent` does not hold, the cheap ones more often.
    pub fn draw_pair(&mut self, agent: usize) -> Option<u32> {
        self.draw_among(self.bundles.graph.of_agent.of(agent))
    }

    /// Another agent's pair with one of the items of `agent`, the cheap ones more often.
    fn draw_rival(&mut self, agent: usize) -> Option<u32> {
        let graph = self.bundles.graph;
        let held = self.rng.choice(&self.bundles.of[agent].pairs).filter(|&&pair| graph.is_real(pair))?;
        let item = graph.pair(*held).item as usize;
        self.draw_among(graph.of_item.of(item))
    }

    /// One of `pairs` that is real and free.
    fn draw_among(&mut self, pairs: &[u32]) -> Option<u32> {
        let place = draw(&mut self.rng, 1.0..pairs.len() as f64 + 1.0) as usize;
        self.bundles.work += place as u64;
        let free =
            pairs.iter().filter(|&&pair| self.bundles.graph.is_real(pair) && self.bundles.can_take(pair));
        free.take(place).last().copied()
    }

    /// One of the pairs of `agent` that stand in the way of `wanted`.
    pub(super) fn draw_blocker(&mut self, agent: usize, wanted: u32) -> Option<u32> {
        let (state, item) =
            (self.bundles.state.as_ref()?, |pair: u32| self.bundles.graph.pair(pair).item as usize);
        let held = self.bundles.of[agent].pairs.iter().copied();
        self.rng
            .choice(held.filter(|&pair| state.blocks(agent, item(pair), item(wanted))).collect::<Vec<_>>())
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::Share;
    use crate::search::moves::penalty::Shortfall;
    use crate::search::moves::testing::{plain, started, with_bundles};

    /// Whether plain chains change anything, and where kicks end, for one agent with these values who may hold
    /// item 0 or else items 1 and 2.
    fn timetable(values: [f64; 3], start: &[usize]) -> (bool, Vec<usize>) {
        let mut case = plain(ndarray::arr2(&[values]));
        (case.quotas, case.conflicts) =
            (Some([vec![0], vec![3], vec![0; 3], vec![1; 3]]), vec![[0, 1], [0, 2]]);
        let start = Vec::from_iter(start.iter().map(|&item| Share { agent: 0, item, amount: 1.0 }));
        with_bundles(&case, &start, |bundles, _| {
            let mut descent = Descent::new(bundles, Rng::with_seed(0));
            descent.penalties[0] = Shortfall { utility: 100.0, rate: 1.0 };
            let is_plain = descent.improve(0);
            (0..100).for_each(|_| _ = descent.try_kick(0));
            (is_plain, descent.bundles.shares().iter().map(|share| share.item).collect())
        })
    }

    #[test]
    fn a_kick_drops_two_items_for_one() {
        assert_eq!(timetable([7.0, 3.0, 3.0], &[1, 2]), (false, vec![0]));
    }

    #[test]
    fn a_kick_drops_one_item_for_two() {
        assert_eq!(timetable([5.0, 3.0, 3.0], &[0]), (false, vec![1, 2]));
    }

    #[test]
    fn forced_chains_keep_every_term_and_can_be_taken_back() {
        let mut forced = 0;
        for (seed, case, all, start) in started(0..1500) {
            with_bundles(&case, &start, |bundles, weights| {
                let mut descent = Descent::<Shortfall>::new(bundles, Rng::with_seed(seed));
                for agent in (0..weights.len()).cycle().take(12) {
                    let Some(wanted) = descent.draw_pair(agent) else { continue };
                    let is_forced = descent.force(wanted);
                    assert!(all.contains(&descent.bundles.shares()), "seed {seed}");
                    assert!(!is_forced || descent.bundles.can_give(wanted), "seed {seed}");
                    forced += usize::from(is_forced);
                    descent.respond(agent, 1.0);
                    assert!(all.contains(&descent.bundles.shares()), "seed {seed}");
                }
                descent.take_back();
                assert_eq!(descent.bundles.shares(), start, "seed {seed}");
            });
        }
        assert!(forced > 1000);
    }
}
