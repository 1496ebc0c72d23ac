//! The nodes and arcs of a network.

use std::ops::Range;

use crate::problem::objectives::{Choice, LOWEST};
use crate::support::lists::Lists;

/// The level of the option to stay out of the allocation against the terms.
pub(crate) const UNPLACED: u32 = LOWEST - 1;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    /// Its tail and its head.
    pub ends: [u32; 2],
    /// A fairer allocation has fewer agents on the lowest level at which the counts differ.
    pub level: u32,
}

/// The nodes are the agents, the sink, the ranges, the items and the groups, in this order. Range `k` is made of
/// the ranges `2 * k` and `2 * k + 1`, range 1 has every item, and range `items + j` is the item `j` itself.
#[derive(Debug)]
pub(crate) struct Network {
    pub agents: usize,
    pub items: usize,
    pub nodes: usize,
    /// The first list has the link out of each item, out of each group, and into each range after the first. Then
    /// comes a list of options for each agent, of which the last is [`UNPLACED`]. An arc is known by its position.
    pub lists: Lists<Arc>,
    /// The least and the most that each link carries.
    pub bounds: Vec<(i32, i32)>,
    /// What each option stands for, if some objective needs that.
    pub choices: Vec<Choice>,
    /// Each arc's cost under the objective in hand, if there is one.
    pub costs: Vec<i64>,
}

impl Network {
    pub fn sink(&self) -> u32 {
        self.agents as u32
    }

    #[inline]
    pub fn arcs(&self) -> &[Arc] {
        self.lists.entries()
    }

    pub fn options(&self, agent: usize) -> Range<usize> {
        self.lists.range(agent + 1)
    }

    /// The node of a range.
    pub fn range_node(&self, range: usize) -> u32 {
        (self.agents + range) as u32
    }

    /// The range that `node` is, if it is one of several items.
    pub fn wide_range(&self, node: u32) -> Option<usize> {
        (node as usize).checked_sub(self.agents).filter(|range| (1..self.items).contains(range))
    }

    /// The link into `range` from the one that it is half of.
    pub fn link_into(&self, range: usize) -> usize {
        self.nodes - self.agents - self.items + range - 2
    }

    /// The link out of an item or a group. That of an item has the item's number.
    pub fn link_out_of(&self, node: u32) -> Option<usize> {
        (node as usize).checked_sub(self.agents + self.items)
    }

    /// The links from `node`, which is an item, a group or the sink, to the sink.
    pub fn way_to_sink(&self, node: u32) -> impl Iterator<Item = usize> {
        std::iter::successors(self.link_out_of(node), |&link| self.link_out_of(self.arcs()[link].ends[1]))
    }
}
