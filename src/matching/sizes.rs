//! The sizes of a cell: the cells that can take its place in a netlist, without any inverter.
//!
//! Two cells are sizes of each other if some pairing of their pins makes all their functions
//! equal. For a combinational cell, a lookup of its first output gives the candidates, and with one
//! output also the pairing. Other pairings come from a backtracking search over the inputs, which
//! compares counts of minterms to prune and whole truth tables to accept. Where the pins' names
//! give a pairing that works, it is preferred, since it keeps each signal on a like pin.

use crate::error::Result;
use crate::index::LibraryTiming;
use crate::library::{Cell, Register, Status};
use crate::npn::Transform;
use crate::truth::TruthTable;

/// A cell that can take the place of another, and which of its pins take over which.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Size {
    cell_id: usize,
    inputs: Vec<usize>,
    outputs: Vec<usize>,
}

impl Size {
    /// The cell's position in [`Index::cells`](crate::Index::cells).
    pub fn cell_id(&self) -> usize {
        self.cell_id
    }

    /// For each input of the replaced cell, the position of the input that takes its signal.
    pub fn inputs(&self) -> &[usize] {
        &self.inputs
    }

    /// For each output of the replaced cell, the position of the output that drives its net.
    pub fn outputs(&self) -> &[usize] {
        &self.outputs
    }
}

impl LibraryTiming<'_> {
    /// The cells that can take the place of the cell at this position of
    /// [`Index::cells`](crate::Index::cells), from weak to strong: by falling
    /// [drive resistance](crate::CellTiming::drive_resistance), then by rising area.
    ///
    /// They are usable cells, or for a flip-flop or latch those that are not barred. The cell
    /// itself is among them if it is one of these. A cell of a status other than usable,
    /// `dont_use` or sequential has none. The list is made anew at each call, so keep it.
    ///
    /// ```
    /// let index = npnidx::Index::open_or_build("libraries/sample.lib")?;
    /// let sizes = index.timing()?.sizes(0)?;
    /// let names: Vec<_> = sizes.iter().map(|size| index.cells()[size.cell_id()].name()).collect();
    /// assert_eq!(names, ["INV_X1", "INV_X2"]);
    /// # Ok::<(), npnidx::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Index::lookup`](crate::Index::lookup).
    ///
    /// # Panics
    /// If there is no such cell.
    pub fn sizes(&self, cell_id: usize) -> Result<Vec<Size>> {
        let cells = self.index().cells();
        let cell = &cells[cell_id];
        let Some(behaviour) = self.behaviour(cell_id) else { return Ok(Vec::new()) };
        let mut sizes = Vec::new();
        for (id, looked_up) in self.candidates(cell)? {
            let other = &cells[id];
            if (other.inputs.len(), other.outputs.len()) != (cell.inputs.len(), cell.outputs.len())
            {
                continue;
            }
            let Some(target) = self.behaviour(id).filter(|b| b.kind == behaviour.kind) else {
                continue;
            };
            let pair = Pair { from: &behaviour, to: &target };
            let accept = |inputs: Vec<usize>| Some((pair.outputs(&inputs)?, inputs));
            let found = pair_by_name(cell, other)
                .and_then(accept)
                .or_else(|| accept(looked_up?))
                .or_else(|| accept(pair.search()?));
            if let Some((outputs, inputs)) = found {
                sizes.push((
                    self.cell(id).drive_resistance(),
                    Size { cell_id: id, inputs, outputs },
                ));
            }
        }
        sizes.sort_by(|(a_resistance, a), (b_resistance, b)| {
            let (a, b) = (&cells[a.cell_id], &cells[b.cell_id]);
            b_resistance
                .total_cmp(a_resistance)
                .then(a.area.total_cmp(&b.area))
                .then(a.role.cmp(&b.role))
        });
        Ok(sizes.into_iter().map(|(_, size)| size).collect())
    }

    /// The cells that may be sizes of `cell`, once each, and a pairing of inputs that may work.
    fn candidates(&self, cell: &Cell) -> Result<Vec<(usize, Option<Vec<usize>>)>> {
        let cells = self.index().cells();
        let Some(function) = cell.truths().flatten().find(|function| !is_constant(function)) else {
            // No lookup finds a register, nor a tie cell with just these outputs.
            let is_like = |other: &Cell| match cell.status {
                Status::Sequential => other.status == Status::Sequential && !other.is_dont_use(),
                _ => other.status == Status::Usable && other.inputs.is_empty(),
            };
            return Ok((0..cells.len())
                .filter(|&id| is_like(&cells[id]))
                .map(|id| (id, None))
                .collect());
        };
        let mut candidates = Vec::new();
        for binding in self.index().lookup(function)?.bindings() {
            if !binding.output_negated() && binding.pins().all(|pin| !pin.negated()) {
                let pin_of = |leaf| binding.pins().position(|pin| pin.leaf() == leaf);
                candidates.push((binding.cell_id(), (0..cell.inputs.len()).map(pin_of).collect()));
            }
        }
        candidates.sort_by_key(|&(id, _)| id);
        candidates.dedup_by_key(|&mut (id, _)| id);
        Ok(candidates)
    }

    fn behaviour(&self, cell_id: usize) -> Option<Behaviour> {
        let cell = &self.index().cells()[cell_id];
        let inputs = cell.inputs.len();
        match cell.status {
            Status::Usable | Status::DontUse => {
                let outputs = cell.truths().map(|truth| truth.cloned()).collect::<Option<_>>()?;
                Some(Behaviour { kind: None, inputs, controls: Vec::new(), outputs })
            }
            Status::Sequential => {
                let Register {
                    is_latch,
                    clock,
                    next_state,
                    clear,
                    preset,
                    clear_and_preset,
                    outputs,
                } = self.cell(cell_id).register()?;
                let kind = RegisterKind {
                    is_latch,
                    has: [clear.is_some(), preset.is_some()],
                    clear_and_preset,
                };
                let controls = [clock, next_state].into_iter().chain(clear).chain(preset).collect();
                Some(Behaviour { kind: Some(kind), inputs, controls, outputs })
            }
            _ => None,
        }
    }
}

