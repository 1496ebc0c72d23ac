//! Shares as a fractional circulation, in the network of Budish, Che, Kojima and Milgrom (2013). Rounding the flow on
//! every arc down or up gives an allocation that keeps the quotas and is close to the shares for every agent.
//!
//! Flow runs from a hub to each agent, along one path for its goods and one for its chores, to the items and back to
//! the hub. A path branches off to one item at each node, the smallest first, so one arc carries the agent's k largest
//! goods, or chores, for every k.

use std::collections::VecDeque;

use crate::support::tolerances::WHOLE_FLOW_ERROR;
use crate::{Error, Result, Run, Share};

/// The node that agents draw from and items return to.
const HUB: usize = 0;

/// One way to walk along an arc: `2 * arc` raises its flow by one, and `2 * arc + 1` lowers it.
pub(super) type Step = usize;

pub(super) struct Circulation {
    /// The node that each step leads to.
    heads: Vec<usize>,
    /// Whether each step may be taken.
    open: Vec<bool>,
    /// How far each step would move its arc's fractional flow to make it whole.
    rooms: Vec<f64>,
    /// The steps that leave each node.
    exits: Vec<Vec<Step>>,
    /// The agent that each node belongs to, if any.
    owners: Vec<Option<usize>>,
    /// Each node's inflow less its outflow.
    excess: Vec<i64>,
    /// What each step adds to its agent's utility.
    gains: Vec<f64>,
    /// For each share, the step that takes it if it is in doubt, or else whether it is kept.
    outcomes: Vec<std::result::Result<Step, bool>>,
    /// The search in which each node was last reached, and the step that reached it.
    reached: Vec<(usize, Step)>,
    searches: usize,
    /// The number of steps that searches have looked at.
    pub work: usize,
}

impl Circulation {
    /// The flow of `shares`, which are worth `values` when whole, with every arc rounded to its nearest.
    pub fn new(shares: &[Share], values: &[f64], agents: usize, items: usize) -> Self {
        let mut flow = Self {
            heads: Vec::new(),
            open: Vec::new(),
            rooms: Vec::new(),
            exits: Vec::new(),
            owners: Vec::new(),
            excess: Vec::new(),
            gains: Vec::new(),
            outcomes: shares.iter().map(|share| Err(share.amount > 0.5)).collect(),
            reached: Vec::new(),
            searches: 0,
            work: 0,
        };
        let first_item = flow.add_node(None) + 1;
        (0..items).for_each(|_| _ = flow.add_node(None));
        // A whole share changes no sum's distance from a whole number, so it can be left out.
        let mut parts: Vec<usize> = (0..shares.len()).filter(|&at| shares[at].amount < 1.0).collect();
        let kind = |at: usize| values[at].partial_cmp(&0.0);
        parts.sort_by(|&a, &b| {
            let chain = (shares[a].agent, kind(a)).cmp(&(shares[b].agent, kind(b)));
            chain.then(values[a].abs().total_cmp(&values[b].abs()))
        });
        let (mut copies, mut loads) = (vec![0.0; items], vec![0.0; agents]);
        for own in parts.chunk_by(|&a, &b| shares[a].agent == shares[b].agent) {
            let agent = shares[own[0]].agent;
            let root = flow.add_node(Some(agent));
            for chain in own.chunk_by(|&a, &b| kind(a) == kind(b)) {
                let (mut above, mut carried) = (root, chain.iter().map(|&at| shares[at].amount).sum());
                loads[agent] += carried;
                for &at in chain {
                    let (link, share) = (flow.add_node(Some(agent)), shares[at]);
                    flow.add_arc(above, link, carried, 0.0);
                    if let Some(step) = flow.add_arc(link, first_item + share.item, share.amount, values[at])
                    {
                        flow.outcomes[at] = Ok(step);
                    }
                    copies[share.item] += share.amount;
                    (above, carried) = (link, carried - share.amount);
                }
            }
            flow.add_arc(HUB, root, loads[agent], 0.0);
        }
        for (item, &count) in copies.iter().enumerate() {
            flow.add_arc(first_item + item, HUB, count, 0.0);
        }
        flow
    }

