//! Candidate lists: the pairs of the lowest reduced cost for each item and each agent, found in a few passes
//! over the valuations.

use fastrand::Rng;

use super::graph::{Graph, LeftOut, Pair};
use super::prices::{Prices, balance};
use super::size_prices::{Priced, price_sizes};
use super::top_items::top_items;
use crate::{Column, FORBIDDEN, Matrix, Rule, Run, Share, Terms, in_order};

/// Each item keeps enough of its highest bids for this many pairs in all. Under quotas, so does each agent.
const PAIRS: usize = 1 << 16;
/// However many items there are, each keeps this many for each of its owners.
const LEAST_WIDTH: usize = 3;
/// Costs are multiples of this part of the price.
const GRAIN: f64 = 1e-8;

/// The part of `whole`, which is sorted by item, that concerns `item`.
pub(crate) fn owners(whole: &[Share], item: usize) -> &[Share] {
    // Usually each item has one owner, and then its share is at the item's own position.
    let alone = |at: usize| whole.get(at).is_none_or(|share| share.item != item);
    if !alone(item) && alone(item + 1) && alone(item.wrapping_sub(1)) {
        return &whole[item..=item];
    }
    let rest = &whole[whole.partition_point(|share| share.item < item)..];
    &rest[..rest.partition_point(|share| share.item == item)]
}

/// Raises each agent's entry of `goods` to its value in `column`, unless it is among the sorted `chosen`.
pub(crate) fn note_goods_left_out(goods: &mut [f64], column: Column, chosen: &[Pair]) {
    if column.rows.is_none() {
        let mut from = 0;
        for end in chosen.iter().map(|pair| pair.agent as usize).chain([goods.len()]) {
            let stretch = goods[from..end].iter_mut().zip(&column.values[from..end]);
            stretch.for_each(|(good, &value)| *good = crate::problem::matrix::larger(*good, value));
            from = end + 1;
        }
        return;
    }
    let is_left_out = |agent: usize| chosen.binary_search_by_key(&agent, |pair| pair.agent as usize).is_err();
    for (agent, value) in column.entries() {
        if value > goods[agent] && is_left_out(agent) {
            goods[agent] = value;
        }
    }
}

/// Picks the pairs that a search may use.
pub(crate) struct Candidates<'a, 'b, 'm> {
    pub valuations: &'b Matrix<'m>,
    pub terms: Terms<'a>,
    /// The allocation whose pairs must be among them.
    pub whole: &'b [Share],
    pub run: &'b Run,
}

/// Some pairs, what they leave out, and the prices and tolls that suit them.
struct Choice {
    pairs: Vec<Pair>,
    left_out: Vec<LeftOut>,
    prices: Vec<f64>,
    tolls: Vec<f64>,
}

/// What one block of items adds to a graph, and room for its work.
#[derive(Default)]
struct Block {
    pairs: Vec<Pair>,
    goods: Vec<f64>,
    chosen: Vec<Pair>,
    bids: Vec<f64>,
}

