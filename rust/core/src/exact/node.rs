//! One node of the branch and bound: the variables fixed so far, and constraint propagation from them.

use std::sync::Arc;

use super::count::{Count, total};
use super::goal::{Goal, Outlook};
use super::space::Space;
use super::variable::Variable;
use crate::support::bits::members;
use crate::support::tolerances::SUM_ERROR;

/// What the decided pairs give one agent.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Decided {
    pub utility: f64,
    pub items: i64,
    /// Its best good outside, and the size of its worst chore.
    good: f64,
    chore: f64,
}

pub(super) struct Node {
    pub space: Arc<Space>,
    pub goal: Box<dyn Goal>,
    /// Whether the space's floors must be kept.
    pub has_floors: bool,
    /// The undecided pairs, in order. Up to date after a `propagate` that decides nothing.
    pub open: Vec<u32>,
    /// The same pairs as bits, each at its place in the space's `by_value`. They are always up to date.
    open_by_value: Vec<u128>,
    pub outlooks: Vec<Outlook>,
    pub agents: Vec<Decided>,
    held: Vec<Option<bool>>,
    items: Vec<Count>,
    /// For each agent's bundle, as of the last `propagate`, and then for each constraint.
    pub counts: Vec<Count>,
    /// For each agent, how many of its best open items have been added up, and their sum.
    tops: Vec<(i64, f64)>,
    /// Each decided pair, with its agent as it was before.
    trail: Vec<(u32, Decided)>,
}

impl Node {
    /// `None` if some item or constraint has too few pairs.
    pub fn root(space: Arc<Space>, goal: Box<dyn Goal>, has_floors: bool) -> Option<Self> {
        let mut items = Vec::from_iter(space.copies.iter().map(|&copies| Count::new(copies, 0)));
        space.pairs.iter().for_each(|pair| items[pair.item as usize].open += 1);
        let of_rows = space.constraints.all.iter().map(|constraint| constraint.count);
        let counts = Vec::from_iter(std::iter::repeat_n(Count::default(), space.agents()).chain(of_rows));
        items.iter().chain(&counts).all(Count::is_possible).then(|| Self {
            open: (0..space.pairs.len() as u32).collect(),
            open_by_value: space.by_value.chunks(128).map(|word| u128::MAX >> (128 - word.len())).collect(),
            outlooks: vec![Outlook::default(); space.agents()],
            agents: vec![Decided::default(); space.agents()],
            held: vec![None; space.pairs.len()],
            trail: Vec::new(),
            tops: vec![(0, 0.0); space.agents()],
            space,
            goal,
            has_floors,
            items,
            counts,
        })
    }

    /// The number of decisions.
    pub fn depth(&self) -> usize {
        self.trail.len()
    }

    /// Says whether `pair` is held, unless that is decided already.
    pub fn decide(&mut self, pair: u32, holds: bool) {
        if self.held[pair as usize].is_some() {
            return;
        }
        let Variable { agent, value, .. } = self.space.pairs[pair as usize];
        self.held[pair as usize] = Some(holds);
        self.count(pair, holds, 1);
        let agent = &mut self.agents[agent as usize];
        self.trail.push((pair, *agent));
        if holds {
            (agent.utility, agent.items) = (agent.utility + value, agent.items + 1);
            agent.chore = agent.chore.max(-value);
        } else {
            agent.good = agent.good.max(value);
        }
    }

    /// Takes back all but the first `depth` decisions.
    pub fn undo(&mut self, depth: usize) {
        self.open.retain(|&pair| self.held[pair as usize].is_none());
        while self.trail.len() > depth
            && let Some((pair, before)) = self.trail.pop()
        {
            let held = self.held[pair as usize].take() == Some(true);
            self.count(pair, held, -1);
            self.agents[self.space.pairs[pair as usize].agent as usize] = before;
            self.open.push(pair);
        }
        self.open.sort();
    }

    #[inline]
    fn count(&mut self, pair: u32, holds: bool, step: i64) {
        if let Some(&place) = self.space.places.get(pair as usize) {
            self.open_by_value[place / 128] ^= 1 << (place % 128);
        }
        self.items[self.space.pairs[pair as usize].item as usize].fix(1, holds, step);
        for &(constraint, coefficient) in self.space.constraints.of_variable.of(pair as usize) {
            self.counts[self.agents.len() + constraint as usize].fix(coefficient, holds, step);
        }
    }

