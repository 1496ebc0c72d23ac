//! Leximin where payments within limits even out the scores: what must be beaten, and the goals that do it.
//!
//! The fairest payments put all agents on one level, but for those who stay above it after paying all that they
//! can. So an allocation is fairer if it funds a higher level, or else funds the same and leaves more agents above
//! one of the levels from there up. With no limits, a higher level is a higher total value.

use std::cmp::Ordering;

use super::goal::{Goal, Outlook, Weights};
use super::space::Space;
use crate::problem::money::Money;
use crate::problem::scoring::rank;
use crate::support::tolerances::{SUM_ERROR, TENTH_TOLERANCE};

/// Keeps a price that has been falling for long able to rise again.
const LEAST_PRICE: f64 = 1e-6;

/// The scores of the best allocation so far, after its payments.
#[derive(Clone, Debug)]
pub(super) struct Funded {
    cash: f64,
    max_payments: Vec<f64>,
    /// The least amount that counts as a gain, and the most that rounding can lose.
    gain: f64,
    noise: f64,
    /// Each score from the lowest up, and how many agents are above it.
    levels: Vec<(f64, usize)>,
    merit: Vec<f64>,
}

impl Funded {
    /// `size` is that of the amounts at stake. The limits and `utilities` are in the order of `space`.
    pub fn of(space: &Space, money: Money, size: f64, utilities: &[f64]) -> Self {
        let scoring = space.scoring();
        let smallest = space.pairs.iter().map(|pair| pair.value.abs()).filter(|&value| value > 0.0);
        let size = if size > 0.0 { size } else { smallest.fold(1.0, f64::min) };
        let (gain, lowest) = (TENTH_TOLERANCE * size, money.level(&scoring, utilities));
        let score = |agent: usize| money.floor(&scoring, agent, utilities[agent]).max(lowest);
        let mut order = Vec::from_iter(0..utilities.len());
        order.sort_by_cached_key(|&agent| rank(score(agent)));
        let mut levels = vec![(lowest, order.len())];
        for (passed, &agent) in order.iter().enumerate() {
            let (last, above) = (levels.len() - 1, order.len() - passed - 1);
            match (score(agent) - levels[last].0) * scoring.divisors[agent] < gain {
                true => levels[last].1 = above,
                false => levels.push((score(agent), above)),
            }
        }
        let (max_payments, noise) = (money.max_payments.to_vec(), SUM_ERROR * size);
        let funded = Self { cash: money.cash, max_payments, gain, noise, levels, merit: Vec::new() };
        Self { merit: funded.merit_of(space, utilities), ..funded }
    }

