//! Rounding under quotas. It takes any integral circulation next to the fractional one, and then pushes flow round
//! cycles of the residual network that raise the worst-off agents.

use std::collections::BTreeSet;

use super::circulation::{Circulation, Step};
use crate::problem::scoring::rank;
use crate::{Matrix, Result, Run, Scoring, Share};

/// The search for better roundings looks at no more steps than this, about a tenth of a second's worth.
const WORK: usize = 20_000_000;

/// The pairs among `shares` that get a whole item.
///
/// Every agent's and every item's count is rounded down or up, and no agent loses more than one good that it
/// holds a part of, plus one such chore.
///
/// ```
/// use evenhand_core::{Run, Scoring, Share, rounding::round_flow};
///
/// let values = ndarray::array![[3.0], [2.0]];
/// let halves = [0, 1].map(|agent| Share { agent, item: 0, amount: 0.5 });
/// let scoring = Scoring { baselines: &[1.0, 0.0], divisors: &[1.0, 1.0] };
/// let whole = round_flow(&values.view().into(), &halves, scoring, &Run::default());
/// assert_eq!(whole, Ok(vec![Share { agent: 1, item: 0, amount: 1.0 }]));
/// ```
pub fn round_flow(valuations: &Matrix, shares: &[Share], scoring: Scoring, run: &Run) -> Result<Vec<Share>> {
    let agents = valuations.agents();
    let values: Vec<f64> = shares.iter().map(|share| valuations.get(share.agent, share.item)).collect();
    let mut flow = Circulation::new(shares, &values, agents, valuations.items());
    flow.balance(run)?;
    let mut utilities = vec![0.0; agents];
    for ((share, value), _) in shares.iter().zip(values).zip(flow.kept()).filter(|(_, kept)| *kept) {
        utilities[share.agent] += value;
    }
    let mut steering = Steering { flow, utilities, scoring };
    steering.lift_worst_first(run)?;
    let kept = shares.iter().zip(steering.flow.kept()).filter(|(_, kept)| *kept);
    Ok(kept.map(|(&share, _)| Share { amount: 1.0, ..share }).collect())
}

/// Agents, each with what it gains.
type Changes = Vec<(usize, f64)>;

struct Steering<'a> {
    flow: Circulation,
    utilities: Vec<f64>,
    scoring: Scoring<'a>,
}