impl<'a> Candidates<'a, '_, '_> {
    /// The graph of each item's highest bids, and under quotas of each agent's. `None` if it is late before
    /// a first choice is made.
    pub fn graph(&self, Prices { weights, tolls }: Prices, rule: Rule) -> Option<Graph<'a>> {
        let is_partial = self.terms.has_limits() && self.valuations.cells() > PAIRS;
        let mut best = if is_partial { self.top_items(|_, _, value| value)? } else { Vec::new() };
        best.extend(self.terms.tie_break.previous.iter().map(|&[agent, item]| Share {
            agent,
            item,
            amount: 1.0,
        }));
        let best = in_order(best);
        let first = self.choose(Prices { weights, tolls }, &best)?;
        // The first choice gave prices, which show the pairs that are good value and not just good.
        let second = || {
            let mut wanted =
                self.top_items(|agent, item, value| weights[agent] * value - first.prices[item])?;
            wanted.extend(best);
            self.choose(Prices { weights, tolls: &first.tolls }, &in_order(wanted))
        };
        let Choice { mut pairs, left_out, prices, tolls } =
            is_partial.then(second).flatten().unwrap_or(first);
        // Under Nash's rule costs are part of the objective, and must come from the given weights alone.
        let (given, is_free) = (Prices { weights, tolls: &tolls }, !matches!(rule, Rule::Nash { .. }));
        if let Some(Priced { bids, prices, tolls }) =
            is_free.then(|| price_sizes(&self.terms, &pairs, given, self.run)).flatten()
        {
            pairs
                .iter_mut()
                .zip(bids)
                .for_each(|(pair, bid)| pair.cost = cost(prices[pair.item as usize], bid));
            return Some(Graph::new(self.terms, pairs, (&prices, &tolls), left_out));
        }
        for pair in &mut pairs {
            pair.cost = cost(prices[pair.item as usize], Prices { weights, tolls: &tolls }.bid(pair));
        }
        Some(Graph::new(self.terms, pairs, (&prices, &tolls), left_out))
    }

    fn choose(&self, given: Prices, wanted: &[Share]) -> Option<Choice> {
        let ((pairs, left_out), mut tolls) = (self.highest_bids(given, wanted)?, given.tolls.to_vec());
        let prices = balance(&self.terms, &pairs, given.weights, &mut tolls, self.run);
        Some(Choice { pairs, left_out, prices, tolls })
    }

    /// Each agent's best pairs by `worth`, sorted by item.
    fn top_items(&self, worth: impl Fn(usize, usize, f64) -> f64 + Sync) -> Option<Vec<Share>> {
        let agents = self.terms.agents();
        let count = (PAIRS / 2).max(LEAST_WIDTH * self.whole.len()).div_ceil(agents) + LEAST_WIDTH;
        top_items(self.valuations, count, worth, self.run)
    }

    /// The pairs of the allocation, of `wanted` and of each item's highest bids, and what they leave out.
    fn highest_bids(&self, prices: Prices, wanted: &[Share]) -> Option<(Vec<Pair>, Vec<LeftOut>)> {
        let (terms, run) = (&self.terms, self.run);
        let has_minimums = terms.rows.has_minimums();
        let add = |block: &mut Block, item: usize, column: Column| {
            let Block { pairs, goods, chosen, bids } = block;
            let (holders, wanted) = (owners(self.whole, item), owners(wanted, item));
            let width = (PAIRS / terms.items).max(LEAST_WIDTH * holders.len().max(1));
            usable(terms, has_minimums, item, column, width, chosen);
            keep_highest(chosen, width + holders.len(), |pair| prices.bid(pair), bids, item);
            let pair = |share: &Share| Pair::new(share.agent, item, self.valuations.get(share.agent, item));
            chosen.extend(holders.iter().map(pair));
            chosen.extend(wanted.iter().map(pair).filter(|pair| may_help(terms, has_minimums, pair)));
            chosen.sort_by_key(Pair::key);
            chosen.dedup_by_key(|pair| pair.agent);
            note_goods_left_out(goods, column, chosen);
            pairs.extend_from_slice(chosen);
        };
        let start = || Block { goods: vec![0.0; terms.agents()], ..Block::default() };
        let blocks = self.valuations.fold_blocks(run, start, add);
        let (mut pairs, mut goods) = (Vec::new(), Vec::new());
        for block in blocks.ok()? {
            pairs.extend(block.pairs);
            goods.push(block.goods);
        }
        Some((pairs, LeftOut::goods(terms.agents(), &goods)))
    }
}

/// Whether `pair` is a good, or a lower limit or a tie-break may call for it. `has_minimums` says if a row has one.
fn may_help(terms: &Terms, has_minimums: bool, pair: &Pair) -> bool {
    pair.value > 0.0
        || !terms.tie_break.is_empty()
        || has_minimums
        || terms.bundle_sizes(pair.agent as usize).0 > 0
        || terms.copies(pair.item as usize).0 > 0
}

