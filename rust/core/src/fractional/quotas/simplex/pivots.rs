//! The iterations of the dual simplex method: the leaving variable, the ratio test and the update.

use super::ray::Ray;
use super::tableau::{Tableau, Task};
use crate::fractional::quotas::algebra::number::{Number, Sum};
use crate::fractional::quotas::model::Model;
use crate::{Error, Result};

/// The pivot as found by its row and by its column may differ by this many times the noise of a sum.
const DISAGREEMENT: f64 = 1e4;
/// So many steps for each row without a higher level mean that rounding errors go round in circles.
const PATIENCE: usize = 200;
/// The pairs are listed anew when the pivots have looked at this many times the number of all pairs.
const RELISTING: usize = 16;
/// Listing a pair costs as much as looking at this many.
const LISTING_COST: usize = 20;
/// A reduced cost keeps at least this part of itself in a pivot, so that no two are tied at 0.
pub(super) const LEAST_LEFT: f64 = 1e-9;

/// What the next ray gets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Doubt {
    None,
    /// It is corrected.
    Slight,
    /// It also loses its smallest entries.
    Grave,
}

pub struct Simplex<'a, 'm, N> {
    pub model: &'a Model<'m>,
    pub tableau: Tableau<N>,
    pub ray: Ray<N>,
    /// The steps since the level last rose.
    pub idle_steps: usize,
    /// The variables looked at since the pairs were listed, and whether the level has risen since.
    work: usize,
    has_risen: bool,
    /// How much rounding errors showed in the last step.
    doubt: Doubt,
}

impl<'a, 'm, N: Number> Simplex<'a, 'm, N> {
    pub fn new(model: &'a Model<'m>, tableau: Tableau<N>) -> Self {
        Self {
            model,
            ray: Ray::new(tableau.rows()),
            idle_steps: 0,
            work: 0,
            has_risen: false,
            doubt: Doubt::None,
            tableau,
        }
    }

    /// Pivots until the point is within all bounds. The level falls if it is out of reach.
    pub fn repair(&mut self) -> Result<()> {
        self.tableau.turn_to(Task::Repair);
        while let Some(slot) = self.next()? {
            let Some(room) = self.step(slot)? else { continue };
            let pressure = self.ray.pressure(&self.tableau);
            if pressure <= N::ZERO {
                return Err(Error::Precision);
            }
            (self.tableau.origin, self.tableau.offset) = (room.net() / pressure, N::ZERO);
            self.tableau.refresh()?;
        }
        self.idle_steps = 0;
        Ok(())
    }

    /// The slot of the leaving variable, after any upkeep that is due.
    pub fn next(&mut self) -> Result<Option<usize>> {
        self.model.run.check()?;
        self.idle_steps += 1;
        let tableau = &mut self.tableau;
        if self.idle_steps > PATIENCE * tableau.rows() {
            return Err(Error::PivotLimit);
        }
        if self.work > RELISTING * (self.model.sizes.pairs + LISTING_COST * tableau.variables.len()) {
            // Pairs are dropped only after progress, so that they cannot come and go for ever.

            tableau.relist(self.model, self.has_risen)?;
            (self.work, self.has_risen) = (0, false);
        } else if tableau.inverse.is_worn(2 * tableau.variables.len()) {
            tableau.refresh()?;
        }
        Ok(self.tableau.due_at.first().map(|first| first.0))
    }

