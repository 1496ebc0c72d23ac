//! Nearly optimal weights, by entropic smoothing of the dual with a falling temperature.
//!
//! At a temperature `t`, an item is split among its bidders in proportion to `closeness ^ (1 / t)`: a softmax
//! of the logarithms of the bids. Utilities are then smooth in the weights, and Newton's method evens them
//! out. A bid is *active* within [`CUTOFF`] temperatures of the top, and the others are ignored. Fewer are
//! active as `t` falls; while there are many, a sample stands for them all.

mod active_bids;
mod bid_counts;
mod bidder_sample;
mod components;
mod item_sample;
mod laplacian;
mod newton;
mod smoothed;
mod sparse_copy;
mod start;
mod temperature;

use super::goal::Goal;
use crate::problem::bids::{Weights, top_bids};
use crate::{Matrix, Result, Run};
use active_bids::Sample;
use bid_counts::BidCounts;
use bidder_sample::BidderSample;
use components::Shift;
pub(super) use laplacian::dot;
use smoothed::Smoothed;
pub(super) use sparse_copy::SparseCopy;
pub(super) use start::{by_scale, count_pairs};
pub(super) use temperature::Temperature;
use temperature::{COOLING, CUTOFF, strays};

/// The first and the last temperature, as powers of one half.
const WARMEST: u32 = 3;
const COLDEST: u32 = 37;
/// Cooling ends at this many active bids for each agent, besides the top bids and their ties.
const FEW_RIVALS: f64 = 2.5;
/// Near ties and the borders between kinds of agents count from this many bids for each agent.
const SOME_RIVALS: f64 = 5.0;
/// It goes on while more than this part of the ties are inexact, as the refinement would undo those one by one.
const NEAR_TIES: f64 = 0.1;
/// A stage samples as many bids as these allow. The error that sampling leaves in a weight is then a fraction
/// of the temperature, both from the open items and from those with one bid.
const BIDS_PER_AGENT: f64 = 80.0;
const BIDS_PER_ROOT_CELL: f64 = 10.0;
/// A sample with this many budgets of bids is drawn again, which is cheaper than balancing it.
const OVERDRAWN: f64 = 3.0;
/// A sample of this part of the items costs nearly a whole pass, so the bids of all are then kept.
const COPY_FROM: f64 = 0.25;
/// So are they where a few items are worth far more than the rest, up to this many bids for each item.
const COPY_BIDS: f64 = 30.0;
/// Where ties keep many bids active, a stage takes every item if that is within this many budgets.
const CROWDED_BUDGETS: f64 = 8.0;
/// Agents who went beyond their known bids are left to the refinement while that concerns no more than this many
/// bids for each agent.
const FEW_STRAY_BIDS: f64 = 0.25;
/// A stage is repeated while the weights have far to go, at most this often.
const MOST_REPEATS: u32 = 8;

/// Weights close to the optimal ones.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// Their natural logarithms.
    pub log_weights: Vec<f64>,
    pub(super) temperature: Temperature,
    pub(super) copy: Option<SparseCopy>,
    /// Whether the last stage saw only some of the bids near the top.
    pub(super) is_sampled: bool,
}

impl Estimate {
    /// Any weights at all, in place of [`estimate`]'s.
    pub fn guess(log_weights: Vec<f64>) -> Self {
        Self { log_weights, temperature: Temperature(WARMEST), copy: None, is_sampled: false }
    }

    /// A matrix that has the bids near the top: the sparse copy if there is one, else `valuations`.
    pub(super) fn near_top<'a>(&'a self, valuations: &'a Matrix) -> Matrix<'a> {
        self.copy.as_ref().map_or(valuations.reborrow(), SparseCopy::matrix)
    }
}

/// Estimates the weights that prove `goal` optimal.
pub fn estimate(valuations: &Matrix, goal: Goal, run: &Run) -> Result<Estimate> {
    let (agents, items) = (valuations.agents() as f64, valuations.items() as f64);
    let pairs = start::count_pairs(valuations, run)?;
    let mut cooling = Cooling {
        valuations,
        goal,
        run,
        budget: (BIDS_PER_AGENT * agents).max(BIDS_PER_ROOT_CELL * (agents * items).sqrt()),
        estimate: Estimate::guess(start::by_scale(valuations, pairs, run)?),
        expected: pairs,
        bidders: None,
        prices: None,
        warmer: None,
        is_crowded: false,
        repeats: 0,
    };
    while cooling.run_stage()? {}
    Ok(cooling.estimate)
}

