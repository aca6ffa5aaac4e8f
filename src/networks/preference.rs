//! The order in which cells are considered: small before large, and ordinary before special.

use crate::{Cell, Index, Output, Status, TruthTable};

/// One output of a usable cell.
#[derive(Clone, Copy)]
pub(super) struct CellOutput<'a> {
    pub(super) cell: &'a Cell,
    pub(super) cell_id: usize,
    pub(super) output_id: usize,
    pub(super) truth: &'a TruthTable,
    /// The cell's area or, in a library without areas, its number of pins.
    pub(super) size: f64,
}

impl<'a> CellOutput<'a> {
    pub(super) fn output(&self) -> &'a Output {
        &self.cell.outputs()[self.output_id]
    }

    /// The delay from the slowest pin.
    pub(super) fn delay(&self) -> f64 {
        self.output().timings().iter().map(|timing| timing.delay()).fold(0.0, f64::max)
    }
}

/// Every output of every usable cell, the preferred ones first. Among cells of one size, those
/// meant for clocks or for adding delay come last, and the others are ordered by speed.
pub(super) fn preferred_outputs(index: &Index) -> Vec<CellOutput<'_>> {
    let usable = || index.cells().iter().enumerate().filter(|(_, c)| c.status() == Status::Usable);
    let has_areas = usable().any(|(_, cell)| cell.area() > 0.0);
    let mut outputs = Vec::new();
    for (cell_id, cell) in usable() {
        let pins = cell.inputs().len() + cell.outputs().len();
        let size = if has_areas { cell.area() } else { pins as f64 };
        for (output_id, output) in cell.outputs().iter().enumerate() {
            if let Some(truth) = output.truth() {
                let output = CellOutput { cell, cell_id, output_id, truth, size };
                outputs.push((output, cell.role(), output.delay()));
            }
        }
    }
    outputs.sort_by(|a, b| {
        a.0.size.total_cmp(&b.0.size).then(a.1.cmp(&b.1)).then(a.2.total_cmp(&b.2))
    });
    outputs.into_iter().map(|(output, ..)| output).collect()
}
