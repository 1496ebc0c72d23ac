//! A repeatable sample of the items.

use rayon::prelude::*;

use crate::{Column, Control, Matrix, Result};

/// Items are taken in runs, as neighbours in a row share a cache line.
const RUN: usize = 4;
/// A sample with fewer cells than this is not worth a second thread.
const BLOCK_CELLS: usize = 1 << 15;
const MOST_BLOCKS: usize = 8;

/// As [`Matrix::fold_blocks`] over about `fraction` of the items, and how many items each of those stands
/// for.
pub(super) fn fold_sample<S: Send>(
    valuations: &Matrix,
    fraction: f64,
    control: &Control,
    start: impl Fn() -> S + Sync,
    visit: impl Fn(&mut S, Column) + Sync,
) -> Result<(Vec<S>, f64)> {
    let items = valuations.items();
    if fraction >= 1.0 || items == 0 {
        return Ok((valuations.fold_blocks(control, start, |state, _, column| visit(state, column))?, 1.0));
    }
    // Multiples of the golden ratio spread evenly and follow no period that the items might have.
    let chosen = |run: &u32| f64::from(run.wrapping_mul(0x9E37_79B9)) <= fraction * f64::from(u32::MAX);
    let runs = (0..items.div_ceil(RUN) as u32).filter(chosen).map(|run| run as usize * RUN);
    let runs: Vec<_> = runs.map(|first| first..items.min(first + RUN)).collect();
    let blocks = ((fraction * valuations.cells() as f64) as usize / BLOCK_CELLS).clamp(1, MOST_BLOCKS);
    let states = runs.par_chunks(runs.len().div_ceil(blocks)).map(|runs| {
        let mut state = start();
        for run in runs {
            control.check()?;
            valuations.for_each_column(run.clone(), |_, column| visit(&mut state, column));
        }
        Ok(state)
    });
    let sampled: usize = runs.iter().map(ExactSizeIterator::len).sum();
    Ok((states.collect::<Result<_>>()?, items as f64 / sampled as f64))
}