struct Cooling<'a, 'm> {
    valuations: &'a Matrix<'m>,
    goal: Goal<'a>,
    run: &'a Run,
    /// The number of bids that a stage samples.
    budget: f64,
    estimate: Estimate,
    /// About how many bids are active now.
    expected: f64,
    /// The bidders to read, where a sample of the items will not do.
    bidders: Option<BidderSample>,
    /// The size of each top bid, once a few items have proved to be worth far more than the rest.
    prices: Option<Vec<f64>>,
    /// What the last temperature ended with.
    warmer: Option<BidCounts>,
    /// Whether most rivals are ties.
    is_crowded: bool,
    /// How often this temperature has been repeated.
    repeats: u32,
}

impl Cooling<'_, '_> {
    /// Runs one stage, and says whether another should follow.
    fn run_stage(&mut self) -> Result<bool> {
        let (smoothed, fraction) = self.gather()?;
        let Self { valuations, goal, run, .. } = *self;
        let Estimate { log_weights, temperature, copy, is_sampled } = &mut self.estimate;
        *is_sampled = !smoothed.is_whole;
        let balance = newton::balance(&smoothed, goal, log_weights, run)?;
        let (agents, counts) = (log_weights.len() as f64, balance.counts);
        let few_strays = match copy {
            Some(_) => (FEW_STRAY_BIDS * agents * agents / (2.0 * counts.fringe)).min(agents / 20.0),
            None => agents / 20.0,
        } as usize;
        let strayed = strays(log_weights, &smoothed.origin, 0.7 * CUTOFF * temperature.value()) > few_strays;
        // While Newton's method is still moving the weights, a pass for the groups is seldom worth its cost.
        let mut shift = Shift::default();
        if !strayed || copy.is_some() || self.repeats % 3 == 2 {
            shift = components::shift_toward_rivals(
                valuations,
                copy.as_ref(),
                goal,
                &balance,
                log_weights,
                fraction,
                run,
            )?;
        }
        copy.take_if(|_| shift.is_large && shift.left_the_copy);
        let is_repeated = (strayed || shift.is_large) && self.repeats < MOST_REPEATS;
        let is_cooled = !is_repeated && self.is_thick(&smoothed, &counts);
        if is_repeated {
            self.expected = if strayed { self.expected.max(counts.bids) } else { counts.bids };
            self.repeats += 1;
        } else if is_cooled {
            self.cool(&smoothed, &balance, fraction);
        }
        let Estimate { log_weights, temperature, copy, .. } = &mut self.estimate;
        copy.take_if(|copy| copy.strays(log_weights, *temperature) > few_strays);
        Ok(is_repeated || is_cooled)
    }

    /// The active bids of the next stage, and the part of the items that it was drawn from.
    fn gather(&mut self) -> Result<(Smoothed, f64)> {
        let Self { valuations, run, .. } = *self;
        let mut is_redrawn = false;
        loop {
            let most = self.budget * if self.is_crowded { CROWDED_BUDGETS } else { 1.0 };
            let is_whole = self.expected <= most || self.bidders.is_some();
            let fraction = if is_whole { 1.0 } else { self.budget / self.expected };
            let Estimate { log_weights, temperature, copy, .. } = &mut self.estimate;
            let is_due = fraction > COPY_FROM
                || self.prices.is_some() && self.expected <= COPY_BIDS * valuations.items() as f64;
            if copy.is_none() && is_due {
                *copy = match &self.bidders {
                    Some(bidders) => {
                        SparseCopy::of_sampled_bidders(valuations, log_weights, *temperature, bidders, run)
                            .map(Some)
                    }
                    None => SparseCopy::gather(valuations, log_weights, *temperature, self.expected, run),
                }?;
            }
            let sample = match &self.prices {
                _ if is_whole => Sample::Items(1.0),
                _ if copy.is_some() => Sample::OpenItems(fraction),
                Some(prices) => Sample::DearItems(fraction, prices),
                None => Sample::Items(fraction),
            };
            let Estimate { log_weights, temperature, .. } = &self.estimate;
            let smoothed = Smoothed::gather(
                &self.estimate.near_top(valuations),
                log_weights,
                *temperature,
                sample,
                run,
            )?;
            // Newton's method on far too few bids, or on a few dear items, would do more harm than good.
            let found = smoothed.agents.len() as f64 / fraction;
            let is_kept = is_whole || self.estimate.copy.is_some();
            let is_thin = 8.0 * fraction * found < self.budget && found < self.expected / 2.0;
            let is_dear = !is_redrawn && fraction * found > OVERDRAWN * self.budget;
            if !is_whole && (is_thin || is_dear) {
                is_redrawn = true;
                self.expected = found;
            } else if !is_kept && self.prices.is_none() && smoothed.is_uneven() {
                let tops = top_bids(valuations, &Weights::from_logs(log_weights).plain, run)?;
                let size = |top: f64| if top.is_finite() { top.abs() } else { 0.0 };
                (self.expected, self.prices) = (found, Some(tops.into_iter().map(size).collect()));
            } else {
                return Ok((smoothed, fraction));
            }
        }
    }

