//! The objective, and its closed-form optimum within a set of agents who can pass utility to each other.

use crate::Scoring;
use crate::support::tolerances::{LEVEL_ERROR, ZERO_LEVEL};

/// Keeps a need finite where a weight has underflowed.
const LARGEST_NEED: f64 = 1e200;

/// The function of the scores to maximise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// The lowest score, then the second lowest, and so on. Its first level is the paper's LP (*).
    Leximin,
    /// The sum of the scores, with no score below 0: the paper's LP (**), whose floors are minus the
    /// baselines.
    Sum,
    /// The product of the utilities, each raised to its divisor. Values must not be negative, and baselines
    /// are 0.
    Product,
}

/// An objective over scores.
#[derive(Clone, Copy, Debug)]
pub struct Goal<'a> {
    /// What is maximised.
    pub objective: Objective,
    /// How utilities become scores.
    pub scoring: Scoring<'a>,
}

/// One of a group of agents who can pass utility to each other, at rates given by their weights.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Member {
    pub agent: usize,
    pub log_weight: f64,
    pub utility: f64,
    /// The sum of the sizes of the terms of `utility`.
    pub size: f64,
    /// Set by [`Goal::set_needs`]: the weight over the largest in the group.
    pub weight: f64,
    /// Set by [`Goal::set_needs`]: the utility that this agent has when the group does its best.
    pub need: f64,
}

/// Where a group stands when it does its best.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Standing {
    /// Any gain to a group at a lower level outweighs any loss to one at a higher level.
    pub level: f64,
    /// How far `level` may be off.
    pub noise: f64,
    /// Added to the logarithms of the weights, this makes them the lowest that the objective allows.
    pub shift: f64,
    /// Whether the shifted weights are also the highest that it allows.
    pub fixed: bool,
}

impl Goal<'_> {
    /// Divides the group's weighted utility in the best way, were shares free to go below 0.
    pub(super) fn set_needs(&self, members: &mut [Member]) -> Standing {
        let heaviest = members.iter().map(|member| member.log_weight).fold(f64::NEG_INFINITY, f64::max);
        let (mut wealth, mut size, mut divisor) = (0.0, 0.0, 0.0);
        for member in members.iter_mut() {
            member.weight = (member.log_weight - heaviest).exp();
            wealth += member.weight * (member.utility + self.scoring.baselines[member.agent]);
            size += member.weight * self.size(member);
            divisor += member.weight * self.scoring.divisors[member.agent];
        }
        let wealth = if wealth.abs() <= ZERO_LEVEL * size { 0.0 } else { wealth };
        match self.objective {
            Objective::Product => self.needs_for_product(members, wealth, heaviest),
            Objective::Sum if wealth >= -LEVEL_ERROR * size => self.needs_for_sum(members, wealth, size),
            // A group that cannot meet its floors evens out its shortfall, and comes before all who can.
            Objective::Sum | Objective::Leximin => {
                let level = wealth / divisor;
                members.iter_mut().for_each(|member| member.need = self.scoring.utility(member.agent, level));
                Standing { level, noise: LEVEL_ERROR * size / divisor, ..Standing::default() }
            }
        }
    }

    /// The scale of the rounding errors in a member's score, in units of utility.
    pub(super) fn size(&self, member: &Member) -> f64 {
        member.size + self.scoring.baselines[member.agent].abs()
    }

    /// Under [`Objective::Sum`], the logarithm of the lowest weight that `agent` may have.
    pub(super) fn least_log_weight(&self, agent: usize) -> f64 {
        -self.scoring.divisors[agent].ln()
    }

    /// What, added to the logarithms of the weights, leaves one member at its lowest weight and none below.
    pub(super) fn least_shift(&self, members: &[Member]) -> f64 {
        members.iter().map(|member| self.shift_for(member)).fold(f64::NEG_INFINITY, f64::max)
    }

    fn shift_for(&self, member: &Member) -> f64 {
        self.least_log_weight(member.agent) - member.log_weight
    }

    fn needs_for_sum(&self, members: &mut [Member], surplus: f64, size: f64) -> Standing {
        let shift = self.least_shift(members);
        let fixed = surplus > LEVEL_ERROR * size;
        let error = if fixed || surplus == 0.0 { 0.0 } else { surplus / size };
        for member in members.iter_mut() {
            member.need = self.scoring.utility(member.agent, 0.0) + error * self.size(member);
        }
        if fixed {
            // The surplus counts most with an agent at its lowest weight. On a tie it stays where it is.
            let spare = |member: &Member| member.weight * (member.utility - member.need);
            let keenest = members.iter_mut().filter(|member| self.shift_for(member) >= shift - LEVEL_ERROR);
            let keeper = keenest
                .max_by(|a, b| spare(a).total_cmp(&spare(b)).then(a.agent.cmp(&b.agent)))
                .expect("one sets the shift");
            keeper.need += (surplus / keeper.weight).min(LARGEST_NEED);
        }
        Standing { shift, fixed, ..Standing::default() }
    }

    fn needs_for_product(&self, members: &mut [Member], wealth: f64, heaviest: f64) -> Standing {
        if wealth <= 0.0 {
            members.iter_mut().for_each(|member| member.need = 0.0);
            return Standing { level: -1.0, ..Standing::default() };
        }
        let budgets = self.scoring.divisors;
        let budget: f64 = members.iter().map(|member| budgets[member.agent]).sum();
        for member in members.iter_mut() {
            member.need = (budgets[member.agent] / budget * wealth / member.weight).min(LARGEST_NEED);
        }
        Standing { shift: budget.ln() - wealth.ln() - heaviest, fixed: true, ..Standing::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The needs and the standing of two agents with weights 1 and 2, divisors 1 and 3, and these utilities.
    fn aimed(objective: Objective, baselines: [f64; 2], utilities: [f64; 2]) -> ([f64; 2], Standing) {
        let mut members = [0, 1].map(|agent| Member {
            agent,
            log_weight: (1.0 + agent as f64).ln(),
            utility: utilities[agent],
            size: utilities[agent].abs(),
            ..Member::default()
        });
        let standing = Goal { objective, scoring: Scoring { baselines: &baselines, divisors: &[1.0, 3.0] } }
            .set_needs(&mut members);
        (members.map(|member| (member.need * 1e9).round() / 1e9), standing)
    }

    #[test]
    fn leximin_evens_out_the_scores_and_keeps_the_weighted_sum() {
        let (needs, standing) = aimed(Objective::Leximin, [2.0, 0.0], [10.0, 1.0]);
        assert_eq!((needs, standing.level), ([0.0, 6.0], 2.0));
    }

    #[test]
    fn a_product_divides_the_wealth_by_the_exponents() {
        let (needs, standing) = aimed(Objective::Product, [0.0; 2], [10.0, 3.0]);
        assert_eq!(needs, [4.0, 6.0]);
        assert!((standing.shift.exp() - 0.25).abs() < 1e-12, "a weight is an exponent over a utility");
    }

    #[test]
    fn a_sum_gives_the_surplus_to_the_agent_with_whom_it_counts_most() {
        assert_eq!(aimed(Objective::Sum, [-1.0, -2.0], [1.0, 5.0]).0, [7.0, 2.0]);
        assert_eq!(
            aimed(Objective::Sum, [-8.0, -2.0], [1.0, 2.0]).1.level,
            -1.0,
            "a shortfall is evened out"
        );
    }
}