    /// Works on the variable in `slot`. If nothing can keep it within its bound, the ray is the proof, and
    /// this returns its [`Ray::room`].
    pub fn step(&mut self, slot: usize) -> Result<Option<Sum<N>>> {
        let place = self.tableau.due(slot).1;
        self.work += self.ray.compute(&mut self.tableau, slot, place, self.doubt != Doubt::None);
        if self.doubt == Doubt::Grave {
            self.ray.drop_dust(&self.tableau, &self.model.sizes.units);
        }
        let mut cheapest = self.ray.cheapest(&self.tableau);
        if self.doubt == Doubt::None
            && (self.is_faint()
                || cheapest.map_or_else(|| self.has_slight_weight(), |best| self.is_slight(best.0, best.1)))
        {
            self.work += self.ray.compute(&mut self.tableau, slot, place, true);
            cheapest = self.ray.cheapest(&self.tableau);
        }
        if self.tableau.task == Task::Rise && !self.advance()? {
            return Ok(None);
        }
        let (tableau, ray) = (&mut self.tableau, &self.ray);
        let leaving = tableau.basis[slot];
        let own_cost = tableau.dual.get(leaving).map_or(N::ZERO, |own| own.abs());
        if tableau.pin(leaving).is_some_and(|pin| pin != place)
            && cheapest.is_none_or(|best| own_cost <= best.2)
        {
            self.release(own_cost);
        } else if let Some((entering, help, cost)) = cheapest {
            self.pivot(entering, help, cost)?;
        } else if let Some(room) = ray.room(tableau) {
            self.doubt = Doubt::None;
            let is_blocked = self.is_due(room) && !self.tableau.list_helpers(self.model, &self.ray)?;
            return Ok(is_blocked.then_some(room));
        } else {
            self.start_afresh()?;
        }
        Ok(None)
    }

    /// Whether the level moves the ray's amount so little that its weights may be all rounding errors. Left
    /// uncorrected, such a ray would end the level where nobody is stuck.
    fn is_faint(&self) -> bool {
        let tableau = &self.tableau;
        if tableau.task != Task::Rise || tableau.is_surplus(tableau.basis[self.ray.slot]) {
            return false;
        }
        let moved = self.ray.pressure(tableau) * tableau.size_of_level();
        moved != N::ZERO && moved.is_noise(N::of(DISAGREEMENT))
    }

    /// Whether the `help` of a variable is so small that it may be all rounding errors.
    fn is_slight(&self, variable: usize, help: N) -> bool {
        let unit = |at: usize| N::of(self.tableau.unit(self.model, at));
        (help * unit(variable)).is_noise(unit(self.tableau.basis[self.ray.slot]) * N::of(DISAGREEMENT))
    }

    /// Whether a weight of the ray may be all rounding errors. A proof with it would stop an agent that is not stuck.
    fn has_slight_weight(&self) -> bool {
        let weights = self.ray.entries.iter().filter(|entry| self.tableau.is_surplus(entry.0));
        let bids =
            || weights.clone().map(|&(row, weight)| weight.abs() * N::of(self.tableau.unit(self.model, row)));
        let heaviest = bids().fold(N::ZERO, N::larger);
        bids().any(|bid| bid.is_noise(heaviest * N::of(DISAGREEMENT)))
    }

    /// Raises the level to where the ray's variable meets its bound, unless the ray shows its slope to be
    /// wrong.
    fn advance(&mut self) -> Result<bool> {
        let (tableau, ray) = (&mut self.tableau, &self.ray);
        let pressure = ray.pressure(tableau);
        // An amount that the whole level moves by no more than a rounding error stands still.
        let is_still = !tableau.is_surplus(tableau.basis[ray.slot])
            && (pressure * tableau.size_of_level()).is_noise(N::of(1.0));
        let pressure = if is_still { N::ZERO } else { pressure };
        let slope = ray.place.inward(-pressure);
        if !(slope - tableau.slopes[ray.slot]).is_noise(pressure * N::of(DISAGREEMENT)) {
            if pressure == N::ZERO || tableau.inverse.is_fresh() {
                tableau.bases[ray.slot] = tableau.value(ray.slot) - tableau.offset * slope;
                tableau.slopes[ray.slot] = slope;
                tableau.schedule(ray.slot);
            } else {
                tableau.refresh()?;
            }
            return Ok(false);
        }
        let offset = tableau.due(ray.slot).0;
        if offset.less(tableau.offset) > N::ZERO {
            (self.idle_steps, self.has_risen) = (0, true);
        }
        tableau.offset = tableau.offset.larger(offset);
        Ok(true)
    }

