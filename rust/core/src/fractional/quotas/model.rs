//! The LP under quotas, and a point of it.
//!
//! It has a *row* for the count of each node, agents first, and then one for each agent's utility. A *dual*
//! has a number for each row: minus each agent's toll, minus each item's price, and then each agent's weight.
//! A pair's *profit* is its bid less the item's price, which is minus its reduced cost.

use super::algebra::number::{Number, Sum};
use crate::problem::pairs::Pairs;
use crate::support::hash::pair_fraction;
use crate::support::parallel;
use crate::{Matrix, Result, Run, Scoring, Share, Terms};

/// A chore this many times the size of all that an agent holds stands for "cannot", and is not typical.
const PROHIBITIVE: f64 = 1e3;

/// How far to go beyond the highest minimum.
#[derive(Clone, Debug)]
pub enum Objective {
    /// To the highest sum of utilities under the estimate's weights, which favour the worse off.
    Minimum,
    /// To the highest sum of utilities under these positive weights.
    Sum(Vec<f64>),
    /// Through all the levels.
    Leximin,
}

/// An agent and an item that it may have.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Edge {
    pub agent: u32,
    /// The node of the item.
    pub item: u32,
    pub value: f64,
}

impl Edge {
    /// The pair of two nodes in either order.
    #[inline(always)]
    pub fn of(node: usize, partner: usize, value: f64) -> Self {
        Self { agent: node.min(partner) as u32, item: node.max(partner) as u32, value }
    }

    #[inline(always)]
    pub fn key(&self) -> u64 {
        u64::from(self.agent) << 32 | u64::from(self.item)
    }

    /// From -1/2 to 1/2, as if at random.
    #[inline(always)]
    pub fn perturbation(&self) -> f64 {
        pair_fraction(self.agent as usize, self.item as usize) - 0.5
    }

    /// The bid less the item's price, under `dual` with weights from row `nodes` on.
    #[inline(always)]
    pub fn profit<N: Number>(&self, dual: &[N], nodes: usize) -> Sum<N> {
        let agent = self.agent as usize;
        self.profit_at(dual[nodes + agent], dual[agent], dual[self.item as usize])
    }

    /// The same from the three numbers of a dual that it depends on.
    #[inline(always)]
    pub fn profit_at<N: Number>(&self, weight: N, of_agent: N, of_item: N) -> Sum<N> {
        let worth = weight * N::of(self.value);
        Sum { total: worth + of_agent + of_item, size: worth.abs() + of_agent.abs() + of_item.abs() }
    }
}

/// What one pass over the pairs finds.
#[derive(Clone, Debug)]
pub(super) struct Sizes {
    /// For each agent, the typical size of a value other than 0.
    pub units: Vec<f64>,
    /// For each agent, the sum of the sizes of its values.
    pub totals: Vec<f64>,
    /// The number of pairs.
    pub pairs: usize,
    /// For each node, its count in some allocation within the quotas.
    pub counts: Vec<usize>,
    /// The part of a typical item by which the objective's profits are perturbed, so that no two tie.
    pub perturbation: f64,
}

impl Sizes {
    pub fn of(pairs: &Pairs, start: &[Share], run: &Run) -> Result<Self> {
        let (mut counts, mut largest) = (vec![0; pairs.nodes()], vec![0.0_f64; pairs.agents]);
        for &Share { agent, item, .. } in start {
            counts[agent] += 1;
            counts[pairs.agents + item] += 1;
            largest[agent] = largest[agent].max(pairs.value(agent, item).abs());
        }
        let read = |agent: usize| {
            let prohibitive = if largest[agent] > 0.0 { -PROHIBITIVE * largest[agent] } else { f64::MIN };
            // The bits of a float are close to its logarithm, so their mean is close to the geometric mean.
            let (mut total, mut bits, mut valued, mut all) = (0.0, 0, 0, 0);
            pairs.for_each(
                agent,
                #[inline(always)]
                |_, value| {
                    let counts = u64::from((value != 0.0) & (value > prohibitive));
                    (total, bits) = (total + value.abs(), bits + counts * (value.abs().to_bits() >> 32));
                    (valued, all) = (valued + counts, all + 1);
                },
            );
            let unit = bits.checked_div(valued).map_or(1.0, |mean| f64::from_bits(mean.max(1) << 32));
            run.check().map(|()| (unit, (total, all)))
        };
        let (units, (totals, degrees)): (_, (_, Vec<usize>)) =
            parallel::map(pairs.agents, read).collect::<Result<_>>()?;

        Ok(Self { units, totals, pairs: degrees.iter().sum(), counts, perturbation: 0.0 })
    }
}

