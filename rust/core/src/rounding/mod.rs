//! Rounding: shares go in, and whole items come out that leave every agent close to the utility of its shares.
//!
//! Without quotas the shares form a forest, and an agent loses at most one item: [`by_leaves`] is the paper's rounding,
//! [`best()`] the one with the highest minimum, and [`at_random`] one that is right on average. Under quotas
//! [`round_flow`] rounds a flow. [`lottery()`] draws from whichever of the two applies.

mod best;
mod circulation;
mod dependent;
mod flow;
mod lottery;
mod offsets;
mod trees;
mod twins;

use disjoint::DisjointSet;

use crate::{Matrix, Result, Run, Scoring, Share};
pub use flow::round_flow;
pub use lottery::{Draw, lottery};
pub use offsets::at_random;
use trees::Trees;

/// The first item that closes a cycle among `shares`, if they are not a forest.
pub fn find_cycle(agents: usize, shares: &[Share]) -> Option<usize> {
    let mut trees = DisjointSet::with_len(agents);
    let mut links = shares.windows(2).filter(|pair| pair[0].item == pair[1].item);
    links.find(|pair| !trees.join(pair[0].agent, pair[1].agent)).map(|pair| pair[0].item)
}

/// The owner of each item under the paper's Algorithm 2, in linear time.
///
/// Taking the deepest leaf first, a leaf agent gives up its one shared good, or takes the whole of its one
/// shared chore, which leaves the graph with it. So an agent loses only on the item above it in its tree.
///
/// ```
/// use evenhand_core::{Share, rounding::by_leaves};
///
/// let values = ndarray::array![[-1.0], [-1.0]];
/// let halves = [0, 1].map(|agent| Share { agent, item: 0, amount: 0.5 });
/// assert_eq!(by_leaves(&values.view().into(), &halves), [1]);
/// ```
pub fn by_leaves(valuations: &Matrix, forest: &[Share]) -> Vec<usize> {
    Trees::new(valuations, forest).owners
}

