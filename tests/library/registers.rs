//! Flip-flops and latches.

use npnidx::{ArcKind, BuildOptions, Edge, Index, IndexBuilder, Status, Terminal, TruthTable};

use crate::support::*;

/// A cell with these inputs, this `ff` or `latch` group and these functions on outputs Q0, Q1, ...
fn register(name: &str, area: u32, inputs: &str, group: &str, outputs: &[&str]) -> String {
    let output =
        |(n, function)| format!("pin (Q{n}) {{ direction : output; function : \"{function}\"; }}");
    let outputs: String = outputs.iter().enumerate().map(output).collect();
    format!(
        "cell ({name}) {{ area : {area}; pin ({inputs}) {{ direction : input; }} {group} {outputs} }}\n"
    )
}

fn ff(body: &str) -> String {
    format!("ff (IQ, IQN) {{ {body} }}")
}

const PLAIN: &str = "clocked_on : CK; next_state : D;";

/// The plain flip-flops as `cell clock data output !inverted_output tie=value...`.
fn flip_flops(index: &Index, edge: Edge) -> Vec<String> {
    let describe = |found: &npnidx::FlipFlop| {
        let cell = &index.cells()[found.cell_id()];
        let mut words = vec![cell.name().to_owned()];
        words.extend([found.clock(), found.data()].map(|pin| cell.inputs()[pin].name().to_owned()));
        words.extend(found.output().map(|pin| cell.outputs()[pin].name().to_owned()));
        words.extend(found.inverted_output().map(|pin| format!("!{}", cell.outputs()[pin].name())));
        words.extend(
            found
                .ties()
                .iter()
                .map(|&(pin, level)| format!("{}={}", cell.inputs()[pin].name(), u8::from(level))),
        );
        words.join(" ")
    };
    index.timing().unwrap().flip_flops(edge).iter().map(describe).collect()
}

