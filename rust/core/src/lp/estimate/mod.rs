//! Nearly optimal weights, from a smoothed problem that is cooled step by step.
//!
//! At a temperature `t`, an item is split among its bidders in proportion to `closeness ^ (1 / t)`. Utilities
//! are then smooth in the weights, and Newton's method evens them out. Only the bids near the top matter, and
//! fewer are near as `t` falls; while there are many, a sample of the items stands for them all.

mod drift;
mod market;
mod newton;
mod sample;
mod start;

use super::Goal;
use crate::{Control, Matrix, Result};
use market::Market;

/// A bid further below the top than this many temperatures would get under a thousandth of the top's share.
const WINDOW: f64 = 7.0;
/// The first and the last temperature, as powers of one half.
const WARMEST: u32 = 2;
const COLDEST: u32 = 24;
/// Each stage is a quarter as warm as the one before.
const COOLING: u32 = 2;
/// Cooling ends at this many bids in the window for each agent, besides the top bids.
const FEW_RIVALS: f64 = 8.0;
/// Weights that have far to go get this many extra stages at unchanged temperature, in all.
const MOST_REPEATS: u32 = 24;

/// Weights close to the optimal ones.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// Their natural logarithms.
    pub log_weights: Vec<f64>,
    pub(super) temperature: Temperature,
}

impl Estimate {
    /// Any weights at all, in place of [`estimate`]'s.
    pub fn guess(log_weights: Vec<f64>) -> Self {
        Self { log_weights, temperature: Temperature(WARMEST) }
    }
}

/// One half to this power, so that the softmax needs only squarings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Temperature(u32);

impl Temperature {
    fn value(self) -> f64 {
        0.5_f64.powi(self.0 as i32)
    }

    /// The edge of the window.
    pub fn least_closeness(self) -> f64 {
        // The start of the series for `exp(-x)` in the denominator is near enough, and far cheaper.
        let depth = WINDOW / f64::from(1 << self.0);
        1.0 / (1.0 + depth * (1.0 + depth * (0.5 + depth / 6.0)))
    }

    /// A bid's share of its item, over the top bid's.
    #[inline]
    pub fn pull(self, closeness: f64) -> f64 {
        (0..self.0).fold(closeness, |power, _| power * power)
    }
}

/// Estimates the weights that prove `goal` optimal.
pub fn estimate(valuations: &Matrix, goal: Goal, control: &Control) -> Result<Estimate> {
    let (agents, items) = (valuations.agents() as f64, valuations.items() as f64);
    // Enough bids that the sampling error in a weight is a fraction of the temperature.
    let budget = (150.0 * agents).max(20.0 * (agents * items).sqrt());
    let Estimate { mut log_weights, mut temperature } =
        Estimate::guess(start::by_scale(valuations, control)?);
    let mut expected = valuations.entries() as f64;
    let mut warmer: Option<(Vec<f64>, market::Census)> = None;
    let mut repeats = 0;
    loop {
        let fraction = (budget / expected).min(1.0);
        let market = Market::gather(valuations, &log_weights, temperature, fraction, control)?;
        let balance = newton::balance(&market, goal, &mut log_weights, control)?;
        let census = market.census(&log_weights);
        let drifted =
            drift::toward_rivals(valuations, &balance, &mut log_weights, temperature, fraction, control)?;
        if std::env::var_os("TRACE").is_some() {
            eprintln!(
                "t=2^-{} f={fraction:.3} {census:?} groups={} steps={} strayed={} drifted={drifted}",
                temperature.0,
                balance.groups.len(),
                balance.steps,
                balance.strayed
            );
        }
        expected = census.bids;
        let too_few = fraction < 1.0 && 4.0 * fraction * census.bids < budget;
        if (balance.strayed || drifted || too_few) && repeats < MOST_REPEATS {
            repeats += 1;
            continue;
        }
        let tied = warmer.as_ref().is_some_and(|(_, before)| census.shows_ties_since(before));
        if census.rivals <= FEW_RIVALS * agents || tied || census.depth == 0.0 || temperature.0 >= COLDEST {
            return Ok(Estimate { log_weights, temperature });
        }
        // The weights approach their limit in proportion to the temperature, which tells where they go next.
        let settled = log_weights.clone();
        if let Some((before, _)) = &warmer {
            log_weights.iter_mut().zip(before).for_each(|(log, before)| *log += (*log - before) / 4.0);
        }
        expected = census.colder_bids;
        warmer = Some((settled, census));
        temperature = Temperature(temperature.0 + COOLING);
    }
}
