//! Nearly optimal shares and weights for many agents, by a primal-dual interior-point method on a list of pairs.
//!
//! A pivot costs as much as its tree is large, and weights that are off by `e` leave about `e` pivots for each
//! agent. So with many agents the weights must be far more exact than [`super::estimate`] makes them.
//!
//! A pair's *slack* is how far its bid lies below its item's price, as a logarithm. Newton steps drive each
//! `share * slack` to a barrier parameter, which falls to 0, and each utility to a target that falls as the
//! agent's weight rises. Under leximin that fall is as slight as the barrier, so the weights of different levels
//! drift apart while the scores within a level meet. A step may overshoot on a few items, and a share or a slack
//! that would not stay positive is then held back by itself. That has no proof of convergence, and refining needs
//! none.

mod elimination;
mod system;

use super::goal::{Goal, Objective};
use crate::problem::shares::{Holding, by_item, make_whole};
use crate::support::hash::pair_fraction;
use crate::support::lists::Lists;
use crate::{Result, Run};
use system::{Preconditioner, System, Variable, mean};

/// Each step aims at this part of the mean `share * slack`.
const CENTRING: f64 = 0.5;
/// In that mean, no pair counts for more than this many times the last aim.
const OUTLIER: f64 = 30.0;
/// A step is shortened until it would use up a slack on no more than this part of the items, but not below the
/// second number. Full steps diverge on long chains of agents, and safe ones take hundreds of rounds.
const OVERSHOT: f64 = 0.01;
const SHORTEST_STEP: f64 = 0.2;
/// No share or slack falls below this part of itself in one step.
const MOST_SHRINKING: f64 = 0.2;
/// A target falls by this many barriers of a typical score for each unit of log weight, but by no less than the
/// second number. The weights of two levels would otherwise part so far that they lose their digits.
const SLOPE: f64 = 0.01;
const LEAST_SLOPE: f64 = 1e-7;
/// A longer step in a log weight could overflow the next.
const LONGEST_STEP: f64 = 1e12;
const MOST_STEPS: usize = 250;
/// Steps end at this part of the first barrier, over the number of agents. Few pivots are then left.
const LAST_BARRIER: f64 = 0.005;
/// Bids are perturbed by up to this many times the last barrier, so that ties do not leave every item split.
const PERTURBATION: f64 = 500.0;
/// Log weights that are further apart than this, with none between them, belong to different levels.
const LEVEL_GAP: f64 = 3.0;

struct Path<'a> {
    goal: Goal<'a>,
    /// The pairs of each item that has several.
    items: Lists<Variable>,
    /// Each agent's utility from the other items.
    sure: Vec<f64>,
    /// The size of each agent's holdings at the start.
    units: Vec<f64>,
    /// A typical one of those, as a score.
    score_unit: f64,
    log_weights: Vec<f64>,
    barrier: f64,
}

/// Sets the amounts of `pairs`, which are live and sorted by item, and improves `log_weights`, which are off by
/// about `error`. An amount that is likely to be 0 at the optimum is set to 0. Returns how much each pair is in
/// doubt: the smaller of its share and its slack.
pub(super) fn solve(
    goal: Goal,
    pairs: &mut [Holding],
    log_weights: &mut [f64],
    error: f64,
    run: &Run,
) -> Result<Vec<f64>> {
    let last_barrier = LAST_BARRIER * error / log_weights.len() as f64;
    let mut path = Path::new(goal, pairs, log_weights, error, PERTURBATION * last_barrier);
    let mut preconditioner = Preconditioner::new(log_weights.len());
    for _ in 0..MOST_STEPS {
        run.check()?;
        let gap = |pair: &Variable| (pair.share * pair.slack).min(OUTLIER * path.barrier);
        let mean =
            path.items.entries().iter().map(gap).sum::<f64>() / path.items.entries().len().max(1) as f64;
        path.barrier = (CENTRING * mean).min(path.barrier);
        if path.barrier < last_barrier || !path.step(&mut preconditioner) {
            break;
        }
    }
    path.write_weights(log_weights);
    let (mut variables, mut doubts) = (path.items.iter(), Vec::with_capacity(pairs.len()));
    for pairs in pairs.chunk_by_mut(|a, b| a.item == b.item) {
        if let [only] = pairs {
            only.amount = 1.0;
            doubts.push(0.0);
            continue;
        }
        let found = variables.next().expect("it was listed");
        let largest = found.iter().map(|pair| pair.share).fold(0.0, f64::max);
        for (pair, found) in pairs.iter_mut().zip(found) {
            pair.amount = if found.share >= found.slack.min(largest) { found.share } else { 0.0 };
            doubts.push(found.share.min(found.slack));
        }
        make_whole(pairs);
    }
    Ok(doubts)
}