pub(super) struct Model<'a> {
    pub terms: Terms<'a>,
    pub pairs: Pairs<'a>,
    pub scoring: Scoring<'a>,
    pub sizes: &'a Sizes,
    pub run: &'a Run,
}

impl<'a> Model<'a> {
    pub fn new(valuations: &'a Matrix, terms: &Terms<'a>, sizes: &'a Sizes, run: &'a Run) -> Self {
        Self { terms: *terms, pairs: Pairs::new(valuations, terms), scoring: terms.scoring, sizes, run }
    }

    pub fn pair(&self, share: &Share) -> Edge {
        Edge::of(share.agent, self.pairs.agents + share.item, self.pairs.value(share.agent, share.item))
    }

    /// What is taken off the profit of `pair` to break ties.
    pub fn perturbation<N: Number>(&self, dual: &[N], pair: &Edge) -> N {
        self.weighted_unit(dual, pair.agent as usize) * N::of(self.sizes.perturbation * pair.perturbation())
    }

    /// The one of `agents` whose typical item weighs least under `dual`.
    pub fn lightest(&self, dual: &[f64], agents: &[usize]) -> usize {
        let weight = |&agent: &usize| self.weighted_unit(dual, agent);
        agents.iter().copied().min_by(|a, b| weight(a).total_cmp(&weight(b))).expect("there are agents")
    }

    /// What a typical item weighs for `agent` under `dual`.
    pub fn weighted_unit<N: Number>(&self, dual: &[N], agent: usize) -> N {
        dual[self.pairs.nodes() + agent].abs() * N::of(self.sizes.units[agent])
    }
}

/// Amounts and a dual that are nearly optimal, for the simplex method to start from.
pub(super) struct Point {
    /// The pairs worth listing and their amounts, those nearest to changing hands first.
    pub pairs: Vec<(Edge, f64)>,
    pub dual: Vec<f64>,
    /// No weight of the dual is below these. If a sum was asked for, they are its weights on the scale of the dual.
    pub least_weights: Vec<f64>,
    /// For each agent, the part of its weight that is due to its floor: 0 unless it is at the level.
    pub floors: Vec<f64>,
    /// The lowest score.
    pub level: f64,
    /// About how far off a profit is, and the same as a part of the heaviest agent's typical bid.
    pub barrier: f64,
    pub perturbation: f64,
}

impl Point {
    /// The count of each node, and the utility of each agent.
    pub fn sums(&self, model: &Model) -> (Vec<f64>, Vec<f64>) {
        let (mut counts, mut utilities) = (vec![0.0; model.pairs.nodes()], vec![0.0; model.pairs.agents]);
        for &(Edge { agent, item, value }, amount) in &self.pairs {
            counts[agent as usize] += amount;
            counts[item as usize] += amount;
            utilities[agent as usize] += amount * value;
        }
        (counts, utilities)
    }

    /// Lists every pair of `model`.
    pub fn list_all(&mut self, model: &Model) {
        for agent in 0..model.pairs.agents {
            model.pairs.for_each(agent, |item, value| self.pairs.push((Edge::of(agent, item, value), 0.0)));
        }
        self.pairs.sort_by_key(|pair| pair.0.key());
        self.pairs.dedup_by_key(|pair| pair.0.key());
    }
}
