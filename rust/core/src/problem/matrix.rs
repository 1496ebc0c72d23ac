//! One view of an agents x items matrix, dense or sparse, read an item at a time and never copied whole.

use std::ops::Range;

use multiversion::multiversion;
use ndarray::{ArrayView2, Axis, Slice, Zip};

use crate::support::lists::Lists;
use crate::support::parallel;
use crate::{Result, Run};

/// The value of a pair that may not be used. It loses every comparison, so kernels need no test for it.
pub const FORBIDDEN: f64 = f64::NEG_INFINITY;

/// Cells turned to item order at a time: half of a typical second-level cache.
const TILE_CELLS: usize = 1 << 15;
/// A block smaller than this is not worth a thread.
const BLOCK_CELLS: usize = 120_000;
/// Each block keeps its own totals for every agent, so their number is capped.
const MOST_BLOCKS: usize = 32;
/// A pass looks at its run after about so many cells, which keeps a stop prompt however large a block is.
const CELLS_BETWEEN_CHECKS: usize = 1 << 19;

/// A buffer with any strides.
#[derive(Clone, Copy, Debug)]
pub struct Dense<'a> {
    /// Agents in rows, items in columns.
    pub values: ArrayView2<'a, f64>,
    /// Pairs that read as [`FORBIDDEN`] whatever the buffer holds.
    pub forbidden: Option<ArrayView2<'a, bool>>,
    /// What a NaN reads as, if the buffer may hold any.
    pub missing: Option<f64>,
}

/// Compressed columns.
#[derive(Clone, Copy, Debug)]
pub struct Sparse<'a> {
    /// The number of agents.
    pub agents: usize,
    /// Where each item's entries start, and where the last one's end.
    pub starts: &'a [usize],
    /// The agent of each entry, ascending within an item.
    pub rows: &'a [u32],
    /// The value of each entry.
    pub values: &'a [f64],
    /// What an absent entry reads as: 0 or [`FORBIDDEN`].
    pub absent: f64,
}

/// Valuations or shares, agents x items.
///
/// ```
/// use evenhand_core::Matrix;
///
/// let values = ndarray::array![[8.0, -3.0], [2.0, -1.0]];
/// assert_eq!(Matrix::from(values.view()).get(1, 0), 2.0);
/// ```
#[derive(Clone, Copy, Debug)]
pub enum Matrix<'a> {
    /// Every cell is stored.
    Dense(Dense<'a>),
    /// Time and memory follow the stored entries.
    Sparse(Sparse<'a>),
}

/// A buffer in which each agent's values lie side by side.
pub(crate) struct Rows<'a>(ArrayView2<'a, f64>);

impl Rows<'_> {
    /// Each agent's values for `items`.
    pub fn strip(&self, items: Range<usize>) -> Vec<&[f64]> {
        let rows = self.0.slice_axis(Axis(1), Slice::from(items)).into_outer_iter();
        rows.map(|row| row.to_slice().expect("the stride is 1")).collect()
    }
}

/// The stored entries of one item.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    /// The agent of each entry, or `None` when there is an entry for each agent in turn.
    pub rows: Option<&'a [u32]>,
    /// The value of each entry.
    pub values: &'a [f64],
    /// Whether some agent has no entry and so values the item at 0.
    pub absent_zero: bool,
}

impl Column<'_> {
    /// The agent of the entry at `position`.
    #[inline]
    pub fn agent(&self, position: usize) -> usize {
        self.rows.map_or(position, |rows| rows[position] as usize)
    }

    /// Each stored agent and value, in order of agents.
    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        self.values.iter().enumerate().map(|(position, &value)| (self.agent(position), value))
    }

    /// The highest value that any agent has for the item: above 0 for a good, below it for a chore.
    pub fn highest(&self) -> f64 {
        let stored = highest(self.values);
        if self.absent_zero { stored.max(0.0) } else { stored }
    }
}

impl<'a> From<ArrayView2<'a, f64>> for Matrix<'a> {
    fn from(values: ArrayView2<'a, f64>) -> Self {
        Self::Dense(Dense { values, forbidden: None, missing: None })
    }
}

