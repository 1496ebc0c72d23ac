//! The bids near the top at one temperature, and the smoothed allocation that weights make of them.

use std::ops::Range;

use disjoint::DisjointSet;

use super::sample::fold_sample;
use super::{Temperature, WINDOW};
use crate::bids::{Bid, Weights};
use crate::lp::goal::Member;
use crate::{Control, Matrix, Result};

/// A share below this part of its item's largest does not tie two agents together.
const LOOSE: f64 = 0.01;
/// Bounds the factor by which a change of weight multiplies a share, as a logarithm.
const MOST_PULL: f64 = 100.0;

pub(super) struct Market {
    pub temperature: Temperature,
    /// The weights under which the bids were gathered.
    pub origin: Vec<f64>,
    /// How many items each one here stands for.
    scale: f64,
    /// Each agent's utility, and its size, from the items that have a single bid.
    sure: Vec<[f64; 2]>,
    /// The bids of each of the other items, which are *open*.
    pub open: Vec<Range<usize>>,
    pub agents: Vec<u32>,
    values: Vec<f64>,
    pulls: Vec<f64>,
}

/// The smoothed allocation under some weights.
pub(super) struct Outcome {
    pub members: Vec<Member>,
    /// The share that goes with each bid, or 0 where it is loose.
    pub shares: Vec<f64>,
    /// For each open item, its top bidder and the size of its value to that agent.
    pub tops: Vec<(usize, f64)>,
    /// The agents who share items.
    pub linked: DisjointSet,
}

/// How crowded the window is, scaled up to all the items.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Census {
    /// The bids for open items.
    pub bids: f64,
    /// Those of them that are not the top bid.
    pub rivals: f64,
    /// About how many bids will be left at the next temperature.
    pub colder_bids: f64,
    /// The mean distance of a rival from the top, as a logarithm.
    pub depth: f64,
}

impl Census {
    /// Whether cooling left the rivals in the window and drew them toward the top, as it does to exact ties.
    pub fn shows_ties_since(&self, warmer: &Self) -> bool {
        self.rivals > 0.85 * warmer.rivals && self.depth < 0.35 * warmer.depth
    }
}

impl Market {
    pub fn gather(
        valuations: &Matrix,
        log_weights: &[f64],
        temperature: Temperature,
        fraction: f64,
        control: &Control,
    ) -> Result<Self> {
        let (weights, least) = (Weights::from_logs(log_weights), temperature.least_closeness());
        let empty = || Self {
            temperature,
            origin: Vec::new(),
            scale: 1.0,
            sure: vec![[0.0; 2]; log_weights.len()],
            open: Vec::new(),
            agents: Vec::new(),
            values: Vec::new(),
            pulls: Vec::new(),
        };
        let start = || (empty(), Vec::new());
        let (blocks, scale) = fold_sample(valuations, fraction, control, start, |(block, bids), column| {
            weights.near_top(column, least, bids);
            block.add(bids);
        })?;
        let whole = blocks.into_iter().map(|(block, _)| block).reduce(Self::join).expect("there is a block");
        Ok(Self { origin: log_weights.to_vec(), scale, ..whole })
    }

    fn add(&mut self, bids: &[Bid]) {
        if let [only] = bids {
            self.sure[only.agent][0] += only.value;
            self.sure[only.agent][1] += only.value.abs();
        } else if !bids.is_empty() {
            self.open.push(self.agents.len()..self.agents.len() + bids.len());
            self.agents.extend(bids.iter().map(|bid| bid.agent as u32));
            self.values.extend(bids.iter().map(|bid| bid.value));
            self.pulls.extend(bids.iter().map(|bid| self.temperature.pull(bid.closeness)));
        }
    }

    fn join(mut self, next: Self) -> Self {
        self.sure.iter_mut().flatten().zip(next.sure.iter().flatten()).for_each(|(sum, part)| *sum += part);
        let offset = self.agents.len();
        self.open.extend(next.open.iter().map(|bids| bids.start + offset..bids.end + offset));
        self.agents.extend(next.agents);
        self.values.extend(next.values);
        self.pulls.extend(next.pulls);
        self
    }

