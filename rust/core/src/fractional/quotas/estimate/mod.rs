//! A nearly optimal point and dual, by an interior-point method with column generation. They affect only speed.
//!
//! The method raises a sum of [`tiers`] that stands in for leximin, on a list of a few pairs for each node. Whenever the
//! barrier has fallen, a pass over all pairs renews that list. It ends when hardly more pairs are split than a vertex
//! has. Ties stay split at any barrier, so once only those are left, their profits are perturbed at random.

mod boxed;
mod interior;
mod listing;
mod newton;
mod rest;
mod skyline;
mod start;
mod step;
mod tied;
mod tiers;

pub(super) use rest::Rest;

use super::model::{Edge, Model, Objective, Point};
use crate::Result;
use interior::Interior;

/// The most steps in all, and after the perturbation.
const MOST_STEPS: usize = 200;
const PERTURBED_STEPS: usize = 20;
/// These follow the last list. Each saves the simplex method more than it costs.
const LAST_STEPS: usize = 3;
/// Two steps this short in a row mean that the point has strayed from the central path. The barrier is then raised
/// by this factor, at most this often.
const SHORT: f64 = 0.04;
const RETREAT: f64 = 3.0;
const MOST_RETREATS: usize = 5;
/// The list is renewed when the barrier has fallen by the first factor, or by the second if the last list added
/// fewer profitable pairs than half the agents. If it added this part of the held pairs, two steps are enough.
const FALL: f64 = 6.0;
const QUIET_FALL: f64 = 30.0;
const STALE: f64 = 0.1;
/// A list is good enough to end on if it added profitable pairs for no more than this part of the agents.
const COMPLETE: f64 = 0.1;
/// The simplex method is left at most this many split pairs more than a vertex has.
const SPARE_SPLITS: usize = 60;
/// Ties are suspected if a list leaves this part of the split pairs, with the barrier below this part of an item.
const STALLED: f64 = 0.9;
const NARROW: f64 = 0.01;
/// Pairs that are split with the barrier at this part of an item count as tied.
const NARROWEST: f64 = 2e-14;
/// The perturbation, in barriers, and how far the barrier then has to fall.
const PERTURBATION: f64 = 10.0;
const UNTYING_FALL: f64 = 1e4;

/// A point near the optimum of `objective` in what is left.
pub(super) fn estimate(model: &Model, mut rest: Rest, objective: &Objective) -> Result<Point> {
    rest.tighten(model.pairs.agents);
    let mut interior = Interior::new(model, &rest, objective)?;
    if follow_path(&mut interior)? {
        untie(&mut interior)?;
    }
    for _ in 0..LAST_STEPS {
        interior.step()?;
    }
    Ok(interior.into_point())
}

fn is_near_vertex(interior: &Interior, excess: usize) -> bool {
    excess <= SPARE_SPLITS.min(interior.scores.len() / 2)
}

/// Lowers the barrier until few pairs are split or only ties are, and says whether it was the latter.
fn follow_path(interior: &mut Interior) -> Result<bool> {
    let (agents, held) = (interior.scores.len(), interior.rest.held.len() as f64);
    let (mut listed_at, mut profitable, mut excess_before) = (interior.barrier, usize::MAX, usize::MAX);
    let (mut waited, mut short, mut retreats) = (0, 0, 0);
    for _ in 0..MOST_STEPS {
        short = if interior.step()? < SHORT { short + 1 } else { 0 };
        waited += 1;
        if short == 2 {
            if retreats == MOST_RETREATS {
                break;
            }
            (short, retreats) = (0, retreats + 1);
            interior.centre(RETREAT);
            (profitable, listed_at) = (interior.relist()?, interior.barrier);
            continue;
        }
        let (excess, band) = (interior.excess(), interior.band());
        let is_done = is_near_vertex(interior, excess) && band < 1.0;
        if is_done && profitable == 0 {
            break;
        }
        let fall = if profitable < agents / 2 { QUIET_FALL } else { FALL };
        if is_done || interior.barrier * fall < listed_at || waited >= 2 && profitable as f64 > STALE * held {
            (profitable, listed_at, waited) = (interior.relist()?, interior.barrier, 0);
            let is_stalled = excess as f64 > STALLED * std::mem::replace(&mut excess_before, excess) as f64;
            if profitable as f64 <= COMPLETE * agents.max(excess / 20) as f64
                && (is_done || band < NARROWEST || is_stalled && band < NARROW && can_tie(interior))
            {
                return Ok(!is_done);
            }
        }
    }
    Ok(false)
}

fn can_tie(interior: &Interior) -> bool {
    let mut split: Vec<_> = interior.split().collect();
    split.sort_by_key(Edge::key);
    tied::can_tie(&split)
}

fn untie(interior: &mut Interior) -> Result<()> {
    let tied_at = interior.barrier;
    interior.perturb(PERTURBATION * tied_at);
    for _ in 0..PERTURBED_STEPS {
        interior.step()?;
        if interior.barrier * UNTYING_FALL < tied_at || is_near_vertex(interior, interior.excess()) {
            break;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::{Objective, Rest, estimate};
    use crate::Run;
    use crate::fractional::quotas::cases::Case;
    use crate::fractional::quotas::first_allocation;
    use crate::fractional::quotas::model::{Model, Sizes};
    use crate::problem::pairs::Pairs;
    use crate::problem::testing::goods;

    #[test]
    fn exact_counts_end_near_a_vertex_on_one_level_with_or_without_ties() {
        for (agents, each, kinds) in [(10, 40, 10), (10, 40, 2), (10, 40, 1), (150, 15, 150)] {
            let (rows, items) = (goods(0, kinds, agents * each), agents * each);
            let limits = [vec![each as i64; agents], vec![1; items]].concat();
            let case = Case {
                values: ndarray::Array2::from_shape_fn((agents, items), |(at, item)| {
                    rows[[at % kinds, item]]
                }),
                baselines: vec![0.0; agents],
                divisors: vec![1.0; agents],
                least: limits.clone(),
                most: limits.clone(),
            };
            let (valuations, terms, run) = (case.matrix(), case.terms(), &Run::default());
            let start = first_allocation(&valuations, &terms, run).unwrap();
            let sizes = Sizes::of(&Pairs::new(&valuations, &terms), &start, run).unwrap();
            let model = Model::new(&valuations, &terms, &sizes, run);
            let point = estimate(&model, Rest::whole(&model, &start), &Objective::Leximin).unwrap();
            let (counts, utilities) = point.sums(&model);
            assert!(counts.iter().zip(limits).all(|(count, limit)| (count - limit as f64).abs() < 0.05));
            assert!(utilities.iter().all(|utility| (utility / point.level - 1.0).abs() < 0.01));
            assert!(point.pairs.iter().filter(|pair| (pair.1 - 0.5).abs() < 0.49).count() <= 5 * agents);
        }
    }
}
