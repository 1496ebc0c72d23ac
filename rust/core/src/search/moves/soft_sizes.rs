//! Limits on sizes as penalties, which lets a search cross allocations that break them: the strategic oscillation
//! of Yagiura, Ibaraki and Glover (2004) for generalised assignment. Where capacities are tight, few chains keep them.

use crate::search::pairs::graph::Graph;
use crate::state::{Constraint, State};
use crate::support::table::Table;

/// What it costs to break each limit on sizes.
#[derive(Clone, Debug)]
pub(crate) struct SoftSizes {
    /// For each agent, what its items are worth on the scale of costs, for each unit of their sizes.
    units: Vec<f64>,
    /// For each slot of the state, the rate of penalty in those units, beyond `least`.
    rates: Table<f64>,
    /// The constraints whose rate is above the least.
    raised: Vec<Constraint>,
    least: f64,
}

impl SoftSizes {
    /// `None` if no row is on sizes.
    pub fn new(graph: &Graph, state: &State, weights: &[f64]) -> Option<Self> {
        let rows = graph.terms.rows;
        let unit = |(agent, weight): (usize, &f64)| {
            let (mut worth, mut size) = (0.0, 0.0);
            for pair in graph.of_agent.of(agent).iter().map(|&pair| graph.pair(pair)) {
                let sizes = rows
                    .of_pair(agent, pair.item as usize)
                    .filter(|entry| rows.all()[entry.0].limits_sizes());
                sizes.for_each(|(_, own)| (worth, size) = (worth + pair.value.abs(), size + own));
            }
            Some(weight * worth / size).filter(|unit: &f64| unit.is_normal()).unwrap_or(*weight)
        };
        rows.all().iter().any(|row| row.limits_sizes()).then(|| Self {
            units: weights.iter().enumerate().map(unit).collect(),
            rates: Table::new(state.slots()),
            raised: Vec::new(),
            least: 1.0,
        })
    }

    #[inline]
    fn rate(&self, state: &State, constraint: Constraint, agent: usize) -> f64 {
        self.units[agent] * (self.least + self.rates.get(state.slot(constraint)))
    }

    /// The present penalty of `agent`. This and the next stay out of line, so that other searches pay nothing.
    #[inline(never)]
    pub fn penalty(&self, state: &State, agent: usize) -> f64 {
        let is_own = |row: usize, index: usize| index == agent && state.terms.rows.all()[row].limits_sizes();
        let own = state
            .broken()
            .iter()
            .filter(|&&constraint| matches!(constraint, Constraint::Row(row, index) if is_own(row, index)));
        own.map(|&constraint| self.rate(state, constraint, agent) * state.violation(constraint, 0.0).abs())
            .sum()
    }

    /// What it adds to that if an agent takes one of its pairs and gives up another.
    #[inline(never)]
    pub fn change(&self, state: &State, graph: &Graph, taken: u32, given: u32) -> f64 {
        let ([taken, given], mut total) = ([taken, given].map(|pair| graph.pair(pair)), 0.0);
        let agent = taken.agent as usize;
        if agent == state.terms.agents() {
            return 0.0;
        }
        state.for_each_size(agent, taken.item as usize, given.item as usize, |constraint, change| {
            let [after, before] = [change, 0.0].map(|change| state.violation(constraint, change).abs());
            total += self.rate(state, constraint, agent) * (after - before);
        });
        total
    }

    /// Sets every rate to `least`.
    pub fn reset(&mut self, state: &State, least: f64) {
        self.raised.drain(..).for_each(|constraint| self.rates.set(state.slot(constraint), 0.0));
        self.least = least;
    }

    /// Multiplies the rate of each constraint by the `factor` for whether it is broken, within `least` and `most`.
    pub fn reweigh(&mut self, state: &State, most: f64, mut factor: impl FnMut(bool) -> f64) {
        let fresh =
            state.broken().iter().filter(|&&constraint| self.rates.get(state.slot(constraint)) == 0.0);
        self.raised.extend(fresh);
        self.raised.retain(|&constraint| {
            let (slot, is_broken) = (state.slot(constraint), state.violation(constraint, 0.0) != 0.0);
            let rate = ((self.least + self.rates.get(slot)) * factor(is_broken)).clamp(self.least, most);
            self.rates.set(slot, rate - self.least);
            rate > self.least
        });
    }
}
