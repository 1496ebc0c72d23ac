//! The optimum of each tree by itself, by the decomposition algorithm (Fujishige, 1980).
//!
//! The shares that would give every agent its need are solved from the leaves up, and kept from going below 0.
//! If none had to be, the tree is settled. Otherwise it is cut between those who are left short and those with a
//! surplus, and each part is solved in the same way.

use std::ops::Range;

use super::basis::Basis;
use crate::fractional::plain::goal::{Goal, Member, Standing};
use crate::support::tolerances::ZERO_SHARE;
use crate::{Result, Run};

/// Where a cheap item links two rich parts of a tree, its target can overflow. So far out, only the sign
/// matters.
const FARTHEST: f64 = 1e100;
/// The root absorbs the rounding errors of its tree, so it must be within this factor of the largest holder.
/// A tree is also solved again if a share changed by this factor, as the errors were then measured on the
/// wrong scale.
const SAME_SCALE: f64 = 16.0;
/// Rounding errors alone can keep that going, so it is done only this often.
const MOST_SOLVES: usize = 5;

/// What is known about the settled trees.
pub(super) struct Trees<'a> {
    goal: Goal<'a>,
    pub log_weights: Vec<f64>,
    /// Each agent's tree, named by its root.
    pub roots: Vec<usize>,
    /// The standing of each tree, at the place of its root.
    pub standings: Vec<Standing>,
    /// The call of [`Trees::settle`] in which each agent's tree was last settled.
    settled: Vec<usize>,
    calls: usize,
    walk: Walk,
}

/// One tree, parents before children.
#[derive(Default)]
struct Walk {
    members: Vec<Member>,
    /// For each member, its edge toward the root.
    ups: Vec<Link>,
    forks: Vec<Fork>,
    /// For each member, the size of what it holds at the target, by weight.
    masses: Vec<f64>,
}

/// An edge, by its item and its place among the holders.
#[derive(Clone, Copy, Default)]
struct Link {
    item: usize,
    place: usize,
    value: f64,
    amount: f64,
    /// The share that meets the needs below this edge, or 0 if that would have to be negative.
    target: f64,
    /// The weighted utility that is then still lacking below it. It is negative for a surplus.
    lack: f64,
}

/// A shared item between a member and its children.
struct Fork {
    parent: usize,
    down: Link,
    children: Range<usize>,
}

impl<'a> Trees<'a> {
    pub fn new(goal: Goal<'a>, log_weights: Vec<f64>) -> Self {
        let agents = log_weights.len();
        let (roots, standings) = ((0..agents).collect(), vec![Standing::default(); agents]);
        Self {
            goal,
            log_weights,
            roots,
            standings,
            settled: vec![0; agents],
            calls: 0,
            walk: Walk::default(),
        }
    }

    /// Settles the trees of the `changed` agents, and empties that list.
    pub fn settle(&mut self, basis: &mut Basis, changed: &mut Vec<usize>, run: &Run) -> Result<()> {
        self.calls += 1;
        run.check()?;
        while let Some(agent) = changed.pop() {
            if self.settled[agent] != self.calls {
                run.check()?;
                self.advance(basis, agent, changed);
            }
        }
        Ok(())
    }

    /// Settles one tree, or splits it into parts that are still to be settled.
    fn advance(&mut self, basis: &mut Basis, mut root: usize, changed: &mut Vec<usize>) {
        for solves in 1..=MOST_SOLVES {
            let walk = &mut self.walk;
            walk.read(basis, root, &self.log_weights);
            let standing = self.goal.set_needs(&mut walk.members);
            walk.solve(basis, self.goal);
            walk.members.iter().for_each(|member| self.log_weights[member.agent] = member.log_weight);
            let is_feasible = walk.links().all(|link| link.target > 0.0);
            if is_feasible {
                walk.links().for_each(|link| basis.holders[link.item][link.place].amount = link.target);
            }
            let heaviest = walk.heaviest();
            if heaviest != root && solves < MOST_SOLVES {
                root = heaviest;
                continue;
            }
            if !is_feasible {
                walk.split(basis, changed);
                return changed.push(root);
            }
            if solves == MOST_SOLVES || walk.links().all(Link::keeps_its_scale) {
                for member in &walk.members {
                    self.log_weights[member.agent] = member.log_weight + standing.shift;
                    (self.roots[member.agent], self.settled[member.agent]) = (root, self.calls);
                }
                return self.standings[root] = standing;
            }
        }
    }
}

