//! Moving copies between tied bidders under quotas, where a bid is `weight * value - toll`.

use std::ops::Range;

use super::moves::bundles::Bundles;
use super::moves::lift::{Budget, lift};
use super::pairs::graph::{Graph, LeftOut, Pair};
use super::pairs::prices::Prices;
use super::pairs::tolled::{Tolled, holds};
use crate::problem::floors::Floors;
use crate::problem::pairs::Pairs;
use crate::problem::tally::Tally;
use crate::problem::terms::is_better;
use crate::problem::unit::Unit;
use crate::support::hash::pair_hash;
use crate::support::parallel;
use crate::support::tolerances::TOLL_PART;
use crate::{Matrix, Quotas, Result, Run, Share, Terms, in_order};

/// The tied items kept for an agent, beyond twice the size of its bundle.
const WIDTH: usize = 16;
/// It keeps more while that makes no more pairs than this in all. Two agents with fixed counts can only swap,
/// which takes a pair of each.
const PAIRS: usize = 1 << 16;
/// The search takes this many steps for each tied pair, within these limits.
const STEPS_PER_PAIR: usize = 400;
const STEPS: Range<usize> = 1 << 14..1 << 23;

/// A leximin-better allocation than `whole` with the same proof, if a search of bounded length finds one.
pub fn search_tolled_ties(
    valuations: &Matrix,
    terms: Terms,
    floors: Floors,
    whole: &[Share],
    prices: Prices,
    run: &Run,
) -> Result<Option<Vec<Share>>> {
    let (all, agents) = (Pairs::new(valuations, &terms), terms.agents());
    let Some(tolled) = Tolled::new(&all, prices, whole, run)? else { return Ok(None) };
    // A toll that dwarfs the values beside it makes all of them look tied. Only among zeros does that do no harm.
    let sizes = Tally::of(valuations, whole).sizes;
    let ties = |agent: usize, item: usize, value: f64| {
        let size = sizes[agent].max(value.abs());
        tolled.ties(agent, item, value)
            && (size == 0.0 || TOLL_PART * prices.tolls[agent].abs() <= prices.weights[agent] * size)
    };
    let (mut moving, mut staying, mut counts) = (Vec::new(), Vec::new(), vec![[0; 2]; all.nodes()]);
    for &share in whole {
        let is_tied = ties(share.agent, share.item, valuations.get(share.agent, share.item));
        if is_tied { &mut moving } else { &mut staying }.push(share);
        [share.agent, agents + share.item]
            .into_iter()
            .for_each(|node| counts[node][usize::from(is_tied)] += 1);
    }
    let width = |agent: usize| (WIDTH + 2 * counts[agent].iter().sum::<i64>() as usize).max(PAIRS / agents);
    let rivals = |agent: usize| run.check().map(|()| rivals(&all, ties, whole, agent, width(agent)));
    let (rivals, mut left_out): (Vec<_>, Vec<_>) = parallel::map(agents, rivals).collect::<Result<_>>()?;
    let pair = |share: &Share| Pair::new(share.agent, share.item, valuations.get(share.agent, share.item));
    staying.iter().for_each(|share| left_out[share.agent].keep(pair(share).value));
    let mut pairs: Vec<_> = rivals.into_iter().flatten().chain(moving.iter().map(pair)).collect();
    pairs.sort_by_key(Pair::key);

    let limits = |(node, &[staying, moving]): (usize, &[i64; 2])| {
        if tolled.is_free(node) {
            ((all.least[node] - staying).max(0), all.most[node] - staying)
        } else {
            (moving, moving)
        }
    };
    let (least, most): (Vec<_>, Vec<_>) = counts.iter().enumerate().map(limits).unzip();
    let ((min_items, min_copies), (max_items, max_copies)) = (least.split_at(agents), most.split_at(agents));
    let among_ties = Terms { quotas: Some(Quotas { min_items, max_items, min_copies, max_copies }), ..terms };
    let steps = (STEPS_PER_PAIR * pairs.len()).clamp(STEPS.start, STEPS.end);
    let graph = Graph::new(among_ties, pairs, (&vec![0.0; terms.items], &[]), left_out);
    let mut bundles = Bundles::new(&graph, Some(floors), &moving).expect("each owner has its pair");
    lift(&mut bundles, Unit::NONE, Budget::of(steps as u64), run);
    run.check()?;
    staying.extend(bundles.shares());
    let staying = in_order(staying);
    Ok(is_better(&terms.ranking(valuations, &staying), &terms.ranking(valuations, whole)).then_some(staying))
}

/// Up to `width` tied pairs that `agent` does not hold, drawn by lot, and the best good that they leave out.
fn rivals(
    all: &Pairs,
    ties: impl Fn(usize, usize, f64) -> bool,
    whole: &[Share],
    agent: usize,
    width: usize,
) -> (Vec<Pair>, LeftOut) {
    let (mut tied, mut good) = (Vec::new(), 0.0);
    all.for_each(
        agent,
        #[inline(always)]
        |node, value| {
            let item = node - all.agents;
            let is_tied = ties(agent, item, value);
            if (is_tied || value > good) && !holds(whole, agent, item) {
                if is_tied { tied.push(Pair::new(agent, item, value)) } else { good = value }
            }
        },
    );
    if tied.len() > width {
        tied.select_nth_unstable_by_key(width, |pair| pair_hash(agent, pair.item as usize));
        good = tied.drain(width..).map(|pair| pair.value).fold(good, f64::max);
        tied.shrink_to_fit();
    }
    (tied, LeftOut { good, ..LeftOut::default() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scoring;

    /// The owners of the items after a search from `owners`, among two agents with equal weights.
    fn searched(
        values: ndarray::Array2<f64>,
        tolls: [f64; 2],
        sizes: [i64; 2],
        owners: [usize; 4],
    ) -> Option<Vec<usize>> {
        let quotas = Quotas {
            min_items: &[sizes[0]; 2],
            max_items: &[sizes[1]; 2],
            min_copies: &[1; 4],
            max_copies: &[1; 4],
        };
        let terms = Terms {
            quotas: Some(quotas),
            ..Terms::plain(4, Scoring { baselines: &[0.0; 2], divisors: &[1.0; 2] })
        };
        let whole: Vec<_> = (0..4).map(|item| Share { agent: owners[item], item, amount: 1.0 }).collect();
        let (floors, prices) = (
            Floors { utilities: &[0.0; 2], two_items: &[false; 2] },
            Prices { weights: &[1.0; 2], tolls: &tolls },
        );
        let found = search_tolled_ties(&values.view().into(), terms, floors, &whole, prices, &Run::default());
        found.unwrap().map(|whole| whole.iter().map(|share| share.agent).collect())
    }

    #[test]
    fn bids_that_tie_after_their_tolls_are_traded() {
        let values = ndarray::array![[2.0, 3.0, 4.0, 5.0], [1.0, 2.0, 3.0, 4.0]];
        assert_eq!(searched(values, [1.0, 0.0], [2, 2], [1, 1, 0, 0]).map(|owners| owners[3]), Some(1));
    }

    #[test]
    fn an_agent_with_a_toll_keeps_its_count() {
        let values = || ndarray::array![[2.0, 2.0, 2.0, 2.0], [1.0, 1.0, 1.0, 1.0]];
        assert_eq!(searched(values(), [1.0, 0.0], [0, 3], [0, 0, 0, 1]), None);
        assert!(searched(values().mapv(|_| 1.0), [0.0, 0.0], [0, 3], [0, 0, 0, 1]).is_some());
    }
}
