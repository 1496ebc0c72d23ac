//! Large neighbourhood search (Shaw, 1998) for valuations of rank one, such as identical machines.
//!
//! All reduced costs are 0 there, so nothing prunes a chain. Instead a badly-off agent and a few others pool
//! their items, which an exact search partitions anew.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

use fastrand::Rng;

use super::cover::{Class, MOST_ITEMS, Partition, Pattern, partition};
use super::neighbourhoods::{Neighbourhood, Neighbourhoods, Outcome};
use super::rank_one::RankOne;
use super::strategy::{Strategy, Turn};
use crate::problem::scoring::rank;
use crate::problem::unit::Unit;
use crate::search::moves::descent::draw;
use crate::search::pairs::graph::Pair;
use crate::search::pairs::order::{blend, compare};
use crate::support::bits::members;
use crate::support::tolerances::SUM_ERROR;
use crate::{Matrix, Rule, Terms};
use ordered_float::OrderedFloat;

/// The most items that one agent puts into the pool. Each partition draws its own.
const POOLED: RangeInclusive<usize> = 4..=7;
/// Low and high agents are drawn from this many.
const EXTREMES: usize = 64;
/// One pattern may waste this many times its part of the slack. Each partition draws its own.
const WASTES: Range<f64> = 1.5..6.0;

/// One agent's part in a partition.
struct Member {
    agent: usize,
    /// The items that it keeps, and the sum of their sizes.
    kept: Vec<u32>,
    sum: f64,
}

pub(crate) struct Regroup<'a, 'm> {
    valuations: &'a Matrix<'m>,
    terms: Terms<'a>,
    rank_one: &'a RankOne,
    unit: Unit,
    rng: Rng,
    bundles: Vec<Vec<u32>>,
    utilities: Vec<f64>,
    /// The version of the best allocation that was last heard of.
    heard: u64,
    /// The agents in order of their scores.
    standings: BTreeSet<(OrderedFloat<f64>, usize)>,
    neighbourhoods: Neighbourhoods,
}

impl<'a, 'm> Regroup<'a, 'm> {
    pub fn new(
        valuations: &'a Matrix<'m>,
        terms: Terms<'a>,
        rank_one: &'a RankOne,
        unit: Unit,
        rng: Rng,
    ) -> Self {
        let (bundles, utilities, standings) = Default::default();
        let neighbourhoods = Neighbourhoods::up_to(terms.agents().min(MOST_ITEMS / 2));
        Self {
            valuations,
            terms,
            rank_one,
            unit,
            rng,
            bundles,
            utilities,
            heard: u64::MAX,
            standings,
            neighbourhoods,
        }
    }

    fn standing(&self, agent: usize) -> (OrderedFloat<f64>, usize) {
        (OrderedFloat(self.score(agent)), agent)
    }

    fn score(&self, agent: usize) -> f64 {
        self.terms.scoring.score(agent, self.utilities[agent])
    }

    fn worth(&self, agent: usize, items: &[u32]) -> f64 {
        items.iter().map(|&item| self.valuations.get(agent, item as usize)).sum()
    }

    fn held(&self) -> Vec<Pair> {
        let mut held = vec![Pair::new(0, 0, 0.0); self.terms.items];
        for (agent, bundle) in self.bundles.iter().enumerate() {
            for item in bundle.iter().map(|&item| item as usize) {
                held[item] = Pair::new(agent, item, self.valuations.get(agent, item));
            }
        }
        held
    }

    fn adopt(&mut self, held: &[Pair]) {
        self.bundles = vec![Vec::new(); self.terms.agents()];
        held.iter().for_each(|pair| self.bundles[pair.agent as usize].push(pair.item));
        self.utilities =
            self.bundles.iter().enumerate().map(|(agent, items)| self.worth(agent, items)).collect();
        self.standings = (0..self.terms.agents()).map(|agent| self.standing(agent)).collect();
    }

    /// A low agent, then a high one, then any, up to `count`.
    fn draw_agents(&mut self, count: usize) -> Vec<usize> {
        let all = self.terms.agents();
        let mut rank = |most: usize| draw(&mut self.rng, 1.0..most as f64 + 1.0) as usize - 1;
        let (low, high) = (rank(all.min(EXTREMES)), rank(all.min(EXTREMES)));
        let low = if self.rng.bool() { 0 } else { low };
        let extremes = [
            self.standings.iter().nth(low),
            self.standings.iter().nth_back(high).filter(|_| self.rng.bool()),
        ];
        let mut agents: Vec<usize> = extremes.into_iter().flatten().map(|standing| standing.1).collect();
        agents.dedup();
        while agents.len() < count {
            let agent = self.rng.usize(..all);
            if !agents.contains(&agent) {
                agents.push(agent);
            }
        }
        agents.sort_by_cached_key(|&agent| self.standing(agent));
        agents
    }