impl<'a> Path<'a> {
    fn new(goal: Goal<'a>, pairs: &[Holding], log_weights: &[f64], margin: f64, perturbation: f64) -> Self {
        let (mut items, mut sure) = (Lists::EMPTY, vec![0.0; log_weights.len()]);
        let mut units = sure.clone();
        for pairs in by_item(pairs) {
            if let [only] = pairs {
                sure[only.agent] += only.value;
                continue;
            }
            let bid = |pair: &Holding| {
                let log = log_weights[pair.agent] + pair.value.abs().ln();
                pair.value.signum() * log + perturbation * pair_fraction(pair.agent, pair.item)
            };
            let price = margin + pairs.iter().map(bid).fold(f64::NEG_INFINITY, f64::max);
            let sum: f64 = pairs.iter().map(|pair| (price - bid(pair)).recip()).sum();
            items.push(pairs.iter().map(|pair| {
                let slack = price - bid(pair);
                let share = (slack * sum).recip();
                units[pair.agent] += share * pair.value.abs();
                Variable { agent: pair.agent as u32, value: pair.value, share, slack, rate: 0.0 }
            }));
        }
        let scores = units.iter().zip(goal.scoring.divisors).map(|(unit, divisor)| unit / divisor);
        let score_unit = quantile(scores.filter(|&score| score > 0.0).collect(), 0.5);
        for (unit, divisor) in units.iter_mut().zip(goal.scoring.divisors).filter(|(unit, _)| **unit == 0.0) {
            *unit = score_unit * divisor;
        }
        items.entries_mut().iter_mut().for_each(|pair| pair.value /= units[pair.agent as usize]);
        Self { goal, items, sure, units, score_unit, log_weights: log_weights.to_vec(), barrier: margin }
    }

    /// Takes one Newton step, unless it is out of all proportion.
    fn step(&mut self, preconditioner: &mut Preconditioner) -> bool {
        let barrier = self.barrier;
        let pull = |pair: &Variable| barrier / pair.slack - pair.share;
        self.items.entries_mut().iter_mut().for_each(|pair| pair.rate = pair.share / pair.slack);
        // The utilities after a step in which no weight changes.
        let mut utilities = self.sure.clone();
        for pairs in self.items.iter() {
            let rise = mean(pairs, pull);
            for pair in pairs {
                let (agent, share) = (pair.agent as usize, pair.share + pull(pair) - pair.rate * rise);
                utilities[agent] += self.units[agent] * pair.value * share;
            }
        }
        let (wants, grounds) = self.targets(&utilities);
        let step = System { items: &self.items, grounds }.solve(wants, preconditioner);
        if !step.iter().all(|change| change.abs() < LONGEST_STEP) {
            return false;
        }
        let bid_change = |pair: &Variable| pair.value.signum() * step[pair.agent as usize];
        let rise = |pairs| mean(pairs, |pair| pull(pair) + pair.rate * bid_change(pair));
        let rises: Vec<_> = self.items.iter().map(rise).collect();
        // For each item, how many times over the step would use up a slack.
        let overshoot = |(pairs, rise): (&[Variable], &f64)| {
            pairs.iter().map(|pair| (bid_change(pair) - rise) / pair.slack).fold(1.0, f64::max)
        };
        let overshoots = self.items.iter().zip(&rises).map(overshoot).collect();
        let length = quantile(overshoots, 1.0 - OVERSHOT).recip().max(SHORTEST_STEP);
        self.log_weights.iter_mut().zip(&step).for_each(|(log, change)| *log += length * change);
        for (item, rise) in rises.into_iter().enumerate() {
            let range = self.items.range(item);
            let pairs = &mut self.items.entries_mut()[range];
            let widening = |pair: &Variable| length * (rise - bid_change(pair));
            let lacking = |pair: &Variable| -widening(pair) - (1.0 - MOST_SHRINKING) * pair.slack;
            let further_rise = pairs.iter().map(lacking).fold(0.0, f64::max);
            let mut sum = 0.0;
            for pair in pairs.iter_mut() {
                let share = pair.share + length * pull(pair) - pair.rate * widening(pair);
                pair.share = share.max(MOST_SHRINKING * pair.share);
                pair.slack = (pair.slack + widening(pair) + further_rise).max(MOST_SHRINKING * pair.slack);
                sum += pair.share;
            }
            pairs.iter_mut().for_each(|pair| pair.share /= sum);
        }
        true
    }

