//! The counts from which cooling decides whether to go on. A *rival* is an active bid other than the top one for its
//! item. Cooling thins out rivals, except those that tie with the top.

use super::temperature::CUTOFF;

/// How many bids are active, scaled up to all the items.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct BidCounts {
    /// The bids for open items.
    pub bids: f64,
    /// Those of them that are not the top bid.
    pub rivals: f64,
    /// About how many bids will be left at the next temperature.
    pub colder_bids: f64,
    /// The rivals beyond a third of the cutoff, which are seldom ties.
    pub fringe: f64,
    /// The mean distance of a rival from the top, as a logarithm.
    pub depth: f64,
}

impl BidCounts {
    /// Counts the bids of `count` items, from their depths in temperatures.
    pub fn add(&mut self, depths: &[f32], count: f64) {
        let within = |limit: f64| depths.iter().filter(move |&&depth| depth < limit as f32);
        let (near, nearer) = (within(CUTOFF).count() as f64, within(CUTOFF / 3.0).count() as f64);
        self.rivals += count * (near - 1.0);
        self.fringe += count * (near - nearer);
        self.bids += if near > 1.0 { count * near } else { 0.0 };
        self.colder_bids += if nearer > 1.0 { count * nearer } else { 0.0 };
        self.depth += count * f64::from(within(CUTOFF).sum::<f32>());
    }

    /// About how many rivals more cooling can remove. It removed three for each of those since the `warmer`
    /// stage, and drew exact ties toward the top. Rivals that it did neither to are near ties, and will go
    /// later.
    pub fn untied_rivals(&self, warmer: &Self) -> f64 {
        let thinned = ((warmer.rivals - self.rivals) / 3.0).min(self.rivals);
        if self.depth < 0.35 * warmer.depth { thinned } else { self.rivals }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rivals_are_counted_by_their_depth() {
        let mut counts = BidCounts::default();
        counts.add(&[0.0, 1.0, 5.0, 9.0], 2.0);
        counts.add(&[0.0, 8.0], 1.0);
        assert_eq!((counts.bids, counts.rivals, counts.colder_bids, counts.fringe), (6.0, 4.0, 4.0, 2.0));
    }

    #[test]
    fn rivals_that_only_draw_nearer_are_ties() {
        let warmer = BidCounts { rivals: 130.0, depth: 1.0, ..BidCounts::default() };
        let now = |depth| BidCounts { rivals: 100.0, depth, ..warmer };
        assert_eq!([0.25, 0.9].map(|depth| now(depth).untied_rivals(&warmer)), [10.0, 100.0]);
    }
}
