//! Arcs, tables, pins and leakage, against values worked out on paper.

use npnidx::{
    ArcData, ArcKind, BuildOptions, Cell, CellTiming, Edge, ErrorKind, Index, IndexBuilder,
    PinTiming, Register, Role, Sense, Status, Table, TableData, Terminal,
};

use crate::support::*;

const TEMPLATES: &str = "
    lu_table_template (slew_load) { variable_1 : input_net_transition;
        variable_2 : total_output_net_capacitance; index_1 (\"10, 30\"); index_2 (\"1, 3, 7\"); }
    lu_table_template (load_slew) { variable_2 : input_net_transition;
        variable_1 : total_output_net_capacitance; index_2 (\"10, 30\"); index_1 (\"1, 3, 7\"); }
    lu_table_template (load) { variable_1 : total_output_net_capacitance; index_1 (\"1, 3\"); }
    lu_table_template (slew) { variable_1 : input_net_transition; index_1 (\"10, 30\"); }";
const GRID: &str = "cell_rise (slew_load) { values (\"10, 20, 28\", \"14, 28, 44\"); }";

/// A cell with inputs A and B, and an output Y of this function with these `timing` groups.
fn timed(name: &str, function: &str, groups: &[&str]) -> String {
    let groups: String = groups.iter().map(|body| format!("timing () {{ {body} }}")).collect();
    format!(
        "cell ({name}) {{ area : 1; pin (A, B) {{ direction : input; capacitance : 1; }}
         pin (Y) {{ direction : output; function : \"{function}\"; {groups} }} }}\n"
    )
}

fn index_with(group: &str) -> Index {
    read(library(
        &(TEMPLATES.to_owned() + &timed("c", "A B", &[&format!("related_pin : \"A B\"; {group}")])),
    ))
}

fn first(index: &Index) -> CellTiming<'_> {
    index.timing().unwrap().cell(0)
}

fn numbers(table: Option<Table<'_>>) -> [Vec<f32>; 3] {
    let table = table.unwrap();
    [table.slews().collect(), table.loads().collect(), table.values().collect()]
}

#[test]
fn tables_become_slew_by_load_whatever_their_template() {
    let grid = [vec![10.0, 30.0], vec![1.0, 3.0, 7.0], vec![10.0, 20.0, 28.0, 14.0, 28.0, 44.0]];
    for (group, expected) in [
        (GRID, grid.clone()),
        ("cell_rise (load_slew) { values (\"10, 14\", \"20, 28\", \"28, 44\"); }", grid.clone()),
        ("cell_rise (slew_load) { values (\"1e1, 20, 28\", \"14, 28, 44\"); }", grid),
        ("cell_rise (scalar) { values (7); }", [vec![0.0], vec![0.0], vec![7.0]]),
        ("cell_rise (slew) { values (\"4, 8\"); }", [vec![10.0, 30.0], vec![0.0], vec![4.0, 8.0]]),
        ("intrinsic_rise : 3; rise_resistance : 2;", [vec![0.0], vec![0.0, 1.0], vec![3.0, 5.0]]),
        (
            "rise_propagation (slew) { values (\"1, 2\"); } rise_transition (load) { values (\"4, 8\"); }",
            [vec![10.0, 30.0], vec![1.0, 3.0], vec![5.0, 9.0, 6.0, 10.0]],
        ),
    ] {
        let index = index_with(group);
        assert_eq!(
            (warnings(&index), index.has_tables()),
            (String::new(), !group.contains("intrinsic"))
        );
        assert_eq!(first(&index).arcs().len(), 2);
        for arc in first(&index).arcs() {
            assert_eq!(numbers(arc.delay(Edge::Rise)), expected, "{group}");
            assert!(arc.delay(Edge::Fall).is_none() && arc.at(Edge::Fall, 1.0, 1.0).is_none());
        }
    }
}

#[test]
fn a_lookup_interpolates_and_extrapolates_and_only_a_slew_stops_at_zero() {
    let index = index_with(&format!("{GRID} rise_transition (load) {{ values (\"1, 9\"); }}"));
    let arc = first(&index).arcs().next().unwrap();
    for (slew, load, expected) in [
        (10.0, 1.0, (10.0, 1.0)),
        (20.0, 5.0, (30.0, 17.0)),
        (50.0, 11.0, (84.0, 41.0)),
        (0.0, 0.0, (4.0, 0.0)),
        (10.0, -3.0, (-10.0, 0.0)),
    ] {
        assert_eq!(arc.at(Edge::Rise, slew, load), Some(expected));
        let tables = [arc.delay(Edge::Rise), arc.slew(Edge::Rise)];
        assert_eq!(tables.map(|table| table.unwrap().at(slew, load)), <[_; 2]>::from(expected));
    }
}

#[test]
fn every_arc_is_kept_with_its_sense_and_condition() {
    let both = "intrinsic_rise : 1; intrinsic_fall : 1;";
    let groups = [
        format!("related_pin : B; {both}"),
        format!("related_pin : A; when : \"B\"; timing_sense : negative_unate; {both}"),
        "related_pin : A; when : \"!B\"; timing_sense : positive_unate; intrinsic_fall : 2;".into(),
        format!("related_pin : A; timing_type : hold_rising; {both}"),
    ];
    let unate = format!("related_pin : \"A B\"; {both}");
    let text = timed("xor", "A ^ B", &groups.each_ref().map(|group| &group[..]))
        + &timed("c", "A !B", &[&unate]);
    let index = read(library(&text));
    let describe = |id| -> Vec<_> {
        let edges = |arc: npnidx::TimingArc<'_>| {
            Edge::BOTH.map(|from| Edge::BOTH.map(|to| u8::from(arc.causes(from, to))))
        };
        index
            .timing()
            .unwrap()
            .cell(id)
            .arcs()
            .map(|arc| (arc.from(), arc.sense(), arc.when(), edges(arc)))
            .collect()
    };
    let [a, b] = [0, 1].map(Terminal::Input);
    let xor = [
        (a, Sense::Negative, Some("B"), [[0, 1], [1, 0]]),
        (a, Sense::Positive, Some("!B"), [[0, 0], [0, 1]]),
        (b, Sense::NonUnate, None, [[1, 1], [1, 1]]),
    ];
    assert_eq!(describe(0), xor);
    assert_eq!(
        describe(1),
        [
            (a, Sense::Positive, None, [[1, 0], [0, 1]]),
            (b, Sense::Negative, None, [[0, 1], [1, 0]])
        ]
    );
}

#[test]
fn a_wide_function_has_the_sense_of_each_input() {
    let index = read("GATE g 1 Y=a*!b*c*d*e*f*!g*(h^i); PIN * UNKNOWN 1 999 1 0 1 0");
    let senses: String =
        first(&index).arcs().map(|arc| format!("{:.2} ", arc.sense().as_str())).collect();
    assert_eq!(senses, "po ne po po po po ne no no ");
}

#[test]
fn arcs_between_outputs_are_kept_and_one_through_an_internal_pin_is_summed() {
    let index = read(library(
        "cell (c) { area : 1; pin (A) { }
         pin (N) { direction : internal; function : \"!A\"; timing () { related_pin : A; intrinsic_rise : 10; } }
         pin (C) { function : \"!N\"; timing () { related_pin : N; intrinsic_rise : 5; } }
         pin (S) { function : \"!C\"; timing () { related_pin : C; intrinsic_rise : 2; } } }",
    ));
    let arcs: Vec<_> = first(&index)
        .arcs()
        .map(|arc| (arc.from(), arc.to(), arc.at(Edge::Rise, 0.0, 0.0).unwrap().0))
        .collect();
    let [c, s] = [0, 1].map(Terminal::Output);
    assert_eq!(arcs[0], (Terminal::Input(0), c, 15.0));
    assert_eq!(arcs.last(), Some(&(c, s, 2.0)));
}

#[test]
fn limits_and_leakage_take_the_librarys_defaults_and_units() {
    let index = read(
        "library (l) { time_unit : 1ns; capacitive_load_unit (1, pf); leakage_power_unit : \"10pW\";
         default_max_transition : 2; default_fanout_load : 1; default_max_fanout : 8;
         default_max_capacitance : 0.5; default_cell_leakage_power : 100; default_output_pin_cap : 0.001;
         cell (a) { pin (A) { max_transition : 1; fanout_load : 2; } pin (Y) { function : A; max_fanout : 3; } }
         cell (b) { leakage_power () { value : 9; } cell_leakage_power : 200; }
         cell (c) { leakage_power () { value : 9; when : A; } leakage_power () { value : 100; } leakage_power () { value : 200; } }
         cell (d) { leakage_power () { value : 100; when : A; } leakage_power () { value : 100; when : A; }
                    leakage_power () { value : 600; when : \"!A\"; } } }",
    );
    let input = PinTiming::new(0.0, 0.0).with_max_transition(1000.0).with_fanout_load(2.0);
    let output = PinTiming::new(1.0, 1.0).with_max_transition(2000.0).with_max_capacitance(500.0);
    assert_eq!(
        (first(&index).input(0), first(&index).output(0)),
        (input, output.with_max_fanout(3.0))
    );
    let leakage = [0, 1, 2, 3].map(|id| index.timing().unwrap().cell(id).leakage());
    assert_eq!(leakage, [1.0, 2.0, 3.0, 4.0].map(Some));
    assert_eq!(index.cells()[0].library(), Some("l"));
}

#[test]
fn a_flaw_that_no_delay_depends_on_leaves_the_cell_usable_with_a_warning() {
    for (group, cause) in [
        ("rise_transition (load) { values (\"1\"); }", "1 values where its indices need 2"),
        ("rise_transition (load) { values (\"1, x\"); }", "`x` is not a number"),
        ("timing_sense : sideways;", "timing_sense: `sideways` is unknown"),
        ("related_pin : \"A B C\";", "an arc from C, which is no pin"),
        ("} max_capacitance : -1; timing () {", "max_capacitance: -1 is negative"),
    ] {
        let index = index_with(&format!("{GRID} {group}"));
        assert_eq!(index.cells()[0].status(), Status::Usable);
        assert_contains(warnings(&index), cause);
        assert_eq!(
            first(&index).arcs().next().unwrap().at(Edge::Rise, 10.0, 1.0),
            Some((10.0, 0.0))
        );
    }
}

#[test]
fn a_genlib_keeps_both_edges() {
    let index = read("GATE g 1 Y=!(a*b); PIN a INV 2 50 1 0.5 3 0.25 PIN b INV 1 40 4 0 4 0");
    let arc = first(&index).arcs().next().unwrap();
    assert_eq!(
        Edge::BOTH.map(|edge| arc.at(edge, 99.0, 8.0)),
        [Some((5.0, 0.0)), Some((5.0, 0.0))]
    );
    assert_eq!(Edge::BOTH.map(|edge| arc.at(edge, 0.0, 0.0).unwrap().0), [1.0, 3.0]);
    assert!(arc.slew(Edge::Rise).is_none() && !index.has_tables());
    assert_eq!(
        (first(&index).input(0), first(&index).output(0).max_capacitance()),
        (PinTiming::new(2.0, 2.0), Some(40.0))
    );
}

/// Enough cells to fill several batches, so that a second thread finishes them.
fn many_cells() -> Vec<String> {
    let padding = " ".repeat(4000);
    let group =
        |n| format!("related_pin : \"A B\"; cell_rise (load) {{ values (\"{n},{padding} 0\"); }}");
    (0..300).map(|n| timed(&format!("c{n}"), "A B", &[&group(n)])).collect()
}

#[test]
fn a_large_library_is_read_in_order_with_each_variable_as_it_then_was() {
    let mut cells = many_cells();
    for n in [7, 8, 250] {
        cells[n] = format!("V = {n}; {}", cells[n].replace(&format!("\"{n},"), "\"V,"));
    }
    cells[200] = format!(
        "lu_table_template (late) {{ variable_1 : output_net_pin_cap; index_1 (\"1, 2\"); }} {}",
        cells[200].replace("(load)", "(late)")
    );
    let index = read(library(&(TEMPLATES.to_owned() + &cells.concat())));
    assert_eq!((index.cells().len(), warnings(&index)), (300, String::new()));
    for id in 0..300 {
        let arc = index.timing().unwrap().cell(id).arcs().next().unwrap();
        assert_eq!(arc.at(Edge::Rise, 0.0, 1.0), Some((id as f32, 0.0)));
    }
}

#[test]
fn in_a_large_library_the_first_error_wins_and_a_late_default_gets_a_warning() {
    let mut cells = many_cells();
    let late = read(library(&(TEMPLATES.to_owned() + &cells.concat() + "default_max_fanout : 4;")));
    assert_contains(warnings(&late), "default_max_fanout comes too late");
    cells[5] = timed("c1", "A + B", &[]);
    cells[100] = timed("c2", "A + B", &[]);
    cells[150] = "cell (".into();
    assert_contains(
        refusal(library(&(TEMPLATES.to_owned() + &cells.concat()))),
        "cell c1 has another function",
    );
}

fn build(cell: Cell) -> npnidx::Result<Index> {
    let mut builder = IndexBuilder::new(BuildOptions::new())?;
    builder.add_cell(cell)?;
    builder.build()
}

fn nand() -> Cell {
    Cell::new("nand", 1.0).with_input("A", 1.0).with_input("B", 2.0).with_output(
        "Y",
        "7".parse().unwrap(),
        &[5.0, 6.0],
    )
}

#[test]
fn a_host_can_supply_all_of_it() {
    assert!(!build(nand()).unwrap().has_tables());
    let table = |value| TableData::new(&[1.0, 2.0], &[4.0], &[value, 0.0]).unwrap();
    let arc = ArcData::new(Terminal::Input(1), Terminal::Output(0), Sense::Negative).with_when("A");
    let pin = PinTiming::new(0.5, 0.25).with_max_capacitance(9.0);
    let cell = nand()
        .with_arc(arc.with_delay(Edge::Fall, table(3.0)).with_slew(Edge::Fall, table(4.0)))
        .with_pin_timing(Terminal::Output(0), pin)
        .with_leakage(1.5)
        .with_role(Role::Clock);
    let index = Index::from_bytes(build(cell).unwrap().as_bytes().to_vec()).unwrap();
    index.verify().unwrap();
    let timing = first(&index);
    let arcs: Vec<_> =
        timing.arcs().map(|arc| (arc.when(), arc.at(Edge::Fall, 1.0, 0.0).unwrap())).collect();
    assert_eq!(arcs, [(None, (5.0, 0.0)), (Some("A"), (3.0, 4.0))]);
    assert_eq!(
        (timing.input(1), timing.output(0), timing.leakage()),
        (PinTiming::new(2.0, 2.0), pin, Some(1.5))
    );
    assert!(index.has_tables() && index.cells()[0].role() == Role::Clock);
}

#[test]
fn a_hosts_timing_must_fit_its_cell() {
    let arc = |from, to| ArcData::new(from, to, Sense::Positive);
    let (a, y, table) = (Terminal::Input(0), Terminal::Output(0), || "8".parse().unwrap());
    for (cell, cause) in [
        (nand().with_arc(arc(Terminal::Input(2), y)), "names Input(2)"),
        (nand().with_arc(arc(y, a)), "must end at another pin"),
        (
            nand().with_arc(arc(a, y).with_kind(ArcKind::Setup(Edge::Rise))),
            "must end at another pin",
        ),
        (nand().with_pin_timing(y, PinTiming::new(-1.0, 0.0)), "negative"),
        (nand().with_leakage(f32::NAN), "leakage"),
        (
            nand().with_register(Register::latch(table(), table(), vec![table()]), ["Q"]),
            "need 3 inputs",
        ),
    ] {
        let error = build(cell).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
        assert_contains(error, cause);
    }
    for (slews, values, cause) in [
        (&[][..], &[][..], "1 to 65535 points"),
        (&[2.0, 1.0], &[0.0, 0.0], "does not increase"),
        (&[1.0], &[0.0, 0.0], "one value for each"),
        (&[1.0], &[f32::NAN], "not finite"),
    ] {
        assert_contains(TableData::new(slews, &[1.0], values).unwrap_err(), cause);
    }
}

#[test]
fn a_refused_file_leaves_no_timing_behind() {
    let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
    builder.add_reader("a", format!("{SAMPLE_LIB} }}").as_bytes()).unwrap_err();
    builder.add_cell(nand()).unwrap();
    assert!(builder.build().unwrap().as_bytes() == build(nand()).unwrap().as_bytes());
}

#[test]
fn clock_and_delay_cells_are_told_by_mark_footprint_or_name() {
    for (name, mark, role) in [
        ("BUF_X1", "", Role::Ordinary),
        ("clk_lib__buf_1", "", Role::Ordinary),
        ("BUF_X2", "is_clock_cell : true;", Role::Clock),
        ("BUF_X3", "cell_footprint : \"clkbuf\";", Role::Clock),
        ("lib__clkbuf_1", "", Role::Clock),
        ("CKBD2", "", Role::Clock),
        ("lib__clkdlybuf4s15_1", "is_clock_cell : true;", Role::Delay),
        ("HB1xp67", "", Role::Delay),
    ] {
        let index = read(library(&gate(name, "A", "A").replace("area", &format!("{mark} area"))));
        assert_eq!(
            (index.cells()[0].role(), index.cells()[0].status()),
            (role, Status::Usable),
            "{name}"
        );
    }
}

#[test]
fn an_edge_is_left_out_if_the_type_says_so_and_with_a_warning_if_its_delay_is_missing() {
    let inverter = |timing: &str| {
        let table = |name: &str| format!("{name} (scalar) {{ values (\"1\"); }}");
        let tables = ["cell_fall", "rise_transition", "fall_transition"].map(table).concat();
        read(library(&format!(
            "cell (c) {{ area : 1; pin (A) {{ direction : input; }} pin (Y) {{ direction : output;
             function : \"!A\"; timing () {{ related_pin : A; {timing} {tables} }} }} }}"
        )))
    };
    let edges = |index: &npnidx::Index| {
        let arc = index.timing().unwrap().cell(0).arcs().next().unwrap();
        Edge::BOTH.map(|edge| arc.delay(edge).is_some())
    };
    let rising = inverter("timing_type : combinational_rise; cell_rise (scalar) { values (1); }");
    assert_eq!((edges(&rising), &*warnings(&rising)), ([true, false], ""));
    let misspelt = inverter("cell_rize (scalar) { values (1); }");
    assert_eq!(edges(&misspelt), [false, true]);
    assert_contains(warnings(&misspelt), "a rise_transition without a cell_rise");
}
