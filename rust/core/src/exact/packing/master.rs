//! Gilmore and Gomory's LP, by the revised simplex method with column generation.
//!
//! It has a row for each size and a column for each way to fill a bin, and it minimises the cost of the bins. In
//! covering, an item may also be left over, at no cost.

use multiversion::multiversion;

use super::knapsack::{ALL_PRICES, Knapsack, Limit};
use crate::support::tolerances::{PIVOTING_ERROR, SUM_ERROR, WHOLE_FLOW_ERROR};

/// An LP is given up after this many pivots for each size.
const MOST_PIVOTS: usize = 60;
/// Columns are generated from prices that are drawn this far towards prices in proportion to size, which favours
/// bins without waste and damps the swings of a degenerate LP (Wentges' smoothing). Whenever that yields no column,
/// the next of these applies.
const SMOOTHING: [f64; 5] = [0.9, 0.8, 0.6, 0.2, 0.0];

/// What a step of the simplex method comes to.
pub(super) enum Step {
    Continued,
    /// The prices prove that the items do not make so many bins.
    Impossible,
    /// No column helps, or the LP is given up.
    Ended,
}

#[derive(Clone)]
struct Column {
    /// The row of each of its items, ascending.
    rows: Vec<usize>,
    cost: f64,
}

pub(super) struct Master {
    limit: Limit,
    /// The size of each row, from the largest down, and the row of each item.
    sizes: Vec<usize>,
    items: Vec<usize>,
    /// The columns that were generated last. Keeping older ones too costs more time than it saves.
    candidates: Vec<Column>,
    /// The basic columns, how often each is used, and the inverse of the basis.
    basis: Vec<Column>,
    amounts: Vec<f64>,
    inverse: Vec<Vec<f64>>,
    prices: Vec<f64>,
    pivots: usize,
    smoothing: &'static [f64],
}

impl Master {
    /// The LP for items of these descending `sizes`. It starts with each alone, and first tries those of `bins` that
    /// they can fill.
    pub fn new(sizes: &[usize], limit: Limit, bins: impl Iterator<Item = Vec<usize>>) -> Self {
        let runs = Vec::from_iter(sizes.chunk_by(|a, b| a == b));
        let rows_of = |wanted: &[usize]| {
            let row = runs.binary_search_by(|run| wanted[0].cmp(&run[0])).ok()?;
            (wanted.len() <= runs[row].len()).then(|| vec![row; wanted.len()])
        };
        let column = |bin: Vec<usize>| {
            let rows: Option<Vec<_>> = bin.chunk_by(|a, b| a == b).map(rows_of).collect();
            Some(Column { rows: rows?.concat(), cost: limit.cost() })
        };
        let rows = 0..runs.len();
        Self {
            limit,
            sizes: runs.iter().map(|run| run[0]).collect(),
            items: rows.clone().flat_map(|row| vec![row; runs[row].len()]).collect(),
            candidates: bins.filter_map(column).collect(),
            basis: rows.clone().map(|row| alone(row, limit)).collect(),
            amounts: runs.iter().map(|run| run.len() as f64).collect(),
            inverse: rows.clone().map(|row| rows.clone().map(|at| f64::from(at == row)).collect()).collect(),
            prices: rows.map(|row| alone(row, limit).cost).collect(),
            pivots: 0,
            smoothing: &SMOOTHING,
        }
    }

    /// The cost of the present solution.
    pub fn cost(&self) -> f64 {
        self.basis.iter().zip(&self.amounts).map(|(column, amount)| column.cost * amount).sum()
    }

    /// The sizes in each of its bins, and how often that bin is used.
    pub fn bins(&self) -> impl Iterator<Item = (Vec<usize>, f64)> {
        let bins = self.basis.iter().zip(&self.amounts).filter(|entry| entry.0.cost != 0.0);
        bins.map(|(column, &amount)| (column.rows.iter().map(|&row| self.sizes[row]).collect(), amount))
    }