    /// Whether the ray's variable is really at or beyond its bound. If only rounding errors made it look so,
    /// its value is mended from `room`.
    fn is_due(&mut self, room: Sum<N>) -> bool {
        let (tableau, ray) = (&mut self.tableau, &self.ray);
        // The level is a sum too, and near 0 it may be all rounding error.
        let (level, pressure) = (Sum::of([tableau.origin, tableau.offset]), ray.pressure(tableau));
        let size = room.size + level.size * pressure.abs();
        let left = Sum { total: room.total - level.total * pressure, size }.net();
        let is_due = left < N::ZERO || (left == N::ZERO && tableau.task == Task::Rise);
        if !is_due {
            let value = tableau.bound(tableau.basis[ray.slot], ray.place) + ray.place.inward(left);
            tableau.bases[ray.slot] = value - tableau.offset * tableau.slopes[ray.slot];
            tableau.schedule(ray.slot);
        }
        is_due
    }

    /// Lets a pinned count move, as `cost` times the ray takes its toll or price to 0.
    fn release(&mut self, cost: N) {
        self.shift_dual(cost);
        let count = self.tableau.basis[self.ray.slot];
        self.tableau.dual[count] = N::ZERO;
        self.tableau.unpin(count);
        self.tableau.schedule(self.ray.slot);
    }

    fn pivot(&mut self, entering: usize, help: N, cost: N) -> Result<()> {
        let (tableau, ray) = (&mut self.tableau, &self.ray);
        let solved = tableau.solved(entering);
        let pivot = solved.iter().find(|entry| entry.0 == ray.slot).map_or(N::ZERO, |entry| entry.1);
        let expected = ray.place.inward(tableau.variables[entering].place.inward(-help));
        if !(pivot - expected)
            .is_noise(help * N::of(DISAGREEMENT * if self.doubt == Doubt::None { 1.0 } else { DISAGREEMENT }))
        {
            return self.start_afresh();
        }
        self.doubt = Doubt::None;
        let leaving = tableau.basis[ray.slot];
        if tableau.task == Task::Repair {
            update_steepness(tableau, ray, entering, pivot, &solved);
        }
        let was_pinned = tableau.pin(leaving).is_some();
        tableau.exchange(ray.slot, ray.place, entering, pivot, solved);
        self.shift_dual(cost);
        self.tableau.variables[leaving].reduced_cost =
            if was_pinned { self.tableau.dual[leaving].abs() } else { cost };
        Ok(())
    }

    /// Adds `cost` times the ray to the objective's dual.
    fn shift_dual(&mut self, cost: N) {
        let (tableau, ray) = (&mut self.tableau, &self.ray);
        for &(at, help) in ray.helps() {
            let reduced_cost = &mut tableau.variables[at].reduced_cost;
            *reduced_cost = (*reduced_cost - cost * help).larger(*reduced_cost * N::of(LEAST_LEFT));
        }
        ray.entries.iter().for_each(|&(row, value)| tableau.dual[row] = tableau.dual[row] + cost * value);
    }

    /// The answer to rounding errors: a fresh inverse, and more care in the next step, while there is more to take.
    pub fn start_afresh(&mut self) -> Result<()> {
        self.doubt = match self.doubt {
            Doubt::None => Doubt::Slight,
            doubt if !self.tableau.inverse.is_fresh() => doubt,
            Doubt::Slight => Doubt::Grave,
            Doubt::Grave => return Err(Error::Precision),
        };
        self.tableau.refresh()
    }
}

/// Dual steepest edge (Forrest and Goldfarb, 1992), with only the rows of the counts in the norm.
fn update_steepness<N: Number>(
    tableau: &mut Tableau<N>,
    ray: &Ray<N>,
    entering: usize,
    pivot: N,
    solved: &[(usize, N)],
) {
    let of_counts = || ray.entries.iter().copied().filter(|entry| entry.0 < tableau.nodes);
    let span = of_counts().map(|entry| entry.1.float().powi(2)).sum::<f64>();
    let overlaps = tableau.inverse.solve(of_counts().collect::<Vec<_>>());
    for &(slot, entry) in solved {
        let overlap =
            overlaps.binary_search_by_key(&slot, |entry| entry.0).map_or(N::ZERO, |at| overlaps[at].1);
        let (ratio, own) = ((entry / pivot).float(), &mut tableau.steepness[tableau.basis[slot]]);
        *own = (*own + ratio * (ratio * span + 2.0 * ray.place.inward(overlap).float())).clamp(1.0, f64::MAX);
    }
    tableau.steepness[entering] = (span / pivot.float().powi(2)).clamp(1.0, f64::MAX);
}
