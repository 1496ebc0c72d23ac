//! Fractional Pareto-optimality where each item has one owner and there are no other limits, by the test of
//! Sandomirskiy and Segal-Halevi (2022).
//!
//! Handing over a part of an item turns one agent's utility into another's at a fixed rate. Someone can gain
//! at nobody's cost if and only if a transfer costs nothing, or the rates round a cycle multiply to more than
//! 1. Bellman and Ford's method finds such a cycle among the logarithms, or else ends with weights.

use std::collections::VecDeque;

use crate::support::tolerances::HALF_TOLERANCE;
use crate::{Column, FORBIDDEN, Matrix, Result, Run, Share};

/// The proof either way.
#[derive(Clone, Debug, PartialEq)]
pub enum Efficiency {
    /// The logarithms of weights under which no allocation has a higher sum of utilities.
    Weights(Vec<f64>),
    /// Amounts from -1 to 1 to add to the shares, by which someone gains and nobody loses.
    Trade(Vec<Share>),
}

/// The best way for one agent to pass utility to another.
#[derive(Clone, Copy, Debug)]
struct Arc {
    loser: u32,
    gainer: u32,
    item: u32,
    /// The logarithm of the loss over the gain.
    length: f64,
}

/// Decides for `whole`, which gives no item twice and uses no forbidden pair. Items left out stay as they are.
///
/// ```
/// use evenhand_core::audit::{Efficiency, efficiency};
/// use evenhand_core::{Run, Share};
///
/// let values = ndarray::array![[4.0, 3.0], [2.0, 1.0]];
/// let whole = [0, 1].map(|agent| Share { agent, item: agent, amount: 1.0 });
/// assert!(matches!(efficiency(&values.view().into(), &whole, &Run::default())?, Efficiency::Trade(_)));
/// # Ok::<(), evenhand_core::Error>(())
/// ```
pub fn efficiency(valuations: &Matrix, whole: &[Share], run: &Run) -> Result<Efficiency> {
    let mut held = whole.to_vec();
    held.sort_by_cached_key(|share| share.agent);
    let (mut arcs, mut best) = (Vec::new(), BestArcs::new(valuations.agents()));
    for bundle in held.chunk_by(|a, b| a.agent == b.agent) {
        run.check()?;
        for &Share { agent: giver, item, .. } in bundle {
            let (own, mut taker) = (valuations.get(giver, item), None);
            valuations.for_each_column(item..item + 1, |_, column| {
                taker = free_taker(own, column);
                best.add(giver, item, own, column);
            });
            if let Some(taker) = taker {
                return Ok(Efficiency::Trade(transfer(giver, taker, item, 1.0).to_vec()));
            }
        }
        arcs.extend(best.drain());
    }
    arcs.sort_by(|a, b| (a.loser, a.gainer).cmp(&(b.loser, b.gainer)).then(a.length.total_cmp(&b.length)));
    arcs.dedup_by_key(|arc| (arc.loser, arc.gainer));
    let outcome = match best_swap(&arcs) {
        Some(swap) => Err(swap.to_vec()),
        None => potentials(valuations.agents(), &arcs, run)?,
    };
    Ok(outcome.map_or_else(|cycle| Efficiency::Trade(trade(valuations, &cycle)), Efficiency::Weights))
}

fn transfer(giver: usize, taker: usize, item: usize, amount: f64) -> [Share; 2] {
    [(giver, -amount), (taker, amount)].map(|(agent, amount)| Share { agent, item, amount })
}

/// An agent who can take an item that is worth `own` to its holder, so that one gains and neither loses.
fn free_taker(own: f64, column: Column) -> Option<usize> {
    let highest = column.highest();
    if own > 0.0 || highest < 0.0 || highest == own {
        return None;
    }
    let stored = column.entries().find(|entry| entry.1 == highest).map(|entry| entry.0);
    let first_absent = || (0..column.values.len()).find(|&at| column.agent(at) != at);
    stored.or_else(first_absent).or(Some(column.values.len()))
}

