//! A delay-driven mapper pass on a host's own graph type. `docs/embedding.md` walks through it.
//!
//! `cargo run --example mapper_pass -- libraries/sample.lib`

use std::collections::BTreeSet;

use npnidx::{Binding, Goal, Index, Signal};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The host's graph, in topological order.
enum Node {
    Input,
    Nand(usize, usize),
    Xor(usize, usize),
}

/// One phase of a node: when it arrives and, unless it is an input, the cell that makes it from
/// the node's cut. An inverter's cut is the node itself.
#[derive(Clone)]
struct Phase<'a> {
    signal: Signal,
    cell: Option<(Binding<'a>, Vec<usize>)>,
}

/// The value of `node` for each of the 64 minterms of up to six `leaves`.
fn truth(graph: &[Node], node: usize, leaves: &[usize]) -> u64 {
    match (leaves.iter().position(|&leaf| leaf == node), &graph[node]) {
        (Some(leaf), _) => (0..64).map(|minterm| (minterm >> leaf & 1) << minterm).sum(),
        (None, &Node::Nand(a, b)) => !(truth(graph, a, leaves) & truth(graph, b, leaves)),
        (None, &Node::Xor(a, b)) => truth(graph, a, leaves) ^ truth(graph, b, leaves),
        (None, Node::Input) => unreachable!("every path to an input crosses the cut"),
    }
}

/// Chooses the fastest cell for both phases of every node.
fn choose<'a>(index: &'a Index, graph: &[Node]) -> Result<Vec<[Phase<'a>; 2]>> {
    let (mut cuts, mut phases) = (Vec::<Vec<Vec<usize>>>::new(), Vec::<[Phase<'a>; 2]>::new());
    for (node, kind) in graph.iter().enumerate() {
        let mut best = [(); 2].map(|()| Phase { signal: Signal::UNAVAILABLE, cell: None });
        let mut own = BTreeSet::<Vec<usize>>::new();
        if let &(Node::Nand(a, b) | Node::Xor(a, b)) = kind {
            let pairs = cuts[a].iter().flat_map(|x| cuts[b].iter().map(move |y| x.iter().chain(y)));
            own.extend(pairs.map(|both| Vec::from_iter(BTreeSet::from_iter(both.copied()))));
            own.retain(|leaves| leaves.len() <= 4);
        } else {
            best[0].signal = Signal::new(0.0, 0.0);
        }
        // Last comes the cut of the node alone, whose matches are the inverters.
        cuts.push(own.into_iter().chain([vec![node]]).collect());
        for leaves in &cuts[node] {
            let matches = index.lookup_word(leaves.len(), truth(graph, node, leaves))?;
            for negated in [false, true] {
                let signal =
                    |&leaf: &usize| phases.get(leaf).unwrap_or(&best).each_ref().map(|p| p.signal);
                let signals: Vec<_> = leaves.iter().map(signal).collect();
                let phase = &mut best[usize::from(negated)];
                if let Some(choice) = matches.best(negated, &signals, Goal::Delay)?
                    && choice.arrival() < phase.signal.arrival()
                {
                    phase.signal = Signal::new(choice.arrival(), choice.cost());
                    phase.cell = Some((choice.binding(), leaves.clone()));
                }
            }
        }
        phases.push(best);
    }
    Ok(phases)
}

fn main() -> Result<()> {
    let source = std::env::args().nth(1).ok_or("usage: mapper_pass SOURCE")?;
    let index = Index::open_or_build(source)?;
    // A full adder: node 4 is the sum of nodes 0 to 2, and node 7 their carry.
    use Node::{Input, Nand, Xor};
    let graph = [Input, Input, Input, Xor(0, 1), Xor(3, 2), Nand(0, 1), Nand(3, 2), Nand(5, 6)];
    let phases = choose(&index, &graph)?;

    // The cover is whatever the outputs reach.
    let net =
        |(node, negated): (usize, bool)| format!("n{node}{}", if negated { "_b" } else { "" });
    let (mut pending, mut placed) = (vec![(4, false), (7, false)], BTreeSet::new());
    while let Some((node, negated)) = pending.pop() {
        let Phase { signal, cell } = &phases[node][usize::from(negated)];
        if signal.arrival().is_infinite() {
            return Err(format!("no cell makes {}", net((node, negated))).into());
        }
        if let Some((binding, leaves)) = cell.as_ref().filter(|_| placed.insert((node, negated))) {
            print!("{} = {}", net((node, negated)), binding.cell().name());
            for pin in binding.pins() {
                let driver = (leaves[pin.leaf()], pin.negated());
                print!(" {}={}", pin.name(), net(driver));
                pending.push(driver);
            }
            println!("  # {} arrives at {:.1}", binding.output().name(), signal.arrival());
        }
    }
    Ok(())
}
