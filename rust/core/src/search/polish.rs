//! The anytime search: a local search on every thread, and on the first a branch and bound beside it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use fastrand::Rng;

use super::branch::{MOST_STEPS, Outcome, Tree, all_pairs};
use super::bundles::Bundles;
use super::candidates::{Prices, highest_bids};
use super::graph::{Graph, Pair};
use super::lift::{Budget, lift};
use super::penalty::Penalties;
use super::terms::{Floors, Terms, is_better};
use super::unit::{Bound, Unit};
use crate::{Control, Matrix, Result, Share};

/// Choosing the pairs is given up at this part of the time, for sorting them takes about as long again.
const CHOOSING: f64 = 0.4;
/// The first, plain improvements end at this part of the time.
const LIFTING: f64 = 0.6;
/// The searches end at this part of the time. The rest is for raising the agents above the minimum.
const SEARCHING: f64 = 0.96;
/// The most steps of that last stage, for each pair.
const LIFT_STEPS: u64 = 200;
/// The steps of a local search between two looks at the clock: about a third of a millisecond.
const SLICE: u64 = 1 << 14;

/// Where `polish` starts, and what is known there.
#[derive(Clone, Copy, Debug)]
pub struct Start<'a> {
    /// An allocation within the quotas and the floors.
    pub whole: &'a [Share],
    /// What keeps everyone within one item.
    pub floors: Floors<'a>,
    /// What guides the search. The closer `whole` is to giving each item to a top bidder, the better.
    pub prices: Prices<'a>,
    /// A bound on the minimum, if one is known.
    pub bound: Option<Bound<'a>>,
}

/// What `polish` found.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polished {
    /// An allocation with a higher minimum than the start has.
    pub whole: Option<Vec<Share>>,
    /// The steps in which [`search_proves`](super::search_proves) shows that no minimum is higher still.
    pub steps: Option<u64>,
}

/// Raises the minimum on all threads of the pool, until nothing is left to gain or `clock`, the part of the
/// time that has been used, reaches 1.
pub fn polish(
    valuations: &Matrix,
    terms: Terms,
    start: Start,
    seed: u64,
    clock: impl Fn() -> f64 + Sync,
    control: &Control,
) -> Result<Polished> {
    let is_past = |part: f64| control.check().is_err() || clock() >= part;
    let Some(graph) = highest_bids(valuations, terms, start.whole, start.prices, || is_past(CHOOSING)) else {
        return control.check().map(|()| Polished::default());
    };
    let first = terms.ranking(valuations, start.whole);
    let race = Race {
        valuations,
        graph: &graph,
        start,
        unit: Unit::of(valuations, control)?,
        best: Mutex::new(Best { minimum: first[0], whole: start.whole.into() }),
        finished: AtomicBool::new(false),
        steps: OnceLock::new(),
    };
    // While the worst agent can be raised at no one's expense, that is the quickest way up.
    race.offer(race.lift(start.whole, Budget { steps: u64::MAX, wasted: 0 }, || is_past(LIFTING)));
    rayon::broadcast(|thread| {
        let rng = Rng::with_seed(Rng::with_seed(seed).u64(..).wrapping_add(thread.index() as u64));
        race.run(rng, thread.index() == 0, || is_past(SEARCHING));
    });
    let (best, budget) = (race.best(), Budget::of(LIFT_STEPS * graph.pairs.len() as u64));
    let whole = (best.minimum > first[0]).then(|| race.lift(&best.whole, budget, || is_past(1.0)));
    control.check()?;
    let ranking = whole.as_ref().map(|whole| terms.ranking(valuations, whole));
    // A proof is for one minimum, to the last digit.
    let steps =
        race.steps.into_inner().filter(|proof| proof.1 == ranking.map_or(first[0], |scores| scores[0]));
    Ok(Polished { whole, steps: steps.map(|proof| proof.0) })
}

/// The best allocation that any thread has found.
#[derive(Clone)]
struct Best {
    minimum: f64,
    whole: Arc<[Share]>,
}

