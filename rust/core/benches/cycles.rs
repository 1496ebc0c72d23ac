//! Cycle removal beside a plain loop that searches afresh for each cycle: `cargo bench --bench cycles`.

mod timing;

use evenhand_core::{Run, forest::to_forest};
use ndarray::Array2;
use timing::median_seconds;

const AGENTS: usize = 50;
const ITEMS: usize = 1000;

fn main() {
    let mut random = fastrand::Rng::with_seed(0);
    let values = Array2::from_shape_simple_fn((AGENTS, ITEMS), || 1.0 + 99.0 * random.f64());
    let shares = Array2::from_elem((AGENTS, ITEMS), 1.0 / AGENTS as f64);
    let check = |edges: usize| assert!(edges < AGENTS + ITEMS, "a forest has fewer edges than nodes");
    let ours =
        || to_forest(&values.view().into(), &shares.view().into(), &Run::default()).expect("not stopped");
    let ours = median_seconds(21, || check(ours().len()));
    let plain = median_seconds(3, || check(plain_loop(&values, shares.clone())));
    println!("plain loop {:.0} ms, to_forest {:.2} ms, ratio {:.0}", plain * 1e3, ours * 1e3, plain / ours);
}

/// Algorithm 1 for goods, on adjacency lists. The agents are the first nodes, and the items follow.
fn plain_loop(values: &Array2<f64>, mut shares: Array2<f64>) -> usize {
    let others = |node| if node < AGENTS { AGENTS..AGENTS + ITEMS } else { 0..AGENTS };
    let mut graph: Vec<Vec<usize>> = (0..AGENTS + ITEMS).map(|node| others(node).collect()).collect();
    while let Some(mut cycle) = find_cycle(&graph) {
        let first_agent = usize::from(cycle[0] >= AGENTS);
        cycle.rotate_left(first_agent);
        // Each agent passes some of the next item on, and the agent after it is left indifferent.
        let (mut changes, mut rate) = (Vec::new(), 1.0);
        for at in (0..cycle.len()).step_by(2) {
            let [giver, item, taker, next] = [0, 1, 2, 3].map(|ahead| cycle[(at + ahead) % cycle.len()]);
            changes.extend([([giver, item - AGENTS], -rate), ([taker, item - AGENTS], rate)]);
            rate *= values[[taker, item - AGENTS]] / values[[taker, next - AGENTS]];
        }
        let direction = if rate >= 1.0 { 1.0 } else { -1.0 };
        let falling = changes.iter().filter(|(_, change)| direction * change < 0.0);
        let rooms = falling.map(|&(cell, change)| (shares[cell] / change.abs(), cell));
        let (step, [agent, item]) = rooms.min_by(|a, b| a.0.total_cmp(&b.0)).expect("some share falls");
        changes.iter().for_each(|&(cell, change)| shares[cell] += direction * step * change);
        graph[agent].retain(|&node| node != AGENTS + item);
        graph[AGENTS + item].retain(|&node| node != agent);
    }
    graph[..AGENTS].iter().map(Vec::len).sum()
}

fn find_cycle(graph: &[Vec<usize>]) -> Option<Vec<usize>> {
    let mut seen = vec![false; graph.len()];
    (0..graph.len())
        .find_map(|root| if seen[root] { None } else { descend(graph, root, &mut seen, &mut Vec::new()) })
}

fn descend(
    graph: &[Vec<usize>],
    node: usize,
    seen: &mut [bool],
    path: &mut Vec<usize>,
) -> Option<Vec<usize>> {
    if std::mem::replace(&mut seen[node], true) {
        return path.iter().position(|&earlier| earlier == node).map(|start| path[start..].to_vec());
    }
    let parent = path.last().copied();
    path.push(node);
    let mut onward = graph[node].iter().filter(|&&next| Some(next) != parent);
    let cycle = onward.find_map(|&next| descend(graph, next, seen, path));
    path.pop();
    cycle
}
