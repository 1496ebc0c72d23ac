//! From a basis to the exact optimum and its proofs.

use super::algebra::number::Number;
use super::check::{Multipliers, Sums};
use super::model::Model;
use super::simplex::levels::{Levels, give_way, stop_all};
use super::simplex::pivots::Simplex;
use super::simplex::sum::raise_sum;
use super::simplex::tableau::Tableau;
use crate::fractional::split::{Bound, Split};
use crate::support::tolerances::{SMALLEST_WEIGHT, TENTH_TOLERANCE};
use crate::{Error, Result};

/// `None` in place of an error that more digits would mend.
pub(super) fn unless_stalled<T>(result: Result<T>) -> Result<Option<T>> {
    result.map(Some).or_else(|error| {
        if matches!(error, Error::Precision | Error::PivotLimit) { Ok(None) } else { Err(error) }
    })
}

/// The optimum of leximin, or of the minimum and then the sum under `weights`. [`Error::Precision`] if the
/// precision of `N` is too low for it.
pub(super) fn solve<N: Number>(
    model: &Model,
    mut tableau: Tableau<N>,
    weights: Option<&[f64]>,
) -> Result<Split> {
    tableau.crash_item_rows()?;
    let (mut simplex, mut levels) =
        (Simplex::new(model, tableau), Levels::new(model.pairs.agents, model.run));
    simplex.repair()?;
    levels.raise(&mut simplex)?;
    let (bound, bound_prices) = (simplex.tableau.level().float(), prices(model, &simplex.ray.dense));
    while levels.rising > 0 && weights.is_none() {
        levels.raise(&mut simplex)?;
    }
    stop_all(&mut simplex)?;
    let shares = simplex.tableau.shares();
    let sums = Sums::of(model, &shares);
    let has_its_level = |(agent, level): (usize, &Option<N>)| match level {
        Some(level) => sums.lead(agent, level.float()).abs() <= 1.0,
        None => sums.lead(agent, bound) >= -1.0,
    };
    require(sums.keep_quotas() && levels.stuck_at.iter().enumerate().all(has_its_level))?;
    // If everyone is stuck on the first level, its proof is also that of fPO.
    let is_one_level = bound_prices.weights.iter().all(|&weight| weight > SMALLEST_WEIGHT);
    require(sums.are_best_under(&bound_prices, if is_one_level { 0.0 } else { SMALLEST_WEIGHT })?)?;
    let (shares, prices) = if is_one_level {
        require(sums.are_proved_by(&bound_prices, &shares)?)?;
        (shares, bound_prices.clone())
    } else {
        let prices = prove_efficient(&mut simplex, weights.filter(|_| levels.rising > 0), &sums.sizes)?;
        let shares = simplex.tableau.shares();
        let sums = Sums::of(model, &shares);
        let is_served = |agent: usize| sums.lead(agent, bound) >= -2.0 && prices.weights[agent] > 0.0;
        require(sums.keep_quotas() && (0..model.pairs.agents).all(is_served))?;
        require(sums.are_best_under(&prices, 0.0)? && sums.are_proved_by(&prices, &shares)?)?;
        (shares, prices)
    };
    let bound = Bound { value: bound, weights: bound_prices.weights, tolls: Some(bound_prices.tolls) };
    let log_weights = prices.weights.into_iter().map(f64::ln).collect();
    Ok(Split { shares, log_weights, tolls: Some(prices.tolls), bound: Some(bound) })
}

fn require(is_sound: bool) -> Result<()> {
    if is_sound { Ok(()) } else { Err(Error::Precision) }
}

/// The proof of fPO, after raising the sum under any `weights`. `sizes` are those of the agents' utilities.
fn prove_efficient<N: Number>(
    simplex: &mut Simplex<N>,
    weights: Option<&[f64]>,
    sizes: &[f64],
) -> Result<Multipliers> {
    let model = simplex.model;
    let exact = match weights {
        Some(weights) => highest_sum(simplex, weights)?,
        None => prices(model, &simplex.tableau.face.combine(model, vec![N::ZERO; simplex.tableau.rows()])?),
    };
    if exact.weights.iter().all(|&weight| weight > SMALLEST_WEIGHT) {
        return Ok(exact);
    }
    give_way(simplex, sizes, TENTH_TOLERANCE);
    let even: Vec<_> = model.sizes.units.iter().map(|unit| unit.recip()).collect();
    highest_sum(simplex, weights.unwrap_or(&even))
}

/// Moves to the highest sum under `weights` that the face and the floors allow, and returns the proof of fPO.
fn highest_sum<N: Number>(simplex: &mut Simplex<N>, weights: &[f64]) -> Result<Multipliers> {
    raise_sum(simplex, weights)?;
    let weighted_units =
        weights.iter().zip(&simplex.model.sizes.units).map(|(&weight, &unit)| N::of(weight) * N::of(unit));
    let heaviest = weighted_units.fold(N::ZERO, N::larger);
    let dual = simplex.tableau.dual.iter().map(|&number| number / heaviest).collect();
    Ok(prices(simplex.model, &simplex.tableau.face.combine(simplex.model, dual)?))
}

fn prices<N: Number>(model: &Model, dual: &[N]) -> Multipliers {
    let (counts, weights) = dual.split_at(model.pairs.nodes());
    let largest = weights.iter().copied().fold(N::ZERO, N::larger);
    Multipliers {
        weights: weights.iter().map(|&weight| (weight / largest).float()).collect(),
        tolls: counts[..weights.len()].iter().map(|&count| 0.0 - (count / largest).float()).collect(),
    }
}
