//! The paper's Algorithm 1: any shares go in, and a forest of shares that is no worse for anyone comes out.
//!
//! The *consumption graph* joins each agent to the items that it has a share of. Trading round one of its cycles
//! can always empty a share without harming anyone, whatever happens to the other items. So blocks of items are
//! reduced to forests in parallel. Each leaves fewer split items than there are agents, and those are then merged,
//! each connected component by itself.

mod growing;
mod pairs;
pub(crate) mod trade;

use std::sync::Mutex;

use disjoint::DisjointSet;

use crate::problem::given::read_holders;
use crate::problem::shares::{Holding, by_item, make_whole};
use crate::support::parallel;
use crate::{Matrix, Result, Run, Share};
use growing::GrowingForest;

/// A block of fewer cells is not worth a thread.
const BLOCK_SHARES: usize = 1 << 12;
/// With this many shares for each agent, two agents meet often in a batch, and a block leaves little to
/// merge.
const BATCH_SHARES_PER_AGENT: usize = 250;

/// Shares that form a forest and leave every agent at least as well off as `shares` does.
///
/// `shares` must have passed [`crate::problem::given::check`].
///
/// ```
/// use evenhand_core::{Run, forest::to_forest};
///
/// let values = ndarray::array![[3.0, 1.0], [1.0, 3.0]];
/// let halves = ndarray::Array2::from_elem((2, 2), 0.5);
/// let forest = to_forest(&values.view().into(), &halves.view().into(), &Run::default())?;
/// assert!(forest.len() < 4);
/// # Ok::<(), evenhand_core::Error>(())
/// ```
pub fn to_forest(valuations: &Matrix, shares: &Matrix, run: &Run) -> Result<Vec<Share>> {
    let agents = valuations.agents();
    let blocks = shares.cells() / BLOCK_SHARES.max(BATCH_SHARES_PER_AGENT * agents);
    let start =
        || Block { agents, forest: GrowingForest::new(agents), waiting: Vec::new(), holders: Vec::new() };
    let blocks = shares.fold_in(blocks, run, start, |block, item, column| {
        read_holders(valuations, item, column, 0.0, &mut block.holders);
        block.add_holders();
    })?;
    let blocks: Vec<_> = blocks.into_iter().map(|block| Mutex::new(Some(block))).collect();
    let take =
        |at: usize| blocks[at].lock().ok().and_then(|mut block| block.take()).expect("it is taken once");
    let blocks: Vec<_> = parallel::map(blocks.len(), |at| take(at).into_holdings()).collect();
    Ok(remove_cycles(agents, &blocks.concat(), run)?.iter().map(Holding::share).collect())
}

/// The items of one block, which wait in batches to be thinned before they enter its forest.
struct Block {
    agents: usize,
    forest: GrowingForest,
    waiting: Vec<Holding>,
    /// Those of the item just read.
    holders: Vec<Holding>,
}

impl Block {
    fn add_holders(&mut self) {
        settle_easy_edges(&mut self.holders);
        self.waiting.extend(&self.holders);
        if self.waiting.len() >= BATCH_SHARES_PER_AGENT * self.agents {
            self.flush();
        }
    }

    fn flush(&mut self) {
        pairs::trade_in_pairs(&mut self.waiting, self.agents);
        by_item(&self.waiting).for_each(|holders| self.forest.add(holders));
        self.waiting.clear();
    }

    fn into_holdings(mut self) -> Vec<Holding> {
        self.flush();
        self.forest.into_holdings()
    }
}

/// Removes an item's *easy edges*, which need no trade: it stays with the holders who gain by it, or failing
/// those with one who does not mind it.
/// Afterwards an item has one holder, or holders whose values all have one sign.
pub(crate) fn settle_easy_edges(holders: &mut Vec<Holding>) {
    let before = holders.len();
    if holders.iter().any(|holder| holder.value > 0.0) {
        holders.retain(|holder| holder.value > 0.0);
    } else if let Some(&indifferent) = holders.iter().find(|holder| holder.value == 0.0) {
        *holders = vec![indifferent];
    }
    if holders.len() < before {
        make_whole(holders);
    }
}

