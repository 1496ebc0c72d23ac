//! Node potentials on the graph of trees, by label correcting: the dual that proves the optimum, or else a
//! path or a cycle of trees along which a trade pays.
//!
//! An arc leads from a tree that could gain by a pair to the tree that would lose. At the optimum the loser is at no
//! higher a level than the gainer, and its weights are high enough to outbid it. Each of the two conditions is a
//! shortest-path problem along the arcs.

use std::collections::VecDeque;

use super::arcs::{Arc, Verdict};
use super::settle::Trees;
use crate::support::lists::Lists;
use crate::support::tolerances::ENTERING_LEAD;

/// A tree takes the level of the one below it when they agree to this part of its noise. Equal levels then
/// get the same number, and passes over the values do not report the differences between them.
const SNAP: f64 = 1.0 / 256.0;

struct Labelling<'a> {
    trees: &'a Trees<'a>,
    /// The arcs by which each tree could gain.
    arcs: &'a Lists<Arc>,
    /// The arc by which each tree got its latest demand.
    causes: Vec<Option<Arc>>,
    /// The trees that an improvement has been found for. They take part in no other.
    used: Vec<bool>,
    entering: Vec<(usize, bool)>,
}

pub(super) fn over_trees(trees: &Trees, arcs: &[Arc]) -> Verdict {
    let agents = trees.roots.len();
    let arcs = Lists::new(agents, arcs.iter().map(|&arc| (arc.gainer, arc)));
    let (causes, used) = (vec![None; agents], vec![false; agents]);
    let mut labelling = Labelling { trees, arcs: &arcs, causes, used, entering: Vec::new() };
    let mut order: Vec<_> = (0..agents).filter(|&agent| trees.roots[agent] == agent).collect();
    let levels = labelling.levels(&mut order);
    if labelling.entering.is_empty() {
        let lifts = labelling.lifts(&order, &levels);
        if labelling.entering.is_empty() {
            let lifted = trees.log_weights.iter().zip(&trees.roots).map(|(log, &root)| log + lifts[root]);
            let levels = trees.roots.iter().map(|&root| levels[root]).collect();
            return Verdict::Optimal { log_weights: lifted.collect(), levels };
        }
    }
    Verdict::Improve(labelling.entering)
}

impl Labelling<'_> {
    /// The highest level that each tree may be said to have. Sorts `order` by it.
    fn levels(&mut self, order: &mut [usize]) -> Vec<f64> {
        let standings = &self.trees.standings;
        let mut levels: Vec<_> = standings.iter().map(|standing| standing.level + standing.noise).collect();
        order.sort_by(|&a, &b| levels[a].total_cmp(&levels[b]));
        for pair in order.windows(2) {
            if levels[pair[0]] >= standings[pair[1]].level + SNAP * standings[pair[1]].noise {
                levels[pair[1]] = levels[pair[0]];
            }
        }
        let mut waiting: Vec<_> = order.iter().rev().copied().collect();
        while let Some(tree) = waiting.pop() {
            for &arc in self.arcs.of(tree) {
                if levels[tree] >= levels[arc.loser] {
                    continue;
                }
                if levels[tree] < standings[arc.loser].level - standings[arc.loser].noise {
                    self.take_chain(arc);
                } else {
                    (levels[arc.loser], self.causes[arc.loser]) = (levels[tree], Some(arc));
                    waiting.push(arc.loser);
                }
            }
        }
        order.sort_by(|&a, &b| levels[a].total_cmp(&levels[b]));
        levels
    }

    /// How much to add to the logarithms of each tree's weights, by the method of Bellman and Ford. Demands
    /// run from higher levels to lower ones, so the highest go first.
    fn lifts(&mut self, order: &[usize], levels: &[f64]) -> Vec<f64> {
        self.causes.fill(None);
        let (mut lifts, mut queued) = (vec![0.0; levels.len()], vec![true; levels.len()]);
        for tier in order.chunk_by(|&a, &b| levels[a] == levels[b]).rev() {
            let mut queue: VecDeque<_> = tier.iter().copied().collect();
            while let Some(tree) = queue.pop_front() {
                queued[tree] = false;
                for &arc in self.arcs.of(tree) {
                    let lift = lifts[tree] + arc.lead;
                    if lift <= lifts[arc.loser] + ENTERING_LEAD || self.used[tree] || self.used[arc.loser] {
                        continue;
                    }
                    let alike = levels[tree] == levels[arc.loser];
                    if self.trees.standings[arc.loser].fixed || alike && self.closes_ring(arc) {
                        self.take_chain(arc);
                        continue;
                    }
                    (lifts[arc.loser], self.causes[arc.loser]) = (lift, Some(arc).filter(|_| alike));
                    if !std::mem::replace(&mut queued[arc.loser], true) {
                        queue.push_back(arc.loser);
                    }
                }
            }
        }
        lifts
    }

    /// `last` and the arcs that led to it, back to their source or to the tree that `last` points at.
    fn chain(&self, last: Arc) -> impl Iterator<Item = Arc> {
        std::iter::successors(Some(last), move |arc| {
            self.causes[arc.gainer].filter(|_| arc.gainer != last.loser)
        })
    }

    fn closes_ring(&self, last: Arc) -> bool {
        self.chain(last).any(|arc| arc.gainer == last.loser)
    }

    fn take_chain(&mut self, last: Arc) {
        let chain: Vec<_> = self.chain(last).collect();
        if !self.used[last.loser] && chain.iter().all(|arc| !self.used[arc.gainer]) {
            self.used[last.loser] = true;
            for arc in chain {
                self.used[arc.gainer] = true;
                self.entering.push((arc.place, arc.gainer == last.loser));
            }
        }
    }
}
