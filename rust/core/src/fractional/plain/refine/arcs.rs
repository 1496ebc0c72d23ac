//! The graph whose nodes are the trees of the forest and whose arcs are the pairs of the pool, and the result of
//! pricing it.

pub(super) enum Verdict {
    /// These places in the pool should enter, and whether each closes a cycle.
    Improve(Vec<(usize, bool)>),
    /// Under these weights and levels of the agents, no candidate has a claim.
    Optimal { log_weights: Vec<f64>, levels: Vec<f64> },
}

/// A candidate, seen as a way for one tree to gain at the cost of another, or of itself.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Arc {
    pub place: usize,
    pub gainer: usize,
    pub loser: usize,
    /// The logarithm of the weighted gain over the weighted loss.
    pub lead: f64,
}
