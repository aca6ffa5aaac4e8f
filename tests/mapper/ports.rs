//! What surrounds the logic: flip-flops, clocks, the names of latches, and vector ports.

use std::fs;

use npnidx::mapper::{Aig, MapOptions, Netlist, map};
use npnidx::{BuildOptions, Index, IndexBuilder};

use crate::common::{index_of, sample, sample_index};
use crate::netlists::texts;

/// Latches `q`, without an initial value, and `r`, with one. Both load `a & b`.
const LATCHES: &str = ".model m\n.inputs clk a b\n.outputs q r\n.names a b d\n11 1\n\
                       .latch d q re clk\n.latch d r re clk 1\n";

fn circuit(text: &str) -> Aig {
    Aig::from_reader("m", text.as_bytes()).unwrap()
}

/// The sample library with some of its text replaced.
fn sample_with(edits: &[(&str, &str)]) -> Index {
    let mut text = fs::read_to_string(sample("sample.lib")).unwrap();
    for (old, new) in edits {
        assert!(text.contains(old));
        text = text.replace(old, new);
    }
    index_of(&text)
}

fn warnings(netlist: &Netlist<'_>) -> String {
    netlist.warnings().iter().map(|warning| format!("{warning}\n")).collect()
}

/// The truth table of a net over the second and third inputs.
fn function(netlist: &Netlist<'_>, net: usize) -> u8 {
    let Some(instance) = netlist.instances().iter().find(|i| i.output_nets().contains(&net)) else {
        return [0, 0b1010, 0b1100][net];
    };
    let output = instance.output_nets().iter().position(|&driven| driven == net).unwrap();
    let truth = instance.cell().outputs()[output].truth().unwrap();
    let pins: Vec<_> = instance.input_nets().iter().map(|&net| function(netlist, net)).collect();
    let minterm =
        |bit: u8| pins.iter().rev().fold(0, |all, pin| all << 1 | usize::from(pin >> bit & 1));
    (0..4).map(|bit| u8::from(truth.value(minterm(bit))) << bit).sum()
}

#[test]
fn a_latch_becomes_a_flip_flop_unless_that_would_lose_its_value() {
    let (index, aig) = (sample_index(), circuit(LATCHES));
    let count = |netlist: &Netlist<'_>| texts(netlist)[0].matches("  DFF_X1 g").count();
    let netlist = map(&index, &aig, &MapOptions::new()).unwrap();
    let [verilog, blif] = texts(&netlist);
    let next = netlist.net_name(netlist.latches()[0].next_net());
    assert!(
        verilog.contains(&format!("(.CK(\\clk ), .D({next}), .Q(q));"))
            && verilog.contains("m_dff_1 g"),
        "{verilog}"
    );
    assert!(
        blif.contains(&format!(".latch {next} q re clk 2\n")) && blif.contains(" r re clk 1\n"),
        "{blif}"
    );
    assert_eq!((count(&netlist), netlist.flip_flop_usage()[0].1), (1, 1));
    assert!(
        warnings(&netlist).starts_with("latch r is")
            && warnings(&netlist).contains("--ignore-init")
    );

    for (options, expected) in [
        (MapOptions::new().with_ignore_initial_values(true), 2),
        (MapOptions::new().with_flip_flops(false), 0),
    ] {
        let netlist = map(&index, &aig, &options).unwrap();
        assert_eq!((count(&netlist), &*warnings(&netlist)), (expected, ""));
    }
    let falling =
        map(&index, &circuit(&LATCHES.replace(" re ", " fe ")), &MapOptions::new()).unwrap();
    assert!(warnings(&falling).starts_with("latch q and 1 more") && count(&falling) == 0);
}

#[test]
fn an_inverting_flip_flop_gets_the_complement_and_only_on_request() {
    let (index, aig) =
        (sample_with(&[("function : \"IQ\"", "function : \"IQN\"")]), circuit(LATCHES));
    let plain = map(&index, &aig, &MapOptions::new()).unwrap();
    assert!(plain.flip_flop_usage().is_empty() && warnings(&plain).contains("invert"));

    let netlist = map(&index, &aig, &MapOptions::new().with_inverting_flip_flops(true)).unwrap();
    let loaded =
        netlist.latches().iter().map(|l| (l.is_inverting(), function(&netlist, l.next_net())));
    assert_eq!(loaded.collect::<Vec<_>>(), [(true, 0b0111), (false, 0b1000)]);
    let (next, spare) = (netlist.net_name(netlist.latches()[0].next_net()), netlist.net_count());
    let blif = &texts(&netlist)[1];
    assert!(blif.contains(&format!(".latch n{spare} q re")), "{blif}");
    assert!(blif.contains(&format!(".gate INV_X1 A={next} Y=n{spare}\n")), "{blif}");
}

