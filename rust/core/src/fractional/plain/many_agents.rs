//! Shares for many agents. The LP solver's time grows with the square of their number, so interior-point steps
//! come first, and it gets only the items that they leave most in doubt.

use super::estimate::{Estimate, by_scale, count_pairs, estimate};
use super::goal::{Goal, Objective};
use super::refine::Solved;
use super::screen::{Screened, screen};
use super::shortlist::ValuedPair;
use super::{interior, whole};
use crate::fractional::lp::Lp;
use crate::problem::shares::Holding;
use crate::support::top_k::TopK;
use crate::{FORBIDDEN, Matrix, Result, Run, Scoring, Sparse};

/// With no more pairs than this for each agent and for each item, all are used, and nothing is screened.
const FEW_PER_AGENT: usize = 32;
const FEW_PER_ITEM: usize = 16;
/// Otherwise each agent keeps this many moves in and out.
const MOVES: usize = 5;
/// The weights of an estimate are off by about this many times its last temperature.
const TEMPERATURES: f64 = 4.0;
/// The LP solver gets this many items, or fewer once they have `FEW_PER_ITEM` times as many pairs.
const DOUBTFUL: usize = 60;

pub(super) fn solve(valuations: &Matrix, goal: Goal, lp: Lp, run: &Run) -> Result<Solved> {
    let (items, count) = (valuations.items(), count_pairs(valuations, run)?);
    let (mut estimate, error, mut pairs, reserve);
    if count as usize <= (FEW_PER_AGENT * valuations.agents()).min(FEW_PER_ITEM * items) {
        (estimate, error) = (Estimate::guess(by_scale(valuations, count, run)?), 1.0);
        pairs = live_pairs(valuations, run)?;
        reserve = pairs.clone();
    } else {
        estimate = self::estimate(valuations, goal, run)?;
        error = TEMPERATURES * estimate.temperature.value();
        let Screened { homes, moves, reserve: more } = screen(valuations, &estimate, MOVES, run)?;
        let left = moves.chunk_by(|a, b| a.item == b.item).flat_map(|moves| homes[moves[0].item]);
        reserve = more.into_iter().chain(left).collect();
        pairs = homes.into_iter().flatten().chain(moves).collect();
        pairs.sort_by_key(|pair| (pair.item, pair.agent));
    }
    let mut holdings: Vec<_> = pairs.into_iter().map(|pair| pair.holding(0.0)).collect();
    let doubts = interior::solve(goal, &mut holdings, &mut estimate.log_weights, error, run)?;
    solve_doubtful(goal, &mut holdings, &doubts, lp, run)?;
    holdings.retain(|holding| holding.amount > 0.0);
    Ok(Solved { items, holdings, reserve, estimate })
}

fn live_pairs(valuations: &Matrix, run: &Run) -> Result<Vec<ValuedPair>> {
    let blocks = valuations.fold_blocks(run, Vec::new, |pairs, item, column| {
        let is_chore = column.highest() < 0.0;
        let live = column.entries().filter(|&(_, value)| value > 0.0 || is_chore && value != FORBIDDEN);
        pairs.extend(live.map(|(agent, value)| ValuedPair { agent, item, value }));
    })?;
    Ok(blocks.concat())
}

/// Shares out anew, by the paper's LP (**), the items of the `pairs` with the highest `doubts`. Nobody loses by it.
fn solve_doubtful(goal: Goal, pairs: &mut [Holding], doubts: &[f64], lp: Lp, run: &Run) -> Result<()> {
    let (mut chosen, mut first) = (TopK::new(DOUBTFUL), 0);
    for item in pairs.chunk_by(|a, b| a.item == b.item) {
        let places = first..first + item.len();
        first = places.end;
        let doubt = doubts[places.clone()].iter().copied().fold(0.0, f64::max);
        // An item with many pairs would make the LP large, so those come last.
        chosen.offer(if item.len() <= FEW_PER_ITEM { doubt } else { -(item.len() as f64) }, places);
    }
    let (mut starts, mut places) = (vec![0], Vec::new());
    for item in chosen.into_best() {
        places.extend(item);
        starts.push(places.len());
        if places.len() >= DOUBTFUL * FEW_PER_ITEM {
            break;
        }
    }
    let mut agents: Vec<_> = places.iter().map(|&place| pairs[place].agent).collect();
    agents.sort_unstable();
    agents.dedup();
    let row = |pair: &Holding| agents.partition_point(|&agent| agent < pair.agent);
    let (mut rows, mut values, mut baselines) = (Vec::new(), Vec::new(), vec![0.0; agents.len()]);
    for pair in places.iter().map(|&place| &pairs[place]) {
        rows.push(row(pair) as u32);
        values.push(pair.value);
        baselines[row(pair)] -= pair.value * pair.amount;
    }
    let matrix =
        Sparse { agents: agents.len(), starts: &starts, rows: &rows, values: &values, absent: FORBIDDEN };
    let divisors = &Vec::from_iter(agents.iter().map(|&agent| goal.scoring.divisors[agent]));
    let goal = Goal { objective: Objective::Sum, scoring: Scoring { baselines: &baselines, divisors } };
    let Some(solved) = whole::solve(&Matrix::Sparse(matrix), goal, Lp { screen: false, ..lp }, run)? else {
        return Ok(());
    };
    places.iter().for_each(|&place| pairs[place].amount = 0.0);
    for Holding { agent, item, amount, .. } in solved.holdings {
        let at =
            starts[item] + rows[starts[item]..starts[item + 1]].partition_point(|&row| row < agent as u32);
        pairs[places[at]].amount = amount;
    }
    Ok(())
}
