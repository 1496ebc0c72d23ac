//! One checked problem, which owns what the solvers' [`Terms`] borrow.

use super::given_terms::{GivenTerms, entry};
use super::matrix::{FORBIDDEN, Matrix};
use super::modelling::rows_of;
use super::row::Row;
use super::rows::Rows;
use super::scoring::Scoring;
use super::survey::{Survey, survey};
use super::terms::{Quotas, Terms};
use super::tie_break::TieBreak;
use crate::{Error, Limits, Result, Run};

/// Valuations and terms that make sense together. It may still have no allocation.
///
/// ```
/// use evenhand_core::{GivenTerms, Problem, Run, Structure};
///
/// let values = ndarray::array![[6.0, 2.0, 1.0], [2.0, 6.0, 3.0]];
/// let terms = GivenTerms { conflicts: vec![[1, 2]], ..GivenTerms::default() };
/// let problem = Problem::new(values.view().into(), terms, &Run::default())?;
/// assert_eq!(problem.terms().structure(), Structure::General);
/// # Ok::<(), evenhand_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem<'a> {
    valuations: Matrix<'a>,
    given: GivenTerms,
    model: Model,
}

impl<'a> Problem<'a> {
    /// Checks the values and the terms, and that someone may have each item that needs an owner.
    pub fn new(valuations: Matrix<'a>, given: GivenTerms, run: &Run) -> Result<Self> {
        if valuations.agents() == 0 || !valuations.is_well_formed() {
            return Err(Error::Invalid("valuations"));
        }
        let Survey { unusable: None, unwanted: mut items, .. } = survey(&valuations, run)? else {
            return Err(Error::Invalid("valuations"));
        };
        let problem = Self::of_surveyed(valuations, given)?;
        items.retain(|&item| problem.terms().copies(item).0 > 0);
        if items.is_empty() {
            Ok(problem)
        } else {
            Err(Error::ruled_out(Limits { items, ..Limits::default() }))
        }
    }

    /// Checks the terms alone, for values that have passed [`Problem::new`] or a survey before.
    pub fn of_surveyed(valuations: Matrix<'a>, given: GivenTerms) -> Result<Self> {
        given.validate(valuations.agents(), valuations.items())?;
        Ok(Self { model: Model::of(&valuations, &given), valuations, given })
    }

    /// The values, agents x items.
    pub fn valuations(&self) -> &Matrix<'a> {
        &self.valuations
    }

    /// The terms as they were stated. Only checkers read these.
    pub fn given(&self) -> &GivenTerms {
        &self.given
    }

    /// The terms as solvers read them.
    pub fn terms(&self) -> Terms<'_> {
        self.model.terms()
    }

    /// Each agent's claim.
    pub fn entitlements(&self) -> &[f64] {
        &self.model.entitlements
    }

    pub(super) fn model(&self) -> &Model {
        &self.model
    }
}

/// Terms as quotas, rows and a tie-breaking cost, with a number for every agent and item. A transformation of a
/// problem makes one of these, and so needs to know of no term.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub entitlements: Vec<f64>,
    pub baselines: Vec<f64>,
    pub divisors: Vec<f64>,
    /// The fewest and most items, and the fewest and most copies, unless they are those of a plain problem.
    pub quotas: Option<[Vec<i64>; 4]>,
    pub items: usize,
    pub rows: Rows,
    pub tie_break: TieBreak,
}

impl Model {
    /// The model of valid terms.
    pub fn of(valuations: &Matrix, given: &GivenTerms) -> Self {
        let (agents, items) = (valuations.agents(), valuations.items());
        let entitlements = in_full(&given.entitlements, agents, 1.0);
        let mut min_copies = in_full(&given.min_copies, items, 1);
        given.may_close.iter().for_each(|&item| min_copies[item] = 0);
        let (min_items, max_items) =
            (in_full(&given.min_items, agents, 0), in_full(&given.max_items, agents, i64::MAX));
        let max_items: Vec<i64> = max_items.into_iter().map(|most| most.min(items as i64)).collect();
        let max_copies = in_full(&given.max_copies, items, 1);
        let is_plain = min_items.iter().zip(&max_items).all(|range| range == (&0, &(items as i64)))
            && min_copies.iter().chain(&max_copies).all(|&count| count == 1);
        let is_possible =
            |&[agent, item]: &[usize; 2]| valuations.get(agent, item) != FORBIDDEN && max_copies[item] > 0;
        let previous: Vec<_> = given.previous.iter().copied().filter(is_possible).collect();
        let rows: Vec<Row> = rows_of(given, (agents, items), &previous);
        let priorities =
            in_full(&given.priorities, if given.priorities.is_empty() { 0 } else { agents }, 0.0);
        Self {
            baselines: in_full(&given.baselines, agents, 0.0),
            divisors: (0..agents).map(|agent| entry(&given.divisors, agent, entitlements[agent])).collect(),
            entitlements,
            quotas: (!is_plain).then_some([min_items, max_items, min_copies, max_copies]),
            items,
            rows: Rows::new((agents, items), rows),
            tie_break: TieBreak { previous, priorities },
        }
    }

    pub fn terms(&self) -> Terms<'_> {
        let quotas = self.quotas.as_ref().map(Quotas::of);
        let scoring = Scoring { baselines: &self.baselines, divisors: &self.divisors };
        Terms { items: self.items, scoring, quotas, rows: &self.rows, tie_break: &self.tie_break }
    }
}

fn in_full<T: Copy>(list: &[T], count: usize, default: T) -> Vec<T> {
    if list.len() == count { list.to_vec() } else { vec![entry(list, 0, default); count] }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Group;

    #[test]
    fn terms_that_do_not_suit_the_values_are_named() {
        let values = ndarray::array![[1.0, 2.0], [3.0, 4.0]];
        let refusal = |given| Problem::new(values.view().into(), given, &Run::default()).err();
        let plain = GivenTerms::default;
        assert_eq!(refusal(plain()), None);
        for (term, given) in [
            ("entitlements", GivenTerms { entitlements: vec![1.0, 0.0], ..plain() }),
            ("max_items", GivenTerms { max_items: vec![1; 3], ..plain() }),
            ("conflicts", GivenTerms { conflicts: vec![[1, 2]], ..plain() }),
            ("sizes", GivenTerms { max_size: vec![1.0], ..plain() }),
            (
                "groups",
                GivenTerms { groups: vec![Group { items: vec![1, 0], ..Group::default() }], ..plain() },
            ),
        ] {
            assert_eq!(refusal(given), Some(Error::Invalid(term)));
        }
        let unusable = ndarray::array![[f64::NAN]];
        let refused = Problem::new(unusable.view().into(), plain(), &Run::default());
        assert_eq!(refused.err(), Some(Error::Invalid("valuations")));
    }
}
