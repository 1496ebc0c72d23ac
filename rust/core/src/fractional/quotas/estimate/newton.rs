//! The Newton system of the interior-point method, reduced to the agents' tolls and weights and the tiers' levels.
//!
//! Each price and each score is eliminated. The rest is factorised whole, or, while that would cost more, without
//! the links between agents. Those factors then precondition conjugate gradients.

use std::ops::Range;

use super::interior::Interior;
use super::skyline::{Skyline, dot_of_ends};
use crate::fractional::quotas::model::Edge;

/// An item links agents if two of its pairs have a slope of this many over the barrier.
const LINKING: f64 = 1e-8;
/// Every toll and weight is damped by this much in the same unit, or one that no split pair holds could run away.
const DAMPING: f64 = 1e-8;
/// A round of conjugate gradients costs this many times as much for each entry as factorising does.
const ROUND_COST: usize = 4;
/// They end when the residual's square is this part of the barrier for each agent, or after this many rounds.
const SOLVED: f64 = 1e-4;
const MOST_ROUNDS: usize = 500;

/// What one solve gives.
pub(super) struct Direction {
    pub dual: Vec<f64>,
    pub scores: Vec<f64>,
    /// The change in the profit of each variable.
    pub changes: Vec<f64>,
    /// The rounds of conjugate gradients, or their last number if they were not used.
    pub rounds: usize,
}

pub(super) struct Newton<'a, 'm> {
    at: &'a Interior<'a, 'm>,
    /// For each variable, how fast it grows with its profit.
    slopes: &'a [f64],
    /// One over the sum of the slopes in each node's count, and in each agent's tiers.
    of_nodes: Vec<f64>,
    of_scores: Vec<f64>,
    /// The unknowns are each agent's toll and weight, and then the levels.
    factors: Skyline,
    is_exact: bool,
    /// The pairs of the items that link agents.
    linked: Vec<Range<usize>>,
}

impl<'a, 'm> Newton<'a, 'm> {
    pub fn new(at: &'a Interior<'a, 'm>, slopes: &'a [f64]) -> Self {
        let (agents, tiers) = (at.model.pairs.agents, at.objective.tiers.len());
        let (of_tiers, of_counts, of_pairs) = at.parts(slopes);
        let is_linked =
            |slopes: &[f64]| slopes.iter().filter(|&&slope| slope * at.barrier > LINKING).nth(1).is_some();
        let linked: Vec<_> = at.items().filter(|range| is_linked(&of_pairs[range.clone()])).collect();
        let (entries, links) =
            linked.iter().fold((0, 0), |sums, pairs| (sums.0 + pairs.len(), sums.1 + pairs.len().pow(2)));
        let is_exact =
            agents.saturating_pow(3) / 8 + links <= ROUND_COST * at.rounds * (entries + 4 * tiers * agents);
        let first = |row: usize| if is_exact || row >= 2 * agents { 0 } else { row & !1 };
        let mut factors = Skyline::new((0..2 * agents + tiers).map(first));
        let mut of_nodes = vec![0.0; at.rest.limits.len()];
        at.loose.iter().zip(of_counts).for_each(|(&node, &slope)| of_nodes[node] = slope);
        (0..agents).for_each(|agent| *factors.at(2 * agent, 2 * agent) = of_nodes[agent]);
        for &agent in &at.rest.rising {
            *factors.at(2 * agent, 2 * agent) += DAMPING / at.barrier;
            *factors.at(2 * agent + 1, 2 * agent + 1) +=
                DAMPING / at.barrier * at.model.sizes.units[agent].powi(2);
        }
        for range in at.items() {
            let (pairs, slopes) = (&at.pairs[range.clone()], &of_pairs[range]);
            let own = &mut of_nodes[pairs[0].item as usize];
            let total = *own + slopes.iter().sum::<f64>();
            *own = total.recip();
            for (place, (pair, &slope)) in pairs.iter().zip(slopes).enumerate() {
                let (row, part) = (2 * pair.agent as usize, slope * *own);
                let net = part * (total - slope);
                *factors.at(row, row) += net;
                *factors.at(row + 1, row) += net * pair.value;
                *factors.at(row + 1, row + 1) += net * pair.value * pair.value;
                for (other, &slope) in pairs[..if is_exact { place } else { 0 }].iter().zip(slopes) {
                    let (column, link) = (2 * other.agent as usize, part * slope);
                    for (row, link) in [(row, link), (row + 1, link * pair.value)] {
                        *factors.at(row, column) -= link;
                        *factors.at(row, column + 1) -= link * other.value;
                    }
                }
            }
        }
        let mut of_scores = Vec::with_capacity(agents);
        for (&agent, slopes) in at.rest.rising.iter().zip(of_tiers.chunks(tiers)) {
            let divisor = at.model.scoring.divisors[agent];
            let (row, own) = (2 * agent + 1, slopes.iter().sum::<f64>().recip());
            *factors.at(row, row) += divisor * divisor * own;
            for (tier, slope) in (2 * agents..).zip(slopes) {
                *factors.at(tier, row) = -divisor * slope * own;
                for (other, its_slope) in (2 * agents..tier).zip(slopes) {
                    let link = slope * own * its_slope;
                    *factors.at(tier, other) += link;
                    *factors.at(tier, tier) -= link;
                    *factors.at(other, other) -= link;
                }
            }
            of_scores.push(own);
        }
        (2 * agents..2 * agents + tiers).for_each(|tier| *factors.at(tier, tier) -= f64::MIN_POSITIVE);
        factors.factorise();
        Self { at, slopes, of_nodes, of_scores, factors, is_exact, linked }
    }

