//! What is left to divide, and among whom.

use crate::Share;
use crate::fractional::quotas::model::{Edge, Model};
use crate::problem::pairs::Pairs;
use crate::support::tolerances::GIVEN_SHARE_ERROR;

pub struct Rest<'a> {
    /// The agents whose scores can still rise.
    pub rising: Vec<usize>,
    /// The lowest and the highest count that is left for each node.
    pub limits: Vec<[f64; 2]>,
    /// The utility that each agent has for good.
    pub utilities: Vec<f64>,
    /// Pairs and amounts that meet the limits.
    pub held: Vec<(Edge, f64)>,
    /// Whether a pair of a rising agent may be used.
    pub is_open: &'a (dyn Fn(&Edge) -> bool + Sync),
}

impl Rest<'_> {
    /// Everything. `start` is a whole allocation within the quotas.
    pub fn whole(model: &Model, start: &[Share]) -> Self {
        let pairs = &model.pairs;
        Self {
            rising: (0..pairs.agents).collect(),
            limits: pairs
                .least
                .iter()
                .zip(&pairs.most)
                .map(|(&least, &most)| [least as f64, most as f64])
                .collect(),
            utilities: vec![0.0; pairs.agents],
            held: start.iter().map(|share| (model.pair(share), 1.0)).collect(),
            is_open: &|_| true,
        }
    }

    /// Where one side can only just meet the other's minimums, states the limits as the equations that they are. An
    /// interior-point method needs room between unequal limits.
    pub(super) fn tighten(&mut self, agents: usize) {
        let (of_agents, of_items) = self.limits.split_at_mut(agents);
        let total = |limits: &[[f64; 2]], end: usize| limits.iter().map(|own| own[end]).sum::<f64>();
        for end in [0, 1] {
            if (total(of_agents, end) - total(of_items, 1 - end)).abs() < GIVEN_SHARE_ERROR {
                of_agents.iter_mut().for_each(|own| *own = [own[end]; 2]);
                of_items.iter_mut().for_each(|own| *own = [own[1 - end]; 2]);
            }
        }
    }
}

/// With every count fixed, one amount can move from all tolls to all prices, and no profit changes. This moves the
/// amount that suits the signs of the quotas as they were given, and else takes the toll of `lightest` to 0.
pub(super) fn settle_gauge(pairs: &Pairs, dual: &mut [f64], lightest: usize) {
    let side = |node: usize| if node < pairs.agents { 1.0 } else { -1.0 };
    let (mut excess, mut turns, toll) = (0.0, Vec::new(), dual[lightest]);
    for (node, (&least, &most)) in pairs.least.iter().zip(&pairs.most).enumerate() {
        excess += side(node) * if node < pairs.agents { most } else { least } as f64;
        turns.extend((least < most).then(|| (toll - side(node) * dual[node], (most - least) as f64)));
    }
    let amount = balancing(excess, turns) - toll;
    (0..pairs.nodes()).for_each(|node| dual[node] += side(node) * amount);
}

/// The place nearest to 0 at which `excess` is used up. Each of `turns` is a place, and what it takes off.
fn balancing(mut excess: f64, mut turns: Vec<(f64, f64)>) -> f64 {
    turns.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut lowest = f64::NEG_INFINITY;
    for (place, drop) in turns {
        if excess > 0.0 {
            lowest = place;
        }
        excess -= drop;
        if excess < 0.0 {
            return place.min(0.0).max(lowest);
        }
    }
    lowest.max(0.0)
}

#[cfg(test)]
mod tests {
    use super::balancing;

    #[test]
    fn the_amount_is_the_least_that_balances_the_counts() {
        let turns = || vec![(3.0, 2.0), (-4.0, 2.0), (1.0, 2.0), (-2.0, 2.0)];
        let places = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0].map(|excess| balancing(excess, turns()));
        assert_eq!(places, [-4.0, -4.0, -2.0, -2.0, 0.0, 1.0, 1.0, 3.0]);
        assert_eq!(balancing(0.0, Vec::new()), 0.0);
    }
}
