//! An agent's score, by which it is compared with others: its utility plus a baseline, over a divisor.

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

    /// Whether the score of `agent` at `utility` has lost digits to underflow.
    pub(crate) fn underflows(&self, agent: usize, utility: f64) -> bool {
        utility + self.baselines[agent] != 0.0 && !self.score(agent, utility).is_normal()
    }

    /// The utility at which `agent` has `score`.
    #[inline]
    pub fn utility(&self, agent: usize, score: f64) -> f64 {
        score * self.divisors[agent] - self.baselines[agent]
    }
}

/// An integer that sorts as `number` does.
pub(crate) fn rank(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    if bits < 0 { -(bits & i64::MAX) } else { bits }
}
