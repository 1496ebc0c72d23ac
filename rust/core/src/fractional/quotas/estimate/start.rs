//! The first point of the interior-point method. It keeps no row exactly, but is far from every bound.

use super::boxed::Boxed;
use super::interior::Interior;
use super::rest::Rest;
use super::tiers::Tiers;
use crate::Result;
use crate::fractional::quotas::model::{Edge, Model, Objective};
use crate::problem::scoring::rank;

/// The first barrier, as a part of a typical bid.
const FIRST_BARRIER: f64 = 0.1;
/// About how many rounds of conjugate gradients the first steps take.
const FIRST_ROUNDS: usize = 3;

impl<'a, 'm> Interior<'a, 'm> {
    /// Every agent's typical item weighs the same, and an item's price is what its holders bid.
    pub fn new(model: &'a Model<'m>, rest: &'a Rest, objective: &Objective) -> Result<Self> {
        let (Model { pairs, scoring, sizes, .. }, Rest { rising, limits, held, .. }) = (model, rest);
        let nodes = pairs.nodes();
        let (mut units, mut utilities, mut counts) =
            (sizes.units.clone(), rest.utilities.clone(), vec![0.0; nodes]);
        for &(Edge { agent, item, value }, amount) in held {
            units[agent as usize] += amount * value.abs();
            utilities[agent as usize] += amount * value;
            [agent, item].into_iter().for_each(|node| counts[node as usize] += amount);
        }
        units.iter_mut().zip(&counts).for_each(|(unit, count)| *unit /= 1.0 + count);
        let (score, mut order) = (|&agent: &usize| scoring.score(agent, utilities[agent]), rising.clone());
        order.sort_by_cached_key(|agent| rank(score(agent)));
        let objective = Tiers::new(model, &order, objective);

        let mass: f64 = objective.tiers.iter().map(|tier| tier.agents * tier.weight).sum();
        let bid = mass / rising.iter().map(|&agent| scoring.divisors[agent] / units[agent]).sum::<f64>();
        let mut dual = vec![0.0; nodes];
        dual.extend(units.iter().map(|unit| bid / unit));
        for &(Edge { agent, item, value }, amount) in held {
            dual[item as usize] -= dual[nodes + agent as usize] * value * amount / counts[item as usize];
        }
        let (scores, barrier): (Vec<_>, _) = (rising.iter().map(score).collect(), FIRST_BARRIER * bid);
        let mut variables = Vec::new();
        for own in &scores {
            variables.extend(objective.tiers.iter().map(|tier| {
                let amount = tier.weight * tier.agents / rising.len() as f64;
                let central = barrier / (tier.weight - amount) - barrier / amount;
                Boxed::new(amount, tier.weight, central + score(&order[0]) - own, barrier)
            }));
        }
        let loose: Vec<_> = (0..nodes).filter(|&node| limits[node][0] < limits[node][1]).collect();
        variables.extend(loose.iter().map(|&node| {
            let (above, width) = (counts[node] - limits[node][0], limits[node][1] - limits[node][0]);
            let margin = (width / 2.0).min(1.0);
            Boxed::new(above.max(margin).min(width - margin), width, -dual[node], barrier)
        }));
        let (pairs, ends, rounds, pruned_at) = (Vec::new(), Vec::new(), FIRST_ROUNDS, f64::INFINITY);
        let mut interior = Self {
            model,
            rest,
            objective,
            loose,
            pairs,
            ends,
            variables,
            dual,
            scores,
            barrier,
            rounds,
            pruned_at,
        };
        interior.relist().map(|_| interior)
    }
}
