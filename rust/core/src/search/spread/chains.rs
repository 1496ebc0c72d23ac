//! Load balancing by shortest augmenting paths, as for an optimal semi-matching (Harvey, Ladner, Lovász and
//! Tamir, 2003): each path moves a unit from the fullest node to one that has at least two fewer.

use std::collections::BinaryHeap;
use std::ops::Range;

use crate::problem::pairs::Pairs;
use crate::problem::scoring::rank;
use crate::search::pairs::prices::Prices;
use crate::search::pairs::tolled::Tolled;
use crate::state::State;
use crate::support::parallel;
use crate::support::tolerances::SMALLEST_SHARE;
use crate::{Result, Run, Share, Terms, in_order};

/// Nodes that are all the same to one node of the other side, which holds some of them.
struct Tie {
    holder: usize,
    /// Those that it may take or give up, ascending.
    members: Vec<u32>,
    held: Vec<(usize, f64)>,
}

impl Tie {
    fn can_give(&self, node: usize) -> bool {
        self.amount(node) > SMALLEST_SHARE && self.members.binary_search(&(node as u32)).is_ok()
    }
    fn amount(&self, node: usize) -> f64 {
        self.held.iter().find(|own| own.0 == node).map_or(0.0, |own| own.1)
    }
}

/// The holder of `tie` passes its share of `from` on to `to`.
#[derive(Clone, Copy)]
struct Link {
    tie: usize,
    from: usize,
    to: usize,
}

pub struct Chains<'a, 'm> {
    pairs: &'a Pairs<'m>,
    side: Range<usize>,
    ties: Vec<Tie>,
    /// The shares that are in no tie.
    staying: Vec<Share>,
    /// For each node, its count, and the ties by which it is held.
    counts: Vec<f64>,
    held_in: Vec<Vec<usize>>,
    /// For each node, whether the proof lets its count change.
    is_free: Vec<bool>,
    /// The allocation, which is whole, if there are rows to keep or pairs to prefer.
    state: Option<State<'a>>,
    /// How each node was reached. What a failed search reached can never lead anywhere, so it stays marked.
    links: Vec<Option<Link>>,
    is_tie_seen: Vec<bool>,
    is_full: Vec<bool>,
}

impl<'a, 'm> Chains<'a, 'm> {
    /// `None` if no count on `side` could fall for a lower one to rise.
    pub fn new(
        pairs: &'a Pairs<'m>,
        terms: &Terms<'a>,
        side: Range<usize>,
        shares: &[Share],
        prices: Option<Prices>,
        run: &Run,
    ) -> Result<Option<Self>> {
        let (agents, nodes, of_items) = (pairs.agents, pairs.nodes(), side.start > 0);
        let (mut counts, mut holdings) = (vec![0.0; nodes], vec![Vec::new(); nodes]);
        let mut staying = Vec::new();
        for &share in shares {
            let (value, ends) =
                (pairs.value(share.agent, share.item) + 0.0, [share.agent, agents + share.item]);
            let [node, holder] = if of_items { [ends[1], ends[0]] } else { ends };
            counts[node] += share.amount;
            if of_items || value == 0.0 {
                holdings[holder].push((value, node, share.amount))
            } else {
                staying.push(share)
            }
        }
        let fullest = side
            .clone()
            .filter(|&node| counts[node] > pairs.least[node] as f64)
            .map(|node| counts[node])
            .fold(0.0, f64::max);
        if !side
            .clone()
            .any(|node| counts[node] < (fullest - 1.0).min(pairs.most[node] as f64) - SMALLEST_SHARE)
        {
            return Ok(None);
        }
        let tolled = prices.map(|prices| Tolled::new(pairs, prices, shares, run)).transpose()?;
        if let Some(None) = tolled {
            return Ok(None);
        }
        let tolled = tolled.flatten();
        let is_free =
            (0..nodes).map(|node| tolled.as_ref().is_none_or(|tolled| tolled.is_free(node))).collect();
        let ties_of =
            |at: usize| run.check().map(|()| ties_of(pairs, tolled.as_ref(), at, holdings[at].clone()));
        let ties: Vec<_> = parallel::map(holdings.len(), ties_of).collect::<Result<_>>()?;
        let ties: Vec<Tie> = ties.into_iter().flatten().collect();
        let mut held_in = vec![Vec::new(); nodes];
        ties.iter().enumerate().for_each(|(at, tie)| tie.held.iter().for_each(|own| held_in[own.0].push(at)));
        let (links, is_tie_seen, is_full) = (vec![None; nodes], vec![false; ties.len()], vec![false; nodes]);
        let is_limited = !terms.rows.is_empty() || !terms.tie_break.previous.is_empty();
        let state = is_limited.then(|| State::new(*terms, shares.iter().copied()));
        Ok(Some(Self {
            pairs,
            side,
            ties,
            staying,
            counts,
            held_in,
            state,
            links,
            is_tie_seen,
            is_full,
            is_free,
        }))
    }

