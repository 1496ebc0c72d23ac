//! Small instances with every term, and their allocations by brute force, for tests.

use std::cmp::Ordering;
use std::sync::OnceLock;

use fastrand::Rng;
use ndarray::Array2;

use super::definition::Model;
use super::given_terms::entry;
use crate::{FORBIDDEN, GivenTerms, Group, Matrix, Problem, Quotas, Rule, Scoring, Share, Sizes, Terms};

/// An instance, which may have no allocation.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub values: Array2<f64>,
    pub baselines: Vec<f64>,
    pub divisors: Vec<f64>,
    /// The fewest and most items, and the fewest and most copies.
    pub quotas: Option<[Vec<i64>; 4]>,
    pub groups: Vec<Group>,
    pub conflicts: Vec<[usize; 2]>,
    /// The terms besides those above. Its `min_copies` are those of the items that may close, if they open.
    pub more: GivenTerms,
    /// The rows and the tie-breaking cost, as they were when the terms were first asked for.
    model: OnceLock<Model>,
    /// Leximin, egalitarian or Nash, whose entitlements are the divisors.
    rule: u64,
}

/// `count` ranges within `0..=most`, one after another or all alike.
fn ranges(rng: &mut Rng, count: usize, most: i64) -> [Vec<i64>; 2] {
    let distinct = if rng.bool() { count } else { 1 };
    let mut range = || {
        let top = if rng.u8(..8) == 0 { 0 } else { rng.i64(1..=most) };
        (if rng.u8(..3) == 0 { top.min(1) } else { 0 }, top)
    };
    let drawn: Vec<(i64, i64)> = (0..distinct).map(|_| range()).collect();
    drawn.into_iter().cycle().take(count).unzip::<_, _, Vec<_>, Vec<_>>().into()
}

impl Case {
    /// Values and scoring of this shape, and no other terms. The rule takes turns with the seed.
    pub fn plain(rng: &mut Rng, seed: u64, (agents, items): (usize, usize)) -> Self {
        let is_nash = seed % 3 == 2;
        let (low, high) =
            [(0, 9), (0, 2), (1, 2), (-9, -1), (-5, 5)][rng.usize(..if is_nash { 3 } else { 5 })];
        let (unit, alike) = ([1.0, 0.1, std::f64::consts::PI][rng.usize(..3)], rng.u8(..3) == 0);
        let mut values =
            Array2::from_shape_simple_fn((agents, items), || f64::from(rng.i32(low..=high)) * unit);
        for mut column in values.columns_mut() {
            let first = column[0];
            column.map_inplace(|value| match alike {
                true => *value = first,
                false if rng.u8(..10) == 0 => *value = FORBIDDEN,
                false => {}
            });
        }
        let varies = rng.bool();
        let mut term = |choices: [f64; 3]| {
            (0..agents).map(|_| choices[if varies { rng.usize(..3) } else { 0 }]).collect()
        };
        let (baselines, divisors) =
            (term([0.0, 2.5, if is_nash { 0.0 } else { -0.3 }]), term([1.0, 2.0, 0.7]));
        Self {
            values,
            baselines,
            divisors,
            quotas: None,
            groups: Vec::new(),
            conflicts: Vec::new(),
            more: GivenTerms::default(),
            model: OnceLock::new(),
            rule: seed % 3,
        }
    }

    /// Any mix of quotas, groups and conflicts.
    pub fn draw(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let copies = rng.i64(0..4).min(2) * i64::from(rng.u8(..4) > 0);
        let (agents, items) = (rng.usize(1..=4), rng.usize(1..=if copies > 0 { 4 } else { 6 }));
        let mut case = Self::plain(rng, seed, (agents, items));
        if copies > 0 {
            let ([a, b], [c, d]) = (ranges(rng, agents, 3), ranges(rng, items, copies));
            case.quotas = Some([a, b, c, d]);
        }
        while rng.u8(..4) == 0 {
            let members = (0..items).filter(|_| rng.bool()).collect();
            case.add_group(rng, members, 2);
        }
        if rng.u8(..4) == 0 {
            let pairs = (0..items).flat_map(|one| (one + 1..items).map(move |other| [one, other]));
            case.conflicts = pairs.filter(|_| rng.u8(..4) == 0).collect();
        }
        case
    }

