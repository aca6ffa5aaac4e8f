//! Operations on truth tables that the mapper composes from the public ones.

use crate::{Result, Transform, TruthTable};

/// A function over the inputs that it depends on, and the original number of each of those.
pub(super) fn shrink(table: TruthTable) -> Result<(TruthTable, Vec<usize>)> {
    let (used, ignored): (Vec<_>, Vec<_>) = (0..table.inputs()).partition(|&i| table.depends_on(i));
    if ignored.is_empty() {
        return Ok((table, used));
    }
    let packed =
        Transform::new(&[&used[..], &ignored].concat(), 0, false)?.inverse().apply(&table)?;
    let words = &packed.words()[..1 << used.len().saturating_sub(6)];
    Ok((TruthTable::from_words(used.len(), words)?, used))
}

/// `table` with `input` replaced by `value`, a function of the other inputs. The width stays.
pub(super) fn substitute(
    table: &TruthTable,
    input: usize,
    value: &TruthTable,
) -> Result<TruthTable> {
    let unmoved: Vec<_> = (0..table.inputs()).collect();
    let half = table & &!(&TruthTable::input(table.inputs(), input)? ^ value);
    Ok(Transform::new(&unmoved, 1 << input, false)?.apply(&half)? | half)
}
