//! The passes over the values, and the core's share of the LP: `cargo bench --bench kernels`.

mod timing;

use evenhand_core::fractional::Lp;
use evenhand_core::fractional::plain::{self, Goal, Objective};
use evenhand_core::problem::{survey, unheld};
use evenhand_core::verify;
use evenhand_core::{Matrix, Run, Scoring};
use ndarray::{Array2, ShapeBuilder};
use timing::median_seconds;

const AGENTS: usize = 100;
const ITEMS: usize = 5000;
const GOAL: Goal = Goal {
    objective: Objective::Leximin,
    scoring: Scoring { baselines: &[0.0; AGENTS], divisors: &[1.0; AGENTS] },
};

fn main() {
    time("survey", survey::survey);
    time("top bidders", |values, run| verify::top_bidders(values, &[0.0; AGENTS], run));
    time("best unheld goods", |values, run| unheld::best_unheld_goods(values, |_, _| false, run));
    time("estimate", |values, run| plain::estimate(values, GOAL, run));
    time("estimate, screen and refine", |values, run| {
        plain::solve(values, GOAL, Lp::NONE, run)?.remove_cycles(run)?.refine(values, GOAL, run)
    });
}

fn time<T>(name: &str, work: impl Fn(&Matrix, &Run) -> T) {
    for order in ["rows", "columns"] {
        let mut random = fastrand::Rng::with_seed(0);
        let values = Array2::from_shape_simple_fn((AGENTS, ITEMS).set_f(order == "columns"), || random.f64());
        let seconds = median_seconds(101, || work(&values.view().into(), &Run::default()));
        let speed = (size_of::<f64>() * values.len()) as f64 / seconds / 1e9;
        println!("{name}, stored by {order}: {:.3} ms, {speed:.1} GB/s", seconds * 1e3);
    }
}
