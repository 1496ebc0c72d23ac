//! A basis of the LP, and its point as a function of the level.
//!
//! Each row has a slack: the node's count, or what the agent's utility has above its floor. The slacks are
//! the first variables, and the listed pairs follow. A rising agent's floor moves with the level, so each
//! basic variable is `base + offset * slope`, where the level is `origin + offset`.
//!
//! Near the end of a level the slopes can be so steep that whole items move within the level's last digit.
//! The origin then follows closely, and the point is carried along rather than solved from the level.

use super::face::Face;
use super::min_keys::MinKeys;
use crate::fractional::quotas::algebra::inverse::{Entries, Inverse};
use crate::fractional::quotas::algebra::number::{Number, Sum};
use crate::fractional::quotas::model::{Edge, Model};
use crate::support::tolerances::{PIVOTING_ERROR, SOLVING_ERROR};
use crate::{Error, Result, Share};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Low,
    High,
    Basic,
}

impl Place {
    /// `change` as seen by a variable at this bound: positive if it points away from the bound.
    #[inline(always)]
    pub fn inward<N: Number>(self, change: N) -> N {
        if self == Self::High { -change } else { change }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Variable<N> {
    /// Unused for a slack.
    pub pair: Edge,
    pub place: Place,
    /// Whether it may never leave its bound.
    pub fixed: bool,
    /// What the objective loses for each unit by which it leaves its bound.
    pub reduced_cost: N,
}

/// Which basic variable leaves first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// The variable that is furthest out of bounds comes first.
    Repair,
    /// The variable that reaches a bound at the lowest level comes first.
    Rise,
}

#[derive(Clone, Debug)]
pub struct Tableau<N> {
    pub nodes: usize,
    pub variables: Vec<Variable<N>>,
    /// The listed pairs of each node, as variables.
    pub listed: Vec<Vec<u32>>,
    /// The bounds of each slack.
    pub limits: Vec<[f64; 2]>,
    /// For each basic count that the guess gave a toll or a price, its true bounds. It is held at the bound
    /// that earns that toll or price, until it leaves the basis or that number falls to 0.
    pub pinned: Vec<Option<[f64; 2]>>,
    /// For each variable while it is basic, about how many rows its ray has: the cost and reach of its pivot.
    pub steepness: Vec<f64>,
    /// Each agent's floor is `floor + level * rate`, with a rate of 0 once it has stopped rising.
    pub floors: Vec<N>,
    pub rates: Vec<N>,
    pub origin: N,
    pub offset: N,
    /// The least score that a typical item makes up for any agent.
    pub grain: N,
    /// The dual of the objective: a weighted sum of utilities that chooses among the ways to keep the floors.
    pub dual: Vec<N>,
    pub face: Face<N>,
    /// The variable in each slot.
    pub basis: Vec<usize>,
    pub inverse: Inverse<N>,
    pub bases: Vec<N>,
    pub slopes: Vec<N>,
    pub task: Task,
    pub due_at: MinKeys<N>,
}

/// A count of 0 needs no bound of its own, and a toll for one would be wrong for the pairs left out.
pub fn count_limits(model: &Model, node: usize) -> [f64; 2] {
    let (least, most) = (model.pairs.least[node], model.pairs.most[node]);
    [if least > 0 || most == 0 { least as f64 } else { -1.0 }, most as f64]
}

impl<N: Number> Tableau<N> {
    /// Nothing is listed, and every slack is basic.
    pub fn new(model: &Model, dual: &[f64]) -> Self {
        let (pairs, rows) = (&model.pairs, dual.len());
        let (mut limits, pinned): (Vec<_>, _) = (0..pairs.nodes())
            .map(|node| count_limits(model, node))
            .zip(dual)
            .map(|(bounds, &own)| {
                let is_pinned = bounds[0] < bounds[1] && (own < 0.0 || (own > 0.0 && bounds[0] > 0.0));
                if is_pinned { ([bounds[usize::from(own < 0.0)]; 2], Some(bounds)) } else { (bounds, None) }
            })
            .unzip();
        limits.resize(rows, [0.0, f64::INFINITY]);
        let grains =
            model.sizes.units.iter().zip(model.scoring.divisors).map(|(unit, divisor)| unit / divisor);
        let slack =
            Variable { pair: Edge::default(), place: Place::Basic, fixed: false, reduced_cost: N::ZERO };
        let (inverse, basis) =
            Inverse::of((0..rows).map(|row| [(row, N::of(-1.0))].into_iter())).expect("it is diagonal");
        Self {
            nodes: pairs.nodes(),
            variables: vec![slack; rows],
            listed: vec![Vec::new(); pairs.nodes()],
            limits,
            pinned,
            steepness: vec![1.0; rows],
            floors: model.scoring.baselines.iter().map(|&baseline| N::of(-baseline)).collect(),
            rates: model.scoring.divisors.iter().map(|&divisor| N::of(divisor)).collect(),
            origin: N::ZERO,
            offset: N::ZERO,
            grain: N::of(grains.fold(f64::MAX, f64::min)),
            dual: dual.iter().map(|&number| N::of(number)).collect(),
            face: Face::new(pairs.nodes()),
            basis,
            inverse,
            bases: vec![N::ZERO; rows],
            slopes: vec![N::ZERO; rows],
            task: Task::Repair,
            due_at: MinKeys::new(rows),
        }
    }

