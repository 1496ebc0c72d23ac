//! The whole way to the optimum, against whole allocations and against itself with more digits.

use ndarray::Array2;

use super::algebra::wide::Wide;
use super::cases::Case;
use super::simplex::levels::Levels;
use super::simplex::pivots::Simplex;
use super::{Basis, Objective, first_allocation, solve};
use crate::fractional::lp::{Lp, nonsense};
use crate::fractional::split::Split;
use crate::{Run, Share};

fn basis<'a>(case: &'a Case, objective: Objective, lp: Lp) -> Basis<'a> {
    let (valuations, terms, run) = (case.matrix(), case.terms(), &Run::default());
    let start = first_allocation(&valuations, &terms, run).unwrap();
    solve(valuations, terms, start, objective, lp, run).unwrap().cross_over(run).unwrap()
}

fn optimum(case: &Case, objective: Objective) -> Split {
    basis(case, objective, Lp::NONE).refine(&Run::default()).unwrap()
}

fn utilities(case: &Case, shares: &[Share]) -> Vec<f64> {
    let mut utilities = vec![0.0; case.values.nrows()];
    shares
        .iter()
        .for_each(|share| utilities[share.agent] += share.amount * case.values[[share.agent, share.item]]);
    utilities
}

fn scores(case: &Case, shares: &[Share]) -> Vec<f64> {
    let scoring = case.terms().scoring;
    utilities(case, shares)
        .into_iter()
        .enumerate()
        .map(|(agent, utility)| scoring.score(agent, utility))
        .collect()
}

fn assert_same_scores(case: &Case, one: &Split, other: &Split, seed: u64) {
    for (one, other) in scores(case, &one.shares).into_iter().zip(scores(case, &other.shares)) {
        assert!((one - other).abs() <= 1e-6 * (1.0 + one.abs()), "seed {seed}: {one} and {other}");
    }
}

#[test]
fn no_step_toward_a_whole_allocation_is_leximin_better() {
    for seed in 0..300 {
        let case = Case::random(seed, (3, 4), true);
        let best = optimum(&case, Objective::Leximin);
        assert!(case.permits(&best.shares), "seed {seed}");
        let own = scores(&case, &best.shares);
        for whole in case.whole_allocations() {
            // The lowest score that changes must not only rise.
            let changes: Vec<_> =
                scores(&case, &whole).into_iter().zip(&own).map(|(new, &old)| (old, new - old)).collect();
            let lowest = |sign: f64| {
                changes.iter().filter(|own| sign * own.1 > 1e-7).map(|own| own.0).fold(1e99, f64::min)
            };
            assert!(lowest(-1.0) <= lowest(1.0) + 1e-7, "seed {seed}");
        }
    }
}

#[test]
fn no_whole_allocation_beats_the_weighted_sums_of_the_proofs() {
    for seed in 0..300 {
        let case = Case::random(seed, (3, 4), true);
        let best = optimum(
            &case,
            if seed % 2 == 0 { Objective::Leximin } else { Objective::Sum(vec![1.0; case.values.nrows()]) },
        );
        let lowest = scores(&case, &best.shares).into_iter().fold(f64::MAX, f64::min);
        let bound = best.bound.as_ref().unwrap();
        assert!((lowest - bound.value).abs() < 1e-7, "seed {seed}");
        for weights in [&bound.weights, &best.log_weights.iter().map(|log| log.exp()).collect()] {
            let sum = |shares: &[Share]| {
                utilities(&case, shares).iter().zip(weights).map(|(own, weight)| own * weight).sum::<f64>()
            };
            assert!(
                case.whole_allocations().iter().all(|whole| sum(whole) <= sum(&best.shares) + 1e-7),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn more_digits_find_the_same_levels() {
    for seed in 0..12 {
        let (case, run) = (Case::random(seed, (12, 30), true), Run::default());
        let basis = basis(&case, Objective::Leximin, Lp::NONE);
        let wide = basis.solved.solve_with::<Wide<16>>(&basis.solved.model(&run)).unwrap();
        assert_same_scores(&case, &optimum(&case, Objective::Leximin), &wide, seed);
    }
}

#[test]
fn starting_afresh_after_every_level_changes_no_score() {
    for seed in 0..100 {
        let (case, run) = (Case::random(seed, (12, 30), true), Run::default());
        let Basis { solved, tableau } = basis(&case, Objective::Leximin, Lp::NONE);
        let model = solved.model(&run);
        let (mut simplex, mut levels) =
            (Simplex::new(&model, tableau.unwrap()), Levels::new(case.values.nrows(), &run));
        while levels.rising > 0 {
            simplex
                .repair()
                .and_then(|()| simplex.restart())
                .and_then(|()| levels.raise(&mut simplex))
                .unwrap();
        }
        let expected = scores(&case, &optimum(&case, Objective::Leximin).shares);
        for (found, expected) in levels.stuck_at.iter().zip(expected) {
            assert!(
                (found.unwrap() - expected).abs() <= 1e-6 * (1.0 + expected.abs()),
                "seed {seed}: {found:?} and {expected}"
            );
        }
    }
}

#[test]
fn a_wrong_answer_to_the_lp_changes_no_score() {
    for seed in 0..60 {
        let case = Case::random(seed, (12, 30), true);
        let misled = basis(&case, Objective::Leximin, Lp { solver: &nonsense, screen: true });
        let misled = misled.refine(&Run::default()).unwrap();
        assert_same_scores(&case, &misled, &optimum(&case, Objective::Leximin), seed);
    }
}

#[test]
fn weights_beyond_the_range_of_floats_still_give_a_proof() {
    let size = 130;
    let chain =
        |(agent, item)| if item == agent { 1.0 } else { f64::from(u8::from(item == agent + 1)) * 1000.0 };
    let case = Case {
        values: Array2::from_shape_fn((size, size), chain),
        baselines: vec![0.0; size],
        divisors: vec![1.0; size],
        least: vec![0; 2 * size],
        most: [vec![5; size], vec![1; size]].concat(),
    };
    let best = optimum(&case, Objective::Leximin);
    assert!(best.log_weights.iter().all(|log| log.is_finite()));
    assert!(scores(&case, &best.shares).iter().all(|&score| score > 1.0 - 1e-9));
}
