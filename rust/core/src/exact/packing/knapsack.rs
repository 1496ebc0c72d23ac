//! The pricing problem of column generation: a knapsack over whole sizes, by dynamic programming.

use multiversion::multiversion;

/// Prices are rounded to whole numbers whose sizes add up to at most this, which makes every sum exact.
pub(super) const ALL_PRICES: i32 = 1 << 29;
/// The worth of a sum of sizes that no items reach.
const UNREACHED: i32 = -2 * ALL_PRICES;

/// What the sizes in one bin must add up to.
#[derive(Clone, Copy, Debug)]
pub(super) enum Limit {
    /// Bin packing, for chores.
    AtMost(usize),
    /// Bin covering, for goods.
    AtLeast(usize),
}

impl Limit {
    pub fn size(self) -> usize {
        let (Self::AtMost(size) | Self::AtLeast(size)) = self;
        size
    }

    pub fn is_covering(self) -> bool {
        matches!(self, Self::AtLeast(_))
    }

    /// What a bin costs in the LP, which packs as few as it can, or covers as many.
    pub fn cost(self) -> f64 {
        if self.is_covering() { -1.0 } else { 1.0 }
    }
}

#[derive(Default)]
pub(super) struct Knapsack {
    /// The size and the price of each item.
    items: Vec<(usize, i32)>,
    /// For the first so many items, the highest sum of prices under each limit up to the given one.
    table: Vec<i32>,
    width: usize,
}

impl Knapsack {
    /// The highest sum of prices in one bin.
    pub fn solve(&mut self, items: Vec<(usize, i32)>, limit: Limit) -> i32 {
        let (width, is_covering) = (limit.size() + 1, limit.is_covering());
        self.table.resize(self.table.len().max((items.len() + 1) * width), 0);
        self.table[1..width].fill(if is_covering { UNREACHED } else { 0 });
        for (done, &(size, price)) in items.iter().enumerate() {
            let (before, after) = self.table[done * width..][..2 * width].split_at_mut(width);
            add_item(before, after, size.min(width), price, if is_covering { price } else { UNREACHED });
        }
        (self.items, self.width) = (items, width);
        self.best(self.items.len(), width - 1)
    }

    fn best(&self, items: usize, limit: usize) -> i32 {
        self.table[items * self.width + limit]
    }

    /// The items of the best bin whose last item is `last`, from that one back. `None` if they cover no bin.
    pub fn bin_ending_in(&self, last: usize) -> Option<Vec<usize>> {
        let (mut bin, mut limit, mut next) = (Vec::new(), self.width - 1, Some(last));
        while let Some(item) = next {
            bin.push(item);
            limit = limit.saturating_sub(self.items[item].0);
            // A column of the table never falls, so the item that brought it to its height is found by bisection.
            let (worth, mut among) = (self.best(item, limit), 0..item);
            while !among.is_empty() {
                let middle = among.start.midpoint(among.end);
                among = if self.best(middle, limit) < worth {
                    middle + 1..among.end
                } else {
                    among.start..middle
                };
            }
            next = among.start.checked_sub(1);
        }
        (self.best(0, limit) > UNREACHED).then_some(bin)
    }
}

/// One line of the table from the line before. Under a limit below its `size`, the item is worth `alone`.
#[multiversion(targets("x86_64+avx2"))]
fn add_item(before: &[i32], after: &mut [i32], size: usize, price: i32, alone: i32) {
    for (best, &without) in after[..size].iter_mut().zip(before) {
        *best = without.max(alone);
    }
    for ((best, &without), &rest) in after[size..].iter_mut().zip(&before[size..]).zip(before) {
        *best = without.max(rest + price);
    }
}