#[test]
fn a_clear_and_a_preset_are_tied_off() {
    let index = sample_with(&[
        ("next_state : \"D\";", "next_state : \"D\"; clear : \"!RN\"; preset : \"S\";"),
        ("pin (CK)", "pin (RN) { direction : input; } pin (S) { direction : input; } pin (CK)"),
    ]);
    let latches: String = (0..20).map(|n| format!(".latch a q{n} re clk\n")).collect();
    let aig = circuit(&format!(".inputs clk a b\n.outputs q0\n{latches}"));
    let netlist = map(&index, &aig, &MapOptions::new()).unwrap();
    let verilog = &texts(&netlist)[0];
    assert_eq!((netlist.output_nets().len(), verilog.matches("output ").count()), (1, 1));
    for (pin, level) in [(".RN(n", 0b1111), (".S(n", 0)] {
        let nets = verilog.split(pin).skip(1).map(|rest| rest.split(')').next().unwrap());
        let levels: Vec<_> = nets.map(|net| function(&netlist, net.parse().unwrap())).collect();
        assert_eq!(levels, [level; 20], "{verilog}");
    }
}

#[test]
fn an_added_clock_warns_only_of_an_input_that_is_likely_meant() {
    let index = sample_index();
    for (first, second, meant) in [
        ("i_Clk", "d", true),
        ("CK", "d", true),
        ("ack", "d", false),
        ("spare", "clk_enable", false),
    ] {
        let text = format!("aag 3 2 1 0 0\n2\n4\n6 4 6\ni0 {first}\ni1 {second}\n");
        let said = warnings(&map(&index, &circuit(&text), &MapOptions::new()).unwrap());
        assert_eq!(
            (said.ends_with(&format!("--clock {first}\n")), said.is_empty()),
            (meant, !meant)
        );
    }
}

#[test]
fn a_latch_goes_by_any_of_the_names_that_yosys_gives_it() {
    let (index, aig) = (sample_index(), Aig::open("tests/faults/aliases.aag").unwrap());
    let netlist =
        map(&index, &aig, &MapOptions::new().with_clock("clk").with_flip_flops(false)).unwrap();
    let states: Vec<_> = netlist.latches().iter().map(|latch| latch.state_net()).collect();
    assert_eq!((&netlist.output_nets()[1..5], &*warnings(&netlist)), (&states[..], ""));
    assert_eq!(netlist.net_name(states[3]), "q[3]");

    let inner = circuit("aag 2 1 1 0 0\n2\n4 2\ni0 d\nl0 d inner.q other\n");
    assert_eq!(map(&index, &inner, &MapOptions::new()).unwrap().net_name(1), "inner.q");
}

#[test]
fn ports_become_vectors_where_that_keeps_them_apart() {
    let mut aig = Aig::new("top");
    let names = "v[2] wire[0] v[1] m[1][0] n0[0] gap[0] gap[2] both[0] s s[0] z[00]";
    let inputs: Vec<_> = names.split(' ').map(|name| aig.add_input(name)).collect();
    aig.add_output("y[4]", !inputs[0]);
    aig.add_output("both[1]", !inputs[1]);
    let index = sample_index();
    let netlist = map(&index, &aig, &MapOptions::new().with_buses(true)).unwrap();
    let [verilog, blif] = texts(&netlist);
    let declared = verilog.lines().filter_map(|line| line.strip_prefix("  input "));
    assert_eq!(
        declared.collect::<String>(),
        "[2:1] v;[0:0] \\wire ;[0:0] \\m[1] ;[0:0] n0;\\gap[0] ;\\gap[2] ;\\both[0] ;s;\\s[0] ;\\z[00] ;"
    );
    for text in
        ["output [4:4] y;", " _g0 (.A(v[2]), .Y(y[4]));", "(.A(\\wire [0]), .Y(\\both[1] ));"]
    {
        assert!(verilog.contains(text), "{text}: {verilog}");
    }
    assert!(
        warnings(&netlist).starts_with("both has both") && warnings(&netlist).contains("2 more")
    );
    assert!(blif.contains(".inputs v[2] wire[0] v[1] "), "{blif}");
}

#[test]
fn blif_warns_of_a_cell_that_abc_will_not_find() {
    let barred = fs::read_to_string(sample("sample.lib")).unwrap();
    let barred = barred.replace("cell (NAND2_X1) {", "cell (NAND2_X1) { dont_use : true;");
    let quoted = fs::read_to_string("tests/faults/quoted-names.genlib").unwrap();
    let allowed = || BuildOptions::new().with_allow("NAND2_X1");
    for (text, options, expected) in [
        (&quoted, BuildOptions::new(), Some("cell nd2: it keeps the name's quotes")),
        (&barred, allowed(), Some("cell NAND2_X1: it skips a dont_use cell")),
        (&barred.replace("dont_use : true;", ""), allowed().with_dont_use("NAND*"), None),
    ] {
        let mut builder = IndexBuilder::new(options).unwrap();
        builder.add_reader("cells", text.as_bytes()).unwrap();
        let (index, aig) = (builder.build().unwrap(), circuit("aag 3 2 0 1 1\n2\n4\n7\n6 2 4\n"));
        let said = map(&index, &aig, &MapOptions::new()).unwrap().write_blif(Vec::new()).unwrap();
        assert_eq!(said.len(), usize::from(expected.is_some()));
        assert!(
            said.iter().zip(expected).all(|(said, text)| said.message().contains(text)),
            "{said:?}"
        );
    }
}
