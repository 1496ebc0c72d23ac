//! The paper's LPs (*) and (**) as written, with a variable for each pair.
//!
//! The pairs of one item that are worth 0 have the same column, so one variable stands for them all. The Nash
//! product is no LP: its stand-in is LP (*) with each utility measured against its estimate.

use super::estimate::{Estimate, estimate};
use super::goal::{Goal, Objective};
use super::refine::Solved;
use super::shortlist::ValuedPair;
use crate::fractional::lp::{Lp, Program};
use crate::problem::shares::make_whole;
use crate::support::tolerances::SMALLEST_SHARE;
use crate::{FORBIDDEN, Matrix, Result, Run, Scoring};

/// The level keeps the unit of the scores while that is within this factor of the largest values.
const LEVEL_RANGE: f64 = 1e4;
/// A larger side, in units of an agent's largest value, is as good as infinite.
const LARGEST_SIDE: f64 = 1e9;
/// With more pairs than this, the interior-point method is the faster.
const MANY_PAIRS: usize = 5000;
/// An agent that the dual does not weigh starts with this part of the largest weight.
const LEAST_WEIGHT: f64 = 1e-6;

/// `None` if the LP is to be screened, or if the solver fails.
pub(super) fn solve(valuations: &Matrix, goal: Goal, lp: Lp, run: &Run) -> Result<Option<Solved>> {
    let Some(pairs) = all_pairs(valuations, lp.most_pairs(), run)? else { return Ok(None) };
    let mut units = vec![0.0_f64; valuations.agents()];
    pairs.iter().for_each(|pair| units[pair.agent] = units[pair.agent].max(pair.value.abs()));
    units.iter_mut().filter(|unit| **unit == 0.0).for_each(|unit| *unit = 1.0);
    let mut divisors = goal.scoring.divisors.to_vec();
    if goal.objective == Objective::Product {
        let logs = estimate(valuations, goal, run)?.log_weights;
        divisors
            .iter_mut()
            .zip(logs)
            .for_each(|(divisor, log)| *divisor *= (-log).clamp(-300.0, 300.0).exp());
    }
    let goal = Goal { scoring: Scoring { divisors: &divisors, ..goal.scoring }, ..goal };
    run.report("solving the LP", 0.15);
    let Some(solution) = lp.solve(&program(&pairs, valuations.items(), goal, &units), run) else {
        return Ok(None);
    };

    let (mut holdings, mut amounts) = (Vec::new(), solution.point.iter());
    let mut reserve = Vec::new();
    for column in pairs.chunk_by(|a, b| a.item == b.item) {
        // An agent above the minimum may be left with a pair that no Pareto-optimal split uses.
        let best = column.iter().reduce(|a, b| if b.value > a.value { b } else { a }).expect("it has a pair");
        let (first, is_live) = (holdings.len(), |pair: &ValuedPair| best.value < 0.0 || pair.value > 0.0);
        for (pair, &amount) in column.iter().zip(&mut amounts).filter(|(pair, _)| is_live(pair)) {
            holdings.extend((amount > SMALLEST_SHARE).then(|| pair.holding(amount)));
            reserve.extend((pairs.len() <= MANY_PAIRS).then_some(pair));
        }
        holdings.extend((holdings.len() == first && is_live(best)).then(|| best.holding(1.0)));
        make_whole(&mut holdings[first..]);
    }
    let heaviest = solution.upper_duals.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let log_weight = |(dual, unit): (&f64, &f64)| (dual / heaviest).max(LEAST_WEIGHT).ln() - unit.ln();
    let estimate = Estimate::guess(solution.upper_duals.iter().zip(&units).map(log_weight).collect());
    Ok(Some(Solved { items: valuations.items(), holdings, reserve, estimate }))
}

/// The allowed pairs by item, unless there are none or more than `most`.
fn all_pairs(valuations: &Matrix, most: usize, run: &Run) -> Result<Option<Vec<ValuedPair>>> {
    let mut pairs = Vec::new();
    for item in 0..valuations.items() {
        run.check()?;
        valuations.for_each_column(item..item + 1, |_, column| {
            let valued = column.entries().filter(|&(_, value)| value != 0.0 && value != FORBIDDEN);
            pairs.extend(valued.map(|(agent, value)| ValuedPair { agent, item, value }));
            // Its agent does not matter, as it is in no agent's row.
            let has_zero = column.absent_zero || column.values.contains(&0.0);
            pairs.extend(has_zero.then_some(ValuedPair { agent: 0, item, value: 0.0 }));
        });
        if pairs.len() > most {
            return Ok(None);
        }
    }
    Ok(Some(pairs).filter(|pairs| !pairs.is_empty()))
}

/// Each item is handed out once, and each agent's row is divided by its unit.
fn program(pairs: &[ValuedPair], items: usize, goal: Goal, units: &[f64]) -> Program {
    let Scoring { baselines, divisors } = goal.scoring;
    let scores = || units.iter().zip(divisors).map(|(unit, divisor)| unit / divisor);
    let (is_sum, highest) = (goal.objective == Objective::Sum, scores().fold(f64::MIN_POSITIVE, f64::max));
    let mut program = Program { interior: pairs.len() > MANY_PAIRS, ..Program::default() };
    for &ValuedPair { agent, item, value } in pairs {
        let cost = if is_sum { -value / divisors[agent] / highest } else { 0.0 };
        let share = program.variable(cost, [0.0, f64::INFINITY]);
        program.equal.entries.push((item, share, 1.0));
        program.upper.entries.extend((value != 0.0).then_some((agent, share, -value / units[agent])));
    }
    program.equal.sides = vec![1.0; items];
    let side = |(baseline, unit): (&f64, &f64)| (baseline / unit).clamp(-LARGEST_SIDE, LARGEST_SIDE);
    program.upper.sides = baselines.iter().zip(units).map(side).collect();
    if !is_sum {
        let lowest = scores().fold(f64::MAX, f64::min).max(f64::MIN_POSITIVE);
        let stride = if (1.0 / LEVEL_RANGE..LEVEL_RANGE).contains(&lowest) { 1.0 } else { lowest };
        let level = program.variable(-1.0, [f64::NEG_INFINITY, f64::INFINITY]);
        let rate = |(agent, score): (usize, f64)| (agent, level, stride / score.max(lowest));
        program.upper.entries.extend(scores().enumerate().map(rate));
    }
    program
}