    /// The members, lowest first, and the items that they pool, largest first.
    fn draw_pool(&mut self, count: usize) -> (Vec<Member>, Vec<u32>) {
        let (most, sizes) = (self.rng.usize(POOLED), &self.rank_one.sizes);
        let (mut members, mut pool) = (Vec::new(), Vec::new());
        for agent in self.draw_agents(count) {
            let mut kept = self.bundles[agent].clone();
            for _ in 0..most.min(kept.len()).min(MOST_ITEMS - pool.len()) {
                let place = self.rng.usize(..kept.len());
                if sizes[kept[place] as usize] > 0.0 {
                    pool.push(kept.swap_remove(place));
                }
            }
            members.push(Member { agent, sum: kept.iter().map(|&item| sizes[item as usize]).sum(), kept });
        }
        pool.sort_by_cached_key(|&item| rank(-sizes[item as usize]));
        (members, pool)
    }

    /// For each member, the sum of pooled sizes at which it has just enough, and what that leaves over.
    ///
    /// All are asked for a score between the first member's and their mean. If the pool cannot give that,
    /// only the first must rise.
    fn draw_edges(&mut self, members: &[Member], total: f64, ease: f64) -> Option<(Vec<f64>, f64)> {
        let (scoring, factors, lowest) =
            (self.terms.scoring, &self.rank_one.factors, self.score(members[0].agent));
        let per_score = |member: &Member| scoring.divisors[member.agent] / factors[member.agent].abs();
        let above =
            members.iter().map(|member| per_score(member) * (self.score(member.agent) - lowest)).sum::<f64>();
        let level = lowest + (1.0 - ease) * above / members.iter().map(per_score).sum::<f64>();
        [(level, true), (lowest, false)]
            .into_iter()
            .skip(usize::from(members.len() <= 4 && self.rng.bool()))
            .find_map(|(level, all_rise)| {
                let edge = |(place, &Member { agent, sum, .. }): (usize, &Member)| {
                    let kept = self.utilities[agent] - SUM_ERROR * self.utilities[agent].abs();
                    let need = self.unit.next_above(&scoring, agent, level);
                    (if all_rise || place == 0 { need } else { need.min(kept) }) / factors[agent] - sum
                };
                let edges: Vec<f64> = members.iter().enumerate().map(edge).collect();
                let slack = (total - edges.iter().sum::<f64>()) * factors[0].signum();
                (slack >= 0.0).then_some((edges, slack))
            })
    }

    /// The class of each member.
    fn draw_classes(&mut self, members: &[Member], edges: &[f64], slack: f64) -> Vec<Class> {
        let waste = slack * (draw(&mut self.rng, WASTES) / members.len() as f64).min(1.0);
        let waste = if self.rng.bool() { waste } else { slack };
        let pooled = members.iter().map(|member| self.bundles[member.agent].len() - member.kept.len());
        let largest = pooled.max().unwrap_or(0) + self.rng.usize(..2);
        let class = |(member, &ideal): (&Member, &f64)| {
            let (least, most) = self.terms.bundle_sizes(member.agent);
            let room = |limit: i64| (limit as usize).saturating_sub(member.kept.len());
            let sums =
                if self.rank_one.factors[0] > 0.0 { ideal..=ideal + waste } else { ideal - waste..=ideal };
            Class { agents: 1, ideal, sums, counts: room(least)..=room(most).min(largest) }
        };
        members.iter().zip(edges).map(class).collect()
    }

    /// Tries one partition. Returns whether it changed anything, and the steps that it took.
    fn regroup(&mut self) -> (bool, u64) {
        let Neighbourhood { members, steps: most, ease, .. } = self.neighbourhoods.next();
        let (members, pool) = self.draw_pool(members);
        let sizes: Vec<f64> = pool.iter().map(|&item| self.rank_one.sizes[item as usize]).collect();
        let setup: usize = members.iter().map(|member| member.kept.len() + 32).sum();
        let mut steps = most;
        let partitioned = self.draw_edges(&members, sizes.iter().sum(), ease).map(|(edges, slack)| {
            let (classes, seats) = merged(self.draw_classes(&members, &edges, slack));
            (partition(&sizes, &classes, slack, &mut steps), seats)
        });
        let outcome = match partitioned {
            Some((Partition::Found(patterns), seats)) => {
                let lowest = self.score(members[0].agent);
                let agents: Vec<usize> = members.iter().map(|member| member.agent).collect();
                let spread = |strategy: &Self| {
                    agents.iter().map(|&agent| (strategy.score(agent) - lowest).powi(2)).sum::<f64>()
                };
                let before = spread(self);
                if self.assign(members, &seats, patterns, &pool) {
                    Outcome::Gain((before - spread(self)).max(0.0))
                } else {
                    Outcome::Impossible
                }
            }
            Some((Partition::TooLong, _)) => Outcome::TooLong,
            _ => Outcome::Impossible,
        };
        let used = setup as u64 + (most - steps) as u64;
        self.neighbourhoods.learn(outcome, used);
        (matches!(outcome, Outcome::Gain(_)), used)
    }

