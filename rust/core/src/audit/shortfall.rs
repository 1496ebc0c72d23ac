//! What agents hold, and the witnesses of those who hold too little.

use crate::problem::scoring::rank;
use crate::{FORBIDDEN, Matrix, Share, TOLERANCE};

/// An item, and its value to the agent in question.
pub(super) type Valued = (usize, f64);

/// What a bundle is worth to one agent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Worth {
    pub sum: f64,
    /// The sum of the sizes of the values: the scale of the rounding errors.
    pub size: f64,
    /// The largest and the smallest of the goods, or of the chores.
    pub extremes: Option<[Valued; 2]>,
}

impl Worth {
    /// Adds an item, which competes for the extremes if its value has the `sign`.
    pub fn add(&mut self, item: usize, value: f64, sign: f64) {
        self.sum += value;
        self.size += value.abs();
        if value * sign > 0.0 {
            let [largest, smallest] = self.extremes.get_or_insert([(item, value); 2]);
            if value.abs() > largest.1.abs() {
                *largest = (item, value);
            } else if value.abs() < smallest.1.abs() {
                *smallest = (item, value);
            }
        }
    }
}

/// Each agent's items, and what they are worth to it.
pub struct Bundles {
    /// Ascending.
    pub(super) items: Vec<Vec<usize>>,
    /// With the extremes of the chores.
    pub(super) worths: Vec<Worth>,
}

impl Bundles {
    /// The bundles of `whole`.
    pub fn of(valuations: &Matrix, whole: &[Share]) -> Self {
        let agents = valuations.agents();
        let mut bundles = Self { items: vec![Vec::new(); agents], worths: vec![Worth::default(); agents] };
        for &Share { agent, item, .. } in whole {
            bundles.items[agent].push(item);
            let value = valuations.get(agent, item);
            if value != FORBIDDEN {
                bundles.worths[agent].add(item, value, -1.0);
            }
        }
        bundles
    }

    /// What each agent's bundle is worth to it.
    pub fn utilities(&self) -> impl Iterator<Item = f64> {
        self.worths.iter().map(|worth| worth.sum)
    }

    /// For each agent, the sum of the sizes of the terms of its utility: the scale of its rounding errors.
    pub fn sizes(&self) -> impl Iterator<Item = f64> {
        self.worths.iter().map(|worth| worth.size)
    }
}

/// An agent who has less than a property asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shortfall {
    /// Who falls short.
    pub agent: usize,
    /// The agent that it envies, if the property is about envy.
    pub other: Option<usize>,
    /// The item that was added or taken away to no avail, and its value to `agent`.
    pub item: Option<(usize, f64)>,
    /// The utility that it has, after that change.
    pub has: f64,
    /// The utility that it would need.
    pub needs: f64,
}

/// The widest shortfall of each agent.
pub(super) struct Shortfalls(Vec<Option<Shortfall>>);

impl Shortfalls {
    pub fn new(agents: usize) -> Self {
        Self(vec![None; agents])
    }

    /// Keeps `found` if it is beyond the tolerance for terms of this `size`, and the widest of its agent.
    pub fn offer(&mut self, found: Shortfall, size: f64) {
        let (known, gap) = (&mut self.0[found.agent], found.needs - found.has);
        if gap > TOLERANCE * size && known.is_none_or(|known| gap > known.needs - known.has) {
            *known = Some(found);
        }
    }

    /// One for each agent who falls short, the widest first.
    pub fn into_list(self) -> Vec<Shortfall> {
        let mut list: Vec<_> = self.0.into_iter().flatten().collect();
        list.sort_by_cached_key(|short| rank(short.has - short.needs));
        list
    }
}