/// Replaces `pairs` by those of `item` that a best allocation may need, in order of agents and with no cost.
///
/// With no limits, an item harms nobody by going to an agent for whom it is a good, or else is worth 0. With
/// them, only `most_zeros` of the zeros that a sparse matrix leaves out are listed.
fn usable(
    terms: &Terms,
    has_minimums: bool,
    item: usize,
    column: Column,
    most_zeros: usize,
    pairs: &mut Vec<Pair>,
) {
    let pair = |(agent, value): (usize, f64)| Pair::new(agent, item, value);
    let agents = terms.agents();
    let is_absent =
        |agent: &usize| column.rows.is_some_and(|rows| rows.binary_search(&(*agent as u32)).is_err());
    let absent = (0..if column.absent_zero { agents } else { 0 }).map(|turn| (item + turn) % agents);
    let absent = absent.filter(is_absent).map(|agent| (agent, 0.0));
    let allowed = column.entries().filter(|entry| entry.1 != FORBIDDEN);
    let highest = column.highest();
    pairs.clear();
    if terms.has_limits() {
        let all = allowed.chain(absent.take(most_zeros)).map(pair);
        pairs.extend(all.filter(|pair| may_help(terms, has_minimums, pair)));
        pairs.sort_by_key(Pair::key);
    } else if highest == 0.0 {
        pairs.extend(allowed.filter(|entry| entry.1 == 0.0).chain(absent).take(1).map(pair));
    } else {
        pairs.extend(allowed.filter(|entry| highest < 0.0 || entry.1 > 0.0).map(pair));
    }
}

/// How far `bid` falls short of `price`, rounded so that errors in the weights do not look like costs to
/// save.
fn cost(price: f64, bid: f64) -> f64 {
    let grain = price.abs() * GRAIN;
    let rounded = ((price - bid) / grain).round() * grain;
    if rounded.is_finite() { rounded } else { price - bid }
}

/// Keeps the `count` highest bids for `item`. Equal ones are drawn by lot, so that every agent keeps some
/// pairs.
fn keep_highest(
    pairs: &mut Vec<Pair>,
    count: usize,
    bid: impl Fn(&Pair) -> f64,
    bids: &mut Vec<f64>,
    item: usize,
) {
    if pairs.len() <= count {
        return;
    }
    bids.clear();
    bids.extend(pairs.iter().map(&bid));
    let last = *bids.select_nth_unstable_by(count - 1, |a, b| b.total_cmp(a)).1;
    let (low, high) = (last - GRAIN * last.abs(), last + GRAIN * last.abs());
    let mut places = count - bids.iter().filter(|&&bid| bid > high).count();
    let mut equals = bids.iter().filter(|&&bid| bid >= low && bid <= high).count();
    let mut rng = Rng::with_seed(item as u64);
    pairs.retain(|pair| {
        if !(low..=high).contains(&bid(pair)) {
            return bid(pair) > high;
        }
        let wins = rng.usize(..equals) < places;
        (equals, places) = (equals - 1, places - usize::from(wins));
        wins
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::moves::testing::{owned_by, plain, with_bundles};

    #[test]
    fn under_quotas_a_modest_agent_keeps_its_best_items_though_it_is_outbid_on_all() {
        let mut rng = Rng::with_seed(0);
        let mut case = plain(ndarray::Array2::from_shape_simple_fn((600, 600), || 1.0 + rng.f64()));
        case.values.row_mut(0).map_inplace(|value| *value /= 100.0);
        case.values[[0, 77]] = 0.5;
        case.quotas = Some(std::array::from_fn(|_| vec![1; 600]));
        with_bundles(&case, &owned_by(0..600), |bundles, _| {
            assert!(bundles.graph.find(0, 77).is_some());
            assert!(bundles.graph.pairs.len() < 600 * 600 / 2);
        });
    }
}
