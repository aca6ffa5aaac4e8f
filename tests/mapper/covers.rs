//! Covers: their function, their delay and their area.

use fastrand::Rng;
use npnidx::mapper::{Aig, Effort, MapOptions, Netlist, map};
use npnidx::{ErrorKind, Goal, Index, NetworkOptions};

use crate::circuit::{Circuit, goal, simulate};
use crate::common::{index_of, sample, sample_index};

/// A genlib of gates given as `name area formula`, with random or unit delays.
pub fn library(gates: &[&str], mut delay: impl FnMut() -> u8) -> Index {
    let gate = |gate: &&str| {
        let [name, area, formula] = gate.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{gate}")
        };
        let pins = ('a'..='l').filter(|&pin| formula.contains(pin));
        let pins: String =
            pins.map(|pin| format!(" PIN {pin} UNKNOWN 1 9 {0} 0 {0} 0", delay())).collect();
        format!("GATE {name} {area} {formula};{pins}\n")
    };
    index_of(&gates.iter().map(gate).collect::<String>())
}

pub fn names(netlist: &Netlist<'_>) -> Vec<(String, usize)> {
    netlist.usage().iter().map(|&(cell, count)| (cell.name().into(), count)).collect()
}

pub const INVERTER: &str = "inv 1 y=!a";
pub const NAND: &str = "nand 2 y=!(a*b)";

#[test]
fn random_circuits_map_to_the_same_function_under_every_goal() {
    let mut rng = Rng::with_seed(1);
    let optional = [
        "fast 3 y=!a",
        "buf 2 y=a",
        "zero 0 y=CONST0",
        "one 1 y=CONST1",
        "or 3 y=a+b",
        "xor 4 y=a^b",
        "mux 4 y=a*b+!a*c",
        "aoi 3 y=!(a*b+c)",
        "ao32 3 y=a*b*c+d*e",
        "and4 3 y=a*!b*c*d",
        "oa332 5 y=(a+b+c)*(d+e+f)*(g+h)",
        "maj 4 y=a*b+a*c+b*c",
        "free 0 y=!(a+b+c)",
    ];
    let adders = [["fa 6 y=!(a^b^c)", "fa 6 z=!(a*b+a*c+b*c)"], ["ha 4 y=a^b", "ha 4 z=a*b"]];
    for round in 0..120 {
        let mut gates = vec![INVERTER, [NAND, "and 2 y=a*!b", "nor 2 y=!(a+b)"][round % 3]];
        gates.extend(optional.iter().filter(|_| rng.bool()));
        gates.extend(adders.iter().filter(|_| rng.bool()).flatten());
        let index = if round % 10 == 0 { sample_index() } else { library(&gates, || rng.u8(..9)) };
        let circuit = Circuit::random(&mut rng, 5 + round);
        // Resynthesis takes most of the time, so only some rounds have it.
        let effort = if round % 5 == 0 { Effort::Normal } else { Effort::Low };
        let few_networks = NetworkOptions::new().with_classes(30).with_threads(1);
        let index =
            if effort == Effort::Low { index } else { index.with_networks(&few_networks).unwrap() };
        let goal = |wanted| goal(wanted).with_fixed_delays(true).with_effort(effort);

        let fastest = circuit.mapped(&index, &goal(Goal::Delay));
        let smallest = circuit.mapped(&index, &goal(Goal::Area));
        let between = (fastest.delay() + smallest.delay()) / 2.0;
        let within = circuit.mapped(&index, &goal(Goal::AreaBy(between)));
        assert!(fastest.delay() <= smallest.delay() + 1e-9, "round {round}");
        assert!(within.delay() <= between + 1e-9 && within.warnings().is_empty(), "round {round}");
        let single = circuit.mapped(&index, &goal(Goal::Area).with_multi_output(false));
        assert!(single.instances().iter().all(|instance| instance.output_nets().len() == 1));
    }
}

#[test]
fn a_wide_cell_is_used_and_the_late_signal_gets_the_fast_pin() {
    let mut circuit = Circuit::with_inputs(9);
    let terms = [2, 8, 14].map(|first| {
        let pair = circuit.and(first, first + 2);
        circuit.and(pair, first + 4)
    });
    let two = circuit.or(terms[0], terms[1]);
    circuit.outputs = vec![circuit.or(two, terms[2]) ^ 1];
    assert_eq!(
        names(&circuit.mapped(&sample_index(), &goal(Goal::Area))),
        [("AOI333_X1".into(), 1)]
    );

    let mut chain = Circuit::with_inputs(7);
    chain.outputs = vec![(2..=7).fold(2, |late, input| chain.and(late, 2 * input) ^ 1)];
    let mut delays = [3, 5, 1].into_iter();
    let index = library(&[INVERTER, NAND], || delays.next().unwrap());
    assert_eq!(chain.mapped(&index, &goal(Goal::Delay)).delay(), 5.0 + 5.0 * 1.0);
}

#[test]
fn one_signal_may_drive_several_pins() {
    let mut mux = Circuit::with_inputs(3);
    let [high, low] = [mux.and(2, 4), mux.and(3, 6)];
    mux.outputs = vec![mux.or(high, low)];
    let index = library(&[INVERTER, "and 9 y=a*b", "ao32 3 y=a*b*c+d*e"], || 1);
    assert_eq!(
        names(&mux.mapped(&index, &goal(Goal::Area))),
        [("ao32".into(), 1), ("inv".into(), 1)]
    );
}

