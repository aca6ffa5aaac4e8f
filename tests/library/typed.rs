//! Functions in the spellings of other languages, with the names of cells, and with slips.

use npnidx::{ErrorKind, Functions, Index, Result, TruthTable};

use crate::support::{SAMPLE_LIB, assert_contains, read};

fn shown(functions: Result<Functions>) -> String {
    let functions = functions.unwrap();
    assert_eq!(functions.warnings(), []);
    let tables: Vec<_> = functions.tables().iter().map(ToString::to_string).collect();
    format!("{} of {}", tables.join(","), functions.leaf_names().join(","))
}

#[test]
fn each_spelling_gives_the_function_that_its_language_means() {
    let spellings: [(&str, &[&str]); 17] = [
        ("6 of a,b", &["a xor b", "a XOR b", "a != b", "a ⊕ b", "xor(a, b)", "Xor2(a,b)"]),
        ("9 of a,b", &["a xnor b", "a ~^ b", "a ^~ b", "a^~b", "a == b"]),
        ("8 of a,b", &["a and b", "a AND(b)", "a && b", "a·b", "a /* and */ b", "a \\\n b"]),
        ("1 of a,b", &["a nor b", "not (a or b)", "not a and not b", "¬(a ∨ b)", "a’b’"]),
        ("8 of x,y", &["return x & y;", "assign #1 z = x & y;", "assign #(1, 2) z = x & y;"]),
        ("2 of x", &["x and '1'", "x or '0'", "'1' and x and '1'", "not x xor '1'"]),
        ("1 of a", &["not a", "NOT(a)", "inv(a)", "a ^ 1'b1", "a == '0", "a'1", "a xor TRUE"]),
        ("2 of a", &["a & true", "a & 1'b1", "a | False", "a | 1'h0", "y = a", "\"a\""]),
        ("7 of A,B", &["\"!(A&B)\"", "Y = !(A&B)", "'!(A&B)'", "“A nand B”", "O=!(A*B);"]),
        ("7 of A,B", &["assign y = ~(A & B); // nand", "function : \"(A B)'\";", "!\"A&B\""]),
        ("8f of a,b,c", &["a && b || !c", "a & b or not c", "c ? a & b : 1"]),
        ("d8 of a,b,c", &["a ? b : c", "a?b:c", "ite(a, b, c)", "!a ? c : a ? b : 0"]),
        ("e8 of a,b,c", &["maj(a,b,c)", "MAJ3 (a, b, c)", "a ? b ? 1 : c : b & c"]),
        ("e8 of a,b,c", &["8'hE8", "0b11101000", "e8 # note", "E8h", "0E8H", "\"e8\"", "'hE8"]),
        (
            "e8 of a,b,c",
            &["8'b1110_1000", "8'd232", "8'o350", "0xE8ull", "y = 8'hE8;", "0b1110_1000"],
        ),
        ("e8e8e8e8 of a,b,c,d,e", &["e8e8_e8e8", "0xe8e8_e8e8", "32'hE8E8_E8E8"]),
        ("6,8 of a,b", &["s = a^b, c = and(a, b)", "assign s = a^b; assign c = a&b;", "'6, 4'h8'"]),
    ];
    for (expected, texts) in spellings {
        for text in texts {
            assert_eq!(shown(Functions::parse(text, None)), expected, "{text}");
        }
    }
}

#[test]
fn operators_bind_as_in_their_language() {
    for (text, explicit) in [
        ("a | b && c", "(a | b) & c"),
        ("a || b && c", "a | (b & c)"),
        ("a == b & c", "!(a ^ b) & c"),
        ("a ~^ b & c", "!(a ^ (b & c))"),
        ("a ^~b & c", "a ^ (!b & c)"),
        ("a | b ? c : d | e", "(a | b) & c | !(a | b) & (d | e)"),
        ("nand(a, b, c | d)", "!(a & b & (c | d))"),
        ("function : \"a & b ^ c\"", "a & (b ^ c)"),
    ] {
        assert_eq!(text.parse::<TruthTable>().unwrap(), explicit.parse().unwrap(), "{text}");
    }
    let majority = TruthTable::from_fn(9, |minterm| minterm.count_ones() > 4).unwrap();
    assert_eq!("maj(a,b,c,d,e,f,g,h,i)".parse::<TruthTable>().unwrap(), majority);
}

