//! Values that are whole multiples of one unit, such as integers or cents, give utilities that are too.

use multiversion::multiversion;

use crate::support::parallel;
use crate::support::tolerances::{FEW_ROUNDINGS, SUM_ERROR, TIES_IN_A_GAIN, TINIEST, TOLERANCE, UNIT_MARGIN};
use crate::{Dense, Matrix, Result, Run, Scoring};

/// Decimals with more places than this are treated as any other number.
const FINEST: f64 = 1e6;
/// Sums of multiples up to this size are still exact to a small part of the unit.
const MOST_MULTIPLES: f64 = 1e12;
/// No sum of values is this large.
const OUT_OF_REACH: f64 = 1e175;
/// Values tested at once with vector instructions.
const RUN: usize = 1 << 10;
/// Values that usually show the unit, or that there is none.
const GLANCE: usize = 1 << 7;
/// Values that are worth a thread.
const SPAN: usize = 1 << 16;

/// The largest decimal that divides some values: `multiple / scale`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Divisor {
    multiple: u64,
    scale: f64,
}

impl Divisor {
    const OF_ZERO: Self = Self { multiple: 0, scale: 1.0 };

    fn of(value: f64) -> Option<Self> {
        let scales = std::iter::successors(Some(1.0), |scale| (*scale < FINEST).then_some(scale * 10.0));
        let mut scaled = scales.map(|scale| (value.abs() * scale, scale));
        let (size, scale) = scaled.find(|(size, _)| !is_broken(*size))?;
        (size <= MOST_MULTIPLES).then_some(Self { multiple: size.round() as u64, scale })
    }

    fn common(self, other: Self) -> Option<Self> {
        let scale = self.scale.max(other.scale);
        let [mut a, mut b] = [self, other].map(|divisor| divisor.multiple * (scale / divisor.scale) as u64);
        while b != 0 {
            (a, b) = (b, a % b);
        }
        (a as f64 <= MOST_MULTIPLES).then_some(Self { multiple: a, scale })
    }

    /// What also divides the finite ones among `values`.
    fn including(self, values: &[f64]) -> Option<Self> {
        values.chunks(RUN).try_fold(self, |divisor, span| {
            if divisor.multiple > 0 && all_whole(span, divisor.scale / divisor.multiple as f64) {
                return Some(divisor);
            }
            let mut finite = span.iter().filter(|value| value.is_finite());
            finite.try_fold(divisor, |divisor, &value| divisor.common(Self::of(value)?))
        })
    }
}

/// Whether `size` is further from a whole number than the rounding of a decimal explains.
#[inline(always)]
fn is_broken(size: f64) -> bool {
    (size - size.round_ties_even()).abs() > 4.0 * f64::EPSILON * size
}

#[multiversion(targets("x86_64+avx2"))]
fn all_whole(values: &[f64], scale: f64) -> bool {
    let fails = |size: f64| is_broken(size) | ((size > MOST_MULTIPLES) & (size < f64::INFINITY));
    !values.iter().fold(false, |any, value| any | fails(value.abs() * scale))
}

/// The step from one utility to the next, if values have one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit(Option<f64>);

impl Unit {
    /// Any gain above the tolerance counts.
    pub const NONE: Self = Self(None);

    /// The unit of all values.
    pub fn of(valuations: &Matrix, run: &Run) -> Result<Self> {
        let stored = match valuations {
            Matrix::Dense(Dense { values, forbidden: None, .. }) => values.as_slice_memory_order(),
            Matrix::Dense(_) => None,
            Matrix::Sparse(sparse) => Some(sparse.values),
        };
        let Some(first) = Self::first_divisor(valuations) else { return Ok(Self::NONE) };
        let divisor = if let Some(values) = stored {
            let spans = Vec::from_iter(values.chunks(SPAN));
            parallel::map(spans.len(), |at| first.including(spans[at]))
                .try_fold(first, |all, span| all.common(span?))
        } else {
            let include = |found: &mut Option<Divisor>, _, column: crate::Column| {
                *found = found.and_then(|divisor| divisor.including(column.values));
            };
            let blocks = valuations.fold_blocks(run, || Some(first), include)?;
            blocks.into_iter().try_fold(first, |divisor, block| divisor.common(block?))
        };
        Ok(Self(divisor.map(|divisor| divisor.multiple.max(1) as f64 / divisor.scale)))
    }

    fn first_divisor(valuations: &Matrix) -> Option<Divisor> {
        let mut found = Some(Divisor::OF_ZERO);
        valuations.for_each_column(
            0..GLANCE.div_ceil(valuations.agents()).min(valuations.items()),
            |_, column| {
                found = found.and_then(|divisor| divisor.including(column.values));
            },
        );
        found
    }

    /// A whole multiple of the unit of all values, from the first few. `None` if those are all 0.
    pub fn at_a_glance(valuations: &Matrix) -> Option<Self> {
        let first = Self::first_divisor(valuations);
        (first != Some(Divisor::OF_ZERO))
            .then(|| Self(first.map(|divisor| divisor.multiple as f64 / divisor.scale)))
    }

    /// The unit, if there is one.
    pub fn step(self) -> Option<f64> {
        self.0
    }

