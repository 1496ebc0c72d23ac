//! The state of the interior-point method on the listed pairs, and what it says of the optimum.

use std::ops::Range;

use super::boxed::Boxed;
use super::rest::{Rest, settle_gauge};
use super::tiers::Tiers;
use crate::fractional::quotas::model::{Edge, Model, Point};
use crate::problem::scoring::rank;

/// After a change, no product is left below this part of the barrier.
pub(super) const CENTRED: f64 = 0.1;
/// An amount is split if it is this far from its bounds. The point keeps amounts down to the next.
const SPLIT: f64 = 0.003;
const LEAST_AMOUNT: f64 = 1e-5;
/// The point keeps this many unused pairs for each agent, and some more. Each makes every pivot slower.
const KEPT_PER_AGENT: usize = 40;
const KEPT_BESIDES: usize = 1000;
/// An agent is at the level if its weighted surplus is within this many barriers. It then owes up to this part of its
/// weight to its floor.
const AT_LEVEL: f64 = 300.0;
const FLOOR_PART: f64 = 0.99;

pub(super) struct Interior<'a, 'm> {
    pub model: &'a Model<'m>,
    pub rest: &'a Rest<'a>,
    pub objective: Tiers,
    /// The nodes whose counts may vary.
    pub loose: Vec<usize>,
    /// Sorted by item and then by agent, and where those of each item that has any end.
    pub pairs: Vec<Edge>,
    pub ends: Vec<usize>,
    /// Each rising agent's part of each tier, which is a variable of the dual, then the loose counts, then the pairs.
    pub variables: Vec<Boxed>,
    pub dual: Vec<f64>,
    /// Those of the rising agents.
    pub scores: Vec<f64>,
    /// The mean product of a gap and its multiplier. A pair is in doubt while its profit is of this size.
    pub barrier: f64,
    /// The rounds of conjugate gradients when they were last used.
    pub rounds: usize,
    /// The barrier when pairs were last dropped from the list.
    pub pruned_at: f64,
}

impl Interior<'_, '_> {
    /// Numbers for all the variables as those for the tiers, for the counts and for the pairs.
    pub fn parts<'b, T>(&self, all: &'b [T]) -> (&'b [T], &'b [T], &'b [T]) {
        let (of_tiers, rest) = all.split_at(self.scores.len() * self.objective.tiers.len());
        (of_tiers, &rest[..self.loose.len()], &rest[self.loose.len()..])
    }

    /// The places of the pairs of each item.
    pub fn items(&self) -> impl Iterator<Item = Range<usize>> {
        self.ends.windows(2).map(|ends| ends[0]..ends[1])
    }

    /// Sets the barrier, and raises the products that are below this `part` of it.
    pub fn centre(&mut self, part: f64) {
        let sum: f64 = self.variables.iter().map(|own| own.products()[0] + own.products()[1]).sum();
        self.barrier = sum / (2 * self.variables.len()) as f64;
        let least = part * self.barrier;
        let lagging = self.variables.iter_mut().filter(|own| own.products().iter().any(|&own| own < least));
        lagging.for_each(|own| own.centre(least));
        self.barrier = self.barrier.max(least);
    }

    /// Takes up to `size` off the profit of each pair, at random.
    pub fn perturb(&mut self, size: f64) {
        for (pair, variable) in self.pairs.iter().rev().zip(self.variables.iter_mut().rev()) {
            variable.multipliers[0] += size * (pair.perturbation() + 0.5);
        }
        self.centre(CENTRED);
    }

    fn weighted_units(&self) -> impl Iterator<Item = f64> {
        self.rest.rising.iter().map(|&agent| self.model.weighted_unit(&self.dual, agent))
    }

    /// The barrier as a part of the lightest agent's typical bid.
    pub fn band(&self) -> f64 {
        self.barrier / self.weighted_units().fold(f64::MAX, f64::min)
    }

    pub fn split(&self) -> impl Iterator<Item = Edge> {
        let pairs = self.pairs.iter().zip(self.parts(&self.variables).2);
        pairs.filter(|pair| doubt(pair.1) > SPLIT).map(|pair| *pair.0)
    }

    /// The nodes whose counts are off their limits.
    fn slack(&self) -> impl Iterator<Item = usize> {
        let counts = self.loose.iter().zip(self.parts(&self.variables).1);
        counts.filter(|own| own.1.gaps.iter().all(|&gap| gap > SPLIT)).map(|own| *own.0)
    }

    /// How many more pairs are split than a vertex could have: one for each count at a limit, and for each utility.
    pub fn excess(&self) -> usize {
        let (mut rows, mut split) = (vec![0_usize; self.rest.limits.len()], 0_usize);
        for pair in self.split() {
            (rows[pair.agent as usize], rows[pair.item as usize], split) = (2, 1, split + 1);
        }
        self.slack().for_each(|node| rows[node] = rows[node].saturating_sub(1));
        split.saturating_sub(rows.iter().sum())
    }

    /// The amounts of the pairs that are used or near it, and the dual with the signs of the true quotas.
    pub fn into_point(self) -> Point {
        let (Model { pairs, scoring, .. }, mut dual) = (self.model, self.dual.clone());
        let (counts, weights) = dual.split_at_mut(pairs.nodes());
        weights.iter_mut().zip(&self.objective.least_weights).for_each(|(own, least)| *own = own.max(*least));
        self.slack().for_each(|node| counts[node] = 0.0);
        if self.loose.is_empty() {
            settle_gauge(pairs, counts, self.model.lightest(&self.dual, &self.rest.rising));
        }
        counts.iter_mut().zip(&self.rest.limits).filter(|own| own.1[1] == 0.0).for_each(|own| *own.0 = 0.0);

        let (level, mut floors) =
            (self.scores.iter().copied().fold(f64::MAX, f64::min), vec![0.0; pairs.agents]);
        for (&agent, score) in self.rest.rising.iter().zip(&self.scores) {
            if weights[agent] * scoring.divisors[agent] * (score - level) < AT_LEVEL * self.barrier {
                floors[agent] =
                    (FLOOR_PART * weights[agent]).min(weights[agent] - self.objective.least_weights[agent]);
            }
        }
        let mut listed: Vec<_> = self.pairs.iter().zip(self.parts(&self.variables).2).collect();
        listed.sort_by_cached_key(|pair| -rank(doubt(pair.1)));
        let most = KEPT_PER_AGENT * pairs.agents + KEPT_BESIDES;
        let kept =
            listed.into_iter().enumerate().filter(|(rank, pair)| *rank < most || pair.1.amount() > SPLIT);
        let amount = |own: &Boxed| {
            if doubt(own) > LEAST_AMOUNT { own.amount() } else { f64::from(own.amount() > 0.5) }
        };
        let pairs = kept.map(|(_, (pair, own))| (*pair, amount(own))).collect();
        let perturbation = self.barrier / self.weighted_units().fold(0.0, f64::max);
        Point {
            pairs,
            dual,
            least_weights: self.objective.least_weights,
            floors,
            level,
            barrier: self.barrier,
            perturbation,
        }
    }
}

fn doubt(pair: &Boxed) -> f64 {
    pair.amount().min(1.0 - pair.amount())
}
