//! One stage after another by branch and bound, or all at once by subsets when that promises to be quicker.

use std::sync::Arc;

use super::funded::Funded;
use super::incumbent::Incumbent;
use super::node::Node;
use super::packing::{Packed, Packing};
use super::space::Space;
use super::subsets::Subsets;
use super::tree::{End, Tree};
use crate::problem::floors::Floors;
use crate::problem::tally::Tally;
use crate::problem::tie_break::TieBreak;
use crate::problem::unit::Unit;
use crate::{Matrix, Money, Rule, Share, Terms};

/// The longest proof that is claimed: about half a minute.
pub(crate) const MOST_STEPS: u64 = 1 << 33;
/// The steps that setting up a stage takes for each pair.
const SETUP_STEPS: u64 = 2;
/// The most thresholds times agents in a stage.
const MOST_NEEDS: usize = 1 << 21;
/// Branch and bound may take this part of the most that subsets can cost, before they take over.
const TREE_SHARE: u64 = 4;

/// What a search can come to.
#[derive(Debug)]
pub(crate) enum Outcome {
    /// An allocation that is better by the rule, and whether it keeps the floors.
    Found { whole: Vec<Share>, keeps_floors: bool },
    /// Under leximin, no allocation has a higher minimum. The search goes on.
    Highest,
    /// No allocation is better.
    Exhausted,
    /// None was found to be better, but the scores underflow, or the entitlements lie too far apart, for a proof.
    Inconclusive,
    /// The next stage would take too much memory.
    TooLarge,
}

enum Engine {
    Tree(Box<Tree>),
    Subsets(Box<Subsets>),
    Packing(Box<Packing>),
}

pub(crate) struct Exhaustive<'a> {
    valuations: Matrix<'a>,
    rule: Rule<'a>,
    space: Arc<Space>,
    incumbent: Incumbent,
    has_floors: bool,
    /// The steps of each stage that is exhausted, and of the one under way.
    stages: Vec<u64>,
    current: u64,
    engine: Option<Engine>,
    /// The steps that trees may take, if subsets can follow them, and those that they have taken.
    tree_steps: (Option<u64>, u64),
}

impl<'a> Exhaustive<'a> {
    /// The search for any allocation. `None` if there are more than `most_cells` cells, or too many constraints.
    pub fn new(
        valuations: &'a Matrix,
        terms: &Terms,
        rule: Rule<'a>,
        floors: Option<Floors>,
        unit: Unit,
        most_cells: usize,
    ) -> Option<Self> {
        // A search for the rule alone can drop more pairs, and finds more agents alike.
        let terms = &Terms { tie_break: &TieBreak::default(), ..*terms };
        let space = Space::new(valuations, terms, rule, unit, most_cells)?.with_floors(floors);
        Some(Self {
            valuations: valuations.reborrow(),
            rule,
            tree_steps: (Subsets::cost(&space).map(|cost| cost / TREE_SHARE), 0),
            space: Arc::new(space),
            incumbent: Incumbent::Any,
            has_floors: false,
            stages: Vec::new(),
            current: 0,
            engine: None,
        })
    }

    /// Whether `whole` is better than what the search is to beat.
    pub fn is_beaten_by(&self, whole: &[Share]) -> bool {
        self.incumbent.is_beaten_by(&self.space, &self.space.utilities(&self.valuations, whole))
    }

    /// From now on, looks for something better than `whole`, with or without the floors.
    pub fn set_incumbent(&mut self, whole: &[Share], has_floors: bool) {
        let incumbent = Incumbent::of(&self.space, self.rule, &self.space.utilities(&self.valuations, whole));
        self.aim_at(incumbent, has_floors);
    }

    /// From now on, looks for something that is fairer than `whole` once each has its leximin payments.
    pub fn set_funded_incumbent(&mut self, whole: &[Share], money: Money) {
        let (space, valuations) = (&self.space, &self.valuations);
        let size = money.size(&space.scoring(), &Tally::of(valuations, whole));
        let money = Money { max_payments: &space.by_agent(money.max_payments), ..money };
        self.aim_at(
            Incumbent::Funded(Funded::of(space, money, size, &space.utilities(valuations, whole))),
            false,
        );
    }

    fn aim_at(&mut self, incumbent: Incumbent, has_floors: bool) {
        let shared = incumbent.stages_shared(&self.incumbent);
        if shared <= self.stages.len() || matches!(self.engine, Some(Engine::Subsets(_))) {
            self.stages.truncate(shared);
            (self.engine, self.current) = (None, 0);
        }
        (self.incumbent, self.has_floors) = (incumbent, has_floors);
    }

    /// The steps that a new search with the same aim would take to get this far.
    pub fn steps(&self) -> u64 {
        let before_subsets = self.tree_steps.0.filter(|_| self.is_turn_of_subsets()).unwrap_or(0);
        before_subsets + self.stages.iter().sum::<u64>() + self.current
    }

