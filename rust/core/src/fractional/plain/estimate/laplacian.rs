//! The linear system of one Newton step.
//!
//! Raising a weight draws shares from the agent's neighbours, so the Jacobian of the weighted utilities is
//! the Laplacian of a graph, in which each open item ties its bidders together.

use super::smoothed::{Outcome, Smoothed};

/// Conjugate gradients end when the squared residual has fallen to this part, or after this many rounds.
const SOLVED: f64 = 1.5e-2;
const MOST_ROUNDS: usize = 40;

/// The Laplacian plus a diagonal of damping.
pub(super) struct Laplacian<'a> {
    smoothed: &'a Smoothed,
    shares: &'a [f32],
    /// How fast each open item changes hands, in weighted utility.
    rates: Vec<f64>,
    /// The damping, plus the agent's shares times their rates.
    diagonal: Vec<f64>,
    /// The inverse of the matrix's diagonal.
    preconditioner: Vec<f64>,
}

impl<'a> Laplacian<'a> {
    /// An agent whose `damping` is `None` is held still.
    pub fn new(
        smoothed: &'a Smoothed,
        outcome: &'a Outcome,
        weights: &[f64],
        damping: &[Option<f64>],
    ) -> Self {
        let (heat, shares) = (smoothed.temperature.value(), &outcome.tight_shares[..]);
        let rates: Vec<_> = outcome.tops.iter().map(|top| weights[top.agent] * top.size / heat).collect();
        let mut diagonal: Vec<_> = damping.iter().map(|damping| damping.unwrap_or(0.0)).collect();
        let mut curvature = diagonal.clone();
        for (bids, rate) in smoothed.open.iter().zip(&rates) {
            let shares = shares[bids.clone()].iter().map(|&share| f64::from(share));
            let sum: f64 = shares.clone().sum();
            for (&agent, share) in smoothed.agents[bids.clone()].iter().zip(shares) {
                diagonal[agent as usize] += rate * share * sum;
                curvature[agent as usize] += rate * share * (sum - share);
            }
        }
        let inverses =
            curvature.iter().zip(damping).map(|(own, damping)| damping.map_or(0.0, |_| own.recip()));
        Self { smoothed, shares, rates, diagonal, preconditioner: inverses.collect() }
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product: Vec<_> = self.diagonal.iter().zip(vector).map(|(own, entry)| own * entry).collect();
        for (bids, rate) in self.smoothed.open.iter().zip(&self.rates) {
            let shares = self.shares[bids.clone()].iter().map(|&share| f64::from(share));
            let bids = self.smoothed.agents[bids.clone()].iter().zip(shares);
            let mean = rate * bids.clone().map(|(&agent, share)| share * vector[agent as usize]).sum::<f64>();
            bids.for_each(|(&agent, share)| product[agent as usize] -= share * mean);
        }
        product
    }

    /// The step that adds `wants` to the weighted utilities, by preconditioned conjugate gradients. An
    /// overflow ends them early, with the step so far.
    pub fn solve(&self, wants: &[f64]) -> Vec<f64> {
        let scaled =
            |residual: &[f64]| residual.iter().zip(&self.preconditioner).map(|(a, b)| a * b).collect();
        let (mut step, mut residual) = (vec![0.0; wants.len()], wants.to_vec());
        let mut direction: Vec<f64> = scaled(&residual);
        let mut error = dot(&residual, &direction);
        let enough = SOLVED * error;
        for _ in 0..MOST_ROUNDS {
            let image = self.times(&direction);
            let length = error / dot(&direction, &image);
            if !(length.is_finite() && length > 0.0) {
                break;
            }
            step.iter_mut().zip(&direction).for_each(|(step, along)| *step += length * along);
            residual.iter_mut().zip(&image).for_each(|(left, done)| *left -= length * done);
            let next: Vec<f64> = scaled(&residual);
            let before = std::mem::replace(&mut error, dot(&residual, &next));
            if error <= enough {
                break;
            }
            direction.iter_mut().zip(next).for_each(|(along, next)| *along = next + error / before * *along);
        }
        step
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fractional::plain::estimate::{active_bids::Sample, temperature::Temperature};
    use crate::problem::testing::goods;

    #[test]
    fn a_small_step_adds_what_was_wanted() {
        let values = goods(0, 4, 200) + 1e4;
        let smoothed = Smoothed::gather(
            &values.view().into(),
            &[0.0; 4],
            Temperature(4),
            Sample::Items(1.0),
            &crate::Run::default(),
        )
        .unwrap();
        let (before, wants) = (smoothed.outcome(&[0.0; 4]), [300.0, -100.0, 0.0, -200.0]);
        let step = Laplacian::new(&smoothed, &before, &[1.0; 4], &[Some(1e-9); 4]).solve(&wants);
        for ((now, then), want) in smoothed.outcome(&step).members.iter().zip(&before.members).zip(wants) {
            assert!((now.utility - then.utility - want).abs() < 20.0);
        }
        let held = Laplacian::new(&smoothed, &before, &[1.0; 4], &[Some(1e-9), None, Some(1e-9), Some(1e-9)])
            .solve(&wants);
        assert!(held[0] > 0.0 && held[1] == 0.0);
    }
}
