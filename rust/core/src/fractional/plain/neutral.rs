//! Neutral items, whose highest value is 0. They change no utility, so they are spread evenly over the indifferent.

use std::collections::BTreeSet;

use crate::{Column, Matrix, Result, Run, Share};

/// Items read between two looks at the [`Run`].
const RUN: usize = 1024;

/// Gives each of the neutral `items`, which ascend, to the indifferent agent that has the fewest of them.
pub(super) fn spread(valuations: &Matrix, items: &[usize], run: &Run) -> Result<Vec<Share>> {
    let mut loads = Loads::new(valuations.agents());
    let mut owners: Vec<Option<usize>> = vec![None; items.len()];
    // An early item can go to the only agent who could take a late one. A second sweep moves such items on.
    for _ in 0..2 {
        let mut owner = owners.iter_mut();
        for span in items.chunk_by(|a, b| a + 1 == *b).flat_map(|span| span.chunks(RUN)) {
            run.check()?;
            valuations.for_each_column(span[0]..span[0] + span.len(), |_, column| {
                let owner = owner.next().expect("there is one for each item");
                owner.inspect(|&agent| loads.add(agent, -1));
                loads.add(*owner.insert(loads.lightest_indifferent(column)), 1);
            });
        }
        if loads.are_even() {
            break;
        }
    }
    let owned = owners.into_iter().flatten().zip(items);
    Ok(owned.map(|(agent, &item)| Share { agent, item, amount: 1.0 }).collect())
}

struct Loads {
    counts: Vec<isize>,
    ranking: BTreeSet<(isize, usize)>,
}

impl Loads {
    fn new(agents: usize) -> Self {
        Self { counts: vec![0; agents], ranking: (0..agents).map(|agent| (0, agent)).collect() }
    }

    fn add(&mut self, agent: usize, change: isize) {
        self.ranking.remove(&(self.counts[agent], agent));
        self.counts[agent] += change;
        self.ranking.insert((self.counts[agent], agent));
    }

    fn are_even(&self) -> bool {
        self.ranking.first().zip(self.ranking.last()).is_none_or(|(least, most)| most.0 - least.0 <= 1)
    }

    fn lightest_indifferent(&self, column: Column) -> usize {
        let found = match column.rows.filter(|_| column.absent_zero) {
            // Only an agent with an entry can be passed over, so this costs no more than the entries do.
            Some(rows) => self.ranking.iter().map(|&(_, agent)| agent).find(|&agent| {
                rows.binary_search(&(agent as u32)).ok().is_none_or(|position| column.values[position] == 0.0)
            }),
            None => {
                let indifferent = column.entries().filter(|&(_, value)| value == 0.0);
                indifferent.map(|(agent, _)| agent).min_by_key(|&agent| self.counts[agent])
            }
        };
        found.expect("a neutral item has an indifferent agent")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::testing::in_every_form;

    #[test]
    fn neutral_items_are_spread_evenly_over_the_indifferent() {
        let values = ndarray::array![
            [0.0, 0.0, 0.0, 0.0],
            [0.0, -1.0, 0.0, crate::FORBIDDEN],
            [-2.0, -1.0, -1.0, -1.0]
        ];
        in_every_form(&values, |matrix| {
            let shares = spread(matrix, &[0, 1, 2, 3], &Run::default()).unwrap();
            assert!(shares.iter().map(|share| share.agent).eq([1, 0, 1, 0]));
        });
    }
}
