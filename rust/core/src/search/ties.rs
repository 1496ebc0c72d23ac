//! Moving items between tied top bidders, which keeps the proof of fractional Pareto-optimality.

use std::ops::Range;

use fastrand::Rng;

use super::greedy::largest_first;
use super::moves::bundles::Bundles;
use super::moves::lift::{Budget, lift};
use super::pairs::candidates::{note_goods_left_out, owners};
use super::pairs::graph::{Graph, LeftOut, Pair};
use crate::problem::bids::Weights;
use crate::problem::floors::Floors;
use crate::problem::terms::is_better;
use crate::problem::unit::Unit;
use crate::support::parallel;
use crate::support::tolerances::TIED;
use crate::{Matrix, Result, Run, Share, Terms};

/// Ties are sought in a sample of a large matrix, with this many items for each agent.
const SAMPLED_PER_AGENT: usize = 24;
/// The sample has no more cells than this.
const MOST_SAMPLED_CELLS: usize = 1 << 24;
/// A matrix with no more items than this is searched whole.
const SMALL: usize = 1 << 10;
/// The sample is up to this many runs of items.
const MOST_RUNS: usize = 16;
/// A run is worth a thread if it has this many cells.
const CELLS_PER_RUN: usize = 1 << 15;
/// If this many runs hold no tie, ties are too rare to be worth reading the rest.
const FIRST_RUNS: usize = 2;
/// Each item keeps enough tied bidders for this many pairs in all.
const PAIRS: usize = 1 << 13;
/// It keeps at least this many.
const LEAST_WIDTH: usize = 3;
/// The fewest and the most steps. Between them, the search takes one for every few cells.
const STEPS: Range<usize> = 1 << 13..1 << 20;
const CELLS_PER_STEP: usize = 4;

/// A leximin-better allocation than `whole` in which items change hands only between top bidders, if a search
/// of bounded length finds one. `whole` is a best rounding of `split`, and has no quotas.
pub fn search_ties(
    valuations: &Matrix,
    terms: Terms,
    floors: Floors,
    (split, whole): (&[Share], &[Share]),
    log_weights: &[f64],
    run: &Run,
) -> Result<Option<Vec<Share>>> {
    let ties = Ties { valuations, terms, floors, split, weights: Weights::from_logs(log_weights), run };
    let beats_whole =
        |other: &Vec<Share>| is_better(&terms.ranking(valuations, other), &terms.ranking(valuations, whole));
    if let Some(greedy) = largest_first(valuations, &terms, whole, log_weights, run)?.filter(beats_whole)
        && let Some(lifted) = ties.lift(&greedy, true)?
    {
        let is_gain = is_better(&terms.ranking(valuations, &lifted), &terms.ranking(valuations, &greedy));
        return Ok(Some(if is_gain { lifted } else { greedy }));
    }
    Ok(ties.lift(whole, false)?.filter(|lifted| lifted != whole && beats_whole(lifted)))
}

struct Ties<'a, 'm> {
    valuations: &'a Matrix<'m>,
    terms: Terms<'a>,
    floors: Floors<'a>,
    split: &'a [Share],
    weights: Weights,
    run: &'a Run,
}

