//! Every usable cell is found, and no other.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;
use npnidx::{BuildOptions, ErrorKind, Index, IndexBuilder, Status, TruthTable};

use crate::common::{index_of, sample, sample_index};
use crate::oracle::*;

/// Looks up each usable output under random transforms, with up to two ignored leaves.
pub fn finds_every_cell(index: &Index, rounds: usize) {
    let mut rng = Rng::with_seed(3);
    for (id, cell) in usable(index) {
        for (output, truth) in cell.outputs().iter().map(|pin| pin.truth().unwrap()).enumerate() {
            for _ in 0..rounds {
                let leaves = truth.inputs() + rng.usize(..=2);
                let pins = random_pins(&mut rng, truth.inputs(), leaves);
                let cut = wire(truth, &pins, rng.bool(), leaves);
                let matches = index.lookup(&cut).unwrap();
                let found: Vec<_> = matches.bindings().collect();
                assert!(
                    found.iter().any(|b| (b.cell_id(), b.output_id()) == (id, output)),
                    "{cell:?}"
                );
                assert!(found.is_sorted_by_key(|binding| binding.area()));
                for binding in found {
                    assert_eq!(binding.cell().status(), Status::Usable);
                    assert_eq!(Wiring::of(binding).evaluate(index, leaves), cut, "{binding}");
                    assert!(binding.pins().all(|pin| cut.depends_on(pin.leaf())));
                    let by_position = (0..300).filter_map(|position| binding.pin(position));
                    let wire = |pin: npnidx::Pin<'_>| (pin.leaf(), pin.negated());
                    assert!(by_position.map(wire).eq(binding.pins().map(wire)));
                }
                let form = matches.form().unwrap().widen(leaves).unwrap();
                assert_eq!(matches.transform().unwrap().apply(&form).unwrap(), cut);
            }
        }
    }
}

/// Compares every pin assignment for all functions of four inputs with enumeration.
pub fn agrees_on_four_inputs(index: &Index) {
    let mut expected = HashMap::<_, BTreeSet<_>>::new();
    for (wiring, function) in wirings(index, 4) {
        expected.entry(function.words()[0]).or_default().insert(wiring);
    }
    for bits in 0..1 << 16 {
        let matches = index.lookup_word(4, bits).unwrap();
        let expected = expected.remove(&bits).unwrap_or_default();
        assert_eq!(matches.is_empty(), expected.is_empty());
        assert_eq!(distinct(matches.all_bindings().map(Wiring::of)), expected, "{bits:04x}");
        let patterns = distinct(matches.bindings().map(|binding| Wiring::of(binding).pattern()));
        assert_eq!(patterns, expected.into_iter().map(Wiring::pattern).collect());
    }
}

#[test]
fn the_sample_cells_are_found() {
    for name in ["sample.lib", "sample.genlib"] {
        let index = Index::open_or_build(sample(name)).unwrap();
        finds_every_cell(&index, 20);
        agrees_on_four_inputs(&index);
        assert_eq!(index.max_inputs(), 9);
    }
}

#[test]
fn random_cells_of_any_width_are_found() {
    let mut rng = Rng::with_seed(4);
    finds_every_cell(&random_index(&mut rng, 60, 11), 2);
    agrees_on_four_inputs(&random_index(&mut rng, 40, 4));
}

#[test]
fn a_library_past_the_table_budget_still_answers() {
    let mut rng = Rng::with_seed(5);
    let cell = |i| {
        let function = TruthTable::from_fn(6, |_| rng.bool()).unwrap();
        cell_of(&format!("g{i}"), 1.0, &[function], || 1.0)
    };
    let index = index_of_cells((0..12).map(cell));
    assert!(index.as_bytes().len() < 1 << 20, "twelve classes of 46,080 variants are not stored");
    finds_every_cell(&index, 10);
}

#[test]
fn a_wide_cut_one_minterm_off_a_cell_misses() {
    let (index, mut rng) = (sample_index(), Rng::with_seed(6));
    let aoi: TruthTable = "!(a&b&c | d&e&f | g&h&i)".parse().unwrap();
    for _ in 0..200 {
        let flipped = [rng.usize(..512), rng.usize(..512)];
        let near = TruthTable::from_fn(9, |m| aoi.value(m) ^ flipped.contains(&m)).unwrap();
        assert!(index.lookup(&near).unwrap().is_empty());
    }
}

