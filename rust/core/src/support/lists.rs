//! Many short lists in one block of memory: the compressed sparse row form of an adjacency.

use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Lists<T = u32> {
    starts: Vec<usize>,
    entries: Vec<T>,
}

impl<T> Lists<T> {
    /// No lists. Reading one gives nothing.
    pub const EMPTY: Self = Self { starts: Vec::new(), entries: Vec::new() };

    /// The positions of the entries of `list` among all entries.
    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        self.starts.get(list..list + 2).map_or(0..0, |ends| ends[0]..ends[1])
    }

    /// The entries of `list`, and none for a list beyond the last.
    #[inline]
    pub fn of(&self, list: usize) -> &[T] {
        &self.entries[self.range(list)]
    }

    /// Every list in turn.
    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|ends| &self.entries[ends[0]..ends[1]])
    }

    /// Adds a list after the others.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.starts.extend(self.starts.is_empty().then_some(0));
        self.entries.extend(list);
        self.starts.push(self.entries.len());
    }

    /// The number of lists.
    pub fn count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// As [`Lists::entries`], to be changed.
    pub fn entries_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }

    /// The entries of every list, one list after another.
    pub fn entries(&self) -> &[T] {
        &self.entries
    }
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T: Copy + Default> Lists<T> {
    /// `count` lists, by a counting sort. Each entry names its list, and entries keep their order.
    pub fn new(count: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        entries.clone().for_each(|(list, _)| starts[list + 2] += 1);
        (2..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        let mut sorted = vec![T::default(); starts[count + 1]];
        entries.for_each(|(list, entry)| {
            sorted[starts[list + 1]] = entry;
            starts[list + 1] += 1;
        });
        starts.pop();
        Self { starts, entries: sorted }
    }

    /// Sorts each list by `key`. Equals are shuffled, so that a search which reads only the start of each list
    /// does not favour the first agents or items.
    pub fn sorted_by(mut self, key: impl Fn(T) -> f64) -> Self {
        let mut rng = fastrand::Rng::with_seed(0);
        for ends in self.starts.windows(2) {
            let list = &mut self.entries[ends[0]..ends[1]];
            rng.shuffle(list);
            list.sort_by(|&entry, &other| key(entry).total_cmp(&key(other)));
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_go_to_their_lists_in_order() {
        let lists = Lists::new(3, [(2, 'a'), (0, 'b'), (2, 'c')].into_iter());
        assert_eq!([0, 1, 2, 3].map(|list| String::from_iter(lists.of(list))), ["b", "", "ac", ""]);
    }
}
