//! The kind of a problem, which chooses its solver.

use super::row::{Row, Scope, Subset};
use super::terms::Terms;

/// What the terms amount to. A row that no special case below knows makes a problem [`Structure::General`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Structure {
    /// Each item goes to one agent, and nothing else is limited.
    Plain,
    /// No agent can get two items, and each row is a count of one agent's items or of the copies in a laminar
    /// family of groups. Allocations are then flows.
    Matching,
    /// Only quotas limit it.
    Quotas,
    /// Anything else.
    General,
}

impl Terms<'_> {
    /// The most special kind that the problem is of.
    pub fn structure(&self) -> Structure {
        let sizes = || (0..self.agents()).map(|agent| self.bundle_sizes(agent));
        let copies = (0..self.items).map(|item| self.copies(item).1).fold(0, i64::saturating_add);
        let has_no_spare = || sizes().all(|size| size.0 <= 1) && copies <= sizes().map(|size| size.0).sum();
        let is_one_each = self.items > 0 && (sizes().all(|size| size.1 <= 1) || has_no_spare());
        if is_one_each && Nesting::of(self).is_some() {
            Structure::Matching
        } else if !self.rows.is_empty() {
            Structure::General
        } else if self.quotas.is_some() {
            Structure::Quotas
        } else {
            Structure::Plain
        }
    }
}

/// The rows on copies that can bind if each agent gets at most one item, as a tree with the outer ones first.
pub(crate) struct Nesting<'a> {
    pub groups: Vec<&'a Row>,
    /// For each item and then each of those rows, the next row around it.
    pub parents: Vec<Option<usize>>,
}

impl<'a> Nesting<'a> {
    /// `None` if a row is no part of a flow, or two of them overlap and neither contains the other.
    pub fn of(terms: &Terms<'a>) -> Option<Self> {
        let (agents, rows) = (terms.agents() as i64, terms.rows.all());
        let is_on_copies = |row: &Row| row.scope == Scope::Once && row.agents == Subset::All;
        if !rows.iter().all(|row| row.is_count() && (row.scope == Scope::EachAgent || is_on_copies(row))) {
            return None;
        }
        let can_bind = |row: &&Row| {
            let copies: i64 =
                row.items.members(terms.items).map(|item| terms.copies(item).1.min(agents)).sum();
            row.counts(0).0 > 0 || row.counts(0).1 < copies.min(agents)
        };
        let mut groups: Vec<&Row> = rows.iter().filter(|row| is_on_copies(row)).filter(can_bind).collect();
        groups.sort_by_cached_key(|row| std::cmp::Reverse(row.items.count(terms.items)));
        let mut parents = vec![None; terms.items];
        for (number, row) in groups.iter().enumerate() {
            let mut members = row.items.members(terms.items);
            let parent = members.clone().next().and_then(|item| parents[item]);
            if members.any(|item| parents[item].replace(number) != parent) {
                return None;
            }
            parents.push(parent);
        }
        Some(Self { groups, parents })
    }
}
