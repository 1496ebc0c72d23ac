//! Raising the level until some agents are stuck, and then raising it for the rest.

use super::face::Face;
use super::pivots::Simplex;
use super::tableau::{Place, Task, count_limits};
use crate::fractional::quotas::algebra::number::{Number, Sum};
use crate::support::tolerances::PIVOTING_ERROR;
use crate::{Error, Result, Run};

/// A level may lie below the one before by this many times the noise of its sum.
const SETBACK: f64 = 50.0;

/// A level starts afresh at most this often, for being slow or for rounding errors.
const RESTARTS: usize = 3;
/// An estimate costs about as much as this many steps, and one more for every other agent.
const ESTIMATE_STEPS: usize = 1000;

pub struct Levels<'a, N> {
    /// The level at which each agent is stuck.
    pub stuck_at: Vec<Option<N>>,
    pub rising: usize,
    last: Option<N>,
    is_reached: Vec<bool>,
    reached: usize,
    run: &'a Run,
}

impl<'a, N: Number> Levels<'a, N> {
    pub fn new(agents: usize, run: &'a Run) -> Self {
        Self {
            stuck_at: vec![None; agents],
            rising: agents,
            last: None,
            is_reached: vec![false; agents],
            reached: 0,
            run,
        }
    }

    /// Raises the level as far as it goes, and stops the agents that it cannot be raised for.
    pub fn raise(&mut self, simplex: &mut Simplex<N>) -> Result<()> {
        // A new estimate is better than the last only if something has been proved since.
        let mut most_steps = if self.last.is_some() { ESTIMATE_STEPS + self.rising / 2 } else { usize::MAX };
        for _ in 0..RESTARTS {
            match self.walk(simplex, most_steps) {
                Ok(room) => return self.settle(simplex, room),
                Err(Error::PivotLimit | Error::Precision) => simplex.restart()?,
                Err(error) => return Err(error),
            }
            most_steps = usize::MAX;
        }
        let room = self.walk(simplex, most_steps)?;
        self.settle(simplex, room)
    }

    /// Raises the level until a ray proves that it can go no higher, and returns that ray's room.
    fn walk(&mut self, simplex: &mut Simplex<N>, most_steps: usize) -> Result<Sum<N>> {
        if simplex.tableau.task != Task::Rise {
            simplex.tableau.turn_to(Task::Rise);
        }
        for _ in 0..most_steps {
            let Some(slot) = simplex.next()? else {
                simplex.start_afresh()?;
                continue;
            };
            let variable = simplex.tableau.basis[slot];
            if simplex.tableau.is_surplus(variable) {
                self.reach(variable - simplex.tableau.nodes);
            }
            if let Some(room) = simplex.step(slot)? {
                return Ok(room);
            }
        }
        Err(Error::PivotLimit)
    }

    fn reach(&mut self, agent: usize) {
        self.reached += usize::from(!std::mem::replace(&mut self.is_reached[agent], true));
        // Each agent counts once when the level reaches it, and once when it is stuck.
        let (done, agents) = (self.reached + self.stuck_at.len() - self.rising, self.stuck_at.len());
        self.run.report("raising the levels", 0.2 + 0.25 * done as f64 / agents as f64);
    }