    fn money(&self) -> Money<'_> {
        Money { cash: self.cash, max_payments: &self.max_payments }
    }

    /// Stage 0 asks for a higher lowest level, and each later one for one more agent above a level.
    pub fn stages(&self) -> usize {
        1 + if self.max_payments.iter().any(|most| most.is_finite()) { self.levels.len() } else { 0 }
    }

    /// Whether stage 0 asks the same here as in `other`.
    pub fn has_level_of(&self, other: &Self) -> bool {
        self.levels[0].0 == other.levels[0].0
    }

    /// The goal of `stage`, unless it asks what stage 0 did.
    pub fn goal(&self, space: &Space, stage: usize) -> Option<Box<dyn Goal>> {
        let (scoring, agents) = (space.scoring(), 0..space.agents());
        let mut thresholds: Vec<Threshold> = Vec::new();
        for (at, &(_, above)) in self.levels[..stage].iter().enumerate() {
            let (count, score, margin) = match at + 1 < stage {
                true => (above, self.levels[at + 1].0, -self.noise),
                false => (above + 1, self.levels[at].0, self.gain),
            };
            let need = |agent: usize| {
                let own = scoring.utility(agent, score) + self.max_payments[agent] + margin;
                thresholds.last().map_or(own, |below| own.max(below.needs[agent]))
            };
            thresholds.push(Threshold { count, needs: agents.clone().map(need).collect() });
        }
        if stage == 1 && thresholds[0].count == space.agents() {
            return None;
        }
        let rise = if stage == 0 { self.gain } else { 0.0 };
        Some(Box::new(Funding {
            cash: self.cash + self.noise,
            dues: agents.map(|agent| scoring.utility(agent, self.levels[0].0) + rise).collect(),
            max_payments: self.max_payments.clone(),
            thresholds,
            climbs: Vec::new(),
        }))
    }

    /// The sum of the surpluses at the lowest level, and then the scores at that level from the lowest up.
    pub fn merit_of(&self, space: &Space, utilities: &[f64]) -> Vec<f64> {
        let (money, scoring, level) = (self.money(), space.scoring(), self.levels[0].0);
        let mut merit = vec![0.0];
        for (agent, &utility) in utilities.iter().enumerate() {
            merit[0] += money.surplus(&scoring, agent, utility, level);
            merit.push(money.floor(&scoring, agent, utility).max(level));
        }
        merit[1..].sort_unstable_by(f64::total_cmp);
        merit
    }

    /// The merit to beat.
    pub fn merit(&self) -> Vec<f64> {
        self.merit.clone()
    }

    /// Whether one merit is better than another, by more than the tolerance.
    #[inline]
    pub fn prefers(&self, space: &Space, merit: impl Fn(usize) -> f64, other: &[f64]) -> bool {
        let compare = |at: usize| {
            let margin = if at == 0 { self.gain } else { self.gain / space.scoring().divisors[0] };
            (merit(at) > other[at] + margin).cmp(&(merit(at) < other[at] - margin))
        };
        (0..other.len()).map(compare).find(|order| order.is_ne()) == Some(Ordering::Greater)
    }

    /// Replaces `best` by `merit` with `agent` added at `utility`, if that is better.
    #[inline]
    pub fn extend(&self, space: &Space, agent: usize, merit: &[f64], utility: f64, best: &mut [f64]) -> bool {
        let (money, scoring, level) = (self.money(), space.scoring(), self.levels[0].0);
        let surplus = merit[0] + money.surplus(&scoring, agent, utility, level);
        let merged = |at: usize| match at {
            0 => surplus,
            _ => money
                .floor(&scoring, agent, utility)
                .max(if at == 1 { level } else { merit[at - 1] })
                .min(merit[at]),
        };
        let is_better = self.prefers(space, merged, best);
        if is_better {
            (0..best.len()).for_each(|at| best[at] = merged(at));
        }
        is_better
    }
}

/// So many agents must reach their utility in `needs`.
struct Threshold {
    count: usize,
    needs: Vec<f64>,
}

/// The surpluses over `dues` and the cash add up to 0 or more, and every threshold is reached by enough agents.
///
/// The bound is Lagrangian. A unit of utility is worth 1 until an agent's limit and 0 beyond it, so a weight is
/// a price from 0 to 1, and at any such price an agent buys just up to its limit.
struct Funding {
    cash: f64,
    dues: Vec<f64>,
    max_payments: Vec<f64>,
    thresholds: Vec<Threshold>,
    /// For each agent that can reach a threshold: what that loses, the agent, and the further gain.
    climbs: Vec<(f64, usize, f64)>,
}

impl Funding {
    fn surplus(&self, agent: usize, utility: f64) -> f64 {
        (utility - self.dues[agent]).min(self.max_payments[agent])
    }

    /// The surplus of `agent` less the price of its gain, and that gain, if it must reach the utility `need`.
    fn best_buy(&self, agent: usize, outlook: &Outlook, price: f64, need: f64) -> (f64, f64) {
        let full = (self.dues[agent] + self.max_payments[agent]).max(need) - outlook.utility;
        let gain = full.min(outlook.ceiling).max(outlook.lack).max(outlook.losses);
        (self.surplus(agent, outlook.utility + gain) - price * gain, gain)
    }
}

