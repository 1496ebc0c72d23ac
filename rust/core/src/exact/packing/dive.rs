//! Diving: fix the bins that the LP uses most, solve it again for the other items, and back up where that fails.

use std::cmp::Reverse;

use fastrand::Rng;

use super::knapsack::{Knapsack, Limit};
use super::master::{Master, Step};
use crate::problem::scoring::rank;
use crate::support::tolerances::WHOLE_FLOW_ERROR;

/// The dives that may fail.
const MOST_FAILURES: usize = 40;

/// What a search for bins can come to.
pub(in crate::exact) enum Packed<T> {
    Found(T),
    Impossible,
    GaveUp,
}

pub(super) struct Dive {
    limit: Limit,
    bins: usize,
    /// The sizes in each bin that is fixed, and those in none, from the largest down.
    fixed: Vec<Vec<usize>>,
    rest: Vec<usize>,
    lp: Master,
    knapsack: Knapsack,
    failures: usize,
    rng: Rng,
}

impl Dive {
    /// `sizes` descend, and when packing none exceeds the limit.
    pub fn new(sizes: Vec<usize>, limit: Limit, bins: usize) -> Self {
        let (lp, (fixed, knapsack)) = (Master::new(&sizes, limit, std::iter::empty()), Default::default());
        Self { limit, bins, fixed, rest: sizes, lp, knapsack, failures: 0, rng: Rng::with_seed(0) }
    }

    /// Takes one step, and adds the numbers that it reads to `work`. Covering may leave items over.
    pub fn visit(&mut self, work: &mut usize) -> Option<Packed<&[Vec<usize>]>> {
        let left = self.bins - self.fixed.len();
        if if self.limit.is_covering() { left == 0 } else { self.rest.is_empty() } {
            return Some(Packed::Found(&self.fixed));
        }
        // With a whole bin to spare, the LP need not be solved to its end.
        let spare = self.limit.cost() * left as f64 - self.lp.cost();
        let step = if spare < 1.0 { self.lp.step(left, &mut self.knapsack, work) } else { Step::Ended };
        match step {
            Step::Continued => return None,
            Step::Impossible if self.fixed.is_empty() => return Some(Packed::Impossible),
            Step::Ended if spare >= -WHOLE_FLOW_ERROR => self.fix(),
            _ if self.fixed.is_empty() || self.failures == MOST_FAILURES => return Some(Packed::GaveUp),
            _ => {
                self.failures += 1;
                let freed = self.fixed.drain(self.fixed.len().saturating_sub(2 * self.failures)..);
                self.rest.extend(freed.flatten());
                self.rest.sort_by_cached_key(|&size| Reverse(size));
            }
        }
        self.lp = Master::new(&self.rest, self.limit, self.lp.bins().map(|entry| entry.0));
        None
    }

    /// Fixes the bins that the LP uses whole, or else the one that it uses most, with noise once a dive has failed.
    fn fix(&mut self) {
        let (noise, before) = (if self.failures > 0 { 0.5 } else { 0.0 }, self.fixed.len());
        let keyed = |(bin, amount)| (amount * (1.0 - noise * self.rng.f64()), amount, bin);
        let mut bins: Vec<(f64, f64, _)> = self.lp.bins().map(keyed).collect();
        bins.sort_by_cached_key(|bin| rank(-bin.0));
        for (_, amount, bin) in bins {
            let times = ((amount + WHOLE_FLOW_ERROR) as usize).max(usize::from(self.fixed.len() == before));
            for _ in 0..times {
                if self.fixed.len() < self.bins && take(&mut self.rest, &bin) {
                    self.fixed.push(bin.clone());
                }
            }
        }
    }
}

/// Takes the sizes in `bin` out of `rest`, if it has them all.
fn take(rest: &mut Vec<usize>, bin: &[usize]) -> bool {
    let count = |sizes: &[usize], size: usize| sizes.iter().filter(|&&other| other == size).count();
    let has_all = bin.iter().all(|&size| count(rest, size) >= count(bin, size));
    for size in bin.iter().filter(|_| has_all) {
        rest.remove(rest.iter().position(|other| other == size).expect("it was counted"));
    }
    has_all
}
