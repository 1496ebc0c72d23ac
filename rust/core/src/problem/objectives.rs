//! The lexicographic objective of a matching, in which every agent gets at most one item, as whole numbers.
//!
//! Each choice of an agent has a *level*, the rank of the score that it gives. First the agents on the lowest level are
//! minimised, then those on the next, and so on, and then some linear costs. The solver and its checker both use this.

use crate::support::tolerances::FEW_ROUNDINGS;
use crate::{Result, Rule, Run, Scoring, Terms};

/// The lowest level of a score.
pub(crate) const LOWEST: u32 = 2;
/// The level of an arc that no count of agents depends on.
pub(crate) const FREE: u32 = u32::MAX;
/// A cycle that saves no more than this rounded cost for each of its arcs counts as saving nothing.
pub(crate) const TIE: i64 = 32;
/// The highest rounded cost: a step of 1 is then well above the rounding error of a logarithm.
const FINEST: f64 = (1u64 << 48) as f64;
/// What no sum of costs along a path may exceed, with room to spare in an `i64`.
const LARGEST_SUM: f64 = (1u64 << 61) as f64;
/// The choices that are sorted between two looks for Ctrl-C.
const SORTED_AT_ONCE: usize = 1 << 16;

/// An agent's taking one item, any of several that are worth 0, or nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub agent: u32,
    /// Whether it is one item, which the agent had in `previous`.
    pub is_previous: bool,
    pub value: f64,
}

impl Choice {
    pub fn new(terms: &Terms, agent: usize, item: Option<usize>, value: f64) -> Self {
        let is_previous = item.is_some_and(|item| terms.tie_break.was_held(agent, item));
        Self { agent: agent as u32, is_previous, value }
    }
}

/// The lowest and the highest that rounding lets a score be, as whole numbers that sort as scores do. They are
/// the bits of a float with a wider exponent, so no score underflows.
#[inline]
pub(crate) fn span(scoring: &Scoring, agent: usize, value: f64) -> (i64, i64) {
    let (sum, size) = (value + scoring.baselines[agent], value.abs() + scoring.baselines[agent].abs());
    if sum.abs() <= FEW_ROUNDINGS * size {
        return (0, 0);
    }
    let [(above, plus), (below, minus)] = [sum.abs(), scoring.divisors[agent]].map(|number| {
        let shift = if number.is_normal() { 0 } else { 60 };
        let bits = (number * (1u64 << shift) as f64).to_bits();
        (f64::from_bits(bits & ((1 << 52) - 1) | 1f64.to_bits()), (bits >> 52) as i64 - shift)
    });
    let key = (((above / below).to_bits() >> 2) as i64 + ((plus - minus + 1200) << 50)) * sum.signum() as i64;
    let error = (FEW_ROUNDINGS * (size / sum.abs()) * (1u64 << 50) as f64) as i64;
    (key - error, key + error)
}

/// The level of each of `choices`. Scores that rounding alone sets apart have the same. Under Nash's rule, the
/// choices that leave an agent with nothing have the lowest, and the others are [`FREE`].
pub(crate) fn levels(scoring: &Scoring, rule: Rule, choices: &[Choice], run: &Run) -> Result<Vec<u32>> {
    if let Rule::Nash { .. } = rule {
        let is_positive = |choice: &Choice| choice.value + scoring.baselines[choice.agent as usize] > 0.0;
        return Ok(choices.iter().map(|choice| if is_positive(choice) { FREE } else { LOWEST }).collect());
    }
    let entry = |(at, choice): (u32, &Choice)| {
        let (least, most) = span(scoring, choice.agent as usize, choice.value);
        (least, (most - least) as f32, at)
    };
    let (mut spans, mut levels) = (Vec::from_iter((0..).zip(choices).map(entry)), vec![0; choices.len()]);
    sort(&mut spans, run)?;
    let (mut level, mut reach) = (LOWEST - 1, i64::MIN);
    for (least, width, at) in spans {
        (level, reach) = (level + u32::from(least > reach), reach.max(least + width as i64));
        levels[at as usize] = level;
    }
    Ok(levels)
}

fn sort(spans: &mut [(i64, f32, u32)], run: &Run) -> Result<()> {
    run.check()?;
    if spans.len() <= SORTED_AT_ONCE {
        spans.sort_unstable_by_key(|span| span.0);
        return Ok(());
    }
    let (lower, _, higher) = spans.select_nth_unstable_by_key(spans.len() / 2, |span| span.0);
    let (lower, higher) = rayon::join(|| sort(lower, run), || sort(higher, run));
    lower.and(higher)
}

/// A sum to be made as low as the levels, and any such sums before it, allow.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Objective<'a> {
    /// Minus the logarithm of the Nash product, with these entitlements.
    Product(&'a [f64]),
    /// Minus the number of previous pairs that are kept.
    Previous,
    /// Minus the sum of priority times score.
    Priorities,
}

impl<'a> Objective<'a> {
    /// Those of `rule` and then of the tie-breaking cost.
    pub fn all(terms: &Terms, rule: Rule<'a>) -> Vec<Self> {
        let product =
            if let Rule::Nash { entitlements } = rule { Some(Self::Product(entitlements)) } else { None };
        let previous = (!terms.tie_break.previous.is_empty()).then_some(Self::Previous);
        let priorities = (!terms.tie_break.priorities.is_empty()).then_some(Self::Priorities);
        [product, previous, priorities].into_iter().flatten().collect()
    }

    /// Whether its costs are real numbers that were scaled and rounded.
    pub fn is_rounded(self) -> bool {
        !matches!(self, Self::Previous)
    }

    /// The cost of each of `choices`. One that is out of the question costs 0, and does not coarsen the others.
    pub fn costs(self, terms: &Terms, choices: &[Choice], is_possible: impl Fn(usize) -> bool) -> Vec<i64> {
        let cost = |(at, &Choice { agent, is_previous, value }): (usize, &Choice)| {
            let (agent, scoring) = (agent as usize, &terms.scoring);
            let cost = match self {
                Self::Product(entitlements) => -entitlements[agent] * (value + scoring.baselines[agent]).ln(),
                Self::Previous => -f64::from(is_previous),
                Self::Priorities => -terms.tie_break.priorities[agent] * (value / scoring.divisors[agent]),
            };
            if cost.is_finite() && is_possible(at) { cost } else { 0.0 }
        };
        let costs = Vec::from_iter(choices.iter().enumerate().map(cost));
        let largest = costs.iter().fold(f64::MIN_POSITIVE, |largest, cost| cost.abs().max(largest));
        let nodes = terms.agents() + 2 * terms.items + terms.rows.all().len();
        let highest = if self.is_rounded() { FINEST.min(LARGEST_SUM / nodes as f64) } else { 1.0 };
        costs.into_iter().map(|cost| (cost / largest * highest).round() as i64).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_keep_their_order_beyond_the_floats() {
        let scoring = Scoring { baselines: &[0.0; 2], divisors: &[1e100, 1e-100] };
        let rising = [
            (1, -1e150),
            (0, -5e-324),
            (0, 0.0),
            (0, 5e-324),
            (0, 1e-323),
            (1, 5e-324),
            (0, 1.0),
            (1, 1e150),
        ];
        assert!(
            rising
                .map(|(agent, value)| span(&scoring, agent, value))
                .is_sorted_by(|one, next| one.1 < next.0)
        );
    }
}