/// The shortest arcs that one bundle gives: for each other agent, one by a good and one by a chore.
struct BestArcs {
    arcs: Vec<Option<Arc>>,
    filled: Vec<usize>,
}

impl BestArcs {
    fn new(agents: usize) -> Self {
        Self { arcs: vec![None; 2 * agents], filled: Vec::new() }
    }

    fn add(&mut self, holder: usize, item: usize, own: f64, column: Column) {
        let (own_log, is_good) = (own.abs().ln(), own > 0.0);
        let is_alike = |value: f64| value != FORBIDDEN && own != 0.0 && value * own.signum() > 0.0;
        for (other, value) in column.entries().filter(|&(other, value)| other != holder && is_alike(value)) {
            let lead = own_log - value.abs().ln();
            let (loser, gainer, length) =
                if is_good { (holder, other, lead) } else { (other, holder, -lead) };
            let slot = 2 * other + usize::from(is_good);
            if self.arcs[slot].is_none() {
                self.filled.push(slot);
            }
            if self.arcs[slot].is_none_or(|known| length < known.length) {
                let [loser, gainer, item] = [loser, gainer, item].map(|at| at as u32);
                self.arcs[slot] = Some(Arc { loser, gainer, item, length });
            }
        }
    }

    fn drain(&mut self) -> impl Iterator<Item = Arc> {
        self.filled.drain(..).filter_map(|slot| self.arcs[slot].take())
    }
}

/// The most gainful cycle between two agents, which is the easiest witness to follow.
fn best_swap(arcs: &[Arc]) -> Option<[Arc; 2]> {
    let back = |arc: &Arc| arcs.binary_search_by_key(&(arc.gainer, arc.loser), |arc| (arc.loser, arc.gainer));
    let swaps =
        arcs.iter().filter(|arc| arc.length < 0.0).filter_map(|arc| Some([*arc, arcs[back(arc).ok()?]]));
    let length = |swap: &[Arc; 2]| swap[0].length + swap[1].length;
    swaps.filter(|swap| length(swap) < -2.0 * HALF_TOLERANCE).min_by(|a, b| length(a).total_cmp(&length(b)))
}

/// Numbers that rise along no arc by more than its length, or else a cycle of negative length.
fn potentials(agents: usize, arcs: &[Arc], run: &Run) -> Result<std::result::Result<Vec<f64>, Vec<Arc>>> {
    let starts: Vec<_> =
        (0..=agents).map(|at| arcs.partition_point(|arc| (arc.loser as usize) < at)).collect();
    let (mut logs, mut parents) = (vec![0.0; agents], vec![None; agents]);
    let (mut queue, mut is_queued, mut visits) =
        ((0..agents).collect::<VecDeque<_>>(), vec![true; agents], 0);
    while let Some(loser) = queue.pop_front() {
        is_queued[loser] = false;
        for &arc in &arcs[starts[loser]..starts[loser + 1]] {
            let (gainer, log) = (arc.gainer as usize, logs[loser] + arc.length);
            if log < logs[gainer] - HALF_TOLERANCE {
                (logs[gainer], parents[gainer]) = (log, Some(arc));
                if !std::mem::replace(&mut is_queued[gainer], true) {
                    queue.push_back(gainer);
                }
            }
        }
        visits += 1;
        if visits % agents == 0 {
            run.check()?;
            if let Some(cycle) = cycle_among(&parents) {
                return Ok(Err(cycle));
            }
        }
    }
    Ok(Ok(logs))
}

/// A cycle of the arcs by which the agents were last reached, in order. Any such cycle is negative.
fn cycle_among(parents: &[Option<Arc>]) -> Option<Vec<Arc>> {
    let back_from = |agent: usize| std::iter::successors(parents[agent], |arc| parents[arc.loser as usize]);
    let mut walks = vec![usize::MAX; parents.len()];
    (0..parents.len()).find_map(|walk| {
        let met = back_from(walk).map(|arc| arc.gainer as usize).find(|&agent| {
            let is_new = walks[agent] == usize::MAX;
            walks[agent] = walks[agent].min(walk);
            !is_new
        });
        let start = met.filter(|&agent| walks[agent] == walk)?;
        let length = 1 + back_from(start).position(|arc| arc.loser as usize == start)?;
        let mut cycle: Vec<_> = back_from(start).take(length).collect();
        cycle.reverse();
        Some(cycle)
    })
}

