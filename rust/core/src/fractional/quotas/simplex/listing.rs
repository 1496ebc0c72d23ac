//! Column generation: which of all the pairs are *listed* as variables.

use super::face::mentioned;
use super::ray::Ray;
use super::tableau::{Place, Tableau, Variable};
use crate::Result;
use crate::fractional::quotas::algebra::number::Number;
use crate::fractional::quotas::model::{Edge, Model};
use crate::fractional::quotas::shortlist::{Nearness, best_pairs, in_order, nearest_pairs};

/// The pairs that one round of pricing lists for a node, beyond a part of its count.
const WIDTH: usize = 4;
const COUNT_PART: f64 = 0.25;
/// Every reduced cost is at least about this part of a typical item, so that tied pivots do not go in circles.
pub const TIE_BREAK: f64 = 1e-6;

impl<N: Number> Tableau<N> {
    /// Lists `pair` at a bound. If the objective would rather move it, it is the first to move when that helps.
    pub fn list_at(&mut self, model: &Model, pair: Edge, place: Place) {
        self.list(Variable { pair, place, fixed: false, reduced_cost: N::ZERO });
        self.weigh(model, self.variables.len() - 1, model.sizes.perturbation);
    }

    /// Takes the reduced cost of a pair or a count from the objective's dual, and adds about `tie_break` of it.
    pub fn weigh(&mut self, model: &Model, at: usize, tie_break: f64) {
        let Variable { pair, place, .. } = self.variables[at];
        let weighted_unit =
            if at < self.rows() { N::ZERO } else { model.weighted_unit(&self.dual, pair.agent as usize) };
        let loss = place
            .inward(weighted_unit * N::of(tie_break * pair.perturbation()) - self.profit(at, &self.dual));
        let least =
            (loss.abs() + weighted_unit) * N::of(tie_break.min(TIE_BREAK) * (1.0 + pair.perturbation()));
        self.variables[at].reduced_cost = loss.larger(N::ZERO) + least;
    }

    /// Whether `pair` is on the face and not listed.
    fn is_unlisted(&self, pair: &Edge) -> bool {
        let [of_agent, of_item] = [pair.agent, pair.item].map(|node| &self.listed[node as usize]);
        let shorter = if of_agent.len() < of_item.len() { of_agent } else { of_item };
        self.face.deciding(pair).is_none()
            && shorter.iter().all(|&at| self.variables[at as usize].pair.key() != pair.key())
    }

    /// Lists the pairs that the objective is nearest to using. With `prune`, unused pairs must earn their place
    /// anew.
    pub fn relist(&mut self, model: &Model, prune: bool) -> Result<()> {
        if prune {
            self.prune();
        }
        let dual: Vec<_> = self.dual.iter().map(|number| number.float()).collect();
        let heaviest =
            (0..model.pairs.agents).map(|agent| model.weighted_unit(&dual, agent)).fold(0.0, f64::max);
        let nearness =
            Nearness { noise: model.sizes.perturbation * heaviest, depth: f64::INFINITY, part: COUNT_PART };
        let found = nearest_pairs(model, &dual, nearness, |pair| self.is_unlisted(pair))?;
        in_order(found).into_iter().for_each(|pair| self.list_at(model, pair, Place::Low));
        Ok(())
    }

    /// Drops the unused pairs that are off the face or that the objective does not want.
    fn prune(&mut self) {
        let mut names: Vec<_> = (0..self.rows()).collect();
        self.listed.iter_mut().for_each(Vec::clear);
        for variable in self.variables.split_off(self.rows()) {
            names.push(self.variables.len());
            let is_wanted = !variable.fixed && variable.pair.profit(&self.dual, self.nodes).total > N::ZERO;
            if variable.place != Place::Low || is_wanted {
                self.list(variable);
            }
        }
        self.basis.iter_mut().for_each(|variable| *variable = names[*variable]);
    }

    /// Lists some pairs that would help along `ray`, the cheapest first, and says whether there are any.
    pub fn list_helpers(&mut self, model: &Model, ray: &Ray<N>) -> Result<bool> {
        // An agent that the ray does not mention can help only by taking an item with a negative price.
        let may_help = |&node: &usize| node < model.pairs.agents || ray.dense[node] > N::ZERO;
        let nodes: Vec<_> = mentioned(&ray.entries, &ray.dense, self.nodes).filter(may_help).collect();
        let merit = |pair: &Edge| {
            let help = pair.profit(&ray.dense, self.nodes).net();
            if help > N::ZERO {
                let tie_break = model.perturbation(&self.dual, pair);
                ((pair.profit(&self.dual, self.nodes).total - tie_break) / help).float().max(f64::MIN)
            } else {
                f64::NEG_INFINITY
            }
        };
        let found = self.best_unlisted(model, &nodes, merit)?;
        found.iter().for_each(|&pair| self.list_at(model, pair, Place::Low));
        Ok(!found.is_empty())
    }

    /// For each of `nodes`, a few unlisted pairs of the highest merit.
    pub fn best_unlisted(
        &self,
        model: &Model,
        nodes: &[usize],
        merit: impl Fn(&Edge) -> f64 + Sync,
    ) -> Result<Vec<Edge>> {
        let width = |node: usize| WIDTH + (COUNT_PART * model.sizes.counts[node] as f64) as usize;
        best_pairs(model, nodes, width, merit, |pair| self.is_unlisted(pair))
    }
}
