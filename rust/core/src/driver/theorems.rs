//! The paper's three theorems, and the optimality of the engine from any start.

use crate::fractional::Lp;
use crate::fractional::plain::{self, Estimate, Goal, Objective, Optimum};
use crate::{Error, Matrix, Run, Scoring, Share, forest::to_forest, rounding};
use fastrand::Rng;
use ndarray::{Array2, Axis};

const ERROR: f64 = 1e-8;
const MOST_AGENTS: usize = 7;
const PLAIN: Scoring = Scoring { baselines: &[0.0; MOST_AGENTS], divisors: &[1.0; MOST_AGENTS] };

/// Tests a thousand cases: whole values in `range`, any shares, and any logarithms of weights.
fn for_all(range: std::ops::Range<i8>, test: fn(Array2<f64>, Array2<f64>, Vec<f64>)) {
    for seed in 0..1000 {
        // This shows only if the test fails.
        println!("seed {seed}");
        let mut rng = Rng::with_seed(seed);
        let shape = (rng.usize(1..=MOST_AGENTS), rng.usize(1..12));
        let [values, mut parts] = [range.clone(), 0..3]
            .map(|range| Array2::from_shape_simple_fn(shape, || f64::from(rng.i8(range.clone()))));
        let unowned = parts.columns_mut().into_iter().filter(|column| column.sum() == 0.0);
        unowned.for_each(|mut column| column.fill(1.0));
        test(
            values,
            &parts / &parts.sum_axis(Axis(0)),
            (0..shape.0).map(|_| 40.0 * rng.f64() - 20.0).collect(),
        );
    }
}

fn utilities(values: &Array2<f64>, shares: &[Share]) -> Vec<f64> {
    let mut sums = vec![0.0; values.nrows()];
    shares.iter().for_each(|share| sums[share.agent] += share.amount * values[[share.agent, share.item]]);
    sums
}

fn forest_of(values: &Array2<f64>, shares: &Array2<f64>) -> Vec<Share> {
    to_forest(&values.view().into(), &shares.view().into(), &Run::default()).unwrap()
}

fn roundings(values: &Array2<f64>, forest: &[Share]) -> [Vec<Share>; 2] {
    let matrix = Matrix::from(values.view());
    let best = rounding::best(&matrix, forest, PLAIN, &Run::default()).unwrap();
    let whole = |(item, agent)| Share { agent, item, amount: 1.0 };
    [rounding::by_leaves(&matrix, forest), best]
        .map(|owners| owners.into_iter().enumerate().map(whole).collect())
}

/// The optimum from the given weights, with no LP solved in between.
fn optimum(values: &Array2<f64>, goal: Goal, start: Vec<f64>) -> Optimum {
    let (matrix, run) = (Matrix::from(values.view()), Run::default());
    let solved = plain::solve_near(&matrix, goal, Estimate::guess(start), Lp::NONE, &run).unwrap();
    solved.remove_cycles(&run).unwrap().refine(&matrix, goal, &run).unwrap()
}

fn sit_with_top_bidders(values: &Array2<f64>, shares: &[Share], log_weights: &[f64]) -> bool {
    shares.iter().all(|share| {
        let bid = |agent: usize| {
            (log_weights[agent] - log_weights[share.agent]).exp() * values[[agent, share.item]]
        };
        (0..values.nrows()).all(|rival| bid(rival) <= bid(share.agent) + ERROR)
    })
}

#[test]
fn a_forest_leaves_nobody_worse_off() {
    for_all(-3..5, |values, shares, _| {
        let forest = forest_of(&values, &shares);
        assert_eq!(rounding::find_cycle(values.nrows(), &forest), None);
        assert!((forest.iter().map(|share| share.amount).sum::<f64>() - values.ncols() as f64).abs() < ERROR);
        for (after, before) in
            utilities(&values, &forest).into_iter().zip((&values * &shares).sum_axis(Axis(1)))
        {
            assert!(after >= before - ERROR);
        }
    });
}

#[test]
fn rounding_an_improved_allocation_keeps_its_proof() {
    for_all(-3..5, |values, shares, start| {
        let baselines = (-&values * &shares).sum_axis(Axis(1)).to_vec();
        let goal = Goal { objective: Objective::Sum, scoring: Scoring { baselines: &baselines, ..PLAIN } };
        let found = optimum(&values, goal, start);
        for (agent, utility) in utilities(&values, &found.shares).into_iter().enumerate() {
            let (surplus, log_weight) = (utility + baselines[agent], found.log_weights[agent]);
            assert!(surplus.min(log_weight).abs() < ERROR, "complementary slackness");
        }
        for whole in roundings(&values, &found.shares) {
            assert!(sit_with_top_bidders(&values, &whole, &found.log_weights));
        }
    });
}

#[test]
fn rounding_costs_at_most_one_item() {
    for_all(-3..5, |values, shares, _| {
        let forest = forest_of(&values, &shares);
        for whole in roundings(&values, &forest) {
            for (agent, (got, due)) in
                utilities(&values, &whole).into_iter().zip(utilities(&values, &forest)).enumerate()
            {
                let change = |share: &Share| {
                    values[[agent, share.item]] * if share.agent == agent { -1.0 } else { 1.0 }
                };
                assert!(got + whole.iter().map(change).fold(0.0, f64::max) >= due - ERROR);
            }
        }
    });
}

#[test]
fn leximin_is_reached_from_any_weights() {
    for_all(-3..5, |values, _, start| {
        let found = optimum(&values, Goal { objective: Objective::Leximin, scoring: PLAIN }, start);
        assert!(sit_with_top_bidders(&values, &found.shares, &found.log_weights));
        let scores = utilities(&values, &found.shares);
        for Share { agent: holder, item, .. } in found.shares {
            for (other, &value) in values.column(item).iter().enumerate() {
                assert!(
                    value <= 0.0 || scores[other] >= scores[holder] - ERROR,
                    "a poorer agent wants a good"
                );
                assert!(
                    values[[holder, item]] >= 0.0 || scores[other] <= scores[holder] + ERROR,
                    "a richer one could take a chore"
                );
            }
        }
    });
}

#[test]
fn the_highest_product_is_reached_from_any_weights() {
    for_all(0..4, |values, _, start| {
        let found = optimum(&values, Goal { objective: Objective::Product, scoring: PLAIN }, start);
        assert!(sit_with_top_bidders(&values, &found.shares, &found.log_weights));
        for (agent, utility) in utilities(&values, &found.shares).into_iter().enumerate() {
            assert!(
                values.row(agent).sum() == 0.0 || (utility.ln() + found.log_weights[agent]).abs() < ERROR
            );
        }
    });
}

#[test]
fn stopped_work_is_interrupted() {
    let (values, run) = (Array2::from_elem((2, 2), 0.5), Run::default());
    run.stop();
    assert_eq!(to_forest(&values.view().into(), &values.view().into(), &run), Err(Error::Interrupted));
}