    /// The step after which every row holds, if the variables would be at these `amounts` without it.
    pub fn solve(&self, amounts: &[f64]) -> Direction {
        let Self { at, .. } = *self;
        let (agents, nodes, tiers) = (at.model.pairs.agents, at.rest.limits.len(), &at.objective.tiers);
        let ((in_tiers, counts, held), (of_tiers, _, of_pairs)) = (at.parts(amounts), at.parts(self.slopes));
        let mut lacking: Vec<_> = at.rest.limits.iter().map(|limits| limits[0]).collect();
        at.loose.iter().zip(counts).for_each(|(&node, count)| lacking[node] += count);
        let mut sides = vec![0.0; 2 * agents];
        sides.extend(tiers.iter().map(|tier| -tier.agents * tier.weight));
        for range in at.items() {
            let item = at.pairs[range.start].item as usize;
            lacking[item] -= held[range.clone()].iter().sum::<f64>();
            let price = lacking[item] * self.of_nodes[item];
            for place in range {
                take(&mut sides, &at.pairs[place], held[place] + of_pairs[place] * price);
            }
        }
        let mut spare = Vec::with_capacity(agents);
        let rising = at
            .rest
            .rising
            .iter()
            .zip(&at.scores)
            .zip(in_tiers.chunks(tiers.len()).zip(of_tiers.chunks(tiers.len())));
        for (place, ((&agent, score), (own, slopes))) in rising.enumerate() {
            let (scoring, weight) =
                (at.model.scoring, at.dual[nodes + agent] - at.objective.least_weights[agent]);
            let rise = (own.iter().sum::<f64>() - scoring.divisors[agent] * weight) * self.of_scores[place];
            sides[2 * agent] += lacking[agent];
            sides[2 * agent + 1] += scoring.utility(agent, score + rise) - at.rest.utilities[agent];
            (0..tiers.len()).for_each(|tier| sides[2 * agents + tier] += own[tier] - slopes[tier] * rise);
            spare.push(rise);
        }
        let (steps, rounds) = self.solve_reduced(sides);

        let (mut dual, levels) = (vec![0.0; nodes + agents], &steps[2 * agents..]);
        let (mut profits, mut scores) = (Vec::with_capacity(amounts.len()), spare);
        for (place, (&agent, slopes)) in at.rest.rising.iter().zip(of_tiers.chunks(tiers.len())).enumerate() {
            (dual[agent], dual[nodes + agent]) = (steps[2 * agent], steps[2 * agent + 1]);
            let pull = dot_of_ends(slopes, levels) - at.model.scoring.divisors[agent] * dual[nodes + agent];
            scores[place] += pull * self.of_scores[place];
            profits.extend(levels.iter().map(|level| level - scores[place]));
        }
        profits.resize(profits.len() + counts.len(), 0.0);
        for range in at.items() {
            let (item, first) = (at.pairs[range.start].item as usize, profits.len());
            profits.extend(at.pairs[range.clone()].iter().map(|pair| bid(&steps, pair)));
            let gained: f64 =
                profits[first..].iter().zip(&of_pairs[range]).map(|(bid, slope)| bid * slope).sum();
            dual[item] = (lacking[item] - gained) * self.of_nodes[item];
            profits[first..].iter_mut().for_each(|profit| *profit += dual[item]);
        }
        profits[in_tiers.len()..].iter_mut().zip(&at.loose).for_each(|(profit, &node)| *profit = -dual[node]);
        Direction { dual, scores, changes: profits, rounds }
    }

