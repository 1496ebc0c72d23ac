//! Exchanges between pairs of the graph, put as questions to the state of the rows. Without rows all are allowed.

use super::bundles::{Bundles, Exchange};
use super::soft_sizes::SoftSizes;
use crate::search::pairs::graph::Pair;
use crate::state::State;

impl Bundles<'_> {
    /// Whether the rows allow `exchange`, as far as one step of a chain can tell.
    #[inline]
    pub fn allows(&self, Exchange { taken, given }: Exchange) -> bool {
        let allows = |state: &State| {
            let [taken, given] = [taken, given].map(|pair| self.graph.pair(pair));
            match taken.agent as usize {
                pool if pool == state.terms.agents() => {
                    state.allows_copies(given.item as usize, taken.item as usize)
                }
                agent => state.allows_swap(agent, taken.item as usize, given.item as usize),
            }
        };
        self.pinned != Some(given) && self.state.as_ref().is_none_or(allows)
    }

    /// Whether the rows that agents share allow all of `chain`.
    pub fn allows_all(&self, chain: impl Iterator<Item = Exchange>) -> bool {
        let changes = chain.flat_map(|step| [(step.taken, 1.0), (step.given, -1.0)]);
        let changes = changes.filter(|change| self.graph.is_real(change.0));
        let changes = changes.map(|(pair, sign)| {
            (self.graph.pair(pair).agent as usize, self.graph.pair(pair).item as usize, sign)
        });
        self.state.as_ref().is_none_or(|state| state.allows_shared(changes))
    }

    /// Whether the agent of the real `pair` holds an item that conflicts with its item.
    pub fn has_clash(&self, pair: u32) -> bool {
        let Pair { agent, item, .. } = *self.graph.pair(pair);
        self.state.as_ref().is_some_and(|state| state.clashes(agent as usize, item as usize).count > 0)
    }

    /// Lets limits on sizes be broken at a penalty, if there are any. The graph's costs come from these `weights`.
    pub fn soften_sizes(&mut self, weights: &[f64]) {
        if let Some(state) = &mut self.state {
            self.soft_sizes = SoftSizes::new(self.graph, state, weights);
            state.are_sizes_soft = self.soft_sizes.is_some();
        }
    }

    /// What `agent` pays for the limits on sizes that it breaks.
    #[inline]
    pub fn size_penalty(&self, agent: usize) -> f64 {
        let (Some(soft), Some(state)) = (&self.soft_sizes, &self.state) else { return 0.0 };
        soft.penalty(state, agent)
    }

    /// What an exchange adds to that.
    #[inline]
    pub fn size_penalty_change(&self, Exchange { taken, given }: Exchange) -> f64 {
        let (Some(soft), Some(state)) = (&self.soft_sizes, &self.state) else { return 0.0 };
        soft.change(state, self.graph, taken, given)
    }

    /// Tells the state that a pair has been taken or given up.
    pub(super) fn track(&mut self, index: u32) {
        if let Some(state) = self.state.as_mut().filter(|_| self.graph.is_real(index)) {
            let Pair { agent, item, .. } = *self.graph.pair(index);
            state.apply(agent as usize, item as usize);
            self.work += 4 + state.terms.rows.rivals(item as usize).len() as u64;
        }
    }
}