    /// Gives each member a pattern of its class in `seats`, if the true values confirm that this is better.
    fn assign(
        &mut self,
        mut members: Vec<Member>,
        seats: &[usize],
        mut patterns: Vec<Pattern>,
        pool: &[u32],
    ) -> bool {
        let mut utilities = self.utilities.clone();
        for (member, &class) in members.iter_mut().zip(seats) {
            if let Some(place) = patterns.iter().position(|pattern| pattern.class == class) {
                member.kept.extend(self::members(patterns.swap_remove(place).items).map(|at| pool[at]));
            }
            utilities[member.agent] = self.worth(member.agent, &member.kept);
        }
        let agents: Vec<usize> = members.iter().map(|member| member.agent).collect();
        let is_gain =
            compare(Rule::Leximin, &self.terms.scoring, &agents, &utilities, &self.utilities).is_gt();
        if is_gain {
            agents.iter().for_each(|&agent| _ = self.standings.remove(&self.standing(agent)));
            self.utilities = utilities;
            agents.iter().for_each(|&agent| _ = self.standings.insert(self.standing(agent)));
            members.into_iter().for_each(|member| self.bundles[member.agent] = member.kept);
        }
        is_gain
    }
}

/// The distinct ones among `each`, and the place of each among those.
fn merged(each: Vec<Class>) -> (Vec<Class>, Vec<usize>) {
    let mut classes: Vec<Class> = Vec::new();
    let seat = |own: Class| match classes
        .iter()
        .position(|class| (&class.sums, &class.counts) == (&own.sums, &own.counts))
    {
        Some(place) => {
            classes[place].agents += 1;
            place
        }
        None => {
            classes.push(own);
            classes.len() - 1
        }
    };
    let seats = each.into_iter().map(seat).collect();
    (classes, seats)
}

impl Strategy for Regroup<'_, '_> {
    fn advance(&mut self, turn: Turn) -> Option<Vec<Pair>> {
        if self.bundles.is_empty() {
            self.adopt(&turn.best.held);
        } else if self.heard != turn.best.version
            && let Some(held) =
                blend(&self.terms, Rule::Leximin, &self.held(), &turn.best.held, Ordering::Greater)
        {
            self.adopt(&held);
        }
        self.heard = turn.best.version;
        let (mut work, mut has_news) = (0, false);
        while work < turn.steps && !turn.run.is_over() {
            let (is_gain, used) = self.regroup();
            (work, has_news) = (work + used, has_news | is_gain);
        }
        has_news.then(|| self.held())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Run;
    use crate::search::moves::testing::{owned_by, plain};
    use crate::search::strategies::testing::run;

    #[test]
    fn it_finds_a_planted_perfect_split_of_goods_or_chores() {
        for seed in 0..6 {
            let (rng, sign) = (&mut Rng::with_seed(seed), if seed % 2 == 0 { 1.0 } else { -1.0 });
            let triple = |_| {
                let (a, b) = (rng.u32(100..450), rng.u32(100..450));
                [a, b, 1000 - a - b].map(|size| sign * f64::from(size))
            };
            let mut sizes: Vec<f64> = (0..8).flat_map(triple).collect();
            rng.shuffle(&mut sizes);
            let mut case = plain(ndarray::Array2::from_shape_fn((8, 24), |(_, item)| sizes[item]));
            case.quotas = (seed > 3).then(|| [vec![3; 8], vec![3; 8], vec![1; 24], vec![1; 24]]);
            let (matrix, terms) = (case.matrix(), case.terms());
            let (rank_one, unit) =
                (RankOne::of(&matrix, &terms).unwrap(), Unit::of(&matrix, &Run::default()).unwrap());
            let strategy = Regroup::new(&matrix, terms, &rank_one, unit, rng.fork());
            let whole = run(&case, &owned_by((0..24).map(|item| item % 8)), 300_000, strategy);
            assert_eq!(terms.ranking(&matrix, &whole), [sign * 1000.0; 8], "seed {seed}");
            assert!(
                seed <= 3
                    || (0..8).all(|agent| whole.iter().filter(|share| share.agent == agent).count() == 3)
            );
        }
    }
}
