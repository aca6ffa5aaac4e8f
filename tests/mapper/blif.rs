//! Reading BLIF.

use std::fmt::Write;

use fastrand::Rng;
use npnidx::ErrorKind;
use npnidx::mapper::{Aig, Effort, MapOptions, map};

use crate::circuit::simulate;
use crate::common::sample_index;
use crate::netlists::texts;

/// Every pattern of six inputs.
const PATTERNS: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// These tests are not about the netlist's quality.
fn quick() -> MapOptions {
    MapOptions::new().with_effort(Effort::Low).with_fixed_delays(true)
}

fn read(text: &str) -> npnidx::Result<Aig> {
    Aig::from_reader("dir/Stem.BLIF", text.as_bytes())
}

/// The truth table of each output.
fn functions(aig: &Aig) -> Vec<u64> {
    let index = sample_index();
    let netlist = map(&index, aig, &quick()).unwrap();
    simulate(&netlist, &PATTERNS[..aig.input_count()]).0
}

/// The Verilog and the BLIF of a circuit, with its latches left as they are.
fn written(text: &str) -> [String; 2] {
    let options = quick().with_flip_flops(false);
    texts(&map(&sample_index(), &read(text).unwrap(), &options).unwrap())
}

#[test]
fn random_tables_in_any_order_compute_what_their_rows_say() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..20 {
        let (mut values, mut tables) = (PATTERNS.to_vec(), Vec::new());
        for net in 6..30 {
            let inputs: Vec<_> = (0..rng.usize(..6)).map(|_| rng.usize(..net)).collect();
            let names: String = inputs.iter().map(|input| format!(" s{input}")).collect();
            let (mut table, mut sum) = (format!(".names{names} s{net}\n"), 0);
            let (rows, value) = (rng.usize(..5), rng.u8(..2));
            for _ in 0..rows {
                let mut product = !0;
                for &input in &inputs {
                    let entry = rng.usize(..3);
                    table.push(['0', '1', '-'][entry]);
                    product &= [!values[input], values[input], !0][entry];
                }
                writeln!(table, " {value}").unwrap();
                sum |= product;
            }
            values.push(if rows > 0 && value == 0 { !sum } else { sum });
            tables.push(table);
        }
        rng.shuffle(&mut tables);
        let outputs: String = (6..30).map(|net| format!(" s{net}")).collect();
        let text = format!(".inputs s0 s1 s2 s3 s4 s5\n.outputs{outputs}\n{}", tables.concat());
        assert_eq!(functions(&read(&text).unwrap()), values[6..]);
    }
}

#[test]
fn comments_continued_lines_and_annotations_change_nothing() {
    let text = "# made by a tool\n.model m # the top\n.inputs a \\\n  b\n\n.inputs c\n.outputs y z one\n\
                .default_input_arrival 0 0\n.names a b \\ \n c t\n11- 1 # a row\n--1 1\n.attr src \"m.v\"\n\
                .conn t y\n.names $false a z\n00 1\n.barbuf $true one\n\
                .exdc\n.inputs a\n.outputs y\n.names a y\n1 1\n.end\n";
    let [a, b, c, ..] = PATTERNS;
    assert_eq!(functions(&read(text).unwrap()), [a & b | c, !a, !0]);
    assert!(written(".inputs a\n.outputs y\n.names a y\n0 1\n")[1].starts_with(".model Stem\n"));
}

const HIERARCHY: &str = "\
    .model half\n.inputs a b\n.outputs s c\n.names a b s\n01 1\n10 1\n.names a b c\n11 1\n.end\n\
    .model full\n.inputs a b c\n.outputs s co\n.subckt half a=a b=b s=t c=c1\n\
    .subckt half b=c a=t s=s c=c2\n.names c1 c2 co\n00 0\n.end\n\
    .model pair\n.inputs i j unused\n.outputs o p\n.names i o\n0 1\n.names j p\n1 1\n.end\n\
    .model top\n.inputs x y z\n.outputs sum carry back\n.subckt full a=x b=y c=z s=sum co=carry\n\
    .subckt pair i=x o=out j=out p=back\n.end\n\
    .model spare\n.inputs a\n.outputs y\n.blackbox\n.end\n";

#[test]
fn a_hierarchy_is_flattened_from_its_root_or_from_the_top_that_is_named() {
    let [a, b, c, ..] = PATTERNS;
    assert_eq!(functions(&read(HIERARCHY).unwrap()), [a ^ b ^ c, a & b | c & (a ^ b), !a]);
    let with_top = |top| Aig::from_reader_with_top("h.blif", HIERARCHY.as_bytes(), top);
    assert_eq!(functions(&with_top("half").unwrap()), [a ^ b, a & b]);
    let error = with_top("whole").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    assert!(error.message().ends_with("half, full, pair, top, spare"), "{error}");
}

