//! Names in Verilog and BLIF.

use npnidx::ErrorKind;
use npnidx::mapper::{Aig, MapOptions, Netlist, map};

use crate::common::{index_of, sample_index};

pub fn texts(netlist: &Netlist<'_>) -> [String; 2] {
    let [mut verilog, mut blif] = [Vec::new(), Vec::new()];
    netlist.write_verilog(&mut verilog).unwrap();
    netlist.write_blif(&mut blif).unwrap();
    [verilog, blif].map(|text| String::from_utf8(text).unwrap())
}

pub const ODD_NAMES: [&str; 12] =
    ["wire", "tri0", "a[0]", "a b", "a_b", "x", "x", "n13", "g0", "#=\\", "é);//", "clock"];

#[test]
fn port_names_stay_text_and_distinct() {
    let mut aig = Aig::new("my top");
    let inputs = ODD_NAMES.map(|name| aig.add_input(name));
    let all = inputs.into_iter().reduce(|a, b| aig.and(a, b)).unwrap();
    aig.add_output("y\n.end", all);
    let index = sample_index();
    let netlist = map(&index, &aig, &MapOptions::new()).unwrap();
    assert!(netlist.warnings()[0].message().ends_with("is now a_b_1, and 4 more changed"));
    let [verilog, blif] = texts(&netlist);
    let ports = "wire tri0 a[0] a_b_1 a_b x x_1 n13 \\\n g0 ___ _);// clock\n.outputs y_.end\n";
    assert!(blif.starts_with(&format!(".model my_top\n.inputs {ports}")), "{blif}");
    for declaration in ["\\wire ;", "\\tri0 ;", "\\a[0] ;", "x;", "n13;", "\\_);// ;"] {
        assert!(verilog.contains(&format!("  input {declaration}\n")), "{verilog}");
    }
    assert!(verilog.contains("wire _n13;") && verilog.contains(" _g0 ("));
}

#[test]
fn a_cell_name_that_would_be_syntax_is_refused() {
    let index = index_of("GATE \"in v\" 1 y=!a; PIN * INV 1 9 1 0 1 0");
    let mut aig = Aig::new("top");
    let input = aig.add_input("a");
    aig.add_output("y", !input);
    let netlist = map(&index, &aig, &MapOptions::new()).unwrap();
    assert_eq!(netlist.write_blif(Vec::new()).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!(netlist.write_verilog(Vec::new()).unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn a_registered_output_keeps_its_name_and_an_input_can_be_the_clock() {
    let text = "aag 3 1 2 2 0\n2\n4 6\n6 5\n4\n7\ni0 clock\nl0 q\nl1 r\no0 q\no1 r\n";
    let (index, aig) = (sample_index(), Aig::from_reader("INV_X1.aag", text.as_bytes()).unwrap());
    let netlist = map(&index, &aig, &MapOptions::new().with_clock("clock")).unwrap();
    let latch = netlist.latches()[0];
    assert_eq!((netlist.output_nets()[0], latch.initial()), (latch.state_net(), Some(false)));
    assert_eq!(netlist.net_name(latch.next_net()), "r_1");
    let [verilog, blif] = texts(&netlist);
    assert!(blif.contains(".outputs q r\n.latch r_1 q 0\n") && !blif.contains("BUF"), "{blif}");
    assert!(verilog.starts_with("module INV_X1_top (\n  \\clock ,\n  q,\n  r\n);"), "{verilog}");
    assert!(verilog.contains("(.C(\\clock ), .D(r_1), .Q(q));"), "{verilog}");

    let added = map(&index, &aig, &MapOptions::new()).unwrap();
    assert!(added.warnings()[1].message().contains("clock_1"));
    assert!(texts(&added)[0].contains(".C(clock_1)"));
}

#[test]
fn blif_warns_of_a_cell_that_abc_does_not_take() {
    let index = index_of(
        "GATE two 1 y=!a; PIN * INV 1 9 1 0 1 0 GATE two 1 z=!(a*b); PIN * INV 1 9 1 0 1 0",
    );
    let mut aig = Aig::new("top");
    let input = aig.add_input("a");
    aig.add_output("y", !input);
    let warnings = map(&index, &aig, &MapOptions::new()).unwrap().write_blif(Vec::new()).unwrap();
    assert!(warnings[0].message().starts_with("ABC cannot read cell two"));
}
