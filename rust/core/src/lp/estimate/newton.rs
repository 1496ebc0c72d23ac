//! Damped Newton steps on the logarithms of the weights, within one market.
//!
//! Raising a weight draws shares from the agent's neighbours, so the Jacobian of the weighted utilities is
//! the Laplacian of a graph. Each connected group of that graph has a target of its own.

use super::market::{Census, Market, Outcome};
use super::{WINDOW, has_strayed};
use crate::lp::goal::{Member, Standing};
use crate::lp::{Goal, Objective, groups};
use crate::{Control, Result};

const MOST_STEPS: usize = 8;
/// No weight moves further than about this many temperatures in a step, as shares are exponential in it.
const RADIUS: f64 = 3.0;
/// The step toward the next temperature is nearly linear, and may be this long.
const FORESIGHT: f64 = 30.0;
/// Steps end when their root mean square is below this many temperatures.
const SMALL_STEP: f64 = 0.4;
/// Conjugate gradients end when the squared residual has fallen to this part, or after this many rounds.
const SOLVED: f64 = 2e-3;
const MOST_ROUNDS: usize = 40;

/// Agents who share items in the smoothed allocation.
pub(super) struct Group {
    pub members: Vec<Member>,
    pub standing: Standing,
}

pub(super) struct Balance {
    pub groups: Vec<Group>,
    /// Whether the weights went so far that the market lacks bids which now matter.
    pub strayed: bool,
    pub steps: usize,
    pub census: Census,
    /// The further step that suits the next temperature.
    pub foresight: Vec<f64>,
}

/// Moves `log_weights` toward those under which the smoothed allocation meets `goal`.
pub(super) fn balance(
    market: &Market,
    goal: Goal,
    log_weights: &mut [f64],
    control: &Control,
) -> Result<Balance> {
    let heat = market.temperature.value();
    let (mut radius, mut last) = (RADIUS * heat, vec![0.0; log_weights.len()]);
    for steps in 1.. {
        control.check()?;
        let mut outcome = market.outcome(log_weights);
        let shift = common_shift(goal, &mut outcome.members);
        log_weights.iter_mut().for_each(|log| *log += shift);
        let linked = groups(&outcome.linked);
        let plan = |outcome: &Outcome, radius: f64| {
            let groups: Vec<_> = linked.iter().map(|agents| group(goal, outcome, agents)).collect();
            let mut step = System::new(market, outcome, goal, &groups, radius).solve();
            for (member, step) in outcome.members.iter().zip(&mut step) {
                *step = step.clamp(-radius, radius);
                if goal.objective == Objective::Sum {
                    *step = step.max(goal.least_log_weight(member.agent) - member.log_weight);
                }
            }
            (groups, step)
        };
        let (groups, step) = plan(&outcome, radius);
        log_weights.iter_mut().zip(&step).for_each(|(log, step)| *log += step);
        let small = dot(&step, &step) <= (SMALL_STEP * heat).powi(2) * step.len() as f64;
        let strayed = has_strayed(log_weights, &market.origin, 0.7 * WINDOW * heat);
        if small || strayed || steps == MOST_STEPS {
            let (gains, census) = market.cooling(&outcome);
            outcome.members.iter_mut().zip(gains).for_each(|(member, gain)| member.utility += gain);
            let foresight =
                plan(&outcome, FORESIGHT * heat).1.iter().zip(step).map(|(all, made)| all - made).collect();
            return Ok(Balance { groups, strayed, steps, census, foresight });
        }
        if dot(&step, &last) < -0.5 * dot(&last, &last) {
            radius /= 2.0;
        }
        last = step;
    }
    unreachable!("the last step returns")
}

/// Multiplying all weights alike changes no share, so their common scale is set at once.
fn common_shift(goal: Goal, everyone: &mut [Member]) -> f64 {
    let shift = match goal.objective {
        Objective::Leximin => 0.0,
        Objective::Product => goal.aim(everyone).shift,
        Objective::Sum => {
            let shifts =
                everyone.iter().map(|member| goal.least_log_weight(member.agent) - member.log_weight);
            shifts.fold(f64::NEG_INFINITY, f64::max)
        }
    };
    everyone.iter_mut().for_each(|member| member.log_weight += shift);
    shift
}

