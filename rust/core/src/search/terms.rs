//! What a search is given, and how two of its allocations compare.

use std::cmp::Ordering;

use crate::{Matrix, Scoring, Share};

/// Scores that differ by less than this part of their size differ only by rounding errors.
pub(super) const NOISE: f64 = 1e-12;

/// Limits on the size of each bundle and on the number of each item's owners.
#[derive(Clone, Copy, Debug)]
pub struct Quotas<'a> {
    /// The fewest items for each agent.
    pub min_items: &'a [i64],
    /// The most items for each agent.
    pub max_items: &'a [i64],
    /// The fewest owners of each item.
    pub min_copies: &'a [i64],
    /// The most owners of each item.
    pub max_copies: &'a [i64],
}

/// The terms of a division.
#[derive(Clone, Copy, Debug)]
pub struct Terms<'a> {
    /// The number of items.
    pub items: usize,
    /// The scores to raise, lowest first.
    pub scoring: Scoring<'a>,
    /// `None` gives each item to one agent, and any number to each.
    pub quotas: Option<Quotas<'a>>,
}

/// The promise to stay within one item of a fractional allocation.
#[derive(Clone, Copy, Debug)]
pub struct Floors<'a> {
    /// What each agent must reach with one more good or one chore fewer.
    pub utilities: &'a [f64],
    /// The agents who may count both a good and a chore.
    pub two_items: &'a [bool],
}

impl Floors<'_> {
    /// The utility that `agent` needs, given its best good outside and the size of its worst chore.
    #[inline]
    pub(super) fn need(&self, agent: usize, good: f64, chore: f64) -> f64 {
        self.utilities[agent] - if self.two_items[agent] { good + chore } else { good.max(chore) }
    }
}

impl Terms<'_> {
    pub(super) fn agents(&self) -> usize {
        self.scoring.divisors.len()
    }

    /// The fewest and the most items for `agent`.
    #[inline]
    pub(super) fn bundle_sizes(&self, agent: usize) -> (i64, i64) {
        self.quotas.map_or((0, self.items as i64), |quota| (quota.min_items[agent], quota.max_items[agent]))
    }

    /// The fewest and the most owners of `item`.
    #[inline]
    pub(super) fn copies(&self, item: usize) -> (i64, i64) {
        self.quotas.map_or((1, 1), |quota| (quota.min_copies[item], quota.max_copies[item]))
    }

    /// The scores in `whole`, lowest first. Utilities are summed in order of items, as a result sums them.
    pub(super) fn ranking(&self, valuations: &Matrix, whole: &[Share]) -> Vec<f64> {
        let mut scores = vec![0.0; self.agents()];
        whole.iter().for_each(|share| scores[share.agent] += valuations.get(share.agent, share.item));
        scores.iter_mut().enumerate().for_each(|(agent, sum)| *sum = self.scoring.score(agent, *sum));
        scores.sort_unstable_by(f64::total_cmp);
        scores
    }
}

/// Whether one ranking is leximin-better than another, both to the last digit and with noise ignored.
pub(super) fn is_better(ranking: &[f64], other: &[f64]) -> bool {
    let differ = |(score, other): &(&f64, &f64)| (*score - *other).abs() > NOISE * score.abs();
    let clearly = ranking.iter().zip(other).find(differ).is_some_and(|(score, other)| score > other);
    clearly && ranking.partial_cmp(other) == Some(Ordering::Greater)
}
