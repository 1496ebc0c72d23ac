//! The problem as an exhaustive search reads it: its variables and constraints, in canonical order.

use super::constraints::Constraints;
use super::order::{by_data, is_plain, kinds};
use super::variable::Variable;
use crate::problem::floors::Floors;
use crate::problem::scoring::rank;
use crate::problem::unit::Unit;
use crate::support::tolerances::{CANCELLATION_ERROR, SMALLEST_SCORE, TOLERANCE};
use crate::{Column, FORBIDDEN, Matrix, Rule, Scoring, Share, Terms, in_order};

/// With up to this many items each, it tells much how many of them an agent needs.
const FEW_ITEMS_EACH: usize = 8;

#[derive(Debug)]
pub(super) struct Space {
    /// The given position of each agent and item.
    agents: Vec<usize>,
    items: Vec<usize>,
    /// The pairs that a best allocation may need, by item and then by agent.
    pub pairs: Vec<Variable>,
    /// Where bundles are counted, the pairs from the highest value down, and the place of each pair among those.
    pub by_value: Vec<Variable>,
    pub places: Vec<usize>,
    /// The fewest and the most items for each agent, and owners for each item.
    pub sizes: Vec<(i64, i64)>,
    pub copies: Vec<(i64, i64)>,
    pub constraints: Constraints,
    /// Equal numbers for the agents, and for the items, that the constraints treat alike.
    pub kinds: [Vec<usize>; 2],
    /// Whether floats tell scores apart as finely as a proof needs.
    pub is_precise: bool,
    /// Whether any agent may hold any number of items, each of which has one owner.
    pub is_plain: bool,
    pub has_quotas: bool,
    /// Whether, under Nash's rule, all agents agree on the values. Only an exact share of their total bounds that.
    pub shares_total: bool,
    pub unit: Unit,
    /// Each agent's exponent under Nash's rule, and else nothing.
    pub entitlements: Vec<f64>,
    /// How far rounding can move each agent's score, when goods, chores and its baseline cancel out.
    pub errors: Vec<f64>,
    baselines: Vec<f64>,
    divisors: Vec<f64>,
    floors: Option<(Vec<f64>, Vec<bool>)>,
}

impl Space {
    /// `None` if there are more than `most_cells` cells to choose from, or too many constraints.
    pub fn new(
        valuations: &Matrix,
        terms: &Terms,
        rule: Rule,
        unit: Unit,
        most_cells: usize,
    ) -> Option<Self> {
        let mut pairs = usable_pairs(valuations, terms, most_cells)?;
        let [agents, items] = by_data(terms, rule, &pairs);
        let (rows, columns) = (inverse(&agents), inverse(&items));
        for pair in &mut pairs {
            (pair.agent, pair.item) = (rows[pair.agent as usize] as u32, columns[pair.item as usize] as u32);
        }
        pairs.sort_unstable_by_key(|pair| (pair.item, pair.agent));
        let (is_nash, has_few_each) =
            (matches!(rule, Rule::Nash { .. }), items.len() <= FEW_ITEMS_EACH * agents.len());
        let agree = |two: &[Variable]| two[0].item != two[1].item || two[0].value == two[1].value;
        let shares_total = is_nash && pairs.windows(2).all(agree);
        let is_counted = terms.quotas.is_some() || shares_total || (has_few_each && !is_nash);
        let mut by_value = Vec::from_iter(0..if is_counted { pairs.len() } else { 0 });
        by_value.sort_by_cached_key(|&pair| rank(-pairs[pair].value));
        let (baselines, divisors) =
            (picked(terms.scoring.baselines, &agents), picked(terms.scoring.divisors, &agents));
        Some(Self {
            constraints: Constraints::new(terms, &pairs, [&agents, &items], [&rows, &columns])?,
            kinds: kinds(terms, &pairs, [&agents, &items]),
            is_precise: rule.is_precise()
                && is_precise(&pairs, Scoring { baselines: &baselines, divisors: &divisors }),
            sizes: agents.iter().map(|&agent| terms.bundle_sizes(agent)).collect(),
            copies: items.iter().map(|&item| terms.copies(item)).collect(),
            is_plain: is_plain(terms),
            has_quotas: terms.quotas.is_some(),
            shares_total,
            entitlements: match rule {
                Rule::Nash { entitlements } => picked(entitlements, &agents),
                _ => Vec::new(),
            },
            errors: errors(&pairs, Scoring { baselines: &baselines, divisors: &divisors }),
            floors: None,
            agents,
            items,
            places: inverse(&by_value),
            by_value: picked(&pairs, &by_value),
            pairs,
            unit,
            baselines,
            divisors,
        })
    }

    /// The same space, with `floors` for a search that is to keep them.
    pub fn with_floors(self, floors: Option<Floors>) -> Self {
        let floors =
            floors.map(|all| (picked(all.utilities, &self.agents), picked(all.two_items, &self.agents)));
        Self { floors, ..self }
    }

    pub fn agents(&self) -> usize {
        self.agents.len()
    }

    /// A number for each agent, from the given order into this one.
    pub fn by_agent(&self, given: &[f64]) -> Vec<f64> {
        picked(given, &self.agents)
    }

    pub fn items(&self) -> usize {
        self.items.len()
    }

