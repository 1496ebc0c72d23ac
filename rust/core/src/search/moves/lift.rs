//! Leximin descent: raises the worst-off agent that one chain can raise without making another as badly off.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::bundles::Bundles;
use super::chain::Chains;
use super::penalty::{Penalty, Shortfall};
use super::request::{Effort, Opening};
use crate::Run;
use crate::problem::unit::Unit;

/// Most chains that raise an agent are short, no pair is too dear to try, and any chain will do.
const EFFORT: Effort = Effort { links: 64, steps: u64::MAX, steps_to_better: 1 << 12, width: usize::MAX };
/// A penalty this many times the largest cost leaves costs no say.
const OUTWEIGH: f64 = 1e9;

/// The steps that a search may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub steps: u64,
    /// How many of them may go to agents that cannot be raised. With none, it ends when the worst is stuck.
    pub wasted: u64,
}

impl Budget {
    /// Most of `steps` are only spent where there is something to gain.
    pub fn of(steps: u64) -> Self {
        Self { steps, wasted: steps / 4 }
    }
}

/// Agents in order of their scores, lowest first.
#[derive(Debug, Default)]
pub(crate) struct Queue(BinaryHeap<Reverse<(OrderedFloat<f64>, usize)>>);

impl Queue {
    pub fn extend(&mut self, bundles: &Bundles, agents: impl IntoIterator<Item = usize>) {
        self.0.extend(agents.into_iter().map(|agent| Reverse((OrderedFloat(bundles.score(agent)), agent))));
    }

    /// The worst agent whose score is still the one with which it was queued.
    pub fn pop(&mut self, bundles: &Bundles) -> Option<usize> {
        let entry = std::iter::from_fn(|| self.0.pop())
            .find(|Reverse((score, agent))| *score == bundles.score(*agent))?;
        while self.0.peek() == Some(&entry) {
            self.0.pop();
        }
        Some(entry.0.1)
    }
}

/// Makes `bundles` leximin-better, until the budget is spent or `run` is over.
pub(crate) fn lift(bundles: &mut Bundles, unit: Unit, budget: Budget, run: &Run) {
    let (mut lifter, mut queue) = (Lifter::new(bundles, unit), Queue::default());
    let (began, mut wasted, mut lifted) = (bundles.work, 0, true);
    while std::mem::take(&mut lifted) {
        queue.extend(bundles, 0..bundles.graph.terms.agents());
        while let Some(agent) = queue.pop(bundles) {
            let before = bundles.work;
            if before - began > budget.steps || wasted > budget.wasted || run.is_over() {
                return;
            }
            match lifter.raise(bundles, agent) {
                Some(changed) => {
                    queue.extend(bundles, changed);
                    lifted = true;
                }
                None => wasted += bundles.work - before,
            }
        }
    }
}

pub(crate) struct Lifter {
    chains: Chains,
    unit: Unit,
    /// Where there are no floors, the score that stands in for every agent's fractional one.
    mean: f64,
}

impl Lifter {
    pub fn new(bundles: &Bundles, unit: Unit) -> Self {
        let agents = bundles.graph.terms.agents();
        let mean = (0..agents).map(|agent| bundles.score(agent)).sum::<f64>() / agents as f64;
        Self { chains: Chains::new(bundles), unit, mean }
    }

    /// Raises `agent` halfway to its fractional score, or else at all. Returns the agents whose scores
    /// changed.
    pub fn raise(&mut self, bundles: &mut Bundles, agent: usize) -> Option<Vec<usize>> {
        let (scoring, score) = (bundles.graph.terms.scoring, bundles.score(agent));
        let fractional =
            bundles.floors.map_or(self.mean, |floors| scoring.score(agent, floors.utilities[agent]));
        let halfway = (score + fractional) / 2.0;
        let need = |level: f64| self.unit.next_above(&scoring, agent, level);
        let levels = [halfway, score].into_iter().skip(usize::from(need(halfway) <= need(score)));
        let chores = bundles.graph.share_of_chores(agent);
        let ways = [(true, chores > 0.0), (false, chores < 1.0)].into_iter().filter(|way| way.1);
        levels.flat_map(|level| ways.clone().map(move |way| (level, way.0))).find_map(|(level, giving)| {
            self.try_level(bundles, Opening { agent, giving, forced: None }, level)
        })
    }

    /// Raises the first agent toward a score above `level`, while the others keep that or what they have.
    fn try_level(&mut self, bundles: &mut Bundles, opening: Opening, level: f64) -> Option<Vec<usize>> {
        let (graph, agent, unit) = (bundles.graph, opening.agent, self.unit);
        let (scoring, pool) = (&graph.terms.scoring, graph.terms.agents());
        let need = |other: usize, level: f64| unit.next_above(scoring, other, level);
        let penalty = 1.0 + OUTWEIGH * graph.largest_cost;
        let rate = (penalty / (need(agent, level) - bundles.of[agent].utility)).min(f64::MAX);
        let penalties = |bundles: &Bundles, other: usize| match other {
            _ if other == pool => Shortfall::ANYTHING,
            _ if other == agent => Shortfall { utility: need(agent, level), rate },
            _ => {
                Shortfall { utility: need(other, level).min(bundles.of[other].utility), rate: f64::INFINITY }
            }
        };
        let chain = self.chains.find(bundles, &penalties, opening, EFFORT)?;
        let members =
            chain.iter().map(|step| graph.pair(step.taken).agent as usize).filter(|&other| other != pool);
        let least = |other: usize| {
            if other == agent { need(agent, bundles.score(agent)) } else { penalties(bundles, other).utility }
        };
        let before: Vec<_> = members.map(|other| (other, bundles.of[other].utility, least(other))).collect();
        if !bundles.follow(&chain) {
            return None;
        }
        if !before.iter().all(|&(other, _, least)| bundles.reaches(other, least)) {
            bundles.undo(&chain);
            return None;
        }
        let changed = before.into_iter().filter(|&(other, utility, _)| bundles.of[other].utility != utility);
        Some(changed.map(|(other, ..)| other).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rule;
    use crate::search::moves::testing::{owned_by, plain, started, with_bundles};
    use crate::search::pairs::order::is_fairer;

    #[test]
    fn a_lift_keeps_every_term_and_only_ever_gains() {
        let mut gains = 0;
        for (seed, case, all, start) in started(0..1500) {
            let whole = with_bundles(&case, &start, |mut bundles, _| {
                lift(&mut bundles, Unit::NONE, Budget::of(1 << 16), &Run::default());
                bundles.shares()
            });
            let beats = |one, other| is_fairer(&case.matrix(), &case.terms(), Rule::Leximin, one, other);
            assert!(all.contains(&whole) && !beats(&start, &whole), "seed {seed}");
            gains += usize::from(beats(&whole, &start));
        }
        assert!(gains > 300);
    }

    #[test]
    fn a_hundred_better_items_that_the_rows_bar_do_not_hide_a_free_one() {
        let value = |(agent, item)| if (agent, item) == (0, 102) { 1.0 } else { 10.0 };
        let mut case = plain(ndarray::Array2::from_shape_fn((2, 103), value));
        let group = |own: usize| crate::Group {
            items: [own].into_iter().chain(2..102).collect(),
            max_items: vec![1, 103],
            ..Default::default()
        };
        case.groups = vec![group(0), group(1)];
        with_bundles(&case, &owned_by((0..103).map(|item| usize::from(item > 1))), |mut bundles, _| {
            lift(&mut bundles, Unit::NONE, Budget::of(1 << 20), &Run::default());
            assert_eq!(bundles.score(0), 21.0);
        });
    }
}
