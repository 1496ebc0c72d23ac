//! What an agent holds, and how that is scored.

/// The part of one item that one agent holds. Lists of shares are sorted by item, then by agent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Share {
    /// The holder.
    pub agent: usize,
    /// The item held.
    pub item: usize,
    /// How much of it, above 0 and at most 1.
    pub amount: f64,
}

/// Turns utilities into the scores that a rule evens out: `(utility + baseline) / divisor`.
#[derive(Clone, Copy, Debug)]
pub struct Scoring<'a> {
    /// What each agent starts with.
    pub baselines: &'a [f64],
    /// The positive amount of utility that raises each agent's score by one.
    pub divisors: &'a [f64],
}

impl Scoring<'_> {
    /// The score of `agent` at `utility`.
    #[inline]
    pub fn score(&self, agent: usize, utility: f64) -> f64 {
        (utility + self.baselines[agent]) / self.divisors[agent]
    }

    /// The utility at which `agent` has `score`.
    #[inline]
    pub fn utility(&self, agent: usize, score: f64) -> f64 {
        score * self.divisors[agent] - self.baselines[agent]
    }
}