    /// Any mix of all terms.
    pub fn general(seed: u64) -> Self {
        let (mut case, rng) = (Self::draw(seed), &mut Rng::with_seed(!seed));
        let (agents, items) = case.values.dim();
        let some = |rng: &mut Rng, count: usize| (0..count).filter(|_| rng.u8(..5) < 3).collect::<Vec<_>>();
        let sets = |rng: &mut Rng, count| Vec::from_iter((rng.u8(..5) == 0).then(|| some(rng, count)));
        let tenths = |rng: &mut Rng, most: u8| f64::from(rng.u8(..=most)) / 10.0;
        let more = &mut case.more;
        if let Some([_, _, min_copies, max_copies]) = &mut case.quotas {
            (more.together, more.apart) = (sets(rng, agents), sets(rng, agents));
            more.may_close = if rng.u8(..3) == 0 { some(rng, items) } else { Vec::new() };
            more.min_copies = (0..items).map(|_| rng.i64(1..=3)).collect();
            more.may_close.iter().for_each(|&item| (min_copies[item], max_copies[item]) = (0, 3));
        }
        more.linked = sets(rng, items);
        if rng.u8(..3) == 0 {
            more.sizes = Some(match rng.bool() {
                true => Sizes::ByItem((0..items).map(|_| tenths(rng, 4)).collect()),
                false => {
                    Sizes::ByPair(Array2::from_shape_simple_fn((agents, items), || tenths(rng, 4)).into())
                }
            });
            more.min_size = vec![if rng.u8(..3) == 0 { tenths(rng, 2) } else { 0.0 }];
            more.max_size = (0..agents).map(|_| 0.2 + tenths(rng, 8)).collect();
            case.groups.iter_mut().for_each(|group| group.max_size = vec![tenths(rng, 6)]);
        }
        case.groups.iter_mut().for_each(|group| group.agents = rng.bool().then(|| some(rng, agents)));
        if rng.u8(..3) == 0 {
            let pairs = (0..agents).flat_map(|agent| (0..items).map(move |item| [agent, item]));
            more.previous = pairs.filter(|_| rng.usize(..agents) == 0).collect();
            more.max_changes = rng.bool().then(|| rng.usize(..3));
        }
        if rng.u8(..4) == 0 {
            more.priorities = (0..agents).map(|_| f64::from(rng.i8(-1..4))).collect();
        }
        case
    }

    /// At most one item each, with groups that are disjoint or nested. Some have many items, mostly worth 0.
    pub fn one_each(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let is_wide = rng.u8(..6) == 0;
        let (agents, items) =
            if is_wide { (2, rng.usize(9..=26)) } else { (rng.usize(1..=5), rng.usize(1..=4)) };
        let mut case = Self::plain(rng, seed, (agents, items));
        let ([a, b], [mut c, d]) = (ranges(rng, agents, 1), ranges(rng, items, 3));
        if is_wide {
            case.values.map_inplace(|value| *value = if rng.u8(..8) == 0 { *value } else { 0.0 });
            c.iter_mut().for_each(|least| *least *= i64::from(rng.u8(..8) == 0));
        }
        case.quotas = Some([a, b, c, d]);
        let mut order = Vec::from_iter(0..items);
        rng.shuffle(&mut order);
        let (inner, outer) = (rng.usize(..=items / 2), items.div_ceil(2));
        for members in [&order[..inner], &order[..outer], &order[outer..]] {
            if rng.u8(..4) == 0 {
                case.add_group(rng, (0..items).filter(|item| members.contains(item)).collect(), 1);
            }
        }
        if rng.u8(..3) == 0 {
            case.more.previous = (0..agents).map(|agent| [agent, rng.usize(..items)]).collect();
        }
        if rng.u8(..3) == 0 {
            case.more.priorities = (0..agents).map(|_| f64::from(rng.i8(-1..4))).collect();
        }
        case
    }

    /// Limits `items`, of which no agent gets more than `most`.
    fn add_group(&mut self, rng: &mut Rng, items: Vec<usize>, most: i64) {
        let [min_items, max_items] = ranges(rng, self.values.nrows(), most);
        let (min_copies, max_copies) = (rng.i64(-3..=2).max(0), rng.i64(2..=5) - i64::from(rng.bool()));
        self.groups.push(Group {
            items,
            min_items,
            max_items,
            min_copies: min_copies.min(max_copies),
            max_copies: Some(max_copies),
            ..Group::default()
        });
    }