    /// The position in `counts` of each constraint that `pair` is in, and its coefficient there.
    #[inline]
    pub fn constraints_of(&self, pair: u32) -> impl Iterator<Item = (usize, i64)> {
        let entries = self.space.constraints.of_variable.of(pair as usize).iter();
        entries.map(|&(constraint, coefficient)| (self.agents.len() + constraint as usize, coefficient))
    }

    /// How many more owners `item` must have, and may have.
    #[inline]
    pub fn owners_wanted(&self, item: u32) -> (i64, i64) {
        (self.items[item as usize].least, self.items[item as usize].most)
    }

    /// How many more items `agent` must have, and may have.
    #[inline]
    pub fn items_wanted(&self, agent: usize) -> (i64, i64) {
        let ((least, most), items) = (self.space.sizes[agent], self.agents[agent].items);
        (least - items, most - items)
    }

    /// Makes the decisions that one look at each open pair forces. False if no allocation is left.
    pub fn propagate(&mut self) -> bool {
        let is_possible = self.survey() && self.goal.assess(&mut self.outlooks) && self.keeps_floors();
        if !(is_possible && self.total_suffices() && self.counts_add_up()) {
            return false;
        }
        for at in 0..self.open.len() {
            if let Some(holds) = self.forced(self.open[at]) {
                self.decide(self.open[at], holds);
            }
        }
        true
    }

    #[inline]
    fn forced(&self, pair: u32) -> Option<bool> {
        let Variable { agent, item, value } = self.space.pairs[pair as usize];
        let outlook = &self.outlooks[agent as usize];
        let limit = || self.constraints_of(pair).find_map(|(count, by)| self.counts[count].forces(by));
        let counted = self.items[item as usize].forces(1).or(self.counts[agent as usize].forces(1));
        if let Some(holds) = counted.or_else(limit) {
            Some(holds)
        } else if outlook.gains - value.abs() < outlook.lack {
            Some(value > 0.0)
        } else {
            // It harms nobody that a safe agent takes a chore, or leaves a good to the others.
            (self.space.is_plain && !self.has_floors && outlook.is_safe()).then_some(value < 0.0)
        }
    }

    /// Brings `open` and `outlooks` up to date. False if a decision broke the count of an item or a constraint.
    fn survey(&mut self) -> bool {
        let mut possible = true;
        for (outlook, &Decided { utility, good, chore, .. }) in self.outlooks.iter_mut().zip(&self.agents) {
            *outlook = Outlook { utility, good, chore, ..Outlook::default() };
        }
        let space = &*self.space;
        self.open.retain(|&pair| {
            let Variable { agent, item, value } = space.pairs[pair as usize];
            if self.held[pair as usize].is_some() {
                possible &= self.items[item as usize].is_possible();
                let mut entries = space.constraints.of_variable.of(pair as usize).iter();
                possible &=
                    entries.all(|entry| self.counts[self.agents.len() + entry.0 as usize].is_possible());
                return false;
            }
            let outlook = &mut self.outlooks[agent as usize];
            outlook.open += 1;
            if value > 0.0 {
                (outlook.gains, outlook.good) = (outlook.gains + value, outlook.good.max(value));
            } else {
                (outlook.losses, outlook.chore) = (outlook.losses + value, outlook.chore.max(-value));
            }
            true
        });
        for agent in 0..self.agents.len() {
            let ((least, most), outlook) = (self.items_wanted(agent), &mut self.outlooks[agent]);
            outlook.gains *= 1.0 + SUM_ERROR;
            outlook.losses *= 1.0 + SUM_ERROR;
            outlook.ceiling = outlook.gains;
            self.counts[agent] = Count::new((least, most), outlook.open);
        }
        if self.space.has_quotas {
            self.lower_ceilings();
        }
        possible
    }

