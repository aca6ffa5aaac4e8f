//! The share of cuts that a library matches.

use npnidx::mapper::coverage;
use npnidx::{Canonicalizer, ErrorKind};

use crate::circuit::Circuit;
use crate::common::index_of;

#[test]
fn the_cuts_of_a_small_tree_are_counted_exactly() {
    let mut circuit = Circuit::with_inputs(4);
    let [left, right] = [circuit.and(2, 4), circuit.and(6, 8)];
    circuit.outputs = vec![circuit.or(left, right)];
    let index = index_of("GATE nand 1 y=!(a*b); PIN * INV 1 9 1 0 1 0");

    let found = coverage(&index, &[circuit.aig(), circuit.aig()], 5).unwrap();
    let widths: Vec<_> =
        found.widths().iter().map(|w| (w.width(), w.cuts(), w.matched())).collect();
    assert_eq!(widths, [(2, 6, 6), (3, 4, 0), (4, 2, 0), (5, 0, 0)]);
    let form =
        |text: &str| Canonicalizer::new().canonicalize(&text.parse().unwrap()).unwrap().into_form();
    let missing: Vec<_> =
        found.missing().iter().map(|class| (class.form().clone(), class.cuts())).collect();
    assert_eq!(missing, [(form("a&b | c"), 4), (form("a&b | c&d"), 2)]);

    for leaves in [1, 13] {
        assert_eq!(coverage(&index, &[], leaves).unwrap_err().kind(), ErrorKind::InvalidArgument);
    }
}