#[test]
fn adders_are_used_where_they_pay() {
    let (index, aig) = (sample_index(), Aig::open(sample("adder8.aag")).unwrap());
    let with = map(&index, &aig, &goal(Goal::Area)).unwrap();
    assert_eq!(names(&with), [("FA_X1".into(), 7), ("HA_X1".into(), 1)]);
    let without = map(&index, &aig, &goal(Goal::Area).with_multi_output(false)).unwrap();
    assert!(without.area() > with.area());
    let bits = |value: u64, count| (0..count).map(move |bit| (value >> bit & 1).wrapping_neg());
    let (sum, _) = simulate(&with, &bits(200, 8).chain(bits(123, 8)).collect::<Vec<_>>());
    assert_eq!(sum, bits(323, 9).collect::<Vec<_>>());
}

#[test]
fn constant_and_repeated_outputs_need_no_tie_or_buffer() {
    let mut circuit = Circuit::with_inputs(2);
    let and = circuit.and(2, 4);
    circuit.outputs = vec![0, 1, 0, 2, 2, 3, 3, and, and];
    for gates in [&[INVERTER, NAND][..], &[NAND], &[INVERTER, NAND, "one 1 y=CONST1"]] {
        circuit.mapped(&library(gates, || 1), &MapOptions::new());
    }
    circuit.mapped(&sample_index(), &MapOptions::new());
    let nothing =
        Circuit::with_inputs(0).mapped(&library(&[NAND], || 1), &MapOptions::new()).area();
    assert_eq!(nothing, 0.0);
}

#[test]
fn without_areas_or_delays_the_cover_is_still_small() {
    let mut circuit = Circuit::with_inputs(3);
    let and = circuit.and(2, 4);
    circuit.outputs = vec![circuit.and(and ^ 1, 7)];
    let index = library(&["inv 0 y=!a", "nand 0 y=!(a*b)", "aoi 0 y=!(a*b+c)"], || 0);
    for options in [goal(Goal::Area), goal(Goal::Delay)] {
        assert_eq!(names(&circuit.mapped(&index, &options)), [("aoi".into(), 1)]);
    }
}

#[test]
fn a_library_that_cannot_cover_says_what_it_lacks() {
    let circuit = |inputs, ands: &[[usize; 2]], output| Circuit {
        inputs,
        ands: ands.into(),
        outputs: vec![output],
    };
    for (gates, circuit, lack) in [
        (&["and 1 y=a*b"][..], circuit(2, &[[2, 5]], 6), "inverter"),
        (&[INVERTER, "xor 1 y=a^b"], circuit(2, &[[2, 4]], 6), "two-input AND"),
        (&[INVERTER, NAND], circuit(0, &[], 1), "tie cell"),
        (&["xor 1 y=a^b"], circuit(1, &[], 2), "buffer"),
    ] {
        let error = map(&library(gates, || 1), &circuit.aig(), &MapOptions::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unmappable);
        assert!(error.message().contains(lack), "{error}");
    }
    circuit(2, &[[2, 4]], 6).mapped(&library(&["and 1 y=a*b"], || 1), &MapOptions::new());
}

#[test]
fn a_required_time_is_met_or_reported() {
    let (index, aig) = (sample_index(), Aig::open(sample("adder8.aag")).unwrap());
    let least = map(&index, &aig, &MapOptions::new()).unwrap().delay();
    let hopeless = map(&index, &aig, &goal(Goal::AreaBy(1.0))).unwrap();
    assert!((hopeless.delay() - least).abs() < 1e-6);
    assert!(hopeless.warnings()[0].message().contains("not met"));
    for time in [-1.0, f64::NAN] {
        let error = map(&index, &aig, &goal(Goal::AreaBy(time))).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    }
}

#[test]
fn a_very_deep_circuit_needs_no_deep_stack() {
    let mut chain = Circuit::with_inputs(64);
    let step = |late, i: usize| match i % 3 {
        0 => chain.half_adder(late, 2 + i % 64 * 2)[0],
        _ => chain.and(late ^ 1, 2 + i % 64 * 2),
    };
    chain.outputs = vec![(1..60_000).fold(2, step)];
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let options = MapOptions::new().with_effort(Effort::Low);
    let work = move || chain.mapped(&sample_index(), &options).instances().len();
    assert!(small_stack.spawn(work).unwrap().join().unwrap() > 20_000);
}

#[test]
fn a_literal_of_another_circuit_is_refused() {
    let (mut small, mut large) = (Aig::new("small"), Aig::new("large"));
    let foreign = [(); 3].map(|()| large.add_input("x"))[2];
    small.add_output("y", foreign);
    let error = map(&sample_index(), &small, &MapOptions::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
}

#[test]
fn a_wide_parity_cell_with_unequal_delays_does_not_swamp_the_mapper() {
    // 4,096 patterns of 2,048 pin orders each, if all were expanded.
    let mut delays = 0..;
    let index =
        library(&[INVERTER, NAND, "xor 9 y=a^b^c^d^e^f^g^h^i^j^k^l"], || delays.next().unwrap());
    let aig = Aig::open(sample("adder8.aag")).unwrap();
    let counted =
        allocation_counter::measure(|| drop(map(&index, &aig, &MapOptions::new()).unwrap()));
    assert!(counted.bytes_max < 50 << 20, "{counted:?}");
}
