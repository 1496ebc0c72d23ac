//! One trade around one cycle of the consumption graph.

/// Rates of trade within these sizes multiply and divide without overflow.
pub(super) const PLAIN_RATES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;
/// An amount that falls to this part of what it was has vanished, but for rounding.
const VANISHED: f64 = 1e-14;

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
        let (mut haste, mut giver) = (0.0, last);
        for trader in cycle.iter() {
            let rate = direction * trader.rate;
            let part = rate.abs() / if rate > 0.0 { giver.amount } else { trader.previous.amount };
            haste = if part > haste { part } else { haste };
            giver = trader.next;
        }
        if haste.is_finite() {
            let step = direction / haste;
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
