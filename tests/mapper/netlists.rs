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
    assert!(netlist.warnings()[0].message().starts_with("5 port names"));
    let [verilog, blif] = texts(&netlist);
    let ports = "wire tri0 a[0] a_b_1 a_b x x_2 n13 \\\n g0 ___ _);// clock\n.outputs y_.end\n";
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
