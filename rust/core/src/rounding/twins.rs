//! Twins: agents with the same values and terms. A lottery permutes their bundles at random, so that their chances are
//! equal too.

use fastrand::Rng;

use crate::problem::identical::first_alike;
use crate::problem::tally::Tally;
use crate::support::tolerances::TENTH_TOLERANCE;
use crate::{Matrix, Result, Run, Share, Terms};

/// The agents, in sets that nothing tells apart.
pub(super) struct Twins {
    /// The first agent of each agent's set.
    set_of: Vec<usize>,
    /// For the first agent of a set, all its agents in order. For the others, none.
    sets: Vec<Vec<usize>>,
}

impl Twins {
    /// The sets of agents with the same values, entitlements, scoring and quotas.
    pub fn find(valuations: &Matrix, terms: &Terms, entitlements: &[f64], run: &Run) -> Result<Self> {
        let quota = |side: usize| -> Vec<_> {
            (0..terms.agents())
                .map(|agent| <[i64; 2]>::from(terms.bundle_sizes(agent))[side] as f64)
                .collect()
        };
        let own = [entitlements, terms.scoring.baselines, terms.scoring.divisors, &quota(0), &quota(1)];
        let set_of = first_alike(valuations, &own, run)?;
        let mut sets = vec![Vec::new(); set_of.len()];
        set_of.iter().enumerate().for_each(|(agent, &first)| sets[first].push(agent));
        Ok(Self { set_of, sets })
    }

    /// Each agent's shares, averaged with those of its twins.
    pub fn mean(&self, shares: &[Share]) -> Vec<Share> {
        let (mut mean, mut held) = (Vec::with_capacity(shares.len()), Vec::new());
        for holders in shares.chunk_by(|a, b| a.item == b.item) {
            let (item, start) = (holders[0].item, mean.len());
            held.clear();
            held.extend(holders.iter().map(|share| (self.set_of[share.agent], share.amount)));
            held.sort_by_cached_key(|entry| entry.0);
            for own in held.chunk_by(|a, b| a.0 == b.0) {
                let twins = &self.sets[own[0].0];
                let amount = own.iter().map(|entry| entry.1).sum::<f64>() / twins.len() as f64;
                mean.extend(twins.iter().map(|&agent| Share { agent, item, amount }));
            }
            mean[start..].sort_by_cached_key(|share| share.agent);
        }
        mean
    }

    /// Whether `shares` are worth the same to all twins.
    pub fn fare_alike(&self, valuations: &Matrix, shares: &[Share]) -> bool {
        if self.sets.iter().all(|twins| twins.len() == 1) {
            return true;
        }
        let Tally { utilities, sizes, .. } = Tally::of(valuations, shares);
        let are_level = |one: usize, other: usize| {
            (utilities[one] - utilities[other]).abs() <= TENTH_TOLERANCE * sizes[one].min(sizes[other])
        };
        self.sets.iter().all(|twins| twins.iter().all(|&twin| are_level(twin, twins[0])))
    }

    /// For each agent, the twin who takes its place: a uniform permutation of each set.
    pub fn shuffled(&self, rng: &mut Rng) -> Vec<usize> {
        let mut takers = vec![0; self.set_of.len()];
        for twins in &self.sets {
            let mut drawn = twins.clone();
            rng.shuffle(&mut drawn);
            twins.iter().zip(drawn).for_each(|(&agent, taker)| takers[agent] = taker);
        }
        takers
    }
}