#[test]
fn a_register_has_its_functions_over_the_inputs_and_the_state() {
    let group =
        ff("clocked_on : \"!CK\"; next_state : \"D E + IQ !E\"; clear : \"R'\"; preset : S;
                    clear_preset_var1 : L; clear_preset_var2 : T;");
    let index = read(library(&register("c", 1, "CK, D, E, R, S", &group, &["IQN", "!Q0"])));
    let found = index.timing().unwrap().cell(0).register().unwrap();
    let [clock, data, enable, reset, set, state] =
        [0, 1, 2, 3, 4, 5].map(|n| TruthTable::input(6, n).unwrap());
    assert_eq!(
        (found.clock(), found.clock_pin(), found.is_latch()),
        (&!&clock, Some((0, Edge::Fall)), false)
    );
    assert_eq!(found.next_state(), &(&(&data & &enable) | &(&state & &!&enable)));
    assert_eq!((found.clear(), found.preset()), (Some(&!&reset), Some(&set)));
    assert_eq!(
        (found.outputs(), found.clear_and_preset()),
        (&[!&state, state][..], [Some(false), None])
    );
    assert_eq!(summary(&index.cells()[0]), "sequential CK,D,E,R,S Q0 Q1");
}

#[test]
fn plain_flip_flops_come_smallest_first_and_others_only_in_their_absence() {
    let plain = [
        register("large", 9, "D, CK", &ff(PLAIN), &["IQN", "IQ"]),
        register("inverting", 5, "CK, D", &ff("clocked_on : CK; next_state : \"!D\";"), &["IQ"]),
        register("barred", 1, "CK, D", &(ff(PLAIN) + "dont_use : true;"), &["IQ"]),
    ];
    let others = [
        register(
            "scan",
            4,
            "CK, D, SE, SI",
            &ff("clocked_on : CK; next_state : \"D !SE + SI SE\";"),
            &["IQ"],
        ),
        register(
            "reset",
            3,
            "CK, D, RN, S",
            &ff(&format!("{PLAIN} clear : \"!RN\"; preset : S;")),
            &["IQ"],
        ),
        register("falling", 2, "CK, D", &ff("clocked_on : \"CK'\"; next_state : D;"), &["IQ"]),
        register("toggle", 1, "CK, D", &ff("clocked_on : CK; next_state : \"D ^ IQ\";"), &["IQ"]),
        register("gated", 1, "CK, D", &ff(PLAIN), &["IQ CK"]),
        register("two_clocks", 1, "CK, D", &ff(&format!("{PLAIN} clocked_on_also : D;")), &["IQ"]),
        register("latch", 1, "CK, D", "latch (IQ, IQN) { enable : CK; data_in : D; }", &["IQ"]),
    ];
    let text = library(&(plain.concat() + &others.concat()));
    assert_eq!(flip_flops(&read(&text), Edge::Rise), ["inverting CK D !Q0", "large CK D Q1 !Q0"]);
    assert_eq!(flip_flops(&read(&text), Edge::Fall), ["falling CK D Q0"]);
    let options = BuildOptions::new().with_dont_use("large").with_dont_use("inverting");
    let tied = read_with(options.clone(), &text);
    assert_eq!(flip_flops(&tied, Edge::Rise), ["reset CK D Q0 RN=1 S=0", "scan CK D Q0 SE=0 SI=0"]);
    assert!(tied.cells()[0].is_dont_use() && tied.cells()[0].status() == Status::Sequential);
    assert_eq!(
        flip_flops(&read_with(options.with_allow("barred"), &text), Edge::Rise),
        ["barred CK D Q0"]
    );
}

#[test]
fn a_faulty_register_is_not_offered() {
    let index =
        read(library(&register("c", 1, "CK, D", &ff(&format!("{PLAIN} clear : RN;")), &["IQ"])));
    assert_contains(
        warnings(&index),
        "cell c is not offered as a register: function of clear: there is no pin RN",
    );
    assert!(flip_flops(&index, Edge::Rise).is_empty());
}

#[test]
fn a_setup_table_is_by_the_clocks_slew_and_then_the_datas() {
    let index = read(library(&format!(
        "lu_table_template (t) {{ variable_1 : constrained_pin_transition; variable_2 : related_pin_transition;
                                  index_1 (\"0, 10\"); index_2 (\"0, 100\"); }}
         cell (c) {{ {} pin (CK) {{ }} pin (Q) {{ function : IQ; }} pin (D) {{
           timing () {{ related_pin : CK; fall_constraint (t) {{ values (\"1, 2\", \"3, 4\"); }} timing_type : setup_rising; }}
           timing () {{ related_pin : CK; rise_constraint (scalar) {{ values (9); }} timing_type : hold_rising; }} }} }}",
        ff(PLAIN)
    )));
    let setups: Vec<_> = index.timing().unwrap().cell(0).setups().collect();
    let [setup] = setups[..] else { panic!("{setups:?}") };
    assert_eq!(
        (setup.from(), setup.to(), setup.kind()),
        (Terminal::Input(0), Terminal::Input(1), ArcKind::Setup(Edge::Rise))
    );
    assert_eq!(setup.delay(Edge::Fall).unwrap().at(100.0, 0.0), 2.0);
    assert!(setup.causes(Edge::Rise, Edge::Fall) && !setup.causes(Edge::Fall, Edge::Fall));
}

#[test]
fn a_genlib_latch_is_a_register() {
    let index = read(SAMPLE_GENLIB);
    assert_eq!(flip_flops(&index, Edge::Rise), ["DFF_X1 CK D Q"]);
    let timing = index.timing().unwrap();
    let flop = timing.cell(timing.flip_flops(Edge::Rise)[0].cell_id());
    let arcs = flop
        .arcs()
        .chain(flop.setups())
        .map(|arc| (arc.kind().as_str(), arc.at(Edge::Fall, 0.0, 2.0).unwrap().0));
    assert_eq!(arcs.collect::<Vec<_>>(), [("rising_edge", 72.0), ("setup_rising", 20.0)]);
}

#[test]
#[ignore = "needs NPNIDX_CORPUS"]
fn real_libraries_give_their_smallest_flip_flop_and_all_their_registers() {
    for (part, smallest) in [
        ("sky130", "sky130_fd_sc_hd__dfxtp_1 CLK D Q"),
        ("SEQ", "DFFHQNx1_ASAP7_75t_R CLK D !QN"),
        ("gf180mcu_fd_sc", "gf180mcu_fd_sc_mcu7t5v0__dffq_1 CLK D Q"),
        ("sg13g2_stdcell", "sg13g2_dfrbpq_1 CLK D Q RESET_B=1"),
    ] {
        let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
        for path in
            corpus_files("liberty").iter().filter(|path| path.to_string_lossy().contains(part))
        {
            builder.add_file(path).unwrap();
        }
        let index = builder.build().unwrap();
        assert_eq!((&*flip_flops(&index, Edge::Rise)[0], &*warnings(&index)), (smallest, ""));
        for (id, cell) in
            index.cells().iter().enumerate().filter(|(_, cell)| cell.status() == Status::Sequential)
        {
            let register = index.timing().unwrap().cell(id).register();
            assert!(
                register.is_some_and(|register| register.clock_pin().is_some()),
                "{}",
                cell.name()
            );
        }
    }
}
