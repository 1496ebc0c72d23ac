//! Fixing the required pairs: their values go into the baselines, and they use up their part of every limit.

use super::renumbering::sum;
use super::values::Values;
use crate::problem::definition::Model;
use crate::problem::row::{Range, Scope, Term};
use crate::problem::rows::Rows;
use crate::{Error, Limits, Result};

/// Keeps each item for its agent by forbidding it to all others, which every rule and step allows. For items
/// with one copy.
pub(super) fn reserve(values: &mut Values, pairs: &[[usize; 2]]) -> Result<()> {
    let (agents, mut is_taken) = (values.matrix().agents(), vec![false; values.matrix().items()]);
    if let Some(&[_, item]) = pairs.iter().find(|pair| std::mem::replace(&mut is_taken[pair[1]], true)) {
        return Err(Error::ruled_out(Limits { items: vec![item], ..Limits::default() }));
    }
    let others = |&[agent, item]: &[usize; 2]| {
        (0..agents).filter(move |&other| other != agent).map(move |other| [item, other])
    };
    values.forbid(pairs.iter().flat_map(others).collect());
    Ok(())
}

/// Takes the pairs, which are in order, out of the problem. Their worth becomes a baseline, and they use up the
/// limits.
pub(super) fn grant(values: &mut Values, model: &mut Model, pairs: &[[usize; 2]]) -> Result<()> {
    let shape @ (agents, items) = model.terms().shape();
    for own in pairs.chunk_by(|one, other| one[0] == other[0]) {
        let matrix = values.matrix();
        model.baselines[own[0][0]] += sum(own.iter().map(|&[agent, item]| matrix.get(agent, item)));
    }
    let plain = || [vec![0; agents], vec![items as i64; agents], vec![1; items], vec![1; items]];
    let [min_items, max_items, min_copies, max_copies] = model.quotas.get_or_insert_with(plain);
    let (mut rows, mut barred) = (model.rows.all().to_vec(), Vec::new());
    for &[agent, item] in pairs {
        (min_items[agent], max_items[agent]) = ((min_items[agent] - 1).max(0), max_items[agent] - 1);
        (min_copies[item], max_copies[item]) = ((min_copies[item] - 1).max(0), max_copies[item] - 1);
        let mut broken = Limits::default();
        broken.agents.extend((max_items[agent] < 0).then_some(agent));
        broken.items.extend((max_copies[item] < 0).then_some(item));
        for (at, coefficient) in model.rows.of_pair(agent, item) {
            let row = &mut rows[at];
            let count = match row.scope {
                Scope::EachAgent => agents,
                Scope::EachItem => items,
                Scope::Once => 1,
            };
            row.ranges.resize(count, row.range(0));
            let index = row.index(agent, item);
            let Range { low, high, .. } = row.ranges[index];
            row.ranges[index] = Range::new((low - coefficient).max(0.0), high - coefficient);
            broken.terms.extend((high < coefficient).then_some(row.term));
        }
        barred.push([item, agent]);
        for rival in model.rows.rivals(item).iter().map(|&rival| rival as usize) {
            barred.push([rival, agent]);
            if pairs.binary_search(&[agent, rival]).is_ok() {
                broken.terms.extend(conflict_of(&model.rows, item, rival));
            }
        }
        if broken != Limits::default() {
            return Err(Error::ruled_out(broken));
        }
    }
    model.rows = Rows::new(shape, rows);
    values.forbid(barred);
    Ok(())
}

fn conflict_of(rows: &Rows, item: usize, rival: usize) -> Option<Term> {
    rows.all()
        .iter()
        .find(|row| row.conflict() == Some([item.min(rival), item.max(rival)]))
        .map(|row| row.term)
}
