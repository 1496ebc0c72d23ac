//! One agent's best response: the bundle of the highest worth within its own limits, if the others gave way.
//!
//! That is a knapsack problem with conflicts, solved by branch and bound with a clique cover as the bound.
//! The answer can differ from the present bundle in more items than any chain changes.

use super::bundles::Bundles;
use crate::problem::row::Scope;
use crate::problem::scoring::rank;
use crate::search::pairs::graph::Graph;
use crate::support::bits::members;

/// The agent's best pairs that are weighed.
const CANDIDATES: usize = 48;
/// The search returns its best bundle after this many steps.
const MOST_STEPS: u64 = 1 << 14;

/// The pairs of `agent` of the highest total `worth` that keep its upper limits and conflicts.
pub(super) fn best_response(
    bundles: &mut Bundles,
    agent: usize,
    mut worth: impl FnMut(u32) -> f64,
) -> Vec<u32> {
    let graph = bundles.graph;
    let pairs = graph.of_agent.of(agent).iter().filter(|&&pair| graph.is_real(pair));
    let mut pairs: Vec<(u32, f64)> =
        pairs.map(|&pair| (pair, worth(pair))).filter(|pair| pair.1 > 0.0).collect();
    pairs.sort_by_cached_key(|pair| rank(-pair.1));
    pairs.truncate(CANDIDATES);
    let mut search = BestResponse::new(graph, agent, &pairs);
    search.extend(0, (1 << pairs.len()) - 1, 0.0);
    bundles.work += search.steps + (graph.of_agent.of(agent).len() + pairs.len().pow(2)) as u64;
    members(search.best.1.into()).map(|place| pairs[place].0).collect()
}

/// A branch and bound over sets of candidates, each a bit.
struct BestResponse<'a> {
    /// The best first.
    pairs: &'a [(u32, f64)],
    /// For each candidate, those in conflict with it.
    rivals: Vec<u64>,
    /// The upper limits on the bundle. The first is on the number of its items.
    caps: Vec<Knapsack>,
    best: (f64, u64),
    steps: u64,
}

/// An upper limit on the sizes of the chosen candidates.
struct Knapsack {
    /// The candidates that count, and for each candidate its size.
    set: u64,
    sizes: Vec<f64>,
    smallest: f64,
    largest: f64,
    room: f64,
}

impl Knapsack {
    fn new(sizes: Vec<f64>, room: f64) -> Self {
        let set = sizes.iter().rev().fold(0, |set, &size| set << 1 | u64::from(size > 0.0));
        let counted = || sizes.iter().copied().filter(|&size| size > 0.0);
        Self {
            set,
            smallest: counted().fold(f64::MAX, f64::min),
            largest: counted().fold(0.0, f64::max),
            sizes,
            room,
        }
    }

    /// Those of `open` that still fit.
    fn fitting(&self, open: u64) -> u64 {
        match self.room {
            room if room >= self.largest => open,
            room if room < self.smallest => open & !self.set,
            room => {
                members(open.into()).filter(|&at| self.sizes[at] <= room).fold(0, |set, at| set | 1 << at)
            }
        }
    }
}

impl<'a> BestResponse<'a> {
    fn new(graph: &Graph, agent: usize, pairs: &'a [(u32, f64)]) -> Self {
        let items: Vec<usize> = pairs.iter().map(|pair| graph.pair(pair.0).item as usize).collect();
        let rows = graph.terms.rows;
        let mut own: Vec<u32> = items.iter().flat_map(|&item| rows.of_item(item)).copied().collect();
        own.sort_unstable();
        own.dedup();
        let own =
            own.into_iter().map(|row| &rows.all()[row as usize]).filter(|row| row.scope == Scope::EachAgent);
        let caps = own.map(|row| {
            Knapsack::new(
                items.iter().map(|&item| row.coefficient(agent, item)).collect(),
                row.range(agent).high,
            )
        });
        let rivals = |&item: &usize| {
            items.iter().rev().fold(0, |set, &other| set << 1 | u64::from(rows.conflict(item, other)))
        };
        let count = Knapsack::new(vec![1.0; items.len()], graph.most_items(agent) as f64);
        Self {
            pairs,
            rivals: items.iter().map(rivals).collect(),
            caps: std::iter::once(count).chain(caps).collect(),
            best: (0.0, 0),
            steps: 0,
        }
    }

    /// Tries adding candidates from `open` to `chosen`, whose total is `worth`.
    fn extend(&mut self, chosen: u64, open: u64, worth: f64) {
        if worth > self.best.0 {
            self.best = (worth, chosen);
        }
        let mut open = self.caps.iter().fold(open, |open, cap| cap.fitting(open));
        let on_all = self.caps.iter().filter(|cap| open & !cap.set == 0);
        let places_left = on_all.map(|cap| (cap.room / cap.smallest) as usize).min().unwrap_or(0);
        while open != 0 && self.steps < MOST_STEPS {
            self.steps += u64::from(open.count_ones()) / 2 + self.caps.len() as u64;
            if worth + self.bound(open, places_left) <= self.best.0 {
                return;
            }
            let next = open.trailing_zeros() as usize;
            open &= open - 1;
            self.caps.iter_mut().for_each(|cap| cap.room -= cap.sizes[next]);
            self.extend(chosen | 1 << next, open & !self.rivals[next], worth + self.pairs[next].1);
            self.caps.iter_mut().for_each(|cap| cap.room += cap.sizes[next]);
        }
    }

    /// The most that `count` of `open` can add: it sorts them into sets that all conflict, and takes the best
    /// of each.
    fn bound(&self, mut open: u64, count: usize) -> f64 {
        let mut total = 0.0;
        for _ in 0..count {
            let Some(best) = members(open.into()).next() else { break };
            total += self.pairs[best].1;
            let mut joining = open;
            while let Some(next) = members(joining.into()).next() {
                open &= !(1 << next);
                joining &= self.rivals[next];
            }
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::moves::testing::{plain, with_bundles};

    #[test]
    fn it_is_the_best_bundle_of_an_agent_alone() {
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
                let chosen = best_response(&mut bundles, 0, |pair| graph.pair(pair).value);
                Vec::from_iter(chosen.iter().map(|&pair| graph.pair(pair).share()))
            });
            whole.sort_by_cached_key(|share| share.item);
            assert!(case.judged(case.rule()).contains(&(whole, true)), "seed {seed}");
        }
    }
}