    pub fn rows(&self) -> usize {
        self.limits.len()
    }

    pub fn level(&self) -> N {
        self.origin + self.offset
    }

    /// The size of the level, and of one item more.
    pub fn size_of_level(&self) -> N {
        self.level().abs() + self.grain
    }

    /// Whether `variable` is what an agent has above its floor, rather than an amount or a count.
    #[inline(always)]
    pub fn is_surplus(&self, variable: usize) -> bool {
        (self.nodes..self.rows()).contains(&variable)
    }

    /// How much of `variable` a typical item makes.
    pub fn unit(&self, model: &Model, variable: usize) -> f64 {
        if self.is_surplus(variable) { model.sizes.units[variable - self.nodes] } else { 1.0 }
    }

    /// Whether rounding errors of a change in the level of `size` move amounts by more than `error`, given
    /// `slopes` by slot.
    pub fn is_steep(&self, slopes: &[(usize, N)], size: N, error: f64) -> bool {
        let amounts = slopes.iter().filter(|entry| !self.is_surplus(self.basis[entry.0]));
        N::of(error).is_noise(amounts.fold(N::ZERO, |top, entry| top.larger(entry.1.abs())) * size.abs())
    }

    /// Whether the point cannot be solved from the level, given `slopes`.
    pub fn is_too_steep(&self, slopes: &[(usize, N)]) -> bool {
        self.is_steep(slopes, self.size_of_level(), SOLVING_ERROR)
    }

    /// Moves the origin to the present level.
    pub fn catch_up(&mut self) {
        (0..self.rows()).for_each(|slot| self.bases[slot] = self.value(slot));
        (self.origin, self.offset) = (self.level(), N::ZERO);
        self.turn_to(self.task);
    }

    pub fn list(&mut self, variable: Variable<N>) {
        for node in [variable.pair.agent, variable.pair.item] {
            self.listed[node as usize].push(self.variables.len() as u32);
        }
        self.variables.push(variable);
        self.steepness.resize(self.variables.len(), 1.0);
    }

    #[inline(always)]
    pub fn bounds(&self, variable: usize) -> [f64; 2] {
        self.limits.get(variable).copied().unwrap_or([0.0, 1.0])
    }

    #[inline(always)]
    pub fn bound(&self, variable: usize, place: Place) -> N {
        N::of(self.bounds(variable)[usize::from(place == Place::High)])
    }

    pub fn column(&self, variable: usize) -> impl Iterator<Item = (usize, N)> + use<N> {
        let Edge { agent, item, value } = self.variables[variable].pair;
        let entries = if variable < self.rows() {
            [(variable, -1.0), (0, 0.0), (0, 0.0)]
        } else {
            [(agent as usize, 1.0), (item as usize, 1.0), (self.nodes + agent as usize, value)]
        };
        entries.into_iter().filter(|entry| entry.1 != 0.0).map(|(row, value)| (row, N::of(value)))
    }

    /// What each unit of `variable` brings under `dual`.
    #[inline(always)]
    pub fn profit(&self, variable: usize, dual: &[N]) -> N {
        match dual.get(variable) {
            Some(&own) => -own,
            None => self.variables[variable].pair.profit(dual, self.nodes).net(),
        }
    }

    /// The value of the variable in `slot` at the present level.
    pub fn value(&self, slot: usize) -> N {
        self.bases[slot].less(-(self.offset * self.slopes[slot]))
    }

    /// The value of every variable.
    pub fn values(&self) -> Vec<f64> {
        let at_bound = |(at, variable): (usize, &Variable<N>)| {
            self.bounds(at)[usize::from(variable.place == Place::High)]
        };
        let mut values: Vec<_> = self.variables.iter().enumerate().map(at_bound).collect();
        (0..self.rows()).for_each(|slot| values[self.basis[slot]] = self.value(slot).float());
        values
    }

    /// The point, sorted by item and then by agent.
    pub fn shares(&self) -> Vec<Share> {
        let share = |(variable, amount): (&Variable<N>, f64)| Share {
            agent: variable.pair.agent as usize,
            item: variable.pair.item as usize - self.rates.len(),
            amount: if amount.less(1.0) >= 0.0 { 1.0 } else { amount },
        };
        let held = self.variables.iter().zip(self.values()).skip(self.rows()).filter(|entry| entry.1 > 0.0);
        let mut shares: Vec<_> = held.map(share).collect();
        shares.sort_unstable_by_key(|share| (share.item, share.agent));
        shares
    }