impl Matrix<'_> {
    /// The same view for a shorter lifetime, which ndarray's views do not take by themselves.
    pub fn reborrow(&self) -> Matrix<'_> {
        match *self {
            Self::Dense(Dense { values, forbidden, missing }) => Matrix::Dense(Dense {
                values: values.reborrow(),
                forbidden: forbidden.map(ArrayView2::reborrow),
                missing,
            }),
            Self::Sparse(sparse) => Matrix::Sparse(sparse),
        }
    }

    /// Whether a mask has the shape of its values, and compressed columns are in order and in range.
    pub(super) fn is_well_formed(&self) -> bool {
        match self {
            Self::Dense(dense) => dense.forbidden.is_none_or(|mask| mask.dim() == dense.values.dim()),
            Self::Sparse(Sparse { agents, starts, rows, values, absent }) => {
                let is_column = |ends: &[usize]| {
                    rows.get(ends[0]..ends[1]).is_some_and(|rows| {
                        rows.is_sorted_by(|a, b| a < b)
                            && rows.last().is_none_or(|&last| (last as usize) < *agents)
                    })
                };
                let is_complete = starts.first() == Some(&0) && starts.last() == Some(&values.len());
                is_complete && [0.0, FORBIDDEN].contains(absent) && starts.windows(2).all(is_column)
            }
        }
    }

    /// The number of rows.
    pub fn agents(&self) -> usize {
        match self {
            Self::Dense(dense) => dense.values.nrows(),
            Self::Sparse(sparse) => sparse.agents,
        }
    }

    /// The number of columns.
    pub fn items(&self) -> usize {
        match self {
            Self::Dense(dense) => dense.values.ncols(),
            Self::Sparse(sparse) => sparse.starts.len() - 1,
        }
    }

    /// The number of cells, stored or not. Work is divided by this, so that both forms give the same result.
    pub fn cells(&self) -> usize {
        self.agents() * self.items()
    }

    /// One cell.
    #[inline(always)]
    pub fn get(&self, agent: usize, item: usize) -> f64 {
        match self {
            Self::Dense(dense) => dense.get(agent, item),
            Self::Sparse(sparse) => {
                let entries = sparse.starts[item]..sparse.starts[item + 1];
                let found = sparse.rows[entries.clone()].binary_search(&(agent as u32));
                found.map_or(sparse.absent, |position| sparse.values[entries.start + position])
            }
        }
    }

    /// The buffer, if each agent's values lie side by side in it and read as they are stored.
    pub(crate) fn by_rows(&self) -> Option<Rows<'_>> {
        match self {
            Self::Dense(Dense { values, forbidden: None, missing: None }) if values.strides()[1] == 1 => {
                Some(Rows(values.view()))
            }
            _ => None,
        }
    }

    /// Each agent's stored items and values, if the matrix is sparse.
    pub(crate) fn stored_by_agent(&self) -> Lists<(usize, f64)> {
        let Self::Sparse(sparse) = self else { return Lists::EMPTY };
        let column = |item: usize| {
            let entries = sparse.starts[item]..sparse.starts[item + 1];
            entries.map(move |at| (sparse.rows[at] as usize, (item, sparse.values[at])))
        };
        Lists::new(sparse.agents, (0..self.items()).flat_map(column))
    }

    /// Visits the columns of `items` in order.
    pub fn for_each_column(&self, items: Range<usize>, mut visit: impl FnMut(usize, Column)) {
        match self {
            Self::Dense(dense) => dense.for_each_tile(items, &mut |first, tile| {
                for (item, values) in (first..).zip(tile.chunks_exact(dense.values.nrows())) {
                    visit(item, Column { rows: None, values, absent_zero: false });
                }
            }),
            Self::Sparse(sparse) => items.for_each(|item| visit(item, sparse.column(item))),
        }
    }

    /// Folds the columns of each block of items into a state, blocks in parallel, and returns the states in
    /// order. The blocks depend on the shape alone.
    pub fn fold_blocks<S: Send>(
        &self,
        run: &Run,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, usize, Column) + Sync,
    ) -> Result<Vec<S>> {
        self.fold_in(self.blocks(), run, start, visit)
    }

    /// About how many blocks suit a pass that keeps something for each agent.
    pub(crate) fn blocks(&self) -> usize {
        (self.cells() / BLOCK_CELLS).min((self.items() / self.agents()).max(4))
    }

    /// As [`Matrix::fold_blocks`], in about `blocks` blocks.
    pub fn fold_in<S: Send>(
        &self,
        blocks: usize,
        run: &Run,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, usize, Column) + Sync,
    ) -> Result<Vec<S>> {
        self.fold_ranges(blocks, run, start, |state, items| {
            self.for_each_column(items, |item, column| visit(state, item, column));
        })
    }

    /// As [`Matrix::fold_in`], for a visitor that reads each range of items in its own way.
    pub(crate) fn fold_ranges<S: Send>(
        &self,
        blocks: usize,
        run: &Run,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, Range<usize>) + Sync,
    ) -> Result<Vec<S>> {
        let (items, stride) =
            (self.items(), (CELLS_BETWEEN_CHECKS / self.agents()).clamp(64, 4096).next_power_of_two());
        let blocks = if blocks > 1 { blocks.min(MOST_BLOCKS).next_multiple_of(2) } else { 1 };
        parallel::map(blocks, |block| {
            let mut state = start();
            let range = block * items / blocks..(block + 1) * items / blocks;
            for first in range.clone().step_by(stride) {
                run.check()?;
                visit(&mut state, first..range.end.min(first + stride));
            }
            Ok(state)
        })
        .collect()
    }

    /// One result for each item, computed in parallel.
    pub fn map_columns<T: Send>(&self, run: &Run, map: impl Fn(usize, Column) -> T + Sync) -> Result<Vec<T>> {
        let blocks = self.fold_blocks(run, Vec::new, |all, item, column| all.push(map(item, column)))?;
        Ok(blocks.into_iter().flatten().collect())
    }
}