impl Steering<'_> {
    fn score(&self, agent: usize) -> f64 {
        self.scoring.score(agent, self.utilities[agent])
    }

    fn lift_worst_first(&mut self, run: &Run) -> Result<()> {
        let mut gains = vec![Vec::new(); self.utilities.len()];
        for step in self.flow.steps().filter(|&step| self.flow.gain(step) > 0.0) {
            gains[self.flow.owner(step).expect("only an agent gains")].push(step);
        }
        let mut waiting: BTreeSet<_> =
            (0..gains.len()).map(|agent| (rank(self.score(agent)), agent)).collect();
        while let Some((_, agent)) = waiting.pop_first().filter(|_| self.flow.work < WORK) {
            run.check()?;
            let Some((cycle, changes)) =
                gains[agent].iter().rev().find_map(|&first| self.cycle_through(agent, first))
            else {
                continue;
            };
            self.flow.take(&cycle);
            for (other, gain) in changes {
                waiting.remove(&(rank(self.score(other)), other));
                self.utilities[other] += gain;
                waiting.insert((rank(self.score(other)), other));
            }
        }
        Ok(())
    }

    /// A cycle through `first` that raises `agent` and leaves whoever loses by it above where `agent` was,
    /// with what each agent on it gains.
    fn cycle_through(&mut self, agent: usize, first: Step) -> Option<(Vec<Step>, Changes)> {
        let (bar, gained) = (self.score(agent), self.flow.gain(first));
        let Self { flow, utilities, scoring } = self;
        if !flow.is_open(first) {
            return None;
        }
        let allows = |other: usize, gain: f64| {
            (other != agent && gain >= 0.0) || scoring.score(other, utilities[other] + gain) > bar
        };
        let end = flow.tail(first);
        let with_first =
            |other: usize, gain: f64| allows(other, if other == agent { gain + gained } else { gain });
        let mut cycle = flow.search(flow.head(first), |_, node| node == end, with_first)?;
        cycle.push(first);
        // The search judges one passage at a time, and a cycle may pass through an agent twice.
        let mut gains: Vec<_> =
            cycle.iter().filter_map(|&step| Some((flow.owner(step)?, flow.gain(step)))).collect();
        gains.sort_by_cached_key(|&(other, _)| other);
        let totals =
            gains.chunk_by(|a, b| a.0 == b.0).map(|own| (own[0].0, own.iter().map(|step| step.1).sum()));
        let changes: Changes = totals.collect();
        changes.iter().all(|&(other, gain)| allows(other, gain)).then_some((cycle, changes))
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::Terms;
    use crate::problem::testing::{PLAIN, numbers};
    use crate::rounding::dependent::flow_at_random;

    /// Goods and chores, and shares in fifths, so that many of their sums are whole.
    fn case(seed: u64, agents: usize, items: usize) -> (Array2<f64>, Vec<Share>) {
        let values = Array2::from_shape_vec((agents, items), numbers(seed, agents * items, 9.0)).unwrap();
        let mut rng = fastrand::Rng::with_seed(seed);
        let share =
            |at| Share { agent: at % agents, item: at / agents, amount: f64::from(rng.u8(..=5)) / 5.0 };
        (values, (0..agents * items).map(share).filter(|share| share.amount > 0.0).collect())
    }

    /// Whether `whole` rounds each pair, each count, and each agent's largest goods or chores down or up.
    fn is_rounding(values: &Array2<f64>, shares: &[Share], whole: &[Share]) -> bool {
        let value = |share: &Share| values[[share.agent, share.item]];
        let is_near = |counts: &dyn Fn(&Share) -> bool| {
            let sum = |all: &[Share]| all.iter().filter(|own| counts(own)).map(|own| own.amount).sum::<f64>();
            (sum(whole) - sum(shares)).abs() < 0.9
        };
        shares.iter().all(|own| {
            is_near(&|other| (other.agent, other.item) == (own.agent, own.item))
                && is_near(&|other| other.agent == own.agent)
                && is_near(&|other| other.item == own.item)
                && is_near(&|other| other.agent == own.agent && value(other) / value(own) >= 1.0)
        })
    }

    fn rounded(values: &Array2<f64>, shares: &[Share]) -> Vec<Share> {
        round_flow(&values.view().into(), shares, PLAIN, &Run::default()).unwrap()
    }

    #[test]
    fn every_count_is_rounded_down_or_up() {
        for seed in 0..200 {
            let (values, shares) = case(seed, 1 + seed as usize % 6, 1 + seed as usize % 7);
            let whole = rounded(&values, &shares);
            assert!(whole.iter().all(|share| share.amount == 1.0), "seed {seed}");
            assert!(is_rounding(&values, &shares, &whole), "seed {seed}");
        }
    }

    #[test]
    fn random_roundings_keep_every_count_and_have_the_shares_as_their_chances() {
        const DRAWS: u32 = 1000;
        for seed in 0..20 {
            let (values, shares) = case(seed, 1 + seed as usize % 4, 1 + seed as usize % 5);
            let (mut rng, mut wins) = (fastrand::Rng::with_seed(seed), Array2::<f64>::zeros(values.dim()));
            for _ in 0..DRAWS {
                let whole =
                    flow_at_random(&values.view().into(), &shares, &mut rng, &Run::default()).unwrap();
                assert!(is_rounding(&values, &shares, &whole), "seed {seed}");
                whole.iter().for_each(|share| wins[[share.agent, share.item]] += 1.0);
            }
            let error = |share: &Share| wins[[share.agent, share.item]] / f64::from(DRAWS) - share.amount;
            assert!(shares.iter().map(error).all(|error: f64| error.abs() < 0.07), "seed {seed}");
        }
    }

    #[test]
    fn steering_nearly_always_finds_the_fairest_rounding() {
        let scoring = Scoring { baselines: &[0.0; 3], divisors: &[1.0; 3] };
        let is_fairest = |&seed: &u64| {
            let (values, shares) = case(seed, 3, 3);
            let ranking = |whole: &[Share]| Terms::plain(3, scoring).ranking(&values.view().into(), whole);
            let subset = |set: usize| -> Vec<_> {
                let kept = shares.iter().enumerate().filter(|entry| set >> entry.0 & 1 == 1);
                kept.map(|(_, &share)| Share { amount: 1.0, ..share }).collect()
            };
            let own = ranking(&rounded(&values, &shares));
            let mut all = (0..1 << shares.len()).map(subset);
            all.all(|whole| !is_rounding(&values, &shares, &whole) || ranking(&whole) <= own)
        };
        let found = (0..200).filter(is_fairest).count();
        assert!(found >= 195, "{found}");
    }
}
