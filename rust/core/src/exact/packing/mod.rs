//! Agents who all value the items alike, in whole units. A higher minimum is then a packing of the chores into one
//! bin for each agent, or a covering of those bins by the goods.
//!
//! Gilmore and Gomory's LP, which has a variable for each way to fill a bin, nearly always settles that. Either its
//! prices prove that there is no solution, or diving from it finds one.

mod dive;
mod knapsack;
mod master;

use std::cmp::Reverse;

use super::space::Space;
use super::variable::of_item;
use dive::Dive;
pub(super) use dive::Packed;
use knapsack::Limit;

/// The most items, and the most items times units in a bin.
const MOST_ITEMS: usize = 1 << 10;
const MOST_CELLS: usize = 1 << 21;
/// With more items than this for each agent, they nearly always even out, and the total is the bound.
const MOST_EACH: usize = 12;
/// The numbers read that count as one step. They take longer, as this is the best use of a search's time.
const WORK_PER_STEP: usize = 256;

pub(super) struct Packing {
    /// The size of each item in units and its first pair, from the largest down. Those of size 0 have no other.
    items: Vec<(usize, u32)>,
    dive: Dive,
}

impl Packing {
    /// The question whether everyone can have a utility of `least`. `None` unless the agents are all alike, and the
    /// items all goods or all chores.
    pub fn new(space: &Space, least: f64) -> Option<Self> {
        let (unit, bins, scoring) = (space.unit.step()?, space.agents(), space.scoring());
        let is_same = |numbers: &[f64]| numbers.iter().all(|&number| number == numbers[0]);
        let is_fit = space.is_plain && space.items() <= MOST_ITEMS.min(MOST_EACH * bins);
        (is_fit && is_same(scoring.baselines) && is_same(scoring.divisors)).then_some(())?;
        let need = (least / unit).ceil();
        let item = |item: usize| {
            let range = of_item(&space.pairs, item);
            let (pairs, value) = (&space.pairs[range.clone()], space.pairs[range.clone()].first()?.value);
            let is_common = pairs.len() == bins && pairs.iter().all(|pair| pair.value == value);
            let size = (value / unit).abs().round() as usize;
            (value == 0.0 || (is_common && value * need > 0.0)).then_some((size, range.start as u32))
        };
        let mut items: Vec<_> = (0..space.items()).map(item).collect::<Option<_>>()?;
        items.sort_by_cached_key(|item| Reverse(item.0));
        let sizes = Vec::from_iter(items.iter().map(|item| item.0).filter(|&size| size > 0));
        let limit = if need > 0.0 { Limit::AtLeast(need as usize) } else { Limit::AtMost(-need as usize) };
        let fits = *sizes.first()? <= limit.size() || limit.is_covering();
        (fits && limit.size() <= MOST_CELLS / sizes.len())
            .then(|| Self { items, dive: Dive::new(sizes, limit, bins) })
    }

    /// Makes one pivot or one step of a dive, and adds the work to `steps`. What it finds is the pairs held.
    pub fn visit(&mut self, steps: &mut u64) -> Option<Packed<Vec<u32>>> {
        let mut work = WORK_PER_STEP;
        let packed = self.dive.visit(&mut work);
        *steps += (work / WORK_PER_STEP) as u64;
        Some(match packed? {
            Packed::Found(bins) => Packed::Found(held(&self.items, bins)),
            Packed::Impossible => Packed::Impossible,
            Packed::GaveUp => Packed::GaveUp,
        })
    }
}

/// The pairs that give each agent the sizes in its bin. Any other item goes by its first pair.
fn held(items: &[(usize, u32)], bins: &[Vec<usize>]) -> Vec<u32> {
    let places = (0..).zip(bins).flat_map(|(agent, bin)| bin.iter().map(move |&size| (size, agent)));
    let mut places: Vec<(usize, u32)> = places.collect();
    places.sort_unstable();
    let pair = |&(size, first): &(usize, u32)| {
        first + places.pop_if(|place| place.0 == size).map_or(0, |place| place.1)
    };
    let mut held = Vec::from_iter(items.iter().map(pair));
    held.sort_unstable();
    held
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::problem::unit::Unit;
    use crate::{Rule, Run, Scoring, Terms};

    /// The highest minimum, by trying every agent for every item.
    fn maximin(values: &[f64], utilities: &mut [f64; 3]) -> f64 {
        let Some((value, rest)) = values.split_first() else {
            return utilities.iter().copied().fold(f64::INFINITY, f64::min);
        };
        let with = |agent: usize| {
            utilities[agent] += value;
            let best = maximin(rest, utilities);
            utilities[agent] -= value;
            best
        };
        (0..3).map(with).fold(f64::NEG_INFINITY, f64::max)
    }

    #[test]
    fn the_highest_minimum_is_reached_and_one_more_is_ruled_out() {
        for sign in [-1.0, 1.0] {
            let mut settled = 0;
            for seed in 0..200 {
                let (mut rng, largest) = (Rng::with_seed(seed), if seed % 4 == 0 { 6 } else { 40 });
                let mut row = Vec::from_iter((0..8).map(|_| sign * f64::from(rng.u8(..largest))));
                // One good may be worth more than a whole bin.
                row[0] *= if sign > 0.0 && seed % 3 == 0 { 9.0 } else { 1.0 };
                let values = ndarray::Array2::from_shape_fn((3, 8), |(_, item)| row[item]);
                let scoring = Scoring { baselines: &[0.0; 3], divisors: &[1.0; 3] };
                let (valuations, terms) = (values.view().into(), Terms::plain(8, scoring));
                let unit = Unit::of(&valuations, &Run::default()).unwrap();
                let space = Space::new(&valuations, &terms, Rule::Egalitarian, unit, usize::MAX).unwrap();
                let best = maximin(&row, &mut [0.0; 3]);
                for least in [best, best + 1.0] {
                    let Some(mut packing) = Packing::new(&space, least) else { continue };
                    match std::iter::repeat_with(|| packing.visit(&mut 0)).flatten().next().unwrap() {
                        Packed::Found(held) => {
                            let whole = space.shares(&held);
                            assert!(whole.iter().map(|share| share.item).eq(0..8));
                            assert!(terms.ranking(&valuations, &whole)[0] >= least);
                        }
                        Packed::Impossible => assert!(least > best),
                        Packed::GaveUp => continue,
                    }
                    settled += 1;
                }
            }
            assert!(settled > 370, "{settled}");
        }
    }
}