    /// Keeps to the allocations that the ray allows, and stops the agents that it weighs.
    fn settle(&mut self, simplex: &mut Simplex<N>, room: Sum<N>) -> Result<()> {
        let (tableau, ray, nodes) = (&mut simplex.tableau, &simplex.ray, simplex.model.pairs.nodes());
        let pressure = ray.pressure(tableau);
        let level = room.net() / pressure;
        let is_setback =
            |last: N| level < last && !((last - level) * pressure).is_noise(room.size * N::of(SETBACK));
        if self.last.replace(level).is_some_and(is_setback) {
            return Err(Error::Precision);
        }
        simplex.idle_steps = 0;
        ray.helps().iter().for_each(|&(at, _)| tableau.variables[at].fixed = true);
        let weighed = ray.entries.iter().filter(|entry| entry.0 >= nodes);
        let stuck: Vec<_> = weighed
            .map(|&(row, _)| (row, tableau.rates[row - nodes]))
            .filter(|entry| entry.1 != N::ZERO)
            .collect();
        for &(row, rate) in &stuck {
            (self.stuck_at[row - nodes], self.rising) = (Some(level), self.rising - 1);
            self.reach(row - nodes);
            tableau.floors[row - nodes] = tableau.floors[row - nodes].less(-(level * rate));
            tableau.rates[row - nodes] = N::ZERO;
        }
        let slopes = tableau.inverse.solve(stuck.iter().copied());
        let is_late = level.less(tableau.level()) != N::ZERO;
        let is_rough = is_late
            || tableau.is_too_steep(&slopes)
            || tableau.is_steep(&slopes, tableau.offset, PIVOTING_ERROR);
        for (slot, slope) in slopes {
            tableau.bases[slot] = tableau.bases[slot].less(-(tableau.offset * slope));
            tableau.slopes[slot] = tableau.slopes[slot].less(slope);
            tableau.schedule(slot);
        }
        // One of the stuck agents' floors now follows from the rest. The heaviest agent's is dropped, as it
        // can take up the rounding error of the level without magnifying it.
        let weighted_unit = |&(row, rate): &(usize, N)| ray.dense[row] * rate;
        let heaviest =
            stuck.iter().copied().reduce(|a, b| if weighted_unit(&b) > weighted_unit(&a) { b } else { a });
        let (freed, leaving) = (heaviest.ok_or(Error::Precision)?.0, tableau.basis[ray.slot]);
        tableau.slopes[ray.slot] = N::ZERO;
        if freed != leaving {
            let solved = tableau.solved(freed);
            let pivot = solved.iter().find(|entry| entry.0 == ray.slot).ok_or(Error::Precision)?.1;
            tableau.exchange(ray.slot, ray.place, freed, pivot, solved);
            tableau.variables[leaving].fixed = true;
        }
        debug_assert_eq!(tableau.variables[freed].place, Place::Basic);
        tableau.limits[freed][0] = f64::NEG_INFINITY;
        tableau.schedule(ray.slot);
        tableau.face.add(ray.entries.clone());
        if is_late {
            (tableau.origin, tableau.offset) = (level, N::ZERO);
        }
        if is_rough { tableau.refresh() } else { Ok(()) }
    }
}

/// Forgets the face, and lowers each floor by `part` of the agent's `sizes`. Nobody rises any more.
pub fn give_way<N: Number>(simplex: &mut Simplex<N>, sizes: &[f64], part: f64) {
    let tableau = &mut simplex.tableau;
    tableau.face = Face::new(tableau.nodes);
    for (agent, &size) in sizes.iter().enumerate() {
        tableau.floors[agent] = tableau.floors[agent] - N::of(part * size);
        tableau.limits[tableau.nodes + agent] = [0.0, f64::INFINITY];
    }
    // A restart holds a count on the face by making its limits equal.
    for node in (0..tableau.nodes).filter(|&node| tableau.pinned[node].is_none()) {
        let ([low, high], limits) = (tableau.limits[node], count_limits(simplex.model, node));
        if low == high && limits[0] < limits[1] {
            tableau.limits[node] = limits;
            if tableau.variables[node].place != Place::Basic {
                tableau.variables[node].place = if low == limits[1] { Place::High } else { Place::Low };
            }
        }
    }
    for at in 0..tableau.variables.len() {
        let [low, high] = tableau.bounds(at);
        tableau.variables[at].fixed &= low == high;
    }
}

/// Holds every agent that still rises to the present level for good.
pub fn stop_all<N: Number>(simplex: &mut Simplex<N>) -> Result<()> {
    let (level, tableau) = (simplex.tableau.level(), &mut simplex.tableau);
    for (floor, rate) in tableau.floors.iter_mut().zip(&mut tableau.rates) {
        *floor = floor.less(-(level * std::mem::replace(rate, N::ZERO)));
    }
    tableau.refresh()?;
    simplex.repair()
}
