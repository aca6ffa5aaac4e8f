//! The spellings of `dont_use`, when a library is read and on an index.

use npnidx::{BuildOptions, Edge, ErrorKind, Index, IndexBuilder, NetworkOptions, Networks};

use crate::support::{SAMPLE_LIB, assert_contains, read};

/// Two Liberty libraries, and a genlib with awkward names.
fn build(options: BuildOptions) -> Index {
    let cell = |name: &str| {
        let pins =
            "pin (A) { direction : input; } pin (Y) { direction : output; function : \"!A\";";
        let delay = "timing () { related_pin : A; cell_rise (scalar) { values (\"1\"); } }";
        format!("cell ({name}) {{ area : 1; {pins} {delay} }} }}")
    };
    let gate = |name| format!("GATE \"{name}\" 1 y=a; PIN * NONINV 1 9 1 0 1 0\n");
    let mut builder = IndexBuilder::new(options).unwrap();
    for text in [
        format!("library (slow) {{ {} {} }}", cell("inv_1"), cell("inv_2")),
        format!("library (fast) {{ {} }}", cell("inv_4")),
        ["a,b", "u/v", "w[1]"].map(gate).concat(),
    ] {
        builder.add_reader("test", text.as_bytes()).unwrap();
    }
    builder.build().unwrap()
}

fn barred(index: &Index) -> String {
    let barred = index.cells().iter().filter(|cell| cell.is_dont_use());
    barred.map(|cell| cell.name()).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_spelling_bars_the_same_cells_of_a_library_and_of_its_index() {
    let plain = build(BuildOptions::new());
    let both = "inv_1 inv_4";
    for (globs, expected, warning) in [
        ("inv_1 inv_4", both, ""),
        (" inv_1, *4,", both, ""),
        ("inv_{1,4}", both, ""),
        ("inv_{1, 4}", both, ""),
        ("{inv_1,inv_4}", both, ""),
        ("{inv_1 */inv_{4,5}}", both, ""),
        ("\"inv_1\" \\\n 'inv_4'", both, ""),
        ("# Too weak: inv_2\r\ninv_1 # inv_2\r\n\r\ninv_[3-9]\r\n", both, ""),
        ("slow/inv_1;f*/*", both, ""),
        ("slow/*", "inv_1 inv_2", ""),
        ("*/w*", "w[1]", ""),
        ("a,b", "a,b", ""),
        ("u/v w[1]", "u/v w[1]", ""),
        ("", "", ""),
        ("fast/inv_1", "", "`fast/inv_1` matches no cell"),
        ("other/*", "", "`other/*` matches no cell"),
        ("other/inv_1", "inv_1", "names no library"),
        ("inv_1 inv_3", "inv_1", "`inv_3` matches no cell"),
    ] {
        let options = BuildOptions::new().with_dont_use(globs);
        let (built, rebuilt) = (build(options.clone()), plain.rebuild(&options).unwrap());
        assert_eq!([barred(&built), barred(&rebuilt)], [expected; 2], "{globs}");
        assert!(expected.is_empty() || built.as_bytes() == rebuilt.as_bytes(), "{globs}");
        assert_eq!(rebuilt.warnings().len(), usize::from(!warning.is_empty()), "{globs}");
        rebuilt.warnings().iter().for_each(|found| assert_contains(found, warning));
    }
}

#[test]
fn later_globs_win_and_the_stored_options_say_the_same() {
    let first = build(BuildOptions::new().with_dont_use("*").with_allow("inv_* a\\,b"));
    let second =
        first.rebuild(&BuildOptions::new().with_dont_use("inv_2").with_allow("w*")).unwrap();
    assert_eq!(barred(&second), "inv_2 u/v");
    assert_eq!(barred(&build(second.options().clone())), "inv_2 u/v");
    second.verify().unwrap();
}

#[test]
fn a_rebuilt_index_keeps_its_tables_and_uses_no_barred_cell_in_a_network() {
    let index = read(SAMPLE_LIB).with_networks(&NetworkOptions::new().with_classes(0)).unwrap();
    let rebuilt = index.rebuild(&BuildOptions::new().with_dont_use("NAND*, DFF*")).unwrap();
    let delays = |index: &Index| {
        let timing = index.timing().unwrap();
        let arcs = (0..index.cells().len()).flat_map(|id| timing.cell(id).arcs());
        arcs.map(|arc| arc.at(Edge::Rise, 33.0, 7.0)).collect::<Vec<_>>()
    };
    assert!(rebuilt.has_tables() && delays(&index).len() > 20);
    assert_eq!(delays(&rebuilt), delays(&index));
    assert!(rebuilt.timing().unwrap().flip_flops(Edge::Rise).is_empty());

    let uses_nand = |index: &Index| {
        let networks = Networks::new(index).unwrap();
        let mut found = networks.lookup_word(2, 0x7).unwrap().iter();
        found.any(|network| network.gates().any(|gate| gate.cell().name().starts_with("NAND")))
    };
    assert!(uses_nand(&index) && !uses_nand(&rebuilt));
    assert!(index.rebuild(&BuildOptions::new().with_dont_use("absent")).unwrap().has_networks());
}

#[test]
fn an_index_of_the_first_format_is_rebuilt_at_its_own_operating_point() {
    let old = Index::open("tests/indexes/v1.npnidx").unwrap();
    let rebuilt =
        old.rebuild(&BuildOptions::new().with_dont_use("lib/inv*").with_slew(10.0)).unwrap();
    rebuilt.verify().unwrap();
    assert!(old.inverters().count() > 0 && rebuilt.inverters().count() == 0);
    let error = old.rebuild(&BuildOptions::new().with_load(3.0)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    assert_contains(error, "slew 10 ps, load 2 fF");
}

#[test]
fn commands_of_tcl_and_arrays_of_json_are_lists_too() {
    for list in [
        r#"["inv_1", "inv_4"]"#,
        "# Weak and strong.\nset_dont_use [get_lib_cells */inv_1]\nset_dont_use {fast/inv_4};",
        "set_dont_use [get_lib_cells -quiet {slow/inv_1 \\\n  */inv_4}]",
    ] {
        let index = build(BuildOptions::new().with_dont_use(list));
        assert_eq!((&*barred(&index), index.warnings()), ("inv_1 inv_4", &[][..]), "{list}");
    }
}