    /// Works until there is an outcome, or `credit` steps are used up. One visit may overdraw them.
    pub fn advance(&mut self, credit: &mut i64) -> Option<Outcome> {
        while *credit > 0 {
            let mut steps = 0;
            let outcome = self.visit(&mut steps);
            *credit -= steps as i64;
            if outcome.is_some() {
                return outcome;
            }
        }
        None
    }

    fn is_turn_of_subsets(&self) -> bool {
        self.tree_steps.0.is_some_and(|allowed| self.tree_steps.1 >= allowed)
    }

    fn visit(&mut self, steps: &mut u64) -> Option<Outcome> {
        if self.stages.len() >= self.incumbent.stages() {
            return Some(self.exhausted());
        }
        let is_turn_of_subsets = self.is_turn_of_subsets();
        let end = match &mut self.engine {
            Some(Engine::Subsets(subsets)) => subsets.visit(steps),
            _ if is_turn_of_subsets => {
                let subsets = Subsets::new(self.space.clone(), self.incumbent.clone(), self.has_floors);
                self.engine = Some(Engine::Subsets(Box::new(subsets)));
                None
            }
            Some(Engine::Tree(tree)) => tree.visit(steps),
            None if self.stages.len() * self.space.agents() > MOST_NEEDS => return Some(Outcome::TooLarge),
            Some(Engine::Packing(packing)) => packing.visit(steps).and_then(|packed| match packed {
                Packed::Found(held) => Some(Some(held)),
                Packed::Impossible => Some(None),
                Packed::GaveUp => self.begin_stage(steps),
            }),
            None => {
                self.engine = self.packing().map(|packing| Engine::Packing(Box::new(packing)));
                self.engine.is_none().then(|| self.begin_stage(steps)).flatten()
            }
        };
        self.current += *steps;
        self.tree_steps.1 += *steps;
        self.conclude(end?)
    }

    /// The first stage as bin packing or covering, if it is that.
    fn packing(&self) -> Option<Packing> {
        let (Incumbent::Minimum(levels) | Incumbent::Leximin(levels)) = &self.incumbent else { return None };
        (self.stages.is_empty() && !self.has_floors)
            .then(|| Packing::new(&self.space, levels.above_minimum(&self.space, 0)))?
    }

    /// Begins the next stage, which may end at once.
    fn begin_stage(&mut self, steps: &mut u64) -> Option<End> {
        *steps += SETUP_STEPS * (self.space.pairs.len() + self.space.agents()) as u64;
        let goal = self.incumbent.goal(&self.space, self.stages.len());
        let root = goal.and_then(|goal| Node::root(self.space.clone(), goal, self.has_floors));
        self.engine = root.map(|root| Engine::Tree(Box::new(Tree::new(root))));
        self.engine.is_none().then_some(None)
    }

    fn conclude(&mut self, end: End) -> Option<Outcome> {
        let (engine, steps) = (self.engine.take(), std::mem::take(&mut self.current));
        if let Some(held) = end {
            let keeps_floors = self.has_floors || self.space.keeps_floors(&held);
            return Some(Outcome::Found { whole: self.space.shares(&held), keeps_floors });
        }
        self.stages.push(steps);
        if let Some(Engine::Subsets(_)) = engine {
            self.stages.resize(self.incumbent.stages(), 0);
        }
        if self.stages.len() == self.incumbent.stages() {
            return Some(self.exhausted());
        }
        let is_minimum =
            self.stages.len() == 1 && matches!(self.incumbent, Incumbent::Leximin(_) | Incumbent::Funded(_));
        (is_minimum && self.space.is_precise).then_some(Outcome::Highest)
    }