    /// How far rounding may have moved a utility whose terms have this `size`. Whole units stay apart for as long as
    /// floats can tell.
    pub fn error(self, size: f64) -> f64 {
        (SUM_ERROR * size)
            .min(self.0.map_or(f64::INFINITY, |unit| UNIT_MARGIN * unit))
            .max(FEW_ROUNDINGS * size)
    }

    /// The least utility at which `agent` counts as scoring `score` or more, if scores may be off by `error`.
    pub fn reaching(self, scoring: &Scoring, agent: usize, score: f64, error: f64) -> f64 {
        let (utility, size) = utility_at(scoring, agent, score - error);
        let least = utility - self.error(size);
        let least = self.0.map_or(least, |unit| ((least / unit).ceil() - UNIT_MARGIN) * unit);
        // Agents' scales can differ so much that one's error exceeds another's whole score. Signs still compare.
        if score > 0.0 { least.max(self.exceeding(scoring, agent, 0.0, error)) } else { least }
    }

    /// The least utility at which `agent` counts as scoring above `score`, if scores may be off by `error`.
    pub fn exceeding(self, scoring: &Scoring, agent: usize, score: f64, error: f64) -> f64 {
        let (utility, size) = utility_at(scoring, agent, score + error);
        let gain = (TOLERANCE * size)
            .min(self.0.unwrap_or(f64::INFINITY) / 2.0)
            .max(TIES_IN_A_GAIN * self.error(size));
        let least = match self.0 {
            Some(unit) => (((utility + gain) / unit).floor() + 1.0 - UNIT_MARGIN) * unit,
            None => utility + gain.max(TINIEST),
        };
        if score < 0.0 { least.min(self.reaching(scoring, agent, 0.0, error)) } else { least }
    }

    /// What a heuristic should ask of `agent` to get above `score`, which may be what is left of a running sum.
    pub fn next_above(self, scoring: &Scoring, agent: usize, score: f64) -> f64 {
        let error = self.0.map_or(0.0, |unit| TOLERANCE * unit / scoring.divisors[agent]);
        self.exceeding(scoring, agent, score + error, 0.0)
    }

    /// The score of `agent` at `utility`, or 0 if it is within `error` of that.
    pub fn score(self, scoring: &Scoring, agent: usize, utility: f64, error: f64) -> f64 {
        let zero = self.reaching(scoring, agent, 0.0, error)..self.exceeding(scoring, agent, 0.0, error);
        if zero.contains(&utility) { 0.0 } else { scoring.score(agent, utility) }
    }
}

/// The utility at which `agent` has `score`, short of overflow, and the size of the terms of that score.
fn utility_at(scoring: &Scoring, agent: usize, score: f64) -> (f64, f64) {
    let utility = scoring.utility(agent, score).clamp(-OUT_OF_REACH, OUT_OF_REACH);
    (utility, utility.abs() + scoring.baselines[agent].abs())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::FORBIDDEN;

    #[test]
    fn one_unit_tells_among_a_million_million() {
        let (unit, scoring) = (Unit(Some(1.0)), Scoring { baselines: &[0.0], divisors: &[3.0] });
        let score = scoring.score(0, -1e12);
        assert_eq!(
            [unit.reaching(&scoring, 0, score, 0.0), unit.exceeding(&scoring, 0, score, 0.0)].map(f64::round),
            [-1e12, 1.0 - 1e12]
        );
    }

    #[test]
    fn nothing_is_above_the_smallest_loss_and_below_the_smallest_gain() {
        let scoring = Scoring { baselines: &[0.0], divisors: &[1e-100] };
        for unit in [Unit::NONE, Unit(Some(1.0))] {
            assert!(
                unit.exceeding(&scoring, 0, -1e-290, 1e-16) <= 0.0
                    && unit.reaching(&scoring, 0, 1e-290, 1e-16) > 0.0
            );
        }
    }

    #[test]
    fn a_sum_that_cancels_to_just_below_zero_must_still_gain_a_unit() {
        let scoring = Scoring { baselines: &[0.0], divisors: &[1.0] };
        assert!(Unit(Some(0.1)).next_above(&scoring, 0, 0.3 - 0.1 - 0.2) > 0.09);
    }

    #[test]
    fn the_unit_divides_every_value() {
        let next = |row: &[f64]| {
            let values = ndarray::ArrayView2::from_shape((1, row.len()), row).unwrap();
            let unit = Unit::of(&values.into(), &Run::default()).unwrap();
            unit.next_above(&Scoring { baselines: &[0.0], divisors: &[1.0] }, 0, 0.0)
        };
        let late = |last: f64| [vec![12.0; 5000], vec![last]].concat();
        for (row, unit) in [
            (vec![6.0, -9.0, 0.0, FORBIDDEN], 3.0),
            (vec![0.35, 8.2], 0.05),
            (late(18.0), 6.0),
            (late(0.5), 0.5),
            (late(1.0 / 3.0), 0.0),
            (vec![1.0, 1e-14], 0.0),
            (vec![1.0, 1e100], 0.0),
        ] {
            assert!((next(&row) - unit).abs() <= 0.01 * unit + f64::MIN_POSITIVE, "{unit}");
        }
    }
}