    fn add_node(&mut self, owner: Option<usize>) -> usize {
        self.owners.push(owner);
        self.exits.push(Vec::new());
        self.excess.push(0);
        self.reached.push((0, 0));
        self.owners.len() - 1
    }

    /// Returns the step that raises the arc's flow, unless that flow is whole already.
    fn add_arc(&mut self, tail: usize, head: usize, amount: f64, value: f64) -> Option<Step> {
        let nearest = amount.round();
        self.excess[tail] -= nearest as i64;
        self.excess[head] += nearest as i64;
        if (amount - nearest).abs() <= WHOLE_FLOW_ERROR {
            return None;
        }
        let step = self.heads.len();
        self.heads.extend([head, tail]);
        self.open.extend([nearest < amount, nearest > amount]);
        self.rooms.extend([amount.ceil() - amount, amount - amount.floor()]);
        self.gains.extend([value, -value]);
        self.exits[tail].push(step);
        self.exits[head].push(step + 1);
        Some(step)
    }

    /// Rerounds arcs until as much leaves each node as enters it.
    pub fn balance(&mut self, run: &Run) -> Result<()> {
        for node in (0..self.excess.len()).rev() {
            while self.excess[node] > 0 {
                run.check()?;
                let path = self.search(node, |flow, end| flow.excess[end] < 0, |_, _| true);
                self.take(&path.ok_or(Error::Unroundable)?);
            }
        }
        Ok(())
    }

    /// A shortest path of open steps from `start` to a node that is a `goal`. Each time that it passes
    /// through an agent's nodes, `allows` is asked about that agent and what the passage adds to its utility.
    pub fn search(
        &mut self,
        start: usize,
        goal: impl Fn(&Self, usize) -> bool,
        allows: impl Fn(usize, f64) -> bool,
    ) -> Option<Vec<Step>> {
        self.searches += 1;
        self.reached[start].0 = self.searches;
        let mut queue = VecDeque::from([(start, 0.0)]);
        while let Some((node, so_far)) = queue.pop_front() {
            for &step in &self.exits[node] {
                self.work += 1;
                let (next, mut gain) = (self.heads[step], so_far + self.gains[step]);
                if !self.open[step] || self.reached[next].0 == self.searches {
                    continue;
                }
                let arrived = goal(self, next);
                if arrived || self.owners[next].is_none() {
                    if self.owner(step).is_some_and(|agent| !allows(agent, gain)) {
                        continue;
                    }
                    gain = 0.0;
                }
                self.reached[next] = (self.searches, step);
                if arrived {
                    let before = |&step: &Step| Some(self.tail(step)).filter(|&node| node != start);
                    let back = std::iter::successors(Some(step), |step| Some(self.reached[before(step)?].1));
                    return Some(back.collect());
                }
                queue.push_back((next, gain));
            }
        }
        None
    }

    /// Moves one unit of flow along each of `steps`.
    pub fn take(&mut self, steps: &[Step]) {
        for &step in steps {
            self.open.swap(step, step ^ 1);
            self.excess[self.heads[step ^ 1]] -= 1;
            self.excess[self.heads[step]] += 1;
        }
    }

    pub fn head(&self, step: Step) -> usize {
        self.heads[step]
    }

    pub fn tail(&self, step: Step) -> usize {
        self.heads[step ^ 1]
    }

    /// The agent whose nodes `step` touches, if any.
    pub fn owner(&self, step: Step) -> Option<usize> {
        self.owners[self.head(step)].or(self.owners[self.tail(step)])
    }

    pub fn gain(&self, step: Step) -> f64 {
        self.gains[step]
    }

    pub fn room(&self, step: Step) -> f64 {
        self.rooms[step]
    }

    pub fn exits(&self) -> &[Vec<Step>] {
        &self.exits
    }

    pub fn is_open(&self, step: Step) -> bool {
        self.open[step]
    }

    pub fn steps(&self) -> std::ops::Range<Step> {
        0..self.heads.len()
    }

    /// Whether each share is rounded up.
    pub fn kept(&self) -> Vec<bool> {
        self.outcomes
            .iter()
            .map(|outcome| outcome.map_or_else(|kept| kept, |step| !self.open[step]))
            .collect()
    }
}