fn group(goal: Goal, outcome: &Outcome, agents: &[usize]) -> Group {
    let mut members: Vec<_> = agents.iter().map(|&agent| outcome.members[agent]).collect();
    Group { standing: goal.aim(&mut members), members }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `(Laplacian + damping) * step = wants`, in which some agents are held still.
struct System<'a> {
    market: &'a Market,
    shares: &'a [f32],
    /// How fast each open item changes hands, in weighted utility.
    rates: Vec<f64>,
    /// The damping, plus the agent's shares times their rates.
    diagonal: Vec<f64>,
    /// The inverse of the matrix's diagonal, or 0 for an agent that is held still.
    preconditioner: Vec<f64>,
    wants: Vec<f64>,
}

impl<'a> System<'a> {
    fn new(market: &'a Market, outcome: &'a Outcome, goal: Goal, groups: &[Group], radius: f64) -> Self {
        let agents = outcome.members.len();
        let [mut weights, mut wants, mut diagonal] = std::array::from_fn(|_| vec![0.0; agents]);
        let mut still = vec![false; agents];
        for Group { members, standing } in groups {
            // Each group is measured in its own mean holding, so that a light one is solved as well as a
            // heavy one.
            let held: f64 = members.iter().map(|member| member.weight * member.size).sum();
            let unit = if held > 1e-200 { members.len() as f64 / held } else { 0.0 };
            for member in members {
                let (agent, weight) = (member.agent, unit * member.weight);
                let need = match goal.objective {
                    Objective::Sum if standing.fixed => goal.scoring.utility(agent, 0.0),
                    Objective::Product => member.need * standing.shift.clamp(-1.0, 1.0).exp(),
                    _ => member.need,
                };
                let lowest = goal.objective == Objective::Sum && standing.fixed && member.utility > need;
                still[agent] = lowest && member.log_weight <= goal.least_log_weight(agent) + 1e-12;
                (weights[agent], wants[agent]) = (weight, weight * (need - member.utility));
                diagonal[agent] = wants[agent].abs() / radius + 1e-9;
                if goal.objective == Objective::Product {
                    diagonal[agent] += weight * member.utility;
                }
            }
        }
        let heat = market.temperature.value();
        let rates: Vec<_> =
            outcome.tops.iter().map(|&(agent, size, _)| weights[agent] * size / heat).collect();
        let mut curvature = diagonal.clone();
        for (bids, rate) in market.open.iter().zip(&rates) {
            let shares = outcome.tight_shares[bids.clone()].iter().map(|&share| f64::from(share));
            let sum: f64 = shares.clone().sum();
            for (&agent, share) in market.agents[bids.clone()].iter().zip(shares) {
                diagonal[agent as usize] += rate * share * sum;
                curvature[agent as usize] += rate * share * (sum - share);
            }
        }
        let preconditioner =
            curvature.iter().zip(still).map(|(own, still)| if still { 0.0 } else { own.recip() });
        Self {
            market,
            shares: &outcome.tight_shares,
            rates,
            diagonal,
            preconditioner: preconditioner.collect(),
            wants,
        }
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product: Vec<_> = self.diagonal.iter().zip(vector).map(|(own, entry)| own * entry).collect();
        for (bids, rate) in self.market.open.iter().zip(&self.rates) {
            let bids = self.market.agents[bids.clone()]
                .iter()
                .zip(self.shares[bids.clone()].iter().map(|&share| f64::from(share)));
            let mean = rate * bids.clone().map(|(&agent, share)| share * vector[agent as usize]).sum::<f64>();
            bids.for_each(|(&agent, share)| product[agent as usize] -= share * mean);
        }
        product
    }

    /// Preconditioned conjugate gradients. An overflow ends them early, with the step so far.
    fn solve(self) -> Vec<f64> {
        let scaled =
            |residual: &[f64]| residual.iter().zip(&self.preconditioner).map(|(a, b)| a * b).collect();
        let (mut step, mut residual) = (vec![0.0; self.wants.len()], self.wants.clone());
        let mut direction: Vec<f64> = scaled(&residual);
        let mut error = dot(&residual, &direction);
        let enough = SOLVED * error;
        for _ in 0..MOST_ROUNDS {
            let image = self.times(&direction);
            let length = error / dot(&direction, &image);
            if !(length.is_finite() && length > 0.0) {
                break;
            }
            step.iter_mut().zip(&direction).for_each(|(step, along)| *step += length * along);
            residual.iter_mut().zip(&image).for_each(|(left, done)| *left -= length * done);
            let next: Vec<f64> = scaled(&residual);
            let before = std::mem::replace(&mut error, dot(&residual, &next));
            if error <= enough {
                break;
            }
            direction.iter_mut().zip(next).for_each(|(along, next)| *along = next + error / before * *along);
        }
        step
    }
}