    fn exhausted(&self) -> Outcome {
        if self.space.is_precise || matches!(self.incumbent, Incumbent::Any) {
            Outcome::Exhausted
        } else {
            Outcome::Inconclusive
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use ndarray::{Array2, Axis};

    use super::*;
    use crate::Run;
    use crate::problem::cases::Case;

    /// The best allocation, found from none, and the steps of its proof. Subsets follow after `tree_steps`.
    fn climb(case: &Case, valuations: &Matrix, tree_steps: u64) -> (Option<Vec<Share>>, u64) {
        let unit = Unit::of(valuations, &Run::default()).unwrap();
        let mut search =
            Exhaustive::new(valuations, &case.terms(), case.rule(), None, unit, usize::MAX).unwrap();
        search.tree_steps.0 = search.tree_steps.0.map(|_| tree_steps);
        let mut best = None;
        loop {
            match search.advance(&mut { 1 << 30 }).expect("the search ends") {
                Outcome::Found { whole, .. } => {
                    assert!(search.is_beaten_by(&whole));
                    search.set_incumbent(&whole, false);
                    best = Some(whole);
                }
                Outcome::Highest => {}
                _ => return (best, search.steps()),
            }
        }
    }

    fn check(case: &Case, valuations: &Matrix, tree_steps: u64) {
        let judged = case.judged(case.rule());
        match climb(case, valuations, tree_steps).0 {
            Some(best) => assert!(judged.contains(&(best, true)), "{case:?}"),
            None => assert!(judged.is_empty(), "{case:?}"),
        }
    }

    #[test]
    fn trees_find_the_best_by_every_rule() {
        (0..6000).map(Case::general).for_each(|case| check(&case, &case.matrix(), u64::MAX));
    }

    #[test]
    fn subsets_find_the_best_by_every_rule() {
        (3000..6000).map(Case::general).for_each(|case| check(&case, &case.matrix(), 0));
    }

    #[test]
    fn trees_and_subsets_find_the_best_after_payments() {
        for (seed, case) in (6000..9000).map(|seed| (seed, Case::draw(seed))) {
            let (rng, all, valuations, terms) =
                (&mut Rng::with_seed(seed), case.allocations(), case.matrix(), case.terms());
            let limits =
                [[0.0; 3], [0.0, 1.0, 2.5], [0.5, 3.0, f64::INFINITY], [f64::INFINITY; 3]][rng.usize(..4)];
            let max_payments = &Vec::from_iter((0..terms.agents()).map(|_| limits[rng.usize(..3)]));
            let cash = [0.0, 2.0, -3.0_f64][rng.usize(..3)].max(-max_payments.iter().sum::<f64>());
            let money = Money { cash, max_payments };
            let ranking = |whole: &[Share]| {
                let scores = money.scores(&terms.scoring, &Tally::of(&valuations, whole).utilities);
                let mut ranking =
                    Vec::from_iter(scores.iter().map(|score| (score * 1e7 + 0.123).floor() as i64));
                ranking.sort_unstable();
                ranking
            };
            let Some(mut best) = rng.choice(&all).cloned() else { continue };
            let mut search =
                Exhaustive::new(&valuations, &terms, Rule::Leximin, None, Unit::NONE, usize::MAX).unwrap();
            search.tree_steps.0 = search.tree_steps.0.map(|_| if seed % 3 == 0 { 0 } else { u64::MAX });
            search.set_funded_incumbent(&best, money);
            loop {
                match search.advance(&mut { 1 << 30 }).expect("the search ends") {
                    Outcome::Found { whole, .. } => {
                        assert!(ranking(&whole) > ranking(&best), "{case:?} {money:?}");
                        search.set_funded_incumbent(&whole, money);
                        best = whole;
                    }
                    Outcome::Highest => {}
                    _ => break,
                }
            }
            assert_eq!(
                all.iter().map(|whole| ranking(whole)).max(),
                Some(ranking(&best)),
                "{case:?} {money:?}"
            );
        }
    }

    #[test]
    fn absent_zeros_count_as_pairs() {
        (5000..5500)
            .map(Case::draw)
            .for_each(|case| case.with_sparse(0.0, |matrix| check(&case, matrix, u64::MAX)));
    }

    #[test]
    fn trees_and_subsets_agree_beyond_brute_force() {
        for seed in 0..90 {
            let case = Case::plain(&mut Rng::with_seed(seed), seed, (5, 9));
            let merit =
                |steps| climb(&case, &case.matrix(), steps).0.map(|best| case.merit(case.rule(), &best));
            let (trees, subsets) = (merit(u64::MAX).unwrap_or_default(), merit(0).unwrap_or_default());
            assert_eq!(trees.len(), subsets.len());
            assert!(trees.iter().zip(&subsets).all(|(a, b)| (a - b).abs() < 1e-9), "{case:?}");
        }
    }

    #[test]
    fn shuffling_changes_no_step() {
        for seed in 0..12 {
            let rng = &mut Rng::with_seed(seed);
            let values = Array2::from_shape_simple_fn((4, 14), || f64::from(rng.u8(..30)));
            let case = Case::plain(rng, seed, values.dim());
            let steps = [false, true].map(|shuffles| {
                let (mut rows, mut columns): (Vec<_>, Vec<_>) = ((0..4).collect(), (0..14).collect());
                if shuffles {
                    rng.shuffle(&mut rows);
                    rng.shuffle(&mut columns);
                }
                let mut case = case.clone();
                case.values = values.select(Axis(0), &rows).select(Axis(1), &columns);
                (case.baselines, case.divisors) = (vec![0.0; 4], vec![1.0; 4]);
                climb(&case, &case.matrix(), u64::MAX).1
            });
            assert_eq!(steps[0], steps[1]);
        }
    }
}
