//! Sizes and the list of classes, against enumeration.

use std::collections::BTreeSet;

use fastrand::Rng;
use npnidx::{Cell, Index, Status, TruthTable};

use crate::common::{corpus, index_of, sample_index};
use crate::oracle::*;

/// The functions of a cell's outputs, if the signal of input `i` is moved to input `pins[i]`.
fn moved(cell: &Cell, pins: &[usize]) -> Vec<TruthTable> {
    let pins: Pins = pins.iter().map(|&pin| (pin, false)).collect();
    cell.outputs().iter().map(|pin| wire(pin.truth().unwrap(), &pins, false, pins.len())).collect()
}

/// Checks each size of a cell by evaluating it, and gives their names.
fn checked_sizes(index: &Index, id: usize) -> Vec<&str> {
    let check = |size: &npnidx::Size| {
        let other = &index.cells()[size.cell_id()];
        let outputs = size.outputs().iter().map(|&pin| other.outputs()[pin].truth().unwrap());
        assert!(outputs.eq(&moved(&index.cells()[id], size.inputs())), "{}", other.name());
        assert_eq!(BTreeSet::from_iter(size.outputs()).len(), other.outputs().len());
        other.name()
    };
    index.timing().unwrap().sizes(id).unwrap().iter().map(check).collect()
}

#[test]
fn the_sizes_are_exactly_the_cells_that_some_order_of_pins_makes_equal() {
    let (mut rng, mut others) = (Rng::with_seed(5), 0);
    for _ in 0..150 {
        let (inputs, outputs) = (rng.usize(0..=4), rng.usize(1..=3));
        let mut functions: Vec<_> =
            (0..outputs).map(|_| TruthTable::from_words(inputs, &[rng.u64(..)]).unwrap()).collect();
        let cells = (0..6).map(|n| {
            let mut pins = random_pins(&mut rng, inputs, inputs);
            pins.iter_mut().for_each(|pin| pin.1 &= rng.u8(..8) == 0);
            rng.shuffle(&mut functions);
            let mut cell = (0..inputs).fold(Cell::new(format!("c{n}"), 1.0), |cell, pin| {
                cell.with_input(format!("p{pin}"), 1.0)
            });
            for (number, function) in functions.iter().enumerate() {
                cell = cell.with_output(
                    format!("y{number}"),
                    wire(function, &pins, false, inputs),
                    &vec![1.0; inputs],
                );
            }
            cell
        });
        let index = index_of_cells(cells.collect::<Vec<_>>());
        let sorted = |tables: Vec<TruthTable>| {
            let mut words: Vec<_> = tables.iter().map(|table| table.words()[0]).collect();
            words.sort_unstable();
            words
        };
        let orders: BTreeSet<Vec<_>> = assignments(inputs, inputs)
            .iter()
            .map(|pins| pins.iter().map(|pin| pin.0).collect())
            .collect();
        for (id, cell) in usable(&index) {
            let is_like = |other: &Cell| {
                let own = sorted(moved(other, &Vec::from_iter(0..inputs)));
                orders.iter().any(|order| sorted(moved(cell, order)) == own)
            };
            let expected: Vec<_> = usable(&index)
                .filter(|(_, other)| is_like(other))
                .map(|(_, other)| other.name())
                .collect();
            assert_eq!(checked_sizes(&index, id), expected);
            others += expected.len() - 1;
        }
    }
    assert!(others > 1000, "{others}");
}

#[test]
fn sizes_run_from_weak_to_strong_and_keep_like_pins_together() {
    let index = index_of(
        "GATE x4 2 Y=!(A*B); PIN * INV 1 9 9 1 9 1
         GATE x1 3 Y=!(B*A); PIN * INV 1 9 1 4 1 4
         GATE x2 1 Z=!(P*Q); PIN * INV 1 9 5 2 5 2
         GATE and 1 Y=A*B; PIN * NONINV 1 9 5 3 5 3",
    );
    assert_eq!(checked_sizes(&index, 0), ["x1", "x2", "x4"]);
    assert_eq!(index.timing().unwrap().sizes(0).unwrap()[0].inputs(), [1, 0]);
}

#[test]
fn a_flip_flop_has_the_sizes_that_behave_as_it_does() {
    let latch = |name: &str, data: &str, clocking: &str, slope: u32| {
        format!(
            "LATCH {name} 1 Q={data}; SEQ Q ANY {clocking} CONTROL CK 1 9 1 {slope} 1 {slope} PIN * NONINV 1 9 0 0 0 0\n"
        )
    };
    let cells = [
        latch("strong", "A*!B", "RISING_EDGE", 1),
        latch("weak", "!P*R", "RISING_EDGE", 2),
        latch("falling", "A*!B", "FALLING_EDGE", 1),
        latch("level", "A*!B", "ACTIVE_HIGH", 1),
        latch("other", "A*B", "RISING_EDGE", 1),
    ];
    let sizes = index_of(&cells.concat()).timing().unwrap().sizes(0).unwrap();
    let sizes: Vec<_> = sizes.iter().map(|size| (size.cell_id(), size.inputs())).collect();
    assert_eq!(sizes, [(1, &[0, 2, 1][..]), (0, &[0, 1, 2])]);
}

#[test]
fn the_classes_are_those_that_lookups_find() {
    let index = sample_index();
    assert_eq!(index.classes().len(), index.class_count());
    for (number, class) in index.classes().enumerate() {
        let form = class.form().unwrap();
        assert_eq!([class.class_id(), index.lookup(&form).unwrap().class_id()], [Some(number); 2]);
        class.bindings().for_each(|binding| binding.check(&form).unwrap());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn sky130s_sizes_rise_with_their_numbers() {
    let index =
        Index::open_or_build(corpus("liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz")).unwrap();
    let timing = index.timing().unwrap();
    let mut families = 0;
    for (id, cell) in index.cells().iter().enumerate() {
        if cell.status() == Status::Usable {
            assert!(checked_sizes(&index, id).contains(&cell.name()));
        }
        let Some(stem) = ["nand2_", "fa_", "dfxtp_", "xor2_", "a21oi_"]
            .into_iter()
            .find(|stem| cell.name().ends_with(&format!("__{stem}1")))
        else {
            continue;
        };
        let names =
            timing.sizes(id).unwrap().into_iter().map(|size| index.cells()[size.cell_id()].name());
        let drives: Vec<u32> =
            names.filter_map(|name| name.split_once(stem)?.1.parse().ok()).collect();
        assert!(drives.len() >= 3 && drives.is_sorted(), "{stem}: {drives:?}");
        families += 1;
    }
    assert_eq!(families, 5);
}
