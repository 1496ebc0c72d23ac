//! A flow and its residual graph. A *half* is a residual arc: an arc of the network in one direction.

use std::collections::VecDeque;

use super::network::{Network, UNPLACED};
use crate::problem::objectives::FREE;
use crate::{Result, Run};

/// The level of an arc whose flow is final.
const FROZEN: u32 = 0;

/// An arc in one direction: twice its number, plus 1 if backward.
pub(super) type Half = u32;

pub(super) fn forward(arc: usize) -> Half {
    2 * arc as Half
}

pub(super) fn backward(arc: usize) -> Half {
    forward(arc) + 1
}

/// `cost` on a forward half, and its refund on a backward one.
#[inline]
pub(super) fn signed(half: Half, cost: i64) -> i64 {
    if half.is_multiple_of(2) { cost } else { -cost }
}

/// The way that a search goes: along the halves, or against them.
pub(super) type Side = usize;
pub(super) const ALONG: Side = 0;
pub(super) const AGAINST: Side = 1;

/// What a unit of flow costs on each half. It never falls as the half is used more.
pub(super) trait Cost: Fn(&Flow, Half) -> i64 + Copy {}
impl<F: Fn(&Flow, Half) -> i64 + Copy> Cost for F {}

/// For each node, the halves that leave it and those that enter it. Closed halves are dropped when they are met.
pub(super) struct Lists {
    pub of: Vec<[VecDeque<Half>; 2]>,
    /// For each half, whether it is in the list of each side.
    has: Vec<[bool; 2]>,
}

pub(super) struct Flow {
    pub network: Network,
    /// How much more each half can carry. Below 0 where a link has less than its least.
    room: Vec<i32>,
    /// The level whose agents are being counted. Arcs below it are out of use.
    pub level: u32,
    pub potentials: Vec<i64>,
}

impl Flow {
    /// The flow in which nobody has an option yet.
    pub fn empty(network: Network) -> Self {
        let links = network.bounds.iter().flat_map(|&(least, most)| [most, -least]);
        let room = links.chain([1, 0].into_iter().cycle()).take(2 * network.arcs().len()).collect();
        Self { potentials: vec![0; network.nodes], network, room, level: FROZEN + 1 }
    }

    /// The node that a search from `side` comes to by `half`.
    #[inline]
    pub fn end(&self, half: Half, side: Side) -> usize {
        self.network.arcs()[half as usize / 2].ends[(half as usize ^ side ^ 1) & 1] as usize
    }

    #[inline]
    pub fn level_of(&self, half: Half) -> u32 {
        self.network.arcs()[half as usize / 2].level
    }

    pub fn room(&self, half: Half) -> i32 {
        self.room[half as usize]
    }

    #[inline]
    pub fn is_open(&self, half: Half) -> bool {
        self.level_of(half) >= self.level && self.room[half as usize] > 0
    }

    /// What `link` carries.
    #[inline]
    pub fn load(&self, link: usize) -> i32 {
        self.room(backward(link)) + self.network.bounds[link].0
    }

    /// The cost of `half` beyond what the potentials explain. A flow has the least cost if no open half is below 0.
    #[inline]
    pub fn reduced_cost(&self, half: Half, cost: impl Cost) -> i64 {
        cost(self, half) + self.potentials[self.end(half, AGAINST)] - self.potentials[self.end(half, ALONG)]
    }

    #[inline]
    pub fn push(&mut self, half: Half, units: i32) {
        self.room[half as usize] -= units;
        self.room[half as usize ^ 1] += units;
    }

    /// The option that each agent has.
    pub fn held(&self) -> impl Iterator<Item = usize> {
        (self.network.bounds.len()..self.network.arcs().len())
            .filter(|&option| self.room(backward(option)) > 0)
    }

    /// Freezes the arc of `half` unless it is in use and `may_change`, and says whether it is still in use.
    pub fn stays_in_use(&mut self, half: Half, may_change: impl Fn(&Self) -> bool) -> bool {
        let stays = self.level_of(half) >= self.level && may_change(self);
        if !stays {
            self.network.lists.entries_mut()[half as usize / 2].level = FROZEN;
        }
        stays
    }

    /// Freezes the arcs at `nodes` that are the same in every flow of least cost, frees those of the current level
    /// that are not, and puts the potentials back to 0. No other node may have a potential.
    pub fn fix_arcs(&mut self, lists: &mut Lists, nodes: &[u32], cost: impl Cost) {
        let mut freed = Vec::new();
        for (node, side) in nodes.iter().flat_map(|&node| [(node as usize, ALONG), (node as usize, AGAINST)])
        {
            lists.of[node][side].retain(|&half| {
                if self.is_open(half) && self.reduced_cost(half, cost) != 0 {
                    self.network.lists.entries_mut()[half as usize / 2].level = FROZEN;
                } else if self.is_open(half) && self.level_of(half) == self.level {
                    freed.push(half);
                }
                lists.has[half as usize][side] = self.is_open(half);
                self.is_open(half)
            });
        }
        freed.iter().for_each(|&half| self.network.lists.entries_mut()[half as usize / 2].level = FREE);
        nodes.iter().for_each(|&node| self.potentials[node as usize] = 0);
    }
}

impl Lists {
    pub fn of(flow: &Flow, run: &Run) -> Result<Self> {
        let halves = || (0..flow.room.len() as Half).filter(|&half| flow.is_open(half));
        let mut sizes = vec![[0; 2]; flow.network.nodes];
        for half in halves() {
            run.check()?;
            sizes[flow.end(half, AGAINST)][ALONG] += 1;
            sizes[flow.end(half, ALONG)][AGAINST] += 1;
        }
        // A list that had to grow for one more half would double.
        let of = sizes.into_iter().map(|sizes| sizes.map(|size| VecDeque::with_capacity(size + 3))).collect();
        let mut lists = Self { of, has: vec![[false; 2]; flow.room.len()] };
        halves().try_for_each(|half| run.check().map(|()| lists.add(flow, half)))?;
        Ok(lists)
    }

    /// Takes the first half of a list, and puts it last and returns it if it is open.
    #[inline]
    pub fn next(&mut self, flow: &Flow, node: usize, side: Side) -> Option<Half> {
        let list = &mut self.of[node][side];
        let half = list.pop_front()?;
        if !flow.is_open(half) {
            self.has[half as usize][side] = false;
            return None;
        }
        list.push_back(half);
        Some(half)
    }

    /// Lists `half`, unless it would leave an agent unplaced, which no allocation needs.
    #[inline]
    pub fn add(&mut self, flow: &Flow, half: Half) {
        if half.is_multiple_of(2) && flow.level_of(half) == UNPLACED {
            return;
        }
        for side in [ALONG, AGAINST] {
            if !std::mem::replace(&mut self.has[half as usize][side], true) {
                self.of[flow.end(half, side ^ 1)][side].push_back(half);
            }
        }
    }
}
