//! From any allocation to the exact optimum: a primal active-set method on the forest of shares, akin to the
//! simplex method for generalised networks.
//!
//! The edges of a tree fix the ratios of its agents' weights, and with them the best that the tree can do
//! alone. [`settle`] takes each tree there, and splits it where a share would go below 0. [`exchange`] prices a
//! pool of candidate pairs, and many enter in each round. When none of those can, one pass over all the values
//! refills the pool, or finds nothing and so proves the optimum.
//!
//! Each tree has a level of its own, so every level of leximin is found in the same run. Shares are solved
//! afresh from the values, never accumulated, and do not inherit the tolerances of the LP solver.

mod arcs;
mod basis;
mod exchange;
mod potentials;
mod price;
mod rooted;
mod settle;

use super::estimate::Estimate;
use super::goal::Goal;
use super::neutral;
use super::shortlist::ValuedPair;
use crate::forest::remove_cycles;
use crate::problem::shares::Holding;
use crate::{Error, Matrix, Result, Run, Share};
use arcs::Verdict;
use basis::Basis;
use price::Pricing;
use settle::Trees;

/// The first pass adds this many pairs into and out of each agent, and each later pass twice as many, up to a
/// cap.
const FIRST_PRICED: usize = 8;
const MOST_PRICED: usize = 64;
/// Far more rounds for each agent and item than an instance has been seen to need.
const MOST_ROUNDS: usize = 200;

/// An optimal fractional allocation and its proof.
#[derive(Clone, Debug)]
pub struct Optimum {
    /// The shares, which form a forest.
    pub shares: Vec<Share>,
    /// Logarithms of weights under which every share is held by a top bidder.
    pub log_weights: Vec<f64>,
    /// Whether each agent is at the lowest level. None of those can gain from the others.
    pub lowest: Vec<bool>,
}

/// Shares of live pairs, sorted by item, as the LP solver left them.
pub struct Solved {
    pub(super) items: usize,
    pub(super) holdings: Vec<Holding>,
    /// Pairs that are likely to enter.
    pub(super) reserve: Vec<ValuedPair>,
    pub(super) estimate: Estimate,
}

/// Shares with no cycle, and a guess at the weights.
pub struct Forest {
    basis: Basis,
    estimate: Estimate,
}

impl Solved {
    /// The paper's Algorithm 1.
    pub fn remove_cycles(self, run: &Run) -> Result<Forest> {
        let agents = self.estimate.log_weights.len();
        let mut basis = Basis::new(agents, self.items, &remove_cycles(agents, &self.holdings, run)?);
        self.reserve.into_iter().for_each(|pair| basis.pool_unless_held(pair));
        Ok(Forest { basis, estimate: self.estimate })
    }
}

impl Forest {
    /// Pivots to the optimum of `goal`.
    pub fn refine(self, valuations: &Matrix, goal: Goal, run: &Run) -> Result<Optimum> {
        let Self { mut basis, estimate: Estimate { log_weights, copy, .. } } = self;
        let mut trees = Trees::new(goal, log_weights);
        let (mut changed, mut priced): (Vec<_>, _) = ((0..valuations.agents()).collect(), FIRST_PRICED);
        for _ in 0..MOST_ROUNDS * (valuations.agents() + valuations.items()) {
            trees.settle(&mut basis, &mut changed, run)?;
            match exchange::review(&basis, &trees) {
                Verdict::Improve(entering) => changed = basis.enter(&entering),
                Verdict::Optimal { log_weights, levels } => {
                    let pricing = Pricing {
                        basis: &basis,
                        log_weights: &log_weights,
                        levels: &levels,
                        most: priced,
                        run,
                    };
                    let rivals = pricing.rivals(valuations, copy.as_ref())?;
                    if rivals.is_empty() {
                        return optimum(valuations, &basis, log_weights, &levels, run);
                    }
                    rivals.into_iter().for_each(|pair| basis.pool_unless_held(pair));
                    priced = MOST_PRICED.min(2 * priced);
                }
            }
        }
        Err(Error::PivotLimit)
    }
}

fn optimum(
    valuations: &Matrix,
    basis: &Basis,
    log_weights: Vec<f64>,
    levels: &[f64],
    run: &Run,
) -> Result<Optimum> {
    let unheld: Vec<_> = (0..valuations.items()).filter(|&item| basis.holders[item].is_empty()).collect();
    let mut shares = basis.shares();
    shares.extend(neutral::spread(valuations, &unheld, run)?);
    shares.sort_by_key(|share| (share.item, share.agent));
    let least = levels.iter().copied().fold(f64::INFINITY, f64::min);
    Ok(Optimum { shares, log_weights, lowest: levels.iter().map(|&level| level == least).collect() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fractional::lp::{Lp, nonsense};
    use crate::fractional::plain::{Objective, solve, solve_near};
    use crate::problem::testing::{PLAIN, is_forest, mixed, numbers, utilities};

    #[test]
    fn the_optimum_depends_neither_on_the_estimate_nor_on_the_answer_of_the_lp() {
        let (goal, run) = (Goal { objective: Objective::Leximin, scoring: PLAIN }, &Run::default());
        for seed in 0..30 {
            let values = mixed(seed, 14, 60);
            let (matrix, wrong) = (&values.view().into(), Lp { solver: &nonsense, screen: true });
            let starts = [
                solve(matrix, goal, Lp::NONE, run),
                solve(matrix, goal, wrong, run),
                solve_near(matrix, goal, Estimate::guess(numbers(seed, 14, 3.0)), wrong, run),
            ];
            let found = starts.map(|solved| {
                let forest = solved.unwrap().remove_cycles(run).unwrap();
                let shares = forest.refine(matrix, goal, run).unwrap().shares;
                assert!(is_forest(14, 60, &shares));
                utilities(&values, &shares)
            });
            for other in &found[1..] {
                assert!(
                    found[0].iter().zip(other).all(|(one, other)| (one - other).abs() < 1e-9),
                    "seed {seed}"
                );
            }
        }
    }
}
