//! What an allocation must keep to, and how two allocations compare.

use std::cmp::Ordering;

use super::matrix::Matrix;
use super::rows::{NO_ROWS, Rows};
use super::scoring::Scoring;
use super::shares::Share;
use super::tie_break::{NO_TIE_BREAK, TieBreak};
use crate::support::tolerances::SUM_ERROR;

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

impl<'a> Quotas<'a> {
    pub(crate) fn of([min_items, max_items, min_copies, max_copies]: &'a [Vec<i64>; 4]) -> Self {
        Self { min_items, max_items, min_copies, max_copies }
    }
}

/// The terms of a division as solvers read them. [`Problem::terms`](crate::Problem::terms) gives them.
#[derive(Clone, Copy, Debug)]
pub struct Terms<'a> {
    /// The number of items.
    pub items: usize,
    /// The scores to raise, lowest first.
    pub scoring: Scoring<'a>,
    /// `None` gives each item to one agent, and any number to each.
    pub quotas: Option<Quotas<'a>>,
    /// Every other limit.
    pub rows: &'a Rows,
    /// What chooses among equally fair allocations.
    pub tie_break: &'a TieBreak,
}

impl<'a> Terms<'a> {
    /// Each item to one agent, and no other limit.
    pub fn plain(items: usize, scoring: Scoring<'a>) -> Self {
        Self { items, scoring, quotas: None, rows: &NO_ROWS, tie_break: &NO_TIE_BREAK }
    }

    /// The number of agents.
    #[inline]
    pub fn agents(&self) -> usize {
        self.scoring.divisors.len()
    }

    /// The numbers of agents and of items.
    pub fn shape(&self) -> (usize, usize) {
        (self.agents(), self.items)
    }

    /// Whether there are quotas or rows.
    #[inline]
    pub fn has_limits(&self) -> bool {
        self.quotas.is_some() || !self.rows.is_empty()
    }

    /// The fewest and the most items for `agent`.
    #[inline]
    pub fn bundle_sizes(&self, agent: usize) -> (i64, i64) {
        self.quotas.map_or((0, self.items as i64), |quota| (quota.min_items[agent], quota.max_items[agent]))
    }

    /// The fewest and the most owners of `item`.
    #[inline]
    pub fn copies(&self, item: usize) -> (i64, i64) {
        self.quotas.map_or((1, 1), |quota| (quota.min_copies[item], quota.max_copies[item]))
    }

    /// The scores in `whole`, lowest first. Utilities are summed in order of items, as a result sums them.
    pub fn ranking(&self, valuations: &Matrix, whole: &[Share]) -> Vec<f64> {
        let mut scores = vec![0.0; self.agents()];
        whole.iter().for_each(|share| scores[share.agent] += valuations.get(share.agent, share.item));
        scores.iter_mut().enumerate().for_each(|(agent, sum)| *sum = self.scoring.score(agent, *sum));
        scores.sort_unstable_by(f64::total_cmp);
        scores
    }
}

/// Whether one ranking is leximin-better than another, both to the last digit and with noise ignored.
pub(crate) fn is_better(ranking: &[f64], other: &[f64]) -> bool {
    let differ = |(score, other): &(&f64, &f64)| (*score - *other).abs() > SUM_ERROR * score.abs();
    let clearly = ranking.iter().zip(other).find(differ).is_some_and(|(score, other)| score > other);
    clearly && ranking.partial_cmp(other) == Some(Ordering::Greater)
}
