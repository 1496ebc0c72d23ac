//! The screened LP. A *move* passes some of an item from its likely owner, its *home*, to another agent, and the LP
//! has a variable for each move that screening kept.
//!
//! It is the paper's LP (*) with a minimum for each *part*, the agents whom moves connect, and the sum of those
//! maximised. Under [`Objective::Sum`] it is LP (**). Each agent has a row, scaled to its largest move.

use disjoint::DisjointSet;

use super::goal::{Goal, Member, Objective};
use super::shortlist::ValuedPair;
use crate::fractional::lp::{Lp, Program};
use crate::problem::shares::{Holding, make_whole};
use crate::support::tolerances::SMALLEST_SHARE;

/// HiGHS drops entries below 1e-9 and fails from 1e15, so numbers are kept within this factor of 1. Refining
/// puts right what that distorts.
const RANGE: f64 = 1e6;
/// An agent may fall short at this many times its estimated weight. Otherwise one who lacks the moves it needs
/// would hold back its whole part, and leave the shares of all the others to chance.
const PENALTY: f64 = 2.0;
const POSITIVE: [f64; 2] = [0.0, f64::INFINITY];

/// The part of each of `moves` to make. A move passes an item from its home to the agent of the pair.
pub(super) fn best_moves(
    goal: Goal,
    log_weights: &[f64],
    homes: &[Option<ValuedPair>],
    moves: &[ValuedPair],
    lp: Lp,
    run: &crate::Run,
) -> Vec<f64> {
    let solution = (!moves.is_empty()).then(|| lp.solve(&program(goal, log_weights, homes, moves), run));
    solution.flatten().map_or_else(Vec::new, |solution| solution.point)
}

fn program(goal: Goal, log_weights: &[f64], homes: &[Option<ValuedPair>], moves: &[ValuedPair]) -> Program {
    let home = |pair: &ValuedPair| homes[pair.item].expect("an item with bids has a home");
    let member = |(agent, &log_weight)| Member { agent, log_weight, ..Member::default() };
    let mut everyone: Vec<_> = log_weights.iter().enumerate().map(member).collect();
    for home in homes.iter().flatten() {
        everyone[home.agent].utility += home.value;
        everyone[home.agent].size += home.value.abs();
    }
    let (mut parts, mut units) = (DisjointSet::with_len(everyone.len()), vec![0.0_f64; everyone.len()]);
    let mut program = Program::default();
    for pair in moves {
        parts.join(home(pair).agent, pair.agent);
        let variable = program.variable(0.0, [0.0, 1.0]);
        for (agent, loss) in [(home(pair).agent, home(pair).value), (pair.agent, -pair.value)] {
            units[agent] = units[agent].max(loss.abs());
            program.equal.entries.push((agent, variable, loss));
        }
    }
    units.iter_mut().filter(|unit| **unit == 0.0).for_each(|unit| *unit = 1.0);
    program.equal.sides = vec![0.0; units.len()];
    let mut prices = vec![0.0; units.len()];
    for agents in parts.sets() {
        let mut members: Vec<_> = agents.into_iter().map(|agent| everyone[agent]).collect();
        goal.set_needs(&mut members);
        add_part(&mut program, goal, &members, &units, &mut prices);
    }
    // Each row times its price is added to the costs. That changes no optimum, but the dual simplex method then
    // starts from the estimated weights, and takes half the steps.
    for (agent, variable, loss) in &mut program.equal.entries[..2 * moves.len()] {
        *loss /= units[*agent];
        program.costs[*variable] += prices[*agent] * *loss;
    }
    let mut first = 0;
    for rivals in moves.chunk_by(|a, b| a.item == b.item) {
        if rivals.len() > 1 {
            let row = program.upper.sides.len();
            program.upper.entries.extend((first..first + rivals.len()).map(|variable| (row, variable, 1.0)));
            program.upper.sides.push(1.0);
        }
        first += rivals.len();
    }
    program
}

/// Adds the sides, the shortfalls and the excesses of one part, and how far it rises. Sets the `prices` of its
/// rows: what a unit of each is worth at the estimated weights, over the most in the part.
fn add_part(program: &mut Program, goal: Goal, members: &[Member], units: &[f64], prices: &mut [f64]) {
    let worth = |member: &Member| member.weight * units[member.agent];
    let log_slope = |member: &Member| {
        let slope = match goal.objective {
            Objective::Product => member.need,
            _ => goal.scoring.divisors[member.agent],
        };
        slope.max(f64::MIN_POSITIVE).ln() - units[member.agent].ln()
    };
    let dearest = members.iter().map(worth).fold(f64::MIN_POSITIVE, f64::max);
    let steepest = members.iter().map(log_slope).fold(f64::NEG_INFINITY, f64::max);
    let is_sum = goal.objective == Objective::Sum;
    let rise = (!is_sum).then(|| program.variable(0.0, [f64::NEG_INFINITY, f64::INFINITY]));
    for member in members {
        let (agent, price) = (member.agent, (worth(member) / dearest).max(1.0 / RANGE));
        let need = if is_sum { goal.scoring.utility(agent, 0.0) } else { member.need };
        let surplus = ((member.utility - need) / units[agent]).clamp(-RANGE, RANGE);
        (prices[agent], program.equal.sides[agent]) = (price, surplus);
        // The solver's time follows the number of variables, so where the level is free an agent has only the
        // slack that it starts with.
        if is_sum || surplus < 0.0 {
            let shortfall = program.variable((PENALTY - 1.0) * price, POSITIVE);
            program.equal.entries.push((agent, shortfall, -1.0));
        }
        if is_sum || surplus >= 0.0 {
            let counted = (goal.least_log_weight(agent) - member.log_weight).min(0.0).exp();
            let excess = program.variable(price * if is_sum { 1.0 - counted } else { 1.0 }, POSITIVE);
            program.equal.entries.push((agent, excess, 1.0));
        }
        let slope = (log_slope(member) - steepest).exp().max(1.0 / RANGE);
        program.equal.entries.extend(rise.map(|rise| (agent, rise, slope)));
    }
}

/// The shares after each of `moves` is `made` in part. A move with no number is not made.
pub(super) fn holdings(homes: &[Option<ValuedPair>], moves: &[ValuedPair], made: &[f64]) -> Vec<Holding> {
    let mut holdings = Vec::with_capacity(homes.len());
    let mut made = moves.iter().zip(made).filter(|(_, amount)| **amount > SMALLEST_SHARE).peekable();
    for home in homes.iter().flatten() {
        let (first, mut left) = (holdings.len(), 1.0);
        while let Some((taker, &amount)) = made.next_if(|(taker, _)| taker.item == home.item) {
            holdings.push(taker.holding(amount.min(1.0)));
            left -= amount;
        }
        if left > SMALLEST_SHARE {
            holdings.push(home.holding(left));
        }
        make_whole(&mut holdings[first..]);
    }
    holdings
}
