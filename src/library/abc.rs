//! Which cells ABC cannot work with, for the writers of genlib and of BLIF to warn of.

use super::Cell;

impl Cell {
    /// What ABC cannot take about this cell's outputs, as words that follow the cell's name.
    pub(crate) fn abc_fault(&self) -> Option<&'static str> {
        let mut tables = self.outputs.iter().filter_map(|output| output.truth());
        if self.outputs.len() > 2 {
            Some("has more than two outputs, which ABC does not take for one cell")
        } else if tables.any(|table| !(0..table.inputs()).all(|input| table.depends_on(input))) {
            Some("has an output that ignores an input, on which ABC may abort")
        } else {
            None
        }
    }
}