impl Sparse<'_> {
    #[inline]
    pub(super) fn column(&self, item: usize) -> Column<'_> {
        let entries = self.starts[item]..self.starts[item + 1];
        Column {
            absent_zero: self.absent == 0.0 && entries.len() < self.agents,
            rows: Some(&self.rows[entries.clone()]),
            values: &self.values[entries],
        }
    }
}

impl Dense<'_> {
    #[inline(always)]
    fn get(&self, agent: usize, item: usize) -> f64 {
        if self.forbidden.is_some_and(|mask| mask[[agent, item]]) {
            return FORBIDDEN;
        }
        let value = self.values[[agent, item]];
        self.missing.filter(|_| value.is_nan()).unwrap_or(value)
    }

    /// Visits runs of columns that lie one after another, each run with its first item. It is not generic, as it would
    /// then be compiled once for each of the many passes.
    fn for_each_tile(&self, items: Range<usize>, visit: &mut dyn FnMut(usize, &[f64])) {
        let agents = self.values.nrows();
        if self.forbidden.is_none() && self.missing.is_none() && self.values.strides()[0] == 1 {
            return match self.values.t().to_slice() {
                Some(all) => visit(items.start, &all[items.start * agents..items.end * agents]),
                None => items.for_each(|item| {
                    visit(item, self.values.column(item).to_slice().expect("the stride is 1"))
                }),
            };
        }
        let width = (TILE_CELLS / agents).max(8).min(items.len().max(1));
        let mut scratch = vec![0.0; width * agents];
        for first in items.clone().step_by(width) {
            let range = first..items.end.min(first + width);
            let tile = &mut scratch[..range.len() * agents];
            self.read_tile(range, tile);
            visit(first, tile);
        }
    }

    /// Writes the columns of `items` one after another, with missing and forbidden cells resolved.
    fn read_tile(&self, items: Range<usize>, tile: &mut [f64]) {
        let source = self.values.slice_axis(Axis(1), Slice::from(items.clone()));
        crate::problem::transpose::by_columns(source, tile);
        if let Some(missing) = self.missing {
            tile.iter_mut().for_each(|value| *value = if value.is_nan() { missing } else { *value });
        }
        if let Some(mask) = self.forbidden {
            let shape = (items.len(), source.nrows());
            let tile = ndarray::ArrayViewMut2::from_shape(shape, tile).expect("the tile has this shape");
            Zip::from(tile)
                .and(mask.slice_axis(Axis(1), Slice::from(items)).t())
                .for_each(|value, &barred| *value = if barred { FORBIDDEN } else { *value });
        }
    }
}

/// Independent running maxima, which the compiler keeps in vector registers.
pub(crate) const LANES: usize = 8;

/// The larger of two numbers as one instruction; `f64::max` spends more on NaN.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

#[multiversion(targets("x86_64+avx2"))]
fn highest(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut tops = [FORBIDDEN; LANES];
    for chunk in chunks {
        tops = std::array::from_fn(|lane| larger(tops[lane], chunk[lane]));
    }
    tops.iter().chain(rest).copied().fold(FORBIDDEN, larger)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::{in_every_form, mixed};

    #[test]
    fn every_form_shows_the_same_cells_and_columns() {
        let values = mixed(0, 11, 70);
        in_every_form(&values, |matrix| {
            assert!(values.indexed_iter().all(|((agent, item), &value)| matrix.get(agent, item) == value));
            matrix.for_each_column(3..70, |item, column| {
                assert!(column.entries().all(|(agent, value)| values[[agent, item]] == value));
                assert_eq!(column.highest(), values.column(item).fold(FORBIDDEN, |a, &b| a.max(b)));
            });
        });
    }

    #[test]
    fn a_missing_cell_reads_as_it_is_told_to() {
        let values = ndarray::array![[f64::NAN, 2.0]];
        let matrix =
            Matrix::Dense(Dense { values: values.view(), forbidden: None, missing: Some(FORBIDDEN) });
        assert_eq!(
            matrix.map_columns(&Run::default(), |_, column| column.values[0]),
            Ok(vec![FORBIDDEN, 2.0])
        );
        assert!(matrix.by_rows().is_none());
    }

    #[test]
    fn blocks_visit_every_item_once_and_in_order() {
        let values = mixed(0, 2, 9001);
        for blocks in [0, 3, 100] {
            let seen =
                Matrix::from(values.view())
                    .fold_in(blocks, &Run::default(), Vec::new, |seen, item, _| seen.push(item));
            assert!(seen.unwrap().concat().into_iter().eq(0..9001));
        }
    }
}
