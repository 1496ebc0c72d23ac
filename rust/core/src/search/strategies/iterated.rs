//! Iterated local search (Lourenço, Martin and Stützle, 2003) on a sum of convex penalties: chains lead to a
//! local optimum, a kick leaves it, chains repair the harm, and the outcome stays unless it is much worse.
//!
//! With logarithms the sum is the Nash product. With exponentials it stands in for leximin where rows have
//! gaps, as opening an item helps some agents and harms others at once.

use std::ops::Range;

use fastrand::Rng;

use super::strategy::{Strategy, Turn, ruler};
use crate::problem::unit::Unit;
use crate::search::moves::bundles::Bundles;
use crate::search::moves::descent::{Descent, draw};
use crate::search::moves::penalty::{Exponential, Logarithm, Penalty};
use crate::search::pairs::graph::Pair;
use crate::support::tolerances::LEAST_LOG_RISE;

/// The kicks of the shortest attempt, for each agent.
const ATTEMPT: u64 = 16;
/// How much the latest loss counts in the typical one.
const MEMORY: f64 = 0.02;
/// Where items may close, the part of kicks that close one.
const CLOSINGS: f64 = 0.1;
/// The factors between the exponential penalties of neighbouring scores. Each attempt draws its own.
const BASES: Range<f64> = 5.0..50.0;

struct Settings {
    /// The loss that is usually accepted, as a part of the typical loss of a kick. Each attempt draws its own.
    tolerances: Range<f64>,
    /// The most searches that repair one kick.
    repairs: usize,
    /// The most links that one search grows. Each attempt draws its own.
    most_links: Range<f64>,
    /// Under rows, the part of kicks that give an agent a whole new bundle.
    responses: f64,
}

const FOR_PRODUCT: Settings =
    Settings { tolerances: 0.05..2.0, repairs: 24, most_links: 500.0..501.0, responses: 0.1 };
/// Without costs little prunes a chain, so many short searches do best. The typical loss is that of a low score,
/// and would drown the differences among high ones.
const FOR_LEXIMIN: Settings =
    Settings { tolerances: 0.001..0.05, repairs: 4, most_links: 6.0..30.0, responses: 0.0 };

/// The penalties of each attempt, given the allocation that it starts from.
type Draw<'a, P> = Box<dyn Fn(&Bundles, &mut Rng) -> Vec<P> + Send + 'a>;

pub(crate) struct Iterated<'a, P> {
    descent: Descent<'a, P>,
    penalties: Draw<'a, P>,
    settings: Settings,
    attempts: u64,
    kicks_left: u64,
    tolerance: f64,
    /// The mean logarithm of the recent losses.
    typical_loss: Option<f64>,
    /// How far this strategy is above the highest point of its attempt.
    height: f64,
    /// Whether the allocation has changed since it was last reported.
    has_news: bool,
}

impl<'a> Iterated<'a, Logarithm> {
    /// The `entitlements` are at most 1, and the graph's costs come from these `weights`.
    pub fn product(bundles: Bundles<'a>, entitlements: &'a [f64], weights: &'a [f64], rng: Rng) -> Self {
        let baselines = bundles.graph.terms.scoring.baselines;
        let own = move |agent: usize| Logarithm::new(entitlements[agent], baselines[agent], weights[agent]);
        Self::new(bundles, Box::new(move |_, _| (0..weights.len()).map(own).collect()), FOR_PRODUCT, rng)
    }
}

impl<'a> Iterated<'a, Exponential> {
    /// The graph has no costs.
    pub fn leximin(bundles: Bundles<'a>, unit: Unit, rng: Rng) -> Self {
        Self::new(
            bundles,
            Box::new(move |bundles, rng| Exponential::for_all(bundles, unit, draw(rng, BASES), 1.0)),
            FOR_LEXIMIN,
            rng,
        )
    }
}

impl<'a, P: Penalty> Iterated<'a, P> {
    fn new(bundles: Bundles<'a>, penalties: Draw<'a, P>, settings: Settings, rng: Rng) -> Self {
        let mut descent = Descent::new(bundles, rng);
        descent.effort.links = descent.effort.links.min(settings.most_links.end as usize);
        for (agent, penalty) in penalties(&descent.bundles, &mut descent.rng).into_iter().enumerate() {
            descent.penalties[agent] = penalty;
            descent.wake(agent);
        }
        Self {
            descent,
            penalties,
            settings,
            attempts: 0,
            kicks_left: 0,
            tolerance: 0.0,
            typical_loss: None,
            height: 0.0,
            has_news: false,
        }
    }

    /// Follows chains until none gains, `steps` are taken or it is late. Returns where that ends.
    pub fn climb(mut self, steps: u64, run: &crate::Run) -> Vec<Pair> {
        while self.descent.bundles.work < steps && !run.is_over() && self.descend() {}
        self.descent.bundles.held()
    }

    /// One search from a waiting agent. False if none waits.
    fn descend(&mut self) -> bool {
        let Some(agent) = self.descent.next_waiting() else { return false };
        self.has_news |= self.descent.improve(agent);
        self.height += self.descent.gain;
        self.descent.keep();
        true
    }

