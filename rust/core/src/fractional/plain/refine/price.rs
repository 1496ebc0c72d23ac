//! Full pricing: a pass over the values for pairs that should join the pool.

use super::basis::{Basis, Holder};
use crate::fractional::plain::estimate::SparseCopy;
use crate::fractional::plain::rivals::{for_each_rival, to_beat};
use crate::fractional::plain::shortlist::{Shortlists, ValuedPair};
use crate::problem::bids::Weights;
use crate::problem::high_bids::{Threshold, for_each_filtered};
use crate::support::hash::pair_fraction;
use crate::support::tolerances::{SMALLEST_SAFE_BID, TIED};
use crate::{Column, FORBIDDEN, Matrix, Result, Run};

/// With one level and fewer agents than this, all the values are read as fast as the sparse copy.
const MANY_AGENTS: usize = 200;

/// The weights and levels of a settled forest, and how many pairs to find for each agent.
pub(super) struct Pricing<'a> {
    pub basis: &'a Basis,
    pub log_weights: &'a [f64],
    pub levels: &'a [f64],
    pub most: usize,
    pub run: &'a Run,
}

impl Pricing<'_> {
    /// Some of the best pairs that the weights or the levels speak for. Empty only if `valuations` has none.
    pub fn rivals(&self, valuations: &Matrix, copy: Option<&SparseCopy>) -> Result<Vec<ValuedPair>> {
        let copy = copy.filter(|_| !self.is_one_level() || self.levels.len() >= MANY_AGENTS);
        let near = copy.map(|copy| self.among(&copy.matrix())).transpose()?;
        near.filter(|rivals| !rivals.is_empty()).map_or_else(|| self.among(valuations), Ok)
    }

    fn is_one_level(&self) -> bool {
        self.levels.iter().all(|&level| level == self.levels[0])
    }

    /// The level of more than half of the agents, or else NaN.
    fn common_level(&self) -> f64 {
        let mut sorted = self.levels.to_vec();
        let median = *sorted.select_nth_unstable_by(self.levels.len() / 2, f64::total_cmp).1;
        let count = sorted.iter().filter(|&&level| level == median).count();
        if 2 * count > sorted.len() { median } else { f64::NAN }
    }

    /// The best few pairs for each agent.
    fn among(&self, valuations: &Matrix) -> Result<Vec<ValuedPair>> {
        let Self { basis, levels, most, run, .. } = *self;
        let weights = Weights::from_logs(self.log_weights);
        let (is_one_level, common) = (self.is_one_level(), self.common_level());
        let least_rival_bid = |item: usize| match basis.holders[item].first() {
            None => f64::INFINITY,
            Some(holder) => match weights.plain[holder.agent] * holder.value {
                bid if bid.abs() < SMALLEST_SAFE_BID => FORBIDDEN,
                bid => to_beat(bid),
            },
        };
        let search = |found: &mut Option<Shortlists>, items| {
            let visit = |item: usize, column: Column| {
                let holder = basis.holders[item].first().filter(|_| !column.values.is_empty());
                let Some(&Holder { agent: holder, value: held, .. }) = holder else { return };
                for_each_rival(column, (holder, held), &weights, levels, |agent, value, ratio| {
                    let found = found.get_or_insert_with(|| Shortlists::new(levels.len(), most));
                    let (pair, merit) = (
                        ValuedPair { agent, item, value },
                        ratio * (1.0 + 1e-9 * pair_fraction(agent, item)),
                    );
                    // Everyone has a claim on an agent apart from the rest, and all those pairs would flood the pool.
                    match [agent, holder].map(|side| levels[side] == common && ratio < 1.0 - TIED) {
                        [true, false] => found.offer_to_holder(holder, pair, merit),
                        [false, true] => found.offer_to_taker(pair, merit),
                        _ => found.offer(holder, pair, merit),
                    }
                });
            };
            if is_one_level {
                for_each_filtered(
                    valuations,
                    items,
                    &weights.plain,
                    Threshold::ForItem(&least_rival_bid),
                    visit,
                );
            } else {
                valuations.for_each_column(items, visit);
            }
        };
        let blocks = valuations.fold_ranges(valuations.blocks(), run, || None, search)?;
        let mut blocks = blocks.into_iter().flatten().peekable();
        Ok(if blocks.peek().is_some() { Shortlists::merged(blocks).best(most) } else { Vec::new() })
    }
}
#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::{holdings, in_every_form};

    #[test]
    fn a_pass_finds_higher_bids_and_lower_levels_in_every_form() {
        let mut values = ndarray::Array2::from_elem((12, 3), 1.0);
        (values[[5, 1]], values[[6, 2]]) = (1.001, 1.0 + 1e-12);
        let basis = Basis::new(
            12,
            3,
            &holdings(&values, &ndarray::Array2::from_shape_fn((12, 3), |(agent, _)| f64::from(agent == 0))),
        );
        in_every_form(&values, |matrix| {
            let found = |levels: [f64; 12]| {
                let (basis, run) = (&basis, &Run::default());
                let pricing = Pricing { basis, log_weights: &[0.0; 12], levels: &levels, most: 4, run };
                let pairs = pricing.rivals(matrix, None).unwrap();
                pairs.iter().map(|pair| (pair.agent, pair.item)).collect::<Vec<_>>()
            };
            assert_eq!(found([0.0; 12]), [(5, 1)]);
            assert_eq!(
                found(std::array::from_fn(|agent| f64::from(agent != 7))),
                [(7, 0), (5, 1), (7, 1), (7, 2)]
            );
        });
    }
}