    /// Lowers the highest count that can be lowered, until none can.
    pub fn even_out(mut self, run: &Run) -> Result<Vec<Share>> {
        let mut fullest: BinaryHeap<_> =
            self.side.clone().map(|node| (rank(self.counts[node]), node)).collect();
        while let Some((key, node)) = fullest.pop() {
            run.check()?;
            let spare = self.counts[node] - self.pairs.least[node] as f64;
            if key != rank(self.counts[node])
                || spare <= SMALLEST_SHARE
                || !self.is_free[node]
                || self.links[node].is_some()
            {
                continue;
            }
            if let Some(chain) = self.search(node).filter(|chain| self.is_allowed(chain)) {
                let end = self.follow(&chain, spare);
                fullest.extend([node, end].map(|node| (rank(self.counts[node]), node)));
            }
        }
        let mut shares = std::mem::take(&mut self.staying);
        for (at, tie) in self.ties.iter().enumerate() {
            shares.extend(tie.held.iter().map(|&(node, amount)| {
                let (agent, item) = self.pair(at, node);
                Share { agent, item, amount }
            }));
        }
        Ok(in_order(shares))
    }

    fn pair(&self, tie: usize, node: usize) -> (usize, usize) {
        let holder = self.ties[tie].holder;
        (holder.min(node), holder.max(node) - self.pairs.agents)
    }

    fn room(&self, node: usize) -> f64 {
        self.pairs.most[node] as f64 - self.counts[node]
    }

    /// A shortest chain from `start` to a node with room whose count is lower by more than one, end first.
    fn search(&mut self, start: usize) -> Option<Vec<Link>> {
        self.links[start] = Some(Link { tie: 0, from: start, to: start });
        let (mut reached, mut seen, mut next, mut end) = (vec![start], Vec::new(), 0, None);
        while let Some(&from) = reached.get(next).filter(|_| end.is_none()) {
            next += 1;
            for position in 0..self.held_in[from].len() {
                let (tie, first) = (self.held_in[from][position], reached.len());
                if end.is_none() && !self.is_tie_seen[tie] && self.ties[tie].can_give(from) {
                    // Under rows, what may be taken depends on what is given up.
                    self.is_tie_seen[tie] = self.state.is_none();
                    seen.push(tie);
                    self.reach_members(tie, from, &mut reached);
                    let ends = reached[first..].iter().copied().filter(|&node| self.may_end(start, node));
                    end = ends.min_by_key(|&node| rank(self.counts[node]));
                }
            }
        }
        let chain = end.map(|end| {
            let before = |link: &Link| self.links[link.from].filter(|_| link.from != start);
            std::iter::successors(self.links[end], before).collect()
        });
        // A group's copies may bar an end for one start and not for another.
        if chain.is_some() || self.state.is_some() {
            reached.into_iter().for_each(|node| self.links[node] = None);
            seen.into_iter().for_each(|tie| self.is_tie_seen[tie] = false);
        }
        chain
    }

