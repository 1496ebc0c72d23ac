//! The pairs that an allocation within quotas may use, read from the valuations in place.
//!
//! Whatever has a count and a quota is a *node*: the agents, followed by the items.

use std::ops::Range;

use crate::support::lists::Lists;
use crate::{FORBIDDEN, Matrix, Sparse, Terms};

/// The allowed pairs, less those that bring nothing and that no minimum could call for. So a sparse matrix
/// stays sparse, and its dense form has the same pairs in the same order.
pub(crate) struct Pairs<'a> {
    pub valuations: Matrix<'a>,
    /// Each agent's stored items and values, if the valuations are sparse.
    stored: Lists<(usize, f64)>,
    /// The nodes that have a minimum, which a pair worth 0 may be needed for.
    obliged: Vec<usize>,
    pub agents: usize,
    /// The lowest count of each node.
    pub least: Vec<i64>,
    /// The highest count of each node.
    pub most: Vec<i64>,
}

impl<'a> Pairs<'a> {
    pub fn new(valuations: &'a Matrix, terms: &Terms) -> Self {
        let agents = valuations.agents();
        let sizes = (0..agents).map(|agent| terms.bundle_sizes(agent));
        let (least, most): (Vec<_>, Vec<_>) =
            sizes.chain((0..terms.items).map(|item| terms.copies(item))).unzip();
        let stored = valuations.stored_by_agent();
        let obliged = (0..least.len()).filter(|&node| least[node] > 0).collect();
        Self { valuations: valuations.reborrow(), stored, obliged, agents, least, most }
    }

    pub fn nodes(&self) -> usize {
        self.least.len()
    }

    /// The nodes of the items.
    pub fn items(&self) -> Range<usize> {
        self.agents..self.nodes()
    }

    /// The value of `item`, by its position, for `agent`.
    pub fn value(&self, agent: usize, item: usize) -> f64 {
        self.valuations.get(agent, item)
    }

    /// Visits each node on the other side that `node` has a pair with, in order, and the pair's value.
    #[inline(always)]
    pub fn for_each(&self, node: usize, mut visit: impl FnMut(usize, f64)) {
        if self.most[node] == 0 {
            return;
        }
        let (agents, obliged) = (self.agents, self.least[node] > 0);
        let is_useful = |partner: usize, value: f64| {
            let wanted = obliged || (value > 0.0) | (self.least[partner] > 0);
            wanted && value != FORBIDDEN && self.most[partner] > 0
        };
        if let Some(row) = self.plain_row(node) {
            for (item, &value) in (agents..).zip(row) {
                if is_useful(item, value) {
                    visit(item, value);
                }
            }
            return;
        }
        let mut offer = |partner: usize, value: f64| {
            if is_useful(partner, value) {
                visit(partner, value);
            }
        };
        match &self.valuations {
            Matrix::Sparse(sparse) => self.for_each_sparse(sparse, node, &mut offer),

            dense if node < agents => {
                self.items().for_each(|item| offer(item, dense.get(node, item - agents)))
            }
            dense => (0..agents).for_each(|agent| offer(agent, dense.get(agent, node - agents))),
        }
    }

    /// The values of `node`, if it is an agent and they lie side by side as they are to be read.
    fn plain_row(&self, node: usize) -> Option<&[f64]> {
        match &self.valuations {
            Matrix::Dense(dense)
                if node < self.agents && dense.forbidden.is_none() && dense.missing.is_none() =>
            {
                dense.values.row(node).to_slice()
            }
            _ => None,
        }
    }

    fn for_each_sparse(&self, sparse: &Sparse, node: usize, offer: &mut impl FnMut(usize, f64)) {
        let split = self.obliged.partition_point(|&other| other < self.agents);
        let (entries, side, obliged): (&mut dyn Iterator<Item = (usize, f64)>, _, _) = if node < self.agents {
            let row = self.stored.of(node).iter();
            (&mut row.map(|&(item, value)| (self.agents + item, value)), self.items(), split..)
        } else {
            let column = sparse.starts[node - self.agents]..sparse.starts[node - self.agents + 1];
            (&mut column.map(|at| (sparse.rows[at] as usize, sparse.values[at])), 0..self.agents, 0..)
        };
        let zeros: &mut dyn Iterator<Item = usize> = match (sparse.absent == 0.0, self.least[node] > 0) {
            (false, _) => &mut std::iter::empty(),
            (true, true) => &mut side.clone(),
            (true, false) => {
                &mut self.obliged[obliged].iter().copied().take_while(|other| side.contains(other))
            }
        };
        let mut entries = entries.peekable();
        for zero in zeros {
            while let Some((partner, value)) = entries.next_if(|entry| entry.0 < zero) {
                offer(partner, value);
            }
            offer(zero, entries.next_if(|entry| entry.0 == zero).map_or(0.0, |entry| entry.1));
        }
        entries.for_each(|(partner, value)| offer(partner, value));
    }
}
