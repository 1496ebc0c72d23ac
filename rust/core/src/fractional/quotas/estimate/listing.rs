//! Column generation for the interior-point method: which pairs it works on, and where new ones start.

use super::boxed::Boxed;
use super::interior::{CENTRED, Interior};
use super::rest::Rest;
use crate::Result;
use crate::fractional::quotas::model::Edge;
use crate::fractional::quotas::shortlist::{Nearness, nearest_pairs};
use crate::support::lists::Lists;

/// Each node lists this many more pairs for each that it holds. The noise and the depth are in barriers.
const LISTED_PART: f64 = 1.2;
const NOISE: f64 = 2.0;
const DEPTH: f64 = 30.0;
/// A listed pair stays if it has this amount. So do each item's holders and its runner-up.
const IN_USE: f64 = 0.03;
/// They all stay unless the barrier has fallen by this factor.
const PROGRESS: f64 = 2.0;
/// A new pair starts with at most this amount, and counts as profitable from this many barriers.
const ENTERING: f64 = 0.2;
const PROFITABLE: f64 = 3.0;
/// Where a quota keeps an amount within 1, its own bound is this instead. A bound of 1 would hold the price half
/// way to the runner-up's bid, and the pairs between the two would all look profitable.
const IDLE_BOUND: f64 = 1.5;

impl Interior<'_, '_> {
    /// Lists the pairs that are near to being used, and returns how many of the new ones are profitable. The first
    /// list also has the held pairs, so that the limits can be met.
    pub fn relist(&mut self) -> Result<usize> {
        let (model, barrier, Rest { limits, is_open, held, .. }) = (self.model, self.barrier, self.rest);
        let (nodes, is_first, most) =
            (limits.len(), self.pairs.is_empty(), |node: u32| limits[node as usize][1]);
        let nearness = Nearness { noise: NOISE * barrier, depth: DEPTH * barrier, part: LISTED_PART };
        let is_open = |pair: &Edge| most(pair.agent) > 0.0 && most(pair.item) > 0.0 && is_open(pair);
        let mut near = nearest_pairs(model, &self.dual, nearness, is_open)?;
        near.extend(held.iter().filter(|_| is_first).map(|own| own.0));
        let near = Lists::new(nodes, near.iter().map(|pair| (pair.item as usize, *pair)));
        let old = self.variables.split_off(self.variables.len() - self.pairs.len());
        let mut old = std::mem::take(&mut self.pairs).into_iter().zip(old).peekable();
        let (mut profitable, mut own, mut amounts) = (0, Vec::new(), Vec::new());
        // Pairs are dropped only after progress, so that they cannot come and go for ever.
        let prunes = PROGRESS * barrier < self.pruned_at;
        (self.ends, self.pruned_at) = (vec![0], if prunes { barrier } else { self.pruned_at });
        for item in model.pairs.items() {
            // Each pair, its variable if it has one, and whether it is near.
            own.clear();
            own.extend(
                std::iter::from_fn(|| old.next_if(|old| old.0.item as usize == item))
                    .map(|old| (old.0, Some(old.1))),
            );
            amounts.clear();
            amounts.extend(own.iter().filter_map(|own| own.1).map(|own| own.amount()));
            let bar = if prunes { amount_to_stay(&mut amounts, limits[item][0]) } else { 0.0 };
            own.extend(near.of(item).iter().map(|&pair| (pair, None)));
            own.sort_by_key(|own| own.0.agent);
            let pairs = || own.chunk_by(|a, b| a.0.agent == b.0.agent);
            for same in pairs().filter(|same| same[same.len() - 1].1.is_none_or(|old| old.amount() >= bar)) {
                let pair = same[0].0;
                self.pairs.push(pair);
                self.variables.push(same[0].1.unwrap_or_else(|| {
                    let profit = pair.profit(&self.dual, nodes).total;
                    profitable += usize::from(profit > PROFITABLE * barrier);
                    let amount = if is_first {
                        (model.sizes.counts[item] as f64 / pairs().count() as f64).clamp(0.01, 0.9)
                    } else {
                        (barrier / (2.0 * barrier - profit.min(0.0))).min(ENTERING)
                    };
                    let width = if most(pair.agent).min(most(pair.item)) > 1.0 { 1.0 } else { IDLE_BOUND };
                    Boxed::new(amount, width, profit, barrier)
                }));
            }
            self.ends.extend(Some(self.pairs.len()).filter(|end| Some(end) != self.ends.last()));
        }
        self.centre(CENTRED);
        Ok(profitable)
    }
}

/// The amount from which a listed pair of an item stays, given all their `amounts` and the item's `least` count.
fn amount_to_stay(amounts: &mut [f64], least: f64) -> f64 {
    let holders = amounts.iter().sum::<f64>().round().max(least.ceil()) as usize;
    if holders < amounts.len() {
        amounts.select_nth_unstable_by(holders, |a, b| b.total_cmp(a)).1.min(IN_USE)
    } else {
        0.0
    }
}