    fn restart(&mut self, best: &[Pair]) {
        self.attempts += 1;
        self.kicks_left = ATTEMPT * ruler(self.attempts) * self.descent.bundles.graph.terms.agents() as u64;
        self.tolerance = draw(&mut self.descent.rng, self.settings.tolerances.clone());
        self.height = 0.0;
        self.descent.draw_effort();
        self.descent.effort.links = self
            .descent
            .effort
            .links
            .min(draw(&mut self.descent.rng, self.settings.most_links.clone()) as usize);
        for agent in self.descent.bundles.adopt(best).unwrap_or_default() {
            self.descent.wake(agent);
        }
        let penalties = (self.penalties)(&self.descent.bundles, &mut self.descent.rng);
        self.descent.penalties[..penalties.len()].copy_from_slice(&penalties);
    }

    /// Forces one pair, and keeps the outcome or takes it back.
    fn kick(&mut self) {
        self.kicks_left -= 1;
        let agent = self.descent.rng.usize(..self.descent.bundles.graph.terms.agents());
        let Some(wanted) = self.descent.draw_pair(agent) else { return };
        let bearable = self.tolerance * self.typical_loss.map_or(0.0, f64::exp) * self.descent.rng.f64().ln()
            - LEAST_LOG_RISE;
        let (graph, kind) = (self.descent.bundles.graph, self.descent.rng.f64());
        let closing = (graph.terms.rows.has_gaps() && kind > 1.0 - CLOSINGS)
            .then(|| self.descent.rng.usize(..graph.terms.items));
        let is_forced = if closing.is_some_and(|item| self.descent.close(item)) {
            true
        } else if self.descent.bundles.state.is_some() && kind < self.settings.responses {
            self.descent.respond(agent, self.descent.penalties[agent].rate())
        } else {
            self.descent.force(wanted)
        };
        if is_forced {
            self.repair(wanted);
        }
        let gain = self.descent.gain;
        if is_forced && gain < -LEAST_LOG_RISE {
            let loss = (-gain).ln();
            self.typical_loss =
                Some(self.typical_loss.map_or(loss, |typical| typical + MEMORY * (loss - typical)));
        }
        self.descent.wake_nobody();
        if is_forced && gain > bearable {
            self.height += gain;
            self.has_news |= gain > LEAST_LOG_RISE;
            self.descent.keep();
        } else {
            self.descent.take_back();
        }
    }

    /// Follows the chains that gain while `pinned` stays where it is.
    fn repair(&mut self, pinned: u32) {
        self.descent.bundles.pinned = Some(pinned);
        let mut freed = if P::IS_TWO_SIDED { Vec::new() } else { self.descent.moved_items() };
        while let Some(&item) = freed.last() {
            freed.truncate(freed.len() - usize::from(!self.descent.offer_copy(item)));
        }
        for _ in 0..self.settings.repairs {
            let Some(agent) = self.descent.next_waiting() else { break };
            self.descent.improve(agent);
        }
        self.descent.bundles.pinned = None;
    }
}

impl<P: Penalty + Send> Strategy for Iterated<'_, P> {
    fn advance(&mut self, turn: Turn) -> Option<Vec<Pair>> {
        let (end, mut peak) = (self.descent.bundles.work + turn.steps, None);
        while self.descent.bundles.work < end && !turn.run.is_over() {
            if self.descend() {
                continue;
            }
            if self.height > LEAST_LOG_RISE {
                (self.height, self.has_news, peak) = (0.0, false, Some(self.descent.bundles.held()));
            } else if self.kicks_left > 0 {
                self.kick();
            } else if self.has_news || peak.is_some() {
                break;
            } else {
                self.restart(&turn.best.held);
            }
        }
        // Even below its peak, an allocation may have better parts than the best.
        peak.or_else(|| std::mem::take(&mut self.has_news).then(|| self.descent.bundles.held()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::strategies::testing::{part_solved, run};

    #[test]
    fn alone_it_nearly_always_finds_the_highest_product() {
        let part = part_solved(2, |case, start, bundles, weights, _| {
            let powers = Vec::from_iter(case.divisors.iter().map(|entitlement| entitlement / 2.0));
            run(case, start, 2000, Iterated::product(bundles, &powers, weights, Rng::with_seed(0)))
        });
        assert!(part[0] > 0.98 && part[1] > 0.85, "{part:?}");
    }

    #[test]
    fn with_exponentials_it_nearly_always_finds_the_leximin_allocation() {
        let part = part_solved(0, |case, start, bundles, _, unit| {
            let graph = bundles.graph.with_costs(|_| 0.0, |pair| -pair.value);
            run(
                case,
                start,
                2000,
                Iterated::leximin(Bundles::new(&graph, None, start).unwrap(), unit, Rng::with_seed(0)),
            )
        });
        assert!(part[0] > 0.9 && part[1] > 0.85, "{part:?}");
    }
}
