//! Crossover: from a nearly optimal point to a basis near it, by pushing each split pair to a bound or into the basis
//! (Megiddo, 1991).

use super::pivots::LEAST_LEFT;
use super::tableau::{Place, Tableau};
use crate::Result;
use crate::fractional::quotas::algebra::number::Number;
use crate::fractional::quotas::model::{Model, Point};
use crate::problem::scoring::rank;
use crate::support::tolerances::SOLVING_ERROR;

/// A push may take a variable this many items beyond its bound, for the sake of a larger pivot.
const LEEWAY: f64 = 1e-3;
/// The level starts this many times lower than the point's errors could explain. Were it out of reach, repairing the
/// basis would have to prove that, which takes far longer than rising.
const MARGIN: f64 = 4.0;

/// Weights within this factor of each other cost no digits that matter.
const EVEN_WEIGHTS: f64 = 2.0;

impl<N: Number> Tableau<N> {
    /// A basis near `point`. It may need repair, as the point is not exact.
    pub fn near(model: &Model, point: &Point) -> Result<Self> {
        let mut tableau = Self::new(model, &point.dual);
        tableau.move_near(model, point).map(|()| tableau)
    }

    /// The same from a basis of slacks with nothing listed.
    pub(super) fn move_near(&mut self, model: &Model, point: &Point) -> Result<()> {
        let (nodes, rows, (mut values, utilities)) = (self.nodes, self.rows(), point.sums(model));
        let rising: Vec<_> = (0..utilities.len()).filter(|&agent| self.rates[agent] != N::ZERO).collect();
        if model.pairs.least == model.pairs.most {
            self.limits[free_count(model, point, &rising)] = [f64::NEG_INFINITY, f64::INFINITY];
        }
        let excess = |(count, [low, high]): (&f64, &[f64; 2])| (low - count).max(count - high).max(0.0);
        let error = values.iter().zip(&self.limits).map(excess).sum::<f64>() / utilities.len() as f64;
        self.origin = N::of(
            rising.iter().map(|&agent| model.scoring.score(agent, utilities[agent])).fold(f64::MAX, f64::min),
        );
        let floors =
            self.floors.iter().zip(&self.rates).map(|(&floor, &rate)| (floor + self.origin * rate).float());
        values.extend(utilities.iter().zip(floors).map(|(utility, floor)| utility - floor));
        for &(pair, amount) in &point.pairs {
            self.list_at(model, pair, if amount > 0.5 { Place::High } else { Place::Low });
            self.variables[values.len()].fixed = self.face.deciding(&pair).is_some();
            values.push(amount);
        }
        self.refresh()?;
        let doubt = |at: usize| values[at].min(1.0 - values[at]);
        let mut split: Vec<_> = (rows..values.len())
            .filter(|&at| doubt(at) > SOLVING_ERROR && !self.variables[at].fixed)
            .collect();
        split.sort_by_cached_key(|&at| -rank(doubt(at)));
        for at in split {
            model.run.check()?;
            self.push(model, at, &mut values);
            if self.inverse.is_worn(2 * self.variables.len()) {
                self.refresh()?;
            }
        }
        (0..nodes).for_each(|node| self.weigh(model, node, model.sizes.perturbation));
        for (surplus, &floor) in self.variables[nodes..].iter_mut().zip(&point.floors) {
            surplus.reduced_cost = N::of(floor);
        }
        self.offset = -(self.grain * N::of(MARGIN * error));
        self.refresh()
    }

