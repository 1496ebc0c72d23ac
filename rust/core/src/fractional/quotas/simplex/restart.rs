//! Starting afresh from a new estimate, with the levels that are proved.
//!
//! An estimate for a high level is poor while those below it are only guessed, and the walk then needs a pivot for
//! nearly every item. Once they are proved, what is left is a problem whose first level that is.

use super::pivots::Simplex;
use super::tableau::{Place, Tableau, Variable};
use crate::fractional::quotas::algebra::number::Number;
use crate::fractional::quotas::estimate::{Rest, estimate};
use crate::fractional::quotas::model::{Edge, Model, Objective};
use crate::support::tolerances::SOLVING_ERROR;
use crate::{Error, Result};

/// A basis with an amount or a count this far beyond its bounds is too spoilt to go on from.
const ASTRAY: f64 = 0.01;

impl<N: Number> Simplex<'_, '_, N> {
    /// Goes to a feasible basis near a new estimate.
    pub fn restart(&mut self) -> Result<()> {
        *self = Self::new(self.model, self.tableau.restarted(self.model)?);
        self.tableau.crash_item_rows()?;
        self.repair()
    }
}

impl<N: Number> Tableau<N> {
    /// A basis near a new estimate for the agents that still rise. The others keep what they have.
    fn restarted(&self, model: &Model) -> Result<Self> {
        let (values, is_rising) = (self.values(), |agent: usize| self.rates[agent] != N::ZERO);
        let is_within = |(at, value): (usize, &f64)| {
            (value - value.clamp(self.bounds(at)[0], self.bounds(at)[1])).abs() < ASTRAY
        };
        if !values.iter().enumerate().filter(|own| !self.is_surplus(own.0)).all(is_within) {
            return Err(Error::Precision);
        }
        let is_open = |pair: &Edge| self.face.deciding(pair).is_none();
        let mut rest = Rest { is_open: &is_open, ..Rest::whole(model, &[]) };
        rest.rising.retain(|&agent| is_rising(agent));
        for node in (0..self.nodes)
            .filter(|&node| self.held_at(node).is_some() || node < model.pairs.agents && !is_rising(node))
        {
            rest.limits[node] = [values[node]; 2];
        }
        let mut kept = Vec::new();
        for (variable, &amount) in
            self.variables.iter().zip(&values).skip(self.rows()).filter(|own| *own.1 > 0.0)
        {
            let pair @ Edge { agent, item, value } = variable.pair;
            if is_rising(agent as usize) && !variable.fixed {
                rest.held.push((pair, amount));
                continue;
            }
            kept.push((pair, amount));
            rest.utilities[agent as usize] += amount * value;
            for limit in [agent, item].into_iter().flat_map(|node| [(node, 0), (node, 1)]) {
                let left = &mut rest.limits[limit.0 as usize][limit.1];
                *left = Some(*left - amount).filter(|&left| left > SOLVING_ERROR).unwrap_or(0.0);
            }
        }
        rest.held.retain(|(pair, _)| {
            [pair.agent, pair.item].iter().all(|&node| rest.limits[node as usize][1] > 0.0)
        });
        let mut point = estimate(model, rest, &Objective::Leximin)?;
        point.pairs.extend(kept);

        let mut tableau = Self::new(model, &point.dual);
        (tableau.floors, tableau.rates, tableau.face) =
            (self.floors.clone(), self.rates.clone(), self.face.clone());
        for slack in 0..self.rows() {
            if let Some(bound) = self.held_at(slack) {
                tableau.unpin(slack);
                tableau.limits[slack] = [bound; 2];
            } else if self.is_surplus(slack) {
                tableau.limits[slack] = self.limits[slack];
            }
        }
        tableau.move_near(model, &point)?;
        Ok(tableau)
    }

    /// The bound that `slack` may never leave, if any.
    fn held_at(&self, slack: usize) -> Option<f64> {
        let ([low, high], Variable { place, fixed, .. }) = (self.limits[slack], self.variables[slack]);
        let is_held = if place == Place::Basic { low == high && self.pin(slack).is_none() } else { fixed };
        is_held.then_some(if place == Place::High { high } else { low })
    }
}
