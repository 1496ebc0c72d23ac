//! Merging each set of linked items, which must have the same owners, into one item.

use disjoint::DisjointSet;

use super::renumbering::Renumbering;
use crate::problem::definition::Model;
use crate::problem::row::{Coefficients, Row, Scope, Term};

/// The numbering in which each linked set is one item, unless no set can be merged.
///
/// A set keeps its row if some of its pairs count by themselves, as those of `previous` do.
pub(super) fn merging(model: &Model) -> Option<Renumbering> {
    let (rows, items) = (model.rows.all(), model.items);
    rows.iter().find(|row| is_link(row))?;
    let mut sets = DisjointSet::with_len(items);
    for row in rows.iter().filter(|row| is_link(row)) {
        row.items.members(items).for_each(|item| _ = sets.join(row.items.nth(0), item));
    }
    let mut is_pinned = vec![false; items];
    let mut pin = |item: usize| is_pinned[sets.root_of(item)] = true;
    model.tie_break.previous.iter().for_each(|pair| pin(pair[1]));
    for row in rows {
        match &row.coefficients {
            Coefficients::Pairs(pairs) => pairs.iter().for_each(|pair| pin(pair[1])),
            Coefficients::Sizes(_) if row.scope == Scope::EachItem => {
                row.items.members(items).for_each(&mut pin)
            }
            Coefficients::Sizes(_) | Coefficients::Ones => {}
        }
    }
    let (mut numbers, mut count) = (vec![None; items], 0..);
    let number = |item: usize| {
        let root = sets.root_of(item);
        *numbers[if is_pinned[root] { item } else { root }].get_or_insert_with(|| count.next().unwrap_or(0))
    };
    let merging = Renumbering::new((0..model.divisors.len()).collect(), (0..items).map(number).collect());
    (merging.shape().1 < items).then_some(merging)
}

/// Whether `row` says no more than `merging` does.
pub(super) fn is_merged(row: &Row, merging: &Renumbering) -> bool {
    is_link(row) && merging.members.of(merging.item_at[row.items.nth(0)]).len() > 1
}

fn is_link(row: &Row) -> bool {
    matches!(row.term, Term::Linked(_))
}
