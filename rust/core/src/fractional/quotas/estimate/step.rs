//! One primal-dual step, by Mehrotra's predictor and corrector (1992).
//!
//! Every variable lies between two bounds, so any dual is feasible. That lets a step go beyond the first bound in its
//! way, with the few variables that would cross theirs held back. The next step mends the rows for that.

use std::ops::Range;

use super::boxed::Boxed;
use super::interior::{CENTRED, Interior};
use super::newton::{Direction, Newton};
use crate::Result;

/// A step goes at most this many times as far as the first bound in its way.
const REACH: f64 = 3.0;
/// A step aims to lower the barrier to a part of itself that is within these limits.
const CENTRING: Range<f64> = 0.1..0.5;
/// No product is left below this part of the barrier. After a step shorter than the next, they are centred further.
const LEAST_PRODUCT: f64 = 0.01;
const SHORT: f64 = 0.1;

impl Interior<'_, '_> {
    /// Takes one step, and returns the part of the full step that it was.
    pub fn step(&mut self) -> Result<f64> {
        self.model.run.check()?;
        let slopes: Vec<_> = self.variables.iter().map(Boxed::slope).collect();
        let (newton, mut parts) = (Newton::new(self, &slopes), vec![[0.0; 2]; slopes.len()]);
        let (affine, lengths) = self.direction(&newton, &slopes, &parts);
        let length = (lengths[0] * lengths[1]).sqrt();
        let target = self.barrier * (1.0 - length).powi(2).clamp(CENTRING.start, CENTRING.end);
        for ((parts, own), &change) in parts.iter_mut().zip(&self.variables).zip(&affine.changes) {
            let (Boxed { gaps, multipliers }, products) = (own.growth([0.0; 2], change), own.products());
            *parts = [0, 1].map(|end| target / products[end] - length * gaps[end] * multipliers[end]);
        }
        let (Direction { dual: of_dual, scores, changes, rounds }, [primal, dual]) =
            self.direction(&newton, &slopes, &parts);
        if !of_dual.iter().chain(&scores).all(|change| change.is_finite()) {
            return Ok(0.0);
        }
        let tiers = self.parts(&slopes).0.len();
        for (at, ((own, parts), change)) in self.variables.iter_mut().zip(parts).zip(changes).enumerate() {
            own.advance(own.growth(parts, change), if at < tiers { [dual, primal] } else { [primal, dual] });
        }
        self.dual.iter_mut().zip(of_dual).for_each(|(own, change)| *own += dual * change);
        self.scores.iter_mut().zip(scores).for_each(|(own, change)| *own += primal * change);
        self.rounds = rounds;
        self.centre(if primal.min(dual) < SHORT { CENTRED } else { LEAST_PRODUCT });
        Ok(primal.min(dual))
    }

    /// The step that brings the products to these `parts` of themselves, and how much of it the primal and the dual take.
    fn direction(&self, newton: &Newton, slopes: &[f64], parts: &[[f64; 2]]) -> (Direction, [f64; 2]) {
        let all = || self.variables.iter().zip(parts).zip(slopes);
        let amounts: Vec<_> =
            all().map(|((own, &parts), slope)| own.amount() + slope * own.pull(parts)).collect();
        let (mut direction, tiers) = (newton.solve(&amounts), self.parts(slopes).0.len());
        let (mut falls, mut of_tiers) = ([0.0; 2], [0.0; 2]);
        for (at, (((own, &parts), slope), change)) in all().zip(&mut direction.changes).enumerate() {
            if at == tiers {
                of_tiers = std::mem::take(&mut falls);
            }
            *change = slope * (own.pull(parts) + *change);
            let Boxed { gaps, multipliers } = own.growth(parts, *change);
            let steeper = |fall: f64, growth: &f64| if -growth > fall { -growth } else { fall };
            falls = [gaps.iter().fold(falls[0], steeper), multipliers.iter().fold(falls[1], steeper)];
        }
        (direction, [0, 1].map(|side| (REACH / falls[side].max(of_tiers[1 - side])).min(1.0)))
    }
}
