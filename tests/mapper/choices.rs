//! Structural choices: they are used, any tangle of them is safe, and a false one is an error.

use fastrand::Rng;
use npnidx::mapper::{Aig, Effort, Literal, MapOptions, map};
use npnidx::{ErrorKind, Goal};

use crate::circuit::{Circuit, goal};
use crate::common::sample_index;
use crate::covers::{INVERTER, NAND, library};

/// The AND of all `inputs`, as a chain.
fn chain(aig: &mut Aig, inputs: &[Literal]) -> Literal {
    inputs.iter().fold(Literal::TRUE, |all, &input| aig.and(all, input))
}

fn tree(aig: &mut Aig, inputs: &[Literal]) -> Literal {
    let (left, right) = inputs.split_at(inputs.len() / 2);
    if left.is_empty() {
        return right[0];
    }
    let (left, right) = (tree(aig, left), tree(aig, right));
    aig.and(left, right)
}

#[test]
fn the_faster_structure_is_taken_whichever_was_built_first() {
    let index = library(&[INVERTER, "and 2 y=a*b"], || 1);
    for tree_is_first in [false, true] {
        let mut aig = Aig::new("top");
        let inputs: Vec<_> = (0..16).map(|n| aig.add_input(format!("i{n}"))).collect();
        let early_tree = tree_is_first.then(|| tree(&mut aig, &inputs));
        let slow = chain(&mut aig, &inputs);
        aig.add_output("y", !slow);
        let options = MapOptions::new().with_effort(Effort::Low);
        assert_eq!(map(&index, &aig, &options).unwrap().delay(), 15.0 + 1.0);

        let fast = early_tree.unwrap_or_else(|| tree(&mut aig, &inputs));
        aig.add_choice(!fast, !slow);
        assert_eq!(map(&index, &aig, &options).unwrap().delay(), 4.0 + 1.0);
    }
}

/// Declares every equality that holds among the nodes of small circuits. That gives classes whose
/// nodes read each other, classes that wait for each other, and nodes equal to inputs or constants.
#[test]
fn every_true_choice_at_once_keeps_the_function() {
    const INPUTS: [u64; 4] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];
    let mut rng = Rng::with_seed(5);
    let indexes = [library(&[INVERTER, NAND, "aoi 3 y=!(a*b+c)"], || 2), sample_index()];
    let mut choices = 0;
    for round in 0..40 {
        let (mut circuit, mut aig) = (Circuit::with_inputs(4), Aig::new("top"));
        let mut nodes = vec![(Literal::FALSE, 0)];
        nodes.extend(INPUTS.map(|values| (aig.add_input(format!("i{values}")), values)));
        let signal = |nodes: &[(Literal, u64)], literal: usize| match nodes[literal / 2] {
            (node, values) if literal % 2 == 1 => (!node, values ^ 0xffff),
            plain => plain,
        };
        for _ in 0..10 + 2 * round {
            let fanins = [(); 2].map(|()| rng.usize(2..2 * nodes.len()));
            let [a, b] = fanins.map(|fanin| signal(&nodes, fanin));
            circuit.and(fanins[0], fanins[1]);
            nodes.push((aig.and(a.0, b.0), a.1 & b.1));
        }
        circuit.outputs = (0..6).map(|_| rng.usize(nodes.len()..2 * nodes.len())).collect();
        for (number, &output) in circuit.outputs.iter().enumerate() {
            aig.add_output(format!("o{number}"), signal(&nodes, output).0);
        }
        for (position, &(node, values)) in nodes.iter().enumerate() {
            let earlier = (0..2 * position).map(|literal| signal(&nodes, literal));
            for (equal, _) in earlier.filter(|&(_, others)| others == values).take(2) {
                aig.add_choice(node, equal);
            }
        }
        choices += aig.choice_count();
        let wanted = [Goal::Delay, Goal::Area][round / 2 % 2];
        circuit.checked(map(&indexes[round % 2], &aig, &goal(wanted)).unwrap());
    }
    assert!(choices > 500, "{choices}");
}

#[test]
fn a_false_choice_is_an_error_even_if_it_differs_on_one_pattern() {
    let mut aig = Aig::new("top");
    let inputs: Vec<_> = (0..12).map(|n| aig.add_input(format!("i{n}"))).collect();
    let (all, all_but_one) = (chain(&mut aig, &inputs), tree(&mut aig, &inputs[1..]));
    aig.add_output("y", all);
    aig.add_choice(all, all_but_one);
    let error = map(&sample_index(), &aig, &MapOptions::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WrongBinding);
    assert!(error.message().contains("choice 1 of 1 is false"), "{error}");
}
