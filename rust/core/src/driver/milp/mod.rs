//! Finding allocations with an outside MILP solver, which is never believed: each one is checked, and kept only
//! if it is better.
//!
//! A small problem is handed over whole. What that leaves open goes to a large neighbourhood search (Shaw, 1998),
//! which frees a few related agents at a time and keeps the others' bundles.

mod criteria;
mod model;

use fastrand::Rng;

use crate::fractional::{Input, Solver};
use crate::problem::scoring::rank;
use crate::problem::tally::Tally;
use crate::search::is_fairer;
use crate::state::State;
use crate::{FORBIDDEN, Rule, Run, Share};
use criteria::Criteria;
use model::Model;

/// A problem of up to this many cells is scanned for its pairs, and one of up to this many pairs is tried whole.
const MOST_CELLS: usize = 1 << 22;
const MOST_PAIRS: usize = 30_000;
/// Where agents get several items, the solver needs a second for about this many pairs to find anything.
const PAIRS_PER_SECOND: f64 = 3000.0;
/// The part of the time for finding an allocation to beat, and the part of the rest for that try.
const PARTS: [f64; 2] = [0.15, 0.5];
/// The same with one item each, where that allocation only serves to rule out the pairs below its minimum.
const TIGHT_PARTS: [f64; 2] = [0.04, 0.85];
/// A solver that leaves no more than this part of its time was cut short, as it must stop early to be in time.
const NEARLY_OVER: f64 = 0.15;
/// The most seconds of one call, whatever the limit.
const LONGEST: f64 = 60.0;
/// The seconds that a neighbourhood may take. It grows if it takes under a quarter of them, and shrinks if all.
const SLICE: f64 = 0.6;
const GROWTH: f64 = 1.3;
/// The first neighbourhood has this part of the agents.
const FIRST_FREE_PART: f64 = 0.2;
/// It has no more than so many.
const FIRST_MOST_FREE: f64 = 60.0;
/// The search ends after this many neighbourhoods in a row gained nothing.
const PATIENCE: usize = 60;

pub(super) struct Milp<'a, 's> {
    pub input: Input<'a>,
    pub rule: Rule<'a>,
    pub solver: Solver<'s>,
    pub seed: u64,
}

impl Milp<'_, '_> {
    /// The best allocation that is found in time, unless the problem is too large for the solver to be of use.
    /// `warm_up` may find one to beat in the time that it is given.
    pub fn find(&self, warm_up: impl FnOnce(&Run) -> Option<Vec<Share>>, run: &Run) -> Option<Vec<Share>> {
        let (terms, is_nash) = (self.input.terms, matches!(self.rule, Rule::Nash { .. }));
        let everyone = Vec::from_iter(0..terms.agents());
        // With one item each the LP relaxation is tight, and the solver is far ahead of a local search.
        let is_tight = !is_nash && everyone.iter().all(|&agent| terms.bundle_sizes(agent).1 <= 1);
        let most = if is_tight {
            MOST_PAIRS
        } else {
            MOST_PAIRS.min((PAIRS_PER_SECOND * run.seconds_left()) as usize)
        };
        let is_small = self.input.valuations.cells() <= MOST_CELLS;
        let whole = is_small.then(|| Model::new(self.input, &everyone, &[], most)).flatten();
        if whole.is_none() && !is_tight {
            return None;
        }
        let [warming, solving] = if is_tight && whole.is_some() { TIGHT_PARTS } else { PARTS };
        let mut best = warm_up(&run.part(warming).within(warming * LONGEST));
        if let Some(model) = whole.filter(|_| !is_nash || best.is_none()) {
            let run = &run.part(if best.is_some() { solving } else { 1.0 }).within(LONGEST);
            let given = run.seconds_left();
            self.solve(model, &mut best, run);
            if run.seconds_left() > NEARLY_OVER * given {
                return best;
            }
        }
        if !is_nash {
            self.search_neighbourhoods(&mut best, run);
        }
        best
    }

