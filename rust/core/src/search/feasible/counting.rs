//! Proving that there is no allocation, by Hoffman's condition for a circulation with lower bounds.
//!
//! With groups that do not overlap, an allocation is a flow: from the agents, through their parts of each
//! group, to the items, and on through the groups. If there is no such flow, some cut has lower limits that
//! add up to more than its upper ones, and those limits are the answer. A clique of conflicts is a group too,
//! of one item each.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::problem::row::{Row, Scope, Subset};
use crate::{FORBIDDEN, Matrix, Result, Run, Terms};
use crate::{Limits, Obstacle};

/// With more cells than this, a flow is not held to the allowed pairs, which keeps the network small.
const MOST_CELLS: usize = 1 << 18;
/// The most parts of groups in one network.
const MOST_PARTS: usize = 1 << 20;
/// Overlapping groups are tried in this many selections that do not overlap.
const SELECTIONS: usize = 8;
const ENDLESS: i64 = 1 << 50;

/// Items, with the rows that count them for each agent and in all. With neither, they all conflict.
#[derive(Clone)]
struct Set<'a> {
    items: Vec<usize>,
    each: Option<&'a Row>,
    copies: Option<&'a Row>,
}

impl Set<'_> {
    fn is_clique(&self) -> bool {
        self.each.is_none() && self.copies.is_none()
    }

    fn limits_agents(&self) -> bool {
        self.each.is_some() || self.is_clique()
    }

    fn range(&self, agent: usize) -> (i64, i64) {
        self.each
            .map_or((0, 1), |row| if row.agents.contains(agent) { row.counts(agent) } else { (0, ENDLESS) })
    }
}

/// What the range of an arc comes from.
#[derive(Clone, Copy)]
enum Limit<'a> {
    Items(usize),
    Copies(usize),
    /// What an agent has from a set.
    Part(&'a Set<'a>, usize),
    Total(&'a Row),
}

impl Limit<'_> {
    fn add_to(self, limits: &mut Limits) {
        match self {
            Self::Items(agent) => limits.agents.push(agent),
            Self::Copies(item) => limits.items.push(item),
            Self::Total(row) => limits.terms.push(row.term),
            Self::Part(set, agent) => {
                limits.terms.extend(set.each.map(|row| row.term));
                limits.agents_of_terms.extend(set.each.map(|_| agent));
            }
        }
    }
}

/// The rows that a flow can keep. Neighbours on the same items make one set.
fn groups<'a>(terms: &Terms<'a>) -> Vec<Set<'a>> {
    let is_each = |row: &Row| row.scope == Scope::EachAgent && row.conflict().is_none();
    let is_total = |row: &Row| row.scope == Scope::Once && row.agents == Subset::All;
    let counts: Vec<&Row> =
        terms.rows.all().iter().filter(|row| row.is_count() && (is_each(row) || is_total(row))).collect();
    let set = |rows: &[&'a Row]| Set {
        items: rows[0].items.members(terms.items).collect(),
        each: rows.iter().copied().find(|row| is_each(row)),
        copies: rows.iter().copied().find(|row| is_total(row)),
    };
    counts.chunk_by(|one, next| one.items == next.items && is_each(one) && is_total(next)).map(set).collect()
}

/// Limits that rule out every allocation, if counting finds any.
pub(super) fn count_out(valuations: &Matrix, terms: &Terms, run: &Run) -> Result<Option<Obstacle>> {
    let mut sets = [groups(terms), cliques(terms)].concat();
    for _ in 0..SELECTIONS {
        run.check()?;
        let (mut taken, mut parts) = (vec![false; terms.items], 0);
        let (chosen, rest) = sets.into_iter().partition::<Vec<_>, _>(|set| {
            let more = parts + usize::from(set.limits_agents()) * terms.agents();
            let fits = more <= MOST_PARTS && set.items.iter().all(|&item| !taken[item]);
            if fits {
                parts = more;
                set.items.iter().for_each(|&item| taken[item] = true);
            }
            fits
        });
        let found = Network::of(valuations, terms, &chosen).obstacle(terms);
        if found.is_some() || rest.is_empty() {
            return Ok(found);
        }
        // Those left out come first next time, and the others fill the gaps.
        sets = [rest, chosen].concat();
    }
    Ok(None)
}

