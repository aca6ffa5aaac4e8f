//! What the grammar needs to know of a library, which lies above it.

use crate::error::{Error, Result};
use crate::truth::TruthTable;

/// The cells that a function may name.
pub(crate) trait CellNames {
    /// What `CELL` or `CELL.PIN` computes. It is `None` if there is no such cell, and an error if
    /// there is one but it has no such output, or no function.
    fn function_of(&self, name: &str) -> Option<Result<CellFunction<'_>>>;

    /// The names of a few cells that may have been meant by a name that is none.
    fn similar(&self, name: &str) -> Vec<&str>;
}

/// The outputs that a name stands for: one, or all those of a cell.
pub(crate) struct CellFunction<'a> {
    pub(crate) cell: &'a str,
    /// The inputs of the tables.
    pub(crate) pins: Vec<&'a str>,
    /// The name and the table of each output. There is at least one.
    pub(crate) outputs: Vec<(&'a str, &'a TruthTable)>,
}

impl<'a> CellFunction<'a> {
    /// The table, where only one can stand.
    pub(super) fn single(&self) -> Result<&'a TruthTable> {
        if let [(_, table)] = self.outputs[..] {
            return Ok(table);
        }
        let cell = self.cell;
        let choices: Vec<_> = self.outputs.iter().map(|(pin, _)| format!("{cell}.{pin}")).collect();
        let choices = choices.join(" or ");
        Err(Error::argument(format!("cell {cell} has several outputs; write {choices}")))
    }
}
