//! Largest first, as in Graham's LPT rule (1969): a start for agents whose bids are all tied.

use std::collections::BTreeSet;

use ordered_float::OrderedFloat;

use crate::problem::bids::{Weights, top_bids};
use crate::problem::scoring::rank;
use crate::support::tolerances::TIED;
use crate::{Matrix, Result, Run, Share, Terms};

/// If this many items have the same top bidders, it is worth a pass to see whether all have.
const PROBE: usize = 8;

/// Gives each good to the lowest score and each chore to the highest, largest first. Neutral items stay as in
/// `whole`. `None` unless that leaves every item with a top bidder.
pub(super) fn largest_first(
    valuations: &Matrix,
    terms: &Terms,
    whole: &[Share],
    log_weights: &[f64],
    run: &Run,
) -> Result<Option<Vec<Share>>> {
    let is_live = |share: &&Share| valuations.get(share.agent, share.item) != 0.0;
    let probe = whole.iter().filter(is_live).take(PROBE).map(|share| share.item);
    let Some(bidders) = common_bidders(valuations, probe, log_weights) else { return Ok(None) };
    let heaviest = bidders.iter().map(|&agent| log_weights[agent]).fold(f64::NEG_INFINITY, f64::max);
    let weights: Vec<f64> = log_weights.iter().map(|log| (log - heaviest).exp()).collect();
    let tops = top_bids(valuations, &weights, run)?;
    let mut items: Vec<usize> = whole.iter().filter(is_live).map(|share| share.item).collect();
    items.sort_by_cached_key(|&item| rank(-tops[item].abs()));

    let entry = |agent: usize, utility: f64| (OrderedFloat(terms.scoring.score(agent, utility)), agent);
    let mut standings: BTreeSet<_> = bidders.iter().map(|&agent| entry(agent, 0.0)).collect();
    let (mut utilities, mut result) = (vec![0.0; terms.agents()], whole.to_vec());
    for item in items {
        let next = if tops[item] > 0.0 { standings.pop_first() } else { standings.pop_last() };
        let (_, agent) = next.expect("there are bidders");
        let value = valuations.get(agent, item);
        if !(tops[item].is_normal() && (weights[agent] * value / tops[item] - 1.0).abs() <= TIED) {
            return Ok(None);
        }
        utilities[agent] += value;
        standings.insert(entry(agent, utilities[agent]));
        result[item].agent = agent;
    }
    Ok(Some(result))
}

/// The top bidders, if they are several and the same for all `items`.
fn common_bidders(
    valuations: &Matrix,
    items: impl Iterator<Item = usize>,
    log_weights: &[f64],
) -> Option<Vec<usize>> {
    let (weights, mut bids) = (Weights::from_logs(log_weights), Vec::new());
    let mut lists = items.map(|item| {
        valuations
            .for_each_column(item..item + 1, |_, column| weights.near_top(column, 1.0 - TIED, &mut bids));
        bids.iter().map(|bid| bid.agent).collect::<Vec<_>>()
    });
    let first = lists.next().filter(|first| first.len() > 1)?;
    lists.all(|list| list == first).then_some(first)
}
