//! Matching by enumeration, and random libraries. Nothing here uses the matcher.

use std::collections::BTreeSet;

use fastrand::Rng;
use npnidx::{Binding, BuildOptions, Cell, Index, IndexBuilder, Status, TruthTable};

/// For each pin, a leaf and whether it is negated.
pub type Pins = Vec<(usize, bool)>;

/// A binding as plain data.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wiring {
    pub cell: usize,
    pub output: usize,
    pub output_negated: bool,
    pub pins: Pins,
}

impl Wiring {
    pub fn of(binding: Binding<'_>) -> Self {
        Self {
            cell: binding.cell_id(),
            output: binding.output_id(),
            output_negated: binding.output_negated(),
            pins: binding.pins().map(|pin| (pin.leaf(), pin.negated())).collect(),
        }
    }

    /// The function of `leaves` leaves that it computes.
    pub fn evaluate(&self, index: &Index, leaves: usize) -> TruthTable {
        let truth = index.cells()[self.cell].outputs()[self.output].truth().unwrap();
        wire(truth, &self.pins, self.output_negated, leaves)
    }

    /// The same with the pins' order forgotten.
    pub fn pattern(mut self) -> Self {
        self.pins.sort();
        self.pins.dedup();
        self
    }
}

pub fn wire(
    truth: &TruthTable,
    pins: &[(usize, bool)],
    negated: bool,
    leaves: usize,
) -> TruthTable {
    assert!(pins.len() == truth.inputs() && pins.iter().all(|pin| pin.0 < leaves));
    let value = |minterm: usize| {
        let level = |&(leaf, negated): &(usize, bool)| (minterm >> leaf & 1) ^ usize::from(negated);
        truth.value(pins.iter().rev().fold(0, |all, pin| all << 1 | level(pin))) ^ negated
    };
    TruthTable::from_fn(leaves, value).unwrap()
}

/// Every way to give `pins` pins distinct leaves, each in either phase.
pub fn assignments(pins: usize, leaves: usize) -> Vec<Pins> {
    let mut all = vec![Pins::new()];
    for _ in 0..pins {
        let extend = |partial: &Pins| {
            let free = (0..leaves).filter(|&leaf| partial.iter().all(|pin| pin.0 != leaf));
            let next = free.flat_map(|leaf| [(leaf, false), (leaf, true)]);
            next.map(|pin| [&partial[..], &[pin]].concat()).collect::<Vec<_>>()
        };
        all = all.iter().flat_map(extend).collect();
    }
    all
}

/// Every wiring of every usable cell output on `leaves` leaves, with what it computes.
pub fn wirings(index: &Index, leaves: usize) -> Vec<(Wiring, TruthTable)> {
    let mut all = Vec::new();
    for (cell, described) in usable(index) {
        for pins in assignments(described.inputs().len(), leaves) {
            for output in 0..described.outputs().len() {
                let wiring = Wiring { cell, output, output_negated: false, pins: pins.clone() };
                let function = wiring.evaluate(index, leaves);
                all.push((Wiring { output_negated: true, ..wiring.clone() }, !&function));
                all.push((wiring, function));
            }
        }
    }
    all
}

pub fn usable(index: &Index) -> impl Iterator<Item = (usize, &Cell)> {
    index.cells().iter().enumerate().filter(|(_, cell)| cell.status() == Status::Usable)
}

/// The wirings of a list, which must not repeat any.
#[track_caller]
pub fn distinct(list: impl Iterator<Item = Wiring>) -> BTreeSet<Wiring> {
    let list: Vec<_> = list.collect();
    let set = BTreeSet::from_iter(list.iter().cloned());
    assert_eq!(set.len(), list.len(), "a binding is listed twice");
    set
}

pub fn random_pins(rng: &mut Rng, pins: usize, leaves: usize) -> Pins {
    let mut all: Pins = (0..leaves).map(|leaf| (leaf, rng.bool())).collect();
    rng.shuffle(&mut all);
    all.truncate(pins);
    all
}

/// A function that depends on all its inputs. Most are trees of gates, which are rich in symmetry.
pub fn random_function(rng: &mut Rng, inputs: usize) -> TruthTable {
    loop {
        let mut parts: Vec<_> =
            (0..inputs).map(|i| TruthTable::input(inputs, i).unwrap()).collect();
        while parts.len() > 1 {
            let [a, b] = [(); 2].map(|()| parts.swap_remove(rng.usize(..parts.len())));
            parts.push(match rng.u8(..7) {
                0 | 1 => a & b,
                2 | 3 => a | b,
                4 => !a & b,
                5 => !(a & b),
                _ => a ^ b,
            });
        }
        let function = match parts.pop() {
            Some(tree) if rng.u8(..5) > 0 => tree,
            _ => TruthTable::from_fn(inputs, |_| rng.bool()).unwrap(),
        };
        if (0..inputs).all(|input| function.depends_on(input)) {
            return function;
        }
    }
}

pub fn cell_of(
    name: &str,
    area: f64,
    outputs: &[TruthTable],
    mut delay: impl FnMut() -> f64,
) -> Cell {
    let pins = outputs[0].inputs();
    let cell =
        (0..pins).fold(Cell::new(name, area), |cell, i| cell.with_input(format!("p{i}"), 1.0));
    outputs.iter().enumerate().fold(cell, |cell, (i, truth)| {
        cell.with_output(
            format!("y{i}"),
            truth.clone(),
            &Vec::from_iter((0..pins).map(|_| delay())),
        )
    })
}

pub fn index_of_cells(cells: impl IntoIterator<Item = Cell>) -> Index {
    let mut builder = IndexBuilder::new(BuildOptions::new()).unwrap();
    cells.into_iter().for_each(|cell| builder.add_cell(cell).unwrap());
    let index = builder.build().unwrap();
    index.verify().unwrap();
    index
}

/// Cells with few distinct areas and delays, so that there are ties, and several per class.
pub fn random_index(rng: &mut Rng, functions: usize, max_inputs: usize) -> Index {
    let mut cells = Vec::new();
    for _ in 0..functions {
        let inputs = rng.usize(..=max_inputs);
        let mut function = random_function(rng, inputs);
        for _ in 0..rng.usize(1..4) {
            if rng.bool() {
                function = wire(&function, &random_pins(rng, inputs, inputs), rng.bool(), inputs);
            }
            let (name, area) = (format!("g{}", cells.len()), f64::from(rng.u8(1..4)));
            cells.push(cell_of(&name, area, &[function.clone()], || f64::from(rng.u8(1..5))));
        }
    }
    index_of_cells(cells)
}

/// A random cell output of the index, on random leaves.
pub fn random_hit(rng: &mut Rng, index: &Index, leaves: usize) -> TruthTable {
    let cells: Vec<_> = usable(index).filter(|(_, cell)| cell.inputs().len() <= leaves).collect();
    let cell = rng.choice(cells).unwrap().1;
    let truth = rng.choice(cell.outputs()).unwrap().truth().unwrap();
    wire(truth, &random_pins(rng, truth.inputs(), leaves), rng.bool(), leaves)
}