/// Sets of items that all conflict with each other, which do not overlap.
fn cliques<'a>(terms: &Terms) -> Vec<Set<'a>> {
    let rows = terms.rows;
    let mut order: Vec<_> = (0..terms.items).collect();
    order.sort_by_cached_key(|&item| std::cmp::Reverse(rows.rivals(item).len()));
    let mut taken = vec![false; terms.items];
    let grow = |first: usize| {
        let mut items = vec![first];
        for item in
            rows.rivals(first).iter().map(|&item| item as usize).filter(|&item| !taken[first] && !taken[item])
        {
            if items.iter().all(|&other| rows.conflict(item, other)) {
                items.push(item);
            }
        }
        (items.len() > 1).then(|| {
            items.iter().for_each(|&item| taken[item] = true);
            Set { items, each: None, copies: None }
        })
    };
    order.into_iter().filter_map(grow).collect()
}

/// An arc with the range of its flow. It stands for `limit`, or else for what the pairs allow.
struct Arc<'a> {
    ends: (usize, usize),
    range: (i64, i64),
    limit: Option<Limit<'a>>,
    /// Whether its maximum is less than the pairs alone would allow.
    binds: bool,
}

struct Network<'a> {
    nodes: usize,
    arcs: Vec<Arc<'a>>,
}

impl<'a> Network<'a> {
    /// The agents come first, then the items, then the node where every flow starts and ends.
    fn of(valuations: &Matrix, terms: &Terms, sets: &'a [Set]) -> Self {
        let (agents, items) = (terms.agents(), terms.items);
        let (pool, is_detailed) = (agents + items, valuations.cells() <= MOST_CELLS);
        let mut network = Self { nodes: pool + 1, arcs: Vec::new() };
        let hub = network.node();
        for agent in 0..agents {
            network.limited((pool, agent), Limit::Items(agent), terms.bundle_sizes(agent), items);
            if !is_detailed {
                network.free((agent, hub), ENDLESS);
            }
        }
        let everyone = if is_detailed { (0..agents).collect() } else { vec![hub] };
        let mut entries = vec![everyone];
        let mut routes = vec![(0, pool); items];
        for set in sets {
            let mut route = (0, pool);
            if set.limits_agents() {
                route.0 = entries.len();
                entries.push(network.parts(terms, set, is_detailed));
            }
            if let Some(row) = set.copies {
                route.1 = network.node();
                network.limited((route.1, pool), Limit::Total(row), row.counts(0), agents * set.items.len());
            }
            set.items.iter().for_each(|&item| routes[item] = route);
        }
        for (item, (entry, exit)) in routes.into_iter().enumerate() {
            network.limited((agents + item, exit), Limit::Copies(item), terms.copies(item), agents);
            for (agent, &from) in entries[entry].iter().enumerate() {
                if !is_detailed || valuations.get(agent, item) != FORBIDDEN {
                    network.free((from, agents + item), if is_detailed { 1 } else { ENDLESS });
                }
            }
        }
        network
    }

    /// The node of each agent's part of `set`, or one node for all.
    fn parts(&mut self, terms: &Terms, set: &'a Set, is_detailed: bool) -> Vec<usize> {
        let nodes: Vec<_> = (0..if is_detailed { terms.agents() } else { 1 }).map(|_| self.node()).collect();
        for (agent, &node) in (0..terms.agents()).zip(nodes.iter().cycle()) {
            self.limited((agent, node), Limit::Part(set, agent), set.range(agent), set.items.len());
        }
        nodes
    }

    fn node(&mut self) -> usize {
        self.nodes += 1;
        self.nodes - 1
    }

    fn free(&mut self, ends: (usize, usize), most: i64) {
        self.arcs.push(Arc { ends, range: (0, most), limit: None, binds: false });
    }

    /// The arc of a limit on so many `pairs`.
    fn limited(&mut self, ends: (usize, usize), limit: Limit<'a>, (least, most): (i64, i64), pairs: usize) {
        let range = (least, most.min(pairs as i64));
        self.arcs.push(Arc { ends, range, limit: Some(limit), binds: most < pairs as i64 });
    }

