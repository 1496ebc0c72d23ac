//! The pivot row, as a dual ray: it says which variables can bring a basic one back to its bound, or proves
//! that none can. A variable's *help* is its entry in that row, positive if leaving its own bound would do
//! so.

use super::face::mentioned;
use super::tableau::{Place, Tableau, Variable};
use crate::fractional::quotas::algebra::inverse::Entries;
use crate::fractional::quotas::algebra::number::{Number, Sum};

/// If a ray mentions more than one row in this many, reading all listed pairs in order is quicker.
const DENSE: usize = 6;
/// The rounds of correction for a ray in doubt, and the part of an entry whose correction shows it to be 0.
const REFINEMENTS: usize = 2;
const SPURIOUS: f64 = 0.5;

/// A variable's profit under the ray is how far each unit of it moves the basic variable inward.
pub struct Ray<N> {
    pub slot: usize,
    /// The bound that the basic variable breaks.
    pub place: Place,
    pub entries: Entries<N>,
    pub dense: Vec<N>,
    helps: Vec<(usize, N)>,
    movable: usize,
}

impl<N: Number> Ray<N> {
    pub fn new(rows: usize) -> Self {
        Self {
            slot: 0,
            place: Place::Low,
            entries: Vec::new(),
            dense: vec![N::ZERO; rows],
            helps: Vec::new(),
            movable: 0,
        }
    }

    /// Becomes the ray of the variable in `slot`, and returns how many variables that took a look at.
    pub fn compute(&mut self, tableau: &mut Tableau<N>, slot: usize, place: Place, with_care: bool) -> usize {
        self.entries.iter().for_each(|entry| self.dense[entry.0] = N::ZERO);
        self.entries = tableau.inverse.solve_row([(slot, place.inward(N::of(-1.0)))]);
        self.entries.iter().for_each(|&(row, value)| self.dense[row] = value);
        (self.slot, self.place) = (slot, place);
        if with_care {
            (0..REFINEMENTS).for_each(|_| self.refine(tableau));
        }
        self.price(tableau)
    }

    /// Drops the entries that are rounding errors beside the largest. Values that are proportional but for their own
    /// rounding leave such entries, and no correction removes them.
    pub fn drop_dust(&mut self, tableau: &Tableau<N>, units: &[f64]) {
        let size = |&(row, entry): &(usize, N)| {
            entry.abs() * N::of(row.checked_sub(tableau.nodes).map_or(1.0, |agent| units[agent]))
        };
        let largest = self.entries.iter().map(size).fold(N::ZERO, N::larger);
        self.entries
            .extract_if(.., |entry| size(entry).is_noise(largest))
            .for_each(|entry| self.dense[entry.0] = N::ZERO);
        self.price(tableau);
    }

    /// Finds the helps, and returns how many variables that took a look at.
    fn price(&mut self, tableau: &Tableau<N>) -> usize {
        let mut helps = std::mem::take(&mut self.helps);
        helps.resize(helps.len().max(tableau.variables.len() + 1), (0, N::ZERO));
        let (mut kept, mut seen) = (0, tableau.variables.len());
        if self.is_dense(tableau) {
            let (slacks, pairs) = tableau.variables.split_at(tableau.rows());
            for &(row, value) in self.entries.iter().filter(|entry| !slacks[entry.0].fixed) {
                kept = note(&mut helps, kept, row, &slacks[row], Sum::of([-value]));
            }
            let (dense, nodes, helps) = (&self.dense[..], tableau.nodes, &mut helps[..]);
            for (at, variable) in (slacks.len()..).zip(pairs) {
                kept = note(helps, kept, at, variable, variable.pair.profit(dense, nodes));
            }
        } else {
            seen = 0;
            self.for_each_touched(
                tableau,
                #[inline(always)]
                |at, profit| {
                    (kept, seen) = (note(&mut helps, kept, at, &tableau.variables[at], profit), seen + 1);
                },
            );
        }
        (self.helps, self.movable) = (helps, kept);
        seen
    }

    fn is_dense(&self, tableau: &Tableau<N>) -> bool {
        DENSE * self.entries.len() > tableau.rows()
    }

