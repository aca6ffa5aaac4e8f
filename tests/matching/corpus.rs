//! Lookups in real libraries.

use fastrand::Rng;
use npnidx::{Functions, Index, Status};

use crate::care::agrees_with_enumeration;
use crate::cells::{agrees_on_four_inputs, finds_every_cell};
use crate::common::{corpus, corpus_files};

const SKY130: &str = "liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz";

#[test]
#[ignore = "needs the corpus"]
fn every_usable_cell_of_every_library_is_found() {
    for path in [corpus_files("liberty"), corpus_files("genlib")].concat() {
        let index = Index::open_or_build(&path).unwrap();
        index.verify().unwrap();
        finds_every_cell(&index, if index.max_inputs() > 9 { 1 } else { 5 });
        agrees_on_four_inputs(&index);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn state_and_power_cells_of_sky130_never_match() {
    let index = Index::open_or_build(corpus(SKY130)).unwrap();
    let marks =
        ["__df", "__sdf", "__edf", "__sedf", "__dlx", "__dlr", "dlclk", "__ebuf", "__einv", "iso"];
    let barred = |name: &str| marks.iter().any(|mark| name.contains(mark));
    let cells = index.cells().iter().filter(|cell| barred(cell.name()));
    assert_eq!(
        cells.inspect(|cell| assert_ne!(cell.status(), Status::Usable)).count(),
        62 + 13 + 24
    );
    for bits in 0..256 {
        assert!(index.lookup_word(3, bits).unwrap().bindings().all(|b| !barred(b.cell().name())));
    }
}

#[test]
#[ignore = "needs the corpus"]
fn dont_cares_on_sky130_agree_with_enumeration() {
    let index = Index::open_or_build(corpus("genlib/sky130.genlib")).unwrap();
    agrees_with_enumeration(&mut Rng::with_seed(18), &index, 6, 8);
}

#[test]
#[ignore = "needs the corpus"]
fn real_adders_are_found() {
    let adder = Functions::parse("a&b | a&!c | b&!c, a^b^c", None).unwrap();
    for (library, cell) in [
        (SKY130, "sky130_fd_sc_hd__fa_1"),
        ("liberty/asap7sc7p5t_SIMPLE_RVT_TT_nldm.lib.gz", "FAx1_ASAP7_75t_R"),
        ("genlib/multioutput.genlib", "FAx1_ASAP7_75t_R"),
    ] {
        let index = Index::open_or_build(corpus(library)).unwrap();
        let found = index.lookup_multi(adder.tables()).unwrap();
        assert_eq!(found[0].cell().name(), cell);
        for binding in found {
            binding.outputs().iter().zip(adder.tables()).for_each(|(b, cut)| b.check(cut).unwrap());
        }
    }
}