impl Goal for Funding {
    fn assess(&mut self, outlooks: &mut [Outlook]) -> bool {
        let highest = |agent: usize, own: &Outlook| self.surplus(agent, own.utility + own.ceiling);
        let slack =
            self.cash + outlooks.iter().enumerate().map(|(agent, own)| highest(agent, own)).sum::<f64>();
        if slack < 0.0 {
            return false;
        }
        for (agent, own) in outlooks.iter_mut().enumerate() {
            own.lack = (self.dues[agent] + highest(agent, own) - slack - own.utility).min(own.ceiling);
            own.want = self.dues[agent] + self.max_payments[agent] - own.utility;
        }
        self.thresholds.iter().all(|Threshold { count, needs }| {
            let is_able = |own: &Outlook, need: f64| own.ceiling >= need - own.utility;
            let able = outlooks.iter().zip(needs).filter(|(own, need)| is_able(own, **need)).count();
            for (own, need) in outlooks.iter_mut().zip(needs).filter(|(own, need)| is_able(own, **need)) {
                own.want = own.want.max(need - own.utility);
                if able == *count {
                    own.lack = own.lack.max(need - own.utility);
                }
            }
            able >= *count
        })
    }

    fn demand(
        &mut self,
        outlooks: &[Outlook],
        Weights { weights, scales }: Weights,
        gains: &mut [f64],
    ) -> f64 {
        let mut climbs = std::mem::take(&mut self.climbs);
        let buy = |agent: usize, need: f64| match outlooks[agent].is_safe() {
            true => (self.max_payments[agent], 0.0),
            false => self.best_buy(agent, &outlooks[agent], weights[agent] / scales[agent], need),
        };
        let mut total = self.cash;
        for agent in 0..outlooks.len() {
            let (worth, gain) = buy(agent, f64::NEG_INFINITY);
            (total, gains[agent]) = (total + worth, gain / scales[agent]);
        }
        let mut below: Option<&Threshold> = None;
        for threshold in &self.thresholds {
            let able = (0..outlooks.len())
                .filter(|&at| outlooks[at].ceiling >= threshold.needs[at] - outlooks[at].utility);
            climbs.clear();
            climbs.extend(able.map(|agent| {
                let from = buy(agent, below.map_or(f64::NEG_INFINITY, |below| below.needs[agent]));
                let to = buy(agent, threshold.needs[agent]);
                (from.0 - to.0, agent, to.1 - from.1)
            }));
            climbs.select_nth_unstable_by(threshold.count - 1, |a, b| a.0.total_cmp(&b.0));
            for &(loss, agent, gain) in &climbs[..threshold.count] {
                total -= loss;
                gains[agent] += gain / scales[agent];
            }
            below = Some(threshold);
        }
        self.climbs = climbs;
        -total
    }

    fn natural_weights(&self, scales: &[f64]) -> Option<Vec<f64>> {
        Some(scales.to_vec())
    }

    /// No price is above 1, and the price of whoever the next unit of money would go to is 1.
    fn project(&self, outlooks: &[Outlook], weights: &mut [f64], scales: &[f64]) {
        let needy = (0..weights.len()).filter(|&agent| !outlooks[agent].is_safe());
        let highest = needy.map(|agent| weights[agent] / scales[agent]).fold(f64::MIN_POSITIVE, f64::max);
        for (weight, &scale) in weights.iter_mut().zip(scales) {
            *weight = (*weight / highest.min(1.0)).clamp(LEAST_PRICE * scale, scale);
        }
    }

    fn are_alike(&self, one: (usize, f64), other: (usize, f64)) -> bool {
        let standing = |(agent, utility): (usize, f64)| {
            let needs = self.thresholds.iter().map(move |threshold| threshold.needs[agent] - utility);
            needs.chain([self.dues[agent] - utility, self.max_payments[agent]])
        };
        standing(one).eq(standing(other))
    }

    fn size(&self) -> u64 {
        (self.dues.len() * (1 + 2 * self.thresholds.len())) as u64
    }
}
