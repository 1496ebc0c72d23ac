//! A forest as parent pointers, as in the network simplex method. Finding a path costs about its length.

const ROOT: usize = usize::MAX;

pub(super) struct RootedForest {
    parents: Vec<usize>,
    /// The last search that reached each node.
    marks: Vec<usize>,
    searches: usize,
}

impl RootedForest {
    /// A forest with no edge.
    pub fn new(nodes: usize) -> Self {
        Self { parents: vec![ROOT; nodes], marks: vec![0; nodes], searches: 0 }
    }

    /// Adds an edge between two trees. The end that is nearer to its root takes the other as its parent.
    pub fn link(&mut self, ends: [usize; 2]) {
        let mut tops = ends;
        while !tops.contains(&ROOT) {
            tops = tops.map(|node| self.parents[node]);
        }
        let [mut node, mut parent] = if tops[0] == ROOT { ends } else { [ends[1], ends[0]] };
        while node != ROOT {
            (node, parent) = (std::mem::replace(&mut self.parents[node], parent), node);
        }
    }

    /// Removes this edge, if it is there.
    pub fn cut(&mut self, [one, other]: [usize; 2]) {
        for (node, parent) in [(one, other), (other, one)] {
            if self.parents[node] == parent {
                self.parents[node] = ROOT;
            }
        }
    }

    /// The nodes from one of two different `ends` to the other, if they are in one tree.
    pub fn path(&mut self, ends: [usize; 2]) -> Option<Vec<usize>> {
        self.searches += 1;
        // The two climb in turns, until one comes to a node that the other has passed.
        let mut tops = ends;
        let meeting = loop {
            match tops {
                [ROOT, ROOT] => return None,
                [ROOT, other] => tops = [other, ROOT],
                [node, _] if self.marks[node] == self.searches => break node,
                [node, other] => (self.marks[node], tops) = (self.searches, [other, self.parents[node]]),
            }
        };
        let climb = |end| {
            std::iter::successors(Some(end), |&node| Some(self.parents[node])).take_while(|&at| at != meeting)
        };
        let mut path: Vec<_> = climb(ends[0]).chain([meeting]).collect();
        let turn = path.len();
        path.extend(climb(ends[1]));
        path[turn..].reverse();
        Some(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_follow_the_links_and_the_cuts() {
        let mut forest = RootedForest::new(7);
        [[0, 1], [2, 1], [3, 4], [5, 4], [2, 3], [6, 1]].into_iter().for_each(|edge| forest.link(edge));
        assert_eq!(forest.path([6, 5]), Some(vec![6, 1, 2, 3, 4, 5]));
        forest.cut([3, 2]);
        forest.cut([0, 6]);
        assert_eq!(forest.path([6, 5]), None);
        forest.link([0, 5]);
        assert_eq!(forest.path([3, 2]), Some(vec![3, 4, 5, 0, 1, 2]));
    }
}
