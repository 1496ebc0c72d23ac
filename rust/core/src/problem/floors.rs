//! The promise of `polish`: every agent stays within one item of its fractional utility, which is its *floor*.

use crate::problem::tally::Tally;
use crate::support::tolerances::HALF_TOLERANCE;
use crate::{Matrix, Share, Terms};

/// What a fractional allocation promises to each agent.
#[derive(Clone, Debug)]
pub struct Promise {
    utilities: Vec<f64>,
    two_items: Vec<bool>,
}

impl Promise {
    /// The promise of `split`. Under quotas, an agent who holds a part of both a good and a chore may end
    /// one of each short.
    pub fn of(valuations: &Matrix, terms: &Terms, split: &[Share]) -> Self {
        let tally = Tally::of(valuations, split);
        let mut parts = vec![[false; 2]; terms.agents()];
        for (share, &value) in split.iter().zip(&tally.values) {
            parts[share.agent][usize::from(value < 0.0)] |= share.amount < 1.0 && value != 0.0;
        }
        Self {
            utilities: tally
                .utilities
                .iter()
                .zip(&tally.sizes)
                .map(|(sum, size)| sum - HALF_TOLERANCE * size)
                .collect(),
            two_items: parts.iter().map(|&parts| terms.quotas.is_some() && parts == [true; 2]).collect(),
        }
    }

    /// The promise as a search takes it.
    pub fn floors(&self) -> Floors<'_> {
        Floors { utilities: &self.utilities, two_items: &self.two_items }
    }
}

/// The promise to stay within one item of a fractional allocation.
#[derive(Clone, Copy, Debug)]
pub struct Floors<'a> {
    /// What each agent must reach with one more good or one chore fewer.
    pub utilities: &'a [f64],
    /// The agents who may count both a good and a chore.
    pub two_items: &'a [bool],
}

impl Floors<'_> {
    /// The utility that `agent` needs, given its best good outside and the size of its worst chore.
    #[inline]
    pub(crate) fn need(&self, agent: usize, good: f64, chore: f64) -> f64 {
        self.utilities[agent] - if self.two_items[agent] { good + chore } else { good.max(chore) }
    }
}
