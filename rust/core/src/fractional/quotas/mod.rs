//! The fractional optimum under limits on how many items an agent gets, and on how many agents get an item.
//!
//! A *toll* is the multiplier of an agent's count: positive when its `max_items` holds it back, negative when its
//! `min_items` pushes it on. Under quotas a bid is `weight * value - toll`.
//!
//! [`first_allocation`] meets the quotas, or says who is at fault. The three steps of [`super`] follow. Where the
//! digits of an `f64` are too few for the last, it starts again with 32, then 150, then 1,200.

mod algebra;
#[cfg(test)]
pub(crate) mod cases;
mod check;
mod estimate;
mod first;
mod model;
mod screen;
mod shortlist;
mod simplex;
mod solve;
#[cfg(test)]
mod tests;

pub use first::first_allocation;
pub(super) use model::Objective;

use super::lp::Lp;
use super::split::Split;
use crate::problem::pairs::Pairs;
use crate::{Matrix, Result, Run, Share, Terms};
use algebra::double::Double;
use algebra::number::Number;
use algebra::wide::Wide;
use estimate::{Rest, estimate};
use model::{Model, Point, Sizes};
use screen::Screen;
use simplex::tableau::Tableau;
use solve::unless_stalled;

/// A nearly optimal point, as the LP solver leaves it.
pub(super) struct Solved<'a> {
    valuations: Matrix<'a>,
    terms: Terms<'a>,
    /// Those of the sum to raise above the minimum. `None` is for leximin.
    weights: Option<Vec<f64>>,
    sizes: Sizes,
    point: Point,
}

/// A start for the simplex method.
pub(super) struct Basis<'a> {
    solved: Solved<'a>,
    /// `None` if even that needs more digits.
    tableau: Option<Tableau<f64>>,
}

/// Has the solver raise the minimum. `start` is an allocation of whole items within the quotas, sorted by item
/// and agent.
pub(super) fn solve<'a>(
    valuations: Matrix<'a>,
    terms: Terms<'a>,
    start: Vec<Share>,
    objective: Objective,
    lp: Lp,
    run: &Run,
) -> Result<Solved<'a>> {
    run.report("estimating weights", 0.05);
    let mut sizes = Sizes::of(&Pairs::new(&valuations, &terms), &start, run)?;
    let model = Model::new(&valuations, &terms, &sizes, run);
    let mut point = estimate(&model, Rest::whole(&model, &start), &objective)?;
    sizes.perturbation = point.perturbation;
    let (model, is_whole) = (Model::new(&valuations, &terms, &sizes, run), sizes.pairs <= lp.most_pairs());
    let weights = match objective {
        Objective::Minimum => {
            Some(point.dual[model.pairs.nodes()..].iter().map(|own| own.max(f64::MIN_POSITIVE)).collect())
        }
        Objective::Sum(_) => Some(point.least_weights.iter().map(|own| own.max(f64::MIN_POSITIVE)).collect()),
        Objective::Leximin => None,
    };
    run.report("solving the LP", 0.15);
    if is_whole {
        point.list_all(&model);
    }
    let places = if is_whole { (0..point.pairs.len()).collect() } else { screen::in_doubt(&model, &point) };
    if !places.is_empty() {
        let screen = Screen::of(&model, &point, places, is_whole);
        if let Some(answer) = lp.solve(&screen.program, run) {
            screen.adopt(&mut point, &answer);
        }
    }
    Ok(Solved { valuations, terms, weights, sizes, point })
}

impl<'a> Solved<'a> {
    fn model<'b>(&'b self, run: &'b Run) -> Model<'b> {
        Model::new(&self.valuations, &self.terms, &self.sizes, run)
    }

    /// A basis at or near the solver's answer.
    pub fn cross_over(self, run: &Run) -> Result<Basis<'a>> {
        let tableau = unless_stalled(Tableau::near(&self.model(run), &self.point))?;
        Ok(Basis { solved: self, tableau })
    }

    fn solve_with<N: Number>(&self, model: &Model) -> Result<Split> {
        solve::solve(model, Tableau::<N>::near(model, &self.point)?, self.weights.as_deref())
    }
}

impl Basis<'_> {
    /// The exact optimum. If this basis leads nowhere, it starts afresh, with as many digits as it takes.
    pub fn refine(self, run: &Run) -> Result<Split> {
        let Self { solved, tableau } = self;
        if let Some(tableau) = tableau
            && let Some(optimum) =
                unless_stalled(solve::solve(&solved.model(run), tableau, solved.weights.as_deref()))?
        {
            return Ok(optimum);
        }
        let model = solved.model(run);
        for attempt in [Solved::solve_with::<Double>, Solved::solve_with::<Wide<16>>] {
            if let Some(optimum) = unless_stalled(attempt(&solved, &model))? {
                return Ok(optimum);
            }
        }
        solved.solve_with::<Wide<128>>(&model)
    }
}