/// The owner of each item in a rounding with the highest minimum score, among those that keep every agent
/// within one item of its share. Holding that, the next worst is lifted, and so on, in every tree.
pub fn best(valuations: &Matrix, forest: &[Share], scoring: Scoring, run: &Run) -> Result<Vec<usize>> {
    best::lift_the_worst(valuations, forest, Trees::new(valuations, forest), scoring, run)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::{PLAIN, goods, mixed, numbers, utilities};
    use ndarray::Array2;

    /// A random forest in which an item has up to three holders, all of whom may have it.
    fn forest(seed: u64, values: &Array2<f64>) -> Vec<Share> {
        let (mut rng, mut trees) = (fastrand::Rng::with_seed(seed), DisjointSet::with_len(values.nrows()));
        let mut shares = Vec::new();
        for item in 0..values.ncols() {
            let mut agents: Vec<_> =
                (0..values.nrows()).filter(|&agent| values[[agent, item]].is_finite()).collect();
            rng.shuffle(&mut agents);
            agents.truncate(rng.usize(2..4));
            let first = agents[0];
            agents.retain(|&agent| agent == first || trees.join(first, agent));
            let parts: Vec<_> = agents.iter().map(|_| 0.02 + rng.f64().powi(2)).collect();
            shares.extend(agents.iter().zip(&parts).map(|(&agent, part)| Share {
                agent,
                item,
                amount: part / parts.iter().sum::<f64>(),
            }));
        }
        crate::in_order(shares)
    }

    fn whole(owners: &[usize]) -> Vec<Share> {
        owners.iter().enumerate().map(|(item, &agent)| Share { agent, item, amount: 1.0 }).collect()
    }

    fn is_within_one_item(values: &Array2<f64>, forest: &[Share], owners: &[usize]) -> bool {
        let (got, due) = (utilities(values, &whole(owners)), utilities(values, forest));
        (0..values.nrows()).all(|agent| {
            let change = |item: usize| {
                if owners[item] == agent { -values[[agent, item]] } else { values[[agent, item]] }
            };
            got[agent] + (0..owners.len()).map(change).fold(0.0, f64::max) >= due[agent] - 1e-9
        })
    }

    /// Compares the best rounding with every other, where no two scores tie.
    fn check_best(is_chore: impl Fn(usize) -> bool) {
        for seed in 0..1500 {
            let (agents, items) = (3 + seed as usize % 6, 2 + seed as usize % 7);
            let mut values = goods(seed, agents, items);
            values
                .indexed_iter_mut()
                .for_each(|((_, item), value)| *value *= if is_chore(item) { -1.0 } else { 1.0 });
            let (forest, baselines) = (forest(seed, &values), numbers(seed, agents, 100.0));
            let divisors: Vec<_> = numbers(seed + 1, agents, 1.0).iter().map(|log| log.exp()).collect();
            let scoring = Scoring { baselines: &baselines, divisors: &divisors };
            let ranking = |owners: &Vec<usize>| {
                crate::Terms::plain(items, scoring).ranking(&values.view().into(), &whole(owners))
            };
            let all = forest.chunk_by(|a, b| a.item == b.item).fold(vec![Vec::new()], |all, holders| {
                all.iter()
                    .flat_map(|owners| {
                        holders.iter().map(move |share| [&owners[..], &[share.agent]].concat())
                    })
                    .collect()
            });
            let allowed = all.iter().filter(|owners| is_within_one_item(&values, &forest, owners));
            let fairest = allowed.max_by(|a, b| ranking(a).partial_cmp(&ranking(b)).unwrap());
            assert_eq!(
                best(&values.view().into(), &forest, scoring, &Run::default()).ok().as_ref(),
                fairest,
                "seed {seed}"
            );
        }
    }

    #[test]
    fn the_best_rounding_of_goods_is_leximin_best() {
        check_best(|_| false);
    }

    #[test]
    fn the_best_rounding_of_chores_is_leximin_best() {
        check_best(|_| true);
    }

    #[test]
    fn the_best_rounding_of_goods_with_chores_is_leximin_best() {
        check_best(|item| item % 2 == 0);
    }

    #[test]
    fn both_roundings_stay_within_one_item_where_values_tie() {
        for seed in 0..1000 {
            let values = mixed(seed, 2 + seed as usize % 7, 7);
            let (matrix, forest) = (values.view().into(), forest(seed, &values));
            let both = [by_leaves(&matrix, &forest), best(&matrix, &forest, PLAIN, &Run::default()).unwrap()];
            assert!(both.iter().all(|owners| is_within_one_item(&values, &forest, owners)), "seed {seed}");
            let [leaves, best] = both
                .map(|owners| utilities(&values, &whole(&owners)).into_iter().fold(f64::INFINITY, f64::min));
            assert!(best >= leaves, "seed {seed}");
        }
    }

    #[test]
    fn random_roundings_stay_within_one_item_and_have_the_shares_as_their_chances() {
        const DRAWS: u32 = 2000;
        for seed in 0..40 {
            let values = mixed(seed, 2 + seed as usize % 7, 7);
            let forest = forest(seed, &values);
            let mut wins = Array2::<f64>::zeros(values.dim());
            for draw in 0..DRAWS {
                let lot = crate::Lot::draw(&format!("{seed} {draw}"), 0..values.nrows(), 0..7);
                let owners = at_random(&values.view().into(), &forest, &lot);
                assert!(is_within_one_item(&values, &forest, &owners), "seed {seed}");
                owners.iter().enumerate().for_each(|(item, &agent)| wins[[agent, item]] += 1.0);
            }
            let error = |share: &Share| wins[[share.agent, share.item]] / f64::from(DRAWS) - share.amount;
            assert!(forest.iter().map(error).all(|error: f64| error.abs() < 0.05), "seed {seed}");
        }
    }

    #[test]
    fn the_item_that_closes_a_cycle_is_named() {
        let ring = [(0, 0), (1, 0), (1, 1), (2, 1), (0, 2), (0, 3), (2, 3)].map(|(agent, item)| Share {
            agent,
            item,
            amount: 0.5,
        });
        assert_eq!(find_cycle(3, &ring), Some(3));
        assert_eq!(find_cycle(3, &ring[..6]), None);
    }
}