    pub fn scoring(&self) -> Scoring<'_> {
        Scoring { baselines: &self.baselines, divisors: &self.divisors }
    }

    pub fn floors(&self) -> Option<Floors<'_>> {
        self.floors.as_ref().map(|(utilities, two_items)| Floors { utilities, two_items })
    }

    /// The allocation in which `held` are the pairs held, in the given positions.
    pub fn shares(&self, held: &[u32]) -> Vec<Share> {
        let share = |&pair: &u32| {
            let Variable { agent, item, .. } = self.pairs[pair as usize];
            Share { agent: self.agents[agent as usize], item: self.items[item as usize], amount: 1.0 }
        };
        in_order(held.iter().map(share).collect())
    }

    /// The variables that are 1 in `whole`.
    pub fn held(&self, whole: &[Share]) -> impl Iterator<Item = usize> {
        (0..self.pairs.len()).filter(|&at| {
            let key = (self.items[self.pairs[at].item as usize], self.agents[self.pairs[at].agent as usize]);
            whole.binary_search_by_key(&key, |share| (share.item, share.agent)).is_ok()
        })
    }

    /// Each agent's utility in `whole`, summed so that the given order of the items does not matter.
    pub fn utilities(&self, valuations: &Matrix, whole: &[Share]) -> Vec<f64> {
        let worth = |share: &Share| (share.agent, valuations.get(share.agent, share.item));
        let mut held: Vec<(usize, f64)> = whole.iter().map(worth).collect();
        held.sort_by_cached_key(|entry| rank(entry.1));
        let mut utilities = vec![0.0; self.agents()];
        held.iter().for_each(|&(agent, value)| utilities[agent] += value);
        picked(&utilities, &self.agents)
    }

    /// Whether everyone is within one item of its floor when `held` are the pairs held, in order.
    pub fn keeps_floors(&self, held: &[u32]) -> bool {
        let Some(floors) = self.floors() else { return true };
        let mut agents = vec![[0.0f64; 3]; self.agents()];
        for (position, pair) in (0..).zip(&self.pairs) {
            let [utility, good, chore] = &mut agents[pair.agent as usize];
            if held.binary_search(&position).is_ok() {
                (*utility, *chore) = (*utility + pair.value, chore.max(-pair.value));
            } else {
                *good = good.max(pair.value);
            }
        }
        agents
            .iter()
            .enumerate()
            .all(|(agent, &[utility, good, chore])| utility >= floors.need(agent, good, chore))
    }
}

/// Every pair that a best allocation may need, unless they are too many.
fn usable_pairs(valuations: &Matrix, terms: &Terms, most_cells: usize) -> Option<Vec<Variable>> {
    let cells = match valuations {
        Matrix::Sparse(sparse) if is_plain(terms) || sparse.absent != 0.0 => sparse.values.len(),
        _ => valuations.cells(),
    };
    (cells.max(terms.agents()).max(terms.items) <= most_cells).then(|| {
        let mut pairs = Vec::new();
        valuations
            .for_each_column(0..terms.items, |item, column| add_usable(terms, item, column, &mut pairs));
        pairs
    })
}

/// Where nothing limits bundles, an item harms nobody by going to an agent for whom it is a good, or else is
/// worth 0. Otherwise every allowed pair counts.
fn add_usable(terms: &Terms, item: usize, column: Column, pairs: &mut Vec<Variable>) {
    let pair = |(agent, value): (usize, f64)| Variable { agent: agent as u32, item: item as u32, value };
    let is_absent =
        |agent: &usize| column.rows.is_some_and(|rows| rows.binary_search(&(*agent as u32)).is_err());
    let absent = (0..if column.absent_zero { terms.agents() } else { 0 }).filter(is_absent);
    let stored = || column.entries().filter(|entry| entry.1 != FORBIDDEN);
    let allowed = stored().chain(absent.map(|agent| (agent, 0.0)));
    let highest = column.highest();
    if terms.copies(item).1 == 0 {
        return;
    }
    if !is_plain(terms) || highest < 0.0 {
        pairs.extend(allowed.map(pair));
    } else if highest == 0.0 {
        pairs.extend(allowed.filter(|entry| entry.1 == 0.0).take(1).map(pair));
    } else {
        pairs.extend(stored().filter(|entry| entry.1 > 0.0).map(pair));
    }
}

fn is_precise(pairs: &[Variable], scoring: Scoring) -> bool {
    let values = pairs.iter().map(|pair| (pair.agent as usize, pair.value));
    let mut numbers =
        values.chain(scoring.baselines.iter().copied().enumerate()).filter(|entry| entry.1 != 0.0);
    numbers.all(|(agent, number)| number.abs() / scoring.divisors[agent].max(1.0) >= SMALLEST_SCORE)
}

fn errors(pairs: &[Variable], scoring: Scoring) -> Vec<f64> {
    let mut rows = vec![(0.0f64, 0.0f64, f64::INFINITY); scoring.divisors.len()];
    for &Variable { agent, value, .. } in pairs.iter().filter(|pair| pair.value != 0.0) {
        let (goods, chores, smallest) = &mut rows[agent as usize];
        *(if value > 0.0 { goods } else { chores }) += value.abs();
        *smallest = smallest.min(value.abs());
    }
    let error = |(agent, (goods, chores, smallest)): (usize, (f64, f64, f64))| {
        let cancelled = goods.min(chores) + scoring.baselines[agent].abs();
        (CANCELLATION_ERROR * cancelled).min(TOLERANCE * smallest) / scoring.divisors[agent]
    };
    rows.into_iter().enumerate().map(error).collect()
}

fn picked<T: Copy>(given: &[T], order: &[usize]) -> Vec<T> {
    order.iter().map(|&position| given[position]).collect()
}

fn inverse(order: &[usize]) -> Vec<usize> {
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &position)| places[position] = place);
    places
}
