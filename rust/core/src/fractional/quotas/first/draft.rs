//! Agents take turns: the worst off first for goods, and last for chores.

use std::collections::BinaryHeap;

use super::links::Links;
use crate::problem::pairs::Pairs;
use crate::problem::scoring::rank;
use crate::support::hash::tie_broken;
use crate::support::parallel;
use crate::support::top_k::TopK;
use crate::{Result, Run, Scoring};

/// An agent first lists this many more items than its part of all copies, and twice as many each time after.
const SPARE_WISHES: usize = 8;

/// No maximum is exceeded, but a minimum may be left unmet.
pub(super) fn draft(pairs: &Pairs, scoring: Scoring, run: &Run) -> Result<Links> {
    let links = Links::new(pairs.nodes());
    let mut draft = Draft { pairs, scoring, links, utilities: vec![0.0; pairs.agents] };
    let (least, most) = (&pairs.least[..], &pairs.most[..]);
    // Goods go first. Then minimums are filled, an agent's and an item's at once where possible.
    for (goods, bundles, copies) in
        [(true, most, most), (false, least, least), (false, least, most), (false, most, least)]
    {
        draft.play(Round { goods, bundles, copies }, run)?;
    }
    Ok(draft.links)
}

#[derive(Clone, Copy)]
struct Round<'a> {
    /// Whether only goods are taken.
    goods: bool,
    /// By node, the count at which an agent stops.
    bundles: &'a [i64],
    /// By node, the count at which an item is gone.
    copies: &'a [i64],
}

/// The best items that an agent could still take when it last looked, the very best last.
struct Wishes {
    items: Vec<(usize, f64)>,
    /// How many were asked for, if there may be more.
    cut_at: Option<usize>,
}

struct Draft<'a, 'm> {
    pairs: &'a Pairs<'m>,
    scoring: Scoring<'a>,
    links: Links,
    utilities: Vec<f64>,
}

impl Draft<'_, '_> {
    fn play(&mut self, round: Round, run: &Run) -> Result<()> {
        let agents = self.pairs.agents;
        let left =
            |item: usize| (round.copies[item] - self.links.count(item)).clamp(0, agents as i64) as usize;
        let mut copies: usize = self.pairs.items().map(left).sum();
        if copies == 0 {
            return Ok(());
        }
        let first_look =
            |agent| run.check().map(|()| self.look(round, agent, copies / agents + SPARE_WISHES));
        let mut wishes = parallel::map(agents, first_look).collect::<Result<Vec<_>>>()?;
        let mut turns: BinaryHeap<_> =
            (0..agents).filter_map(|agent| self.turn(round, agent, &mut wishes[agent])).collect();
        while let Some((.., agent)) = turns.pop().filter(|_| copies > 0) {
            run.check()?;
            let (item, value) = wishes[agent].items.pop().expect("a turn has a wish");
            if self.links.count(item) < round.copies[item] {
                self.links.join(agent, item);
                self.utilities[agent] += value;
                copies -= 1;
            }
            turns.extend(self.turn(round, agent, &mut wishes[agent]));
        }
        Ok(())
    }

    /// The claim of `agent` to its next wish, if it has one. The highest claim is served first.
    fn turn(&self, round: Round, agent: usize, wishes: &mut Wishes) -> Option<(bool, i64, i64, usize)> {
        if self.links.count(agent) >= round.bundles[agent] {
            return None;
        }
        while wishes.items.pop_if(|wish| self.links.count(wish.0) >= round.copies[wish.0]).is_some() {}
        if wishes.items.is_empty() {
            *wishes = self.look(round, agent, 2 * wishes.cut_at?);
        }
        let (&(_, value), utility) = (wishes.items.last()?, self.utilities[agent]);
        let score = |utility| self.scoring.score(agent, utility);
        let claim = if round.goods { -score(utility) } else { score(utility + value) };
        Some((value == 0.0, if value == 0.0 { 0 } else { rank(claim) }, -self.links.count(agent), agent))
    }

    fn look(&self, round: Round, agent: usize, length: usize) -> Wishes {
        let room = round.bundles[agent] - self.links.count(agent);
        if room <= 0 {
            return Wishes { items: Vec::new(), cut_at: None };
        }
        let mut held: Vec<_> = self.links.partners(agent).collect();
        held.sort_unstable();
        let (mut best, worst) = (TopK::new(length), if round.goods { 0.0_f64.next_up() } else { f64::MIN });
        self.pairs.for_each(
            agent,
            #[inline(always)]
            |item, value| {
                let merit = tie_broken(value, agent, item);
                if (merit > best.bar()) & (value >= worst)
                    && self.links.count(item) < round.copies[item]
                    && held.binary_search(&item).is_err()
                {
                    best.offer(merit, (rank(merit), item, value));
                }
            },
        );
        let mut items: Vec<_> = best.into_best().collect();
        items.sort_unstable_by_key(|wish| wish.0);
        let items: Vec<_> = items.into_iter().map(|(_, item, value)| (item, value)).collect();
        Wishes { cut_at: (items.len() == length).then_some(length), items }
    }
}