#[test]
fn a_valid_hex_table_keeps_its_meaning() {
    for (text, inputs, expected) in [
        ("0b10", None, "0b10 of a,b,c,d"),
        ("0b111010", None, "0b111010 of a,b,c,d,e"),
        ("0b1000", Some(5), "000b1000 of a,b,c,d,e"),
        ("1000", None, "1000 of a,b,c,d"),
        ("0b1000", None, "8 of a,b"),
        ("0b1000", Some(3), "08 of a,b,c"),
        ("2'b10", None, "2 of a"),
        ("1'b1", None, "1 of "),
    ] {
        assert_eq!(shown(Functions::parse(text, inputs)), expected, "{text}");
    }
}

#[test]
fn a_likely_slip_gets_an_error_or_a_warning() {
    for (text, cause) in [
        ("a.b", "write `&` for AND"),
        ("a.!b + c", "write `&` for AND"),
        ("(a+b).(c+d)", "AND is `&`"),
        ("a nand b nand c", "needs parentheses"),
        ("a xor", "operand is missing"),
        ("a ? b", "`:` is missing"),
        ("a : b", "unexpected character"),
        ("maj(a, b)", "cannot take 2"),
        ("nand3(a, b)", "cannot take 2"),
        ("mux(s, a, b)", "s ? b : a"),
        ("aoi21(a, b, c)", "no function or cell"),
        ("x = a & b, y = x | c", "both an output and a leaf"),
        ("7'h68", "bits, not 7"),
        ("4'hE8", "too large"),
        ("8'b1110_100x", "not a binary digit"),
        ("a | 1'bx", "neither a hex table nor a name"),
        ("0b101", "bits, not 3"),
        ("a & 2'b01", "neither a hex table nor a name"),
    ] {
        assert_contains(Functions::parse(text, None).expect_err(text), cause);
    }
    assert_contains(Functions::parse("8'hE8", Some(4)).unwrap_err(), "3 inputs, not 4");
    for (text, cause) in [
        ("NAND2_X1", "needs its library"),
        ("x1.x2", "write `&` for AND"),
        ("ab + a'c", "product"),
        ("e8e8 e8e8", "a table cannot be part"),
        ("a implies b", "no operator"),
        ("b if a else c", "no operator"),
        ("a xro !b", "no operator"),
        ("!e8", "a table cannot be part"),
        ("INVX1(a)", "no function or cell"),
        ("\"A1\"", "read as a hex table"),
    ] {
        let functions = Functions::parse(text, None).unwrap();
        assert_eq!(functions.warnings().len(), 1, "{text}");
        assert_contains(&functions.warnings()[0], cause);
    }
    for text in
        ["x10", "(carry)", "sel & core.en", "A1 A2 + B1", "d[3]", "A CIN B", "ci ^ a(b + c)"]
    {
        assert_eq!(Functions::parse(text, None).unwrap().warnings(), [], "{text}");
    }
}

#[test]
fn a_cells_name_means_its_function() {
    let index = read(SAMPLE_LIB);
    for (text, expected) in [
        ("NAND2_X1", "7 of A,B"),
        ("NAND2_X1.Y # comment", "7 of A,B"),
        ("!NAND2_X1", "8 of A,B"),
        ("FA_X1", "e8,96 of A,B,CI"),
        ("FA_X1.CO, FA_X1/S", "e8,96 of A,B,CI"),
        ("NAND2_X1(x, INV_X1(y))", "d of x,y"),
        ("AOI21_X1(B=a, A2=b & TIEHI, A1=c)", "15 of a,b,c"),
        ("TIEHI", "1 of "),
    ] {
        assert_eq!(shown(index.parse(text, None)), expected, "{text}");
    }
    assert_eq!(shown(index.parse("INV_X1", Some(2))), "5 of A,a");
    assert_eq!(shown(index.parse_with_care("XOR2_X1", "!(A&B)", None)), "6,7 of A,B");
    for (text, cause) in [
        ("nand2_x1", "but there is NAND2_X1"),
        ("NAND2_X9", "but there is NAND2_X1"),
        ("xor2", "but there is XOR2_X1"),
        ("DFF_X1", "sequential"),
        ("FA_X1.Q", "no output `Q`"),
        ("!FA_X1", "write FA_X1.CO or FA_X1.S"),
        ("NAND2_X1(a)", "one argument for each of A, B"),
        ("NAND2_X1(A=a, A=b)", "one argument for each of A, B"),
        ("NAND2_X1(A=a, C=b)", "no input `C`"),
    ] {
        let error = index.parse(text, None).expect_err(text);
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
        assert_contains(error, cause);
    }
    assert_contains(&index.parse("carry", None).unwrap().warnings()[0], "no such cell");
}

