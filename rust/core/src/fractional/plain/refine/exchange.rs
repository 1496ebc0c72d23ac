//! Partial pricing: which pairs of the pool enter a forest whose trees are each at their optimum.
//!
//! A pair between two trees enters if it lets the poorer gain from the richer. One within a tree enters if it outbids
//! the holders, and so closes a cycle that gains.

use disjoint::DisjointSet;

use super::arcs::{Arc, Verdict};
use super::basis::{Basis, Candidate};
use super::potentials;
use super::settle::Trees;
use crate::support::tolerances::ENTERING_LEAD;

pub(super) fn review(basis: &Basis, trees: &Trees) -> Verdict {
    let arcs = || basis.pool.iter().enumerate().map(|(place, candidate)| arc(basis, trees, place, candidate));
    // The best arc into and out of each tree, and the best that closes a cycle at each agent.
    let mut best: Vec<[Option<Arc>; 3]> = vec![[None; 3]; trees.roots.len()];
    for arc in arcs() {
        let mut keep = |at: usize, kind: usize| {
            if best[at][kind].is_none_or(|kept| arc.lead > kept.lead) {
                best[at][kind] = Some(arc);
            }
        };
        if arc.gainer == arc.loser {
            if arc.lead > ENTERING_LEAD {
                keep(basis.pool[arc.place].bidder.agent, 2);
            }
        } else if pays(trees, arc) {
            keep(arc.gainer, 0);
            keep(arc.loser, 1);
        }
    }
    // Cycles come first, while every share on them is above 0.
    let mut entering: Vec<_> = best.iter().flatten().flatten().collect();
    entering
        .sort_by(|a, b| (a.gainer != a.loser).cmp(&(b.gainer != b.loser)).then(b.lead.total_cmp(&a.lead)));
    let mut merged = DisjointSet::with_len(best.len());
    entering.retain(|arc| arc.gainer == arc.loser || merged.join(arc.gainer, arc.loser));
    let entering: Vec<_> = entering.into_iter().map(|arc| (arc.place, arc.gainer == arc.loser)).collect();
    if entering.is_empty() {
        return potentials::over_trees(trees, &Vec::from_iter(arcs().filter(|arc| arc.gainer != arc.loser)));
    }
    Verdict::Improve(entering)
}

#[inline]
fn arc(basis: &Basis, trees: &Trees, place: usize, Candidate { item, bidder }: &Candidate) -> Arc {
    let holder = &basis.holders[*item][0];
    let (gainer, loser) = if holder.value > 0.0 { (bidder, holder) } else { (holder, bidder) };
    let lead = (trees.log_weights[gainer.agent] - trees.log_weights[loser.agent]) + (gainer.log - loser.log);
    Arc { place, gainer: trees.roots[gainer.agent], loser: trees.roots[loser.agent], lead }
}

/// Whether this arc between two trees is an improvement by itself.
#[inline]
fn pays(trees: &Trees, arc: Arc) -> bool {
    let (gainer, loser) = (&trees.standings[arc.gainer], &trees.standings[arc.loser]);
    gainer.level + gainer.noise < loser.level - loser.noise || loser.fixed && arc.lead > ENTERING_LEAD
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fractional::plain::goal::{Goal, Objective};
    use crate::fractional::plain::shortlist::ValuedPair;
    use crate::problem::testing::{PLAIN, holdings};
    use ndarray::{Array2, array};

    /// The verdict when each agent holds the item of its own number, and every other good is in the pool.
    fn verdict(values: Array2<f64>) -> Verdict {
        let agents = values.nrows();
        let mut basis = Basis::new(agents, agents, &holdings(&values, &Array2::eye(agents)));
        for ((agent, item), &value) in values.indexed_iter().filter(|cell| *cell.1 > 0.0) {
            basis.pool_unless_held(ValuedPair { agent, item, value });
        }
        let mut trees = Trees::new(Goal { objective: Objective::Leximin, scoring: PLAIN }, vec![0.0; agents]);
        trees.settle(&mut basis, &mut (0..agents).collect(), &crate::Run::default()).unwrap();
        review(&basis, &trees)
    }

    #[test]
    fn a_poorer_tree_takes_from_a_richer_one_however_low_its_bid() {
        assert!(
            matches!(verdict(array![[1.0, 0.001], [7.0, 5.0]]), Verdict::Improve(entering) if entering == [(0, false)])
        );
    }

    #[test]
    fn a_poorer_tree_is_made_just_heavy_enough_to_keep_its_items() {
        let Verdict::Optimal { log_weights, levels } = verdict(array![[1.0, 0.0], [7.0, 5.0]]) else {
            panic!("nobody can gain")
        };
        assert!(((log_weights[0] - log_weights[1]).exp() - 7.0).abs() < 1e-12 && levels[0] < levels[1]);
    }

    #[test]
    fn a_ring_of_equal_trees_enters_only_if_it_pays() {
        let ring = |last: f64| verdict(array![[1.0, 2.0, 0.0], [0.0, 1.0, 2.0], [last, 0.0, 1.0]]);
        assert!(matches!(ring(0.3), Verdict::Improve(entering) if entering.len() == 3 && entering[2].1));
        assert!(matches!(ring(0.2), Verdict::Optimal { .. }));
    }
}
