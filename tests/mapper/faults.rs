//! Libraries and circuits of kinds that have gone wrong, with their right results.

use std::path::PathBuf;

use fastrand::Rng;
use npnidx::mapper::{Aig, Effort, MapOptions, Netlist, map};
use npnidx::{Goal, Index, Role};

use crate::circuit::{Circuit, goal};
use crate::common::{corpus, sample_index};
use crate::covers::{INVERTER, NAND, library};
use crate::netlists::texts;

fn fault(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "faults", name].iter().collect()
}

#[test]
fn any_functionally_complete_library_maps_any_circuit() {
    let mut rng = Rng::with_seed(3);
    let mut indexes: Vec<_> = ["maj-inv-ties.lib", "mux-inv-ties.lib"]
        .map(|name| Index::open_or_build(fault(name)).unwrap())
        .into();
    let others: [&[&str]; 7] = [
        &["nor3 1 y=!(a+b+c)"],
        &["mux 2 y=a*b+!a*c", INVERTER],
        &["mux 2 y=a*b+!a*c", "zero 1 y=CONST0", "one 1 y=CONST1"],
        &["maj 3 y=a*b+a*c+b*c", INVERTER, "xor 2 y=a^b"],
        &["and 1 y=a*b", "xor 2 y=a^b", "xnor 2 y=!(a^b)"],
        &["inhibit 1 y=a*!b", "one 1 y=CONST1"],
        &["imply 1 y=!a+b", "xor 2 y=a^b"],
    ];
    indexes.extend(others.map(|gates| library(gates, || 1)));
    for (index, effort) in indexes.iter().flat_map(|i| [(i, Effort::Low), (i, Effort::Normal)]) {
        let mut circuit = Circuit::random(&mut rng, 30);
        circuit.outputs.extend([0, 1, 2, 3]);
        for wanted in [Goal::Delay, Goal::Area] {
            circuit.mapped(index, &goal(wanted).with_effort(effort));
        }
    }
}

#[test]
fn a_target_that_the_default_goal_reaches_is_met() {
    let index = Index::open_or_build(fault("late.genlib")).unwrap();
    let aig = Aig::open(fault("late.aag")).unwrap();
    for effort in [Effort::Low, Effort::Normal] {
        let delay = |wanted| map(&index, &aig, &goal(wanted).with_effort(effort)).unwrap().delay();
        assert_eq!([Goal::Delay, Goal::AreaBy(6.0), Goal::AreaBy(9.0)].map(delay), [6.0; 3]);
    }
}

#[test]
fn a_target_that_binds_nothing_gives_the_netlist_of_least_area() {
    let circuit = Circuit::random(&mut Rng::with_seed(8), 150);
    for fixed in [false, true] {
        let index = sample_index();
        let text = |wanted| texts(&circuit.mapped(&index, &goal(wanted).with_fixed_delays(fixed)));
        assert_eq!(text(Goal::AreaBy(1e12)), text(Goal::Area));
        assert_eq!(text(Goal::AreaBy(f64::INFINITY)), text(Goal::Area));
    }
}

#[test]
fn unused_nodes_do_not_change_the_netlist() {
    let mut rng = Rng::with_seed(9);
    let (mut circuit, index) = (Circuit::random(&mut rng, 150), sample_index());
    let mapped = |circuit: &Circuit| {
        let options =
            [MapOptions::new(), goal(Goal::Area), MapOptions::new().with_fixed_delays(true)];
        options.map(|options| texts(&circuit.mapped(&index, &options)))
    };
    let before = mapped(&circuit);
    for _ in 0..6_000 {
        let literals = 2 * (circuit.inputs + circuit.ands.len() + 1);
        circuit.and(rng.usize(2..literals), rng.usize(2..literals));
    }
    assert!(mapped(&circuit) == before);
}

#[test]
fn a_usable_cell_that_is_passed_over_is_named() {
    let index = Index::open_or_build(fault("mux16.lib")).unwrap();
    let netlist = map(&index, &Aig::open(fault("mux16.aig")).unwrap(), &goal(Goal::Area)).unwrap();
    assert!(netlist.warnings()[0].message().ends_with("passes over mux16"), "{netlist:?}");
}

#[test]
fn a_constant_is_never_made_from_a_clock() {
    let index = library(&[INVERTER, NAND], || 1);
    let aig = Aig::open(fault("constant-from-clock.aag")).unwrap();
    for options in [MapOptions::new(), MapOptions::new().with_clock("clk")] {
        let netlist = map(&index, &aig, &options).unwrap();
        assert_eq!(netlist.net_name(0), "clk");
        assert!(!netlist.instances().is_empty());
        assert!(netlist.instances().iter().all(|instance| !instance.input_nets().contains(&0)));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn clock_and_delay_cells_stay_off_data_paths() {
    let is_ordinary = |netlist: &Netlist<'_>| {
        let mut cells = netlist.usage().into_iter().map(|(cell, _)| cell);
        cells.all(|cell| cell.role() == Role::Ordinary && !cell.name().contains("clk"))
    };
    for name in ["sky130_fd_sc_hd__tt_025C_1v80", "gf180mcu_fd_sc_mcu7t5v0__tt_025C_5v00"] {
        let index = Index::open_or_build(corpus(&format!("liberty/{name}.lib.gz"))).unwrap();
        for circuit in [fault("feedthrough.aag"), corpus("circuits/ctrl.aig")] {
            let aig = Aig::open(circuit).unwrap();
            for options in
                [MapOptions::new(), goal(Goal::Area), MapOptions::new().with_fixed_delays(true)]
            {
                let netlist = map(&index, &aig, &options).unwrap();
                assert!(
                    is_ordinary(&netlist),
                    "{:?}",
                    netlist.usage().iter().map(|u| u.0.name()).collect::<Vec<_>>()
                );
            }
        }
    }
}
