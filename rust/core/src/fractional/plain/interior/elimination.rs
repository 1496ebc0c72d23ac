//! Approximate Gaussian elimination of a graph Laplacian (Kyng and Sachdeva, 2016), as a preconditioner.
//!
//! Row `i` of the matrix is `ground[i] * x[i] + sum of weight(i, j) * (x[i] - x[j])`, and the two weights of an
//! edge may differ. Eliminating a node joins all its neighbours to each other. A random tree with the same
//! expected weights stands in for that clique, so the graph never gains edges, and a forest is solved exactly.

use crate::support::hash::pair_fraction;
use crate::support::lists::Lists;

/// An edge as one of its ends sees it.
#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub node: u32,
    /// The weight in this end's row.
    pub out: f32,
    /// The weight in the row of `node`.
    pub back: f32,
}

/// The `place` of a node that is eliminated, and of one that is not in the star at hand.
const GONE: u32 = u32::MAX;
const UNSEEN: u32 = GONE - 1;

#[derive(Clone)]
struct Node {
    /// These may repeat, or be eliminated already.
    neighbours: Vec<Neighbour>,
    degree: u32,
    place: u32,
}

/// The part of the matrix that is still to be eliminated.
pub(super) struct Graph {
    nodes: Vec<Node>,
    /// The sums of the weights of the star at hand, from each neighbour on.
    tails: Vec<f64>,
}

/// The triangular factors.
pub(super) struct Factors {
    /// The nodes in the order of their elimination.
    order: Vec<usize>,
    pivots: Vec<f64>,
    /// The neighbours that each had by then.
    stars: Lists<Neighbour>,
}

impl Graph {
    pub fn new(nodes: usize) -> Self {
        Self {
            nodes: vec![Node { neighbours: Vec::new(), degree: 0, place: UNSEEN }; nodes],
            tails: Vec::new(),
        }
    }

    /// Adds what is left when the centre of `star` is eliminated, and returns its pivot.
    pub fn add_star(&mut self, star: &mut [Neighbour], ground: f64, seed: usize) -> f64 {
        star.sort_unstable_by_key(|neighbour| neighbour.out.to_bits());
        self.tails.clear();
        self.tails.resize(star.len() + 1, 0.0);
        (0..star.len()).rev().for_each(|at| self.tails[at] = self.tails[at + 1] + f64::from(star[at].out));
        let pivot = self.tails[0] + ground;
        for (at, light) in star[..star.len().saturating_sub(1)].iter().enumerate() {
            // Each neighbour is joined to one heavier one, drawn by weight.
            let heavier = self.tails[at + 1];
            let drawn = heavier * pair_fraction(at, seed);
            let heavy = star[at + 1 + self.tails[at + 2..star.len()].partition_point(|&tail| tail >= drawn)];
            let part = (heavier / pivot) as f32;
            let (out, back) = (light.back * part, heavy.back * part * (light.out / heavy.out));
            if out > 0.0 || back > 0.0 {
                self.push(light.node, Neighbour { node: heavy.node, out, back });
                self.push(heavy.node, Neighbour { node: light.node, out: back, back: out });
            }
        }
        pivot
    }

    fn push(&mut self, node: u32, neighbour: Neighbour) {
        let node = &mut self.nodes[node as usize];
        node.neighbours.push(neighbour);
        node.degree += 1;
    }

    /// Eliminates every node, those with few neighbours first, and leaves the graph empty. `grounds` are positive.
    pub fn factor(&mut self, mut grounds: Vec<f64>) -> Factors {
        let mut factors = Factors { order: Vec::new(), pivots: Vec::new(), stars: Lists::EMPTY };
        let (mut left, mut star, mut most) = (Vec::from_iter(0..grounds.len()), Vec::new(), 2);
        while !left.is_empty() {
            let before = left.len();
            left.retain(|&node| {
                if self.nodes[node].degree > most {
                    return true;
                }
                self.remove(node, &mut star);
                let pivot = self.add_star(&mut star, grounds[node], node);
                let part = grounds[node] / pivot;
                star.iter().for_each(|edge| grounds[edge.node as usize] += f64::from(edge.back) * part);
                factors.order.push(node);
                factors.pivots.push(pivot);
                factors.stars.push(star.iter().copied());
                false
            });
            // The limit on the degree rises once a sweep takes few nodes.
            most += if 8 * left.len() > 7 * before { 1 + most / 4 } else { 0 };
        }
        self.nodes.iter_mut().for_each(|node| (node.degree, node.place) = (0, UNSEEN));
        factors
    }

    /// Takes `node` out of the graph, and lists its neighbours in `star`, each once.
    fn remove(&mut self, node: usize, star: &mut Vec<Neighbour>) {
        let mut edges = std::mem::take(&mut self.nodes[node].neighbours);
        star.clear();
        for edge in edges.drain(..) {
            let other = &mut self.nodes[edge.node as usize];
            match other.place {
                GONE => continue,
                UNSEEN => {
                    other.place = star.len() as u32;
                    star.push(edge);
                }
                place => {
                    star[place as usize].out += edge.out;
                    star[place as usize].back += edge.back;
                }
            }
            other.degree -= 1;
        }
        star.iter().for_each(|edge| self.nodes[edge.node as usize].place = UNSEEN);
        self.nodes[node] = Node { neighbours: edges, degree: 0, place: GONE };
    }
}

impl Factors {
    /// Roughly the vector that the matrix takes to `sides`.
    pub fn solve(&self, sides: &[f64]) -> Vec<f64> {
        let mut vector = sides.to_vec();
        let steps = || self.order.iter().zip(&self.pivots).enumerate();
        for (step, (&node, pivot)) in steps() {
            let part = vector[node] / pivot;
            self.stars.of(step).iter().for_each(|to| vector[to.node as usize] += f64::from(to.back) * part);
        }
        for (step, (&node, pivot)) in steps().rev() {
            let pulls = self.stars.of(step).iter().map(|to| f64::from(to.out) * vector[to.node as usize]);
            vector[node] = (vector[node] + pulls.sum::<f64>()) / pivot;
        }
        vector
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_with_unequal_weights_is_solved_exactly() {
        // Eliminating the centre of each star leaves an edge with half of each `back` weight.
        let mut graph = Graph::new(3);
        for ends in [[(0, 2.0), (1, 4.0)], [(1, 6.0), (2, 8.0)]] {
            graph.add_star(&mut ends.map(|(node, back)| Neighbour { node, out: 1.0, back }), 0.0, 0);
        }
        let [a, b, c] = [1.0, 5.0, -2.0];
        let sides = [a + (a - b), b + 2.0 * (b - a) + 3.0 * (b - c), c + 4.0 * (c - b)];
        let found = graph.factor(vec![1.0; 3]).solve(&sides);
        assert!(found.iter().zip([a, b, c]).all(|(found, due)| (found - due).abs() < 1e-5), "{found:?}");
    }
}
