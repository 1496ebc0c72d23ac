//! The LP that the outside solver gets: the paper's LP (*) with a row for each count.
//!
//! The whole LP just raises the minimum. A screened one has only the pairs in doubt, and the other amounts stay
//! as they were estimated. It raises the agents of the lowest level together, and the others by their weights.
//! Its costs are the reduced costs under the estimate, whose dual the simplex method goes on with.

use super::model::{Edge, Model, Point};
use crate::fractional::lp::{Program, Solution};
use crate::support::tolerances::SOLVING_ERROR;

/// The range of the LP's numbers. HiGHS drops small coefficients and refuses large ones.
const RANGE: f64 = 1e6;
/// With more pairs than this, the interior-point method is the faster.
const MANY_PAIRS: usize = 5000;
/// A cost of 1 stands for a profit of this many barriers.
const COST_UNIT: f64 = 10.0;
/// A pair is in doubt if its amount is this far from 0 and 1.
const IN_DOUBT: f64 = 0.02;
/// A count that the estimate left off its quota may stay so, at this many times the cost of a pair in doubt.
const PENALTY: f64 = 100.0;
/// With more pairs than this, HiGHS takes longer than the pivots that it saves.
const MOST_PAIRS: usize = 600;
/// The level keeps the unit of the scores while that is within this factor of the largest values.
const LEVEL_RANGE: f64 = 1e4;

/// A program whose variables are some pairs, the level, and then the slacks.
pub(super) struct Screen {
    pub program: Program,
    /// The place of each of those pairs in the point.
    places: Vec<usize>,
}

impl Screen {
    /// The LP over the pairs at these `places` in `point`, which are all if it `is_whole`.
    pub fn of(model: &Model, point: &Point, places: Vec<usize>, is_whole: bool) -> Self {
        let (agents, scoring, dual) = (model.pairs.agents, model.scoring, &point.dual);
        let edges: Vec<_> = places.iter().map(|&at| point.pairs[at].0).collect();
        let mut nodes: Vec<_> =
            edges.iter().flat_map(|edge| [edge.agent as usize, edge.item as usize]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let row_of = |node: u32| nodes.partition_point(|&other| other < node as usize);
        let members = &nodes[..row_of(agents as u32)];
        let mut units: Vec<_> = members.iter().map(|&agent| model.sizes.units[agent]).collect();
        let (counts, utilities) = point.sums(model);
        let (mut fixed_counts, mut fixed_utilities) = (counts.clone(), utilities.clone());
        for &(Edge { agent, item, value }, amount) in places.iter().map(|&at| &point.pairs[at]) {
            units[row_of(agent)] = units[row_of(agent)].max(value.abs());
            fixed_counts[agent as usize] -= amount;
            fixed_counts[item as usize] -= amount;
            fixed_utilities[agent as usize] -= amount * value;
        }
        let grain = members.iter().zip(&units).map(|(&agent, unit)| unit / scoring.divisors[agent]);
        let grain = grain.fold(f64::MAX, f64::min).max(f64::MIN_POSITIVE);
        let keeps_unit = is_whole && (1.0 / LEVEL_RANGE..LEVEL_RANGE).contains(&grain);
        let (origin, stride) = if keeps_unit { (0.0, 1.0) } else { (point.level, grain) };
        let cost = |profit: f64| if is_whole { 0.0 } else { tame(-profit / (COST_UNIT * point.barrier)) };

        let mut program = Program { interior: edges.len() > MANY_PAIRS, ..Program::default() };
        for edge in &edges {
            let profit = edge.profit(dual, model.pairs.nodes()).total - model.perturbation(dual, edge);
            let (amount, agent) = (program.variable(cost(profit), [0.0, 1.0]), row_of(edge.agent));
            let entries =
                [(agent, 1.0), (row_of(edge.item), 1.0), (nodes.len() + agent, -edge.value / units[agent])];
            program.equal.entries.extend(entries.map(|(row, entry)| (row, amount, entry)));
        }
        let outsiders = (0..agents).filter(|agent| members.binary_search(agent).is_err());
        let ceiling =
            outsiders.map(|agent| scoring.score(agent, utilities[agent])).fold(f64::INFINITY, f64::min);
        let level =
            program.variable(-f64::from(is_whole), [f64::NEG_INFINITY, tame((ceiling - origin) / stride)]);
        for (row, &node) in nodes.iter().enumerate() {
            let [least, most] = [model.pairs.least[node], model.pairs.most[node]].map(|limit| limit as f64);
            program.equal.sides.push(least - fixed_counts[node]);
            if least < most {
                let above = program.variable(cost(-dual[node]), [0.0, most - least]);
                program.equal.entries.push((row, above, -1.0));
            }
            let missing = counts[node].clamp(least, most) - counts[node];
            if !is_whole && missing.abs() > SOLVING_ERROR / 10.0 {
                let excused = program.variable(PENALTY, [0.0, missing.abs()]);
                program.equal.entries.push((row, excused, missing.signum()));
            }
        }
        for (&agent, unit) in members.iter().zip(units) {
            let surplus = program.variable(cost(-point.floors[agent] * unit), [0.0, f64::INFINITY]);
            let (row, rate) = (program.equal.sides.len(), tame(stride * scoring.divisors[agent] / unit));
            program.equal.entries.extend([(row, surplus, 1.0), (row, level, rate)]);
            program.equal.sides.push(tame((fixed_utilities[agent] - scoring.utility(agent, origin)) / unit));
        }
        Self { program, places }
    }

    /// Moves `point` to the solver's `answer`.
    pub fn adopt(&self, point: &mut Point, answer: &Solution) {
        self.places
            .iter()
            .zip(&answer.point)
            .for_each(|(&at, amount)| point.pairs[at].1 = amount.clamp(0.0, 1.0));
    }
}

/// The places in `point` of the pairs in doubt. If those are too many for the solver,
/// it gets the items of the worst off.
pub(super) fn in_doubt(model: &Model, point: &Point) -> Vec<usize> {
    let mut places: Vec<_> =
        (0..point.pairs.len()).filter(|&at| (point.pairs[at].1 - 0.5).abs() < 0.5 - IN_DOUBT).collect();
    if places.len() > MOST_PAIRS {
        let (utilities, mut lowest) = (point.sums(model).1, vec![f64::INFINITY; model.pairs.nodes()]);
        for Edge { agent, item, .. } in places.iter().map(|&at| point.pairs[at].0) {
            let score = model.scoring.score(agent as usize, utilities[agent as usize]);
            lowest[item as usize] = lowest[item as usize].min(score);
        }
        let key = |at: usize| lowest[point.pairs[at].0.item as usize];
        places.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
        places.truncate(MOST_PAIRS);
    }
    places
}

fn tame(number: f64) -> f64 {
    if number.is_nan() { 0.0 } else { number.clamp(-RANGE, RANGE) }
}