impl Link {
    fn keeps_its_scale(&self) -> bool {
        self.target < SAME_SCALE * self.amount && self.amount < SAME_SCALE * self.target
    }
}

impl Walk {
    fn links(&self) -> impl Iterator<Item = &Link> {
        self.ups[1..].iter().chain(self.forks.iter().map(|fork| &fork.down))
    }

    /// Lists the tree of `root`, with the weights under which the holders of each item bid alike. On average they
    /// stay at `log_weights`, so that its bids can still be compared with those of other trees.
    fn read(&mut self, basis: &Basis, root: usize, log_weights: &[f64]) {
        let member = |agent, log_weight, up: &Link| {
            let ((utility, size), worth) = (basis.whole(agent), up.value * up.amount);
            Member {
                agent,
                log_weight,
                utility: utility + worth,
                size: size + worth.abs(),
                ..Member::default()
            }
        };
        self.ups.clear();
        self.members.clear();
        self.forks.clear();
        self.ups.push(Link { item: usize::MAX, ..Link::default() });
        self.members.push(member(root, log_weights[root], &self.ups[0]));
        let mut parent = 0;
        while let Some(&Member { agent, log_weight, .. }) = self.members.get(parent) {
            let came_by = self.ups[parent].item;
            for &item in basis.shared[agent].iter().filter(|&&item| item != came_by) {
                let holders = &basis.holders[item];
                let link = |place: usize| Link {
                    item,
                    place,
                    value: holders[place].value,
                    amount: holders[place].amount,
                    ..Link::default()
                };
                let own =
                    holders.iter().position(|holder| holder.agent == agent).expect("it shares the item");
                let first = self.members.len();
                for (place, holder) in holders.iter().enumerate().filter(|&(place, _)| place != own) {
                    self.members.push(member(
                        holder.agent,
                        log_weight + (holders[own].log - holder.log),
                        &link(place),
                    ));
                    self.ups.push(link(place));
                }
                let down = link(own);
                self.members[parent].utility += down.value * down.amount;
                self.members[parent].size += down.value.abs() * down.amount;
                self.forks.push(Fork { parent, down, children: first..self.members.len() });
            }
            parent += 1;
        }
        let moves = self.members.iter().map(|member| member.log_weight - log_weights[member.agent]);
        let mean = moves.sum::<f64>() / self.members.len() as f64;
        self.members.iter_mut().for_each(|member| member.log_weight -= mean);
    }

