//! Cancelling one cycle of the consumption graph, as in a generalised flow: each agent on it exchanges one of its
//! two items for the other at the ratio of its own values, and a ratio test finds the share that runs out first.

use crate::support::tolerances::VANISHED;

/// Rates of trade within these sizes multiply and divide without overflow.
pub(super) const PLAIN_RATES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

/// One agent's two edges on a cycle. Its `next` item is the `previous` item of the agent after it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trader {
    pub previous: Edge,
    pub next: Edge,
    /// How much the amount of `previous` changes in a unit of trade; that of the last `next` falls by 1.
    rate: f64,
}

/// A holder's value for an item, which is not 0, and the amount it holds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Edge {
    pub value: f64,
    pub amount: f64,
}

impl Trader {
    pub fn new(previous: Edge, next: Edge) -> Self {
        Self { previous, next, rate: 1.0 }
    }
}

/// Trades until an amount is exactly 0. Every agent but the last is left indifferent, and the direction is
/// the one in which the last does not lose.
pub(crate) fn trade(cycle: &mut [Trader]) {
    let (mut rate, mut plain) = (1.0, true);
    for trader in cycle.iter_mut() {
        trader.rate = rate;
        rate *= trader.previous.value / trader.next.value;
        plain &= PLAIN_RATES.contains(&rate.abs());
    }
    let last = cycle[cycle.len() - 1].next;
    if plain {
        let direction = ((rate - 1.0) * last.value).signum();
        // The inverse of the step is a maximum of quotients, in which the edges that grow count as negative.
        let (mut inverse_step, mut giver) = (0.0, last);
        for trader in cycle.iter() {
            let rate = direction * trader.rate;
            let part = rate.abs() / if rate > 0.0 { giver.amount } else { trader.previous.amount };
            inverse_step = if part > inverse_step { part } else { inverse_step };
            giver = trader.next;
        }
        if inverse_step.is_finite() {
            let step = direction / inverse_step;
            return apply(cycle, |trader| trader.rate * step);
        }
    }
    trade_by_logs(cycle);
}

/// The same trade, where the products of ratios along the cycle overflow.
#[cold]
fn trade_by_logs(cycle: &mut [Trader]) {
    let (mut sign, mut log) = (1.0_f64, 0.0);
    let mut logs = Vec::with_capacity(cycle.len());
    for trader in cycle.iter_mut() {
        trader.rate = sign;
        logs.push(log);
        sign *= trader.previous.value.signum() * trader.next.value.signum();
        log += trader.previous.value.abs().ln() - trader.next.value.abs().ln();
    }
    let last = cycle[cycle.len() - 1].next;
    let direction = last.value.signum() * if sign > 0.0 && log > 0.0 { 1.0 } else { -1.0 };
    let givers = std::iter::once(last).chain(cycle.iter().map(|trader| trader.next));
    let rooms = cycle.iter().zip(givers).zip(&logs).map(|((trader, giver), &log)| {
        (if direction * trader.rate > 0.0 { giver.amount } else { trader.previous.amount }, log)
    });
    let (room, tightest) =
        rooms.min_by(|a, b| (a.0.ln() - a.1).total_cmp(&(b.0.ln() - b.1))).expect("a cycle has edges");
    for (trader, log) in cycle.iter_mut().zip(logs) {
        trader.rate *= if log == tightest { room } else { (room.ln() + log - tightest).exp() };
    }
    apply(cycle, |trader| direction * trader.rate);
}

#[inline]
fn apply(cycle: &mut [Trader], change: impl Fn(&Trader) -> f64) {
    let mut given = change(&cycle[0]);
    for trader in cycle.iter_mut().rev() {
        trader.next.amount = shifted(trader.next.amount, -given);
        given = change(trader);
        trader.previous.amount = shifted(trader.previous.amount, given);
    }
}

/// `amount + change`, or exactly 0 if that has vanished.
#[inline(always)]
pub(super) fn shifted(amount: f64, change: f64) -> f64 {
    let left = amount + change;
    f64::from_bits(left.to_bits() & u64::from(left > VANISHED * amount).wrapping_neg())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Trades round a random cycle whose values lie within `orders` powers of ten of 1, and checks the promises.
    fn check_trade(seed: u64, orders: f64, how: fn(&mut [Trader])) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let length = rng.usize(2..7);
        let signs: Vec<_> = (0..length).map(|_| if rng.bool() { 1.0 } else { -1.0 }).collect();
        let mut edge = |item: usize| Edge {
            value: signs[item % length] * 10_f64.powf(orders * (2.0 * rng.f64() - 1.0)),
            amount: 0.05 + 0.4 * rng.f64(),
        };
        let before: Vec<_> = (0..length).map(|at| Trader::new(edge(at), edge(at + 1))).collect();
        let mut after = before.clone();
        how(&mut after);
        let utility = |trader: &Trader| {
            trader.previous.value * trader.previous.amount + trader.next.value * trader.next.amount
        };
        let held =
            |cycle: &[Trader], at: usize| cycle[at].next.amount + cycle[(at + 1) % length].previous.amount;
        for at in 0..length {
            let (gain, error) = (
                utility(&after[at]) - utility(&before[at]),
                1e-11 * (before[at].previous.value.abs() + before[at].next.value.abs()),
            );
            assert!(gain >= -error && (at == length - 1 || gain <= error), "seed {seed}");
            assert!((held(&after, at) - held(&before, at)).abs() < 1e-12, "seed {seed}");
        }
        assert!(
            after.iter().any(|trader| trader.previous.amount == 0.0 || trader.next.amount == 0.0),
            "seed {seed}"
        );
    }

    #[test]
    fn a_trade_empties_an_edge_and_only_the_last_agent_feels_it() {
        (0..300).for_each(|seed| check_trade(seed, 1.0, trade));
    }

    #[test]
    fn a_trade_survives_rates_that_overflow() {
        (0..300).for_each(|seed| check_trade(seed, 150.0, trade));
    }

    #[test]
    fn a_trade_by_logarithms_keeps_the_same_promises() {
        (0..300).for_each(|seed| check_trade(seed, 1.0, trade_by_logs));
    }

    #[test]
    fn only_what_is_rounding_error_vanishes() {
        assert_eq!(shifted(0.1 + 0.2, -0.3), 0.0);
        assert_eq!(shifted(2e-30, -1e-30), 1e-30);
        assert_eq!(shifted(0.25, -0.5), 0.0);
    }
}
