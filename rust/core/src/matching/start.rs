//! The flow to start from, and the allocation that the last one stands for.

use std::cmp::Reverse;

use fastrand::Rng;

use super::flow::{Flow, forward};
use super::network::Network;
use crate::{Result, Run, Share, in_order};

/// Each agent in turn takes its best option that has room: of equal ones, the least used. Those for whom that is a
/// range of items come last, so as to take none that others have named.
pub(super) fn greedy(network: Network, rng: &mut Rng, run: &Run) -> Result<Flow> {
    let mut start =
        Start { is_full: vec![false; network.nodes], flow: Flow::empty(network), way: Vec::new() };
    let mut agents = Vec::from_iter(0..start.flow.network.agents);
    for is_last in [false, true] {
        agents.retain(|&agent| run.check().is_ok() && !start.place(agent, is_last, rng));
    }
    run.check().map(|()| start.flow)
}

struct Start {
    flow: Flow,
    /// The nodes that have been found to have no way to the sink.
    is_full: Vec<bool>,
    /// The arcs that the next unit is to take.
    way: Vec<usize>,
}

impl Start {
    /// Gives `agent` its best option, but a range only if it `is_last` to choose. Says whether it did.
    fn place(&mut self, agent: usize, is_last: bool, rng: &mut Rng) -> bool {
        loop {
            let (network, options) = (&self.flow.network, self.flow.network.options(agent));
            let head = |option: usize| network.arcs()[option].ends[1];
            let badness = |&option: &usize| {
                let load = network.link_out_of(head(option)).map(|link| self.flow.load(link));
                (Reverse(network.arcs()[option].level), network.costs.get(option), load)
            };
            let drawn = rng.usize(options.clone());
            let open = (drawn..options.end).chain(options.start..drawn);
            let open =
                open.filter(|&option| !self.is_full[head(option) as usize] && self.has_room(head(option)));
            let best = open.min_by_key(badness).expect("the sink has room");
            if !is_last && network.wide_range(head(best)).is_some() {
                return false;
            }
            if self.find_way(head(best)) {
                self.way.drain(..).chain([best]).for_each(|arc| self.flow.push(forward(arc), 1));
                return true;
            }
        }
    }

    /// Whether there is room from an item up to the sink. A wider range has no such limit of its own.
    fn has_room(&self, node: u32) -> bool {
        self.flow.network.way_to_sink(node).all(|link| self.flow.room(forward(link)) > 0)
    }

    /// Adds a way from `node` to the sink to `way`, through the less used half of each range, if there is any.
    fn find_way(&mut self, node: u32) -> bool {
        let network = &self.flow.network;
        let is_found = match network.wide_range(node) {
            _ if self.is_full[node as usize] || !self.has_room(node) => false,
            None => {
                self.way.extend(network.way_to_sink(node));
                true
            }
            Some(range) => {
                let mut links = [2 * range, 2 * range + 1].map(|half| network.link_into(half));
                links.sort_by_cached_key(|&link| self.flow.load(link));
                let found =
                    links.into_iter().find(|&link| self.find_way(self.flow.network.arcs()[link].ends[1]));
                self.way.extend(found);
                found.is_some()
            }
        };
        self.is_full[node as usize] = !is_found;
        is_found
    }
}

/// The allocation of `flow`, sorted by item and agent. `order` lists the agents as the network numbers them.
pub(super) fn allocation(flow: &Flow, order: &[usize]) -> Vec<Share> {
    let network = &flow.network;
    let mut loads: Vec<i32> = (0..network.bounds.len()).map(|link| flow.load(link)).collect();
    let share = |(option, &agent): (usize, &usize)| {
        let mut node = network.arcs()[option].ends[1];
        while let Some(range) = network.wide_range(node) {
            let half = 2 * range + usize::from(loads[network.link_into(2 * range)] == 0);
            loads[network.link_into(half)] -= 1;
            node = network.range_node(half);
        }
        network.link_out_of(node).map(|item| Share { agent, item, amount: 1.0 })
    };
    in_order(flow.held().zip(order).filter_map(share).collect())
}