    fn search_neighbourhoods(&self, best: &mut Option<Vec<Share>>, run: &Run) {
        let (agents, mut rng) = (self.input.terms.agents() as f64, Rng::with_seed(self.seed));
        let (mut size, mut idle) = ((FIRST_FREE_PART * agents).min(FIRST_MOST_FREE), 0);
        while let Some(whole) = best.as_deref().filter(|_| idle < PATIENCE && !run.is_over()) {
            size = size.max(2.0).min(agents);
            let free = self.related(whole, size as usize, &mut rng);
            let slice = &run.within(SLICE);
            let model = Model::new(self.input, &free, whole, MOST_PAIRS);
            let is_too_large = model.is_none();
            idle = if model.is_some_and(|model| self.solve(model, best, slice)) { 0 } else { idle + 1 };
            if is_too_large || slice.seconds_left() <= NEARLY_OVER * SLICE {
                size /= GROWTH;
            } else if slice.seconds_left() > 0.75 * SLICE {
                size *= GROWTH;
            }
        }
    }

    /// About `count` agents, ascending: one who is badly off, and the owners of what those so far hold or like.
    fn related(&self, whole: &[Share], count: usize, rng: &mut Rng) -> Vec<usize> {
        let Input { valuations, terms, .. } = self.input;
        let (state, utilities) =
            (State::new(terms, whole.iter().copied()), Tally::of(&valuations, whole).utilities);
        let mut ranked = Vec::from_iter(0..terms.agents());
        rng.shuffle(&mut ranked);
        ranked.sort_by_cached_key(|&agent| rank(terms.scoring.score(agent, utilities[agent])));
        let first = if matches!(self.rule, Rule::Egalitarian) {
            0
        } else {
            (rng.f64().powi(4) * ranked.len() as f64) as usize
        };
        let (mut free, mut is_free) = (vec![ranked[first]], vec![false; ranked.len()]);
        is_free[free[0]] = true;
        while free.len() < count {
            let agent = free[rng.usize(..free.len())];
            // The best of a random half of the items is mostly among the agent's first few choices.
            let liked = (0..terms.items.min(1 << 10).div_ceil(2)).map(|_| rng.usize(..terms.items));
            let liked = liked
                .max_by(|&one, &other| valuations.get(agent, one).total_cmp(&valuations.get(agent, other)));
            let held = rng.choice(state.bundle(agent)).map(|&item| item as usize).filter(|_| rng.bool());
            let item = held.or(liked).filter(|&item| valuations.get(agent, item) != FORBIDDEN);
            let owners = item.iter().flat_map(|&item| state.owners(item)).map(|&owner| owner as usize);
            let before = free.len();
            free.extend(
                owners.filter(|&owner| !std::mem::replace(&mut is_free[owner], true)).take(count - before),
            );
            let stranger = rng.usize(..is_free.len());
            if free.len() == before && rng.u8(..4) == 0 && !std::mem::replace(&mut is_free[stranger], true) {
                free.push(stranger);
            }
        }
        free.sort_unstable();
        free
    }

    /// Raises one criterion after another, and says whether `best` gained.
    fn solve(&self, mut model: Model, best: &mut Option<Vec<Share>>, run: &Run) -> bool {
        let mut has_gained = false;
        for stage in Criteria::of(self.input, self.rule, &mut model, best.as_deref(), run).stages() {
            let Some(point) = model.maximise(&stage, self.solver, run) else { break };
            let whole = model.allocation(&point);
            let keeps_terms = State::new(self.input.terms, whole.iter().copied()).is_feasible();
            let is_better = |one: &[Share], other: &[Share]| is_better(self.input, self.rule, one, other);
            // One that is only as good is taken too, as it owes less to the clock.
            if keeps_terms && best.as_ref().is_none_or(|best| !is_better(best, &whole)) {
                has_gained |= best.as_ref().is_none_or(|best| is_better(&whole, best));
                *best = Some(whole);
            }
        }
        has_gained
    }
}

/// Whether `whole` is fairer than `other`, or as fair and preferred by the tie-break.
pub(super) fn is_better(input: Input, rule: Rule, whole: &[Share], other: &[Share]) -> bool {
    let Input { valuations, terms, .. } = input;
    is_fairer(&valuations, &terms, rule, whole, other)
        || (terms.tie_break.prefers(&valuations, &terms.scoring, whole, other)
            && !is_fairer(&valuations, &terms, rule, other, whole))
}
