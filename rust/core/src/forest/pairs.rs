//! Cancelling the cycles of two agents and two items, as a first pass over dense shares. Most shares go in such
//! trades, which need a table lookup and no search.

use std::hint::select_unpredictable;

use super::trade::{PLAIN_RATES, shifted};
use crate::problem::shares::Holding;

/// Agents meet in rounds, as in a knockout tournament. Later rounds would have too many pairings for the same
/// two agents to meet often.
const ROUNDS: u32 = 4;
const GROUP: usize = 1 << ROUNDS;

/// Trades away most of `holdings`, which are sorted by item and agent and have no easy edges.
pub(super) fn trade_in_pairs(holdings: &mut Vec<Holding>, agents: usize) {
    if holdings.len() < GROUP * agents {
        return;
    }
    // For two agents of one group, the place of the first's holding of an item that both still share.
    let mut shared = vec![usize::MAX; agents * GROUP];
    for round in 1..=ROUNDS {
        let mut place = 0;
        while let Some(&[first, second]) = holdings.get(place..place + 2) {
            if first.item != second.item || first.agent >> round != second.agent >> round {
                place += 1;
                continue;
            }
            let slot = &mut shared[first.agent * GROUP + second.agent % GROUP];
            let (earlier, later) = holdings.split_at_mut(place);
            let kept = earlier.get_mut(*slot..).is_some_and(|old| trade(&mut old[..2], &mut later[..2]));
            let split = (later[0].amount > 0.0) & (later[1].amount > 0.0);
            *slot = select_unpredictable(kept, *slot, select_unpredictable(split, place, usize::MAX));
            place += 2;
        }
        drop_empty(holdings);
        shared.fill(usize::MAX);
    }
}

/// The first agent is left indifferent and the second does not lose. Says whether `old` is still shared.
#[inline(always)]
fn trade(old: &mut [Holding], new: &mut [Holding]) -> bool {
    // For each unit of the new item that the first agent takes, it gives this much of the old one.
    let rate = new[0].value / old[0].value;
    if !PLAIN_RATES.contains(&rate.abs()) || !PLAIN_RATES.contains(&old[1].value.abs()) {
        return true;
    }
    let takes = rate * old[1].value >= new[1].value;
    let new_room = new[usize::from(takes)].amount;
    let old_room = old[usize::from(takes != (rate > 0.0))].amount / rate.abs();
    let step = new_room.min(old_room) * (2.0 * f64::from(u8::from(takes)) - 1.0);
    (new[0].amount, new[1].amount) = (shifted(new[0].amount, step), shifted(new[1].amount, -step));
    (old[0].amount, old[1].amount) =
        (shifted(old[0].amount, -step * rate), shifted(old[1].amount, step * rate));
    (old[0].amount > 0.0) & (old[1].amount > 0.0)
}

/// As `retain`, without a branch that would be mispredicted half of the time.
fn drop_empty(holdings: &mut Vec<Holding>) {
    let mut kept = 0;
    for place in 0..holdings.len() {
        holdings[kept] = holdings[place];
        kept += usize::from(holdings[kept].amount > 0.0);
    }
    holdings.truncate(kept);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::{assert_harmless, goods, holdings, shares_of, spread_out};

    fn traded(values: &ndarray::Array2<f64>) -> usize {
        let before = holdings(values, &spread_out(0, values));
        let mut after = before.clone();
        trade_in_pairs(&mut after, values.nrows());
        assert_harmless(values, &shares_of(&before), &shares_of(&after));
        after.len()
    }

    #[test]
    fn a_single_trade_empties_a_share_and_harms_neither_agent() {
        for seed in 0..200 {
            let mut values = goods(seed, 2, 2);
            for item in (0..2).filter(|item| seed >> item & 1 == 1) {
                values.column_mut(item).mapv_inplace(|value| -value);
            }
            let before = holdings(&values, &spread_out(seed, &values));
            let mut after = before.clone();
            let (old, new) = after.split_at_mut(2);
            trade(old, new);
            drop_empty(&mut after);
            assert_eq!(after.len(), 3, "seed {seed}");
            assert_harmless(&values, &shares_of(&before), &shares_of(&after));
        }
    }

    #[test]
    fn two_agents_are_left_sharing_one_item() {
        assert_eq!(traded(&goods(0, 2, 100)), 101);
    }

    #[test]
    fn most_shares_of_goods_and_chores_go_and_nobody_loses() {
        let mut values = goods(1, 35, 400);
        values.slice_mut(ndarray::s![.., ..;3]).mapv_inplace(|value| -value);
        assert!(traded(&values) < values.len() / 5);
    }

    #[test]
    fn rates_that_could_overflow_are_left_to_the_forest() {
        let mut values = goods(2, 2, 100);
        values.slice_mut(ndarray::s![0, 0]).fill(1e-140);
        assert_eq!(traded(&values), 200);
    }
}