    /// When the variable in `slot` is due, and the bound that it breaks.
    #[inline(always)]
    pub fn due(&self, slot: usize) -> (N, Place) {
        let (variable, slope) = (self.basis[slot], self.slopes[slot]);
        let [low, high] = self.bounds(variable);
        if self.task == Task::Rise {
            let (bound, place) = if slope > N::ZERO { (high, Place::High) } else { (low, Place::Low) };
            let never = slope == N::ZERO || bound.is_infinite();
            return (if never { N::NEVER } else { N::of(bound).less(self.bases[slot]) / slope }, place);
        }
        let moved = self.offset * slope;
        for (bound, place) in [(low, Place::Low), (high, Place::High)] {
            if bound.is_finite() {
                let room = place.inward(Sum::of([self.bases[slot], moved, N::of(-bound)]).net());
                if room < N::ZERO {
                    return (-(room * room) / N::of(self.steepness[variable]), place);
                }
            }
        }
        (N::NEVER, Place::Low)
    }

    #[inline(always)]
    pub fn schedule(&mut self, slot: usize) {
        self.due_at.set(slot, self.due(slot).0);
    }

    pub fn turn_to(&mut self, task: Task) {
        self.task = task;
        (0..self.rows()).for_each(|slot| self.schedule(slot));
    }

    /// Computes the inverse and the point afresh, free of the errors of all pivots so far.
    pub fn refresh(&mut self) -> Result<()> {
        let columns = self.basis.iter().map(|&at| self.column(at));
        let (inverse, order) = Inverse::of(columns).ok_or(Error::Precision)?;
        (self.basis, self.bases) = order.into_iter().map(|slot| (self.basis[slot], self.value(slot))).unzip();
        (self.inverse, self.origin, self.offset) = (inverse, self.level(), N::ZERO);
        let spread = |numbers: &mut [N], solved: Entries<N>| {
            numbers.fill(N::ZERO);
            solved.into_iter().for_each(|(slot, value)| numbers[slot] = value);
        };
        let slopes = self.inverse.solve((self.nodes..).zip(self.rates.iter().copied()));
        if self.task == Task::Repair || !self.is_too_steep(&slopes) {
            let sides = self.sides();
            spread(&mut self.bases, self.inverse.solve(sides.into_iter().enumerate()));
        }
        spread(&mut self.slopes, slopes);
        self.turn_to(self.task);
        Ok(())
    }

    /// What the basic variables must add up to in each row, at the origin.
    fn sides(&self) -> Vec<N> {
        let mut sides = vec![N::ZERO; self.nodes];
        sides.extend(
            self.floors.iter().zip(&self.rates).map(|(floor, &rate)| floor.less(-(self.origin * rate))),
        );
        for (at, variable) in self.variables.iter().enumerate() {
            if variable.place == Place::High || (variable.place == Place::Low && at < self.rows()) {
                let amount = self.bound(at, variable.place);
                self.column(at).for_each(|(row, entry)| sides[row] = sides[row].less(amount * entry));
            }
        }
        sides
    }

    /// The bound that `variable` is pinned to, if any.
    pub fn pin(&self, variable: usize) -> Option<Place> {
        let bounds = (*self.pinned.get(variable)?)?;
        Some(if self.limits[variable][0] == bounds[0] { Place::Low } else { Place::High })
    }

    /// Gives a pinned count its true bounds, and returns the one that it was pinned to.
    pub fn unpin(&mut self, variable: usize) -> Option<Place> {
        let place = self.pin(variable)?;
        self.limits[variable] = self.pinned[variable].take()?;
        Some(place)
    }

    /// The column of `variable` in terms of the basis.
    pub fn solved(&mut self, variable: usize) -> Entries<N> {
        self.inverse.solve(self.column(variable))
    }

    /// Sends the variable in `slot` to `place`, and makes `entering` basic. `solved` has `pivot` in that
    /// slot.
    pub fn exchange(&mut self, slot: usize, place: Place, entering: usize, pivot: N, solved: Entries<N>) {
        let own = if self.is_surplus(entering) { N::ZERO } else { self.offset * self.slopes[slot] / pivot };
        if N::of(PIVOTING_ERROR).is_noise(own.abs())
            || self.is_steep(&solved, self.offset * self.slopes[slot] / pivot, PIVOTING_ERROR)
        {
            self.catch_up();
        }
        let leaving = std::mem::replace(&mut self.basis[slot], entering);
        let (base, slope) =
            (self.bases[slot].less(self.bound(leaving, place)) / pivot, self.slopes[slot] / pivot);
        for &(other, entry) in &solved {
            self.bases[other] = self.bases[other].less(base * entry);
            self.slopes[other] = self.slopes[other].less(slope * entry);
            self.schedule(other);
        }
        self.bases[slot] = self.bound(entering, self.variables[entering].place).less(-base);
        self.slopes[slot] = slope;
        self.schedule(slot);
        let place = self.unpin(leaving).unwrap_or(place);
        let [low, high] = self.bounds(leaving);
        (self.variables[leaving].place, self.variables[leaving].fixed) = (place, low == high);
        self.variables[entering].place = Place::Basic;
        self.inverse.replace(slot, pivot, solved);
    }
}