    pub fn matrix(&self) -> Matrix<'_> {
        self.values.view().into()
    }

    pub fn rule(&self) -> Rule<'_> {
        [Rule::Leximin, Rule::Egalitarian, Rule::Nash { entitlements: &self.divisors }][self.rule as usize]
    }

    pub fn terms(&self) -> Terms<'_> {
        let quotas = self.quotas.as_ref().map(Quotas::of);
        let scoring = Scoring { baselines: &self.baselines, divisors: &self.divisors };
        let Model { rows, tie_break, .. } =
            self.model.get_or_init(|| Model::of(&self.matrix(), &self.given()));
        Terms { items: self.values.ncols(), scoring, quotas, rows, tie_break }
    }

    pub fn given(&self) -> GivenTerms {
        let [min_items, max_items, mut min_copies, max_copies] = self.quotas.clone().unwrap_or_default();
        self.more.may_close.iter().for_each(|&item| min_copies[item] = self.more.min_copies[item]);
        GivenTerms {
            entitlements: self.divisors.clone(),
            baselines: self.baselines.clone(),
            min_items,
            max_items,
            min_copies,
            max_copies,
            groups: self.groups.clone(),
            conflicts: self.conflicts.clone(),
            ..self.more.clone()
        }
    }

    pub fn problem(&self) -> Problem<'_> {
        Problem::of_surveyed(self.matrix(), self.given()).unwrap()
    }

    /// Calls `read` with the values in compressed columns, without those that equal `absent`.
    pub fn with_sparse<T>(&self, absent: f64, read: impl FnOnce(&Matrix) -> T) -> T {
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
        for column in self.values.columns() {
            for (row, &value) in (0..).zip(&column).filter(|entry| *entry.1 != absent) {
                rows.push(row);
                values.push(value);
            }
            starts.push(rows.len());
        }
        let agents = self.values.nrows();
        read(&Matrix::Sparse(crate::Sparse { agents, starts: &starts, rows: &rows, values: &values, absent }))
    }

    /// Every allocation that keeps the terms, each sorted by item and then by agent.
    pub fn allocations(&self) -> Vec<Vec<Share>> {
        let ((agents, items), terms) = (self.values.dim(), self.terms());
        let mut all = vec![Vec::new()];
        for item in 0..items {
            let sets =
                (0..1u32 << agents).filter(|set| within(set.count_ones() as usize, terms.copies(item)));
            let owners = |set: u32| (0..agents).filter(move |agent| set >> agent & 1 == 1);
            let sets = sets.filter(|&set| owners(set).all(|agent| self.values[[agent, item]] != FORBIDDEN));
            let shares = |set: u32| owners(set).map(|agent| Share { agent, item, amount: 1.0 }).collect();
            let columns: Vec<Vec<Share>> = sets.map(shares).collect();
            all = all.iter().flat_map(|some| columns.iter().map(|more| [&some[..], more].concat())).collect();
            all.retain(|some| {
                (0..agents).all(|agent| bundle(some, agent).len() as i64 <= terms.bundle_sizes(agent).1)
            });
        }
        all.retain(|whole| self.keeps_limits(whole));
        all
    }

    fn keeps_limits(&self, whole: &[Share]) -> bool {
        let ((agents, items), more) = (self.values.dim(), &self.more);
        let bundles: Vec<_> = (0..agents).map(|agent| bundle(whole, agent)).collect();
        let owners =
            |item: &usize| Vec::from_iter((0..agents).filter(|&agent| bundles[agent].contains(item)));
        let weighs = |agent: usize, inside: &[usize], least: &[f64], most: &[f64]| {
            let sum: f64 =
                more.sizes.iter().flat_map(|sizes| inside.iter().map(|&item| sizes.get(agent, item))).sum();
            (entry(least, agent, 0.0) - 1e-9..=entry(most, agent, f64::MAX) + 1e-9).contains(&sum)
        };
        let keeps_group = |group: &Group| {
            let members =
                || (0..agents).filter(|agent| group.agents.as_ref().is_none_or(|set| set.contains(agent)));
            let inside = |agent: usize| {
                Vec::from_iter(group.items.iter().copied().filter(|item| bundles[agent].contains(item)))
            };
            let fits = |agent: usize| {
                within(inside(agent).len(), (group.min_items[agent], group.max_items[agent]))
                    && weighs(agent, &inside(agent), &group.min_size, &group.max_size)
            };
            let copies = members().map(|agent| inside(agent).len()).sum();
            members().all(fits) && within(copies, (group.min_copies, group.max_copies.unwrap_or(i64::MAX)))
        };
        let fits = |(agent, bundle): (usize, &Vec<usize>)| {
            within(bundle.len(), self.terms().bundle_sizes(agent))
                && weighs(agent, bundle, &more.min_size, &more.max_size)
                && !self.conflicts.iter().any(|pair| pair.iter().all(|item| bundle.contains(item)))
        };
        let is_dropped = |&&[agent, item]: &&[usize; 2]| {
            self.values[[agent, item]] != FORBIDDEN
                && self.terms().copies(item).1 > 0
                && !bundles[agent].contains(&item)
        };
        let shares_none = |set: &Vec<usize>| {
            (0..items).all(|item| owners(&item).iter().filter(|agent| set.contains(agent)).count() < 2)
        };
        bundles.iter().enumerate().all(fits)
            && self.groups.iter().all(keeps_group)
            && more
                .may_close
                .iter()
                .all(|item| !(1..more.min_copies[*item]).contains(&(owners(item).len() as i64)))
            && more.together.iter().all(|set| set.iter().all(|&agent| bundles[agent] == bundles[set[0]]))
            && more.apart.iter().all(shares_none)
            && more.linked.iter().all(|set| set.iter().all(|item| owners(item) == owners(&set[0])))
            && more.max_changes.is_none_or(|most| more.previous.iter().filter(is_dropped).count() <= most)
    }

    /// Numbers that sort as `rule` sorts allocations.
    pub fn merit(&self, rule: Rule, whole: &[Share]) -> Vec<f64> {
        let mut scores = self.terms().ranking(&self.matrix(), whole);
        let Rule::Nash { entitlements } = rule else {
            scores.truncate(if let Rule::Leximin = rule { usize::MAX } else { 1 });
            return scores;
        };
        let mut sums = self.baselines.clone();
        whole.iter().for_each(|share| sums[share.agent] += self.values[[share.agent, share.item]]);
        let logs = || {
            sums.iter().zip(entitlements).filter(|pair| *pair.0 > 0.0).map(|(sum, power)| power * sum.ln())
        };
        vec![logs().count() as f64, logs().sum()]
    }

    /// Whether none of the best in `judged` has a lower tie-breaking cost than `whole`.
    pub fn is_cheapest(&self, judged: &[(Vec<Share>, bool)], whole: &[Share]) -> bool {
        let terms = self.terms();
        !judged
            .iter()
            .any(|other| other.1 && terms.tie_break.prefers(&self.matrix(), &terms.scoring, &other.0, whole))
    }

    /// Every allocation, and whether it is among the best by `rule`.
    pub fn judged(&self, rule: Rule) -> Vec<(Vec<Share>, bool)> {
        let all = self.allocations();
        let merits: Vec<Vec<f64>> = all.iter().map(|whole| self.merit(rule, whole)).collect();
        let best = merits.iter().max_by(|a, b| compare(a, b));
        let is_best = |merit: &Vec<f64>| best.is_some_and(|best| compare(merit, best).is_eq());
        all.into_iter().zip(merits.iter().map(is_best)).collect()
    }
}

fn compare(one: &[f64], other: &[f64]) -> Ordering {
    let first = one.iter().zip(other).find(|(a, b)| (*a - *b).abs() > 1e-10);
    first.map_or(Ordering::Equal, |(a, b)| a.total_cmp(b))
}

fn within(count: usize, (least, most): (i64, i64)) -> bool {
    (least..=most).contains(&(count as i64))
}

fn bundle(whole: &[Share], agent: usize) -> Vec<usize> {
    whole.iter().filter(|share| share.agent == agent).map(|share| share.item).collect()
}
