//! Groups that share no item, although one should take from the other. Newton's method cannot see that.

use super::Temperature;
use super::newton::{Balance, Group};
use super::sample::fold_sample;
use crate::bids::Weights;
use crate::lp::rivals::for_each_rival;
use crate::{Control, Matrix, Result};

/// Moves the weights of each group but the largest until it meets the nearest group that it should trade
/// with. Says whether so much is at stake that the stage should be repeated.
pub(super) fn toward_rivals(
    valuations: &Matrix,
    balance: &Balance,
    log_weights: &mut [f64],
    temperature: Temperature,
    fraction: f64,
    control: &Control,
) -> Result<bool> {
    let agents = log_weights.len();
    let largest = balance.groups.iter().max_by_key(|group| group.members.len()).expect("there are agents");
    if balance.groups.len() == 1 {
        return Ok(false);
    }
    let mut ranks = vec![0.0; agents];
    for group in &balance.groups {
        group.members.iter().for_each(|member| ranks[member.agent] = rank(group));
    }
    // For each agent, the best ratio of bids at which it could gain from a richer one, and lose to a poorer
    // one.
    let weights = Weights::from_logs(log_weights);
    let start = || vec![[0.0_f64; 2]; agents];
    let (blocks, _) = fold_sample(valuations, fraction, control, start, |nearest, column| {
        let Some((holder, held)) = weights.top_bidder(column) else { return };
        for_each_rival(column, (holder, held), &weights, &ranks, |agent, _, ratio| {
            let (poorer, richer) = if held > 0.0 { (agent, holder) } else { (holder, agent) };
            nearest[poorer][0] = nearest[poorer][0].max(ratio);
            nearest[richer][1] = nearest[richer][1].max(ratio);
        });
    })?;
    let mut moved = 0;
    for group in balance.groups.iter().filter(|group| rank(group) != rank(largest)) {
        let richer = rank(group) > rank(largest);
        let ratios = group.members.iter().flat_map(|member| blocks.iter().map(|block| block[member.agent]));
        let nearest = ratios.map(|ratios| ratios[usize::from(richer)]).fold(0.0, f64::max);
        if nearest > 0.0 {
            let limit = if group.standing.fixed { group.standing.shift.abs() } else { f64::INFINITY };
            let distance = (-nearest.ln()).clamp(0.0, limit);
            let step = if richer { -distance } else { distance };
            group.members.iter().for_each(|member| log_weights[member.agent] += step);
            moved += if distance > 3.0 * temperature.value() { group.members.len() } else { 0 };
        }
    }
    Ok(moved > agents / 10)
}

/// Lower for a group whose weights should rise.
fn rank(group: &Group) -> f64 {
    if group.standing.fixed { -group.standing.shift } else { group.standing.level }
}