    /// Moves a split pair toward its nearer bound, and the basic variables with it. If one of those meets a bound
    /// first, the pair takes its place. Of those that nearly do, the largest pivot is chosen (Harris, 1973).
    fn push(&mut self, model: &Model, pair: usize, values: &mut [f64]) {
        let (solved, sign) = (self.solved(pair), self.variables[pair].place.inward(-1.0));
        // For each slot, how fast its variable nears a bound and how far that is, in items.
        let approach = |&(slot, entry): &(usize, N)| {
            let (at, speed) = (self.basis[slot], -sign * entry.float());
            let unit = self.unit(model, at);
            let place = if speed > 0.0 { Place::High } else { Place::Low };
            let room = place.inward(values[at] - self.bounds(at)[usize::from(speed > 0.0)]).max(0.0);
            (speed.abs() / unit, room / unit, slot, place, entry)
        };
        let reach = solved
            .iter()
            .map(approach)
            .map(|(speed, room, ..)| (room + LEEWAY) / speed)
            .fold(f64::MAX, f64::min);
        let distance = values[pair].min(1.0 - values[pair]);
        let blocking = solved
            .iter()
            .map(approach)
            .filter(|&(speed, room, ..)| reach < distance && room <= reach * speed);
        let leaving = blocking.max_by(|a, b| a.0.total_cmp(&b.0));
        let step = sign * leaving.map_or(distance, |(speed, room, ..)| room / speed);
        values[pair] += step;
        solved.iter().for_each(|&(slot, entry)| values[self.basis[slot]] -= step * entry.float());
        if let Some((.., slot, place, pivot)) = leaving {
            self.exchange(slot, place, pair, pivot, solved);
        }
    }

    /// Exchanges the count of every whole item that is at its limit for a holder's pair. The point stays.
    ///
    /// The proof of a level prices all the items of the agents that it stops. While an item's count is basic its
    /// price stands still, so each would take a pivot that moves nothing, and yet reads every pair.
    pub fn crash_item_rows(&mut self) -> Result<()> {
        for slot in 0..self.rows() {
            let item = self.basis[slot];
            let Some(holder) = self.weakest_holder(slot) else { continue };
            let rise = self.variables[holder].reduced_cost;
            for &at in &self.listed[item] {
                let pair = &mut self.variables[at as usize];
                pair.reduced_cost = (pair.reduced_cost + pair.place.inward(rise))
                    .larger(pair.reduced_cost * N::of(LEAST_LEFT));
            }
            self.dual[item] = self.dual[item] - rise;
            let place = self.unpin(item).unwrap_or(Place::High);
            let [low, high] = self.bounds(item);
            let count = &mut self.variables[item];
            (count.place, count.fixed, count.reduced_cost) = (place, low == high, self.dual[item].abs());
            (self.basis[slot], self.variables[holder].place) = (holder, Place::Basic);
            (self.bases[slot], self.slopes[slot]) = (N::of(1.0), N::ZERO);
        }
        self.refresh()
    }

    /// `None` unless `slot` has the count of an item that is full, and split among nobody.
    fn weakest_holder(&self, slot: usize) -> Option<usize> {
        let item = Some(self.basis[slot]).filter(|item| (self.rates.len()..self.nodes).contains(item))?;
        let [low, high] = self.bounds(item);
        let pairs = || self.listed[item].iter().map(|&at| (at as usize, &self.variables[at as usize]));
        let is_full = low == high && self.pin(item) != Some(Place::Low) && self.value(slot) == N::of(high);
        if !is_full || pairs().any(|pair| pair.1.place == Place::Basic) {
            return None;
        }
        let holders = pairs().filter(|pair| pair.1.place == Place::High && !pair.1.fixed);
        holders.reduce(|a, b| if b.1.reduced_cost < a.1.reduced_cost { b } else { a }).map(|pair| pair.0)
    }
}

/// With all counts fixed, one follows from the others. Left free, it stays basic, and its toll or price is 0 in every
/// ray. If weights lie far apart that must be the lightest agent's, or its bids would be lost in the rounding errors
/// of its toll. Otherwise it is a dear item's, as the tolls of alike agents would come out as differences near 0.
fn free_count(model: &Model, point: &Point, rising: &[usize]) -> usize {
    let (lightest, weight) =
        (model.lightest(&point.dual, rising), |agent: usize| model.weighted_unit(&point.dual, agent));
    let is_even = (0..model.pairs.agents).all(|agent| weight(agent) < EVEN_WEIGHTS * weight(lightest));
    let held = point.pairs.iter().map(|pair| pair.0).filter(|pair| pair.agent as usize == lightest);
    held.max_by(|a, b| a.value.abs().total_cmp(&b.value.abs()))
        .filter(|_| is_even)
        .map_or(lightest, |pair| pair.item as usize)
}