fn is_constant(function: &TruthTable) -> bool {
    !(0..function.inputs()).any(|input| function.depends_on(input))
}

/// For each input of `cell`, the input of `other` that has its name.
fn pair_by_name(cell: &Cell, other: &Cell) -> Option<Vec<usize>> {
    cell.inputs.iter().map(|pin| other.inputs.iter().position(|own| own.name == pin.name)).collect()
}

/// What two registers must share besides their functions.
#[derive(PartialEq)]
struct RegisterKind {
    is_latch: bool,
    /// Whether it has a clear, and whether a preset.
    has: [bool; 2],
    clear_and_preset: [Option<bool>; 2],
}

/// All functions of a cell. Those of a register have the state after the cell's inputs.
struct Behaviour {
    /// `None` for a combinational cell.
    kind: Option<RegisterKind>,
    inputs: usize,
    /// A register's clock, next state, clear and preset, each of which must pair with its like.
    controls: Vec<TruthTable>,
    outputs: Vec<TruthTable>,
}

impl Behaviour {
    /// For each pair of inputs, a number that no reordering of the pins changes: the minterms in
    /// which both are 1, over all functions.
    fn pair_weights(&self) -> Option<Vec<Vec<u64>>> {
        let functions = || self.controls.iter().chain(&self.outputs);
        let width = functions().next()?.inputs();
        let inputs = (0..self.inputs).map(|input| TruthTable::input(width, input).ok());
        let inputs = inputs.collect::<Option<Vec<_>>>()?;
        let weight = |both: TruthTable| functions().map(|f| (f & &both).count_ones().pow(2)).sum();
        Some(inputs.iter().map(|a| inputs.iter().map(|b| weight(a & b)).collect()).collect())
    }
}

/// A cell to be replaced, and a candidate with as many inputs and outputs.
struct Pair<'a> {
    from: &'a Behaviour,
    to: &'a Behaviour,
}

impl Pair<'_> {
    /// The word operations that one search may spend. Trying all orders of eight inputs takes a
    /// tenth of them, and real cells need a few hundred.
    const WORK: usize = 1 << 24;

    /// The pairing of the outputs under a pairing of the inputs, if that makes the cells equal.
    fn outputs(&self, inputs: &[usize]) -> Option<Vec<usize>> {
        let state = self.from.kind.as_ref().map(|_| inputs.len());
        let pins: Vec<_> = inputs.iter().copied().chain(state).collect();
        let transform = Transform::new(&pins, 0, false).ok()?;
        let moved = |function| transform.apply(function).ok();
        if !self
            .from
            .controls
            .iter()
            .zip(&self.to.controls)
            .all(|(a, b)| moved(a).as_ref() == Some(b))
        {
            return None;
        }
        let mut outputs = Vec::new();
        for function in &self.from.outputs {
            let function = moved(function)?;
            let is_like =
                |output: &usize| self.to.outputs[*output] == function && !outputs.contains(output);
            outputs.push((0..self.to.outputs.len()).find(is_like)?);
        }
        Some(outputs)
    }

    /// A pairing of the inputs that makes the cells equal.
    fn search(&self) -> Option<Vec<usize>> {
        let weights = [self.from.pair_weights()?, self.to.pair_weights()?];
        let (mut inputs, mut work) = (Vec::new(), Self::WORK);
        self.extend(&mut inputs, &weights, &mut work).then_some(inputs)
    }

    /// Whether the pairing of the first inputs can be completed. If so, `inputs` then is.
    fn extend(
        &self,
        inputs: &mut Vec<usize>,
        weights: &[Vec<Vec<u64>>; 2],
        work: &mut usize,
    ) -> bool {
        let (next, count) = (inputs.len(), self.from.inputs);
        if next == count {
            let words: usize = self.from.outputs.iter().map(|f| f.words().len()).sum();
            *work = work.saturating_sub(words * count);
            return self.outputs(inputs).is_some();
        }
        for pin in 0..count {
            *work = work.saturating_sub(1);
            if *work == 0 || inputs.contains(&pin) {
                continue;
            }
            inputs.push(pin);
            let keeps_weight =
                |(from, &to): (usize, &usize)| weights[0][next][from] == weights[1][pin][to];
            if inputs.iter().enumerate().all(keeps_weight) && self.extend(inputs, weights, work) {
                return true;
            }
            inputs.pop();
        }
        false
    }
}