    /// Shows `visit` each agent's count and outlook with the sum of its best open item, of its best two, and so on.
    fn add_up_best(&mut self, visit: impl Fn(&mut Count, &mut Outlook, i64, f64)) {
        self.tops.fill((0, 0.0));
        for_each_open(&self.space, &self.open_by_value, |Variable { agent, value, .. }| {
            let (items, sum) = &mut self.tops[agent as usize];
            (*items, *sum) = (*items + 1, *sum + value + SUM_ERROR * value.abs());
            visit(&mut self.counts[agent as usize], &mut self.outlooks[agent as usize], *items, *sum);
        });
    }

    /// Lowers each ceiling to the best open items that the agent's quota allows.
    fn lower_ceilings(&mut self) {
        for (outlook, count) in self.outlooks.iter_mut().zip(&self.counts) {
            outlook.ceiling = if count.least > 0 { f64::NEG_INFINITY } else { 0.0 };
        }
        self.add_up_best(|count, outlook, items, sum| {
            if (count.least..=count.most).contains(&items) {
                outlook.ceiling = outlook.ceiling.max(sum);
            }
        });
    }

    /// Whether the goal is in reach with the best copies that there are places for in the bundles.
    fn total_suffices(&mut self) -> bool {
        if !self.space.shares_total {
            return true;
        }
        let mut places: i64 = self.counts[..self.agents.len()].iter().map(|count| count.range().1).sum();
        let (mut copies, mut total) = (Vec::from_iter(self.items.iter().map(|count| count.most)), 0.0);
        for_each_open(&self.space, &self.open_by_value, |Variable { item, value, .. }| {
            if places > 0 && copies[item as usize] > 0 {
                (places, total) = (places - 1, total + value);
                copies[item as usize] -= 1;
            }
        });
        self.goal.share_out(&mut self.outlooks, total * (1.0 + SUM_ERROR))
    }

    /// Narrows the size of each bundle to those that can cover what its agent lacks. False if the places in bundles
    /// and the copies of items cannot be as many.
    fn counts_add_up(&mut self) -> bool {
        if self.space.by_value.is_empty() && self.space.is_plain {
            return true;
        }
        if !self.space.by_value.is_empty() {
            for (outlook, count) in self.outlooks.iter().zip(&mut self.counts) {
                count.least = count.least.max(i64::from(outlook.lack > 0.0));
            }
            self.add_up_best(|count, outlook, items, sum| match sum < outlook.lack {
                true if items == count.least => count.least += 1,
                true if items > count.least => count.most = count.most.min(items - 1),
                _ => {}
            });
        }
        let totals = total(&self.counts[..self.agents.len()]).zip(total(&self.items));
        totals.is_some_and(|(places, copies)| places.0 <= copies.1 && copies.0 <= places.1)
    }

    /// Raises what each agent lacks to its floor. False if that is out of some agent's reach.
    fn keeps_floors(&mut self) -> bool {
        let Some(floors) = self.space.floors().filter(|_| self.has_floors) else { return true };
        self.outlooks.iter_mut().enumerate().all(|(agent, outlook)| {
            outlook.lack =
                outlook.lack.max(floors.need(agent, outlook.good, outlook.chore) - outlook.utility);
            outlook.want = outlook.want.max(outlook.lack);
            outlook.ceiling >= outlook.lack
        })
    }

    /// The work of one `propagate`.
    pub fn size(&self) -> u64 {
        let space = &self.space;
        let entries = space.constraints.of_variable.entries().len();
        let limits = self.open.len() * entries / (2 * space.pairs.len()).max(1) + space.constraints.all.len();
        let items = if space.is_plain { 0 } else { space.items() / 8 };
        let counted = self.open.len().min(space.by_value.len()) / 2 + self.open_by_value.len();
        (self.open.len() + counted + limits + items) as u64 + self.goal.size()
    }

    /// The pairs held, in order.
    pub fn held(&self) -> Vec<u32> {
        (0..).zip(&self.held).filter(|(_, held)| **held == Some(true)).map(|(pair, _)| pair).collect()
    }
}

/// Visits the pairs whose bits are set in `open`, from the highest value down.
#[inline]
fn for_each_open(space: &Space, open: &[u128], mut visit: impl FnMut(Variable)) {
    for (pairs, &word) in space.by_value.chunks(128).zip(open) {
        members(word).for_each(|place| visit(pairs[place]));
    }
}
