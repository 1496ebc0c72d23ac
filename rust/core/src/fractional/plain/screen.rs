//! Screening: from estimated weights to a likely owner for each item, its *home*, and a few moves for each
//! agent.
//!
//! Homes are drawn from the softmax by error diffusion (Floyd and Steinberg, 1976), so tied items spread
//! evenly.

use super::estimate::{Estimate, Temperature};
use super::shortlist::{Shortlists, ValuedPair};
use crate::problem::bids::{Bid, Weights};
use crate::support::hash::pair_fraction;
use crate::{Matrix, Result, Run};

/// This many moves into and out of each agent are kept at hand for the refinement.
const RESERVE: usize = 12;
/// Weights from a sample misplace more, so one is then added for this many items of a bundle, up to a cap.
const RESERVE_PART: usize = 6;
const MOST_RESERVE: usize = 64;
/// However many ties there are, about this many moves are tried for each agent.
const TRIED_MOVES: usize = 64;
/// Each block of items can leave an agent an item off its target, so a block gives each agent about this
/// many.
const BLOCK_ITEMS_PER_AGENT: usize = 25;
const MOST_BLOCKS: usize = 16;

/// The small problem. Its pairs are sorted by item.
pub(super) struct Screened {
    /// Each item's holder before any move; a neutral item has none.
    pub homes: Vec<Option<ValuedPair>>,
    /// The pairs to which the LP may move any part of an item.
    pub moves: Vec<ValuedPair>,
    /// Those and some more, for refining to try first.
    pub reserve: Vec<ValuedPair>,
}

struct Block {
    homes: Vec<Option<ValuedPair>>,
    /// The utility that each agent is owed: its smoothed shares so far, less the items that it got.
    debts: Vec<f64>,
    moves: Shortlists,
    /// Times an item's bids, how many of them each one that is tried as a move stands for.
    thinning: f64,
}

/// Screens `valuations` with estimated weights, down to so many `moves` into and out of each agent.
pub(super) fn screen(valuations: &Matrix, estimate: &Estimate, moves: usize, run: &Run) -> Result<Screened> {
    let agents = valuations.agents();
    let weights = Weights::from_logs(&estimate.log_weights);
    let bundle = valuations.items() / agents;
    let kept =
        if estimate.is_sampled { (RESERVE + bundle / RESERVE_PART).min(MOST_RESERVE) } else { RESERVE };
    let start = || Block {
        homes: Vec::new(),
        debts: vec![0.0; agents],
        moves: Shortlists::new(agents, kept),
        thinning: valuations.items() as f64 / (TRIED_MOVES * agents) as f64,
    };
    let blocks = (valuations.items() / (BLOCK_ITEMS_PER_AGENT * agents)).min(MOST_BLOCKS);
    let (near, temperature) = (estimate.near_top(valuations), estimate.temperature);
    let mut blocks = near.fold_ranges(blocks, run, start, |block, items| {
        weights.for_each_near_top(&near, items, temperature.least_closeness(), |item, bids| {
            block.add(item, bids, &weights, temperature);
        });
    })?;
    let homes: Vec<_> = blocks.iter_mut().flat_map(|block| std::mem::take(&mut block.homes)).collect();
    let mut shortlists = Shortlists::merged(blocks.into_iter().map(|block| block.moves));
    let reserve = shortlists.best(kept);
    Ok(Screened { homes, moves: shortlists.best(moves), reserve })
}

impl Block {
    /// Error diffusion: the item goes to the bidder who is owed most, so tied items spread evenly.
    fn add(&mut self, item: usize, bids: &mut [Bid], weights: &Weights, temperature: Temperature) {
        let pair = |bid: &Bid| ValuedPair { agent: bid.agent, item, value: bid.value };
        if bids.len() < 2 {
            return self.homes.push(bids.first().map(pair));
        }
        temperature.to_odds(bids);
        let scale = 1.0 / bids.iter().map(|bid| bid.closeness).sum::<f64>();
        let (mut home, mut most) = (bids[0], f64::NEG_INFINITY);
        for bid in &*bids {
            self.debts[bid.agent] += bid.value * bid.closeness * scale;
            let owed = self.debts[bid.agent] / bid.value;
            if owed > most {
                (home, most) = (*bid, owed);
            }
        }
        self.debts[home.agent] -= home.value;
        self.homes.push(Some(pair(&home)));
        // Dividing by a random fraction samples the moves in proportion to how likely they are and how much they carry.
        // Where many bid, only some of them are tried, and each stands for the rest.
        let stride = ((bids.len() as f64 * self.thinning) as usize).clamp(1, bids.len() / 2);
        let first = (pair_fraction(0, item) * stride as f64) as usize % stride;
        let price = (weights.plain[home.agent] * home.value).abs() * stride as f64;
        for bid in bids[first..].iter().step_by(stride).filter(|bid| bid.agent != home.agent) {
            self.moves.offer(home.agent, pair(bid), price * bid.closeness / pair_fraction(bid.agent, item));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::{goods, mixed, numbers};

    fn screened(values: &ndarray::Array2<f64>, logs: Vec<f64>) -> Screened {
        screen(&values.view().into(), &Estimate::guess(logs), 1, &Run::default()).unwrap()
    }

    #[test]
    fn tied_items_are_spread_to_within_an_item() {
        let values = goods(0, 1, 200).broadcast((5, 200)).unwrap().to_owned();
        let mut surpluses = [-values.row(0).sum() / 5.0; 5];
        screened(&values, vec![0.0; 5])
            .homes
            .iter()
            .flatten()
            .for_each(|home| surpluses[home.agent] += home.value);
        assert!(surpluses.iter().all(|surplus| surplus.abs() < 100.0));
    }

    #[test]
    fn homes_and_moves_use_only_live_pairs_and_moves_are_few() {
        let values = mixed(0, 6, 300);
        let found = screened(&values, numbers(0, 6, 0.2));
        for (home, column) in found.homes.iter().zip(values.columns()) {
            let highest = column.fold(f64::NEG_INFINITY, |a, &b| a.max(b));
            assert!(home.map_or(highest == 0.0, |home| home.value == column[home.agent]
                && home.value * highest > 0.0));
        }
        assert!((1..=12).contains(&found.moves.len()));
        for ValuedPair { agent, item, value } in found.moves {
            assert!(value * found.homes[item].unwrap().value > 0.0 && value == values[[agent, item]]);
        }
    }
}
