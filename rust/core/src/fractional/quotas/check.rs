//! Whether rounding errors have left an optimum good enough to hand on.

use super::model::Model;
use crate::support::parallel;
use crate::support::tolerances::{QUARTER_TOLERANCE, TOLL_PART};
use crate::verify::{DualChecker, Duals};
use crate::{Result, Share};

/// A weight and a toll for each agent. A bid is `weight * value - toll`.
#[derive(Clone, Debug, PartialEq)]
pub struct Multipliers {
    /// The largest is 1.
    pub weights: Vec<f64>,
    /// Positive only for an agent at its `max_items`, and negative only for one at its `min_items`.
    pub tolls: Vec<f64>,
}

/// What some shares add up to.
pub(super) struct Sums<'a, 'm> {
    model: &'a Model<'m>,
    /// Each item's holders, with their values and amounts.
    holders: Vec<Vec<(usize, f64, f64)>>,
    counts: Vec<f64>,
    pub utilities: Vec<f64>,
    /// For each agent, the sum of the sizes of the terms of its utility.
    pub sizes: Vec<f64>,
}

impl<'a, 'm> Sums<'a, 'm> {
    pub fn of(model: &'a Model<'m>, shares: &[Share]) -> Self {
        let (agents, nodes) = (model.pairs.agents, model.pairs.nodes());
        let (mut holders, mut counts) = (vec![Vec::new(); nodes], vec![0.0; nodes]);
        let (mut utilities, mut sizes) = (vec![0.0; agents], vec![0.0; agents]);
        for &Share { agent, item, amount } in shares {
            let value = model.pairs.value(agent, item);
            holders[agents + item].push((agent, value, amount));
            counts[agent] += amount;
            counts[agents + item] += amount;
            utilities[agent] += value * amount;
            sizes[agent] += (value * amount).abs();
        }
        Self { model, holders, counts, utilities, sizes }
    }

    /// How far the count of `node` is above its minimum and below its maximum, in units of the slack.
    fn room(&self, node: usize) -> [f64; 2] {
        let (pairs, count) = (&self.model.pairs, self.counts[node]);
        [count - pairs.least[node] as f64, pairs.most[node] as f64 - count]
            .map(|room| room / (QUARTER_TOLERANCE * count.max(1.0)))
    }

    pub fn keep_quotas(&self) -> bool {
        (0..self.counts.len()).flat_map(|node| self.room(node)).all(|room| room >= -1.0)
    }

    /// How far `agent` is above `score`, in units of the slack.
    pub fn lead(&self, agent: usize, score: f64) -> f64 {
        let scoring = self.model.scoring;
        let lead = self.utilities[agent] - scoring.utility(agent, score);
        if lead == 0.0 {
            0.0
        } else {
            lead / (QUARTER_TOLERANCE * (self.sizes[agent] + scoring.baselines[agent].abs()))
        }
    }

    /// Whether `prices` will pass as the proof of fPO for `shares`, which these are the sums of, given that they are
    /// best under them. Where a toll dwarfs what its agent holds, that takes the verifier's exact test.
    pub fn are_proved_by(&self, prices: &Multipliers, shares: &[Share]) -> Result<bool> {
        let (Multipliers { weights, tolls }, Model { pairs, terms, run, .. }) = (prices, self.model);
        if (0..pairs.agents).all(|agent| TOLL_PART * tolls[agent].abs() <= weights[agent] * self.sizes[agent])
        {
            return Ok(true);
        }
        let logs: Vec<_> = weights.iter().map(|weight| weight.ln()).collect();
        let (valuations, duals) = (pairs.valuations.reborrow(), Duals { weights: &logs, tolls: Some(tolls) });
        Ok(DualChecker::new(&valuations, terms, run).check_efficient(shares, duals, shares)?.is_ok())
    }

    /// Whether every toll is earned and every copy is with a top bidder, give or take a weight of `dust`.
    pub fn are_best_under(&self, Multipliers { weights, tolls }: &Multipliers, dust: f64) -> Result<bool> {
        let (pairs, sizes) = (&self.model.pairs, self.model.sizes);
        let largest: f64 =
            weights.iter().zip(&sizes.totals).map(|(weight, total)| 1.99 * weight * total).sum();
        let bid = |agent: usize, value: f64, leaning: f64| {
            let (worth, toll) = (weights[agent] * value, tolls[agent]);
            worth - toll
                + leaning
                    * (QUARTER_TOLERANCE * (worth.abs() + TOLL_PART * toll.abs())
                        + dust * value.abs().max(1.0))
        };
        let lowest_holder = |item: usize| {
            let bids = self.holders[item].iter().map(|&(agent, value, _)| bid(agent, value, 1.0));
            bids.fold(if self.room(item)[1] > 1.0 { 0.0 } else { f64::INFINITY }, f64::min)
        };
        let bars: Vec<_> = (0..pairs.nodes()).map(lowest_holder).collect();
        let is_content = |agent: usize| {
            let ([down, up], toll) = (self.room(agent), tolls[agent]);
            let mut fine = weights[agent] >= 0.0 && toll.abs() <= largest;
            fine &= (toll <= 0.0 || up <= 1.0) && (toll >= 0.0 || (down <= 1.0 && pairs.least[agent] > 0));
            pairs.for_each(
                agent,
                #[inline(always)]
                |item, value| {
                    if bid(agent, value, -1.0) > bars[item] {
                        let own = self.holders[item].binary_search_by_key(&agent, |holder| holder.0);
                        fine &= own.is_ok_and(|at| self.holders[item][at].2 >= 1.0 - QUARTER_TOLERANCE);
                    }
                },
            );
            self.model.run.check().map(|()| fine)
        };
        let content =
            parallel::map(pairs.agents, is_content).try_fold(true, |all, own| own.map(|own| all && own))?;
        Ok(content && pairs.items().all(|item| bars[item] >= 0.0 || self.room(item)[0] <= 1.0))
    }
}
