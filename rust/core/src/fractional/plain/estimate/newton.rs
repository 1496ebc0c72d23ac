//! Damped Newton steps on the logarithms of the weights, at one temperature. Each connected component of the
//! agents has a target of its own.

use super::bid_counts::BidCounts;
use super::laplacian::{Laplacian, dot};
use super::smoothed::{Outcome, Smoothed};
use super::temperature::{CUTOFF, strays};
use crate::fractional::plain::goal::{Goal, Member, Objective, Standing};
use crate::{Result, Run};

const MOST_STEPS: usize = 8;
/// No weight moves further than this many temperatures in a step, as shares are exponential in it.
const RADIUS: f64 = 3.0;
/// Steps end when their root mean square is below this many temperatures, and hardly any is near the radius.
const SMALL_STEP: f64 = 0.7;

/// Agents who share items in the smoothed allocation.
pub(super) struct Component {
    pub members: Vec<Member>,
    pub standing: Standing,
}

pub(super) struct Balance {
    pub components: Vec<Component>,
    pub counts: BidCounts,
    pub median_log_price: Option<f64>,
    /// The further step that suits the next temperature.
    pub predictor: Vec<f64>,
}

/// Moves `log_weights` toward those under which the smoothed allocation meets `goal`.
pub(super) fn balance(
    smoothed: &Smoothed,
    goal: Goal,
    log_weights: &mut [f64],
    run: &Run,
) -> Result<Balance> {
    let heat = smoothed.temperature.value();
    let (mut radius, mut last) = (RADIUS * heat, vec![0.0; log_weights.len()]);
    for steps in 1.. {
        run.check()?;
        let mut outcome = smoothed.outcome(log_weights);
        let shift = common_shift(goal, &mut outcome.members);
        log_weights.iter_mut().for_each(|log| *log += shift);
        let components = components_with_needs(goal, &outcome, &vec![0.0; log_weights.len()]);
        let gaps = Gaps::new(goal, &components, radius);
        let laplacian = Laplacian::new(smoothed, &outcome, &gaps.weights, &gaps.damping);
        let step = within_cutoff(smoothed, log_weights, laplacian.solve(&gaps.wants));
        let step = allowed(goal, log_weights, step, radius);
        log_weights.iter_mut().zip(&step).for_each(|(log, step)| *log += step);
        let long = step.iter().filter(|step| step.abs() > RADIUS / 2.0 * heat).count();
        let small =
            long <= step.len() / 50 && dot(&step, &step) <= (SMALL_STEP * heat).powi(2) * step.len() as f64;
        let strayed = strays(log_weights, &smoothed.origin, 0.7 * CUTOFF * heat) > step.len() / 20;
        if small || strayed || steps == MOST_STEPS {
            let (gains, counts) = smoothed.cooling(&outcome);
            let colder = Gaps::new(goal, &components_with_needs(goal, &outcome, &gains), radius);
            let wants: Vec<_> = colder.wants.iter().zip(&gaps.wants).map(|(then, now)| then - now).collect();
            let predictor = allowed(goal, log_weights, laplacian.solve(&wants), RADIUS * heat);
            let median_log_price = smoothed.median_log_price(&outcome);
            return Ok(Balance { components, counts, median_log_price, predictor });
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
        Objective::Product => goal.set_needs(everyone).shift,
        Objective::Sum => goal.least_shift(everyone),
    };
    everyone.iter_mut().for_each(|member| member.log_weight += shift);
    shift
}

/// The components of `outcome`, with `gains` added to their utilities.
fn components_with_needs(goal: Goal, outcome: &Outcome, gains: &[f64]) -> Vec<Component> {
    let member = |agent: usize| Member {
        utility: outcome.members[agent].utility + gains[agent],
        ..outcome.members[agent]
    };
    let component = |agents: Vec<usize>| {
        let mut members: Vec<_> = agents.into_iter().map(member).collect();
        Component { standing: goal.set_needs(&mut members), members }
    };
    outcome.linked.sets().into_iter().map(component).collect()
}

/// `steps`, cut so that no agent goes further than the cutoff. Beyond it lie bids that were not gathered.
fn within_cutoff(smoothed: &Smoothed, log_weights: &[f64], mut steps: Vec<f64>) -> Vec<f64> {
    let moves = || log_weights.iter().zip(&smoothed.origin).map(|(now, then)| now - then);
    let (mean, reach) = (moves().sum::<f64>() / steps.len() as f64, CUTOFF * smoothed.temperature.value());
    for (step, moved) in steps.iter_mut().zip(moves()) {
        *step = step.clamp((mean - moved - reach).min(0.0), (mean - moved + reach).max(0.0));
    }
    steps
}

/// `steps`, cut to `radius` and to the lowest weights that the goal allows.
fn allowed(goal: Goal, log_weights: &[f64], mut steps: Vec<f64>, radius: f64) -> Vec<f64> {
    for (agent, step) in steps.iter_mut().enumerate() {
        *step = if step.is_nan() { 0.0 } else { step.clamp(-radius, radius) };
        if goal.objective == Objective::Sum {
            *step = step.max(goal.least_log_weight(agent) - log_weights[agent]);
        }
    }
    steps
}

/// How far each agent is from its target.
struct Gaps {
    /// Each component is measured in its own mean holding, so that a light one is solved as well as a heavy one.
    weights: Vec<f64>,
    /// The weighted utility that each agent lacks.
    wants: Vec<f64>,
    /// Enough to keep its step within the radius; `None` for an agent that already has its lowest weight.
    damping: Vec<Option<f64>>,
}

impl Gaps {
    fn new(goal: Goal, components: &[Component], radius: f64) -> Self {
        let agents = components.iter().map(|component| component.members.len()).sum();
        let mut gaps =
            Self { weights: vec![0.0; agents], wants: vec![0.0; agents], damping: vec![None; agents] };
        for Component { members, standing } in components {
            let held: f64 = members.iter().map(|member| member.weight * member.size).sum();
            let unit = if held > 1e-200 { members.len() as f64 / held } else { 0.0 };
            let has_surplus = goal.objective == Objective::Sum && standing.fixed;
            for &Member { agent, log_weight, utility, weight, need, .. } in members {
                let (need, stiffness) = match goal.objective {
                    _ if has_surplus => (goal.scoring.utility(agent, 0.0), 0.0),
                    Objective::Product => (need * standing.shift.clamp(-1.0, 1.0).exp(), utility),
                    _ => (need, 0.0),
                };
                let (weight, want) = (unit * weight, unit * weight * (need - utility));
                let still = has_surplus && want < 0.0 && log_weight <= goal.least_log_weight(agent) + 1e-12;
                (gaps.weights[agent], gaps.wants[agent]) = (weight, want);
                gaps.damping[agent] = (!still).then_some(want.abs() / radius + weight * stiffness + 1e-9);
            }
        }
        gaps
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fractional::plain::estimate::{active_bids::Sample, temperature::Temperature};
    use crate::problem::testing::{PLAIN, goods};

    /// The weights after one balance from equal ones, and the utilities under them.
    fn balanced(baselines: &[f64]) -> ([f64; 4], Vec<f64>) {
        let (values, mut logs, run) = (goods(0, 4, 400) + 1000.0, [0.0; 4], Run::default());
        let smoothed =
            Smoothed::gather(&values.view().into(), &logs, Temperature(4), Sample::Items(1.0), &run).unwrap();
        let goal = Goal { objective: Objective::Leximin, scoring: crate::Scoring { baselines, ..PLAIN } };
        balance(&smoothed, goal, &mut logs, &run).unwrap();
        (logs, smoothed.outcome(&logs).members.iter().map(|member| member.utility).collect())
    }

    #[test]
    fn scores_are_evened_out() {
        let (_, utilities) = balanced(&[0.0, 0.0, 0.0, 60_000.0]);
        assert!(
            utilities[..3].iter().all(|utility| (utility - utilities[3] - 60_000.0).abs() < 20_000.0),
            "{utilities:?}"
        );
    }

    #[test]
    fn an_agent_who_needs_nothing_stops_near_the_cutoff() {
        let (logs, _) = balanced(&[0.0, 0.0, 0.0, 1e7]);
        assert!((0.25..0.7).contains(&(logs[0] - logs[3])), "{logs:?}");
    }
}