#[test]
fn the_lookup_calls_agree() {
    let (index, mut rng) = (sample_index(), Rng::with_seed(7));
    let cuts: Vec<_> = (0..200).map(|i| random_hit(&mut rng, &index, i % 12)).collect();
    let mut scratch = npnidx::Canonicalizer::new();
    for (cut, batched) in cuts.iter().zip(index.lookup_batch(&cuts).unwrap()) {
        assert!(!batched.is_empty());
        assert!(batched.bindings().eq(index.lookup(cut).unwrap().bindings()));
        assert!(batched.bindings().eq(index.lookup_with(cut, &mut scratch).unwrap().bindings()));
        if cut.inputs() < 6 {
            let with_junk = cut.words()[0] | rng.u64(..) << (1 << cut.inputs());
            assert!(
                batched
                    .bindings()
                    .eq(index.lookup_word(cut.inputs(), with_junk).unwrap().bindings())
            );
        }
    }
    assert_eq!(index.lookup_word(7, 0).unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn inverters_buffers_and_constants_are_listed() {
    let index = sample_index();
    let text = |list: &mut dyn Iterator<Item = npnidx::Binding<'_>>| {
        Vec::from_iter(list.map(|b| b.to_string()))
    };
    assert_eq!(text(&mut index.inverters()), ["Y = INV_X1(A=a)", "Y = INV_X2(A=a)"]);
    assert_eq!(text(&mut index.buffers()), ["Y = BUF_X1(A=a)"]);
    assert_eq!(text(&mut index.constants(false)), ["Y = TIELO()"]);
    assert_eq!(text(&mut index.constants(true)), ["Y = TIEHI()"]);
}

#[test]
fn a_pin_that_one_output_ignores_shares_a_signal() {
    let outputs = ["a & !c | b & !b", "b | a & !a & c"].map(|text| text.parse().unwrap());
    let index = index_of_cells([cell_of("dual", 1.0, &outputs, || 1.0)]);
    finds_every_cell(&index, 20);
}

#[test]
fn a_constant_output_of_a_cell_with_inputs_does_not_match() {
    let outputs = ["!a", "a & !a"].map(|text| text.parse().unwrap());
    let index = index_of_cells([cell_of("odd", 1.0, &outputs, || 1.0)]);
    assert_eq!((index.inverters().count(), index.constants(false).count()), (1, 0));
}

#[test]
fn the_checker_tells_a_wrong_binding() {
    let index = index_of("GATE g 1 y=a*!b; PIN * UNKNOWN 1 1 1 0 1 0");
    let [cut, swapped]: [TruthTable; 2] = ["a & !b", "b & !a"].map(|text| text.parse().unwrap());
    let binding = index.lookup(&cut).unwrap().bindings().next().unwrap();
    binding.check(&cut).unwrap();
    for wrong in [swapped, !&cut, TruthTable::input(1, 0).unwrap()] {
        assert_eq!(binding.check(&wrong).unwrap_err().kind(), ErrorKind::WrongBinding);
    }
}

#[test]
fn a_cell_past_the_work_limit_is_left_out_and_the_rest_are_indexed() {
    let ring: TruthTable =
        "a&b ^ b&c ^ c&d ^ d&e ^ e&f ^ f&g ^ g&h ^ h&i ^ i&j ^ j&a".parse().unwrap();
    let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap().with_work_limit(20_000);
    builder.add_cell(cell_of("ring", 1.0, std::slice::from_ref(&ring), || 1.0)).unwrap();
    builder.add_cell(cell_of("nand", 1.0, &["7".parse().unwrap()], || 1.0)).unwrap();
    let index = builder.build().unwrap();
    assert_eq!(index.cells()[0].status(), Status::TooWide);
    assert!(index.cells()[0].note().unwrap().contains("work limit"));
    assert!(index.warnings()[0].message().contains("ring"));
    assert!(index.lookup(&ring).unwrap().is_empty());
    finds_every_cell(&index, 1);
    index.verify().unwrap();
}

#[test]
fn an_empty_index_matches_nothing() {
    let index = index_of_cells([]);
    assert_eq!((index.class_count(), index.max_inputs()), (0, 0));
    for inputs in [0, 3, 9] {
        assert!(index.lookup(&TruthTable::constant(inputs, false).unwrap()).unwrap().is_empty());
    }
}