/// What the threads share.
struct Race<'a, 'm> {
    valuations: &'a Matrix<'m>,
    graph: &'a Graph<'a>,
    start: Start<'a>,
    unit: Unit,
    best: Mutex<Best>,
    finished: AtomicBool,
    /// The steps of an exhausted branch and bound, and the minimum that it proved.
    steps: OnceLock<(u64, f64)>,
}

impl Race<'_, '_> {
    fn best(&self) -> Best {
        self.best.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Keeps `whole` if it has the highest minimum so far.
    fn offer(&self, whole: Vec<Share>) {
        let scoring = &self.graph.terms.scoring;
        let minimum = self.graph.terms.ranking(self.valuations, &whole)[0];
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        if minimum > best.minimum && !self.finished.load(Ordering::Relaxed) {
            *best = Best { minimum, whole: whole.into() };
            if self.start.bound.is_some_and(|bound| bound.closes(self.unit, scoring, minimum)) {
                self.finished.store(true, Ordering::Relaxed);
            }
        }
    }

    /// One thread's work.
    fn run(&self, rng: Rng, proves: bool, is_late: impl Fn() -> bool) {
        let pairs = if proves { all_pairs(self.valuations, &self.graph.terms) } else { None };
        let mut prover = pairs.as_deref().map(|pairs| Prover { pairs, tree: None, strays: false });
        let mut search = Penalties::new(self.graph, self.start, self.unit, rng);
        while !self.finished.load(Ordering::Relaxed) && !is_late() {
            let best = self.best();
            if let Some(whole) = search.advance(best.minimum, &best.whole, SLICE) {
                self.offer(whole);
            } else if prover.as_mut().is_some_and(|prover| !prover.advance(self)) {
                prover = None;
            }
        }
    }

    /// `whole`, or something leximin-better.
    fn lift(&self, whole: &[Share], budget: Budget, is_late: impl Fn() -> bool) -> Vec<Share> {
        let ranking = |whole: &[Share]| self.graph.terms.ranking(self.valuations, whole);
        let lifted = Bundles::new(self.graph, self.start.floors, whole).map(|mut bundles| {
            lift(&mut bundles, self.unit, budget, is_late);
            bundles.shares()
        });
        let (before, is_proved) = (ranking(whole), self.steps.get().is_some());
        let is_gain = |after: Vec<f64>| is_better(&after, &before) && (!is_proved || after[0] == before[0]);
        lifted.filter(|lifted| is_gain(ranking(lifted))).unwrap_or_else(|| whole.to_vec())
    }
}

/// Runs branch and bound for a minimum above the best, afresh whenever that rises.
struct Prover<'a> {
    pairs: &'a [Pair],
    /// The search, and the minimum that it tries to beat.
    tree: Option<(Tree<'a>, f64)>,
    /// Whether this minimum is beaten by an allocation that breaks a floor. It cannot be proved optimal then,
    /// and the search keeps to the floors to learn whether anything is left to gain.
    strays: bool,
}

impl<'a> Prover<'a> {
    /// Takes a slice of steps. False once there is no point in going on.
    fn advance(&mut self, race: &Race<'a, '_>) -> bool {
        let (terms, floors, minimum) = (race.graph.terms, race.start.floors, race.best().minimum);
        if self.tree.take_if(|(_, beaten)| *beaten != minimum).is_some() {
            self.strays = false;
        }
        let new =
            || (Tree::new(terms, self.pairs, race.unit, minimum, self.strays.then_some(floors)), minimum);
        let (tree, _) = self.tree.get_or_insert_with(new);
        match tree.advance() {
            None => tree.steps < MOST_STEPS,
            Some(Outcome::Exhausted) => {
                if !self.strays {
                    race.steps.get_or_init(|| (tree.steps, minimum));
                }
                race.finished.store(true, Ordering::Relaxed);
                false
            }
            Some(Outcome::Found) => {
                let whole = tree.node.shares();
                self.strays = !tree.node.keeps(&floors);
                self.tree = None;
                self.strays || {
                    race.offer(whole);
                    race.best().minimum > minimum
                }
            }
        }
    }
}
