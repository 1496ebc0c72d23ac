//! Crossing the gap of a semi-continuous row: opening or closing an item, or moving a whole set of agents or items.
//!
//! No single chain can take such a sum from 0 into its range, or back. So the constraint is waived in one
//! direction, and forced chains move one pair after another until it holds again.

use smallvec::SmallVec;

use super::descent::Descent;
use super::penalty::Penalty;
use crate::problem::row::Scope;
use crate::state::Constraint;

/// The chance that an item which a move leaves below its minimum is closed, and not filled up again.
const CLOSING: f64 = 0.3;

/// Constraints, each with 1 if it is to go from 0 into its range and -1 if it is to go back.
type Switches = SmallVec<[(Constraint, f64); 2]>;

impl<A: Penalty> Descent<'_, A> {
    /// Gives `wanted` to its agent with all else that rows with gaps then call for. `None` if they call for
    /// nothing, and otherwise whether it worked. If not, nothing has changed.
    pub(super) fn switch_for(&mut self, wanted: u32) -> Option<bool> {
        let (graph, mut switches) = (self.bundles.graph, self.gaps(wanted, 1.0));
        let agent = graph.pair(wanted).agent as usize;
        if !graph.terms.rows.has_gaps() {
            return None;
        }
        let has_room = graph.room(agent).is_some_and(|room| self.bundles.can_give(room));
        let given = self.draw_blocker(agent, wanted).or_else(|| {
            let held = self.rng.choice(&self.bundles.of[agent].pairs).copied();
            held.filter(|&pair| graph.is_real(pair) && (!has_room || self.rng.bool()))
        });
        let closes = self.rng.f64() < CLOSING;
        let left = given.map(|given| self.gaps(given, -1.0)).unwrap_or_default();
        switches.extend(left.into_iter().filter(|switch| closes || self.item_of(switch.0).is_none()));
        let ending = given.or(graph.room(agent));
        (!switches.is_empty()).then(|| self.switch(&switches, Some((wanted, ending))))
    }

    /// Takes `item` from all its owners, if a row with a gap counts its copies. False if nothing has changed.
    pub fn close(&mut self, item: usize) -> bool {
        let (Some(state), rows) = (&self.bundles.state, self.bundles.graph.terms.rows) else { return false };
        let gaps = rows.of_item(item).iter().map(|&row| (row as usize, &rows.all()[row as usize]));
        let gaps = gaps.filter(|(_, row)| row.counts_copies() && row.range(row.index(0, item)).or_zero);
        let switches: Switches =
            gaps.map(|(at, row)| (Constraint::Row(at, row.index(0, item)), -1.0)).collect();
        !switches.is_empty() && !state.owners(item).is_empty() && self.switch(&switches, None)
    }

    /// The constraints whose gap lies in the way of taking `pair` if `sign` is 1, or of giving it up.
    fn gaps(&self, pair: u32, sign: f64) -> Switches {
        let (Some(state), pair) = (&self.bundles.state, self.bundles.graph.pair(pair)) else {
            return Switches::new();
        };
        let is_in_gap = |&(constraint, change): &(Constraint, f64)| {
            let (range, sum) = (state.range(constraint), state.sum(constraint) + change);
            range.or_zero && sum > 0.0 && sum < range.low
        };
        let changes = state.changes(pair.agent as usize, pair.item as usize);
        changes.filter(is_in_gap).map(|(constraint, _)| (constraint, sign)).collect()
    }

    /// The item whose copies `constraint` counts, if that is all it does.
    fn item_of(&self, constraint: Constraint) -> Option<usize> {
        let Constraint::Row(row, item) = constraint else { return None };
        let row = &self.bundles.graph.terms.rows.all()[row];
        (row.counts_copies() && row.scope == Scope::EachItem).then_some(item)
    }

    /// Makes any `first` exchange and then all `switches`, or else nothing.
    fn switch(&mut self, switches: &Switches, first: Option<(u32, Option<u32>)>) -> bool {
        let (mark, given) = (self.mark(), first.and_then(|first| first.1));
        self.bundles.state.iter_mut().for_each(|state| state.waived.clone_from(switches));
        // Sets move first, as they also fill the item that opens and empty the one that closes.
        let mut order = switches.clone();
        order.sort_by_cached_key(|switch| usize::from(self.item_of(switch.0).is_some()));
        let is_made = first.is_none_or(|(wanted, ending)| self.push(wanted, ending))
            && order.into_iter().all(|(constraint, sign)| self.cross(constraint, sign, given))
            && first.is_none_or(|(wanted, _)| self.bundles.can_give(wanted));
        let is_kept = self.bundles.state.as_mut().is_some_and(|state| {
            state.waived.clear();
            is_made && state.is_feasible()
        });
        if !is_kept {
            self.return_to(mark);
        }
        is_kept
    }

    /// Forces pairs until `constraint` is across its gap. Agents who hold the item of `given` give that up.
    fn cross(&mut self, constraint: Constraint, sign: f64, given: Option<u32>) -> bool {
        let (graph, Constraint::Row(row, index)) = (self.bundles.graph, constraint) else { return false };
        let sum = |descent: &Self| descent.bundles.state.as_ref().map_or(0.0, |state| state.sum(constraint));
        let row = &graph.terms.rows.all()[row];
        while if sign > 0.0 { sum(self) < row.range(index).low } else { sum(self) > 0.0 } {
            let before = sum(self);
            let is_pushed = match self.item_of(constraint) {
                Some(item) => graph.spare(item).is_some_and(|spare| self.push_copy(spare, sign > 0.0)),
                None => {
                    let pairs = row
                        .entries(index, graph.terms.shape())
                        .filter_map(|(agent, item, _)| graph.find(agent, item));
                    let next = pairs.into_iter().find(|&pair| self.bundles.can_give(pair) == (sign < 0.0));
                    let same = given.filter(|&given| sign > 0.0 && graph.is_real(given)).zip(next);
                    let same = same.and_then(|(given, next)| {
                        graph.find(graph.pair(next).agent as usize, graph.pair(given).item as usize)
                    });
                    next.is_some_and(|next| self.push(next, same.filter(|&pair| self.bundles.can_give(pair))))
                }
            };
            if !is_pushed || (sum(self) - before) * sign <= 0.0 {
                return false;
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::Share;
    use crate::problem::cases::Case;
    use crate::search::moves::penalty::Shortfall;
    use crate::search::moves::testing::{plain, with_bundles};

    /// Four agents with one item each, who all hold item 0 and of whom the first three prefer item 1.
    fn class() -> Case {
        let mut case = plain(ndarray::array![[1.0, 2.0], [1.0, 2.0], [1.0, 2.0], [2.0, 1.0]]);
        case.quotas = Some([vec![1; 4], vec![1; 4], vec![0; 2], vec![4; 2]]);
        case
    }

    /// The item of each agent after `change`.
    fn after(case: &Case, change: impl FnOnce(&mut Descent<Shortfall>) -> bool) -> Vec<usize> {
        let start = Vec::from_iter((0..4).map(|agent| Share { agent, item: 0, amount: 1.0 }));
        with_bundles(case, &start, |bundles, _| {
            let mut descent = Descent::new(bundles, Rng::with_seed(0));
            descent.penalties[..4].fill(Shortfall { utility: 2.0, rate: 1.0 });
            assert!(change(&mut descent));
            let mut shares = descent.bundles.shares();
            shares.sort_by_cached_key(|share| share.agent);
            shares.iter().map(|share| share.item).collect()
        })
    }

    fn force_first(descent: &mut Descent<Shortfall>) -> bool {
        descent.force(descent.bundles.graph.find(0, 1).unwrap())
    }

    #[test]
    fn an_item_opens_with_those_who_want_it_most() {
        let mut case = class();
        (case.more.may_close, case.more.min_copies) = (vec![1], vec![0, 3]);
        assert_eq!(after(&case, force_first), [1, 1, 1, 0]);
    }

    #[test]
    fn an_item_closes() {
        let mut case = class();
        (case.more.may_close, case.more.min_copies) = (vec![0], vec![3, 0]);
        assert_eq!(after(&case, |descent| descent.close(0)), [1; 4]);
    }

    #[test]
    fn friends_move_together() {
        let mut case = class();
        case.more.together = vec![vec![0, 3]];
        assert_eq!(after(&case, force_first), [1, 0, 0, 1]);
    }
}