    /// Visits each open item with the pulls of its bids under `log_weights`, and the place of the largest.
    fn for_each_open(
        &self,
        log_weights: &[f64],
        pulls: &mut [f64],
        mut visit: impl FnMut(usize, &mut [f64], usize),
    ) {
        let heat = self.temperature.value();
        let moves: Vec<_> =
            log_weights.iter().zip(&self.origin).map(|(now, then)| (now - then) / heat).collect();
        let mean = moves.iter().sum::<f64>() / moves.len() as f64;
        let for_goods: Vec<_> =
            moves.iter().map(|step| (step - mean).clamp(-MOST_PULL, MOST_PULL).exp()).collect();
        let for_chores: Vec<_> = for_goods.iter().map(|factor| factor.recip()).collect();
        for bids in &self.open {
            let factors = if self.values[bids.start] > 0.0 { &for_goods } else { &for_chores };
            let pulls = &mut pulls[bids.clone()];
            let (mut top, mut largest) = (0, 0.0);
            let gathered = self.agents[bids.clone()].iter().zip(&self.pulls[bids.clone()]);
            for (place, (pull, (&agent, gathered))) in pulls.iter_mut().zip(gathered).enumerate() {
                *pull = gathered * factors[agent as usize];
                top = if *pull > largest { place } else { top };
                largest = if *pull > largest { *pull } else { largest };
            }
            visit(bids.start, pulls, top);
        }
    }

    pub fn outcome(&self, log_weights: &[f64]) -> Outcome {
        let (mut sums, mut shares) = (self.sure.clone(), vec![0.0; self.agents.len()]);
        let mut tops = Vec::with_capacity(self.open.len());
        let (mut linked, mut groups) = (DisjointSet::with_len(sums.len()), sums.len());
        self.for_each_open(log_weights, &mut shares, |first, shares, top| {
            let (agents, values) = (&self.agents[first..], &self.values[first..]);
            let (scale, loose) = (1.0 / shares.iter().sum::<f64>(), LOOSE * shares[top]);
            for ((share, &agent), value) in shares.iter_mut().zip(agents).zip(values) {
                let (sum, worth) = (&mut sums[agent as usize], *share * scale * value);
                *sum = [sum[0] + worth, sum[1] + worth.abs()];
                *share = if *share >= loose { *share * scale } else { 0.0 };
            }
            tops.push((agents[top] as usize, self.scale * values[top].abs()));
            if groups > 1 {
                let tight = shares.iter().zip(agents).filter(|(share, _)| **share > 0.0);
                groups -=
                    tight.filter(|(_, agent)| linked.join(agents[top] as usize, **agent as usize)).count();
            }
        });
        let member = |(agent, sum): (usize, &[f64; 2])| Member {
            agent,
            log_weight: log_weights[agent],
            utility: self.scale * sum[0],
            size: self.scale * sum[1],
            ..Member::default()
        };
        Outcome { members: sums.iter().enumerate().map(member).collect(), shares, tops, linked }
    }

    pub fn census(&self, log_weights: &[f64]) -> Census {
        let (edge, colder_edge) = ((-WINDOW).exp(), (-WINDOW / 3.0).exp());
        let (mut census, mut depths) = (Census::default(), 0.0);
        self.for_each_open(log_weights, &mut vec![0.0; self.agents.len()], |_, pulls, top| {
            let above = |part: f64| pulls.iter().filter(|&&pull| pull > part * pulls[top]).count() as f64;
            let (near, nearer) = (above(edge), above(colder_edge));
            census.rivals += self.scale * (near - 1.0);
            census.bids += if near > 1.0 { self.scale * near } else { 0.0 };
            census.colder_bids += if nearer > 1.0 { self.scale * nearer } else { 0.0 };
            // The bits of a positive float are its binary logarithm, near enough.
            let near = pulls.iter().filter(|&&pull| pull > edge * pulls[top]);
            depths += near.map(|pull| ((pulls[top].to_bits() - pull.to_bits()) >> 32) as f64).sum::<f64>();
        });
        let unit = std::f64::consts::LN_2 / f64::from(1 << 20) * self.temperature.value();
        Census { depth: unit * self.scale * depths / census.rivals.max(1.0), ..census }
    }
}
