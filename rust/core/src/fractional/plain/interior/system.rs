//! The linear system of one interior-point step, in the changes of the agents' log weights.
//!
//! Each pair is an edge between its agent and its item. With the items eliminated, the matrix is a graph Laplacian
//! that is not quite symmetric, so it is solved by generalised conjugate residuals (Eisenstat, Elman and Schultz,
//! 1983).

use super::elimination::{Factors, Graph, Neighbour};
use crate::fractional::plain::estimate::dot;
use crate::support::lists::Lists;

/// Rounds end when the residual has fallen to this part. The next step makes up for the rest.
const SOLVED: f64 = 0.03;
const MOST_ROUNDS: usize = 30;

/// Factors that took no more rounds than this serve the next step too. Making them costs some twenty rounds.
const FEW_ROUNDS: usize = 6;

/// One pair, with its primal and its dual variable.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub agent: u32,
    /// In the agent's unit.
    pub value: f64,
    pub share: f64,
    pub slack: f64,
    /// How fast the share falls as the slack grows.
    pub rate: f64,
}

/// What is kept from one step to the next.
pub(super) struct Preconditioner {
    /// It is empty, and only lends its memory.
    graph: Graph,
    factors: Option<Factors>,
}

impl Preconditioner {
    pub fn new(agents: usize) -> Self {
        Self { graph: Graph::new(agents), factors: None }
    }
}

pub(super) struct System<'a> {
    pub items: &'a Lists<Variable>,
    /// The diagonal: how fast each agent's target falls as its log weight rises.
    pub grounds: Vec<f64>,
}

impl System<'_> {
    fn factor(&self, graph: &mut Graph) -> Factors {
        let mut star = Vec::new();
        for (item, pairs) in self.items.iter().enumerate() {
            star.clear();
            star.extend(pairs.iter().map(|pair| Neighbour {
                node: pair.agent,
                out: pair.rate as f32,
                back: (pair.rate * pair.value.abs()) as f32,
            }));
            graph.add_star(&mut star, 0.0, item);
        }
        graph.factor(self.grounds.clone())
    }

    /// The step that adds `wants` to the utilities.
    pub fn solve(&self, wants: Vec<f64>, kept: &mut Preconditioner) -> Vec<f64> {
        let is_fresh = kept.factors.is_none();
        let factors = kept.factors.take().unwrap_or_else(|| self.factor(&mut kept.graph));
        let enough = SOLVED.powi(2) * dot(&wants, &wants);
        let (mut step, mut residual) = (vec![0.0; wants.len()], wants);
        // Directions, and their images, which are orthogonal.
        let mut earlier: Vec<(Vec<f64>, Vec<f64>, f64)> = Vec::new();
        while earlier.len() < MOST_ROUNDS && dot(&residual, &residual) > enough {
            let mut direction = factors.solve(&residual);
            let mut image = self.times(&direction);
            for (old_direction, old_image, square) in &earlier {
                let overlap = dot(&image, old_image) / square;
                add(&mut direction, -overlap, old_direction);
                add(&mut image, -overlap, old_image);
            }
            let square = dot(&image, &image);
            let length = dot(&residual, &image) / square;
            if !length.is_finite() {
                break;
            }
            add(&mut step, length, &direction);
            add(&mut residual, -length, &image);
            earlier.push((direction, image, square));
        }
        kept.factors = (is_fresh && earlier.len() <= FEW_ROUNDS).then_some(factors);
        step
    }

    fn times(&self, step: &[f64]) -> Vec<f64> {
        let mut product: Vec<_> = self.grounds.iter().zip(step).map(|(ground, own)| ground * own).collect();
        for pairs in self.items.iter() {
            let price = mean(pairs, |pair| pair.rate * step[pair.agent as usize]);
            for pair in pairs {
                let agent = pair.agent as usize;
                product[agent] += pair.rate * pair.value.abs() * (step[agent] - price);
            }
        }
        product
    }
}

/// The sum of a `term` over the pairs of an item, over that of their rates.
#[inline]
pub(super) fn mean(pairs: &[Variable], term: impl Fn(&Variable) -> f64) -> f64 {
    let (terms, rates) =
        pairs.iter().fold((0.0, 0.0), |sums, pair| (sums.0 + term(pair), sums.1 + pair.rate));
    terms / rates
}

fn add(vector: &mut [f64], times: f64, other: &[f64]) {
    vector.iter_mut().zip(other).for_each(|(own, other)| *own += times * other);
}
