//! Checking and cleaning shares that a caller passes in, which may be wrong or carry the noise of another solver.

use crate::problem::shares::{Holding, make_whole};
use crate::support::tolerances::{GIVEN_SHARE_ERROR, GIVEN_SUM_ERROR};
use crate::{Column, FORBIDDEN, Matrix, Result, Run, Share};

/// What is wrong with one item's shares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// This share is negative or not a number.
    Unusable(Share),
    /// This share is of a forbidden pair.
    Forbidden(Share),
    /// The shares of this item have this sum, and not 1.
    Sum(usize, f64),
}

/// The first fault in `shares`, which has the shape of `valuations`.
pub fn check(valuations: &Matrix, shares: &Matrix, run: &Run) -> Result<Option<Fault>> {
    let visit = |fault: &mut Option<Fault>, item, column: Column| {
        *fault = fault.or_else(|| fault_of(valuations, item, column));
    };
    Ok(shares.fold_blocks(run, || None, visit)?.into_iter().flatten().next())
}

fn fault_of(valuations: &Matrix, item: usize, column: Column) -> Option<Fault> {
    let (mut sum, mut allowance) = (0.0, GIVEN_SHARE_ERROR);
    for (agent, amount) in column.entries().filter(|&(_, amount)| amount != 0.0) {
        if !amount.is_finite() || amount < -GIVEN_SHARE_ERROR {
            return Some(Fault::Unusable(Share { agent, item, amount }));
        }
        if amount > GIVEN_SHARE_ERROR && valuations.get(agent, item) == FORBIDDEN {
            return Some(Fault::Forbidden(Share { agent, item, amount }));
        }
        sum += amount;
        allowance += GIVEN_SUM_ERROR;
    }
    ((sum - 1.0).abs() > allowance).then_some(Fault::Sum(item, sum))
}

/// The checked `shares` that are above `least`, scaled so that each item is given out exactly once.
pub fn list(valuations: &Matrix, shares: &Matrix, least: f64, run: &Run) -> Result<Vec<Share>> {
    let start = || (Vec::new(), Vec::new());
    let blocks = shares.fold_blocks(run, start, |(listed, holders), item, column| {
        read_holders(valuations, item, column, least, holders);
        listed.extend(holders.iter().map(Holding::share));
    })?;
    Ok(blocks.into_iter().flat_map(|(listed, _)| listed).collect())
}

/// Replaces `holders` by those of one item, as [`list`] gives them.
pub(crate) fn read_holders(
    valuations: &Matrix,
    item: usize,
    shares: Column,
    least: f64,
    holders: &mut Vec<Holding>,
) {
    holders.clear();
    let held = shares.entries().filter(|&(_, amount)| amount > least);
    let held =
        held.map(|(agent, amount)| Holding { agent, item, value: valuations.get(agent, item), amount });
    holders.extend(held.filter(|holder| holder.value != FORBIDDEN));
    make_whole(holders);
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    #[test]
    fn each_fault_is_named() {
        let values = array![[1.0], [FORBIDDEN], [2.0]];
        let fault = |amounts: [f64; 3]| {
            let shares = ndarray::arr2(&amounts.map(|amount| [amount]));
            check(&values.view().into(), &shares.view().into(), &Run::default()).unwrap()
        };
        assert_eq!(fault([0.5, 1e-7, 0.5]), None);
        assert_eq!(fault([1.5, 0.0, -0.5]), Some(Fault::Unusable(Share { agent: 2, item: 0, amount: -0.5 })));
        assert_eq!(fault([0.5, 0.5, 0.0]), Some(Fault::Forbidden(Share { agent: 1, item: 0, amount: 0.5 })));
        assert_eq!(fault([0.5, 0.0, 0.25]), Some(Fault::Sum(0, 0.75)));
    }

    #[test]
    fn noise_is_dropped_and_the_rest_made_whole() {
        let (values, shares) = (array![[1.0], [3.0], [2.0]], array![[0.4999999], [2e-7], [0.4999999]]);
        let listed = list(&values.view().into(), &shares.view().into(), GIVEN_SHARE_ERROR, &Run::default());
        assert_eq!(listed.unwrap(), [0, 2].map(|agent| Share { agent, item: 0, amount: 0.5 }));
    }
}
