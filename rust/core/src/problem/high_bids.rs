//! A fast scan for the few bids above each item's threshold, in a dense matrix that is stored by rows.
//!
//! To avoid a transpose, it reads a range of items row by row, and sets a bit for each bid that is high enough. Only
//! those bids are then fetched. For any other matrix the visitor gets whole columns, so it must test each bid itself,
//! and then has the same result either way.

use std::ops::Range;

use multiversion::multiversion;

use super::matrix::{Column, FORBIDDEN, Matrix, Sparse, larger};

/// A strip is read twice, so it should fit into a second-level cache.
const STRIP_CELLS: usize = 1 << 16;
/// Shorter runs of a row are fetched at a fraction of the speed.
const LEAST_WIDTH: usize = 32;
/// Rows read side by side, which saves loads and stores of what is kept for each item.
const BAND: usize = 4;
/// Where more than one cell in this many passes, whole columns are the cheaper.
const CROWDED: usize = 5;
/// Bits taken from a word whether it has them or not, which is cheaper than a branch that guesses wrong.
const AT_ONCE: usize = 4;

/// Which bids for an item pass.
pub(crate) enum Threshold<'a> {
    /// Those that reach this function of the top bid.
    BelowTop(&'a dyn Fn(f64) -> f64),
    /// Those that reach this function of the item.
    ForItem(&'a dyn Fn(usize) -> f64),
}

/// Some neighbouring columns.
pub(crate) enum Strip<'a> {
    /// The number of the first item, and a matrix with only the entries that pass, from that item on.
    Filtered(usize, Sparse<'a>),
    /// Items that are to be read from the valuations.
    Whole(Range<usize>),
}

/// Visits the columns of `items` in order. Each has at least the entries whose bids pass `threshold`.
pub(crate) fn for_each_filtered(
    valuations: &Matrix,
    items: Range<usize>,
    weights: &[f64],
    threshold: Threshold,
    mut visit: impl FnMut(usize, Column),
) {
    for_each_strip(valuations, items, weights, threshold, |strip| match strip {
        Strip::Filtered(first, passed) => {
            (0..passed.starts.len() - 1).for_each(|at| visit(first + at, passed.column(at)));
        }
        Strip::Whole(items) => valuations.for_each_column(items, &mut visit),
    });
}

/// As [`for_each_filtered`], many columns at a time.
pub(crate) fn for_each_strip(
    valuations: &Matrix,
    items: Range<usize>,
    weights: &[f64],
    threshold: Threshold,
    mut visit: impl FnMut(Strip),
) {
    let Some(buffer) = valuations.by_rows() else { return visit(Strip::Whole(items)) };
    let width = (STRIP_CELLS / weights.len()).max(LEAST_WIDTH);
    let (mut least, mut marks) = (Vec::new(), Vec::new());
    let (mut starts, mut rows, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for first in items.clone().step_by(width) {
        let range = first..items.end.min(first + width);
        let strip = buffer.strip(range.clone());
        least.clear();
        match threshold {
            Threshold::BelowTop(bar) => least.extend(highest_bids(&strip, weights).into_iter().map(bar)),
            Threshold::ForItem(bar) => least.extend(range.clone().map(bar)),
        }
        let count = mark(&strip, weights, &least, &mut marks);
        if count * CROWDED > weights.len() * range.len() {
            visit(Strip::Whole(range));
            continue;
        }
        let places = unpack(&marks, range.len(), count, &mut starts);
        rows.clear();
        rows.extend(places.iter().map(|&[agent, _]| agent));
        values.clear();
        values.extend(places.iter().map(|&[agent, position]| strip[agent as usize][position as usize]));
        let (starts, rows, values) = (&starts[..], &rows[..], &values[..]);
        visit(Strip::Filtered(
            first,
            Sparse { agents: weights.len(), starts, rows, values, absent: FORBIDDEN },
        ));
    }
}

/// The agent and the position of each of the `count` bits in `marks`, item by item, and where each item starts.
#[multiversion(targets("x86_64+bmi1+popcnt"))]
fn unpack(marks: &[u64], width: usize, count: usize, starts: &mut Vec<usize>) -> Vec<[u32; 2]> {
    let (mut places, mut end) = (vec![[0; 2]; count + AT_ONCE], 0);
    starts.clear();
    starts.resize(width + 1, 0);
    if count == 0 {
        return Vec::new();
    }
    for position in 0..width {
        for word in 0..marks.len() / width {
            let (mut bits, mut next) = (marks[word * width + position], end);
            end += bits.count_ones() as usize;
            // What is written beyond the last bit is overwritten by the next word.
            loop {
                for place in &mut places[next..next + AT_ONCE] {
                    *place = [64 * word as u32 + bits.trailing_zeros(), position as u32];
                    bits &= bits.wrapping_sub(1);
                }
                next += AT_ONCE;
                if bits == 0 {
                    break;
                }
            }
        }
        starts[position + 1] = end;
    }
    places.truncate(count);
    places
}

/// The agents of the band that starts at `first`. A short band repeats the last agent.
#[inline(always)]
fn band(first: usize, agents: usize) -> [usize; BAND] {
    std::array::from_fn(|row| (first + row).min(agents - 1))
}

/// The top bid for each item of `strip`.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn highest_bids(strip: &[&[f64]], weights: &[f64]) -> Vec<f64> {
    let width = strip[0].len();
    let mut tops = vec![FORBIDDEN; width];
    for first in (0..strip.len()).step_by(BAND) {
        let [a, b, c, d] = band(first, strip.len());
        let (u, v, w, x) = (weights[a], weights[b], weights[c], weights[d]);
        let cells = strip[a].iter().zip(strip[b]).zip(strip[c]).zip(strip[d]);
        for (top, (((a, b), c), d)) in tops.iter_mut().zip(cells) {
            *top = larger(larger(larger(larger(*top, u * a), v * b), w * c), x * d);
        }
    }
    tops
}

/// Sets a bit for each bid that reaches its item's `least`, and counts them. The words of each 64 agents come
/// together.
#[multiversion(targets("x86_64+avx2+popcnt"))]
fn mark(strip: &[&[f64]], weights: &[f64], least: &[f64], marks: &mut Vec<u64>) -> usize {
    marks.clear();
    marks.resize(strip.len().div_ceil(64) * least.len(), 0);
    for first in (0..strip.len()).step_by(BAND) {
        let [a, b, c, d] = band(first, strip.len());
        let [u, v, w, x] = [a, b, c, d].map(|agent| (weights[agent], 1_u64 << (agent % 64)));
        let cells = strip[a].iter().zip(strip[b]).zip(strip[c]).zip(strip[d]);
        let words = marks[first / 64 * least.len()..].iter_mut().zip(least);
        for ((word, &least), (((a, b), c), d)) in words.zip(cells) {
            let bit = |(weight, bit): (f64, u64), value: &f64| if weight * value >= least { bit } else { 0 };
            *word |= bit(u, a) | bit(v, b) | bit(w, c) | bit(x, d);
        }
    }
    marks.iter().map(|word| word.count_ones() as usize).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::goods;

    #[test]
    fn exactly_the_bids_that_reach_the_bar_pass() {
        let (values, weights) =
            (goods(1, 131, 1100), goods(2, 1, 131).row(0).mapv(|weight| 1.0 + weight / 1e3).to_vec());
        let mut seen = 0;
        for_each_filtered(
            &values.view().into(),
            5..1100,
            &weights,
            Threshold::BelowTop(&|top| 0.95 * top),
            |item, column| {
                let bid = |agent: usize| weights[agent] * values[[agent, item]];
                let top = (0..131).map(bid).fold(0.0, f64::max);
                let passing = (0..131).filter(|&agent| bid(agent) >= 0.95 * top);
                assert!(column.entries().eq(passing.map(|agent| (agent, values[[agent, item]]))));
                seen += 1;
            },
        );
        assert_eq!(seen, 1095);
    }

    #[test]
    fn where_most_bids_pass_the_columns_come_whole() {
        let (values, mut seen) = (goods(1, 9, 20), Vec::new());
        for_each_filtered(
            &values.view().into(),
            0..20,
            &[1.0; 9],
            Threshold::ForItem(&|_| 10.0),
            |_, column| seen.extend_from_slice(column.values),
        );
        assert!(seen.iter().eq(values.t()));
    }
}
