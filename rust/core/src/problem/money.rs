//! Payments beside the items: what they add up to, and how much each agent can pay.

use super::scoring::Scoring;
use super::scoring::rank;
use super::tally::Tally;
use crate::support::tolerances::SUM_ERROR;
use crate::{Error, Result};

/// The terms on which money changes hands. A score is then that of `utility + payment`.
#[derive(Clone, Copy, Debug)]
pub struct Money<'a> {
    /// What the payments add up to: an account to share if positive, a rent if negative.
    pub cash: f64,
    /// The most that each agent can pay: 0 or more, perhaps infinite, and together enough for a rent.
    pub max_payments: &'a [f64],
}

impl Money<'_> {
    /// Fails unless these are terms for so many `agents` that some payments keep.
    pub(crate) fn validate(&self, agents: usize) -> Result<()> {
        let is_covered = self.max_payments.iter().sum::<f64>() >= -self.cash * (1.0 - SUM_ERROR);
        let are_fine = self.max_payments.len() == agents && self.max_payments.iter().all(|&most| most >= 0.0);
        (self.cash.is_finite() && is_covered && are_fine).then_some(()).ok_or(Error::Invalid("money"))
    }

    /// The score of `agent` at `utility` when it pays all that it can.
    #[inline]
    pub(crate) fn floor(&self, scoring: &Scoring, agent: usize, utility: f64) -> f64 {
        scoring.score(agent, utility - self.max_payments[agent])
    }

    /// What `agent` at `utility` can pay and keep a score of `level`. It is negative if the agent must be paid.
    /// Everyone can reach that level just if the surpluses and the cash add up to 0 or more.
    #[inline]
    pub(crate) fn surplus(&self, scoring: &Scoring, agent: usize, utility: f64, level: f64) -> f64 {
        (utility - scoring.utility(agent, level)).min(self.max_payments[agent])
    }

    /// What the scores, each times its divisor, add up to under any payments.
    pub(crate) fn wealth(&self, scoring: &Scoring, utilities: &[f64]) -> f64 {
        self.cash + utilities.iter().chain(scoring.baselines).sum::<f64>()
    }

    /// The highest minimum score that payments can bring about, envy aside. The leximin payments put everyone on
    /// this level, but for those whose floor is above it.
    pub(crate) fn level(&self, scoring: &Scoring, utilities: &[f64]) -> f64 {
        let floors =
            utilities.iter().enumerate().map(|(agent, &utility)| self.floor(scoring, agent, utility));
        water_level(floors, scoring.divisors, self.wealth(scoring, utilities))
    }

    /// The scores under the leximin payments, envy aside.
    pub fn scores(&self, scoring: &Scoring, utilities: &[f64]) -> Vec<f64> {
        let level = self.level(scoring, utilities);
        utilities
            .iter()
            .enumerate()
            .map(|(agent, &utility)| self.floor(scoring, agent, utility).max(level))
            .collect()
    }

    /// The sum of the sizes of all amounts at stake, which is the scale of their rounding errors.
    pub(crate) fn size(&self, scoring: &Scoring, tally: &Tally) -> f64 {
        self.cash.abs() + tally.sizes.iter().chain(scoring.baselines).map(|amount| amount.abs()).sum::<f64>()
    }
}

/// Water-filling: the highest `level` at which the sum of `width * max(floor, level)` is `volume`.
pub(crate) fn water_level(floors: impl Iterator<Item = f64>, widths: &[f64], volume: f64) -> f64 {
    let mut vessels: Vec<(f64, f64)> = floors.zip(widths.iter().copied()).collect();
    vessels.sort_by_cached_key(|vessel| rank(vessel.0));
    let mut dry = vec![0.0; vessels.len() + 1];
    for (at, &(floor, width)) in vessels.iter().enumerate().rev() {
        dry[at] = dry[at + 1] + floor * width;
    }
    let levels = vessels.iter().zip(&dry[1..]).scan(0.0, |wet, (&(_, width), dry)| {
        *wet += width;
        Some((volume - dry) / *wet)
    });
    levels.fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_level_rises_until_the_money_runs_out() {
        let scoring = Scoring { baselines: &[0.0; 3], divisors: &[1.0, 1.0, 2.0] };
        let level = |cash, max_payments| Money { cash, max_payments }.level(&scoring, &[390.0, 10.0, 0.0]);
        assert_eq!(level(0.0, &[f64::INFINITY; 3]), 100.0);
        assert_eq!(level(50.0, &[30.0, 1e300, 0.0]), 30.0);
        assert_eq!(level(0.0, &[0.0; 3]), 0.0);
    }
}
