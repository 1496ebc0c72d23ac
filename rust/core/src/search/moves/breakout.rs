//! The breakout method (Morris, 1993) for bringing every agent to a target utility.
//!
//! Each agent pays a penalty in proportion to its shortfall. When no chain lowers the sum, the penalty rates
//! of those who are short go up, until a chain in their favour gains.

use std::ops::Range;

use fastrand::Rng;

use super::bundles::Bundles;
use super::descent::{Descent, draw};
use super::penalty::Shortfall;
use crate::problem::row::Row;
use crate::state::Constraint;

// No one setting suits every instance, so each attempt draws its own from these ranges.
/// The least rate of penalty, in units of the agent's weight. A low one keeps close to the fractional
/// optimum.
const LEAST_RATES: Range<f64> = 1.0..20.0;
/// The most that the rate of a short agent rises in a round, as a part of itself.
const RISES: Range<f64> = 0.05..1.0;
/// The part by which the rate of a content agent falls in a round.
const FALL: f64 = 0.01;
/// The part of kicks that go for a whole new bundle.
const RESPONSES: f64 = 0.25;
/// Times the largest value, this rate is still finite.
const HIGHEST_RATE: f64 = 1e100;

pub(crate) struct Breakout<'a> {
    pub descent: Descent<'a, Shortfall>,
    weights: &'a [f64],
    least_rate: f64,
    rise: f64,
}

impl<'a> Breakout<'a> {
    pub fn new(bundles: Bundles<'a>, weights: &'a [f64], rng: Rng) -> Self {
        Self { descent: Descent::new(bundles, rng), weights, least_rate: 0.0, rise: 0.0 }
    }

    /// Draws new settings, and forgets who has been short.
    pub fn begin_attempt(&mut self) {
        let descent = &mut self.descent;
        (self.least_rate, self.rise) = (draw(&mut descent.rng, LEAST_RATES), draw(&mut descent.rng, RISES));
        descent.draw_effort();
        descent.wake_nobody();
        for (target, weight) in descent.penalties.iter_mut().zip(self.weights) {
            target.rate = weight * self.least_rate;
        }
        if let Bundles { soft_sizes: Some(soft), state: Some(state), .. } = &mut descent.bundles {
            soft.reset(state, self.least_rate);
        }
    }

    /// Looks for one chain and follows it. False if nothing changed.
    pub fn step(&mut self) -> bool {
        let Some(agent) = self.descent.next_waiting() else {
            self.reweigh();
            return false;
        };
        let descent = &mut self.descent;
        descent.keep();
        let is_hard = |row: &Row| descent.bundles.soft_sizes.is_none() || !row.limits_sizes();
        let is_hemmed_in = descent.bundles.graph.terms.rows.all().iter().any(is_hard)
            && !descent.bundles.reaches(agent, descent.penalties[agent].utility);
        let is_improved = descent.improve(agent);
        if is_improved || !is_hemmed_in {
            return is_improved;
        }
        if descent.rng.f64() < RESPONSES {
            descent.try_response(agent, descent.penalties[agent].rate)
        } else {
            descent.try_kick(agent)
        }
    }

    /// Whether every agent has the utility that `needs` gives for it, and every row is kept.
    pub fn meets(&self, needs: impl Fn(usize) -> f64) -> bool {
        let bundles = &self.descent.bundles;
        bundles.state.as_ref().is_none_or(|state| state.broken().is_empty())
            && (0..self.weights.len()).all(|agent| bundles.reaches(agent, needs(agent)))
    }

    /// Raises the rates of the agents who are short, and lets the others sink.
    fn reweigh(&mut self) {
        let descent = &mut self.descent;
        for (agent, weight) in self.weights.iter().enumerate() {
            let target = &mut descent.penalties[agent];
            if descent.bundles.reaches(agent, target.utility) {
                target.rate = (target.rate * (1.0 - FALL)).max(weight * self.least_rate);
            } else {
                target.rate = (target.rate * (1.0 + self.rise * descent.rng.f64())).min(HIGHEST_RATE);
                descent.wake(agent);
            }
        }
        if let Bundles { soft_sizes: Some(soft), state: Some(state), .. } = &mut descent.bundles {
            let factor = |is_broken| if is_broken { 1.0 + self.rise * descent.rng.f64() } else { 1.0 - FALL };
            soft.reweigh(state, HIGHEST_RATE, factor);
            let overfull: Vec<Constraint> = state.broken().iter().copied().collect();
            overfull.into_iter().for_each(|constraint| {
                if let Constraint::Row(_, agent) = constraint {
                    descent.wake(agent)
                }
            });
        }
        // Someone else may have a cost to save, which leaves more room for all.
        let anyone = descent.rng.usize(..self.weights.len());
        descent.wake(anyone);
        descent.bundles.work += self.weights.len() as u64;
    }
}