#[test]
fn latches_keep_their_clocks_values_and_names() {
    let [verilog, blif] = written(
        ".model top\n.inputs d en\n.clock ck\n.outputs y\n.subckt stage i=d c=ck o=y\n.cname first\n\
         .names ck nck\n0 1\n.latch d fall re nck 1\n.latch d open ah en 0\n.latch d plain\n\
         .names ck en gated\n11 1\n.latch d late re gated 3\n.end\n\
         .model stage\n.inputs i c\n.outputs o\n.latch i mid re c\n.latch mid o fe c 2\n.end\n",
    );
    for line in [
        ".inputs d en ck\n.outputs y\n",
        ".latch d fall fe ck 1\n.latch d open ah en 0\n.latch d plain 2\n.latch d late re n",
        ".latch d first.mid re ck 2\n.latch first.mid y fe ck 2\n",
    ] {
        assert!(blif.contains(line), "{line}: {blif}");
    }
    let gated = blif.split("late re ").nth(1).unwrap().split(' ').next().unwrap();
    assert!(blif.contains(&format!("={gated}\n")), "{blif}");
    for line in
        ["top_dffn_1 g", "top_latch_0 g", "(.C(\\clock ), .D(d), .Q(\\plain ))", "@(negedge C)"]
    {
        assert!(verilog.contains(line), "{line}: {verilog}");
    }
}

#[test]
fn a_malformed_file_gets_its_line_and_cause() {
    const INNER: &str = ".model inner\n.inputs i\n.outputs o\n.names i o\n0 1\n";
    for (body, line, cause) in [
        (".names a y\n11 1\n", 5, "each of 1 inputs"),
        (".names a y\n1 2\n", 5, "then 0 or 1"),
        (".names a y\n1 1\n0 0\n", 6, "all end in 1"),
        (".names a y\n1 1\n.names a y\n", 6, "driven twice, here and on line 4"),
        (".names a x y\n11 1\n", 4, "`x` is never driven"),
        (".names a y t\n11 1\n.names t y\n1 1\n", 6, "loop"),
        (".names a y\n1 1", 5, "cut off"),
        ("1 1\n", 4, "expected a statement"),
        (".names\n", 4, "too few"),
        (".gate INV_X1 A=a Y=y\n", 4, "mapped already"),
        (".latch a y as a\n", 4, "latch type"),
        (".latch a y 4\n", 4, "initial value"),
        (".wires a\n", 4, "`.wires` is not"),
        (".end\n.names a y\n", 5, "after `.end`"),
        (".model m\n", 4, "defined twice"),
        (".subckt $_DFFE_PP_ D=a Q=y\n", 4, "dffunmap"),
        (".subckt m a=a y=y\n", 1, "instantiates itself"),
        (".subckt box a=a y=y\n.model box\n.blackbox\n", 5, "black box"),
        (&format!(".subckt inner i=a x=y\n{INNER}"), 4, "no port `x`"),
        (&format!(".subckt inner o=y\n{INNER}"), 4, "`i` is used but not connected"),
        (&format!(".subckt inner i=a i=y o=y\n{INNER}"), 4, "connected twice"),
        (&format!(".subckt inner i=y o=y\n{INNER}"), 4, "loop"),
    ] {
        let error = read(&format!(".model m\n.inputs a\n.outputs y\n{body}")).expect_err(body);
        assert_eq!(error.kind(), ErrorKind::Syntax);
        assert_eq!(error.location().unwrap().line(), Some(line), "{body:?}: {error}");
        assert!(error.message().contains(cause), "{body:?}: {error}");
    }
}

#[test]
fn a_hierarchy_past_the_limits_is_refused_and_a_long_chain_is_read() {
    for (levels, copies) in [(60, 2), (10_000, 1)] {
        let model = |level| {
            format!(".model m{level}\n{}", format!(".subckt m{}\n", level + 1).repeat(copies))
        };
        let text = (0..levels).map(model).collect::<String>() + &format!(".model m{levels}\n");
        assert_eq!(read(&text).unwrap_err().kind(), ErrorKind::Limit);
    }
    let step = |net| format!(".names s{} b s{net}\n01 1\n", net + 1);
    let chain: String = (0..200_000).map(step).collect();
    let aig = read(&format!(".inputs s200000 b\n.outputs s0\n{chain}")).unwrap();
    assert_eq!(aig.and_count(), 200_000);
}

#[test]
fn a_damaged_file_is_refused_with_its_name_or_else_maps() {
    let (index, mut rng, mut mapped) = (sample_index(), Rng::with_seed(2), 0);
    let latches = std::fs::read_to_string("fuzz/seeds/blif/latches").unwrap();
    for seed in [HIERARCHY.to_owned(), format!(".model {latches}")] {
        let words: Vec<_> = seed.split_inclusive([' ', '\n', '=']).collect();
        for _ in 0..1000 {
            let mut text = words.clone();
            for _ in 0..rng.usize(1..4) {
                text[rng.usize(..words.len())] =
                    ["", words[rng.usize(..words.len())]][rng.usize(..2)];
            }
            match read(&text.concat()) {
                Ok(aig) => {
                    texts(&map(&index, &aig, &quick().with_buses(true)).unwrap());
                    mapped += 1;
                }
                Err(error) => assert!(error.to_string().starts_with("dir/Stem.BLIF:"), "{error}"),
            }
        }
    }
    assert!(mapped > 10, "{mapped}");
}