/// The amounts round `cycle` at which everyone gets the same multiple of what it gives, the largest being 1.
fn trade(valuations: &Matrix, cycle: &[Arc]) -> Vec<Share> {
    let value = |agent: u32, arc: &Arc| valuations.get(agent as usize, arc.item as usize);
    let margin = cycle.iter().map(|arc| arc.length).sum::<f64>() / cycle.len() as f64;
    let mut log_loss = 0.0;
    let log_amount = |arc: &Arc| {
        let log = log_loss - value(arc.loser, arc).abs().ln();
        log_loss += margin - arc.length;
        log
    };
    let logs: Vec<_> = cycle.iter().map(log_amount).collect();
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let changes = |(arc, log): (&Arc, f64)| {
        let pair =
            if value(arc.loser, arc) > 0.0 { [arc.loser, arc.gainer] } else { [arc.gainer, arc.loser] };
        let [giver, taker] = pair.map(|agent| agent as usize);
        transfer(giver, taker, arc.item as usize, (log - largest).exp())
    };
    cycle.iter().zip(logs).flat_map(changes).collect()
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::problem::testing::{goods, in_every_form, mixed, numbers};

    /// Asserts that the proof is sound, and returns the number of its transfers.
    fn checked(values: &Array2<f64>, whole: &[Share], found: Efficiency) -> usize {
        match found {
            Efficiency::Weights(logs) => {
                let bid = |agent: usize, item: usize| logs[agent].exp() * values[[agent, item]];
                let is_top = |own: &Share| {
                    let held = bid(own.agent, own.item);
                    (0..logs.len()).all(|agent| bid(agent, own.item) <= held + 1e-9 * held.abs())
                };
                assert!(whole.iter().all(is_top));
                0
            }
            Efficiency::Trade(trade) => {
                let mut gains = vec![0.0; values.nrows()];
                for &Share { agent, item, amount } in &trade {
                    assert!((whole[item].agent == agent) == (amount < 0.0) && amount.abs() <= 1.0);
                    gains[agent] += amount * values[[agent, item]];
                }
                assert!(gains.iter().all(|&gain| gain >= 0.0) && gains.iter().any(|&gain| gain > 0.0));
                trade.len() / 2
            }
        }
    }

    #[test]
    fn the_weights_or_the_trade_prove_the_answer_in_every_form() {
        let mut seen = [0; 4];
        for seed in 0..1500 {
            let signs = ndarray::array![1.0, -1.0, 1.0, 1.0, -1.0, 1.0];
            let values = if seed % 3 == 0 { mixed(seed, 5, 6) } else { goods(seed, 5, 6) * signs };
            // Top bidders, by weights that differ a little from item to item.
            let (logs, noise) = (numbers(seed, 5, 0.5), numbers(seed + 1, 30, (seed % 4) as f64 / 4.0));
            let owner = |item: usize| {
                let bid =
                    |agent: usize| (logs[agent] + noise[5 * item + agent]).exp() * values[[agent, item]];
                let best = (0..5).max_by(|&a, &b| bid(a).total_cmp(&bid(b))).unwrap();
                Share { agent: if seed % 9 == 0 { 0 } else { best }, item, amount: 1.0 }
            };
            let whole: Vec<_> = (0..6).map(owner).collect();
            in_every_form(&values, |matrix| {
                let found = efficiency(matrix, &whole, &Run::default()).unwrap();
                seen[checked(&values, &whole, found).min(3)] += 1;
            });
        }
        assert!(seen.iter().all(|&count| count > 0), "{seen:?}");
    }
}
