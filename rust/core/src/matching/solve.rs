//! The out-of-kilter method (Fulkerson) for one objective after another: a half with a negative reduced cost is
//! cancelled by a cycle through it, or by new potentials.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::cycle::Cycles;
use super::dijkstra::Dijkstra;
use super::flow::{AGAINST, Cost, Flow, Half, Lists, backward, forward, signed};
use super::network::{Network, UNPLACED};
use super::scaling::{self, scale_costs};
use super::start::{allocation, greedy};
use crate::problem::objectives::{FREE, Objective, TIE};
use crate::{Matrix, Result, Rule, Run, Share, Terms};

/// The fairest allocation under terms whose structure is a matching, or `None` if they allow none. Unless ties are
/// to be broken, the egalitarian rule gets the leximin one.
///
/// Of equally fair allocations it has the least tie-breaking cost, and then uses the items most evenly. `seed` draws
/// the lot among those.
pub fn best_matching(
    valuations: &Matrix,
    terms: Terms,
    rule: Rule,
    seed: u64,
    run: &Run,
) -> Result<Option<Vec<Share>>> {
    let (mut rng, mut order) = (Rng::with_seed(seed), Vec::from_iter(0..terms.agents()));
    rng.shuffle(&mut order);
    let network = Network::new(valuations, &terms, rule, &order, run)?;
    let mut solver = Solver::new(greedy(network, &mut rng, run)?, run)?;
    let part = if matches!(rule, Rule::Nash { .. }) { 0.0 } else { 1.0 };
    let only_minimum = matches!(rule, Rule::Egalitarian) && !terms.tie_break.is_empty();
    if !(solver.fill_links()? && solver.empty_levels(part, only_minimum)?) {
        return Ok(None);
    }
    let objectives = Objective::all(&terms, rule);
    for (done, &objective) in (1..).zip(&objectives) {
        if !matches!(objective, Objective::Product(_)) {
            solver.flow.network.set_costs(&terms, objective, FREE);
        }
        solver.minimise(objective, done == objectives.len())?;
    }
    solver.spread()?;
    Ok(Some(allocation(&solver.flow, &order)))
}

struct Solver<'a> {
    flow: Flow,
    lists: Lists,
    cycles: Cycles,
    dijkstra: Dijkstra,
    /// The ways out of the options whose levels are yet to come, lowest first. Some have been taken since.
    waiting: BinaryHeap<Reverse<(u32, Half)>>,
    run: &'a Run,
}

impl<'a> Solver<'a> {
    fn new(flow: Flow, run: &'a Run) -> Result<Self> {
        let held = flow.held().map(|option| (flow.level_of(backward(option)), backward(option)));
        let waiting = held.filter(|entry| entry.0 != FREE).map(Reverse).collect();
        let (cycles, dijkstra) = (Cycles::new(flow.network.nodes), Dijkstra::new(flow.network.nodes));
        Ok(Self { lists: Lists::of(&flow, run)?, flow, cycles, dijkstra, waiting, run })
    }

    /// Brings each item and group up to its least copies. False if that cannot be done.
    fn fill_links(&mut self) -> Result<bool> {
        for link in 0..self.flow.network.bounds.len() {
            while self.flow.room(backward(link)) < 0 {
                self.run.check()?;
                let has_room = self.flow.is_open(forward(link));
                if !has_room
                    || self.cycles.close(&self.flow, &mut self.lists, forward(link), |_: &Flow, _| 0).is_err()
                {
                    return Ok(false);
                }
                self.turn_cycle();
            }
        }
        Ok(true)
    }

    /// Leaves the fewest agents on each level in turn. False if someone must stay unplaced. This is
    /// that `part` of all the work. With `only_minimum`, all that is as high as the highest minimum stays free.
    fn empty_levels(&mut self, part: f64, only_minimum: bool) -> Result<bool> {
        let cost = |flow: &Flow, half: Half| signed(half, i64::from(flow.level_of(half) == flow.level));
        let mut staying = 0;
        while let Some(&Reverse((level, _))) = self.waiting.peek() {
            self.flow.level = level;
            while let Some(&Reverse((_, held))) = self.waiting.peek().filter(|next| next.0.0 == level) {
                self.waiting.pop();
                if self.flow.level_of(held) == level && self.cancel(held, cost)? {
                    if level == UNPLACED {
                        return Ok(false);
                    }
                    staying += 1;
                    let done = (f64::from(staying) / self.flow.network.agents as f64).min(1.0);
                    self.run.report("matching", part * done);
                }
            }
            if only_minimum && staying > 0 {
                let arcs = self.flow.network.lists.entries_mut().iter_mut();
                arcs.filter(|arc| arc.level >= level).for_each(|arc| arc.level = FREE);
                self.forget_potentials();
                break;
            }
            self.flow.fix_arcs(&mut self.lists, &self.dijkstra.take_moved(), cost);
        }
        self.flow.level = FREE;
        Ok(true)
    }

    /// Finds a flow of least cost, and freezes the arcs that all such flows agree on. Unless it `is_last`, the
    /// potentials must be exact for that, or a later objective would lose some of its choice.
    fn minimise(&mut self, objective: Objective, is_last: bool) -> Result<()> {
        if objective.is_rounded() {
            scale_costs(&mut self.flow, &mut self.lists, self.run)?;
        }
        let arcs = (0..self.flow.network.arcs().len()).map(forward);
        if !(objective.is_rounded() && is_last) {
            for half in arcs.clone().flat_map(|ahead| [ahead, ahead + 1]) {
                self.cancel(half, scaling::cost)?;
            }
        }
        let tie = if objective.is_rounded() { TIE } else { 0 };
        for half in arcs {
            self.flow.stays_in_use(half, |flow| flow.reduced_cost(half, scaling::cost).abs() <= tie);
        }
        self.forget_potentials();
        Ok(())
    }

    fn forget_potentials(&mut self) {
        self.dijkstra.take_moved();
        self.flow.potentials.fill(0);
    }

    /// Finds the least sum of the squares of the items' loads.
    fn spread(&mut self) -> Result<()> {
        let cost = |flow: &Flow, half: Half| match half as usize / 2 {
            link if link < flow.network.items => {
                signed(half, i64::from(flow.load(link)) + i64::from(half == forward(link)))
            }
            _ => 0,
        };
        let mut items = Vec::from_iter(0..self.flow.network.items);
        if items.iter().any(|&item| self.flow.load(item) > 1) {
            items.sort_by_cached_key(|&item| -self.flow.load(item));
            for item in items {
                self.cancel(backward(item), cost)?;
            }
        }
        Ok(())
    }

    /// Sends flow through `half`, or moves potentials, until its reduced cost is not below 0. Says if it is still open.
    fn cancel(&mut self, half: Half, cost: impl Cost) -> Result<bool> {
        while self.flow.is_open(half) && self.flow.reduced_cost(half, cost) < 0 {
            self.run.check()?;
            match self.cycles.close(&self.flow, &mut self.lists, half, cost) {
                Ok(()) => self.turn_cycle(),
                Err(side) => self.dijkstra.shift(&mut self.flow, &self.lists, half, side, cost),
            }
        }
        Ok(self.flow.is_open(half))
    }

    /// Sends one unit round the last cycle found.
    fn turn_cycle(&mut self) {
        for &half in &self.cycles.halves {
            let level = self.flow.level_of(half);
            if level != FREE && self.flow.end(half, AGAINST) < self.flow.network.agents {
                self.waiting.push(Reverse((level, half ^ 1)));
            }
            self.flow.push(half, 1);
            self.lists.add(&self.flow, half ^ 1);
        }
    }
}
