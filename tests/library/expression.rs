//! Functions as typed, and truth tables as expressions.

use npnidx::{ErrorKind, Functions, TruthTable};

use crate::support::assert_contains;

fn hex(text: &str, inputs: Option<usize>) -> String {
    let functions = Functions::parse(text, inputs).unwrap();
    let tables: Vec<_> = functions.tables().iter().map(ToString::to_string).collect();
    format!("{} of {}", tables.join(","), functions.leaf_names().join(","))
}

#[test]
fn operators_have_genlib_precedence() {
    for (text, expected) in [
        ("!(a&b | c)", "07 of a,b,c"),
        ("a*b + c", "f8 of a,b,c"),
        ("a&b^c", "78 of a,b,c"),
        ("a^b&c", "6a of a,b,c"),
        ("a|b^c", "be of a,b,c"),
        ("a b'", "2 of a,b"),
        ("a !b", "2 of a,b"),
        ("(a)(b)'", "2 of a,b"),
        ("~a' & !!b", "8 of a,b"),
        ("x & 1 | CONST0", "2 of x"),
        ("!0", "1 of "),
    ] {
        assert_eq!(hex(text, None), expected, "{text}");
    }
}

#[test]
fn leaves_are_in_natural_order_and_padded_with_fresh_names() {
    assert_eq!(hex("x10 & !x2", None), "4 of x2,x10");
    assert_eq!(hex("d[10] & !d[9] & b", None), "20 of b,d[9],d[10]");
    assert_eq!(hex("a & c", Some(4)), "8888 of a,c,b,d");
    assert_eq!(hex(" 0xE8\r", None), "e8 of a,b,c");
    assert_eq!(hex("2", Some(1)), "2 of a");
}

#[test]
fn lists_share_their_leaves() {
    assert_eq!(hex("96, e8", None), "96,e8 of a,b,c");
    assert_eq!(hex("a&b, a", None), "8,a of a,b");
    assert_eq!(hex("b, a&b, 0", None), "c,8,0 of a,b");
    assert_eq!(hex("a&b, (c)", None), "88,f0 of a,b,c");
}

#[test]
fn bad_text_is_refused_with_its_cause() {
    for (text, cause) in [
        ("", "empty"),
        ("a&b,", "empty"),
        ("a &", "operand is missing at the end"),
        ("a & & b", "operand is missing at `& b`"),
        ("(a | b", "`)` is missing"),
        ("a | b)", "unmatched"),
        ("a - b", "unexpected character at `- b`"),
        ("e8 96", "neither a hex table nor a name"),
        ("0xeg", "not a hex digit"),
        ("abc", "not 3"),
        ("8, e8", "2 and 3 inputs"),
        ("a&b, e8", "cannot be mixed"),
        ("a&b, 1", "write `(1)`"),
    ] {
        let error = Functions::parse(text, None).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Syntax, "{text}");
        assert_contains(error, cause);
    }
    assert_eq!(Functions::parse("a&b&c", Some(2)).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_contains("8, 6".parse::<TruthTable>().unwrap_err(), "one function");
}

#[test]
fn enormous_expressions_neither_overflow_nor_hang() {
    let names = |count| (0..count).map(|i| format!("x{i} ")).collect::<String>();
    for text in ["(".repeat(1 << 20), names(25), names(24).repeat(1000), "8,".repeat(64) + "8"] {
        assert_eq!(Functions::parse(&text, None).unwrap_err().kind(), ErrorKind::Limit);
    }
    assert_eq!(hex(&("!".repeat(100_001) + "x"), None), "1 of x");
}

/// A random expression and its table, built with the table's own operators.
fn random(rng: &mut fastrand::Rng, inputs: usize, leaves: &[usize]) -> (String, TruthTable) {
    let (text, table) = if let [leaf] = leaves {
        (format!("x{leaf}"), TruthTable::input(inputs, *leaf).unwrap())
    } else {
        let (left, right) = leaves.split_at(rng.usize(1..leaves.len()));
        let ((a, f), (b, g)) = (random(rng, inputs, left), random(rng, inputs, right));
        match rng.u8(..3) {
            0 => (format!("({a} {b})"), f & g),
            1 => (format!("({a}+{b})"), f | g),
            _ => (format!("({a}^{b})"), f ^ g),
        }
    };
    if rng.bool() { (text + "'", !table) } else { (text, table) }
}

#[test]
fn read_once_functions_parse_and_print_with_each_input_once() {
    let mut rng = fastrand::Rng::with_seed(1);
    for inputs in (1..=14).cycle().take(280) {
        let mut leaves: Vec<_> = (0..inputs).collect();
        rng.shuffle(&mut leaves);
        let (text, table) = random(&mut rng, inputs, &leaves);
        assert_eq!(text.parse::<TruthTable>().unwrap(), table, "{text}");
        let printed = table.to_expression();
        assert_eq!(printed.parse::<TruthTable>().unwrap(), table, "{printed}");
        assert_eq!(printed.matches(char::is_alphabetic).count(), inputs, "{printed}");
    }
}

#[test]
fn every_expression_parses_back_to_its_table() {
    let mut rng = fastrand::Rng::with_seed(2);
    let small =
        (0..=4).flat_map(|n| (0..1 << (1 << n)).map(move |w| TruthTable::from_words(n, &[w])));
    let large = (5..=11).cycle().take(140).map(|inputs| {
        let density = rng.f64();
        TruthTable::from_fn(inputs, |_| rng.f64() < density)
    });
    for table in small.chain(large).map(Result::unwrap) {
        let text = table.to_expression();
        assert_eq!(text.parse::<TruthTable>().unwrap(), table, "{text}");
    }
}

#[test]
fn familiar_functions_print_as_expected() {
    for text in [
        "!(a&b)",
        "!(a ^ b)",
        "a&!b",
        "a&!c | b&c",
        "(a | b)&(c | d)",
        "(a)",
        "!a",
        "(1)",
        "b | 0&a",
    ] {
        assert_eq!(text.parse::<TruthTable>().unwrap().to_expression(), text);
    }
}