    /// Pivots on the best candidate, or else generates new ones. Adds the numbers that it reads to `work`.
    pub fn step(&mut self, bins: usize, knapsack: &mut Knapsack, work: &mut usize) -> Step {
        let gains = self.candidates.iter().map(|column| self.gain(column)).enumerate();
        match gains.filter(|entry| entry.1 > WHOLE_FLOW_ERROR).max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((entering, gain)) => {
                *work += self.sizes.len().pow(2) + 8 * self.items.len();
                self.pivot(self.candidates[entering].clone(), gain)
            }
            None => {
                *work += self.items.len() * self.limit.size();
                self.generate(bins, knapsack)
            }
        }
    }

    /// Minus the reduced cost.
    #[inline]
    fn gain(&self, column: &Column) -> f64 {
        column.rows.iter().map(|&row| self.prices[row]).sum::<f64>() - column.cost
    }

    /// For each size, the candidates are the best bin whose smallest item has it, and such an item alone.
    ///
    /// No bin is worth more than the knapsack's best. So if all items together are worth more than so many `bins` of
    /// that, there is no solution (Farley's bound). This holds for any prices, so no error of the LP can spoil it.
    fn generate(&mut self, bins: usize, knapsack: &mut Knapsack) -> Step {
        let (cost, Some(&smoothing)) = (self.limit.cost(), self.smoothing.first()) else {
            return Step::Ended;
        };
        let magnitude = |row: usize| {
            let by_size = self.sizes[row].min(self.limit.size()) as f64 / self.limit.size() as f64;
            (smoothing * by_size + (1.0 - smoothing) * cost * self.prices[row]).max(0.0)
        };
        let scale =
            f64::from(ALL_PRICES) / self.items.iter().map(|&row| magnitude(row)).sum::<f64>().max(1.0);
        let priced = |&row: &usize| (self.sizes[row], (cost * magnitude(row) * scale) as i32);
        let items = Vec::from_iter(self.items.iter().map(priced));
        let total: i64 = items.iter().map(|item| i64::from(item.1)).sum();
        if total > bins as i64 * i64::from(knapsack.solve(items, self.limit)) {
            return Step::Impossible;
        }
        let lasts = (0..self.items.len()).filter(|&item| self.items.get(item + 1) != Some(&self.items[item]));
        let best = lasts.filter_map(|last| knapsack.bin_ending_in(last));
        let best =
            best.map(|bin| Column { rows: bin.iter().rev().map(|&item| self.items[item]).collect(), cost });
        let all = best.chain((0..self.sizes.len()).map(|row| alone(row, self.limit)));
        self.candidates = all.filter(|column| self.gain(column) > WHOLE_FLOW_ERROR).collect();
        self.smoothing = &self.smoothing[usize::from(self.candidates.is_empty())..];
        Step::Continued
    }

    /// Brings `entering`, whose prices exceed its cost by `gain`, into the basis.
    fn pivot(&mut self, entering: Column, gain: f64) -> Step {
        let entry = |line: &Vec<f64>| entering.rows.iter().map(|&row| line[row]).sum::<f64>();
        let column = Vec::from_iter(self.inverse.iter().map(entry));
        // Of equal ratios the largest pivot wins, which is the most stable.
        let ratio = |&at: &usize| (self.amounts[at].max(0.0) + PIVOTING_ERROR) / column[at];
        let falling = (0..column.len()).filter(|&at| column[at] > WHOLE_FLOW_ERROR);
        let Some(leaving) = falling.min_by(|a, b| ratio(a).total_cmp(&ratio(b))) else { return Step::Ended };
        let line = Vec::from_iter(self.inverse[leaving].iter().map(|entry| entry / column[leaving]));
        let amount = self.amounts[leaving].max(0.0) / column[leaving];
        for (at, &times) in column.iter().enumerate().filter(|entry| entry.1.abs() > SUM_ERROR) {
            subtract(&mut self.inverse[at], times, &line);
            self.amounts[at] -= times * amount;
        }
        subtract(&mut self.prices, gain, &line);
        (self.inverse[leaving], self.amounts[leaving], self.basis[leaving]) = (line, amount, entering);
        self.pivots += 1;
        if self.pivots <= MOST_PIVOTS * self.sizes.len() { Step::Continued } else { Step::Ended }
    }
}

/// An item in a bin of its own when packing, or left over when covering.
fn alone(row: usize, limit: Limit) -> Column {
    Column { rows: vec![row], cost: limit.cost().max(0.0) }
}

#[multiversion(targets("x86_64+avx2"))]
fn subtract(from: &mut [f64], times: f64, line: &[f64]) {
    from.iter_mut().zip(line).for_each(|(entry, by)| *entry -= times * by);
}