    fn reach_members(&mut self, tie: usize, from: usize, reached: &mut Vec<usize>) {
        self.ties[tie]
            .held
            .iter()
            .for_each(|&(node, amount)| self.is_full[node] = amount >= 1.0 - SMALLEST_SHARE);
        for to in self.ties[tie].members.iter().map(|&node| node as usize) {
            let ((giver, given), (taker, taken)) = (self.pair(tie, from), self.pair(tie, to));
            let is_allowed = |state: &State| {
                let (none, was_held) =
                    (state.terms.items, |agent, item| state.terms.tie_break.was_held(agent, item));
                let fits = match giver == taker {
                    true => state.allows_swap(giver, taken, given),
                    false => state.allows_swap(giver, none, given) && state.allows_swap(taker, taken, none),
                };
                fits && (was_held(taker, taken) || !was_held(giver, given))
            };
            if self.links[to].is_none() && !self.is_full[to] && self.state.as_ref().is_none_or(is_allowed) {
                self.links[to] = Some(Link { tie, from, to });
                reached.push(to);
            }
        }
        self.ties[tie].held.iter().for_each(|own| self.is_full[own.0] = false);
    }

    fn may_end(&self, start: usize, node: usize) -> bool {
        let agents = self.pairs.agents;
        let fits = |state: &State| node < agents || state.allows_copies(node - agents, start - agents);
        self.counts[node] < self.counts[start] - 1.0 - SMALLEST_SHARE
            && self.is_free[node]
            && self.room(node) > SMALLEST_SHARE
            && self.state.as_ref().is_none_or(fits)
    }

    /// Notes `chain` in the state, unless its links break a row together.
    fn is_allowed(&mut self, chain: &[Link]) -> bool {
        let pairs: Vec<_> = chain
            .iter()
            .flat_map(|link| [link.from, link.to].map(|node| self.pair(link.tie, node)))
            .collect();
        let Some(state) = &mut self.state else { return true };
        pairs.iter().for_each(|&(agent, item)| state.apply(agent, item));
        let is_feasible = state.is_feasible();
        if !is_feasible {
            pairs.iter().for_each(|&(agent, item)| state.apply(agent, item));
        }
        is_feasible
    }

    /// Moves as much as fits along `chain`, at most `spare`, and returns its end.
    fn follow(&mut self, chain: &[Link], spare: f64) -> usize {
        let fits = |link: &Link| {
            self.ties[link.tie].amount(link.from).min(1.0 - self.ties[link.tie].amount(link.to))
        };
        let moved = chain.iter().map(fits).fold(spare.min(self.room(chain[0].to)), f64::min);
        for &Link { tie, from, to } in chain {
            for (node, change) in [(from, -moved), (to, moved)] {
                let amount = self.ties[tie].amount(node) + change;
                self.ties[tie].held.retain(|own| own.0 != node);
                self.held_in[node].retain(|&other| other != tie);
                if amount > 0.0 {
                    self.ties[tie]
                        .held
                        .push((node, if amount > 1.0 - 4.0 * f64::EPSILON { 1.0 } else { amount }));
                    self.held_in[node].push(tie);
                }
                self.counts[node] += change;
            }
        }
        chain[0].to
    }
}

/// A tie for each value that `holder` holds. `held` has the value, the node and the amount of each share.
fn ties_of(
    pairs: &Pairs,
    tolled: Option<&Tolled>,
    holder: usize,
    mut held: Vec<(f64, usize, f64)>,
) -> Vec<Tie> {
    held.sort_by_cached_key(|entry| rank(entry.0));
    let tie = |same: &[(f64, usize, f64)]| {
        (
            same[0].0,
            Tie { holder, members: Vec::new(), held: same.iter().map(|own| (own.1, own.2)).collect() },
        )
    };
    let (values, mut ties): (Vec<f64>, Vec<Tie>) = held.chunk_by(|a, b| a.0 == b.0).map(tie).unzip();
    if let Some(&lowest) = values.first() {
        pairs.for_each(
            holder,
            #[inline(always)]
            |node, value| {
                if value >= lowest
                    && let Ok(at) = values.binary_search_by(|own| own.total_cmp(&(value + 0.0)))
                    && tolled.is_none_or(|tolled| {
                        tolled.ties(holder.min(node), holder.max(node) - pairs.agents, value)
                    })
                {
                    ties[at].members.push(node as u32);
                }
            },
        );
    }
    ties
}