#[test]
fn odd_names_of_cells_take_nothing_from_tables_and_leaves() {
    let gate = |name: &str| format!("GATE {name} 1 y=!(q*!p); PIN * INV 1 9 1 0 1 0\n");
    let index = read(["FA", "ADD", "g", "2-nand", "xor"].map(gate).concat());
    for text in ["ADD", "g", "2-nand", "xor", "FA.y"] {
        assert_eq!(shown(index.parse(text, None)), "d of q,p", "{text}");
    }
    assert_eq!(shown(index.parse("(FA)", None)), "b of p,q");
    assert_eq!(shown(index.parse("f xor g", None)), "6 of f,g");
    let table = index.parse("FA", None).unwrap();
    assert_eq!(table.tables()[0].to_string(), "fa");
    assert_contains(&table.warnings()[0], "for the cell, write `(FA)`");
}

/// The text of a binding is itself a function, so it can be pasted back.
#[test]
fn every_wiring_text_parses_to_its_cut() {
    let index: Index = read(SAMPLE_LIB);
    let cuts = (0..256).map(|word| TruthTable::from_words(3, &[word]).unwrap());
    let mut checked = 0;
    for cut in cuts.filter(|cut| (0..3).all(|leaf| cut.depends_on(leaf))) {
        for binding in index.lookup(&cut).unwrap().bindings() {
            let (cell, pin) = (binding.cell().name(), binding.output().name());
            let text = binding.to_string().replace(cell, &format!("{cell}.{pin}"));
            assert_eq!(index.parse(&text, None).unwrap().tables()[0], cut, "{text}");
            checked += 1;
        }
    }
    assert!(checked > 100);
}

#[test]
fn no_run_of_tokens_panics() {
    let index = read(SAMPLE_LIB);
    let tokens = "a b ( ( ) ) , ? : ! ' \" & ^ = # /* 1 8'h e8 maj nand NAND2_X1 TIEHI A . é \\ ;";
    let tokens: Vec<_> = tokens.split(' ').chain([" ", "\n"]).collect();
    let (mut rng, mut parsed) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..40_000 {
        let text: String =
            (0..rng.usize(1..9)).map(|_| tokens[rng.usize(..tokens.len())]).collect();
        let _ = index.parse_with_care("a ^ b", &text, None);
        let Ok(functions) = index.parse(&text, None) else { continue };
        let width = functions.leaf_names().len();
        assert!(functions.tables().iter().all(|table| table.inputs() == width), "{text}");
        parsed += 1;
    }
    assert!(parsed > 2000);
    for text in ["a ? b : ".repeat(100_000) + "c", "(".repeat(1000) + "a" + &")".repeat(1000)] {
        Functions::parse(&text, None).unwrap();
    }
}

#[test]
fn a_negated_cell_without_its_library_and_a_tristate_are_not_taken_silently() {
    for text in ["!NAND2_X1", "~INVX1", "not sky130_fd_sc_hd__inv_1"] {
        assert_contains(&Functions::parse(text, None).unwrap().warnings()[0], "its library");
    }
    assert_eq!(shown(Functions::parse("!reset_n", None)), "1 of reset_n");
    assert_contains(read(SAMPLE_LIB).parse("TBUF_X1", None).unwrap_err(), "tristate");
}
