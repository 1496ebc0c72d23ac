//! First weights, which put the agents on one scale.

use super::item_sample::fold_sample;
use crate::{FORBIDDEN, Matrix, Result, Run};

/// About this many of each agent's values are looked at.
const SAMPLE: f64 = 48.0;

/// About how many pairs are allowed and have a value other than 0; at least 1.
pub fn count_pairs(valuations: &Matrix, run: &Run) -> Result<f64> {
    let fraction = SAMPLE / valuations.items() as f64;
    let (counts, scale) = fold_sample(
        valuations,
        fraction,
        run,
        || 0,
        |count, items| {
            valuations.for_each_column(items, |_, column| {
                *count += column.values.iter().filter(|&&value| value != 0.0 && value != FORBIDDEN).count();
            });
        },
    )?;
    Ok((scale * counts.iter().sum::<usize>() as f64).max(1.0))
}

/// Logarithms of weights that make alike each agent's better goods, or its lighter chores if most items are
/// chores. A quartile is used because a mean is ruled by the costs that stand for "cannot".
pub fn by_scale(valuations: &Matrix, pairs: f64, run: &Run) -> Result<Vec<f64>> {
    let agents = valuations.agents();
    let fraction = SAMPLE * agents as f64 / pairs;
    let (blocks, _) = fold_sample(valuations, fraction, run, Vec::new, |live, items| {
        valuations.for_each_column(items, |_, column| {
            let sign = column.highest();
            let is_live = |value: f64| value != FORBIDDEN && (value > 0.0 || sign < 0.0);
            live.extend(column.entries().filter(|&(_, value)| is_live(value)));
        });
    })?;
    let mut kinds = vec![[Vec::new(), Vec::new()]; agents];
    for &(agent, value) in blocks.iter().flatten() {
        kinds[agent][usize::from(value < 0.0)].push(value);
    }
    let count = |kind: usize| kinds.iter().map(|values| values[kind].len()).sum::<usize>();
    let most = usize::from(count(1) > count(0));
    let log_weight = |kinds: &mut [Vec<f64>; 2]| {
        let values = &mut kinds[if kinds[most].is_empty() { 1 - most } else { most }];
        let quartile = 3 * values.len() / 4;
        (!values.is_empty()).then(|| -values.select_nth_unstable_by(quartile, f64::total_cmp).1.abs().ln())
    };
    let found: Vec<_> = kinds.iter_mut().map(log_weight).collect();
    let typical = found.iter().flatten().sum::<f64>() / found.iter().flatten().count().max(1) as f64;
    Ok(found.into_iter().map(|log| log.unwrap_or(typical)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::goods;

    #[test]
    fn first_weights_undo_the_scales_whatever_the_costs_that_stand_for_cannot() {
        let mut values = -goods(0, 1, 40).broadcast((2, 40)).unwrap().to_owned();
        values.row_mut(1).mapv_inplace(|value| if value < -70.0 { -1e12 } else { 1000.0 * value });
        let (matrix, run) = (values.view().into(), Run::default());
        assert_eq!(count_pairs(&matrix, &run), Ok(80.0));
        let logs = by_scale(&matrix, 80.0, &run).unwrap();
        assert!(((logs[0] - logs[1]).exp() - 1000.0).abs() < 1e-6);
    }
}
