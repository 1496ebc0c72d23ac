//! A dual ascent step for whole connected components of the smoothed allocation.
//!
//! Agents who share no item are not coupled in the Jacobian, so Newton's method cannot see that a poorer component
//! should take from a richer one. The weights of each are shifted together, until one of its bids ties with another
//! component's.

use super::item_sample::fold_sample;
use super::newton::{Balance, Component};
use super::sparse_copy::SparseCopy;
use crate::fractional::plain::goal::{Goal, Member};
use crate::fractional::plain::rivals::for_each_rival;
use crate::problem::bids::Weights;
use crate::{Matrix, Result, Run};

/// Up to this many misplaced items for each agent cost the refinement less than another pass would cost here.
const FEW_ITEMS: f64 = 0.25;

/// An agent's dealings with the agents of richer components, or of poorer ones.
#[derive(Clone, Copy, Default)]
struct Rivalry {
    /// The best ratio of the poorer side's bid to the richer side's.
    nearest: f64,
    pairs: f64,
}

/// What moving the components came to.
#[derive(Clone, Copy, Default)]
pub(super) struct Shift {
    /// So many items are at stake that the stage should be repeated.
    pub is_large: bool,
    /// A component went for bids that the sparse copy lacks.
    pub left_the_copy: bool,
}

/// Moves the weights of each component but the largest until it meets the nearest component that it should trade
/// with. All the values are read only if the sparse `copy` shows none.
pub(super) fn shift_toward_rivals(
    valuations: &Matrix,
    copy: Option<&SparseCopy>,
    goal: Goal,
    Balance { components, median_log_price, .. }: &Balance,
    log_weights: &mut [f64],
    fraction: f64,
    run: &Run,
) -> Result<Shift> {
    let few = FEW_ITEMS * log_weights.len() as f64;
    let largest =
        components.iter().max_by_key(|component| component.members.len()).expect("there are agents");
    let bundle = valuations.items() as f64 / log_weights.len() as f64;
    // How many typical items lie between a component and the largest.
    let stake = |component: &Component| {
        let gap = |member: &Member| match component.standing.fixed {
            true => component.standing.shift.abs() * member.size,
            false => {
                (component.standing.level - largest.standing.level).abs()
                    * goal.scoring.divisors[member.agent]
            }
        };
        let items = |member: &Member| {
            let by_price =
                gap(member) * median_log_price.map_or(f64::MAX, |price| (member.log_weight - price).exp());
            // A weight that is far too low makes any gap look small.
            by_price.max(bundle * gap(member) / (gap(member) + member.size))
        };
        component.members.iter().map(items).sum::<f64>()
    };
    let others = || components.iter().filter(|component| rank(component) != rank(largest));
    // A pass over the copy or a small sample is cheap enough for far less.
    if others().map(stake).sum::<f64>() <= few * if copy.is_some() { 0.25 } else { fraction } {
        return Ok(Shift::default());
    }
    let side = |component: &Component| usize::from(rank(component) > rank(largest));
    let weights = Weights::from_logs(log_weights);
    let reach = copy.map_or(0.0, |copy| (-copy.depth()).exp());
    let near = copy
        .map(|copy| rivalries(&copy.matrix(), components, &weights, 1.0, run))
        .transpose()?
        .filter(|found| {
            let is_blind = |component: &&Component| {
                component.members.iter().all(|at| found[at.agent][side(component)].nearest < reach)
            };
            others().filter(is_blind).map(stake).sum::<f64>() <= few
        });
    let left_the_copy = near.is_none();
    let rivalries = near.map_or_else(|| rivalries(valuations, components, &weights, fraction, run), Ok)?;
    let mut misplaced = 0.0;
    for component in others() {
        let richer = rank(component) > rank(largest);
        let own = || component.members.iter().map(|member| rivalries[member.agent][side(component)]);
        let nearest = own().map(|rivalry| rivalry.nearest).fold(0.0, f64::max);
        if nearest > if left_the_copy { 0.0 } else { reach } {
            let limit = if component.standing.fixed { component.standing.shift.abs() } else { f64::INFINITY };
            let distance = (-nearest.ln()).clamp(0.0, limit);
            component
                .members
                .iter()
                .for_each(|member| log_weights[member.agent] += if richer { -distance } else { distance });
            misplaced += stake(component).min(own().map(|rivalry| rivalry.pairs).sum());
        }
    }
    Ok(Shift { is_large: misplaced > 2.0 * few, left_the_copy })
}

/// Lower for a component whose weights should rise.
fn rank(component: &Component) -> f64 {
    if component.standing.fixed { -component.standing.shift } else { component.standing.level }
}

/// For each agent, how it could gain from richer components, and how it could lose to poorer ones.
fn rivalries(
    valuations: &Matrix,
    components: &[Component],
    weights: &Weights,
    fraction: f64,
    run: &Run,
) -> Result<Vec<[Rivalry; 2]>> {
    let mut ranks = vec![0.0; valuations.agents()];
    for component in components {
        component.members.iter().for_each(|member| ranks[member.agent] = rank(component));
    }
    let start = || vec![[Rivalry::default(); 2]; ranks.len()];
    let add = |sum: &mut Rivalry, nearest: f64, pairs: f64| {
        *sum = Rivalry { nearest: sum.nearest.max(nearest), pairs: sum.pairs + pairs };
    };
    let (blocks, scale) = fold_sample(valuations, fraction, run, start, |found, items| {
        valuations.for_each_column(items, |_, column| {
            let Some((holder, held)) = weights.top_bidder(column) else { return };
            for_each_rival(column, (holder, held), weights, &ranks, |agent, _, ratio| {
                let (poorer, richer) = if held > 0.0 { (agent, holder) } else { (holder, agent) };
                add(&mut found[poorer][0], ratio, 1.0);
                add(&mut found[richer][1], ratio, 1.0);
            });
        });
    })?;
    let mut all = start();
    for block in blocks {
        let parts = all.iter_mut().flatten().zip(block.iter().flatten());
        parts.for_each(|(sum, part)| add(sum, part.nearest, scale * part.pairs));
    }
    Ok(all)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fractional::plain::estimate::{
        active_bids::Sample, newton::balance, smoothed::Smoothed, temperature::Temperature,
    };
    use crate::fractional::plain::goal::Objective;
    use crate::problem::testing::{PLAIN, goods};

    #[test]
    fn an_agent_with_nothing_rises_until_it_ties_for_an_item() {
        let (values, mut logs, run) = (goods(0, 3, 200), [0.0, 0.0, -9.0], Run::default());
        let (matrix, goal) = (values.view().into(), Goal { objective: Objective::Leximin, scoring: PLAIN });
        let smoothed = Smoothed::gather(&matrix, &logs, Temperature(5), Sample::Items(1.0), &run).unwrap();
        let balanced = balance(&smoothed, goal, &mut logs, &run).unwrap();
        assert!(shift_toward_rivals(&matrix, None, goal, &balanced, &mut logs, 1.0, &run).unwrap().is_large);
        let bid = |agent: usize, item: usize| logs[agent] + values[[agent, item]].ln();
        let lead =
            (0..200).map(|item| bid(2, item) - bid(0, item).max(bid(1, item))).fold(f64::MIN, f64::max);
        assert!(lead.abs() < 1e-9);
    }
}