    fn untied_rivals(&self, counts: &BidCounts) -> f64 {
        self.warmer.map_or(counts.rivals, |warmer| counts.untied_rivals(&warmer))
    }

    /// Whether a colder stage would leave fewer rivals, and that is worth its cost.
    fn is_thick(&self, smoothed: &Smoothed, counts: &BidCounts) -> bool {
        let agents = self.valuations.agents() as f64;
        let has_near_ties =
            || counts.rivals > 2.0 * SOME_RIVALS * agents && smoothed.inexact_part() > NEAR_TIES;
        self.estimate.temperature.0 < COLDEST
            && (match self.warmer.filter(|_| self.bidders.is_some()) {
                Some(warmer) => counts.fringe > SOME_RIVALS * agents && counts.fringe < 0.6 * warmer.fringe,
                None => self.untied_rivals(counts) > FEW_RIVALS * agents && counts.depth > 0.0,
            } || has_near_ties())
    }

    fn cool(&mut self, smoothed: &Smoothed, balance: &newton::Balance, fraction: f64) {
        let counts = balance.counts;
        self.is_crowded = self.untied_rivals(&counts) < counts.rivals / 4.0;
        // Mostly ties, too many to read, and still some borders between one kind of agent and another.
        let needs_bidder_sample = self.is_crowded
            && fraction < 1.0
            && counts.colder_bids > CROWDED_BUDGETS * self.budget
            && (SOME_RIVALS * self.valuations.agents() as f64..counts.rivals / 4.0).contains(&counts.fringe);
        let mut expected = counts.colder_bids;
        if let Some(bidders) = self.bidders.take_if(|bidders| bidders.is_too_thin(&smoothed.sure_counts)) {
            self.estimate.copy = None;
            expected /= bidders.mean_rate();
        } else if self.bidders.is_none() && needs_bidder_sample {
            self.bidders = BidderSample::new(&smoothed.activity(&self.estimate.log_weights));
            self.estimate.copy.take_if(|_| self.bidders.is_some());
        }
        self.estimate.log_weights.iter_mut().zip(&balance.predictor).for_each(|(log, step)| *log += step);
        self.estimate.temperature = Temperature(self.estimate.temperature.0 + COOLING);
        (self.expected, self.warmer, self.repeats) = (expected, Some(counts), 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fractional::plain::{Objective, screen::screen};
    use crate::problem::testing::{PLAIN, goods};
    use ndarray::Array2;

    /// Asserts that the homes under the estimate leave a typical agent within two items of all others' mean.
    fn check_estimate(values: &Array2<f64>) -> Estimate {
        let (matrix, run) = (values.view().into(), Run::default());
        let goal = Goal { objective: Objective::Leximin, scoring: PLAIN };
        let found = estimate(&matrix, goal, &run).unwrap();
        let homes: Vec<_> = screen(&matrix, &found, 1, &run).unwrap().homes.into_iter().flatten().collect();
        let mut utilities = vec![0.0; values.nrows()];
        homes.iter().for_each(|home| utilities[home.agent] += home.value);
        let mean = utilities.iter().sum::<f64>() / values.nrows() as f64;
        let misplaced = utilities.iter().map(|utility| (utility / mean - 1.0).abs()).sum::<f64>()
            * homes.len() as f64
            / values.nrows() as f64;
        assert!(misplaced < 2.0 * values.nrows() as f64, "{misplaced}");
        found
    }

    #[test]
    fn goods_and_chores_on_any_scale_are_nearly_balanced() {
        let values = goods(0, 40, 4000) * (goods(1, 40, 1) + 20.0);
        check_estimate(&values);
        check_estimate(&-values);
    }

    #[test]
    fn kinds_of_identical_agents_are_balanced_against_each_other() {
        let kinds = goods(0, 3, 9000);
        assert!(
            check_estimate(&Array2::from_shape_fn((90, 9000), |(agent, item)| kinds[[agent % 3, item]]))
                .copy
                .is_some()
        );
    }

    #[test]
    fn cooling_goes_on_until_near_ties_are_told_apart() {
        let values = goods(0, 1, 2000) * (1.0 + 1e-9 * goods(1, 30, 2000));
        assert!(check_estimate(&values).temperature.value() < 1e-8);
    }
}
