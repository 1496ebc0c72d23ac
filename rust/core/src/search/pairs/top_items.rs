//! Each agent's best items, from a matrix that is read an item at a time.

use crate::support::hash::tie_broken;
use crate::support::top_k::TopK;
use crate::{FORBIDDEN, Matrix, Run, Share, in_order};

/// Each block of items keeps a list for every agent, so there are only this many.
const BLOCKS: usize = 4;

/// For each agent, the `count` stored pairs of the highest `worth`, which is given the agent, the item and the
/// value. They are sorted by item. `None` once `run` is over.
pub(crate) fn top_items(
    valuations: &Matrix,
    count: usize,
    worth: impl Fn(usize, usize, f64) -> f64 + Sync,
    run: &Run,
) -> Option<Vec<Share>> {
    let agents = valuations.agents();
    let start = || vec![TopK::new(count); agents];
    let blocks = valuations.fold_in(BLOCKS, run, start, |best, item, column| {
        for (agent, value) in column.entries() {
            let worth = worth(agent, item, value);
            if worth.is_finite() && value != FORBIDDEN {
                best[agent].offer(tie_broken(worth, agent, item), item);
            }
        }
    });
    let mut all = start();
    for block in blocks.ok()? {
        all.iter_mut().zip(block).for_each(|(best, part)| best.merge(part));
    }
    let mut shares = Vec::new();
    for (agent, best) in all.into_iter().enumerate() {
        shares.extend(best.into_best().map(|item| Share { agent, item, amount: 1.0 }));
    }
    Some(in_order(shares))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_agent_gets_its_best_allowed_items() {
        let mut rng = fastrand::Rng::with_seed(0);
        let values = ndarray::Array2::from_shape_simple_fn((7, 90), || {
            if rng.bool() { rng.f64() - 0.5 } else { FORBIDDEN }
        });
        let shares = top_items(&values.view().into(), 5, |_, _, value| value, &Run::default()).unwrap();
        assert!(shares.is_sorted_by_key(|share| share.item) && shares.len() == 7 * 5);
        for share in shares {
            let value = values[[share.agent, share.item]];
            assert!(values.row(share.agent).iter().filter(|&&other| other > value).count() < 5);
        }
    }

    #[test]
    fn agents_who_are_indifferent_do_not_all_get_the_same_items() {
        let values = ndarray::Array2::ones((100, 40));
        let shares = top_items(&values.view().into(), 4, |_, _, value| value, &Run::default()).unwrap();
        assert!(shares.chunk_by(|a, b| a.item == b.item).all(|takers| takers.len() < 25));
    }
}
