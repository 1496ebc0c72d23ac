//! Cost scaling (Goldberg and Tarjan), for costs with too many distinct values to take one at a time.
//!
//! Each round shrinks ε, the most negative reduced cost that a residual arc may have. It saturates the arcs below
//! that, and pushes and relabels until no node has an excess.

use std::collections::VecDeque;

use super::flow::{AGAINST, ALONG, Flow, Half, Lists, forward, signed};
use crate::problem::objectives::TIE;
use crate::{Result, Run};

/// Each round has this many times less epsilon than the last.
const SCALING: i64 = 8;

pub(super) fn cost(flow: &Flow, half: Half) -> i64 {
    signed(half, flow.network.costs[half as usize / 2])
}

/// Finds a flow and potentials with no reduced cost below -1, and freezes the arcs that are far from a [`TIE`].
pub(super) fn scale_costs(flow: &mut Flow, lists: &mut Lists, run: &Run) -> Result<()> {
    let highest = flow.network.costs.iter().map(|cost| cost.abs()).max().unwrap_or(0);
    let narrower = |&epsilon: &i64| (epsilon > 1).then_some((epsilon / SCALING).max(1));
    let epsilons = Vec::from_iter(std::iter::successors(narrower(&highest), narrower));
    let mut arcs = Vec::from_iter((0..flow.network.arcs().len()).map(forward));
    let mut round = Round { excesses: vec![0; flow.network.nodes], active: VecDeque::new(), flow, lists };
    for (done, &epsilon) in epsilons.iter().enumerate() {
        run.report("matching", done as f64 / epsilons.len() as f64);
        round.run(&arcs, epsilon, run)?;
        // No cycle has enough arcs to make up for a larger reduced cost.
        let settled = 2 * epsilon * round.flow.network.nodes as i64 + TIE;
        arcs.retain(|&half| {
            round.flow.stays_in_use(half, |flow| flow.reduced_cost(half, cost).abs() <= settled)
        });
    }
    Ok(())
}

struct Round<'a> {
    flow: &'a mut Flow,
    lists: &'a mut Lists,
    excesses: Vec<i64>,
    /// The nodes that have an excess.
    active: VecDeque<usize>,
}

impl Round<'_> {
    /// `arcs` has the forward half of each arc that is in use.
    fn run(&mut self, arcs: &[Half], epsilon: i64, run: &Run) -> Result<()> {
        for half in arcs.iter().flat_map(|&ahead| [ahead, ahead + 1]) {
            run.check()?;
            if self.flow.is_open(half) && self.flow.reduced_cost(half, cost) < -epsilon {
                self.send(half, self.flow.room(half));
            }
        }
        self.active = (0..self.excesses.len()).filter(|&node| self.excesses[node] > 0).collect();
        while let Some(node) = self.active.pop_front() {
            run.check()?;
            self.discharge(node, epsilon);
        }
        Ok(())
    }

    /// Sends on the excess of `node` by halves with a reduced cost below 0, and lowers it whenever there is none.
    fn discharge(&mut self, node: usize, epsilon: i64) {
        while self.excesses[node] > 0 {
            let mut least = (i64::MAX, 0);
            for _ in 0..self.lists.of[node][ALONG].len() {
                let Some(half) = self.lists.next(self.flow, node, ALONG) else { continue };
                match self.flow.reduced_cost(half, cost) {
                    ..0 if self.pass_on(node, half) => return,
                    ..0 => {}
                    reduced_cost => least = least.min((reduced_cost, half)),
                }
            }
            self.flow.potentials[node] -= least.0 + epsilon;
            self.pass_on(node, least.1);
        }
    }

    /// Sends as much of the excess of `node` by `half` as fits, and says whether that was all.
    fn pass_on(&mut self, node: usize, half: Half) -> bool {
        self.send(half, self.excesses[node].min(self.flow.room(half).into()) as i32);
        self.excesses[node] == 0
    }

    fn send(&mut self, half: Half, units: i32) {
        let (from, to) = (self.flow.end(half, AGAINST), self.flow.end(half, ALONG));
        self.flow.push(half, units);
        self.lists.add(self.flow, half ^ 1);
        self.excesses[from] -= i64::from(units);
        self.excesses[to] += i64::from(units);
        if (1..=i64::from(units)).contains(&self.excesses[to]) {
            self.active.push_back(to);
        }
    }
}
