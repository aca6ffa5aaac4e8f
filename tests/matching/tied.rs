//! Tied matches, checked against enumeration of every way to drive a cell's pins.

use std::collections::HashMap;
use std::path::Path;

use fastrand::Rng;
use npnidx::{BuildOptions, Cell, Index, IndexBuilder, Net, TiedCells, TruthTable};

use crate::common::{corpus, index_of};

pub fn fault(name: &str) -> Index {
    Index::open_or_build(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/faults").join(name))
        .unwrap()
}

/// A library of one cell for each function, with the given areas.
pub fn library(functions: impl IntoIterator<Item = (TruthTable, f64)>) -> Index {
    let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
    for (id, (function, area)) in functions.into_iter().enumerate() {
        let mut cell = Cell::new(format!("g{id}"), area);
        for pin in 0..function.inputs() {
            cell = cell.with_input(format!("p{pin}"), 1.0);
        }
        let delays: Vec<_> = (0..function.inputs()).map(|pin| 1.0 + pin as f64).collect();
        builder.add_cell(cell.with_output("y", function, &delays)).unwrap();
    }
    builder.build().unwrap()
}

fn wire(truth: &TruthTable, pins: &[Net], leaves: usize) -> TruthTable {
    let level = |net: &Net, minterm: usize| match *net {
        Net::Leaf { leaf, negated } => (minterm >> leaf & 1) ^ usize::from(negated),
        Net::Constant(value) => usize::from(value),
        Net::Gate(_) => panic!("a tied cell has no gates"),
    };
    let value = |m| truth.value(pins.iter().rev().fold(0, |all, net| all << 1 | level(net, m)));
    TruthTable::from_fn(leaves, value).unwrap()
}

/// The tied bindings of a cut that have no negation, as text.
fn direct(index: &Index, cut: &str) -> Vec<String> {
    let (tied, cut) = (TiedCells::new(index), cut.parse().unwrap());
    let bindings = tied.lookup(&cut).unwrap().inspect(|binding| binding.check(&cut).unwrap());
    bindings.map(|binding| binding.to_string()).filter(|text| !text.contains('!')).collect()
}

#[test]
fn majority_gates_multiplexers_and_nands_give_the_basic_gates() {
    let (majority, multiplexer) = (fault("maj-inv-ties.lib"), fault("mux-inv-ties.lib"));
    assert!(direct(&majority, "a & b")[0].contains("=0"));
    assert!(direct(&majority, "a | b")[0].contains("=1"));
    assert!(!direct(&multiplexer, "a & b").is_empty());
    assert_eq!(majority.lookup(&"a & b".parse().unwrap()).unwrap().bindings().count(), 0);

    let nand = index_of("GATE nand 2 Y=!(A*B); PIN * INV 1 999 1 0 1 0");
    assert_eq!(direct(&nand, "!a"), ["Y = nand(A=a, B=a)"]);
}

#[test]
fn the_checker_refuses_another_function() {
    let index = fault("maj-inv-ties.lib");
    let tied = TiedCells::new(&index);
    let binding = tied.lookup(&"a & b".parse().unwrap()).unwrap().next().unwrap();
    assert!(binding.check(&"a | b".parse().unwrap()).is_err());
    assert!(binding.check(&"a".parse().unwrap()).is_err());
}

#[test]
fn the_least_area_agrees_with_enumeration() {
    const LEAVES: usize = 3;
    let literal = |i: usize| Net::Leaf { leaf: i / 2, negated: i % 2 == 1 };
    let nets: Vec<_> =
        (0..2 * LEAVES).map(literal).chain([false, true].map(Net::Constant)).collect();
    let mut rng = Rng::with_seed(12);
    for _ in 0..12 {
        let index = library((0..4).map(|_| {
            let function = TruthTable::from_fn(rng.usize(2..=4), |_| rng.bool()).unwrap();
            (function, f64::from(rng.u8(1..9)))
        }));
        let mut least = HashMap::new();
        for cell in index.cells().iter().filter(|cell| cell.status() == npnidx::Status::Usable) {
            let width = cell.inputs().len();
            for choice in 0..1usize << (3 * width) {
                let pins: Vec<_> = (0..width).map(|pin| nets[choice >> (3 * pin) & 7]).collect();
                let function = wire(cell.outputs()[0].truth().unwrap(), &pins, LEAVES);
                for function in [!&function, function] {
                    let area = least.entry(function).or_insert(f64::INFINITY);
                    *area = cell.area().min(*area);
                }
            }
        }
        let tied = TiedCells::new(&index);
        for bits in 1..255 {
            let cut = TruthTable::from_words(LEAVES, &[bits]).unwrap();
            let plain = index.lookup(&cut).unwrap().bindings().map(|binding| binding.area());
            let bindings = tied.lookup(&cut).unwrap().inspect(|b| b.check(&cut).unwrap());
            let found = plain.chain(bindings.map(|b| b.tied_cell().cell().area())).reduce(f64::min);
            assert_eq!(found, least.get(&cut).copied(), "{cut}");
        }
    }
}

#[test]
fn wide_cells_join_symmetric_pins_and_give_the_basic_gates() {
    let nand = |width| TruthTable::from_fn(width, |minterm| minterm + 1 != 1 << width).unwrap();
    let widths = |index: &Index| {
        let tied = TiedCells::new(index);
        let mut widths: Vec<_> = tied.cells().iter().map(|c| c.function().inputs()).collect();
        widths.sort_unstable();
        widths
    };
    assert_eq!(widths(&library([(nand(12), 1.0)])), (1..12).collect::<Vec<_>>());
    assert_eq!(widths(&library([(nand(15), 1.0)])), [1, 2]);
}

#[test]
#[ignore = "needs the corpus"]
fn tied_cells_of_real_libraries_compute_their_functions() {
    for name in [
        "liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz",
        "genlib/sky130.genlib",
        "genlib/asap7.genlib",
        "genlib/series-parallel.genlib",
    ] {
        let index = Index::open_or_build(corpus(name)).unwrap();
        let tied = TiedCells::new(&index);
        assert!(!tied.cells().is_empty());
        for cell in tied.cells() {
            let wired = wire(cell.output().truth().unwrap(), cell.pins(), cell.function().inputs());
            assert_eq!(&wired, cell.function(), "{cell}");
        }
    }
}
