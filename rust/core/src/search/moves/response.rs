//! One agent's greedy response: the bundle that it would pick, best item first, if the others gave way.
//!
//! That can differ from the present bundle in more items than any chain changes. Solving this knapsack exactly makes
//! the search no better.

use rustc_hash::FxHashMap;

use super::bundles::Bundles;
use crate::problem::row::Scope;
use crate::problem::scoring::rank;

/// The agent's best pairs that are weighed.
const CANDIDATES: usize = 48;

/// The pairs of `agent` that keep its upper limits and conflicts, when taken from the highest `worth` down.
pub(super) fn greedy_response(
    bundles: &mut Bundles,
    agent: usize,
    mut worth: impl FnMut(u32) -> f64,
) -> Vec<u32> {
    let (graph, rows) = (bundles.graph, bundles.graph.terms.rows);
    let pairs = graph.of_agent.of(agent).iter().filter(|&&pair| graph.is_real(pair));
    let mut pairs: Vec<(u32, f64)> =
        pairs.map(|&pair| (pair, worth(pair))).filter(|pair| pair.1 > 0.0).collect();
    pairs.sort_by_cached_key(|pair| rank(-pair.1));
    let (mut chosen, mut sums) = (Vec::new(), FxHashMap::<usize, f64>::default());
    let item = |pair: u32| graph.pair(pair).item as usize;
    for &(pair, _) in pairs.iter().take(CANDIDATES) {
        let own =
            || rows.of_pair(agent, item(pair)).filter(|entry| rows.all()[entry.0].scope == Scope::EachAgent);
        let fits = |(row, size)| sums.get(&row).unwrap_or(&0.0) + size <= rows.all()[row].range(agent).high;
        let clashes = |&other: &u32| rows.conflict(item(pair), item(other));
        if (chosen.len() as i64) < graph.most_items(agent) && own().all(fits) && !chosen.iter().any(clashes) {
            own().for_each(|(row, size)| *sums.entry(row).or_default() += size);
            chosen.push(pair);
        }
    }
    bundles.work +=
        (graph.of_agent.of(agent).len() + pairs.len().min(CANDIDATES) * (1 + chosen.len())) as u64;
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::moves::testing::{plain, with_bundles};

    #[test]
    fn it_keeps_the_terms_of_an_agent_alone_and_leaves_room_for_no_good() {
        for seed in 0..200 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut case = plain(ndarray::Array2::from_shape_simple_fn((1, 8), || f64::from(rng.i8(-2..9))));
            case.quotas = Some([vec![0], vec![rng.i64(0..6)], vec![0; 8], vec![1; 8]]);
            case.conflicts =
                (0..8).flat_map(|a| (a + 1..8).map(move |b| [a, b])).filter(|_| rng.u8(..4) == 0).collect();
            let (min_items, max_items) = (vec![0], vec![rng.i64(0..3)]);
            case.groups.push(crate::Group {
                items: vec![1, 2, 5, 6],
                min_items,
                max_items,
                ..Default::default()
            });
            let mut whole = with_bundles(&case, &[], |mut bundles, _| {
                let graph = bundles.graph;
                let chosen = greedy_response(&mut bundles, 0, |pair| graph.pair(pair).value);
                Vec::from_iter(chosen.iter().map(|&pair| graph.pair(pair).share()))
            });
            whole.sort_by_cached_key(|share| share.item);
            let all = case.judged(case.rule());
            assert!(all.iter().any(|other| other.0 == whole), "seed {seed}");
            for (more, _) in all.iter().filter(|other| whole.iter().all(|share| other.0.contains(share))) {
                let is_no_gain = |share| whole.contains(share) || case.values[[0, share.item]] <= 0.0;
                assert!(more.iter().all(is_no_gain), "seed {seed}");
            }
        }
    }
}
