//! Picking the few pairs of each node that matter, in one pass over all pairs.

use super::model::{Edge, Model};
use crate::Result;
use crate::support::hash::pair_hash;
use crate::support::parallel;
use crate::support::top_k::TopK;

/// The pairs listed beyond those asked for. More make each pivot slower, and fewer make more of them go
/// astray.
const AGENT_WIDTH: usize = 8;
const ITEM_WIDTH: usize = 2;
/// A thread is woken only for this many pairs.
const PAIRS_FOR_A_THREAD: usize = 1 << 16;
/// Each block of agents keeps its own list for every item, so their number is capped.
const MOST_BLOCKS: usize = 8;

/// Each pair once, in order of agents and then of items.
pub(super) fn in_order(mut pairs: Vec<Edge>) -> Vec<Edge> {
    pairs.sort_by_key(Edge::key);
    pairs.dedup_by_key(|pair| pair.key());
    pairs
}

/// For each of `nodes`, its `width(node)` pairs of the highest `merit` that are `open`. Merit is asked of
/// every pair, and may be minus infinity. Openness is asked only of those that would make the list.
pub(super) fn best_pairs(
    model: &Model,
    nodes: &[usize],
    width: impl Fn(usize) -> usize + Sync,
    merit: impl Fn(&Edge) -> f64 + Sync,
    open: impl Fn(&Edge) -> bool + Sync,
) -> Result<Vec<Edge>> {
    let best_of = |&node: &usize| {
        let mut best = TopK::new(width(node));
        model.pairs.for_each(
            node,
            #[inline(always)]
            |partner, value| {
                let pair = Edge::of(node, partner, value);
                let merit = merit(&pair);
                if merit > best.bar() && open(&pair) {
                    best.offer(merit, pair);
                }
            },
        );
        model.run.check().map(|()| best)
    };
    let blocks: Vec<_> =
        nodes.chunks((PAIRS_FOR_A_THREAD * model.pairs.agents / model.sizes.pairs.max(1)).max(1)).collect();
    let lists = parallel::map(blocks.len(), |at| blocks[at].iter().map(best_of).collect::<Result<Vec<_>>>());
    Ok(in_order(lists.collect::<Result<Vec<_>>>()?.into_iter().flatten().flat_map(TopK::into_best).collect()))
}

/// Which pairs count as near.
#[derive(Clone, Copy)]
pub(super) struct Nearness {
    /// The mean of an exponential noise on the profits. Among many close pairs the list is then a sample, which
    /// changes little with the dual.
    pub noise: f64,
    /// A pair that loses more than this is listed only as one of the few best of its agent.
    pub depth: f64,
    /// Each node lists a few pairs, and as many more as this part of its count.
    pub part: f64,
}

/// For each node, the `open` pairs of the highest profit under `dual`, perhaps with repeats.
pub(super) fn nearest_pairs(
    model: &Model,
    dual: &[f64],
    Nearness { noise, depth, part }: Nearness,
    open: impl Fn(&Edge) -> bool + Sync,
) -> Result<Vec<Edge>> {
    let (agents, nodes) = (model.pairs.agents, model.pairs.nodes());
    let list = |node: usize| {
        let extra = (part * model.sizes.counts[node] as f64) as usize;
        TopK::new(extra + if node < agents { AGENT_WIDTH } else { ITEM_WIDTH })
    };
    let blocks = (model.sizes.pairs / (PAIRS_FOR_A_THREAD + 30 * nodes)).clamp(1, MOST_BLOCKS);
    let read = |block: usize| {
        let (mut found, mut lists) = (Vec::new(), (0..nodes).map(list).collect::<Vec<_>>());
        let mut bars = vec![f64::NEG_INFINITY; nodes];
        for agent in block * agents / blocks..(block + 1) * agents / blocks {
            model.run.check()?;
            let (weight, own) = (dual[nodes + agent], dual[agent]);
            let (mut few, mut best) = (TopK::new(AGENT_WIDTH), list(agent));
            model.pairs.for_each(
                agent,
                #[inline(always)]
                |item, value| {
                    let profit = weight * value + own + dual[item];
                    if profit < -depth {
                        if profit > few.bar() && open(&Edge::of(agent, item, value)) {
                            few.offer(profit, Edge::of(agent, item, value));
                        }
                        return;
                    }
                    let merit = profit + noise * exponential(pair_hash(agent, item));
                    if (merit > best.bar()) | (merit > bars[item]) && open(&Edge::of(agent, item, value)) {
                        best.offer(merit, Edge::of(agent, item, value));
                        lists[item].offer(merit, Edge::of(agent, item, value));
                        bars[item] = lists[item].bar();
                    }
                },
            );
            found.extend(best.into_best().chain(few.into_best()));
        }
        Ok((found, lists))
    };
    let (mut found, mut all) = (Vec::new(), Vec::<TopK<Edge>>::new());
    for block in parallel::map(blocks, read) {
        let (of_agents, of_items) = block?;
        found.extend(of_agents);
        if all.is_empty() {
            all = of_items
        } else {
            all.iter_mut().zip(of_items).for_each(|(all, own)| all.merge(own))
        }
    }
    found.extend(all.into_iter().flat_map(TopK::into_best));
    Ok(found)
}

/// About an exponential variable, from the low bits of `hash`. The bits of a float are nearly its logarithm.
#[inline(always)]
fn exponential(hash: u32) -> f64 {
    let below_top = 4096_f32.to_bits() - (((hash & 4095) + 1) as f32).to_bits();
    f64::from(below_top) * (std::f64::consts::LN_2 / f64::from(1 << 23))
}

#[cfg(test)]
mod tests {
    use super::{AGENT_WIDTH, ITEM_WIDTH, Nearness, nearest_pairs};
    use crate::Run;
    use crate::fractional::quotas::cases::Case;
    use crate::fractional::quotas::model::{Edge, Model, Sizes};
    use crate::problem::pairs::Pairs;

    #[test]
    fn no_node_has_a_better_pair_left_out_than_its_last_one_listed() {
        for seed in 0..20 {
            let (case, run) = (Case::random(seed, (40, 40), true), &Run::default());
            let (valuations, terms) = (case.matrix(), case.terms());
            let pairs = Pairs::new(&valuations, &terms);
            let (sizes, nodes) = (&Sizes::of(&pairs, &[], run).unwrap(), pairs.nodes());
            let dual: Vec<_> = (0..nodes + pairs.agents).map(|row| (row as f64).sin()).collect();
            let model = Model::new(&valuations, &terms, sizes, run);
            let nearness = Nearness { noise: 0.0, depth: f64::INFINITY, part: 0.0 };
            let listed = nearest_pairs(&model, &dual, nearness, |_| true).unwrap();
            for node in 0..nodes {
                let mut own = Vec::new();
                model.pairs.for_each(node, |partner, value| own.push(Edge::of(node, partner, value)));
                own.sort_by(|a, b| b.profit(&dual, nodes).total.total_cmp(&a.profit(&dual, nodes).total));
                own.truncate(if node < model.pairs.agents { AGENT_WIDTH } else { ITEM_WIDTH });
                assert!(
                    own.iter().all(|pair| listed.iter().any(|other| other.key() == pair.key())),
                    "seed {seed}"
                );
            }
        }
    }
}