/// Removes the cycles of holdings that have no easy edges, in each component by itself.
pub(crate) fn remove_cycles(agents: usize, holdings: &[Holding], run: &Run) -> Result<Vec<Holding>> {
    let (mut split, whole): (Vec<_>, Vec<_>) = by_item(holdings).partition(|holders| holders.len() > 1);
    let mut components = DisjointSet::with_len(agents);
    for pair in split.iter().flat_map(|holders| holders.windows(2)) {
        components.join(pair[0].agent, pair[1].agent);
    }
    let component: Vec<_> = (0..agents).map(|agent| components.root_of(agent)).collect();
    split.sort_by_key(|holders| component[holders[0].agent]);
    let components: Vec<_> = split.chunk_by(|a, b| component[a[0].agent] == component[b[0].agent]).collect();
    let forests: Vec<_> = parallel::map(components.len(), |at| component_to_forest(components[at], run))
        .collect::<Result<_>>()?;
    let mut all: Vec<_> = whole.into_iter().map(|holders| holders[0]).chain(forests.concat()).collect();
    all.sort_by_key(|holding| holding.item);
    Ok(all)
}

fn component_to_forest(items: &[&[Holding]], run: &Run) -> Result<Vec<Holding>> {
    // Agents are numbered within the component, so that its cost does not depend on the others.
    let mut members: Vec<_> = items.iter().copied().flatten().map(|holder| holder.agent).collect();
    members.sort_unstable();
    members.dedup();
    let mut forest = GrowingForest::new(members.len());
    let mut renumbered = Vec::new();
    for &holders in items {
        run.check()?;
        let number = |agent| members.partition_point(|&member| member < agent);
        renumbered.clear();
        renumbered.extend(holders.iter().map(|&holder| Holding { agent: number(holder.agent), ..holder }));
        forest.add(&renumbered);
    }
    let mut holdings = forest.into_holdings();
    holdings.iter_mut().for_each(|holding| holding.agent = members[holding.agent]);
    Ok(holdings)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::{
        assert_harmless, goods, holdings, is_forest, mixed, shares_of, spread_out,
    };

    fn check_forest(values: &ndarray::Array2<f64>) {
        let shares = spread_out(0, values);
        let forest = to_forest(&values.view().into(), &shares.view().into(), &Run::default()).unwrap();
        assert!(is_forest(values.nrows(), values.ncols(), &forest));
        assert_harmless(values, &shares_of(&holdings(values, &shares)), &forest);
    }

    #[test]
    fn any_shares_become_a_forest_and_nobody_loses() {
        (0..100).for_each(|seed| check_forest(&mixed(seed, 1 + seed as usize % 7, 11)));
    }

    #[test]
    fn the_forests_of_several_blocks_are_merged() {
        check_forest(&mixed(0, 6, 3000));
    }

    #[test]
    fn components_are_kept_apart() {
        let mut values = goods(0, 9, 30);
        values
            .indexed_iter_mut()
            .filter(|((agent, item), _)| agent % 3 != item % 3)
            .for_each(|(_, value)| *value = crate::FORBIDDEN);
        check_forest(&values);
    }

    #[test]
    fn an_item_goes_to_those_who_gain_or_else_to_one_who_does_not_mind() {
        let settled = |values: [f64; 4]| {
            let mut holders: Vec<_> =
                (0..4).map(|agent| Holding { agent, item: 0, value: values[agent], amount: 0.25 }).collect();
            settle_easy_edges(&mut holders);
            holders.iter().map(|holder| (holder.agent, holder.amount)).collect::<Vec<_>>()
        };
        assert_eq!(settled([-1.0, 2.0, 0.0, 3.0]), [(1, 0.5), (3, 0.5)]);
        assert_eq!(settled([-1.0, 0.0, 0.0, -3.0]), [(1, 1.0)]);
        assert_eq!(settled([-1.0; 4]).len(), 4);
    }
}
