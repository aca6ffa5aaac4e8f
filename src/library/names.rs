//! Finding the cell that a typed function names.

use super::{Cell, Status};
use crate::error::{Error, Result};
use crate::truth::{CellFunction, CellNames};

/// How many cells are offered for a name that is none.
const SUGGESTIONS: usize = 3;

/// The cells of a library. Finding one may be much cheaper than listing them all.
pub(crate) trait CellList {
    fn find(&self, name: &str) -> Option<&Cell>;

    fn cells(&self) -> &[Cell];
}

/// The cells of a library, as the grammar of functions sees them.
pub(crate) struct Named<'a>(pub(crate) &'a dyn CellList);

impl CellNames for Named<'_> {
    fn function_of(&self, name: &str) -> Option<Result<CellFunction<'_>>> {
        if let Some(cell) = self.0.find(name) {
            return Some(function(cell, None));
        }
        // Timing tools write `CELL/PIN`.
        let (cell, pin) = name.rsplit_once(['.', '/'])?;
        let cell = self.0.find(cell)?;
        // In `CELL.Y & x`, what follows the dot is more than a pin's name.
        let is_pin = cell.outputs.iter().any(|output| output.name == pin)
            || pin.chars().all(|c| c.is_alphanumeric() || c == '_');
        is_pin.then(|| function(cell, Some(pin)))
    }

    fn similar(&self, name: &str) -> Vec<&str> {
        // Both ways to compare ignore case, and `CELL.PIN` is compared by its cell.
        let name = name.split('.').next().unwrap_or(name).to_ascii_lowercase();
        // In a short name, two changes leave too little to go by.
        let most_changes = (name.len() / 4).min(2);
        let closeness = |cell: &Cell| {
            let other = cell.name.to_ascii_lowercase();
            let is_near = name.len().abs_diff(other.len()) <= most_changes;
            let changes = is_near.then(|| edit_distance(name.as_bytes(), other.as_bytes()));
            // `nand2` is a part of `sky130_fd_sc_hd__nand2_1`, where a word starts.
            let is_part = || {
                let starts_word = |at: usize| at == 0 || other.as_bytes()[at - 1] == b'_';
                name.len() > 2 && other.match_indices(&name).any(|(at, _)| starts_word(at))
            };
            let changes = changes.filter(|&changes| changes <= most_changes);
            changes.or_else(|| is_part().then_some(1)).map(|changes| (changes, other.len()))
        };
        let mut near: Vec<_> = self
            .0
            .cells()
            .iter()
            .filter_map(|cell| Some((closeness(cell)?, cell.name())))
            .collect();
        near.sort_unstable();
        near.into_iter().take(SUGGESTIONS).map(|(_, name)| name).collect()
    }
}

fn function<'a>(cell: &'a Cell, pin: Option<&str>) -> Result<CellFunction<'a>> {
    let name = cell.name();
    let named = cell.outputs.iter().filter(|output| pin.is_none_or(|pin| output.name == pin));
    if let Some(pin) = pin
        && named.clone().next().is_none()
    {
        let outputs: Vec<_> = cell.outputs.iter().map(|output| output.name()).collect();
        let outputs = outputs.join(", ");
        return Err(Error::argument(format!("cell {name} has no output `{pin}`, but ({outputs})")));
    }
    let outputs = named.map(|output| Some((output.name(), output.truth()?)));
    match outputs.collect::<Option<Vec<_>>>() {
        // The table of an output that can float says nothing of when it does.
        Some(outputs) if !outputs.is_empty() && cell.status != Status::Tristate => {
            let pins = cell.inputs.iter().map(|pin| pin.name()).collect();
            Ok(CellFunction { cell: name, pins, outputs })
        }
        _ => Err(Error::argument(format!(
            "cell {name} has no combinational function: its status is {}",
            cell.status
        ))),
    }
}

/// The fewest insertions, deletions and replacements that turn `a` into `b`.
fn edit_distance(a: &[u8], b: &[u8]) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, from) in a.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, to) in b.iter().enumerate() {
            let best = (diagonal + usize::from(from != to)).min(row[j] + 1).min(row[j + 1] + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[b.len()]
}