    /// The root, unless another member holds far more.
    fn heaviest(&self) -> usize {
        let (place, mass) =
            self.masses.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).expect("there is a root");
        self.members[if *mass > SAME_SCALE * self.masses[0] { place } else { 0 }].agent
    }

    /// Sets the targets that meet every need as far as they can, from the leaves up.
    fn solve(&mut self, basis: &Basis, goal: Goal) {
        // From here on, `need` is what is still lacking, and `size` covers the whole subtree.
        self.masses.clear();
        for member in &mut self.members {
            let (utility, size) = basis.whole(member.agent);
            member.size = size + goal.scoring.baselines[member.agent].abs() + member.need.abs();
            member.need -= utility;
            self.masses.push(member.weight * member.size);
        }
        // An edge whose target is dust will be cut, so neither it nor its error is passed up.
        let mut set_target = |link: &mut Link, at: usize, weight: f64, target: f64, size: f64| {
            let (price, dust) = (weight * link.value.abs(), ZERO_SHARE * size);
            if target > dust {
                link.target = target;
                self.masses[at] += price * target.min(1.0);
                return size;
            }
            if target < -dust {
                link.lack = (price * -target).max(f64::MIN_POSITIVE).copysign(-link.value);
            }
            0.0
        };
        for Fork { parent, down, children } in self.forks.iter_mut().rev() {
            let (mut left, mut size) = (1.0, 1.0);
            for at in children.clone() {
                let (child, up) = (&self.members[at], &mut self.ups[at]);
                let target = (child.need / up.value).clamp(-FARTHEST, FARTHEST);
                size += set_target(up, at, child.weight, target, (child.size / up.value.abs()).min(FARTHEST));
                left -= up.target;
            }
            let member = &mut self.members[*parent];
            member.size += set_target(down, *parent, member.weight, left, size) * down.value.abs();
            member.need -= down.target * down.value;
            // A parent who would get less than nothing stands for children who ask for too much.
            down.lack = -down.lack;
        }
    }

    /// Cuts the edges between those who cannot meet their needs and those who have more. They form a minimum
    /// cut, and are empty at the optimum of the tree.
    fn split(&self, basis: &mut Basis, changed: &mut Vec<usize>) {
        // With nothing lacking anywhere, every empty edge can go.
        let is_balanced = self.links().all(|link| link.lack == 0.0);
        // The needs add up to what there is, so the root has what the others lack.
        let mut is_poor = vec![self.links().map(|link| link.lack).sum::<f64>() < 0.0; self.members.len()];
        for Fork { parent, down, children } in &self.forks {
            let holders = &mut basis.holders[down.item];
            // The side of the lower end of an edge: that of the upper end, unless the edge is empty.
            let mut side = |link: &Link, above: bool, if_empty: bool| {
                let is_cut = link.target == 0.0 && (is_balanced || above != if_empty);
                holders[link.place].amount =
                    if is_cut { 0.0 } else { link.target.clamp(f64::MIN_POSITIVE, 1.0) };
                if link.target == 0.0 { if_empty } else { above }
            };
            let is_good = down.value > 0.0;
            let item_side = side(down, is_poor[*parent], is_good);
            children.clone().for_each(|at| is_poor[at] = side(&self.ups[at], item_side, !is_good));
            let sum: f64 = holders.iter().map(|holder| holder.amount).sum();
            holders
                .iter_mut()
                .filter(|holder| holder.amount > 0.0)
                .for_each(|holder| holder.amount = (holder.amount / sum).max(f64::MIN_POSITIVE));
            basis.drop_empty(down.item, changed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fractional::plain::goal::Objective;
    use crate::problem::testing::{PLAIN, holdings, utilities};
    use ndarray::array;

    /// Settles a path of three agents, the last of whom also has an item worth `own` to itself.
    fn settled(own: f64) -> (Vec<f64>, Trees<'static>) {
        let values = array![[6.0, 0.0, 0.0], [3.0, 4.0, 0.0], [0.0, 2.0, own]];
        let mut basis =
            Basis::new(3, 3, &holdings(&values, &array![[0.5, 0.0, 0.0], [0.5, 0.5, 0.0], [0.0, 0.5, 1.0]]));
        let mut trees = Trees::new(Goal { objective: Objective::Leximin, scoring: PLAIN }, vec![0.0; 3]);
        trees.settle(&mut basis, &mut vec![0, 1, 2], &Run::default()).unwrap();
        (utilities(&values, &basis.shares()), trees)
    }

    #[test]
    fn a_tree_reaches_one_level_under_weights_that_tie_its_holders() {
        let (utilities, trees) = settled(1.75);
        assert!(utilities.iter().all(|utility| (utility - 3.0).abs() < 1e-12));
        assert!(trees.log_weights.windows(2).all(|pair| ((pair[1] - pair[0]).exp() - 2.0).abs() < 1e-12));
    }

    #[test]
    fn a_tree_splits_where_a_share_would_go_below_zero() {
        let (utilities, trees) = settled(50.0);
        assert!(
            utilities.iter().zip([14.0 / 3.0, 14.0 / 3.0, 50.0]).all(|(got, due)| (got - due).abs() < 1e-12)
        );
        assert!(trees.roots[0] == trees.roots[1] && trees.roots[0] != trees.roots[2]);
    }
}
