//! Netlists as ABC, Yosys, OpenSTA and Icarus Verilog read them.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use npnidx::mapper::{Aig, MapOptions, Netlist, map};
use npnidx::{Goal, Index};

use crate::circuit::goal;
use crate::common::{corpus, gunzip, sample, sample_index, tool};
use crate::netlists::{ODD_NAMES, texts};

const SMALL: [&str; 10] =
    ["adder", "bar", "cavlc", "ctrl", "dec", "i2c", "int2float", "max", "priority", "router"];

/// Proves each small circuit with ABC, which reads the library by `read`.
fn prove(index: &Index, read: &str, goals: &[Goal], mut check: impl FnMut(&Netlist<'_>, &str)) {
    let directory = tempfile::tempdir().unwrap();
    let (mut script, mut netlists) = (read.to_owned(), Vec::new());
    for (name, &target) in SMALL.iter().flat_map(|name| goals.iter().map(move |goal| (name, goal)))
    {
        let circuit = corpus(&format!("circuits/{name}.aig"));
        let netlist = map(index, &Aig::open(&circuit).unwrap(), &goal(target)).unwrap();
        let blif = directory.path().join(format!("{}.blif", netlists.len()));
        fs::write(&blif, &texts(&netlist)[1]).unwrap();
        let (blif, circuit) = (blif.display(), circuit.display());
        write!(script, "; read -m {blif}; print_stats; strash; &get -n; &cec {circuit}").unwrap();
        netlists.push(netlist);
    }
    let output = tool("berkeley-abc", &["-q", &script]);
    assert_eq!(output.matches("Networks are equivalent").count(), netlists.len(), "{output}");
    let stats = output.lines().filter(|line| line.contains("i/o ="));
    assert_eq!(
        netlists.iter().zip(stats).map(|(netlist, line)| check(netlist, line)).count(),
        netlists.len()
    );
}

#[test]
#[ignore = "needs the corpus and ABC"]
fn abc_proves_the_genlib_netlists_and_agrees_on_area_and_delay() {
    for name in ["asap7", "sky130", "mcnc", "multioutput", "series-parallel"] {
        let library = corpus(&format!("genlib/{name}.genlib"));
        let index = Index::open_or_build(&library).unwrap();
        let goals = &[Goal::Area, Goal::Delay][..if name == "series-parallel" { 1 } else { 2 }];
        prove(&index, &format!("read_genlib {}", library.display()), goals, |netlist, stats| {
            for (key, ours) in [("area =", netlist.area()), ("delay =", netlist.delay())] {
                let theirs = stats.split(key).nth(1).unwrap().split_whitespace().next().unwrap();
                assert!(
                    (theirs.parse::<f64>().unwrap() - ours).abs() < 0.01 + ours * 1e-4,
                    "{ours}: {stats}"
                );
            }
        });
    }
}

#[test]
#[ignore = "needs the corpus and ABC"]
fn abc_proves_the_liberty_netlists_with_their_adders() {
    let directory = tempfile::tempdir().unwrap();
    let plain = directory.path().join("cells.lib");
    let zipped = corpus("liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz");
    fs::write(&plain, gunzip(&zipped)).unwrap();
    let sky130 = (Index::open_or_build(&plain).unwrap(), format!("read_lib {}", plain.display()));

    // ABC reads one Liberty file, and ASAP7 has five.
    let mut builder = npnidx::IndexBuilder::new(Default::default()).unwrap();
    for part in ["AO", "INVBUF", "OA", "SIMPLE"] {
        builder
            .add_file(corpus(&format!("liberty/asap7sc7p5t_{part}_RVT_TT_nldm.lib.gz")))
            .unwrap();
    }
    let (index, exported) = (builder.build().unwrap(), directory.path().join("cells.genlib"));
    npnidx::write_genlib(index.cells(), fs::File::create(&exported).unwrap()).unwrap();
    let asap7 = (index, format!("read_genlib {}", exported.display()));

    for ((index, read), adder) in [(sky130, "sky130_fd_sc_hd__fa_1"), (asap7, "FAx1_ASAP7_75t_R")] {
        let mut adders = 0;
        prove(&index, &read, &[Goal::Area, Goal::Delay], |netlist, _| {
            adders +=
                netlist.instances().iter().filter(|placed| placed.cell().name() == adder).count();
        });
        assert!(adders >= 127, "{adders} of {adder}");
    }
}

/// Two latches that count while all the oddly named inputs are 1, and some odd outputs.
fn counter() -> String {
    let inputs = ODD_NAMES.len();
    let mut ands: Vec<_> =
        (1..inputs).map(|i| (if i == 1 { 2 } else { 2 * (inputs + 1 + i) }, 2 * i + 2)).collect();
    let mut and = |a, b| {
        ands.push((a, b));
        2 * (inputs + 2 + ands.len())
    };
    let (low, high, enable) = (2 * inputs + 2, 2 * inputs + 4, 2 * (2 * inputs + 1));
    let mut add = |a, b| {
        let (carry, neither) = (and(a, b), and(a ^ 1, b ^ 1));
        (and(carry ^ 1, neither ^ 1), carry)
    };
    let (next_low, carry) = add(low, enable);
    let next_high = add(high, carry).0;
    let mut text = format!("aag {} {inputs} 2 5 {}\n", inputs + 2 + ands.len(), ands.len());
    (1..=inputs).for_each(|i| writeln!(text, "{}", 2 * i).unwrap());
    write!(text, "{low} {next_low} 1\n{high} {next_high} 0\n{high}\n{low}\n1\n2\n{low}\n").unwrap();
    (inputs + 3..)
        .zip(ands)
        .for_each(|(node, (a, b))| writeln!(text, "{} {a} {b}", 2 * node).unwrap());
    ODD_NAMES.iter().enumerate().for_each(|(i, name)| writeln!(text, "i{i} {name}").unwrap());
    text
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[test]
#[ignore = "needs ABC, Yosys, OpenSTA and Icarus Verilog"]
fn a_sequential_netlist_with_odd_names_is_read_by_all_and_counts() {
    let directory = tempfile::tempdir().unwrap();
    let file = |name: &str, contents: &str| {
        let path = directory.path().join(name);
        fs::write(&path, contents).unwrap();
        path
    };
    let (index, library) = (sample_index(), sample("sample.lib"));
    let aig = Aig::from_reader("top.aag", counter().as_bytes()).unwrap();
    let [verilog, blif] = texts(&map(&index, &aig, &MapOptions::new()).unwrap());
    let (verilog, blif, library) =
        (file("top.v", &verilog), file("top.blif", &blif), text(&library));

    let stats = tool(
        "berkeley-abc",
        &["-q", &format!("read_lib {library}; read -m {}; print_stats", text(&blif))],
    );
    assert!(stats.split_whitespace().collect::<String>().contains("i/o=12/5lat=2"), "{stats}");

    let script =
        format!("read_liberty {library}\nread_verilog {}\nlink_design top\n", text(&verilog));
    let script = file("sta.tcl", &(script + "report_checks -unconstrained\n"));
    let report = tool("sta", &["-no_splash", "-exit", text(&script)]);
    assert!(report.contains("data arrival time") && !report.contains("Error"), "{report}");

    let flat = file("flat.v", "");
    let script = format!(
        "read_liberty {library}; read_verilog {}; hierarchy -check -top top; proc; flatten; \
         check -assert; write_verilog {}",
        text(&verilog),
        text(&flat)
    );
    tool("yosys", &["-q", "-p", &script]);
    let bench = format!(
        "module bench; reg c = 0; wire [4:0] y; top t ({}c, y[4], y[3], y[2], y[1], y[0]);
         initial repeat (5) begin #1 $write(\"%b \", y); c = 1; #1 c = 0; end endmodule",
        "1'b1, ".repeat(ODD_NAMES.len())
    );
    let program = file("bench.vvp", "");
    tool("iverilog", &["-o", text(&program), text(&file("bench.v", &bench)), text(&flat)]);
    assert_eq!(tool("vvp", &[text(&program)]), "01111 10110 11111 00110 01111 ");
}

#[test]
#[ignore = "needs the corpus and Yosys"]
fn yosys_proves_the_verilog() {
    let directory = tempfile::tempdir().unwrap();
    let (index, verilog) = (sample_index(), directory.path().join("mapped.v"));
    for name in ["ctrl", "router", "int2float"] {
        let circuit = corpus(&format!("circuits/{name}.aig"));
        let netlist = map(&index, &Aig::open(&circuit).unwrap(), &goal(Goal::Area)).unwrap();
        fs::write(&verilog, &texts(&netlist)[0]).unwrap();
        let script = format!(
            "read_liberty {}; read_verilog {}; read_aiger -module_name source {}; \
             miter -equiv -flatten -make_assert source {name} both; sat -verify -prove-asserts both",
            text(&sample("sample.lib")),
            text(&verilog),
            text(&circuit)
        );
        assert!(tool("yosys", &["-p", &script]).contains("SUCCESS"));
    }
}

#[test]
#[ignore = "needs OpenSTA and Icarus Verilog"]
fn a_bus_is_connected_in_the_order_of_its_range() {
    let directory = tempfile::tempdir().unwrap();
    let [library, verilog, bench, script, program] =
        ["bus.lib", "top.v", "bench.v", "sta.tcl", "bench.vvp"]
            .map(|name| directory.path().join(name));
    for (from, to) in [(1, 0), (0, 1)] {
        let arc = "timing () { related_pin : \"A\"; cell_rise (scalar) { values (\"1\"); } \
                   rise_transition (scalar) { values (\"1\"); } }";
        let cell = format!(
            "library (l) {{ delay_model : table_lookup;
               type (t) {{ base_type : array; data_type : bit; bit_width : 2; bit_from : {from}; bit_to : {to}; }}
               cell (G) {{ area : 1; bus (A) {{ bus_type : t; direction : input; }}
                 pin (Y) {{ direction : output; function : \"A[0] & !A[1]\"; {arc} }} }} }}"
        );
        fs::write(&library, cell).unwrap();
        let aig = Aig::from_reader("top.aag", &b"aag 3 2 0 1 1\n2\n4\n6\n6 2 5\n"[..]).unwrap();
        let index = Index::open_or_build(&library).unwrap();
        map(&index, &aig, &MapOptions::new()).unwrap().save(&verilog).unwrap();

        let modules = format!(
            "module G (input [{from}:{to}] A, output Y); assign Y = A[0] & !A[1]; endmodule
             module bench; wire y; top t (1'b1, 1'b0, y); initial #1 $write(\"%b\", y); endmodule"
        );
        fs::write(&bench, modules).unwrap();
        tool("iverilog", &["-o", text(&program), text(&bench), text(&verilog)]);
        assert_eq!(tool("vvp", &[text(&program)]), "1");

        let (library, verilog) = (text(&library), text(&verilog));
        let commands = "link_design top\nputs [get_full_name [get_nets -of_objects {g0/A[0]}]]\n";
        fs::write(&script, format!("read_liberty {library}\nread_verilog {verilog}\n{commands}"))
            .unwrap();
        let report = tool("sta", &["-no_splash", "-exit", text(&script)]);
        assert!(report.lines().any(|line| line == "pi0"), "{report}");
    }
}