    /// Conjugate gradients with a constraint preconditioner (Keller, Gould and Wathen, 2000).
    fn solve_reduced(&self, mut steps: Vec<f64>) -> (Vec<f64>, usize) {
        self.factors.solve(&mut steps);
        if self.is_exact {
            return (steps, self.at.rounds);
        }
        let mut residual = vec![0.0; steps.len()];
        self.add_links(&steps, &mut residual);
        residual.iter_mut().for_each(|left| *left = -*left);
        // The search direction, and its image under the factors alone.
        let (mut search, mut image, mut before) =
            (vec![0.0; steps.len()], vec![0.0; steps.len()], f64::INFINITY);
        let enough = SOLVED * self.at.barrier * self.at.scores.len() as f64;
        let mut rounds = 0;
        while rounds < MOST_ROUNDS && !self.at.model.run.is_over() {
            let mut solved = residual.clone();
            self.factors.solve(&mut solved);
            let size = dot_of_ends(&residual, &solved);
            if size.is_nan() || size <= enough {
                break;
            }
            rounds += 1;
            let kept = size / std::mem::replace(&mut before, size);
            search.iter_mut().zip(&solved).for_each(|(own, new)| *own = new + kept * *own);
            image.iter_mut().zip(&residual).for_each(|(own, new)| *own = new + kept * *own);
            solved.copy_from_slice(&image);
            self.add_links(&search, &mut solved);
            let length = size / dot_of_ends(&search, &solved);
            if !(length > 0.0 && length.is_finite()) {
                break;
            }
            steps.iter_mut().zip(&search).for_each(|(own, step)| *own += length * step);
            residual.iter_mut().zip(&solved).for_each(|(own, change)| *own -= length * change);
        }
        (steps, rounds)
    }

    /// Adds what the links between agents, which the factors lack, make of `steps`.
    fn add_links(&self, steps: &[f64], sum: &mut [f64]) {
        let of_pairs = self.at.parts(self.slopes).2;
        for range in &self.linked {
            let pairs = || self.at.pairs[range.clone()].iter().zip(&of_pairs[range.clone()]);
            let gained: f64 = pairs().map(|(pair, slope)| slope * bid(steps, pair)).sum();
            for (pair, slope) in pairs() {
                take(
                    sum,
                    pair,
                    slope * self.of_nodes[pair.item as usize] * (gained - slope * bid(steps, pair)),
                );
            }
        }
    }
}

#[inline(always)]
fn bid(steps: &[f64], pair: &Edge) -> f64 {
    steps[2 * pair.agent as usize] + steps[2 * pair.agent as usize + 1] * pair.value
}

/// Takes `amount` of `pair` off its agent's count and utility.
#[inline(always)]
fn take(sides: &mut [f64], pair: &Edge, amount: f64) {
    sides[2 * pair.agent as usize] -= amount;
    sides[2 * pair.agent as usize + 1] -= amount * pair.value;
}
