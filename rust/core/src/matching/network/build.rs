//! From valuations and terms to their network.

use super::graph::{Arc, Network, UNPLACED};
use super::options::Options;
use crate::problem::objectives::{Choice, FREE, Objective, levels};
use crate::problem::structure::Nesting;
use crate::support::lists::Lists;
use crate::{Matrix, Result, Rule, Run, Terms};

impl Network {
    /// The network of terms whose structure is a matching. `order` lists the agents as they are to be numbered.
    pub fn new(valuations: &Matrix, terms: &Terms, rule: Rule, order: &[usize], run: &Run) -> Result<Self> {
        let (mut network, mut options) = (Self::of_links(terms), Options::new(valuations, terms));
        let (sink, mut arcs) = (network.sink(), Vec::new());
        for (node, &agent) in (0..).zip(order) {
            run.check()?;
            let mut add = |range: usize, value: f64, level: u32| {
                network.choices.push(Choice::new(terms, agent, range.checked_sub(terms.items), value));
                arcs.push(Arc { ends: [node, sink + range as u32], level });
            };
            options.read(agent, |range, value| add(range, value, FREE));
            add(0, 0.0, UNPLACED);
            network.lists.push(arcs.drain(..));
        }
        let levels = levels(&terms.scoring, rule, &network.choices, run)?;
        let options = network.lists.entries_mut()[network.bounds.len()..].iter_mut().zip(levels);
        options.filter(|(arc, _)| arc.level == FREE).for_each(|(arc, level)| arc.level = level);
        match Objective::all(terms, rule).first() {
            Some(&first) => network.set_costs(terms, first, UNPLACED),
            None => network.choices = Vec::new(),
        }
        Ok(network)
    }

    /// Sets the costs of `objective`, for which the options below `level` are out of the question.
    pub fn set_costs(&mut self, terms: &Terms, objective: Objective, level: u32) {
        let links = self.bounds.len();
        let costs =
            objective.costs(terms, &self.choices, |option| self.arcs()[links + option].level >= level);
        self.costs = [vec![0; links], costs].concat();
    }

    fn of_links(terms: &Terms) -> Self {
        let Nesting { groups, parents } = Nesting::of(terms).expect("the groups are nested");
        let (agents, items) = (terms.agents(), terms.items);
        let link =
            |tail: usize, head: usize| Arc { ends: [tail, head].map(|at| (agents + at) as u32), level: FREE };
        let upward = parents.iter().enumerate();
        let upward =
            upward.map(|(child, parent)| link(items + child, parent.map_or(0, |group| 2 * items + group)));
        let mut lists = Lists::EMPTY;
        lists.push(upward.chain((2..2 * items).map(|range| link(range / 2, range))));
        let copies = (0..items).map(|item| terms.copies(item));
        let copies = copies.chain(groups.iter().map(|group| group.counts(0)));
        let capped = |count: i64| count.min(agents as i64 + 1) as i32;
        let mut bounds: Vec<_> = copies.map(|(least, most)| (capped(least), capped(most))).collect();
        bounds.resize(lists.entries().len(), (0, capped(i64::MAX)));
        let nodes = agents + 2 * items + groups.len();
        Self { agents, items, nodes, lists, bounds, choices: Vec::new(), costs: Vec::new() }
    }
}