impl Ties<'_, '_> {
    /// Improves `whole`. `None` if that is a new start and cannot be shown to keep to the floors, or is the
    /// rounding and no tie is found that the rounding did not weigh.
    fn lift(&self, whole: &[Share], is_new: bool) -> Result<Option<Vec<Share>>> {
        let runs = self.sample();
        let width = (PAIRS / runs.iter().map(Range::len).sum::<usize>().max(1)).max(LEAST_WIDTH);
        let read = |runs: &[Range<usize>]| -> Result<Vec<_>> {
            parallel::map(runs.len(), |at| self.tied_pairs(whole, runs[at].clone(), width)).collect()
        };
        let (first, rest) = runs.split_at(runs.len().min(FIRST_RUNS));
        let mut found = read(first)?;
        if !is_new && found.iter().flat_map(|span| &span.0).all(|pair| self.is_split(pair)) {
            return Ok(None);
        }
        found.extend(read(rest)?);
        let (pairs, goods): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let (mut pairs, mut left_out) = (pairs.concat(), LeftOut::goods(self.terms.agents(), &goods));
        let mut movable = vec![false; whole.len()];
        pairs.iter().for_each(|pair| movable[pair.item as usize] = true);
        for shares in self.split.chunk_by(|a, b| a.item == b.item) {
            let item = shares[0].item;
            if shares.len() > 1 && !movable[item] && self.pair(&shares[0]).value != 0.0 {
                movable[item] = true;
                pairs.extend(shares.iter().chain([&whole[item]]).map(|share| self.pair(share)));
            }
        }
        pairs.sort_by_key(Pair::key);
        pairs.dedup_by_key(|pair| (pair.item, pair.agent));
        let (moving, staying): (Vec<Share>, Vec<Share>) = whole.iter().partition(|share| movable[share.item]);
        staying.iter().for_each(|share| left_out[share.agent].keep(self.pair(share).value));

        let graph = Graph::new(self.terms, pairs, (&[], &[]), left_out);
        let mut bundles = Bundles::new(&graph, Some(self.floors), &moving).expect("each owner has its pair");
        if is_new && !bundles.keep_floors() {
            return Ok(None);
        }
        let steps = (self.terms.agents() * self.terms.items / CELLS_PER_STEP).clamp(STEPS.start, STEPS.end);
        lift(&mut bundles, Unit::NONE, Budget::of(steps as u64), self.run);
        let mut lifted = whole.to_vec();
        bundles.shares().into_iter().for_each(|share| lifted[share.item] = share);
        Ok(Some(lifted))
    }

    fn pair(&self, share: &Share) -> Pair {
        Pair::new(share.agent, share.item, self.valuations.get(share.agent, share.item))
    }

    fn is_split(&self, pair: &Pair) -> bool {
        owners(self.split, pair.item as usize).iter().any(|share| share.agent == pair.agent as usize)
    }

    /// For each item of `run` with a tie, its holders and `width` of its top bidders. And for each agent, the
    /// best good that this leaves out.
    fn tied_pairs(&self, whole: &[Share], span: Range<usize>, width: usize) -> Result<(Vec<Pair>, Vec<f64>)> {
        self.run.check()?;
        let (mut pairs, mut goods) = (Vec::new(), vec![0.0; self.terms.agents()]);
        let (mut bids, mut chosen) = (Vec::new(), Vec::new());
        let mut rng = Rng::with_seed(span.start as u64);
        self.valuations.for_each_column(span, |item, column| {
            self.weights.near_top(column, 1.0 - TIED, &mut bids);
            chosen.clear();
            chosen.push(self.pair(&whole[item]));
            if bids.len() > 1 {
                for _ in 0..width.min(bids.len()) {
                    let bid = bids.swap_remove(rng.u32(..bids.len() as u32) as usize);
                    chosen.push(Pair::new(bid.agent, item, bid.value));
                }
                chosen.extend(owners(self.split, item).iter().map(|share| self.pair(share)));
                chosen.sort_by_key(Pair::key);
                chosen.dedup_by_key(|pair| pair.agent);
                pairs.extend_from_slice(&chosen);
            }
            note_goods_left_out(&mut goods, column, &chosen);
        });
        Ok((pairs, goods))
    }

    fn sample(&self) -> Vec<Range<usize>> {
        let (agents, items) = (self.terms.agents(), self.terms.items);
        let sampled = (SAMPLED_PER_AGENT * agents).min(MOST_SAMPLED_CELLS / agents).max(SMALL).min(items);
        let runs =
            (sampled * agents / CELLS_PER_RUN).clamp(1, if items <= SMALL { FIRST_RUNS } else { MOST_RUNS });
        let length = if sampled < items { sampled / runs } else { items };
        let span =
            |span: usize| span * items / runs..((span + 1) * items / runs).min(span * items / runs + length);
        (0..runs).map(span).collect()
    }
}
