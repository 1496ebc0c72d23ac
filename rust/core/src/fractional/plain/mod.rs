//! The fractional optimum without quotas.
//!
//! The LP has a variable for each pair, but its dual has only a weight for each agent, and under nearly right
//! weights all but a few items have a clear top bidder. So a large LP is cut down first: [`estimate`] finds
//! such weights, and `screen` gives each item to a likely owner and lists a few moves for the solver to choose
//! among. With `many_agents`, interior-point steps make most of that choice. A small LP is solved whole. In each
//! case `refine` then reaches the exact optimum.

mod estimate;
mod goal;
mod interior;
mod many_agents;
mod moves;
mod neutral;
mod refine;
mod rivals;
mod screen;
mod shortlist;
mod whole;

pub use estimate::{Estimate, estimate};
pub use goal::{Goal, Objective};
pub use refine::{Forest, Optimum, Solved};

use super::lp::Lp;
use crate::{Matrix, Result, Run};

/// Beyond this many agents, the screened LP and the pivots after it take longer than interior-point steps.
const MANY_AGENTS: usize = 300;

/// Has the solver find shares for `goal`, in the whole LP or in a screened one.
pub fn solve(valuations: &Matrix, goal: Goal, lp: Lp, run: &Run) -> Result<Solved> {
    if let Some(solved) = whole::solve(valuations, goal, lp, run)? {
        return Ok(solved);
    }
    run.report("estimating weights", 0.05);
    if valuations.agents() > MANY_AGENTS {
        return many_agents::solve(valuations, goal, lp, run);
    }
    solve_near(valuations, goal, estimate(valuations, goal, run)?, lp, run)
}

/// Has the solver find shares for `goal` among the pairs that `estimate` leaves in doubt.
pub fn solve_near(valuations: &Matrix, goal: Goal, estimate: Estimate, lp: Lp, run: &Run) -> Result<Solved> {
    let screen::Screened { homes, moves, mut reserve } = screen::screen(valuations, &estimate, 1, run)?;
    run.report("solving the LP", 0.15);
    let made = moves::best_moves(goal, &estimate.log_weights, &homes, &moves, lp, run);
    reserve.extend(moves.chunk_by(|a, b| a.item == b.item).flat_map(|moves| homes[moves[0].item]));
    let holdings = moves::holdings(&homes, &moves, &made);
    Ok(Solved { items: homes.len(), holdings, reserve, estimate })
}
