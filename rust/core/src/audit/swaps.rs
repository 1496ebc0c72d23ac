//! The shortest Pareto improvements in whole items, which make the clearest witnesses: an agent takes an item,
//! gives one up or does both, and at most one other agent does the reverse.

use crate::problem::scoring::rank;
use crate::state::State;
use crate::{FORBIDDEN, Problem, Result, Run, Share};

/// The search looks at no more values than this, about a tenth of a second's worth.
const WORK: usize = 10_000_000;
/// Trying a swap on the terms costs about as much as looking at this many values.
const TRIAL: usize = 30;

/// What an agent gives up and what it takes.
#[derive(Clone, Copy)]
struct Exchange {
    agent: usize,
    gives: Option<usize>,
    takes: Option<usize>,
}

/// The changes in such an improvement on `whole`, which keeps the terms, if one is found soon.
pub fn improving_swap(problem: &Problem, whole: &[Share], run: &Run) -> Result<Option<Vec<Share>>> {
    let (valuations, terms) = (problem.valuations(), problem.terms());
    let (mut state, mut work) = (State::new(terms, whole.iter().copied()), 0);
    let worth = |agent: usize, item: Option<usize>| item.map_or(0.0, |item| valuations.get(agent, item));
    for agent in 0..terms.agents() {
        let held = state.bundle(agent).iter().map(|&item| Some(item as usize));
        let mut offers: Vec<_> = held.chain([None]).map(|item| (item, worth(agent, item))).collect();
        offers.sort_by_cached_key(|offer| rank(offer.1));
        for takes in (0..terms.items).map(Some).chain([None]) {
            let wanted = worth(agent, takes);
            work += 1;
            for &(gives, _) in offers.iter().take_while(|offer| offer.1 < wanted) {
                let one = Exchange { agent, gives, takes };
                let others: Vec<_> = match takes {
                    Some(item) => state.owners(item).iter().map(|&other| other as usize).collect(),
                    None => (0..terms.agents()).collect(),
                };
                work += others.len();
                let willing = others.into_iter().filter(|&other| worth(other, gives) >= worth(other, takes));
                let mirrors = willing.map(|agent| Some(Exchange { agent, gives: takes, takes: gives }));
                for other in [None].into_iter().chain(mirrors) {
                    work += TRIAL;
                    if let Some(changes) = allowed(problem, &mut state, [one].into_iter().chain(other)) {
                        return Ok(Some(changes));
                    }
                }
            }
            if work > WORK {
                return Ok(None);
            }
        }
        run.check()?;
    }
    Ok(None)
}

/// The changes that `exchanges` make, if they keep the terms. `state` is left as it was.
fn allowed(
    problem: &Problem,
    state: &mut State,
    exchanges: impl Iterator<Item = Exchange>,
) -> Option<Vec<Share>> {
    let changes_of = |Exchange { agent, gives, takes }| {
        [(gives, -1.0), (takes, 1.0)].map(|(item, amount)| Some(Share { agent, item: item?, amount }))
    };
    let changes: Vec<_> = exchanges.flat_map(changes_of).flatten().collect();
    let is_possible = |&Share { agent, item, amount }: &Share| {
        state.holds(agent, item) == (amount < 0.0)
            && problem.valuations().get(agent, item) != FORBIDDEN
            && problem.given().required.binary_search(&[agent, item]).is_err()
    };
    if !changes.iter().all(is_possible) {
        return None;
    }
    changes.iter().for_each(|change| state.apply(change.agent, change.item));
    let is_feasible = state.is_feasible();
    changes.iter().for_each(|change| state.apply(change.agent, change.item));
    is_feasible.then_some(changes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::GivenTerms;

    #[test]
    fn a_swap_is_found_only_if_nobody_loses_and_the_terms_allow_it() {
        let whole = [(0, 0), (1, 1), (0, 2)].map(|(agent, item)| Share { agent, item, amount: 1.0 });
        let found = |value: f64, conflicts: Vec<[usize; 2]>| {
            let (values, run) = (ndarray::array![[1.0, 2.0, 5.0], [value, 3.0, 1.0]], Run::default());
            let terms = GivenTerms { conflicts, ..GivenTerms::default() };
            let problem = Problem::new(values.view().into(), terms, &run).unwrap();
            improving_swap(&problem, &whole, &run).unwrap().map(|changes| changes.len())
        };
        assert_eq!([found(3.0, vec![]), found(2.0, vec![]), found(3.0, vec![[1, 2]])], [Some(4), None, None]);
    }
}