    /// Corrects the entries for what they miss on the basic variables. An entry that was all error goes.
    fn refine(&mut self, tableau: &mut Tableau<N>) {
        let miss = |slot: usize| {
            let wanted = if slot == self.slot { self.place.inward(N::of(-1.0)) } else { N::ZERO };
            let terms = tableau.column(tableau.basis[slot]).map(|(row, entry)| entry * self.dense[row]);
            (slot, Sum::of(terms).total - wanted)
        };
        let misses: Vec<_> = (0..tableau.rows()).map(miss).filter(|miss| miss.1 != N::ZERO).collect();
        for (row, error) in tableau.inverse.solve_row(misses) {
            let (old, new) = (self.dense[row], self.dense[row] - error);
            self.dense[row] = if error.abs() > old.abs() * N::of(SPURIOUS) { N::ZERO } else { new };
        }
        self.entries.iter_mut().for_each(|entry| entry.1 = self.dense[entry.0]);
        self.entries.retain(|entry| entry.1 != N::ZERO);
    }

    /// The variables that may leave their bounds, each with how much that helps. It is never 0.
    pub fn helps(&self) -> &[(usize, N)] {
        &self.helps[..self.movable]
    }

    /// Visits every variable with an entry in a row of the ray once, with its profit.
    #[inline(always)]
    fn for_each_touched(&self, tableau: &Tableau<N>, mut visit: impl FnMut(usize, Sum<N>)) {
        self.entries.iter().for_each(|&(row, value)| visit(row, Sum::of([-value])));
        let profit = |at: usize| tableau.variables[at].pair.profit(&self.dense, tableau.nodes);

        let is_silent =
            |agent: usize| self.dense[agent] == N::ZERO && self.dense[tableau.nodes + agent] == N::ZERO;
        for node in mentioned(&self.entries, &self.dense, tableau.nodes) {
            for &at in &tableau.listed[node] {
                let agent = tableau.variables[at as usize].pair.agent as usize;
                if agent == node || is_silent(agent) {
                    visit(at as usize, profit(at as usize));
                }
            }
        }
    }

    /// The variable that helps at the least cost to the objective, with its help and that cost.
    pub fn cheapest(&self, tableau: &Tableau<N>) -> Option<(usize, N, N)> {
        let mut best: Option<(usize, N, N)> = None;
        for &(at, help) in self.helps() {
            let reduced_cost = tableau.variables[at].reduced_cost;
            if best.map_or(help > N::ZERO, |(.., cost)| reduced_cost < cost * help) {
                best = Some((at, help, reduced_cost / help));
            }
        }
        best
    }

    /// The ray's weighted sum of `numbers`, which has one for each agent.
    fn weighted(&self, tableau: &Tableau<N>, numbers: &[N]) -> impl Iterator<Item = N> {
        let weights = self.entries.iter().filter(|entry| entry.0 >= tableau.nodes);
        weights.map(|&(row, weight)| weight * numbers[row - tableau.nodes]).collect::<Vec<_>>().into_iter()
    }

    /// How fast the basic variable moves outward as the level rises.
    pub fn pressure(&self, tableau: &Tableau<N>) -> N {
        Sum::of(self.weighted(tableau, &tableau.rates)).net()
    }

    /// How far inside its bound the basic variable is at level 0, summed afresh. `None` if rounding errors
    /// have spoilt the ray, which shows in the profits of the basic variables.
    pub fn room(&self, tableau: &Tableau<N>) -> Option<Sum<N>> {
        let mut terms: Vec<_> = self.weighted(tableau, &tableau.floors).map(N::neg).collect();
        let (leaving, mut is_sound) = (tableau.basis[self.slot], true);
        self.for_each_touched(tableau, |at, profit| {
            let (place, profit) = (tableau.variables[at].place, profit.net());
            match place {
                Place::Basic if at != leaving => is_sound &= profit == N::ZERO,
                Place::Basic => terms.push(profit * tableau.bound(at, self.place)),
                _ => terms.push(profit * tableau.bound(at, place)),
            }
        });
        let pushes_out = self.place.inward(tableau.profit(leaving, &self.dense)) < N::ZERO;
        (is_sound && pushes_out).then(|| Sum::of(terms))
    }
}

/// Writes the help of `variable` after the first `kept` of `helps`, and returns how many are kept then. Which
/// variables may move is too hard to predict, so this does not branch.
#[inline(always)]
fn note<N: Number>(
    helps: &mut [(usize, N)],
    kept: usize,
    at: usize,
    variable: &Variable<N>,
    profit: Sum<N>,
) -> usize {
    helps[kept] = (at, profit.total * N::of([1.0, -1.0, 0.0][variable.place as usize]));
    kept + usize::from(
        (variable.place != Place::Basic) & !variable.fixed & !profit.total.is_noise(profit.size),
    )
}
