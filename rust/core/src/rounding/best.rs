//! The rounding of a forest with the highest minimum score, by a greedy sweep from the worst-off agent up.
//!
//! In a rooted tree an agent shares one item with its parent, and any others with its children. At first every such
//! item goes the parent's way: it takes a good, and a child takes a chore. To *relieve* an agent is to turn the item
//! above it in its favour instead. The sweep relieves the worst-off agent, and then anyone whom that leaves no better
//! off than this agent was, and so on. The score to beat only rises, so no relief is ever taken back, and one that
//! fails would fail later too. The first failure therefore marks the highest minimum. That agent keeps its score, and
//! the sweep goes on with the others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::trees::Trees;
use crate::problem::unheld::best_unheld_goods;
use crate::support::tolerances::TENTH_TOLERANCE;
use crate::{Matrix, Result, Run, Scoring, Share};

#[derive(Clone, Copy, Default)]
struct Agent {
    utility: f64,
    /// The most that one more good or one chore fewer would add, leaving out the item above.
    relief: f64,
    /// The fractional utility, less the slack.
    due: f64,
    /// The split item above, and this agent's place among the holders.
    above: Option<(usize, usize)>,
    /// The size of the item above while the agent loses on it, else 0.
    loss: f64,
    /// It cannot be relieved.
    blocked: bool,
    /// It was the worst off and could not be lifted, so it may lose nothing.
    settled: bool,
}

impl Agent {
    fn relieved(self) -> Self {
        Self { utility: self.utility + self.loss, loss: 0.0, ..self }
    }

    fn losing_above(self, size: f64) -> Self {
        Self { utility: self.utility - size, loss: size, ..self }
    }

    fn losing_below(self, size: f64) -> Self {
        Self { utility: self.utility - size, relief: self.relief.max(size), ..self }
    }
}

struct Sweep<'a> {
    trees: Trees,
    agents: Vec<Agent>,
    scoring: Scoring<'a>,
    /// What the relief being tried would make of each agent it touches.
    changes: Vec<(usize, Agent)>,
    /// The items that it would move, with their new owners.
    moves: Vec<(usize, usize)>,
}

pub(super) fn lift_the_worst(
    valuations: &Matrix,
    forest: &[Share],
    trees: Trees,
    scoring: Scoring,
    run: &Run,
) -> Result<Vec<usize>> {
    if trees.splits.is_empty() {
        return Ok(trees.owners);
    }
    let agents = starting_agents(valuations, forest, &trees, run)?;
    let mut sweep = Sweep { trees, agents, scoring, changes: Vec::new(), moves: Vec::new() };
    let entry = |agent, state: &Agent| Reverse((OrderedFloat(scoring.score(agent, state.utility)), agent));
    let mut worst: BinaryHeap<_> =
        sweep.agents.iter().enumerate().map(|(at, state)| entry(at, state)).collect();
    while let Some(found @ Reverse((score, agent))) = worst.pop() {
        if found != entry(agent, &sweep.agents[agent]) || sweep.agents[agent].settled {
            continue;
        }
        if sweep.try_relief(agent, score.0) {
            for &(agent, state) in &sweep.changes {
                sweep.agents[agent] = state;
                worst.push(entry(agent, &state));
            }
            sweep.moves.iter().for_each(|&(item, owner)| sweep.trees.owners[item] = owner);
        } else {
            sweep.changes.iter().for_each(|&(agent, _)| sweep.agents[agent].blocked = true);
            sweep.agents[agent].settled = true;
        }
    }
    Ok(sweep.trees.owners)
}

fn starting_agents(valuations: &Matrix, forest: &[Share], trees: &Trees, run: &Run) -> Result<Vec<Agent>> {
    let mut agents = vec![Agent::default(); valuations.agents()];
    let mut is_split = vec![false; valuations.items()];
    for (number, split) in trees.splits.iter().enumerate() {
        is_split[trees.holders[split.parent].item] = true;
        for place in split.children.clone() {
            let holder = trees.holders[place];
            let loses = holder.value > 0.0 || place == split.children.start;
            agents[holder.agent].above = Some((number, place));
            agents[holder.agent].loss = if loses { holder.value.abs() } else { 0.0 };
        }
    }
    let is_above =
        |agent: usize, item| agents[agent].above.is_some_and(|at| trees.holders[at.1].item == item);
    let unheld = best_unheld_goods(
        valuations,
        |agent, item| trees.owners[item] == agent || is_above(agent, item),
        run,
    )?;
    for (agent, good) in agents.iter_mut().zip(unheld) {
        agent.relief = good.map_or(0.0, |(_, value)| value);
    }
    for share in forest {
        let (agent, value) = (&mut agents[share.agent], valuations.get(share.agent, share.item));
        agent.due += share.amount * (value - TENTH_TOLERANCE * value.abs());
        if trees.owners[share.item] == share.agent {
            agent.utility += value;
            agent.relief = if is_split[share.item] { agent.relief } else { agent.relief.max(-value) };
        }
    }
    Ok(agents)
}

impl Sweep<'_> {
    fn is_content(&self, agent: usize, state: Agent, level: f64) -> bool {
        !state.settled
            && self.scoring.score(agent, state.utility) > level
            && state.utility + state.relief.max(state.loss) >= state.due
    }

    /// Plans the reliefs that put `agent`, and everyone they touch, above `level`.
    fn try_relief(&mut self, mut agent: usize, level: f64) -> bool {
        self.changes.clear();
        self.moves.clear();
        let mut state = self.agents[agent];
        loop {
            let Some((split, place)) = state.above.filter(|_| state.loss > 0.0 && !state.blocked) else {
                return false;
            };
            if !self.is_content(agent, state.relieved(), level) {
                return false;
            }
            self.changes.push((agent, state.relieved()));
            let split = &self.trees.splits[split];
            let parent = self.trees.holders[split.parent];
            if parent.value > 0.0 && self.trees.owners[parent.item] != parent.agent {
                return false;
            }
            if parent.value < 0.0 {
                let siblings = self.trees.holders[place + 1..split.children.end].iter();
                let mut takers =
                    siblings.map(|next| (next.agent, self.agents[next.agent].losing_above(-next.value)));
                if let Some(taker) = takers.find(|&(sibling, state)| self.is_content(sibling, state, level)) {
                    self.changes.push(taker);
                    self.moves.push((parent.item, taker.0));
                    return true;
                }
            }
            self.moves.push((parent.item, if parent.value > 0.0 { agent } else { parent.agent }));
            (agent, state) = (parent.agent, self.agents[parent.agent].losing_below(parent.value.abs()));
            if self.is_content(agent, state, level) {
                self.changes.push((agent, state));
                return true;
            }
        }
    }
}
