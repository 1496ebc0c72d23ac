//! A linear stand-in for leximin: an ordered weighted average of the scores, in which the worse off weigh more.
//!
//! It is a sum of *tiers*, each a multiple of the sum of so many lowest scores (Ogryczak and Śliwiński, 2003). In
//! the dual, every tier spreads its weight over that many agents.

use crate::fractional::quotas::model::{Model, Objective};

/// There are this many tiers, closest together among the worst off.
const TIERS: usize = 8;
/// The logarithm of how much more the worst off weigh than the best off. A wider range is nearer to leximin, but
/// takes the method a step more for about each unit.
const RANGE: f64 = 12.0;
/// The same where only the first level must be exact. Against a sum, with no tiers between, a wider one stalls.
const FIRST_LEVEL_RANGE: f64 = 4.5;

/// Tiers take the more steps the more agents they have to sort. Beyond this many, and if only the first level is asked
/// for, the weights follow the order that the agents start in.
const MANY_AGENTS: usize = 1000;

#[derive(Clone, Copy)]
pub(super) struct Tier {
    /// How many of the lowest scores it adds up. The last counts only half, which makes the tier's level unique.
    pub agents: f64,
    pub weight: f64,
}

pub(super) struct Tiers {
    pub tiers: Vec<Tier>,
    /// The weight of each agent's utility outside the tiers.
    pub least_weights: Vec<f64>,
}

impl Tiers {
    /// The agents are likely to end in this `order`, the worst off first.
    pub fn new(model: &Model, order: &[usize], objective: &Objective) -> Self {
        let (units, divisors) = (&model.sizes.units, model.scoring.divisors);
        if matches!(objective, Objective::Minimum) && order.len() > MANY_AGENTS {
            let mut weights = vec![0.0; order.len()];
            for (rank, &agent) in order.iter().enumerate() {
                weights[agent] = (-FIRST_LEVEL_RANGE * rank as f64 / order.len() as f64).exp() / units[agent];
            }
            return Self::new(model, order, &Objective::Sum(weights));
        }
        let count = if let Objective::Sum(_) = objective { 1 } else { TIERS.min(order.len().max(2) - 1) };
        let range = if let Objective::Leximin = objective { RANGE } else { FIRST_LEVEL_RANGE };
        let rank = |tier: usize| (order.len() * tier * tier / (count * count)).max(tier);
        // Where the better off also have larger values, their weights must fall by as much more.
        let log_grain = |tier: usize| {
            let agents = &order[rank(tier)..rank(tier + 1)];
            agents.iter().map(|&agent| units[agent].ln() - divisors[agent].ln()).sum::<f64>()
                / agents.len() as f64
        };
        let (mut tiers, finest, mut coarsest) = (Vec::new(), log_grain(0), log_grain(0));
        for tier in 0..count {
            coarsest = coarsest.max(log_grain(tier)).min(finest + 4.0 * RANGE);
            let weight = (finest - coarsest - range * tier as f64 / count as f64).exp();
            tiers.push(Tier { agents: rank(tier) as f64 + 0.5, weight });
        }
        let least_weights = match objective {
            Objective::Leximin | Objective::Minimum => {
                let weight = |(unit, divisor): (&f64, &f64)| {
                    (finest - range).exp() / unit.max(coarsest.exp() * divisor)
                };
                units.iter().zip(divisors).map(weight).collect()
            }
            Objective::Sum(weights) => {
                let heaviest =
                    weights.iter().zip(units).map(|(weight, unit)| weight * unit).fold(0.0, f64::max);
                weights.iter().map(|weight| weight / heaviest * (finest - range).exp()).collect()
            }
        };
        Self { tiers, least_weights }
    }
}