    /// What each agent lacks of its target, and how fast that falls with its log weight, in its own unit.
    fn targets(&self, utilities: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let Self { goal, barrier, log_weights, .. } = self;
        let slope = (SLOPE * barrier).max(LEAST_SLOPE) * self.score_unit;
        let level = |agent: usize| goal.scoring.score(agent, utilities[agent]) + slope * log_weights[agent];
        // Any level would do, and this one moves the weights least.
        let level = quantile((0..utilities.len()).map(level).collect(), 0.5);
        let target = |agent: usize| {
            let (log, utility, divisor) =
                (log_weights[agent], utilities[agent], goal.scoring.divisors[agent]);
            let (want, ground) = match goal.objective {
                Objective::Leximin => {
                    (goal.scoring.utility(agent, level - slope * log) - utility, slope * divisor)
                }
                Objective::Sum => {
                    let above = log - goal.least_log_weight(agent);
                    let slope = if above > 0.0 { slope } else { self.score_unit / barrier };
                    (goal.scoring.utility(agent, -slope * above) - utility, slope * divisor)
                }
                Objective::Product => {
                    let utility = utility.max(barrier * self.units[agent]);
                    (utility * ((divisor / utility).ln() - log), utility)
                }
            };
            (want / self.units[agent], ground / self.units[agent])
        };
        (0..utilities.len()).map(target).unzip()
    }

    /// Overwrites the weights of the start. Levels have drifted too far apart to keep their digits, so each is
    /// moved back to where its agents began, on average.
    fn write_weights(&self, start: &mut [f64]) {
        let mut order: Vec<_> = (0..start.len()).collect();
        order.sort_by(|&a, &b| self.log_weights[a].total_cmp(&self.log_weights[b]));
        for level in order.chunk_by(|&a, &b| self.log_weights[b] - self.log_weights[a] < LEVEL_GAP) {
            let drift =
                level.iter().map(|&at| self.log_weights[at] - start[at]).sum::<f64>() / level.len() as f64;
            level.iter().for_each(|&at| start[at] = self.log_weights[at] - drift);
        }
    }
}

/// The number that this `part` of `numbers` lie below, or 1 if there are none.
fn quantile(mut numbers: Vec<f64>, part: f64) -> f64 {
    let place = (part * numbers.len() as f64) as usize;
    if numbers.is_empty() { 1.0 } else { *numbers.select_nth_unstable_by(place, f64::total_cmp).1 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::{PLAIN, goods, holdings};

    /// Each agent's utility, and the number of shares.
    fn solved(values: &ndarray::Array2<f64>, objective: Objective) -> (Vec<f64>, usize) {
        let (mut pairs, mut utilities) = (holdings(values, &values.mapv(|_| 1.0)), vec![0.0; values.nrows()]);
        solve(Goal { objective, scoring: PLAIN }, &mut pairs, &mut utilities.clone(), 1.0, &Run::default())
            .unwrap();
        pairs.iter().for_each(|pair| utilities[pair.agent] += pair.value * pair.amount);
        (utilities, pairs.iter().filter(|pair| pair.amount > 0.0).count())
    }

    #[test]
    fn goods_chores_and_ties_end_on_one_level_with_most_pairs_empty() {
        let ties = ndarray::Array2::ones((30, 100));
        for (values, most_holders) in [(goods(0, 30, 90), 2), (-goods(1, 30, 90), 2), (ties, 10)] {
            let (utilities, shares) = solved(&values, Objective::Leximin);
            let mean = utilities.iter().sum::<f64>() / 30.0;
            let spread = utilities.iter().map(|utility| (utility / mean - 1.0).abs()).sum::<f64>() / 30.0;
            assert!(spread < 0.02, "{utilities:?}");
            assert!(shares < most_holders * values.ncols(), "{shares}");
        }
    }

    #[test]
    fn a_product_does_not_depend_on_the_units_of_an_agent() {
        let mut values = goods(2, 30, 90);
        let before = solved(&values, Objective::Product).0[7];
        values.row_mut(7).mapv_inplace(|value| 5.0 * value);
        assert!((solved(&values, Objective::Product).0[7] / before - 5.0).abs() < 0.1);
    }
}