    fn obstacle(&self, terms: &Terms) -> Option<Obstacle> {
        let Obstacle { mut needs, mut rooms, in_all } = Obstacle::default();
        if let Some(arc) = self.arcs.iter().find(|arc| arc.range.0 > arc.range.1) {
            // A minimum is above the number of pairs that it counts.
            arc.limit.inspect(|limit| limit.add_to(&mut needs));
            (needs.total, rooms.total) = (arc.range.0 as f64, arc.range.1 as f64);
            return Some(Obstacle { needs, rooms, in_all });
        }
        let (inside, mut cliques) = (self.stuck(), vec![None; terms.items]);
        for arc in self.arcs.iter().filter(|arc| inside[arc.ends.0] != inside[arc.ends.1]) {
            let (side, count) =
                if inside[arc.ends.1] { (&mut needs, arc.range.0) } else { (&mut rooms, arc.range.1) };
            if inside[arc.ends.0] || count > 0 {
                arc.limit.filter(|_| arc.binds || inside[arc.ends.1]).inspect(|limit| limit.add_to(side));
                side.total += count as f64;
                if let Some(Limit::Part(set, _)) = arc.limit
                    && set.is_clique()
                {
                    set.items.iter().for_each(|&item| cliques[item] = Some(set.items[0]));
                }
            }
        }
        let is_within = |[one, other]: [usize; 2]| cliques[one].is_some() && cliques[one] == cliques[other];
        rooms.terms.extend(
            terms.rows.all().iter().filter(|row| row.conflict().is_some_and(is_within)).map(|row| row.term),
        );
        [&mut needs, &mut rooms].into_iter().for_each(Limits::tidy);
        (needs.total > rooms.total).then_some(Obstacle { needs, rooms, in_all })
    }

    /// The nodes that the lower limits bring more to than a maximum flow can take away.
    fn stuck(&self) -> Vec<bool> {
        let (source, sink, mut surpluses) = (self.nodes, self.nodes + 1, vec![0; self.nodes]);
        for arc in &self.arcs {
            surpluses[arc.ends.0] -= arc.range.0;
            surpluses[arc.ends.1] += arc.range.0;
        }
        let slack = self.arcs.iter().map(|arc| (arc.ends, arc.range.1 - arc.range.0));
        let ends = |(node, surplus): (usize, i64)| {
            (if surplus > 0 { (source, node) } else { (node, sink) }, surplus.abs())
        };
        let edges = slack.chain(surpluses.into_iter().enumerate().map(ends));
        let mut graph =
            DiGraph::<(), u64, usize>::from_edges(edges.map(|((from, to), room)| (from, to, room as u64)));
        while graph.node_count() <= sink {
            graph.add_node(());
        }
        let flows = dinics(&graph, NodeIndex::new(source), NodeIndex::new(sink)).1;
        let (mut inside, mut waiting) = (vec![false; sink + 1], vec![NodeIndex::new(source)]);
        while let Some(node) = waiting.pop() {
            if !std::mem::replace(&mut inside[node.index()], true) {
                let forth = graph
                    .edges_directed(node, Outgoing)
                    .filter(|edge| flows[edge.id().index()] < *edge.weight());
                let back = graph.edges_directed(node, Incoming).filter(|edge| flows[edge.id().index()] > 0);
                waiting.extend(forth.map(|edge| edge.target()).chain(back.map(|edge| edge.source())));
            }
        }
        inside
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::problem::cases::Case;
    use crate::search::moves::testing::plain;
    use crate::{Group, Term};

    #[test]
    fn it_is_never_wrong_and_with_one_group_never_silent() {
        for seed in 0..1500 {
            let case = Case::draw(seed);
            let found = count_out(&case.matrix(), &case.terms(), &Run::default()).unwrap();
            let is_flow = case.groups.len() <= 1 && case.conflicts.is_empty();
            let is_empty = case.allocations().is_empty();
            assert!(found.is_some() == is_empty || is_empty && !is_flow, "seed {seed}");
        }
    }

    #[test]
    fn three_items_that_all_conflict_need_three_agents() {
        let mut case = plain(Array2::ones((2, 4)));
        case.conflicts = vec![[0, 1], [0, 3], [1, 3]];
        let Obstacle { needs, rooms, .. } =
            count_out(&case.matrix(), &case.terms(), &Run::default()).unwrap().unwrap();
        assert_eq!((rooms.terms, needs.total, rooms.total), ([0, 1, 2].map(Term::Conflict).into(), 3.0, 2.0));
    }

    #[test]
    fn too_few_copies_in_a_group_are_found_without_listing_the_pairs() {
        let mut case = plain(Array2::ones((600, 600)));
        case.quotas = Some([0, 3, 0, 5].map(|count| vec![count; 600]));
        case.groups.push(Group { items: (0..100).collect(), min_items: vec![1], ..Group::default() });
        let Obstacle { needs, rooms, .. } =
            count_out(&case.matrix(), &case.terms(), &Run::default()).unwrap().unwrap();
        assert_eq!((needs.total, rooms.items, rooms.total), (600.0, (0..100).collect(), 500.0));
    }
}
